"""Judges starts by the definition of a schedule. It shares no code with the engine, so each can test the other."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from batchprop._check.instant import Instant, Unit
from batchprop._model import inputs
from batchprop._model.inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._model.problem import Problem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT


def violations(problem: Problem, starts: Any) -> list[str]:
    starts = inputs.vector(starts, "starts", len(problem), -MAX_TIME, MAX_TIME + MAX_WORK, open_ended=True)
    judge = _Judge(problem, starts)
    return [*judge.windows(), *judge.relations(), *judge.sequence()]


class _Judge:
    def __init__(self, problem: Problem, starts: Integers) -> None:
        self.machine, self.activities, self.labels = problem.machine, problem.activities, problem.labels
        self.time = problem.labels.time
        self.start: list[int] = starts.tolist()
        self.duration: list[int] = self.activities.duration.tolist()
        self.family: list[int] = self.activities.family.tolist()
        self.size: list[int] = self.activities.size.tolist()
        self.runs: list[bool] = ((starts != NEVER) & (self.activities.presence != ABSENT)).tolist()
        binding = [(i, j, same) for i, j, same in problem.relations.tolist() if self.runs[i] and self.runs[j]]
        self.precedences = [(i, j) for i, j, same in binding if not same]
        self.shared = [(i, j) for i, j, same in binding if same]

    def name(self, *activities: int) -> str:
        names = [self.labels.name(i) for i in activities[:6]]
        if len(activities) > 6:
            names.append(f"{len(activities) - 6} more")
        if len(names) == 1:
            return f"activity {names[0]}"
        return f"activities {', '.join(names[:-1])} and {names[-1]}"

    def windows(self) -> Iterator[str]:
        given = (self.activities.release, self.activities.deadline, self.activities.presence)
        for i, (release, deadline, presence) in enumerate(zip(*(column.tolist() for column in given), strict=True)):
            start, end = self.start[i], self.start[i] + self.duration[i]
            if presence == PRESENT | ABSENT:
                yield f"{self.name(i)} must be both present and absent"
            elif presence == PRESENT and not self.runs[i]:
                yield f"{self.name(i)} must run, but has no start"
            if self.runs[i] and start < release:
                yield f"{self.name(i)} starts at {self.time(start)}, before its release at {self.time(release)}"
            if self.runs[i] and end > deadline:
                yield f"{self.name(i)} ends at {self.time(end)}, after its deadline at {self.time(deadline)}"

    def relations(self) -> Iterator[str]:
        for i, j in self.precedences:
            if i == j or self.start[i] + self.duration[i] > self.start[j]:
                yield f"{self.name(i)} must come before {self.name(j)}"
        for i, j in self.shared:
            apart = self.machine.capacity == 1 or self.start[i] != self.start[j] or self.family[i] != self.family[j]
            if i != j and apart:
                yield f"{self.name(i, j)} must share a batch"

    def steps(self) -> Iterator[list[int]]:
        """The running activities in the order of time: at each instant those of no duration, then the others."""

        def moment(i: int) -> tuple[int, bool]:
            return self.start[i], self.duration[i] > 0

        running = sorted((i for i, runs in enumerate(self.runs) if runs), key=moment)
        return (list(step) for _, step in groupby(running, moment))

    def sequence(self) -> Iterator[str]:
        steps = list(self.steps())
        related: defaultdict[int, list[tuple[int, int, bool]]] = defaultdict(list)
        for same_batch, pairs in ((False, self.precedences), (True, self.shared)):
            for i, j in pairs:
                related[i].append((i, j, same_batch))
        previous: list[int] = []  # the activities that the sequence so far can end with
        busy = None  # the activity that ends last
        for number, step in enumerate(steps):
            start = self.start[step[0]]
            openers = [i for i in step if self.can_follow(previous, i)]
            if busy is not None and self.start[busy] + self.duration[busy] > start:
                end = self.time(self.start[busy] + self.duration[busy])
                yield f"{self.name(*step)}: the start at {self.time(start)} is before {self.name(busy)} ends at {end}"
                openers = step
            elif not openers:
                yield self.missing_setup(previous, step[0])
                openers = step
            if self.duration[step[0]]:
                yield from self.batch(step)
                previous = step[:1]
            else:
                following = steps[number + 1] if number + 1 < len(steps) else []
                previous = self.closers(step, openers, following, [pair for i in step for pair in related[i]])
                if not previous:
                    yield (
                        f"{self.name(*step)} cannot all run at {self.time(start)}: "
                        "no order of them keeps to the setups, the capacity and the added relations"
                    )
                    previous = step[:1]
            longest = max(step, key=self.duration.__getitem__)
            if busy is None or start + self.duration[longest] > self.start[busy] + self.duration[busy]:
                busy = longest

    def can_follow(self, previous: list[int], i: int) -> bool:
        if not previous:
            return self.machine.initial_setup is None or self.start[i] >= self.machine.initial_setup[self.family[i]]
        return any(
            self.start[j] + self.duration[j] + self.machine.setup_between(self.family[j], self.family[i])
            <= self.start[i]
            for j in previous
        )

    def missing_setup(self, previous: list[int], i: int) -> str:
        start = f"{self.name(i)} starts at {self.time(self.start[i])}"
        if not previous:
            assert self.machine.initial_setup is not None
            return f"{start}, before the initial setup ends at {self.time(self.machine.initial_setup[self.family[i]])}"
        j = previous[0]
        end, setup = self.start[j] + self.duration[j], self.machine.setup_between(self.family[j], self.family[i])
        return f"{start}, but {self.name(j)} ends at {self.time(end)} and the setup takes {self.time(setup)}"

    def batch(self, step: list[int]) -> Iterator[str]:
        if len(step) == 1:
            return
        together = f"{self.name(*step)} start together at {self.time(self.start[step[0]])}"
        load = sum(self.size[i] for i in step)
        if self.machine.unary:
            yield f"{together}, but the machine runs one at a time"
        elif len({self.family[i] for i in step}) > 1:
            yield f"{together}, but are of different families"
        elif load > self.machine.capacity:
            size, capacity = self.labels.size(load), self.labels.size(self.machine.capacity)
            yield f"{together}, but their size of {size} exceeds the capacity of {capacity}"

    def closers(
        self, step: list[int], openers: list[int], following: list[int], relations: list[tuple[int, int, bool]]
    ) -> list[int]:
        """Activities that can end an instant: enough of them to open the following step in every way it can be."""
        ring = {i: [i] for i in step}
        for i, j, same_batch in relations:
            if same_batch and j in ring and ring[i] is not ring[j]:
                smaller, larger = sorted((ring[i], ring[j]), key=len)
                larger.extend(smaller)
                ring.update(dict.fromkeys(smaller, larger))
        earlier: defaultdict[int, set[int]] = defaultdict(set)
        for i, j, same_batch in relations:
            if not same_batch and j in ring:
                earlier[ring[j][0]].add(ring[i][0])
        units = [
            Unit(i, self.family[i], sum(self.size[j] for j in ring[i]), frozenset(earlier[i]))
            for i in step
            if ring[i][0] == i
        ]
        instant = Instant(self.machine, units, {self.family[i] for i in openers})
        targets = list({self.family[i]: i for i in following}.values())
        closers: list[int] = []
        opened: set[int] = set()
        reach = {i: {j for j in targets if self.can_follow([i], j)} for i in instant.possible_closers()}
        for i in sorted(reach, key=lambda i: -len(reach[i])):
            if (not closers or reach[i] - opened) and instant.can_end_with(self.family[i]):
                closers.append(i)
                opened |= reach[i]
        return closers
