"""A short stretch as flat arrays of 32-bit times, for loops that the compiler turns into vector code.

A lane holds one task, and a loop compares every lane with every task: O(n²), but with no branch to mispredict. Times
count from the stretch's first release. The lanes past the last task hold values that make no rule apply.
Membership is a mask of all ones or all zeros. A rule in lanes returns True if it has done the pass, and False to leave
it to the kernel for any size.
"""

from libc.stdint cimport int32_t

from batchprop._engine.structures.times cimport Time

cdef enum:
    BLOCK = 8  # lanes
    MAX_LANES = 64  # beyond this the timeline is faster
    MAX_SPAN = 1 << 24  # so that MAX_LANES durations sum in 31 bits

cdef struct Lanes:
    Py_ssize_t count
    Py_ssize_t width  # count, rounded up to whole blocks
    Time origin
    int32_t release[MAX_LANES]  # rising
    int32_t deadline[MAX_LANES]
    int32_t duration[MAX_LANES]
    const int32_t* due  # the deadlines that sets are drawn by: a guest's is late
    int32_t hidden[MAX_LANES]
