"""From the structs of the C table to the core's specs. It fills in the defaults, and leaves the values to `checks.pxd`.

Each function returns False once it has refused, or once the pool is exhausted.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from batchprop._core.basics.memory cimport Pool, column_of, take_raw
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport MAX_TIME, NEVER
from batchprop._core.entries.c_families cimport renumber_families
from batchprop._core.machine.calendar cimport AVOID
from batchprop._core.machine.checks cimport check_columns, check_family
from batchprop._core.machine.limits cimport (
    MAX_ACTIVITIES,
    MAX_BREAKS,
    MAX_LINKS,
    MAX_MACHINES,
    MAX_MODES,
    MAX_NEEDS,
    MAX_SHOP_ACTIVITIES,
    MAX_TABLE_CELLS,
    MAX_TOOLS,
    Range,
    Refusal,
    check_column,
    check_count,
    check_entry,
    check_number,
    range_of,
    refuse,
)
from batchprop._core.machine.specs cimport Columns, LinkSpec, MachineSpec, NeedSpec, ResourceSpec, ShopSpec, greatest
from batchprop._core.network.checks cimport check_machines, check_mode, check_need, check_tools
from batchprop.capi cimport (
    BATCHPROP_AVOID,
    BATCHPROP_PAUSE,
    batchprop_activities,
    batchprop_machine,
    batchprop_mode,
    batchprop_shop,
)

cdef struct Reader:
    Refusal refusal
    Pool pool  # for what the specs point at


cdef inline bint read_struct(
    Reader* reader, const char* name, void* own, size_t size, const void* given
) noexcept nogil:
    """A caller with a later header may pass a longer struct, if it uses nothing of the rest."""
    cdef size_t i, stated
    if given == NULL:
        return refuse(&reader.refusal, "%s is NULL", name)
    stated = (<const size_t*>given)[0]
    if not size <= stated <= 4 * size or stated % sizeof(size_t):
        return refuse(&reader.refusal, "the struct_size of %s is %zu; set it to the sizeof that struct", name, stated)
    for i in range(size, stated):
        if (<const char*>given)[i]:
            return refuse(&reader.refusal, "%s uses a field that this release of batchprop does not have", name)
    memcpy(own, given, size)
    return True


cdef inline bint check_array(
    Reader* reader, const char* name, const void* array, long long count, long long most
) noexcept nogil:
    return check_count(&reader.refusal, name, count, most) and (
        array != NULL or count == 0 or refuse(&reader.refusal, "%s is NULL, but is to have %lld entries", name, count)
    )


cdef inline bint read_machine(
    Reader* reader, MachineSpec* spec, const void* given, int64_t families_in_use
) noexcept nogil:
    cdef batchprop_machine own
    if not (
        read_struct(reader, "the machine", &own, sizeof(own), given)
        and check_array(reader, "breaks", own.breaks, own.break_count, MAX_BREAKS)
        and check_array(reader, "forbidden", own.forbidden, own.forbidden_count, MAX_TABLE_CELLS)
        and check_number(&reader.refusal, "capacity", own.capacity, Range(0, MAX_TIME, False))
        and check_number(&reader.refusal, "break_rule", own.break_rule, Range(BATCHPROP_AVOID, BATCHPROP_PAUSE, False))
    ):
        return False
    if own.families == 0 and own.setup == NULL and own.initial_setup == own.min_load == own.max_run == NULL:
        own.families = families_in_use
    spec[0] = MachineSpec(
        unary=own.capacity == 0, capacity=max(own.capacity, 1), families=own.families, family_numbers=NULL,
        setup=own.setup, initial_setup=own.initial_setup, breaks=own.breaks, break_count=own.break_count,
        break_rule=AVOID + own.break_rule, forbidden=own.forbidden, forbidden_count=own.forbidden_count,
        min_load=own.min_load, max_run=own.max_run,
    )
    return True


cdef inline bint read_activities(
    Reader* reader, Columns* columns, const batchprop_activities* given, int64_t most
) noexcept nogil:
    cdef batchprop_activities own
    if not (
        read_struct(reader, "activities", &own, sizeof(own), given)
        and check_count(&reader.refusal, "activities", own.count, most)
    ):
        return False
    columns[0] = Columns(
        count=own.count,
        duration=own.duration,
        family=column_or(reader, own.family, own.count, 0),
        size=column_or(reader, own.size, own.count, 1),
        max_duration=column_or(reader, own.max_duration, own.count, NEVER),
        release=column_or(reader, own.release, own.count, 0),
        latest_start=column_or(reader, own.latest_start, own.count, NEVER),
        earliest_end=column_or(reader, own.earliest_end, own.count, -MAX_TIME),
        deadline=column_or(reader, own.deadline, own.count, NEVER),
        optional=column_or(reader, own.optional, own.count, 0),
    )
    return not reader.pool.exhausted


cdef inline const int64_t* column_or(Reader* reader, const int64_t* given, int64_t count, int64_t value) noexcept nogil:
    return <const int64_t*>column_of(&reader.pool, count, value) if given == NULL else given


cdef inline int64_t families_of(const Columns* columns) noexcept nogil:
    return min(greatest(columns.family, columns.count), MAX_ACTIVITIES - 1) + 1


cdef inline bint read_resource(
    Reader* reader, ResourceSpec* spec, const batchprop_machine* machine, const batchprop_activities* activities
) noexcept nogil:
    spec.relations, spec.relation_count = NULL, 0
    return (
        read_activities(reader, &spec.activities, activities, MAX_ACTIVITIES)
        and check_array(reader, "duration", spec.activities.duration, spec.activities.count, MAX_ACTIVITIES)
        and read_machine(reader, &spec.machine, machine, families_of(&spec.activities))
    )


cdef inline bint read_shop(Reader* reader, ShopSpec* spec, const batchprop_shop* given) noexcept nogil:
    """Of the checks of a shop, only `check_links_and_work` is left to do."""
    cdef batchprop_shop own
    if not (
        read_struct(reader, "the shop", &own, sizeof(own), given)
        and check_array(reader, "machines", own.machines, own.machine_count, MAX_MACHINES)
        and check_array(reader, "modes", own.modes, own.mode_count, MAX_MODES)
        and check_array(reader, "links", own.links, own.link_count, MAX_LINKS)
        and check_array(reader, "tools", own.tools, own.tool_count, MAX_TOOLS)
        and check_array(reader, "needs", own.needs, own.need_count, MAX_NEEDS)
        and read_activities(reader, &spec.activities, own.activities, MAX_SHOP_ACTIVITIES)
    ):
        return False
    if spec.activities.duration != NULL:
        return refuse(&reader.refusal, "duration must be NULL in a shop, where the modes have the durations")
    spec.links, spec.link_count = <const LinkSpec*>own.links, own.link_count
    spec.relations, spec.relation_count = NULL, 0
    return (
        read_machines(reader, spec, &own)
        and check_machines(&reader.refusal, spec)
        and check_columns(&reader.refusal, &spec.activities, 0)
        and read_modes(reader, spec, &own)
        and read_bundled(reader, spec, own.all_or_none)
        and read_needs(reader, spec, &own)
        and check_tools(&reader.refusal, spec)
    )


cdef inline bint read_needs(Reader* reader, ShopSpec* spec, const batchprop_shop* given) noexcept nogil:
    """Checks them while the caller's numbers still hold, and sorts them."""
    cdef Keyed* order = <Keyed*>take_raw(&reader.pool, 2 * given.need_count, sizeof(Keyed))
    cdef NeedSpec* needs = <NeedSpec*>take_raw(&reader.pool, given.need_count, sizeof(NeedSpec))
    cdef const NeedSpec* listed = <const NeedSpec*>given.needs
    cdef long long i
    spec.tool_counts, spec.tool_count = given.tools, given.tool_count
    spec.needs, spec.need_count = needs, given.need_count
    if reader.pool.exhausted or not check_column(&reader.refusal, "count", given.tools, given.tool_count):
        return False
    for i in range(given.need_count):
        if not check_need(&reader.refusal, spec, i, &listed[i]):
            return False
        order[i] = Keyed(listed[i].activity * given.tool_count + listed[i].tool, i)
    repair(order, given.need_count, order + given.need_count)
    for i in range(given.need_count):
        if i and order[i].key == order[i - 1].key:
            return refuse(&reader.refusal, "needs[%lld] repeats an activity and a tool", <long long>order[i].item)
        needs[i] = listed[order[i].item]
    return True


