"""The number in a cell, exactly: with either decimal mark, thousands separators, and a spreadsheet's rounding."""

import re

from batchprop._model.inputs import MAX_TIME, show
from batchprop._model.units import MAX_DECIMALS
from batchprop.formats._numbers import DECIMAL, LONGEST
from batchprop.formats._tables.table import BadCell, Cell, Table, text_of

_DAY = 86_400
# To one. A number with up to 9 decimals is a whole number of grains, and so is a second in minutes, hours or days.
GRAINS: int = _DAY * 10**MAX_DECIMALS

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_FRACTION = re.compile(r"[+-]?(?:\d*|\d{1,3}(?:([., '])\d{3})+)(?!\1)([.,])\d+(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_PLAIN_SIGNS = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")
_WITH_WORD = re.compile(r"([-+\u2212.,\d][.,'\u2019\d\s]*?)\s*([^\W\d_]+|[%$\u20ac\u00a3])\.?")
_SHIFTS: list[int] = [GRAINS // 10**decimals for decimals in range(MAX_DECIMALS + 1)]


def split_word(text: str) -> tuple[str, str | None]:
    """ "12 kg" as its number and its word."""
    match = _WITH_WORD.fullmatch(text) if len(text) <= LONGEST else None
    return (match[1], match[2].casefold()) if match else (text, None)


class Numerals:
    """Those of one table, since any of them may show which decimal mark the others have."""

    def __init__(self, table: Table) -> None:
        self.table = table

    @property
    def shown_mark(self) -> str | None:
        if self.table.shown_mark is None:
            self.table.shown_mark = self._first_mark()
        return self.table.shown_mark or None

    def _first_mark(self) -> str:
        for row in zip(*self.table.numeric, strict=False):
            for text in (split_word(cell)[0] for cell in row if isinstance(cell, str) and not cell.isdigit()):
                if (match := _WITH_FRACTION.fullmatch(text[:LONGEST])) and not _AMBIGUOUS.fullmatch(text):
                    return match[2]
        return ""

    @property
    def mark(self) -> str | None:
        return self.shown_mark or self.table.usual_mark

    def grains(self, cell: Cell, what: str) -> int:
        text = cell if type(cell) is str else text_of(cell)
        if len(text) < 19 and text.isascii():
            if text.isdigit():
                return int(text) * GRAINS
            whole, _, fraction = text.partition(".")
            if whole.isdigit() and fraction.isdigit() and len(fraction) in (1, 2):
                return int(whole + fraction) * _SHIFTS[len(fraction)]
        return exact(self._plain(text) if type(cell) is str and len(text) <= LONGEST else text, what)

    def _plain(self, text: str) -> str:
        """With a decimal point and no grouping. Other text comes back as it is."""
        text = text.translate(_PLAIN_SIGNS)
        if match := _AMBIGUOUS.fullmatch(text):
            if match[1] == self.mark:
                return text.replace(",", ".")
            if self.shown_mark is None:
                raise BadCell(
                    f"{text} could have three decimals or a thousands separator; "
                    f"write {text.replace(match[1], '')} or {text}0"
                )
        if match := _GROUPED.fullmatch(text):
            text = text.replace(match[1], "")
        return text.replace(",", ".") if re.fullmatch(r"[+-]?\d*,\d+([eE][+-]?\d+)?", text) else text


def exact(text: str, what: str) -> int:
    """In grains. With too many decimals, it is the fraction that they were rounded from, if there is a plain one."""
    if (match := DECIMAL.fullmatch(text) if len(text) <= LONGEST else None) is None:
        raise BadCell(f"{what} is {show(text)}, not a number")
    sign, whole, fraction, exponent = match.groups("")
    decimals = len(fraction) - int(exponent or 0)
    digits, scale = int(sign + whole + fraction) * 10 ** max(-decimals, 0), 10 ** max(decimals, 0)
    if abs(digits) > MAX_TIME * scale:
        raise BadCell(f"{what} is {text}, beyond the limit of 2**61")
    noise = abs(digits) // 10**14  # of a float's arithmetic, in units of the last digit
    for grid, slack in ((_DAY, max(noise, 1) * (decimals > MAX_DECIMALS)), (10**MAX_DECIMALS, noise)):
        steps: int = (2 * digits * grid + scale) // (2 * scale)
        error = abs(digits * grid - steps * scale)
        if error == 0 or (error < slack * grid and digits * 10**MAX_DECIMALS % scale):
            return steps * int(GRAINS // grid)
    raise BadCell(f"{what} is {text}, with more than the limit of {MAX_DECIMALS} decimals; round it")
