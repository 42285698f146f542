"""The terms of an objective, by their definitions."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.problem import Activities
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER


class Batches(NamedTuple):
    """A column for each property. Those of a machine are in sequence."""

    machine: Integers
    family: Integers
    length: Integers


def costs_of(shop: ShopProblem, terms: Iterable[str], ends: Integers, batches: Batches) -> dict[str, int]:
    """An activity that does not run has `NEVER` as its end."""
    return {
        term: _of_batches(shop, term, batches) if term in OF_BATCHES else of_ends(shop.activities, term, ends)
        for term in terms
    }


OF_BATCHES = frozenset({"busy_time", "setup_time", "setup_cost"})


def of_ends(activities: Activities, term: str, ends: Integers) -> int:
    runs, weight = ends != NEVER, activities.weight
    dated = runs & (activities.due != NEVER)
    lateness = ends[dated] - activities.due[dated]
    match term:
        case "makespan":
            return int(ends[runs].max()) if runs.any() else 0
        case "lateness":
            return int(lateness.max()) if dated.any() else 0
        case "tardiness":
            return int(weight[dated] @ lateness.clip(0))
        case "late_jobs":
            return int(weight[dated] @ (lateness > 0))
        case "completion":
            return int(weight[runs] @ ends[runs])
    return int(weight[activities.optional & ~runs].sum())


def _of_batches(shop: ShopProblem, term: str, batches: Batches) -> int:
    if term == "busy_time":
        return int(batches.length.sum())
    order, cost = np.argsort(batches.machine, kind="stable"), 0
    for members in np.split(order, np.flatnonzero(np.diff(batches.machine[order])) + 1) if len(order) else ():
        number = batches.machine[members[0]]
        family = np.searchsorted(shop.families[number], batches.family[members])
        initial, matrix = shop.machines[number].tables_of(term)
        cost += 0 if initial is None else int(initial[family[0]])
        cost += 0 if matrix is None else int(matrix[family[:-1], family[1:]].sum())
    return cost
