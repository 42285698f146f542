"""Dates and clock times, as text or as cells."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone

from batchprop._model.inputs import show
from batchprop._model.units import Moment
from batchprop._model.vocabulary import InputError
from batchprop.formats._extras import from_extra
from batchprop.formats._numbers import LONGEST
from batchprop.formats._tables.durations import since_midnight
from batchprop.formats._tables.table import BadCell, Cell, Column

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_EITHER_WAY = re.compile(rf"(?i){_WEEKDAY}(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{{4}}|(?<!-)\d\d)(?!\d)", re.ASCII)
_TELLING = re.compile(
    rf"(?i)\n{_WEEKDAY}(?=(?:\d\d?[./-] ?)?(?:1[3-9]|[23]\d)[./-])(\d\d?)[./-] ?\d\d?[./-] ?\d\d", re.ASCII
)
_YEAR_FIRST = re.compile(rf"(?i){_WEEKDAY}(\d{{4}})([./-])(\d\d?)\2(\d\d?)", re.ASCII)
_MONTH = re.compile(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_TIME = re.compile(
    r"(?i)(?:^|(?<=\d)T|,? (?:at )?)(\d{1,3})(?=:| ?[ap]\.?m)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:([ap])\.?m\.?|h)? ?(?:(z|utc|gmt)|(?:utc|gmt)?([+-])([01]\d)(?::?([0-5]\d))?)?$",
    re.ASCII,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:", re.ASCII)


def clock_time(cell: Cell) -> timedelta | None:
    """The time since midnight, if that is all that it says."""
    if isinstance(cell, time | timedelta):
        return since_midnight(cell) if isinstance(cell, time) else cell
    match = _TIME.match(" ".join(cell.split())) if isinstance(cell, str) and len(cell) <= LONGEST else None
    return _time_of(match) if match and not (match[5] or match[6]) else None


def _time_of(match: re.Match[str]) -> timedelta:
    hour, half = int(match[1]), (match[4] or "").lower()
    if half and not 1 <= hour <= 12:
        raise BadCell(f"{show(match.string)} is no time of day")
    hour = hour % 12 + 12 * (half == "p") if half else hour
    return timedelta(0, hour * 3600 + int(match[2] or 0) * 60 + float((match[3] or "0").replace(",", ".")))


class Dates:
    """Those of all tables together, since any may show whether the day or the month comes first."""

    def __init__(self, columns: Iterable[Column], day_first: bool | None) -> None:
        self.day_first = day_first
        self.orders_used: dict[str, None] = {}
        self._days: dict[str, date | None] = {}
        for column in columns if day_first is None else ():
            if match := _TELLING.search(column.lines()):
                self.day_first = int(match[1]) > 12
                break

    def read(self, cell: Cell) -> Moment | date | None:
        """None if it is neither a date nor a clock time. A date with a zone gets its fixed offset."""
        if not isinstance(cell, str):
            if isinstance(cell, datetime) and (offset := cell.utcoffset()) is not None:
                return cell.replace(tzinfo=timezone(offset))
            return cell if isinstance(cell, date) else clock_time(cell)
        if len(cell) > LONGEST:
            return None
        if _ISO.match(cell):
            with suppress(ValueError):
                return datetime.fromisoformat(cell)
        text = " ".join(cell.split())
        if (match := _TIME.search(text)) is None:
            return self._day(text)
        if match.start() == 0:
            return clock_time(text)
        if (day := self._day(text[: match.start()])) is None:
            return None
        if (clock := _time_of(match)) > timedelta(1):
            raise BadCell(f"{show(cell)} has no time of day")
        offset = timedelta(hours=int(match[7] or 0), minutes=int(match[8] or 0)) * (-1 if match[6] == "-" else 1)
        zone = UTC if match[5] else timezone(offset) if match[6] else None
        return datetime.combine(day, time(), zone) + clock

    def _day(self, text: str) -> date | None:
        if text not in self._days:
            try:
                self._days[text] = self._new_day(text)
            except (ValueError, OverflowError) as error:
                if isinstance(error, InputError):
                    raise
                order = {True: ", with the day first", False: ", with the month first", None: ""}[self.day_first]
                raise BadCell(f"{show(text)} is no date{order if _EITHER_WAY.match(text) else ''}") from None
        return self._days[text]

    def _new_day(self, text: str) -> date | None:
        if match := _YEAR_FIRST.fullmatch(text):
            return date(int(match[1]), int(match[3]), int(match[4]))
        if match := _EITHER_WAY.fullmatch(text):
            first, second, year = int(match[1]), int(match[3]), int(match[4]) + 2000 * (len(match[4]) == 2)
            if self.day_first is None and match[2] != "." and first != second:  # nobody writes month.day.year
                raise BadCell(f"in {text}, the day and the month could be swapped; give --day-first or --month-first")
            self.orders_used["month first" if self.day_first is False else "day first"] = None
            return date(year, first, second) if self.day_first is False else date(year, second, first)
        if not (_MONTH.search(text) and re.search(r"\d", text)):
            return None
        parser = from_extra("dateutil.parser", f"the date {show(text)}")
        one, other = (parser.parse(text, default=datetime(year, 1, year % 28), ignoretz=True) for year in (2000, 2004))
        if one != other:
            raise BadCell(f"the date {show(text)} needs a day, a month and a year")
        if one.time() != time():
            raise ValueError
        return date(one.year, one.month, one.day)
