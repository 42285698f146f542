"""What all workers of one search share."""

from collections.abc import Callable
from functools import cached_property

from batchprop._model.vocabulary import Filter
from batchprop._search.goal import Goal
from batchprop._search.initial import Initial
from batchprop._search.shop.orders import Orders, orders_of
from batchprop._search.shop.population import Herd
from batchprop._search.shop.proving import Proof
from batchprop._search.shop.tables import Tables
from batchprop._search.shop.trials import Trials
from batchprop._search.standings import Standings


class Team:
    def __init__(
        self,
        goal: Goal,
        standings: Standings,
        filters: Filter,
        seed: int,
        time_left: Callable[[], float],
        initial: Initial | None = None,
    ) -> None:
        self.goal, self.standings, self.filters, self.seed = goal, standings, filters, seed
        self.time_left, self.initial = time_left, initial
        self.size = 1  # the workers that have started
        self.proof, self.herd, self.trials = Proof(), Herd(), Trials(standings)

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.goal, self.standings.is_change)

    @cached_property
    def orders(self) -> Orders | None:
        return orders_of(self.goal.shop)
