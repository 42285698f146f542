"""Hands out the C table: to extension modules, with the one function that needs Python, and as the shared library."""

from cpython.pycapsule cimport PyCapsule_New

from batchprop._core.entries.c_table cimport c_table
from batchprop._core.handle.handle cimport Handle
from batchprop._engine.native cimport Propagator
from batchprop.capi cimport BATCHPROP_CAPSULE, batchprop_api, batchprop_resource


cdef batchprop_resource* api_from_object(object resource) except NULL:
    if not isinstance(resource, Propagator):
        raise TypeError(f"expected a batchprop.Resource or Shop, not {type(resource).__name__}")
    cdef Handle* handle = (<Propagator>resource).acquire()
    (<Propagator>resource).done()
    return <batchprop_resource*>handle


cdef public const batchprop_api* batchprop_library() noexcept nogil:
    """The shared library is this function and what it leads to. The linker drops all that needs Python."""
    return c_table()


cdef batchprop_api table_with_python = batchprop_library()[0]
table_with_python.from_object = api_from_object
api = PyCapsule_New(&table_with_python, BATCHPROP_CAPSULE, NULL)
