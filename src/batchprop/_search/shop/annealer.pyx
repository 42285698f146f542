"""Simulated annealing on a plan.

No temperature suits every objective, so the caller says which share of the moves that go uphill is to be taken, and
the temperature follows that. The price of strain follows likewise whether the plan has any.

Its moves and its greedy plans know no tools. With those, it only lays out tables.
"""

cimport numpy as cnp
from libc.math cimport exp, log
from libc.stdint cimport INT64_MAX, int64_t

from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport INTERRUPTED, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._model.arrays cimport checked_numbers, new_table, numbers_in
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport (
    CHANCES,
    DRIFT_GAIN,
    MOST_DRIFT,
    NOTES_APART,
    PRICE_OF_CHANGE,
    RETIMINGS,
    ROUND,
    SPOT_CHECKS,
    STEPS_PER_MOVE,
    STRAIN_CHEAPER,
    STRAIN_DEARER,
    USUAL_WORK_STEP,
)
from batchprop._search.shop.due_order cimport establish_due_order, restore_due_order
from batchprop._search.shop.greedy_plan cimport Dispatch, dispatch
from batchprop._search.shop.handovers cimport Handovers, allocate_handovers, chain_holders
from batchprop._search.shop.layout cimport PricedShop, allocate, draw
from batchprop._search.shop.missed_aim cimport nag, price_misses
from batchprop._search.shop.moves cimport propose
from batchprop._search.shop.native cimport Layout
from batchprop._search.shop.plan cimport Plan, added_work, allocate_plan, keep_edit, undo_edit
from batchprop._search.shop.plan_tables cimport Incumbent, Row, lay_out, table_of, write_out
from batchprop._search.shop.sores cimport Sores, draw_activity, list_sores
from batchprop._search.shop.timing cimport (
    TIMED,
    TOO_DEAR,
    Timed,
    keeps_relations,
    objective_of,
    price_of_greatest,
    retime,
)


