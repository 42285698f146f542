"""The bound, in the C table."""

from libc.stdint cimport int64_t

from batchprop._core.basics.pulse cimport listen
from batchprop._core.basics.times cimport is_deadline
from batchprop._core.costs.bound cimport bound_cost
from batchprop._core.entries.c_errors cimport enter, leave
from batchprop._core.entries.c_specs cimport Reader, read_struct
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport activity_count, pulse_of
from batchprop.capi cimport BATCHPROP_BAD_VALUE, batchprop_objective, batchprop_resource


cdef inline bint is_valid_objective(const batchprop_objective* own, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        if (own.due != NULL and not is_deadline(own.due[i])) or (own.weight != NULL and own.weight[i] < 0):
            return False
    return 0 <= (
        own.makespan | own.lateness | own.tardiness | own.late_jobs | own.completion | own.busy_time | own.setup_time
        | own.setup_cost | own.left_out
    )


cdef inline int api_bound(
    batchprop_resource* resource, const batchprop_objective* given, int64_t* bound
) noexcept nogil:
    cdef Handle* handle = <Handle*>resource
    cdef batchprop_objective own
    cdef Reader reader
    cdef int error = enter(resource, bound != NULL and read_struct(&reader, "the objective", &own, sizeof(own), given))
    if error:
        return error
    if not is_valid_objective(&own, activity_count(handle)):
        return leave(resource, BATCHPROP_BAD_VALUE)
    listen(pulse_of(handle), handle.caller.should_stop, handle.caller.context)
    return leave(resource, bound_cost(handle, &own, bound))
