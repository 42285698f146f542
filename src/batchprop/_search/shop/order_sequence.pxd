"""A sequence of orders in a timetable, and a search for a better one within a window of it.

A change early in a sequence moves all that follows, for better or worse by chance. So the search judges only the orders
up to a little past the window, and the machine time that they take from the rest.
"""

from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcmp

from batchprop._core.basics.outcome cimport INTERRUPTED, Outcome
from batchprop._core.basics.times cimport Time
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.shop.layout cimport PricedActivity, PricedShop, draw, draw_share, price_at
from batchprop._search.shop.timetable cimport TimeSlot, Timetable, slot_of
from batchprop._search.shop.whole_orders cimport Routes, book_order, cancel_steps

cdef struct HeldOrder:
    int64_t order
    Time hold

cdef struct Score:
    double strain
    double price
    double work  # lengths and setups

# The orders from `first` until `last` may change. Those until `seen` are judged.
cdef struct Window:
    Py_ssize_t first
    Py_ssize_t last
    Py_ssize_t seen

cdef struct OrderSequence:
    Timetable table
    Routes routes
    const int64_t* first_step  # by order
    HeldOrder* booked
    Score* scores  # of the first so many
    Py_ssize_t count
    double longest_hold


cdef inline Outcome book_until(
    OrderSequence* sequence, const HeldOrder* wanted, Py_ssize_t kept, Py_ssize_t count, int64_t last_step
) noexcept nogil:
    """The first `kept` are known to be booked. UNANSWERED if the steps ran out."""
    cdef Py_ssize_t order
    cdef Outcome outcome
    while kept < min(sequence.count, count) and memcmp(&sequence.booked[kept], &wanted[kept], sizeof(HeldOrder)) == 0:
        kept += 1
    while sequence.count > kept:
        sequence.count -= 1
        order = sequence.booked[sequence.count].order
        cancel_steps(&sequence.table, &sequence.routes, sequence.first_step[order], sequence.first_step[order + 1])
    while sequence.count < count:
        if sequence.count > kept and sequence.table.shop.pulse.steps > last_step:
            return UNANSWERED
        order, sequence.routes.hold = wanted[sequence.count].order, wanted[sequence.count].hold
        outcome = book_order(
            &sequence.table, &sequence.routes, sequence.first_step[order], sequence.first_step[order + 1]
        )
        if outcome != FOUND:
            return outcome
        sequence.booked[sequence.count] = wanted[sequence.count]
        sequence.scores[sequence.count + 1] = score_with(sequence, sequence.scores[sequence.count], order)
        sequence.count += 1
    return FOUND


cdef inline Score score_with(const OrderSequence* sequence, Score score, Py_ssize_t order) noexcept nogil:
    """A guide only: all lateness counts, not just the greatest, and setups count by their time."""
    cdef const PricedShop* shop = sequence.table.shop
    cdef const PricedActivity* activity
    cdef const TimeSlot* slot
    cdef Py_ssize_t step, number
    for step in range(sequence.first_step[order], sequence.first_step[order + 1]):
        number = sequence.routes.steps[step].activity
        activity, slot = &shop.activities[number], slot_of(&sequence.table, number)
        if slot == NULL:
            score.price += activity.price_if_left_out
            continue
        score.strain += max(slot.start - activity.latest_start, slot.end - activity.deadline, 0)
        score.price += price_at(activity, slot.end) + <double>shop.price_of_lateness * max(slot.end - activity.due, 0)
        score.work += sequence.table.bookings[number].work
    return score


cdef inline double burden_of(const OrderSequence* sequence, double price_of_time) noexcept nogil:
    """Of what is booked. Machine time counts twice: that which is worked, and that until each machine is free."""
    cdef const Timetable* table = &sequence.table
    cdef Score score = sequence.scores[sequence.count]
    cdef Py_ssize_t machine
    for machine in range(table.shop.machine_count):
        if table.lanes[machine].count:
            score.work += table.slots[table.lanes[machine].slots[table.lanes[machine].count - 1]].end
    table.shop.pulse.steps += table.shop.machine_count
    return score.price + price_of_time * score.work


cdef inline Outcome improve_window(
    OrderSequence* sequence, HeldOrder* wanted, Window window, Py_ssize_t tries, double price_of_time
) noexcept nogil:
    """Moves one order at a time within the window, or changes its hold, and keeps that unless it is worse."""
    cdef Py_ssize_t first = window.first, last = window.seen
    cdef Outcome outcome = book_until(sequence, wanted, 0, last, INT64_MAX)
    if outcome != FOUND:
        return outcome
    cdef double burden = burden_of(sequence, price_of_time), strain = sequence.scores[last].strain, new
    cdef Py_ssize_t _, source, target
    cdef PricedShop* shop = sequence.table.shop
    cdef Time hold
    for _ in range(tries):
        source, target = first + draw(shop, window.last - first), first + draw(shop, window.last - first)
        hold = wanted[source].hold
        if sequence.longest_hold and draw(shop, 2):
            wanted[source].hold = 0 if draw(shop, 4) == 0 else <Time>(sequence.longest_hold * draw_share(shop))
            target = source if draw(shop, 2) else target
        move_order(wanted, source, target)
        outcome = book_until(sequence, wanted, first, last, INT64_MAX)
        if outcome == INTERRUPTED:
            return outcome
        new = burden_of(sequence, price_of_time)
        if outcome == FOUND and (
            new <= burden if sequence.scores[last].strain == strain else sequence.scores[last].strain < strain
        ):
            burden, strain = new, sequence.scores[last].strain
        else:
            move_order(wanted, target, source)
            wanted[source].hold = hold
    return FOUND


cdef inline void move_order(HeldOrder* orders, Py_ssize_t source, Py_ssize_t target) noexcept nogil:
    cdef Py_ssize_t step = 1 if target > source else -1
    cdef HeldOrder moved = orders[source]
    while source != target:
        orders[source] = orders[source + step]
        source += step
    orders[target] = moved
