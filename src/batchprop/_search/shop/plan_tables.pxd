"""The way between a plan and a table.

The table has a row for each activity that runs, in the sequence of each machine.
"""

cimport numpy as cnp
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from batchprop._core.basics.heap cimport Heap, push_keyed
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, MAX_WORK, Time
from batchprop._model.arrays cimport new_table, numbers_in
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.parameters cimport TIMINGS_BY_START, TIMINGS_PER_BATCH
from batchprop._search.shop.cycles cimport leap_over_cycle
from batchprop._search.shop.layout cimport AFTER, BEFORE, NONE
from batchprop._search.shop.plan cimport Batch, Plan, clear_plan, has_room, keep_edit, open_batch, put_in
from batchprop._search.shop.timing cimport BEYOND_HORIZON, Timed, gain_on_table, retime

cdef struct Row:
    int64_t mode
    int64_t opens
    Time start
    Time end

# The best schedule that a search has seen.
cdef struct Incumbent:
    int64_t objective  # INT64_MAX without one
    Row* rows
    Py_ssize_t count


cdef inline Outcome lay_out(Plan* plan, const Row* rows, Py_ssize_t count, int64_t last_step) noexcept nogil:
    """The starts in the table only tell in which order to time the batches. It FAILED if the plan has no times."""
    cdef Py_ssize_t i, number = NONE
    clear_plan(plan)
    for i in range(count):
        if rows[i].opens:
            number = open_batch(plan, plan.batches[plan.shop.modes[rows[i].mode].machine].next[BEFORE])
        if not has_room(plan, number, rows[i].mode):
            return FAILED
        put_in(plan, number, rows[i].mode)
        plan.batches[number].now.start = LONG_AGO
        keep_edit(plan)
    plan.due_for_timing.count = 0
    for i in range(count):
        if rows[i].opens:
            number = plan.places[plan.shop.modes[rows[i].mode].activity].batch
            plan.proposed[number] = min(max(rows[i].start, -MAX_TIME), MAX_TIME + MAX_WORK)
            push_keyed(&plan.due_for_timing, Keyed(rows[i].start, number))
    plan.shop.pulse.steps += 32 * plan.shop.count
    if retime(plan, TIMINGS_BY_START * plan.totals.used, INT64_MAX) == BEYOND_HORIZON or not time_by_slack(plan):
        return FAILED
    while plan.due_for_timing.count:
        if retime(plan, TIMINGS_PER_BATCH * plan.totals.used, INT64_MAX) == BEYOND_HORIZON or not leap_over_cycle(plan):
            return FAILED
        if interrupted(plan.shop.pulse, 0):
            return INTERRUPTED
        if plan.due_for_timing.count and plan.shop.pulse.steps > last_step:
            return UNANSWERED
    keep_edit(plan)
    return FOUND


cdef inline bint time_by_slack(Plan* plan) noexcept nogil:
    """Where greatest waits are long, each delay that they pass back would run through much of the plan again.

    So the batches that have no times get theirs first. Of the rest, one goes the sooner the less it has gained on the
    table. If that is a schedule, this is Dijkstra's order, in which the greatest delay comes first.
    """
    if plan.due_for_timing.count == 0:
        return True
    plan.by_slack = True
    sort_again(plan)
    cdef Timed timed = retime(plan, TIMINGS_PER_BATCH * plan.totals.used, INT64_MAX)
    plan.by_slack = False
    sort_again(plan)
    return timed != BEYOND_HORIZON


cdef inline void sort_again(Plan* plan) noexcept nogil:
    """The batches that are due for timing."""
    cdef Heap* due = &plan.due_for_timing
    cdef Py_ssize_t i, number, count = due.count
    cdef Time key
    due.count = 0
    for i in range(count):
        number = due.items[i].item
        key = plan.batches[number].now.start
        if key == LONG_AGO:
            key = plan.proposed[number] - (MAX_TIME + 3 * MAX_WORK) * plan.by_slack
        elif plan.by_slack:
            key = gain_on_table(plan, number, key)
        push_keyed(due, Keyed(key, number))


cdef inline Py_ssize_t write_out(const Plan* plan, Row* rows) noexcept nogil:
    """Returns the number of rows."""
    cdef const Batch* batch
    cdef Py_ssize_t machine, member, count = 0
    for machine in range(plan.shop.machine_count):
        batch = &plan.batches[plan.batches[machine].next[AFTER]]
        while batch.count:
            member = batch.first
            while member != NONE:
                rows[count] = Row(plan.places[member].mode, member == batch.first, batch.now.start, batch.now.end)
                member, count = plan.places[member].next, count + 1
            batch = &plan.batches[batch.next[AFTER]]
    plan.shop.pulse.steps += 2 * count
    return count


cdef inline object table_of(const Incumbent* record):
    table = new_table(record.count, 4, cnp.NPY_INT64)
    memcpy(numbers_in(table), record.rows, record.count * sizeof(Row))
    return table
