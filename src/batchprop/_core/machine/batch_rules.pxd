"""Loads the batch rules: forbidden changes, least loads and limits on runs. One that cannot bind is left out."""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, take, take_copy
from batchprop._core.basics.outcome cimport INTERRUPTED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport Pulse, interrupted
from batchprop._core.basics.times cimport MAX_WORK, NEVER, UNBOUNDED, Time
from batchprop._core.machine.machine cimport BatchRules, GivenActivity, Machine, RunCost, least_gap
from batchprop._core.machine.setup_paths cimport shorten_through
from batchprop._core.machine.specs cimport MachineSpec, greatest

cdef enum:
    FAR = 128  # batches: so long is the gap of a change that has no way round
    LONGEST_LOOKBACK = 32  # batches
    SEEN_WHOLE = 16  # activities, up to which the limits on runs look at all of time


cdef inline bint copy_batch_rules(
    Machine* machine, const MachineSpec* spec, const int64_t* family_of_row, Pool* spare
) noexcept nogil:
    """Once the families are numbered. Returns False if there is no memory."""
    cdef BatchRules* rules = &machine.rules
    rules.no_way = UNBOUNDED
    if spec.min_load == NULL and spec.max_run == NULL and spec.forbidden_count == 0:
        return True
    if spec.forbidden_count:
        copy_changes(machine, spec, family_of_row, spare)
    if spec.min_load != NULL:
        copy_loads(machine, spec, family_of_row)
    copy_runs(machine, spec, family_of_row, spare)
    machine.traits.ruled = rules.forbidden != NULL or rules.min_load != NULL or rules.max_run != NULL
    return not (spare.exhausted or machine.pool.exhausted)


