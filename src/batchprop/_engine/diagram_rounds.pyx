"""Runs the diagram filter: on all activities at once if they are few, and else on overlapping runs around the changes.

Undecided activities take no part.
"""

from libc.stdint cimport uint64_t

from batchprop._engine.state cimport UNDECIDED, Activity, Counters, State, leads, shown_bounds
from batchprop._engine.structures.bounds cimport Bounds, common
from batchprop._engine.structures.diagram cimport MAX_MEMBERS, Diagram, Member
from batchprop._engine.structures.memory cimport take
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.outcome cimport FAILED, NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._engine.structures.switches cimport FILTER_COUNT
from batchprop._engine.structures.times cimport MAX_TIME, MAX_WORK, UNBOUNDED
from batchprop._engine.structures.view cimport describe

cdef extern from *:
    const Py_ssize_t PY_SSIZE_T_MAX

cdef enum:
    OVERLAP = 20  # members of two runs


cdef Outcome run_diagrams(State* state, bint everything) noexcept nogil:
    """TIGHTENED if it has narrowed an activity, which is then pending."""
    cdef Keyed order[MAX_MEMBERS]
    cdef Keyed spare[MAX_MEMBERS]
    cdef Counters* counters = &state.counters[FILTER_COUNT - 1]
    cdef Py_ssize_t i, count, first = 0, end = state.count, position, resume = 0
    cdef bint whole
    cdef Outcome outcome = UNCHANGED
    if state.diagram == NULL:
        state.diagram = <Diagram*>take(&state.pool, 1, sizeof(Diagram))
        if state.diagram == NULL:
            return NO_MEMORY
    if state.count > MAX_MEMBERS and not everything:
        first, end = state.count, 0
        for i in range(state.changes_from, state.level.records):
            position = state.activities[state.trail.records[i].activity].position
            first, end = min(first, max(position - OVERLAP, 0)), max(end, min(position + OVERLAP, state.count))
    position = first
    while position < end and outcome == UNCHANGED:
        position, count, whole = max(first, resume), 0, first == resume == 0 and not state.partial
        while position < end and count < MAX_MEMBERS:
            i = state.index.order[position].item
            whole &= state.activities[i].now.presence != UNDECIDED
            if leads(state, i):
                order[count], count = Keyed(bounds_of_batch(state, i).latest_start, i), count + 1
            position += 1
            resume = position if count == MAX_MEMBERS - OVERLAP else resume
        if count:
            repair(order, count, spare)
            list_members(state, state.diagram, order, count)
            state.diagram.first_relaxed = PY_SSIZE_T_MAX if whole and position == state.count else 0
            outcome = draw_diagram(state, state.diagram)
            counters.calls += 1
            counters.failures += outcome == FAILED
            if outcome == UNCHANGED:
                narrow_members(state, state.diagram)
    counters.changes += state.pending_count
    return TIGHTENED if outcome == UNCHANGED and state.pending_count else outcome


cdef inline bint diagram_may_go_on(const State* state) noexcept nogil:
    """A relaxed diagram of a few activities takes turns with the other filters. Any other runs once."""
    return state.diagram.count <= EXACT and state.diagram.first_relaxed == 0 and state.count <= MAX_MEMBERS


cdef inline Bounds bounds_of_batch(const State* state, Py_ssize_t leader) noexcept nogil:
    cdef Bounds bounds = shown_bounds(state, leader)
    cdef Py_ssize_t i = state.activities[leader].next_in_batch
    while i != leader:
        bounds, i = common(bounds, shown_bounds(state, i)), state.activities[i].next_in_batch
    return with_missing(bounds)


cdef inline Bounds with_missing(Bounds bounds) noexcept nogil:
    """One value for a bound that stems from a missing deadline."""
    bounds.latest_start = UNBOUNDED if bounds.latest_start > MAX_TIME else bounds.latest_start
    bounds.deadline = UNBOUNDED if bounds.deadline >= MAX_TIME + MAX_WORK else bounds.deadline
    return bounds


cdef void list_members(State* state, Diagram* diagram, const Keyed* order, Py_ssize_t count) noexcept nogil:
    cdef const Activity* activity
    cdef Member* member
    cdef Py_ssize_t number, other
    diagram.count = count
    for number in range(count):
        member, activity = &diagram.members[number], &state.activities[order[number].item]
        member.task.duration, member.task.activity = activity.duration, order[number].item
        describe(&member.task, activity.size, activity.bulk, activity.family, &state.forward)
        member.bounds, member.longest = bounds_of_batch(state, order[number].item), activity.longest
        member.predecessors = member.kin = 0
        for other in range(count if activity.added or state.stretch.batching else 0):
            member.predecessors |= <uint64_t>is_added_before(state, order[other].item, order[number].item) << other
            member.kin |= <uint64_t>can_share(state, order[other].item, order[number].item) << other
        member.kin &= ~(<uint64_t>1 << number)
    state.pulse.steps += count * count


cdef void narrow_members(State* state, const Diagram* diagram) noexcept nogil:
    cdef Py_ssize_t number, i
    for number in range(diagram.count):
        i = diagram.members[number].task.activity
        while not diagram.dropped >> number & 1:
            narrow(state, i, with_missing(diagram.members[number].reached))
            i = state.activities[i].next_in_batch
            if i == diagram.members[number].task.activity:
                break
