"""Warns of a column that is not used, but whose values could bear on the plan."""

import re

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.columns import flag, ignoring
from batchprop.formats._tables.headings import MASS_UNITS
from batchprop.formats._tables.jobs.strays import (
    Strays,
    is_count,
    is_known,
    is_priority,
    is_setting,
)
from batchprop.formats._tables.jobs.words import likely_role, with_role
from batchprop.formats._tables.names import NONE
from batchprop.formats._tables.table import Column, text_of

_MOST_WARNINGS = 12


def warn_of_unused(strays: Strays, warnings: list[str]) -> None:
    uses = ([way for way in _uses(strays, column) if not way.startswith(strays.given)] for column in strays.found)
    doubts = [(column, ways) for column, ways in zip(strays.found, uses, strict=True) if ways]
    for column, ways in doubts[:_MOST_WARNINGS]:
        warnings.append(
            f"{column.table.name}: the column {show(column.heading)} is not used, but could bear on the plan. "
            f"To use it, give {' or '.join(ways)}. {ignoring(column)} ends this warning."
        )
    if rest := [column.heading for column, _ in doubts[_MOST_WARNINGS:]]:
        warnings.append(f"Nor are these used, though they could bear on the plan: {', '.join(rest)}.")


def _uses(strays: Strays, column: Column) -> list[str]:
    """The flags that would use it. There are none if its values are of no sort that bears on a plan."""
    columns, kind, role = strays.columns, looks.kind_of(column), likely_role(column)
    if is_priority(column):
        return [flag("weight", column)] * (kind == "number" and len(column.distinct) > 1)
    if role == "actual_start":
        return [flag(role, column)] * (kind != "text")
    if column.per is not None:
        return _uses_for_each_piece(strays, column)
    if is_count(column):
        if "quantity" in columns or not strays.machines.has_unary() or {*map(text_of, column.distinct)} == {"1"}:
            return []
        return [f"{flag('quantity', column)} --per-piece" if role != "quantity" else "--per-piece"]
    if kind in ("length", "clock"):
        roles = ["duration", *["setup"] * ("setup" not in columns), *["wait_after"] * strays.linked]
        return [flag(it, column) for it in (*roles, *strays.missing_moments(column)) if it != "deadline"]
    if kind == "measure":
        return _uses_of_a_measure(strays, column)
    if kind == "date" or role in ("step", "unit") or ("order" in columns and _follows_the_order(strays, column)):
        return []
    if kind == "number" and not looks.repeats(column):
        roles = ["family"] * (strays.machines.batching and not strays.has_setups) + strays.missing_moments(column)
        return [flag(it, column) for it in roles if it != "deadline" and not is_known(column)]
    return _uses_of_repeats(strays, column)


def _follows_the_order(strays: Strays, column: Column) -> bool:
    """It repeats only because its order has several steps."""
    pairs = set(zip(strays.columns["order"].cells, column.cells, strict=True))
    return len(pairs) == len({order for order, _ in pairs}) == len({cell for _, cell in pairs})


def _uses_for_each_piece(strays: Strays, column: Column) -> list[str]:
    if looks.kind_of(column) == "measure" and not strays.machines.batching:
        return ["--capacity C"]
    role = "time_per_piece" if looks.kind_of(column) in ("length", "clock") else "unit_weight"
    return [flag(role, column)] * bool(with_role([*strays.columns.others], "quantity") and "size" not in strays.columns)


def _uses_of_a_measure(strays: Strays, column: Column) -> list[str]:
    if strays.machines.batching and strays.could_be_sizes(column):
        return [flag("size", column)]
    if looks.unit_of(column) in MASS_UNITS:
        return [] if strays.machines.batching else ["--capacity C"]
    if strays.machines.batching and is_setting(column):
        return []  # it agrees within each family
    return [
        flag("family", column) + ("" if strays.machines.batching or strays.has_setups else ", with a table of setups")
    ]


def _uses_of_repeats(strays: Strays, column: Column) -> list[str]:
    columns, values = strays.columns, looks.sample(column)
    codes = all(re.fullmatch(r"[^\W\d]{1,12}[ _-]?\d\d?", text_of(it)) for it in values) and not is_known(column)
    on_one = len(strays.machines.names) < 2 and "machine" not in columns
    if not (looks.repeats(column) or (codes and on_one)) or (on_one and len(values) < 2) or is_setting(column):
        return []
    is_complete = not any(text.casefold() in NONE for text in column.texts())
    fitting = {
        "machine": strays.could_be_machines(column),
        "tool": looks.repeats(column) and not on_one and likely_role(column) not in ("order", "product"),
        "family": strays.machines.batching and is_complete and not strays.has_setups,
        "order": looks.repeats(column) and is_complete and "order" not in columns,
    }
    roles = [role for role, fits in fitting.items() if fits]
    return [
        flag(role, column) for role in (["order"] if "order" in roles and likely_role(column) == "order" else roles)
    ]
