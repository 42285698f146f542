"""The traffic between the activities and the tools.

Holders of which no two fit beside each other are a unary machine, and get an engine. It sees the first part of each,
as long as its shortest duration. What that leaves undecided goes to `tool_profiles` and `overloads`.
"""

from batchprop._core.basics.facts cimport LATEST_START, RELEASE
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, UNCHANGED, Outcome
from batchprop._core.basics.queue cimport enqueue
from batchprop._core.basics.times cimport MAX_TIME, UNBOUNDED, Time
from batchprop._core.engine.propagation cimport propagate_engine
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.network.links cimport raise_bound, refute_activity
from batchprop._core.network.overloads cimport overloads_tool
from batchprop._core.network.state cimport (
    NOTHING,
    Holder,
    NetworkState,
    SharedTool,
    ShopActivity,
    fail_network,
    run_out_of_memory,
)
from batchprop._core.network.tool_profiles cimport avoid_peaks
from batchprop._core.network.trail cimport open_machine
from batchprop._core.store.decisions cimport impose, set_present
from batchprop._core.store.narrowing cimport dismiss
from batchprop._core.store.store cimport ABSENT, PRESENT, UNDECIDED, Activity
from batchprop._core.store.trail cimport thin_out


cdef inline void tell_tools(NetworkState* network, Py_ssize_t i) noexcept nogil:
    """Of an activity that has changed, in a shop that has tools."""
    cdef const Holder* holder
    cdef const SharedTool* tool
    cdef Py_ssize_t need
    for need in range(network.routing.tools.first_need[i], network.routing.tools.first_need[i + 1]):
        holder = &network.routing.tools.holders[network.routing.tools.needs[need]]
        tool = &network.routing.tools.all[holder.tool]
        if holder - tool.holders < tool.rivals:
            tell_engine(network, tool, holder - tool.holders, &network.activities[i])
        if not tool.is_plain or network.engines[tool.engine].state.store.pending.count:
            enqueue(&network.wanted_tools, holder.tool)


cdef inline EngineState* open_tool(NetworkState* network, const SharedTool* tool) noexcept nogil:
    """Its findings reach the journal as those of the network."""
    cdef EngineState* engine = open_machine(network, tool.engine)
    if engine != NULL:
        engine.store.ledger.journal = NULL
    return engine


cdef inline void tell_engine(
    NetworkState* network, const SharedTool* tool, Py_ssize_t number, const ShopActivity* activity
) noexcept nogil:
    cdef EngineState* engine = open_tool(network, tool)
    cdef Time release = min(activity.bound[RELEASE], MAX_TIME)
    if engine == NULL or engine.store.activities[number].now.presence == ABSENT:
        return
    if activity.presence == ABSENT:
        dismiss(&engine.store, number)
        return
    impose(&engine.store, number, Bounds(release, -activity.bound[LATEST_START], release, UNBOUNDED))
    if activity.presence == PRESENT and engine.store.activities[number].now.presence == UNDECIDED:
        if set_present(&engine.store, number) != UNCHANGED:
            run_out_of_memory(network)


cdef inline Outcome run_tool(NetworkState* network, Py_ssize_t number, int filters) noexcept nogil:
    cdef const SharedTool* tool = &network.routing.tools.all[number]
    cdef Outcome outcome = run_engine(network, tool, filters) if tool.rivals else UNCHANGED
    if outcome <= FAILED or tool.is_plain or network.level.failed:
        return outcome
    if not (avoid_peaks(network, tool, False) and avoid_peaks(network, tool, True)):
        return INTERRUPTED
    if tool.rivals < tool.holder_count and not network.level.failed and overloads_tool(network, tool):
        fail_network(network)
    return UNCHANGED


cdef inline Outcome run_engine(NetworkState* network, const SharedTool* tool, int filters) noexcept nogil:
    cdef EngineState* engine = open_tool(network, tool)
    cdef Outcome outcome = FAILED
    cdef const Activity* found
    cdef Py_ssize_t entry, i
    if engine != NULL:
        engine.pulse = network.pulse
        outcome = propagate_engine(engine, filters)
        network.pulse = engine.pulse
    if outcome == FAILED:
        fail_network(network)
    if outcome <= FAILED:
        return outcome
    for entry in range(engine.changes_from, engine.changes_to):
        found = &engine.store.activities[engine.store.trail.records[entry].activity]
        i = tool.holders[found - engine.store.activities].activity
        if network.level.failed or network.activities[i].presence == ABSENT:
            continue
        if found.now.presence == ABSENT:
            refute_activity(network, i)
        else:
            raise_bound(network, 4 * i + RELEASE, found.now.release, NOTHING)
            raise_bound(network, 4 * i + LATEST_START, found.batch.duration - found.now.deadline, NOTHING)
    thin_out(&engine.store)
    return outcome
