"""Finds the stretch of activities that a change can affect.

A stretch ends at a cut or at a buffer. At a *cut*, all on the left are due before any on the right is released, with
time for setups to spare. A *buffer* is a span of time that holds all the work that overlaps it, with time for any
setup path and one more batch to spare. A set that crosses either is looser than its part on one side, provided that
no set is overloaded. So every rule that a changed activity takes part in is outdone by one inside its stretch.
"""

from libc.stdint cimport int64_t
from libc.string cimport memchr, memset

from batchprop._engine.state cimport ABSENT, Activity, Index, State, leads
from batchprop._engine.structures.batches cimport pack_greedily
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.setups cimport passage
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.structures.view cimport FamilyScratch

cdef enum:
    CHUNK = 1024  # dirty activities in a stretch, where there is a choice: so many stay in the cache

cdef struct Span:
    Py_ssize_t first
    Py_ssize_t covered  # positions from here on are only a buffer, and stay dirty if they are
    Py_ssize_t end
    bint closed  # nothing inside can affect anything outside


cdef inline void mark_dirty(State* state, Py_ssize_t i) noexcept nogil:
    cdef Py_ssize_t position = state.activities[i].position
    state.index.dirty[position] = True
    state.index.first_dirty = min(state.index.first_dirty, position)
    state.index.last_dirty = max(state.index.last_dirty, position)


cdef void reindex(State* state, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    """Sort a range of positions, none of them dirty, and make its bounds tight."""
    cdef Keyed* order = state.index.order
    cdef Time* floors = state.index.floor
    cdef Activity* activity
    cdef Time reach = state.index.reach[first - 1] if first else LONG_AGO
    cdef Time floor = floors[end] if end < state.count else -LONG_AGO
    cdef Py_ssize_t i
    for i in range(first, end):
        order[i].key = state.activities[order[i].item].now.release
    repair(order + first, end - first, state.stretch.spare_order)
    for i in range(first, end):
        activity = &state.activities[order[i].item]
        activity.position = i
        floors[i] = -LONG_AGO
        if activity.now.presence != ABSENT:
            reach = max(reach, activity.now.deadline)
            floors[i] = order[i].key
        state.index.reach[i] = reach
    for i in range(end - 1, first - 1, -1):
        floor = floors[i] = min(floor, floors[i])
    state.pulse.steps += 4 * (end - first)


cdef bint next_span(State* state, bint cutting, Span* span) noexcept nogil:
    """Find the stretch around the first dirty position and mark it clean. Returns False if none is dirty."""
    cdef Index* index = &state.index
    cdef char* found = NULL
    if index.first_dirty <= index.last_dirty:
        found = <char*>memchr(index.dirty + index.first_dirty, True, index.last_dirty + 1 - index.first_dirty)
    if found == NULL:
        index.first_dirty, index.last_dirty = state.count, -1
        return False
    span[0] = span_around(state, found - index.dirty) if cutting else Span(0, state.count, state.count, True)
    memset(index.dirty + span.first, False, span.covered - span.first)
    index.first_dirty = span.covered
    return True


cdef inline Span span_around(State* state, Py_ssize_t dirty) noexcept nogil:
    cdef Py_ssize_t chunk_end = dirty + CHUNK
    cdef const Time* floor = state.index.floor
    cdef const Time* reach = state.index.reach
    cdef Time cut = 2 * state.forward.setups.longest_gap
    cdef Time margin = state.forward.setups.longest_path + state.stretch.longest_duration
    if state.optional_count:  # a guest is no part of the work
        margin += state.stretch.longest_duration + state.forward.setups.longest_gap
    cdef Time buffer = margin
    cdef Span span = Span(dirty, 0, dirty + 1, True)
    state.stretch.serial += 1
    while span.first and reach[span.first - 1] + cut > floor[span.first]:
        if reach[span.first - 1] + buffer <= floor[dirty]:
            span.closed = False
            break
        span.first -= 1
        buffer += work_of(state, span.first)
    buffer = margin
    state.stretch.serial += 1
    while span.end < state.count and reach[span.end - 1] + cut > floor[span.end]:
        if reach[dirty] + buffer <= floor[span.end]:
            span.closed = False
            span.covered = min(span.end, chunk_end)
            return span
        if state.index.dirty[span.end] and span.end < chunk_end:
            dirty, buffer = span.end, margin
            state.stretch.serial += 1
        else:
            buffer += work_of(state, span.end)
        span.end += 1
    span.covered = span.end
    return span


cdef inline Time work_of(State* state, Py_ssize_t position) noexcept nogil:
    """What an activity adds to the buffer that has the current serial."""
    cdef Py_ssize_t i = state.index.order[position].item
    cdef const Activity* activity = &state.activities[i]
    cdef FamilyScratch* family = &state.stretch.by_family[activity.family]
    cdef Time work = 0
    cdef int64_t opens
    if not leads(state, i):
        return 0
    if family.serial != state.stretch.serial:
        family.serial, family.room = state.stretch.serial, 0
        if not state.forward.setups.tabled:
            work = passage(&state.forward.setups, activity.family)
    opens = pack_greedily(&family.room, activity.size, state.stretch.capacity)
    if state.stretch.tallies != NULL:
        work += surcharge(&state.forward, family, activity.family, activity.duration, opens)
    return work + (activity.duration & opens)


cdef Py_ssize_t first_to_reach(const State* state, Time time) noexcept nogil:
    """No activity before this position has a deadline of this time or later."""
    cdef Py_ssize_t middle, low = 0, high = state.count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if state.index.reach[middle] < time else (low, middle)
    return low
