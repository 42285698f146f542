"""Takes a node at which every choice is made to its plan, which is timed by the machines as they are given."""

from libc.stdint cimport int64_t

from batchprop._engine.structures.calendar cimport PAUSE
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, UNCHANGED, Outcome
from batchprop._engine.structures.times cimport Time
from batchprop._network.native cimport add_delay, follow_links
from batchprop._network.network cimport END, RELEASE, START, Net

cdef struct Leaf:
    Plan plan
    Row* rows
    Keyed* order  # of the ways that are taken, and as much again
    int64_t* ahead  # by way: the jobs with the same release that come before it


cdef Outcome reach_leaf(Leaf* leaf, const Choices* choices) noexcept nogil:
    """Options that contradict each other give some plan or none, and so lose nothing."""
    cdef Net* net = choices.net
    cdef const Way* ways = leaf.plan.shop.ways
    cdef Py_ssize_t i, way, previous = NONE, count = put_in_sequence(leaf, choices)
    cdef Time release
    for i in range(count):
        way = leaf.order[i].item
        release = net.nodes[ways[way].job].bound[RELEASE]
        leaf.rows[i] = Row(way, True, release, release)
        if i and ways[way].machine == ways[previous].machine and release == leaf.rows[i - 1].start:
            leaf.rows[i].opens = leaf.ahead[way] != leaf.ahead[previous]
        previous = way
    if leaf.plan.shop.linked:
        post_sequences(net, leaf.plan.shop, leaf.rows, count)
        if not follow_links(net):
            return INTERRUPTED
    if net.level.failed:
        return FAILED
    cdef Outcome outcome = lay_out(&leaf.plan, leaf.rows, count)
    return FAILED if outcome == UNCHANGED and (leaf.plan.totals.strain or not keeps_rules(&leaf.plan)) else outcome


cdef Py_ssize_t put_in_sequence(Leaf* leaf, const Choices* choices) noexcept nogil:
    """By machine, then by release, and where those are equal by the pairs. Returns the number of jobs that run."""
    cdef const Net* net = choices.net
    cdef const Way* ways = leaf.plan.shop.ways
    cdef const Choice* choice
    cdef Py_ssize_t i, way, key, count = 0
    cdef Time release
    for way in range(net.mode_count):
        leaf.ahead[way] = 0
        if options_of_way(net, way, ways[way].job) == FIRST:
            leaf.order[count].item, count = way, count + 1
    for i in range(choices.count):
        choice = &choices.all[i]
        if choice.way[1] != NONE and choice.options != TOGETHER and applies(net, choice) == FIRST and (
            net.nodes[choice.job[0]].bound[RELEASE] == net.nodes[choice.job[1]].bound[RELEASE]
        ):
            leaf.ahead[choice.way[choice.options == FIRST]] += 1
    for key in range(3):
        for i in range(count):
            way = leaf.order[i].item
            release = net.nodes[ways[way].job].bound[RELEASE]
            leaf.order[i].key = leaf.ahead[way] if key == 0 else release if key == 1 else ways[way].machine
        repair(leaf.order, count, leaf.order + net.count)
    choices.net.pulse.steps += 2 * choices.count + 16 * count
    return count


cdef void post_sequences(Net* net, const Shop* shop, const Row* rows, Py_ssize_t count) noexcept nogil:
    """With the true setups and lengths the links may close a cycle, which the network sees at once."""
    cdef const Way* way = NULL
    cdef const Way* previous = NULL
    cdef const Line* line
    cdef Time setup
    cdef Py_ssize_t i
    for i in range(count):
        if rows[i].opens or shop.ways[rows[i].way].duration > way.duration:
            way = &shop.ways[rows[i].way]
        if i + 1 < count and not rows[i + 1].opens:
            continue
        line = &shop.lines[way.machine]
        if line.calendar.rule != PAUSE:
            add_delay(net, 4 * way.job + END, 4 * way.job + START, -way.duration)
        if previous != NULL and previous.machine == way.machine:
            setup = line.setups[previous.family * line.stride + way.family]
            add_delay(net, 4 * previous.job + END, 4 * way.job + START, setup)
        previous = way
