"""Finds supports on one machine, by trying the reasons of the rules in turn, the likeliest first.

Single activities come first, since they take fewer relations. Then those that must share a batch count as one.
"""

from batchprop._core.basics.facts cimport PRECEDENCE, SAME_BATCH, Fact
from batchprop._core.basics.ledger cimport BY_BATCH_MATES, BY_NOT_AFTER, BY_NOT_LAST
from batchprop._core.reasons.relations cimport gather_ring, gather_rings, place_others
from batchprop._core.reasons.staging cimport (
    call_all,
    close_scene,
    forget_witness,
    open_scene,
    rest_on_premises,
    suppose_broken,
    suppose_to_run,
)
from batchprop._core.reasons.state cimport Explainer
from batchprop._core.rules.reasons.batch_mates cimport lacks_mate
from batchprop._core.rules.reasons.composition cimport cannot_join_run
from batchprop._core.rules.reasons.edge_finding cimport is_overloaded, is_pushed_past_edge
from batchprop._core.rules.reasons.pairs cimport comes_before, comes_no_later, has_no_place, is_blocked, shares_batch
from batchprop._core.rules.reasons.precedence_sweep cimport is_crowded_out
from batchprop._core.view.scene cimport ALONGSIDE, NO_SEAT, Scene, face, is_placed, need_to_run

cdef enum:
    NO_BOUND = -1


cdef inline bint rest_on_refutation(
    Explainer* explainer, Py_ssize_t machine, Py_ssize_t suspect, Fact broken, Py_ssize_t moment
) noexcept nogil:
    """That the suspect cannot run there and break this bound. Either may be missing, as NO_SEAT or NO_BOUND."""
    cdef Scene* scene = &explainer.scene
    cdef Py_ssize_t misfit
    if not open_scene(explainer, machine, suspect, moment):
        return False
    if broken.kind != NO_BOUND:
        suppose_broken(explainer, broken.kind, broken.value)
    cdef bint found = suspect != NO_SEAT and has_no_place(scene)
    if not found:
        call_all(explainer)
        if suspect != NO_SEAT:
            place_others(explainer)
        found = is_refuted(scene, broken)
    if not found:
        face(scene, False)
        misfit = gather_rings(explainer)
        if misfit != NO_SEAT:
            found = need_to_run(scene, misfit)
        elif explainer.with_rings:
            if broken.kind != NO_BOUND:
                suppose_broken(explainer, broken.kind, broken.value)
            found = is_refuted(scene, broken) and (suspect == NO_SEAT or need_to_run(scene, suspect))
    found = found and rest_on_premises(explainer, NO_SEAT)
    close_scene(explainer)
    return found


cdef inline bint is_refuted(Scene* scene, Fact broken) noexcept nogil:
    cdef bint backward = broken.kind & 1, by_not_last = broken.source == BY_NOT_LAST or broken.source == BY_NOT_AFTER
    cdef int way
    if scene.suspect == NO_SEAT:
        return is_overloaded(scene) or cannot_join_run(scene)
    if has_no_place(scene):
        return True
    if broken.source == BY_BATCH_MATES and lacks_mate(scene):
        return True
    for way in range(2):
        face(scene, backward ^ way)
        if is_blocked(scene):
            return True
    for way in range(2):
        face(scene, backward ^ by_not_last ^ way)
        if is_crowded_out(scene, False) or (scene.machine.traits.batching and is_crowded_out(scene, True)):
            return True
    for way in range(2):
        face(scene, backward ^ way)
        if is_pushed_past_edge(scene) or (way == 0 and is_overloaded(scene)):
            return True
    return lacks_mate(scene) or cannot_join_run(scene)


cdef inline bint rest_on_relation(
    Explainer* explainer, Py_ssize_t machine, Fact relation, Py_ssize_t moment
) noexcept nogil:
    """That it holds if both run there. It has their numbers on the machine."""
    cdef Scene* scene = &explainer.scene
    cdef Py_ssize_t first = relation.activity
    cdef bint found
    if first == relation.value or not open_scene(explainer, machine, relation.value, moment):
        return first == relation.value and relation.kind != PRECEDENCE
    suppose_to_run(explainer, first)
    place_others(explainer)
    if relation.kind == PRECEDENCE:
        found = comes_before(scene, first, True) or comes_before_in_rings(explainer, first)
    else:
        found = shares_batch(scene, first) if relation.kind == SAME_BATCH else comes_no_later(scene, first, True)
    found = found and rest_on_premises(explainer, first)
    forget_witness(explainer, first)
    close_scene(explainer)
    return found


cdef inline bint comes_before_in_rings(Explainer* explainer, Py_ssize_t first) noexcept nogil:
    """Two that could share a batch may have rings that cannot. A ring that fits no batch makes anything true."""
    cdef Scene* scene = &explainer.scene
    if not gather_ring(explainer, scene.suspect):
        return need_to_run(scene, scene.suspect)
    if is_placed(scene, first, ALONGSIDE):
        return False
    if not gather_ring(explainer, first):
        return need_to_run(scene, first)
    return (
        explainer.with_rings and comes_before(scene, first, True) and need_to_run(scene, first)
        and need_to_run(scene, scene.suspect)
    )
