"""Lays out breaks and shifts as the breaks that they come to on each machine."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from batchprop._model.breaks import MAX_BREAKS
from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.calendar.periods import PeriodTable, origin_in_week
from batchprop.formats._tables.calendar.weeks import WEEK
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.machines import Machines, or_all
from batchprop.formats._tables.table import Column
from batchprop.formats._tables.timeline import Timeline

MAX_WEEKS = 520  # that a pattern is laid out for, after the last release or dated break

Span = tuple[int, int]  # in grains


@dataclass
class _Periods:
    dated: list[Span] = field(default_factory=list)  # from the origin
    weekly: list[Span] = field(default_factory=list)  # from Monday 00:00, on the wall clock

    def laid_out(self, monday: int, weeks: int, passed: Callable[[int], int]) -> list[Span]:
        firsts = range(monday, monday + weeks * WEEK, WEEK) if self.weekly else ()
        spans = [(passed(first + start), passed(first + end)) for first in firsts for start, end in self.weekly]
        return [*self.dated, *(span for span in spans if span[0] < span[1])]


class Calendars:
    def __init__(self, machines: Machines, times: Timeline, earliest: int, busy: dict[str, Span]) -> None:
        """`earliest` is the first release, and `busy` has the machines whose work is running."""
        self.machines, self.times, self.earliest, self.busy = machines, times, min(earliest, 0), busy
        # By machine, and under None for all.
        self.breaks: dict[str | None, _Periods] = defaultdict(_Periods)
        self.shifts: dict[str | None, _Periods] = defaultdict(_Periods)
        self.weekly_place = ""
        self.laid_out: dict[str, list[Span]] = {}
        self.last_start: int | None = None  # that a weekly pattern is laid out for
        self.horizon = 0  # no schedule without needless idle time ends later
        self.closing: dict[str, int] = {}  # the end of the last shift, where those are only dated
        self._passed: Callable[[int], int] = cache(times.from_wall) if times.zone else int

    def read(self, columns: Columns, *, shifts: bool) -> None:
        on, periods = self.machines.named_in(columns), self.shifts if shifts else self.breaks
        for row, start, end, weekly in PeriodTable(columns, self.times, opens_axis=shifts).periods():
            self.weekly_place = columns.table.name if weekly else self.weekly_place
            for machine in or_all(on[row]):
                (periods[machine].weekly if weekly else periods[machine].dated).append((start, end))

    def read_ready_times(self, column: Column) -> None:
        for name, ready in self.machines.by_name(self.times.moments(column, "the ready time")).items():
            free = self.busy[name][1] if name in self.busy else self.earliest
            if ready is not None and ready > free:
                self.breaks[name].dated.append((free, ready))

    def _of(self, periods: dict[str | None, _Periods], machine: str) -> _Periods:
        parts = [periods[key] for key in (None, machine) if key in periods]
        return _Periods([span for it in parts for span in it.dated], [span for it in parts for span in it.weekly])

    @property
    def _monday(self) -> int:
        """Well before the origin and the first release."""
        return -origin_in_week(self.times) - min(2 - self.earliest // WEEK, MAX_WEEKS) * WEEK

    def _breaks_of(self, machine: str, weeks: int) -> list[Span]:
        breaks, shifts, monday = self._of(self.breaks, machine), self._of(self.shifts, machine), self._monday
        spans = breaks.laid_out(monday, weeks, self._passed)
        if shifts.weekly:
            spans += _gaps(shifts.laid_out(monday, weeks, self._passed), monday, self._passed(monday + weeks * WEEK))
        elif shifts.dated:
            self.closing[machine] = max(end for _, end in shifts.dated)
            spans += _gaps(shifts.dated, self.earliest, self.horizon)
        if self.weekly_place:
            spans = [span for span in spans if span[1] > min(self.busy.get(machine, (0,))[0], 0)]
        return self._around_the_running(machine, spans) if machine in self.busy else spans

    def _around_the_running(self, machine: str, spans: list[Span]) -> list[Span]:
        """It is at work until that ends. Only where work pauses do the breaks after its start hold."""
        (start, end), pauses, kept = self.busy[machine], self.machines.rule_of(machine) == "pause", list[Span]()
        for first, last in spans:
            if last <= start or first >= end or (pauses and first > start):
                kept.append((first, last))
            else:
                kept += [span for span in ((first, start), (end, last)) if span[0] < span[1]]
        if machine in self.closing:
            self.closing[machine] = max(self.closing[machine], end)
        return kept

    def _weekly_work(self, machine: str) -> int:
        breaks, shifts = (_Periods([], self._of(it, machine).weekly) for it in (self.breaks, self.shifts))
        spans = breaks.laid_out(0, 4, int) + (_gaps(shifts.laid_out(0, 4, int), 0, 4 * WEEK) if shifts.weekly else [])
        return sum(end - start for start, end in _gaps(spans, 2 * WEEK, 3 * WEEK))

    def lay_out(self, last_release: int, work: list[int]) -> None:
        """`work` has the most time that each job can take, with its setup.

        A job waits at most a week for a shift that it fits, so no schedule without needless idle time needs more.
        """
        machines, all_periods, weeks = self.machines.all(), [*self.breaks.values(), *self.shifts.values()], 0
        last_event = max([last_release, 0, *(end for periods in all_periods for _, end in periods.dated)])
        self.horizon = last_event + sum(work)
        if self.weekly_place:
            monday, working = self._monday, list(map(self._weekly_work, machines))
            if not min(working):
                idle = show(machines[working.index(0)])
                raise InputError(f"{self.weekly_place}: the pattern leaves {idle} no time to work")
            until = (last_event - monday) // WEEK + 1 + min(len(work) + sum(work) // min(working) + 1, MAX_WEEKS)
            weeks = until + max(work) // min(working) + 2
            spans = sum(len(self._of(periods, it).weekly) for it in machines for periods in (self.breaks, self.shifts))
            if weeks * spans > MAX_BREAKS:
                raise InputError(
                    f"{self.weekly_place}: over {weeks} weeks, the pattern passes the limit of {MAX_BREAKS} breaks"
                )
            self.last_start, self.horizon = self._passed(monday + until * WEEK), self._passed(monday + weeks * WEEK)
        self.laid_out = {name: self._breaks_of(name, weeks) for name in machines}
        self.times.divide(
            [self.last_start or 0, *(time for own in self.laid_out.values() for span in own for time in span)]
        )


def _gaps(spans: list[Span], first: int, last: int) -> list[Span]:
    """The time between these two that no span covers."""
    gaps = []
    for start, end in [*sorted(spans), (last, last)]:
        if min(start, last) > first:
            gaps.append((first, min(start, last)))
        first = max(first, end)
    return gaps
