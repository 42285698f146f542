"""Shifts or breaks with a column for each weekday."""

import re

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.calendar.weeks import NAMES, weekdays
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.headings import split_heading
from batchprop.formats._tables.jobs.unit_columns import with_unit
from batchprop.formats._tables.names import FLAGS, NONE, pieces
from batchprop.formats._tables.table import Cell, Column, text_of

_OFF = NONE | {"off", "closed", "free", "0", "no", "n", "false"}
_CLOCK = r"(\d\d?)(?:[:.]?(\d\d))? ?([ap]m)?"
_RANGE = re.compile(rf"{_CLOCK} ?(?:[-\u2013\u2014]|to) ?{_CLOCK}")


def days_in(heading: str) -> list[int] | None:
    return weekdays(re.sub(r"\s*[(\[].*", "", heading[:100], flags=re.DOTALL))


def with_a_row_for_each_day(columns: Columns) -> Columns:
    """A cell holds times such as 06:00-14:00; or, beside a start, a mark or the hours."""
    days = [column for column in columns.unused() if days_in(column.heading)]
    if not days or "day" in columns:
        return columns
    rows, sources, cells = list[int](), list[int](), list[tuple[Cell, ...]]()
    for column in days:
        columns.take(split_heading(column.heading).key, column)
        for row in range(columns.count):
            for period in _periods(columns, column, row):
                rows.append(row)
                sources.append(column.index)
                cells.append((" ".join(map(NAMES.__getitem__, days_in(column.heading) or ())), *period))
    long = Columns(columns.table)
    for column in columns.get("machine"):
        long.take("machine", column.only(rows))
        working = {"", *long["machine"].cells}
        for row in (row for row, cell in enumerate(column.cells) if cell not in working):
            column.fail(row, f"{show(text_of(column.cells[row]))} has no hours on any day")
    for place, role in enumerate(("day", "start", "end", "duration")):
        column = days[0].only(rows).holding([period[place] for period in cells])
        column.sources, column.unit, column.read_as = sources, None, {}
        long.take(role, column)
    return long


def _periods(columns: Columns, column: Column, row: int) -> list[tuple[Cell, Cell, Cell]]:
    """The start, the end and the duration of each."""
    cell, text = column.cells[row], text_of(column.cells[row]).casefold()
    start, end, length = (columns[it].cells[row] if it in columns else "" for it in ("start", "end", "duration"))
    if text in _OFF:
        return []
    if text in FLAGS and (end != "" or length != "" or text != "1"):
        return [(start, end, with_unit(length, columns["duration"].unit if length != "" else None))]
    if text in ("24", "24h", "24 h", "all day") and start == "":
        return [("", "", "")]
    if start != "" and (looks.is_number(cell) or looks.kind_of(column) in ("length", "clock")):
        return [(start, "", with_unit(cell, split_heading(column.heading).unit or "h"))]
    matches = [_RANGE.fullmatch(part) for part in pieces(re.sub(r"[/+&]| and ", ",", text))]
    if not matches or not all(matches):
        column.fail(row, f"{show(text_of(cell))} is no time such as 06:00-14:00; hours alone need a column Start")
    clocks = [
        (f"{it[1]}:{it[2] or '00'} {it[3] or ''}", f"{it[4]}:{it[5] or '00'} {it[6] or ''}") for it in matches if it
    ]
    return [(first.strip(), last.strip(), "") for first, last in clocks]
