"""What the search may use of the network."""

from batchprop._engine.native cimport Stoppable
from batchprop._engine.structures.outcome cimport Outcome
from batchprop._engine.structures.times cimport Time
from batchprop._network.network cimport Net


cdef Outcome settle_shop(Net* net, int filters) noexcept nogil
cdef bint follow_links(Net* net) noexcept nogil
cdef void raise_bound(Net* net, Py_ssize_t bound, Time value, int cause) noexcept nogil
cdef void add_delay(Net* net, Py_ssize_t earlier, Py_ssize_t later, Time delay) noexcept nogil
cdef void decide_presence(Net* net, Py_ssize_t i, int presence) noexcept nogil
cdef void forbid_mode(Net* net, Py_ssize_t mode) noexcept nogil


cdef class Network(Stoppable):
    cdef Net net
    cdef char busy
    cdef readonly object _problem  # as it was loaded
    cdef object parts  # all that the net points into
    cdef dict numbers
    cdef dict machine_numbers

    cdef Net* acquire(self) except NULL
    cdef void done(self) noexcept
    cdef Py_ssize_t checked_index(self, object i) except -1
    cdef Py_ssize_t checked_machine(self, object name) except -1
    cdef object column(self, int number)
    cdef int choose(self, object i, object name, bint wanted) except -1
    cdef int presence(self, object i) except -1
