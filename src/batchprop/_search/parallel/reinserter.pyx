"""Annealing for late activities and the costs of batches. A move takes some out, and puts each in where it is best."""

from libc.math cimport log
from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport INTERRUPTED
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._model.arrays cimport checked_numbers
from batchprop._search.parallel.clearing cimport Clearing, clear_kin, clear_time, list_absent
from batchprop._search.parallel.insertion cimport insert_activity
from batchprop._search.parallel.rota cimport (
    Rota,
    Stint,
    allocate_rota,
    begin_round,
    clear_rota,
    deadline_in,
    end_after,
    open_stint,
    retime_roster,
    seat,
    undo_round,
)
from batchprop._search.parameters cimport KIN_MOVES, ORDER_NOISE
from batchprop._search.shop.layout cimport (
    NONE,
    PricedActivity,
    PricedMachine,
    PricedMode,
    PricedShop,
    allocate,
    draw,
    draw_share,
    setups_from,
)
from batchprop._search.shop.native cimport Layout
from batchprop._search.shop.plan_tables cimport Incumbent, Row, table_of

# By which the waiting activities are put in. Where not all can be on time the small ones go first, and else the large.
cdef enum:
    BY_SIZE = 2  # below it, by duration
    BY_CHANCE = 3


cdef class Reinserter:
    cdef Layout layout
    cdef Pool pool
    cdef Rota rota
    cdef Clearing clearing
    cdef Incumbent record  # since `start`
    cdef Py_ssize_t fewest_absent  # in that
    cdef double price_of_delay  # at most
    cdef double mean_duration
    cdef readonly Py_ssize_t chances  # how many could be on time

    def __cinit__(self, Layout layout not None):
        cdef PricedShop* shop = &layout.shop
        cdef const PricedMode* mode
        cdef const PricedActivity* activity
        cdef const PricedMachine* priced
        cdef Py_ssize_t number
        self.layout, self.mean_duration, self.clearing.rota = layout, layout.tables.mean_duration, &self.rota
        allocate_rota(&self.rota, shop, &self.pool)
        self.record.rows = <Row*>allocate(&self.pool, shop.count, sizeof(Row))
        self.clearing.waiting = <Keyed*>allocate(&self.pool, 2 * shop.count, sizeof(Keyed))
        self.clearing.listed_in = <int64_t*>allocate(&self.pool, shop.count, sizeof(int64_t))
        self.clearing.has_chance = <char*>allocate(&self.pool, shop.count, sizeof(char))
        for number in range(shop.mode_count):
            mode = &shop.modes[number]
            activity, priced = &shop.activities[mode.activity], &shop.machines[mode.machine]
            if activity.price_if_late and not self.clearing.has_chance[mode.activity] and (
                end_after(priced, priced.origin, 0, activity.release, mode.duration) <= activity.due < UNBOUNDED
            ):
                self.clearing.has_chance[mode.activity], self.chances = True, self.chances + 1

    def __dealloc__(self):
        drain(&self.pool)

    def start(self, table, bint punctual, double price_of_delay):
        """From what can stay of a table, and with the rest put in. If `punctual`, only those on time count."""
        cdef Py_ssize_t i, first = 0, count = len(table)
        cdef const Row* rows = <Row*>checked_numbers(table, (count, 4))
        self.price_of_delay, self.fewest_absent = price_of_delay, self.rota.shop.count + 1
        with nogil:
            clear_rota(&self.rota, punctual)
            for i in range(1, count + 1):
                if i == count or rows[i].opens:
                    self.append_batch(rows + first, i - first)
                    first = i
            begin_round(&self.rota)
            self.clearing.count, self.clearing.since, self.clearing.until = 0, LONG_AGO, UNBOUNDED
            self.refill(0)
            self.note_rota()

    cdef void append_batch(self, const Row* rows, Py_ssize_t count) noexcept nogil:
        cdef Rota* rota = &self.rota
        cdef const PricedMode* modes = rota.shop.modes
        cdef Py_ssize_t i, activity, machine = modes[rows.mode].machine, place = rota.rosters[machine].count
        cdef const Stint* last = &rota.rosters[machine].stints[place - 1]
        cdef const PricedMachine* priced = &rota.shop.machines[machine]
        cdef Time release = LONG_AGO, length = 0, setup = setups_from(priced, last.family)[modes[rows.mode].family]
        for i in range(count):
            release = max(release, rota.shop.activities[modes[rows[i].mode].activity].release)
            length = max(length, modes[rows[i].mode].duration)
        cdef Time end = end_after(priced, last.end, setup, release, length)
        for i in range(count):
            activity = modes[rows[i].mode].activity
            if end <= deadline_in(rota, &rota.shop.activities[activity]) and (
                self.clearing.has_chance[activity] or not rota.punctual
            ):
                if rota.rosters[machine].count == place:
                    open_stint(&rota.rosters[machine], place)
                seat(rota, &rota.rosters[machine].stints[place], rows[i].mode)
        retime_roster(rota, machine, place, place)

    def best(self):
        """A table, which may lack some activities. Its starts only tell the order."""
        return table_of(&self.record)

    @property
    def best_objective(self):
        """None unless that table is a schedule."""
        return None if self.rota.punctual or self.fewest_absent else self.record.objective

    def run(self, int64_t steps, double temperature):
        cdef PricedShop* shop = self.rota.shop
        cdef bint stopped = False
        steps += shop.pulse.steps
        self.layout.network.listen_to(shop.pulse)
        with nogil:
            while shop.pulse.steps < steps and not stopped:
                self.try_move(temperature)
                stopped = interrupted(shop.pulse, 50)
        if stopped:
            self.layout.network.raise_for(INTERRUPTED)

    cdef int64_t price(self) noexcept nogil:
        cdef int64_t total = self.rota.price_of_absent
        cdef Py_ssize_t i
        for i in range(self.rota.shop.machine_count):
            total += self.rota.rosters[i].price
        return total

    cdef void try_move(self, double temperature) noexcept nogil:
        cdef Rota* rota = &self.rota
        cdef int64_t before = self.price()
        cdef bint by_time = rota.punctual or rota.shop.by_length == NULL or draw(rota.shop, 4) >= KIN_MOVES
        begin_round(rota)
        self.clearing.count, self.clearing.since, self.clearing.until = 0, UNBOUNDED, LONG_AGO
        if (clear_time(&self.clearing) if by_time else clear_kin(&self.clearing)) and (
            self.refill(draw(rota.shop, BY_CHANCE + 1))
        ) and (
            self.price() - before <= -temperature * log(draw_share(rota.shop))
            or (rota.absent < rota.saved_absent and not rota.punctual)
        ):
            self.note_rota()
        else:
            undo_round(rota)

    cdef bint refill(self, Py_ssize_t style) noexcept nogil:
        """Returns False once more stay out than before, if all must run."""
        cdef Rota* rota = &self.rota
        cdef PricedShop* shop = rota.shop
        cdef Keyed* waiting = self.clearing.waiting
        cdef const PricedMode* mode
        cdef Py_ssize_t i, failures = 0
        cdef double bulk, noise = ORDER_NOISE * draw_share(shop)
        cdef double price_of_delay = self.price_of_delay * draw_share(shop)
        list_absent(&self.clearing)
        for i in range(self.clearing.count):
            mode = &shop.modes[shop.activities[waiting[i].item].first_mode]
            bulk = <double>mode.size / shop.machines[mode.machine].capacity * (style == BY_SIZE)
            bulk = mode.duration / self.mean_duration if style < BY_SIZE else bulk
            waiting[i].key = <Time>(4096 * ((bulk if rota.punctual else -bulk) + noise * draw_share(shop)))
        repair(waiting, self.clearing.count, waiting + self.clearing.count)
        shop.pulse.steps += 12 * self.clearing.count
        for i in range(self.clearing.count):
            failures += not insert_activity(rota, price_of_delay, waiting[i].item)
            if failures > rota.saved_absent and not rota.punctual:
                return False
        return True

    cdef void note_rota(self) noexcept nogil:
        """If it is the best so far."""
        cdef const Rota* rota = &self.rota
        cdef const Stint* stint
        cdef Py_ssize_t machine, place, member, absent = 0 if rota.punctual else rota.absent
        if absent > self.fewest_absent or (absent == self.fewest_absent and self.price() >= self.record.objective):
            return
        self.record.objective, self.record.count, self.fewest_absent = self.price(), 0, absent
        for machine in range(rota.shop.machine_count):
            for place in range(1, rota.rosters[machine].count):
                stint = &rota.rosters[machine].stints[place]
                member = stint.first
                while member != NONE:
                    self.record.rows[self.record.count] = Row(
                        rota.members[member].mode, member == stint.first, stint.end - stint.length, stint.end
                    )
                    member, self.record.count = rota.members[member].next, self.record.count + 1
        rota.shop.pulse.steps += 2 * self.record.count
