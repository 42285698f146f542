"""Everything that a shop knows, and how it is undone.

Each machine is an engine of its own, in which an activity with a choice of machines is undecided. A *node* holds the
hull over those *modes*. Its four bounds are numbered 4i to 4i + 3, and the two upper ones are negated. So all only
rise, and a link is two edges of one graph.
"""

from libc.stdint cimport int64_t

from batchprop._engine.state cimport State
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.memory cimport Pool, grow
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.pulse cimport Pulse
from batchprop._engine.structures.times cimport Time
from batchprop._engine.trail cimport commit, pop, push

cdef enum:
    RELEASE = 0
    LATEST_START = 1  # bound ^ 1 is the other side of the same time, and bound ^ 2 the same side of the other time
    EARLIEST_END = 2
    DEADLINE = 3

cdef enum:
    START = RELEASE
    END = EARLIEST_END

cdef enum:
    OPEN = 0
    RULED_OUT = 1
    FORBIDDEN = 2  # by the caller

cdef enum:
    NOTHING = -1

cdef struct Node:
    Time bound[4]
    Time shortest  # batch that it can be in, on any open mode
    Time longest
    Bounds given
    int64_t saved_in
    int choices  # open modes
    char presence
    char given_presence
    char pending  # the caller changed it after the last propagation

cdef struct Mode:
    int node
    int machine
    int item  # its number on that machine
    int status

cdef struct Edge:
    Time weight
    int source
    int target
    int next  # from the same source

cdef struct Station:
    State* state
    const int64_t* modes  # by item
    Py_ssize_t opened_at  # the innermost depth at which it has a level of its own

cdef struct SavedNode:
    Node node
    Py_ssize_t number

# A mode with its earlier status, or a machine with its earlier `opened_at`.
cdef struct SavedValue:
    Py_ssize_t number
    Py_ssize_t value

cdef struct Level:
    Py_ssize_t nodes
    Py_ssize_t modes
    Py_ssize_t machines
    Py_ssize_t edges
    int settled  # as for one machine
    bint failed

cdef struct Trail:
    SavedNode* nodes
    SavedValue* modes
    SavedValue* machines
    Level* levels
    Py_ssize_t node_capacity
    Py_ssize_t mode_capacity
    Py_ssize_t machine_capacity
    Py_ssize_t level_capacity
    Py_ssize_t depth
    int64_t epoch

# First in, first out, and no item twice.
cdef struct Queue:
    int* items
    char* holds
    Py_ssize_t first
    Py_ssize_t count
    Py_ssize_t capacity

cdef struct Cause:
    int64_t round
    int bound

cdef struct Net:
    Py_ssize_t count
    Py_ssize_t mode_count
    Py_ssize_t machine_count
    Node* nodes
    Mode* modes
    const int64_t* first_mode  # by node
    Station* machines
    Edge* edges
    Py_ssize_t edge_capacity
    int* first_edge  # by bound
    const int64_t* rank  # by node: mostly rising along the links
    Time work
    Time horizon  # if there is a schedule, there is one that ends by then

    Level level
    Trail trail
    Queue pending  # nodes that the caller has changed
    Queue risen  # bounds whose edges are to be followed
    Queue changed  # nodes that their machines have not heard of
    Queue awake  # machines
    Cause* causes  # by bound: the one that raised it in this round
    int64_t round
    Keyed* keyed  # room to sort `risen`
    bint narrowed
    bint exhausted  # memory ran out
    Pulse pulse
    Pool pool


cdef inline void enqueue(Queue* queue, Py_ssize_t item) noexcept nogil:
    cdef Py_ssize_t place = queue.first + queue.count
    if not queue.holds[item]:
        queue.holds[item] = True
        queue.items[place - queue.capacity if place >= queue.capacity else place] = item
        queue.count += 1


cdef inline Py_ssize_t dequeue(Queue* queue) noexcept nogil:
    cdef Py_ssize_t item = queue.items[queue.first]
    queue.first = 0 if queue.first + 1 == queue.capacity else queue.first + 1
    queue.count -= 1
    queue.holds[item] = False
    return item


