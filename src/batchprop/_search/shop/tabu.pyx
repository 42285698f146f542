"""Tabu search for the makespan or the lateness of unary machines, without breaks, deadlines or greatest waits.

Only a move of a job on a longest path can help. Such a job moves within its block on the machine, or to another
machine. A move is rated from the heads and tails around it, after Balas and Vazacopoulos, and may not undo a
recent one.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from batchprop._engine.arrays cimport checked_numbers
from batchprop._engine.structures.memory cimport Pool, drain
from batchprop._engine.structures.outcome cimport INTERRUPTED
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport Time

cdef enum:
    BAN_BITS = 14
    LONGEST_MOVE = 40  # jobs that one jumps
    SHORT_BLOCK = 8  # up to which, with setups, every move within it is tried


cdef inline int64_t* ban_of(const Graph* graph, uint64_t job, uint64_t other, Py_ssize_t side) noexcept nogil:
    """On having the other on this side of the job."""
    cdef uint64_t key = job << 32 | other if side else other << 32 | job
    return &graph.bans[key * 0x9E3779B97F4A7C15ULL >> 64 - BAN_BITS]


cdef inline bint can_pass(const Graph* graph, Py_ssize_t job, Py_ssize_t anchor, Py_ssize_t side) noexcept nogil:
    """Whether surely no link leads from the job to the anchor, in this direction."""
    cdef const Link* link = links_of(graph.shop, side, job)
    cdef Time reach = graph.operations[anchor].time[side] + graph.operations[anchor].duration
    while link != links_of(graph.shop, side, job + 1):
        if link.job == anchor or graph.operations[link.job].time[side] >= reach:
            return False
        link += 1
    return True


cdef inline void consider(Graph* graph, Move move, bint banned) noexcept nogil:
    cdef Move* best = &graph.best
    if banned and move.estimate >= graph.aspiration:
        best, move.estimate = &graph.fallback, 0
    if move.estimate <= best.estimate:
        move.ties = 1 if move.estimate < best.estimate else best.ties + 1
        if move.ties == 1 or draw(graph.shop, move.ties) == 0:
            best[0] = move
        best.ties = move.ties


cdef inline void rate_jump(Graph* graph, Py_ssize_t job, Py_ssize_t anchor, Py_ssize_t side) noexcept nogil:
    """The job passes all up to the anchor, which lies on this side of it."""
    cdef const Operation* operations = graph.operations
    cdef const Operation* passed[LONGEST_MOVE + 1]
    cdef Time near[LONGEST_MOVE + 1]
    cdef Py_ssize_t i, count = 0, current = job, back = 1 - side
    cdef bint banned = False
    if not can_pass(graph, job, anchor, side):
        return
    while current != anchor:
        current = operations[current].next[side]
        banned |= ban_of(graph, job, current, back)[0] > graph.iteration
        passed[count], count = &operations[current], count + 1
    passed[count] = &operations[job]
    near[0] = time_beside(graph, passed[0], operations[job].next[back], back)
    for i in range(1, count + 1):
        near[i] = near[i - 1] + passed[i - 1].duration + gap_to(passed[i], passed[i - 1], back)
        near[i] = max(near[i], passed[i].linked[back])
    cdef Time far = time_beside(graph, passed[count], operations[anchor].next[side], side)
    cdef Time estimate = near[count] + passed[count].duration + far
    for i in range(count - 1, -1, -1):
        far = max(passed[i].linked[side], far + passed[i + 1].duration + gap_to(passed[i], passed[i + 1], side))
        estimate = max(estimate, near[i] + passed[i].duration + far)
    graph.shop.pulse.steps += 4 + 2 * count
    consider(graph, Move(estimate, job, operations[job].way, anchor, side, 0), banned)


cdef inline void rate_block(Graph* graph, const int* block, Py_ssize_t count) noexcept nogil:
    """It comes last job first. Without setups, only a move to or from an end of it can shorten the path."""
    cdef bint setups = graph.shop.lines[graph.shop.ways[graph.operations[block[0]].way].machine].stride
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


cdef inline bint widens(const Graph* graph, Py_ssize_t job, Py_ssize_t outermost, Py_ssize_t side) noexcept nogil:
    """Whether the job could get further out than the one that is at this end of the block."""
    return graph.operations[job].linked[side] < graph.operations[outermost].time[side]


cdef inline void rate_machines(Graph* graph, Py_ssize_t job) noexcept nogil:
    cdef Operation moved = graph.operations[job]
    cdef Py_ssize_t way, before, after
    cdef Time estimate
    for way in range(graph.shop.jobs[job].first_way, graph.shop.jobs[job + 1].first_way):
        if way == graph.operations[job].way:
            continue
        take_way(graph.shop, &moved, way)
        before, after = NONE, graph.ends[2 * graph.shop.ways[way].machine + BEFORE]
        while before == NONE or can_pass(graph, job, before, AFTER):
            if after == NONE or can_pass(graph, job, after, BEFORE):
                estimate = time_beside(graph, &moved, before, BEFORE) + time_beside(graph, &moved, after, AFTER)
                consider(
                    graph,
                    Move(estimate + moved.duration, job, way, after if before == NONE else before, before != NONE, 0),
                    ban_of(graph, job, graph.shop.count + way, AFTER)[0] > graph.iteration,
                )
            graph.shop.pulse.steps += 3
            if after == NONE:
                break
            before, after = after, graph.operations[after].next[AFTER]


cdef inline void make_move(Graph* graph, Move move, int64_t until) noexcept nogil:
    cdef Operation* operation = &graph.operations[move.job]
    cdef Py_ssize_t side, current = move.job, machine = graph.shop.ways[move.way].machine
    cdef Py_ssize_t first = operation.place, last = operation.place
    cdef int left[2]
    left[BEFORE], left[AFTER] = operation.next[BEFORE], operation.next[AFTER]
    if move.way != operation.way:
        ban_of(graph, move.job, graph.shop.count + operation.way, AFTER)[0] = until
    while move.way == operation.way and current != move.anchor:
        current = graph.operations[current].next[move.side]
        ban_of(graph, move.job, current, move.side)[0] = until
    connect(graph, graph.shop.ways[operation.way].machine, left[BEFORE], left[AFTER], AFTER)
    take_way(graph.shop, operation, move.way)
    current = NONE if move.anchor == NONE else graph.operations[move.anchor].next[move.side]
    connect(graph, machine, move.job, current, move.side)
    connect(graph, machine, move.anchor, move.job, move.side)
    for side in range(2):
        if operation.next[side] != NONE:
            current = graph.operations[operation.next[side]].place
            first = min(first, current) if side == AFTER else first
            last = max(last, current) if side == BEFORE else last
        carry_past(graph, move.job, operation.next[side], 1 - side)
    update_side(graph, BEFORE, first)
    update_side(graph, AFTER, last)
    graph.shop.pulse.steps += 2 * (graph.shop.count - first + last) + graph.shop.count


cdef class Tabu:
    cdef Layout layout
    cdef Graph graph
    cdef Pool pool
    cdef Record record  # since `start`, in an order along the links
    cdef Py_ssize_t path_length
    cdef readonly int64_t stalled  # iterations since the record
    cdef public int tenure

    def __cinit__(self, Layout layout not None):
        cdef Shop* shop = &layout.shop
        cdef Py_ssize_t job
        self.layout, self.graph.shop, self.tenure = layout, shop, 6
        self.graph.operations = <Operation*>allocate(&self.pool, shop.count, sizeof(Operation))
        self.graph.ends = <int*>allocate(&self.pool, 2 * shop.machine_count, sizeof(int))
        self.graph.order = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.graph.path = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.graph.scratch = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.graph.bans = <int64_t*>allocate(&self.pool, 1 << BAN_BITS, sizeof(int64_t))
        self.record = Record(INT64_MAX, <Row*>allocate(&self.pool, shop.count, sizeof(Row)), shop.count)
        for job in range(shop.count):
            self.graph.operations[job].own[BEFORE] = shop.jobs[job].release
            self.graph.operations[job].own[AFTER] = 0 if shop.price_of_makespan else -shop.jobs[job].due

    def __dealloc__(self):
        drain(&self.pool)

    def start(self, ways):
        """From a way for each job, in an order along the links."""
        cdef Graph* graph = &self.graph
        cdef const int64_t* way = checked_numbers(ways, (graph.shop.count,))
        cdef Py_ssize_t i, job, machine
        for i in range(2 * graph.shop.machine_count):
            graph.ends[i] = NONE
        for i in range(graph.shop.count):
            job, machine = graph.shop.ways[way[i]].job, graph.shop.ways[way[i]].machine
            graph.order[i], graph.operations[job].place = job, i
            take_way(graph.shop, &graph.operations[job], way[i])
            connect(graph, machine, graph.ends[2 * machine + AFTER], job, AFTER)
            connect(graph, machine, job, NONE, AFTER)
        update_side(graph, BEFORE, 0)
        update_side(graph, AFTER, graph.shop.count - 1)
        graph.iteration += 1000
        self.record.objective = INT64_MAX
        self.look_around()

    def best(self):
        """The makespan or the lateness, and the table."""
        return self.record.objective, table_of(&self.record)

    @property
    def best_objective(self):
        return self.record.objective

    def run(self, int64_t steps, int64_t patience, Time enough):
        """For about so many steps, or until it has stalled for `patience` iterations, or the record is `enough`."""
        cdef Graph* graph = &self.graph
        cdef bint stopped = False
        steps += graph.shop.pulse.steps
        self.layout.network.listen_to(graph.shop.pulse)
        with nogil:
            while not stopped and graph.shop.pulse.steps < steps and self.stalled < patience:
                if self.record.objective <= enough or not self.iterate():
                    self.stalled = patience
                stopped = interrupted(graph.shop.pulse, 20)
        if stopped:
            self.layout.network.raise_for(INTERRUPTED)

    cdef bint iterate(self) noexcept nogil:
        """Returns False if there is no move."""
        cdef Graph* graph = &self.graph
        cdef Py_ssize_t i, first = 0
        graph.best.estimate = graph.fallback.estimate = INT64_MAX
        for i in range(self.path_length):
            if i + 1 == self.path_length or graph.operations[graph.path[i]].next[BEFORE] != graph.path[i + 1]:
                rate_block(graph, graph.path + first, i + 1 - first)
                first = i + 1
            if graph.shop.flexible:
                rate_machines(graph, graph.path[i])
        if graph.best.estimate == INT64_MAX and graph.fallback.estimate == INT64_MAX:
            return False
        graph.iteration += 1
        graph.aspiration = min(graph.aspiration, graph.best.estimate)  # or a wrong estimate could lead in a circle
        make_move(
            graph,
            graph.fallback if graph.best.estimate == INT64_MAX else graph.best,
            graph.iteration + self.tenure // 2 + draw(graph.shop, self.tenure + 1),
        )
        self.look_around()
        return True

    cdef void look_around(self) noexcept nogil:
        cdef const Operation* operation
        cdef Py_ssize_t i
        cdef Time start
        self.path_length, self.stalled = find_path(&self.graph), self.stalled + 1
        if self.graph.value < self.record.objective:
            self.record.objective, self.graph.aspiration, self.stalled = self.graph.value, self.graph.value, 0
            for i in range(self.record.count):
                operation = &self.graph.operations[self.graph.order[i]]
                start = operation.time[BEFORE]
                self.record.rows[i] = Row(operation.way, True, start, start + operation.duration)
