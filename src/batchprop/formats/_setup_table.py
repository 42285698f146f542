"""Reads a setup matrix from a table: a row for each earlier family, and a column for each later one."""

import re
from collections.abc import Iterable

from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._numbers import ZERO, Number
from batchprop.formats._plant import Plant
from batchprop.formats._sheet import Cell, Row, Sheet, folded
from batchprop.formats._text import Source

_INITIAL = {"initial", "initialsetup"}
_NO_SETUP = {"", "-", "\u2013", "\u2014", "x", "X"}  # on the diagonal


class Names:
    """Finds a name as it is written or, failing that, whatever its case and spacing."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            self._loose[folded(name)] = None if folded(name) in self._loose else name

    def find(self, name: str) -> str | None:
        return name if name in self._exact else self._loose.get(folded(name))


def _label_column(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell)


def _rate(rows: list[Row]) -> int:
    """The header names the rows below it. The first row that does wins, since families may be named by numbers."""
    labels = {folded(row.cells[_label_column(row)][:100]) for row in rows[1:]}
    corner, *headings = rows[0].cells[:1000]
    return len(rows) if not re.fullmatch(r"[\d.,]+", corner) and labels & {folded(h[:100]) for h in headings} else 0


def read(plant: Plant, source: Source) -> None:
    """Fill in the plant's families, setups and initial setups."""
    sheet = Sheet(source, _rate, "family names along the top and down the left edge")
    edge = min((_label_column(row) for row in sheet.rows()), default=0)
    labels = _row_labels(plant, sheet, edge)
    columns = _columns(sheet, edge, Names(labels))
    sheet.find_decimal_mark(list(columns.values()))
    for row, (name, label) in zip(sheet.rows(), labels.items(), strict=True):
        if name not in columns and folded(name) not in _INITIAL:
            raise InputError(f"{label}: family {show(name)} has a row but no column, so the matrix is ragged")
        setups = {
            later: _setup(plant, sheet, sheet.filled_cell(row, column), diagonal=later == name)
            for later, column in columns.items()
        }
        if name in columns:
            plant.families[name], plant.setup[name] = None, setups
        else:
            plant.initial_setup = setups


def _row_labels(plant: Plant, sheet: Sheet, edge: int) -> dict[str, Cell]:
    labels: dict[str, Cell] = {}
    for row in sheet.rows():
        label = sheet.cell(row, edge)
        if not label.text:
            raise InputError(f"{label}: the row has no family name")
        if labels.setdefault(label.text, label) is not label:
            raise InputError(f"{label}: duplicate row for family {show(label.text)}")
        plant.check_family_count(len(labels) - 1, label)  # one row may hold the initial setups
    return labels


def _columns(sheet: Sheet, edge: int, labels: Names) -> dict[str, int]:
    """The column of each family. Other columns are notes."""
    columns: dict[str, int] = {}
    for column in range(edge + 1, len(sheet.header.cells)):
        name = labels.find(sheet.header.cells[column])
        if name is not None and columns.setdefault(name, column) != column:
            raise InputError(f"{sheet.cell(sheet.header, column)}: duplicate column for family {show(name)}")
    return columns


def _setup(plant: Plant, sheet: Sheet, cell: Cell, *, diagonal: bool) -> Number:
    if diagonal and cell.text in _NO_SETUP:
        return ZERO
    if not cell.text:
        raise InputError(f"{cell}: the setup is missing; write 0 if there is none")
    return plant.times.read(sheet.numeral(cell), cell, "the setup")
