"""Holds the tables of `layout.pxd`, and tells Python how the structs are laid out that it fills or reads."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from batchprop._core.basics.memory cimport drain
from batchprop._core.basics.times cimport UNBOUNDED
from batchprop._core.machine.calendar cimport PAUSE
from batchprop._core.machine.specs cimport NeedSpec, RelationSpec
from batchprop._core.network.state cimport NetworkState, gave_up, store_of
from batchprop._core.store.store cimport Store
from batchprop._engine.native cimport Network
from batchprop._model.arrays cimport checked_numbers, new_vector, numbers_in, rows_in
from batchprop._search.parameters cimport MOST_RUINED
from batchprop._search.shop.choices cimport ANY_MODE, FIRST, SECOND, TOGETHER, ListedChoice
from batchprop._search.shop.layout cimport Linked, PricedActivity, PricedMachine, PricedMode, PricedShop, allocate
from batchprop._search.shop.nogoods cimport BranchStep
from batchprop._search.shop.whole_orders cimport Order, OrderStep

from functools import cache

NO_LIMIT = UNBOUNDED
OPTIONS = {"first": FIRST, "second": SECOND, "together": TOGETHER}
OF_TOOLS, LARGEST_LOT = ANY_MODE, MOST_RUINED


@cache
def fields(str kind):
    """The names of a struct's fields, in order."""
    cdef int64_t[32] zeros
    memset(zeros, 0, sizeof(zeros))
    return list({
        "activity": (<PricedActivity*>zeros)[0],
        "mode": (<PricedMode*>zeros)[0],
        "link": (<Linked*>zeros)[0],
        "order": (<Order*>zeros)[0],
        "order step": (<OrderStep*>zeros)[0],
        "choice": (<ListedChoice*>zeros)[0],
        "step": (<BranchStep*>zeros)[0],
    }[kind])


cdef inline const int64_t* numbers_or_null(array, tuple shape) except? NULL:
    return NULL if array is None else checked_numbers(array, shape)


cdef int point_at_tools(PricedShop* shop, tables) except -1:
    shop.tool_count, shop.need_count = len(tables.tools.counts), len(tables.tools.needs)
    shop.tool_counts = checked_numbers(tables.tools.counts, (shop.tool_count,))
    shop.needs = <NeedSpec*>rows_in(tables.tools.needs, shop.need_count, sizeof(NeedSpec))
    shop.by_tool = checked_numbers(tables.by_tool, (shop.need_count,))
    shop.first_by_tool = checked_numbers(tables.first_by_tool, (shop.tool_count + 1,))
    return 0


cdef class Layout:
    def __cinit__(self, Network network not None, tables, uint64_t seed):
        cdef PricedShop* shop = &self.shop
        cdef NetworkState* state = network.acquire().network
        cdef Store* store
        cdef Py_ssize_t side, number, families
        network.done()
        self.network, self.state, self.tables = network, state, tables
        shop.count, shop.mode_count, shop.machine_count = state.count, state.mode_count, state.machine_count
        shop.activities = <PricedActivity*>rows_in(tables.activities, shop.count + 1, sizeof(PricedActivity))
        shop.modes = <PricedMode*>rows_in(tables.modes, shop.mode_count, sizeof(PricedMode))
        for side in range(2):
            number = shop.activities[shop.count].first_link[side]
            shop.links[side] = <Linked*>rows_in(tables.links[side], number, sizeof(Linked))
        shop.relation_count = len(tables.relations)
        shop.relations = <RelationSpec*>rows_in(tables.relations, shop.relation_count, sizeof(RelationSpec))
        shop.bundled_count = len(tables.bundled)
        shop.bundled = checked_numbers(tables.bundled, (shop.bundled_count, 2))
        shop.machines = <PricedMachine*>allocate(&self.pool, shop.machine_count, sizeof(PricedMachine))
        for number, (setups, prices) in enumerate(tables.machines):
            store, families, rules = store_of(state, number), setups.shape[1], tables.rules[number]
            shop.machines[number] = PricedMachine(
                calendar=&store.calendar,
                origin=store.machine.origin.time,
                capacity=store.machine.capacity,
                families=families,
                stride=families if len(setups) > families else 0,
                setups=checked_numbers(setups, (len(setups), families)) + families,
                prices=checked_numbers(prices, (len(setups), families)) + families,
                forbidden=numbers_or_null(rules[0], (families, families)),
                min_load=numbers_or_null(rules[1], (families,)),
                max_run=numbers_or_null(rules[2], (families,)),
                ruled=any([rule is not None for rule in rules]),
            )
            shop.ruled |= shop.machines[number].ruled
            shop.has_least_loads |= rules[1] is not None
            shop.pauses |= store.calendar.rule == PAUSE
            shop.batching |= store.machine.traits.batching
        shop.horizon, shop.random, shop.pulse = state.level.horizon, seed, &state.pulse
        shop.price_of_makespan, shop.price_of_lateness, shop.price_of_length = tables.prices
        shop.has_sums, shop.prices_activities = tables.has_sums, tables.prices_activities
        shop.prices_batches, shop.keeps_due_order = tables.prices_batches, tables.keeps_due_order
        if tables.by_length is not None:
            shop.by_length = checked_numbers(tables.by_length, (shop.mode_count,))
        shop.linked, shop.flexible = len(tables.links[0]) > 0, shop.mode_count > shop.count
        shop.fault_strain = tables.fault_strain
        if tables.tools:
            point_at_tools(shop, tables)

    def __dealloc__(self):
        drain(&self.pool)

    @property
    def steps(self):
        """Of all its searches so far."""
        return self.state.pulse.steps

    @property
    def gave_up(self):
        """Whether the network's last propagation gave up a chase."""
        return gave_up(self.state)

    def charge(self, int64_t steps):
        """For work that was done elsewhere."""
        self.state.pulse.steps += steps

    def ranks(self):
        """For each activity. They rise along the links, unless those form a cycle."""
        ranks = new_vector(self.shop.count)
        memcpy(numbers_in(ranks), self.state.routing.rank, self.shop.count * sizeof(int64_t))
        return ranks
