"""Named time zones, and the wall clock in one. Moments get a fixed offset, so that they add and compare exactly."""

from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from batchprop._model.inputs import show, suggestion
from batchprop._model.vocabulary import InputError

_MINUTE = timedelta(minutes=1)


def zone_named(name: str, place: object) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError, RecursionError):
        known = available_timezones()
    if not known:
        raise InputError(f"{place}: this system has no time zones; run pip install tzdata")
    word = name.strip().casefold().replace(" ", "_")
    meant = min((it for it in known if word in (it.casefold(), it.casefold().rpartition("/")[2])), default=None)
    hint = f"; did you mean {show(meant)}?" if meant else suggestion(name, known) or "; write it like Europe/Berlin"
    raise InputError(f"{place}: there is no time zone {show(name)}{hint}")


def change_at(wall: datetime, zone: tzinfo) -> timedelta:
    """How far the clocks go forward, if they skip this time; or back, if it comes twice."""
    before, after = (zone.utcoffset(wall.replace(fold=fold)) or timedelta() for fold in (0, 1))
    return after - before


def is_skipped(moment: datetime, zone: tzinfo) -> bool:
    return moment.tzinfo is None and change_at(moment, zone) > timedelta()


def start_of_change(wall: datetime, zone: tzinfo) -> datetime:
    """The first of the times that are skipped or repeated with this one."""
    wall = wall.replace(second=0, microsecond=0, fold=0)
    while change_at(wall - _MINUTE, zone):
        wall -= _MINUTE
    return wall


def in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """Without an offset it is on the wall clock: a repeated time is its first, and a skipped one the change itself."""
    if moment.tzinfo is None:
        if not is_skipped(moment, zone):
            return moment.replace(tzinfo=timezone(zone.utcoffset(moment) or timedelta()))
        moment = start_of_change(moment, zone)
        moment = moment.replace(tzinfo=timezone(zone.utcoffset(moment) or timedelta()))
    local = moment.astimezone(zone)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)
