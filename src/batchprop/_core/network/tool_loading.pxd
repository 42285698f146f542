"""Describes the tools of a checked spec, and makes their engines. One that is enough for all holders is left out."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from batchprop._core.basics.memory cimport Pool, column_of, drain, empty_pool, take, take_raw
from batchprop._core.basics.outcome cimport NO_MEMORY, Outcome
from batchprop._core.basics.times cimport MAX_TIME, NEVER, Time
from batchprop._core.engine.lifetime cimport new_engine
from batchprop._core.machine.calendar cimport AVOID, PAUSE
from batchprop._core.machine.shelf cimport Shelf
from batchprop._core.machine.specs cimport Columns, MachineSpec, NeedSpec, ResourceSpec, ShopSpec
from batchprop._core.network.state cimport NOTHING, Holder, NetworkState, SharedTool, Toolbox
from batchprop._core.store.store cimport PRESENT

# The lengths that an activity can have.
cdef struct Lengths:
    Time shortest
    bint known
    bint vary

cdef struct ToolTally:
    int64_t demand
    Py_ssize_t filled[2]  # its rivals, and its other holders


cdef inline bint describe_tools(Toolbox* box, const ShopSpec* spec, Pool* pool, Pool* spare) noexcept nogil:
    """For a zeroed box. Returns False if there is no memory."""
    if spec.need_count == 0:
        return True
    cdef ToolTally* tallies = <ToolTally*>take(spare, spec.tool_count, sizeof(ToolTally))
    cdef const Lengths* lengths = lengths_of(spec, spare)
    box.all = <SharedTool*>take(pool, spec.tool_count, sizeof(SharedTool))
    box.holders = <Holder*>take_raw(pool, spec.need_count, sizeof(Holder))
    box.needs = <int*>take_raw(pool, spec.need_count, sizeof(int))
    box.first_need = <int64_t*>take(pool, spec.activities.count + 1, sizeof(int64_t))
    if pool.exhausted or spare.exhausted:
        return False
    box.count = spec.tool_count
    count_holders(box, spec, lengths, tallies)
    place_tools(box, spec.machine_count, tallies)
    place_holders(box, spec, lengths, tallies)
    return True


cdef inline const Lengths* lengths_of(const ShopSpec* spec, Pool* pool) noexcept nogil:
    cdef Lengths* lengths = <Lengths*>take(pool, spec.activities.count, sizeof(Lengths))
    cdef Lengths* own
    cdef const MachineSpec* machine
    cdef Time duration
    cdef Py_ssize_t i
    for i in range(0 if lengths == NULL else spec.mode_count):
        own, machine = &lengths[spec.mode_activity[i]], &spec.machines[spec.mode_machine[i]]
        duration = spec.activities.duration[i]
        own.vary |= not machine.unary or machine.break_rule == PAUSE or (own.known and duration != own.shortest)
        own.shortest, own.known = min(own.shortest, duration) if own.known else duration, True
    return lengths


cdef inline bint is_rival(const SharedTool* tool, const NeedSpec* need, const Lengths* lengths) noexcept nogil:
    return 2 * need.amount > tool.count and lengths[need.activity].shortest > 0


cdef inline void count_holders(
    Toolbox* box, const ShopSpec* spec, const Lengths* lengths, ToolTally* tallies
) noexcept nogil:
    cdef const NeedSpec* need
    cdef SharedTool* tool
    cdef Py_ssize_t i
    for i in range(box.count):
        box.all[i].count, box.all[i].is_plain = spec.tool_counts[i], True
    for i in range(spec.need_count):
        need = &spec.needs[i]
        tool = &box.all[need.tool]
        tool.holder_count, tool.rivals = tool.holder_count + 1, tool.rivals + is_rival(tool, need, lengths)
        tool.is_plain &= is_rival(tool, need, lengths) and not lengths[need.activity].vary
        tool.greatest_need = max(tool.greatest_need, need.amount)
        tallies[need.tool].demand += need.amount


cdef inline void place_tools(Toolbox* box, Py_ssize_t first_engine, ToolTally* tallies) noexcept nogil:
    cdef const Holder* holders = box.holders
    cdef SharedTool* tool
    cdef Py_ssize_t i
    for i in range(box.count):
        tool = &box.all[i]
        if tallies[i].demand <= tool.count:
            tool.holder_count, tool.is_plain = 0, False
        tool.rivals = tool.rivals if min(tool.rivals, tool.holder_count) > 1 else 0
        tool.holders, tool.engine = holders, first_engine + box.engines if tool.rivals else NOTHING
        tallies[i].filled[1], holders = tool.rivals, holders + tool.holder_count
        box.engines, box.most_holders = box.engines + (tool.rivals > 0), max(box.most_holders, tool.holder_count)


cdef inline void place_holders(
    Toolbox* box, const ShopSpec* spec, const Lengths* lengths, ToolTally* tallies
) noexcept nogil:
    cdef const NeedSpec* need
    cdef const SharedTool* tool
    cdef Py_ssize_t* filled
    cdef Py_ssize_t i, place, count = 0
    for i in range(spec.need_count):
        need = &spec.needs[i]
        tool = &box.all[need.tool]
        if tool.holder_count:
            filled = &tallies[need.tool].filled[not (tool.rivals and is_rival(tool, need, lengths))]
            place, filled[0] = tool.holders - box.holders + filled[0], filled[0] + 1
            box.holders[place] = Holder(need.amount, need.activity, need.tool)
            box.needs[count], count = place, count + 1
            box.first_need[need.activity + 1] += 1
    for i in range(spec.activities.count):
        box.first_need[i + 1] += box.first_need[i]


cdef inline Outcome load_tool_engine(NetworkState* network, const SharedTool* tool, Shelf* shelf) noexcept nogil:
    """Once the activities are described. It hears of their bounds and presences at the first propagation."""
    cdef Pool pool = empty_pool()
    cdef Py_ssize_t i, count = tool.rivals
    cdef Time* duration = column_of(&pool, count, 0)
    cdef const int64_t* ones = column_of(&pool, count, 1)
    cdef const Time* early = column_of(&pool, count, -MAX_TIME)
    cdef const Time* never = column_of(&pool, count, NEVER)
    cdef int64_t* optional = column_of(&pool, count, 0)
    cdef Outcome outcome = NO_MEMORY
    cdef ResourceSpec spec
    memset(&spec, 0, sizeof(spec))
    spec.machine.unary, spec.machine.capacity, spec.machine.families, spec.machine.break_rule = True, 1, 1, AVOID
    spec.activities = Columns(
        count=count, duration=duration, family=column_of(&pool, count, 0), size=ones, max_duration=never,
        release=early, latest_start=never, earliest_end=early, deadline=never, optional=optional,
    )
    if not pool.exhausted:
        for i in range(count):
            duration[i] = network.activities[tool.holders[i].activity].shortest
            optional[i] = network.activities[tool.holders[i].activity].presence != PRESENT
        outcome = new_engine(&network.engines[tool.engine].state, &spec, shelf)
    drain(&pool)
    return outcome
