"""Reads a table of jobs, one activity to a row."""

import difflib
import re
from itertools import islice

from batchprop._model.inputs import show, suggestion
from batchprop._model.vocabulary import InputError
from batchprop.formats import _setup_table
from batchprop.formats._plant import MAX_FILE_ACTIVITIES, SOLE_FAMILY, Activity, Plant
from batchprop.formats._sheet import Cell, Row, Sheet, folded
from batchprop.formats._text import Source
from batchprop.resource import Resource

_COLUMNS = ("name", "family", "duration", "size", "release", "deadline", "optional")
_TIMES = ("duration", "release", "deadline")
_NO_DEADLINE = {"", "none", "inf", "infinity", "\u221e"}
_FLAGS = dict.fromkeys(["1", "yes", "y", "true", "x"], True) | dict.fromkeys(["", "0", "no", "n", "false"], False)
_HEADING = re.compile(r"#?(\w*)(?:[(\[](.*)[)\]])?[:*]?")  # a folded name, and perhaps a unit


def read(source: Source, setup: Source | None, capacity: object) -> Resource:
    plant = Plant(source.name)
    if capacity is not None:
        plant.set_capacity(re.sub(r"^(\d+),(\d\d?)$", r"\1.\2", str(capacity).strip()), source.name)
    sheet = Sheet(source, _rate, f"the columns {', '.join(_COLUMNS[:-1])}")
    columns = _find_columns(sheet, batching=capacity is not None, with_setups=setup is not None)
    if source.text.count("\n") > MAX_FILE_ACTIVITIES:
        for row in islice(sheet.rows(), MAX_FILE_ACTIVITIES, None):
            plant.refuse_activity(sheet.cell(row, 0))
    sheet.find_decimal_mark([column for name, column in columns.items() if name in (*_TIMES, "size")])
    if setup is not None:
        _setup_table.read(plant, setup)
    families = _Families(plant, setup)
    for row in sheet.rows():
        cells = {name: sheet.filled_cell(row, column) for name, column in columns.items()}
        activity = plant.new_activity(cells["name"].text, cells["name"])
        activity.family = families.of(cells.get("family"))
        _read_numbers(plant, sheet, activity, cells)
        if flag := cells.get("optional"):
            if flag.text.casefold() not in _FLAGS:
                raise InputError(f"{flag}: expected yes or no, found {show(flag.text)}")
            activity.optional = _FLAGS[flag.text.casefold()]
    if not plant.activities:
        raise InputError(f"{sheet.cell(sheet.header, 0)}: there are no activities below the header")
    return plant.build()


def _split_heading(text: str) -> tuple[str, str | None]:
    match = _HEADING.fullmatch(folded(text[:100]))
    return (match[1], match[2]) if match else (text, None)


def _rate(rows: list[Row]) -> int:
    return len({_split_heading(cell)[0] for cell in rows[0].cells[:1000]}.intersection(_COLUMNS))


def _find_columns(sheet: Sheet, *, batching: bool, with_setups: bool) -> dict[str, int]:
    columns: dict[str, int] = {}
    others: list[Cell] = []
    units: set[str] = set()
    for column, text in enumerate(sheet.header.cells):
        cell, (name, unit) = sheet.cell(sheet.header, column), _split_heading(text)
        if name not in _COLUMNS:
            others += [cell] if text and len(others) < 1000 else []
        elif columns.setdefault(name, column) != column:
            raise InputError(f"{cell}: duplicate column {show(name)}")
        elif name in _TIMES and unit:
            units.add(unit)
            if len(units) > 1:
                raise InputError(f"{cell}: the times are in different units ({' and '.join(sorted(units))}); use one")
    # A column may be left out, but not where it could be hiding under another heading.
    needed = {"name", "duration", *(["family"] * with_setups), *(["release", "deadline"] * bool(others))}
    for name in (name for name in _COLUMNS if name not in columns):
        close = [cell for cell in others if difflib.get_close_matches(name, [folded(cell.text[:100])], cutoff=0.75)]
        if close:
            raise InputError(f"{close[0]}: unknown column {show(close[0].text)}; did you mean {show(name)}?")
        if name in needed or (name == "family" and batching and others):
            raise InputError(f"{sheet.cell(sheet.header, len(sheet.header.cells))}: the column {show(name)} is missing")
    return columns


def _read_numbers(plant: Plant, sheet: Sheet, activity: Activity, cells: dict[str, Cell]) -> None:
    if not cells["duration"].text:
        raise InputError(f"{cells['duration']}: the duration is missing")
    plant.set_duration(activity, sheet.numeral(cells["duration"]), cells["duration"])
    if plant.capacity is not None:
        size = cells.get("size", cells["name"]._replace(text=""))
        plant.set_size(activity, sheet.numeral(size) or "1", size)
    if (release := cells.get("release")) and release.text:
        activity.release = plant.times.read(sheet.numeral(release), release, "the release", signed=True)
    if (deadline := cells.get("deadline")) and deadline.text.casefold() not in _NO_DEADLINE:
        activity.deadline = plant.times.read(sheet.numeral(deadline), deadline, "the deadline", signed=True)


class _Families:
    """The families are those of the setup table or, without one, whatever the jobs name."""

    def __init__(self, plant: Plant, setup: Source | None) -> None:
        self.plant = plant
        self.setup = setup
        self.known = _setup_table.Names(plant.families)
        self.spelling: dict[str, str] = {}

    def of(self, cell: Cell | None) -> str:
        name = SOLE_FAMILY if cell is None else cell.text
        if not name and (self.setup or self.plant.capacity):
            raise InputError(f"{cell}: the family is missing")
        if self.setup is not None:
            found = self.known.find(name)
            if found is None:
                hint = suggestion(name, self.plant.families)
                raise InputError(f"{cell}: unknown family {show(name)}, which {self.setup.name} has no row for{hint}")
            return found
        first = self.spelling.setdefault(folded(name), name)
        if first != name and self.plant.capacity:
            raise InputError(f"{cell}: family {show(name)} is also written {show(first)}; spell it one way")
        self.plant.families.setdefault(name or SOLE_FAMILY, None)
        return name or SOLE_FAMILY
