"""The common fixpoint of the machines and the links, and the caller's decisions.

The links are cheap, so they run to their own fixpoint before each machine. A decision only changes its node, and
reaches the rest at the next propagation.
"""

from batchprop._engine.state cimport ABSENT, PRESENT, UNSETTLED
from batchprop._engine.structures.bounds cimport Bounds, common, differ
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._engine.structures.times cimport MAX_TIME, UNBOUNDED
from batchprop._network.network cimport (
    DEADLINE,
    EARLIEST_END,
    FORBIDDEN,
    LATEST_START,
    RELEASE,
    Net,
    Node,
    bounds_at,
    commit_level,
    dequeue,
    edit_node,
    enqueue,
    pop_level,
    push_level,
    set_status,
)


cdef Outcome propagate_shop(Net* net, int filters) noexcept nogil:
    """All or nothing, as for one machine."""
    cdef Outcome outcome
    if net.level.failed:
        return FAILED
    if not push_level(net):
        return NO_MEMORY
    net.narrowed = False
    outcome = settle_shop(net, filters)
    if outcome != UNCHANGED:
        pop_level(net)
        net.level.failed = outcome == FAILED
        return outcome
    commit_level(net)
    return TIGHTENED if net.narrowed else UNCHANGED


cdef Outcome settle_shop(Net* net, int filters) noexcept nogil:
    """Within a level, which the caller pops unless this returns UNCHANGED."""
    cdef Outcome outcome
    cdef Py_ssize_t i
    while net.pending.count:
        take_up(net, dequeue(&net.pending))
    for i in range(net.machine_count if net.level.settled == UNSETTLED or filters & ~net.level.settled else 0):
        enqueue(&net.awake, i)
    net.level.settled = filters
    while True:
        if not follow_links(net):
            return INTERRUPTED
        while net.changed.count and not net.level.failed:
            tell_machines(net, dequeue(&net.changed))
        if net.exhausted:
            net.exhausted = False
            return NO_MEMORY
        if net.level.failed or net.awake.count == 0:
            return FAILED if net.level.failed else UNCHANGED
        outcome = run_machine(net, dequeue(&net.awake), filters)
        if outcome < FAILED:
            return outcome


cdef inline void take_up(Net* net, Py_ssize_t i) noexcept nogil:
    cdef Py_ssize_t bound
    if not net.nodes[i].pending:
        return
    edit_node(net, i).pending = False
    enqueue(&net.changed, i)
    for bound in range(4 * i, 4 * i + 4):
        enqueue(&net.risen, bound)
    if net.nodes[i].presence != ABSENT and is_spent(net, &net.nodes[i]):
        refute_node(net, i)
    review(net, i)


cdef inline Node* edit_decided(Net* net, Py_ssize_t i) noexcept nogil:
    edit_node(net, i).pending = True
    enqueue(&net.pending, i)
    return &net.nodes[i]


cdef void tighten_node(Net* net, Py_ssize_t i, Bounds bounds) noexcept nogil:
    bounds = common(bounds, net.nodes[i].given)
    if differ(bounds, net.nodes[i].given):
        edit_decided(net, i).given = bounds
        net.horizon = max(net.horizon, max(bounds.release, bounds.earliest_end) + net.work)
        put_node_bounds(&net.nodes[i], common(bounds, bounds_at(&net.nodes[i])))


cdef inline void put_node_bounds(Node* node, Bounds bounds) noexcept nogil:
    """Narrowed by what each says of the others."""
    node.bound[EARLIEST_END] = max(bounds.earliest_end, bounds.release + node.shortest)
    node.bound[RELEASE] = max(bounds.release, bounds.earliest_end - node.longest)
    node.bound[LATEST_START] = -min(bounds.latest_start, bounds.deadline - node.shortest)
    node.bound[DEADLINE] = -bounds.deadline
    if bounds.latest_start <= MAX_TIME and bounds.latest_start + node.longest <= MAX_TIME:
        node.bound[DEADLINE] = -min(bounds.deadline, bounds.latest_start + node.longest)
    if node.bound[LATEST_START] < -MAX_TIME:
        node.bound[LATEST_START] = -UNBOUNDED


cdef void decide_presence(Net* net, Py_ssize_t i, int presence) noexcept nogil:
    cdef Node* node = &net.nodes[i]
    if not node.given_presence & presence:
        edit_decided(net, i).given_presence |= presence
        net.level.failed |= node.presence | presence == PRESENT | ABSENT
        node.presence = PRESENT if node.given_presence & PRESENT else ABSENT


cdef void forbid_mode(Net* net, Py_ssize_t mode) noexcept nogil:
    if net.modes[mode].status != FORBIDDEN:
        set_status(net, mode, FORBIDDEN)
        edit_decided(net, net.modes[mode].node)
