"""The functions behind `batchprop.h`. They check their arguments, take the resource's flag and call the engine."""

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int64_t

from batchprop cimport capi
from batchprop._engine.guard cimport release_flag, try_acquire
from batchprop._engine.state cimport Relation, State, saved_bounds, shown_bounds
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.memory cimport take
from batchprop._engine.structures.outcome cimport FAILED, Outcome
from batchprop._engine.structures.pulse cimport STEPS_PER_POLL
from batchprop._engine.structures.switches cimport KNOWN_FILTERS
from batchprop._engine.trail cimport pop, push
from batchprop.capi cimport (
    BATCHPROP_BAD_INDEX,
    BATCHPROP_BAD_VALUE,
    BATCHPROP_OK,
    batchprop_bound_change,
    batchprop_bounds,
    batchprop_change,
    batchprop_resource,
)


cdef batchprop_resource* api_from_object(object resource) except NULL:
    if not isinstance(resource, Engine):
        raise TypeError(f"expected a batchprop.Resource, not {type(resource).__name__}")
    cdef Engine engine = resource
    cdef State* state = engine.acquire()
    cdef Handle* handle = &engine.handle
    if handle.changes == NULL:
        handle.changes = <batchprop_change*>take(&state.pool, state.count, sizeof(batchprop_change))
    if handle.bound_changes == NULL:
        handle.bound_changes = <batchprop_bound_change*>take(&state.pool, state.count, sizeof(batchprop_bound_change))
    engine.done()
    if handle.changes == NULL or handle.bound_changes == NULL:
        raise MemoryError("no memory for the list of changes")
    return <batchprop_resource*>handle


cdef const char* api_error_text(int code) noexcept nogil:
    if code == capi.BATCHPROP_INTERRUPTED:
        return "interrupted"
    if code == capi.BATCHPROP_NO_MEMORY:
        return "out of memory"
    if code == capi.BATCHPROP_TOO_LARGE:
        return "too many activities for added precedences"
    if code == BATCHPROP_BAD_INDEX:
        return "no such activity"
    if code == BATCHPROP_BAD_VALUE:
        return "a null pointer, a time out of range, or unknown filters"
    if code == capi.BATCHPROP_NO_LEVEL:
        return "pop without a matching push"
    if code == capi.BATCHPROP_BUSY:
        return "the resource is in use by another call"
    return "no error" if code >= 0 else "unknown error"


cdef inline State* state_of(batchprop_resource* resource) noexcept nogil:
    return &(<Handle*>resource).state


cdef inline int enter(batchprop_resource* resource, bint valid) noexcept nogil:
    """Returns an error, or 0 with the flag taken."""
    if resource == NULL or not valid:
        return BATCHPROP_BAD_VALUE
    return BATCHPROP_OK if try_acquire(&(<Handle*>resource).busy) else <int>capi.BATCHPROP_BUSY


cdef inline int enter_at(batchprop_resource* resource, int64_t i, int64_t j, bint valid) noexcept nogil:
    if resource != NULL and not (0 <= i < state_of(resource).count and 0 <= j < state_of(resource).count):
        return BATCHPROP_BAD_INDEX
    return enter(resource, valid)


cdef inline int leave(batchprop_resource* resource, int result) noexcept nogil:
    release_flag(&(<Handle*>resource).busy)
    return result


cdef inline int code_of(Outcome outcome) noexcept nogil:
    """The engine's errors have the header's numbers."""
    return min(<int>outcome, 0)


cdef inline batchprop_bounds exported(Bounds bounds) noexcept nogil:
    bounds = outward(bounds)
    return batchprop_bounds(bounds.release, bounds.latest_start, bounds.earliest_end, bounds.deadline)


cdef inline bint is_lower_bound(int64_t value) noexcept nogil:
    return is_time(value) or value == capi.BATCHPROP_ANY_RELEASE


cdef int64_t api_count(batchprop_resource* resource) noexcept nogil:
    return <int64_t>BATCHPROP_BAD_VALUE if resource == NULL else state_of(resource).count


cdef int api_get_window(batchprop_resource* resource, int64_t i, int64_t* release, int64_t* deadline) noexcept nogil:
    cdef int error = enter_at(resource, i, i, release != NULL and deadline != NULL)
    if error:
        return error
    cdef batchprop_bounds bounds = exported(shown_bounds(state_of(resource), i))
    release[0], deadline[0] = bounds.release, bounds.deadline
    return leave(resource, BATCHPROP_OK)


