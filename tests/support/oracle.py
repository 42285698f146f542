"""Exhaustive search over sequences of batches, straight from the definition of a schedule."""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

from batchprop import NEVER


class Sequence(NamedTuple):
    batches: list
    earliest: list  # start, by activity
    latest: list


def sequences(case):
    """Every feasible sequence of batches."""

    def extend(batches, starts, left):
        if not left:
            yield finish(case, batches, starts)
        for batch in next_batches(case, left):
            f = case.family[batch[0]]
            if batches:
                ready = starts[-1] + case.duration[batches[-1][0]] + case.setup[case.family[batches[-1][0]]][f]
            else:
                ready = case.initial_setup[f] if case.initial_setup else -math.inf
            start = max(ready, *(case.release[i] for i in batch))
            rest = [i for i in left if i not in batch]
            end = start + case.duration[batch[0]]
            if all(end <= case.deadline[i] for i in left):
                yield from extend([*batches, batch], [*starts, start], rest)

    return extend([], [], list(range(len(case))))


def next_batches(case, left):
    free = [j for j in left if not any((i, j) in case.precedences for i in left)]
    for count in range(1, min(case.capacity, len(free)) + 1):
        for batch in combinations(free, count):
            if (
                len({case.family[i] for i in batch}) == 1
                and sum(case.size[i] for i in batch) <= case.capacity
                and all((i in batch) == (j in batch) for i, j in case.same_batch)
            ):
                yield batch


def finish(case, batches, starts):
    earliest, latest = [0] * len(case), [0] * len(case)
    limit, following = math.inf, None
    for batch, start in reversed(list(zip(batches, starts, strict=True))):
        f = case.family[batch[0]]
        due = (case.deadline[i] for i in batch if case.deadline[i] != NEVER)
        limit = min([limit - (0 if following is None else case.setup[f][following]), *due]) - case.duration[batch[0]]
        following = f
        for i in batch:
            earliest[i], latest[i] = start, limit
    return Sequence(batches, earliest, latest)


def exact_windows(case, found):
    """The tightest windows that keep all of a non-empty list of sequences."""
    release = [min(s.earliest[i] for s in found) for i in range(len(case))]
    deadline = [min(max(s.latest[i] for s in found) + case.duration[i], NEVER) for i in range(len(case))]
    return release, deadline


def true_precedences(case, found):
    pairs = {(i, j) for i in range(len(case)) for j in range(len(case))}
    for sequence in found:
        place = {i: number for number, batch in enumerate(sequence.batches) for i in batch}
        pairs = {(i, j) for i, j in pairs if place[i] < place[j]}
    return pairs


def is_schedule(case, starts):
    inside = all(case.release[i] <= s <= case.deadline[i] - case.duration[i] for i, s in enumerate(starts))
    return inside and next(sequences(case.fixed_at(starts)), None) is not None


def schedules(case):
    """Every vector of starts that is a schedule. The deadlines must be finite."""
    found = set()
    for sequence in sequences(case):
        gaps = [
            case.duration[a[0]] + case.setup[case.family[a[0]]][case.family[b[0]]]
            for a, b in pairwise(sequence.batches)
        ]
        partial = [()]
        for number, (i, *_) in enumerate(sequence.batches):
            times = range(sequence.earliest[i], sequence.latest[i] + 1)
            partial = [(*p, t) for p in partial for t in times if not p or t >= p[-1] + gaps[number - 1]]
        place = {i: number for number, batch in enumerate(sequence.batches) for i in batch}
        found.update(tuple(p[place[i]] for i in range(len(case))) for p in partial)
    return found
