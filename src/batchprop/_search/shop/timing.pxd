"""The earliest times of a plan, and its cost.

`retime` takes the marked batches in the order of their old starts, and marks what depends on each that moves. Whatever
the order, if that ends, the times are a schedule but for the *strain*: by how much deadlines and latest starts are
missed, and the faults. Every term of an objective rises with the ends, so for a given plan the earliest times are the
best. That holds with tools too, since their handovers are part of the plan.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.heap cimport Heap, pop_least
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, MAX_WORK, UNBOUNDED, Time
from batchprop._core.machine.calendar cimport NO_BREAKS, batch_end, earliest_batch, start_to_reach
from batchprop._search.parameters cimport MOST_NAGGING
from batchprop._search.shop.faults cimport faults_of, run_with
from batchprop._search.shop.layout cimport (
    AFTER,
    BEFORE,
    NONE,
    Linked,
    PricedMachine,
    PricedShop,
    links_of,
    missed_by,
    price_at,
)
from batchprop._search.shop.plan cimport Batch, Plan, SavedTiming, Timing, mark_for_timing, mark_linked

cdef enum Timed:
    TIMED
    UNFINISHED
    BEYOND_HORIZON
    TOO_DEAR


cdef inline Time ready_time(const Plan* plan, Py_ssize_t activity, Time* earliest_end) noexcept nogil:
    """The earliest start that the links allow. It also raises the end to what they demand."""
    cdef const Linked* link = links_of(plan.shop, BEFORE, activity)
    cdef Time ready = -MAX_TIME
    while link != links_of(plan.shop, BEFORE, activity + 1):
        if plan.places[link.activity].batch != NONE:
            ready = max(ready, plan.batches[plan.places[link.activity].batch].now.end + link.least)
        link += 1
    link = links_of(plan.shop, AFTER, activity)
    while link != links_of(plan.shop, AFTER, activity + 1):
        if link.most != UNBOUNDED and plan.places[link.activity].batch != NONE:
            earliest_end[0] = max(
                earliest_end[0], max(plan.batches[plan.places[link.activity].batch].now.start, -MAX_TIME) - link.most
            )
        link += 1
    return ready


cdef inline Time earliest_start_on(
    const PricedMachine* priced, const Batch* previous, Py_ssize_t family, Time release, Time earliest_end, Time length
) noexcept nogil:
    return start_after(priced, previous.now.end, previous.setups_after[family], release, earliest_end, length)


cdef inline Time start_after(
    const PricedMachine* priced, Time free, Time setup, Time release, Time earliest_end, Time length
) noexcept nogil:
    if priced.calendar.rule == NO_BREAKS:
        return max(free + setup, release, earliest_end - length)
    if earliest_end > release:
        release = max(release, start_to_reach(priced.calendar, earliest_end, length))
    return earliest_batch(priced.calendar, free, setup, release, length)


cdef inline Time end_on(const PricedMachine* priced, Time start, Time length) noexcept nogil:
    return start + length if priced.calendar.rule == NO_BREAKS else batch_end(priced.calendar, start, length)


cdef inline int64_t miss_of(const Plan* plan, const Batch* batch, Time end) noexcept nogil:
    """Most moves leave a greatest value as it is. The time by which each batch misses the aim tells them apart."""
    cdef Time value = end if plan.shop.price_of_makespan else end - batch.due
    return min(max(value, plan.aim) - plan.aim, plan.most_strain // MOST_NAGGING) * plan.nagging[batch.most_urgent]


cdef inline int64_t strain_of(const Plan* plan, const Batch* batch, Timing timing) noexcept nogil:
    cdef const PricedShop* shop = plan.shop
    cdef Time strain = missed_by(batch.latest_start, batch.deadline, timing.start, timing.end)
    if shop.ruled:
        strain = min(strain, plan.most_strain) + faults_of(
            shop, &shop.machines[batch.machine], plan.batches[batch.next[BEFORE]].family, batch.family, timing.run,
            batch.load,
        )
    return min(strain, plan.most_strain)


cdef inline Timing timing_of(const Plan* plan, const Batch* batch) noexcept nogil:
    """With an end past the horizon, nothing is priced."""
    cdef const PricedShop* shop = plan.shop
    cdef const Batch* previous = &plan.batches[batch.next[BEFORE]]
    cdef Time release = batch.release, earliest_end = batch.earliest_end
    cdef Py_ssize_t member = batch.first if shop.linked else NONE
    while member != NONE:
        release, member = max(release, ready_time(plan, member, &earliest_end)), plan.places[member].next
    cdef const PricedMachine* priced = &shop.machines[batch.machine]
    cdef Time start = earliest_start_on(priced, previous, batch.family, release, earliest_end, batch.length)
    cdef Timing timing = Timing(start, end_on(priced, start, batch.length), 0, 0, 0)
    if timing.end > shop.horizon:
        return timing
    if shop.ruled:
        timing.run = run_with(priced, previous.family, previous.now.run, batch.family)
    timing.strain = strain_of(plan, batch, timing)
    if not shop.has_sums:
        timing.cost = miss_of(plan, batch, timing.end)
        return timing
    timing.cost = previous.prices_after[batch.family] + shop.price_of_length * batch.length
    member = batch.first if shop.prices_activities else NONE
    while member != NONE:
        timing.cost, member = timing.cost + price_at(&shop.activities[member], timing.end), plan.places[member].next
    return timing


cdef inline Time gain_on_table(const Plan* plan, Py_ssize_t number, Time start) noexcept nogil:
    return min(max(plan.proposed[number] - start, -MAX_WORK), MAX_WORK)


cdef inline Timed retime(Plan* plan, Py_ssize_t allowance, int64_t most_cost) noexcept nogil:
    """It stops after about `allowance` batches, since there may be a cycle, and can go on from there.

    It gives up when the cost is over `most_cost` and all that is left is to delay some batches.
    """
    cdef Heap* due = &plan.due_for_timing
    cdef Py_ssize_t member, number = NONE, steps = 0
    cdef Batch* batch
    cdef Timing timing
    cdef bint moved, later
    while number != NONE or (due.count and steps < allowance):
        batch = &plan.batches[pop_least(due).item if number == NONE else number]
        batch.queued, number = False, NONE
        if batch.count == 0:
            continue
        timing, steps = timing_of(plan, batch), steps + 1
        if batch.count >> 3:
            plan.shop.pulse.steps += batch.count
        if timing.end > plan.shop.horizon:
            plan.shop.pulse.steps += 16 * steps
            return BEYOND_HORIZON
        if batch.timed_in != plan.edit:
            batch.timed_in, plan.saved_timings[plan.timing_count] = plan.edit, SavedTiming(batch.now, batch)
            plan.timing_count += 1
        plan.totals.cost += timing.cost - batch.now.cost
        plan.totals.strain += timing.strain - batch.now.strain
        later = timing.end > batch.now.end
        moved = timing.end != batch.now.end or timing.start != batch.now.start or timing.run != batch.now.run
        batch.now = timing
        if moved and plan.shop.linked:
            if plan.by_slack:
                plan.slack = gain_on_table(plan, batch - plan.batches, timing.start)
            mark_for_timing(plan, batch.next[AFTER], plan.batches[batch.next[AFTER]].now.start)
            member = batch.first
            while member != NONE:
                mark_linked(plan, member)
                member = plan.places[member].next
            plan.shop.pulse.steps += 4 * batch.count
        elif moved and batch.next[AFTER] >= plan.shop.machine_count and not plan.batches[batch.next[AFTER]].queued:
            number = batch.next[AFTER]
            if plan.totals.cost > most_cost and later and due.count == 0:
                plan.shop.pulse.steps += 4 * steps
                return TOO_DEAR
    plan.shop.pulse.steps += (16 if plan.shop.linked else 4) * steps
    return UNFINISHED if due.count else TIMED


cdef inline int64_t price_of_greatest(const Plan* plan) noexcept nogil:
    """The terms of the objective that are no sums."""
    cdef const PricedShop* shop = plan.shop
    cdef const Batch* batch
    cdef Time makespan = LONG_AGO, lateness = LONG_AGO
    cdef Py_ssize_t machine
    for machine in range(shop.machine_count if shop.price_of_makespan or shop.price_of_lateness else 0):
        batch = &plan.batches[plan.batches[machine].next[BEFORE]]
        makespan = max(makespan, batch.now.end if batch.count else LONG_AGO)
        while batch.count and shop.price_of_lateness:
            lateness = max(lateness, LONG_AGO if batch.due == UNBOUNDED else batch.now.end - batch.due)
            batch = &plan.batches[batch.next[BEFORE]]
    shop.pulse.steps += plan.totals.used if shop.price_of_lateness else shop.machine_count // 4
    return (
        shop.price_of_makespan * (0 if makespan == LONG_AGO else makespan)
        + shop.price_of_lateness * (0 if lateness == LONG_AGO else lateness)
    )


cdef inline int64_t objective_of(const Plan* plan) noexcept nogil:
    return (plan.totals.cost if plan.shop.has_sums else 0) + price_of_greatest(plan)


cdef inline bint keeps_relations(const Plan* plan) noexcept nogil:
    """And its bundles, once it is timed."""
    cdef const Batch* batches = plan.batches
    cdef const int64_t* bundled = plan.shop.bundled
    cdef Py_ssize_t i, first, second
    plan.shop.pulse.steps += 2 * (plan.shop.relation_count + plan.shop.bundled_count)
    for i in range(plan.shop.bundled_count):
        if (plan.places[bundled[2 * i]].batch == NONE) != (plan.places[bundled[2 * i + 1]].batch == NONE):
            return False
    for i in range(plan.shop.relation_count):
        first = plan.places[plan.shop.relations[i].first].batch
        second = plan.places[plan.shop.relations[i].second].batch
        if first == NONE or second == NONE or batches[first].machine != batches[second].machine:
            continue
        if (first == second) != plan.shop.relations[i].same_batch:
            return False
        while first != second and batches[first].now.start == batches[second].now.start:
            first = batches[first].next[AFTER]
        if first != second and (
            batches[plan.places[plan.shop.relations[i].first].batch].now.start >= batches[second].now.start
        ):
            return False
    return True
