"""Keeps the tables that were built from a `SetupTimes` for as long as it lives."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from batchprop._engine.native import DETOUR_FAMILIES, SetupTable
from batchprop._model.inputs import Integers
from batchprop._model.problem import Problem, families_in_use
from batchprop._model.setup_times import SetupTimes

_KEPT = 8  # for each matrix: those that were used last
_built: WeakKeyDictionary[SetupTimes, dict[bytes, SetupTable]] = WeakKeyDictionary()


def table_for(
    problem: Problem, watch: Callable[[], None] | None = None, exact: bool = True
) -> tuple[SetupTable, Integers, Integers]:
    """The tables, the family of each of their rows, and the row of each activity.

    A problem that uses a few of many families gets exact tables for those. Without `exact`, bounds will do.
    """
    machine, family = problem.machine, problem.activities.family
    covered, row = families_in_use(family)
    if machine.setup is not None and machine.families <= DETOUR_FAMILIES and len(covered) != 1:
        covered, row = np.arange(machine.families), family
    if machine.setup is None:
        return SetupTable(len(covered)), covered, row
    tables, key = _built.setdefault(machine.setup, {}), covered.tobytes() + bytes([exact])
    if (table := tables.get(key)) is None:
        matrix = machine.setups_among(covered)
        table = SetupTable(len(covered), matrix if matrix.any() else None, exact, watch)
    tables.pop(key, None)
    tables[key] = table
    for stale in list(tables)[:-_KEPT]:
        tables.pop(stale, None)
    return table, covered, row
