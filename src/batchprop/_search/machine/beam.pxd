"""Breadth-first search over the sequencer's nodes, as wide as a budget allows.

A layer holds the nodes with the same number of activities placed. Of those with the same open activities and last
family only the earliest counts, and of the rest the most promising are expanded. Unlike a depth-first search it is not
held up by an early mistake. If it never has to drop a node, it is also a proof.
"""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from batchprop._core.basics.dead_ends cimport Entry, Key, Memo, known_dead, remember_dead
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport FAILED, NO_MEMORY, Outcome
from batchprop._core.basics.times cimport Time
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.machine.frames cimport Frame, Sequencer, key_of, leave_opening
from batchprop._search.machine.sequencer cimport advance, replay, step_back
from batchprop._search.parameters cimport BEAM_BYTES, BEAM_OVERRUN, ROOT_BATCHES

cdef enum:
    ROOT = -1

cdef struct BeamNode:
    Key key
    Time start  # of its last batch
    Time end
    double score  # the lowest is the most promising
    int parent  # in the tree
    int depth
    int first_activity  # in its list
    int activity_count

cdef struct NodeList:
    BeamNode* nodes
    int* activities
    Py_ssize_t count
    Py_ssize_t activity_count
    Py_ssize_t capacity
    Py_ssize_t activity_capacity

cdef struct Beam:
    Sequencer* sequencer
    const double* credits
    NodeList* layers  # waiting to be expanded, by the number of activities placed
    NodeList tree  # expanded
    int* path  # by depth: the node of the tree that the sequencer has placed
    Keyed* order
    Py_ssize_t order_capacity
    Memo seen
    Py_ssize_t bytes
    int64_t generated
    bint complete


cdef inline Outcome search_beam(
    Sequencer* sequencer, const double* credits, int64_t budget, int64_t* nodes
) noexcept nogil:
    """FOUND with a schedule in the sequencer, FAILED if there is none, UNANSWERED for no answer.

    A node's score is its time, less the `credits` (by activity) of the activities that it has placed.
    """
    cdef Beam beam
    cdef Outcome outcome = NO_MEMORY
    cdef Py_ssize_t i
    memset(&beam, 0, sizeof(Beam))
    beam.sequencer, beam.credits, beam.complete = sequencer, credits, True
    beam.layers = <NodeList*>calloc(sequencer.count + 1, sizeof(NodeList))
    beam.path = <int*>calloc(sequencer.count + 1, sizeof(int))
    if beam.layers != NULL and beam.path != NULL:
        outcome = sweep_layers(&beam, budget) if sequencer.count else FOUND
        for i in range(sequencer.count + 1):
            empty_list(&beam, &beam.layers[i])
    empty_list(&beam, &beam.tree)
    free(beam.layers)
    free(beam.path)
    free(beam.order)
    free(beam.seen.entries)
    nodes[0] += beam.generated
    return outcome


cdef inline Outcome sweep_layers(Beam* beam, int64_t budget) noexcept nogil:
    cdef Sequencer* sequencer = beam.sequencer
    cdef int64_t first_step = sequencer.pulse.steps, spent
    cdef Py_ssize_t placed, left, i, first, width = 1
    cdef Outcome outcome = expand(beam, ROOT, ROOT_BATCHES)
    for placed in range(1, sequencer.count + 1):
        if outcome < FAILED:
            return outcome
        if beam.layers[placed].count == 0:
            continue
        # An even share of what is left, of the budget and of the memory. Most layers need less, so take it twice.
        spent, left = sequencer.pulse.steps - first_step + 1, (sequencer.count - placed) // 2 + 1
        if spent > BEAM_OVERRUN * budget:
            return UNANSWERED
        width = <Py_ssize_t>max(1.0, min(
            <double>(budget - spent) / spent * (beam.tree.count + 1),
            (BEAM_BYTES - beam.bytes) / (8.0 * sizeof(BeamNode))
        ) / left)
        first = beam.tree.count
        if not select_best(beam, &beam.layers[placed], 1 if placed == sequencer.count else width):
            return NO_MEMORY
        empty_list(beam, &beam.layers[placed])
        if placed == sequencer.count:
            go_to(beam, first)
            return FOUND
        for i in range(first, beam.tree.count):
            outcome = expand(beam, i, 2 + width)
            if outcome < FAILED:
                break
    return FAILED if beam.complete else UNANSWERED


