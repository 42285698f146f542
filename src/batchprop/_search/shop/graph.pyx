"""The sequences of unary machines and the links as one graph, for `tabu.pyx`.

A *head* is a job's earliest start, and a *tail* the most that must follow its end: the same, seen from the other side.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.times cimport LONG_AGO, Time

cdef struct Operation:
    Time time[2]  # the head and the tail
    Time linked[2]  # the same but for the machine
    Time own[2]  # and but for the links
    Time duration
    const Time* setups_after
    int next[2]  # on the machine
    int way
    int family
    int place  # in the order
    int reached

# The job goes next to the anchor, on this side of it. On an empty machine there is none.
cdef struct Move:
    Time estimate
    int job
    int way
    int anchor
    int side
    int ties

cdef struct Graph:
    Shop* shop
    Operation* operations
    int* ends  # [2 * machine + side]
    int* order  # of all jobs, along the links and the machines
    int* path
    int* scratch
    int64_t* bans  # by hash of two jobs in some order, or of a way: until which iteration
    int64_t iteration
    Time value
    Move best
    Move fallback  # among the banned
    Time aspiration


cdef inline Time gap_to(const Operation* operation, const Operation* other, Py_ssize_t side) noexcept nogil:
    """The setup between it and another on this side of it."""
    return operation.setups_after[other.family] if side else other.setups_after[operation.family]


cdef inline Time time_beside(
    const Graph* graph, const Operation* operation, Py_ssize_t neighbour, Py_ssize_t side
) noexcept nogil:
    """Its head or tail with this neighbour on the machine, or with NONE."""
    cdef const Operation* other
    cdef const Line* line
    if neighbour != NONE:
        other = &graph.operations[neighbour]
        return max(operation.linked[side], other.time[side] + other.duration + gap_to(operation, other, side))
    if side == AFTER:
        return operation.linked[side]
    line = &graph.shop.lines[graph.shop.ways[operation.way].machine]
    return max(operation.linked[side], line.origin + line.setups[operation.family - line.families])


cdef inline void update_side(Graph* graph, Py_ssize_t side, Py_ssize_t place) noexcept nogil:
    """The heads from this place on, or the tails up to it."""
    cdef Operation* operation
    cdef const Operation* other
    cdef const Link* link
    cdef Py_ssize_t job
    cdef Time linked
    while 0 <= place < graph.shop.count:
        job = graph.order[place]
        operation, link = &graph.operations[job], links_of(graph.shop, side, job)
        linked = operation.own[side]
        while link != links_of(graph.shop, side, job + 1):
            other = &graph.operations[link.job]
            linked = max(linked, other.time[side] + other.duration + link.least)
            link += 1
        operation.linked[side] = linked
        operation.time[side] = time_beside(graph, operation, operation.next[side], side)
        place += 1 - 2 * side


cdef inline Py_ssize_t find_path(Graph* graph) noexcept nogil:
    """A longest one, from its end backwards, with ties broken at random. Returns its length."""
    cdef const Operation* operation
    cdef const Operation* other
    cdef const Link* link
    cdef Py_ssize_t i, job = NONE, ties = 0, count = 0
    cdef Time value
    graph.value = LONG_AGO
    for i in range(graph.shop.count):
        operation = &graph.operations[i]
        value = operation.time[BEFORE] + operation.duration + operation.own[AFTER]
        if value >= graph.value:
            ties, graph.value = 1 if value > graph.value else ties + 1, value
            job = i if ties == 1 or draw(graph.shop, ties) == 0 else job
    while job != NONE:
        operation, link, graph.path[count] = &graph.operations[job], links_of(graph.shop, BEFORE, job), job
        i, job, ties, count = job, NONE, 0, count + 1
        if operation.next[BEFORE] != NONE:
            other = &graph.operations[operation.next[BEFORE]]
            if other.time[BEFORE] + other.duration + gap_to(operation, other, BEFORE) == operation.time[BEFORE]:
                job, ties = operation.next[BEFORE], 1
        while link != links_of(graph.shop, BEFORE, i + 1):
            other = &graph.operations[link.job]
            if other.time[BEFORE] + other.duration + link.least == operation.time[BEFORE]:
                ties += 1
                job = link.job if ties == 1 or draw(graph.shop, ties) == 0 else job
            link += 1
    return count


cdef inline void take_way(const Shop* shop, Operation* operation, Py_ssize_t number) noexcept nogil:
    cdef const Way* way = &shop.ways[number]
    operation.way, operation.family, operation.duration = number, way.family, way.duration
    operation.setups_after = shop.lines[way.machine].setups + way.family * shop.lines[way.machine].stride


cdef inline void connect(Graph* graph, Py_ssize_t machine, int job, int other, Py_ssize_t side) noexcept nogil:
    """The other comes to lie on this side of the job. Either may be NONE."""
    (&graph.ends[2 * machine + 1 - side] if job == NONE else &graph.operations[job].next[side])[0] = other
    (&graph.ends[2 * machine + side] if other == NONE else &graph.operations[other].next[1 - side])[0] = job


cdef inline void carry_past(Graph* graph, Py_ssize_t job, Py_ssize_t anchor, Py_ssize_t side) noexcept nogil:
    """Repair the order, so that the job, and all that follows from it, is on this side of the anchor."""
    cdef Operation* operations = graph.operations
    cdef Py_ssize_t i, current, step = 2 * side - 1, carried = 0
    cdef const Link* link
    if anchor == NONE or (operations[job].place - operations[anchor].place) * step > 0:
        return
    cdef Py_ssize_t place = operations[job].place, free = place, end = operations[anchor].place + step
    cdef bint reached
    while place != end:
        current, place = graph.order[place], place + step
        i, link = operations[current].next[1 - side], links_of(graph.shop, 1 - side, current)
        reached = current == job or (i != NONE and operations[i].reached)
        while link != links_of(graph.shop, 1 - side, current + 1):
            reached, link = reached or operations[link.job].reached, link + 1
        if reached:
            operations[current].reached, graph.scratch[carried], carried = True, current, carried + 1
        else:
            operations[current].place, graph.order[free], free = free, current, free + step
    for i in range(carried):
        current = graph.scratch[i]
        operations[current].reached, operations[current].place, graph.order[free] = False, free, current
        free += step
