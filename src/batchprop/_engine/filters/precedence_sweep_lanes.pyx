"""The precedence sweep as vector loops, for a short stretch without batches or setups. See `lanes.pxd`."""

from libc.stdint cimport int32_t

from batchprop._engine.structures.lanes cimport MAX_LANES, Lanes
from batchprop._engine.structures.vector_code cimport vector_void
from batchprop._engine.structures.view cimport View, raise_release


cdef bint sweep_in_lanes(View* view) noexcept nogil:
    cdef Lanes lanes
    cdef int32_t start[MAX_LANES]
    cdef Py_ssize_t i
    if not fill_lanes(&lanes, view):
        return False
    ends_of_predecessors(&lanes, start)
    for i in range(lanes.count):
        if start[i] > lanes.release[i]:
            raise_release(view, view.by_release[i].item, lanes.origin + start[i])
    return True


cdef vector_void ends_of_predecessors(const Lanes* lanes, int32_t* result) noexcept nogil:
    cdef int32_t end[MAX_LANES]
    cdef int32_t i, j, member, release, duration, latest_start, width = lanes.width & -8
    for i in range(width):
        end[i] = 0
    for j in range(lanes.count):
        release, duration, latest_start = lanes.release[j], lanes.duration[j], lanes.due[j] - lanes.duration[j]
        for i in range(width):
            member = -((latest_start < lanes.release[i] + lanes.duration[i]) & (i != j))
            end[i] = max(end[i], release & member) + (duration & member)
    for i in range(width):
        result[i] = end[i]
