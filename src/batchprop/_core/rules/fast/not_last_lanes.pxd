"""Not-last as vector loops, for a short stretch without batches or setups. See `lanes.pxd`.

The fast path NOT_LAST_IN_LANES: 30 activities whose times are too large for `shorts.pxd` take a third longer
without it.
"""

from libc.stdint cimport int32_t

from batchprop._core.basics.facts cimport DEADLINE
from batchprop._core.basics.fast_paths cimport NOT_LAST_IN_LANES
from batchprop._core.basics.ledger cimport Rule
from batchprop._core.basics.vector_code cimport vector_void
from batchprop._core.rules.fast.lanes cimport MAX_LANES, Lanes, fill_lanes
from batchprop._core.view.view cimport View, lower_deadline, note_seat


cdef inline bint not_last_in_lanes(View* view) noexcept nogil:
    cdef Lanes lanes
    cdef int32_t deadline[MAX_LANES]
    cdef Py_ssize_t i
    if not fill_lanes(&lanes, view, NOT_LAST_IN_LANES):
        return False
    if view.stretch.ledger.journal != NULL:
        note_each_round(view, lanes)
    deadlines_if_not_last(&lanes, deadline, -1)
    for i in range(lanes.count):
        if deadline[i] < lanes.deadline[i]:
            lower_deadline(view, view.by_release[i].item, lanes.origin + deadline[i])
    return True


cdef inline void note_each_round(View* view, Lanes lanes) noexcept nogil:
    """A reason goes back one round at a time."""
    cdef int32_t deadline[MAX_LANES]
    cdef Py_ssize_t i
    cdef Rule rule = view.stretch.ledger.rule
    cdef bint moved = True
    while moved:
        deadlines_if_not_last(&lanes, deadline, 1)
        moved = False
        for i in range(lanes.count):
            if deadline[i] < lanes.deadline[i]:
                lanes.deadline[i], moved = deadline[i], True
                note_seat(view, view.by_release[i].item, DEADLINE, -lanes.origin - deadline[i], rule)


cdef inline vector_void deadlines_if_not_last(const Lanes* lanes, int32_t* result, int rounds) noexcept nogil:
    """Each lane goes on, against the other activities as they were, until the rule no longer applies to it.

    With -1 there is no limit on the rounds.
    """
    cdef int32_t deadline[MAX_LANES]
    cdef int32_t end[MAX_LANES]
    cdef int32_t latest[MAX_LANES]
    cdef int32_t i, j, member, release, duration, latest_start, late, moved = True, width = lanes.width & -8
    for i in range(width):
        deadline[i] = lanes.deadline[i]
    while moved and rounds:
        rounds -= 1
        for i in range(width):
            end[i] = latest[i] = 0
        for j in range(lanes.count):
            release, duration, latest_start = lanes.release[j], lanes.duration[j], lanes.due[j] - lanes.duration[j]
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
