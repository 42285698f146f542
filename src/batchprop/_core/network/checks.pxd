"""Is the spec of a shop fit to be loaded?"""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, drain, empty_pool, take, take_raw
from batchprop._core.basics.outcome cimport BAD_VALUE, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.checks cimport add_setups, check_columns, check_fit, check_machine, check_relations
from batchprop._core.machine.limits cimport (
    MAX_FAMILIES,
    MAX_LINKS,
    MAX_MACHINES,
    MAX_MODES,
    MAX_NEEDS,
    MAX_SHOP_ACTIVITIES,
    MAX_TABLE_CELLS,
    MAX_TOOLS,
    Range,
    Refusal,
    Sum,
    add_up,
    check_column,
    check_count,
    check_entry,
    check_work,
    no_sum,
    range_of,
    refuse,
)
from batchprop._core.machine.specs cimport LinkSpec, NeedSpec, ShopSpec, greatest, has_matrix, longest_setup


cdef inline Outcome check_shop(Refusal* refusal, const ShopSpec* spec) noexcept nogil:
    """BAD_VALUE if not."""
    if not (
        check_shop_counts(refusal, spec)
        and check_machines(refusal, spec)
        and check_columns(refusal, &spec.activities, spec.mode_count)
        and check_modes(refusal, spec)
        and check_tools(refusal, spec)
    ):
        return BAD_VALUE
    return check_links_and_work(refusal, spec)


cdef inline Outcome check_links_and_work(Refusal* refusal, const ShopSpec* spec) noexcept nogil:
    """The last of those checks."""
    cdef Pool pool = empty_pool()
    if not check_links(refusal, spec):
        return BAD_VALUE
    cdef Time* setups = longest_setups(spec, &pool)
    cdef Sum* works = <Sum*>take(&pool, spec.machine_count, sizeof(Sum))
    cdef int64_t* counts = <int64_t*>take(&pool, spec.machine_count, sizeof(int64_t))
    cdef Sum work
    cdef Py_ssize_t i
    if pool.exhausted:
        drain(&pool)
        return NO_MEMORY
    work = work_of_shop(spec, setups)
    for i in range(spec.mode_count):
        add_up(&works[spec.mode_machine[i]], spec.activities.duration[i], 1)
        counts[spec.mode_machine[i]] += 1
    for i in range(spec.machine_count):
        add_setups(&works[i], &spec.machines[i], setups[i], counts[i])
        if works[i].roughly > work.roughly:
            work = works[i]
    drain(&pool)
    return UNCHANGED if check_work(refusal, "durations, setups and waits", work) else BAD_VALUE


cdef inline bint check_shop_counts(Refusal* refusal, const ShopSpec* spec) noexcept nogil:
    return (
        check_count(refusal, "machines", spec.machine_count, MAX_MACHINES)
        and check_count(refusal, "activities", spec.activities.count, MAX_SHOP_ACTIVITIES)
        and check_count(refusal, "modes", spec.mode_count, MAX_MODES)
        and check_count(refusal, "links", spec.link_count, MAX_LINKS)
        and check_count(refusal, "tools", spec.tool_count, MAX_TOOLS)
        and check_count(refusal, "needs", spec.need_count, MAX_NEEDS)
        and check_relations(refusal, spec.relations, spec.relation_count, spec.activities.count)
    )


cdef inline bint check_machines(Refusal* refusal, const ShopSpec* spec) noexcept nogil:
    cdef Refusal own
    cdef long long i, k, cells = 0
    for i in range(spec.machine_count):
        k = spec.machines[i].families
        cells += k * k if has_matrix(&spec.machines[i]) and 0 < k <= MAX_FAMILIES else 0
    if not check_count(refusal, "the setup of all machines", cells, MAX_TABLE_CELLS):
        return False
    for i in range(spec.machine_count):
        if not check_machine(&own, &spec.machines[i]):
            return refuse(refusal, "machines[%lld]: %.200s", i, own.text)
    return True


cdef inline bint check_modes(Refusal* refusal, const ShopSpec* spec) noexcept nogil:
    cdef int64_t key, previous = -1
    cdef long long i
    for i in range(spec.mode_count):
        if not (
            check_mode(refusal, spec, i, spec.mode_activity[i], spec.mode_machine[i])
            and check_fit(refusal, &spec.machines[spec.mode_machine[i]], &spec.activities, spec.mode_activity[i], i)
        ):
            return False
        key = spec.mode_activity[i] * spec.machine_count + spec.mode_machine[i]
        if key <= previous:
            return refuse(refusal, "modes[%lld] is out of order: they rise by activity, and then by machine", i)
        previous = key
    return True


