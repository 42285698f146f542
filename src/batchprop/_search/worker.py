"""One thread of `solve`. Its methods take turns, each by its share of the steps.

A method is a generator that yields after a few milliseconds of work. Steps are counted, not timed, so that a run can be
repeated. Several workers divide the methods among them, so that each does what the others do not.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from batchprop._engine.loader import Watch
from batchprop._model.inputs import MAX_TIME
from batchprop._model.vocabulary import NEVER
from batchprop._network.snapshot import loaded
from batchprop._search import parameters
from batchprop._search.machine.optimiser import Optimiser
from batchprop._search.machine.packer import is_packing
from batchprop._search.parallel import scope
from batchprop._search.parallel.exchanges import exchange
from batchprop._search.parallel.proofs import StateProver
from batchprop._search.parallel.reinsertion import reinsert
from batchprop._search.shares import share_of_proof, shares_beside_annealing
from batchprop._search.shop import annealing, horizons, population, pressing, repairs
from batchprop._search.shop.native import Layout
from batchprop._search.shop.parts import Repairer
from batchprop._search.shop.passes import Passes
from batchprop._search.shop.proving import Prover
from batchprop._search.shop.rebooking import rebook
from batchprop._search.team import Team


@dataclass
class _Method:
    turns: Iterator[float | None]  # it may yield a factor on its share
    share: float  # of the steps
    step_time: float = 1
    used: float = 0


def _parts(methods: list[_Method], number: int, workers: int) -> list[float]:
    """The methods lie end to end, each as long as its time. A worker has its own stretch of that: so much of each."""
    times = [method.share * method.step_time for method in methods]
    ends = [workers * end / sum(times) for end in accumulate(times)]
    return [
        max(min(end, number + 1) - max(start, number), 0) / (end - start)
        for start, end in zip([0, *ends], ends, strict=False)
    ]


class Worker:
    def __init__(self, team: Team, number: int, watch: Watch) -> None:
        self.team, self.number, self.watch = team, number, watch
        self.seed = team.seed * parameters.SEEDS_APART + number
        self.rng = random.Random(self.seed)
        self.layout: Layout | None = None
        self.complete: Optimiser | Prover | None = None
        self.on_states: StateProver | None = None

    @property
    def nodes(self) -> int:
        return sum(search.nodes for search in (self.complete, self.on_states) if search is not None)

    @property
    def steps(self) -> int:
        own = self.complete.steps if isinstance(self.complete, Optimiser) else 0
        return own + (0 if self.layout is None else self.layout.steps)

    def turns(self) -> Iterator[None]:
        methods = self.for_shop() if self.team.goal.machine is None else self.for_machine()
        own, workers = list[tuple[_Method, float]](), 0
        while methods and not self.team.standings.settled:
            if workers != self.team.size:
                parts = _parts(methods, self.number, workers := self.team.size)
                own = [(method, part) for method, part in zip(methods, parts, strict=True) if part > 1e-6]
            (method, part), before = min(own, key=lambda it: it[0].used), self.steps
            try:
                part *= next(method.turns) or 1
            except StopIteration:
                methods, workers = [it for it in methods if it is not method], 0
            method.used += (self.steps - before + parameters.STEPS_PER_TURN) / (method.share * part)
            yield

    def for_machine(self) -> list[_Method]:
        team, problem = self.team, self.team.goal.machine
        assert problem is not None
        due = problem.activities.due if team.goal.sole_term == "lateness" else np.zeros(len(problem), np.int64)
        self.complete = Optimiser(problem, due, team.standings, team.filters, self.watch, self.seed)
        share, step_time = 1.0, parameters.ANNEALING_SHARE
        if is_packing(problem):
            share, step_time = share_of_proof(problem, parameters.PROVABLE_PACKING), 1
        head_start = parameters.HEAD_START if len(problem) < parameters.LONG_DIVES_FROM else 1  # a turn, in any case
        local = _Method(self.local_search_of_machine(), step_time, used=head_start * len(problem) / share)
        return [_Method(self.complete.rounds(), share, step_time), local]

    def local_search_of_machine(self) -> Iterator[None]:
        if self.team.goal.shop.horizon() <= MAX_TIME:
            layout = self.lay_out()
            if self.team.initial is not None and (passes := self.passes(layout)):
                yield from repairs.repair(passes, self.team.initial)
            yield from self.local_search(layout)

    def lay_out(self) -> Layout:
        self.layout = Layout(loaded(self.team.goal.shop, self.watch), self.team.tables, self.rng.getrandbits(64))
        return self.layout

    def for_shop(self) -> list[_Method]:
        team, shop, layout = self.team, self.team.goal.shop, self.lay_out()
        self.complete = prover = Prover(
            layout, team.goal, team.standings, team.proof, team.filters, self.watch, self.rng
        )
        share = share_of_proof(shop, parameters.PROVABLE_SHOP if team.goal.sole_term else parameters.PROVABLE_SUM)
        if team.goal.sole_term and len(shop) <= parameters.SOON_FOUND:
            share = parameters.SHARE_IF_SOON_FOUND
        methods = [*self.local_methods(layout), _Method(prover.turns(), share, parameters.TREE_STEP_TIME)]
        if scope.suits_market(team.goal):
            self.on_states = StateProver(layout, team.tables, team.goal, team.standings)
            methods.append(_Method(self.on_states.turns(), self.on_states.share))
        return methods

    def local_methods(self, layout: Layout) -> list[_Method]:
        shop, has_initial = self.team.goal.shop, self.team.initial is not None
        if self.suits_tabu():
            on_orders, on_activities = float(has_initial or population.is_slow(shop)), 1.0
        else:
            on_orders, on_activities = shares_beside_annealing(shop)
        on_orders = 1 if shop.tools else on_orders
        if not (on_orders or has_initial):
            return [_Method(self.local_search(layout), 1)]
        head_start = parameters.HEAD_START * len(shop) if shop.ties() and len(shop) > parameters.HORIZONS_FROM else 0
        methods = [
            _Method(self.search_on_orders(layout), 1 if has_initial else on_orders),
            _Method(self.local_search(layout), on_activities, used=head_start),
        ]
        if shop.tools:
            methods.pop()
        if (shop.activities.deadline != NEVER).any() or "lateness" in self.team.goal.weights or shop.has_rules():
            methods.insert(1, _Method(self.pressing(layout), parameters.PRESSING_SHARE))
        if len(shop) > parameters.HORIZONS_FROM:
            methods.append(_Method(self.search_in_horizons(layout), parameters.HORIZON_SHARE))
        return methods

    def passes(self, layout: Layout) -> Passes | None:
        team = self.team
        if team.orders is None:
            return None
        repairer = Repairer(layout, team.goal, team.filters, self.watch, self.rng)
        return Passes(repairer, team.orders, team.trials, team.time_left)

    def search_on_orders(self, layout: Layout) -> Iterator[None]:
        if passes := self.passes(layout):
            yield from rebook(passes, self.team.initial, is_first=self.number == 0)

    def pressing(self, layout: Layout) -> Iterator[float]:
        team = self.team
        if team.orders and len(team.orders) > parameters.WIDTH:
            while team.trials.best() is None:
                yield parameters.LENIENT_PRESSING
            if passes := self.passes(layout):
                yield from pressing.press(passes, from_best=team.initial is not None)

    def search_in_horizons(self, layout: Layout) -> Iterator[float]:
        if passes := self.passes(layout):
            yield from horizons.improve(passes)

    def homing(self) -> Iterator[None]:
        if passes := self.passes(self.lay_out()):
            yield from repairs.undo_changes(passes)

    def suits_tabu(self) -> bool:
        """It would change machines freely."""
        goal, initial = self.team.goal, self.team.initial
        return population.suits(goal) and len(goal.shop.machines) > 1 and not (initial and initial.is_change.any())

    def local_search(self, layout: Layout) -> Iterator[None]:
        goal, standings = self.team.goal, self.team.standings
        if self.suits_tabu():
            return population.evolve(layout, goal, standings, self.team.herd, self.rng)
        if self.team.initial is None and scope.suits_reinsertion(goal):
            return reinsert(layout, self.team.tables, goal, standings, self.team.time_left)
        if self.team.initial is None and scope.suits_exchanges(goal):
            return exchange(layout, self.team.tables, goal, standings, self.team.time_left, self.rng)
        return annealing.anneal(layout, goal, standings, self.team.time_left)
