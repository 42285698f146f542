from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport Pool, Time
from batchprop._engine.structures.memo cimport Key, toggled
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.view cimport Task

cdef enum:
    BY_RELEASE = 0
    BY_DEADLINE = 1

cdef struct Job:
    Task task  # its `item` is its rank by deadline
    int following[2]  # among the open jobs, in each order
    int preceding[2]
    int waiting  # open predecessors
    int first_arc  # to its successors, or -1
    int kind  # the same for twins: jobs of one family and one duration

cdef struct Arc:
    int successor
    int next_arc

# What a search has to sequence: a job for each batch leader. Job number `count` is the head of both lists.
cdef struct Jobs:
    Job* jobs
    Py_ssize_t count
    Arc* arcs
    int* number_of  # by activity
    Keyed* order
    Key open  # of the set of open jobs

cdef void allocate_jobs(Jobs* jobs, const State* state, Pool* pool) noexcept nogil
cdef void list_jobs(Jobs* jobs, const State* state, const Time* deadlines) noexcept nogil


cdef inline void take_out(Jobs* jobs, Py_ssize_t j) noexcept nogil:
    cdef Job* job = &jobs.jobs[j]
    cdef int order
    for order in range(2):
        jobs.jobs[job.preceding[order]].following[order] = job.following[order]
        jobs.jobs[job.following[order]].preceding[order] = job.preceding[order]
    tell_successors(jobs, job, -1)


cdef inline void put_back(Jobs* jobs, Py_ssize_t j) noexcept nogil:
    """Undo the latest `take_out`."""
    cdef Job* job = &jobs.jobs[j]
    cdef int order
    for order in range(2):
        jobs.jobs[job.preceding[order]].following[order] = j
        jobs.jobs[job.following[order]].preceding[order] = j
    tell_successors(jobs, job, 1)


cdef inline void tell_successors(Jobs* jobs, const Job* job, int change) noexcept nogil:
    cdef int arc = job.first_arc
    while arc >= 0:
        jobs.jobs[jobs.arcs[arc].successor].waiting += change
        arc = jobs.arcs[arc].next_arc
    jobs.open = toggled(jobs.open, 2 * job.task.activity)
