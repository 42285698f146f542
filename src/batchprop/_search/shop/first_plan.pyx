"""Whole plans: greedy ones, and the way to and from a table.

The table has a row for each job that runs, in the sequence of each machine: its way, whether it opens a batch, its
start and its end.
"""

from libc.stdint cimport INT64_MAX, int64_t

from batchprop._engine.structures.heap cimport Heap, pop_least, push_keyed
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, UNCHANGED, Outcome
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time

cdef struct Row:
    int64_t way
    int64_t opens
    Time start
    Time end

cdef struct Dispatch:
    const Time* urgency  # by job: no job is taken before this time comes
    bint by_order  # finish each chain of links before the next, in batches of one: that keeps short waits
    Heap ready
    int* waiting_for  # by job
    int* newest  # by way of a family's first job on a machine: the last batch of it
    const int64_t* first_of_family  # by way


cdef Outcome dispatch(Plan* plan, Dispatch* rule) noexcept nogil:
    """Take the jobs as they get ready, and put each where it ends first. An optional job stays out if it must."""
    cdef const Shop* shop = plan.shop
    cdef const Link* link
    cdef Py_ssize_t job, taken = 0
    cdef Time key, _ = 0
    clear_plan(plan)
    rule.ready.count = 0
    for job in range(shop.way_count):
        rule.newest[job] = NONE
    for job in range(shop.count):
        rule.waiting_for[job] = links_of(shop, BEFORE, job + 1) - links_of(shop, BEFORE, job)
        if rule.waiting_for[job] == 0:
            push_keyed(&rule.ready, Keyed(rule.urgency[job], job))
    while rule.ready.count:
        job, taken = pop_least(&rule.ready).item, taken + 1
        if not (append(plan, rule, job) or shop.jobs[job].optional):
            return FAILED
        if interrupted(shop.pulse, 64):
            return INTERRUPTED
        link = links_of(shop, AFTER, job)
        while link != links_of(shop, AFTER, job + 1):
            rule.waiting_for[link.job] -= 1
            if rule.waiting_for[link.job] == 0:
                key = max(rule.urgency[link.job], ready_time(plan, link.job, &_))
                push_keyed(&rule.ready, Keyed(LONG_AGO - taken if rule.by_order else key, link.job))
            link += 1
    return UNCHANGED if taken == shop.count else FAILED


cdef inline bint append(Plan* plan, Dispatch* rule, Py_ssize_t job) noexcept nogil:
    cdef const Shop* shop = plan.shop
    cdef const Way* way
    cdef const Batch* batch
    cdef Time end, best_end = UNBOUNDED, earliest_end = shop.jobs[job].earliest_end
    cdef Time ready = max(shop.jobs[job].release, ready_time(plan, job, &earliest_end))
    cdef Py_ssize_t number, joined, last, best = NONE, best_joined = NONE
    for number in range(shop.jobs[job].first_way, shop.jobs[job + 1].first_way):
        way = &shop.ways[number]
        last, joined = plan.batches[way.machine].next[BEFORE], rule.newest[rule.first_of_family[number]]
        batch = &plan.batches[last]
        end = earliest_times(&shop.lines[way.machine], batch, way.family, ready, earliest_end, way.duration).end
        if end < best_end:
            best, best_joined, best_end = number, NONE, end
        if joined != NONE and not rule.by_order and has_room(plan, joined, number):
            batch = &plan.batches[joined]
            end = batch.now.end + max(way.duration - batch.length, 0)
            if ready <= batch.now.start and end <= best_end and (end == batch.now.end or joined == last):
                best, best_joined, best_end = number, joined, end
    if best == NONE:
        return False
    joined = best_joined
    if joined == NONE:
        joined = open_batch(plan, plan.batches[shop.ways[best].machine].next[BEFORE])
    put_in(plan, joined, best)
    if retime(plan, 4 * plan.totals.used + 16, INT64_MAX) != TIMED or (
        shop.jobs[job].optional and plan.totals.strain > plan.saved_totals.strain
    ):
        undo_edit(plan)
        return False
    keep_edit(plan)
    rule.newest[rule.first_of_family[best]] = joined
    return True


cdef Outcome lay_out(Plan* plan, const Row* rows, Py_ssize_t count) noexcept nogil:
    """The starts in the table only tell in which order to time the batches. It FAILED if the plan has no times."""
    cdef Py_ssize_t i, number = NONE
    clear_plan(plan)
    for i in range(count):
        if rows[i].opens:
            number = open_batch(plan, plan.batches[plan.shop.ways[rows[i].way].machine].next[BEFORE])
        if not has_room(plan, number, rows[i].way):
            return FAILED
        put_in(plan, number, rows[i].way)
        plan.batches[number].now.start = LONG_AGO
        keep_edit(plan)
    plan.due_for_timing.count = 0
    for i in range(count):
        if rows[i].opens:
            push_keyed(&plan.due_for_timing, Keyed(rows[i].start, plan.places[plan.shop.ways[rows[i].way].job].batch))
    plan.shop.pulse.steps += 32 * plan.shop.count
    while plan.due_for_timing.count:
        if retime(plan, 1 << 16, INT64_MAX) == BEYOND_HORIZON:
            return FAILED
        if interrupted(plan.shop.pulse, 0):
            return INTERRUPTED
    keep_edit(plan)
    return UNCHANGED


cdef Py_ssize_t write_out(const Plan* plan, Row* rows) noexcept nogil:
    """Returns the number of rows."""
    cdef const Batch* batch
    cdef Py_ssize_t machine, member, count = 0
    for machine in range(plan.shop.machine_count):
        batch = &plan.batches[plan.batches[machine].next[AFTER]]
        while batch.count:
            member = batch.first
            while member != NONE:
                rows[count] = Row(plan.places[member].way, member == batch.first, batch.now.start, batch.now.end)
                member, count = plan.places[member].next, count + 1
            batch = &plan.batches[batch.next[AFTER]]
    plan.shop.pulse.steps += 2 * count
    return count