cdef class Annealer:
    cdef Layout layout
    cdef Plan plan
    cdef Handovers handovers
    cdef Pool pool
    cdef int* fingers
    cdef Sores sores
    cdef Dispatch rule
    cdef Incumbent record
    cdef int64_t recorded_at
    cdef int64_t greatest  # the price of the terms that are no sums, if there are sums too
    cdef public double temperature
    cdef double price_of_strain
    cdef double usual_work  # the median of what the moves that are taken add, if they add any
    cdef float chances[CHANCES]  # the rise that a move may bring, at a temperature of 1

    def __cinit__(self, Layout layout not None):
        cdef PricedShop* shop = &layout.shop
        self.layout, self.temperature, self.price_of_strain = layout, 1, 1
        self.usual_work = 1 + layout.tables.mean_duration
        for i in range(CHANCES):
            self.chances[i] = -log((i + 0.5) / CHANCES)
        if shop.tool_count:
            allocate_handovers(&self.handovers, shop, 2 * shop.need_count, &self.pool)
        allocate_plan(&self.plan, &self.handovers.shop if shop.tool_count else shop, &self.pool)
        self.fingers = <int*>allocate(&self.pool, shop.mode_count, sizeof(int))
        self.sores.activities = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.record = Incumbent(INT64_MAX, <Row*>allocate(&self.pool, shop.count, sizeof(Row)), 0)
        self.rule.ready.items = <Keyed*>allocate(&self.pool, shop.count, sizeof(Keyed))
        self.rule.waiting_for = <int*>allocate(&self.pool, shop.count, sizeof(int))
        self.rule.newest = <int*>allocate(&self.pool, shop.mode_count, sizeof(int))
        self.rule.first_of_family = checked_numbers(layout.tables.first_of_family, (shop.mode_count,))

    def __dealloc__(self):
        drain(&self.pool)

    def dispatch(self, urgency):
        """Start from a greedy plan. Returns its strain and its objective, or None if there is none."""
        cdef Outcome outcome
        self.rule.urgency = checked_numbers(urgency, (self.plan.shop.count,))
        self.layout.network.listen_to(self.plan.shop.pulse)
        with nogil:
            outcome = dispatch(&self.plan, &self.rule)
        return self.begin(outcome)

    def lay_out(self, table, int64_t steps=UNBOUNDED):
        """The same from a table, within about so many steps."""
        cdef Py_ssize_t count = len(table)
        cdef const Row* rows = <Row*>checked_numbers(table, (count, 4))
        cdef Outcome outcome
        self.layout.network.listen_to(self.plan.shop.pulse)
        with nogil:
            if self.plan.shop.tool_count:
                chain_holders(&self.handovers, rows, count)
            outcome = lay_out(&self.plan, rows, count, self.plan.shop.pulse.steps + steps)
        return self.begin(outcome)

    cdef object begin(self, Outcome outcome):
        self.layout.network.raise_for(outcome)
        if outcome != FOUND or not keeps_relations(&self.plan):
            return None
        if self.plan.shop.keeps_due_order:
            establish_due_order(&self.plan)
        self.greatest = price_of_greatest(&self.plan) if self.plan.shop.has_sums else 0
        self.note_plan()
        return self.value

    def table(self):
        """Of the plan as it is now, which may miss deadlines."""
        table = new_table(self.plan.shop.count, 4, cnp.NPY_INT64)
        return table[:write_out(&self.plan, <Row*>numbers_in(table))]

    def best(self):
        """The objective and the table of the best schedule so far, or None."""
        return None if self.record.objective == INT64_MAX else (self.record.objective, table_of(&self.record))

    @property
    def value(self):
        """The strain and the objective of the plan as it is now."""
        return self.plan.totals.strain, objective_of(&self.plan)

    @property
    def best_objective(self):
        return self.record.objective

    def run(self, int64_t steps, double share):
        """Go on for about so many steps, taking this share of the moves that go uphill."""
        cdef Outcome outcome
        self.layout.network.listen_to(self.plan.shop.pulse)
        with nogil:
            outcome = self.anneal(self.plan.shop.pulse.steps + steps, share)
            self.note_plan()
        self.layout.network.raise_for(outcome)

    cdef Outcome anneal(self, int64_t last_step, double share) noexcept nogil:
        cdef Plan* plan = &self.plan
        cdef Py_ssize_t _
        cdef double drift = 0
        while plan.shop.pulse.steps < last_step:
            if plan.shop.ruled:
                list_sores(plan, &self.sores)
            for _ in range(ROUND):
                drift += self.try_move(share)
                if interrupted(plan.shop.pulse, STEPS_PER_MOVE):
                    return INTERRUPTED
            self.temperature = min(
                max(self.temperature * exp(min(max(DRIFT_GAIN * drift, -MOST_DRIFT), MOST_DRIFT)), 1e-3), 1e19
            )
            self.price_of_strain = min(
                max(self.price_of_strain * (STRAIN_DEARER if plan.totals.strain else STRAIN_CHEAPER), 1e-3), 1e19
            )
            drift = 0
            if not plan.shop.has_sums and plan.shop.price_of_lateness and draw(plan.shop, 2):
                nag(plan)
        return UNCHANGED

    cdef inline double try_move(self, double share) noexcept nogil:
        """Returns how many more moves uphill were to be taken than were."""
        cdef Plan* plan = &self.plan
        if not propose(plan, draw_activity(plan, &self.sores), self.fingers):
            undo_edit(plan)
            return 0
        cdef Time work = added_work(plan)
        cdef bint unusual = work > self.usual_work
        if unusual and draw(plan.shop, SPOT_CHECKS):
            undo_edit(plan)
            return share
        if plan.shop.keeps_due_order:
            restore_due_order(plan)
        cdef double allowed = self.temperature * self.chances[draw(plan.shop, CHANCES)]
        cdef double most = plan.saved_totals.cost + allowed + self.price_of_strain * plan.saved_totals.strain
        cdef Timed timed = retime(
            plan, RETIMINGS * plan.totals.used + 16, <int64_t>most if most < 4e18 and self.greatest == 0 else INT64_MAX
        )
        if timed != TIMED:
            undo_edit(plan)
            return share if timed == TOO_DEAR else 0
        cdef int64_t greatest = price_of_greatest(plan) if plan.shop.has_sums else 0
        cdef double rise = <double>(plan.totals.cost - plan.saved_totals.cost) + <double>(greatest - self.greatest)
        rise += self.price_of_strain * (plan.totals.strain - plan.saved_totals.strain)
        rise += PRICE_OF_CHANGE * self.temperature * (plan.totals.changes - plan.saved_totals.changes)
        if rise > allowed:
            undo_edit(plan)
            return share
        if not keeps_relations(plan):
            undo_edit(plan)
            return 0
        keep_edit(plan)
        self.greatest = greatest
        if work > 0:
            self.usual_work = min(self.usual_work * (1 + USUAL_WORK_STEP * (SPOT_CHECKS if unusual else -1)), 1e19)
        if plan.shop.pulse.steps > self.recorded_at + NOTES_APART * plan.shop.count and (
            plan.totals.cost + greatest < self.record.objective if plan.shop.has_sums else plan.totals.cost == 0
        ):
            self.note_plan()
        return share - 1 if rise > 0 else 0

    cdef void note_plan(self) noexcept nogil:
        """If it is the best so far. Where the objective has no sums, then aim for one less."""
        cdef Plan* plan = &self.plan
        cdef const PricedShop* shop = plan.shop
        if plan.totals.strain or objective_of(plan) >= self.record.objective:
            return
        self.record.objective, self.record.count = objective_of(plan), write_out(plan, self.record.rows)
        self.recorded_at = shop.pulse.steps
        if not shop.has_sums:
            plan.aim = self.record.objective // (shop.price_of_makespan + shop.price_of_lateness) - 1
            price_misses(plan)
