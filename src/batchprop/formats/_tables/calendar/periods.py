"""Reads the rows of a table of breaks or shifts, each dated or weekly."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple

from batchprop._model.inputs import show
from batchprop.formats._tables.calendar.weeks import (
    DAY,
    NAMES,
    WEEK,
    length_between,
    time_in_day,
    time_in_week,
    weekdays,
)
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.dates import clock_time
from batchprop.formats._tables.durations import in_grains, since_midnight
from batchprop.formats._tables.headings import Vocabulary
from batchprop.formats._tables.machines import MACHINE_WORDS
from batchprop.formats._tables.table import Column, text_of
from batchprop.formats._tables.timeline import Timeline

PERIODS = Vocabulary(
    "breaks",
    "the columns start and end, or a column for each weekday",
    Vocabulary(**{name: f"{name[:2]}, {name[:3]}, {name[:4]}, {name[:5]}, {name[:3]}-fri" for name in NAMES}),
    start="from, begin, begins, starts",
    end="to, until, finish, ends, stop",
    day="days, weekday, weekdays, day of week, date",
    machine=MACHINE_WORDS,
    duration="length",
)


class Period(NamedTuple):
    """In grains, from the origin or, if it is weekly, from Monday 00:00."""

    row: int
    start: int
    end: int
    weekly: bool


def origin_in_week(times: Timeline) -> int:
    """With clock times, the first day counts as a Monday."""
    origin = times.origin or timedelta(0)
    if isinstance(origin, datetime):
        return in_grains(since_midnight(origin.time())) + origin.weekday() * DAY
    return in_grains(origin)


class PeriodTable:
    def __init__(self, columns: Columns, times: Timeline, *, opens_axis: bool) -> None:
        """With `opens_axis`, its first date is the origin if the jobs have given none."""
        table, self.times, self.opens_axis = columns.table, times, opens_axis
        if table.rows and "day" not in columns:
            for role in ("start", "duration" if "duration" in columns else "end"):
                if role not in columns:
                    columns.missing(role)
        numbers = next((column.numbers for column in columns.taken.values()), table.numbers)
        empty = Column(table, len(table.headings), [""] * columns.count, numbers)
        self.day, self.start, self.end = (columns.taken.get(role, empty) for role in ("day", "start", "end"))
        self.lengths = times.lengths(columns.taken.get("duration", empty), "the duration")

    def periods(self) -> Iterator[Period]:
        in_week = self.start.map(time_in_week)
        daily = self.start.map(lambda cell: self.times.origin is not None and clock_time(cell) is not None)
        by_day, once = list[int](), list[int]()
        for row, start in enumerate(in_week):
            if start is not None:
                yield self._from_a_weekday(row, start)
            else:
                (by_day if self.day.cells[row] != "" or daily[row] else once).append(row)
        yield from self._by_day(by_day)
        yield from self._once(once)

    def _from_a_weekday(self, row: int, start: int) -> Period:
        """From Fri 22:00, to Mon 06:00 or to 23:00."""
        self._check_pattern(self.start, row, "weekly")
        if (end := time_in_week(self.end.cells[row])) is not None:
            return Period(row, start, start + length_between(start, end, WEEK), True)
        return Period(row, start, start + self._length_by_the_clock(row, start % DAY), True)

    def _by_day(self, rows: list[int]) -> Iterator[Period]:
        """Clock times on some weekdays, on a date, or on every day."""
        days = dict(zip(rows, self.day.only(rows).map(weekdays), strict=True))
        dated = [row for row in rows if days[row] is None and self.day.cells[row] != ""]
        midnights = dict(zip(dated, self._midnights(self.day.only(dated)), strict=True))
        for row, start in zip(rows, self.start.only(rows).map(time_in_day), strict=True):
            if start is None and (self.end.cells[row] != "" or self.lengths[row] is not None):
                self.start.fail(row, "the start is missing")
            start, length = (0, DAY) if start is None else (start, self._length_by_the_clock(row, start))
            if row in midnights:
                first = self.times.to_wall(midnights[row]) + start
                yield Period(row, self.times.from_wall(first), self.times.from_wall(first + length), False)
                continue
            self._check_pattern(self.day if days[row] else self.start, row, "weekly" if days[row] else "daily")
            for day in days[row] or range(7):
                yield Period(row, day * DAY + start, day * DAY + start + length, True)

    def _once(self, rows: list[int]) -> Iterator[Period]:
        """After a date, the end may be a clock time."""
        starts = self.times.moments(self.start.only(rows), "the start", opens_axis=self._opens_axis())
        dated = isinstance(self.times.origin, datetime)
        clocks = self.end.only(rows).map(lambda cell: dated and clock_time(cell) is not None)
        full = [row for row, clock in zip(rows, clocks, strict=True) if not clock]
        ends = dict(zip(full, self.times.moments(self.end.only(full), "the end", closes=True), strict=True))
        for row, start in zip(rows, starts, strict=True):
            if start is None:
                self.start.fail(row, "the start is missing")
            if row not in ends:
                wall = self.times.to_wall(start)
                length = self._length_by_the_clock(row, (wall + origin_in_week(self.times)) % DAY)
                end = self.times.from_wall(wall + length)
            elif (given := ends[row]) is None:
                end = start + self._given_length(row)
            elif (end := given) < start:
                self.end.fail(row, f"it ends at {text_of(self.end.cells[row])}, before it starts")
            yield Period(row, start, end, False)

    def _length_by_the_clock(self, row: int, start: int) -> int:
        (end,) = self.end.only([row]).map(time_in_day)
        return self._given_length(row) if end is None else length_between(start, end, DAY)

    def _given_length(self, row: int) -> int:
        length = self.lengths[row]
        return self.end.fail(row, "the end is missing") if length is None else length

    def _midnights(self, day: Column) -> list[int]:
        for row, moment in enumerate(day.map(self.times.dates.read)):
            timed = isinstance(moment, timedelta) or (isinstance(moment, datetime) and moment.time() != time())
            if moment is None or timed:
                day.fail(row, f"{show(text_of(day.cells[row]))} is neither a date nor days such as Mon-Fri")
        return [midnight or 0 for midnight in self.times.moments(day, "the day", opens_axis=self._opens_axis())]

    def _opens_axis(self) -> bool:
        return self.opens_axis and self.times.origin is None

    def _check_pattern(self, column: Column, row: int, kind: str) -> None:
        """The jobs need times that it can be laid against."""
        if not isinstance(self.times.origin, datetime if kind == "weekly" else datetime | timedelta):
            column.fail(row, "a weekly pattern needs dates for the jobs, or for --start if they have no times")
        if len(self.times.offsets) > 1:
            column.fail(
                row, "the dates have several offsets, so a pattern needs their zone, as in --timezone Europe/Berlin"
            )
        column.read_as[kind] = None
