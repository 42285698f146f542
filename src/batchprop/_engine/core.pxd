from libc.stdint cimport int64_t

from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport Outcome
from batchprop._engine.structures.setup_table cimport SetupTable


cdef class Engine:
    cdef State state
    cdef SetupTable table
    cdef bint ready
    cdef char busy
    cdef object interruption

    cdef int check_idle(self) except -1
    cdef Py_ssize_t checked_index(self, object i) except -1
    cdef int raise_for(self, Outcome outcome) except -1
    cdef int relate(self, object i, object j, bint same_batch) except -1
    cdef object checked_times(self, object values, str name, bint open_ended)


cdef extern from *:
    const int64_t NEVER "INT64_MAX"  # how a missing deadline looks from outside
