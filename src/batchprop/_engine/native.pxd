"""What other compiled modules may use of the engine."""

from libc.stdint cimport int64_t

from batchprop._engine.guard cimport release_flag
from batchprop._engine.state cimport Relation, State
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.outcome cimport Outcome
from batchprop._engine.structures.pulse cimport Pulse
from batchprop._engine.structures.times cimport MAX_TIME, UNBOUNDED
from batchprop.capi cimport BATCHPROP_NEVER, batchprop_bound_change, batchprop_change


cdef Outcome propagate(State* state, int filters) noexcept nogil
cdef void tighten(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil
cdef void narrow(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil
cdef Outcome set_present(State* state, Py_ssize_t i) noexcept nogil
cdef void set_absent(State* state, Py_ssize_t i) noexcept nogil
cdef Outcome add_relation(State* state, Relation relation) noexcept nogil

cdef bint is_small_int(object value, int64_t* number) noexcept
cdef Bounds checked_bounds(object release, object latest_start, object earliest_end, object deadline) except *
cdef int checked_filters(object filters) except -1

# What a `batchprop_resource` of the C interface points at.
cdef struct Handle:
    State state
    char busy
    batchprop_change* changes
    Py_ssize_t change_count
    batchprop_bound_change* bound_changes
    Py_ssize_t bound_change_count
    int (*should_stop)(void* context) noexcept nogil
    void* context


cdef class Stoppable:
    cdef object watch  # called now and then in long work, which it may stop by raising
    cdef object interruption

    cdef void listen_to(self, Pulse* pulse) noexcept
    cdef int look_up(self) except -1
    cdef int raise_for(self, Outcome outcome) except -1


cdef class Engine(Stoppable):
    cdef Handle handle
    cdef readonly object _problem  # as it was loaded
    cdef object tables  # all that the state points into
    cdef bint ready

    cdef State* acquire(self) except NULL
    cdef void listen(self) noexcept
    cdef Py_ssize_t checked_index(self, object i) except -1
    cdef int raise_for(self, Outcome outcome) except -1
    cdef int relate(self, object i, object j, bint same_batch) except -1
    cdef object column(self, int number)
    cdef int presence(self, object i) except -1
    cdef object checked_times(self, object values, str name, bint open_ended)

    cdef inline void done(self) noexcept:
        release_flag(&self.handle.busy)


cdef inline bint is_time(int64_t value) noexcept nogil:
    return (-MAX_TIME <= value) & (value <= MAX_TIME)


cdef inline bint is_deadline(int64_t value) noexcept nogil:
    return is_time(value) | (value == BATCHPROP_NEVER)


cdef inline Bounds outward(Bounds bounds) noexcept nogil:
    if bounds.latest_start > MAX_TIME:
        bounds.latest_start = BATCHPROP_NEVER
    if bounds.deadline == UNBOUNDED:
        bounds.deadline = BATCHPROP_NEVER
    return bounds
