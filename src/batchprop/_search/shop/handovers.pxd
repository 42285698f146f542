"""A plan knows no tools. It gets a shop of its own instead, with a link for each *handover* between two holders."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from batchprop._core.basics.heap cimport Heap, pop_least, push_keyed
from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED
from batchprop._core.machine.specs cimport NeedSpec
from batchprop._core.store.store cimport Interval
from batchprop._search.shop.layout cimport NONE, Linked, PricedActivity, PricedShop, allocate, links_of
from batchprop._search.shop.plan_tables cimport Row

cdef struct Handover:
    int activity[2]  # by side

cdef struct Handovers:
    const PricedShop* given
    PricedShop shop
    PricedActivity* activities  # of that
    Linked* links[2]
    Handover* listed
    Py_ssize_t count
    Interval* times  # by activity: empty if it holds nothing
    Keyed* order  # of one tool's needs, and as much again
    Heap ending
    int64_t* unclaimed  # by need


cdef inline int allocate_handovers(Handovers* handovers, const PricedShop* shop, Py_ssize_t most, Pool* pool) except -1:
    cdef Py_ssize_t side
    handovers.given, handovers.shop = shop, shop[0]
    handovers.activities = <PricedActivity*>allocate(pool, shop.count + 1, sizeof(PricedActivity))
    memcpy(handovers.activities, shop.activities, (shop.count + 1) * sizeof(PricedActivity))
    handovers.shop.activities, handovers.shop.linked = handovers.activities, True
    for side in range(2):
        handovers.links[side] = <Linked*>allocate(
            pool, shop.activities[shop.count].first_link[side] + most, sizeof(Linked)
        )
        handovers.shop.links[side] = handovers.links[side]
    handovers.listed = <Handover*>allocate(pool, most, sizeof(Handover))
    handovers.times = <Interval*>allocate(pool, shop.count, sizeof(Interval))
    handovers.order = <Keyed*>allocate(pool, 2 * shop.count, sizeof(Keyed))
    handovers.ending.items = <Keyed*>allocate(pool, shop.count + 1, sizeof(Keyed))
    handovers.unclaimed = <int64_t*>allocate(pool, shop.need_count + 1, sizeof(int64_t))
    link_handovers(handovers)
    return 0


cdef inline void hand_over(Handovers* handovers, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    handovers.listed[handovers.count] = Handover([earlier, later])
    handovers.count += 1


cdef inline void link_handovers(Handovers* handovers) noexcept nogil:
    """Those that are listed take the place of the earlier ones."""
    cdef const PricedShop* given = handovers.given
    cdef PricedActivity* activities = handovers.activities
    cdef const Handover* handover
    cdef int64_t* first
    cdef Py_ssize_t side, i, own, total
    for side in range(2):
        for i in range(given.count + 1):
            activities[i].first_link[side] = 0
        for i in range(handovers.count):
            activities[handovers.listed[i].activity[1 - side]].first_link[side] += 1
        total = 0
        for i in range(given.count):  # each list is filled from its end
            own = links_of(given, side, i + 1) - links_of(given, side, i)
            total += activities[i].first_link[side]
            memcpy(handovers.links[side] + total, links_of(given, side, i), own * sizeof(Linked))
            activities[i].first_link[side], total = total, total + own
        activities[given.count].first_link[side] = total
        for i in range(handovers.count):
            handover = &handovers.listed[i]
            first = &activities[handover.activity[1 - side]].first_link[side]
            first[0] -= 1
            handovers.links[side][first[0]] = Linked(handover.activity[side], 0, UNBOUNDED)
    given.pulse.steps += 6 * (given.count + handovers.count)
    handovers.count = 0


cdef inline void note_times(Handovers* handovers, const Row* rows, Py_ssize_t count) noexcept nogil:
    cdef const PricedShop* shop = handovers.given
    cdef Py_ssize_t i
    for i in range(shop.count):
        handovers.times[i] = Interval(0, 0)
    for i in range(count):
        if shop.modes[rows[i].mode].duration:
            handovers.times[shop.modes[rows[i].mode].activity] = Interval(
                rows[i].start, max(rows[i].end, rows[i].start + shop.modes[rows[i].mode].duration)
            )


cdef inline Py_ssize_t sort_holders(Handovers* handovers, Py_ssize_t tool) noexcept nogil:
    """Its needs by their starts, into `order`. Returns their number."""
    cdef const PricedShop* shop = handovers.given
    cdef Interval times
    cdef Py_ssize_t i, count = 0
    for i in range(shop.first_by_tool[tool], shop.first_by_tool[tool + 1]):
        times = handovers.times[shop.needs[shop.by_tool[i]].activity]
        if times.start < times.end:
            handovers.order[count], count = Keyed(times.start, shop.by_tool[i]), count + 1
    repair(handovers.order, count, handovers.order + count)
    handovers.ending.count = 0
    shop.pulse.steps += 1 + 24 * count
    return count


cdef inline void chain_holders(Handovers* handovers, const Row* rows, Py_ssize_t count) noexcept nogil:
    """In the order of their starts, each takes what is free first. That is at most two handovers for each need."""
    cdef const PricedShop* shop = handovers.given
    cdef int64_t* unclaimed = handovers.unclaimed
    cdef const NeedSpec* need
    cdef Py_ssize_t tool, i, giver
    cdef int64_t wanted, taken
    note_times(handovers, rows, count)
    for tool in range(shop.tool_count):
        count, unclaimed[shop.need_count] = sort_holders(handovers, tool), shop.tool_counts[tool]
        push_keyed(&handovers.ending, Keyed(LONG_AGO, shop.need_count))
        for i in range(count):
            need = &shop.needs[handovers.order[i].item]
            wanted = unclaimed[handovers.order[i].item] = need.amount
            while wanted:
                giver = handovers.ending.items[0].item
                taken = min(wanted, unclaimed[giver])
                wanted, unclaimed[giver] = wanted - taken, unclaimed[giver] - taken
                if giver != shop.need_count:
                    hand_over(handovers, shop.needs[giver].activity, need.activity)
                if unclaimed[giver] == 0:
                    pop_least(&handovers.ending)
            push_keyed(&handovers.ending, Keyed(handovers.times[need.activity].end, handovers.order[i].item))
    link_handovers(handovers)


cdef inline Py_ssize_t first_overuse(Handovers* handovers, Py_ssize_t tool) noexcept nogil:
    """The need with which too many are held at the noted times, or NONE. `ending` then has all that hold some."""
    cdef const PricedShop* shop = handovers.given
    cdef Heap* ending = &handovers.ending
    cdef Py_ssize_t i, need
    cdef int64_t held = 0
    for i in range(sort_holders(handovers, tool)):
        while ending.count and ending.items[0].key <= handovers.order[i].key:
            held -= shop.needs[pop_least(ending).item].amount
        need = handovers.order[i].item
        held += shop.needs[need].amount
        push_keyed(ending, Keyed(handovers.times[shop.needs[need].activity].end, need))
        if held > shop.tool_counts[tool]:
            return need
    return NONE
