"""Builds a sequence from the left, batch by batch, with the setups as given.

Every batch starts as early as it can. If the open jobs can be finished at all, they can with a next batch that
nothing dominates, so the others are passed over. A frame stores only the batch it is trying and works out the next
one from that, which keeps the memory linear.
"""

from libc.stdlib cimport free

from batchprop._engine.state cimport Record, State
from batchprop._engine.structures.batches cimport Batches
from batchprop._engine.structures.dead_ends cimport known_dead, remember_dead, scramble
from batchprop._engine.structures.load cimport Load, add, empty_load, setup_time
from batchprop._engine.structures.memory cimport Pool, drain, take
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, TIGHTENED, Outcome
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.setups cimport gap
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._engine.structures.view cimport Task

cdef enum:
    NONE = -1


cdef bint allocate_sequencer(Sequencer* sequencer, State* state) noexcept nogil:
    """Set up a zeroed sequencer. Returns False if there is no memory; `free_sequencer` is due either way."""
    cdef Pool* pool = &sequencer.pool
    cdef Py_ssize_t family
    sequencer.state = state
    allocate_jobs(&sequencer.jobs, state, pool)
    sequencer.frames = <Frame*>take(pool, state.count + 1, sizeof(Frame))
    sequencer.placed = <int*>take(pool, state.count, sizeof(int))
    sequencer.openings = <Opening*>take(pool, state.count, sizeof(Opening))
    sequencer.choice = Choice(<Candidate*>take(pool, state.count, sizeof(Candidate)), 0, state.stretch.capacity, False)
    sequencer.latest_opening = <int*>take(pool, state.count, sizeof(int))
    sequencer.bridges = <Time*>take(pool, state.stretch.families, sizeof(Time))
    if state.relaxed and not pool.exhausted:
        for family in range(state.stretch.families):
            sequencer.bridges[family] = NONE
    return not pool.exhausted


cdef void free_sequencer(Sequencer* sequencer) noexcept nogil:
    drain(&sequencer.pool)
    free(sequencer.memo.entries)


cdef bint begin(Sequencer* sequencer, const Time* deadlines, Time limit, bint relaxed) noexcept nogil:
    """Start from the empty sequence, on the current windows. Dead ends from earlier searches still count."""
    if not list_jobs(&sequencer.jobs, sequencer.state, deadlines):
        return False
    sequencer.count = sequencer.jobs.count
    sequencer.limit = limit
    sequencer.relaxed = relaxed and sequencer.state.relaxed
    sequencer.setups = sequencer.state.forward.setups.gap if relaxed else sequencer.state.stretch.given_setups
    sequencer.depth = sequencer.placed_count = sequencer.most_placed = 0
    enter(sequencer, LONG_AGO, NONE)
    return True


cdef Outcome advance(Sequencer* sequencer) noexcept nogil:
    """Place the next batch that the current node has to try and go to its node. FAILED if none is left."""
    cdef Frame* frame = &sequencer.frames[sequencer.depth]
    cdef Choice* choice = &sequencer.choice
    cdef Outcome outcome
    if sequencer.listed_depth != sequencer.depth:
        sequencer.listed_depth, sequencer.same_opening = sequencer.depth, frame.opening.job != NONE
        list_openings(sequencer, frame)
        if sequencer.same_opening:
            list_candidates(sequencer, frame, choice)
            mark_last_batch(sequencer, frame, choice)
    while True:
        if interrupted(&sequencer.state.pulse, 16):
            return INTERRUPTED
        if not sequencer.same_opening:
            if not next_opening(sequencer, frame):
                return FAILED
            if is_dominated(sequencer, &frame.opening):
                continue
            list_candidates(sequencer, frame, choice)
        outcome = next_choice(choice, sequencer.same_opening, &sequencer.state.pulse)
        if outcome == INTERRUPTED:
            return INTERRUPTED
        sequencer.same_opening = outcome == TIGHTENED
        if outcome == TIGHTENED and place(sequencer, frame, choice):
            return TIGHTENED


cdef bint retreat(Sequencer* sequencer) noexcept nogil:
    """Note the current node as a dead end and go back to its parent. Returns False at the root."""
    cdef const Frame* frame = &sequencer.frames[sequencer.depth]
    if sequencer.depth == 0:
        return False
    remember_dead(&sequencer.memo, key_of(sequencer, frame.family), frame.time, sequencer.limit)
    step_back(sequencer)
    return True


