"""Sizes a network for a shop, and takes its state out and back in as tables.

A row for a node has its number, the four bounds now and as given, and the presence now and as given.
"""

cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.string cimport memset

from batchprop._engine.arrays cimport checked_numbers, new_table, numbers_in
from batchprop._engine.native cimport Engine, outward
from batchprop._engine.state cimport ABSENT, PRESENT, UNDECIDED, UNSETTLED
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.memory cimport take
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.times cimport UNBOUNDED, Time
from batchprop._network.network cimport (
    END,
    NOTHING,
    START,
    Cause,
    Level,
    Mode,
    Net,
    Node,
    Queue,
    Station,
    bounds_at,
    set_status,
)
from batchprop.capi cimport BATCHPROP_NEVER

from batchprop._model.problem import BOUNDS

cdef enum:
    NODE_FIELDS = 11


def build(Network network not None, problem, tuple engines, watch):
    """Once for each network, with an engine for each machine that nothing else may use."""
    cdef Net* net = &network.net
    cdef Py_ssize_t number, item
    if network.parts is not None:
        raise RuntimeError("a Shop cannot be initialised twice")
    network.parts, network.watch = (engines, problem.first_mode, problem.modes_on), watch
    network.machine_numbers = {name: place for place, name in enumerate(problem.machine_names)}
    net.count, net.mode_count, net.machine_count = len(problem), len(problem.modes.activity), len(engines)
    net.first_mode = checked_numbers(problem.first_mode, (net.count + 1,))
    net.work, net.horizon = problem.work(), problem.horizon()
    allocate(net)
    cdef const int64_t* owner = checked_numbers(problem.modes.activity, (net.mode_count,))
    for number in range(net.machine_count):
        net.machines[number].state = &(<Engine?>engines[number]).handle.state
        net.machines[number].modes = checked_numbers(problem.modes_on[number], (net.machines[number].state.count,))
        for item in range(net.machines[number].state.count):
            net.modes[net.machines[number].modes[item]] = Mode(owner[net.machines[number].modes[item]], number, item, 0)
    describe_nodes(net, problem.activities)
    describe_links(net, checked_numbers(problem.links, (len(problem.links), 4)), len(problem.links))
    network._problem = problem


cdef int allocate(Net* net) except -1:
    net.nodes = <Node*>take(&net.pool, net.count, sizeof(Node))
    net.modes = <Mode*>take(&net.pool, net.mode_count, sizeof(Mode))
    net.machines = <Station*>take(&net.pool, net.machine_count, sizeof(Station))
    net.first_edge = <int*>take(&net.pool, 4 * net.count, sizeof(int))
    net.rank = <int64_t*>take(&net.pool, net.count, sizeof(int64_t))
    net.causes = <Cause*>take(&net.pool, 4 * net.count, sizeof(Cause))
    net.keyed = <Keyed*>take(&net.pool, 8 * net.count, sizeof(Keyed))
    net.pending, net.changed = new_queue(net, net.count), new_queue(net, net.count)
    net.risen, net.awake = new_queue(net, 4 * net.count), new_queue(net, net.machine_count)
    if net.pool.exhausted:
        raise MemoryError(f"no memory for {net.count} activities")
    memset(net.first_edge, NOTHING, 4 * net.count * sizeof(int))
    net.level.settled = UNSETTLED
    return 0


cdef Queue new_queue(Net* net, Py_ssize_t count) noexcept:
    return Queue(<int*>take(&net.pool, count, sizeof(int)), <char*>take(&net.pool, count, sizeof(char)), 0, 0, count)


cdef int describe_nodes(Net* net, activities) except -1:
    cdef const Time* times[4]
    cdef const int64_t* presence = checked_numbers(activities.presence, (net.count,))
    cdef Py_ssize_t i, number
    cdef Node* node
    cdef const Mode* mode
    for i, name in enumerate(BOUNDS):
        times[i] = checked_numbers(getattr(activities, name), (net.count,))
    for i in range(net.count):
        node = edit_decided(net, i)
        node.presence = node.given_presence = PRESENT if presence[i] == PRESENT else UNDECIDED
        node.choices = net.first_mode[i + 1] - net.first_mode[i]
        for number in range(net.first_mode[i], net.first_mode[i + 1]):
            mode = &net.modes[number]
            if number == net.first_mode[i] or net.machines[mode.machine].state.own_duration[mode.item] < node.shortest:
                node.shortest = net.machines[mode.machine].state.own_duration[mode.item]
            node.longest = max(node.longest, longest_stay(net.machines[mode.machine].state, mode.item))
        node.given = Bounds(times[0][i], min(times[1][i], UNBOUNDED), times[2][i], min(times[3][i], UNBOUNDED))
        put_node_bounds(node, node.given)
    return 0


