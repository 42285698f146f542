"""Times that look like plain numbers: 0830, 20260302, and a spreadsheet's count of days."""

import re
from collections.abc import Sequence

from batchprop.formats._tables.table import Cell, Column, text_of

_CLOCK = re.compile(r"([01]?\d|2[0-4])([0-5]\d)", re.ASCII)
_DATE = re.compile(r"(20[1-9]\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", re.ASCII)
_DAY_COUNT = re.compile(r"(?:4\d|5[0-4])\d{3}(?:[.,](\d+))?", re.ASCII)  # from 2009 to 2050


def is_bare(cell: Cell) -> bool:
    """A quick test for a number without a unit. It misses the rarer ways to write one."""
    if type(cell) is str:
        return cell.replace(".", "", 1).isdigit()
    return type(cell) is int or (type(cell) is float and cell - cell == 0)


def unmask(moments: Sequence[Column]) -> None:
    """Rewrites the cells as what they are. A unit in the heading says that they are numbers after all."""
    columns = [column for column in moments if column.unit is None and column.first != ""]
    padded = {text for column in columns for text in re.findall(r"\n(0[0-9]{3})(?=\n)", column.lines())}
    clocks = any(text >= "0100" for text in padded) and all(map(_CLOCK.fullmatch, padded))
    for column in columns:
        if clocks:
            _rewrite(column, _CLOCK, r"\1:\2")
        elif _all_match(column, _DATE):
            _rewrite(column, _DATE, r"\1-\2-\3")
        elif _all_match(column, _DAY_COUNT):
            _refuse_day_counts(column)


def _all_match(column: Column, pattern: re.Pattern[str]) -> bool:
    return all(pattern.fullmatch(text_of(cell)) for cell in column.cells if cell != "")


def _rewrite(column: Column, pattern: re.Pattern[str], template: str) -> None:
    cells = column.map(lambda cell: it.expand(template) if (it := pattern.fullmatch(text_of(cell))) else cell)
    column.replace_cells(cells)


def _refuse_day_counts(column: Column) -> None:
    if "date" in column.heading.casefold() or any(len(text_of(cell)) > 15 for cell in column.distinct):
        column.fail(
            column.cells.index(cell := column.first),
            f"{text_of(cell)} looks like a spreadsheet's number for a date; "
            "format the column as dates, or put the unit in its heading",
        )
