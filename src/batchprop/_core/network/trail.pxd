"""Undo for a shop. An engine gets a level of its own only once it is touched."""

from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.queue cimport empty_queue, enqueue
from batchprop._core.engine.state cimport EngineState
from batchprop._core.network.state cimport (
    Edge,
    NetworkLevel,
    NetworkState,
    NetworkTrail,
    SavedActivity,
    SavedValue,
    ShopActivity,
    ShopEngine,
    run_out_of_memory,
)
from batchprop._core.store.trail cimport commit, pop, push


cdef inline bint push_level(NetworkState* network) noexcept nogil:
    """With room to save everything once. Returns False if there is no memory."""
    cdef NetworkTrail* trail = &network.trail
    if not (
        grow(&trail.levels, &trail.level_capacity, trail.depth + 1, sizeof(NetworkLevel))
        and grow(
            &trail.activities, &trail.activity_capacity, network.level.activities + 2 * network.count,
            sizeof(SavedActivity)
        )
        and grow(&trail.modes, &trail.mode_capacity, 2 * network.mode_count, sizeof(SavedValue))
        and grow(
            &trail.machines, &trail.machine_capacity, network.level.machines + network.engine_count, sizeof(SavedValue)
        )
    ):
        return False
    trail.levels[trail.depth] = network.level
    trail.depth += 1
    trail.epoch += 1
    return True


cdef inline void pop_level(NetworkState* network) noexcept nogil:
    cdef NetworkLevel level = network.trail.levels[network.trail.depth - 1]
    cdef Py_ssize_t i
    for i in range(network.level.activities - 1, level.activities - 1, -1):
        network.activities[network.trail.activities[i].number] = network.trail.activities[i].activity
        if network.trail.activities[i].activity.pending:
            enqueue(&network.pending, network.trail.activities[i].number)
    for i in range(network.level.modes - 1, level.modes - 1, -1):
        network.modes[network.trail.modes[i].number].status = network.trail.modes[i].value
    for i in range(network.level.machines - 1, level.machines - 1, -1):
        pop(&network.engines[network.trail.machines[i].number].state.store)
        network.engines[network.trail.machines[i].number].opened_at = network.trail.machines[i].value
    drop_edges(network, level.edges)
    empty_queue(&network.graph.risen)
    empty_queue(&network.changed)
    empty_queue(&network.awake)
    empty_queue(&network.wanted_tools)
    network.level = level
    network.trail.depth -= 1
    network.trail.epoch += 1


cdef inline void commit_level(NetworkState* network) noexcept nogil:
    """Make the changes of the innermost level part of the one around it."""
    cdef Py_ssize_t i, depth = network.trail.depth - 1, kept = network.trail.levels[depth].machines
    cdef SavedValue saved
    for i in range(network.trail.levels[depth].machines, network.level.machines):
        saved = network.trail.machines[i]
        network.engines[saved.number].opened_at = depth
        if saved.value == depth:
            commit(&network.engines[saved.number].state.store)
        else:
            network.trail.machines[kept] = saved
            kept += 1
    network.level.machines, network.trail.depth = kept, depth
    if depth == 0:
        network.level.activities = network.level.modes = 0


cdef inline ShopActivity* edit_activity(NetworkState* network, Py_ssize_t i) noexcept nogil:
    cdef ShopActivity* activity = &network.activities[i]
    if activity.saved_in != network.trail.epoch and network.trail.depth:
        network.trail.activities[network.level.activities] = SavedActivity(activity[0], i)
        network.level.activities += 1
        activity.saved_in = network.trail.epoch
    return activity


cdef inline void set_status(NetworkState* network, Py_ssize_t mode, int status) noexcept nogil:
    """It only rises, so the trail never holds a mode more than twice."""
    if status > network.modes[mode].status:
        if network.trail.depth:
            network.trail.modes[network.level.modes] = SavedValue(mode, network.modes[mode].status)
            network.level.modes += 1
        network.modes[mode].status = status


cdef inline EngineState* open_machine(NetworkState* network, Py_ssize_t number) noexcept nogil:
    """Before anything changes it. Returns NULL if there is no memory."""
    cdef ShopEngine* machine = &network.engines[number]
    if machine.opened_at != network.trail.depth:
        if not push(&machine.state.store):
            run_out_of_memory(network)
            return NULL
        network.trail.machines[network.level.machines] = SavedValue(number, machine.opened_at)
        network.level.machines += 1
        machine.opened_at = network.trail.depth
    machine.state.store.ledger.journal = network.journal
    return machine.state


cdef inline void drop_edges(NetworkState* network, Py_ssize_t kept) noexcept nogil:
    cdef const Edge* edge
    while network.level.edges > kept:
        network.level.edges -= 1
        edge = &network.graph.edges[network.level.edges]
        network.graph.first_edge[edge.source] = edge.next
