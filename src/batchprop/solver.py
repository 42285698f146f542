"""Optimal schedules for one resource."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from numbers import Real
from typing import Literal

import numpy as np

from batchprop import _inputs, _snapshot
from batchprop._inputs import Integers
from batchprop._optimiser import Optimiser
from batchprop._vocabulary import NEVER, Filter, InputError
from batchprop.resource import Resource


class SolveStatus(Enum):
    """How far `solve` got."""

    __module__ = "batchprop"

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"  # time ran out after a schedule was found
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"  # time ran out before


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of `solve`.

    Attributes
    ----------
    status
        How far the search got.
    starts
        The start of each activity, or `NEVER` for one that does not run. None without a schedule.
    batches
        The activities of each batch, in sequence. Empty without a schedule.
    objective
        The makespan or the greatest lateness. None without a schedule.
    bound
        No schedule has a lower objective. None if there is no schedule at all.
    nodes
        The batches that the search placed.
    """

    __module__ = "batchprop"

    status: SolveStatus
    starts: Integers | None
    batches: list[list[int]]
    objective: int | None
    bound: int | None
    nodes: int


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
    run = _Run(resource, objective, time_limit, filters)
    run.search()
    return run.solution()


class _OutOfTime(Exception):
    pass


class _Run:
    """One call of `solve`. `solution` holds at any moment, also after a Ctrl-C."""

    def __init__(
        self,
        resource: Resource,
        objective: str,
        time_limit: float | None,
        filters: Filter,
        on_progress: Callable[[], None] | None = None,
    ) -> None:
        if not isinstance(resource, Resource):
            raise InputError(f"resource is {_inputs.show(resource)}, not a Resource")
        if objective not in ("makespan", "lateness"):
            raise InputError(f"objective is {_inputs.show(objective)}, not 'makespan' or 'lateness'")
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"time_limit is {_inputs.show(time_limit)}, not a number of seconds from 0 up")
        stop_at = time.monotonic() + min(np.inf if time_limit is None else time_limit, 1e18)

        def watch() -> None:  # it does not refer to self, so the search's memory is freed as soon as the run is
            if on_progress is not None:
                on_progress()
            if time.monotonic() >= stop_at:
                raise _OutOfTime

        self.count = len(resource)
        given = _snapshot.records(resource)
        self.contradictory = bool((given.given_presence == _snapshot.PRESENT | _snapshot.ABSENT).any())
        self.running = np.flatnonzero(given.given_presence == _snapshot.PRESENT)
        release, deadline = given.given_release[self.running], given.given_deadline[self.running]
        due = np.zeros_like(deadline)
        if objective == "lateness":
            due, deadline = deadline, np.full_like(deadline, NEVER)
            if len(due) and (due == NEVER).all():
                raise InputError("the objective 'lateness' needs at least one activity with a deadline")
        private = resource._restricted(self.running, release, deadline)
        self.optimiser = Optimiser(private, due, _inputs.filters(filters), watch)

    def search(self) -> None:
        try:
            if not self.contradictory:
                self.optimiser.run()
        except _OutOfTime:
            pass

    def solution(self) -> Solution:
        found, bound, nodes = self.optimiser.best, self.optimiser.bound, self.optimiser.search.nodes
        if self.contradictory or self.optimiser.infeasible:
            return Solution(SolveStatus.INFEASIBLE, None, [], None, None, nodes)
        if found is None:
            return Solution(SolveStatus.UNKNOWN, None, [], None, bound, nodes)
        starts = np.full(self.count, NEVER)
        starts[self.running] = found.starts
        number = self.running.tolist()
        batches = [[number[i] for i in batch] for batch in found.batches]
        status = SolveStatus.OPTIMAL if found.objective == bound else SolveStatus.FEASIBLE
        return Solution(status, starts, batches, found.objective, bound, nodes)
