"""The common fixpoint of the machines, the links and the tools.

The links are cheap, so they run to their own fixpoint before each machine. A tool waits until no machine is awake.
The groups of machines are checked last, since they narrow nothing.
"""

from batchprop._core.basics.ledger cimport EDGE_FINDING
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._core.basics.queue cimport dequeue, empty_queue, enqueue
from batchprop._core.network.bundles cimport pass_on_presence
from batchprop._core.network.chases cimport HOPELESS_RUNS, is_hopeless_chase, lend_orders, looks_like_chase
from batchprop._core.network.links cimport follow_links, is_spent, refute_activity
from batchprop._core.network.machines cimport review, run_machine, tell_machines
from batchprop._core.network.overloads cimport overloads_machines
from batchprop._core.network.state cimport NOTHING, MachineGroup, NetworkState, fail_network, store_of
from batchprop._core.network.tools cimport run_tool, tell_tools
from batchprop._core.network.trail cimport commit_level, drop_edges, edit_activity, pop_level, push_level
from batchprop._core.store.store cimport ABSENT, UNSETTLED
from batchprop._core.store.trail cimport thin_out


cdef inline Outcome propagate_network(NetworkState* network, int filters) noexcept nogil:
    """All or nothing, as for one machine."""
    cdef Outcome outcome
    network.changes_from = network.changes_to = network.level.activities
    network.modes_from = network.modes_to = network.level.modes
    if network.level.failed:
        return FAILED
    if not push_level(network):
        return NO_MEMORY
    network.narrowed = False
    outcome = settle_network(network, filters)
    if outcome != UNCHANGED:
        pop_level(network)
        if outcome == FAILED:
            fail_network(network)
        return outcome
    network.changes_to, network.modes_to = network.level.activities, network.level.modes
    commit_level(network)
    return TIGHTENED if network.narrowed else UNCHANGED


cdef inline Outcome settle_network(NetworkState* network, int filters) noexcept nogil:
    """Within a level, which the caller pops unless this returns UNCHANGED.

    If it gives up on a chase, the bounds hold but are no fixpoint, and the level stays UNSETTLED.
    """
    cdef Py_ssize_t i, edges = network.level.edges
    cdef const MachineGroup* group
    while network.pending.count:
        take_up(network, dequeue(&network.pending))
    if network.level.settled == UNSETTLED or filters & ~network.level.settled:
        for i in range(network.machine_count):
            enqueue(&network.awake, i)
        for i in range(network.routing.tools.count):
            enqueue(&network.wanted_tools, i)
        for i in range(network.count if network.routing.groups.most_checked else 0):
            wake_group(network, i)
    network.level.settled = filters
    cdef Outcome outcome = take_turns(network, filters)
    while network.changed_groups.count:
        group = &network.routing.groups.all[dequeue(&network.changed_groups)]
        if outcome == UNCHANGED and filters & EDGE_FINDING and overloads_machines(network, group):
            fail_network(network)
            outcome = FAILED
    drop_edges(network, edges)
    return outcome


cdef inline void wake_group(NetworkState* network, Py_ssize_t activity) noexcept nogil:
    if network.routing.groups.checked_with[activity] != NOTHING:
        enqueue(&network.changed_groups, network.routing.groups.checked_with[activity])


cdef inline Outcome take_turns(NetworkState* network, int filters) noexcept nogil:
    cdef Py_ssize_t activity, machine, runs = 0
    cdef Outcome outcome
    while True:
        if not follow_links(network):
            return INTERRUPTED
        while network.changed.count and not network.level.failed:
            activity = dequeue(&network.changed)
            tell_machines(network, activity)
            if network.routing.tools.count:
                tell_tools(network, activity)
            if network.routing.groups.most_checked:
                wake_group(network, activity)
            if network.routing.next_in_bundle != NULL:
                pass_on_presence(network, activity)
        if network.exhausted:
            network.exhausted = False
            return NO_MEMORY
        if network.graph.risen.count and not network.level.failed:
            continue
        if network.level.failed or network.awake.count + network.wanted_tools.count == 0:
            return FAILED if network.level.failed else UNCHANGED
        if is_hopeless_chase(network, runs):
            empty_queue(&network.awake)
            empty_queue(&network.wanted_tools)
            network.level.settled = UNSETTLED
            return UNCHANGED
        runs += 1
        if network.awake.count:
            machine = dequeue(&network.awake)
            outcome = give_turn(network, machine, filters, runs)
            if outcome > FAILED and network.engines[machine].state.patience < 0:
                network.level.settled, runs = UNSETTLED, runs + HOPELESS_RUNS // 4
        else:
            outcome = run_tool(network, dequeue(&network.wanted_tools), filters)
        if outcome < FAILED:
            return outcome


cdef inline Outcome give_turn(NetworkState* network, Py_ssize_t machine, int filters, Py_ssize_t runs) noexcept nogil:
    cdef Outcome outcome = run_machine(network, machine, filters)
    if outcome > FAILED:
        if looks_like_chase(network, runs):
            lend_orders(network, machine)
        thin_out(store_of(network, machine))
    return outcome


cdef inline void take_up(NetworkState* network, Py_ssize_t i) noexcept nogil:
    cdef Py_ssize_t bound
    if not network.activities[i].pending:
        return
    edit_activity(network, i).pending = False
    enqueue(&network.changed, i)
    for bound in range(4 * i, 4 * i + 4):
        enqueue(&network.graph.risen, bound)
    if network.activities[i].presence != ABSENT and is_spent(network, &network.activities[i]):
        refute_activity(network, i)
    review(network, i)
