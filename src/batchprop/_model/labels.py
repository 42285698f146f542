"""How a problem is shown in messages, files and pictures. Nothing here changes a schedule."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any, Protocol, Self

from batchprop._model.units import SECONDS, Moment, in_units, written
from batchprop._model.vocabulary import NEVER

SCALES = ("decimals", "size_decimals", "cost_decimals", "weight_decimals")


@dataclass(frozen=True)
class Context:
    """What the user's tables say beyond the problem. Pickles hold these fields by name."""

    unit: str | None = None  # a key of SECONDS
    parts: int = 1  # of the unit, where no decimal states the times: 60 for thirds of an hour
    origin: Moment | None = None  # of tick 0, if the times are dates or clock times; there is a unit then
    machine: str = "machine"  # the name of a resource
    carried: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # columns that go into the output
    index: Sequence[int | str] | None = None  # of the pandas Series that the activities came in
    zone: str | None = None  # the name of the one that dates are shown in
    size_unit: str | None = None
    # Each of these has an entry for each activity, or is empty.
    orders: Sequence[str] = ()
    steps: Sequence[str] = ()
    own_setups: Sequence[int] = ()  # the first part of the duration
    # Each of these lists activities, in rising order.
    whole_days: Sequence[int] = ()  # their due date is a day, and so means its end
    running: Sequence[int] = ()


@dataclass(frozen=True)
class Labels:
    names: tuple[str, ...] | None = None
    family_names: tuple[str, ...] | None = None
    decimals: int = 0
    size_decimals: int = 0
    cost_decimals: int = 0
    weight_decimals: int = 0
    context: Context = field(default_factory=Context)

    @property
    def ticks_per_unit(self) -> int:
        return int(self.context.parts * 10**self.decimals)

    def scales(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in SCALES}

    def in_parts(self) -> Self:
        """With a unit in which every time is a decimal number."""
        return replace(self, context=Context())

    def name(self, i: int) -> str:
        return str(i) if self.names is None else self.names[i]

    def family(self, family: int) -> str:
        return str(family) if self.family_names is None else self.family_names[family]

    def the_family(self, family: int) -> str:
        return f"family {name}" if (name := self.family(family)) else "no family"

    def moment(self, ticks: int) -> Moment | None:
        """None if the times are numbers, and beyond the years that a date can have."""
        if self.context.origin is not None and self.context.unit is not None:
            with suppress(OverflowError):
                microseconds = int(ticks) * SECONDS[self.context.unit] * 10**6 // self.ticks_per_unit
                moment = self.context.origin + timedelta(microseconds=microseconds)
                if self.context.zone is None or not isinstance(moment, datetime):
                    return moment
                from batchprop._model import zones  # only for those who have one

                return zones.in_zone(moment, zones.zone_named(self.context.zone, "the clock"))
        return None

    def due_day(self, i: int, due: int) -> date | None:
        """If that activity is due on a day, and not at a time."""
        days = self.context.whole_days
        place = bisect_left(days, i)
        moment = self.moment(due) if place < len(days) and days[place] == i else None
        return moment.date() - timedelta(1) if isinstance(moment, datetime) else None

    def due_date(self, i: int, due: int) -> str:
        return str(self.due_day(i, due) or self.time(due))

    def time(self, ticks: int) -> str:
        """A point in time."""
        if ticks == NEVER:
            return "none"
        return self.length(ticks) if (moment := self.moment(ticks)) is None else written(moment)

    def length(self, ticks: int) -> str:
        """A stretch of time."""
        return "none" if ticks == NEVER else self.with_unit(in_units(ticks, self.ticks_per_unit, 3))

    def with_unit(self, number: str) -> str:
        """Beside dates, a bare number would not be understood."""
        return number if self.context.origin is None or number == "0" else f"{number} {self.context.unit}"

    def the_break(self, start: int, end: int) -> str:
        if start == end:
            return f"the break at {self.time(start)}"
        return f"the break from {self.time(start)} to {self.time(end)}"

    def size(self, ticks: int) -> str:
        return in_units(ticks, 10**self.size_decimals)


class _Labelled(Protocol):
    @property
    def labels(self) -> Labels: ...


class WithUnits:
    """What a resource and a shop both tell of their times."""

    __slots__ = ()

    if TYPE_CHECKING:

        @property
        def _problem(self) -> _Labelled: ...

    @property
    def decimals(self) -> int:
        """A time t stands for t / 10**decimals in the unit of its file; but see `ticks_per_unit`."""
        return self._problem.labels.decimals

    @property
    def ticks_per_unit(self) -> int:
        """10**decimals, or a multiple if a table has times that no decimal states, such as 20 minutes in hours."""
        return self._problem.labels.ticks_per_unit

    @property
    def unit(self) -> str | None:
        """That of the table's times, if it names one: "s", "min", "h", "d" or "wk"."""
        return self._problem.labels.context.unit

    @property
    def origin(self) -> Moment | None:
        """What time 0 stands for: a datetime if the table has dates, or a timedelta if it has clock times."""
        return self._problem.labels.context.origin