cdef void step_back(Sequencer* sequencer) noexcept nogil:
    sequencer.depth -= 1
    unplace(sequencer)


cdef void replay(Sequencer* sequencer, const int* jobs, Py_ssize_t count, Time start) noexcept nogil:
    """Place a batch that `advance` found at this node before."""
    cdef const Task* task = &sequencer.jobs.jobs[jobs[0]].task
    cdef Py_ssize_t i
    sequencer.frames[sequencer.depth].opening.start = start
    for i in range(count):
        place_job(sequencer, jobs[i])
    sequencer.depth += 1
    enter(sequencer, start + task.duration, task.family)
    sequencer.state.pulse.steps += 4 * count


cdef inline void place_job(Sequencer* sequencer, Py_ssize_t j) noexcept nogil:
    take_out(&sequencer.jobs, j)
    sequencer.placed[sequencer.placed_count] = j
    sequencer.placed_count += 1


cdef inline void enter(Sequencer* sequencer, Time time, Py_ssize_t family) noexcept nogil:
    sequencer.frames[sequencer.depth] = Frame(
        time, family, sequencer.placed_count, Opening(NONE, 0, 0, 0, 0), sequencer.state.pulse.steps, False
    )
    sequencer.most_placed = max(sequencer.most_placed, sequencer.placed_count)
    if sequencer.listed_depth >= sequencer.depth:
        sequencer.listed_depth = NONE


