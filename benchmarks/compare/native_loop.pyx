"""The search step of the suite, through the C interface."""

from libc.stdint cimport int64_t

from batchprop.capi cimport BATCHPROP_ALL, BATCHPROP_NEVER, batchprop_api, batchprop_import, batchprop_resource

cdef const batchprop_api* api = batchprop_import()


def take_steps(resource, const int64_t[:, ::1] steps):
    cdef batchprop_resource* handle = api.from_object(resource)
    cdef Py_ssize_t i
    with nogil:
        for i in range(steps.shape[0]):
            api.push(handle)
            api.tighten(handle, steps[i, 0], steps[i, 1], BATCHPROP_NEVER)
            api.propagate(handle, BATCHPROP_ALL)
            api.pop(handle)
