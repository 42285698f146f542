"""`order_sequence.pxd` as a Python class."""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.outcome cimport Outcome
from batchprop._core.basics.times cimport Time
from batchprop._model.arrays cimport checked_numbers
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.shop.layout cimport Linked, PricedShop, allocate
from batchprop._search.shop.native cimport Layout
from batchprop._search.shop.order_sequence cimport HeldOrder, OrderSequence, Score, Window, book_until, improve_window
from batchprop._search.shop.plan_tables cimport Incumbent, Row, table_of
from batchprop._search.shop.timetable cimport allocate_timetable, write_bookings
from batchprop._search.shop.whole_orders cimport OrderStep, Routes


cdef class OrderBook:
    """A sequence has a row for each order, with its hold. It costs only from where it differs from the last one."""

    cdef Layout layout
    cdef object orders
    cdef Pool pool
    cdef OrderSequence sequence
    cdef Incumbent result

    def __cinit__(self, Layout layout not None, orders):
        cdef PricedShop* shop = &layout.shop
        cdef Routes* routes = &self.sequence.routes
        self.layout, self.orders = layout, orders
        routes.steps = <OrderStep*>checked_numbers(orders.steps, (shop.count + 1, sizeof(OrderStep) // 8))
        routes.links = <Linked*>checked_numbers(orders.links, (routes.steps[shop.count].first_link, 3))
        routes.sizes = checked_numbers(orders.sizes, (shop.mode_count,))
        routes.lengths = checked_numbers(orders.lengths, (shop.mode_count,))
        routes.ready = <Time*>allocate(&self.pool, shop.count, sizeof(Time))
        routes.earliest_end = <Time*>allocate(&self.pool, shop.count, sizeof(Time))
        self.sequence.first_step = checked_numbers(orders.first_step, (len(orders) + 1,))
        self.sequence.booked = <HeldOrder*>allocate(&self.pool, len(orders), sizeof(HeldOrder))
        self.sequence.scores = <Score*>allocate(&self.pool, len(orders) + 1, sizeof(Score))
        self.result.rows = <Row*>allocate(&self.pool, shop.count, sizeof(Row))
        allocate_timetable(&self.sequence.table, shop, &self.pool)

    def __dealloc__(self):
        drain(&self.pool)

    def follow(self, sequence, int64_t steps):
        """Whether each order has found a place. None if the steps ran out first; the next call goes on from there."""
        cdef Py_ssize_t count = len(self.orders)
        cdef const HeldOrder* wanted = <HeldOrder*>checked_numbers(sequence, (count, 2))
        cdef Outcome outcome
        self.layout.network.listen_to(self.layout.shop.pulse)
        with nogil:
            outcome = book_until(&self.sequence, wanted, 0, count, self.layout.shop.pulse.steps + steps)
        self.layout.network.raise_for(outcome)
        return None if outcome == UNANSWERED else outcome == FOUND

    def improve(self, sequence, tuple window, Py_ssize_t tries, double price_of_time, double longest_hold):
        """Changes the sequence in a `Window`. Returns whether each order so far has found a place."""
        cdef HeldOrder* wanted = <HeldOrder*>checked_numbers(sequence, (len(self.orders), 2))
        cdef Window bounds = Window(window[0], window[1], window[2])
        self.sequence.longest_hold = longest_hold
        cdef Outcome outcome
        self.layout.network.listen_to(self.layout.shop.pulse)
        with nogil:
            outcome = improve_window(&self.sequence, wanted, bounds, tries, price_of_time)
        self.layout.network.raise_for(outcome)
        return outcome == FOUND

    def bookings(self):
        """As the table of a schedule."""
        self.result.count = write_bookings(&self.sequence.table, self.result.rows)
        return table_of(&self.result)
