"""The least that the objective can be in the current windows, and what a limit on it leaves of them."""

from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memset

from batchprop._engine.state cimport ABSENT, PRESENT
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._network.native cimport decide_presence, raise_bound
from batchprop._network.network cimport DEADLINE, EARLIEST_END, NOTHING, OPEN, Net, Node

cdef struct Floor:
    int64_t objective
    Time makespan
    Time lateness


cdef inline int64_t least_price(const Job* job, const Node* node) noexcept nogil:
    if node.presence == ABSENT:
        return job.price_if_left_out
    cdef int64_t price = price_at(job, node.bound[EARLIEST_END])
    return price if node.presence == PRESENT else min(price, job.price_if_left_out)


cdef Floor floor_of(const Shop* shop, const Net* net) noexcept nogil:
    """A greatest value over nothing is 0, and an undecided job may bring it below that."""
    cdef Floor floor = Floor(0, LONG_AGO, LONG_AGO)
    cdef Time end, least_end = 0, least_lateness = 0
    cdef const Job* job
    cdef Py_ssize_t i
    for i in range(shop.count):
        job, end = &shop.jobs[i], net.nodes[i].bound[EARLIEST_END]
        floor.objective += least_price(job, &net.nodes[i])
        if net.nodes[i].presence == PRESENT:
            floor.makespan = max(floor.makespan, end)
            floor.lateness = max(floor.lateness, LONG_AGO if job.due == UNBOUNDED else end - job.due)
        elif net.nodes[i].presence != ABSENT:
            least_end = min(least_end, end)
            least_lateness = min(least_lateness, 0 if job.due == UNBOUNDED else end - job.due)
    floor.makespan = least_end if floor.makespan == LONG_AGO else floor.makespan
    floor.lateness = least_lateness if floor.lateness == LONG_AGO else floor.lateness
    floor.objective += shop.price_of_makespan * floor.makespan + shop.price_of_lateness * floor.lateness
    return floor


cdef bint keep_within(const Shop* shop, Net* net, int64_t limit, int64_t price_of_batches) noexcept nogil:
    """No job may cost more than its least by what the limit leaves. Returns whether the shop has news."""
    cdef Floor floor = floor_of(shop, net)
    cdef int64_t spare = limit - floor.objective - price_of_batches, allowed
    cdef const Job* job
    cdef Py_ssize_t i
    cdef Time deadline, on_time
    net.narrowed = False
    net.level.failed |= spare < 0
    net.pulse.steps += 8 * shop.count
    for i in range(shop.count):
        if net.level.failed or net.nodes[i].presence == ABSENT:
            continue
        job, deadline = &shop.jobs[i], shop.horizon
        allowed = least_price(job, &net.nodes[i]) + spare
        if net.nodes[i].presence != PRESENT and job.price_if_left_out > allowed:
            decide_presence(net, i, PRESENT)
            net.narrowed = True
        if shop.price_of_makespan:
            deadline = min(deadline, floor.makespan + min(spare // shop.price_of_makespan, UNBOUNDED))
        if shop.price_of_lateness and job.due != UNBOUNDED:
            on_time = job.due + floor.lateness
            deadline = on_time + min(deadline - on_time, spare // shop.price_of_lateness)
        deadline = last_end_within(job, net.nodes[i].bound[EARLIEST_END], deadline, allowed)
        raise_bound(net, 4 * i + DEADLINE, -max(deadline, net.nodes[i].bound[EARLIEST_END] - 1), NOTHING)
    return net.narrowed or net.level.failed


cdef inline Time last_end_within(const Job* job, Time first, Time last, int64_t allowed) noexcept nogil:
    """From `first` to `last`, or before `first` if even that costs too much."""
    if last < first or price_at(job, last) <= allowed:
        return last
    if first <= job.due < last and price_at(job, job.due) <= allowed:
        first = job.due + 1
    cdef int64_t left = allowed - price_at(job, first)
    if left < 0:
        return first - 1
    return first + left // (job.price_of_end + (job.price_of_tardiness if first > job.due else 0))


cdef int64_t least_for_batches(const Shop* shop, const Choices* choices, char* led) noexcept nogil:
    """A job that can join no longer one heads a batch, and pays for its length and its cheapest setup."""
    cdef const Net* net = choices.net
    cdef const Choice* choice
    cdef Py_ssize_t i, way
    cdef int64_t least, total = 0
    memset(led, False, shop.way_count)
    for i in range(choices.count if shop.batching else 0):
        choice = &choices.all[i]
        if choice.way[1] != NONE and choice.options & TOGETHER and applies(net, choice) != SECOND:
            led[choice.way[goes_before(shop, choice.way[0], choice.way[1])]] = True
    for i in range(shop.count):
        least = INT64_MAX if net.nodes[i].presence == PRESENT else 0
        for way in range(shop.jobs[i].first_way, shop.jobs[i + 1].first_way):
            if net.modes[way].status == OPEN:
                least = min(least, 0 if led[way] else shop.ways[way].price_of_batch)
        total += least if least != INT64_MAX else 0
    choices.net.pulse.steps += 2 * choices.count * shop.batching + 2 * shop.way_count
    return total


cdef inline bint goes_before(const Shop* shop, Py_ssize_t way, Py_ssize_t other) noexcept nogil:
    """In the order of falling duration."""
    return shop.ways[way].duration > shop.ways[other].duration or (
        shop.ways[way].duration == shop.ways[other].duration and way < other
    )
