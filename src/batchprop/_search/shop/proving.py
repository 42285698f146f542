"""The complete search of a shop: bounds by propagation, and then the tree with restarts."""

import random
import threading
from collections.abc import Iterator
from itertools import count, repeat

import numpy as np

from batchprop._engine.loader import Watch
from batchprop._model.inputs import Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import Filter
from batchprop._network.snapshot import narrowed
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.shop.choice_table import choices_of
from batchprop._search.shop.native import Layout, Tree, fields, least_objective
from batchprop._search.shop.neighbourhoods import Neighbourhoods, guide_of
from batchprop._search.shop.tables import structs
from batchprop._search.standings import Standings

NO_BRANCHES = structs("step", 1, choice=-1, options=0, refuted=0)
_REFUTED = fields("step").index("refuted")


def first_budget(shop: ShopProblem, choices: int) -> float:
    """Of steps, for a run of the tree."""
    return parameters.FIRST_TREE_BUDGET * (len(shop) + choices / parameters.CHOICES_PER_ACTIVITY)


class Proof:
    """What the workers share of it: the choices, and the branches on which their restarts stood."""

    def __init__(self) -> None:
        self.choices: Integers | None = None
        self.branches = NO_BRANCHES
        self.lock = threading.Lock()

    def keep(self, branch: Integers) -> None:
        if len(refuted := np.flatnonzero(branch[:, _REFUTED])):
            head = structs("step", 1, choice=-1, options=refuted[-1] + 1, refuted=0)
            with self.lock:
                self.branches = np.concatenate([head, branch[: refuted[-1] + 1], self.branches])


class Prover:
    def __init__(
        self,
        layout: Layout,
        goal: Goal,
        standings: Standings,
        proof: Proof,
        filters: Filter,
        watch: Watch,
        rng: random.Random,
    ) -> None:
        self.layout, self.goal, self.standings, self.proof = layout, goal, standings, proof
        self.filters, self.watch = filters, watch
        self.loosest = goal.most(goal.weights)
        self.tree: Tree | None = None
        self.neighbourhoods, self.repair_share, self.repair_steps = (
            Neighbourhoods(rng),
            parameters.LEAST_REPAIR_SHARE,
            0.0,
        )

    @property
    def nodes(self) -> int:
        return 0 if self.tree is None else self.tree.nodes

    def limit(self) -> int:
        return self.loosest if self.standings.best is None else self.standings.best.objective - 1

    def turns(self) -> Iterator[None]:
        if not self.layout.network.propagate(self.filters):
            self.standings.refute()
            return
        yield from self.bound_by_propagation()
        for most_pairs in parameters.PAIRS:
            choices = self.proof.choices
            if choices is None:
                choices = choices_of(narrowed(self.layout.network), self.watch, most_pairs)
            with self.proof.lock:
                choices = self.proof.choices = choices if self.proof.choices is None else self.proof.choices
            if choices is not None:
                self.tree = Tree(self.layout, choices, self.filters.value)
                yield from self.restarts(self.tree, len(choices))
            yield from repeat(None, 0 if self.standings.best is None else most_pairs // parameters.PAIRS_PER_TURN)

    def bound_by_propagation(self) -> Iterator[None]:
        """Bisects for the least limit that it does not refute. Mostly that is near the bound."""
        unrefuted, limit = self.limit() + 1, self.limit()
        while self.standings.bound < unrefuted:
            least = least_objective(self.layout, limit, self.filters.value)
            if least is None:
                self.standings.refute_within(limit, self.loosest)
            else:
                self.standings.raise_bound(least)
                unrefuted = limit
            yield
            if self.layout.gave_up:  # at the root, and so it would for each limit
                break
            unrefuted = min(unrefuted, self.limit() + 1)
            limit = (self.standings.bound + unrefuted) // 2

    def restarts(self, tree: Tree, choices: int) -> Iterator[None]:
        least_budget = budget = first_budget(self.goal.shop, choices)
        step = 0
        for turn in count(1):
            limit = top = self.limit()
            if turn % parameters.PROBING == 0 and self.standings.best is not None:
                limit = self.standings.bound + min(step, (top - self.standings.bound) // 2)
            best = self.standings.best if turn % parameters.GUIDED == 0 else None
            guide = best and guide_of(self.goal.shop, best.table)
            tree.expects_none = self.standings.best is not None
            answer, branch = tree.search(limit, int(budget), self.proof.branches, guide)
            if answer:
                self.standings.offer(*tree.best())
            elif answer is False:
                self.standings.refute_within(limit, self.loosest)
            if limit == top and answer is not False:  # it holds for every limit that is still of interest
                self.proof.keep(branch)
            elif limit != top:
                step = 2 * step + 1 if answer is False else step // 2
            if answer is None:
                budget = min(budget * parameters.TREE_GROWTH, parameters.MAX_TREE_BUDGET)
            yield
            yield from self.repairs(tree, least_budget, budget * self.repair_share)

    def repairs(self, tree: Tree, budget: float, steps: float) -> Iterator[None]:
        """They get more of the time while they find better schedules."""
        self.repair_steps += steps
        while self.repair_steps >= budget and (best := self.standings.best) is not None:
            before, kept = self.layout.steps, self.neighbourhoods.kept(self.goal.shop, best.table)
            answer, _ = tree.search(
                best.objective - 1, int(budget), NO_BRANCHES, guide_of(self.goal.shop, best.table), kept
            )
            self.neighbourhoods.note(answer, len(self.goal.shop))
            self.repair_steps -= self.layout.steps - before + parameters.STEPS_PER_REPAIR
            self.repair_share = max(parameters.REPAIR_DECAY * self.repair_share, parameters.LEAST_REPAIR_SHARE)
            if answer:
                self.repair_share = parameters.REPAIR_SHARE_AFTER_SUCCESS
                self.standings.offer(*tree.best())
            yield
