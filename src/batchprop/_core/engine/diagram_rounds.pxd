"""Runs the diagram filter: on all activities at once if they are few, and else on overlapping runs around the changes.

Undecided activities take no part.
"""

from libc.stdint cimport INT64_MAX, uint64_t
from libc.stdlib cimport calloc

from batchprop._core.basics.journal cimport FROM_CLOCKS
from batchprop._core.basics.ledger cimport BY_DIAGRAM, count_changes, resume_pass
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._core.basics.times cimport MAX_TIME, MAX_WORK, UNBOUNDED
from batchprop._core.engine.dispatcher cimport run_pass
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.rules.diagram_layers cimport EXACT
from batchprop._core.rules.diagram_parts cimport MAX_MEMBERS, Diagram, Member
from batchprop._core.store.decisions cimport impose
from batchprop._core.store.store cimport (
    UNDECIDED,
    Activity,
    Store,
    is_added_before,
    leads,
    note_bounds,
    shown_bounds,
    shown_in_batch,
)
from batchprop._core.view.seen cimport describe

cdef enum:
    OVERLAP = 20  # members of two runs


cdef inline Outcome run_diagrams(EngineState* engine, bint everything) noexcept nogil:
    """TIGHTENED if it has narrowed an activity, which is then pending."""
    cdef Store* store = &engine.store
    cdef Keyed order[MAX_MEMBERS]
    cdef Keyed spare[MAX_MEMBERS]
    cdef Py_ssize_t i, count, first = 0, end = store.count, position, resume = 0
    cdef bint whole
    cdef Outcome outcome = UNCHANGED
    if engine.scratch.diagram == NULL:
        engine.scratch.diagram = <Diagram*>calloc(1, sizeof(Diagram))
    cdef Diagram* diagram = engine.scratch.diagram
    if diagram == NULL:
        return NO_MEMORY
    if store.count > MAX_MEMBERS and not everything:
        first, end = store.count, 0
        for i in range(engine.changes_from, store.level.records):
            position = store.activities[store.trail.records[i].activity].position
            first, end = min(first, max(position - OVERLAP, 0)), max(end, min(position + OVERLAP, store.count))
    position = first
    while position < end and outcome == UNCHANGED:
        position, count, whole = max(first, resume), 0, first == resume == 0 and not engine.partial
        while position < end and count < MAX_MEMBERS:
            i = store.index.order[position].item
            whole &= store.activities[i].now.presence != UNDECIDED
            if leads(store, i):
                order[count], count = Keyed(with_missing(shown_in_batch(store, i)).latest_start, i), count + 1
            position += 1
            resume = position if count == MAX_MEMBERS - OVERLAP else resume
        if count:
            repair(order, count, spare)
            list_members(store, diagram, order, count)
            engine.pulse.steps += count * count
            engine.stretch.count = 0  # the diagram has members of its own
            diagram.first_relaxed = INT64_MAX if whole and position == store.count else 0
            outcome = run_pass(engine, BY_DIAGRAM, False)
            if diagram.exhausted:
                return NO_MEMORY
            if outcome == UNCHANGED:
                narrow_members(store, diagram)
    resume_pass(&store.ledger, BY_DIAGRAM)
    count_changes(&store.ledger, store.pending.count)
    return TIGHTENED if outcome == UNCHANGED and store.pending.count else outcome


cdef inline bint diagram_may_go_on(const EngineState* engine) noexcept nogil:
    """A relaxed diagram of a few activities takes turns with the other filters. Any other runs once."""
    cdef const Diagram* diagram = engine.scratch.diagram
    return diagram.count <= EXACT and diagram.first_relaxed == 0 and engine.store.count <= MAX_MEMBERS


cdef inline Bounds with_missing(Bounds bounds) noexcept nogil:
    """One value for a bound that stems from a missing deadline."""
    bounds.latest_start = UNBOUNDED if bounds.latest_start > MAX_TIME else bounds.latest_start
    bounds.deadline = UNBOUNDED if bounds.deadline >= MAX_TIME + MAX_WORK else bounds.deadline
    return bounds


cdef inline void list_members(
    const Store* store, Diagram* diagram, const Keyed* order, Py_ssize_t count
) noexcept nogil:
    cdef const Activity* activity
    cdef Member* member
    cdef Py_ssize_t number, other
    diagram.count = count
    for number in range(count):
        member, activity = &diagram.members[number], &store.activities[order[number].item]
        describe(&member.seen, activity, order[number].item, &store.machine.table.forward)
        member.bounds, member.longest = with_missing(shown_in_batch(store, order[number].item)), activity.batch.longest
        member.predecessors = member.kin = 0
        for other in range(count if activity.batch.added else 0):
            member.predecessors |= <uint64_t>is_added_before(store, order[other].item, order[number].item) << other
        for other in range(number if store.machine.traits.batching else 0):
            if diagram.members[other].seen.family == member.seen.family:
                diagram.members[other].kin |= <uint64_t>1 << number
                member.kin |= <uint64_t>1 << other


cdef inline void narrow_members(Store* store, const Diagram* diagram) noexcept nogil:
    cdef Py_ssize_t number, i
    cdef Bounds reached
    for number in range(diagram.count):
        i = diagram.members[number].seen.number
        while not diagram.dropped >> number & 1:
            reached = with_missing(diagram.members[number].reached)
            note_bounds(store, i, shown_bounds(store, i), reached, FROM_CLOCKS)
            impose(store, i, reached)
            i = store.activities[i].batch.next
            if i == diagram.members[number].seen.number:
                break
