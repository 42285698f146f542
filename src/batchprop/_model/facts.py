"""One statement about a schedule, as a value."""

from dataclasses import dataclass
from typing import Any, Final, Self, SupportsFloat, SupportsIndex

from batchprop._model import inputs
from batchprop._model.inputs import MAX_ACTIVITIES, MAX_TIME, MAX_WORK, show
from batchprop._model.problem import BOUNDS
from batchprop._model.vocabulary import InputError

RELATIONS: Final = ("precedence", "same_batch")
KINDS: Final = (*BOUNDS, "present", "absent", *RELATIONS, "on", "off")  # as `batchprop_api.h` numbers them


class NoSuchActivity(InputError, IndexError):
    """In a fact it is bad input, and the other calls raise an `IndexError` for it."""


@dataclass(frozen=True, slots=True, order=True, repr=False)
class Fact:
    """A statement about a schedule. Each kind has a constructor of its name.

    A bound is true of an activity that does not run, and a relation of two that are not on one machine.

    Attributes
    ----------
    kind
        The name of its constructor.
    activity
        The first argument of that, an index.
    value
        The second, or None.
    """

    __module__ = "batchprop"

    kind: str
    activity: int
    value: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in KINDS:
            raise InputError(inputs.unknown("kind of fact", self.kind, KINDS))
        object.__setattr__(self, "activity", self._index(self.activity, "activity"))
        object.__setattr__(self, "value", self._checked_value())

    def _index(self, value: object, name: str) -> int:
        if type(value) is int and 0 <= value < MAX_ACTIVITIES:
            return value
        return inputs.integer(value, f"the {name} of Fact.{self.kind}", 0, MAX_ACTIVITIES - 1)

    def _checked_value(self) -> object:
        if self.kind in BOUNDS:
            most, is_upper = MAX_TIME + MAX_WORK, self.kind in BOUNDS[1::2] and self.value is not None
            if type(self.value) is int and abs(self.value) <= most:
                return self.value
            return inputs.integer(self.value, f"the time of Fact.{self.kind}", -most, most, open_ended=is_upper)
        if self.kind in RELATIONS:
            return self._index(self.value, "second activity")
        if self.kind in ("on", "off") and not isinstance(self.value, str):
            raise InputError(f"the machine of Fact.{self.kind} is {show(self.value)}, not a name")
        if self.kind in ("present", "absent") and self.value is not None:
            raise InputError(f"Fact.{self.kind} takes only an activity, and not {show(self.value)}")
        return self.value

    def __repr__(self) -> str:
        return f"Fact.{self.kind}({self.activity}{'' if self.value is None else f', {self.value!r}'})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, self.activity, self.value)

    @classmethod
    def release(cls, i: SupportsIndex, t: SupportsFloat) -> Self:
        """Activity i starts at t or later."""
        return cls._of("release", i, t)

    @classmethod
    def latest_start(cls, i: SupportsIndex, t: SupportsFloat) -> Self:
        """Activity i starts at t or earlier."""
        return cls._of("latest_start", i, t)

    @classmethod
    def earliest_end(cls, i: SupportsIndex, t: SupportsFloat) -> Self:
        """Activity i ends at t or later."""
        return cls._of("earliest_end", i, t)

    @classmethod
    def deadline(cls, i: SupportsIndex, t: SupportsFloat) -> Self:
        """Activity i ends at t or earlier."""
        return cls._of("deadline", i, t)

    @classmethod
    def precedence(cls, i: SupportsIndex, j: SupportsIndex) -> Self:
        """Activity i runs in an earlier batch than j."""
        return cls._of("precedence", i, j)

    @classmethod
    def same_batch(cls, i: SupportsIndex, j: SupportsIndex) -> Self:
        """Activities i and j share a batch."""
        return cls._of("same_batch", i, j)

    @classmethod
    def present(cls, i: SupportsIndex) -> Self:
        """Activity i runs."""
        return cls._of("present", i)

    @classmethod
    def absent(cls, i: SupportsIndex) -> Self:
        """Activity i does not run."""
        return cls._of("absent", i)

    @classmethod
    def on(cls, i: SupportsIndex, machine: str) -> Self:
        """Activity i runs, and on the machine of this name."""
        return cls._of("on", i, machine)

    @classmethod
    def off(cls, i: SupportsIndex, machine: str) -> Self:
        """Activity i does not run on the machine of this name."""
        return cls._of("off", i, machine)

    @classmethod
    def _of(cls, *fields: Any) -> Self:
        return cls(*fields)
