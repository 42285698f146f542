"""Sizes, costs and weights: numbers that are no times, and the decimals that make them whole."""

import math
import re
from collections.abc import Iterable, Sequence

from batchprop._model.inputs import MAX_TIME, show
from batchprop._model.units import MAX_DECIMALS
from batchprop.formats._tables.numerals import GRAINS, Numerals, exact, split_word
from batchprop.formats._tables.table import BadCell, Cell, Column, text_of

_GRAMS = {"g": 1, "kg": 1000, "kgs": 1000, "t": 10**6, "tonne": 10**6, "tonnes": 10**6}


def decimals_for(step: int, one: int) -> int | None:
    """The least that state each multiple of step / one."""
    return next((decimals for decimals in range(MAX_DECIMALS + 1) if step * 10**decimals % one == 0), None)


class Ticks:
    """Collects exact values in a fine unit. Once all are in, it gives them in the coarsest that keeps them whole."""

    def __init__(self) -> None:
        self.step = 0  # divides all
        self.tick = 1
        self._largest: tuple[int, Column | None, int] = (0, None, 0)

    def divide(self, values: Iterable[int]) -> None:
        self.step = math.gcd(self.step, *values)

    def collect(self, column: Column, values: Sequence[int | None]) -> None:
        if given := [value for value in values if value]:
            self.divide(given)
            if abs(extreme := max(max(given), min(given), key=abs)) > self._largest[0]:
                self._largest = abs(extreme), column, values.index(extreme)

    def settle(self, tick: int) -> None:
        self.tick, (largest, column, row) = tick, self._largest
        if column is not None and largest > MAX_TIME * tick:
            column.fail(row, "the number is beyond the limit of 2**61 of the finest steps in the tables")

    def of(self, values: Iterable[int | None], missing: int = 0) -> list[int]:
        tick = self.tick
        return [missing if value is None else value // tick for value in values]


class Amounts(Ticks):
    """Of one dimension. They may name a unit: always the same, or masses that convert exactly to the first."""

    def __init__(self) -> None:
        super().__init__()
        self.unit: str | None = None

    def read(self, column: Column, what: str, *, empty: int | None, positive: bool = False) -> list[int | None]:
        """In grains."""
        numerals = Numerals(column.table)

        def grains(cell: Cell) -> int | None:
            if cell == "":
                return empty
            cell, unit = split_word(cell) if isinstance(cell, str) else (cell, None)
            value = numerals.grains(cell, what)
            if unit := unit or column.unit:
                value = self._converted(value, unit)
                column.read_as[f"in {unit}"] = None
            if value < 0 or (positive and value == 0):
                raise BadCell(
                    f"{what} is {text_of(cell)}, but {'must be positive' if positive else 'cannot be negative'}"
                )
            if decimals_for(value, GRAINS) is None:
                raise BadCell(
                    f"{what} is {text_of(cell)}, with more than the limit of {MAX_DECIMALS} decimals; round it"
                )
            return value

        self.collect(column, values := column.map(grains))
        return values

    def accepts(self, unit: str | None) -> bool:
        return not (unit and self.unit) or _same(unit, self.unit) or {unit, self.unit} <= _GRAMS.keys()

    def _converted(self, value: int, unit: str) -> int:
        self.unit = self.unit or unit
        if not self.accepts(unit):
            raise BadCell(f"this is in {show(unit)}, but others are in {show(self.unit)}; use one unit")
        return value if _same(unit, self.unit) else value * _GRAMS[unit] // _GRAMS[self.unit]

    def decimals(self) -> int:
        """Once all are read."""
        decimals = decimals_for(self.step, GRAINS) or 0
        self.settle(GRAINS // 10**decimals)
        return decimals


def _same(unit: str, other: str) -> bool:
    return unit.rstrip("s") == other.rstrip("s")


def count_in(cell: Cell, what: str) -> int | None:
    """None if the cell is empty."""
    if cell == "":
        return None
    count, rest = divmod(exact(re.sub(r",(\d\d?)$", r".\1", text_of(cell)), what), GRAINS)
    if rest or not 0 < count <= 10**9:
        raise BadCell(f"{what} is {text_of(cell)}, not a whole number from 1 to 10**9")
    return count
