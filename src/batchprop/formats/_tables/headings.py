"""The words of a heading, and the usual words for each kind of column."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from batchprop.formats._tables.durations import unit_named
from batchprop.formats._tables.table import folded

_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?\s*[:*]?", re.DOTALL)
_NUMBER_WORDS = {"no", "nr", "num", "number", "id", "code", "name", "ref"}
TEXT_ROLES = {"name", "family", "machine", "predecessors", "before", "after", "from", "to"}
TEXT_ROLES |= {"order", "step", "product", "tool", "status", "unit", "group", "present_family"}
MASS_UNITS = {"kg", "kgs", "g", "t", "lb", "lbs", "ton", "tons", "tonne", "tonnes"}


class Heading(NamedTuple):
    words: tuple[str, ...]
    unit: str | None

    @property
    def key(self) -> str:
        return "".join(self.words)


@lru_cache(4096)
def split_heading(text: str) -> Heading:
    """The unit is in brackets, or is the last word."""
    match = _HEADING.fullmatch(" ".join(unicodedata.normalize("NFKC", text[:200]).split()))
    name, unit = (match[1], match[2]) if match else (text, None)
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())
    if not unit and len(words) > 1 and (words[-1] in MASS_UNITS or (unit_named(words[-1]) and words[-1] != "day")):
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" else words
    elif not unit and words in (["minutes"], ["hours"]):
        unit = words[0]
    return Heading(tuple(words), unit.strip().casefold() if unit else None)


class Vocabulary:
    """The columns of one kind of table, each with the other words for it.

    A heading of `likely` only suggests its role. It is taken once its values and the other columns agree.
    """

    def __init__(self, rows: str = "", needed: str = "", likely: "Vocabulary | None" = None, /, **roles: str) -> None:
        self.roles, self.likely = list(roles), likely
        self.own = {folded(role): role for role in roles}
        self.words = {folded(word): role for role, words in roles.items() for word in words.split(",") if word}
        self.words |= self.own
        self.rows, self.needed = rows, needed

    def role_of(self, text: str) -> str | None:
        words = split_heading(text).words
        if (role := self.words.get("".join(words))) or not words:
            return role
        role = self.words.get("".join(words[:-1]))
        if words[-1] in _NUMBER_WORDS:
            return role if role in TEXT_ROLES else None
        return role if words[-1] in ("date", "time", "at", "by", "s") and role not in TEXT_ROLES else None

    def all_roles(self) -> list[str]:
        return [*self.roles, *(self.likely.roles if self.likely else ())]

    def is_own(self, text: str) -> bool:
        """Whether it is the role's own name, which wins over any other word."""
        return folded(re.split(r"[(\[]", text)[0]).strip("#:*") in self.own
