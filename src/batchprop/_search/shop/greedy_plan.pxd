"""Builds a whole plan in one greedy pass."""

from libc.stdint cimport INT64_MAX, int64_t

from batchprop._core.basics.heap cimport Heap, pop_least, push_keyed
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._search.answers cimport FOUND
from batchprop._search.shop.layout cimport AFTER, BEFORE, NONE, Linked, PricedMode, PricedShop, links_of, price_at
from batchprop._search.shop.plan cimport (
    Batch,
    Plan,
    Timing,
    clear_plan,
    has_room,
    keep_edit,
    open_batch,
    put_in,
    undo_edit,
)
from batchprop._search.shop.timing cimport TIMED, earliest_start_on, end_on, miss_of, ready_time, retime, strain_of

cdef struct Dispatch:
    const Time* urgency  # by activity: no activity is taken before this time comes
    Heap ready
    int* waiting_for  # by activity
    int* newest  # by mode of a family's first activity on a machine: the last batch of it
    const int64_t* first_of_family  # by mode


cdef inline Outcome dispatch(Plan* plan, Dispatch* rule) noexcept nogil:
    """Take the activities as they get ready, and put each where it ends first. An optional one stays out if it must."""
    cdef const PricedShop* shop = plan.shop
    cdef const Linked* link
    cdef Py_ssize_t activity, taken = 0
    cdef Time key, _ = 0
    clear_plan(plan)
    rule.ready.count = 0
    for activity in range(shop.mode_count):
        rule.newest[activity] = NONE
    for activity in range(shop.count):
        rule.waiting_for[activity] = links_of(shop, BEFORE, activity + 1) - links_of(shop, BEFORE, activity)
        if rule.waiting_for[activity] == 0:
            push_keyed(&rule.ready, Keyed(rule.urgency[activity], activity))
    while rule.ready.count:
        activity, taken = pop_least(&rule.ready).item, taken + 1
        if not (append_activity(plan, rule, activity) or shop.activities[activity].optional):
            return FAILED
        if interrupted(shop.pulse, 64):
            return INTERRUPTED
        link = links_of(shop, AFTER, activity)
        while link != links_of(shop, AFTER, activity + 1):
            rule.waiting_for[link.activity] -= 1
            if rule.waiting_for[link.activity] == 0:
                key = max(rule.urgency[link.activity], ready_time(plan, link.activity, &_))
                push_keyed(&rule.ready, Keyed(key, link.activity))
            link += 1
    return FOUND if taken == shop.count else FAILED


cdef inline bint append_activity(Plan* plan, Dispatch* rule, Py_ssize_t activity) noexcept nogil:
    cdef const PricedShop* shop = plan.shop
    cdef const PricedMode* mode
    cdef const Batch* batch
    cdef Time start, end, best_end = UNBOUNDED, earliest_end = shop.activities[activity].earliest_end
    cdef Time ready = max(shop.activities[activity].release, ready_time(plan, activity, &earliest_end))
    cdef Py_ssize_t number, joined, last, best = NONE, best_joined = NONE
    for number in range(shop.activities[activity].first_mode, shop.activities[activity + 1].first_mode):
        mode = &shop.modes[number]
        last, joined = plan.batches[mode.machine].next[BEFORE], rule.newest[rule.first_of_family[number]]
        batch = &plan.batches[last]
        start = earliest_start_on(&shop.machines[mode.machine], batch, mode.family, ready, earliest_end, mode.duration)
        end = end_on(&shop.machines[mode.machine], start, mode.duration)
        if end < best_end:
            best, best_joined, best_end = number, NONE, end
        if joined != NONE and has_room(plan, joined, number):
            batch = &plan.batches[joined]
            end = batch.now.end + max(mode.duration - batch.length, 0)
            if ready <= batch.now.start and end <= best_end and (end == batch.now.end or joined == last):
                best, best_joined, best_end = number, joined, end
    if best == NONE:
        return False
    joined = best_joined
    if joined == NONE:
        joined = open_batch(plan, plan.batches[shop.modes[best].machine].next[BEFORE])
    if best_joined != NONE and best_end == plan.batches[joined].now.end and earliest_end <= best_end and (
        not waits_for_member(plan, activity, joined)
    ):
        join_in_place(plan, joined, best)
    else:
        put_in(plan, joined, best)
    if retime(plan, 4 * plan.totals.used + 16, INT64_MAX) != TIMED or (
        shop.activities[activity].optional and plan.totals.strain > plan.saved_totals.strain
    ):
        undo_edit(plan)
        return False
    keep_edit(plan)
    rule.newest[rule.first_of_family[best]] = joined
    return True


cdef inline bint waits_for_member(const Plan* plan, Py_ssize_t activity, Py_ssize_t number) noexcept nogil:
    """Steps that overlap can share a batch. Their greatest wait may then put it off."""
    cdef const Linked* link = links_of(plan.shop, BEFORE, activity)
    while link != links_of(plan.shop, BEFORE, activity + 1):
        if plan.places[link.activity].batch == number:
            return True
        link += 1
    return False


cdef inline void join_in_place(Plan* plan, Py_ssize_t number, Py_ssize_t mode) noexcept nogil:
    """Where the batch does not move. To time it again would take a look at every member."""
    cdef Batch* batch = &plan.batches[number]
    cdef Timing before = batch.now
    batch.queued = True
    put_in(plan, number, mode)
    batch.queued, batch.now.strain = False, strain_of(plan, batch, before)
    if plan.shop.has_sums:
        batch.now.cost += price_at(&plan.shop.activities[plan.shop.modes[mode].activity], before.end)
    else:
        batch.now.cost = miss_of(plan, batch, before.end)
    plan.totals.cost += batch.now.cost - before.cost
    plan.totals.strain += batch.now.strain - before.strain
