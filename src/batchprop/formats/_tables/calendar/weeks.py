"""Times that come round every week: Mon-Fri from 12:00 to 12:30, or from Fri 22:00 to Mon 06:00."""

import re
from datetime import timedelta

from batchprop._model.inputs import show
from batchprop.formats._tables.dates import clock_time
from batchprop.formats._tables.durations import in_grains
from batchprop.formats._tables.table import BadCell, Cell, text_of

DAY = in_grains(timedelta(1))
WEEK = 7 * DAY
NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = dict.fromkeys(("daily", "all", "everyday", "*"), "mon-sun") | {"weekday": "mon-fri", "weekend": "sat-sun"}


def _day(word: str) -> int | None:
    word = word.strip(" .")
    return next((day for day, name in enumerate(NAMES) if len(word) > 1 and f"{name}s".startswith(word)), None)


def weekdays(cell: Cell) -> list[int] | None:
    """From Monday as 0. None if the cell names none."""
    text, days = text_of(cell)[:200].casefold(), list[int]()
    text = re.sub(r" ?(?:[-\u2013\u2014]|\.\.| to | through ) ?", "-", text.replace("every day", "daily"))
    for part in filter(None, re.split(r"[,;/&+\s]+|\band\b", text)):
        ends = [_day(word) for word in _GROUPS.get(part.removesuffix("s"), part).split("-")]
        if ends[0] is None or ends[-1] is None or len(ends) > 2:
            return None
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days or None


def time_in_week(cell: Cell) -> int | None:
    """From Monday 00:00, in grains."""
    word, _, rest = text_of(cell).partition(" ")
    day = _day(word.casefold().rstrip(","))
    return None if day is None or (clock := clock_time(rest)) is None else day * DAY + in_grains(clock)


def time_in_day(cell: Cell) -> int | None:
    """None if the cell is empty."""
    if cell == "":
        return None
    if (clock := clock_time(cell)) is None or not timedelta(0) <= clock < timedelta(2):
        raise BadCell(f"{show(text_of(cell))} is no clock time, such as 06:00")
    return in_grains(clock)


def length_between(start: int, end: int, period: int) -> int:
    """An end that is not after its start comes round again."""
    return end - start if end > start else (end - start) % period or period
