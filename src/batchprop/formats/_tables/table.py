"""A table as headings and cells, whatever it was stored in."""

import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple, NoReturn, Protocol, Self, TypeAlias, TypeVar, cast

from batchprop._model.inputs import show
from batchprop._model.units import written
from batchprop._model.vocabulary import InputError
from batchprop.formats._plant import MAX_FILE_ACTIVITIES

HEADER_ROWS = 50  # how far down the header may be
MAX_ROWS = MAX_FILE_ACTIVITIES
MAX_CELLS = 2**26
BLANK = " \t\n\u00a0\u2007\u202f\u200b\u3000\ufeff"

Cell: TypeAlias = str | int | float | date | time | timedelta  # "" if it is empty
Rate: TypeAlias = Callable[[list[list[str]]], int]  # how much the first of some rows looks like the header
_Value = TypeVar("_Value")


class BadCell(Exception):
    """What is wrong with a cell. Its column adds where it stands."""


class Wanted(NamedTuple):
    """A kind of table."""

    rate: Rate
    header: str  # in words
    rows: str


class Grid(Protocol):
    """Cells among which the header is still to be found."""

    @property
    def name(self) -> str: ...

    def table(self, wanted: Wanted) -> "Table": ...


def cleaned(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFC", text)).strip(BLANK)


def folded(text: str) -> str:
    """A name without what people vary: case, spaces and the like."""
    return re.sub(r"[\s_-]+", "", text.casefold())


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else repr(cell)
    return written(cell) if isinstance(cell, datetime | timedelta) else str(cell)


def holds_data(row: Sequence[Cell]) -> bool:
    """It is neither empty nor a comment."""
    filled = len(row) - row.count("")
    return filled > 1 or (filled == 1 and not (isinstance(row[0], str) and row[0].startswith("#")))


def find_header(top: list[list[str]], wanted: Wanted) -> tuple[int, int]:
    """The best rating among these rows, and the first row that has it."""
    return max(((wanted.rate(top[i:]), i) for i in range(len(top))), key=itemgetter(0), default=(0, 0))


def no_header(name: str, wanted: Wanted) -> NoReturn:
    raise InputError(f"{name}, row 1, column 1: found no header row; expected {wanted.header}")


@dataclass
class Table:
    name: str
    title: list[str]  # the cells above the header
    headings: list[str]
    rows: Sequence[Sequence[Cell]]  # those of a CSV file may end early
    header_number: object
    numbers: Sequence[object]  # of the rows, as the user sees them
    usual_mark: str | None = None  # the decimal mark that its separator suggests
    all_text: bool = False
    numeric: list[list[Cell]] = field(default_factory=list)  # the columns that can show which it is
    shown_mark: str | None = None  # what they show, once that was needed
    stamped: Container[int] = ()  # the columns in which a date and its midnight are the same value
    zone: str | None = None

    def check_size(self, wanted: Wanted) -> None:
        if len(self.rows) > MAX_ROWS:
            raise InputError(f"{self.place(MAX_ROWS, 0)}: more than the limit of {MAX_ROWS} {wanted.rows}")
        if len(self.rows) * len(self.headings) > MAX_CELLS:
            raise InputError(f"{self.name}: the table has more than the limit of {MAX_CELLS} cells")

    def place(self, row: int | None, column: int) -> str:
        """The row None is the header."""
        if row is None:
            return f"{self.name}, row {self.header_number}, column {column + 1}"
        heading = self.headings[column] if column < len(self.headings) else ""
        place = f"{self.name}, row {self.numbers[row]}, column {column + 1}"
        return f"{place} ({show(heading)[1:-1]})" if heading else place

    @cached_property
    def shortest_row(self) -> int:
        return min(map(len, self.rows), default=len(self.headings))

    def column(self, index: int) -> "Column":
        if index < self.shortest_row:
            return Column(self, index, list(map(itemgetter(index), self.rows)), self.numbers)
        return Column(self, index, [row[index] if index < len(row) else "" for row in self.rows], self.numbers)

    def check_reach(self, index: int) -> None:
        """A row that ends early may have lost a cell before its end."""
        if index >= self.shortest_row:
            row = next(i for i, cells in enumerate(self.rows) if index >= len(cells))
            raise InputError(f"{self.place(row, index)}: the row ends before this column, so the table is ragged")


class Per(NamedTuple):
    """What a time or a size is for, where that is not the whole job."""

    amount: int = 1
    unit: str | None = None  # of that amount, unless it counts pieces
    is_rate: bool = False  # it is the other way round: an amount for each unit of time


@dataclass(eq=False)
class Column:
    table: Table
    index: int
    cells: list[Cell]
    numbers: Sequence[object]
    role: str = ""  # what it was taken for
    unit: str | None = None  # in its heading
    usual_unit: str | None = None  # in the column of units beside it
    remedy: str = ""  # ends each message about a cell
    read_as: dict[str, None] = field(default_factory=dict)  # for the report, and shared with its parts
    per: Per | None = None
    sources: list[int] | None = None  # by row, where its cells are gathered from several columns

    @property
    def heading(self) -> str:
        return self.table.headings[self.index]

    @property
    def first(self) -> Cell:
        """That is not empty, if there is one."""
        return next((cell for cell in self.cells if cell != ""), "")

    def lines(self) -> str:
        """Its cells that are text, for one search through all."""
        texts = self.texts() if self.table.all_text else [cell for cell in self.cells if type(cell) is str]
        return "\n" + "\n".join(texts) + "\n"

    @cached_property
    def distinct(self) -> list[Cell]:
        """Its values in order, without the empty one."""
        return [cell for cell in dict.fromkeys(self.cells) if cell != ""]

    def place(self, row: int | None) -> str:
        table = copy(self.table)
        table.numbers = self.numbers
        return table.place(row, self.index if row is None or self.sources is None else self.sources[row])

    def fail(self, row: int | None, message: str) -> NoReturn:
        raise InputError(f"{self.place(row)}: {message}{'' if row is None else self.remedy}") from None

    def map(self, read: Callable[[Cell], _Value]) -> list[_Value]:
        """Reads each value once, however often it stands in the column."""
        values = {}
        try:
            for cell in dict.fromkeys(self.cells):
                values[cell] = read(cell)
        except BadCell as error:
            self.fail(self.cells.index(cell), str(error))
        return list(map(values.__getitem__, self.cells))

    def texts(self) -> list[str]:
        if self.table.all_text:
            return cast(list[str], self.cells)
        return [cell if type(cell) is str else text_of(cell) for cell in self.cells]

    def replace_cells(self, cells: list[Cell]) -> None:
        self.cells = cells
        vars(self).pop("distinct", None)

    def keep(self, rows: Sequence[int], numbers: Sequence[object] | None = None) -> None:
        """These rows, which may repeat. The caller may have their `numbers` already."""
        self.replace_cells(picked(self.cells, rows))
        self.numbers = picked(self.numbers, rows) if numbers is None else numbers
        self.sources = self.sources and picked(self.sources, rows)

    def only(self, rows: Iterable[int]) -> Self:
        part = copy(self)
        part.keep(list(rows))
        return part

    def holding(self, cells: list[Cell]) -> Self:
        """Other cells in the same places."""
        twin = copy(self)
        twin.replace_cells(cells)
        return twin


def picked(values: Sequence[_Value], rows: Iterable[int]) -> list[_Value]:
    return list(map(values.__getitem__, rows))


def lone_cell(name: str, cell: Cell) -> Column:
    """The value of an option, to be read like those of a table."""
    return Table(name, [], [""], [[cell]], 1, [1], ".").column(0)


@dataclass
class Rows:
    """A grid of typed cells, from a sheet or a DataFrame. All rows are equally long, and hold data."""

    name: str
    rows: Sequence[Sequence[Cell]]
    numbers: Sequence[object]
    stamped: Container[int] = ()
    zone: str | None = None  # that its dates name

    def top(self) -> list[list[str]]:
        return [list(map(text_of, row)) for row in self.rows[:HEADER_ROWS]]

    def table(self, wanted: Wanted) -> Table:
        rating, i = find_header(top := self.top(), wanted)
        if not rating:
            no_header(self.name, wanted)
        title = [cell for row in top[:i] for cell in row if cell]
        table = Table(self.name, title, top[i], self.rows[i + 1 :], self.numbers[i], self.numbers[i + 1 :])
        table.stamped, table.zone = self.stamped, self.zone
        table.check_size(wanted)
        return table
