"""The reason for `rules/composition.pxd`: one fits neither before, after nor inside a run of another family.

The suspect is that activity, or one of the run.
"""

from batchprop._core.basics.facts cimport DEADLINE, LATEST_START, RELEASE
from batchprop._core.basics.order cimport Keyed, first_from, repair
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, MAX_WORK, Time
from batchprop._core.machine.setups cimport Setups, gap
from batchprop._core.rules.reasons.sets cimport (
    MOST_SCANNED,
    Crowd,
    Lineups,
    due_by,
    is_last_with_deadline,
    line_up_until,
    load_for,
    need_releases,
    need_window,
    overflows,
    unload_crowd,
)
from batchprop._core.view.load cimport Load, add_work, ignore_repeats
from batchprop._core.view.scene cimport NO_SEAT, Scene, face, for_free, known, need_bound


cdef inline bint cannot_join_run(Scene* scene) noexcept nogil:
    if scene.setups.longest_gap == 0:
        return False
    face(scene, False)
    cdef Lineups all = line_up_until(scene, MAX_TIME + MAX_WORK)
    cdef Time least = LONG_AGO if scene.suspect == NO_SEAT else -known(scene, scene.suspect, DEADLINE)
    cdef Py_ssize_t rank
    cdef Crowd due
    for rank in range(first_from(all.by_deadline, all.count, least), all.count):
        if is_last_with_deadline(&all, rank):
            due = due_by(scene, &all, all.by_deadline[rank].key, scene.members + 4 * scene.count)
            if has_tight_prefix(scene, due):
                return True
    return False


cdef inline bint has_tight_prefix(Scene* scene, Crowd due) noexcept nogil:
    cdef Time works[MOST_SCANNED]
    cdef unsigned families[MOST_SCANNED]
    cdef const Setups* setups = scene.setups
    cdef Load load = load_for(scene, &due)
    cdef Py_ssize_t i, count = due.count
    cdef bint has_suspect = scene.suspect == NO_SEAT
    cdef Time dearest = 2 * setups.longest_gap
    ignore_repeats(&load)
    for i in range(count):
        add_work(&load, &scene.witnesses[due.members[i].item].seen)
        works[i], families[i] = load.work, load.families
    unload_crowd(scene, &due, &load, count)
    for i in range(count):
        has_suspect, due.count = has_suspect or due.members[i].item == scene.suspect, i + 1
        if setups.detour:
            dearest = setups.longest_detour[families[i]]
        if has_suspect and works[i] + dearest - due.members[i].key > due.limit:
            if has_outsider(scene, &due, works[i], families[i]):
                return True
    return False


cdef inline bint has_outsider(Scene* scene, const Crowd* due, Time work, unsigned families) noexcept nogil:
    cdef const Setups* setups = scene.setups
    cdef Py_ssize_t a, b, x, member, g, h, mark = scene.premise_count
    cdef Time detour
    for a in range(due.count):
        for b in range(due.count):
            x, member = due.members[a].item, due.members[b].item
            g, h = scene.witnesses[member].seen.family, scene.witnesses[x].seen.family
            if g == h or (scene.suspect != NO_SEAT and scene.suspect != x and scene.suspect != member):
                continue
            detour = gap(setups, g, h) + gap(setups, h, g)
            if setups.detour:
                detour = setups.detour[(families * setups.stride + g) * setups.stride + h]
            if work + detour - due.members[due.count - 1].key > due.limit:
                if cannot_follow_run(scene, due, g, x, False) and cannot_follow_run(scene, due, g, x, True):
                    return need_window(scene, due, work + detour)
                scene.premise_count = mark
    return False


cdef inline bint cannot_follow_run(
    Scene* scene, const Crowd* due, Py_ssize_t family, Py_ssize_t x, bint backward
) noexcept nogil:
    face(scene, backward)
    cdef Crowd run = Crowd(scene.members, 0, x, False, -known(scene, x, LATEST_START))
    cdef Py_ssize_t i, j
    for i in range(due.count):
        j = due.members[i].item
        run.members[run.count] = Keyed(-known(scene, j, RELEASE), j)
        run.count += scene.witnesses[j].seen.family == family
    repair(run.members, run.count, run.members + scene.count)
    cdef Time span = overflows(scene, &run)
    if span >= 0:
        need_bound(scene, x, LATEST_START, -need_releases(scene, &run, span, -for_free(scene, x, LATEST_START)))
    face(scene, False)
    return span >= 0
