"""Finds a schedule for a model of a host, or some of its facts that admit none. Propagation alone cannot tell."""

import copy
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from batchprop._engine import snapshot as resources
from batchprop._model.facts import Fact
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import Filter, InputError
from batchprop._network import snapshot as shops
from batchprop._search.conflict import quickxplain
from batchprop._search.goal import Goal
from batchprop._search.run import Run
from batchprop._search.time_limit import OutOfTime, TimeLimit
from batchprop.resource import Resource
from batchprop.shop import Shop

_SPARE_TURNS = 10  # for a search on fewer facts, beyond twice those of the search on all


def goal_of(problem: Resource | Shop) -> Goal:
    """An undecided activity may have to run, to bridge a change, or to lengthen or fill a batch."""
    undecided = not all(problem.is_present(i) or problem.is_absent(i) for i in range(len(problem)))
    given = shops.problem_of(problem) if isinstance(problem, Shop) else resources.problem_of(problem)
    return Goal(given, {"makespan": 1, "left_out": 0} if undecided else "makespan")


class _UntilFound(TimeLimit):
    def __init__(self, most_turns: float) -> None:
        super().__init__(None)
        self.turns, self.most_turns = 0, most_turns
        self.run: Run | None = None

    def __call__(self) -> None:
        self.turns += 1
        if self.turns > self.most_turns or (self.run is not None and self.run.standings.best is not None):
            raise OutOfTime


def first_schedule(problem: Resource | Shop, filters: Filter, most_turns: float = math.inf) -> tuple[Solution, int]:
    """Also the turns that it has taken."""
    watch = _UntilFound(most_turns)
    watch.run = Run(goal_of(problem), watch, filters)
    watch.run.search()
    return watch.run.solution(), watch.turns


@dataclass
class Verdict:
    witness: Resource | Shop | Solution | None  # a problem with all fixed, or what a search has found
    culprits: Sequence[Fact] = ()  # without a witness


def judge(root: Resource | Shop, facts: list[Fact], filters: Filter) -> Verdict:
    problem = _with(root, facts)
    if not problem.propagate(filters):
        return Verdict(None, problem.reason())
    if _fix_early(early := copy.copy(problem)):
        return Verdict(early)
    found, turns = first_schedule(problem, filters)
    if found.status is not SolveStatus.INFEASIBLE:
        return Verdict(found)

    def is_refuted(numbers: list[int]) -> bool:
        part = _with(root, [facts[i] for i in numbers])
        return not part.propagate(filters) or (
            first_schedule(part, filters, 2 * turns + _SPARE_TURNS)[0].status is SolveStatus.INFEASIBLE
        )

    return Verdict(None, [facts[i] for i in quickxplain([], list(range(len(facts))), is_refuted)])


def _with(root: Resource | Shop, facts: list[Fact]) -> Resource | Shop:
    problem = copy.copy(root)
    problem.push()
    for fact in facts:
        problem.tell(fact)
    return problem


def _fix_early(problem: Resource | Shop) -> bool:
    """Whether it is a schedule if all start and end at their earliest. It mostly is, once all pairs are decided."""
    running = [i for i in range(len(problem)) if problem.is_present(i)]
    if isinstance(problem, Shop) and any(len(problem.machines_of(i)) > 1 for i in running):
        return False
    starts, ends = problem.release.tolist(), problem.earliest_end.tolist()
    with suppress(InputError):  # a time past those that may be told
        for i in set(range(len(problem))).difference(running):
            problem.set_absent(i)
        for i in running:
            problem.tighten(i, latest_start=starts[i], deadline=ends[i])
        return bool(problem.propagate())
    return False
