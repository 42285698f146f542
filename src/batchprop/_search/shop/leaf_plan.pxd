"""Takes a node at which every choice is made to its plan, which is timed by the machines as they are given."""

from libc.stdint cimport INT64_MAX, int64_t

from batchprop._core.basics.facts cimport RELEASE
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.times cimport Time
from batchprop._core.network.state cimport NetworkState, gave_up
from batchprop._engine.native cimport follow_links
from batchprop._search.answers cimport FOUND
from batchprop._search.shop.choices cimport (
    FIRST,
    TOGETHER,
    Choice,
    Choices,
    applies,
    enforce_all_orders,
    options_of_mode,
)
from batchprop._search.shop.handovers cimport Handovers
from batchprop._search.shop.layout cimport NONE, PricedMode
from batchprop._search.shop.leaf_tools cimport hand_over_as_decided
from batchprop._search.shop.plan cimport Plan
from batchprop._search.shop.plan_tables cimport Row, lay_out
from batchprop._search.shop.timing cimport keeps_relations

cdef struct Leaf:
    Plan plan
    Handovers handovers
    Row* rows
    Keyed* order  # of the modes that are taken, and as much again
    int64_t* ahead  # by mode: the activities with the same release that come before it


cdef inline Outcome reach_leaf(Leaf* leaf, const Choices* choices) noexcept nogil:
    """Options that contradict each other give some plan or none, and so lose nothing."""
    cdef NetworkState* network = choices.network
    cdef const PricedMode* modes = leaf.plan.shop.modes
    cdef Py_ssize_t i, mode, previous = NONE, count
    cdef Time release
    if gave_up(network):  # so the machines may not have enforced every order
        enforce_all_orders(choices)
        if not follow_links(network):
            return INTERRUPTED
        if network.level.failed:
            return FAILED
    count = put_in_sequence(leaf, choices)
    for i in range(count):
        mode = leaf.order[i].item
        release = network.activities[modes[mode].activity].bound[RELEASE]
        leaf.rows[i] = Row(mode, True, release, release)
        if i and modes[mode].machine == modes[previous].machine and release == leaf.rows[i - 1].start:
            leaf.rows[i].opens = leaf.ahead[mode] != leaf.ahead[previous]
        previous = mode
    if leaf.plan.shop.tool_count:
        hand_over_as_decided(&leaf.handovers, choices)
    cdef Outcome outcome = lay_out(&leaf.plan, leaf.rows, count, INT64_MAX)
    return FAILED if outcome == FOUND and (leaf.plan.totals.strain or not keeps_relations(&leaf.plan)) else outcome


cdef inline Py_ssize_t put_in_sequence(Leaf* leaf, const Choices* choices) noexcept nogil:
    """By machine, then by release, and where those are equal by the pairs. Returns how many activities run."""
    cdef const NetworkState* network = choices.network
    cdef const PricedMode* modes = leaf.plan.shop.modes
    cdef const Choice* choice
    cdef Py_ssize_t i, mode, key, count = 0
    cdef Time release
    for mode in range(network.mode_count):
        leaf.ahead[mode] = 0
        if options_of_mode(network, mode, modes[mode].activity) == FIRST:
            leaf.order[count].item, count = mode, count + 1
    for i in range(choices.first_of_tools):
        choice = &choices.all[i]
        if choice.mode[1] != NONE and choice.options != TOGETHER and applies(network, choice) == FIRST and (
            network.activities[choice.activity[0]].bound[RELEASE]
            == network.activities[choice.activity[1]].bound[RELEASE]
        ):
            leaf.ahead[choice.mode[choice.options == FIRST]] += 1
    for key in range(3):
        for i in range(count):
            mode = leaf.order[i].item
            release = network.activities[modes[mode].activity].bound[RELEASE]
            leaf.order[i].key = leaf.ahead[mode] if key == 0 else release if key == 1 else modes[mode].machine
        repair(leaf.order, count, leaf.order + network.count)
    choices.network.pulse.steps += 2 * choices.count + 16 * count
    return count
