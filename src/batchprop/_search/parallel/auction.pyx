"""The market of `market.pxd` as a Python object."""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport drain
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport INTERRUPTED
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._search.parallel.knapsack cimport Bid
from batchprop._search.parallel.market cimport Market, Stall, Trader, trade
from batchprop._search.shop.layout cimport PricedMode, PricedShop, allocate, setups_from
from batchprop._search.shop.native cimport Layout


cdef class Auction:
    def __cinit__(self, Layout layout not None, Time origin, Time unit, Py_ssize_t cells):
        cdef PricedShop* shop = &layout.shop
        cdef Market* market = &self.market
        cdef Py_ssize_t i, families = max([shop.machines[i].families for i in range(shop.machine_count)])
        self.layout, market.shop, market.origin, market.unit, market.cells = layout, shop, origin, unit, cells
        market.traders = <Trader*>allocate(&self.pool, shop.machine_count, sizeof(Trader))
        market.fees = <double*>allocate(&self.pool, shop.count, sizeof(double))
        market.runs = <double*>allocate(&self.pool, shop.count, sizeof(double))
        market.from_start = <double*>allocate(&self.pool, cells * families, sizeof(double))
        market.lengths = <Time*>allocate(&self.pool, cells * families, sizeof(Time))
        market.spare = <Keyed*>allocate(&self.pool, shop.count, sizeof(Keyed))
        market.sack.bids = <Bid*>allocate(&self.pool, shop.count, sizeof(Bid))
        for i in range(shop.machine_count):
            self.describe_trader(i)

    def __dealloc__(self):
        drain(&self.pool)

    cdef int describe_trader(self, Py_ssize_t machine) except -1:
        cdef const PricedShop* shop = self.market.shop
        cdef Trader* trader = &self.market.traders[machine]
        cdef const PricedMode* mode
        cdef Stall* stall
        cdef Py_ssize_t i, family, families = shop.machines[machine].families
        trader.priced = &shop.machines[machine]
        trader.modes = <Keyed*>allocate(&self.pool, shop.count, sizeof(Keyed))
        trader.stalls = <Stall*>allocate(&self.pool, families, sizeof(Stall))
        trader.earnings = <double*>allocate(&self.pool, self.market.cells * families, sizeof(double))
        for family in range(families):
            trader.stalls[family].shortest = trader.stalls[family].release = UNBOUNDED
            for i in range(families):
                trader.longest_setup = max(trader.longest_setup, setups_from(trader.priced, i)[family])
        for i in range(shop.mode_count):
            mode = &shop.modes[i]
            if mode.machine == machine:
                stall, trader.modes[trader.count].item = &trader.stalls[mode.family], i
                trader.count, stall.count = trader.count + 1, stall.count + 1
                stall.shortest = min(stall.shortest, mode.duration)
                stall.release = min(stall.release, shop.activities[mode.activity].release)
        for family in range(families):
            trader.stalls[family].bidding = <int*>allocate(&self.pool, trader.stalls[family].count, sizeof(int))
        return 0

    def hold(self, const double[::1] fees, double[::1] runs, int64_t steps):
        """What all machines earn at these fees, or None after so many steps. It fills in the runs."""
        cdef Market* market = &self.market
        cdef Py_ssize_t i
        cdef bint is_done = True
        cdef double earned = 0
        for i in range(market.shop.count):
            market.fees[i], market.runs[i] = fees[i], 0
        market.last_step = market.shop.pulse.steps + steps
        self.layout.network.listen_to(market.shop.pulse)
        with nogil:
            for i in range(market.shop.machine_count):
                is_done = is_done and trade(market, &market.traders[i])
                earned += market.traders[i].total
        if self.layout.network.interruption is not None:
            self.layout.network.raise_for(INTERRUPTED)
        for i in range(market.shop.count):
            runs[i] = market.runs[i]
        return earned if is_done else None
