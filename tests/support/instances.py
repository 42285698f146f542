"""Small random instances, as plain data that the oracle and the reference can read."""

import csv
import os
import random
from dataclasses import dataclass, field, replace
from pathlib import Path

import pytest

from batchprop import NEVER, Resource

ROOT = Path(__file__).resolve().parents[2]
LIMITS = ("max_duration", "latest_start", "earliest_end")
EFFORT = int(os.environ.get("BATCHPROP_TEST_EFFORT", "1"))


def seeds(count):
    """A generator for each of `count` cases. BATCHPROP_TEST_EFFORT multiplies the count."""
    return (random.Random(seed) for seed in range(count * EFFORT))


def shared(name):
    """A path in the folder beside the checkout, or for public data in BATCHPROP_DATA. Skips the test without it."""
    path, elsewhere = ROOT.parent / "shared" / name, os.environ.get("BATCHPROP_DATA")
    if elsewhere and name.startswith("data/"):
        path = Path(elsewhere, name.removeprefix("data/"))
    if not path.exists():
        pytest.skip(f"needs {name}; see 'Public data' in docs/performance.md")
    return path


def published(collection):
    """Each public instance, with its row of published values."""
    with shared(f"data/{collection}/values.csv").open(newline="") as file:
        return [(shared(f"data/{collection}/{row['instance']}"), row) for row in csv.DictReader(file)]


@dataclass
class Case:
    unary: bool
    capacity: int
    duration: list
    family: list
    size: list
    setup: list
    release: list
    deadline: list  # NEVER for none
    initial_setup: list | None = None
    optional: list | None = None
    precedences: list = field(default_factory=list)
    same_batch: list = field(default_factory=list)
    max_duration: list | None = None  # in these three, an entry of None is no limit
    latest_start: list | None = None
    earliest_end: list | None = None
    breaks: list = field(default_factory=list)
    break_rule: str = "avoid"
    forbidden: list = field(default_factory=list)
    min_load: int | dict | None = None
    max_run: int | dict | None = None

    def __len__(self):
        return len(self.family)

    def build(self, **more):
        names = ("release", "deadline", "family", "setup", "initial_setup", "optional", "breaks", "break_rule", *LIMITS)
        common = {name: getattr(self, name) for name in (*names, "forbidden", "max_run")} | more
        common |= {} if self.unary else {"min_load": self.min_load}
        duration_of = dict(zip(self.family, self.duration, strict=True))
        if self.unary:
            resource = Resource.unary(duration=self.duration, **common)
        elif [duration_of[f] for f in self.family] != self.duration:
            resource = Resource(capacity=self.capacity, duration=self.duration, size=self.size, **common)
        else:
            processing = [duration_of.get(f, 1) for f in range(len(self.setup))]
            resource = Resource(capacity=self.capacity, processing=processing, size=self.size, **common)
        for pair in self.precedences:
            resource.add_precedence(*pair)
        for pair in self.same_batch:
            resource.add_same_batch(*pair)
        return resource

    def only(self, activities):
        """These activities alone, all present."""
        number = {i: place for place, i in enumerate(activities)}
        names = ("duration", "family", "size", "release", "deadline", *LIMITS)
        columns = {name: [column[i] for i in activities] for name in names if (column := getattr(self, name))}
        pairs = {
            name: [(number[i], number[j]) for i, j in getattr(self, name) if i in number and j in number]
            for name in ("precedences", "same_batch")
        }
        return replace(self, optional=None, **columns, **pairs)

    def fixed_at(self, starts):
        return replace(self, release=list(starts), deadline=[s + p for s, p in zip(starts, self.duration, strict=True)])

    def starting_at(self, starts, ends=None):
        """Narrowed to these starts, and perhaps ends."""

        def narrowed(name, pick, times):
            column = getattr(self, name) or [None] * len(self)
            return [time if bound is None else pick(bound, time) for bound, time in zip(column, times, strict=True)]

        case = replace(
            self, release=narrowed("release", max, starts), latest_start=narrowed("latest_start", min, starts)
        )
        if ends is not None:
            case.earliest_end, case.deadline = narrowed("earliest_end", max, ends), narrowed("deadline", min, ends)
        return case

    def stretched(self, factor, shift):
        """The same instance in a finer unit and at another time."""

        def scaled(column, shift):
            return column and [None if time is None else time * factor + shift for time in column]

        return replace(
            self,
            max_duration=scaled(self.max_duration, 0),
            latest_start=scaled(self.latest_start, shift),
            earliest_end=scaled(self.earliest_end, shift),
            breaks=[tuple(scaled(pair, shift)) for pair in self.breaks],
            duration=[p * factor for p in self.duration],
            setup=[[s * factor for s in row] for row in self.setup],
            release=[r * factor + shift for r in self.release],
            deadline=[d if d == NEVER else d * factor + shift for d in self.deadline],
            initial_setup=None,
        )


