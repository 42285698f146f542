"""Closes the gap between the best schedule and the bound, by asking the search about one limit at a time.

Both objectives are the greatest end - due: for the makespan every activity is due at 0. An attempt has a budget of
steps, which doubles whenever a whole round brings no answer. Each attempt orders its branches in another way, and all
share one table of dead ends, so a restart loses little.
"""

import random
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from batchprop._engine.search import Search
from batchprop._inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._vocabulary import NEVER, Filter
from batchprop.resource import Resource

PATIENCE = 4.0  # see search.pyx; 0 propagates at every node
_STEPS_PER_ACTIVITY = 1000  # the first budget


class Schedule(NamedTuple):
    objective: int
    starts: Integers
    batches: list[list[int]]


class Optimiser:
    """Takes over a resource that nobody else holds, and whose activities are all present."""

    def __init__(self, resource: Resource, due: Integers, filters: Filter) -> None:
        self.resource, self.filters = resource, filters
        self.counted = due != NEVER
        self.due = due[self.counted]
        model = resource._model
        self.duration = model.duration
        first_start = resource.release.max(initial=-MAX_TIME)
        if model.initial_setup is not None:
            first_start = max(first_start, model.initial_setup.max(initial=0))
        self.horizon = int(first_start) + model.work()  # no sequence without needless idle time ends later
        self.unit = model.work() / max(len(due), 1)
        self.rng = random.Random(0)
        self.search: Search | None = None
        self.watch: Callable[[], None] = lambda: None

        self.infeasible = False
        self.best = None if len(due) else Schedule(0, due, [])
        self.bound = self.objective_of(resource.release) if len(due) else 0

    @property
    def nodes(self) -> int:
        return 0 if self.search is None else self.search.nodes

    def objective_of(self, starts: Integers) -> int:
        return int(((starts + self.duration)[self.counted] - self.due).max())

    def run(self, watch: Callable[[], None]) -> None:
        if self.best is not None:
            return
        self.watch = watch
        self.search = Search(self.resource, self.filters.value, PATIENCE, watch)
        loosest = self.horizon - int(self.due.min())
        budget = _STEPS_PER_ACTIVITY * len(self.resource)
        while self.best is None and not self.infeasible:
            self.infeasible = self.attempt(loosest, budget) is False
            budget += budget // 4 * (self.best is None)
        if self.best is None:
            return
        self.raise_bound_by_propagation()
        while self.bound < self.best.objective:
            self.bisect(budget)
            budget *= 2

    def raise_bound_by_propagation(self) -> None:
        assert self.best is not None
        unrefuted, step = self.best.objective, 1
        while self.bound < unrefuted:
            limit = max(unrefuted - step, (self.bound + unrefuted) // 2 if step > 1 else self.bound)
            if self.attempt(limit, 0) is None:
                unrefuted = limit
            step *= 4

    def bisect(self, budget: int) -> None:
        """Try the bound itself, then halve the limits that are left. Limits with no answer count as too low."""
        assert self.best is not None
        limit = low = self.bound
        while low < self.best.objective:
            if self.attempt(limit, budget) is None:
                low = limit + 1
            low = max(low, self.bound)
            limit = (low + self.best.objective) // 2

    def attempt(self, limit: int, budget: int) -> bool | None:
        assert self.search is not None
        self.watch()
        deadlines = np.full(len(self.counted), NEVER)
        deadlines[self.counted] = np.minimum(self.due, MAX_TIME + MAX_WORK - limit) + limit
        answer = self.search.attempt(deadlines, limit, budget, self.weights(), self.rng.getrandbits(64))
        if answer:
            self.best = self.schedule_found()
        elif answer is False:
            self.bound = max(self.bound, limit + 1)
        return answer

    def weights(self) -> tuple[float, float, float, float]:
        """What counts against a batch, beside the slack of its jobs: a late start, a setup, empty room, and chance."""
        draw = self.rng.random
        return 4 * draw() ** 2, 2 * draw() ** 2, 3 * draw(), self.unit * draw() ** 2

    def schedule_found(self) -> Schedule:
        assert self.search is not None
        followers = defaultdict(list)
        for i, leader in enumerate(self.search.leaders()):
            followers[leader].append(i)
        starts, batches = [0] * len(self.counted), []
        for start, leaders in self.search.batches():
            batches.append(sorted(i for leader in leaders for i in followers[leader]))
            for i in batches[-1]:
                starts[i] = start
        return Schedule(self.objective_of(np.array(starts)), np.array(starts), batches)
