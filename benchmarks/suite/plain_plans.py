"""Two greedy ways to plan a plant. They share no code with the solver."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby, pairwise, zip_longest
from math import inf

DAY, SHIFT = 1440, 960  # a machine with breaks works for the first 16 hours of each day
PATIENCE = 30  # orders that wait for a place, and are tried again


@dataclass(eq=False)
class Batch:
    line: "Line"
    start: int
    end: int
    length: int
    family: str
    members: list = field(default_factory=list)

    def takes(self, step):
        return step.family == self.family and sum(it.size for it in self.members) + step.size <= self.line.capacity


class Line:
    """The batches of one machine, by time."""

    def __init__(self, machine):
        self.name, self.capacity, self.setups = machine.name, machine.capacity or 0, machine.setup or {}
        self.rule, self.batches = machine.breaks and machine.break_rule, []
        self.forbidden, self.max_run = set(map(tuple, machine.forbidden)), machine.max_run

    def allows(self, place, family):
        """A new batch at this place, by the forbidden changes and the limit on runs."""
        if not (self.forbidden or self.max_run):
            return True
        reach = self.max_run or 1
        near = [it.family for it in self.batches[max(place - reach, 0) : place + reach]]
        near.insert(min(place, reach), family)
        longest = max(len(list(run)) for _, run in groupby(near))
        return self.forbidden.isdisjoint(pairwise(near)) and longest <= (self.max_run or inf)

    def setup(self, earlier, family):
        return self.setups.get(earlier.family, {}).get(family, 0) if earlier else 0

    def after(self, earlier, family, length, ready, earliest_end=0):
        """The earliest batch that can follow."""
        free, setup = earlier.end if earlier else 0, self.setup(earlier, family)
        if self.rule == "pause":
            worked = max(_worked(free) + setup, _worked(ready), _worked(earliest_end - 1) + 1 - length)
            return Batch(self, _moment(worked), _moment(worked + length - 1) + 1, length, family)
        start = max(free + setup, ready, earliest_end - length)
        if self.rule and start % DAY + length > SHIFT:
            start += DAY - start % DAY
        return Batch(self, start, start + length, length, family)

    def first_place(self, step, ready, earliest_end):
        """A gap or a batch with room, or None."""
        length, batches = step.duration[self.name], self.batches
        for i in range(bisect_right(batches, ready, key=lambda it: it.end), len(batches)):
            earlier, later = batches[i - 1] if i else None, batches[i]
            if (not earlier or earlier.end + length <= later.start) and self.allows(i, step.family):
                new = self.after(earlier, step.family, length, ready, earliest_end)
                if self.after(new, later.family, later.length, later.start).start == later.start:
                    return new
            if later.start >= ready and later.end >= earliest_end and length <= later.length and later.takes(step):
                return later
        if self.allows(len(batches), step.family):
            return self.after(batches[-1] if batches else None, step.family, length, ready, earliest_end)
        return None


def _worked(time):
    return time // DAY * SHIFT + min(time % DAY, SHIFT)


def _moment(worked):
    return worked // SHIFT * DAY + worked % SHIFT


class Plan:
    def __init__(self, machines, links):
        self.lines, self.batch_of, self.links_to = {it.name: Line(it) for it in machines}, {}, defaultdict(list)
        self.starts = []  # of the orders that were inserted
        for link in links:
            self.links_to[link.after].append(link)

    def put(self, step, batch):
        if not batch.members:
            batches = batch.line.batches
            batches.insert(bisect_right(batches, batch.start, key=lambda it: it.start), batch)
        batch.members.append(step)
        self.batch_of[step.name] = batch

    def take_back(self, step):
        batch = self.batch_of.pop(step.name)
        batch.members.pop()
        if not batch.members:
            batches = batch.line.batches
            del batches[bisect_right(batches, batch.start, key=lambda it: it.start) - 1]

    def ready(self, step):
        return max([step.release, *(self.batch_of[it.before].end + it.min_wait for it in self.links_to[step.name])])

    def insert(self, order, memory):
        """Each step where it ends first. If one would wait too long for it, that one must end later.

        To save time, it starts no earlier than all of the last `memory` orders. Returns whether it has a place.
        """
        ends, number = defaultdict(int), 0
        floor = min(self.starts[-memory:]) if len(self.starts) >= memory else 0
        while number < len(order):
            step, ready = order[number], max(self.ready(order[number]), floor)
            limited = [it for it in self.links_to[step.name] if it.max_wait is not None]
            latest = min((self.batch_of[it.before].end + it.max_wait for it in limited), default=inf)
            places = [self.lines[name].first_place(step, ready, ends[step.name]) for name in step.duration]
            if not any(places):
                return self.give_up(order)
            batch = min(filter(None, places), key=lambda it: (max(it.start, latest), it.end))
            if batch.start <= latest:
                self.put(step, batch)
                number += 1
                continue
            late = {it.before: batch.start - it.max_wait for it in limited}
            late = {name: end for name, end in late.items() if self.batch_of[name].end < end}
            ends.update(late)
            while late:
                number -= 1
                self.take_back(order[number])
                late.pop(order[number].name, None)
        self.starts.append(min(self.batch_of[it.name].start for it in order))
        return True

    def give_up(self, steps):
        for step in reversed(steps):
            if step.name in self.batch_of:
                self.take_back(step)
        return False

    def append(self, lot):
        """Orders of one family go through their route together, behind all else. They share each oven, and wait."""
        for steps in zip_longest(*lot):
            steps = [it for it in steps if it]
            lines = [self.lines[name] for name in steps[0].duration]
            for members in [steps] if lines[0].capacity else [[it] for it in steps]:
                ready = max(map(self.ready, members))
                lasts = [(it, it.batches[-1] if it.batches else None) for it in lines]
                places = [
                    line.after(last, members[0].family, max(it.duration[line.name] for it in members), ready)
                    for line, last in lasts
                    if line.allows(len(line.batches), members[0].family)
                ]
                if not places:
                    return self.give_up([step for steps in zip_longest(*lot) for step in steps])
                batch = min(places, key=lambda it: it.end)
                for step in members:
                    self.put(step, batch)
        return True

    def columns(self, activities):
        """The starts and the machines, as `check` takes them."""
        batches = [self.batch_of.get(it.name) for it in activities]
        return [it and it.start for it in batches], [it and it.line.name for it in batches]

    def cost(self, activities, objective):
        ends = [(it, self.batch_of[it.name].end) for it in activities if it.name in self.batch_of]
        late = [(it.weight, end - it.due) for it, end in ends if it.due is not None]
        lines = self.lines.values()
        terms = {
            "makespan": max(end for _, end in ends),
            "completion": sum(it.weight * end for it, end in ends),
            "lateness": max(by for _, by in late),
            "tardiness": sum(weight * by for weight, by in late if by > 0),
            "late_jobs": sum(weight for weight, by in late if by > 0),
            "left_out": sum(it.weight for it in activities if it.name not in self.batch_of),
            "busy_time": sum(it.length for line in lines for it in line.batches),
            "setup_time": sum(line.setup(a, b.family) for line in lines for a, b in pairwise(line.batches)),
        }
        return sum(weight * terms[term] for term, weight in objective.items())


def in_turn(items, place):
    """One that has no place waits, and is tried again after each that has. Returns those that were placed."""
    placed, waiting = [], []
    for item in items:
        waiting.append(item)
        candidates = [item]
        while (taken := next(filter(place, candidates), None)) is not None:
            placed.append(taken)
            waiting.remove(taken)
            candidates = waiting[:PATIENCE]
    return placed


def by_due_date(machines, orders, links):
    """The plain rule: whole orders, each into the first gaps and open batches that keep its waits."""

    def place(order):
        if not plan.insert(order, 100):
            return False
        if order[-1].optional and plan.batch_of[order[-1].name].end > (order[-1].deadline or inf):
            plan.give_up(order)
        return True

    plan = Plan(machines, links)
    in_turn(sorted(orders, key=lambda it: min(it[-1].due, it[-1].deadline or inf)), place)
    return plan