cdef inline bint read_bundled(Reader* reader, ShopSpec* spec, const int64_t* all_or_none) noexcept nogil:
    """The activities are checked with the links."""
    cdef long long i, count = 0 if all_or_none == NULL else spec.link_count
    cdef int64_t* pairs = <int64_t*>take_raw(&reader.pool, 2 * count, sizeof(int64_t))
    cdef Range flags = range_of("all_or_none")
    spec.bundled, spec.bundled_count = pairs, 0
    for i in range(0 if reader.pool.exhausted else count):
        if not check_entry(&reader.refusal, "all_or_none[%lld]", i, all_or_none[i], flags):
            return False
        if all_or_none[i]:
            pairs[0], pairs[1] = spec.links[i].before, spec.links[i].after
            pairs, spec.bundled_count = pairs + 2, spec.bundled_count + 1
    return not reader.pool.exhausted


cdef inline bint read_machines(Reader* reader, ShopSpec* spec, const batchprop_shop* given) noexcept nogil:
    cdef MachineSpec* machines = <MachineSpec*>take_raw(&reader.pool, given.machine_count, sizeof(MachineSpec))
    cdef const char* place = <const char*>given.machines
    cdef int64_t families = families_of(&spec.activities)
    cdef Refusal own
    cdef long long i
    spec.machines, spec.machine_count = machines, given.machine_count
    for i in range(0 if machines == NULL else given.machine_count):
        if not read_machine(reader, &machines[i], place, families):
            own = reader.refusal
            return refuse(&reader.refusal, "machines[%lld]: %.200s", i, own.text)
        place += given.machines.struct_size
    return machines != NULL


