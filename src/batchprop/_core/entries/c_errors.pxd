"""How a call of the C table begins and ends: its checks, the flag of its handle, and the words for an error."""

from libc.stdint cimport int64_t

from batchprop._core.basics.atomics cimport release_flag, try_acquire
from batchprop._core.basics.outcome cimport Outcome
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport activity_count
from batchprop.capi cimport (
    BATCHPROP_BAD_INDEX,
    BATCHPROP_BAD_VALUE,
    BATCHPROP_BUSY,
    BATCHPROP_INTERRUPTED,
    BATCHPROP_NEVER_MEET,
    BATCHPROP_NOT_OWNED,
    BATCHPROP_NO_LEVEL,
    BATCHPROP_NO_MEMORY,
    BATCHPROP_NO_REASON,
    BATCHPROP_OK,
    BATCHPROP_OVERFLOW,
    BATCHPROP_TOO_LARGE,
    BATCHPROP_WRONG_KIND,
    batchprop_resource,
)


cdef inline const char* api_error_text(int code) noexcept nogil:
    if code == BATCHPROP_INTERRUPTED:
        return "interrupted"
    if code == BATCHPROP_NO_MEMORY:
        return "out of memory"
    if code == BATCHPROP_TOO_LARGE:
        return "too many activities for added precedences"
    if code == BATCHPROP_BAD_INDEX:
        return "no such activity"
    if code == BATCHPROP_BAD_VALUE:
        return "a null pointer, a time out of range, or unknown filters"
    if code == BATCHPROP_NO_LEVEL:
        return "pop without a matching push"
    if code == BATCHPROP_BUSY:
        return "the resource is in use by another call"
    if code == BATCHPROP_WRONG_KIND:
        return "the call is only for one machine, or only for a shop"
    if code == BATCHPROP_NOT_OWNED:
        return "Python owns this handle"
    if code == BATCHPROP_NO_REASON:
        return "the fact does not hold, propagate has not failed, or set_windows has replaced the windows in this level"
    if code == BATCHPROP_NEVER_MEET:
        return "no machine can run both activities of the relation"
    if code == BATCHPROP_OVERFLOW:
        return "the bound is beyond 2^62"
    return "no error" if code >= 0 else "unknown error"


cdef inline int enter(batchprop_resource* resource, bint valid) noexcept nogil:
    """Returns an error, or 0 with the flag taken."""
    if resource == NULL or not valid:
        return BATCHPROP_BAD_VALUE
    return BATCHPROP_OK if try_acquire(&(<Handle*>resource).busy) else <int>BATCHPROP_BUSY


cdef inline int enter_at(batchprop_resource* resource, int64_t i, int64_t j, bint valid) noexcept nogil:
    if (
        resource != NULL
        and not (0 <= i < activity_count(<Handle*>resource) and 0 <= j < activity_count(<Handle*>resource))
    ):
        return BATCHPROP_BAD_INDEX
    return enter(resource, valid)


cdef inline int leave(batchprop_resource* resource, int result) noexcept nogil:
    release_flag(&(<Handle*>resource).busy)
    return result


cdef inline int code_of(Outcome outcome) noexcept nogil:
    """The engine's errors have the header's numbers."""
    return min(<int>outcome, 0)


cdef inline int need_machine(batchprop_resource* resource) noexcept nogil:
    return <int>BATCHPROP_WRONG_KIND if resource != NULL and (<Handle*>resource).engine == NULL else BATCHPROP_OK


cdef inline int need_shop(batchprop_resource* resource) noexcept nogil:
    return <int>BATCHPROP_WRONG_KIND if resource != NULL and (<Handle*>resource).network == NULL else BATCHPROP_OK


cdef inline int enter_shop(batchprop_resource* resource, int64_t i, int64_t machine) noexcept nogil:
    if need_shop(resource):
        return BATCHPROP_WRONG_KIND
    if resource != NULL and not 0 <= machine < (<Handle*>resource).network.machine_count:
        return BATCHPROP_BAD_INDEX
    return enter_at(resource, i, i, True)
