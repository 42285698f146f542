"""Amounts are whole numbers of ticks. A scale is the number of ticks to the unit that the user counts in."""

from datetime import datetime, timedelta
from typing import Final, TypeAlias

MAX_DECIMALS = 9
SECONDS: Final = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "wk": 604_800}

Moment: TypeAlias = datetime | timedelta  # a date, or the time since some midnight


def in_units(ticks: int, scale: int, endless: int = 15) -> str:
    """An amount as the user would write it. It is exact, or else cut to `endless` decimals, as a third must be."""
    whole, rest = divmod(abs(int(ticks)), scale)
    sign = "-" if ticks < 0 else ""
    if not rest:
        return f"{sign}{whole}"
    decimals = 2 * MAX_DECIMALS if rest * 10 ** (2 * MAX_DECIMALS) % scale == 0 else endless
    carry, fraction = divmod((2 * rest * 10**decimals + scale) // (2 * scale), 10**decimals)
    return f"{sign}{whole + carry}.{fraction:0{decimals}d}".rstrip("0").rstrip(".")


def written(moment: Moment, *, iso: bool = False) -> str:
    """For people, the seconds are left out where there are none. A clock time counts on past 24:00."""
    if isinstance(moment, datetime):
        brief = not (iso or moment.second or moment.microsecond)
        return moment.isoformat("T" if iso else " ", "minutes" if brief else "auto")
    minutes, rest = divmod(abs(moment), timedelta(minutes=1))
    seconds = f":{rest.seconds:02d}" * bool(iso or rest) + f".{rest.microseconds:06d}" * bool(rest.microseconds)
    return f"{'-' * (moment < timedelta(0))}{minutes // 60:02d}:{minutes % 60:02d}{seconds}"
