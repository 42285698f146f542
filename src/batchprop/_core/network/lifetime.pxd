"""The memory of a network: allocates it, clones it, and destroys it."""

from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from batchprop._core.basics.atomics cimport add_references
from batchprop._core.basics.memory cimport Pool, drain, grow, grow_with, take, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.queue cimport copy_queue, new_queue
from batchprop._core.basics.shared_work cimport room_for_work
from batchprop._core.engine.lifetime cimport clone_engine, destroy_engine
from batchprop._core.network.state cimport (
    Cause,
    Edge,
    Mode,
    NetworkLevel,
    NetworkState,
    NetworkTrail,
    Peak,
    Routing,
    SavedActivity,
    SavedValue,
    ShopActivity,
    ShopEngine,
    ToolScratch,
)
from batchprop._core.store.store cimport Relation


cdef inline NetworkState* allocate_network(
    Routing* routing, Py_ssize_t count, Py_ssize_t mode_count, Py_ssize_t machine_count
) noexcept nogil:
    """It takes a reference to the routing, and has no engines yet. NULL if there is no memory."""
    cdef NetworkState* network = <NetworkState*>calloc(1, sizeof(NetworkState))
    add_references(&routing.references, 1)
    if network == NULL:
        release_routing(routing)
        return NULL
    cdef Pool* pool = &network.pool
    network.routing = routing
    network.activities = <ShopActivity*>take(pool, count, sizeof(ShopActivity))
    network.modes = <Mode*>take_raw(pool, mode_count, sizeof(Mode))
    network.engines = <ShopEngine*>take(pool, machine_count + routing.tools.engines, sizeof(ShopEngine))
    network.graph.first_edge = <int*>take_raw(pool, 4 * count, sizeof(int))
    network.graph.causes = <Cause*>take(pool, 4 * count, sizeof(Cause))
    network.graph.keyed = <Keyed*>take_raw(pool, 8 * count, sizeof(Keyed))
    network.graph.risen, network.awake = new_queue(pool, 4 * count), new_queue(pool, machine_count)
    network.pending, network.changed = new_queue(pool, count), new_queue(pool, count)
    if routing.tools.count:
        allocate_for_tools(network, routing.tools.most_holders)
    if pool.exhausted:
        destroy_network(network)
        return NULL
    network.count, network.mode_count, network.machine_count = count, mode_count, machine_count
    network.engine_count = machine_count + routing.tools.engines
    return network


cdef inline void allocate_for_tools(NetworkState* network, Py_ssize_t holders) noexcept nogil:
    network.wanted_tools = new_queue(&network.pool, network.routing.tools.count)
    network.tool_scratch = ToolScratch(
        events=<Keyed*>take_raw(&network.pool, 4 * holders, sizeof(Keyed)),
        peaks=<Peak*>take_raw(&network.pool, 2 * holders, sizeof(Peak)),
    )


cdef inline bint allocate_for_overloads(NetworkState* network) noexcept nogil:
    """Once the groups are known. Returns False if there is no memory."""
    cdef const Routing* routing = network.routing
    if routing.groups.most_checked or routing.tools.count:
        network.changed_groups = new_queue(&network.pool, routing.groups.count)
        network.work = room_for_work(&network.pool, max(routing.groups.most_checked, routing.tools.most_holders))
    return not network.pool.exhausted


cdef inline NetworkState* clone_network(const NetworkState* source, bint with_levels) noexcept nogil:
    """It only reads the source. NULL if there is no memory."""
    cdef NetworkState* network = allocate_network(source.routing, source.count, source.mode_count, source.machine_count)
    if network != NULL and not (allocate_for_overloads(network) and copy_network(network, source, with_levels)):
        destroy_network(network)
        return NULL
    return network


cdef inline bint copy_network(NetworkState* network, const NetworkState* source, bint with_levels) noexcept nogil:
    cdef Py_ssize_t i
    memcpy(network.activities, source.activities, source.count * sizeof(ShopActivity))
    memcpy(network.modes, source.modes, source.mode_count * sizeof(Mode))
    memcpy(network.graph.first_edge, source.graph.first_edge, 4 * source.count * sizeof(int))
    copy_queue(&network.pending, &source.pending)
    network.level, network.trail.epoch = source.level, source.trail.epoch
    if not with_levels:
        network.level.activities = network.level.modes = network.level.machines = 0
    for i in range(source.engine_count):
        network.engines[i] = ShopEngine(
            clone_engine(source.engines[i].state, with_levels), source.engines[i].opened_at if with_levels else 0
        )
        if network.engines[i].state == NULL:
            return False
    return (
        grow_with(
            &network.graph.edges, &network.graph.edge_capacity, source.graph.edges, source.level.edges, sizeof(Edge)
        )
        and grow_with(
            &network.relations, &network.relation_capacity, source.relations, source.level.relations, sizeof(Relation)
        )
        and (not with_levels or copy_network_trail(&network.trail, source))
    )


cdef inline bint copy_network_trail(NetworkTrail* trail, const NetworkState* source) noexcept nogil:
    """With the room that `push_level` has made."""
    cdef const NetworkTrail* old = &source.trail
    cdef NetworkLevel used = source.level
    trail.depth = old.depth
    return old.depth == 0 or (
        grow(&trail.activities, &trail.activity_capacity, old.activity_capacity, sizeof(SavedActivity))
        and grow(&trail.modes, &trail.mode_capacity, old.mode_capacity, sizeof(SavedValue))
        and grow(&trail.machines, &trail.machine_capacity, old.machine_capacity, sizeof(SavedValue))
        and grow_with(
            &trail.activities, &trail.activity_capacity, old.activities, used.activities, sizeof(SavedActivity)
        )
        and grow_with(&trail.modes, &trail.mode_capacity, old.modes, used.modes, sizeof(SavedValue))
        and grow_with(&trail.machines, &trail.machine_capacity, old.machines, used.machines, sizeof(SavedValue))
        and grow_with(&trail.levels, &trail.level_capacity, old.levels, old.depth, sizeof(NetworkLevel))
    )


cdef inline void release_routing(Routing* routing) noexcept nogil:
    if add_references(&routing.references, -1) == 0:
        drain(&routing.pool)
        free(routing)


cdef inline void destroy_network(NetworkState* network) noexcept nogil:
    cdef Py_ssize_t i
    if network == NULL:
        return
    for i in range(network.engine_count):
        destroy_engine(network.engines[i].state)
    release_routing(network.routing)
    free(network.graph.edges)
    free(network.relations)
    free(network.trail.activities)
    free(network.trail.modes)
    free(network.trail.machines)
    free(network.trail.levels)
    drain(&network.pool)
    free(network)
