"""Longest paths over the bounds: the links, and what a length says of a start and an end.

A cycle that gains time would creep across the horizon. So each bound notes which one raised it, and whenever as many
have risen as there are, those notes are followed back. If they lead in a circle, that is such a cycle.
"""

from libc.stdint cimport int64_t

from batchprop._engine.state cimport ABSENT, PRESENT
from batchprop._engine.structures.memory cimport grow
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport MAX_TIME, Time
from batchprop._network.network cimport (
    DEADLINE,
    EARLIEST_END,
    LATEST_START,
    NOTHING,
    RELEASE,
    Cause,
    Edge,
    Net,
    Node,
    dequeue,
    edit_node,
    enqueue,
)

cdef enum:
    MANY = 64  # risen bounds, from which on their order matters


cdef void raise_bound(Net* net, Py_ssize_t bound, Time value, int cause) noexcept nogil:
    cdef Py_ssize_t side = bound & 3
    cdef Node* node = &net.nodes[bound >> 2]
    if value <= node.bound[side] or value < -MAX_TIME or node.presence == ABSENT:  # the second stems from no deadline
        return
    put_bound(net, edit_node(net, bound >> 2), bound, value, cause)
    value += node.shortest if side == RELEASE or side == DEADLINE else -node.longest
    if value > node.bound[side ^ 2] and value >= -MAX_TIME:
        put_bound(net, node, bound ^ 2, value, bound)
    enqueue(&net.changed, bound >> 2)
    net.narrowed = True
    if is_spent(net, node):
        refute_node(net, bound >> 2)


cdef inline void put_bound(Net* net, Node* node, Py_ssize_t bound, Time value, int cause) noexcept nogil:
    node.bound[bound & 3] = value
    net.causes[bound] = Cause(net.round, cause)
    if net.first_edge[bound] != NOTHING:
        enqueue(&net.risen, bound)


cdef inline bint is_spent(const Net* net, const Node* node) noexcept nogil:
    return (
        (node.bound[RELEASE] > -node.bound[LATEST_START])
        | (node.bound[EARLIEST_END] > min(-node.bound[DEADLINE], net.horizon))
    )


cdef void refute_node(Net* net, Py_ssize_t i) noexcept nogil:
    """The activity has no place."""
    if net.nodes[i].presence == PRESENT:
        net.level.failed = True
    else:
        edit_node(net, i).presence = ABSENT
        enqueue(&net.changed, i)
        net.narrowed = True


cdef void add_delay(Net* net, Py_ssize_t earlier, Py_ssize_t later, Time delay) noexcept nogil:
    """Between two times, each given as 4i + START or 4i + END. It binds if both activities are present."""
    if not grow(&net.edges, &net.edge_capacity, net.level.edges + 2, sizeof(Edge)):
        net.exhausted = net.level.failed = True
        return
    add_edge(net, earlier, later, delay)
    add_edge(net, later ^ 1, earlier ^ 1, delay)


cdef inline void add_edge(Net* net, Py_ssize_t source, Py_ssize_t target, Time weight) noexcept nogil:
    net.edges[net.level.edges] = Edge(weight, source, target, net.first_edge[source])
    net.first_edge[source] = net.level.edges
    net.level.edges += 1
    enqueue(&net.risen, source)


cdef bint follow_links(Net* net) noexcept nogil:
    """Returns False if it was interrupted."""
    cdef Py_ssize_t bound, number, steps = 0
    cdef const Edge* edge
    cdef Time value
    if net.risen.count > MANY:
        sort_risen(net)
    net.round += 1
    while net.risen.count and not net.level.failed:
        bound = dequeue(&net.risen)
        value, number = net.nodes[bound >> 2].bound[bound & 3], net.first_edge[bound]
        if net.nodes[bound >> 2].presence != PRESENT or value < -MAX_TIME:
            continue
        while number != NOTHING and not net.level.failed:
            edge = &net.edges[number]
            if value + edge.weight > net.nodes[edge.target >> 2].bound[edge.target & 3]:
                raise_bound(net, edge.target, value + edge.weight, bound)
            number = edge.next
            steps += 1
        if steps > 4 * net.count:
            net.level.failed |= lies_behind_cycle(net, bound)
            if interrupted(&net.pulse, 4 * steps):
                return False
            steps = 0
    return not interrupted(&net.pulse, 4 * steps)


cdef inline bint lies_behind_cycle(const Net* net, Py_ssize_t bound) noexcept nogil:
    cdef Py_ssize_t _
    for _ in range(4 * net.count):
        if net.causes[bound].round != net.round:
            return False
        bound = net.causes[bound].bound
    return True


cdef void sort_risen(Net* net) noexcept nogil:
    """Lower bounds along the links and upper ones against them, so that a chain takes one pass."""
    cdef Py_ssize_t i, bound, count = net.risen.count
    for i in range(count):
        bound = dequeue(&net.risen)
        net.keyed[i] = Keyed(-net.rank[bound >> 2] if bound & 1 else net.rank[bound >> 2], bound)
    repair(net.keyed, count, net.keyed + 4 * net.count)
    for i in range(count):
        enqueue(&net.risen, net.keyed[i].item)


cdef void rank_nodes(Net* net, int64_t* rank) noexcept nogil:
    """Depth first over the edges from ends to starts. `keyed` is the stack: the next edge, and the node."""
    cdef Py_ssize_t root, node, top = 0, left = net.count
    cdef Keyed* frame
    cdef const Edge* edge
    for root in range(net.count):
        node = root
        while top or rank[node] == 0:
            if rank[node] == 0:
                rank[node], net.keyed[top] = NOTHING, Keyed(net.first_edge[4 * node + EARLIEST_END], node)
                top += 1
            frame = &net.keyed[top - 1]
            if frame.key == NOTHING:
                rank[frame.item], left, top = left, left - 1, top - 1
            else:
                edge = &net.edges[frame.key]
                node, frame.key = edge.target >> 2, edge.next
