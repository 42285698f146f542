"""What a timetable costs, and what guides the search besides.

The objective alone is a poor guide: most moves leave it as it is, and it knows nothing of the orders that are not
booked yet. So the search also pays for the time of the scarce machines, and for every end. It may miss deadlines and
have faults, at a price that rises for as long as an order does.
"""

from batchprop._core.basics.times cimport UNBOUNDED
from batchprop._search.parameters cimport MOST_FOR_EXCESS, MOST_FOR_STRAIN, NEARLY_IN_TIME, ORDER_CALMING, ORDER_NAGGING
from batchprop._search.shop.layout cimport PricedActivity, PricedShop, missed_by, price_at
from batchprop._search.shop.timetable cimport TimeSlot, Timetable, count_faults, last_slot, slot_of
from batchprop._search.shop.whole_orders cimport Order, OrderDraft

cdef struct GuidePrices:
    double strain
    double fault  # times that
    double excess  # beside the strain, of the time by which a step's lateness is over the aim
    double absence  # times the price of what is left out
    double end
    double scarce_end  # besides, by the step's share of the scarce machines
    double work  # on those
    double change  # of a step's machine
    double aim
    double now  # about the time of the orders at hand
    double long_miss  # which counts twice

cdef struct Guide:
    GuidePrices prices
    const double* scarcity  # by machine
    const double* shares  # by activity
    double* nagging  # by order: how many times its misses count

cdef struct Burden:
    double strain
    double excess
    double price  # by the objective, but for the lateness
    double changes  # of machine, from the initial plan
    double guide


cdef inline Burden no_burden() noexcept nogil:
    return Burden(0, 0, 0, 0, 0)


cdef inline void add_burden(Burden* burden, Burden other, int sign) noexcept nogil:
    burden.strain += sign * other.strain
    burden.excess += sign * other.excess
    burden.price += sign * other.price
    burden.changes += sign * other.changes
    burden.guide += sign * other.guide


cdef inline Burden burden_of_order(const OrderDraft* draft, const Guide* guide, Py_ssize_t order) noexcept nogil:
    cdef const PricedShop* shop = draft.table.shop
    cdef const Order* listing = &draft.routes.orders[order]
    cdef const GuidePrices* prices = &guide.prices
    cdef const PricedActivity* activity
    cdef const TimeSlot* slot
    cdef Burden burden = no_burden()
    cdef Py_ssize_t i, number
    cdef double miss, late, excess, is_change
    for i in range(listing.first_listed, (listing + 1).first_listed):
        number = draft.routes.listed[i]
        activity, slot = &shop.activities[number], slot_of(draft.table, number)
        if slot == NULL:
            burden.price += activity.price_if_left_out
            burden.guide += prices.absence * activity.price_if_left_out
            continue
        miss, late = missed_by(activity.latest_start, activity.deadline, slot.start, slot.end), slot.end - activity.due
        excess = max(late - prices.aim, 0) if shop.price_of_lateness else 0
        is_change = shop.modes[draft.table.bookings[number].mode].is_change
        add_burden(&burden, Burden(miss, excess, price_at(activity, slot.end), is_change, prices.change * is_change), 1)
        burden.guide += (prices.end + prices.scarce_end * guide.shares[number]) * (slot.end - prices.now)
        miss += prices.excess * excess
        if miss:
            burden.guide += prices.strain * guide.nagging[order] * miss * (1 + miss / prices.long_miss)
        if late > 0 and activity.price_if_late:  # nearly in time is better than nothing
            burden.guide -= NEARLY_IN_TIME * activity.price_if_late / (1 + 4 * late / prices.long_miss)
    shop.pulse.steps += 4 * ((listing + 1).first_listed - listing.first_listed)
    return burden


cdef inline Burden burden_of_machines(const Timetable* table, const Guide* guide) noexcept nogil:
    cdef Burden burden = no_burden()
    cdef Py_ssize_t machine
    cdef double makespan = -<double>UNBOUNDED
    cdef Py_ssize_t last
    for machine in range(table.shop.machine_count):
        last = last_slot(table, machine)
        makespan = makespan if last == machine else max(makespan, table.slots[last].end - guide.prices.now)
        burden.price += table.lanes[machine].price
        burden.guide += guide.prices.work * guide.scarcity[machine] * table.lanes[machine].work
    burden.price += table.shop.price_of_makespan * (makespan if table.spare_count < table.shop.count else 0)
    burden.strain = table.faults
    burden.guide += guide.prices.strain * guide.prices.fault * table.dread
    table.shop.pulse.steps += table.shop.machine_count
    return burden


cdef inline Burden misses_of_order(const OrderDraft* draft, const Guide* guide, Py_ssize_t order) noexcept nogil:
    """Its burden, with the faults of its slots. In a move those count for the machines, since neighbours share them."""
    cdef Burden burden = burden_of_order(draft, guide, order)
    cdef const Order* listing = &draft.routes.orders[order]
    cdef const TimeSlot* slot
    cdef Py_ssize_t i
    for i in range(listing.first_listed, (listing + 1).first_listed if draft.table.faults else 0):
        slot = slot_of(draft.table, draft.routes.listed[i])
        burden.strain += 0 if slot == NULL else slot.faults
    return burden


cdef inline void nag_order(const OrderDraft* draft, Guide* guide, Py_ssize_t order) noexcept nogil:
    cdef Burden burden = misses_of_order(draft, guide, order)
    cdef double* nagging = guide.nagging + order
    cdef Timetable* table = draft.table
    cdef Py_ssize_t i, number
    if burden.strain or burden.excess:
        nagging[0] = min(nagging[0] * ORDER_NAGGING, MOST_FOR_STRAIN if burden.strain else MOST_FOR_EXCESS)
    else:
        nagging[0] = max(nagging[0] * ORDER_CALMING, 1)
    for i in range(draft.routes.orders[order].first_listed, draft.routes.orders[order + table.shop.ruled].first_listed):
        number = draft.routes.listed[i]
        table.nagging[number] = nagging[0]
        if slot_of(table, number) != NULL and slot_of(table, number).faults:
            count_faults(table, table.shop.modes[table.bookings[number].mode].machine, table.bookings[number].slot)
