"""One call of `solve`: states the objective as due dates for the optimiser, and its result as a `Solution`."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from batchprop._engine.snapshot import Watch
from batchprop._model.inputs import show
from batchprop._model.problem import Problem
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, Filter, InputError
from batchprop._search.optimiser import Optimiser
from batchprop._search.time_limit import OutOfTime


class Run:
    """`solution` holds at any moment, also after a Ctrl-C."""

    def __init__(self, problem: Problem, objective: str, filters: Filter, watch: Watch) -> None:
        if objective not in ("makespan", "lateness"):
            raise InputError(f"objective is {show(objective)}, not 'makespan' or 'lateness'")
        self.count, self.objective = len(problem), objective
        self.contradictory = bool((problem.activities.presence == PRESENT | ABSENT).any())
        self.running = np.flatnonzero(problem.activities.presence == PRESENT)
        problem = problem.only(self.running)
        due = np.zeros(len(problem), np.int64)
        if objective == "lateness":
            due, problem = problem.activities.deadline, problem.with_columns(deadline=np.full_like(due, NEVER))
            if len(due) and (due == NEVER).all():
                raise InputError("the objective 'lateness' needs at least one activity with a deadline")
        self.optimiser = Optimiser(problem, due, filters, watch)

    def search(self) -> None:
        if not self.contradictory:
            with suppress(OutOfTime):
                self.optimiser.run()

    def solution(self) -> Solution:
        found, bound, nodes = self.optimiser.best, self.optimiser.bound, self.optimiser.nodes
        if self.contradictory or self.optimiser.infeasible:
            return Solution(SolveStatus.INFEASIBLE, None, [], None, None, nodes)
        if found is None:
            return Solution(SolveStatus.UNKNOWN, None, [], None, bound, nodes)
        starts, ends = np.full(self.count, NEVER), np.full(self.count, NEVER)
        starts[self.running], ends[self.running] = found.starts, found.ends
        in_sequence = self.running[np.argsort(found.batch, kind="stable")].tolist()
        batches = [in_sequence[a:b] for a, b in pairwise([0, *np.bincount(found.batch).cumsum().tolist()])]
        status = SolveStatus.OPTIMAL if found.objective == bound else SolveStatus.FEASIBLE
        return Solution(status, starts, batches, found.objective, bound, nodes, {self.objective: found.objective}, ends)
