"""The cheapest place for an activity in a rota: in a batch, or in one of its own. It makes nobody else late."""

from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport Time
from batchprop._search.parallel.rota cimport (
    Roster,
    Rota,
    Stint,
    deadline_in,
    edit_roster,
    end_after,
    first_to_end,
    open_stint,
    retime_roster,
    seat,
)
from batchprop._search.parameters cimport BLINK
from batchprop._search.shop.layout cimport (
    NONE,
    PricedActivity,
    PricedMachine,
    PricedMode,
    draw,
    prices_from,
    setups_from,
)

cdef struct Insertion:
    double price
    Py_ssize_t mode  # or NONE
    Py_ssize_t place
    bint joins


cdef inline bint insert_activity(Rota* rota, double price_of_delay, Py_ssize_t i) noexcept nogil:
    """Beside the objective, it counts the time by which it puts off a batch. Returns False if it has no place."""
    cdef Insertion best = Insertion(1e300, NONE, 0, False)
    cdef Py_ssize_t number
    for number in range(rota.shop.activities[i].first_mode, rota.shop.activities[i + 1].first_mode):
        scan_roster(rota, price_of_delay, number, &best)
    if best.mode == NONE:
        return False
    cdef Py_ssize_t machine = rota.shop.modes[best.mode].machine
    cdef Roster* roster = edit_roster(rota, machine)
    if not best.joins:
        open_stint(roster, best.place)
    seat(rota, &roster.stints[best.place], best.mode)
    retime_roster(rota, machine, best.place, best.place + (not best.joins))
    return True


cdef inline void scan_roster(Rota* rota, double price_of_delay, Py_ssize_t number, Insertion* best) noexcept nogil:
    cdef const PricedMode* mode = &rota.shop.modes[number]
    cdef const PricedActivity* activity = &rota.shop.activities[mode.activity]
    cdef const Roster* roster = &rota.rosters[mode.machine]
    cdef const Stint* stints = roster.stints
    cdef Time last_start = deadline_in(rota, activity) - mode.duration, first_end = activity.release + mode.duration
    cdef Py_ssize_t first = first_to_end(roster, activity.release)
    cdef double late
    while first > 1 and stints[first - 1].latest_end >= first_end:
        first -= 1
    cdef Py_ssize_t place = first
    while place <= roster.count and stints[place - 1].end <= last_start:
        late = activity.price_if_late * (max(stints[place - 1].end + mode.duration, first_end) > activity.due)
        if late > best.price:
            break
        if place < roster.count and stints[place].family == mode.family:
            try_joining(rota, price_of_delay, number, place, late, best)
        if late + rota.shop.price_of_length * mode.duration < best.price:
            try_opening(rota, price_of_delay, number, place, late, best)
        place += 1
    rota.shop.pulse.steps += 8 + 2 * (place - first)


cdef inline void try_joining(
    Rota* rota, double price_of_delay, Py_ssize_t number, Py_ssize_t place, double late, Insertion* best
) noexcept nogil:
    cdef const PricedMode* mode = &rota.shop.modes[number]
    cdef const PricedActivity* activity = &rota.shop.activities[mode.activity]
    cdef const PricedMachine* priced = &rota.shop.machines[mode.machine]
    cdef const Stint* stint = &rota.rosters[mode.machine].stints[place]
    cdef Time length = max(stint.length, mode.duration)
    if stint.load + mode.size > priced.capacity or length > min(stint.longest, activity.longest):
        return
    cdef double price = rota.shop.price_of_length * (length - stint.length)
    if price + late >= best.price:
        return
    cdef Time end = end_after(priced, (stint - 1).end, stint.setup, max(stint.release, activity.release), length)
    rota.shop.pulse.steps += 4
    if end <= min(stint.latest_end, deadline_in(rota, activity)):
        price += price_of_delay * (end - stint.end) + activity.price_if_late * (end > activity.due)
        consider_place(rota, Insertion(price, number, place, True), best)


cdef inline void try_opening(
    Rota* rota, double price_of_delay, Py_ssize_t number, Py_ssize_t place, double late, Insertion* best
) noexcept nogil:
    cdef const PricedMode* mode = &rota.shop.modes[number]
    cdef const PricedActivity* activity = &rota.shop.activities[mode.activity]
    cdef const PricedMachine* priced = &rota.shop.machines[mode.machine]
    cdef const Stint* after = &rota.rosters[mode.machine].stints[place]
    cdef const Stint* before = after - 1
    cdef const int64_t* prices = prices_from(priced, before.family)
    cdef bint is_last = place == rota.rosters[mode.machine].count
    cdef Time setup = setups_from(priced, before.family)[mode.family], setup_after = 0, next_end = 0
    cdef double price = prices[mode.family] + rota.shop.price_of_length * mode.duration
    if not is_last:
        setup_after = setups_from(priced, mode.family)[after.family]
        price += prices_from(priced, mode.family)[after.family] - prices[after.family]
        next_end = max(before.end + setup, activity.release) + mode.duration + setup_after + after.length
    if price + late >= best.price or (not is_last and next_end > after.latest_end):
        return
    cdef Time end = end_after(priced, before.end, setup, activity.release, mode.duration)
    cdef Time delay = setup + mode.duration
    if not is_last:
        next_end = end_after(priced, end, setup_after, after.release, after.length)
        delay = next_end - after.end
    rota.shop.pulse.steps += 8
    if end <= deadline_in(rota, activity) and (is_last or next_end <= after.latest_end):
        price += price_of_delay * delay + activity.price_if_late * (end > activity.due)
        consider_place(rota, Insertion(price, number, place, False), best)


cdef inline void consider_place(Rota* rota, Insertion found, Insertion* best) noexcept nogil:
    if found.price < best.price and draw(rota.shop, BLINK):
        best[0] = found
