"""The activities within some time cannot need more of a tool, or of a group of machines, than that time has."""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport DEADLINE, RELEASE
from batchprop._core.basics.shared_work cimport add_work, least_span
from batchprop._core.basics.times cimport MAX_WORK
from batchprop._core.machine.machine cimport WHOLE, area_of
from batchprop._core.network.state cimport OPEN, MachineGroup, Mode, NetworkState, SharedTool, ShopActivity, store_of
from batchprop._core.store.store cimport PRESENT


cdef inline bint has_deadline(const NetworkState* network, const ShopActivity* activity) noexcept nogil:
    return activity.presence == PRESENT and -activity.bound[DEADLINE] < network.level.horizon


cdef inline int64_t use_of_tool(const SharedTool* tool, const ShopActivity* activity, int64_t amount) noexcept nogil:
    return min(activity.shortest, MAX_WORK // tool.count) * amount


cdef inline bint overloads_tool(NetworkState* network, const SharedTool* tool) noexcept nogil:
    cdef const ShopActivity* activity
    cdef Py_ssize_t i
    for i in range(tool.holder_count):
        activity = &network.activities[tool.holders[i].activity]
        if has_deadline(network, activity):
            add_work(
                &network.work, activity.bound[RELEASE], use_of_tool(tool, activity, tool.holders[i].amount),
                activity.bound[DEADLINE],
            )
    network.pulse.steps += 2 * tool.holder_count + 24 * network.work.count
    return least_span(&network.work, tool.count) > 0


cdef inline int64_t least_area(const NetworkState* network, Py_ssize_t i) noexcept nogil:
    cdef int64_t area = MAX_WORK
    cdef const Mode* mode
    cdef Py_ssize_t number
    for number in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        mode = &network.modes[number]
        if mode.status == OPEN:
            area = min(area, area_of(store_of(network, mode.machine).machine, mode.number))
    return area


cdef inline bint overloads_machines(NetworkState* network, const MachineGroup* group) noexcept nogil:
    """The group, or one of those within it."""
    cdef const MachineGroup* last = group + group.within
    cdef const ShopActivity* activity
    cdef Py_ssize_t i
    while group <= last:
        for i in range(group.count):
            activity = &network.activities[group.members[i]]
            if has_deadline(network, activity):
                add_work(
                    &network.work, activity.bound[RELEASE], least_area(network, group.members[i]),
                    activity.bound[DEADLINE],
                )
        network.pulse.steps += 2 * group.count + 24 * network.work.count
        if least_span(&network.work, group.machines * WHOLE) > 0:
            return True
        group += 1
    return False
