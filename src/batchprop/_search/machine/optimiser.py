"""Closes the gap between the best schedule and the bound, by asking the search about one limit at a time.

Both objectives are the greatest end - due: for the makespan every activity is due at 0. A round tries to raise the
bound, to find a better schedule, and to prove that there is none. Each attempt has a budget of steps, which doubles
from round to round, and all share one table of dead ends, so a restart loses little.
"""

from collections.abc import Iterator

import numpy as np

from batchprop._engine.loader import Watch
from batchprop._engine.snapshot import loaded
from batchprop._model.inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._model.problem import Problem
from batchprop._model.vocabulary import NEVER, Filter
from batchprop._search import parameters
from batchprop._search.machine.guidance import Guidance
from batchprop._search.machine.native import Search
from batchprop._search.machine.packer import Packer, is_packing
from batchprop._search.standings import Standings

_WHOLE = -MAX_TIME  # a cutoff that leaves nothing out


class Optimiser:
    """For a problem whose activities are all present, and of which at least one has a due date."""

    def __init__(
        self, problem: Problem, due: Integers, standings: Standings, filters: Filter, watch: Watch, seed: int
    ) -> None:
        self.problem, self.standings, self.watch = problem, standings, watch
        self.counted = due != NEVER
        self.due = due[self.counted]
        self.horizon = problem.horizon()
        self.deadline = np.minimum(problem.activities.deadline, self.horizon)
        engine = loaded(problem, watch)
        self.search = Search(engine, filters.value, parameters.PATIENCE)
        self.packer = Packer(problem, engine, watch) if is_packing(problem) else None
        watch()
        self.guidance = Guidance(problem, seed)
        if not self.search.settle():
            standings.refute()
        self.releases = np.sort(self.search.releases())

    @property
    def nodes(self) -> int:
        return self.search.nodes + (0 if self.packer is None else self.packer.nodes)

    @property
    def steps(self) -> int:
        return self.search.steps

    @property
    def bound(self) -> int:
        return self.standings.bound

    def gap(self) -> int:
        assert self.standings.best is not None
        return self.standings.best.objective - self.bound

    def rounds(self) -> Iterator[None]:
        """It yields wherever another method may take a turn."""
        standings, budget = self.standings, parameters.FIRST_BUDGET * len(self.problem)
        loosest = self.horizon - int(self.due.min())
        answer = self.attempt(loosest, budget, dive_budgets=1)
        if answer is None and len(self.problem) >= parameters.LONG_DIVES_FROM:
            yield  # to a greedy plan, which takes linear time
        if answer is not False:
            self.raise_bound_by_propagation(loosest if standings.best is None else standings.best.objective)
        while answer is None and standings.best is None:
            answer = self.attempt(loosest, budget, broad=True)
            if answer is None:
                answer = self.decide(loosest, budget)
            budget = min(2 * budget, parameters.MAX_BUDGET)
            if answer is None:
                yield
        if answer is False:
            standings.refute()
        while not standings.settled:
            self.raise_bound(budget // parameters.BOUND_BUDGETS + 1)
            if self.packer is None:  # which leaves that to annealing
                yield from self.improve(budget)
            if self.gap():
                self.decide(self.bound + self.gap() - 1, budget)
            budget = min(2 * budget, parameters.MAX_BUDGET)
            yield

    def raise_bound_by_propagation(self, unrefuted: int) -> None:
        step = 1
        while self.bound < unrefuted:
            limit = max(unrefuted - step, (self.bound + unrefuted) // 2)
            if self.attempt(limit, 0) is None:
                unrefuted = limit
            step *= parameters.BISECTION_GROWTH

    def raise_bound(self, budget: int) -> None:
        step = 0
        while self.gap() and self.decide(self.bound + min(step, self.gap() // 2), budget) is False:
            step = 2 * step + 1

    def improve(self, budget: int) -> Iterator[None]:
        step = 0
        while self.gap():
            step = min(step, self.gap() // 2)
            if self.attempt(self.bound + self.gap() - 1 - step, budget, broad=True):
                step = 2 * step + 1
            elif step:
                step //= parameters.RETREAT
            else:
                return
            yield

    def decide(self, limit: int, budget: int) -> bool | None:
        """Search depth first. Where that is stuck, it would go on to try every way of getting there.

        So leave out the early activities, fewer each time: if the rest has no schedule, neither has the whole.
        """
        if self.packer is not None:
            return self.conclude(limit, self.packer.attempt(self.deadlines_at(limit), limit, budget), self.packer)
        answer = self.attempt(limit, budget)
        stuck_at, kept, tried = self.search.most_placed if self.search.can_leave_out else 0, parameters.FIRST_TAIL, None
        while answer is None and kept < stuck_at and (cutoff := self.releases[stuck_at - kept]) > self.releases[0]:
            if cutoff != tried and not (tail := self.attempt(limit, budget, int(cutoff))):
                return tail
            kept, tried = int(kept * parameters.TAIL_GROWTH), cutoff
        return answer

    def deadlines_at(self, limit: int) -> Integers:
        deadlines = np.full(len(self.counted), NEVER)
        deadlines[self.counted] = np.minimum(self.due, MAX_TIME + MAX_WORK - limit) + limit
        return deadlines

    def attempt(
        self,
        limit: int,
        budget: int,
        cutoff: int = _WHOLE,
        *,
        broad: bool = False,
        dive_budgets: int = parameters.DIVE_BUDGETS,
    ) -> bool | None:
        self.watch()
        dive = dive_budgets * (budget if len(self.problem) >= parameters.LONG_DIVES_FROM else parameters.MAX_BUDGET)
        deadlines = self.deadlines_at(limit)
        credits = self.guidance.credits(np.minimum(deadlines, self.deadline)) if broad else None
        answer = self.search.attempt(deadlines, limit, cutoff, budget, dive, self.guidance.preference(), credits)
        return answer if answer and cutoff != _WHOLE else self.conclude(limit, answer, self.search)

    def conclude(self, limit: int, answer: bool | None, source: Search | Packer) -> bool | None:
        if answer:
            starts, ends, batch = source.schedule()
            order = np.argsort(batch, kind="stable")
            table = np.column_stack([order, np.diff(batch[order], prepend=-1), starts[order], ends[order]])
            self.standings.offer(int((ends[self.counted] - self.due).max()), table)
        elif answer is False:
            self.standings.raise_bound(limit + 1)
        return answer