cdef inline bint read_modes(Reader* reader, ShopSpec* spec, const batchprop_shop* given) noexcept nogil:
    """Checks them while the caller's numbers still hold. Sorts them, and drops those that are too small."""
    cdef Keyed* order = <Keyed*>take_raw(&reader.pool, 2 * given.mode_count, sizeof(Keyed))
    cdef int64_t* activity = <int64_t*>take_raw(&reader.pool, given.mode_count, sizeof(int64_t))
    cdef int64_t* machine = <int64_t*>take_raw(&reader.pool, given.mode_count, sizeof(int64_t))
    cdef int64_t* duration = <int64_t*>take_raw(&reader.pool, given.mode_count, sizeof(int64_t))
    cdef int64_t* family = <int64_t*>take_raw(&reader.pool, given.mode_count, sizeof(int64_t))
    cdef Range durations = range_of("duration")
    cdef batchprop_mode mode
    cdef long long i, count = 0, served = 0
    if reader.pool.exhausted:
        return False
    for i in range(given.mode_count):
        mode = given.modes[i]
        if not (
            check_mode(&reader.refusal, spec, i, mode.activity, mode.machine)
            and check_entry(&reader.refusal, "the duration of modes[%lld]", i, mode.duration, durations)
            and check_family(&reader.refusal, &spec.machines[mode.machine], &spec.activities, mode.activity)
        ):
            return False
        order[i] = Keyed(mode.activity * spec.machine_count + mode.machine, i)
    repair(order, given.mode_count, order + given.mode_count)
    for i in range(given.mode_count):
        mode = given.modes[order[i].item]
        if i and order[i].key == order[i - 1].key:
            return refuse(&reader.refusal, "modes[%lld] repeats an activity and a machine", <long long>order[i].item)
        if (
            spec.machines[mode.machine].unary
            or spec.activities.size[mode.activity] <= spec.machines[mode.machine].capacity
        ):
            activity[count], machine[count], duration[count] = mode.activity, mode.machine, mode.duration
            family[count], count = spec.activities.family[mode.activity], count + 1
            served += mode.activity == served
    if served < spec.activities.count:
        return refuse(&reader.refusal, "activity %lld has no mode on a machine that is large enough for it", served)
    spec.mode_count, spec.mode_activity, spec.mode_machine = count, activity, machine
    spec.activities.duration, spec.activities.family = duration, family
    return renumber_families(&reader.pool, spec, family, order)
