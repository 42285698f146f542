"""Refuses a column that was not taken, but is likely to change the schedule. Each flag on offer fits its values."""

import re
from typing import NoReturn

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.columns import Columns, flag, ignoring
from batchprop.formats._tables.headings import MASS_UNITS
from batchprop.formats._tables.jobs.strays import (
    MACHINE_KINDS,
    Strays,
    is_count,
    is_harmless,
    is_known,
    is_setting,
    last_word,
)
from batchprop.formats._tables.jobs.words import JOBS, likely_role
from batchprop.formats._tables.table import Cell, Column, text_of

# The last word of a heading, and the column that it suggests.
_HINTS = dict.fromkeys(("predecessor", "previous", "prev", "before", "depends", "prerequisite"), "predecessors")
_HINTS |= dict.fromkeys(("step", "sequence", "seq", "successor", "next", "parent"), "predecessors")
_HINTS |= dict.fromkeys(("wait", "waiting", "lag", "delay", "cooling", "transport", "transfer"), "min_wait")
_HINTS |= dict.fromkeys(MACHINE_KINDS, "machine")
# What no column of the jobs can say, and where it goes.
_ELSEWHERE = dict.fromkeys(("setup", "changeover", "cleaning"), "setups between families go in a table of their own")
_ELSEWHERE |= dict.fromkeys(("break", "shift"), "breaks and shifts go in tables of their own")
_ELSEWHERE |= {"capacity": "a capacity belongs to a machine"}
_ELSEWHERE |= dict.fromkeys(("fixed", "frozen", "locked", "pinned"), "a job is fixed by its release and latest_start")


def _refuse(column: Column, roles: list[str]) -> NoReturn:
    choices = " or ".join([*(flag(role, column) for role in roles), ignoring(column)])
    could = f"be the {' or the '.join(roles)}" if roles else "change the schedule, but fits no role"
    column.fail(None, f"the column {show(column.heading)} could {could}; give {choices}")


def refuse_doubtful(strays: Strays) -> None:
    for column in strays.found:
        _refuse_by_heading(strays, column)
        if not is_known(column) or (strays.lacks("size") and likely_role(column) == "quantity"):
            _refuse_by_values(strays, column)


def _refuse_by_heading(strays: Strays, column: Column) -> None:
    word, columns = last_word(column), strays.columns
    if word in _ELSEWHERE and not JOBS.role_of(column.heading):
        own = word in ("setup", "changeover", "cleaning") and "setup" not in columns and looks.could_be_lengths(column)
        column.fail(
            None,
            f"the column {show(column.heading)} could change the schedule, but {_ELSEWHERE[word]}; give "
            + f"{flag('setup', column)} for a time before each job, or " * own
            + ignoring(column),
        )
    if strays.machines.batching and "family" in columns and is_setting(column):
        _refuse_mixed_loads(strays, column)
    role = _HINTS.get(word)
    if role is None or role in columns or JOBS.role_of(column.heading) or (strays.linked and role == "predecessors"):
        return
    if role == "min_wait":
        roles = [*["min_wait"] * strays.only_after_predecessors(column), "wait_after"]
        _refuse(column, roles * (strays.linked and looks.could_be_lengths(column)))
    if role == "predecessors":
        _refuse(column, [role] * (word not in ("successor", "next", "parent") and strays.holds_jobs(column)))
    fits = strays.could_be_machines(column)
    if fits or word not in ("press", "booth"):
        _refuse(column, [role] * fits)


def _refuse_mixed_loads(strays: Strays, column: Column) -> None:
    family, first = strays.columns["family"], dict[tuple[Cell, Cell], int]()
    on = strays.columns["machine"].cells if "machine" in strays.columns else [""] * len(column.cells)
    for row, key in enumerate(zip(family.cells, on, strict=True)):
        if column.cells[row] != "" and column.cells[first.setdefault(key, row)] != column.cells[row]:
            values = " and ".join(text_of(column.cells[it]) for it in (first[key], row))
            is_open = not (strays.has_setups or flag("family", column).startswith(strays.given))
            cure = f"give {flag('family', column)}" if is_open else "give them different families"
            column.fail(
                row,
                f"jobs of family {show(text_of(key[0]))} have {values} here, and could share a load; "
                f"{cure} if they may not, or {ignoring(column)} if they may",
            )


def _refuse_by_values(strays: Strays, column: Column) -> None:
    columns, kind = strays.columns, looks.kind_of(column)
    if "machine" not in columns and strays.machines.names and strays.machines.are_in(column):
        _refuse(column, ["machine"])
    if not strays.linked and kind == "text" and strays.holds_jobs(column):
        _refuse(column, ["predecessors"])
    roles = ["size"] * (strays.lacks("size") and strays.could_be_sizes(column))
    if strays.lacks("family") and not is_count(column) and looks.unit_of(column) not in MASS_UNITS:
        roles += ["family"] * (kind in ("text", "number", "measure"))
    bare = all(looks.kind_of(it) == "number" for it in columns.get("duration"))
    if kind in ("date", "clock") or (kind == "number" and bare and not (roles and is_count(column))):
        roles += strays.missing_moments(column)
    if roles:
        _refuse(column, roles)


def check_beside_others(columns: Columns) -> None:
    """In the tables of machines, breaks and so on, nothing is carried along."""
    for column in columns.unused():
        a_label = last_word(column) in ("", "shift", "break", "type", "kind")
        if not (is_harmless(column) or (a_label and not re.search("time|date|duration", column.heading.casefold()))):
            column.fail(
                None,
                f"the column {show(column.heading)} could change the schedule, but is not known; "
                f"if it has no use, give {ignoring(column)}",
            )
