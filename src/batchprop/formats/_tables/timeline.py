"""Puts the times of all tables on one axis: in grains of a second, from one origin."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from batchprop._model import zones
from batchprop._model.inputs import show
from batchprop._model.labels import Context
from batchprop._model.units import SECONDS, Moment
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables import uniform
from batchprop.formats._tables.amounts import Ticks, decimals_for
from batchprop.formats._tables.dates import Dates
from batchprop.formats._tables.durations import in_grains, stated_length, unit_named
from batchprop.formats._tables.lookalikes import is_bare, unmask
from batchprop.formats._tables.names import NONE
from batchprop.formats._tables.numerals import GRAINS, Numerals
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import BadCell, Cell, Column, lone_cell, text_of
from batchprop.formats._tables.uniform import EPOCH, MICROSECOND

NO_LIMIT = NONE | {"inf", "infinity", "\u221e"}
_FORMAT = re.compile(r"\[?h+\]?:mm(:ss)?|[dmy./-]{6,10}\b.*")  # in a heading, this is no unit
_KINDS = {int: "a number", timedelta: "a clock time", datetime: "a date", "zoned": "a date with a time zone"}
_MILLIONTH = GRAINS // 10**6

Times = list[int | None]


class Timeline(Ticks):
    """Read the releases first, since they give the origin and the unit of the results, and then the durations."""

    def __init__(
        self, options: Options, lengths: Sequence[Column], moments: Sequence[Column], zone: str | None = None
    ) -> None:
        """`zone` serves where the caller names none."""
        super().__init__()
        zone = zone if options.timezone is None else str(options.timezone)
        self.zone = None if zone is None else zones.zone_named(zone, "--timezone")
        self.given_unit = options.unit and unit_named(options.unit)
        if options.unit is not None and not self.given_unit:
            raise InputError(f"--unit is {show(options.unit)}, not one of {', '.join(SECONDS)}")
        columns = [*lengths, *moments]
        for column in (column for column in columns if column.unit):
            column.unit = None if _FORMAT.fullmatch(column.unit or "") else unit_named(column.unit or "") or column.unit
        unmask(moments)
        start = lone_cell("--start", options.start or "")
        self.dates = Dates([*moments, start], options.day_first)
        # A bare number has the unit of its heading, or of the caller, or the one on which the other headings agree.
        headed = {it.unit for it in columns if it.unit in SECONDS or (it.unit and any(map(is_bare, it.distinct)))}
        self.usual_unit = self.given_unit or (headed.pop() if len(headed) == 1 else None)
        self.units: dict[str | None, tuple[Column, Cell]] = {}  # each with its first use
        self.unit: str | None = None  # of the results
        self.kind: object = None
        self.origin: Moment | None = None
        self.offsets: set[timedelta | None] = set()
        self._first: tuple[Column, Cell] | None = None
        self.has_start = options.start is not None
        if self.has_start:
            try:
                self.origin = self._moment(start, start.cells[0], closes=False)
            except BadCell as error:
                raise InputError(f"--start: {error}") from None
            if self.origin is None:
                raise InputError(f"--start is {show(options.start)}, not a date or a clock time")

    def lengths(
        self,
        column: Column,
        what: str,
        *,
        open_ended: bool = False,
        signed: bool = False,
        scale: Callable[[Times], Times] = list,
    ) -> Times:
        """None for an empty cell."""
        numerals = Numerals(column.table)

        def read(cell: Cell) -> int | None:
            if cell == "" or (open_ended and text_of(cell).casefold() in NO_LIMIT):
                return None
            if (length := self._length(column, numerals, cell, what)) < 0 and not signed:
                raise BadCell(f"{what} is {text_of(cell)}, but cannot be negative")
            return length

        self.collect(column, values := scale(self._all_numbers(column, numerals, what) or column.map(read)))
        self._choose_unit(column)
        return values

    def moments(self, column: Column, what: str, *, closes: bool = False, opens_axis: bool = False) -> Times:
        """A date without a time means the start of that day or, where it `closes` something, the end."""
        numerals = Numerals(column.table)

        def read(cell: Cell) -> Moment | int | None:
            if not is_bare(cell):
                if isinstance(cell, str | float) and str(cell).casefold() in (NO_LIMIT if closes else NONE):
                    return None
                if (moment := self._moment(column, cell, closes=closes)) is not None:
                    return moment
            length = self._length(column, numerals, cell, what)
            if self.kind is not int:
                self._accept_kind(int, column, cell)
            return length

        values = self._all_moments(column, numerals, what, read, opens_axis)
        if values is None:
            moments: list[Any] = column.map(read)
            values = moments
            if self.kind not in (int, None) and any(it is not None for it in moments):
                origin = self._origin(column, (it for it in moments if it is not None and opens_axis))
                values = [None if it is None else in_grains(it - origin) for it in moments]
        self.collect(column, values)
        if opens_axis:
            self._choose_unit(column)
        return values

    def _all_numbers(self, column: Column, numerals: Numerals, what: str) -> Times | None:
        cells = uniform.filled(column.cells)
        if not uniform.is_varied(cells) or (numbers := uniform.millionths(cells, numerals)) is None:
            return None
        # This one stands for all in what is noted about units.
        self._length(column, numerals, next(itertools.compress(cells, numbers), cells[0]), what)
        factor = _MILLIONTH * SECONDS.get(column.unit or self.usual_unit or "", 1)
        return uniform.with_gaps([number * factor for number in numbers], column.cells)

    def _all_moments(
        self, column: Column, numerals: Numerals, what: str, read: Callable[[Cell], object], opens_axis: bool
    ) -> Times | None:
        if len(cells := uniform.filled(column.cells)) < uniform.MIN_ROWS:
            return None
        column.only([column.cells.index(cells[0])]).map(read)  # for all: it says what kind of time they are
        if self.kind is int:
            return self._all_numbers(column, numerals, what)
        if self.kind is not datetime or (times := uniform.microseconds(cells, self.dates)) is None:
            return None
        first = EPOCH + int(times.min()) * MICROSECOND
        if self.zone is not None and (times := uniform.in_utc(times, self.zone)) is None:
            return None
        origin = self._origin(column, [zones.in_zone(first, self.zone) if self.zone else first] * opens_axis)
        times -= (origin - EPOCH.replace(tzinfo=self.zone and UTC)) // MICROSECOND
        return uniform.with_gaps([time * _MILLIONTH for time in times.tolist()], column.cells)

    def _origin(self, column: Column, candidates: Iterable[Moment]) -> Any:
        """The earliest of these, unless there is one already."""
        if self.origin is None:
            self.origin = min(candidates, default=None)
        if self.origin is None:
            column.fail(None, "no job has a release, so say when the machines are ready, with --start")
        return self.origin

    def _moment(self, column: Column, cell: Cell, *, closes: bool) -> Moment | None:
        try:
            moment = self.dates.read(cell)
            if closes and moment == date.max:  # as planning systems say that there is no limit
                moment = datetime.combine(date.max, time())
            if type(moment) is date:
                column.read_as["as dates"] = None
                column.read_as.update({"to the end of the day": None} if closes else {})
                moment = datetime.combine(moment, time()) + timedelta(closes)
            elif self.zone and isinstance(moment, datetime) and zones.is_skipped(moment, self.zone):
                raise BadCell(f"{show(text_of(cell))} does not exist in {self.zone}, where the clocks skip it")
            if self.zone and isinstance(moment, datetime):
                moment = zones.in_zone(moment, self.zone)
        except OverflowError:
            raise BadCell(f"{show(text_of(cell))} is past the last date") from None
        if isinstance(moment, datetime):
            kind: object = datetime if moment.tzinfo is None or self.zone else "zoned"
            self.offsets.add(None if self.zone else moment.utcoffset())
        elif not isinstance(moment, timedelta) or (column.unit in SECONDS and self.kind in (int, None)):
            return None  # under a unit, 1:30 is a length
        else:
            kind = timedelta
        column.read_as["as clock times" if kind is timedelta else "as dates"] = None
        if self.kind is not kind:
            self._accept_kind(kind, column, cell)
        return moment

    def _accept_kind(self, kind: object, column: Column, cell: Cell) -> None:
        if self._first is None:
            self.kind, self._first = kind, (column, cell)
            return
        other, value = self._first
        raise BadCell(
            f"{show(text_of(cell))} is {_KINDS[kind]}, but {show(text_of(value))} in {_where(other)} is "
            f"{_KINDS[self.kind]}; write all times in one way"
        )

    def _length(self, column: Column, numerals: Numerals, cell: Cell, what: str) -> int:
        if is_bare(cell) or (stated := stated_length(cell, numerals, what)) is None:
            unit = column.unit or self.usual_unit
            length = numerals.grains(cell, what) * SECONDS.get(unit or "", 1)
        else:
            length, unit = stated
        if length or unit:
            column.read_as[f"in {unit}" if unit else ""] = None
        if length and unit not in self.units:
            self.units[unit] = column, cell
        return length

    def _choose_unit(self, column: Column) -> None:
        if self.unit is None and (units := [unit for unit in SECONDS if f"in {unit}" in column.read_as]):
            self.unit = column.unit if column.unit in SECONDS else self.given_unit or column.usual_unit or units[0]

    def from_wall(self, wall: int) -> int:
        """The time that has passed when the clock on the wall has moved on so far from the origin."""
        if self.zone is not None and isinstance(self.origin, datetime):
            with suppress(OverflowError):
                shown = self.origin.replace(tzinfo=None) + wall // _MILLIONTH * MICROSECOND
                return in_grains(zones.in_zone(shown, self.zone) - self.origin)
        return wall

    def to_wall(self, passed: int) -> int:
        if self.zone is not None and isinstance(self.origin, datetime):
            with suppress(OverflowError):
                shown = zones.in_zone(self.origin + passed // _MILLIONTH * MICROSECOND, self.zone)
                return in_grains(shown.replace(tzinfo=None) - self.origin.replace(tzinfo=None))
        return passed

    def finish(self) -> tuple[int, Context]:
        """Once all are read: the decimals, and what the times stand for."""
        self._check_units()
        if self.zone is not None and not isinstance(self.origin, datetime):
            raise InputError("--timezone needs dates for the jobs, or for --start if they have no times")
        counted = self.origin is not None or not self.units.keys().isdisjoint(SECONDS)
        unit = (
            self.unit or self.given_unit or next((it for it in SECONDS if it in self.units), "min") if counted else None
        )
        seconds = SECONDS.get(unit or "", 1)
        one, parts = GRAINS * seconds, 1
        if (decimals := decimals_for(self.step, one)) is None:
            least = one // math.gcd(one, self.step)
            usual = (max(seconds // 60, 1), seconds) if unit else (60, 3600)
            decimals, parts = 0, next((parts for parts in usual if parts % least == 0), least)
        self.settle(one // (parts * 10**decimals))
        return decimals, Context(unit, parts, self.origin, zone=self.zone.key if self.zone else None)

    def _check_units(self) -> None:
        """A number without a known unit can stand only among its like."""
        for unit, (column, cell) in self.units.items():
            others = [other for other in self.units if other != unit]
            if unit not in SECONDS and (others or self.origin is not None):
                if others:
                    beside = f"{_where(self.units[others[0]][0])} is in {others[0] or 'none'}"
                else:
                    beside = f"other times are {'clock times' if self.kind is timedelta else 'dates'}"
                cause = f"has no unit, while {beside}" if unit is None else f"is in {show(unit)}, while {beside}"
                cure = "give --unit, or put the unit in" if unit is None else f"use one of {', '.join(SECONDS)} in"
                raise InputError(
                    f"{column.place(column.cells.index(cell))}: {text_of(cell)} {cause}; {cure} the heading"
                )


def _where(column: Column) -> str:
    return f"the column {show(column.heading)} of {column.table.name}" if column.heading else column.table.name
