"""A short stretch as flat arrays of 32-bit times, for loops that the compiler turns into vector code.

A lane holds one task, and a loop compares every lane with every task: O(n²), but with no branch to mispredict. Times
count from the stretch's first release. The lanes past the last task hold values that make no rule apply.
"""

from libc.stdint cimport int32_t

from batchprop._engine.structures.basics cimport VECTOR_LOOPS, Time
from batchprop._engine.structures.view cimport View, sort_by_release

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


cdef inline bint fill_lanes(Lanes* lanes, View* view) noexcept nogil:
    """Returns False if the stretch has too many tasks or too long a span."""
    cdef Py_ssize_t i, item, count = view.stretch.count
    cdef Time deadline, spans = 0
    if count > MAX_LANES or not view.stretch.shortcuts & VECTOR_LOOPS:
        return False
    sort_by_release(view)
    lanes.count, lanes.width, lanes.origin = count, (count + BLOCK - 1) & -BLOCK, view.by_release[0].key
    for i in range(lanes.width - BLOCK, lanes.width):
        lanes.release[i] = lanes.deadline[i] = -1
        lanes.duration[i] = 0
    for i in range(count):
        item = view.by_release[i].item
        deadline = -view.mirror.release[item] - lanes.origin
        spans |= deadline
        lanes.release[i] = <int32_t>(view.by_release[i].key - lanes.origin)
        lanes.deadline[i] = <int32_t>deadline
        lanes.duration[i] = <int32_t>view.stretch.items[item].duration
    return spans < MAX_SPAN
