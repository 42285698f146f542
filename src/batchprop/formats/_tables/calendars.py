"""Breaks and shifts, dated or weekly, and the breaks that they come to on each machine."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from batchprop._model.breaks import MAX_BREAKS
from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.dates import clock_time
from batchprop.formats._tables.durations import in_grains
from batchprop.formats._tables.headings import Columns, Vocabulary
from batchprop.formats._tables.machines import MACHINE_WORDS, Machines, or_all
from batchprop.formats._tables.table import Column, text_of
from batchprop.formats._tables.timeline import Timeline
from batchprop.formats._tables.weeks import DAY, WEEK, length_between, time_in_day, time_in_week, weekdays

MAX_WEEKS = 520  # that a pattern is laid out for, after the last release or dated break
PERIODS = Vocabulary(
    "breaks",
    "the columns start and end",
    start="from, begin, begins, starts",
    end="to, until, finish, ends, stop",
    day="days, weekday, weekdays, day of week, date",
    machine=MACHINE_WORDS,
    duration="length",
)

Span = tuple[int, int]  # in grains


@dataclass
class _Periods:
    dated: list[Span] = field(default_factory=list)  # from the origin
    weekly: list[Span] = field(default_factory=list)  # from Monday 00:00

    def laid_out(self, monday: int, weeks: int) -> list[Span]:
        firsts = range(monday, monday + weeks * WEEK, WEEK) if self.weekly else ()
        return [*self.dated, *((first + start, first + end) for first in firsts for start, end in self.weekly)]


class Calendars:
    def __init__(self, machines: Machines, times: Timeline) -> None:
        self.machines, self.times = machines, times
        # By machine, and under None for all.
        self.breaks: dict[str | None, _Periods] = defaultdict(_Periods)
        self.shifts: dict[str | None, _Periods] = defaultdict(_Periods)
        self.monday = 0  # well before the origin
        self.weekly_place = ""

    def read(self, columns: Columns, *, shifts: bool) -> None:
        count, periods = len(columns.table.rows), self.shifts if shifts else self.breaks
        on = self.machines.named_in(columns["machine"]) if "machine" in columns else [[]] * count
        for row, span, weekly in self._spans(columns, count):
            if span[1] < span[0]:
                columns["end"].fail(row, f"it ends at {text_of(columns['end'].cells[row])}, before it starts")
            for machine in or_all(on[row]):
                (periods[machine].weekly if weekly else periods[machine].dated).append(span)
        for machine in self.machines.all() if shifts else ():
            if (own := self._of(self.shifts, machine)).dated and not own.weekly:
                columns["start"].fail(None, "shifts need a weekly pattern; give the time off as breaks instead")

    def read_ready_times(self, column: Column, earliest: int) -> None:
        for name, ready in zip(self.machines.names, self.times.moments(column, "the ready time"), strict=True):
            if ready is not None and ready > earliest:
                self.breaks[name].dated.append((earliest, ready))

    def _spans(self, columns: Columns, count: int) -> Iterator[tuple[int, Span, bool]]:
        """With the row of each, and whether it is weekly."""
        if count and "day" not in columns:
            columns["start"], columns.get("duration") or columns["end"]
        day, start, end, duration = (_column(columns, role) for role in ("day", "start", "end", "duration"))
        lengths = self.times.lengths(duration, "the duration")
        days, in_week = day.map(weekdays), start.map(time_in_week)
        daily = start.map(lambda cell: self.times.origin is not None and clock_time(cell) is not None)
        for row in range(count):
            if (first := in_week[row]) is not None:
                last, period = time_in_week(end.cells[row]), WEEK
                if last is None:
                    last, period = end.only([row]).map(time_in_day)[0], DAY
                    last = None if last is None else first - first % DAY + last
                yield (
                    row,
                    (first, first + _length(end, row, first, last, lengths[row], period)),
                    self._weekly(start, row),
                )
        by_day = [row for row in range(count) if in_week[row] is None and (day.cells[row] != "" or daily[row])]
        dated = [row for row in by_day if day.cells[row] != "" and days[row] is None]
        midnights = dict(zip(dated, self._midnights(day.only(dated)), strict=True))
        clocks = zip(by_day, start.only(by_day).map(time_in_day), end.only(by_day).map(time_in_day), strict=True)
        for row, first, last in clocks:
            if first is None and (last is not None or lengths[row] is not None):
                start.fail(row, "the start is missing")
            length = DAY if first is None else _length(end, row, first, last, lengths[row], DAY)
            weekly = row not in midnights and self._weekly(day if days[row] else start, row, by_day=bool(days[row]))
            for midnight in [DAY * it for it in days[row] or range(7)] if weekly else [midnights[row]]:
                yield row, (midnight + (first or 0), midnight + (first or 0) + length), weekly
        plain = sorted({row for row in range(count) if in_week[row] is None}.difference(by_day))
        firsts, lasts = (
            self.times.moments(start.only(plain), "the start"),
            self.times.moments(end.only(plain), "the end", closes=True),
        )
        for row, first, last in zip(plain, firsts, lasts, strict=True):
            if first is None:
                start.fail(row, "the start is missing")
            yield row, (first, first + _length(end, row, first, last, lengths[row], None)), False

    def _midnights(self, day: Column) -> list[int]:
        for row, moment in enumerate(day.map(self.times.dates.read)):
            if (
                moment is None
                or isinstance(moment, timedelta)
                or (isinstance(moment, datetime) and moment.time() != time())
            ):
                day.fail(row, f"{show(text_of(day.cells[row]))} is neither a date nor days such as Mon-Fri")
        return [midnight or 0 for midnight in self.times.moments(day, "the day")]

    def _weekly(self, column: Column, row: int, *, by_day: bool = True) -> bool:
        """Checks that the jobs have times that a pattern can be laid against."""
        origin = self.times.origin
        if origin is None or (by_day and not isinstance(origin, datetime)):
            column.fail(row, "a weekly pattern needs dates for the jobs, or for --start if they have no times")
        if len(self.times.offsets) > 1:
            column.fail(row, "a weekly pattern needs one time zone, but the dates have several offsets; leave them out")
        if isinstance(origin, datetime):
            origin -= datetime.combine(origin.date(), time(), origin.tzinfo) - timedelta(origin.weekday())
        self.monday, self.weekly_place = -in_grains(origin) - 2 * WEEK, column.table.name
        column.read_as["weekly" if by_day else "daily"] = None
        return True

    def _of(self, periods: dict[str | None, _Periods], machine: str) -> _Periods:
        parts = [periods[key] for key in (None, machine) if key in periods]
        return _Periods([span for it in parts for span in it.dated], [span for it in parts for span in it.weekly])

    def _breaks_of(self, machine: str, weeks: int, *, dated: bool = True) -> list[Span]:
        breaks, shifts = self._of(self.breaks, machine), self._of(self.shifts, machine)
        if not dated:
            breaks.dated = shifts.dated = []
        spans = breaks.laid_out(self.monday, weeks)
        if shifts.weekly:
            spans += _gaps(shifts.laid_out(self.monday, weeks), self.monday, self.monday + weeks * WEEK)
        return spans

    def laid_out(self, last_release: int, work: list[int]) -> tuple[dict[str, list[Span]], int | None]:
        """The breaks of each machine, and the last start that a weekly pattern is laid out for.

        `work` has the most time that each job can take, with its setup and waits. A job waits at most a week for a
        shift that it fits, so no schedule without needless idle time needs more.
        """
        machines = self.machines.all()
        if not self.weekly_place:
            return {name: self._breaks_of(name, 0) for name in machines}, None
        sample = self.monday + 2 * WEEK, self.monday + 3 * WEEK
        working = [sum(b - a for a, b in _gaps(self._breaks_of(it, 4, dated=False), *sample)) for it in machines]
        if not min(working):
            raise InputError(
                f"{self.weekly_place}: the pattern leaves {show(machines[working.index(0)])} no time to work"
            )
        all_periods = [*self.breaks.values(), *self.shifts.values()]
        last_event = max([last_release, 0, *(end for periods in all_periods for _, end in periods.dated)])
        until = (last_event - self.monday) // WEEK + 1 + min(len(work) + sum(work) // min(working) + 1, MAX_WEEKS)
        weeks = until + max(work) // min(working) + 2
        spans = sum(len(self._of(periods, it).weekly) for it in machines for periods in (self.breaks, self.shifts))
        if weeks * spans > MAX_BREAKS:
            raise InputError(
                f"{self.weekly_place}: over {weeks} weeks, the pattern passes the limit of {MAX_BREAKS} breaks"
            )
        breaks = {name: [span for span in self._breaks_of(name, weeks) if span[1] > 0] for name in machines}
        return breaks, self.monday + until * WEEK


def _column(columns: Columns, role: str) -> Column:
    """One that is not there reads as empty."""
    table = columns.table
    return (
        columns[role] if role in columns else Column(table, len(table.headings), [""] * len(table.rows), table.numbers)
    )


def _length(end: Column, row: int, first: int, last: int | None, length: int | None, period: int | None) -> int:
    if last is None:
        return end.fail(row, "the end is missing") if length is None else length
    return last - first if period is None else length_between(first, last, period)


def _gaps(spans: list[Span], first: int, last: int) -> list[Span]:
    """The time between these two that no span covers."""
    gaps = []
    for start, end in [*sorted(spans), (last, last)]:
        if min(start, last) > first:
            gaps.append((first, min(start, last)))
        first = max(first, end)
    return gaps