cdef int api_get_bounds(batchprop_resource* resource, int64_t i, batchprop_bounds* bounds) noexcept nogil:
    cdef int error = enter_at(resource, i, i, bounds != NULL)
    if error:
        return error
    bounds[0] = exported(shown_bounds(state_of(resource), i))
    return leave(resource, BATCHPROP_OK)


cdef int api_get_windows(batchprop_resource* resource, int64_t* release, int64_t* deadline) noexcept nogil:
    cdef int error = enter(resource, release != NULL and deadline != NULL)
    cdef batchprop_bounds bounds
    cdef Py_ssize_t i
    if error:
        return error
    for i in range(state_of(resource).count):
        bounds = exported(shown_bounds(state_of(resource), i))
        release[i], deadline[i] = bounds.release, bounds.deadline
    return leave(resource, BATCHPROP_OK)


cdef int api_set_windows(batchprop_resource* resource, const int64_t* release, const int64_t* deadline) noexcept nogil:
    cdef int error = enter(resource, release != NULL and deadline != NULL)
    cdef Py_ssize_t i
    if error:
        return error
    for i in range(state_of(resource).count):
        if not (is_time(release[i]) and is_deadline(deadline[i])):
            return leave(resource, BATCHPROP_BAD_VALUE)
    set_windows(state_of(resource), release, deadline)
    return leave(resource, BATCHPROP_OK)


cdef int api_tighten(batchprop_resource* resource, int64_t i, int64_t release, int64_t deadline) noexcept nogil:
    cdef batchprop_bounds bounds = batchprop_bounds(release, capi.BATCHPROP_NEVER, capi.BATCHPROP_ANY_RELEASE, deadline)
    return api_tighten_bounds(resource, i, &bounds)


cdef inline int api_tighten_bounds(
    batchprop_resource* resource, int64_t i, const batchprop_bounds* bounds
) noexcept nogil:
    cdef bint valid = (
        bounds != NULL and is_lower_bound(bounds.release) and is_lower_bound(bounds.earliest_end)
        and is_deadline(bounds.latest_start) and is_deadline(bounds.deadline)
    )
    cdef int error = enter_at(resource, i, i, valid)
    if error:
        return error
    tighten(state_of(resource), i, Bounds(bounds.release, bounds.latest_start, bounds.earliest_end, bounds.deadline))
    return leave(resource, BATCHPROP_OK)


cdef inline int relate(batchprop_resource* resource, int64_t i, int64_t j, bint same_batch) noexcept nogil:
    return enter_at(resource, i, j, True) or leave(
        resource, code_of(add_relation(state_of(resource), Relation(i, j, same_batch)))
    )


cdef int api_add_precedence(batchprop_resource* resource, int64_t i, int64_t j) noexcept nogil:
    return relate(resource, i, j, False)


cdef int api_add_same_batch(batchprop_resource* resource, int64_t i, int64_t j) noexcept nogil:
    return relate(resource, i, j, True)


cdef int api_precedes(batchprop_resource* resource, int64_t i, int64_t j) noexcept nogil:
    return enter_at(resource, i, j, True) or leave(resource, precedes(state_of(resource), i, j))


cdef int api_presence(batchprop_resource* resource, int64_t i) noexcept nogil:
    return enter_at(resource, i, i, True) or leave(resource, state_of(resource).activities[i].now.presence)


cdef int api_set_present(batchprop_resource* resource, int64_t i) noexcept nogil:
    return enter_at(resource, i, i, True) or leave(resource, code_of(set_present(state_of(resource), i)))


cdef int api_set_absent(batchprop_resource* resource, int64_t i) noexcept nogil:
    cdef int error = enter_at(resource, i, i, True)
    if error:
        return error
    set_absent(state_of(resource), i)
    return leave(resource, BATCHPROP_OK)


cdef int api_propagate(batchprop_resource* resource, int filters) noexcept nogil:
    cdef int error = enter(resource, filters & ~KNOWN_FILTERS == 0)
    cdef Handle* handle = <Handle*>resource
    cdef Outcome outcome
    if error:
        return error
    handle.state.pulse.next_poll = handle.state.pulse.steps + STEPS_PER_POLL
    handle.state.pulse.should_stop, handle.state.pulse.context = handle.should_stop, handle.context
    outcome = propagate(&handle.state, filters)
    handle.change_count = handle.bound_change_count = 0
    if outcome > FAILED:
        list_changes(handle)
    return leave(resource, outcome)


