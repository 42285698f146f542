"""The search of `states.pxd` as a Python object."""

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.outcome cimport INTERRUPTED, Outcome
from batchprop._model.arrays cimport checked_numbers
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.parallel.lines cimport SET_SIZE, UNAFFORDABLE, Line, Lines, Set, Situation, only
from batchprop._search.parallel.market cimport Market
from batchprop._search.parallel.native cimport Auction
from batchprop._search.parallel.outlook cimport Outlook, least_for_end
from batchprop._search.parallel.packings cimport KnownPacking
from batchprop._search.parallel.states cimport Placed, States, enter_line
from batchprop._search.parameters cimport PACKING_BITS
from batchprop._search.shop.layout cimport NONE, PricedMode, PricedShop, allocate, mode_on
from batchprop._search.shop.native cimport Layout

MOST_ENUMERATED, FAR = SET_SIZE, UNAFFORDABLE


cdef class Enumerator:
    cdef Layout layout
    cdef object auction
    cdef object tables
    cdef Pool pool
    cdef States states

    def __cinit__(self, Layout layout not None, tables):
        cdef PricedShop* shop = &layout.shop
        cdef States* states = &self.states
        cdef Lines* lines = &states.lines
        cdef Outlook* outlook = &states.outlook
        cdef Py_ssize_t i, number
        self.layout, self.tables, outlook.lines, outlook.packings.lines = layout, tables, lines, lines
        lines.shop, lines.count, lines.families = shop, len(tables.machines), len(tables.entry)
        if max(shop.count, lines.count) > SET_SIZE:
            raise TypeError("too many for a set")
        lines.all = <Line*>allocate(&self.pool, lines.count, sizeof(Line))
        for i, number in enumerate(tables.order):
            lines.number[i], lines.family[i] = number, tables.family[number]
            lines.activities[i], outlook.packings.shortest[i] = shop.activities[number], tables.shortest[number]
            lines.activities[i].deadline = min(lines.activities[i].deadline, shop.horizon)
            lines.members[lines.family[i]] |= only(i)
        for i in range(lines.families):
            lines.entry[i] = tables.entry[i]
        for number in range(lines.count - 1, -1, -1):
            self.describe_line(number)
        outlook.packings.mask = (1 << min(shop.count + 3, <Py_ssize_t>PACKING_BITS)) - 1
        outlook.packings.known = <KnownPacking*>allocate(&self.pool, outlook.packings.mask + 1, sizeof(KnownPacking))
        states.only_late, states.price_step = tables.only_late, tables.price_step
        if tables.paths is not None:
            shape = (lines.count, lines.families + 1, 1 << lines.families)
            outlook.paths, outlook.tours = checked_numbers(tables.paths, shape), checked_numbers(tables.tours, shape)
            lines.least_extra = tables.paths[:, 0, 0].sum()

    def __dealloc__(self):
        drain(&self.pool)
        free(self.states.dead[0].entries)
        free(self.states.dead[1].entries)
        free(self.states.alive.entries)

    cdef int describe_line(self, Py_ssize_t number) except -1:
        cdef Lines* lines = &self.states.lines
        cdef const PricedShop* shop = lines.shop
        cdef Line* line = &lines.all[number]
        cdef Py_ssize_t i, j, machine = self.tables.machines[number]
        cdef Situation later
        cdef const PricedMode* mode
        shape = (lines.families + 1, lines.families)
        line.machine, line.calendar = machine, shop.machines[machine].calendar
        line.origin, line.capacity = shop.machines[machine].origin, shop.machines[machine].capacity
        line.setups = checked_numbers(self.tables.setups[number], shape)
        line.prices = checked_numbers(self.tables.prices[number], shape)
        for i in range(lines.families):
            line.least_setup[i] = self.tables.least_setups[number][i]
        for i in range(shop.count):
            line.mode[i], line.price_later[i] = mode_on(shop, lines.number[i], machine), UNAFFORDABLE
            if line.mode[i] != NONE:
                mode = &shop.modes[line.mode[i]]
                line.eligible, line.duration[i], line.size[i] = line.eligible | only(i), mode.duration, mode.size
                line.own_family[lines.family[i]] = mode.family
                self.states.free_to_move |= only(i) if mode.size < line.capacity else 0
            if number + 1 < lines.count:
                later = Situation(0, number + 1, NONE, line[1].origin, 0, False)
                line.price_later[i] = least_for_end(lines, &later, i)
                line.eligible_later = line[1].eligible | line[1].eligible_later
        for i in range(shop.count):
            for j in range(shop.count if line.mode[i] != NONE else 0):
                if line.mode[j] != NONE and line.duration[j] <= line.duration[i] <= lines.activities[j].longest:
                    line.no_longer[i] |= only(j)
                    line.as_long[i] |= only(j) if line.duration[j] == line.duration[i] else 0
        return 0

    def use_fees(self, auction):
        """Those of its last auction. It must not hold another."""
        cdef const Market* market = &(<Auction?>auction).market
        cdef const Lines* lines = &self.states.lines
        cdef Outlook* outlook = &self.states.outlook
        cdef Py_ssize_t i
        self.auction, outlook.market, outlook.rounding = auction, market, 0
        for i in range(lines.shop.count):
            outlook.fees[i] = market.fees[lines.number[i]]
            outlook.rounding += 1e-9 * abs(outlook.fees[i])
        for i in range(lines.count - 1, 0, -1):
            outlook.earnings_later[i - 1] = outlook.earnings_later[i] + market.traders[lines.all[i].machine].total

    @property
    def nodes(self):
        return self.states.nodes

    def search(self, int64_t limit, int64_t steps):
        """Whether there is a schedule within the limit, or None after about so many steps."""
        cdef States* states = &self.states
        cdef Set everyone = ~<Set>0 >> SET_SIZE - states.lines.shop.count
        cdef Outcome outcome = FOUND
        states.lines.last_step = states.lines.shop.pulse.steps + steps
        self.layout.network.listen_to(states.lines.shop.pulse)
        with nogil:
            while True:
                states.placed_count = states.ghosts = 0
                outcome = enter_line(states, Situation(everyone, 0, NONE, states.lines.all.origin, limit, False))
                if outcome != FOUND or not states.ghosts:
                    break
                states.free_to_move &= ~states.ghosts
        self.layout.network.raise_for(outcome if self.layout.network.interruption is None else <int>INTERRUPTED)
        return None if outcome == UNANSWERED else outcome == FOUND

    def rows(self):
        """Of the table of the schedule that it has just found."""
        cdef const Placed* placed
        cdef Set todo
        rows = []
        for number in range(self.states.placed_count - 1, -1, -1):
            placed = &self.states.placed[number]
            todo = placed.members
            while todo:
                mode = self.states.lines.all[placed.line].mode[lowest_in(todo)]
                rows.append((mode, int(todo == placed.members), placed.start, placed.end))
                todo &= todo - 1
        return rows
