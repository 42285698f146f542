"""The sequence of one unary machine that is never idle, and the exchange of two of its stretches.

All that lies between two cuts moves by the same time. The prices of the ends are convex, so their slopes give a bound
on what that costs, in constant time. Few exchanges pass it.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from batchprop._core.basics.times cimport Time
from batchprop._search.shop.layout cimport PricedActivity, PricedShop, price_at, prices_from, setups_from

cdef struct ChainLink:
    Time start
    Time end
    Time due
    int64_t price_of_tardiness
    int64_t slopes  # these three are sums over all before it
    int64_t slopes_of_late
    int64_t tardiness  # its price
    const Time* setups_after
    const int64_t* prices_after
    Py_ssize_t family
    Py_ssize_t activity

# Place 0 is the origin, which has the number of activities as its own. After the last activity comes an empty place.
cdef struct ActivityChain:
    PricedShop* shop
    ChainLink* links
    ChainLink* spare
    int* places  # by activity
    int64_t objective

# The first and the last of the three stretches between these cuts trade places. The middle one may be empty.
cdef struct Exchange:
    Py_ssize_t cuts[4]  # each is just before this place
    Time shifts[4]  # of each stretch, and of all after them
    int64_t rise  # but for the tardiness


cdef inline void time_chain(ActivityChain* chain, Py_ssize_t first) noexcept nogil:
    cdef ChainLink* link
    cdef Py_ssize_t place
    for place in range(first, chain.shop.count + 1):
        link = &chain.links[place]
        chain.places[link.activity], link.start = place, (link - 1).end + (link - 1).setups_after[link.family]
        link.end = link.start + chain.shop.modes[link.activity].duration
        link[1].slopes = link.slopes + chain.shop.activities[link.activity].price_of_end
        link[1].slopes_of_late = link.slopes_of_late + (link.price_of_tardiness if link.end > link.due else 0)
        link[1].tardiness = link.tardiness + link.price_of_tardiness * max(link.end - link.due, 0)
    chain.shop.pulse.steps += 2 * (chain.shop.count - first)


cdef inline void start_chain(ActivityChain* chain, const int64_t* order) noexcept nogil:
    cdef const PricedShop* shop = chain.shop
    cdef const PricedActivity* activity
    cdef ChainLink* link
    cdef Py_ssize_t place
    for place in range(1, shop.count + 1):
        link, activity = &chain.links[place], &shop.activities[order[place - 1]]
        link.activity, link.family = order[place - 1], shop.modes[order[place - 1]].family
        link.due, link.price_of_tardiness = activity.due, activity.price_of_tardiness
        link.setups_after = setups_from(shop.machines, link.family)
        link.prices_after = prices_from(shop.machines, link.family)
    time_chain(chain, 1)
    chain.objective = 0
    for place in range(1, shop.count + 1):
        link = &chain.links[place]
        chain.objective += price_at(&shop.activities[link.activity], link.end) + (link - 1).prices_after[link.family]
        chain.objective += shop.price_of_length * (link.end - link.start)


cdef inline Time added_setup(const ActivityChain* chain, Py_ssize_t cut, Py_ssize_t other) noexcept nogil:
    """To what comes after the other cut, if it follows what comes before this one."""
    cdef const ChainLink* link = &chain.links[other]
    if other > chain.shop.count:
        return 0
    return chain.links[cut - 1].setups_after[link.family] - (link.start - (link - 1).end)


cdef inline Time hitch(
    const ChainLink* links, Exchange* move, Py_ssize_t cut, Time shift, Py_ssize_t other
) noexcept nogil:
    """The same with the price. It takes the shift before the cut, and returns that after the other."""
    cdef const ChainLink* link = &links[other]
    move.rise += links[cut - 1].prices_after[link.family] - (link - 1).prices_after[link.family]
    return shift + links[cut - 1].end + links[cut - 1].setups_after[link.family] - link.start


cdef inline int64_t least_rise(const ActivityChain* chain, Exchange* move) noexcept nogil:
    """It fills in the rest of the move."""
    cdef const ChainLink* links = chain.links
    cdef const Py_ssize_t* cuts = move.cuts
    cdef Py_ssize_t i, stop, end = chain.shop.count + 1
    cdef bint has_middle = cuts[1] < cuts[2]
    cdef int64_t late = 0
    move.rise = 0
    move.shifts[2] = hitch(links, move, cuts[0], 0, cuts[2])
    move.shifts[1] = hitch(links, move, cuts[3], move.shifts[2], cuts[1]) if has_middle else move.shifts[2]
    move.shifts[0] = hitch(links, move, cuts[2] if has_middle else cuts[3], move.shifts[1], cuts[0])
    move.shifts[3] = hitch(links, move, cuts[1], move.shifts[0], cuts[3]) if cuts[3] < end else 0
    for i in range(4):
        stop = cuts[i + 1] if i < 3 else end
        move.rise += move.shifts[i] * (links[stop].slopes - links[cuts[i]].slopes)
        late += max(
            move.shifts[i] * (links[stop].slopes_of_late - links[cuts[i]].slopes_of_late),
            links[cuts[i]].tardiness - links[stop].tardiness,
        )
    chain.shop.pulse.steps += 4
    return move.rise + late


cdef inline int64_t exact_rise(const ActivityChain* chain, const Exchange* move) noexcept nogil:
    """After `least_rise`."""
    cdef const ChainLink* links = chain.links
    cdef Py_ssize_t i, place, end = chain.shop.count + 1
    cdef int64_t rise = move.rise + links[move.cuts[0]].tardiness - links[end].tardiness
    for i in range(4):
        for place in range(move.cuts[i], move.cuts[i + 1] if i < 3 else end):
            rise += links[place].price_of_tardiness * max(links[place].end + move.shifts[i] - links[place].due, 0)
    chain.shop.pulse.steps += (end - move.cuts[0]) // 2
    return rise


cdef inline void make_exchange(ActivityChain* chain, const Exchange* move) noexcept nogil:
    cdef ChainLink* first = &chain.links[move.cuts[0]]
    cdef ChainLink sums = first[0]
    cdef Py_ssize_t i, count, filled = 0
    chain.objective += exact_rise(chain, move)
    for i in range(2, -1, -1):
        count = move.cuts[i + 1] - move.cuts[i]
        memcpy(chain.spare + filled, chain.links + move.cuts[i], count * sizeof(ChainLink))
        filled += count
    memcpy(first, chain.spare, filled * sizeof(ChainLink))
    first.slopes, first.slopes_of_late, first.tardiness = sums.slopes, sums.slopes_of_late, sums.tardiness
    time_chain(chain, move.cuts[0])
