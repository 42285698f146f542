"""Under batch rules the next order cannot always come in: it may have to wait for another family, or for mates.

So the first of the waiting orders comes in whose lot adds no fault. If none can, it takes back the last few and tries
them in another way.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.outcome cimport FAILED, Outcome
from batchprop._core.basics.pulse cimport Pulse
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport (
    ADMISSION_STEPS,
    LOTS_TRIED,
    RETREAT_REACH,
    RETREAT_STEPS,
    RETREATS,
    RETREATS_AGAIN,
    SKIPPING,
    TRIES_PER_FAMILY,
    WAITING_ORDERS,
)
from batchprop._search.shop.layout cimport draw
from batchprop._search.shop.lots cimport Lot, grow_lot
from batchprop._search.shop.rebooking_moves cimport Rebooking, add_order
from batchprop._search.shop.timetable cimport slot_of
from batchprop._search.shop.whole_orders cimport OrderDraft, cancel_steps, draft_order

cdef struct Admission:
    int64_t* orders  # those before `place` are booked, and so are the mates that follow them
    Py_ssize_t count
    Py_ssize_t place
    Py_ssize_t floor  # behind which it does not go back
    Py_ssize_t furthest  # place at which it has failed
    Py_ssize_t failures  # about there
    Py_ssize_t shaken_until  # this place
    char* leads  # by place: it is the first of a lot that this admission has booked
    int64_t* marks  # by order: `mark` if it has booked it
    int64_t mark


cdef inline Outcome admit(Rebooking* search, Admission* admission, Py_ssize_t last) noexcept nogil:
    """Up to this place. Where nothing helps, an order comes in with its faults."""
    cdef Outcome outcome = FOUND
    cdef const Pulse* pulse = search.table.shop.pulse
    cdef int64_t before, first_step = pulse.steps
    cdef bint has_time
    while admission.place < last and outcome == FOUND:
        admission.leads[admission.place] = not is_booked(&search.draft, admission.orders[admission.place])
        before = pulse.steps
        has_time = before - first_step < ADMISSION_STEPS * (max(admission.place, admission.furthest) + WAITING_ORDERS)
        if admission.leads[admission.place]:
            outcome = admit_lot(search, admission) if has_time else FAILED
        admission.failures += (pulse.steps - before) // RETREAT_STEPS if outcome == FAILED else 0
        if outcome == FAILED and has_time and admission.failures < RETREATS and admission.place > admission.floor:
            outcome = FOUND
            go_back(&search.draft, admission)
            continue
        if outcome == FAILED:
            outcome = add_order(search, admission.orders[admission.place])
            admission.floor = admission.place + 1
            admission.failures = min(admission.failures, RETREATS - RETREATS_AGAIN)
        admission.place += outcome == FOUND
        if admission.place > admission.furthest + RETREAT_REACH:
            admission.failures = 0
    return outcome


cdef inline bint is_booked(const OrderDraft* draft, Py_ssize_t order) noexcept nogil:
    return slot_of(draft.table, draft.routes.listed[draft.routes.orders[order].first_listed]) != NULL


cdef inline bint are_kin(const OrderDraft* draft, Py_ssize_t order, Py_ssize_t other) noexcept nogil:
    return draft.routes.orders[order].family == draft.routes.orders[other].family


cdef inline Outcome admit_lot(Rebooking* search, Admission* admission) noexcept nogil:
    """It moves the lot that it books to the front of the waiting orders."""
    cdef OrderDraft* draft = &search.draft
    cdef bint shaken = admission.place < admission.shaken_until
    cdef Py_ssize_t i, place, attempt
    cdef Outcome outcome
    cdef Lot lot
    lot.waiting = admission.orders + admission.place
    lot.waiting_count = min(admission.count - admission.place, WAITING_ORDERS)
    for place in range(lot.waiting_count):
        if is_booked(draft, lot.waiting[place]) or kin_ahead(draft, lot.waiting, place) >= TRIES_PER_FAMILY:
            continue
        if shaken and place == 0 and lot.waiting_count > 1 and draw(draft.table.shop, SKIPPING) == 0:
            continue
        for attempt in range(LOTS_TRIED if draft.table.shop.has_least_loads else 1):
            lot.places[0], lot.count, lot.shaken = place, 1, shaken or attempt > 0
            for i in range(lot.waiting_count if draft.table.shop.has_least_loads else 0):
                lot.taken[i] = i == place or is_booked(draft, lot.waiting[i])
            outcome = grow_lot(search, &lot)
            if outcome == FOUND:
                bring_forward(admission, &lot)
            if outcome != FAILED:
                return outcome
            if lot.count == 1 and not lot.shaken:
                break
    return FAILED


cdef inline Py_ssize_t kin_ahead(const OrderDraft* draft, const int64_t* waiting, Py_ssize_t place) noexcept nogil:
    cdef Py_ssize_t i, count = 0
    for i in range(place):
        count += are_kin(draft, waiting[i], waiting[place])
    draft.table.shop.pulse.steps += place >> 1
    return count


cdef inline void bring_forward(Admission* admission, Lot* lot) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(lot.count):
        admission.marks[lot.waiting[lot.places[i]]] = admission.mark
        move_up(admission.orders + admission.place, lot.places[i], i)
        for j in range(i + 1, lot.count):
            lot.places[j] += lot.places[j] < lot.places[i]


cdef inline void move_up(int64_t* orders, Py_ssize_t place, Py_ssize_t earlier) noexcept nogil:
    for place in range(place, earlier, -1):
        orders[place - 1], orders[place] = orders[place], orders[place - 1]


cdef inline void go_back(OrderDraft* draft, Admission* admission) noexcept nogil:
    """By a few lots, which it then shakes. Or to the last of the first waiting order's family, which others join."""
    cdef int64_t* orders = admission.orders
    cdef Py_ssize_t i, place = admission.place, back = place - 1, joining = 0
    admission.failures, admission.furthest = admission.failures + 1, max(admission.furthest, place)
    while back >= admission.floor and not are_kin(draft, orders[back], orders[place]):
        back -= 1
    if back >= admission.floor and draw(draft.table.shop, 2):
        joining = 1 + draw(draft.table.shop, 1 + draw(draft.table.shop, WAITING_ORDERS))
    else:
        back = max(place - 1 - <Py_ssize_t>draw(draft.table.shop, 2 + admission.failures // 2), admission.floor)
    admission.place, admission.shaken_until = back, back + 1 if joining else place
    while admission.place > admission.floor and not admission.leads[admission.place]:
        admission.place -= 1
    for i in range(place - 1, admission.place - 1, -1):
        if admission.marks[orders[i]] == admission.mark:
            draft.count = 0
            draft_order(draft, orders[i], False, False)
            cancel_steps(draft, 0, draft.count)
    for i in range(place, min(place + WAITING_ORDERS, admission.count)):
        if joining and are_kin(draft, orders[back], orders[i]):
            back, joining = back + 1, joining - 1
            move_up(orders, i, back)
    draft.table.shop.pulse.steps += WAITING_ORDERS + 4 * (place - admission.place)
