"""Exhaustive search over sequences of batches, straight from the definition of a schedule.

Around breaks it tries one time after the other, so a case with breaks needs small numbers.
"""

import math
from itertools import combinations
from typing import NamedTuple

from batchprop import NEVER


class Batch(NamedTuple):
    members: tuple
    length: int
    setup: int  # before it


class Sequence(NamedTuple):
    batches: list
    earliest: list  # start, by activity
    latest: list
    earliest_end: list
    latest_end: list


def works_at(case, time):
    return not any(a <= time < b for a, b in case.breaks)


def end_of(case, start, length):
    if case.break_rule != "pause" or not case.breaks or start == math.inf:
        return start + length
    end = start
    while length:
        length -= works_at(case, end)
        end += 1
    return end


def keeps_to_breaks(case, batch, start):
    if case.break_rule == "pause":
        return works_at(case, start)
    first = start - batch.setup if case.break_rule == "avoid_with_setup" else start
    return not any(first < b and a < start + batch.length for a, b in case.breaks)


def has_time_for_setup(case, end, batch, start):
    return start >= (end if end == -math.inf else end_of(case, end, batch.setup))


def limit(column, members, pick):
    """The tightest of a bound over some activities, with infinity for none."""
    none = math.inf if pick is min else -math.inf
    return pick([none, *(column[i] for i in members if column is not None and column[i] not in (None, NEVER))])


def origin(case):
    return 0 if case.initial_setup else -math.inf


def earliest_start(case, end, batch):
    """After a batch that ends at `end`, whatever the latest starts and the deadlines."""
    earliest_end = limit(case.earliest_end, batch.members, max)
    start = max(end + batch.setup, limit(case.release, batch.members, max))
    if not case.breaks:
        return max(start, earliest_end - batch.length)
    while not (
        keeps_to_breaks(case, batch, start)
        and has_time_for_setup(case, end, batch, start)
        and end_of(case, start, batch.length) >= earliest_end
    ):
        start += 1
    return start


def latest_start(case, batch, following, following_start):
    """For a batch of a feasible sequence."""
    deadline = limit(case.deadline, batch.members, min)
    start = min(deadline, following_start - following.setup) - batch.length
    start = min(start, limit(case.latest_start, batch.members, min))
    while start != math.inf and not (
        keeps_to_breaks(case, batch, start)
        and end_of(case, start, batch.length) <= deadline
        and has_time_for_setup(case, end_of(case, start, batch.length), following, following_start)
    ):
        start -= 1
    return start


def sequences(case):
    """Every feasible sequence of batches."""

    def extend(batches, starts, end, left):
        if not left:
            yield finish(case, batches, starts)
        for batch in next_batches(case, batches, left):
            start = earliest_start(case, end, batch)
            done = end_of(case, start, batch.length)
            if start <= limit(case.latest_start, left, min) and done <= limit(case.deadline, left, min):
                yield from extend(
                    [*batches, batch], [*starts, start], done, [i for i in left if i not in batch.members]
                )

    return extend([], [], origin(case), list(range(len(case))))


def batch_after(case, batches, members):
    family = case.family[members[0]]
    if batches:
        setup = case.setup[case.family[batches[-1].members[0]]][family]
    else:
        setup = case.initial_setup[family] if case.initial_setup else 0
    return Batch(tuple(members), max(case.duration[i] for i in members), setup)


def is_batch(case, members):
    return (
        len({case.family[i] for i in members}) == 1
        and sum(case.size[i] for i in members) <= case.capacity
        and max(case.duration[i] for i in members) <= limit(case.max_duration, members, min)
        and all((i in members) == (j in members) for i, j in case.same_batch)
    )


def next_batches(case, batches, left):
    free = [j for j in left if not any((i, j) in case.precedences for i in left)]
    for count in range(1, min(case.capacity, len(free)) + 1):
        for members in combinations(free, count):
            families = [case.family[batch.members[0]] for batch in batches] + [case.family[members[0]]]
            if is_batch(case, members) and ends_within_rules(case, families, sum(case.size[i] for i in members)):
                yield batch_after(case, batches, members)


def rule_for(rule, family):
    return rule.get(family) if isinstance(rule, dict) else rule


def ends_within_rules(machine, families, load):
    """Whether the last batch of a sequence of these families keeps the rules, with this load."""
    family = families[-1]
    least, most = rule_for(machine.min_load, family), rule_for(machine.max_run, family)
    return (
        tuple(families[-2:]) not in map(tuple, machine.forbidden)
        and load >= (least or 0)
        and (most is None or families[-most - 1 :] != [family] * (most + 1))
    )


def finish(case, batches, starts):
    columns = [[0] * len(case) for _ in range(4)]
    following, latest = Batch((), 0, 0), math.inf
    for batch, start in reversed(list(zip(batches, starts, strict=True))):
        following, latest = batch, latest_start(case, batch, following, latest)
        times = start, latest, end_of(case, start, batch.length), end_of(case, latest, batch.length)
        for column, time in zip(columns, times, strict=True):
            for i in batch.members:
                column[i] = time
    return Sequence(batches, *columns)


def exact_bounds(case, found):
    """The tightest release, latest start, earliest end and deadline that keep all of a non-empty list of sequences."""
    picks = {"earliest": min, "latest": max, "earliest_end": min, "latest_end": max}
    return tuple(
        [min(pick(getattr(s, name)[i] for s in found), NEVER) for i in range(len(case))] for name, pick in picks.items()
    )


def exact_windows(case, found):
    return exact_bounds(case, found)[::3]


def true_precedences(case, found):
    pairs = {(i, j) for i in range(len(case)) for j in range(len(case))}
    for sequence in found:
        place = {i: number for number, batch in enumerate(sequence.batches) for i in batch.members}
        pairs = {(i, j) for i, j in pairs if place[i] < place[j]}
    return pairs


def is_schedule(case, starts, ends=None):
    return next(sequences(case.starting_at(starts, ends)), None) is not None


def timetables(case):
    """Every schedule, as a vector of starts and one of ends. The deadlines must be finite."""
    found = set()
    for sequence in sequences(case):
        partial = [[(None, origin(case))]]
        for batch in sequence.batches:
            times = range(sequence.earliest[batch.members[0]], sequence.latest[batch.members[0]] + 1)
            partial = [
                [*before, (start, end_of(case, start, batch.length))]
                for before in partial
                for start in times
                if keeps_to_breaks(case, batch, start) and has_time_for_setup(case, before[-1][1], batch, start)
            ]
        place = {i: number for number, batch in enumerate(sequence.batches, 1) for i in batch.members}
        found.update(
            tuple(tuple(times[place[i]][side] for i in range(len(case))) for side in (0, 1)) for times in partial
        )
    return found


def schedules(case):
    return {starts for starts, _ in timetables(case)}