cdef int describe_links(Net* net, const int64_t* table, Py_ssize_t count) except -1:
    cdef const int64_t* link
    cdef Py_ssize_t i
    for i in range(count):
        link = table + 4 * i
        add_delay(net, 4 * link[0] + END, 4 * link[1] + START, link[2])
        if link[3] != BATCHPROP_NEVER:
            add_delay(net, 4 * link[1] + START, 4 * link[0] + END, -link[3])
    if net.exhausted:
        raise MemoryError(f"no memory for {count} links")
    rank_nodes(net, <int64_t*>net.rank)
    return 0


def engines(Network network not None):
    return network.parts[0]


def history(Network network not None):
    """The nodes, the modes, the trail of each, and the levels, all at one moment.

    A row for a mode has its number and its status. The levels are the open ones and then the current one, each with
    the lengths of the two trails and whether it has failed.
    """
    cdef Net* net = network.acquire()
    cdef Level level
    cdef Py_ssize_t i
    try:
        nodes, saved_nodes = rows(net.count, NODE_FIELDS), rows(net.level.nodes, NODE_FIELDS)
        modes, saved_modes, levels = rows(net.mode_count, 2), rows(net.level.modes, 2), rows(net.trail.depth + 1, 3)
        for i in range(net.count):
            write_node(numbers_in(nodes) + NODE_FIELDS * i, i, &net.nodes[i])
        for i in range(net.level.nodes):
            write_node(numbers_in(saved_nodes) + NODE_FIELDS * i, net.trail.nodes[i].number, &net.trail.nodes[i].node)
        for i in range(net.mode_count):
            numbers_in(modes)[2 * i], numbers_in(modes)[2 * i + 1] = i, net.modes[i].status
        for i in range(net.level.modes):
            saved_modes[i] = net.trail.modes[i].number, net.trail.modes[i].value
        for i in range(net.trail.depth + 1):
            level = net.trail.levels[i] if i < net.trail.depth else net.level
            levels[i] = level.nodes, level.modes, level.failed
        return nodes, modes, saved_nodes, saved_modes, levels
    finally:
        network.done()


cdef object rows(Py_ssize_t count, Py_ssize_t fields):
    return new_table(count, fields, cnp.NPY_INT64)


cdef inline void write_node(int64_t* row, Py_ssize_t number, const Node* node) noexcept:
    row[0], row[9], row[10] = number, node.presence, node.given_presence
    (<Bounds*>(row + 1))[0], (<Bounds*>(row + 5))[0] = outward(bounds_at(node)), outward(node.given)


cdef inline Bounds read_bounds(const int64_t* row) noexcept:
    return Bounds(row[0], min(row[1], UNBOUNDED), row[2], min(row[3], UNBOUNDED))


def overwrite(Network network not None, nodes, modes, bint failed):
    """Take checked rows as the current state."""
    cdef const int64_t* row
    cdef const int64_t* table = checked_numbers(nodes, (len(nodes), NODE_FIELDS))
    cdef const int64_t* statuses = checked_numbers(modes, (len(modes), 2))
    cdef Py_ssize_t i, node_count = len(nodes), mode_count = len(modes)
    cdef Net* net = network.acquire()
    cdef Node* node
    cdef Bounds now
    for i in range(node_count):
        row = table + NODE_FIELDS * i
        tighten_node(net, row[0], read_bounds(row + 5))
        node, now = edit_decided(net, row[0]), read_bounds(row + 1)
        node.bound[:] = [now.release, -now.latest_start, now.earliest_end, -now.deadline]
        node.given_presence |= row[10] & (PRESENT | ABSENT)
        node.presence = PRESENT if node.given_presence & PRESENT else row[9] & ABSENT
    for i in range(mode_count):
        set_status(net, statuses[2 * i], statuses[2 * i + 1])
        edit_decided(net, net.modes[statuses[2 * i]].node)
    net.level.failed = failed
    network.done()
