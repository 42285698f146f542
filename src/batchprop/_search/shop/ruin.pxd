"""Chooses a few orders to take out of a timetable, and the sequence in which they are booked again."""

from libc.stdint cimport int64_t

from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport Time
from batchprop._search.parameters cimport MOST_RUINED
from batchprop._search.shop.layout cimport NONE, PricedShop, draw
from batchprop._search.shop.timetable cimport TimeSlot, Timetable, slot_of
from batchprop._search.shop.whole_orders cimport Order, OrderDraft

cdef enum:  # how they are chosen
    IN_A_ROW
    ON_MACHINES
    OF_A_FAMILY
    IN_TWO_PLACES
    TWO_ON_MACHINES
    RUIN_KINDS

cdef enum:  # and put in sequence
    SHAKEN
    SHUFFLED
    BY_URGENCY
    BY_FAMILY
    ONE_MOVED
    TWO_TRADED
    FIRST_AHEAD
    SEQUENCE_KINDS

cdef enum:
    KEYS_APART = 16

cdef struct Ruin:
    Keyed orders[MOST_RUINED]
    Py_ssize_t count

# The orders that a search is about for the moment, roughly by time.
cdef struct Focus:
    const int64_t* orders
    Py_ssize_t count
    const int64_t* marks  # by order: `mark` if it is one of them
    int64_t mark


cdef inline void ruin_order(Ruin* ruin, Py_ssize_t order) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(ruin.count):
        if ruin.orders[i].item == order:
            return
    ruin.orders[ruin.count], ruin.count = Keyed(0, order), ruin.count + 1


cdef inline void ruin_row(Ruin* ruin, PricedShop* shop, Focus focus, Py_ssize_t place, Py_ssize_t count) noexcept nogil:
    """So many orders of the focus around this place."""
    cdef Py_ssize_t i, first = max(min(place - <Py_ssize_t>draw(shop, count), focus.count - count), 0)
    ruin_order(ruin, focus.orders[place])
    for i in range(first, min(first + count, focus.count)):
        ruin_order(ruin, focus.orders[i])


cdef inline void ruin_string(
    Ruin* ruin, const OrderDraft* draft, Focus focus, Py_ssize_t order, Py_ssize_t wanted, bint kin
) noexcept nogil:
    """The orders beside a step of this one, until there are so many in all. With `kin`, only those of its family.

    A step with a fault is likelier.
    """
    cdef const Timetable* table = draft.table
    cdef Py_ssize_t first = draft.routes.orders[order].first_listed, last = draft.routes.orders[order + 1].first_listed
    cdef const TimeSlot* slot = slot_of(table, draft.routes.listed[first + draw(table.shop, last - first)])
    cdef const TimeSlot* other
    for first in range(first, last if table.faults else 0):
        other = slot_of(table, draft.routes.listed[first])
        slot = other if other != NULL and other.faults and draw(table.shop, 3) else slot
    ruin_order(ruin, order)
    if slot == NULL:
        return
    cdef Py_ssize_t member, family = slot.family, side = draw(table.shop, 2), passed = 0
    while ruin.count < wanted and slot.newest != NONE and passed < focus.count:
        member = slot.newest if slot.family == family or not kin else NONE
        while member != NONE and ruin.count < wanted:
            if focus.marks[draft.routes.steps[member].order] == focus.mark:
                ruin_order(ruin, draft.routes.steps[member].order)
            member = table.bookings[member].next
        slot, passed = &table.slots[slot.next[side]], passed + 1
    table.shop.pulse.steps += 2 * passed


cdef inline void choose_ruin(
    Ruin* ruin, const OrderDraft* draft, Focus focus, Py_ssize_t place, Py_ssize_t kind, Py_ssize_t wanted
) noexcept nogil:
    """The order at this place, and others up to so many."""
    cdef PricedShop* shop = draft.table.shop
    cdef Py_ssize_t half = 1 + draw(shop, max(wanted - 1, 1)), other = draw(shop, focus.count)
    ruin.count = 0
    if kind == IN_A_ROW:
        ruin_row(ruin, shop, focus, place, wanted)
    elif kind == IN_TWO_PLACES:
        ruin_row(ruin, shop, focus, place, half)
        ruin_row(ruin, shop, focus, other, max(wanted - half, 1))
    elif kind == TWO_ON_MACHINES:
        ruin_string(ruin, draft, focus, focus.orders[place], half, False)
        ruin_string(ruin, draft, focus, focus.orders[other], wanted, False)
    else:
        ruin_string(ruin, draft, focus, focus.orders[place], half + 1, kind == OF_A_FAMILY)
        ruin_string(ruin, draft, focus, ruin.orders[draw(shop, ruin.count)].item, wanted, kind == OF_A_FAMILY)


cdef inline Time time_of_order(const OrderDraft* draft, Py_ssize_t order, bint at_end) noexcept nogil:
    """The start of its first step, or of its last."""
    cdef Py_ssize_t activity = draft.routes.listed[draft.routes.orders[order + at_end].first_listed - at_end]
    cdef const TimeSlot* slot = slot_of(draft.table, activity)
    return draft.routes.orders[order].urgency if slot == NULL else slot.start


cdef inline void sequence_ruin(Ruin* ruin, const OrderDraft* draft, Py_ssize_t kind) noexcept nogil:
    """As they run or as they are due, and then changed."""
    cdef PricedShop* shop = draft.table.shop
    cdef const Order* listings = draft.routes.orders
    cdef Keyed* orders = ruin.orders
    cdef Keyed spare[MOST_RUINED]
    cdef Py_ssize_t i, j, first = orders[0].item, count = ruin.count
    cdef bint at_end = draw(shop, 2)
    for i in range(count):
        j = orders[i].item
        orders[i].key = listings[j].urgency if kind == BY_URGENCY else time_of_order(draft, j, at_end)
    repair(orders, count, spare)
    cdef Py_ssize_t places = count * count if kind == SHUFFLED else 3 if kind == SHAKEN else 0  # that each may slip
    if kind == BY_URGENCY or kind == BY_FAMILY:
        places = draw(shop, 3)
    for i in range(count):
        orders[i].key = KEYS_APART * i + draw(shop, KEYS_APART * places + 1)
        if kind == FIRST_AHEAD and orders[i].item == first:
            orders[i].key = <Time>(KEYS_APART * draw(shop, i + 1) * draw(shop, 2)) - 1
    i, j = draw(shop, count), draw(shop, count)
    if kind == ONE_MOVED:
        orders[i].key = orders[j].key + (1 if j > i else -1)
    elif kind == TWO_TRADED:
        orders[i].key, orders[j].key = orders[j].key, orders[i].key
    elif kind == BY_FAMILY:
        for i in range(count):
            for j in range(i):
                if listings[orders[j].item].family == listings[orders[i].item].family:
                    orders[i].key = orders[j].key
    repair(orders, count, spare)
    shop.pulse.steps += 16 * count
