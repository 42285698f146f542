from libc.stdint cimport int64_t

from batchprop._engine.structures.basics cimport Outcome, Pulse

cdef struct Candidate:
    Py_ssize_t job
    int64_t size
    int64_t size_behind  # of all later candidates, up to the capacity
    bint may_join
    bint may_wait  # for a later batch
    bint movable  # it has no successors, so it can trade places with a more urgent job
    bint sets_start  # the batch could start no earlier with it
    bint chosen

cdef struct Choice:
    Candidate* candidates  # most urgent first
    Py_ssize_t count
    int64_t capacity
    bint fill_up  # taking a job out of a later batch never hurts

cdef Outcome next_choice(Choice* choice, bint resume, Pulse* pulse) noexcept nogil
