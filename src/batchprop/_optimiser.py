"""Closes the gap between the best schedule and the bound, by asking the search about one limit at a time.

Both objectives are the greatest end - due: for the makespan every activity is due at 0. A round tries to raise the
bound, to find a better schedule, and to prove that there is none. Each attempt has a budget of steps, which doubles
from round to round, and all share one table of dead ends, so a restart loses little.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from batchprop._engine.search import Search
from batchprop._guidance import Guidance
from batchprop._inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._vocabulary import NEVER, Filter
from batchprop.resource import Resource

PATIENCE = 4.0  # see search.pyx; 0 propagates at every node
FIRST_BUDGET = 2000  # steps for each activity
_MAX_BUDGET = 2**50
_WHOLE = -MAX_TIME  # a cutoff that leaves nothing out


class Schedule(NamedTuple):
    objective: int
    starts: Integers
    batches: list[list[int]]


class Optimiser:
    """Takes over a resource that nobody else holds, and whose activities are all present.

    `watch` is called now and then, and may raise to end the run. `best` and `bound` hold at any moment.
    """

    def __init__(self, resource: Resource, due: Integers, filters: Filter, watch: Callable[[], None]) -> None:
        model, release = resource._model, resource.release
        self.counted, self.duration = due != NEVER, model.duration
        self.due = due[self.counted]
        last_release = release.max(initial=-MAX_TIME)
        if model.initial_setup is not None:
            last_release = max(last_release, model.initial_setup.max(initial=0))
        self.horizon = int(last_release) + model.work()  # no sequence without needless idle time ends later
        self.deadline = np.minimum(resource.deadline, self.horizon)
        self.guidance, self.watch = Guidance(model, release), watch
        self.search = Search(resource, filters.value, PATIENCE, watch)
        self.releases: list[int] = []  # rising

        self.infeasible = False
        self.best = None if len(due) else Schedule(0, due, [])
        self.bound = self.objective_of(release) if len(due) else 0

    def objective_of(self, starts: Integers) -> int:
        return int(((starts + self.duration)[self.counted] - self.due).max())

    def gap(self) -> int:
        assert self.best is not None
        return self.best.objective - self.bound

    def run(self) -> None:
        if self.best is not None:
            return
        consistent = self.search.settle()
        self.releases = sorted(self.search.releases())
        loosest, budget = self.horizon - int(self.due.min()), FIRST_BUDGET * len(self.duration)
        answer = consistent and self.attempt(loosest, budget)
        if answer is not False:
            self.raise_bound_by_propagation(loosest if self.best is None else self.best.objective)
        while answer is None:
            answer = self.attempt(loosest, budget, broad=True)
            if answer is None:
                answer = self.decide(loosest, budget)
            budget = min(2 * budget, _MAX_BUDGET)
        self.infeasible = not answer
        if self.infeasible:
            return
        while self.gap():
            self.raise_bound(budget // 4 + 1)
            self.improve(budget)
            if self.gap():
                self.decide(self.bound + self.gap() - 1, budget)
            budget = min(2 * budget, _MAX_BUDGET)

    def raise_bound_by_propagation(self, unrefuted: int) -> None:
        step = 1
        while self.bound < unrefuted:
            limit = max(unrefuted - step, (self.bound + unrefuted) // 2)
            if self.attempt(limit, 0) is None:
                unrefuted = limit
            step *= 8

    def raise_bound(self, budget: int) -> None:
        step = 0
        while self.gap() and self.decide(self.bound + min(step, self.gap() // 2), budget) is False:
            step = 2 * step + 1

    def improve(self, budget: int) -> None:
        step = 0
        while self.gap():
            step = min(step, self.gap() // 2)
            if self.attempt(self.bound + self.gap() - 1 - step, budget, broad=True):
                step = 2 * step + 1
            elif step:
                step //= 4
            else:
                return

    def decide(self, limit: int, budget: int) -> bool | None:
        """Search depth first. Where that is stuck, it would go on to try every way of getting there.

        So leave out the early activities, fewer each time: if the rest has no schedule, neither has the whole.
        """
        answer = self.attempt(limit, budget)
        stuck_at, kept, tried = self.search.most_placed, 4, None
        while answer is None and kept < stuck_at and (cutoff := self.releases[stuck_at - kept]) > self.releases[0]:
            if cutoff != tried and not (tail := self.attempt(limit, budget, cutoff)):
                return tail
            kept, tried = kept * 3 // 2, cutoff
        return answer

    def attempt(self, limit: int, budget: int, cutoff: int = _WHOLE, *, broad: bool = False) -> bool | None:
        self.watch()
        deadlines = np.full(len(self.counted), NEVER)
        deadlines[self.counted] = np.minimum(self.due, MAX_TIME + MAX_WORK - limit) + limit
        credits = self.guidance.credits(np.minimum(deadlines, self.deadline)) if broad else None
        answer = self.search.attempt(deadlines, limit, cutoff, budget, self.guidance.preference(), credits)
        if answer and cutoff == _WHOLE:
            self.best = self.schedule_found()
        elif answer is False:
            self.bound = max(self.bound, limit + 1)
        return answer

    def schedule_found(self) -> Schedule:
        followers = defaultdict(list)
        for i, leader in enumerate(self.search.leaders()):
            followers[leader].append(i)
        starts, batches = [0] * len(self.counted), []
        for start, leaders in self.search.batches():
            batches.append(sorted(i for leader in leaders for i in followers[leader]))
            for i in batches[-1]:
                starts[i] = start
        return Schedule(self.objective_of(np.array(starts)), np.array(starts), batches)
