"""What a caller describes a shop with. `Shop` checks them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from batchprop._model.batch_rules import listed_changes
from batchprop._model.breaks import BreakRule, pairs_of
from batchprop._model.inputs import is_missing, show
from batchprop._model.pandas_labels import as_mapping, is_frame


@dataclass(frozen=True)
class Machine:
    """One machine of a shop. In each table, what is left out is 0, or has no limit.

    Attributes
    ----------
    capacity
        The most that the sizes in one batch may add up to. None for a machine that runs one activity at a time.
    setup, setup_cost
        From one family to that of the next batch: the least time between them, and what the change costs.
    initial_setup, initial_setup_cost
        The same for the very first batch, by its family. The time counts from 0.
    breaks, break_rule
        As for a `Resource`.
    forbidden
        Pairs of families: a batch of the second never comes directly after one of the first.
    min_load
        The least that the sizes in one batch may add up to: one number, or a mapping from families.
    max_run
        How many batches of one family may follow each other, even across a break: likewise.
    """

    __module__ = "batchprop"

    name: str
    capacity: int | None = None
    setup: Mapping[str, Mapping[str, int]] | None = field(default=None, hash=False)
    initial_setup: Mapping[str, int] | None = field(default=None, hash=False)
    breaks: Sequence[tuple[int, int]] = field(default=(), hash=False)
    break_rule: BreakRule = "avoid"
    setup_cost: Mapping[str, Mapping[str, int]] | None = field(default=None, hash=False)
    initial_setup_cost: Mapping[str, int] | None = field(default=None, hash=False)
    forbidden: Sequence[tuple[str, str]] = field(default=(), hash=False)
    min_load: int | Mapping[str, int] | None = field(default=None, hash=False)
    max_run: int | Mapping[str, int] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Activity:
    """One step of work, which runs on one machine.

    Attributes
    ----------
    duration
        Each machine that can run it, with its time there.
    family
        Only activities of one family share a batch. Those without form one that has no setups.
    size
        A batch machine that is too small is no choice. A unary machine ignores it.
    release, deadline
        The earliest start and the latest end.
    max_duration
        The longest batch that it can be in.
    due, weight
        For the objective. A due date may be missed, and a deadline may not.
    optional
        Whether it may be left out.
    tools
        How many of each `Tool` it holds, from its start to its end. Each member of a batch holds its own.
    """

    __module__ = "batchprop"

    name: str
    duration: Mapping[str, int] = field(hash=False)
    family: str | None = None
    size: int = 1
    release: int = 0
    deadline: int | None = None
    max_duration: int | None = None
    due: int | None = None
    weight: int = 1
    optional: bool = False
    tools: Mapping[str, int] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Tool:
    """A mould, a fixture or an operator, that activities need besides their machines. There are `count` of it."""

    __module__ = "batchprop"

    name: str
    count: int = 1


@dataclass(frozen=True)
class Link:
    """If both run, `after` starts from `min_wait` to `max_wait` after the end of `before`.

    A negative wait lets the two overlap. With `all_or_none`, both run or neither does.
    """

    __module__ = "batchprop"

    before: str
    after: str
    min_wait: int = 0
    max_wait: int | None = None
    all_or_none: bool = False


def without_pandas(machine: Machine) -> Machine:
    keys = ("setup", "initial_setup", "setup_cost", "initial_setup_cost", "min_load", "max_run")
    tables = {key: as_mapping(getattr(machine, key), f"the {key} of machine {show(machine.name)}") for key in keys}
    breaks = tuple(pairs_of(machine.breaks)) if is_frame(machine.breaks) else machine.breaks
    return replace(machine, breaks=breaks, forbidden=listed_changes(machine.forbidden), **tables)


def with_own_mappings(activity: Activity) -> Activity:
    """That the caller cannot go on to change."""

    def own(table: Any, name: str) -> Any:
        return dict(table) if isinstance(table, dict | Mapping) else as_mapping(table, name)

    tools = None if activity.tools is None else own(activity.tools, "the tools of an activity")
    return replace(activity, duration=own(activity.duration, "a duration"), tools=tools)


def plain(value: Any) -> Any:
    """A field of a checked record in Python's own types, and apart from what the caller may go on to change."""
    if value is None or type(value) in (int, str, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, str):
        return str(value)
    if getattr(value, "ndim", 0):
        return tuple(map(plain, value.tolist() if hasattr(value, "tolist") else value.to_numpy()))
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(plain, value))
    return None if is_missing(value) or value == float("inf") else int(value)
