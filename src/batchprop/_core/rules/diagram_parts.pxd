"""The decision diagram of up to 64 batch leaders, in real time. A set of them is a bit mask, by rising latest start.

A vertex is the machine after some of them, and an arc is a batch. A layer has the vertices with the same number done.
"""

from libc.stdint cimport uint64_t

from batchprop._core.basics.times cimport Time
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.view.seen cimport SeenActivity

cdef enum:
    MAX_MEMBERS = 64
    BUCKET_BITS = 12
    NO_VERTEX = -1

cdef struct Member:
    SeenActivity seen
    Bounds bounds
    Bounds reached  # by the paths through the whole diagram
    Time longest
    uint64_t predecessors
    uint64_t kin  # on a batch machine: the others of its family
    uint64_t rivals  # itself and the less urgent ones, as far as they are released by its latest start

cdef struct Vertex:
    uint64_t done
    Time end  # the earliest, of the last batch; UNBOUNDED for a dead end
    Time last_end  # the latest from which the rest can be done, or LONG_AGO
    int family  # of the last batch, or ORIGIN
    int run  # see `run_after`
    int next_in_layer
    int next_in_bucket

# Without members it skips some that were dropped.
cdef struct Arc:
    uint64_t members
    Bounds bounds  # with the earliest start and end
    Time length
    int source
    int target

cdef struct Diagram:
    Member members[MAX_MEMBERS]
    Py_ssize_t count
    uint64_t dropped
    uint64_t has_rivals  # the members for which those are worked out
    Py_ssize_t first_relaxed  # from this arc on, some activity may be missing
    Py_ssize_t layer  # that is being expanded
    int layers[MAX_MEMBERS + 1]
    int widths[MAX_MEMBERS + 1]
    int buckets[1 << BUCKET_BITS]  # an entry counts only if it leads to a vertex of that bucket
    Vertex* vertices
    Arc* arcs
    Py_ssize_t vertex_count
    Py_ssize_t arc_count
    Py_ssize_t vertex_capacity
    Py_ssize_t arc_capacity
    bint exhausted
