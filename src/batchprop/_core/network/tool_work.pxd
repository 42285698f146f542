"""The holders whose windows lie within some time cannot need more of a tool than that time has.

A Θ-tree takes them by rising deadline, in a unit of time that is finer by the tool's count. O(m log m) for m holders.
"""

from batchprop._core.basics.facts cimport DEADLINE, RELEASE
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.theta_tree cimport ThetaTree, empty_tree, set_leaf, white
from batchprop._core.basics.times cimport MAX_WORK, Time
from batchprop._core.network.state cimport Holder, NetworkState, SharedTool, ShopActivity
from batchprop._core.store.store cimport PRESENT


cdef inline bint has_time_for_work(NetworkState* network, const SharedTool* tool) noexcept nogil:
    """True too where the finer unit could overflow."""
    cdef Keyed* order = network.tool_scratch.events
    cdef Keyed* by_deadline = order + 2 * tool.holder_count
    cdef const ShopActivity* activity
    cdef const Holder* holder
    cdef Py_ssize_t i, leaf, count = 0
    for i in range(tool.holder_count):
        activity = &network.activities[tool.holders[i].activity]
        if activity.presence == PRESENT and -activity.bound[DEADLINE] < network.level.horizon:
            order[count], count = Keyed(activity.bound[RELEASE], i), count + 1
    repair(order, count, order + count)
    for leaf in range(count):
        by_deadline[leaf] = Keyed(-network.activities[tool.holders[order[leaf].item].activity].bound[DEADLINE], leaf)
    repair(by_deadline, count, by_deadline + count)
    network.pulse.steps += 2 * tool.holder_count + 24 * count
    if count == 0 or by_deadline[count - 1].key - order[0].key > MAX_WORK // tool.count:
        return True
    cdef ThetaTree tree = empty_tree(network.tool_scratch.nodes, count)
    cdef Time origin = order[0].key
    for i in range(count):
        leaf = by_deadline[i].item
        holder = &tool.holders[order[leaf].item]
        activity = &network.activities[holder.activity]
        set_leaf(&tree, leaf, white((order[leaf].key - origin) * tool.count, activity.shortest * holder.amount))
        if tree.nodes[1].end > (by_deadline[i].key - origin) * tool.count:
            return False
    return True
