"""The reason for `rules/edge_finding.pxd`: an overload, or one that would arise if the suspect ended by some deadline.

In the second case it ends after all that are due by then, and the reason of the sweep does the rest.
"""

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, RELEASE
from batchprop._core.basics.order cimport Keyed, first_from, repair
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, MAX_WORK, Time
from batchprop._core.rules.reasons.precedence_sweep cimport is_crowded_out
from batchprop._core.rules.reasons.sets cimport Crowd, least_free, need_releases, overflows
from batchprop._core.view.scene cimport NO_SEAT, Scene, Witness, known, need_bound, suppose

cdef enum:
    MOST_SCANNED = 256  # candidates for one deadline

# The activities that run, in two orders.
cdef struct Lineups:
    Keyed* by_release  # falling
    Keyed* by_deadline  # rising
    Py_ssize_t count


cdef inline Lineups line_up_until(Scene* scene, Time last) noexcept nogil:
    """Those that are due by then."""
    cdef Lineups all = Lineups(scene.members + 2 * scene.count, scene.members + 3 * scene.count, 0)
    cdef Py_ssize_t j
    for j in range(scene.count):
        if scene.witnesses[j].runs and -known(scene, j, DEADLINE) <= last:
            all.by_release[all.count] = Keyed(-known(scene, j, RELEASE), j)
            all.by_deadline[all.count] = Keyed(-known(scene, j, DEADLINE), j)
            all.count += 1
    repair(all.by_release, all.count, scene.members)
    repair(all.by_deadline, all.count, scene.members)
    return all


cdef inline bint is_last_with_deadline(const Lineups* all, Py_ssize_t rank) noexcept nogil:
    return rank + 1 == all.count or all.by_deadline[rank + 1].key != all.by_deadline[rank].key


cdef inline bint is_overloaded_by(Scene* scene, const Lineups* all, Time limit) noexcept nogil:
    cdef Crowd crowd = Crowd(scene.members, 0, NO_SEAT, False, limit)
    cdef Py_ssize_t rank = first_from(all.by_release, all.count, -limit)
    while rank < all.count and crowd.count < MOST_SCANNED:
        crowd.members[crowd.count] = all.by_release[rank]
        crowd.count += -known(scene, all.by_release[rank].item, DEADLINE) <= limit
        rank += 1
    cdef Time span = overflows(scene, &crowd)
    if span < 0:
        return False
    limit = need_releases(scene, &crowd, span, -least_free(scene, &crowd, DEADLINE))
    for rank in range(crowd.count):
        need_bound(scene, crowd.members[rank].item, DEADLINE, -limit)
    return True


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
