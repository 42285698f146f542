"""What a caller can say about tables, beyond the table of jobs."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from datetime import date, time, tzinfo
from decimal import Decimal
from typing import Any, Protocol, TypeAlias, TypedDict

from batchprop._model.breaks import BreakRule, checked_rule
from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError


class DataFrame(Protocol):
    @property
    def iloc(self) -> Any: ...


Given: TypeAlias = str | os.PathLike[str] | DataFrame
Capacity: TypeAlias = float | Decimal | str | None
_SWITCHES = ("per_piece", "per_job", "split", "flow")


class TableKeywords(TypedDict, total=False):
    machines: Given | None
    breaks: Given | None
    shifts: Given | None
    links: Given | None
    sheet: str | None
    columns: Mapping[str, str] | None
    ignore: Collection[str] | None
    unit: str | None
    day_first: bool | None
    start: str | date | time | None
    break_rule: BreakRule | None
    routings: Given | None
    tools: Given | None
    timezone: str | tzinfo | None
    per_piece: bool | None
    per_job: bool | None
    split: bool | None
    flow: bool | None


@dataclass
class Options:
    setup: Given | None = None
    capacity: Capacity = None
    encoding: str | None = None
    machines: Given | None = None
    breaks: Given | None = None
    shifts: Given | None = None
    links: Given | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None
    ignore: Collection[str] | None = None
    unit: str | None = None
    day_first: bool | None = None
    start: str | date | time | None = None
    break_rule: BreakRule | None = None
    routings: Given | None = None
    tools: Given | None = None
    timezone: str | tzinfo | None = None
    per_piece: bool | None = None
    per_job: bool | None = None
    split: bool | None = None
    flow: bool | None = None

    def __post_init__(self) -> None:
        if isinstance(self.ignore, str):
            self.ignore = [self.ignore]
        self.timezone = getattr(self.timezone, "key", self.timezone)
        for name, kind, wanted in (
            ("columns", Mapping, "a mapping such as {'duration': 'Cycle'}"),
            ("ignore", Collection, "a list of headings"),
            *((name, bool, "True or False") for name in ("day_first", *_SWITCHES)),
            ("timezone", str, "a name such as 'Europe/Berlin', or its ZoneInfo"),
            ("unit", str, "a unit such as 'min'"),
            ("start", str | date | time, "a date or a clock time"),
        ):
            if not ((value := getattr(self, name)) is None or isinstance(value, kind)):
                raise InputError(f"{name} is {show(value)}, not {wanted}")
        if self.break_rule is not None:
            checked_rule(self.break_rule)
        if self.per_piece and self.per_job:
            raise InputError("per_piece and per_job rule each other out")
        for name in _SWITCHES:
            setattr(self, name, getattr(self, name) or None)

    def only_for_tables(self) -> list[str]:
        """The names of those that are given."""
        return [it.name for it in fields(self) if it.name != "encoding" and getattr(self, it.name) is not None]
