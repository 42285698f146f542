"""Annealing on a timetable, with the moves of `rebooking_moves.pxd`."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.outcome cimport INTERRUPTED, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport UNBOUNDED
from batchprop._model.arrays cimport checked_numbers, new_table, new_vector, numbers_in, rows_in
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport FIRST_CARE, MOST_FOR_STRAIN, NOTES_APART, TRIES_PER_STEP
from batchprop._search.shop.admission cimport Admission, admit
from batchprop._search.shop.burden cimport Burden, Guide, GuidePrices, add_burden, misses_of_order, no_burden
from batchprop._search.shop.layout cimport Linked, PricedShop, allocate
from batchprop._search.shop.native cimport Layout
from batchprop._search.shop.plan_tables cimport Incumbent, Row, table_of
from batchprop._search.shop.rebooking_moves cimport (
    OldPlace,
    Rebooking,
    add_order,
    begin_habits,
    conclude,
    keep_order,
    rebook,
    rise_of,
    try_homing,
    try_rebooking,
)
from batchprop._search.shop.ruin cimport Focus, time_of_order
from batchprop._search.shop.timetable cimport (
    Timetable,
    Vacancy,
    allocate_timetable,
    cancel,
    last_slot,
    point_at,
    read_bookings,
    write_bookings,
)
from batchprop._search.shop.whole_orders cimport DraftStep, Order, OrderDraft, OrderStep, Routes, Taste, draft_order


cdef inline const double* doubles_in(array, Py_ssize_t count) except NULL:
    if array.dtype != "float64" or array.shape != (count,) or not array.flags.c_contiguous:
        raise ValueError(f"expected {count} floats")
    return <double*>numbers_in(array)


cdef class Rebooker:
    cdef Layout layout
    cdef object orders
    cdef object weights  # that the guide points to
    cdef Pool pool
    cdef Rebooking search
    cdef int64_t* marks
    cdef int64_t mark
    cdef char* leads
    cdef Burden total  # of the moves since `steer`
    cdef Burden lowest
    cdef Incumbent record
    cdef int64_t recorded_at

    def __cinit__(self, Layout layout not None, orders):
        cdef PricedShop* shop = &layout.shop
        cdef Rebooking* search = &self.search
        cdef Routes* routes = &search.draft.routes
        self.layout, self.orders, search.span, routes.count = layout, orders, orders.span, len(orders)
        routes.orders = <Order*>rows_in(orders.table, routes.count + 1, sizeof(Order))
        routes.listed = checked_numbers(orders.listed, (2, shop.count))
        routes.steps = <OrderStep*>rows_in(orders.steps, shop.count + 1, sizeof(OrderStep))
        routes.links = <Linked*>rows_in(orders.links, routes.steps[shop.count].first_link, sizeof(Linked))
        allocate_timetable(&search.table, shop, &self.pool)
        search.draft.table = &search.table
        search.draft.steps = <DraftStep*>allocate(&self.pool, shop.count, sizeof(DraftStep))
        search.draft.place = <int*>allocate(&self.pool, shop.count, sizeof(int))
        search.vacated = <Vacancy*>allocate(&self.pool, shop.count, sizeof(Vacancy))
        search.guide.nagging = <double*>allocate(&self.pool, routes.count, sizeof(double))
        self.marks = <int64_t*>allocate(&self.pool, routes.count, sizeof(int64_t))
        self.leads = <char*>allocate(&self.pool, routes.count, sizeof(char))
        self.record.rows = <Row*>allocate(&self.pool, shop.count, sizeof(Row))
        begin_habits(search)

    def __dealloc__(self):
        drain(&self.pool)

    def load(self, table, scarcity, shares, double loyalty):
        """Start from the table of a schedule, or of some whole orders."""
        cdef Guide* guide = &self.search.guide
        cdef Py_ssize_t i
        guide.scarcity = doubles_in(scarcity, self.search.table.shop.machine_count)
        guide.shares, self.weights = doubles_in(shares, self.search.table.shop.count), (scarcity, shares)
        for i in range(self.search.table.shop.count if self.search.table.shop.ruled else 0):
            self.search.table.nagging[i] = 1
        read_bookings(&self.search.table, <Row*>rows_in(table, len(table), sizeof(Row)), len(table))
        for i in range(self.search.draft.routes.count):
            guide.nagging[i] = 1
        self.search.loyalty, self.record.count = loyalty, 0

    def go_on_from(self, table):
        """As `load`, in the middle of a pass: the prices stay, and the machines are looked at from their ends."""
        cdef Timetable* timetable = &self.search.table
        cdef Py_ssize_t machine
        read_bookings(timetable, <Row*>rows_in(table, len(table), sizeof(Row)), len(table))
        for machine in range(timetable.shop.machine_count):
            timetable.lanes[machine].finger = last_slot(timetable, machine)

    def remove(self, orders):
        """The machines are then looked at from where the first of them were."""
        cdef Focus focus = self.focus_on(orders, False)
        cdef OrderDraft* draft = &self.search.draft
        cdef Py_ssize_t i
        draft.count = 0
        for i in range(focus.count):
            draft_order(draft, focus.orders[i], False, False)
        for i in range(draft.count - 1, -1, -1):
            point_at(draft.table, draft.steps[i].activity)
            cancel(draft.table, draft.steps[i].activity)

    def keep(self, orders, places):
        """Books those of these orders that fit their old places, and returns the others. See `OldPlace`."""
        cdef Focus focus = self.focus_on(orders, False)
        cdef const OldPlace* old = <OldPlace*>rows_in(places, self.search.table.shop.count, sizeof(OldPlace))
        cdef Py_ssize_t i, count = 0
        cdef Outcome outcome
        others = new_vector(focus.count)
        for i in range(focus.count):
            outcome = keep_order(&self.search, focus.orders[i], old)
            self.layout.network.raise_for(outcome)
            numbers_in(others)[count], count = focus.orders[i], count + (outcome != FOUND)
        return others[:count]

    def steer(self, GuidePrices prices):
        self.search.guide.prices = prices
        self.total, self.lowest = no_burden(), Burden(UNBOUNDED, 0, 0, 0, 0)

    def add(self, orders, bint lenient):
        """Orders that are not booked. Returns how many have found a place before the first that has not."""
        cdef Focus focus = self.focus_on(orders, lenient)
        cdef Outcome outcome = FOUND
        cdef Py_ssize_t i = 0
        with nogil:
            while i < focus.count and outcome == FOUND:
                outcome, i = add_order(&self.search, focus.orders[i]), i + 1
        self.layout.network.raise_for(outcome)
        return i - (outcome != FOUND)

    def admit(self, waiting, Py_ssize_t count, bint lenient):
        """The same for so many of these orders, which it may reorder. Mates may follow them, and are booked too."""
        cdef Py_ssize_t total = len(waiting)
        cdef Outcome outcome
        self.focus_on(waiting[:0], lenient)
        cdef Admission admission = Admission(
            <int64_t*>checked_numbers(waiting, (total,)), total, 0, 0, 0, 0, 0, self.leads, self.marks, self.mark
        )
        with nogil:
            outcome = admit(&self.search, &admission, min(count, total))
        self.layout.network.raise_for(outcome)
        return admission.place

    def run(self, orders, int64_t steps, double cold, double hot, bint lenient, bint recording):
        """Moves around these orders, which go by time, for about so many steps."""
        cdef Focus focus = self.focus_on(orders, lenient)
        cdef Pulse* pulse = self.search.table.shop.pulse
        cdef Outcome outcome = UNCHANGED
        cdef int64_t last_step = pulse.steps + steps
        with nogil:
            while pulse.steps < last_step and outcome != INTERRUPTED and focus.count:
                outcome = try_rebooking(&self.search, focus, cold, hot)
                if outcome == FOUND and recording:
                    self.note_move()
        self.layout.network.raise_for(outcome)

    def bring_home(self, orders, int64_t steps):
        """The same with moves that undo changes of machine."""
        cdef Focus focus = self.focus_on(orders, False)
        cdef Pulse* pulse = self.search.table.shop.pulse
        cdef Outcome outcome = UNCHANGED
        cdef int64_t last_step = pulse.steps + steps
        with nogil:
            while pulse.steps < last_step and outcome != INTERRUPTED and focus.count:
                outcome = try_homing(&self.search, focus)
        self.layout.network.raise_for(outcome)

    def drop_late(self, orders):
        """The optional steps of these orders that are late, as far as the timetable allows."""
        cdef Focus focus = self.focus_on(orders, False)
        cdef Rebooking* search = &self.search
        cdef Py_ssize_t i
        cdef Outcome outcome
        search.ruin.count = 1
        search.draft.taste = Taste(
            longest_push=0, setup_weight=1, noise=0, inertia=search.span, loyalty=0, delay=0, care=FIRST_CARE,
            most_pushes=0,
        )
        for i in range(focus.count):
            search.ruin.orders[0].item, search.guide.nagging[focus.orders[i]] = focus.orders[i], MOST_FOR_STRAIN
            outcome = rebook(search, TRIES_PER_STEP)
            self.layout.network.raise_for(conclude(search, outcome, rise_of(search) <= 0))

    cdef Focus focus_on(self, orders, bint lenient) except *:
        self.layout.network.listen_to(self.search.table.shop.pulse)
        self.search.draft.lenient = lenient
        self.mark += 1
        cdef Focus focus = Focus(checked_numbers(orders, (len(orders),)), len(orders), self.marks, self.mark)
        cdef Py_ssize_t i
        for i in range(focus.count):
            self.marks[focus.orders[i]] = self.mark
        return focus

    cdef void note_move(self) noexcept nogil:
        cdef const PricedShop* shop = self.search.table.shop
        add_burden(&self.total, self.search.rise, 1)
        cdef double less_strain = self.lowest.strain - self.total.strain
        cdef double price = self.total.price + shop.price_of_lateness * self.total.excess
        if shop.pulse.steps > self.recorded_at + NOTES_APART * shop.count and (
            less_strain > 0 or (less_strain == 0 and price < self.lowest.price)
        ):
            self.lowest, self.recorded_at = Burden(self.total.strain, 0, price, 0, 0), shop.pulse.steps
            self.record.count = write_bookings(&self.search.table, self.record.rows)

    def recorded(self):
        """The table that seemed best since `steer`, if that is new, or else None."""
        table, self.record.count = table_of(&self.record) if self.record.count else None, 0
        return table

    def bookings(self):
        """As the table of a schedule."""
        table = new_table(self.search.table.shop.count, 4, cnp.NPY_INT64)
        return table[:write_bookings(&self.search.table, <Row*>numbers_in(table))]

    def survey(self, orders):
        """For each order its time, its strain, its excess and its nagging, as rows."""
        cdef const int64_t* listed = checked_numbers(orders, (len(orders),))
        cdef const OrderDraft* draft = &self.search.draft
        cdef Py_ssize_t i, count = len(orders)
        cdef Burden burden
        table = new_table(4, count, cnp.NPY_DOUBLE)
        cdef double* cells = <double*>numbers_in(table)
        for i in range(count):
            burden = misses_of_order(draft, &self.search.guide, listed[i])
            cells[i] = time_of_order(draft, listed[i], False) / 2.0 + time_of_order(draft, listed[i], True) / 2.0
            cells[count + i], cells[2 * count + i] = burden.strain, burden.excess
            cells[3 * count + i] = self.search.guide.nagging[listed[i]]
        return table
