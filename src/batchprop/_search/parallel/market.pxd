"""A bound on what the ends cost, by Lagrange.

Each activity offers a *fee* for being run, less the price of its end. Each machine by itself then earns as much as it
can, and may run an activity never or several times. No schedule costs less than all fees less all earnings.
A machine's best is a longest path over a grid of times, found backwards.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.calendar cimport batch_end, earliest_batch
from batchprop._search.parallel.knapsack cimport Bid, Knapsack, add_bid, best_value
from batchprop._search.shop.layout cimport (
    NONE,
    PricedActivity,
    PricedMachine,
    PricedMode,
    PricedShop,
    price_at,
    setups_from,
)

# The modes of one family on one machine.
cdef struct Stall:
    int* bidding  # those that could start now with a gain
    Py_ssize_t count
    Time shortest  # of all, or UNBOUNDED. One may run for nothing, since that can shorten the way to the next.
    Time release

cdef struct Trader:
    const PricedMachine* priced
    Keyed* modes  # by the last start at which they gain, negated
    Py_ssize_t count
    Stall* stalls
    Time longest_setup
    double* earnings  # [cell * families + family]: the most, once it is free after such a batch
    Py_ssize_t cells  # from there on it earns nothing
    double total

cdef struct Market:
    PricedShop* shop
    Time origin
    Time unit  # of the grid. No batch is shorter.
    Py_ssize_t cells
    Trader* traders
    double* fees
    double* runs  # by activity: how often the machines run it
    double* from_start  # for one machine, like `earnings`: the most, from such a batch that starts there
    Time* lengths  # of that batch
    Keyed* spare
    Knapsack sack
    int64_t last_step


cdef inline bint is_closed(Market* market) noexcept nogil:
    """Out of steps, or interrupted. The earnings then say nothing."""
    if interrupted(market.shop.pulse, 0):
        market.last_step = -1
    return market.shop.pulse.steps > market.last_step


cdef inline double earnings_after(
    const Market* market, const Trader* trader, Py_ssize_t family, Time free
) noexcept nogil:
    if family == NONE:
        return trader.total
    cdef Py_ssize_t cell = (free - market.origin) // market.unit
    return trader.earnings[cell * trader.priced.families + family] if cell < trader.cells else 0


cdef inline Time last_gain(const Market* market, Py_ssize_t i) noexcept nogil:
    """An end after which the activity gains nothing."""
    cdef const PricedActivity* activity = &market.shop.activities[i]
    cdef Time last = min(activity.deadline, market.origin + market.cells * market.unit - 1)
    cdef Time since = activity.release
    cdef double fee = market.fees[i], slope = activity.price_of_end
    if activity.due < last and price_at(activity, activity.due + 1) >= fee:
        last = activity.due
    elif activity.due < last:
        since, slope = activity.due + 1, slope + activity.price_of_tardiness
    fee -= price_at(activity, since)
    if fee <= 0:
        return min(since, last)
    return last if fee >= slope * (last - since) else min(since + <Time>(fee / slope) + 1, last)


cdef inline void list_bids(Market* market, const Stall* stall, Time length, Time end) noexcept nogil:
    cdef const PricedMode* mode
    cdef const PricedActivity* activity
    cdef Py_ssize_t i
    cdef double value
    market.sack.count = 0
    for i in range(stall.count):
        mode = &market.shop.modes[stall.bidding[i]]
        activity = &market.shop.activities[mode.activity]
        if mode.duration <= length <= activity.longest and end <= activity.deadline:
            value = market.fees[mode.activity] - price_at(activity, end)
            if value > 0:
                market.shop.pulse.steps += add_bid(&market.sack, Bid(value, mode.size, mode.activity, False, False))
    market.shop.pulse.steps += 4 + stall.count + 2 * market.sack.count


cdef inline void price_start(Market* market, Trader* trader, Py_ssize_t family, Py_ssize_t cell) noexcept nogil:
    """The bidders stay in the order of their durations."""
    cdef const PricedMachine* priced = trader.priced
    cdef Stall* stall = &trader.stalls[family]
    cdef Py_ssize_t i, kept = 0, place = cell * priced.families + family
    cdef Time end, length = stall.shortest, start = market.origin + cell * market.unit
    cdef double later, value, best = 0
    for i in range(stall.count):
        stall.bidding[kept] = stall.bidding[i]
        kept += market.shop.activities[market.shop.modes[stall.bidding[i]].activity].release <= start
    stall.count = kept
    for i in range(-1 if start >= stall.release else 0, stall.count):
        if i >= 0 and market.shop.modes[stall.bidding[i]].duration == length and start >= stall.release:
            continue
        length = length if i < 0 else market.shop.modes[stall.bidding[i]].duration
        if earliest_batch(priced.calendar, start, 0, start, length) != start or is_closed(market):
            break
        end = batch_end(priced.calendar, start, length)
        later = earnings_after(market, trader, family, end)
        list_bids(market, stall, length, end)
        value = later + best_value(&market.sack, priced.capacity, best - later)
        market.shop.pulse.steps += 4 * market.sack.nodes
        if value > best:
            best, market.lengths[place] = value, length
    market.from_start[place] = best


cdef inline Py_ssize_t cell_after(const Market* market, const Trader* trader, Time free, Time setup) noexcept nogil:
    """Of the first start after this setup."""
    cdef Time start = earliest_batch(trader.priced.calendar, free, setup, market.origin, market.unit)
    return (start - market.origin) // market.unit


cdef inline void price_free(Market* market, Trader* trader, Py_ssize_t cell) noexcept nogil:
    cdef Py_ssize_t earlier, later, start, families = trader.priced.families
    cdef Time free = market.origin + cell * market.unit
    cdef const Time* setups
    cdef double best
    cdef Time reach = trader.longest_setup
    cdef bint is_clear = market.unit == 1 and batch_end(
        trader.priced.calendar, earliest_batch(trader.priced.calendar, free, 0, free, reach + 1), reach + 1
    ) == free + reach + 1  # of breaks
    for earlier in range(families):
        best = trader.earnings[(cell + 1) * families + earlier] if cell + 1 < trader.cells else 0
        setups = setups_from(trader.priced, earlier)
        for later in range(families):
            start = cell + setups[later] if is_clear else cell_after(market, trader, free, setups[later])
            if start < trader.cells:
                best = max(best, market.from_start[start * families + later])
        trader.earnings[cell * families + earlier] = best
    market.shop.pulse.steps += families * (4 + families * (1 if is_clear else 4))


cdef inline bint trade(Market* market, Trader* trader) noexcept nogil:
    """Returns False if the market has closed."""
    cdef const PricedMode* mode
    cdef Py_ssize_t i, cell, family, entered = 0
    for i in range(trader.count):
        mode = &market.shop.modes[trader.modes[i].item]
        trader.modes[i].key = mode.duration - last_gain(market, mode.activity)
    repair(trader.modes, trader.count, market.spare)
    trader.cells = max(market.unit - trader.modes[0].key - market.origin, 0) // market.unit if trader.count else 0
    for family in range(trader.priced.families):
        trader.stalls[family].count = 0
    for cell in range(trader.cells - 1, -1, -1):
        while entered < trader.count and -trader.modes[entered].key >= market.origin + cell * market.unit:
            enter_stall(market.shop, trader, trader.modes[entered].item)
            entered += 1
        for family in range(trader.priced.families):
            price_start(market, trader, family, cell)
        price_free(market, trader, cell)
        if is_closed(market):
            return False
    follow_best(market, trader)
    return not is_closed(market)


cdef inline void enter_stall(const PricedShop* shop, Trader* trader, Py_ssize_t number) noexcept nogil:
    cdef Stall* stall = &trader.stalls[shop.modes[number].family]
    cdef Py_ssize_t hole = stall.count
    while hole and shop.modes[stall.bidding[hole - 1]].duration > shop.modes[number].duration:
        stall.bidding[hole], hole = stall.bidding[hole - 1], hole - 1
    stall.bidding[hole], stall.count = number, stall.count + 1


cdef inline void follow_best(Market* market, Trader* trader) noexcept nogil:
    """Sets the total, and counts the runs."""
    cdef Py_ssize_t cell, later, family, place = NONE, families = trader.priced.families
    cdef Time end
    cdef double left
    trader.total = 0
    for family in range(families):
        for cell in range(
            cell_after(market, trader, trader.priced.origin, setups_from(trader.priced, NONE)[family]), trader.cells
        ):
            if market.from_start[cell * families + family] > trader.total:
                trader.total, place = market.from_start[cell * families + family], cell * families + family
    while place != NONE and not is_closed(market):
        family, end = place % families, count_runs(market, trader, place)
        left, place = earnings_after(market, trader, family, end), NONE
        while left > 0 and earnings_after(market, trader, family, end + market.unit) == left:
            end += market.unit
        for later in range(families if left > 0 else 0):
            cell = cell_after(market, trader, end, setups_from(trader.priced, family)[later])
            if cell < trader.cells and market.from_start[cell * families + later] == left:
                place = cell * families + later
    market.shop.pulse.steps += trader.cells * (families + 2)


cdef inline Time count_runs(Market* market, Trader* trader, Py_ssize_t place) noexcept nogil:
    """Of the best batch at this place of `from_start`. Returns its end."""
    cdef Py_ssize_t i, family = place % trader.priced.families
    cdef Time start = market.origin + place // trader.priced.families * market.unit
    cdef Time end = batch_end(trader.priced.calendar, start, market.lengths[place])
    cdef Stall* stall = &trader.stalls[family]
    cdef const PricedMode* mode
    stall.count = 0
    for i in range(trader.count):
        mode = &market.shop.modes[trader.modes[i].item]
        if -trader.modes[i].key < start:
            break
        if mode.family == family and market.shop.activities[mode.activity].release <= start:
            stall.bidding[stall.count], stall.count = trader.modes[i].item, stall.count + 1
    market.shop.pulse.steps += i
    list_bids(market, stall, market.lengths[place], end)
    best_value(&market.sack, trader.priced.capacity, 0)
    for i in range(market.sack.count):
        market.runs[market.sack.bids[i].activity] += market.sack.bids[i].has_won
    return end
