"""Which rows are done, cancelled or running."""

import re
from typing import Literal

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.columns import Columns, flag
from batchprop.formats._tables.headings import split_heading
from batchprop.formats._tables.jobs.strays import is_harmless
from batchprop.formats._tables.jobs.words import JOBS, likely_role, with_role
from batchprop.formats._tables.names import FLAGS, NONE
from batchprop.formats._tables.table import Cell, Column, folded, text_of

State = Literal["open", "running", "done", "cancelled"]
_RANKS: dict[State, int] = {"open": 0, "running": 1, "done": 2, "cancelled": 3}  # the higher wins
_WORDS: dict[State, str] = {
    "open": "open new planned plan firm firmplanned released rel ready waiting pending scheduled created crtd queued "
    "todo notstarted confirmed draft approved",
    "running": "running inprogress progress started active inprocess processing wip ongoing inproduction",
    "done": "done finished complete completed closed ended shipped delivered reportedasfinished cnf teco dlv clsd",
    "cancelled": "cancelled canceled cancel deleted void voided scrapped rejected aborted withdrawn dlfl",
}
_STATES = {word: state for state, words in _WORDS.items() for word in words.split()}


def _state(cell: Cell, column: Column) -> State | None:
    """A cell may hold a code before its word, as in "90 - Closed", or several codes, as in "REL CNF"."""
    text = text_of(cell)[:100]
    if _is_progress(column):
        return "done" if re.fullmatch(r"100([.,]0*)? ?%?", text) else "open"
    if (headed := _STATES.get(split_heading(column.heading).key)) in ("done", "cancelled") and text.casefold() in FLAGS:
        return headed if FLAGS[text.casefold()] else "open"
    if text.casefold() in NONE or (state := _STATES.get(folded(text.lstrip("0123456789.:) -")))):
        return "open" if text.casefold() in NONE else state
    codes = text.casefold().split() if re.fullmatch(r"[A-Z]{3,4}(?: +[A-Z]{2,4})+", text) else ()
    return max(
        (_STATES[it] for it in codes if it in _STATES and "not" not in codes), key=_RANKS.__getitem__, default=None
    )


def _is_progress(column: Column) -> bool:
    """As in Percent complete."""
    words = split_heading(column.heading).words
    in_percent = "%" in column.heading or "percent" in words or looks.unit_of(column) == "%"
    return in_percent and any(_STATES.get(word) in ("done", "running") for word in words)


def _holds_states(column: Column) -> bool:
    """By its heading and some values, or by all its values."""
    states = [_state(cell, column) for cell in looks.sample(column)]
    if split_heading(column.heading).words[-1:] in (("status",), ("state",)) or likely_role(column) == "status":
        return any(states)
    headed = _STATES.get(split_heading(column.heading).key) in ("done", "cancelled")
    return bool(states) and all(states) and (headed or not {"done", "cancelled"}.isdisjoint(states))


def take_statuses(columns: Columns) -> None:
    """A column such as Done, with yes and no, is one too."""
    for column in [it for it in columns.unused() if not (is_harmless(it) or JOBS.role_of(it.heading))]:
        if _holds_states(column) or (_is_progress(column) and column.distinct):
            columns.share("status", column)
    for role in ("actual_end", "actual_start"):
        found = [it for it in with_role(columns.unused(), role) if looks.kind_of(it) != "text"]
        if found and role not in columns and (role == "actual_end" or columns.get("status", "actual_end")):
            columns.share(role, found[0])


def states_of(columns: Columns, warnings: list[str]) -> list[State] | None:
    """By row. None if no column tells."""
    statuses = columns.every("status")
    readings = [_read(column, warnings) for column in statuses]
    dated: dict[str, State] = {"actual_end": "done"} if statuses else {"actual_end": "done", "actual_start": "running"}
    for role, state in dated.items():
        for column in columns.get(role):
            readings.append(["open" if text.casefold() in NONE else state for text in column.texts()])
    if len(readings) < 2:
        return readings[0] if readings else None
    return [max(states, key=_RANKS.__getitem__) for states in zip(*readings, strict=True)]


def _read(column: Column, warnings: list[str]) -> list[State]:
    if unknown := [cell for cell in column.distinct if _state(cell, column) is None]:
        words = ", ".join(show(text_of(cell)) for cell in unknown[:5])
        warnings.append(
            f"{column.place(column.cells.index(unknown[0]))}: rows with the status {words} are planned as open. "
            "Write Done or Cancelled to leave them out."
        )
    return column.map(lambda cell: _state(cell, column) or "open")


def note_left_out(columns: Columns, states: list[State], names: list[str], warnings: list[str]) -> None:
    for state in ("done", "cancelled"):
        if rows := list(dict.fromkeys(name for name, it in zip(names, states, strict=True) if it == state)):
            more = f" and {len(rows) - 5:,} more" * (len(rows) > 5)
            warnings.append(f"{columns.table.name}: left out as {state}: {', '.join(rows[:5])}{more}.")


def note_unpinned(columns: Columns, row: int, name: str, warnings: list[str]) -> None:
    dates = [it for it in columns.unused()[:1000] if looks.kind_of(it) in ("date", "clock") and it.cells[row] != ""]
    cure = f"give {flag('actual_start', dates[0])}" if dates else "fill in a column Actual start"
    warnings.append(
        f"{columns.label.place(row)}: {show(name)} is running, but has no actual start, so it is planned as open. "
        f"To keep it where it is, {cure}."
    )
