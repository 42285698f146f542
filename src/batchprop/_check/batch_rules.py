"""For `check`: do the batches keep the forbidden changes, the least loads and the limits on runs?

Only activities of no duration leave a choice. Those of one instant may come in any order and form any batches, so all
the ways in which the sequence could end are carried along.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from batchprop._check.instant import Unit
from batchprop._model.vocabulary import NEVER

if TYPE_CHECKING:
    from batchprop._check.violations import Judge


class _Ending(NamedTuple):
    last: int | None  # an activity of the last batch
    run: int


class _Node(NamedTuple):
    left: tuple[int, ...]  # of each kind
    ending: _Ending
    load: int  # of the last batch, or 0 if that lies before this instant
    batch: frozenset[int]  # the units in it that have successors
    stretches: bool  # it could take time


class RuleJudge:
    def __init__(self, judge: "Judge", *, timed: bool) -> None:
        """Unless it is `timed`, the setups are known to be wrong, and count for nothing."""
        self.judge, self.timed, self.rules, self.family = judge, timed, judge.machine.rules, judge.family

    def violations(self) -> Iterator[str]:
        judge, endings = self.judge, {_Ending(None, 0)}
        for start, group in groupby(judge.steps(), lambda step: judge.start[step[0]]):
            steps = list(group)
            batch = steps[-1] if judge.length[steps[-1][0]] else []
            if len(steps) == 1 and (batch or len(steps[0]) == 1):
                faults, endings = self.after_batch(endings, steps[0])
                yield from faults
            elif not (endings := self.after_instant(endings, steps[0], batch)):
                endings = {_Ending(steps[-1][0], 1)}
                if self.timed:
                    yield (
                        f"{judge.name(*steps[0], *batch)} cannot all start at {judge.time(start)}: "
                        "no order of them keeps to the forbidden changes, the least loads and the limits on runs"
                    )

    def run_after(self, ending: _Ending, i: int) -> int:
        if self.rules.longest_run(self.family[i]) == NEVER:
            return 0
        return ending.run + 1 if ending.last is not None and self.family[ending.last] == self.family[i] else 1

    def fault(self, ending: _Ending, batch: list[int]) -> str | None:
        """Why the batch may not come next."""
        judge, last, family = self.judge, ending.last, self.family[batch[0]]
        if last is not None and self.rules.forbids(self.family[last], family):
            change = f"from {judge.labels.the_family(self.family[last])} to {judge.labels.the_family(family)}"
            return f"{judge.name(*batch)} cannot follow {judge.name(last)}: the change {change} is forbidden"
        if (run := self.run_after(ending, batch[0])) > (most := self.rules.longest_run(family)):
            return (
                f"{judge.name(*batch)}: batch {run} in a row of {judge.labels.the_family(family)}, "
                f"but its max_run is {most}"
            )
        return None

    def has_time(self, ending: _Ending, i: int) -> bool:
        return not self.timed or self.judge.can_follow([] if ending.last is None else [ending.last], i)

    def after_batch(self, endings: set[_Ending], batch: list[int]) -> tuple[list[str], set[_Ending]]:
        judge, i, faults = self.judge, batch[0], []
        in_time = [ending for ending in sorted(endings) if self.has_time(ending, i)]
        allowed = [ending for ending in in_time if self.fault(ending, batch) is None]
        if not allowed:
            no_time = f"{judge.name(*batch)}: no order of the batches before keeps to the rules and the setups"
            faults.append((self.fault(in_time[0], batch) if in_time else None) or no_time)
        if (load := sum(judge.size[j] for j in batch)) < (least := self.rules.least_load(self.family[i])):
            sizes = f"a load of {judge.labels.size(load)}, less than the min_load of {judge.labels.size(least)}"
            faults.append(f"{judge.name(*batch)}: the batch at {judge.time(judge.start[i])} has {sizes}")
        return faults, {_Ending(i, min((self.run_after(ending, i) for ending in allowed), default=1))}

    def after_instant(self, endings: set[_Ending], step: list[int], batch: list[int]) -> set[_Ending]:
        """The activities of the `step` take no time, and the `batch` starts with them."""
        units = self.judge.units(step, batch)
        leading = frozenset().union(*(unit.after for unit in units))
        example = {unit.family: unit.number for unit in units}
        counts = Counter(unit if unit.number in leading else unit._replace(number=-1) for unit in units)
        stack = [_Node(tuple(counts.values()), ending, 0, frozenset(), False) for ending in endings]
        seen, found = set(stack), set[_Ending]()
        while stack:
            node = stack.pop()
            if not any(node.left):
                found.update(self.closed(node, batch))
            for onward in self.moves(node, list(counts), example, batch):
                if onward not in seen:
                    seen.add(onward)
                    stack.append(onward)
        return found

    def is_full_enough(self, node: _Node) -> bool:
        return node.ending.last is None or not 0 < node.load < self.rules.least_load(self.family[node.ending.last])

    def may_open(self, node: _Node, i: int) -> bool:
        return self.is_full_enough(node) and self.has_time(node.ending, i) and not self.fault(node.ending, [i])

    def moves(self, node: _Node, kinds: list[Unit], example: dict[int, int], batch: list[int]) -> Iterator[_Node]:
        waiting = {kind.number for kind, left in zip(kinds, node.left, strict=True) if left}
        for place, kind in enumerate(kinds):
            if not node.left[place] or kind.after & waiting:
                continue
            left, i = (*node.left[:place], node.left[place] - 1, *node.left[place + 1 :]), example[kind.family]
            own, load = frozenset({kind.number} - {-1}), node.load + kind.size
            fits = node.load and node.ending.last == i and load <= self.judge.machine.capacity
            if fits and not kind.after & node.batch:
                yield _Node(left, node.ending, load, node.batch | own, node.stretches and kind.stretches)
            if self.may_open(node, i):
                stretches = kind.stretches and self.has_time(node.ending, batch[0])
                yield _Node(left, _Ending(i, self.run_after(node.ending, i)), kind.size, own, stretches)

    def closed(self, node: _Node, batch: list[int]) -> Iterator[_Ending]:
        if not batch:
            yield from [node.ending] * self.is_full_enough(node)
            return
        load, least = sum(self.judge.size[i] for i in batch), self.rules.least_load(self.family[batch[0]])
        if node.stretches and least <= node.load + load <= self.judge.machine.capacity:
            yield _Ending(batch[0], node.ending.run)
        if load >= least and self.may_open(node, batch[0]):
            yield _Ending(batch[0], self.run_after(node.ending, batch[0]))
