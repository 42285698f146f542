"""The class that the callbacks of both hosts use."""

from batchprop._core.basics.memory cimport Pool
from batchprop._engine.native cimport Propagator, Stoppable
from batchprop._learning.follower cimport Follower


cdef class Learner(Stoppable):
    cdef Follower follower
    cdef Propagator problem
    cdef Pool pool

    cdef void listen_again(self) noexcept
    cdef list literals_in_clause(self)
    cdef list implied_literals(self)
    cdef list literals_until(self, Py_ssize_t count)
