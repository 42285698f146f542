"""A *lot* is an order, and those of the waiting ones that it needs to fill its batches. They are booked together."""

from libc.stdint cimport int64_t

from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport FAILED, Outcome
from batchprop._core.basics.times cimport Time
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport (
    ADMISSION_CARE,
    FURTHEST_BACK,
    LOT_PUSHES,
    MOST_RUINED,
    SKIPPING,
    TRIES_IN_LOT,
    WAITING_ORDERS,
)
from batchprop._search.shop.faults cimport lack_of_load
from batchprop._search.shop.layout cimport NONE, PricedMachine, PricedMode, PricedShop, draw, draw_share, mode_on
from batchprop._search.shop.rebooking_moves cimport Rebooking, is_draft_in_order
from batchprop._search.shop.timetable cimport Reach, TimeSlot, point_at, slot_of
from batchprop._search.shop.whole_orders cimport OrderDraft, Taste, book_draft, cancel_steps, draft_order

cdef struct Lot:
    const int64_t* waiting
    Py_ssize_t waiting_count  # fewer than WAITING_ORDERS only if no more will come
    bint shaken  # it chooses by chance
    Py_ssize_t places[MOST_RUINED]  # of its orders among those
    Py_ssize_t count
    char taken[WAITING_ORDERS]  # by place: it is in the lot, or booked


cdef inline Outcome grow_lot(Rebooking* search, Lot* lot) noexcept nogil:
    """From its first order. It FAILED, and books none, unless it comes to add no fault."""
    cdef OrderDraft* draft = &search.draft
    cdef Time faults = search.table.faults
    cdef Py_ssize_t i, count = 0
    cdef Outcome outcome = FAILED
    while count < lot.count:
        count, outcome = lot.count, book_lot(search, lot)
        if outcome != FOUND:
            return outcome
        if search.table.faults <= faults and is_draft_in_order(draft):
            for i in range(draft.count):
                point_at(&search.table, draft.steps[i].activity)
            return FOUND
        for i in range(draft.count):
            if lot.count == count:
                seek_mates(draft, lot, draft.steps[i].activity)
        cancel_steps(draft, 0, draft.count)
    return FAILED


cdef inline Outcome book_lot(Rebooking* search, const Lot* lot) noexcept nogil:
    """Those that may wait longest go first."""
    cdef OrderDraft* draft = &search.draft
    cdef Keyed orders[2 * MOST_RUINED]
    cdef Py_ssize_t i
    for i in range(lot.count):
        orders[i] = Keyed(-draft.routes.orders[lot.waiting[lot.places[i]]].patience, lot.waiting[lot.places[i]])
        if lot.shaken:
            orders[i].key = <Time>(orders[i].key * (1 + draw_share(search.table.shop))) - draw(search.table.shop, 4)
    repair(orders, lot.count, orders + lot.count)
    draft.count, draft.reach = 0, Reach(FURTHEST_BACK, search.table.shop.count + 1)
    draft.taste = Taste(
        longest_push=0, setup_weight=1, noise=search.span * lot.shaken, inertia=0, loyalty=search.loyalty, delay=0,
        care=ADMISSION_CARE, most_pushes=LOT_PUSHES,
    )
    for i in range(lot.count):
        draft_order(draft, orders[i].item, False, False)
    return book_draft(draft, TRIES_IN_LOT * draft.count)


cdef inline void seek_mates(const OrderDraft* draft, Lot* lot, Py_ssize_t activity) noexcept nogil:
    """If its batch is too empty, the lot takes the next orders that fit, as long as that leaves enough for the rest."""
    cdef PricedShop* shop = draft.table.shop
    cdef const TimeSlot* slot = slot_of(draft.table, activity)
    if slot == NULL:
        return
    cdef const PricedMode* mode = &shop.modes[draft.table.bookings[activity].mode]
    cdef const PricedMachine* machine = &shop.machines[mode.machine]
    cdef int64_t sizes[WAITING_ORDERS]
    cdef Py_ssize_t place, kept = lot.count, count = lot.count
    cdef int64_t load = slot.load
    cdef bint is_sound = False
    if not lack_of_load(shop, machine, mode.family, load):
        return
    for place in range(lot.waiting_count):
        sizes[place] = 0 if lot.taken[place] else size_beside(draft, lot.waiting[place], mode)
    for place in range(lot.waiting_count):
        if 0 < sizes[place] <= machine.capacity - load and count < MOST_RUINED and (
            not lot.shaken or draw(shop, SKIPPING)
        ):
            lot.places[count], count, load, sizes[place] = place, count + 1, load + sizes[place], 0
            if lot.waiting_count == WAITING_ORDERS or not fills_batches(sizes, lot.waiting_count, machine, mode.family):
                kept = kept if is_sound else count
            elif not lack_of_load(shop, machine, mode.family, load):
                kept, is_sound = count, True
            if lot.shaken and (is_sound or lot.waiting_count == WAITING_ORDERS):
                if not lack_of_load(shop, machine, mode.family, load):
                    break
    for place in range(lot.count, kept):
        lot.taken[lot.places[place]] = True
    lot.count = kept


cdef inline int64_t size_beside(const OrderDraft* draft, Py_ssize_t order, const PricedMode* mode) noexcept nogil:
    """What the first step of the order that could share a batch with this mode brings along, or 0."""
    cdef const PricedShop* shop = draft.table.shop
    cdef Py_ssize_t i, activity, other, mate
    cdef int64_t size
    for i in range(draft.routes.orders[order].first_listed, draft.routes.orders[order + 1].first_listed):
        activity = draft.routes.listed[i]
        other = mode_on(shop, activity, mode.machine)
        shop.pulse.steps += 2
        if other != NONE and shop.modes[other].family == mode.family:
            size, mate = shop.modes[other].size, draft.routes.steps[activity].mate
            while mate != activity and size <= shop.machines[mode.machine].capacity:
                size, mate = size + shop.modes[shop.activities[mate].first_mode].size, draft.routes.steps[mate].mate
            return size
    return 0


cdef inline bint fills_batches(
    const int64_t* sizes, Py_ssize_t count, const PricedMachine* machine, Py_ssize_t family
) noexcept nogil:
    """Whether the sizes, in their order, can be cut into batches that are full enough."""
    cdef char can_cut[WAITING_ORDERS + 1]
    cdef Py_ssize_t i, j
    cdef int64_t load
    can_cut[count] = True
    for i in range(count - 1, -1, -1):
        can_cut[i], load, j = sizes[i] == 0 and can_cut[i + 1], 0, i
        while sizes[i] and j < count and load + sizes[j] <= machine.capacity and not can_cut[i]:
            load, j = load + sizes[j], j + 1
            can_cut[i] = load >= machine.min_load[family] and can_cut[j]
    return can_cut[0]
