"""Exact decimal numbers, and the common unit that makes them whole."""

import re
from typing import NamedTuple

from batchprop._model.inputs import MAX_TIME, show
from batchprop._model.labels import Labels
from batchprop._model.units import MAX_DECIMALS, in_units
from batchprop._model.vocabulary import InputError

DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,4}))?", re.ASCII)
LONGEST = 100  # characters


class Number(NamedTuple):
    """digits / 10**decimals, with no more decimals than it needs."""

    digits: int
    decimals: int

    def __str__(self) -> str:
        return in_units(self.digits, 10**self.decimals)


ZERO, ONE = Number(0, 0), Number(1, 0)


class Scale:
    """Reads the numbers of one dimension. Once all are read, `ticks` makes each whole.

    A place is anything whose `str` says where a number stands.
    """

    def __init__(self) -> None:
        self.decimals = 0
        self._largest = 0  # in the finest unit there is
        self._largest_at: object = None

    def read(self, text: str, place: object, what: str, *, signed: bool = False) -> Number:
        if len(text) < 19 and text.isascii() and text.isdigit():
            number = Number(int(text), 0)
        else:
            number = _parse(text, place, what)
            if number.digits < 0 and not signed:
                raise InputError(f"{place}: {what} is {text}, but cannot be negative")
            self.decimals = max(self.decimals, number.decimals)
        magnitude = abs(number.digits) * 10 ** (MAX_DECIMALS - number.decimals)
        if magnitude > self._largest:
            self._largest, self._largest_at = magnitude, place
        return number

    def read_break(self, start: str, end: str, place: object) -> tuple[Number, Number]:
        times = self.read(start, place, "the start", signed=True), self.read(end, place, "the end", signed=True)
        if self.ticks(times[1]) < self.ticks(times[0]):
            raise InputError(f"{place}: the break ends at {end}, before it starts at {start}")
        return times

    def check_range(self) -> None:
        if self._largest > MAX_TIME * 10 ** (MAX_DECIMALS - self.decimals):
            unit = f" steps of 1e-{self.decimals}, the finest in the file" if self.decimals else ""
            raise InputError(f"{self._largest_at}: the number is beyond the limit of 2**61{unit}")

    def ticks(self, number: Number) -> int:
        return number.digits * int(10 ** (self.decimals - number.decimals))


class Scales(NamedTuple):
    """In the order of `SCALES`."""

    times: Scale
    sizes: Scale
    costs: Scale
    weights: Scale

    @classmethod
    def new(cls) -> "Scales":
        return cls(Scale(), Scale(), Scale(), Scale())

    def labels(self) -> Labels:
        """Once all is read."""
        for scale in self:
            scale.check_range()
        return Labels(None, None, self.times.decimals, self.sizes.decimals, self.costs.decimals, self.weights.decimals)


def _parse(text: str, place: object, what: str) -> Number:
    match = DECIMAL.fullmatch(text) if len(text) <= LONGEST else None
    if match is None:
        looks_like_date = re.search(r"\d[-/:.]\d+[-/:.]\d|\d:\d\d", text[:LONGEST])
        hint = "; write dates and times as numbers, such as minutes from the start" if looks_like_date else ""
        raise InputError(f"{place}: {what} is {show(text)}, not a number{hint}")
    sign, whole, fraction, exponent = match.groups("")
    digits, decimals = int(sign + whole + fraction), len(fraction) - int(exponent or 0)
    while decimals > 0 and digits % 10 == 0:
        digits, decimals = digits // 10, decimals - 1
    if decimals > MAX_DECIMALS:
        raise InputError(f"{place}: {what} is {text}, with more than the limit of {MAX_DECIMALS} decimals; round it")
    number = Number(digits * 10 ** max(-decimals, 0), max(decimals, 0))
    if abs(number.digits) > MAX_TIME * 10**number.decimals:
        raise InputError(f"{place}: {what} is {text}, beyond the limit of 2**61")
    return number
