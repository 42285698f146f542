"""Optimal schedules for a resource or a shop."""

from collections.abc import Callable, Mapping

from batchprop._engine import snapshot as resources
from batchprop._model import inputs
from batchprop._model.objective import Objective
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import Filter, InputError
from batchprop._network import snapshot as shops
from batchprop._search.goal import Goal
from batchprop._search.initial import placement_of
from batchprop._search.run import Run
from batchprop._search.time_limit import TimeLimit
from batchprop.resource import Resource
from batchprop.shop import Shop

__all__ = ["Solution", "SolveStatus", "solve"]


def solve(
    problem: Resource | Shop | None = None,
    *,
    objective: Objective | None = None,
    time_limit: float | None = None,
    filters: Filter = Filter.ALL,
    workers: int = 1,
    seed: int = 0,
    on_solution: Callable[[Solution], object] | None = None,
    initial: Solution | Mapping[str, tuple[str | None, int | None]] | None = None,
    resource: Resource | None = None,
) -> Solution:
    """Find a best schedule and prove it best, or prove that there is none. The problem stays as it is.

    Parameters
    ----------
    problem
        A `Resource` or a `Shop`. `resource` is another name for this argument.
    objective
        The name of a term, or a mapping from names to whole weights; see docs/costs.md. By default it is the shop's
        own, or else ``"makespan"``. Where a term needs due dates and no activity has one, the deadlines are the due
        dates, as given and not as propagated. An undecided optional activity may run only under ``"left_out"``.
    time_limit
        In seconds. When it runs out, the result holds the best schedule and bound so far.
    filters
        The rules to prune with. They change the time, never the optimum.
    workers
        The number of threads.
    seed
        With one worker and no time limit, the same seed gives the same result.
    on_solution
        Is called with each better `Solution`, on the caller's thread. What it raises ends the search.
    initial
        A plan to start from: a `Solution`, or a mapping from an activity's name to its machine's name and its start,
        with None as the machine of a `Resource`. It may be partial or stale. If it is a schedule, the result is no
        worse, whatever the time limit. An activity stays on its machine unless to move it gains something.
    """
    if problem is not None and resource is not None:
        raise TypeError("solve() takes a problem or a resource, not both")
    watch = TimeLimit(time_limit)
    if not (on_solution is None or callable(on_solution)):
        raise InputError(f"on_solution is {inputs.show(on_solution)}, not a function")
    goal = _goal_of(resource if problem is None else problem, objective)
    placement = None if initial is None else placement_of(initial, goal.whole, goal.is_shop)
    run = Run(goal, watch, filters, workers, seed, on_solution, placement)
    run.search()
    return run.solution()


def _goal_of(problem: object, objective: Objective | None) -> Goal:
    if isinstance(problem, Shop):
        return Goal(shops.problem_of(problem), (problem.objective or "makespan") if objective is None else objective)
    if isinstance(problem, Resource):
        return Goal(resources.problem_of(problem), "makespan" if objective is None else objective)
    raise InputError(f"problem is {inputs.show(problem)}, not a Resource or a Shop")
