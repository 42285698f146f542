"""The ways to begin the next batch, the order in which they are tried, and those that others dominate.

An opening is a family, a length and a start. Where lengths vary, only the earliest start of each length is listed,
and it moves on once its batches are used up. That keeps the list linear.
"""

from batchprop._engine.state cimport State, shown_bounds
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.calendar cimport batch_end, earliest_batch, start_to_reach
from batchprop._engine.structures.dead_ends cimport scramble
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._engine.structures.view cimport Task


cdef inline Time setup(const Sequencer* sequencer, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return sequencer.setups[earlier * sequencer.state.forward.setups.stride + later]


cdef inline Time start_after(Sequencer* sequencer, const Frame* frame, const Task* task, Time release) noexcept nogil:
    """Of the next batch, if it has the family and the length of this task."""
    cdef State* state = sequencer.state
    cdef Time end = frame.time, between = 0
    if frame.family != NONE:
        between = setup(sequencer, frame.family, task.family)
    elif not sequencer.relaxed:
        end, between = state.origin, state.stretch.initial_setup[task.family]
    return earliest_batch(&state.calendar, end, between, release, task.duration)


cdef inline Time release_for(Sequencer* sequencer, const Job* job, Time length) noexcept nogil:
    if job.earliest_end == LONG_AGO:
        return job.task.release
    return max(job.task.release, start_to_reach(&sequencer.state.calendar, job.earliest_end, length))


cdef inline Time end_of_opening(Sequencer* sequencer, const Opening* opening) noexcept nogil:
    return batch_end(&sequencer.state.calendar, opening.start, sequencer.jobs.jobs[opening.job].task.duration)


cdef bint can_leave(Sequencer* sequencer, const Task* task) noexcept nogil:
    """Whether this task can be taken out of any sequence. If it was alone, no setup may grow by more than it frees."""
    cdef Py_ssize_t k = sequencer.state.forward.setups.stride, f, g
    cdef Time bridge = sequencer.bridges[task.family], way_in
    if sequencer.state.stretch.setup_in_shift or not sequencer.jobs.may_shrink:
        return False
    if sequencer.relaxed:
        return True
    if bridge == NONE:
        bridge = 0
        for f in range(k):
            way_in = setup(sequencer, f, task.family)
            for g in range(k):
                bridge = max(bridge, setup(sequencer, f, g) - way_in - setup(sequencer, task.family, g))
        sequencer.bridges[task.family] = bridge
        sequencer.state.pulse.steps += k * k // 4
    return bridge <= task.duration


cdef inline void list_openings(Sequencer* sequencer, const Frame* frame) noexcept nogil:
    """One for each job that may go next, or on a batch machine for each family, length and start."""
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef State* state = sequencer.state
    cdef Py_ssize_t head = sequencer.count, j = jobs[head].following[BY_DEADLINE]
    cdef Time latest = UNBOUNDED, start
    while j != head and jobs[j].task.deadline - state.stretch.longest_duration < latest:
        latest = min(latest, jobs[j].task.deadline - jobs[j].task.duration)
        j = jobs[j].following[BY_DEADLINE]
        state.pulse.steps += 1
    sequencer.opening_count, sequencer.latest, sequencer.next_start = 0, latest, UNBOUNDED
    j = jobs[head].following[BY_RELEASE]
    while j != head and jobs[j].task.release <= latest:
        start = start_after(sequencer, frame, &jobs[j].task, release_for(sequencer, &jobs[j], jobs[j].task.duration))
        if jobs[j].waiting == 0 and start <= latest and not (
            sequencer.tour.in_use and start + jobs[j].task.duration + rest_after(sequencer, j) > sequencer.tour.deadline
        ):
            add_opening(sequencer, j, start)
        j = jobs[j].following[BY_RELEASE]
        state.pulse.steps += 3
    for j in range(sequencer.opening_count):
        score(sequencer, frame, &sequencer.openings[j])


cdef inline void add_opening(Sequencer* sequencer, Py_ssize_t j, Time start) noexcept nogil:
    """Jobs come by release, so unless lengths vary, a twin's opening is no later."""
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef const Job* job = &jobs[j]
    cdef Opening opening = Opening(j, start, 0, job.task.deadline - job.task.duration - start, job.task.size)
    cdef Opening* twin = &sequencer.openings[sequencer.latest_opening[job.kind]]
    if twin - sequencer.openings < sequencer.opening_count and jobs[twin.job].kind == job.kind:
        if sequencer.state.stretch.batching:
            opening.urgency = min(opening.urgency, twin.urgency - (start - twin.start))
            opening.filled += twin.filled
            if twin.start == start or sequencer.state.stretch.elastic:
                opening.start = min(start, twin.start)
                twin[0] = opening
                return
        elif job.first_arc < 0 and jobs[twin.job].task.item < job.task.item:
            return  # `is_dominated` would say so too, but only after a search for the best opening
    sequencer.latest_opening[job.kind] = sequencer.opening_count
    sequencer.openings[sequencer.opening_count] = opening
    sequencer.opening_count += 1


cdef inline void score(const Sequencer* sequencer, const Frame* frame, Opening* opening) noexcept nogil:
    cdef const Preference* weights = &sequencer.preference
    cdef const Task* task = &sequencer.jobs.jobs[opening.job].task
    cdef Time origin = sequencer.openings[0].start
    cdef double delay = opening.start - origin
    cdef double setups = 0 if frame.family == NONE else setup(sequencer, frame.family, task.family)
    cdef double filled = min(opening.filled / sequencer.state.stretch.capacity, 1.0)
    cdef double noise = scramble(weights.seed ^ sequencer.jobs.open.low ^ opening.job) >> 40
    if sequencer.tour.in_use:
        opening.score = delay + task.duration + rest_after(sequencer, opening.job)
        opening.score += opening.urgency * weights.setup / 64
        return
    opening.score = (
        opening.urgency + delay * (1 + weights.start) + weights.setup * setups
        + weights.filled * (1 - filled) * task.duration + weights.noise * noise / (1 << 24)
    )


cdef inline bint comes_before(const Opening* first, const Opening* second) noexcept nogil:
    return first.score < second.score or (first.score == second.score and first.job < second.job)


cdef inline bint next_opening(Sequencer* sequencer, Frame* frame) noexcept nogil:
    cdef const Opening* best = NULL
    cdef const Opening* opening
    cdef Py_ssize_t i
    if sequencer.next_start < min(UNBOUNDED, sequencer.latest + 1):
        frame.opening.start, sequencer.next_start = sequencer.next_start, UNBOUNDED
        return True
    for i in range(sequencer.opening_count):
        opening = &sequencer.openings[i]
        if (frame.opening.job == NONE or comes_before(&frame.opening, opening)) and (
            best == NULL or comes_before(opening, best)
        ):
            best = opening
    sequencer.state.pulse.steps += 2 * sequencer.opening_count
    if best != NULL:
        frame.opening = best[0]
    return best != NULL


cdef inline bint is_dominated(Sequencer* sequencer, const Opening* opening) noexcept nogil:
    """Whether another batch fits in the idle time before this one, or a more urgent twin could take its place."""
    cdef const Job* job = &sequencer.jobs.jobs[opening.job]
    cdef bint movable = job.first_arc < 0 and not sequencer.state.stretch.batching
    cdef const Opening* rival
    cdef const Task* other
    cdef Time between
    cdef Py_ssize_t i
    for i in range(sequencer.opening_count):
        rival = &sequencer.openings[i]
        other = &sequencer.jobs.jobs[rival.job].task
        if rival.start < opening.start and rival.start + other.duration <= opening.start:
            between = setup(sequencer, other.family, job.task.family)
            if can_leave(sequencer, other) and opening.start == earliest_batch(
                &sequencer.state.calendar, end_of_opening(sequencer, rival), between, opening.start, job.task.duration
            ):
                return True
        if (
            movable and sequencer.jobs.jobs[rival.job].kind == job.kind
            and rival.start <= opening.start and other.item < job.task.item
        ):
            return True
    return False


cdef inline void list_candidates(Sequencer* sequencer, const Frame* frame, Choice* choice) noexcept nogil:
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef const Task* opener = &jobs[frame.opening.job].task
    cdef Keyed* order = sequencer.jobs.order
    cdef Time start = frame.opening.start, end = end_of_opening(sequencer, &frame.opening)
    cdef Py_ssize_t i
    cdef const Job* job
    cdef Bounds now
    cdef bint sets_start
    order[0].item, choice.count, choice.may_shrink = frame.opening.job, 1, sequencer.jobs.may_shrink
    if sequencer.state.stretch.batching:
        choice.count = find_candidates(sequencer, frame, opener)
        repair(order, choice.count, sequencer.state.stretch.spare_order)
    for i in range(choice.count):
        job = &jobs[order[i].item]
        now = shown_bounds(sequencer.state, job.task.activity)  # the engine may have narrowed them at a node above
        sets_start = choice.count == 1 or start == start_after(
            sequencer, frame, opener, release_for(sequencer, job, opener.duration)
        )
        choice.candidates[i] = Candidate(
            number=order[i].item,
            job=job,
            size=job.task.size,
            size_behind=0,
            may_join=now.release <= start <= min(now.latest_start, job.latest_start)
            and now.earliest_end <= end <= now.deadline and end <= job.task.deadline,
            may_wait=end <= now.latest_start,
            movable=job.first_arc < 0,
            fills_up=choice.count > 1 and can_leave(sequencer, &job.task),
            meets=sets_start << START | (job.task.duration == opener.duration) << LENGTH,
            chosen=False,
        )


cdef inline Py_ssize_t find_candidates(Sequencer* sequencer, const Frame* frame, const Task* opener) noexcept nogil:
    """Put the jobs that the current opening could take into `order`, and return their number."""
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef Py_ssize_t j = jobs[sequencer.count].following[BY_RELEASE], count = 0
    cdef bint elastic = sequencer.state.stretch.elastic
    cdef Time release, later = sequencer.latest + 1 if elastic else frame.opening.start + 1
    while j != sequencer.count and jobs[j].task.release < later:
        if jobs[j].task.family == opener.family and jobs[j].waiting == 0 and (
            jobs[j].task.duration <= opener.duration <= jobs[j].longest
        ):
            release = release_for(sequencer, &jobs[j], opener.duration)
            if release <= frame.opening.start:
                sequencer.jobs.order[count] = Keyed(jobs[j].task.item, j)
                count += 1
            else:
                later = min(later, release)
        j = jobs[j].following[BY_RELEASE]
        sequencer.state.pulse.steps += 2
    sequencer.next_start = UNBOUNDED
    if elastic and later <= sequencer.latest:
        sequencer.next_start = start_after(sequencer, frame, opener, later)
    return count
