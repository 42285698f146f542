"""The columns that were not taken for anything. Each is carried along, or refused if it could change the schedule."""

import re
from collections.abc import Collection
from typing import NoReturn

from batchprop._model.inputs import show
from batchprop.formats._tables.headings import Columns, flag, ignoring, split_heading
from batchprop.formats._tables.table import Cell, Column, text_of

_FILLERS = {"no", "nr", "num", "number", "id", "code", "name", "ref", "time", "times", "date", "duration"}
_FILLERS |= {"s", "of", "the", "by", "at", "on", "to"}
_HARMLESS = {"note", "comment", "remark", "description", "text", "info", "reason", "cause", "label", "title"}
_HARMLESS |= {"customer", "client", "contact", "phone", "email", "address", "city", "country", "region", "location"}
_HARMLESS |= {"price", "value", "revenue", "invoice", "po", "account", "drawing", "project", "reference"}
_HARMLESS |= {"planner", "owner", "salesperson", "unnamed", "row", "index"}
_MACHINES = {"machine", "oven", "furnace", "kiln", "line", "station", "resource", "equipment", "workcenter"}
# The last word of a heading, and the column that it suggests.
_HINTS = dict.fromkeys(("predecessor", "previous", "prev", "before", "depends", "prerequisite"), "predecessors")
_HINTS |= dict.fromkeys(("step", "sequence", "seq", "successor", "next", "parent"), "predecessors")
_HINTS |= dict.fromkeys(("wait", "waiting", "lag", "delay", "cooling", "transport", "transfer"), "min_wait")
_HINTS |= dict.fromkeys(_MACHINES, "machine")
# What no column of the jobs can say, and where it goes.
_ELSEWHERE = dict.fromkeys(("setup", "changeover", "cleaning"), "setups go in a table, with --setup")
_ELSEWHERE |= dict.fromkeys(("break", "shift"), "breaks and shifts go in tables, with --breaks and --shifts")
_ELSEWHERE |= {"capacity": "give it with --capacity, or in a table of machines"}
_ELSEWHERE |= dict.fromkeys(("fixed", "frozen", "locked", "pinned"), "fix a job by its release and its latest_start")


def _words(column: Column) -> list[str]:
    words = re.sub(r"\b(set|change) (ups?|overs?)\b", r"\1\2", " ".join(split_heading(column.heading).words)).split()
    return [word for word in words if word not in _FILLERS and not word.isdigit()]


def is_harmless(column: Column) -> bool:
    """It is empty, or its heading is about something else."""
    if all(text_of(cell) in ("0", "-") for cell in column.distinct):
        return True
    return (not (words := _words(column)) and not split_heading(column.heading).key) or _last(words) in _HARMLESS


def _last(words: list[str]) -> str:
    word = words[-1] if words else ""
    return word if word in _HARMLESS or word in _HINTS else word.removesuffix("s")


def _is_quantity(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(
        re.fullmatch(r"[-+]?[\d.,:/' T+-]*\d[\d.,:/' T+-]*[^\W\d]{0,7}", cell[:40])
    )


def _refuse(column: Column, roles: list[str]) -> NoReturn:
    choices = " or ".join([*(flag(role, column) for role in roles), ignoring(column)])
    column.fail(None, f"the column {show(column.heading)} could be the {' or the '.join(roles)}; give {choices}")


def check_beside_jobs(columns: Columns, *, batching: bool, linked: bool, machines: Collection[str]) -> None:
    """`linked` says that there is a table of links."""
    missing = [role for role in ("size", "family") if batching and role not in columns]
    missing += ["release"] * ("release" not in columns) + ["deadline", "due"] * (not columns.get("deadline", "due"))
    names = {*columns["name"].cells} if columns.others and "predecessors" not in columns and not linked else set()
    for column in (column for column in columns.others if not is_harmless(column)):
        word, values = _last(_words(column)), column.distinct[:200]
        if word in _ELSEWHERE:
            column.fail(
                None,
                f"the column {show(column.heading)} could change the schedule, but {_ELSEWHERE[word]}; "
                f"or give {ignoring(column)}",
            )
        if word in _MACHINES and len(values) == 1 and not machines:
            continue
        if (role := _HINTS.get(word)) and role not in columns and not (linked and role == "predecessors"):
            _refuse(column, [role])
        if "machine" not in columns and all(value in machines for value in values):
            _refuse(column, ["machine"])
        quantities = 2 * sum(map(_is_quantity, values)) >= len(values)
        if not quantities and all(value in names for value in values) and column.cells != columns["name"].cells:
            _refuse(column, ["predecessors"])
        if roles := [role for role in missing if quantities or role == "family"]:
            _refuse(column, roles)


def check_beside_others(columns: Columns) -> None:
    """In the tables of machines, breaks and so on, nothing is carried along."""
    for column in columns.others:
        a_label = _last(_words(column)) in ("", "shift", "break", "type", "kind")
        if not (is_harmless(column) or (a_label and not re.search("time|date|duration", column.heading.casefold()))):
            column.fail(
                None,
                f"the column {show(column.heading)} could change the schedule, but is not known; "
                f"name it with --column, or give {ignoring(column)}",
            )
