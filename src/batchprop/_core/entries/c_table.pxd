"""The functions behind `batchprop_api.h`. They check their arguments, take the resource's flag and call the engine."""

from libc.stdint cimport int64_t

from batchprop._core.basics.ledger cimport KNOWN_FILTERS
from batchprop._core.basics.outcome cimport FAILED, Outcome
from batchprop._core.basics.pulse cimport listen
from batchprop._core.basics.times cimport is_deadline, is_time
from batchprop._core.entries.c_changes cimport exported, list_changes, make_room_for_changes
from batchprop._core.entries.c_costs cimport api_bound
from batchprop._core.entries.c_errors cimport (
    api_error_text,
    code_of,
    enter,
    enter_at,
    enter_shop,
    leave,
    need_machine,
    need_shop,
)
from batchprop._core.entries.c_facts cimport api_derived, api_holds, api_reason, api_tell, api_watch, enter_with
from batchprop._core.entries.c_lifetime cimport api_clone, api_destroy, api_make_resource, api_make_shop
from batchprop._core.handle.calls cimport pop_handle, propagate_handle, push_handle, replacing, tell_bounds
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport (
    activity_count,
    engine_count,
    is_known_before,
    presence_of,
    pulse_of,
    visible_bounds,
)
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.network.decisions cimport can_run_on
from batchprop._core.store.decisions cimport set_windows
from batchprop.capi cimport (
    BATCHPROP_ANY_RELEASE,
    BATCHPROP_API_VERSION,
    BATCHPROP_BAD_VALUE,
    BATCHPROP_FACT_ABSENT,
    BATCHPROP_FACT_OFF,
    BATCHPROP_FACT_ON,
    BATCHPROP_FACT_PRECEDENCE,
    BATCHPROP_FACT_PRESENT,
    BATCHPROP_FACT_SAME_BATCH,
    BATCHPROP_NEVER,
    BATCHPROP_NO_LEVEL,
    BATCHPROP_NO_MEMORY,
    BATCHPROP_OK,
    BATCHPROP_WRONG_KIND,
    batchprop_api,
    batchprop_bound_change,
    batchprop_bounds,
    batchprop_change,
    batchprop_fact,
    batchprop_resource,
)

# The table is a constant, so nothing has to run before it can be used.
cdef extern from * nogil:
    """
    #define batchprop_define_table(...) static const batchprop_api batchprop_table = {__VA_ARGS__}
    """
    void define_table "batchprop_define_table" (int version, ...)
    const batchprop_api TABLE "batchprop_table"


cdef inline const batchprop_api* c_table() noexcept nogil:
    """In the order of the header. It lacks `from_object`, which needs Python."""
    define_table(
        BATCHPROP_API_VERSION, NULL, api_error_text, api_count, api_get_window, api_get_windows, api_set_windows,
        api_tighten, api_add_precedence, api_add_same_batch, api_precedes, api_presence, api_set_present,
        api_set_absent, api_propagate, api_changes, api_push, api_pop, api_set_interrupt, api_get_bounds,
        api_tighten_bounds, api_bound_changes, api_make_resource, api_make_shop, api_clone, api_destroy,
        api_machine_count, api_assign, api_forbid, api_can_run_on, api_tell, api_holds, api_watch, api_derived,
        api_reason, api_bound,
    )
    return &TABLE


cdef inline bint is_lower_bound(int64_t value) noexcept nogil:
    return is_time(value) or value == BATCHPROP_ANY_RELEASE


cdef inline int64_t api_count(batchprop_resource* resource) noexcept nogil:
    return <int64_t>BATCHPROP_BAD_VALUE if resource == NULL else activity_count(<Handle*>resource)


cdef inline int api_get_window(
    batchprop_resource* resource, int64_t i, int64_t* release, int64_t* deadline
) noexcept nogil:
    cdef int error = enter_at(resource, i, i, release != NULL and deadline != NULL)
    if error:
        return error
    cdef batchprop_bounds bounds = exported(visible_bounds(<Handle*>resource, i))
    release[0], deadline[0] = bounds.release, bounds.deadline
    return leave(resource, BATCHPROP_OK)


cdef inline int api_get_bounds(batchprop_resource* resource, int64_t i, batchprop_bounds* bounds) noexcept nogil:
    cdef int error = enter_at(resource, i, i, bounds != NULL)
    if error:
        return error
    bounds[0] = exported(visible_bounds(<Handle*>resource, i))
    return leave(resource, BATCHPROP_OK)


cdef inline int api_get_windows(batchprop_resource* resource, int64_t* release, int64_t* deadline) noexcept nogil:
    cdef int error = enter(resource, release != NULL and deadline != NULL)
    cdef batchprop_bounds bounds
    cdef Py_ssize_t i
    if error:
        return error
    for i in range(activity_count(<Handle*>resource)):
        bounds = exported(visible_bounds(<Handle*>resource, i))
        release[i], deadline[i] = bounds.release, bounds.deadline
    return leave(resource, BATCHPROP_OK)


cdef inline int api_set_windows(
    batchprop_resource* resource, const int64_t* release, const int64_t* deadline
) noexcept nogil:
    cdef int error = need_machine(resource) or enter(resource, release != NULL and deadline != NULL)
    cdef Py_ssize_t i
    if error:
        return error
    for i in range(activity_count(<Handle*>resource)):
        if not (is_time(release[i]) and is_deadline(deadline[i])):
            return leave(resource, BATCHPROP_BAD_VALUE)
    set_windows(replacing(<Handle*>resource), release, deadline)
    return leave(resource, BATCHPROP_OK)


