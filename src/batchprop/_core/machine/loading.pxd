"""Makes a machine from a checked spec."""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc
from libc.string cimport memcpy

from batchprop._core.basics.memory cimport Pool, drain, empty_pool, take, take_raw
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport INTERRUPTED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, MAX_WORK, Time
from batchprop._core.machine.batch_rules cimport copy_batch_rules, describe_runs, go_round, longest_change
from batchprop._core.machine.breaks cimport lay_out_calendar
from batchprop._core.machine.calendar cimport AVOID, AVOID_WITH_SETUP, NO_BREAKS, working_time
from batchprop._core.machine.lengths cimport choose_parts, describe_lengths
from batchprop._core.machine.machine cimport (
    GivenActivity,
    Machine,
    Origin,
    Traits,
    given_setup,
    least_gap,
    release_machine,
)
from batchprop._core.machine.setup_paths cimport MAX_DETOUR_FAMILIES, least_of
from batchprop._core.machine.shelf cimport Shelf, find_table
from batchprop._core.machine.specs cimport Columns, MachineSpec, greatest


cdef inline Outcome new_machine(
    const Machine** result, const MachineSpec* spec, const Columns* given, Shelf* shelf
) noexcept nogil:
    cdef Machine* machine = <Machine*>calloc(1, sizeof(Machine))
    cdef Pool spare = empty_pool()
    if machine == NULL:
        return NO_MEMORY
    machine.references = 1
    cdef Outcome outcome = describe_machine(machine, spec, given, shelf, &spare)
    drain(&spare)
    if outcome == UNCHANGED:
        result[0] = machine
    else:
        release_machine(machine)
    return outcome


cdef inline Outcome describe_machine(
    Machine* machine, const MachineSpec* spec, const Columns* given, Shelf* shelf, Pool* spare
) noexcept nogil:
    cdef Py_ssize_t f, row, room = max(given.count, MAX_DETOUR_FAMILIES)
    cdef Keyed* order = <Keyed*>take_raw(spare, 2 * room, sizeof(Keyed))
    cdef int64_t* family_of_row = <int64_t*>take_raw(spare, room, sizeof(int64_t))
    machine.count, machine.capacity = given.count, 1 if spec.unary else spec.capacity
    machine.activities = <GivenActivity*>take_raw(&machine.pool, given.count, sizeof(GivenActivity))
    if spare.exhausted or machine.pool.exhausted:
        return NO_MEMORY
    describe_activities(machine, spec, given)
    number_families(machine, spec, order, family_of_row)
    if not copy_batch_rules(machine, spec, family_of_row, spare):
        return NO_MEMORY
    cdef Outcome outcome = fetch_table(machine, spec, family_of_row, shelf, spare)
    if outcome != UNCHANGED:
        return outcome

    machine.parts, machine.family_numbers = <int64_t*>by_family(machine), <int64_t*>by_family(machine)
    machine.origin = Origin(LONG_AGO, by_family(machine), by_family(machine), by_family(machine), LONG_AGO)
    if not lay_out_calendar(&machine.calendar, spec, &machine.pool) or machine.pool.exhausted:
        return NO_MEMORY
    for f in range(machine.families):
        row = family_of_row[f]
        machine.family_numbers[f] = row if spec.family_numbers == NULL else spec.family_numbers[row]
    machine.traits.batching = machine.capacity > 1
    machine.traits.plain = machine.capacity == 1 and machine.table.forward.longest_gap == 0
    machine.traits.relaxed = not machine.table.metric or machine.traits.ruled
    describe_lengths(machine, given.max_duration, order)
    choose_parts(machine, <int64_t*>order, <int64_t*>(order + room))
    describe_origin(machine, spec.initial_setup, family_of_row)
    machine.traits.detailed |= machine.traits.elastic or machine.traits.relaxed or machine.calendar.rule != NO_BREAKS
    machine.traits.inexact = machine.traits.detailed or machine.table.diagonal
    if machine.traits.detailed:
        describe_neighbourhood(machine)
    if machine.pool.exhausted:
        return NO_MEMORY
    return INTERRUPTED if interrupted(shelf.pulse, 64 * (machine.count + spec.break_count)) else UNCHANGED


cdef inline Time* by_family(Machine* machine) noexcept nogil:
    return <Time*>take(&machine.pool, machine.families, sizeof(Time))


cdef inline void describe_activities(Machine* machine, const MachineSpec* spec, const Columns* given) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(given.count):
        machine.activities[i] = GivenActivity(
            given.duration[i], 0, 1 if spec.unary else given.size[i], given.family[i], given.optional[i]
        )
        machine.optional_count += given.optional[i]
        machine.longest_duration = max(machine.longest_duration, given.duration[i])


