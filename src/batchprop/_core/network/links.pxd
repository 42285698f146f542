"""Longest paths over the bounds: the links, and what a length says of a start and an end.

A cycle that gains time would creep across the horizon. So each bound notes which one raised it, and whenever as many
have risen as there are, those notes are followed back. If they lead in a circle, that is such a cycle.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, IS_ABSENT, LATEST_START, RELEASE
from batchprop._core.basics.hints cimport rare_void, unlikely
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.queue cimport dequeue, enqueue
from batchprop._core.basics.times cimport MAX_TIME, Time
from batchprop._core.network.state cimport (
    NOTHING,
    Cause,
    Edge,
    NetworkState,
    ShopActivity,
    fail_network,
    note_activity,
    run_out_of_memory,
)
from batchprop._core.network.trail cimport edit_activity
from batchprop._core.store.store cimport ABSENT, PRESENT

cdef enum:
    MANY = 64  # risen bounds, from which on their order matters


cdef inline void raise_bound(NetworkState* network, Py_ssize_t bound, Time value, int cause) noexcept nogil:
    cdef Py_ssize_t side = bound & 3
    cdef ShopActivity* activity = &network.activities[bound >> 2]
    # The second stems from no deadline.
    if value <= activity.bound[side] or value < -MAX_TIME or activity.presence == ABSENT:
        return
    put_bound(network, edit_activity(network, bound >> 2), bound, value, cause)
    value += activity.shortest if side == RELEASE or side == DEADLINE else -activity.longest
    if value > activity.bound[side ^ 2] and value >= -MAX_TIME:
        put_bound(network, activity, bound ^ 2, value, bound)
    enqueue(&network.changed, bound >> 2)
    network.narrowed = True
    if unlikely(network.journal != NULL):
        note_rise(network, bound)
    elif is_spent(network, activity):
        refute_activity(network, bound >> 2)


cdef inline rare_void note_rise(NetworkState* network, Py_ssize_t bound) noexcept nogil:
    """It ends `raise_bound` for a thorough journal."""
    cdef const ShopActivity* activity = &network.activities[bound >> 2]
    note_activity(network, bound & 3, bound >> 2, activity.bound[bound & 3])
    note_activity(network, bound & 3 ^ 2, bound >> 2, activity.bound[bound & 3 ^ 2])
    if is_spent(network, activity):
        refute_activity(network, bound >> 2)


cdef inline void put_bound(
    NetworkState* network, ShopActivity* activity, Py_ssize_t bound, Time value, int cause
) noexcept nogil:
    activity.bound[bound & 3] = value
    network.graph.causes[bound] = Cause(network.graph.round, cause)
    if network.graph.first_edge[bound] != NOTHING:
        enqueue(&network.graph.risen, bound)


cdef inline bint is_spent(const NetworkState* network, const ShopActivity* activity) noexcept nogil:
    return (
        (activity.bound[RELEASE] > -activity.bound[LATEST_START])
        | (activity.bound[EARLIEST_END] > min(-activity.bound[DEADLINE], network.level.horizon))
    )


cdef inline void refute_activity(NetworkState* network, Py_ssize_t i) noexcept nogil:
    """The activity has no place."""
    if network.activities[i].presence == PRESENT:
        fail_network(network)
    else:
        edit_activity(network, i).presence = ABSENT
        enqueue(&network.changed, i)
        network.narrowed = True
    note_activity(network, IS_ABSENT, i, 0)


cdef inline void add_delay(NetworkState* network, Py_ssize_t earlier, Py_ssize_t later, Time delay) noexcept nogil:
    """Between two times, each given as 4i + START or 4i + END. It binds if both activities are present."""
    if not grow(&network.graph.edges, &network.graph.edge_capacity, network.level.edges + 2, sizeof(Edge)):
        run_out_of_memory(network)
        return
    add_edge(network, earlier, later, delay)
    add_edge(network, later ^ 1, earlier ^ 1, delay)


cdef inline void add_edge(NetworkState* network, Py_ssize_t source, Py_ssize_t target, Time weight) noexcept nogil:
    network.graph.edges[network.level.edges] = Edge(weight, source, target, network.graph.first_edge[source])
    network.graph.first_edge[source] = network.level.edges
    network.level.edges += 1
    enqueue(&network.graph.risen, source)


cdef inline bint follow_links(NetworkState* network) noexcept nogil:
    """Returns False if it was interrupted."""
    cdef Py_ssize_t bound, number, steps = 0
    cdef const Edge* edge
    cdef Time value
    if network.graph.risen.count > MANY:
        sort_risen(network)
    network.graph.round += 1
    while network.graph.risen.count and not network.level.failed:
        bound = dequeue(&network.graph.risen)
        value, number = network.activities[bound >> 2].bound[bound & 3], network.graph.first_edge[bound]
        if network.activities[bound >> 2].presence != PRESENT or value < -MAX_TIME:
            continue
        while number != NOTHING and not network.level.failed:
            edge = &network.graph.edges[number]
            if value + edge.weight > network.activities[edge.target >> 2].bound[edge.target & 3]:
                raise_bound(network, edge.target, value + edge.weight, bound)
            number = edge.next
            steps += 1
        if steps > 4 * network.count:
            if lies_behind_cycle(network, bound):
                fail_network(network)
            if interrupted(&network.pulse, 4 * steps):
                return False
            steps = 0
    return not interrupted(&network.pulse, 4 * steps)


cdef inline bint lies_behind_cycle(const NetworkState* network, Py_ssize_t bound) noexcept nogil:
    cdef Py_ssize_t _
    for _ in range(4 * network.count):
        if network.graph.causes[bound].round != network.graph.round:
            return False
        bound = network.graph.causes[bound].bound
    return True


cdef inline void sort_risen(NetworkState* network) noexcept nogil:
    """Lower bounds along the links and upper ones against them, so that a chain takes one pass."""
    cdef Py_ssize_t i, bound, count = network.graph.risen.count
    for i in range(count):
        bound = dequeue(&network.graph.risen)
        network.graph.keyed[i] = Keyed(
            -network.routing.rank[bound >> 2] if bound & 1 else network.routing.rank[bound >> 2], bound
        )
    repair(network.graph.keyed, count, network.graph.keyed + 4 * network.count)
    for i in range(count):
        enqueue(&network.graph.risen, network.graph.keyed[i].item)


cdef inline void rank_activities(NetworkState* network, int64_t* rank) noexcept nogil:
    """Depth first over the edges from ends to starts. `keyed` is the stack: the next edge, and the activity."""
    cdef Py_ssize_t root, activity, top = 0, left = network.count
    cdef Keyed* top_of_stack
    cdef const Edge* edge
    for root in range(network.count):
        activity = root
        while top or rank[activity] == 0:
            if rank[activity] == 0:
                rank[activity] = NOTHING
                network.graph.keyed[top] = Keyed(network.graph.first_edge[4 * activity + EARLIEST_END], activity)
                top += 1
            top_of_stack = &network.graph.keyed[top - 1]
            if top_of_stack.key == NOTHING:
                rank[top_of_stack.item], left, top = left, left - 1, top - 1
            else:
                edge = &network.graph.edges[top_of_stack.key]
                activity, top_of_stack.key = edge.target >> 2, edge.next
