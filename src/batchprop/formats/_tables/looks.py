"""What the values of a column could be, so that no role is guessed or advised that they rule out."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Literal

from batchprop.formats._tables.durations import stated_length, unit_named
from batchprop.formats._tables.names import NONE
from batchprop.formats._tables.numerals import Numerals, split_word
from batchprop.formats._tables.table import BadCell, Cell, Column, text_of

SAMPLE = 200
# A clock time such as 1:30 may be a length too. A measure is a number with a unit that is not one of time.
Kind = Literal["empty", "date", "clock", "length", "number", "measure", "text"]
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"(?i)(?:[a-z]{{3,9}}\.?,? )?(?:\d{{1,4}}([./-]) ?\d\d?\1 ?\d{{2,4}}(?![.\d])|\d\d?\w*[ .-]+{_MONTH}.*\d\d"
    rf"|{_MONTH}\w*\.? \d\d?.*\d{{4}})|20[1-9]\d[01]\d[0-3]\d$"
)
_NUMBER = re.compile(r"[-+\u2212]?[\d.,'\u2019\s]*\d")
_CLOCK = re.compile(r"(?i)\d+:\d\d(?::\d\d)? ?(?:[ap]\.?m\.?)?")


def is_number(cell: Cell) -> bool:
    """Without a unit."""
    return isinstance(cell, int | float) or (isinstance(cell, str) and bool(_NUMBER.fullmatch(cell[:60])))


def sample(column: Column) -> list[Cell]:
    return [cell for cell in column.distinct[:SAMPLE] if text_of(cell).casefold() not in NONE]


def kind_of(column: Column) -> Kind:
    """That of most of its values."""
    kinds = Counter(_kind(cell, column) for cell in sample(column))
    return kinds.most_common(1)[0][0] if kinds else "empty"


def could_be_lengths(column: Column) -> bool:
    return kind_of(column) in ("clock", "length", "number")


def repeats(column: Column) -> bool:
    return len(column.distinct) < len(column.cells) - column.cells.count("")


def unit_of(column: Column) -> str | None:
    first = column.first
    return (split_word(first)[1] if isinstance(first, str) else None) or column.unit


def numbers(column: Column) -> list[int | None]:
    """Of the first rows, in grains and without their unit. None for what is no number."""
    numerals = Numerals(column.table)

    def read(cell: Cell) -> int | None:
        with suppress(BadCell):
            return numerals.grains(split_word(cell)[0] if isinstance(cell, str) else cell, "")
        return None

    return list(map(read, column.cells[:SAMPLE]))


def _kind(cell: Cell, column: Column) -> Kind:
    if isinstance(cell, date) or _DATE.match(text := text_of(cell)[:60]):
        return "date"
    if isinstance(cell, time | timedelta) or _CLOCK.fullmatch(text):
        return "clock"
    if is_number(cell):
        return "number" if column.unit is None else "length" if unit_named(column.unit) else "measure"
    with suppress(BadCell):
        if stated_length(text, Numerals(column.table), ""):
            return "length"
    return "measure" if re.fullmatch(r"[-+]?[\d.,]+ ?\u00b0?(?:[^\W\d]{1,6}|%)", text) else "text"