cdef inline bint select_best(Beam* beam, const NodeList* layer, Py_ssize_t width) noexcept nogil:
    """Move the best nodes of a layer to the tree, siblings together. Returns False if there is no memory."""
    cdef const BeamNode* node
    cdef double least = layer.nodes[0].score, most = least
    cdef Py_ssize_t i, kept = 0
    if not grow(&beam.order, &beam.order_capacity, 2 * layer.count, sizeof(Keyed)):
        return False
    for i in range(layer.count):
        least, most = min(least, layer.nodes[i].score), max(most, layer.nodes[i].score)
    for i in range(layer.count):
        beam.order[i] = Keyed(<Time>((layer.nodes[i].score - least) / (most - least or 1.0) * ((1 << 22) - 1)), i)
    repair(beam.order, layer.count, beam.order + layer.count)
    if beam.seen.used:
        memset(beam.seen.entries, 0, beam.seen.capacity * sizeof(Entry))
        beam.seen.used = 0
    for i in range(layer.count):
        node = &layer.nodes[beam.order[i].item]
        if known_dead(&beam.seen, node.key, node.end, 0):
            continue
        if kept == width:
            beam.complete = False
            break
        remember_dead(&beam.seen, node.key, node.end, 0)
        beam.order[kept] = Keyed(node.parent, beam.order[i].item)
        kept += 1
    beam.sequencer.pulse.steps += 12 * layer.count
    repair(beam.order, kept, beam.order + layer.count)
    for i in range(kept):
        node = &layer.nodes[beam.order[i].item]
        if not append_node(beam, &beam.tree, node[0], layer.activities + node.first_activity):
            return False
    return True


cdef inline Outcome expand(Beam* beam, Py_ssize_t parent, Py_ssize_t most_batches) noexcept nogil:
    """Put the children of a node into their layers, at most `most_batches` for each opening."""
    cdef Sequencer* sequencer = beam.sequencer
    cdef Py_ssize_t i, opener = -1, batches = 0
    cdef const Frame* child
    cdef Outcome outcome
    cdef BeamNode node
    go_to(beam, parent)
    cdef const Frame* frame = &sequencer.frames[sequencer.depth]
    cdef const int* activities = sequencer.placed + frame.placed_count
    while True:
        outcome = advance(sequencer)
        if outcome != FOUND:
            return outcome
        child = frame + 1
        node = BeamNode(
            key_of(sequencer, child.family, child.run), frame.opening.start, child.time, 0, parent, sequencer.depth, 0,
            child.placed_count - frame.placed_count,
        )
        # Sums of differences, so that times far from 0 lose no precision.
        node.score = child.time - sequencer.open.activities[0].seen.release
        if parent != ROOT:
            node.score = beam.tree.nodes[parent].score + (child.time - frame.time)
        for i in range(node.activity_count):
            node.score -= beam.credits[sequencer.open.activities[activities[i]].seen.number]
        if sequencer.tour.in_use:
            node.score = child.time + sequencer.tour.rest[sequencer.depth] - sequencer.tour.deadline
        step_back(sequencer)
        beam.generated += 1
        if beam.bytes > BEAM_BYTES and beam.layers[child.placed_count].count:
            beam.complete = False
        elif not append_node(beam, &beam.layers[child.placed_count], node, activities):
            return NO_MEMORY
        batches = batches + 1 if frame.opening.activity == opener else 1
        opener = frame.opening.activity
        if batches > most_batches:
            beam.complete = False
            leave_opening(sequencer)


cdef inline void go_to(Beam* beam, Py_ssize_t target) noexcept nogil:
    """Undo the sequence as far as it differs from the path to a node of the tree, and redo the rest."""
    cdef Sequencer* sequencer = beam.sequencer
    cdef const BeamNode* nodes = beam.tree.nodes
    cdef const BeamNode* node
    cdef Py_ssize_t i = target
    if target == ROOT:
        return
    while i != ROOT and not (nodes[i].depth <= sequencer.depth and beam.path[nodes[i].depth] == i):
        beam.path[nodes[i].depth] = i
        i = nodes[i].parent
    while sequencer.depth > (0 if i == ROOT else nodes[i].depth):
        step_back(sequencer)
    while sequencer.depth < nodes[target].depth:
        node = &nodes[beam.path[sequencer.depth + 1]]
        replay(sequencer, beam.tree.activities + node.first_activity, node.activity_count, node.start, node.end)


cdef inline bint append_node(Beam* beam, NodeList* owner, BeamNode node, const int* activities) noexcept nogil:
    if not (
        grow(&owner.nodes, &owner.capacity, owner.count + 1, sizeof(BeamNode))
        and grow(&owner.activities, &owner.activity_capacity, owner.activity_count + node.activity_count, sizeof(int))
    ):
        return False
    node.first_activity = owner.activity_count
    memcpy(owner.activities + owner.activity_count, activities, node.activity_count * sizeof(int))
    owner.nodes[owner.count] = node
    owner.count += 1
    owner.activity_count += node.activity_count
    beam.bytes += sizeof(BeamNode) + node.activity_count * sizeof(int)
    return True


cdef inline void empty_list(Beam* beam, NodeList* owner) noexcept nogil:
    beam.bytes -= owner.count * sizeof(BeamNode) + owner.activity_count * sizeof(int)
    free(owner.nodes)
    free(owner.activities)
    memset(owner, 0, sizeof(NodeList))
