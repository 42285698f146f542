"""A table as spreadsheets save it: any of the usual separators, a title above it, and either decimal mark."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._text import Source

MAX_LINE_LENGTH = 1_000_000
HEADER_ROWS = 50  # how far down the header may be

_SEPARATORS = ",;\t|"
_BLANK = " \t\n\u00a0\u2007\u202f\u200b\u3000\ufeff"
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_FRACTION = re.compile(r"[+-]?(?:\d*|\d{1,3}(?:([., '])\d{3})+)(?!\1)([.,])\d+(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_PLAIN_SIGNS = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")


class Row(NamedTuple):
    number: int
    cells: list[str]


class Cell(NamedTuple):
    """Its `str` is its place."""

    file: str
    row: int
    column: int
    heading: str
    text: str

    def __str__(self) -> str:
        heading = f" ({show(self.heading)[1:-1]})" if self.heading else ""
        return f"{self.file}, row {self.row}, column {self.column + 1}{heading}"


def folded(text: str) -> str:
    """A heading without what people vary: case, spaces and the like."""
    return re.sub(r"[\s_-]+", "", text.casefold())


class Sheet:
    """`rate` says how much the first of some rows looks like the header. The best row and separator win."""

    def __init__(self, source: Source, rate: Callable[[list[Row]], int], wanted: str) -> None:
        self.source = source._replace(text=unicodedata.normalize("NFC", source.text))
        if re.search(rf"(?m)^[^\n]{{{MAX_LINE_LENGTH}}}", source.text):
            raise InputError(f"{source.name}: a line is longer than the limit of {MAX_LINE_LENGTH} characters")
        best = 0
        for separator in _SEPARATORS:
            top = list(islice(self._rows(separator, strict=False), HEADER_ROWS))
            for i, row in enumerate(top):
                if (rating := rate(top[i:])) > best:
                    best, self.separator, self.header = rating, separator, row
        if not best:
            raise InputError(f"{source.name}, row 1, column 1: found no header row; expected {wanted}")
        self.decimal_mark = {",": ".", ";": ","}.get(self.separator, ".")
        self._mark_is_sure = False

    def _rows(self, separator: str, *, strict: bool) -> Iterator[Row]:
        reader = csv.reader(self.source.lines(), delimiter=separator, skipinitialspace=True, strict=strict)
        number = 1
        try:
            for cells in reader:
                cells = [cell.strip(_BLANK) for cell in cells]
                if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
                    yield Row(number, cells)
                number = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise InputError(f"{self.source.name}, row {number}: check the quotation marks ({error})") from None

    def rows(self) -> Iterator[Row]:
        """The rows below the header that are not empty."""
        for row in self._rows(self.separator, strict=True):
            if row.number > self.header.number:
                for column in range(len(self.header.cells), len(row.cells)):
                    if row.cells[column]:
                        raise InputError(
                            f"{self.cell(row, column)}: {show(row.cells[column])} stands beyond the last heading, "
                            f"so the row is ragged; quote any cell that holds a {self.separator!r}"
                        )
                yield row

    def cell(self, row: Row, column: int) -> Cell:
        heading = self.header.cells[column] if column < len(self.header.cells) and row is not self.header else ""
        return Cell(self.source.name, row.number, column, heading, row.cells[column] if column < len(row.cells) else "")

    def filled_cell(self, row: Row, column: int) -> Cell:
        if column >= len(row.cells):
            raise InputError(f"{self.cell(row, column)}: the row ends before this column, so the table is ragged")
        return self.cell(row, column)

    def find_decimal_mark(self, columns: list[int]) -> None:
        """Look for a number that shows which mark the file uses, to settle those like 1,250."""
        for row in self.rows():
            for column in columns:
                text = row.cells[column][:100] if column < len(row.cells) else ""
                if not text.isdigit() and (match := _WITH_FRACTION.fullmatch(text)) and not _AMBIGUOUS.fullmatch(text):
                    self.decimal_mark, self._mark_is_sure = match[2], True
                    return

    def numeral(self, cell: Cell) -> str:
        """The cell's number with a decimal point and no grouping. Other text comes back as it is."""
        if cell.text.isdigit() or len(cell.text) > 100:
            return cell.text
        text = cell.text.translate(_PLAIN_SIGNS)
        if match := _AMBIGUOUS.fullmatch(text):
            if match[1] == self.decimal_mark:
                return text.replace(",", ".")
            if not self._mark_is_sure:
                raise InputError(
                    f"{cell}: {text} could have three decimals or a thousands separator; "
                    f"write {text.replace(match[1], '')} or {text}0"
                )
        if match := _GROUPED.fullmatch(text):
            text = text.replace(match[1], "")
        return text.replace(",", ".") if re.fullmatch(r"[+-]?\d*,\d+([eE][+-]?\d+)?", text) else text
