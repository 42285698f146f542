"""Optimal schedules for one resource."""

from typing import Literal

from batchprop._engine.snapshot import problem_of
from batchprop._model import inputs
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import Filter, InputError
from batchprop._search.run import Run
from batchprop._search.time_limit import watch_for
from batchprop.resource import Resource

__all__ = ["Solution", "SolveStatus", "solve"]


def solve(
    resource: Resource,
    *,
    objective: Literal["makespan", "lateness"] = "makespan",
    time_limit: float | None = None,
    filters: Filter = Filter.ALL,
) -> Solution:
    """Find a best schedule and prove it best, or prove that there is none. The resource stays as it is.

    An undecided optional activity is treated as absent.

    Parameters
    ----------
    objective
        ``"makespan"`` minimises the last end. With ``"lateness"`` the deadlines, as given and not as propagated, are
        due dates, and the greatest end - deadline is minimised.
    time_limit
        In seconds. When it runs out, the result holds the best schedule and bound so far.
    filters
        The rules to prune with. They change the time, never the optimum.
    """
    if not isinstance(resource, Resource):
        raise InputError(f"resource is {inputs.show(resource)}, not a Resource")
    watch = watch_for(time_limit)
    run = Run(problem_of(resource), objective, inputs.filters(filters), watch)
    run.search()
    return run.solution()
