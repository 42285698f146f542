"""Lays out breaks and shifts as the breaks that they come to on each machine."""

from collections import defaultdict
from dataclasses import dataclass, field

from batchprop._model.breaks import MAX_BREAKS
from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.headings import Columns
from batchprop.formats._tables.machines import Machines, or_all
from batchprop.formats._tables.periods import PeriodTable, origin_in_week
from batchprop.formats._tables.table import Column
from batchprop.formats._tables.timeline import Timeline
from batchprop.formats._tables.weeks import WEEK

MAX_WEEKS = 520  # that a pattern is laid out for, after the last release or dated break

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
        self.monday = -origin_in_week(times) - 2 * WEEK  # well before the origin
        self.weekly_place = ""

    def read(self, columns: Columns, *, shifts: bool) -> None:
        on, periods = self.machines.named_in(columns), self.shifts if shifts else self.breaks
        for row, start, end, weekly in PeriodTable(columns, self.times).periods():
            self.weekly_place = columns.table.name if weekly else self.weekly_place
            for machine in or_all(on[row]):
                (periods[machine].weekly if weekly else periods[machine].dated).append((start, end))
        for machine in self.machines.all() if shifts else ():
            if (own := self._of(self.shifts, machine)).dated and not own.weekly:
                columns.get("start", "day")[0].fail(
                    None, "shifts need a weekly pattern; give the time off as breaks instead"
                )

    def read_ready_times(self, column: Column, earliest: int) -> None:
        for name, ready in zip(self.machines.names, self.times.moments(column, "the ready time"), strict=True):
            if ready is not None and ready > earliest:
                self.breaks[name].dated.append((earliest, ready))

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

        `work` has the most time that each job can take, with its setup. A job waits at most a week for a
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


def _gaps(spans: list[Span], first: int, last: int) -> list[Span]:
    """The time between these two that no span covers."""
    gaps = []
    for start, end in [*sorted(spans), (last, last)]:
        if min(start, last) > first:
            gaps.append((first, min(start, last)))
        first = max(first, end)
    return gaps
