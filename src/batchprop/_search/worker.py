"""One thread of `solve`. Its methods take turns, each by its share of the steps.

A method is a generator that yields after a few milliseconds of work. Steps are counted, not timed, so that a run can be
repeated.
"""

import random
from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from batchprop._engine.loader import Watch
from batchprop._model.inputs import MAX_TIME
from batchprop._model.vocabulary import Filter
from batchprop._network.snapshot import loaded
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.machine.optimiser import Optimiser
from batchprop._search.machine.packer import is_packing
from batchprop._search.shop import annealing, population, reordering
from batchprop._search.shop.native import Layout
from batchprop._search.shop.proving import Proof, Prover
from batchprop._search.shop.tables import Tables
from batchprop._search.standings import Standings


def _share(problem: Sized, provable: int) -> float:
    """That of the complete search, beside 1 for the local one."""
    return min(max((provable / len(problem)) ** parameters.SHARE_DECLINE, parameters.LEAST_SHARE), 1)


class Team:
    """What all workers share."""

    def __init__(
        self, goal: Goal, standings: Standings, filters: Filter, seed: int, time_left: Callable[[], float]
    ) -> None:
        self.goal, self.standings, self.filters, self.seed = goal, standings, filters, seed
        self.proof, self.time_left = Proof(), time_left

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.goal)


@dataclass
class _Method:
    turns: Iterator[None]
    share: float
    used: float = 0


class Worker:
    def __init__(self, team: Team, number: int, watch: Watch) -> None:
        self.team, self.number, self.watch = team, number, watch
        self.seed = team.seed * parameters.SEEDS_APART + number
        self.rng = random.Random(self.seed)
        self.layout: Layout | None = None
        self.complete: Optimiser | Prover | None = None

    @property
    def nodes(self) -> int:
        return 0 if self.complete is None else self.complete.nodes

    @property
    def steps(self) -> int:
        own = self.complete.steps if isinstance(self.complete, Optimiser) else 0
        return own + (0 if self.layout is None else self.layout.steps)

    def turns(self) -> Iterator[None]:
        methods = self.for_shop() if self.team.goal.machine is None else self.for_machine()
        while methods and not self.team.standings.settled:
            method, before = min(methods, key=lambda method: method.used), self.steps
            try:
                next(method.turns)
            except StopIteration:
                methods.remove(method)
            method.used += (self.steps - before + parameters.STEPS_PER_TURN) / method.share
            yield

    def for_machine(self) -> list[_Method]:
        team, problem = self.team, self.team.goal.machine
        assert problem is not None
        due = problem.activities.due if team.goal.sole_term == "lateness" else np.zeros(len(problem), np.int64)
        self.complete = Optimiser(problem, due, team.standings, team.filters, self.watch, self.seed)
        share = _share(problem, parameters.PROVABLE_PACKING) if is_packing(problem) else 1
        head_start = parameters.HEAD_START if len(problem) < parameters.LONG_DIVES_FROM else 1  # a turn, in any case
        local = _Method(
            self.local_search_of_machine(), parameters.ANNEALING_SHARE, used=head_start * len(problem) / share
        )
        return [_Method(self.complete.rounds(), share), local]

    def local_search_of_machine(self) -> Iterator[None]:
        if self.team.goal.shop.horizon() <= MAX_TIME:
            yield from self.local_search(self.lay_out())

    def lay_out(self) -> Layout:
        self.layout = Layout(loaded(self.team.goal.shop, self.watch), self.team.tables, self.rng.getrandbits(64))
        return self.layout

    def for_shop(self) -> list[_Method]:
        team, layout = self.team, self.lay_out()
        self.complete = prover = Prover(
            layout, team.goal, team.standings, team.proof, team.filters, self.watch, self.rng
        )
        share = _share(team.goal.shop, parameters.PROVABLE_SHOP if team.goal.sole_term else parameters.PROVABLE_SUM)
        if team.goal.sole_term and len(team.goal.shop) <= parameters.SOON_FOUND:
            share = parameters.SHARE_IF_SOON_FOUND
        whole_orders = _Method(self.search_on_orders(layout), parameters.REORDERING_SHARE)
        return [_Method(self.local_search(layout), 1), whole_orders, _Method(prover.turns(), share)]

    def search_on_orders(self, layout: Layout) -> Iterator[None]:
        return reordering.reorder(layout, self.team.goal.shop, self.team.tables, self.team.standings, self.rng)

    def local_search(self, layout: Layout) -> Iterator[None]:
        goal, standings = self.team.goal, self.team.standings
        if population.suits(goal) and len(goal.shop.machines) > 1:
            return population.evolve(layout, goal, standings, self.rng)
        return annealing.anneal(layout, goal, standings, self.team.time_left)
