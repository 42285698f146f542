"""A schedule as the table that is handed out."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.labels import Labels
from batchprop._model.vocabulary import NEVER


class Legend(NamedTuple):
    """What a solution needs from its problem, to be shown."""

    labels: Labels = Labels()
    due: Integers | None = None


def quotient(ticks: int, scale: int) -> float:
    return ticks / scale if ticks % scale else ticks // scale


def schedule_table(
    solution: Any, legend: Legend, number: Callable[[int, int], object] = quotient
) -> dict[str, list[Any]]:
    """A list for each column. `number` states some ticks on a scale."""
    labels, due = legend

    def times(ticks: Integers | None) -> list[Any]:
        column = [NEVER] * len(order) if ticks is None else ticks[order].tolist()
        shown: dict[int, object] = {time: labels.moment(time) for time in {*column} - {NEVER}}
        shown |= {time: number(time, scale) for time, moment in shown.items() if moment is None}
        return list(map(shown.get, column))

    batch = {i: b for b, members in enumerate(solution.batches, 1) for i in members}
    left_out = [] if solution.starts is None else np.flatnonzero(solution.starts == NEVER).tolist()
    order, scale = [*batch, *left_out], labels.ticks_per_unit
    on = solution.machines
    table = {
        "name": list(map(labels.name, order)),
        "machine": [on[i] for i in order] if on else [labels.context.machine] * len(batch) + [None] * len(left_out),
        "batch": list(map(batch.get, order)),
        "start": times(solution.starts),
        "end": times(solution.ends),
    }
    if due is not None and (due != NEVER).any():
        pairs = zip(solution.ends[order].tolist(), due[order].tolist(), strict=True) if order else ()
        table["due"] = times(due)
        table["lateness"] = [None if NEVER in (end, date) else number(end - date, scale) for end, date in pairs]
    for heading, cells in labels.context.carried.items():
        while heading.casefold() in map(str.casefold, table):
            heading += " (input)"
        table[heading] = [None if cells[i] == "" else cells[i] for i in order]
    return table
