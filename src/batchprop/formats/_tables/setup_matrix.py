"""Setups as a matrix, from the family of each row to that of each column, unless its corner says otherwise."""

import re

from batchprop._model.inputs import MAX_FAMILIES, show
from batchprop.formats._plant import TOO_MANY_FAMILIES
from batchprop.formats._tables.durations import unit_named
from batchprop.formats._tables.headings import split_heading
from batchprop.formats._tables.names import Names
from batchprop.formats._tables.setups import INITIAL, Matrix, Setups, setup_times
from batchprop.formats._tables.table import Column, Table, folded
from batchprop.formats._tables.timeline import Timeline

_NO_SETUP = {"", "-", "\u2013", "\u2014"}  # on the diagonal
_SIDE = re.compile(r"(?<![a-z])(?:(from|previous|prev|von)|(to|next|nach))(?![a-z])")


def rate(rows: list[list[str]]) -> int:
    """The header names the rows below it. The first row that does wins, since families may be named by numbers."""
    labels = {folded(next(filter(None, row), "")[:100]) for row in rows[1:]}
    corner, *headings = rows[0][:1000] or [""]
    return (
        len(rows)
        if not re.fullmatch(r"[\d.,]+", corner) and labels & {it for text in headings for it in _names(text)}
        else 0
    )


def _names(heading: str) -> tuple[str, str]:
    return folded(heading[:100]), folded(_without_unit(heading[:100])[0])


def _without_unit(heading: str) -> tuple[str, str | None]:
    match = re.fullmatch(r"(.+?) ?[(\[]([a-z]+)[)\]]", heading)
    return (match[1], match[2]) if match and unit_named(match[2]) else (heading, None)


class SetupMatrix:
    def __init__(self, table: Table) -> None:
        self.table = table
        edge = min((next(i for i, cell in enumerate(row) if cell != "") for row in table.rows), default=0)
        self.labels, corner = table.column(edge), " ".join(table.headings[: edge + 1])
        self.turned = _has_earlier_along_the_top(corner)
        self.rows = self._row_names()
        unit = split_heading(corner).unit
        unit = (
            unit if unit_named(unit or "") else _unit_in([corner, *table.title, table.name.rpartition(", sheet ")[2]])
        )
        known = Names(self.rows, "family")
        self.columns: dict[str, Column] = {}  # the others are notes
        for index, heading in list(enumerate(table.headings))[edge + 1 :]:
            text, own_unit = (heading, None) if known.find(heading) else _without_unit(heading)
            if name := known.find(text) or (text if self.turned and folded(text) in INITIAL else None):
                column = table.column(index)
                column.unit = own_unit or unit
                if self.columns.setdefault(name, column) is not column:
                    column.fail(None, f"duplicate column for family {show(name)}")
                table.check_reach(index)
        for row, name in enumerate(self.rows):
            if name not in self.columns and folded(name) not in INITIAL:
                self.labels.fail(row, f"family {show(name)} has a row but no column, so the matrix is ragged")
            if name in self.columns and self.columns[name].cells[row] in _NO_SETUP:
                self.columns[name].cells[row] = "0"
        table.numeric += [column.cells for column in self.columns.values()]

    def _row_names(self) -> list[str]:
        names: dict[str, int] = {}
        for row, name in enumerate(self.labels.texts()):
            if not name:
                self.labels.fail(row, "the row has no family name")
            if names.setdefault(name, row) != row:
                self.labels.fail(row, f"duplicate row for family {show(name)}")
            if row > MAX_FAMILIES:  # one row may hold the initial setups
                self.labels.fail(row, TOO_MANY_FAMILIES)
        return list(names)

    def read(self, times: Timeline) -> Setups:
        families = [name for name in self.rows if name in self.columns]
        matrix: Matrix = {}
        known, row_of = set(families), {name: row for row, name in enumerate(self.rows)}
        for top, column in self.columns.items():
            for left, length in zip(self.rows, setup_times(column, times, [row_of.get(top, -1)]), strict=True):
                earlier, later = (top, left) if self.turned and left in known else (left, top)
                matrix.setdefault(earlier if earlier in known else None, {})[later] = length
        units = dict.fromkeys(way for column in self.columns.values() for way in column.read_as if way)
        remark = "setups from each column to each row" if self.turned else "setups from each row to each column"
        return Setups(self.table.name, families, {None: matrix}, remark=", ".join([remark, *units]))


def _has_earlier_along_the_top(corner: str) -> bool:
    """The first word is for the rows, unless an arrow points from it along the top."""
    sides = list(_SIDE.finditer(corner[:200].casefold()))
    if len(sides) != 2 or bool(sides[0][1]) == bool(sides[1][1]):
        return False
    arrows = "".join(re.findall("[\u2192\u2193]", corner))
    return bool(sides[0][2]) != (arrows == "\u2192\u2193")


def _unit_in(texts: list[str]) -> str | None:
    """As in "Changeovers (h)" and "Setup times in minutes"."""
    words = (
        it for text in texts for it in re.findall(r"[(\[](?:in )?([a-z]+|\w{3,})[)\]]|\bin (\w{3,}|h)\b", text[:200])
    )
    return next(filter(None, (unit_named(one or other) for one, other in words)), None)
