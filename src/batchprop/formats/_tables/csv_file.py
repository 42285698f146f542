"""A table as spreadsheets save it in text: any of the usual separators, and perhaps a title above it."""

import csv
import unicodedata
from collections.abc import Iterator
from itertools import islice

from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.table import (
    BLANK,
    HEADER_ROWS,
    MAX_ROWS,
    Table,
    Wanted,
    find_header,
    holds_data,
    no_header,
)
from batchprop.formats._text import Source

MAX_LINE_LENGTH = 1_000_000
_SEPARATORS = ",;\t|"


class CsvFile:
    def __init__(self, source: Source) -> None:
        if _has_a_long_line(source.text):
            raise InputError(f"{source.name}: a line is longer than the limit of {MAX_LINE_LENGTH} characters")
        self.name, self.source = source.name, source._replace(text=unicodedata.normalize("NFC", source.text))

    def table(self, wanted: Wanted) -> Table:
        """The separator is that of the best header."""
        tops = {it: [cells for _, cells in islice(self._rows(it, strict=False), HEADER_ROWS)] for it in _SEPARATORS}
        headers = {separator: find_header(top, wanted) for separator, top in tops.items()}
        separator = max(headers, key=lambda it: headers[it][0])
        rating, i = headers[separator]
        if not rating:
            no_header(self.name, wanted)
        numbers, rows = zip(*islice(self._rows(separator, strict=True), i, i + MAX_ROWS + 2), strict=True)
        title = [cell for row in tops[separator][:i] for cell in row if cell]
        table = Table(self.name, title, rows[0], rows[1:], numbers[0], numbers[1:], "," if separator == ";" else ".")
        table.all_text = True
        table.check_size(wanted)
        width = len(table.headings)
        for row, cells in enumerate(table.rows) if max(map(len, rows)) > width else ():
            for column in (column for column in range(width, len(cells)) if cells[column]):
                raise InputError(
                    f"{table.place(row, column)}: {show(cells[column])} stands beyond the last heading, "
                    f"so the row is ragged; quote any cell that holds a {separator!r}"
                )
        return table

    def _is_tidy(self, separator: str) -> bool:
        """Whether no cell of one line can have blanks around it. The reader itself skips the spaces before one."""
        traces = {*BLANK} - {" ", "\n", separator} | {'" ', ' "', f" {separator}", " \n"}
        return not (any(trace in self.source.text for trace in traces) or self.source.text.endswith(" "))

    def _rows(self, separator: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
        tidy = strict and self._is_tidy(separator)
        lines = self.source.text.split("\n") if tidy and '"' not in self.source.text else self.source.lines()
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
        number = 1
        try:
            for cells in reader:
                cells = cells if tidy and reader.line_num == number else [cell.strip(BLANK) for cell in cells]
                if (cells and cells[0] > "$") or holds_data(cells):  # the first test is quick, and passes most
                    yield number, cells
                number = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise InputError(f"{self.name}, row {number}: check the quotation marks ({error})") from None


def _has_a_long_line(text: str) -> bool:
    start = 0
    while len(text) - start >= MAX_LINE_LENGTH:
        if (start := text.rfind("\n", start, start + MAX_LINE_LENGTH) + 1) == 0:
            return True
    return False
