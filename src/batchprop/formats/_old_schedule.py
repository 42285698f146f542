"""Reads a schedule that `--out` has written, onto the time axis of a problem that may have changed since."""

import math
import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from batchprop._model.inputs import MAX_TIME, show
from batchprop._model.labels import Labels
from batchprop._model.units import SECONDS
from batchprop._model.vocabulary import InputError
from batchprop._model.zones import in_zone, zone_named
from batchprop.formats._json import tree as json_tree
from batchprop.formats._tables.csv_file import CsvFile
from batchprop.formats._tables.dates import Dates
from batchprop.formats._tables.durations import in_grains, stated_length
from batchprop.formats._tables.lookalikes import is_bare
from batchprop.formats._tables.names import unique_names
from batchprop.formats._tables.numerals import GRAINS, Numerals
from batchprop.formats._tables.opening import opened
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import BadCell, Cell, Column, Table, Wanted, cleaned, folded, lone_cell, text_of
from batchprop.formats._tables.workbook import Workbook
from batchprop.formats._text import Source

_HEADINGS = ("name", "machine", "start")
_SCHEDULE = Wanted(
    lambda rows: {*_HEADINGS} <= {*map(folded, rows[0])},
    "the headings name, machine and start, as --out writes them",
    "activities",
)


class OldRow(NamedTuple):
    row: int
    machine: str | None
    start: Fraction | None  # in ticks


class OldSchedule(NamedTuple):
    rows: dict[int, OldRow]  # by activity
    gone: int  # rows whose activity the problem lacks
    starts: Column


def read_old_schedule(
    path: Path, labels: Labels, names: tuple[str, ...], machines: tuple[str, ...], options: Options
) -> OldSchedule:
    table = _table_in(path, options)
    name, machine, start = (table.column([*map(folded, table.headings)].index(it)) for it in _HEADINGS)
    table.check_reach(max(name.index, machine.index, start.index))
    table.numeric = [start.cells]
    numbers, machine_numbers = _spellings(names), _spellings(machines)
    activities = [_number_of(text, numbers) for text in unique_names(name, "activity")]
    if names and activities and not any(i is not None for i in activities):
        name.fail(0, f"there is no activity {show(name.texts()[0])}, nor any other of this schedule")
    on = machine.map(lambda cell: _machine(text_of(cell), machine_numbers, machines))
    axis = _Axis(start, labels, options)
    starts = start.map(lambda cell: None if cell == "" else axis.ticks(cell, "the start"))
    rows = {i: OldRow(row, on[row], starts[row]) for row, i in enumerate(activities) if i is not None}
    return OldSchedule(rows, activities.count(None), start)


def read_now(text: str, labels: Labels, options: Options) -> int:
    """The first tick from then on."""
    column = lone_cell("--now", cleaned(text))
    try:
        return math.ceil(_Axis(column, labels, options).ticks(column.cells[0], "the time"))
    except BadCell as error:
        raise InputError(f"--now: {error}") from None


def _machine(text: str, numbers: dict[str, int], machines: tuple[str, ...]) -> str | None:
    number = _number_of(text, numbers)
    return text or None if number is None else machines[number]


def _number_of(text: str, spellings: dict[str, int]) -> int | None:
    return spellings.get(text, spellings.get(_spaced(text)))


def _spaced(text: str) -> str:
    return " ".join(cleaned(text).split())


def _spellings(names: tuple[str, ...]) -> dict[str, int]:
    """A table loses the blanks around a name, and CSV has an apostrophe before one that looks like a formula."""
    forms = (lambda name: _spaced(f"'{name}"), _spaced, cleaned, str)
    return {form(name): number for form in forms for number, name in enumerate(names)}


def _table_in(path: Path, options: Options) -> Table:
    source = opened(path, "--from", options, [])
    if isinstance(source, Workbook):
        shown = [it for it in source.sheets if it not in source.hidden] or source.sheets
        if not shown:
            raise InputError(f"{source.name}: the workbook is empty")
        sheet = next((it for it in source.sheets if folded(it) == "schedule"), shown[0])
        source.reads_offsets = True
        return source.grid(sheet).table(_SCHEDULE)
    assert isinstance(source, Source)
    if json_tree.recognises(source) or re.match(r"\s*\[\s*[{\]]", source.text):
        return _of_json(source)
    return CsvFile(source).table(_SCHEDULE)


def _of_json(source: Source) -> Table:
    rows: list[list[Cell]] = []
    for entry in json_tree.parse(source).entries():
        members = entry.members()
        if missing := [key for key in _HEADINGS if key not in members]:
            entry.fail(f"the key {show(missing[0])} is missing")
        rows.append(["" if members[key].value is None else members[key].name() for key in _HEADINGS])
    return Table(source.name, [], list(_HEADINGS), rows, 0, range(1, len(rows) + 1), ".")


class _Axis:
    def __init__(self, column: Column, labels: Labels, options: Options) -> None:
        self.numerals, self.dates = Numerals(column.table), Dates([column], options.day_first)
        self.labels = labels

    def ticks(self, cell: Cell, what: str) -> Fraction:
        context = self.labels.context
        grains = self._length(cell, what) if context.origin is None else in_grains(self._since_origin(cell, what))
        ticks = Fraction(grains * self.labels.ticks_per_unit, GRAINS * SECONDS.get(context.unit or "", 1))
        if abs(ticks) > MAX_TIME:
            raise BadCell(f"{what} is {text_of(cell)}, beyond the limit of 2**61 ticks")
        return Fraction(round(ticks)) if abs(ticks - round(ticks)) < 1e-4 else ticks

    def _length(self, cell: Cell, what: str) -> int:
        unit = self.labels.context.unit
        if unit is not None and not is_bare(cell) and (stated := stated_length(cell, self.numerals, what)):
            return stated[0]
        return self.numerals.grains(cell, what) * SECONDS.get(unit or "", 1)

    def _since_origin(self, cell: Cell, what: str) -> timedelta:
        origin, moment = self.labels.context.origin, self.dates.read(cell)
        if isinstance(origin, timedelta) and isinstance(moment, timedelta):
            return moment - origin
        if isinstance(origin, datetime) and isinstance(moment, date):
            moment = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
            if origin.tzinfo is not None:
                zone = self.labels.context.zone
                return in_zone(moment, origin.tzinfo if zone is None else zone_named(zone, "the clock")) - origin
            if moment.tzinfo is None:
                return moment - origin
        raise BadCell(f"{what} is {show(text_of(cell))}, but this plant's times are like {self.labels.time(0)}")
