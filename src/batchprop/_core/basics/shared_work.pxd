"""How long some work takes that several machines, or the copies of a tool, must share.

No subset can be through before its first head, its work over their number, and its least tail. A Θ-tree takes the
pieces by falling tail. O(n log n).
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, take_raw
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.theta_tree cimport ThetaTree, TreeNode, empty_tree, leaves_for, set_leaf, white
from batchprop._core.basics.times cimport LONG_AGO, MAX_WORK, Time

cdef struct PieceOfWork:
    Time head  # before which it cannot begin
    int64_t work  # at most MAX_WORK
    Time tail  # that comes after it

cdef struct SharedWork:
    PieceOfWork* pieces
    Py_ssize_t count
    Keyed* order
    TreeNode* nodes


cdef inline SharedWork room_for_work(Pool* pool, Py_ssize_t most) noexcept nogil:
    return SharedWork(
        <PieceOfWork*>take_raw(pool, most, sizeof(PieceOfWork)),
        0,
        <Keyed*>take_raw(pool, 3 * most, sizeof(Keyed)),
        <TreeNode*>take_raw(pool, 2 * leaves_for(most), sizeof(TreeNode)),
    )


cdef inline void add_work(SharedWork* shared, Time head, int64_t work, Time tail) noexcept nogil:
    shared.pieces[shared.count] = PieceOfWork(head, work, tail)
    shared.count += 1


cdef inline Time least_span(SharedWork* shared, int64_t rate) noexcept nogil:
    """With so much work done in a unit of time. It uses up the pieces. LONG_AGO for none, or if it could overflow."""
    cdef Py_ssize_t i, count = shared.count
    cdef Keyed* by_head = shared.order
    cdef Keyed* by_tail = by_head + count
    cdef int64_t total = 0
    shared.count = 0
    for i in range(count):
        by_head[i], total = Keyed(shared.pieces[i].head, i), min(total + shared.pieces[i].work, MAX_WORK + 1)
    repair(by_head, count, by_tail)
    if count == 0 or total > MAX_WORK or by_head[count - 1].key - MAX_WORK // rate > by_head[0].key:
        return LONG_AGO
    for i in range(count):
        by_tail[i] = Keyed(-shared.pieces[by_head[i].item].tail, i)
    repair(by_tail, count, by_tail + count)
    cdef ThetaTree tree = empty_tree(shared.nodes, count)
    cdef Time origin = by_head[0].key, span = LONG_AGO
    cdef const PieceOfWork* piece
    for i in range(count):
        piece = &shared.pieces[by_head[by_tail[i].item].item]
        set_leaf(&tree, by_tail[i].item, white((piece.head - origin) * rate, piece.work))
        if i == count - 1 or by_tail[i + 1].key != by_tail[i].key:
            span = max(span, origin + (tree.nodes[1].end + rate - 1) // rate + piece.tail)
    return span
