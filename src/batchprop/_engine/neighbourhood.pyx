"""Runs the rules that ask which activities *could* be near another: setup chains, pairs and batch mates.

They must see every activity that is not absent, and a window that shrinks matters where it used to be. So they do not
go by stretches, but take all that lies around the windows that were touched since they last ran.
"""

from batchprop._engine.state cimport ABSENT, Activity, Counters, Interval, State, nowhere
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, TIGHTENED, UNCHANGED, Outcome
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.switches cimport PRECEDENCE_GRAPH
from batchprop._engine.structures.times cimport UNBOUNDED, Time
from batchprop._engine.structures.view cimport Stretch


cdef inline bint neighbours_are_due(const State* state, int filters) noexcept nogil:
    return (
        state.neighbourly and filters & PRECEDENCE_GRAPH and not state.partial
        and state.level.touched.start != nowhere().start
    )


cdef Outcome settle_neighbours(State* state) noexcept nogil:
    """One round. TIGHTENED if it has changed a bound, and made that activity dirty."""
    cdef Stretch* stretch = &state.stretch
    cdef Interval touched = state.level.touched
    cdef Time margin = 4 * stretch.chain_reach + stretch.longest_duration
    cdef Time first = min(touched.start, touched.end) - margin, last = max(touched.start, touched.end) + margin
    cdef bint from_origin = touched.start < stretch.origin_horizon, finished = True
    cdef Counters* counters = &state.counters[RULES[0].counters]
    cdef Py_ssize_t i
    if from_origin:
        first, last = -UNBOUNDED - margin, max(last, stretch.origin_horizon)
    state.level.touched = nowhere()
    load_neighbours(state, first, last)
    stretch.changes = 0
    if from_origin:
        finished = follow_origin(&state.forward)
    if stretch.bridged or stretch.elastic:
        finished = finished and (stretch.failed or order_pairs(&state.forward, first, last))
        finished = finished and (stretch.failed or order_pairs(&state.backward, -last, -first))
    if stretch.elastic:
        finished = finished and (stretch.failed or seek_mates(&state.forward, first, last))
        finished = finished and (stretch.failed or seek_mates(&state.backward, -last, -first))
    counters.calls += 1
    counters.changes += stretch.changes
    counters.failures += stretch.failed
    if stretch.failed:
        return FAILED
    if not finished or interrupted(&state.pulse, 16 * stretch.count):
        return INTERRUPTED
    for i in range(store_bounds(state)):
        mark_dirty(state, stretch.items[stretch.listed[i]].activity)
    return TIGHTENED if dismiss_guests(state) + stretch.changes else UNCHANGED


cdef inline void load_neighbours(State* state, Time first, Time last) noexcept nogil:
    cdef const Activity* activity
    cdef Py_ssize_t i, position = first_to_reach(state, first), count = 0
    while position < state.count and state.index.floor[position] <= last:
        i = state.index.order[position].item
        activity = &state.activities[i]
        position += 1
        if activity.now.presence != ABSENT and activity.leader == i and (
            activity.now.release <= last and activity.now.deadline >= first
        ):
            load_task(state, i, count)
            count += 1
    finish_loading(state, count, False)
