"""The reason for `rules/batch_mates.pxd`: no activity can be the longest in the suspect's batch.

A mate need not be known to run, since its bounds hold if it does.
"""

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, LATEST_START, RELEASE
from batchprop._core.basics.times cimport Time
from batchprop._core.rules.reasons.pairs cimport fit_together
from batchprop._core.view.scene cimport (
    AFTER,
    BEFORE,
    Scene,
    Witness,
    clash,
    is_placed,
    need_place,
    need_to_be_off,
    need_to_run,
)

cdef enum:
    MISFITS = 12  # ways in which a mate can fail


cdef inline bint lacks_mate(Scene* scene) noexcept nogil:
    cdef Py_ssize_t j, i = scene.suspect, mark = scene.premise_count
    if not (scene.machine.traits.elastic and cannot_be_longest(scene, i)):
        return False
    for j in range(scene.count):
        if scene.witnesses[j].seen.duration > scene.witnesses[i].seen.duration and fit_together(scene, i, j):
            if not cannot_be_longest(scene, j):
                scene.premise_count = mark
                return False
    return True


cdef inline bint cannot_be_longest(Scene* scene, Py_ssize_t j) noexcept nogil:
    """With the fewest premises that rule it out."""
    cdef const Witness* mate = &scene.witnesses[j]
    cdef Py_ssize_t mark = scene.premise_count, least = 3
    cdef int way, best = MISFITS
    for way in range(MISFITS):
        if misfits(scene, j, way):
            if scene.premise_count - mark < least:
                best, least = way, scene.premise_count - mark
            scene.premise_count = mark
            if least == 0:
                break
    if least and j != scene.suspect:
        if mate.is_off:
            return need_to_be_off(scene, j)
        if is_placed(scene, j, BEFORE) or is_placed(scene, j, AFTER):
            return need_place(scene, j, BEFORE if is_placed(scene, j, BEFORE) else AFTER)
    return best != MISFITS and misfits(scene, j, best) and (
        mate.seen.size == scene.machine.activities[j].size or need_to_run(scene, j)  # it stands for a ring
    )


cdef inline bint misfits(Scene* scene, Py_ssize_t j, int way) noexcept nogil:
    """Whether a lower bound of one of the two clashes with an upper one, in a batch as long as j."""
    cdef Py_ssize_t a = j if way & 1 else scene.suspect, b = j if (way ^ way >> 1) & 1 else scene.suspect
    cdef Time length = scene.witnesses[j].seen.duration
    if way < 4:
        return clash(scene, a, EARLIEST_END, -length, b, LATEST_START, True)
    if way < 8:
        return clash(scene, a, RELEASE, length, b, DEADLINE, True)
    a, b = (j, scene.suspect) if way & 1 else (scene.suspect, j)
    return clash(scene, a, way & 2, 0, b, way & 2 | 1, True)
