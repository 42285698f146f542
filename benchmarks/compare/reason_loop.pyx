"""Times single calls of the C interface."""

from libc.stdint cimport int64_t
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from batchprop.capi cimport BATCHPROP_ALL, batchprop_api, batchprop_fact, batchprop_import, batchprop_resource

cdef const batchprop_api* api = batchprop_import()


cdef double now() noexcept:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


def step(problem, int64_t kind, int64_t activity, int64_t value):
    """Whether it has not failed, and the seconds."""
    cdef batchprop_resource* handle = api.from_object(problem)
    cdef batchprop_fact fact = batchprop_fact(kind, activity, value)
    cdef double began = now()
    api.push(handle)
    api.tell(handle, &fact)
    cdef int status = api.propagate(handle, BATCHPROP_ALL)
    return status > 0, now() - began


def reason(problem, int64_t kind, int64_t activity, int64_t value):
    """The number of its facts, and the seconds. A kind of -1 stands for the failure."""
    cdef batchprop_resource* handle = api.from_object(problem)
    cdef batchprop_fact fact = batchprop_fact(kind, activity, value)
    cdef const batchprop_fact* facts
    cdef double began = now()
    cdef int64_t count = api.reason(handle, NULL if kind < 0 else &fact, False, &facts)
    return count, now() - began