def closed(setup):
    k = range(len(setup))
    gap = [[0 if f == g else setup[f][g] for g in k] for f in k]
    for via in k:
        gap = [[min(gap[f][g], gap[f][via] + gap[via][g]) for g in k] for f in k]
    return gap


def draw(rng, count, *, real=False, relations=False, families=None, plain=False, slack=None, jitter=True):
    """Windows around a schedule, a few of them shifted so that some instances are infeasible.

    `real` adds all that the paper assumes away: any matrix, initial setups, missing deadlines and negative times.
    """
    unary = plain or rng.random() < 0.35
    k = families or rng.randint(1, 4)
    capacity = 1 if unary else rng.choice([1, 2, 2, 3, 4, 10])
    longest = 0 if plain or rng.random() < 0.15 else rng.choice([2, 8])
    setup = [[rng.randint(0, longest) * (rng.random() < (0.6 if real else 1)) for _ in range(k)] for _ in range(k)]
    if not real or rng.random() < 0.2:
        setup = closed(setup)
    zeros = rng.choice([0, 0, 0.3, 0.8] if real else [0, 0, 0, 0.2])
    lengths = [0 if rng.random() < zeros else rng.randint(1, 9) for _ in range(count + k)]
    initial = [rng.randint(0, 8) for _ in range(k)] if real and rng.random() < 0.4 else None
    slack = rng.choice([1, 4, 8, 14, 25]) if slack is None else slack
    rows, time, last, batches = [], rng.randint(-30, 5) if real else 0, None, 0
    while len(rows) < count:
        f, room = rng.randrange(k), capacity
        time = time + setup[last][f] if last is not None else max(time, initial[f] if initial else time)
        time += rng.choice([0, 0, 0, 1, 3])
        duration = lengths[k + len(rows) if unary else f]
        while room and len(rows) < count and (room == capacity or rng.random() < 0.7):
            size = rng.randint(1, room)
            room -= size
            shift = rng.randint(-4, 4) if jitter and rng.random() < 0.15 else 0
            release = time + shift - rng.randint(0, slack)
            deadline = NEVER if real and rng.random() < 0.1 else time + shift + duration + rng.randint(0, slack)
            rows.append((duration, f, size, release, deadline, batches, time))
        time, last, batches = time + duration, f, batches + 1
    rng.shuffle(rows)
    duration, family, size, release, deadline, batch, start = map(list, zip(*rows, strict=True))
    case = Case(unary, capacity, duration, family, size, setup, release, deadline, initial)
    case.witness = start, batch
    for _ in range(rng.randint(0, 4) if relations and count > 1 else 0):
        i, j = sorted(rng.sample(range(count), 2), key=batch.__getitem__)
        if jitter and rng.random() < 0.15:
            rng.choice([case.precedences, case.same_batch]).append((j, i))
        else:
            (case.same_batch if batch[i] == batch[j] else case.precedences).append((i, j))
    return case


def crowded(rng, case):
    """The same activities, most of them free to run anywhere in a horizon that barely holds them all."""
    starts = case.witness[0]
    first, last = min(starts), max(s + p for s, p in zip(starts, case.duration, strict=True)) - rng.randint(0, 3)
    release = [first if rng.random() < 0.6 else rng.randint(first, s) for s in starts]
    deadline = [last if rng.random() < 0.7 else d for d in case.deadline]
    return replace(case, release=release, deadline=deadline)


def windows(resource):
    return resource.release.tolist(), resource.deadline.tolist()


def bounds(resource):
    return tuple(getattr(resource, name).tolist() for name in ("release", "latest_start", "earliest_end", "deadline"))


def within(inner, outer):
    """Whether one tuple of `windows` or `bounds` is nowhere looser than another."""
    return all(
        a <= b if number % 2 else a >= b
        for number, columns in enumerate(zip(inner, outer, strict=True))
        for a, b in zip(*columns, strict=True)
    )
