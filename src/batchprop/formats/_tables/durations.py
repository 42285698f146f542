"""Lengths of time that say their own unit, such as 90 min, 1 h 30 min and 1:30. They come out in grains of a second."""

import re
from datetime import time, timedelta

from batchprop._model.units import SECONDS
from batchprop.formats._numbers import LONGEST
from batchprop.formats._tables.numerals import GRAINS, Numerals, exact, split_word
from batchprop.formats._tables.table import Cell

_UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds",
        "min": "m min mins minute minutes",
        "h": "h hr hrs hour hours std",
        "d": "d day days",
        "wk": "w wk wks week weeks",
    }.items()
    for word in words.split()
}
_PART = re.compile(r"(\d+(?:[.,]\d\d?)?) ?([a-z]+)\.?,? ?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?: ?(?:h|hrs?|hours?))?", re.ASCII)
_ISO = re.compile(r"p(?:(\d+)d)?(?:t(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?)?")


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.casefold().strip(" .").removeprefix("in "))


def in_grains(length: timedelta) -> int:
    return (length.days * 86_400 + length.seconds) * GRAINS + length.microseconds * (GRAINS // 10**6)


def since_midnight(clock: time) -> timedelta:
    return timedelta(hours=clock.hour, minutes=clock.minute, seconds=clock.second, microseconds=clock.microsecond)


def stated_length(cell: Cell, numerals: Numerals, what: str) -> tuple[int, str] | None:
    """With the unit that it suggests for the results. None if it says none."""
    if isinstance(cell, time | timedelta):
        return in_grains(since_midnight(cell) if isinstance(cell, time) else cell), "min"
    if not isinstance(cell, str) or len(cell) > LONGEST:
        return None
    number, word = split_word(cell)
    if word and (unit := unit_named(word)):
        return numerals.grains(number, what) * SECONDS[unit], unit
    text = " ".join(cell.casefold().split())
    if (match := _ISO.fullmatch(text)) and any(match.groups()):
        text = "{}d {}h {}m {}s".format(*match.groups("0"))
    length, units = 0, list[str]()
    while (match := _PART.match(text)) and (unit := unit_named(match[2])):
        length += exact(match[1].replace(",", "."), what) * SECONDS[unit]
        units, text = [*units, unit], text[match.end() :]
    if units[-1:] == ["h"] and re.fullmatch(r"[0-5]\d", text):  # 1h30
        text = f"0:{text}"
    if match := _CLOCK.fullmatch(text):
        return length + (int(match[1]) * 60 + int(match[2])) * 60 * GRAINS + exact(match[3] or "0", what), "min"
    return (length, max(units[-1], "min", key=SECONDS.__getitem__)) if units and not text else None
