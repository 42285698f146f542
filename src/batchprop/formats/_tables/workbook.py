"""The sheets of an .xlsx file as grids. python-calamine reads the cells, once `sheet_xml` has looked at them."""

import inspect
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from operator import attrgetter, itemgetter
from typing import Any
from xml.etree import ElementTree

from batchprop._model.vocabulary import InputError
from batchprop.formats._extras import from_extra
from batchprop.formats._tables import number_formats, sheet_xml
from batchprop.formats._tables.table import HEADER_ROWS, MAX_ROWS, Cell, Rows, cleaned, holds_data, text_of

MAX_UNPACKED = 256 * 2**20
_MAX_PART = 16 * 2**20  # for those that are parsed here
_BOOK = "xl/workbook.xml"
_RELATIONS = "xl/_rels/workbook.xml.rels"
_STYLES = "xl/styles.xml"
_STRINGS = "xl/sharedstrings.xml"
_SHARED_PARTS = (_BOOK, _RELATIONS, _STYLES, _STRINGS, "_rels/.rels")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_DAY_0 = datetime(1899, 12, 31)  # a length of a day or more, in the format h:mm, reads as a date after this
_DAY_0_IN_1904 = datetime(1904, 1, 1)


def recognises(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_OFFICE))


class Workbook:
    def __init__(self, name: str, data: bytes, warnings: list[str]) -> None:
        self.name, self.warnings = name, warnings
        if data.startswith(_OLD_OFFICE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise InputError(f"{name}: the workbook is protected by a password; save a copy without one")
            raise InputError(f"{name}: this is a workbook in the old .xls format; save it as .xlsx or as CSV")
        with self._damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._archive.infolist()}
            self._check_parts()
            book, targets = self._tree(_BOOK), {it.get("Id"): it.get("Target", "") for it in self._tree(_RELATIONS)}
            self._paths = {}
            for sheet in book.iterfind("{*}sheets/{*}sheet"):
                target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
                if "chartsheets/" not in target:
                    self._paths[sheet.attrib["name"]] = posixpath.normpath(posixpath.join("/xl", target))[1:].lower()
            self.hidden = {it.get("name") for it in book.iter() if it.get("state", "visible") != "visible"}
            self._uncalculated = any(it.get("fullCalcOnLoad") in ("1", "true") for it in book.iterfind("{*}calcPr"))
            self._from_1904 = any(it.get("date1904") in ("1", "true") for it in book.iterfind("{*}workbookPr"))
            self._formats = self._number_formats()
        self._calamine = from_extra("python_calamine", f"{name}: a workbook")
        self._grids: dict[str, Rows] = {}
        self.reads_offsets = False  # a cell has none, but its format may show one, as those of `--out` do

    @property
    def sheets(self) -> list[str]:
        return list(self._paths)

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, MemoryError, SystemExit):
            raise
        except BaseException as error:  # a panic of the library is no Exception
            cause = "" if isinstance(error, KeyError | StopIteration | zlib.error) else f" ({str(error)[:80]!r})"
            raise InputError(
                f"{self.name}: the workbook is damaged{cause}; save it again, or save the sheet as CSV"
            ) from None

    def _check_parts(self) -> None:
        parts = self._archive.infolist()
        if any(part.flag_bits & 1 for part in parts):
            raise InputError(f"{self.name}: the file is protected by a password; save a copy without one")
        if _BOOK not in self._parts:
            raise InputError(f"{self.name}: this archive is no .xlsx workbook; save it as one, or as CSV")
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise InputError(f"{self.name}: the workbook unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB")
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise ValueError("unknown compression")

    def _read(self, path: str) -> bytes:
        with self._archive.open(self._parts[path]) as part:
            return part.read(self._parts[path].file_size + 1)  # and so never more than it declared

    def _tree(self, path: str) -> ElementTree.Element:
        if self._parts[path].file_size > _MAX_PART:
            raise InputError(f"{self.name}: its part {path} is larger than the limit of {_MAX_PART >> 20} MiB")
        if b"<!ENTITY" in (xml := self._read(path)).replace(b"\0", b""):
            raise ValueError("it declares entities")
        return ElementTree.fromstring(xml)

    def _number_formats(self) -> list[str]:
        """By style."""
        if _STYLES not in self._parts:
            return []
        styles = self._tree(_STYLES)
        codes = {it.get("numFmtId"): it.get("formatCode", "") for it in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes.setdefault("22", "m/d/yy h:mm")  # built in, so a workbook need not list it
        return [number_formats.essence(codes.get(it.get("numFmtId"), "")) for it in styles.iterfind("{*}cellXfs/*")]

    def grid(self, sheet: str) -> Rows:
        if sheet not in self._grids:
            with self._damage_reported():
                self._grids[sheet] = self._grid(sheet, f"{self.name}, sheet {sheet}")
        return self._grids[sheet]

    def _grid(self, sheet: str, name: str) -> Rows:
        xml = sheet_xml.prepared(self._read(self._paths[sheet]), name)
        if self._uncalculated and (cell := sheet_xml.placeholder(xml)):
            raise InputError(sheet_xml.unsaved(name, cell))
        rows = self._cells(sheet, xml)
        numbers = [number for number, row in enumerate(rows, 1) if (row[1:2] and "" not in row) or holds_data(row)]
        del numbers[MAX_ROWS + 99 :]  # enough to be refused, wherever the header is
        _fill_merged(xml, rows)
        if hidden := sheet_xml.hidden_rows(xml).intersection(numbers):
            self.warnings.append(f"{name}: hidden rows are read too, from row {min(hidden)} on.")
        return Rows(name, [rows[number - 1] for number in numbers], numbers)

    def _cells(self, sheet: str, xml: bytes) -> list[list[Cell]]:
        """The library gets a workbook with only what was looked at."""
        parts = {path: self._read(path) for path in _SHARED_PARTS if path in self._parts}
        if _STRINGS in parts:  # it reserves that much room
            parts[_STRINGS] = re.sub(rb"""\s(?:uniqueC|c)ount\s*=\s*["'][^"'<>]*["']""", b"", parts[_STRINGS])
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for path, content in (parts | {self._paths[sheet]: xml}).items():
                archive.writestr(self._parts[path].filename, content)
        file.seek(0)
        get_sheet = self._calamine.load_workbook(file).get_sheet_by_name
        # From 0.12 on it warns unless it is told what to do with merged cells, which we fill ourselves.
        flags = dict.fromkeys(inspect.signature(get_sheet).parameters.keys() & {"load_merged_cells"}, False)
        rows = get_sheet(sheet, **flags).to_python(skip_empty_area=False)
        self._show_formats(xml, rows)
        return _tidied([list(map(_length_in_1904, row)) for row in rows] if self._from_1904 else rows)

    def _show_formats(self, xml: bytes, rows: list[list[Cell]]) -> None:
        """Where they say more than the value: 0830, 90 min, or a time of day that is midnight."""
        units = list(map(number_formats.unit_of, self._formats))
        padded = [style for style, code in enumerate(self._formats) if units[style] or re.fullmatch("00+", code)]
        for row, column, style in sheet_xml.styled_cells(xml, padded, rb"[^<]++"):
            if type(cell := rows[row][column]) is float:
                unit = units[style]
                rows[row][column] = f"{cell:.12f} {unit}" if unit else text_of(cell).zfill(len(self._formats[style]))
        timed = [style for style, code in enumerate(self._formats) if re.search("h+:", code, re.I)]
        for row, column, _ in sheet_xml.styled_cells(xml, timed, rb"\d++"):
            if type(cell := rows[row][column]) is date:
                rows[row][column] = datetime.combine(cell, time())
        offsets = dict(enumerate(map(number_formats.offset_of, self._formats))) if self.reads_offsets else {}
        for row, column, style in sheet_xml.styled_cells(xml, [it for it in offsets if offsets[it]], rb"[^<]++"):
            if type(cell := rows[row][column]) is datetime:
                rows[row][column] = cell.replace(tzinfo=offsets[style])


def _length_in_1904(value: Any) -> Any:
    """Where a workbook counts from then, that is the year which a length reads as."""
    if not isinstance(value, date) or value.year > _DAY_0_IN_1904.year:
        return value
    return (value if isinstance(value, datetime) else datetime.combine(value, time())) - _DAY_0_IN_1904


def _tidied(rows: list[list[Any]]) -> list[list[Cell]]:
    """Below the header, most columns need nothing."""
    top, rest = [list(map(_cell, row)) for row in rows[:HEADER_ROWS]], rows[HEADER_ROWS:]
    for index in range(len(rest[0]) if rest else 0):
        if not _is_tidy(column := list(map(itemgetter(index), rest))):
            for row, cell in zip(rest, map(_cell, column), strict=True):
                row[index] = cell
    return top + rest


def _is_tidy(column: list[Any]) -> bool:
    kinds = set(map(type, column))
    if kinds == {str}:
        return "".join(column).isascii() and list(map(str.strip, column)) == column
    if kinds == {datetime}:
        return min(map(attrgetter("year"), column)) > 1900 and not any(map(attrgetter("microsecond"), column))
    return kinds == {float}


def _cell(value: Any) -> Cell:
    if (kind := type(value)) is float:
        return float(value)
    if kind is str:
        return cleaned(value)
    if kind is bool:
        return "true" if value else "false"
    if kind is time:
        value = datetime.combine(_DAY_0, value)
    if isinstance(value, date) and value.year <= 1900:
        value = (value if isinstance(value, datetime) else datetime.combine(value, time())) - _DAY_0
    if isinstance(value, timedelta):  # a spreadsheet counts in days, so the last digits are noise
        return timedelta(seconds=round(value.total_seconds()))
    if kind is datetime and value.microsecond:
        return (value + timedelta(milliseconds=500)).replace(microsecond=0)  # type: ignore[no-any-return]
    return value  # type: ignore[no-any-return]


def _fill_merged(xml: bytes, rows: list[list[Cell]]) -> None:
    """A cell that is merged downwards holds for each of those rows."""
    budget = sheet_xml.MAX_SHEET_CELLS
    for area in sheet_xml.merged_areas(xml):
        below = rows[area.top + 1 : area.bottom + 1]
        if (budget := budget - len(below)) < 0:
            raise ValueError("merged cells overlap")
        for row in below if below and area.left < len(below[0]) else ():
            row[area.left] = rows[area.top][area.left]