cdef inline bint check_mode(
    Refusal* refusal, const ShopSpec* spec, long long i, int64_t activity, int64_t machine
) noexcept nogil:
    return (
        check_entry(refusal, "the activity of modes[%lld]", i, activity, Range(0, spec.activities.count - 1, False))
        and check_entry(refusal, "the machine of modes[%lld]", i, machine, Range(0, spec.machine_count - 1, False))
    )


cdef inline bint check_tools(Refusal* refusal, const ShopSpec* spec) noexcept nogil:
    """Once the modes are checked."""
    cdef int64_t key, previous = -1
    cdef long long i, mode = 0
    if not check_column(refusal, "count", spec.tool_counts, spec.tool_count):
        return False
    for i in range(spec.need_count):
        if not check_need(refusal, spec, i, &spec.needs[i]):
            return False
        key = spec.needs[i].activity * spec.tool_count + spec.needs[i].tool
        if key <= previous:
            return refuse(refusal, "needs[%lld] is out of order: they rise by activity, and then by tool", i)
        previous = key
        while mode < spec.mode_count and spec.mode_activity[mode] <= spec.needs[i].activity:
            if spec.mode_activity[mode] == spec.needs[i].activity and not can_hold_tools(refusal, spec, mode):
                return False
            mode += 1
    return True


cdef inline bint check_need(Refusal* refusal, const ShopSpec* spec, long long i, const NeedSpec* need) noexcept nogil:
    cdef Range activities = Range(0, spec.activities.count - 1, False)
    return (
        check_entry(refusal, "the activity of needs[%lld]", i, need.activity, activities)
        and check_entry(refusal, "the tool of needs[%lld]", i, need.tool, Range(0, spec.tool_count - 1, False))
        and check_entry(
            refusal, "the amount of needs[%lld]", i, need.amount, Range(1, spec.tool_counts[need.tool], False)
        )
    )


cdef inline bint can_hold_tools(Refusal* refusal, const ShopSpec* spec, Py_ssize_t mode) noexcept nogil:
    """Its start would not tell whether it is in the batch that starts with it, and so holds them."""
    return spec.activities.duration[mode] or spec.machines[spec.mode_machine[mode]].unary or refuse(
        refusal, "activity %lld needs a tool, so its duration on a batch machine must be more than 0",
        <long long>spec.mode_activity[mode],
    )


cdef inline bint check_links(Refusal* refusal, const ShopSpec* spec) noexcept nogil:
    cdef Range activities = Range(0, spec.activities.count - 1, False)
    cdef Range min_wait = range_of("min_wait"), max_wait = range_of("max_wait")
    cdef const LinkSpec* link
    cdef long long i
    for i in range(spec.link_count):
        link = &spec.links[i]
        if not (
            check_entry(refusal, "links[%lld]: before", i, link.before, activities)
            and check_entry(refusal, "links[%lld]: after", i, link.after, activities)
            and check_entry(refusal, "links[%lld]: min_wait", i, link.min_wait, min_wait)
            and check_entry(refusal, "links[%lld]: max_wait", i, link.max_wait, max_wait)
        ):
            return False
        if link.before == link.after:
            return refuse(refusal, "links[%lld] leads from an activity to itself", i)
    return True


cdef inline Time* longest_setups(const ShopSpec* spec, Pool* pool) noexcept nogil:
    """By machine. NULL if there is no memory."""
    cdef Time* setups = <Time*>take_raw(pool, spec.machine_count, sizeof(Time))
    cdef Py_ssize_t i
    for i in range(0 if setups == NULL else spec.machine_count):
        setups[i] = longest_setup(&spec.machines[i])
    return setups


cdef inline Sum work_of_shop(const ShopSpec* spec, const Time* setups) noexcept nogil:
    """More than all the time in which anything runs, is set up, or must wait."""
    cdef Sum work = no_sum()
    cdef Time longest = 0, initial = 0
    cdef Py_ssize_t i
    for i in range(spec.mode_count):
        longest = max(longest, spec.activities.duration[i] + setups[spec.mode_machine[i]])
        if i + 1 == spec.mode_count or spec.mode_activity[i + 1] != spec.mode_activity[i]:
            add_up(&work, longest, 1)
            longest = 0
    for i in range(spec.link_count):
        add_up(&work, max(spec.links[i].min_wait, 0) + max(-spec.links[i].max_wait, 0), 1)
    for i in range(spec.machine_count):
        initial = max(initial, greatest(spec.machines[i].initial_setup, spec.machines[i].families))
    add_up(&work, initial, 1)
    return work
