"""The least that the objective can be in the current windows, and what a limit on it leaves of them."""

from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memset

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.network.state cimport NOTHING, OPEN, NetworkState, ShopActivity, fail_network
from batchprop._core.store.store cimport ABSENT, PRESENT
from batchprop._engine.native cimport decide_presence, raise_bound
from batchprop._search.shop.choices cimport SECOND, TOGETHER, Choice, Choices, applies
from batchprop._search.shop.layout cimport NONE, PricedActivity, PricedShop, price_at

cdef struct Floor:
    int64_t objective
    Time makespan
    Time lateness


cdef inline int64_t least_price(const PricedActivity* activity, const ShopActivity* known) noexcept nogil:
    if known.presence == ABSENT:
        return activity.price_if_left_out
    cdef int64_t price = price_at(activity, known.bound[EARLIEST_END])
    return price if known.presence == PRESENT else min(price, activity.price_if_left_out)


cdef inline Floor floor_of(const PricedShop* shop, const NetworkState* network) noexcept nogil:
    """A greatest value over nothing is 0, and an undecided activity may bring it below that."""
    cdef Floor floor = Floor(0, LONG_AGO, LONG_AGO)
    cdef Time end, least_end = 0, least_lateness = 0
    cdef const PricedActivity* activity
    cdef Py_ssize_t i
    for i in range(shop.count):
        activity, end = &shop.activities[i], network.activities[i].bound[EARLIEST_END]
        floor.objective += least_price(activity, &network.activities[i])
        if network.activities[i].presence == PRESENT:
            floor.makespan = max(floor.makespan, end)
            floor.lateness = max(floor.lateness, LONG_AGO if activity.due == UNBOUNDED else end - activity.due)
        elif network.activities[i].presence != ABSENT:
            least_end = min(least_end, end)
            least_lateness = min(least_lateness, 0 if activity.due == UNBOUNDED else end - activity.due)
    floor.makespan = least_end if floor.makespan == LONG_AGO else floor.makespan
    floor.lateness = least_lateness if floor.lateness == LONG_AGO else floor.lateness
    floor.objective += shop.price_of_makespan * floor.makespan + shop.price_of_lateness * floor.lateness
    return floor


cdef inline bint keep_within(
    const PricedShop* shop, NetworkState* network, int64_t limit, int64_t price_of_batches
) noexcept nogil:
    """No activity may cost more than its least by what the limit leaves. Returns whether the shop has news."""
    cdef Floor floor = floor_of(shop, network)
    cdef int64_t spare = limit - floor.objective - price_of_batches, allowed
    cdef const PricedActivity* activity
    cdef Py_ssize_t i
    cdef Time deadline, on_time
    network.narrowed = False
    if spare < 0:
        fail_network(network)
    network.pulse.steps += 8 * shop.count
    for i in range(shop.count):
        if network.level.failed or network.activities[i].presence == ABSENT:
            continue
        activity, deadline = &shop.activities[i], shop.horizon
        allowed = least_price(activity, &network.activities[i]) + spare
        if network.activities[i].presence != PRESENT and activity.price_if_left_out > allowed:
            decide_presence(network, i, PRESENT)
            network.narrowed = True
        if shop.price_of_makespan:
            deadline = min(deadline, floor.makespan + min(spare // shop.price_of_makespan, UNBOUNDED))
        if shop.price_of_lateness and activity.due != UNBOUNDED:
            on_time = activity.due + floor.lateness
            deadline = on_time + min(deadline - on_time, spare // shop.price_of_lateness)
        deadline = last_end_within(activity, network.activities[i].bound[EARLIEST_END], deadline, allowed)
        raise_bound(network, 4 * i + DEADLINE, -max(deadline, network.activities[i].bound[EARLIEST_END] - 1), NOTHING)
    return network.narrowed or network.level.failed


cdef inline Time last_end_within(const PricedActivity* activity, Time first, Time last, int64_t allowed) noexcept nogil:
    """From `first` to `last`, or before `first` if even that costs too much."""
    if last < first or price_at(activity, last) <= allowed:
        return last
    if first <= activity.due < last and price_at(activity, activity.due) <= allowed:
        first = activity.due + 1
    cdef int64_t left = allowed - price_at(activity, first)
    if left < 0:
        return first - 1
    return first + left // (activity.price_of_end + (activity.price_of_tardiness if first > activity.due else 0))


cdef inline int64_t least_for_batches(const PricedShop* shop, const Choices* choices, char* led) noexcept nogil:
    """An activity that can join no longer one heads a batch, and pays for its length and its cheapest setup."""
    cdef const NetworkState* network = choices.network
    cdef const Choice* choice
    cdef Py_ssize_t i, mode
    cdef int64_t least, total = 0
    memset(led, False, shop.mode_count)
    for i in range(choices.first_of_tools if shop.batching else 0):
        choice = &choices.all[i]
        if choice.mode[1] != NONE and choice.options & TOGETHER and applies(network, choice) != SECOND:
            led[choice.mode[goes_before(shop, choice.mode[0], choice.mode[1])]] = True
    for i in range(shop.count):
        least = INT64_MAX if network.activities[i].presence == PRESENT else 0
        for mode in range(shop.activities[i].first_mode, shop.activities[i + 1].first_mode):
            if network.modes[mode].status == OPEN:
                least = min(least, 0 if led[mode] else shop.modes[mode].price_of_batch)
        total += least if least != INT64_MAX else 0
    choices.network.pulse.steps += 2 * choices.count * shop.batching + 2 * shop.mode_count
    return total


cdef inline bint goes_before(const PricedShop* shop, Py_ssize_t mode, Py_ssize_t other) noexcept nogil:
    """In the order of falling duration."""
    return shop.modes[mode].duration > shop.modes[other].duration or (
        shop.modes[mode].duration == shop.modes[other].duration and mode < other
    )
