"""The reason for `rules/precedence_sweep.pxd` and `rules/not_last.pxd`: its predecessors leave the suspect no time.

As refutations the two are one. The sweep supposes an early start, which the predecessors overrun. Not-last supposes a
late end, which makes them predecessors.
"""

from batchprop._core.basics.facts cimport DEADLINE, LATEST_START, RELEASE
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport Time
from batchprop._core.rules.reasons.pairs cimport comes_before, comes_no_later
from batchprop._core.rules.reasons.sets cimport Crowd, need_releases, overflows
from batchprop._core.view.scene cimport Scene, for_free, known, need_bound


cdef inline bint is_crowded_out(Scene* scene, bint may_join) noexcept nogil:
    """With `may_join` the set also has those that could share the suspect's batch, and runs up to its deadline."""
    cdef Py_ssize_t j, i = scene.suspect
    cdef int side = DEADLINE if may_join else LATEST_START
    cdef Crowd crowd = Crowd(scene.members, 0, i, may_join, -known(scene, i, side))
    for j in range(scene.count):
        if scene.witnesses[j].runs and j != i and (
            comes_no_later(scene, j, False) if may_join else comes_before(scene, j, False)
        ):
            crowd.members[crowd.count] = Keyed(-known(scene, j, RELEASE), j)
            crowd.count += 1
    repair(crowd.members, crowd.count, crowd.members + scene.count)
    cdef Time span = overflows(scene, &crowd)
    if span < 0:
        return False
    for j in range(crowd.count):
        if may_join:
            comes_no_later(scene, crowd.members[j].item, True)
        else:
            comes_before(scene, crowd.members[j].item, True)
    return need_bound(scene, i, side, -need_releases(scene, &crowd, span, -for_free(scene, i, side)))