cdef inline int api_tighten(batchprop_resource* resource, int64_t i, int64_t release, int64_t deadline) noexcept nogil:
    cdef batchprop_bounds bounds = batchprop_bounds(release, BATCHPROP_NEVER, BATCHPROP_ANY_RELEASE, deadline)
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
    cdef Bounds given = Bounds(bounds.release, bounds.latest_start, bounds.earliest_end, bounds.deadline)
    return leave(resource, code_of(tell_bounds(<Handle*>resource, i, given)))


cdef inline int tell_from(batchprop_resource* resource, int kind, int64_t i, int64_t value) noexcept nogil:
    cdef batchprop_fact fact = batchprop_fact(kind, i, value)
    return api_tell(resource, &fact)


cdef inline int api_add_precedence(batchprop_resource* resource, int64_t i, int64_t j) noexcept nogil:
    return tell_from(resource, BATCHPROP_FACT_PRECEDENCE, i, j)


cdef inline int api_add_same_batch(batchprop_resource* resource, int64_t i, int64_t j) noexcept nogil:
    return tell_from(resource, BATCHPROP_FACT_SAME_BATCH, i, j)


cdef inline int api_precedes(batchprop_resource* resource, int64_t i, int64_t j) noexcept nogil:
    cdef batchprop_fact fact = batchprop_fact(BATCHPROP_FACT_PRECEDENCE, i, j)
    return enter_with(resource, &fact, False) or leave(resource, is_known_before(<Handle*>resource, i, j))


cdef inline int api_presence(batchprop_resource* resource, int64_t i) noexcept nogil:
    return enter_at(resource, i, i, True) or leave(resource, presence_of(<Handle*>resource, i))


cdef inline int api_set_present(batchprop_resource* resource, int64_t i) noexcept nogil:
    return tell_from(resource, BATCHPROP_FACT_PRESENT, i, 0)


cdef inline int api_set_absent(batchprop_resource* resource, int64_t i) noexcept nogil:
    return tell_from(resource, BATCHPROP_FACT_ABSENT, i, 0)


cdef inline int api_propagate(batchprop_resource* resource, int filters) noexcept nogil:
    cdef int error = enter(resource, filters & ~KNOWN_FILTERS == 0)
    cdef Handle* handle = <Handle*>resource
    cdef Outcome outcome
    if error:
        return error
    if not make_room_for_changes(handle):
        return leave(resource, BATCHPROP_NO_MEMORY)
    listen(pulse_of(handle), handle.caller.should_stop, handle.caller.context)
    outcome = propagate_handle(handle, filters)
    handle.caller.change_count = handle.caller.bound_change_count = 0
    if outcome > FAILED:
        list_changes(handle)
    return leave(resource, outcome)


cdef inline int64_t api_changes(batchprop_resource* resource, const batchprop_change** listed) noexcept nogil:
    cdef int error = enter(resource, listed != NULL)
    if error:
        return error
    listed[0] = (<Handle*>resource).caller.changes
    return leave(resource, (<Handle*>resource).caller.change_count)


cdef inline int64_t api_bound_changes(
    batchprop_resource* resource, const batchprop_bound_change** listed
) noexcept nogil:
    cdef int error = enter(resource, listed != NULL)
    if error:
        return error
    listed[0] = (<Handle*>resource).caller.bound_changes
    return leave(resource, (<Handle*>resource).caller.bound_change_count)


cdef inline int api_push(batchprop_resource* resource) noexcept nogil:
    return enter(resource, True) or leave(resource, 0 if push_handle(<Handle*>resource) else BATCHPROP_NO_MEMORY)


cdef inline int api_pop(batchprop_resource* resource) noexcept nogil:
    return enter(resource, True) or leave(resource, 0 if pop_handle(<Handle*>resource) else BATCHPROP_NO_LEVEL)


cdef inline int api_set_interrupt(
    batchprop_resource* resource, int (*should_stop)(void*) noexcept nogil, void* context
) noexcept nogil:
    cdef int error = enter(resource, True)
    if error:
        return error
    (<Handle*>resource).caller.should_stop, (<Handle*>resource).caller.context = should_stop, context
    return leave(resource, BATCHPROP_OK)


cdef inline int64_t api_machine_count(batchprop_resource* resource) noexcept nogil:
    if resource == NULL:
        return BATCHPROP_BAD_VALUE
    return <int64_t>BATCHPROP_WRONG_KIND if (<Handle*>resource).network == NULL else engine_count(<Handle*>resource)


cdef inline int api_assign(batchprop_resource* resource, int64_t i, int64_t machine) noexcept nogil:
    return need_shop(resource) or tell_from(resource, BATCHPROP_FACT_ON, i, machine)


cdef inline int api_forbid(batchprop_resource* resource, int64_t i, int64_t machine) noexcept nogil:
    return need_shop(resource) or tell_from(resource, BATCHPROP_FACT_OFF, i, machine)


cdef inline int api_can_run_on(batchprop_resource* resource, int64_t i, int64_t machine) noexcept nogil:
    return enter_shop(resource, i, machine) or leave(resource, can_run_on((<Handle*>resource).network, i, machine))
