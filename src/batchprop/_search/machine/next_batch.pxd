"""The ways to begin the next batch, the order in which they are tried, and those that others dominate.

An opening is a family, a length and a start. Where lengths vary, only the earliest start of each length is listed,
and it moves on once its batches are used up. That keeps the list linear.
"""

from batchprop._core.basics.dead_ends cimport scramble
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport LONG_AGO, NEVER, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.calendar cimport batch_end, earliest_batch, start_to_reach
from batchprop._core.machine.machine cimport BARRED, Machine, is_forbidden, least_load, longest_run
from batchprop._core.store.store cimport shown_bounds
from batchprop._core.view.seen cimport SeenActivity
from batchprop._search.machine.batch_choice cimport SETS_LENGTH, SETS_START, BatchChoice, Candidate
from batchprop._search.machine.frames cimport NONE, Frame, Opening, Preference, Sequencer, rest_after, run_with
from batchprop._search.machine.open_activities cimport BY_DEADLINE, BY_RELEASE, OpenActivity
from batchprop._search.parameters cimport TOUR_URGENCY


cdef inline Time setup_of(const Sequencer* sequencer, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return sequencer.setups[earlier * sequencer.machine.table.forward.stride + later]


cdef inline Time next_start(
    Sequencer* sequencer, const Frame* frame, const SeenActivity* seen, Time release
) noexcept nogil:
    """Of the next batch, if it has the family and the length of this activity."""
    cdef Time end = frame.time, between = 0
    if frame.family != NONE:
        between = setup_of(sequencer, frame.family, seen.family)
    elif not sequencer.relaxed:
        end, between = sequencer.machine.origin.time, sequencer.machine.origin.setup[seen.family]
    return earliest_batch(&sequencer.store.calendar, end, between, release, seen.duration)


cdef inline Time release_for(Sequencer* sequencer, const OpenActivity* activity, Time length) noexcept nogil:
    if activity.earliest_end == LONG_AGO:
        return activity.seen.release
    return max(activity.seen.release, start_to_reach(&sequencer.store.calendar, activity.earliest_end, length))


cdef inline Time end_of_opening(Sequencer* sequencer, const Opening* opening) noexcept nogil:
    return batch_end(
        &sequencer.store.calendar, opening.start, sequencer.open.activities[opening.activity].seen.duration
    )


cdef inline bint can_leave(Sequencer* sequencer, const SeenActivity* seen) noexcept nogil:
    """Whether it can be taken out of any sequence. If it was alone, no setup may grow by more than it frees."""
    cdef Py_ssize_t k = sequencer.machine.table.forward.stride, f, g
    cdef Time bridge = sequencer.bridges[seen.family], way_in
    if sequencer.machine.traits.setup_in_shift or not sequencer.open.may_shrink:
        return False
    if sequencer.relaxed:
        return True
    if bridge == NONE:
        bridge = UNBOUNDED if sequencer.ruled and serves_rules(sequencer.machine, seen.family) else 0
        for f in range(k):
            way_in = setup_of(sequencer, f, seen.family)
            for g in range(k):
                bridge = max(bridge, setup_of(sequencer, f, g) - way_in - setup_of(sequencer, seen.family, g))
        sequencer.bridges[seen.family] = bridge
        sequencer.pulse.steps += k * k // 4 + sequencer.machine.families * sequencer.ruled
    return bridge <= seen.duration


cdef inline bint serves_rules(const Machine* machine, Py_ssize_t family) noexcept nogil:
    """Whether an activity of this family may be needed to fill a batch, to end a run, or to allow a change."""
    cdef Py_ssize_t f, g
    for f in range(machine.families if machine.rules.max_run != NULL else 0):
        if f != family and longest_run(machine, f) != NEVER:
            return True
    for f in range(machine.families if machine.rules.forbidden != NULL else 0):
        for g in range(0 if is_forbidden(machine, f, family) else machine.families):
            if is_forbidden(machine, f, g) and not is_forbidden(machine, family, g):
                return True
    return least_load(machine, family) > 0


cdef inline bint can_go_ahead(const Sequencer* sequencer, Py_ssize_t family, Py_ssize_t later) noexcept nogil:
    """Whether a batch of this family, put before one of the `later`, leaves the rules as easy to keep."""
    return not sequencer.ruled or not (
        is_forbidden(sequencer.machine, family, later)
        or (family == later and longest_run(sequencer.machine, family) != NEVER)
    )


cdef inline void list_openings(Sequencer* sequencer, const Frame* frame) noexcept nogil:
    """One for each activity that may go next, or on a batch machine for each family, length and start."""
    cdef const OpenActivity* activities = sequencer.open.activities
    cdef Py_ssize_t head = sequencer.count, j = activities[head].following[BY_DEADLINE]
    cdef Time latest = UNBOUNDED, start
    while j != head and activities[j].seen.deadline - sequencer.machine.longest_duration < latest:
        latest = min(latest, activities[j].seen.deadline - activities[j].seen.duration)
        j = activities[j].following[BY_DEADLINE]
        sequencer.pulse.steps += 1
    sequencer.opening_count, sequencer.latest, sequencer.next_start = 0, latest, UNBOUNDED
    j = activities[head].following[BY_RELEASE]
    while j != head and activities[j].seen.release <= latest:
        start = next_start(
            sequencer, frame, &activities[j].seen, release_for(sequencer, &activities[j], activities[j].seen.duration)
        )
        if activities[j].waiting == 0 and start <= latest and not (
            sequencer.tour.in_use
            and start + activities[j].seen.duration + rest_after(sequencer, j) > sequencer.tour.deadline
        ) and run_with(sequencer, frame, activities[j].seen.family) != BARRED:
            add_opening(sequencer, j, start)
        j = activities[j].following[BY_RELEASE]
        sequencer.pulse.steps += 3
    for j in range(sequencer.opening_count):
        score_opening(sequencer, frame, &sequencer.openings[j])


cdef inline void add_opening(Sequencer* sequencer, Py_ssize_t j, Time start) noexcept nogil:
    """Activities come by release, so unless lengths vary, a twin's opening is no later."""
    cdef const OpenActivity* activities = sequencer.open.activities
    cdef const OpenActivity* activity = &activities[j]
    cdef Opening opening = Opening(
        j, start, 0, activity.seen.deadline - activity.seen.duration - start, activity.seen.size
    )
    cdef Opening* twin = &sequencer.openings[sequencer.latest_opening[activity.kind]]
    if twin - sequencer.openings < sequencer.opening_count and activities[twin.activity].kind == activity.kind:
        if sequencer.machine.traits.batching:
            opening.urgency = min(opening.urgency, twin.urgency - (start - twin.start))
            opening.filled += twin.filled
            if twin.start == start or sequencer.machine.traits.elastic:
                opening.start = min(start, twin.start)
                twin[0] = opening
                return
        elif activity.first_arc < 0 and activities[twin.activity].seen.seat < activity.seen.seat:
            return  # `is_dominated` would say so too, but only after a search for the best opening
    sequencer.latest_opening[activity.kind] = sequencer.opening_count
    sequencer.openings[sequencer.opening_count] = opening
    sequencer.opening_count += 1


cdef inline void score_opening(const Sequencer* sequencer, const Frame* frame, Opening* opening) noexcept nogil:
    cdef const Preference* weights = &sequencer.preference
    cdef const SeenActivity* seen = &sequencer.open.activities[opening.activity].seen
    cdef Time origin = sequencer.openings[0].start
    cdef double delay = opening.start - origin
    cdef double setups = 0 if frame.family == NONE else setup_of(sequencer, frame.family, seen.family)
    cdef double filled = min(opening.filled / sequencer.machine.capacity, 1.0)
    cdef double noise = scramble(weights.seed ^ sequencer.open.key.low ^ opening.activity) >> 40
    if sequencer.tour.in_use:
        opening.score = delay + seen.duration + rest_after(sequencer, opening.activity)
        opening.score += opening.urgency * weights.setup / TOUR_URGENCY
        return
    opening.score = (
        opening.urgency + delay * (1 + weights.start) + weights.setup * setups
        + weights.filled * (1 - filled) * seen.duration + weights.noise * noise / (1 << 24)
    )


cdef inline bint comes_before(const Opening* first, const Opening* second) noexcept nogil:
    return first.score < second.score or (first.score == second.score and first.activity < second.activity)


cdef inline bint next_opening(Sequencer* sequencer, Frame* frame) noexcept nogil:
    cdef const Opening* best = NULL
    cdef const Opening* opening
    cdef Py_ssize_t i
    if sequencer.next_start < min(UNBOUNDED, sequencer.latest + 1):
        frame.opening.start, sequencer.next_start = sequencer.next_start, UNBOUNDED
        return True
    for i in range(sequencer.opening_count):
        opening = &sequencer.openings[i]
        if (frame.opening.activity == NONE or comes_before(&frame.opening, opening)) and (
            best == NULL or comes_before(opening, best)
        ):
            best = opening
    sequencer.pulse.steps += 2 * sequencer.opening_count
    if best != NULL:
        frame.opening = best[0]
    return best != NULL


cdef inline bint is_dominated(Sequencer* sequencer, const Opening* opening) noexcept nogil:
    """Whether another batch fits in the idle time before this one, or a more urgent twin could take its place."""
    cdef const OpenActivity* activity = &sequencer.open.activities[opening.activity]
    cdef bint movable = activity.first_arc < 0 and not sequencer.machine.traits.batching
    cdef const Opening* rival
    cdef const SeenActivity* other
    cdef Time between
    cdef Py_ssize_t i
    for i in range(sequencer.opening_count):
        rival = &sequencer.openings[i]
        other = &sequencer.open.activities[rival.activity].seen
        if rival.start < opening.start and rival.start + other.duration <= opening.start:
            between = setup_of(sequencer, other.family, activity.seen.family)
            if can_leave(sequencer, other) and opening.start == earliest_batch(
                &sequencer.store.calendar, end_of_opening(sequencer, rival), between, opening.start,
                activity.seen.duration
            ) and can_go_ahead(sequencer, other.family, activity.seen.family):
                return True
        if (
            movable and sequencer.open.activities[rival.activity].kind == activity.kind
            and rival.start <= opening.start and other.seat < activity.seen.seat
        ):
            return True
    return False


cdef inline void list_candidates(Sequencer* sequencer, const Frame* frame, BatchChoice* choice) noexcept nogil:
    cdef const OpenActivity* activities = sequencer.open.activities
    cdef const SeenActivity* opener = &activities[frame.opening.activity].seen
    cdef Keyed* order = sequencer.open.order
    cdef Time start = frame.opening.start, end = end_of_opening(sequencer, &frame.opening)
    cdef Py_ssize_t i
    cdef const OpenActivity* activity
    cdef Bounds now
    cdef bint sets_start
    order[0].item, choice.count, choice.may_shrink = frame.opening.activity, 1, sequencer.open.may_shrink
    choice.least_load = least_load(sequencer.machine, opener.family) if sequencer.ruled else 0
    if sequencer.machine.traits.batching:
        choice.count = find_candidates(sequencer, frame, opener)
        repair(order, choice.count, sequencer.open.spare_order)
    for i in range(choice.count):
        activity = &activities[order[i].item]
        now = shown_bounds(sequencer.store, activity.seen.number)  # the engine may have narrowed them at a node above
        sets_start = choice.count == 1 or start == next_start(
            sequencer, frame, opener, release_for(sequencer, activity, opener.duration)
        )
        choice.candidates[i] = Candidate(
            number=order[i].item,
            activity=activity,
            size=activity.seen.size,
            size_behind=0,
            may_join=now.release <= start <= min(now.latest_start, activity.latest_start)
            and now.earliest_end <= end <= now.deadline and end <= activity.seen.deadline,
            may_wait=end <= now.latest_start,
            movable=activity.first_arc < 0,
            fills_up=choice.count > 1 and can_leave(sequencer, &activity.seen),
            meets=sets_start << SETS_START | (activity.seen.duration == opener.duration) << SETS_LENGTH,
            chosen=False,
        )


cdef inline Py_ssize_t find_candidates(
    Sequencer* sequencer, const Frame* frame, const SeenActivity* opener
) noexcept nogil:
    """Put the activities that the current opening could take into `order`, and return their number."""
    cdef const OpenActivity* activities = sequencer.open.activities
    cdef Py_ssize_t j = activities[sequencer.count].following[BY_RELEASE], count = 0
    cdef bint elastic = sequencer.machine.traits.elastic
    cdef Time release, later = sequencer.latest + 1 if elastic else frame.opening.start + 1
    while j != sequencer.count and activities[j].seen.release < later:
        if activities[j].seen.family == opener.family and activities[j].waiting == 0 and (
            activities[j].seen.duration <= opener.duration <= activities[j].longest
        ):
            release = release_for(sequencer, &activities[j], opener.duration)
            if release <= frame.opening.start:
                sequencer.open.order[count] = Keyed(activities[j].seen.seat, j)
                count += 1
            else:
                later = min(later, release)
        j = activities[j].following[BY_RELEASE]
        sequencer.pulse.steps += 2
    sequencer.next_start = UNBOUNDED
    if elastic and later <= sequencer.latest:
        sequencer.next_start = next_start(sequencer, frame, opener, later)
    return count
