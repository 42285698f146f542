"""What the reasons about sets share: a list of candidates by falling release, and the time that a set of them takes."""

from libc.string cimport memmove

from batchprop._core.basics.facts cimport DEADLINE, RELEASE
from batchprop._core.basics.order cimport Keyed, first_from, repair
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.machine.batches cimport no_batches
from batchprop._core.view.load cimport Load, add, end_with, new_load, setup_time
from batchprop._core.view.scene cimport NO_SEAT, Scene, for_free, known, need_bound, need_to_run, share_of_first
from batchprop._core.view.setup_bound cimport ANY_FAMILY

cdef enum:
    MOST_SCANNED = 256  # candidates for one deadline
    MOST_THINNED = 24  # members; leaving out each of more would cost more than it saves

# The activities that run, in two orders.
cdef struct Lineups:
    Keyed* by_release  # falling
    Keyed* by_deadline  # rising
    Py_ssize_t count

# Some of the candidates, and the batch that they lead up to.
cdef struct Crowd:
    Keyed* members  # with their negated releases
    Py_ssize_t count
    Py_ssize_t last  # the seat of that batch, or NO_SEAT
    bint may_join  # members can be in that batch, which then counts too
    Time limit  # by when all that must be done


cdef inline Load load_for(Scene* scene, const Crowd* crowd) noexcept nogil:
    if crowd.last == NO_SEAT:
        return new_load(scene.loads, scene.setups, ANY_FAMILY)
    cdef Load load = new_load(scene.loads, scene.setups, scene.witnesses[crowd.last].seen.family)
    if crowd.may_join:
        end_with(&load, &scene.witnesses[crowd.last].seen, False)
    return load


cdef inline void unload_crowd(Scene* scene, const Crowd* crowd, Load* load, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        load.batches[scene.witnesses[crowd.members[i].item].seen.family] = no_batches()
    if crowd.last != NO_SEAT:
        load.batches[scene.witnesses[crowd.last].seen.family] = no_batches()
    scene.pulse.steps += count


cdef inline Py_ssize_t first_overflow(Scene* scene, const Crowd* crowd, Py_ssize_t left_out, Time* span) noexcept nogil:
    """The length of the shortest prefix that passes the limit, or 0. `span` becomes the time that it takes."""
    cdef Load load = load_for(scene, crowd)
    cdef Py_ssize_t i, found = 0
    for i in range(crowd.count):
        if i != left_out:
            add(&load, &scene.witnesses[crowd.members[i].item].seen)
            if load.work + setup_time(&load) - crowd.members[i].key > crowd.limit:
                found, span[0] = i + 1, load.work + setup_time(&load)
                break
    unload_crowd(scene, crowd, &load, found or crowd.count)
    return found


cdef inline Time overflows(Scene* scene, Crowd* crowd) noexcept nogil:
    """Cuts it down to members that pass the limit together, and returns the time that they take. Else -1."""
    cdef Time span = -1
    cdef Py_ssize_t i = 0, found = first_overflow(scene, crowd, NO_SEAT, &span)
    crowd.count = found
    while i < crowd.count - 1 and crowd.count <= MOST_THINNED:
        found = first_overflow(scene, crowd, i, &span)
        if found:
            crowd.count = found - (found > i)
            memmove(crowd.members + i, crowd.members + i + 1, max(crowd.count - i, 0) * sizeof(Keyed))
        else:
            i += 1
    return span


cdef inline Time least_free(const Scene* scene, const Crowd* crowd, int side) noexcept nogil:
    cdef Time least = -LONG_AGO
    cdef Py_ssize_t i
    for i in range(crowd.count):
        least = min(least, for_free(scene, crowd.members[i].item, side))
    return least


cdef inline Time need_releases(Scene* scene, const Crowd* crowd, Time span, Time free_limit) noexcept nogil:
    """That the members run, and are released late enough. Returns the latest limit that this passes."""
    cdef Time release = share_of_first(
        -crowd.members[crowd.count - 1].key, least_free(scene, crowd, RELEASE), -crowd.limit, -free_limit, 1 - span
    )
    cdef Py_ssize_t i
    for i in range(crowd.count):
        need_to_run(scene, crowd.members[i].item)
        need_bound(scene, crowd.members[i].item, RELEASE, release)
    return release + span - 1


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


cdef inline Crowd due_by(const Scene* scene, const Lineups* all, Time limit, Keyed* room) noexcept nogil:
    cdef Crowd crowd = Crowd(room, 0, NO_SEAT, False, limit)
    cdef Py_ssize_t rank = first_from(all.by_release, all.count, -limit)
    while rank < all.count and crowd.count < MOST_SCANNED:
        crowd.members[crowd.count] = all.by_release[rank]
        crowd.count += -known(scene, all.by_release[rank].item, DEADLINE) <= limit
        rank += 1
    return crowd


cdef inline bint need_window(Scene* scene, const Crowd* crowd, Time span) noexcept nogil:
    """That the members run within less than this time."""
    cdef Time limit = need_releases(scene, crowd, span, -least_free(scene, crowd, DEADLINE))
    cdef Py_ssize_t i
    for i in range(crowd.count):
        need_bound(scene, crowd.members[i].item, DEADLINE, -limit)
    return True
