"""Shrinks an infeasible resource or shop to activities of which none can be left out."""

import hashlib
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from batchprop._engine import native
from batchprop._engine.loader import Watch
from batchprop._engine.native import Engine, Network
from batchprop._engine.snapshot import loaded, narrowed, problem_of
from batchprop._model.inputs import Integers
from batchprop._model.problem import Activities, Problem
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import ABSENT, PRESENT, UNDECIDED
from batchprop._network import snapshot as shops
from batchprop._search.bundles import any_in_bundle


class ConflictSearch:
    """At any moment `smallest` is the smallest conflict found, if any. It is `minimal` once `run` has returned."""

    def __init__(self, engine: Engine | Network, watch: Watch | None = None) -> None:
        self.engine, self.watch = engine, watch
        self.smallest: list[int] | None = None
        self.minimal = False

    def run(self) -> None:
        twin = Network() if isinstance(self.engine, Network) else Engine()
        native.clone(twin, self.engine, False, self.watch)
        if twin.propagate():
            return
        if isinstance(self.engine, Network):
            self.find(shops.problem_of(self.engine), shops.narrowed(self.engine).activities)
        else:
            self.find(problem_of(self.engine), narrowed(self.engine))

    def find(self, problem: Problem | ShopProblem, now: Activities) -> None:
        self.smallest = sorted(self.shrunk(problem, now))
        self.minimal = True

    def shrunk(self, problem: Problem | ShopProblem, now: Activities) -> list[int]:
        for i in np.flatnonzero(problem.activities.presence == PRESENT | ABSENT)[:1]:
            return [int(i)]
        is_needed = now.presence == PRESENT
        present = np.flatnonzero(any_in_bundle(problem, is_needed) if isinstance(problem, ShopProblem) else is_needed)
        self.smallest = present.tolist()
        in_time_order: list[int] = present[np.argsort(problem.activities.release[present], kind="stable")].tolist()
        # Narrowed windows owe something to activities outside the conflict, so the given ones come first. They fall
        # short only if the failure built on earlier calls with more families than the exact tables hold.
        for windows in (problem.activities, now):
            refuter = _Refuter(problem.with_columns(**windows.bounds_in_range()), self)
            if refuter(in_time_order):
                return _shrink(in_time_order, refuter)
        return in_time_order


class _Refuter:
    """Whether propagation refutes some activities by themselves. Activities that nothing tells apart are one kind."""

    def __init__(self, problem: Problem | ShopProblem, search: ConflictSearch) -> None:
        self.problem, self.search = problem, search
        self.known: dict[bytes, bool] = {}
        self.kind, self.may_help = _kinds(problem), _under_rules(problem) & (problem.activities.presence & ABSENT == 0)

    def __call__(self, activities: list[int]) -> bool:
        if self.search.watch is not None:
            self.search.watch()
        chosen = np.sort(np.array(activities, dtype=np.int64))
        key = hashlib.blake2b(np.sort(self.kind[chosen]).tobytes()).digest()
        if key not in self.known:
            part, watch = self.alone(chosen), self.search.watch
            self.known[key] = not (
                loaded(part, watch) if isinstance(part, Problem) else shops.loaded(part, watch)
            ).propagate()
        if self.known[key] and len(chosen) < len(self.search.smallest or ()):
            self.search.smallest = chosen.tolist()
        return self.known[key]

    def alone(self, chosen: Integers) -> Problem | ShopProblem:
        """Under batch rules an activity can need others, as mates or in between. So there those stay, as undecided."""
        if not self.may_help.any():
            return self.problem.only(chosen)
        is_chosen = np.bincount(chosen, minlength=len(self.problem)) > 0
        kept = np.flatnonzero(is_chosen | self.may_help)
        part, is_chosen = self.problem.only(kept), is_chosen[kept]
        if isinstance(part, ShopProblem):
            part = replace(part, bundled=part.bundled[is_chosen[part.bundled].all(axis=1)])
        presence = np.where(is_chosen, part.activities.presence, UNDECIDED)
        return part.with_columns(presence=presence, optional=presence != PRESENT)

    def without_one(self, activities: list[int]) -> list[int] | None:
        """All but one of the activities, if that is still a conflict."""
        examples = np.sort(np.unique(self.kind[activities], return_index=True)[1]).tolist()
        return next(filter(self, (activities[:i] + activities[i + 1 :] for i in examples)), None)


def _under_rules(problem: Problem | ShopProblem) -> NDArray[np.bool_]:
    if isinstance(problem, Problem):
        return np.full(len(problem), bool(problem.machine.rules))
    modes, is_ruled = problem.modes, np.array([bool(machine.rules) for machine in problem.machines], bool)
    return np.bincount(modes.activity[is_ruled[modes.machine] & modes.allowed], minlength=len(problem)) > 0


def _kinds(problem: Problem | ShopProblem) -> Integers:
    if isinstance(problem, ShopProblem):
        return np.arange(len(problem))
    related = np.full(len(problem), -1)
    related[problem.relations[:, :2]] = problem.relations[:, :2]
    columns = np.array([related, *vars(problem.activities).values()])
    order = np.lexsort(columns)
    kind = np.zeros(len(problem), np.int64)
    kind[order[1:]] = (columns[:, order[1:]] != columns[:, order[:-1]]).any(axis=0).cumsum()
    return kind


def _shrink(activities: list[int], refuted: _Refuter) -> list[int]:
    """O(c log n) propagations for a conflict of c activities.

    Without the triangle inequality, leaving out an activity can lengthen a setup and so make a conflict of its
    own. Cutting from the ends in time first avoids most of those, and every result is tested before it is kept.
    """
    end = bisect_left(range(len(activities)), True, key=lambda count: refuted(activities[:count]))
    activities = activities[:end]
    count = bisect_left(range(end), True, key=lambda count: refuted(activities[end - count :]))
    activities = activities[end - count :]
    if refuted.without_one(activities) is not None and refuted(needed := quickxplain([], activities, refuted)):
        activities = needed
    while (rest := refuted.without_one(activities)) is not None:
        activities = rest
    return activities


def quickxplain(kept: list[int], candidates: list[int], refuted: Callable[[list[int]], bool]) -> list[int]:
    """Junker's QuickXplain: the candidates that a refutation needs on top of `kept`."""
    if refuted(kept):
        return []
    if len(candidates) <= 1:
        return candidates
    left, right = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    right = quickxplain(kept + left, right, refuted)
    return quickxplain(kept + right, left, refuted) + right
