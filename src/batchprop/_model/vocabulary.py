"""The enums, constants and exception that the whole package shares."""

from enum import Enum, Flag
from typing import Final, NamedTuple

NEVER: Final = 2**63 - 1
"""In an array of deadlines: there is none. In an array of starts: the activity does not run."""

UNDECIDED, PRESENT, ABSENT = 0, 1, 2
"""Whether an activity runs. A caller who said both has given it PRESENT | ABSENT."""


class InputError(ValueError):
    """Malformed data. The message names the argument or file, the position and the value."""

    __module__ = "batchprop"


class Filter(Flag):
    """The filtering rules. Combine them with ``|``, and leave one out with ``Filter.ALL & ~rule``.

    ``ALL`` is the five quick ones. ``Filter.ALL | Filter.DIAGRAM`` adds the one that is exact on small machines.
    """

    __module__ = "batchprop"

    EDGE_FINDING = 1
    NOT_FIRST_NOT_LAST = 2
    NOT_BEFORE_NOT_AFTER = 4
    SEQUENCE_COMPOSITION = 8
    PRECEDENCE_GRAPH = 16
    ALL = 31
    DIAGRAM = 32


class Status(Enum):
    """What `Resource.propagate` found. Only ``INFEASIBLE`` is falsy."""

    __module__ = "batchprop"

    INFEASIBLE = 0
    UNCHANGED = 1
    TIGHTENED = 2

    def __bool__(self) -> bool:
        return self is not Status.INFEASIBLE


class FilterStats(NamedTuple):
    """The work of one filter: its passes, the bounds it moved, and the passes that found no schedule."""

    calls: int
    changes: int
    failures: int
