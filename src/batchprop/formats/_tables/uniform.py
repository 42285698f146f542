"""Reads a whole column at once, where its cells are all written in one plain way. Else each gives None.

These are only quicker: they must agree with reading cell by cell.
"""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta, tzinfo
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from batchprop._model.zones import change_at, is_skipped
from batchprop.formats._tables.dates import Dates, clock_time
from batchprop.formats._tables.numerals import Numerals
from batchprop.formats._tables.table import BadCell, Cell

MIN_ROWS = 64  # below this, the preparation costs more than it saves
_SAMPLE = 4000
EPOCH, MICROSECOND = datetime(2000, 1, 1), timedelta(microseconds=1)
_Value = TypeVar("_Value")


def filled(cells: list[Cell]) -> list[Any]:
    return [cell for cell in cells if cell != ""] if "" in cells else cells


def is_varied(cells: list[Cell]) -> bool:
    """Else it is quicker to read each value once."""
    return len(cells) >= MIN_ROWS and (len(cells) < _SAMPLE or 4 * len(set(cells[:_SAMPLE])) > _SAMPLE)


def with_gaps(values: list[_Value], cells: Sequence[Cell]) -> list[_Value | None]:
    """From those of the `filled` cells."""
    rest = iter(values)
    return list(rest) if len(values) == len(cells) else [None if cell == "" else next(rest) for cell in cells]


def millionths(cells: list[Any], numerals: Numerals) -> list[int] | None:
    """Up to nine digits and six decimals, which a float holds exactly."""
    kinds = set(map(type, cells))
    if kinds == {str}:
        text = "\n".join(cells)
        if text.count("\n") >= len(cells) or not re.fullmatch(r"(?:[0-9]{1,9}+(?:[.,][0-9]{1,6}+)?+\n)*+", f"{text}\n"):
            return None
        if (doubtful := set(re.findall(r"([.,])\d{3}(?!\d)", text))) and doubtful != {numerals.mark}:
            return None
        cells = list(map(float, text.replace(",", ".").split()))
    elif not kinds <= {int, float}:
        return None
    numbers = np.array(cells, float)
    if not ((numbers >= 0) & (numbers < 1e9)).all() or ((whole := np.rint(numbers * 1e6)) / 1e6 != numbers).any():
        return None
    return list(whole.astype(np.int64).tolist())


def microseconds(cells: list[Any], dates: Dates) -> NDArray[np.int64] | None:
    """Since `EPOCH`, of dates with a time of day and without a zone."""
    kinds = set(map(type, cells))
    if kinds == {datetime} and set(map(attrgetter("tzinfo"), cells)) == {None}:
        return np.array([(cell - EPOCH) // MICROSECOND for cell in cells])
    if kinds != {str}:
        return None
    separator, text = " " if " " in cells[0] else "T", "\n".join(cells)
    if text.count("\n") >= len(cells) or not re.fullmatch(rf"(?:[0-9./-]++{separator}[^\n]++\n)*+", f"{text}\n"):
        return None
    if text.count(separator) == len(cells):
        halves = text.replace(separator, "\n").split("\n")
    else:
        halves = [half for cell in cells for half in cell.split(separator, 1)]
    days, clocks = halves[::2], halves[1::2]
    try:
        midnights, times = {it: dates.read(it) for it in set(days)}, {it: clock_time(it) for it in set(clocks)}
    except BadCell:
        return None
    by_day = {it: (day - EPOCH.date()) // MICROSECOND for it, day in midnights.items() if type(day) is date}
    by_time = {it: time // MICROSECOND for it, time in times.items() if time is not None and time < timedelta(1)}
    if len(by_day) < len(midnights) or len(by_time) < len(times):
        return None
    return np.fromiter(map(by_day.get, days), np.int64) + np.fromiter(map(by_time.get, clocks), np.int64)


def in_utc(times: NDArray[np.int64], zone: tzinfo) -> NDArray[np.int64] | None:
    """From `microseconds` on the wall clock of a zone, unless the clocks skip one of them."""

    def offset(time: int) -> int:
        return (zone.utcoffset(EPOCH + time * MICROSECOND) or timedelta()) // MICROSECOND

    day = timedelta(1) // MICROSECOND
    days, places = np.unique(times // day, return_inverse=True)
    early, late = (np.array([offset(it * day + shift) for it in days.tolist()])[places] for shift in (0, day - 1))
    odd = np.array([bool(change_at(EPOCH + timedelta(it), zone)) for it in days.tolist()])[places]
    for row in np.flatnonzero((early != late) | odd).tolist():
        if is_skipped(EPOCH + int(times[row]) * MICROSECOND, zone):
            return None
        early[row] = offset(int(times[row]))
    return np.asarray(times - early)
