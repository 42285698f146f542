"""The batches of each machine in an array, with their earliest ends and the latest that make nobody late.

So it takes constant time to tell whether an activity fits somewhere. One round of changes can be undone.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove

from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, UNBOUNDED, Time
from batchprop._core.machine.calendar cimport batch_end, earliest_batch, latest_batch, latest_end_before
from batchprop._search.shop.layout cimport (
    NONE,
    PricedActivity,
    PricedMachine,
    PricedMode,
    PricedShop,
    allocate,
    prices_from,
    setups_from,
)

cdef struct Stint:
    Time end
    Time latest_end
    Time length
    Time release
    Time longest
    Time deadline
    Time kept_due  # the first due date of a member that it keeps
    Time missed_due  # and the last that it misses
    int64_t load
    int64_t price_of_late
    int64_t price  # in all
    Time setup
    int first  # member
    int family

# The first stint is the origin.
cdef struct Roster:
    Stint* stints
    Py_ssize_t count
    int64_t price
    Py_ssize_t overdue  # stints that miss a deadline
    int64_t saved_in

cdef struct Membership:
    int mode  # or NONE
    int next

cdef struct Rota:
    PricedShop* shop
    Roster* rosters
    Membership* members
    bint punctual  # due dates count as deadlines, and who would be late stays out
    int64_t price_of_absent  # then
    Py_ssize_t absent
    int64_t round
    Roster* saved_rosters
    Membership* saved_members
    int64_t saved_price_of_absent
    Py_ssize_t saved_absent


cdef inline int allocate_rota(Rota* rota, PricedShop* shop, Pool* pool) except -1:
    cdef Py_ssize_t i
    rota.shop = shop
    rota.rosters = <Roster*>allocate(pool, 2 * shop.machine_count, sizeof(Roster))
    rota.members = <Membership*>allocate(pool, 2 * shop.count, sizeof(Membership))
    rota.saved_rosters, rota.saved_members = rota.rosters + shop.machine_count, rota.members + shop.count
    for i in range(shop.mode_count):
        rota.rosters[shop.modes[i].machine].count += 1
    for i in range(shop.machine_count):
        rota.rosters[i].stints = <Stint*>allocate(pool, rota.rosters[i].count + 1, sizeof(Stint))
        rota.saved_rosters[i].stints = <Stint*>allocate(pool, rota.rosters[i].count + 1, sizeof(Stint))
    return 0


cdef inline void clear_rota(Rota* rota, bint punctual) noexcept nogil:
    cdef Py_ssize_t i
    rota.punctual, rota.absent, rota.price_of_absent = punctual, rota.shop.count, 0
    for i in range(rota.shop.count):
        rota.members[i] = Membership(NONE, NONE)
        rota.price_of_absent += rota.shop.activities[i].price_if_late
    for i in range(rota.shop.machine_count):
        rota.rosters[i] = Roster(rota.rosters[i].stints, 1, 0, 0, rota.round)
        rota.rosters[i].stints[0].end, rota.rosters[i].stints[0].family = rota.shop.machines[i].origin, NONE


cdef inline void begin_round(Rota* rota) noexcept nogil:
    rota.round += 1
    rota.saved_price_of_absent, rota.saved_absent = rota.price_of_absent, rota.absent
    memcpy(rota.saved_members, rota.members, rota.shop.count * sizeof(Membership))
    rota.shop.pulse.steps += rota.shop.count // 32 + rota.shop.machine_count


cdef inline void undo_round(Rota* rota) noexcept nogil:
    cdef Py_ssize_t i
    rota.price_of_absent, rota.absent = rota.saved_price_of_absent, rota.saved_absent
    rota.members, rota.saved_members = rota.saved_members, rota.members
    for i in range(rota.shop.machine_count):
        if rota.rosters[i].saved_in == rota.round:
            rota.rosters[i], rota.saved_rosters[i] = rota.saved_rosters[i], rota.rosters[i]


cdef inline Roster* edit_roster(Rota* rota, Py_ssize_t machine) noexcept nogil:
    cdef Roster* roster = &rota.rosters[machine]
    cdef Stint* copies = rota.saved_rosters[machine].stints
    if roster.saved_in != rota.round:
        rota.saved_rosters[machine], roster.saved_in = roster[0], rota.round
        rota.saved_rosters[machine].stints = <Stint*>memcpy(copies, roster.stints, roster.count * sizeof(Stint))
        rota.shop.pulse.steps += roster.count // 2
    return roster


cdef inline Time deadline_in(const Rota* rota, const PricedActivity* activity) noexcept nogil:
    cdef Time deadline = min(activity.deadline, rota.shop.horizon)
    return min(deadline, activity.due) if rota.punctual else deadline


cdef inline void empty_stint(Stint* stint) noexcept nogil:
    stint.first, stint.load, stint.length, stint.release = NONE, 0, 0, -MAX_TIME
    stint.longest = stint.deadline = UNBOUNDED


cdef inline void open_stint(Roster* roster, Py_ssize_t place) noexcept nogil:
    memmove(roster.stints + place + 1, roster.stints + place, (roster.count - place) * sizeof(Stint))
    roster.count += 1
    empty_stint(&roster.stints[place])
    roster.stints[place].price = 0
    roster.stints[place].end = roster.stints[place].latest_end = LONG_AGO


cdef inline void close_stint(Roster* roster, Py_ssize_t place) noexcept nogil:
    roster.price, roster.count = roster.price - roster.stints[place].price, roster.count - 1
    memmove(roster.stints + place, roster.stints + place + 1, (roster.count - place) * sizeof(Stint))


cdef inline void seat(Rota* rota, Stint* stint, Py_ssize_t number) noexcept nogil:
    """One that is absent, by its mode. `retime_roster` must follow."""
    cdef const PricedMode* mode = &rota.shop.modes[number]
    cdef const PricedActivity* activity = &rota.shop.activities[mode.activity]
    rota.members[mode.activity], stint.first = Membership(number, stint.first), mode.activity
    rota.absent, rota.price_of_absent = rota.absent - 1, rota.price_of_absent - activity.price_if_late
    stint.family, stint.load, stint.length = mode.family, stint.load + mode.size, max(stint.length, mode.duration)
    stint.release, stint.longest = max(stint.release, activity.release), min(stint.longest, activity.longest)
    stint.deadline, stint.kept_due = min(stint.deadline, deadline_in(rota, activity)), LONG_AGO


cdef inline void unseat(Rota* rota, Py_ssize_t activity) noexcept nogil:
    """Its stint is to be emptied."""
    rota.members[activity].mode = NONE
    rota.absent += 1
    rota.price_of_absent += rota.shop.activities[activity].price_if_late


cdef inline void sort_out_late(Rota* rota, Stint* stint) noexcept nogil:
    cdef Py_ssize_t member = stint.first
    cdef const PricedActivity* activity
    stint.kept_due, stint.missed_due, stint.price_of_late = UNBOUNDED, LONG_AGO, 0
    while member != NONE:
        activity, member = &rota.shop.activities[member], rota.members[member].next
        if activity.due < stint.end:
            stint.missed_due = max(stint.missed_due, activity.due)
            stint.price_of_late += activity.price_if_late
        elif activity.price_if_late:
            stint.kept_due = min(stint.kept_due, activity.due)
        rota.shop.pulse.steps += 2


cdef inline Time end_after(
    const PricedMachine* priced, Time free, Time setup, Time release, Time length
) noexcept nogil:
    return batch_end(priced.calendar, earliest_batch(priced.calendar, free, setup, release, length), length)


cdef inline void retime_roster(Rota* rota, Py_ssize_t machine, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    """The stints from `first` to `last` have changed, or have another before them."""
    cdef const PricedMachine* priced = &rota.shop.machines[machine]
    cdef Roster* roster = &rota.rosters[machine]
    cdef Stint* stint
    cdef Py_ssize_t place = first
    cdef Time end
    cdef int64_t price
    cdef bint moved = True
    while place < roster.count and (moved or place <= last):
        stint = &roster.stints[place]
        stint.setup = setups_from(priced, (stint - 1).family)[stint.family]
        end = end_after(priced, (stint - 1).end, stint.setup, stint.release, stint.length)
        moved, stint.end, place = end != stint.end, end, place + 1
        roster.overdue += end > stint.deadline
        if not stint.missed_due < end <= stint.kept_due:
            sort_out_late(rota, stint)
        price = prices_from(priced, (stint - 1).family)[stint.family] + rota.shop.price_of_length * stint.length
        roster.price += price + stint.price_of_late - stint.price
        stint.price = price + stint.price_of_late
    rota.shop.pulse.steps += 3 * (place - first)
    if not roster.overdue:
        find_latest_ends(rota, machine, first - 1, place - 1)


cdef inline void find_latest_ends(Rota* rota, Py_ssize_t machine, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    cdef const PricedMachine* priced = &rota.shop.machines[machine]
    cdef Roster* roster = &rota.rosters[machine]
    cdef Stint* stint
    cdef Py_ssize_t place = last
    cdef Time latest, start
    cdef bint moved = True
    while place > 0 and (moved or place >= first):
        stint = &roster.stints[place]
        latest = min(stint.deadline, stint.kept_due)
        if place + 1 < roster.count:
            start = latest_batch(priced.calendar, UNBOUNDED, stint[1].latest_end, stint[1].setup, stint[1].length)
            latest = min(latest, latest_end_before(priced.calendar, start, stint[1].setup))
        moved, stint.latest_end, place = latest != stint.latest_end, latest, place - 1
    rota.shop.pulse.steps += 3 * (last - place)


cdef inline Py_ssize_t place_of(const Rota* rota, Py_ssize_t activity) noexcept nogil:
    """Of one that is present, on its machine."""
    cdef const PricedMode* mode = &rota.shop.modes[rota.members[activity].mode]
    cdef const Stint* stints = rota.rosters[mode.machine].stints
    cdef Py_ssize_t member = NONE, place = 0
    while member != activity:
        place += 1
        if stints[place].family == mode.family and stints[place].length >= mode.duration:
            member = stints[place].first
        while member != NONE and member != activity:
            member = rota.members[member].next
    rota.shop.pulse.steps += 2 * place
    return place


cdef inline Py_ssize_t first_to_end(const Roster* roster, Time time) noexcept nogil:
    """The first stint after the origin that ends at this time or later, or their number."""
    cdef Py_ssize_t middle, low = 1, high = roster.count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if roster.stints[middle].end < time else (low, middle)
    return low