cdef inline void list_changes(Handle* handle) noexcept nogil:
    """The first entry of an activity in the call's part of the trail is its record from before the call."""
    cdef State* state = &handle.state
    cdef int* first_entry = state.stretch.links
    cdef Py_ssize_t entry
    for entry in range(state.changes_to - 1, state.changes_from - 1, -1):
        first_entry[state.trail.records[entry].activity] = entry - state.changes_from
    for entry in range(state.changes_from, state.changes_to):
        if first_entry[state.trail.records[entry].activity] == entry - state.changes_from:
            list_change(handle, entry)


cdef inline void list_change(Handle* handle, Py_ssize_t entry) noexcept nogil:
    cdef const State* state = &handle.state
    cdef Py_ssize_t i = state.trail.records[entry].activity
    cdef batchprop_bounds before = exported(saved_bounds(state, entry)), now = exported(shown_bounds(state, i))
    cdef int presence = state.activities[i].now.presence
    cdef int moved = (
        capi.BATCHPROP_RELEASE_MOVED * (now.release != before.release)
        + capi.BATCHPROP_DEADLINE_MOVED * (now.deadline != before.deadline)
        + capi.BATCHPROP_BECAME_ABSENT * (presence != state.trail.records[entry].record.presence)
    )
    handle.changes[handle.change_count] = batchprop_change(i, now.release, now.deadline, presence, moved)
    handle.change_count += moved != 0
    moved += capi.BATCHPROP_LATEST_START_MOVED * (now.latest_start != before.latest_start)
    moved += capi.BATCHPROP_EARLIEST_END_MOVED * (now.earliest_end != before.earliest_end)
    handle.bound_changes[handle.bound_change_count] = batchprop_bound_change(i, now, presence, moved)
    handle.bound_change_count += moved != 0


cdef int64_t api_changes(batchprop_resource* resource, const batchprop_change** listed) noexcept nogil:
    cdef int error = enter(resource, listed != NULL)
    if error:
        return error
    listed[0] = (<Handle*>resource).changes
    return leave(resource, (<Handle*>resource).change_count)


cdef int64_t api_bound_changes(batchprop_resource* resource, const batchprop_bound_change** listed) noexcept nogil:
    cdef int error = enter(resource, listed != NULL)
    if error:
        return error
    listed[0] = (<Handle*>resource).bound_changes
    return leave(resource, (<Handle*>resource).bound_change_count)


cdef int api_push(batchprop_resource* resource) noexcept nogil:
    return enter(resource, True) or leave(resource, 0 if push(state_of(resource)) else capi.BATCHPROP_NO_MEMORY)


cdef int api_pop(batchprop_resource* resource) noexcept nogil:
    cdef int error = enter(resource, True)
    if error:
        return error
    if state_of(resource).trail.depth == 0:
        return leave(resource, capi.BATCHPROP_NO_LEVEL)
    pop(state_of(resource))
    return leave(resource, BATCHPROP_OK)


cdef int api_set_interrupt(
    batchprop_resource* resource, int (*should_stop)(void*) noexcept nogil, void* context
) noexcept nogil:
    cdef int error = enter(resource, True)
    if error:
        return error
    (<Handle*>resource).should_stop, (<Handle*>resource).context = should_stop, context
    return leave(resource, BATCHPROP_OK)


cdef capi.batchprop_api API_TABLE = capi.batchprop_api(
    version=capi.BATCHPROP_API_VERSION,
    from_object=api_from_object,
    error_text=api_error_text,
    count=api_count,
    get_window=api_get_window,
    get_windows=api_get_windows,
    set_windows=api_set_windows,
    tighten=api_tighten,
    add_precedence=api_add_precedence,
    add_same_batch=api_add_same_batch,
    precedes=api_precedes,
    presence=api_presence,
    set_present=api_set_present,
    set_absent=api_set_absent,
    propagate=api_propagate,
    changes=api_changes,
    push=api_push,
    pop=api_pop,
    set_interrupt=api_set_interrupt,
    get_bounds=api_get_bounds,
    tighten_bounds=api_tighten_bounds,
    bound_changes=api_bound_changes,
)

api = PyCapsule_New(&API_TABLE, capi.BATCHPROP_CAPSULE, NULL)
