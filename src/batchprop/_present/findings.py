"""What the reports and pictures tell, before it is put into any form."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from batchprop._engine.snapshot import narrowed, problem_of
from batchprop._model.batches import Batch
from batchprop._model.labels import Labels
from batchprop._model.objective import counts_time, scale_of, term_scale
from batchprop._model.problem import Activities
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution
from batchprop._model.units import in_units
from batchprop._model.vocabulary import ABSENT, PRESENT, UNDECIDED
from batchprop._network import snapshot as shops
from batchprop.resource import Resource
from batchprop.shop import Shop

MAX_LISTED = 2000  # activities, for listing their precedences
PRESENCE = {UNDECIDED: "optional", PRESENT: "present", ABSENT: "absent"}


class Conflict(NamedTuple):
    activities: list[int]
    minimal: bool  # or else the search for it was stopped


class Moves(NamedTuple):
    """Numbers of activities."""

    machine: int
    time: int  # on the same machine
    unchanged: int
    started: int  # of those, before --now
    added: int
    removed: int


class Outcome(NamedTuple):
    """What there is to say of a search, beyond its solution."""

    conflict: Conflict | None
    broken: list[str]  # by its best attempt, if it has no schedule
    moves: Moves | None


def as_given(problem: Resource | Shop) -> ShopProblem:
    """All that the caller has said. A resource is a shop of one machine."""
    return shops.problem_of(problem) if isinstance(problem, Shop) else ShopProblem.of(problem_of(problem))


def as_narrowed(problem: Resource | Shop) -> Activities:
    return shops.narrowed(problem).activities if isinstance(problem, Shop) else narrowed(problem)


def cost_in_words(term: str, value: int, labels: Labels) -> str:
    number = in_units(value, term_scale(term, labels), 3)
    return labels.with_unit(number) if counts_time(term) else number


def objective_in_words(weights: Mapping[str, int], value: int, labels: Labels) -> tuple[str, str]:
    """As in "makespan" and "55"."""
    if list(weights.values()) == [1]:
        return next(iter(weights)), cost_in_words(next(iter(weights)), value, labels)
    return "objective", in_units(value, scale_of(weights, labels), 3)


def title_of(shop: ShopProblem, solution: Solution, late: int) -> str:
    values = [f"{term} {cost_in_words(term, value, shop.labels)}" for term, value in solution.costs.items()]
    values = values or [f"objective {shop.labels.length(solution.objective or 0)}"]
    return f"Schedule: {solution.status.value}, {', '.join(values + [f'{late} late'] * bool(late))}"


def late_activities(shop: ShopProblem, batches: Iterable[Batch]) -> dict[int, int]:
    """The end of each, in the order of the starts."""
    due: list[int] = shop.activities.due.tolist()
    return {i: batch.end for batch in batches for i in batch.activities if batch.end > due[i]}


def direct_precedences(resource: Resource) -> list[list[int]] | None:
    """The successors of each activity, without those that others imply. None if there are too many activities."""
    if len(resource) > MAX_LISTED:
        return None
    known = resource.precedence_matrix()
    present = narrowed(resource).presence == PRESENT
    implied = known[:, present].astype(np.float32) @ known[present].astype(np.float32) > 0
    return [np.flatnonzero(row).tolist() for row in known & ~implied]
