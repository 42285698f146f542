"""Is a spec fit to be loaded? The loaders take that for granted."""

from batchprop._core.basics.outcome cimport BAD_VALUE, UNCHANGED, Outcome
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.calendar cimport AVOID, PAUSE
from batchprop._core.machine.limits cimport (
    MAX_ACTIVITIES,
    MAX_BREAKS,
    MAX_FAMILIES,
    Range,
    Refusal,
    Sum,
    add_up,
    check_column,
    check_count,
    check_entry,
    check_number,
    check_work,
    no_sum,
    range_of,
    refuse,
)
from batchprop._core.machine.specs cimport (
    Columns,
    MachineSpec,
    RelationSpec,
    ResourceSpec,
    greatest,
    has_matrix,
    longest_setup,
)


cdef inline Outcome check_resource(Refusal* refusal, const ResourceSpec* spec) noexcept nogil:
    """BAD_VALUE if not."""
    cdef const Columns* given = &spec.activities
    cdef Time setup
    cdef Sum work = no_sum()
    cdef Py_ssize_t i
    if not (
        check_count(refusal, "activities", given.count, MAX_ACTIVITIES)
        and check_machine(refusal, &spec.machine)
        and check_columns(refusal, given, given.count)
        and check_relations(refusal, spec.relations, spec.relation_count, given.count)
    ):
        return BAD_VALUE
    for i in range(given.count):
        if not check_fit(refusal, &spec.machine, given, i, i):
            return BAD_VALUE
        add_up(&work, given.duration[i], 1)
    setup = longest_setup(&spec.machine)
    add_setups(&work, &spec.machine, setup, given.count)
    return UNCHANGED if check_work(refusal, "durations and setups", work) else BAD_VALUE


cdef inline void add_setups(Sum* work, const MachineSpec* machine, Time longest, Py_ssize_t count) noexcept nogil:
    """More than any sequence of so many activities needs. A break can put the initial one off."""
    add_up(work, longest, max(count, machine.families) + 2)
    if machine.break_count:
        add_up(work, greatest(machine.initial_setup, machine.families), 1)


cdef inline bint check_machine(Refusal* refusal, const MachineSpec* machine) noexcept nogil:
    return (
        check_number(refusal, "capacity", machine.capacity, range_of("capacity"))
        and check_count(refusal, "families", machine.families, MAX_FAMILIES if has_matrix(machine) else MAX_ACTIVITIES)
        and check_column(refusal, "setup", machine.setup, machine.families * machine.families)
        and check_column(refusal, "initial_setup", machine.initial_setup, machine.families)
        and check_number(refusal, "break_rule", machine.break_rule, Range(AVOID, PAUSE, False))
        and check_breaks(refusal, machine.breaks, machine.break_count)
        and check_batch_rules(refusal, machine)
    )


cdef inline bint check_batch_rules(Refusal* refusal, const MachineSpec* machine) noexcept nogil:
    cdef long long i, value, families = machine.families, capacity = machine.capacity
    if not check_count(refusal, "forbidden", machine.forbidden_count, MAX_ACTIVITIES):
        return False
    for i in range(2 * machine.forbidden_count):
        value = machine.forbidden[i]
        if not 0 <= value < families:
            return refuse(
                refusal, "forbidden[%lld] names family %lld, but there are %lld families, numbered from 0", i // 2,
                value, families,
            )
    if machine.min_load != NULL and machine.unary:
        return refuse(refusal, "min_load is for a batch machine, and this one has no capacity")
    for i in range(0 if machine.min_load == NULL else families):
        value = machine.min_load[i]
        if value > capacity:
            return refuse(refusal, "min_load[%lld] is %lld, more than the capacity of %lld", i, value, capacity)
    return (
        check_column(refusal, "min_load", machine.min_load, families)
        and check_column(refusal, "max_run", machine.max_run, families)
    )


cdef inline bint check_breaks(Refusal* refusal, const Time* breaks, Py_ssize_t count) noexcept nogil:
    cdef Range allowed = range_of("breaks")
    cdef long long i, start, end
    if not check_count(refusal, "breaks", count, MAX_BREAKS):
        return False
    for i in range(count):
        start, end = breaks[2 * i], breaks[2 * i + 1]
        if not (
            check_entry(refusal, "breaks[%lld][0]", i, start, allowed)
            and check_entry(refusal, "breaks[%lld][1]", i, end, allowed)
        ):
            return False
        if end < start:
            return refuse(refusal, "breaks[%lld] ends at %lld, before it starts at %lld", i, end, start)
    return True


cdef inline bint check_columns(Refusal* refusal, const Columns* given, Py_ssize_t modes) noexcept nogil:
    return (
        check_column(refusal, "duration", given.duration, modes)
        and check_column(refusal, "size", given.size, given.count)
        and check_column(refusal, "max_duration", given.max_duration, given.count)
        and check_column(refusal, "release", given.release, given.count)
        and check_column(refusal, "latest_start", given.latest_start, given.count)
        and check_column(refusal, "earliest_end", given.earliest_end, given.count)
        and check_column(refusal, "deadline", given.deadline, given.count)
        and check_column(refusal, "optional", given.optional, given.count)
    )


cdef inline bint check_fit(
    Refusal* refusal, const MachineSpec* machine, const Columns* given, long long i, long long mode
) noexcept nogil:
    cdef long long size = given.size[i], capacity = machine.capacity
    if not check_family(refusal, machine, given, mode):
        return False
    if size > capacity and not machine.unary:
        return refuse(refusal, "size[%lld] is %lld, more than the capacity of %lld", i, size, capacity)
    return True


cdef inline bint check_family(
    Refusal* refusal, const MachineSpec* machine, const Columns* given, long long i
) noexcept nogil:
    cdef long long family = given.family[i], families = machine.families
    return 0 <= family < families or refuse(
        refusal, "family[%lld] is %lld, but there are %lld families, numbered from 0", i, family, families
    )


cdef inline bint check_relations(
    Refusal* refusal, const RelationSpec* relations, Py_ssize_t count, Py_ssize_t activities
) noexcept nogil:
    cdef Range allowed = Range(0, activities - 1, False)
    cdef Py_ssize_t i
    for i in range(count):
        if not (
            check_entry(refusal, "the first of relations[%lld]", i, relations[i].first, allowed)
            and check_entry(refusal, "the second of relations[%lld]", i, relations[i].second, allowed)
        ):
            return False
    return True
