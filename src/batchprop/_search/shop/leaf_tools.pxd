"""Tools at a leaf of the tree.

The plan keeps the orders that are decided between holders, and the windows. If it then overuses a tool, two of those
that hold it must be put in order. If all of them must overlap each other, they do so at one time, and there is no plan.
"""

from libc.string cimport memset

from batchprop._core.basics.facts cimport DEADLINE, RELEASE
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.network.state cimport NetworkState
from batchprop._search.shop.choices cimport FIRST, SECOND, Choice, Choices, applies
from batchprop._search.shop.handovers cimport Handovers, first_overuse, hand_over, link_handovers
from batchprop._search.shop.layout cimport NONE


cdef inline void hand_over_as_decided(Handovers* handovers, const Choices* choices) noexcept nogil:
    cdef const NetworkState* network = choices.network
    cdef const Choice* choice
    cdef Py_ssize_t i
    for i in range(network.count):
        handovers.activities[i].release = network.activities[i].bound[RELEASE]
        handovers.activities[i].deadline = -network.activities[i].bound[DEADLINE]
    for i in range(choices.first_of_tools, choices.count):
        choice = &choices.all[i]
        if (choice.options == FIRST or choice.options == SECOND) and applies(network, choice) == FIRST:
            hand_over(handovers, choice.activity[choice.options == SECOND], choice.activity[choice.options == FIRST])
    link_handovers(handovers)


cdef inline bint mark_overusers(Handovers* handovers, char* marks) noexcept nogil:
    """At the first time at which there are any, by the noted times. Returns whether there are."""
    cdef Py_ssize_t i, tool, need, worst = NONE
    cdef Time first = UNBOUNDED
    for tool in range(handovers.given.tool_count):
        need = first_overuse(handovers, tool)
        if need != NONE and handovers.times[handovers.given.needs[need].activity].start < first:
            worst, first = tool, handovers.times[handovers.given.needs[need].activity].start
    if worst == NONE:
        return False
    first_overuse(handovers, worst)
    memset(marks, False, handovers.given.count)
    for i in range(handovers.ending.count):
        marks[handovers.given.needs[handovers.ending.items[i].item].activity] = True
    return True
