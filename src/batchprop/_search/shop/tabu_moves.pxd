"""The moves of `tabu.pyx`.

Only a move of an activity on a longest path can help. Such an activity moves within its block on the machine, or to
another machine. A move is rated from the heads and tails around it, after Balas and Vazacopoulos, and may not undo a
recent one.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.times cimport Time
from batchprop._search.parameters cimport BAN_BITS, LONGEST_MOVE, SHORT_BLOCK
from batchprop._search.shop.graph cimport (
    Graph,
    GraphActivity,
    Move,
    carry_past,
    connect,
    gap_to,
    take_mode,
    time_beside,
    update_side,
)
from batchprop._search.shop.layout cimport AFTER, BEFORE, NONE, Linked, draw, links_of


cdef inline int64_t* ban_of(const Graph* graph, uint64_t activity, uint64_t other, Py_ssize_t side) noexcept nogil:
    """On having the other on this side of the activity."""
    cdef uint64_t key = activity << 32 | other if side else other << 32 | activity
    return &graph.bans[key * 0x9E3779B97F4A7C15ULL >> 64 - BAN_BITS]


cdef inline bint can_pass(const Graph* graph, Py_ssize_t activity, Py_ssize_t anchor, Py_ssize_t side) noexcept nogil:
    """Whether surely no link leads from the activity to the anchor, in this direction."""
    cdef const Linked* link = links_of(graph.shop, side, activity)
    cdef Time reach = graph.activities[anchor].time[side] + graph.activities[anchor].duration
    while link != links_of(graph.shop, side, activity + 1):
        if link.activity == anchor or graph.activities[link.activity].time[side] >= reach:
            return False
        link += 1
    return True


cdef inline void consider(Graph* graph, Move move, bint banned) noexcept nogil:
    cdef Move* best = &graph.best
    if banned and move.estimate >= graph.aspiration:
        best, move.estimate = &graph.fallback, 0
    else:
        move.estimate += move.waste
    if move.estimate <= best.estimate:
        move.ties = 1 if move.estimate < best.estimate else best.ties + 1
        if move.ties == 1 or draw(graph.shop, move.ties) == 0:
            best[0] = move
        best.ties = move.ties


cdef inline void rate_jump(Graph* graph, Py_ssize_t activity, Py_ssize_t anchor, Py_ssize_t side) noexcept nogil:
    """The activity passes all up to the anchor, which lies on this side of it."""
    cdef const GraphActivity* activities = graph.activities
    cdef const GraphActivity* passed[LONGEST_MOVE + 1]
    cdef Time near[LONGEST_MOVE + 1]
    cdef Py_ssize_t i, count = 0, current = activity, back = 1 - side
    cdef bint banned = False
    if not can_pass(graph, activity, anchor, side):
        return
    while current != anchor:
        current = activities[current].next[side]
        banned |= ban_of(graph, activity, current, back)[0] > graph.iteration
        passed[count], count = &activities[current], count + 1
    passed[count] = &activities[activity]
    near[0] = time_beside(graph, passed[0], activities[activity].next[back], back)
    for i in range(1, count + 1):
        near[i] = near[i - 1] + passed[i - 1].duration + gap_to(passed[i], passed[i - 1], back)
        near[i] = max(near[i], passed[i].linked[back])
    cdef Time far = time_beside(graph, passed[count], activities[anchor].next[side], side)
    cdef Time estimate = near[count] + passed[count].duration + far
    for i in range(count - 1, -1, -1):
        far = max(passed[i].linked[side], far + passed[i + 1].duration + gap_to(passed[i], passed[i + 1], side))
        estimate = max(estimate, near[i] + passed[i].duration + far)
    graph.shop.pulse.steps += 4 + 2 * count
    consider(graph, Move(estimate, 0, activity, activities[activity].mode, anchor, side, 0), banned)


cdef inline void rate_block(Graph* graph, const int* block, Py_ssize_t count) noexcept nogil:
    """It comes last activity first. Without setups, only a move to or from an end of it can shorten the path."""
    cdef bint setups = graph.shop.machines[graph.shop.modes[graph.activities[block[0]].mode].machine].stride
    cdef Py_ssize_t i, j, reach
    for i in range(count):
        reach = LONGEST_MOVE if i == 0 else SHORT_BLOCK if setups else 0
        for j in range(i + 1, min(count - 1, i + 1 + reach)):
            rate_both(graph, block, count, i, j, setups)
        if i < count - 1 <= i + LONGEST_MOVE:
            rate_both(graph, block, count, i, count - 1, setups)


cdef inline void rate_both(
    Graph* graph, const int* block, Py_ssize_t count, Py_ssize_t later, Py_ssize_t earlier, bint setups
) noexcept nogil:
    """A move that cannot widen the block is left out, or the search would wander among those for ever."""
    cdef bint at_end = later == 0, at_start = earlier == count - 1
    if setups or (at_end and widens(graph, block[earlier], block[later], AFTER)) or (
        at_start and widens(graph, block[earlier - 1], block[earlier], BEFORE)
    ):
        rate_jump(graph, block[earlier], block[later], AFTER)
    if earlier > later + 1 and (
        setups
        or (at_start and widens(graph, block[later], block[earlier], BEFORE))
        or (at_end and widens(graph, block[later + 1], block[later], AFTER))
    ):
        rate_jump(graph, block[later], block[earlier], BEFORE)


cdef inline bint widens(const Graph* graph, Py_ssize_t activity, Py_ssize_t outermost, Py_ssize_t side) noexcept nogil:
    """Whether the activity could get further out than the one that is at this end of the block."""
    return graph.activities[activity].linked[side] < graph.activities[outermost].time[side]


cdef inline void rate_machines(Graph* graph, Py_ssize_t activity) noexcept nogil:
    cdef GraphActivity moved = graph.activities[activity]
    cdef Py_ssize_t mode, before, after
    cdef Time head, estimate, waste
    for mode in range(graph.shop.activities[activity].first_mode, graph.shop.activities[activity + 1].first_mode):
        if mode == graph.activities[activity].mode:
            continue
        take_mode(graph.shop, &moved, mode)
        waste = graph.waste[mode] - graph.waste[graph.activities[activity].mode]
        before, after = NONE, graph.ends[2 * graph.shop.modes[mode].machine + BEFORE]
        while before == NONE or can_pass(graph, activity, before, AFTER):
            head = time_beside(graph, &moved, before, BEFORE)
            graph.shop.pulse.steps += 3
            if head + moved.duration + moved.linked[AFTER] + waste > graph.best.estimate:
                break
            if after == NONE or can_pass(graph, activity, after, BEFORE):
                estimate = head + moved.duration + time_beside(graph, &moved, after, AFTER)
                consider(
                    graph,
                    Move(estimate, waste, activity, mode, after if before == NONE else before, before != NONE, 0),
                    ban_of(graph, activity, graph.shop.count + mode, AFTER)[0] > graph.iteration,
                )
            if after == NONE:
                break
            before, after = after, graph.activities[after].next[AFTER]


cdef inline void make_move(Graph* graph, Move move, int64_t until) noexcept nogil:
    cdef GraphActivity* own = &graph.activities[move.activity]
    cdef Py_ssize_t side, current = move.activity, machine = graph.shop.modes[move.mode].machine
    cdef Py_ssize_t first = own.place, last = own.place
    cdef int left[2]
    left[BEFORE], left[AFTER] = own.next[BEFORE], own.next[AFTER]
    if move.mode != own.mode:
        ban_of(graph, move.activity, graph.shop.count + own.mode, AFTER)[0] = until
    while move.mode == own.mode and current != move.anchor:
        current = graph.activities[current].next[move.side]
        ban_of(graph, move.activity, current, move.side)[0] = until
    connect(graph, graph.shop.modes[own.mode].machine, left[BEFORE], left[AFTER], AFTER)
    take_mode(graph.shop, own, move.mode)
    current = NONE if move.anchor == NONE else graph.activities[move.anchor].next[move.side]
    connect(graph, machine, move.activity, current, move.side)
    connect(graph, machine, move.anchor, move.activity, move.side)
    for side in range(2):
        if own.next[side] != NONE:
            current = graph.activities[own.next[side]].place
            first = min(first, current) if side == AFTER else first
            last = max(last, current) if side == BEFORE else last
        carry_past(graph, move.activity, own.next[side], 1 - side)
    update_side(graph, BEFORE, first)
    update_side(graph, AFTER, last)
    graph.shop.pulse.steps += 2 * (graph.shop.count - first + last) + graph.shop.count
