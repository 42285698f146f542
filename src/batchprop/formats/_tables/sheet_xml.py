"""Looks at a sheet before the library reads it.

The library gives an error or an unsaved formula as an empty cell, shows no formats, and aborts the process if the
corners of a sheet are far apart.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from batchprop._model.vocabulary import InputError

MAX_SHEET_CELLS = 20_000_000

_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["'](\w*)["']""")
_UNUSUAL_CELL = re.compile(rb'<c(?! r="[A-Z]{1,3}[1-9]\d{0,6}"(?: s="\d+")?(?: t="\w+")?(?: [cv]m="\d+")* ?/?>)[\s/>]')
_CELL_TAG = re.compile(rb'<c r="(\w+)"[^>]*?( t="str")?>')
_FILLED = rb'"[^>]*+(?<!/)>(?!</c>)'
# A formula that gives empty text is saved as text.
_UNSAVED = re.compile(rb"<f\b[^>]*+>(?:(?<=/>)|[^<]*+</f>)\s*+(?:(</c>)|<v\s*/>|<v></v>)")


class Area(NamedTuple):
    """The left edge of merged cells. Counted from 0, with both ends."""

    top: int
    left: int
    bottom: int


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column >= 26 else b"") + bytes([65 + column % 26])


def prepared(xml: bytes, name: str) -> bytes:
    """Safe to read, with each cell in the usual spelling, and with errors as their text."""
    if b"\0" in xml:
        raise InputError(f"{name}: the workbook is damaged, or its sheet is not in UTF-8")
    if (b":c" in xml and re.search(rb":c[\s/>]", xml)) or _UNUSUAL_CELL.search(xml):
        xml = _respelt(xml, name)
    _check_extent(xml, name)
    for formula in _UNSAVED.finditer(xml):
        cell = _cell_around(xml, formula.start())
        if cell and (formula[1] or not cell[2]):
            raise InputError(unsaved(name, cell[1]))
    return xml.replace(b' t="e"', b' t="str"')


def _cell_around(xml: bytes, position: int) -> re.Match[bytes] | None:
    """Its name, and whether it holds text."""
    start = xml.rfind(b"<c ", 0, position)
    return _CELL_TAG.match(xml, start) if start >= 0 else None


def unsaved(name: str, cell: bytes) -> str:
    return (
        f"{name}, cell {cell.decode()}: a formula has no saved value; "
        "open the workbook in a spreadsheet program, let it calculate, and save it"
    )


def placeholder(xml: bytes) -> bytes | None:
    """The first formula, if they all give 0, as they do from a program that cannot calculate them."""
    if (first := re.search(rb"<f[\s>]", xml)) is None or re.search(rb"(?:</f>|<f\b[^>]*+/>)(?!<v>0</v>)", xml):
        return None
    cell = _cell_around(xml, first.start())
    return cell[1] if cell else None


def _respelt(xml: bytes, name: str) -> bytes:
    """A cell need not say where it is, and tags may have a prefix."""
    row, column = 0, -1

    def usual(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = dict(_ATTRIBUTE.findall(tag[2]))
        place = re.fullmatch(rb"([A-Z]{0,3})(\d{1,7})", given.get(b"r", b"").upper())
        if tag[1] == b"row":
            row, column = int(place[2]) if place else row + 1, -1
            return b'<row r="%d"%s%s>' % (row, b' hidden="1"' * (given.get(b"hidden") in (b"1", b"true")), tag[3])
        row, column = (int(place[2]), column_number(place[1])) if place and place[1] else (row, column + 1)
        kept = b"".join(b' %s="%s"' % (key, given[key]) for key in (b"s", b"t") if given.get(key))
        return b'<c r="%s%d"%s%s>' % (_letters(column), row, kept, tag[3])

    xml = re.sub(rb"<(row|c)(?=[\s/>])([^<>]*?)(/?)>", usual, re.sub(rb"(</?)[^\s<>/:]++:", rb"\1", xml))
    if _UNUSUAL_CELL.search(xml) or re.search(rb"<[^\s<>]*:c[\s/>]", xml):
        raise InputError(f"{name}: the workbook is damaged")
    return xml


def _check_extent(xml: bytes, name: str) -> None:
    width = 1 + max(map(column_number, {*re.findall(rb'<c r="([A-Z]{2,3}|[Q-Z])\d+' + _FILLED, xml), b"P"}))
    digits = len(str(MAX_SHEET_CELLS // width))  # shorter row numbers are within the limit
    height = max(map(int, re.findall(rb'<c r="[A-Z]++(\d{%d,})%s' % (digits, _FILLED), xml)), default=0)
    if width * height > MAX_SHEET_CELLS:
        raise InputError(
            f"{name}: the cells reach to row {height} and column {_letters(width - 1).decode()}, past the limit of "
            f"{MAX_SHEET_CELLS} cells; clear any that stand far from the table"
        )


def merged_areas(xml: bytes) -> Iterator[Area]:
    for match in re.finditer(rb"""<mergeCell ref=["']([A-Z]{1,3})([1-9]\d{0,6}):[A-Z]{1,3}(\d{1,7})["']""", xml):
        yield Area(int(match[2]) - 1, column_number(match[1]), int(match[3]) - 1)


def hidden_rows(xml: bytes) -> set[int]:
    found = re.findall(rb'<row r="(\d{1,7})"[^>]*? hidden="(?:1|true)"', xml) if b' hidden="' in xml else ()
    return set(map(int, found))


def styled_cells(xml: bytes, styles: list[int], value: bytes) -> Iterator[tuple[int, int, int]]:
    """The row, column and style of the numbers with one of these styles, whose digits match `value`."""
    pattern = rb'<c r="([A-Z]++)(\d++)" s="(%s)"(?: t="n")?>(?:<f[^>]*+>(?:[^<]*+</f>)?)?<v>%s</v>'
    for match in re.finditer(pattern % (b"|".join(b"%d" % style for style in styles), value), xml) if styles else ():
        yield int(match[2]) - 1, column_number(match[1]), int(match[3])
