"""Tabu search for the makespan or the lateness of unary machines, without breaks, deadlines or greatest waits."""

from libc.stdint cimport INT64_MAX, int64_t

from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport Time
from batchprop._model.arrays cimport checked_numbers
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport BAN_BITS, LONGEST_BAN
from batchprop._search.shop.graph cimport Graph, GraphActivity, connect, find_path, take_mode, update_side
from batchprop._search.shop.layout cimport AFTER, BEFORE, NONE, PricedShop, allocate, draw
from batchprop._search.shop.native cimport Layout
from batchprop._search.shop.plan_tables cimport Incumbent, Row, table_of
from batchprop._search.shop.tabu_moves cimport make_move, rate_block, rate_machines


cdef class Tabu:
    cdef Layout layout
    cdef Graph graph
    cdef Pool pool
    cdef object waste
    cdef Incumbent record  # since `start`, in an order along the links
    cdef Py_ssize_t path_length
    cdef readonly int64_t stalled  # iterations since the record
    cdef public int tenure

    def __cinit__(self, Layout layout not None):
        cdef PricedShop* shop = &layout.shop
        cdef Py_ssize_t activity
        self.layout, self.graph.shop, self.tenure = layout, shop, 6
        self.graph.activities = <GraphActivity*>allocate(&self.pool, shop.count, sizeof(GraphActivity))
        self.graph.ends = <int*>allocate(&self.pool, 2 * shop.machine_count, sizeof(int))
        self.graph.order = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.graph.path = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.graph.scratch = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.graph.bans = <int64_t*>allocate(&self.pool, 1 << BAN_BITS, sizeof(int64_t))
        self.record = Incumbent(INT64_MAX, <Row*>allocate(&self.pool, shop.count, sizeof(Row)), shop.count)
        for activity in range(shop.count):
            self.graph.activities[activity].own[BEFORE] = shop.activities[activity].release
            self.graph.activities[activity].own[AFTER] = 0 if shop.price_of_makespan else -shop.activities[activity].due

    def __dealloc__(self):
        drain(&self.pool)

    def start(self, modes, waste):
        """From a mode for each activity, in an order along the links. A move is rated with the waste of its mode."""
        cdef Graph* graph = &self.graph
        cdef const int64_t* mode = checked_numbers(modes, (graph.shop.count,))
        cdef Py_ssize_t i, activity, machine
        self.waste, graph.waste = waste, checked_numbers(waste, (graph.shop.mode_count,))
        for i in range(2 * graph.shop.machine_count):
            graph.ends[i] = NONE
        for i in range(graph.shop.count):
            activity, machine = graph.shop.modes[mode[i]].activity, graph.shop.modes[mode[i]].machine
            graph.order[i], graph.activities[activity].place = activity, i
            take_mode(graph.shop, &graph.activities[activity], mode[i])
            connect(graph, machine, graph.ends[2 * machine + AFTER], activity, AFTER)
            connect(graph, machine, activity, NONE, AFTER)
        update_side(graph, BEFORE, 0)
        update_side(graph, AFTER, graph.shop.count - 1)
        graph.iteration += LONGEST_BAN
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
        cdef Outcome outcome
        steps += graph.shop.pulse.steps
        self.layout.network.listen_to(graph.shop.pulse)
        with nogil:
            while not stopped and graph.shop.pulse.steps < steps and self.stalled < patience:
                outcome = FAILED if self.record.objective <= enough else self.iterate()
                if outcome == FAILED:
                    self.stalled = patience
                stopped = outcome == INTERRUPTED or interrupted(graph.shop.pulse, 20)
        if stopped:
            self.layout.network.raise_for(INTERRUPTED)

    cdef Outcome iterate(self) noexcept nogil:
        """FAILED if there is no move."""
        cdef Graph* graph = &self.graph
        cdef Py_ssize_t i, first = 0
        graph.best.estimate = graph.fallback.estimate = INT64_MAX
        graph.best.waste = 0
        for i in range(self.path_length):
            if i + 1 == self.path_length or graph.activities[graph.path[i]].next[BEFORE] != graph.path[i + 1]:
                rate_block(graph, graph.path + first, i + 1 - first)
                first = i + 1
            if graph.shop.flexible:
                rate_machines(graph, graph.path[i])
                if interrupted(graph.shop.pulse, 0):
                    return INTERRUPTED
        if graph.best.estimate == INT64_MAX and graph.fallback.estimate == INT64_MAX:
            return FAILED
        graph.iteration += 1
        # Or a wrong estimate could lead in a circle.
        graph.aspiration = min(graph.aspiration, graph.best.estimate - graph.best.waste)
        make_move(
            graph,
            graph.fallback if graph.best.estimate == INT64_MAX else graph.best,
            graph.iteration + self.tenure // 2 + draw(graph.shop, self.tenure + 1),
        )
        self.look_around()
        return FOUND

    cdef void look_around(self) noexcept nogil:
        cdef const GraphActivity* own
        cdef Py_ssize_t i
        cdef Time start
        self.path_length, self.stalled = find_path(&self.graph), self.stalled + 1
        if self.graph.value < self.record.objective:
            self.record.objective, self.graph.aspiration, self.stalled = self.graph.value, self.graph.value, 0
            for i in range(self.record.count):
                own = &self.graph.activities[self.graph.order[i]]
                start = own.time[BEFORE]
                self.record.rows[i] = Row(own.mode, True, start, start + own.duration)
