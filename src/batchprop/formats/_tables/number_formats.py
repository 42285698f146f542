"""What a workbook's number format says beyond the value."""

import re
from datetime import timedelta, timezone

from batchprop.formats._tables.durations import unit_named

_LITERAL = r'"[^"]*"|\\.'
_LAYOUT = r"[_*].|\[(?![hms]+\])[^\]]*\]"  # padding; and colours, conditions and locales
_NUMBER = r"general|[#0?][#0?,.]*"


def essence(code: str) -> str:
    """The section for positive numbers, without what only lays it out."""
    section = re.match(rf"(?:{_LITERAL}|[_*].|[^;])*", code)
    return re.sub(rf"({_LITERAL})|{_LAYOUT}", r"\1", section[0] if section else "", flags=re.I)


def unit_of(essential: str) -> str | None:
    """If it shows one number, and a unit before or after that."""
    bare = re.sub(_LITERAL, "", essential)
    if len(re.findall(_NUMBER, bare, re.I)) != 1:
        return None
    text = re.sub(rf"({_LITERAL})|{_NUMBER}", r"\1", essential, flags=re.I)
    return unit_named(re.sub(r'["\\\s]', "", text))


def offset_of(essential: str) -> timezone | None:
    match = re.search(r"UTC([+-])([01]\d)([0-5]\d)", essential.replace("\\", ""))
    return match and timezone(timedelta(hours=int(match[1] + match[2]), minutes=int(match[1] + match[3])))
