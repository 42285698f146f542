"""A schedule as the table that is handed out."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from batchprop._model.batches import batches_of
from batchprop._model.inputs import Integers
from batchprop._model.labels import Labels
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER

Table = dict[str, list[Any]]
Number = Callable[[int, int], object]  # states some ticks on a scale


class Legend(NamedTuple):
    """What a solution needs from its problem, to be shown."""

    labels: Labels = Labels()
    due: Integers | None = None
    shop: ShopProblem | None = None
    stored: Table | None = None  # a pickle keeps the `details` in place of the shop


def quotient(ticks: int, scale: int) -> float:
    return ticks / scale if ticks % scale else ticks // scale


def details(solution: Any, legend: Legend) -> Table:
    """By activity, those of family, load, setup and tools that the problem has. Amounts are in ticks."""
    if (shop := legend.shop) is None:
        return legend.stored or {}
    labels, table, own = shop.labels, Table(), shop.labels.context.own_setups
    if len(np.unique(shop.activities.family)) > 1 or set(labels.family_names or ()) - {"", "all"}:
        table["family"] = [labels.family(family) or None for family in shop.activities.family.tolist()]
    loads, setups = list[int | None]([None] * len(shop)), list[int | None]([None] * len(shop))
    for batch in batches_of(shop, solution):
        for i in batch.activities:
            loads[i] = None if shop.machines[batch.machine].unary else batch.load
            setups[i] = batch.setup + (own[i] if own else 0)
    if not all(machine.unary for machine in shop.machines):
        table["load"] = loads
    if own or any(machine.setup is not None or machine.initial_setup is not None for machine in shop.machines):
        table["setup"] = setups
    if shop.tools:
        held: dict[int, list[str]] = {}
        for i, tool, amount in shop.tools.needs.tolist():
            held.setdefault(i, []).append(f"{amount} x " * (amount > 1) + shop.tools.names[tool])
        table["tools"] = [", ".join(held.get(i, ())) or None for i in range(len(shop))]
    return table


def schedule_table(solution: Any, legend: Legend, number: Number = quotient, *, days: bool = False) -> Table:
    """A list for each column. With `days`, a due date that was given as a day is that day, and not its end."""
    labels, due = legend.labels, legend.due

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
        if days and labels.context.whole_days:
            table["due"] = [labels.due_day(i, due[i]) or it for i, it in zip(order, table["due"], strict=True)]
        table["lateness"] = [None if NEVER in (end, date) else number(end - date, scale) for end, date in pairs]
    has_bare_times = "lateness" in table or labels.context.origin is None
    for heading, cells in labels.context.carried.items():
        while heading.casefold() in map(str.casefold, table):
            heading += " (input)"
        table[heading] = [None if cells[i] == "" else cells[i] for i in order]
    for heading, values in _for_the_floor(solution, legend, number).items():
        _append(table, heading, [values[i] for i in order])
    if labels.context.unit and has_bare_times and (len(table) > 5 or labels.context.origin is None):
        _append(table, "time unit", [labels.context.unit] * len(order))
    return table


def _for_the_floor(solution: Any, legend: Legend, number: Number) -> Table:
    """By activity."""
    labels, context = legend.labels, legend.labels.context
    table: Table = {key: list(it) for key, it in (("order", context.orders), ("step", context.steps)) if it}
    scales = {"load": (10**labels.size_decimals, context.size_unit), "setup": (labels.ticks_per_unit, context.unit)}
    for key, values in details(solution, legend).items():
        scale, unit = scales.get(key, (0, None))
        shown = {it: number(it, scale) for it in set(values) - {None}} if scale else {}
        table[f"{key} ({unit})" if unit else key] = [shown.get(it, it) for it in values]
    return table


def _append(table: Table, heading: str, values: list[Any]) -> None:
    """A carried column keeps its heading. It may say the same already."""
    while same := next((it for it in table if it.casefold() == heading.casefold()), None):
        if list(map(str, table[same])) == list(map(str, values)):
            return
        heading += " (plan)"
    table[heading] = values