cdef inline Time setup(const Sequencer* sequencer, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return sequencer.setups[earlier * sequencer.state.forward.setups.stride + later]


cdef inline Time ready_for(const Sequencer* sequencer, const Frame* frame, Py_ssize_t family) noexcept nogil:
    if frame.family == NONE:
        return LONG_AGO if sequencer.relaxed else sequencer.state.stretch.first_start[family]
    return frame.time + setup(sequencer, frame.family, family)


cdef bint can_leave(Sequencer* sequencer, const Task* task) noexcept nogil:
    """Whether a batch of this task alone can be taken out of any sequence: no setup grows by more than it frees."""
    cdef Py_ssize_t k = sequencer.state.forward.setups.stride, f, g
    cdef Time bridge = sequencer.bridges[task.family], way_in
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
    """One for each job that may go next, or on a batch machine for each family and start."""
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef State* state = sequencer.state
    cdef Py_ssize_t head = sequencer.count, j = jobs[head].following[BY_DEADLINE]
    cdef Time latest = UNBOUNDED, start
    while j != head and jobs[j].task.deadline - state.stretch.longest_duration < latest:
        latest = min(latest, jobs[j].task.deadline - jobs[j].task.duration)
        j = jobs[j].following[BY_DEADLINE]
        state.pulse.steps += 1
    sequencer.opening_count = 0
    j = jobs[head].following[BY_RELEASE]
    while j != head and jobs[j].task.release <= latest:
        start = max(jobs[j].task.release, ready_for(sequencer, frame, jobs[j].task.family))
        if jobs[j].waiting == 0 and start <= latest:
            add_opening(sequencer, j, start)
        j = jobs[j].following[BY_RELEASE]
        state.pulse.steps += 3
    for j in range(sequencer.opening_count):
        score(sequencer, frame, &sequencer.openings[j])


cdef inline void add_opening(Sequencer* sequencer, Py_ssize_t j, Time start) noexcept nogil:
    """Jobs come by release, so a twin's opening is no later."""
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef const Job* job = &jobs[j]
    cdef Opening opening = Opening(j, start, 0, job.task.deadline - job.task.duration - start, job.task.size)
    cdef Opening* twin = &sequencer.openings[sequencer.latest_opening[job.kind]]
    if twin - sequencer.openings < sequencer.opening_count and jobs[twin.job].kind == job.kind:
        if sequencer.state.stretch.batching:
            opening.urgency = min(opening.urgency, twin.urgency - (start - twin.start))
            opening.filled += twin.filled
            if twin.start == start:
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
    cdef Py_ssize_t i
    for i in range(sequencer.opening_count):
        rival = &sequencer.openings[i]
        other = &sequencer.jobs.jobs[rival.job].task
        if (
            rival.start < opening.start
            and rival.start + other.duration + setup(sequencer, other.family, job.task.family) <= opening.start
            and can_leave(sequencer, other)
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
    cdef State* state = sequencer.state
    cdef Keyed* order = sequencer.jobs.order
    cdef Time start = frame.opening.start, end = start + opener.duration
    cdef bint waits = start > ready_for(sequencer, frame, opener.family)
    cdef Py_ssize_t i, j = jobs[sequencer.count].following[BY_RELEASE], count = 0
    cdef const Record* window
    if state.stretch.batching:
        while j != sequencer.count and jobs[j].task.release <= start:
            order[count] = Keyed(jobs[j].task.item, j)
            count += jobs[j].task.family == opener.family and jobs[j].waiting == 0
            j = jobs[j].following[BY_RELEASE]
            state.pulse.steps += 2
        repair(order, count, state.stretch.spare_order)
    else:
        order[0].item, count = frame.opening.job, 1
    for i in range(count):
        j = order[i].item
        window = &state.activities[jobs[j].task.activity].now  # the engine may have narrowed it at a node above
        choice.candidates[i] = Candidate(
            job=j,
            size=jobs[j].task.size,
            size_behind=0,
            may_join=window.release <= start and end <= window.deadline,
            may_wait=end + opener.duration <= window.deadline,
            movable=jobs[j].first_arc < 0,
            sets_start=not waits or jobs[j].task.release == start,
            chosen=False,
        )
    choice.count = count
    choice.fill_up = count > 1 and can_leave(sequencer, opener)


cdef inline void mark_last_batch(const Sequencer* sequencer, const Frame* frame, Choice* choice) noexcept nogil:
    """The batch that was tried last still lies on the stack, in the order of the candidates."""
    cdef Py_ssize_t i, top = frame.placed_count, end = (frame + 1).placed_count
    for i in range(choice.count):
        if top < end and sequencer.placed[top] == choice.candidates[i].job:
            choice.candidates[i].chosen = True
            top += 1


cdef inline bint place(Sequencer* sequencer, const Frame* frame, const Choice* choice) noexcept nogil:
    """Go to the node after the chosen batch, unless that is plainly a dead end."""
    cdef const Task* opener = &sequencer.jobs.jobs[frame.opening.job].task
    cdef Time end = frame.opening.start + opener.duration
    cdef Py_ssize_t i
    for i in range(choice.count):
        if choice.candidates[i].chosen:
            place_job(sequencer, choice.candidates[i].job)
    if known_dead(&sequencer.memo, key_of(sequencer, opener.family), end, sequencer.limit) or (
        is_overloaded(sequencer, end, opener.family)
    ):
        unplace(sequencer)
        return False
    sequencer.depth += 1
    enter(sequencer, end, opener.family)
    return True


cdef inline void unplace(Sequencer* sequencer) noexcept nogil:
    while sequencer.placed_count > sequencer.frames[sequencer.depth].placed_count:
        sequencer.placed_count -= 1
        put_back(&sequencer.jobs, sequencer.placed[sequencer.placed_count])


cdef inline bint is_overloaded(Sequencer* sequencer, Time time, Py_ssize_t family) noexcept nogil:
    """Whether the most urgent open jobs cannot all be done in time from here."""
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef State* state = sequencer.state
    cdef Load load = empty_load(&state.backward, family)
    cdef Py_ssize_t _, j = sequencer.count, seen = 0
    cdef const Task* task
    cdef bint overloaded = False
    cdef Time clear_from = time + state.forward.setups.longest_gap + state.stretch.longest_duration
    while not overloaded and jobs[j].following[BY_DEADLINE] != sequencer.count:
        task = &jobs[jobs[j].following[BY_DEADLINE]].task
        if seen >= sequencer.lookahead and task.deadline >= clear_from:
            break
        j = jobs[j].following[BY_DEADLINE]
        seen += 1
        add(&load, task)
        overloaded = time + load.work + setup_time(&load) > task.deadline or (
            time + gap(&state.forward.setups, family, task.family) + task.duration
            > state.activities[task.activity].now.deadline
        )
    for _ in range(seen if state.stretch.batching else 0):
        load.batches[jobs[j].task.family] = Batches(0, 0)
        j = jobs[j].preceding[BY_DEADLINE]
    state.pulse.steps += 2 * seen
    return overloaded
