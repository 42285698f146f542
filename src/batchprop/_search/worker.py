"""One thread of `solve`. Its methods take turns, each by its share of the steps.

A method is a generator that yields after a few milliseconds of work. Steps are counted, not timed, so that a seed gives
the same search on every machine.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from batchprop._engine.snapshot import Watch
from batchprop._model.vocabulary import Filter
from batchprop._network.snapshot import loaded
from batchprop._search.goal import Goal
from batchprop._search.machine.optimiser import Optimiser
from batchprop._search.shop import annealing, population
from batchprop._search.shop.native import Layout
from batchprop._search.shop.proving import Proof, Prover
from batchprop._search.shop.tables import Tables
from batchprop._search.standings import Standings


class Team:
    """What all workers share."""

    def __init__(self, goal: Goal, standings: Standings, filters: Filter, seed: int) -> None:
        self.goal, self.standings, self.filters, self.seed = goal, standings, filters, seed
        self.proof = Proof()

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
        self.seed = team.seed * 1000 + number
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
            method.used += (self.steps - before + 1000) / method.share
            yield

    def for_machine(self) -> list[_Method]:
        team, problem = self.team, self.team.goal.machine
        assert problem is not None
        due = problem.activities.due if team.goal.sole_term == "lateness" else np.zeros(len(problem), np.int64)
        self.complete = Optimiser(problem, due, team.standings, team.filters, self.watch, self.seed)
        return [_Method(self.complete.rounds(), 1)]

    def for_shop(self) -> list[_Method]:
        team, rng = self.team, random.Random(self.seed)
        self.layout = layout = Layout(loaded(team.goal.shop, self.watch), team.tables, rng.getrandbits(64))
        self.complete = prover = Prover(layout, team.goal, team.standings, team.proof, team.filters, self.watch)
        return [*self.local_search(layout, rng), _Method(prover.turns(), 1)]

    def local_search(self, layout: Layout, rng: random.Random) -> list[_Method]:
        local = population.evolve if population.suits(self.team.goal) else annealing.anneal
        return [_Method(local(layout, self.team.goal, self.team.standings, rng), 1)]
