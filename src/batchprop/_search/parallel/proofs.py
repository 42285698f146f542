"""The bound by fees, and the search over states that uses it."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from batchprop._engine.native import Prices
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.parallel.fees import Fees, grid_of
from batchprop._search.parallel.line_tables import LineTables
from batchprop._search.parallel.native import Enumerator
from batchprop._search.parallel.scope import OF_ENDS, suits_enumeration
from batchprop._search.schedules import objective_of
from batchprop._search.shares import share_of_proof
from batchprop._search.shop.native import Layout
from batchprop._search.shop.tables import Tables
from batchprop._search.standings import Standings


class StateProver:
    def __init__(self, layout: Layout, tables: Tables, goal: Goal, standings: Standings) -> None:
        self.layout, self.tables, self.goal, self.standings = layout, tables, goal, standings
        self.loosest = goal.most(goal.weights)
        self.enumerator: Enumerator | None = None
        by_ends = goal.weights.keys() & OF_ENDS - {"late_jobs"}
        provable = parameters.PROVABLE_BY_STATES if by_ends else parameters.PROVABLE_IF_LATE
        self.share_of_search = share_of_proof(goal.shop, provable)
        self.share = max(self.share_of_search, parameters.MARKET_SHARE)

    @property
    def nodes(self) -> int:
        return 0 if self.enumerator is None else self.enumerator.nodes

    def limit(self) -> int:
        return self.loosest if self.standings.best is None else self.standings.best.objective - 1

    def turns(self) -> Iterator[float | None]:
        """A small problem is over before the fees have settled, so the search first has a turn without them."""
        if suits_enumeration(self.goal):
            self.enumerator = Enumerator(self.layout, LineTables(self.goal, self.tables))
            self.enumerate(self.enumerator, parameters.TURN)
            yield None
        yield from self.raise_fees()
        steps = float(parameters.TURN)
        for turn in count(1):
            if self.enumerator is None:
                return
            self.enumerate(self.enumerator, int(steps), halfway=turn % parameters.HALFWAY == 0)
            steps = min(steps * parameters.TREE_GROWTH, parameters.LONGEST_ENUMERATION + self.layout.steps / 20)
            yield self.share_of_search / self.share

    def raise_fees(self) -> Iterator[float]:
        weights = self.goal.weights
        if weights.keys().isdisjoint(OF_ENDS) or (grid := grid_of(self.goal)) is None:
            return
        fees, others = Fees(self.layout, self.goal, grid), {it: weights[it] for it in weights.keys() - OF_ENDS}
        if (rest := Prices(self.goal.shop, others).bound(self.layout.network)) is None:
            return
        for _ in fees.rise(lambda: min(self.limit() + 1 - rest, int(fees.most.sum()))):
            self.standings.raise_bound(min(rest + fees.bound, self.limit() + 1))
            yield max(min(parameters.QUICK_AUCTION / fees.steps, 1), self.share_of_search / self.share)
        if self.enumerator is not None and fees.value_at(fees.best) is not None:
            self.enumerator.use_fees(fees.auction)

    def enumerate(self, enumerator: Enumerator, steps: int, *, halfway: bool = False) -> None:
        """Each call starts again, and passes quickly over what it has refuted. Halfway to the bound there is less."""
        limit = self.limit()
        if halfway and self.standings.best is not None:
            limit = (limit + self.standings.bound) // 2
        answer = enumerator.search(limit, steps)
        if answer:
            table = np.array(enumerator.rows(), np.int64)
            self.standings.offer(objective_of(self.goal, table), table)
        elif answer is False:
            self.standings.refute_within(limit, self.loosest)
