"""The three rules of a machine without batches or setups as vector loops, for short stretches.

Each function returns True if it has done the pass, and False to leave it to the kernel for any size. Membership is a
mask of all ones or all zeros.
"""

from libc.stdint cimport int32_t

from batchprop._engine.structures.basics cimport vector_void
from batchprop._engine.structures.lanes cimport MAX_LANES, Lanes, fill_lanes
from batchprop._engine.structures.view cimport lower_deadline, raise_release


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
        release, duration, latest_start = lanes.release[j], lanes.duration[j], lanes.deadline[j] - lanes.duration[j]
        for i in range(width):
            member = -((latest_start < lanes.release[i] + lanes.duration[i]) & (i != j))
            end[i] = max(end[i], release & member) + (duration & member)
    for i in range(width):
        result[i] = end[i]


cdef bint not_last_in_lanes(View* view) noexcept nogil:
    cdef Lanes lanes
    cdef int32_t deadline[MAX_LANES]
    cdef Py_ssize_t i
    if not fill_lanes(&lanes, view):
        return False
    deadlines_if_not_last(&lanes, deadline)
    for i in range(lanes.count):
        if deadline[i] < lanes.deadline[i]:
            lower_deadline(view, view.by_release[i].item, lanes.origin + deadline[i])
    return True


cdef vector_void deadlines_if_not_last(const Lanes* lanes, int32_t* result) noexcept nogil:
    """Each lane goes on, against the other tasks as they were, until the rule no longer applies to it."""
    cdef int32_t deadline[MAX_LANES]
    cdef int32_t end[MAX_LANES]
    cdef int32_t latest[MAX_LANES]
    cdef int32_t i, j, member, release, duration, latest_start, late, moved = True, width = lanes.width & -8
    for i in range(width):
        deadline[i] = lanes.deadline[i]
    while moved:
        for i in range(width):
            end[i] = latest[i] = 0
        for j in range(lanes.count):
            release, duration, latest_start = lanes.release[j], lanes.duration[j], lanes.deadline[j] - lanes.duration[j]
            for i in range(width):
                member = -((latest_start < deadline[i]) & (i != j))
                end[i] = max(end[i], release & member) + (duration & member)
                latest[i] = max(latest[i], latest_start & member)
        moved = False
        for i in range(width):
            late = -((end[i] + lanes.duration[i] > deadline[i]) & (latest[i] < deadline[i]))
            deadline[i] = (latest[i] & late) | (deadline[i] & ~late)
            moved |= late
    for i in range(width):
        result[i] = deadline[i]


cdef bint rules_out_edges(View* view) noexcept nogil:
    """Edge-finding runs last and mostly finds nothing, which is all that this shows."""
    cdef Lanes lanes
    cdef int32_t found = True
    if fill_lanes(&lanes, view):
        look_for_edges(&lanes, &found)
    return not found


cdef vector_void look_for_edges(const Lanes* lanes, int32_t* result) noexcept nogil:
    """Lane i is the set that is due by its deadline. A task outside that would make it late must follow it."""
    cdef int32_t work[MAX_LANES]  # of the members that are still to come
    cdef int32_t end[MAX_LANES]  # of the members so far
    cdef int32_t first_edge[MAX_LANES]  # the least release of a task that must follow
    cdef int32_t i, j, member, release, duration, deadline, start, found = False, width = lanes.width & -8
    for i in range(width):
        work[i] = end[i] = 0
        first_edge[i] = 1 << 30
    for j in range(lanes.count):
        duration, deadline = lanes.duration[j], lanes.deadline[j]
        for i in range(width):
            work[i] += duration & -(deadline <= lanes.deadline[i])
    for j in range(lanes.count):
        release, duration, deadline = lanes.release[j], lanes.duration[j], lanes.deadline[j]
        for i in range(width):
            member = -(deadline <= lanes.deadline[i])
            start = max(end[i], release)
            first_edge[i] = min(
                first_edge[i], release | (1 << 30 & (member | -(start + duration + work[i] <= lanes.deadline[i])))
            )
            end[i] = max(end[i], release & member) + (duration & member)
            work[i] -= duration & member
    for i in range(lanes.count):
        found |= (end[i] > lanes.deadline[i]) | (first_edge[i] < end[i])
    result[0] = found