cdef inline void empty(Queue* queue) noexcept nogil:
    while queue.count:
        dequeue(queue)


cdef inline Bounds bounds_at(const Node* node) noexcept nogil:
    return Bounds(node.bound[RELEASE], -node.bound[LATEST_START], node.bound[EARLIEST_END], -node.bound[DEADLINE])


cdef inline bint push_level(Net* net) noexcept nogil:
    """With room to save everything once. Returns False if there is no memory."""
    cdef Trail* trail = &net.trail
    if not (
        grow(&trail.levels, &trail.level_capacity, trail.depth + 1, sizeof(Level))
        and grow(&trail.nodes, &trail.node_capacity, net.level.nodes + 2 * net.count, sizeof(SavedNode))
        and grow(&trail.modes, &trail.mode_capacity, 2 * net.mode_count, sizeof(SavedValue))
        and grow(&trail.machines, &trail.machine_capacity, net.level.machines + net.machine_count, sizeof(SavedValue))
    ):
        return False
    trail.levels[trail.depth] = net.level
    trail.depth += 1
    trail.epoch += 1
    return True


cdef inline void pop_level(Net* net) noexcept nogil:
    cdef Level level = net.trail.levels[net.trail.depth - 1]
    cdef Py_ssize_t i
    for i in range(net.level.nodes - 1, level.nodes - 1, -1):
        net.nodes[net.trail.nodes[i].number] = net.trail.nodes[i].node
        if net.trail.nodes[i].node.pending:
            enqueue(&net.pending, net.trail.nodes[i].number)
    for i in range(net.level.modes - 1, level.modes - 1, -1):
        net.modes[net.trail.modes[i].number].status = net.trail.modes[i].value
    for i in range(net.level.machines - 1, level.machines - 1, -1):
        pop(net.machines[net.trail.machines[i].number].state)
        net.machines[net.trail.machines[i].number].opened_at = net.trail.machines[i].value
    for i in range(net.level.edges - 1, level.edges - 1, -1):
        net.first_edge[net.edges[i].source] = net.edges[i].next
    empty(&net.risen)
    empty(&net.changed)
    empty(&net.awake)
    net.level = level
    net.trail.depth -= 1
    net.trail.epoch += 1


cdef inline void commit_level(Net* net) noexcept nogil:
    """Make the changes of the innermost level part of the one around it."""
    cdef Py_ssize_t i, depth = net.trail.depth - 1, kept = net.trail.levels[depth].machines
    cdef SavedValue saved
    for i in range(net.trail.levels[depth].machines, net.level.machines):
        saved = net.trail.machines[i]
        net.machines[saved.number].opened_at = depth
        if saved.value == depth:
            commit(net.machines[saved.number].state)
        else:
            net.trail.machines[kept] = saved
            kept += 1
    net.level.machines, net.trail.depth = kept, depth
    if depth == 0:
        net.level.nodes = net.level.modes = 0


cdef inline Node* edit_node(Net* net, Py_ssize_t i) noexcept nogil:
    cdef Node* node = &net.nodes[i]
    if node.saved_in != net.trail.epoch and net.trail.depth:
        net.trail.nodes[net.level.nodes] = SavedNode(node[0], i)
        net.level.nodes += 1
        node.saved_in = net.trail.epoch
    return node


cdef inline void set_status(Net* net, Py_ssize_t mode, int status) noexcept nogil:
    """It only rises, so the trail never holds a mode more than twice."""
    if status > net.modes[mode].status:
        if net.trail.depth:
            net.trail.modes[net.level.modes] = SavedValue(mode, net.modes[mode].status)
            net.level.modes += 1
        net.modes[mode].status = status


cdef inline State* open_machine(Net* net, Py_ssize_t number) noexcept nogil:
    """A machine gets a level only once it is touched. Returns NULL if there is no memory."""
    cdef Station* machine = &net.machines[number]
    if machine.opened_at != net.trail.depth:
        if not push(machine.state):
            net.exhausted = net.level.failed = True
            return NULL
        net.trail.machines[net.level.machines] = SavedValue(number, machine.opened_at)
        net.level.machines += 1
        machine.opened_at = net.trail.depth
    return machine.state
