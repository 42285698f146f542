"""Finds the groups of machines that share work: the activities that can run nowhere else.

A *department* is the machines that choices tie together. Within it, the machines of each activity are a group too,
for as long as it takes a few passes over its modes to list them.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.dead_ends cimport scramble
from batchprop._core.basics.memory cimport Pool, column_of, take, take_copy, take_raw
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.unions cimport head_of
from batchprop._core.network.state cimport NOTHING, Groups, MachineGroup, NetworkState

cdef enum:
    GROUP_PASSES = 8
    MOST_WITHIN = 32  # groups in a department
    MOST_CHECKED = 512  # modes of a department that is checked in propagation, since that looks at all of them

cdef struct GroupFinder:
    const NetworkState* network
    Groups* groups
    Pool* pool
    int* members
    int64_t* seen  # by activity: how many of its machines the group at hand has
    Keyed* order


cdef inline Py_ssize_t choices_of(const NetworkState* network, Py_ssize_t i) noexcept nogil:
    return network.routing.first_mode[i + 1] - network.routing.first_mode[i]


cdef inline Py_ssize_t machine_of(const NetworkState* network, Py_ssize_t i, Py_ssize_t choice) noexcept nogil:
    return network.modes[network.routing.first_mode[i] + choice].machine


cdef inline bint describe_groups(NetworkState* network, Pool* spare) noexcept nogil:
    """Returns False if there is no memory."""
    if network.mode_count <= network.count:
        return True
    cdef Groups* groups = &network.routing.groups
    cdef Pool* pool = &network.routing.pool
    cdef Py_ssize_t i, choice, first, head, count = network.count
    cdef int64_t* heads = <int64_t*>take_raw(spare, network.machine_count, sizeof(int64_t))
    cdef int64_t* sizes = column_of(spare, network.machine_count, 0)
    cdef Keyed* order = <Keyed*>take_raw(spare, 2 * count, sizeof(Keyed))
    cdef GroupFinder finder = GroupFinder(
        network, groups, pool, <int*>take_raw(spare, count, sizeof(int)), <int64_t*>take(spare, count, sizeof(int64_t)),
        <Keyed*>take_raw(spare, 2 * count, sizeof(Keyed)),
    )
    groups.all = <MachineGroup*>take_raw(
        pool, min(count, MOST_WITHIN * network.machine_count) + network.machine_count, sizeof(MachineGroup)
    )
    groups.checked_with = <int*>take_raw(pool, count, sizeof(int))
    if spare.exhausted or pool.exhausted:
        return False
    for i in range(network.machine_count):
        heads[i] = i
    for i in range(count):
        groups.checked_with[i] = NOTHING
        for choice in range(1, choices_of(network, i)):
            head = head_of(heads, machine_of(network, i, 0))
            heads[head_of(heads, machine_of(network, i, choice))] = head
    for i in range(network.machine_count):
        sizes[head_of(heads, i)] += 1
    for i in range(count):
        order[i] = Keyed(head_of(heads, machine_of(network, i, 0)) if choices_of(network, i) else NOTHING, i)
    repair(order, count, order + count)
    first = 0
    for i in range(1, count + 1):
        if i == count or order[i].key != order[first].key:
            if order[first].key != NOTHING and 1 < sizes[order[first].key] < i - first:
                describe_department(&finder, order + first, i - first, sizes[order[first].key])
            first = i
    return not pool.exhausted


cdef inline void add_group(GroupFinder* finder, Py_ssize_t count, Py_ssize_t machines) noexcept nogil:
    cdef const int* members = <const int*>take_copy(finder.pool, finder.members, count, sizeof(int))
    finder.groups.all[finder.groups.count] = MachineGroup(members, count, machines, 0)
    finder.groups.count += 1


cdef inline void describe_department(
    GroupFinder* finder, const Keyed* own, Py_ssize_t count, Py_ssize_t machines
) noexcept nogil:
    cdef const NetworkState* network = finder.network
    cdef Groups* groups = finder.groups
    cdef Py_ssize_t i, choice, example, modes = 0, smaller = 0, department = groups.count
    cdef uint64_t mark
    for i in range(count):
        finder.members[i] = example = own[i].item
        mark, modes = 0, modes + choices_of(network, example)
        for choice in range(choices_of(network, example)):
            mark += scramble(machine_of(network, example, choice) + 1)
        if 1 < choices_of(network, example) < machines:
            finder.order[smaller] = Keyed((<int64_t>choices_of(network, example) << 40) + (mark >> 24), example)
            smaller += 1
    add_group(finder, count, machines)
    if modes <= MOST_CHECKED:
        groups.most_checked = max(groups.most_checked, count)
        for i in range(count):
            groups.checked_with[own[i].item] = department
    repair(finder.order, smaller, finder.order + smaller)
    modes *= GROUP_PASSES
    for i in range(smaller):
        if (i == 0 or finder.order[i].key != finder.order[i - 1].key) and modes > 0:
            modes -= describe_machines_of(finder, finder.order[i].item)
        if groups.count - department > MOST_WITHIN:
            break
    groups.all[department].within = groups.count - department - 1


cdef inline Py_ssize_t describe_machines_of(GroupFinder* finder, Py_ssize_t example) noexcept nogil:
    """A group with under two activities for each machine says little. Returns how many modes it has looked at."""
    cdef const NetworkState* network = finder.network
    cdef Py_ssize_t choice, machine, place, i, change, count = 0, looked = 0
    for change in range(1, -2, -2):
        for choice in range(choices_of(network, example)):
            machine = machine_of(network, example, choice)
            for place in range(network.routing.first_on[machine], network.routing.first_on[machine + 1]):
                i, looked = network.modes[network.routing.modes_on[place]].activity, looked + (change > 0)
                finder.seen[i] += change
                if finder.seen[i] == choices_of(network, i):
                    finder.members[count], count = i, count + 1
    if count >= 2 * choices_of(network, example):
        add_group(finder, count, choices_of(network, example))
    return looked
