"""The reason for `rules/edge_finding.pxd`: an overload, or one that would arise if the suspect ended by some deadline.

In the second case it ends after all that are due by then, and the reason of the sweep does the rest.
"""

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END
from batchprop._core.basics.order cimport first_from
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, MAX_WORK, Time
from batchprop._core.rules.reasons.precedence_sweep cimport is_crowded_out
from batchprop._core.rules.reasons.sets cimport (
    Crowd,
    Lineups,
    due_by,
    is_last_with_deadline,
    line_up_until,
    need_window,
    overflows,
)
from batchprop._core.view.scene cimport NO_SEAT, Scene, Witness, known, suppose


cdef inline bint is_overloaded_by(Scene* scene, const Lineups* all, Time limit) noexcept nogil:
    cdef Crowd crowd = due_by(scene, all, limit, scene.members)
    cdef Time span = overflows(scene, &crowd)
    return span >= 0 and need_window(scene, &crowd, span)


cdef inline bint is_overloaded(Scene* scene) noexcept nogil:
    cdef Lineups all = line_up_until(scene, MAX_TIME + MAX_WORK)
    cdef Time least = LONG_AGO if scene.suspect == NO_SEAT else -known(scene, scene.suspect, DEADLINE)
    cdef Py_ssize_t rank
    for rank in range(first_from(all.by_deadline, all.count, least), all.count):
        if is_last_with_deadline(&all, rank) and is_overloaded_by(scene, &all, all.by_deadline[rank].key):
            return True
    return False


cdef inline bint is_pushed_past_edge(Scene* scene) noexcept nogil:
    cdef Py_ssize_t rank, i = scene.suspect, mark = scene.premise_count
    cdef Witness own = scene.witnesses[i]
    cdef Time limit, deadline = -known(scene, i, DEADLINE)
    cdef Lineups all = line_up_until(scene, deadline)
    cdef bint found
    for rank in range(first_from(all.by_deadline, all.count, known(scene, i, EARLIEST_END)), all.count):
        limit = all.by_deadline[rank].key
        if limit < min(deadline, MAX_TIME) and is_last_with_deadline(&all, rank):
            suppose(scene, DEADLINE, -limit)
            found, scene.witnesses[i] = is_overloaded_by(scene, &all, limit), own
            if found:
                suppose(scene, EARLIEST_END, limit + 1)
                found, scene.witnesses[i] = is_crowded_out(scene, False), own
            if found:
                return True
            scene.premise_count = mark
    return False
