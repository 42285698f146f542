"""Drives a resource through capi.pxd."""

from libc.stdint cimport int64_t

from batchprop.capi cimport (
    BATCHPROP_ALL,
    batchprop_api,
    batchprop_bound_change,
    batchprop_bounds,
    batchprop_change,
    batchprop_import,
    batchprop_resource,
)

cdef const batchprop_api* api = batchprop_import()


def step(resource, int64_t i, int64_t release, int64_t deadline, bint present):
    """Decide on one activity and propagate. Returns the status and the changes."""
    cdef batchprop_resource* handle = api.from_object(resource)
    cdef const batchprop_change* changes = NULL
    cdef int status
    cdef int64_t count
    with nogil:
        api.tighten(handle, i, release, deadline)
        if api.presence(handle, i) == 0:
            (api.set_present if present else api.set_absent)(handle, i)
        status = api.propagate(handle, BATCHPROP_ALL)
        count = api.changes(handle, &changes)
    return status, [changes[i] for i in range(count)]


def step_with_bounds(resource, int64_t i, batchprop_bounds bounds):
    """The same with all four bounds. Also returns those of the activity."""
    cdef batchprop_resource* handle = api.from_object(resource)
    cdef const batchprop_bound_change* changes = NULL
    cdef int status = api.tighten_bounds(handle, i, &bounds)
    if status < 0:
        return status
    status = api.propagate(handle, BATCHPROP_ALL)
    cdef int64_t count = api.bound_changes(handle, &changes)
    api.get_bounds(handle, i, &bounds)
    return status, [changes[i] for i in range(count)], bounds
