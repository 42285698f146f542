"""Takes activities out of a rota, and lists those that are to be put in.

Each returns False if a deadline is then missed, since a batch that is gone may have shortened a setup.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._search.parallel.rota cimport (
    Roster,
    Rota,
    Stint,
    close_stint,
    edit_roster,
    empty_stint,
    first_to_end,
    place_of,
    retime_roster,
    seat,
    unseat,
)
from batchprop._search.parameters cimport (
    CLEARED_BATCHES,
    CLEARED_KIN,
    CLEARED_MACHINES,
    KIN_REACH,
    LOOKS_FOR_LATE,
    LOOKS_FOR_STRAIN,
)
from batchprop._search.shop.layout cimport NONE, PricedActivity, PricedShop, draw, draw_share

cdef struct Clearing:
    Rota* rota
    Keyed* waiting
    Py_ssize_t count
    int64_t* listed_in  # by activity: the round
    char* has_chance  # by activity: to be on time, and that matters
    Time since  # what has been cleared
    Time until

# Who leaves a stint: one member for sure, and of the others one in so many, or with 0 none.
cdef struct Leavers:
    Py_ssize_t member
    Py_ssize_t odds


cdef inline void list_waiting(Clearing* clearing, Py_ssize_t i) noexcept nogil:
    if clearing.listed_in[i] != clearing.rota.round:
        clearing.listed_in[i], clearing.waiting[clearing.count].item = clearing.rota.round, i
        clearing.count += 1


cdef inline bint could_gain(const Clearing* clearing, Py_ssize_t i) noexcept nogil:
    cdef const PricedActivity* activity = &clearing.rota.shop.activities[i]
    return clearing.has_chance[i] & (activity.release < clearing.until) & (activity.due > clearing.since)


cdef inline void list_absent(Clearing* clearing) noexcept nogil:
    cdef const Rota* rota = clearing.rota
    cdef Py_ssize_t i, count = rota.shop.count if rota.absent > clearing.count else 0
    for i in range(count):
        if (rota.members[i].mode == NONE) & (could_gain(clearing, i) | (not rota.punctual)):
            list_waiting(clearing, i)
    rota.shop.pulse.steps += count // 2


cdef inline bint thin_out_stints(
    Clearing* clearing, Py_ssize_t machine, Py_ssize_t first, Py_ssize_t count, Leavers leavers
) noexcept nogil:
    cdef Rota* rota = clearing.rota
    cdef Roster* roster = edit_roster(rota, machine)
    cdef Py_ssize_t _, member, following, mode, place = first
    cdef Stint* stint
    for _ in range(count):
        stint = &roster.stints[place]
        member = stint.first
        empty_stint(stint)
        while member != NONE:
            following, mode = rota.members[member].next, rota.members[member].mode
            unseat(rota, member)
            if member == leavers.member or (leavers.odds and draw(rota.shop, leavers.odds) == 0):
                list_waiting(clearing, member)
            else:
                seat(rota, stint, mode)
            member = following
            rota.shop.pulse.steps += 4
        if stint.first == NONE:
            close_stint(roster, place)
        else:
            place += 1
    retime_roster(rota, machine, first, place)
    return not roster.overdue


cdef inline Py_ssize_t draw_mode(PricedShop* shop, Py_ssize_t i) noexcept nogil:
    return shop.activities[i].first_mode + draw(shop, shop.activities[i + 1].first_mode - shop.activities[i].first_mode)


cdef inline bint clear_time(Clearing* clearing) noexcept nogil:
    """On some machines, the batches around a moment: in the window of an activity, or where it is."""
    cdef const Rota* rota = clearing.rota
    cdef PricedShop* shop = rota.shop
    cdef Py_ssize_t _, i = draw(shop, shop.count)
    for _ in range(LOOKS_FOR_STRAIN if rota.punctual else 0):
        i = i if clearing.has_chance[i] else <Py_ssize_t>draw(shop, shop.count)
    cdef Py_ssize_t machine = shop.modes[draw_mode(shop, i)].machine
    cdef Time time = shop.activities[i].release
    if clearing.has_chance[i] and (rota.punctual or draw(shop, 2)):
        time += <Time>(draw_share(shop) * (shop.activities[i].due - time))
    elif rota.members[i].mode != NONE:
        machine = shop.modes[rota.members[i].mode].machine
        time = rota.rosters[machine].stints[place_of(rota, i)].end
    for _ in range(1 + draw(shop, min(shop.machine_count, <Py_ssize_t>CLEARED_MACHINES))):
        if not clear_around(clearing, machine, time):
            return False
        machine = (machine + 1 + draw(shop, max(shop.machine_count - 1, 1))) % shop.machine_count
    return rota.punctual or recall_late(clearing)


cdef inline bint clear_around(Clearing* clearing, Py_ssize_t machine, Time time) noexcept nogil:
    cdef PricedShop* shop = clearing.rota.shop
    cdef const Roster* roster = &clearing.rota.rosters[machine]
    cdef Py_ssize_t count = min(1 + <Py_ssize_t>draw(shop, CLEARED_BATCHES), roster.count - 1)
    cdef Py_ssize_t first = first_to_end(roster, time) - <Py_ssize_t>draw(shop, count + 1)
    first = max(min(first, roster.count - count), 1)
    clearing.since = min(clearing.since, roster.stints[first - 1].end)
    cdef Time until = roster.stints[first + count].end if first + count < roster.count else UNBOUNDED
    clearing.until = max(clearing.until, until)
    return thin_out_stints(clearing, machine, first, count, Leavers(NONE, 1 if draw(shop, 4) else 2))


cdef inline bint recall_late(Clearing* clearing) noexcept nogil:
    cdef const Rota* rota = clearing.rota
    cdef Py_ssize_t _, i, machine, place
    for _ in range(min(rota.shop.count, <Py_ssize_t>LOOKS_FOR_LATE)):
        i = draw(rota.shop, rota.shop.count)
        if could_gain(clearing, i) and rota.members[i].mode != NONE:
            machine, place = rota.shop.modes[rota.members[i].mode].machine, place_of(rota, i)
            if rota.rosters[machine].stints[place].end > rota.shop.activities[i].due and not thin_out_stints(
                clearing, machine, place, 1, Leavers(i, 0)
            ):
                return False
    return True


cdef inline bint clear_kin(Clearing* clearing) noexcept nogil:
    """Some batches of one family, with activities of about one duration."""
    cdef const Rota* rota = clearing.rota
    cdef PricedShop* shop = rota.shop
    cdef Py_ssize_t _, i, rank, mode = draw(shop, shop.mode_count)
    for _ in range(2 + draw(shop, CLEARED_KIN)):
        i = shop.modes[mode].activity
        if rota.members[i].mode != NONE and not thin_out_stints(
            clearing, shop.modes[rota.members[i].mode].machine, place_of(rota, i), 1, Leavers(i, 1 + draw(shop, 2))
        ):
            return False
        mode, rank = draw_mode(shop, i), 1 + draw(shop, 1 + draw(shop, KIN_REACH))
        rank = shop.modes[mode].rank + (rank if draw(shop, 2) else -rank)
        if 0 <= rank < shop.mode_count and shop.modes[shop.by_length[rank]].family == shop.modes[mode].family:
            mode = shop.by_length[rank]
    return True
