from libc.stdint cimport int64_t

from batchprop._engine.guard cimport release_flag
from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport MAX_TIME, UNBOUNDED, Outcome, Time
from batchprop._engine.structures.setup_table cimport SetupTable
from batchprop.capi cimport BATCHPROP_NEVER, batchprop_change

# What a `batchprop_resource` of the C interface points at.
cdef struct Handle:
    State state
    char busy
    batchprop_change* changes
    Py_ssize_t change_count
    int (*should_stop)(void* context) noexcept nogil
    void* context


cdef class Engine:
    cdef Handle handle
    cdef SetupTable table
    cdef bint ready
    cdef object interruption

    cdef State* acquire(self) except NULL
    cdef Py_ssize_t checked_index(self, object i) except -1
    cdef int raise_for(self, Outcome outcome) except -1
    cdef int relate(self, object i, object j, bint same_batch) except -1
    cdef int presence(self, object i) except -1
    cdef object checked_times(self, object values, str name, bint open_ended)

    cdef inline void done(self) noexcept:
        release_flag(&self.handle.busy)


cdef inline bint is_time(int64_t value) noexcept nogil:
    return (-MAX_TIME <= value) & (value <= MAX_TIME)


cdef inline bint is_deadline(int64_t value) noexcept nogil:
    return is_time(value) | (value == BATCHPROP_NEVER)


cdef inline int64_t outward(Time deadline) noexcept nogil:
    return BATCHPROP_NEVER if deadline == UNBOUNDED else deadline