cdef inline void number_families(
    Machine* machine, const MachineSpec* spec, Keyed* order, int64_t* family_of_row
) noexcept nogil:
    """Only those in use get a row, so that a few of many get exact tables. A small matrix stays whole, to be shared."""
    cdef Py_ssize_t i, count = machine.count
    for i in range(count):
        order[i] = Keyed(machine.activities[i].family, i)
    repair(order, count, order + count)
    if spec.setup != NULL and spec.families <= MAX_DETOUR_FAMILIES and spec.forbidden_count == 0 and (
        count == 0 or order[0].key != order[count - 1].key
    ):
        machine.families = spec.families
        for i in range(spec.families):
            family_of_row[i] = i
        return
    for i in range(count):
        if i == 0 or order[i].key != order[i - 1].key:
            family_of_row[machine.families] = order[i].key
            machine.families += 1
        machine.activities[order[i].item].family = machine.families - 1


cdef inline Outcome fetch_table(
    Machine* machine, const MachineSpec* spec, const int64_t* family_of_row, Shelf* shelf, Pool* spare
) noexcept nogil:
    cdef Py_ssize_t f, g, k = machine.families
    cdef Time* matrix
    cdef Outcome outcome = UNCHANGED
    if machine.rules.forbidden == NULL and (spec.setup == NULL or k == spec.families):
        return find_table(shelf, &machine.table, spec.setup, k)
    matrix = <Time*>take(spare, k * k, sizeof(Time))
    if matrix == NULL:
        return NO_MEMORY
    for f in range(0 if spec.setup == NULL else k):
        for g in range(k):
            matrix[f * k + g] = spec.setup[family_of_row[f] * spec.families + family_of_row[g]]
    if machine.rules.forbidden != NULL:
        outcome = go_round(machine, spec, matrix, shelf.pulse, spare)
    return find_table(shelf, &machine.table, matrix, k) if outcome == UNCHANGED else outcome


cdef inline void describe_origin(Machine* machine, const Time* setup, const int64_t* family_of_row) noexcept nogil:
    cdef Origin* origin = &machine.origin
    cdef Py_ssize_t f, g, k = machine.families, stride = machine.table.forward.stride
    if setup == NULL:
        for f in range(k):
            origin.first_start[f] = origin.earliest_start[f] = LONG_AGO
        return
    origin.time = 0
    for f in range(k):
        origin.setup[f] = setup[family_of_row[f]]
        origin.first_start[f] = working_time(&machine.calendar, 0) + origin.setup[f]
        if machine.calendar.rule == AVOID:
            origin.first_start[f] = working_time(&machine.calendar, origin.setup[f])
    for g in range(k):
        if stride:
            origin.earliest_start[g] = origin.first_start[g]
        else:
            origin.earliest_start[g] = origin.earliest_start[0] if g else least_of(origin.first_start, k)
        for f in range(stride):
            origin.earliest_start[g] = min(origin.earliest_start[g], origin.first_start[f] + least_gap(machine, f, g))
        machine.traits.relaxed |= origin.first_start[g] != origin.earliest_start[g]


cdef inline void describe_neighbourhood(Machine* machine) noexcept nogil:
    cdef Traits* traits = &machine.traits
    cdef Origin* origin = &machine.origin
    cdef Time longest_initial = greatest(origin.setup, machine.families), last_first_start = LONG_AGO
    cdef Time reach = machine.table.longest_given
    cdef bint shortcut_at_origin = False
    cdef Py_ssize_t f, g
    for f in range(machine.families):
        last_first_start = max(last_first_start, origin.first_start[f])
        shortcut_at_origin |= origin.first_start[f] != origin.earliest_start[f]
    traits.setup_in_shift = machine.calendar.rule == AVOID_WITH_SETUP and max(reach, longest_initial) > 0
    traits.bridged = not machine.table.metric or (traits.setup_in_shift and reach > 0)
    if machine.rules.forbidden != NULL:
        traits.bridged, reach = True, longest_change(machine) + machine.longest_duration
    if machine.rules.max_run != NULL:
        describe_runs(machine)
    if traits.setup_in_shift:  # a batch that misses its shift by a hair has its setup again in the next
        reach = 2 * max(reach, longest_initial) + machine.longest_duration
    machine.chain_reach = min(reach, MAX_WORK // 8)
    if origin.time == 0 and (shortcut_at_origin or traits.setup_in_shift):
        origin.horizon = last_first_start + (machine.chain_reach if traits.setup_in_shift else 0)
    traits.neighbourly = traits.bridged or traits.elastic or traits.ruled or origin.horizon != LONG_AGO

    machine.leads = by_family(machine)
    if machine.leads != NULL and machine.calendar.rule == AVOID_WITH_SETUP:
        memcpy(machine.leads, origin.setup, machine.families * sizeof(Time))
        for f in range(max(machine.table.forward.stride, 1)):
            for g in range(machine.families):
                machine.leads[g] = min(machine.leads[g], given_setup(machine, f, g))
