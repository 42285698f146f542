"""The reasons for one activity and for two: its own bounds, the added relations, and `rules/pairs.pxd`.

Of two activities one is in an earlier batch, or they share one. A test here rules out some of that. Where it is
`needed`, it also states its premises.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, LATEST_START, RELEASE
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.setups cimport gap
from batchprop._core.view.scene cimport (
    ALONGSIDE,
    BEFORE,
    NO_SEAT,
    Scene,
    Witness,
    clash,
    for_free,
    is_placed,
    known,
    need_place,
    need_to_run,
)


cdef inline bint has_no_place(Scene* scene) noexcept nogil:
    """Whether the suspect's own bounds, or a circle of relations, leave it none."""
    cdef Py_ssize_t i = scene.suspect
    cdef const Witness* own = &scene.witnesses[i]
    return (
        (is_placed(scene, i, BEFORE) and need_place(scene, i, BEFORE))
        or clash(scene, i, RELEASE, 0, i, LATEST_START, True)
        or clash(scene, i, EARLIEST_END, 0, i, DEADLINE, True)
        or clash(scene, i, RELEASE, own.seen.duration, i, DEADLINE, True)
        or clash(scene, i, EARLIEST_END, -own.longest, i, LATEST_START, True)
    )


cdef inline bint cannot_lead(Scene* scene, Py_ssize_t a, Py_ssize_t b, bint needed) noexcept nogil:
    """Whether a has no time for an earlier batch than that of b."""
    cdef Time between = gap(scene.setups, scene.witnesses[a].seen.family, scene.witnesses[b].seen.family)
    return clash(scene, a, EARLIEST_END, between, b, LATEST_START, needed)


cdef inline bint lags(Scene* scene, Py_ssize_t a, Py_ssize_t b, bint needed) noexcept nogil:
    """Whether a starts or ends later than b."""
    if not clash(scene, a, RELEASE, 0, b, LATEST_START, False) or (
        for_free(scene, a, EARLIEST_END) + known(scene, b, DEADLINE) > 0
    ):
        return clash(scene, a, EARLIEST_END, 0, b, DEADLINE, needed)
    return clash(scene, a, RELEASE, 0, b, LATEST_START, needed)


cdef inline bint fit_together(const Scene* scene, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    cdef const Witness* first = &scene.witnesses[a]
    cdef const Witness* second = &scene.witnesses[b]
    return (
        first.seen.family == second.seen.family and first.seen.size + second.seen.size <= scene.machine.capacity
        and max(first.seen.duration, second.seen.duration) <= min(first.longest, second.longest)
    )


cdef inline bint is_free_lead(const Scene* scene, Py_ssize_t j) noexcept nogil:
    """Whether j comes before the suspect without any premise."""
    cdef Py_ssize_t i = scene.suspect
    if fit_together(scene, i, j):
        return for_free(scene, i, EARLIEST_END) + for_free(scene, j, DEADLINE) > 0
    cdef Time between = gap(scene.setups, scene.witnesses[i].seen.family, scene.witnesses[j].seen.family)
    return for_free(scene, i, EARLIEST_END) + between + for_free(scene, j, LATEST_START) > 0


cdef inline bint comes_before(Scene* scene, Py_ssize_t j, bint needed) noexcept nogil:
    """Whether j is in an earlier batch than the suspect."""
    cdef Py_ssize_t i = scene.suspect
    if is_placed(scene, j, BEFORE):
        return not needed or is_free_lead(scene, j) or need_place(scene, j, BEFORE)
    if not fit_together(scene, i, j):
        return cannot_lead(scene, i, j, needed)
    return lags(scene, i, j, needed) or (
        scene.machine.traits.elastic and cannot_lead(scene, i, j, False) and lack_common_time(scene, i, j, needed)
        and cannot_lead(scene, i, j, needed)
    )


cdef inline bint lack_common_time(Scene* scene, Py_ssize_t i, Py_ssize_t j, bint needed) noexcept nogil:
    """Whether no length that suits both fits between their bounds."""
    cdef Time shortest = max(scene.witnesses[i].seen.duration, scene.witnesses[j].seen.duration)
    cdef Time longest = min(scene.witnesses[i].longest, scene.witnesses[j].longest)
    cdef Py_ssize_t a, b
    cdef int way
    for way in range(4):
        a, b = j if way & 1 else i, j if way & 2 else i
        if clash(scene, a, RELEASE, shortest, b, DEADLINE, needed):
            return True
        if clash(scene, a, EARLIEST_END, -longest, b, LATEST_START, needed):
            return True
    return False


cdef inline bint comes_no_later(Scene* scene, Py_ssize_t j, bint needed) noexcept nogil:
    """Whether j is in an earlier batch than the suspect, or in the same."""
    if is_placed(scene, j, BEFORE):
        return comes_before(scene, j, needed)
    if is_placed(scene, j, ALONGSIDE):
        return not needed or need_place(scene, j, ALONGSIDE)
    return cannot_lead(scene, scene.suspect, j, needed)


cdef inline bint shares_batch(Scene* scene, Py_ssize_t j) noexcept nogil:
    cdef Py_ssize_t i = scene.suspect
    if is_placed(scene, j, ALONGSIDE):
        return need_place(scene, j, ALONGSIDE)
    return cannot_lead(scene, i, j, False) and cannot_lead(scene, j, i, True) and cannot_lead(scene, i, j, True)


cdef inline bint is_blocked_by(Scene* scene, Py_ssize_t j, bint needed) noexcept nogil:
    """Whether j must be in place before the suspect can, and is not."""
    cdef Py_ssize_t i = scene.suspect
    if is_placed(scene, j, ALONGSIDE) and lags(scene, j, i, needed):
        return not needed or need_place(scene, j, ALONGSIDE)
    return cannot_lead(scene, j, i, False) and comes_before(scene, j, needed) and cannot_lead(scene, j, i, needed)


cdef inline bint is_blocked(Scene* scene) noexcept nogil:
    """By any one activity. It takes the one with the fewest premises, and of those the one that changed first."""
    cdef Py_ssize_t j, best = NO_SEAT, mark = scene.premise_count
    cdef int64_t price, least = 0
    for j in range(scene.count):
        if scene.witnesses[j].runs and j != scene.suspect and is_blocked_by(scene, j, False):
            is_blocked_by(scene, j, True)
            price, scene.premise_count = (<int64_t>(scene.premise_count - mark) << 32) + scene.witnesses[j].since, mark
            if best == NO_SEAT or price < least:
                best, least = j, price
    return best != NO_SEAT and is_blocked_by(scene, best, True) and need_to_run(scene, best)
