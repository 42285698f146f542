"""Judges starts by the definition of a schedule. It shares no code with the engine, so each can test the other."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from batchprop._check.batch_rules import RuleJudge
from batchprop._check.instant import Instant, Unit
from batchprop._check.lengths import batch_lengths
from batchprop._model import inputs
from batchprop._model.inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._model.labels import Labels
from batchprop._model.pandas_labels import by_activity
from batchprop._model.problem import BOUNDS, Problem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT


def violations(problem: Problem, starts: Any, ends: Any) -> list[str]:
    starts = checked_times(starts, "starts", len(problem), problem.labels)
    ends = None if ends is None else checked_times(ends, "ends", len(problem), problem.labels)
    return verdict(problem, starts, ends)[0]


def checked_times(times: Any, name: str, count: int, labels: Labels) -> Integers:
    times = by_activity(times, name, labels)
    return inputs.vector(times, name, count, -MAX_TIME, MAX_TIME + MAX_WORK, open_ended=True)


def verdict(problem: Problem, starts: Integers, ends: Integers | None) -> tuple[list[str], list[int]]:
    """The violations, and the ends. Where the starts leave an end open, one that is given settles it."""
    given = problem.activities
    if ends is not None:
        free = (ends != NEVER) & (given.duration == 0) & (given.earliest_end <= ends) & (ends <= given.deadline)
        joins = free & (ends > starts)
        problem = problem.with_columns(
            earliest_end=np.where(joins, starts + joins, given.earliest_end),
            deadline=np.where(free & (ends == starts), ends, given.deadline),
        )
    judge = Judge(problem, starts)
    if ends is not None and (wrong := list(judge.other_ends(ends.tolist()))):
        return wrong, judge.end
    faults = list(judge.sequence())
    if problem.machine.rules:
        faults.extend(list(RuleJudge(judge, timed=not faults).violations()))
    return [*judge.windows(), *judge.breaks(), *judge.relations(), *faults], judge.end


class Judge:
    def __init__(self, problem: Problem, starts: Integers) -> None:
        self.machine, self.activities, self.labels = problem.machine, problem.activities, problem.labels
        self.time = problem.labels.time
        self.start: list[int] = starts.tolist()
        self.family: list[int] = self.activities.family.tolist()
        self.size: list[int] = self.activities.size.tolist()
        self.runs: list[bool] = ((starts != NEVER) & (self.activities.presence != ABSENT)).tolist()
        binding = [[i, j, same] for i, j, same in problem.relations.tolist() if self.runs[i] and self.runs[j]]
        self.precedences = [(i, j) for i, j, same in binding if not same]
        self.shared = [(i, j) for i, j, same in binding if same]
        self.related: defaultdict[int, list[list[int]]] = defaultdict(list)  # by the first activity
        for relation in binding:
            self.related[relation[0]].append(relation)
        self.running = [i for i, runs in enumerate(self.runs) if runs]
        self.calendar = self.machine.calendar()
        self.length = batch_lengths(problem, self.start, self.running, self.shared)
        self.end = list(map(self.calendar.end_of, self.start, self.length))

    def name(self, *activities: int) -> str:
        names = [self.labels.name(i) for i in activities[:6]]
        if len(activities) > 6:
            names.append(f"{len(activities) - 6} more")
        if len(names) == 1:
            return f"activity {names[0]}"
        return f"activities {', '.join(names[:-1])} and {names[-1]}"

    def windows(self) -> Iterator[str]:
        time, columns = self.time, (getattr(self.activities, name).tolist() for name in (*BOUNDS, "max_duration"))
        presences = self.activities.presence.tolist()
        for i, (release, latest_start, earliest_end, deadline, longest) in enumerate(zip(*columns, strict=True)):
            start, end = self.start[i], self.end[i]
            if presences[i] == PRESENT | ABSENT:
                yield f"{self.name(i)} must be both present and absent"
            elif presences[i] == PRESENT and not self.runs[i]:
                yield f"{self.name(i)} must run, but has no start"
            if not self.runs[i]:
                continue
            if start < release:
                yield f"{self.name(i)} starts at {time(start)}, before its release at {time(release)}"
            if start > latest_start:
                yield f"{self.name(i)} starts at {time(start)}, after its latest start at {time(latest_start)}"
            if end < earliest_end:
                yield f"{self.name(i)} ends at {time(end)}, before its earliest end at {time(earliest_end)}"
            if end > deadline:
                yield f"{self.name(i)} ends at {time(end)}, after its deadline at {time(deadline)}"
            if self.length[i] > longest:
                length, most = map(self.labels.length, (self.length[i], longest))
                yield f"{self.name(i)} runs for {length}, more than its max_duration of {most}"

    def other_ends(self, ends: list[int]) -> Iterator[str]:
        for i in self.running:
            if ends[i] not in (NEVER, self.end[i]):
                yield f"{self.name(i)} is said to end at {self.time(ends[i])}, but ends at {self.time(self.end[i])}"

    def breaks(self) -> Iterator[str]:
        for i in self.running if len(self.machine.breaks) else ():
            if (obstacle := self.calendar.obstacle(self.start[i], self.length[i])) is not None:
                start, end = self.time(self.start[i]), self.time(self.end[i])
                what = f"starts at {start}, in" if self.start[i] >= obstacle[0] else f"runs from {start} to {end}, into"
                yield f"{self.name(i)} {what} {self.labels.the_break(*obstacle)}"

    def relations(self) -> Iterator[str]:
        for i, j in self.precedences:
            if i == j or self.end[i] > self.start[j]:
                yield f"{self.name(i)} must come before {self.name(j)}"
        for i, j in self.shared:
            apart = self.machine.capacity == 1 or self.start[i] != self.start[j] or self.family[i] != self.family[j]
            if i != j and apart:
                yield f"{self.name(i, j)} must share a batch"

    def steps(self) -> Iterator[list[int]]:
        """The running activities in the order of time: at each instant those of no duration, then the others."""

        def moment(i: int) -> tuple[int, bool]:
            return self.start[i], self.length[i] > 0

        return (list(step) for _, step in groupby(sorted(self.running, key=moment), moment))

    def sequence(self) -> Iterator[str]:
        steps = list(self.steps())
        previous: list[int] = []  # the activities that the sequence so far can end with
        busy = None  # the activity that ends last
        begun = False  # the step's batch has members in the instant before it
        for number, step in enumerate(steps):
            start = self.start[step[0]]
            openers = [i for i in step if begun or self.can_follow(previous, i)]
            if busy is not None and self.end[busy] > start:
                end = self.time(self.end[busy])
                yield f"{self.name(*step)}: the start at {self.time(start)} is before {self.name(busy)} ends at {end}"
                openers = step
            elif not openers:
                yield self.missing_setup(previous, step[0])
                openers = step
            if self.length[step[0]]:
                yield from self.batch(step)
                previous, begun = step[:1], False
            else:
                following = steps[number + 1 : number + 3]
                batch = following[0] if following and self.start[following[0][0]] == start else []
                stretches = bool(batch) and self.can_follow(previous, batch[0])
                units = self.units(step, batch)
                instant = Instant(self.machine, units, {self.family[i]: stretches for i in openers})
                previous = self.closers(instant, following)
                begun = bool(previous and batch) and any(unit.stretches for unit in units)
                begun = begun and instant.can_end_with(self.family[batch[0]], sum(self.size[i] for i in batch))
                if not previous:
                    yield (
                        f"{self.name(*step)} cannot all run at {self.time(start)}: "
                        "no order of them keeps to the setups, the capacity and the added relations"
                    )
                    previous = step[:1]
            last = max(step, key=self.end.__getitem__)
            if busy is None or self.end[last] > self.end[busy]:
                busy = last

    def setup(self, j: int | None, i: int) -> int:
        return self.machine.setup_before(self.family[i], None if j is None else self.family[j])

    def has_time(self, j: int | None, i: int) -> bool:
        if j is None and self.machine.initial_setup is None:
            return True
        return self.calendar.has_time_for(self.setup(j, i), 0 if j is None else self.end[j], self.start[i])

    def setup_obstacle(self, j: int | None, i: int) -> tuple[int, int] | None:
        """A break that is in the way of the setup, and not of the batch itself."""
        if self.machine.break_rule != "avoid_with_setup" or self.calendar.obstacle(self.start[i], self.length[i]):
            return None
        return self.calendar.obstacle(self.start[i], self.length[i], self.setup(j, i))

    def can_follow(self, previous: list[int], i: int) -> bool:
        return any(self.has_time(j, i) and not self.setup_obstacle(j, i) for j in previous or (None,))

    def missing_setup(self, previous: list[int], i: int) -> str:
        start, j = f"{self.name(i)} starts at {self.time(self.start[i])}", previous[0] if previous else None
        setup = self.setup(j, i)
        if self.has_time(j, i) and (obstacle := self.setup_obstacle(j, i)):
            return f"{start}, so its setup of {self.labels.length(setup)} meets {self.labels.the_break(*obstacle)}"
        if j is None:
            return f"{start}, before the initial setup ends at {self.time(self.calendar.end_of(0, setup))}"
        working = " of working time" if self.start[i] >= self.end[j] + setup else ""
        ends = f"{self.name(j)} ends at {self.time(self.end[j])}"
        return f"{start}, but {ends} and the setup takes {self.labels.length(setup)}{working}"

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

    def units(self, step: list[int], batch: list[int]) -> list[Unit]:
        """Of an instant, at which `batch` starts."""
        ring, relations = {i: [i] for i in step}, [relation for i in step for relation in self.related[i]]
        for i, j, same_batch in relations:
            if same_batch and j in ring and ring[i] is not ring[j]:
                smaller, larger = sorted((ring[i], ring[j]), key=len)
                larger.extend(smaller)
                ring.update(dict.fromkeys(smaller, larger))
        earlier: defaultdict[int, set[int]] = defaultdict(set)
        for i, j, same_batch in relations:
            if not same_batch and j in ring:
                earlier[ring[j][0]].add(ring[i][0])
        members = set(batch)
        ahead = {i for i, j, _ in relations if j in members}
        return [
            Unit(
                number=i,
                family=self.family[i],
                size=sum(self.size[j] for j in ring[i]),
                after=frozenset(earlier[i]),
                stretches=bool(batch) and all(j not in ahead and self.gains_by_joining(j, batch[0]) for j in ring[i]),
            )
            for i in step
            if ring[i][0] == i
        ]

    def gains_by_joining(self, i: int, member: int) -> bool:
        """Whether an activity of no duration can be in the batch of `member`, and so save a setup or keep a rule."""
        return bool(
            self.family[i] == self.family[member]
            and self.machine.capacity > 1
            and (self.setup(i, member) or self.machine.rules)
            and self.length[member] <= self.activities.max_duration[i]
            and self.end[member] <= self.activities.deadline[i]
        )

    def closers(self, instant: Instant, following: list[list[int]]) -> list[int]:
        """Activities that can end an instant: enough of them to open the next one in every way it can be."""
        upcoming = (i for step in following for i in step if self.start[i] == self.start[following[0][0]])
        targets = list({(self.family[i], self.length[i]): i for i in upcoming}.values())
        closers: list[int] = []
        opened: set[int] = set()
        reach = {i: {j for j in targets if self.can_follow([i], j)} for i in instant.possible_closers()}
        for i in sorted(reach, key=lambda i: -len(reach[i])):
            if (not closers or reach[i] - opened) and instant.can_end_with(self.family[i]):
                closers.append(i)
                opened |= reach[i]
        return closers