cdef inline void forbid(Machine* machine, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    if machine.rules.forbidden == NULL:
        machine.rules.forbidden = <char*>take(&machine.pool, machine.families * machine.families, 1)
    if machine.rules.forbidden != NULL:
        machine.rules.forbidden[earlier * machine.families + later] = True


cdef inline void copy_changes(
    Machine* machine, const MachineSpec* spec, const int64_t* family_of_row, Pool* spare
) noexcept nogil:
    cdef int* row_after = <int*>take(spare, spec.families, sizeof(int))  # 0 for a family that has none
    cdef Py_ssize_t i, earlier, later
    if row_after == NULL:
        return
    for i in range(machine.families):
        row_after[family_of_row[i]] = i + 1
    for i in range(spec.forbidden_count):
        earlier, later = row_after[spec.forbidden[2 * i]], row_after[spec.forbidden[2 * i + 1]]
        if earlier and later:
            forbid(machine, earlier - 1, later - 1)


cdef inline void copy_loads(Machine* machine, const MachineSpec* spec, const int64_t* family_of_row) noexcept nogil:
    cdef const GivenActivity* activity
    cdef Py_ssize_t i
    for i in range(machine.count):
        activity = &machine.activities[i]
        if activity.size < spec.min_load[family_of_row[activity.family]]:
            if machine.rules.min_load == NULL:
                machine.rules.min_load = <int64_t*>take(&machine.pool, machine.families, sizeof(int64_t))
            if machine.rules.min_load == NULL:
                return
            machine.rules.min_load[activity.family] = spec.min_load[family_of_row[activity.family]]


cdef inline void copy_runs(
    Machine* machine, const MachineSpec* spec, const int64_t* family_of_row, Pool* spare
) noexcept nogil:
    """A run of one and a forbidden change to the same family are one rule, and each form has its filter."""
    cdef Py_ssize_t f, k = machine.families
    cdef int64_t* limits = <int64_t*>take(spare, k, sizeof(int64_t))
    cdef int64_t limit
    cdef bint binds = False
    if limits == NULL:
        return
    for f in range(machine.count):
        limits[machine.activities[f].family] += 1
    for f in range(k):
        limit = NEVER if spec.max_run == NULL else spec.max_run[family_of_row[f]]
        if machine.rules.forbidden != NULL and machine.rules.forbidden[f * k + f]:
            limit = 1
        limits[f] = limit if limit < limits[f] else NEVER
        binds |= limits[f] != NEVER
        if limits[f] == 1 and spec.setup != NULL:
            forbid(machine, f, f)
    if binds:
        machine.rules.max_run = <int64_t*>take_copy(&machine.pool, limits, k, sizeof(int64_t))


cdef inline Outcome go_round(
    Machine* machine, const MachineSpec* spec, Time* matrix, Pulse* pulse, Pool* spare
) noexcept nogil:
    """Give each forbidden change in the matrix the setups of the cheapest way round it.

    No schedule has such a change, so any value would be sound. Without a way round it is a long time, but not so long
    that the sums could overflow.
    """
    cdef Py_ssize_t i, k = machine.families
    cdef Time longest = greatest(matrix, k * k), far = MAX_WORK
    cdef Time* gaps = <Time*>take_copy(spare, matrix, k * k, sizeof(Time))
    if gaps == NULL:
        return NO_MEMORY
    for i in range(machine.count):
        far -= machine.activities[i].duration
    far = max(far - (greatest(spec.initial_setup, spec.families) if spec.break_count else 0), 0)
    far //= max(machine.count, spec.families) + 2
    if longest + machine.longest_duration < far // (k + FAR):
        far = machine.rules.no_way = (k + min(2 * machine.count, FAR)) * (longest + machine.longest_duration + 1)
    for i in range(k * k):
        gaps[i] = far if machine.rules.forbidden[i] else gaps[i]
    for i in range(k):
        shorten_through(gaps, k, i)
        if interrupted(pulse, k * k):
            return INTERRUPTED
    for i in range(k * k):
        matrix[i] = gaps[i] if machine.rules.forbidden[i] else matrix[i]
    return UNCHANGED


cdef inline Time longest_change(const Machine* machine) noexcept nogil:
    """The longest setup from one batch to the next, or way round."""
    cdef Py_ssize_t i, k = machine.table.forward.stride
    cdef Time longest = 0
    for i in range(k * k):
        if machine.table.given[i] < machine.rules.no_way:
            longest = max(longest, machine.table.given[i])
    return longest


cdef inline void describe_runs(Machine* machine) noexcept nogil:
    """Once it has its table."""
    cdef Py_ssize_t f, g, k = machine.families, first = 0, second = k - 1  # by their shortest batches
    cdef RunCost* costs = <RunCost*>take(&machine.pool, k, sizeof(RunCost))
    cdef Time least, most = MAX_WORK // 8 // (machine.count + 1)
    cdef int64_t longest = 1
    if costs == NULL:
        return
    for f in range(k):
        costs[f].shortest = MAX_WORK
    for f in range(machine.count):
        g = machine.activities[f].family
        costs[g].shortest = min(costs[g].shortest, machine.activities[f].duration)
    for f in range(1, k):
        if costs[f].shortest < costs[first].shortest:
            first, second = f, first
        elif costs[f].shortest < costs[second].shortest:
            second = f
    for f in range(k):
        least = MAX_WORK if machine.table.forward.stride else costs[second if f == first else first].shortest
        for g in range(machine.table.forward.stride):
            if g != f:
                least = min(least, least_gap(machine, f, g) + costs[g].shortest + least_gap(machine, g, f))
        costs[f].interruption = max(min(least - least_gap(machine, f, f), most), 0)
        if machine.rules.max_run[f] != NEVER:
            longest = max(longest, min(machine.rules.max_run[f], LONGEST_LOOKBACK))
    machine.rules.run_costs = costs
    machine.rules.turn = min(longest_change(machine) + machine.longest_duration, MAX_WORK >> 9)
    machine.rules.lookback = (longest + 2) * machine.rules.turn
    machine.rules.sees_all = machine.count <= SEEN_WHOLE
