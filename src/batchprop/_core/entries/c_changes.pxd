"""Lists what a propagation has changed, for the C table. The trail has each activity as it was before the call."""

from batchprop._core.basics.memory cimport drain, expect, take_raw
from batchprop._core.engine.state cimport EngineState
from batchprop._core.handle.findings cimport is_first_record, unmark_changes
from batchprop._core.handle.handle cimport CallerOfTable, Handle
from batchprop._core.handle.reading cimport activity_count, presence_of, visible_bounds
from batchprop._core.machine.bounds cimport Bounds, outward
from batchprop._core.network.state cimport NetworkState, SavedActivity, bounds_at
from batchprop._core.store.store cimport PRESENT, SavedRecord, saved_bounds
from batchprop.capi cimport (
    BATCHPROP_BECAME_ABSENT,
    BATCHPROP_BECAME_PRESENT,
    BATCHPROP_DEADLINE_MOVED,
    BATCHPROP_EARLIEST_END_MOVED,
    BATCHPROP_LATEST_START_MOVED,
    BATCHPROP_MACHINES_MOVED,
    BATCHPROP_RELEASE_MOVED,
    batchprop_bound_change,
    batchprop_bounds,
    batchprop_change,
)


cdef inline bint make_room_for_changes(Handle* handle) noexcept nogil:
    """Not before they are needed, so that a clone is cheap. Returns False if there is no memory."""
    cdef CallerOfTable* caller = &handle.caller
    cdef Py_ssize_t count = activity_count(handle)
    if caller.pool.newest == NULL:
        expect(&caller.pool, 2, count * (sizeof(batchprop_change) + sizeof(batchprop_bound_change)))
        caller.changes = <batchprop_change*>take_raw(&caller.pool, count, sizeof(batchprop_change))
        caller.bound_changes = <batchprop_bound_change*>take_raw(&caller.pool, count, sizeof(batchprop_bound_change))
    if caller.pool.exhausted:
        drain(&caller.pool)
        caller.changes, caller.bound_changes = NULL, NULL
    return caller.pool.newest != NULL


cdef inline void list_changes(Handle* handle) noexcept nogil:
    if handle.engine != NULL:
        list_engine_changes(handle, handle.engine)
    else:
        list_network_changes(handle, handle.network)


cdef inline void list_engine_changes(Handle* handle, EngineState* engine) noexcept nogil:
    cdef const SavedRecord* saved
    cdef Py_ssize_t entry
    for entry in range(engine.changes_from, engine.changes_to):
        saved = &engine.store.trail.records[entry]
        if is_first_record(engine, entry):
            list_change(handle, saved.activity, saved_bounds(&engine.store, entry), saved.record.presence, False)
    unmark_changes(engine)


cdef inline void list_network_changes(Handle* handle, const NetworkState* network) noexcept nogil:
    cdef const SavedActivity* saved
    cdef Py_ssize_t entry
    for entry in range(network.changes_from, network.changes_to):
        saved = &network.trail.activities[entry]
        list_change(
            handle, saved.number, bounds_at(&saved.activity), saved.activity.presence,
            saved.activity.choices != network.activities[saved.number].choices,
        )


cdef inline void list_change(
    Handle* handle, Py_ssize_t i, Bounds saved, int saved_presence, bint lost_machines
) noexcept nogil:
    cdef batchprop_bounds before = exported(outward(saved)), now = exported(visible_bounds(handle, i))
    cdef int presence = presence_of(handle, i)
    cdef int moved = (
        BATCHPROP_RELEASE_MOVED * (now.release != before.release)
        + BATCHPROP_DEADLINE_MOVED * (now.deadline != before.deadline)
        + (BATCHPROP_BECAME_PRESENT if presence == PRESENT else BATCHPROP_BECAME_ABSENT) * (presence != saved_presence)
    )
    handle.caller.changes[handle.caller.change_count] = batchprop_change(i, now.release, now.deadline, presence, moved)
    handle.caller.change_count += moved != 0
    moved += BATCHPROP_LATEST_START_MOVED * (now.latest_start != before.latest_start)
    moved += BATCHPROP_EARLIEST_END_MOVED * (now.earliest_end != before.earliest_end)
    moved += BATCHPROP_MACHINES_MOVED * lost_machines
    handle.caller.bound_changes[handle.caller.bound_change_count] = batchprop_bound_change(i, now, presence, moved)
    handle.caller.bound_change_count += moved != 0


cdef inline batchprop_bounds exported(Bounds bounds) noexcept nogil:
    return batchprop_bounds(bounds.release, bounds.latest_start, bounds.earliest_end, bounds.deadline)
