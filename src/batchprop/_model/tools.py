"""What activities need besides their machines: the one form that it takes, and the way there from the records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from batchprop._model import inputs, records
from batchprop._model.inputs import Integers, show, unknown
from batchprop._model.native import LIMITS, allowed
from batchprop._model.record_columns import field_of
from batchprop._model.vocabulary import InputError

MAX_TOOLS, MAX_NEEDS = LIMITS["tools"], LIMITS["needs"]
HOLDER, TOOL, AMOUNT = range(3)


@dataclass(frozen=True, eq=False)
class Tools:
    """It is true if any activity needs one."""

    names: tuple[str, ...] = ()
    counts: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    # A row for each: an activity, a tool, and how many it holds. They rise by activity, and then by tool.
    needs: Integers = field(default_factory=lambda: np.empty((0, 3), np.int64))

    def __bool__(self) -> bool:
        return len(self.needs) > 0

    @cached_property
    def by_tool(self) -> list[Integers]:
        """The rows of each."""
        needs = self.needs[np.argsort(self.needs[:, TOOL], kind="stable")]
        return np.split(needs, np.searchsorted(needs[:, TOOL], np.arange(1, len(self.names))))[: len(self.names)]

    def only(self, activities: Integers, count: int) -> Self:
        """For these of so many activities, in rising order. A tool that is enough for all of them drops out."""
        if not self:
            return self
        number = np.full(count, -1)
        number[activities] = np.arange(len(activities))
        needs = self.needs[number[self.needs[:, HOLDER]] >= 0]
        needs[:, HOLDER] = number[needs[:, HOLDER]]
        is_scarce = np.bincount(needs[:, TOOL], needs[:, AMOUNT], len(self.names)) > self.counts
        return replace(self, needs=needs[is_scarce[needs[:, TOOL]]])


def usage(starts: Integers, ends: Integers, amounts: Integers) -> tuple[Integers, Integers]:
    """The times at which it changes, and how many are held from each on."""
    times, moment = np.unique(np.concatenate([starts, ends]), return_inverse=True)
    return times, np.bincount(moment, np.concatenate([amounts, -amounts])).cumsum().astype(np.int64)


def checked_tools(tools: Sequence[records.Tool], activities: Sequence[records.Activity]) -> Tools:
    names = inputs.labels([tool.name for tool in tools], "tools", len(tools), "tool")
    counts = [inputs.integer(it.count, f"the count of tool {show(it.name)}", **allowed("count")) for it in tools]
    number, mappings = {name: t for t, name in enumerate(names)}, field_of(activities, "tools")
    holders = [i for i, mapping in enumerate(mappings) if mapping is not None]
    checked, called = dict[int, list[tuple[int, int]]](), field_of(activities, "name") if holders else []
    for i in holders:  # many may share a mapping
        if id(mappings[i]) not in checked:
            checked[id(mappings[i])] = _needs(called[i], mappings[i], number, counts)
    needs = [checked[id(mappings[i])] for i in holders]
    if sum(lengths := list(map(len, needs))) > MAX_NEEDS:
        raise InputError(f"the activities need tools more than {MAX_NEEDS} times in all, which is the limit")
    pairs = np.fromiter(chain.from_iterable(chain.from_iterable(needs)), np.int64).reshape(-1, 2)
    rows = np.column_stack([np.repeat(np.array(holders, np.int64), lengths), pairs])
    return Tools(names, np.array(counts, np.int64), rows)


def _needs(activity: str, tools: object, number: dict[str, int], counts: list[int]) -> list[tuple[int, int]]:
    if not isinstance(tools, dict | Mapping):
        found = show(tools)
        raise InputError(f"the tools of activity {show(activity)} are {found}, not a mapping from tools to numbers")
    needs = []
    for name, amount in tools.items():
        if name not in number:
            raise InputError(f"activity {show(activity)}: {unknown('tool', name, number)}")
        if not (type(amount) is int and amount >= 0):
            amount = inputs.integer(amount, f"the need of activity {show(activity)} for tool {show(name)}", 0)
        if amount > (count := counts[number[name]]):
            raise InputError(f"activity {show(activity)} needs {amount} of tool {show(name)}, whose count is {count}")
        needs += [(number[name], amount)] if amount else []
    return sorted(needs)
