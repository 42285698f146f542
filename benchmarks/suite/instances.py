"""Benchmark instances: windows drawn around a hidden schedule.

Durations are 1-9, and setups 0-8 closed under shortest paths. One batch in four has 1-3 units of idle time before it.
Each window is widened on both sides by 0-`slack`. In a *mixed* instance, 30% of the activities get a slack of 3n.
"""

from dataclasses import dataclass

import numpy as np

from batchprop import Filter, Resource, SetupTimes

NARROW_SLACK = 12


def closed_setups(rng, families, least=0, most=8):
    setup = rng.integers(least, most + 1, (families, families))
    np.fill_diagonal(setup, 0)
    for via in range(families):
        setup = np.minimum(setup, setup[:, via, None] + setup[via])
    return setup


@dataclass
class Machine:
    """Activities in batches. Every call of `windows` runs those batches in a new order."""

    rng: np.random.Generator
    capacity: int | None  # None on a unary machine
    setup: np.ndarray
    batch_family: np.ndarray
    batch_duration: np.ndarray
    batch: np.ndarray  # of each activity
    size: np.ndarray

    @classmethod
    def unary(cls, count, seed=0, families=1):
        rng = np.random.default_rng([seed, count])
        setup, family = closed_setups(rng, families), rng.integers(0, families, count)
        return cls(rng, None, setup, family, rng.integers(1, 10, count), np.arange(count), np.ones(count, int))

    @classmethod
    def batching(cls, count, seed=0, families=5):
        """The capacity is 2, 4 or 10 by the seed. A batch takes random sizes until one does not fit."""
        rng = np.random.default_rng([seed, count])
        capacity = (2, 4, 10)[seed % 3]
        size = rng.integers(1, capacity // 2 + 1 + (capacity == 2), count)
        batch, number, room = np.zeros(count, int), 0, capacity
        for i, needed in enumerate(size.tolist()):
            if needed > room:
                number, room = number + 1, capacity
            batch[i], room = number, room - needed
        family, order = rng.integers(0, families, number + 1), rng.permutation(count)
        processing = rng.integers(1, 10, families)
        return cls(rng, capacity, closed_setups(rng, families), family, processing[family], batch[order], size[order])

    @property
    def duration(self):
        return self.batch_duration[self.batch]

    @property
    def family(self):
        return self.batch_family[self.batch]

    def order(self):
        return self.rng.permutation(len(self.batch_family))

    def starts(self):
        order = self.order()
        family, duration = self.batch_family[order], self.batch_duration[order]
        wait = self.rng.integers(1, 4, len(order)) * (self.rng.random(len(order)) < 0.25)
        wait[1:] += self.setup[family[:-1], family[1:]]
        start = np.empty_like(order)
        start[order] = np.cumsum(wait + duration) - duration
        return start[self.batch]

    def windows(self, shape="narrow", slack=NARROW_SLACK):
        start, count = self.starts(), len(self.batch)
        slacks = np.where((self.rng.random(count) < 0.3) & (shape == "mixed"), 3 * count, slack)
        return start - self.rng.integers(0, slacks + 1), start + self.duration + self.rng.integers(0, slacks + 1)

    def windows_from_zero(self, slack):
        """For the makespan: with negative releases, the early activities would simply run early."""
        release, deadline = self.windows(slack=slack)
        return release.clip(0), deadline

    def resource(self, windows=None, **more):
        release, deadline = self.windows() if windows is None else windows
        common = {"release": release, "deadline": deadline, "family": self.family, "setup": SetupTimes(self.setup)}
        if self.capacity is None:
            return Resource.unary(duration=self.duration, **common | more)
        processing = np.ones(len(self.setup), int)
        processing[self.batch_family] = self.batch_duration
        return Resource(capacity=self.capacity, size=self.size, **{"processing": processing} | common | more)


def machine(kind, count, seed=0):
    return Machine.unary(count, seed) if kind == "unary" else Machine.batching(count, seed)


def propagate_all(resource, window_sets, filters=Filter.ALL):
    """Cold propagations: each set of windows has nothing in common with the one before."""
    for release, deadline in window_sets:
        resource.set_windows(release, deadline)
        resource.propagate(filters)


def search_steps(resource, rng, count):
    """Decisions that each cut the slack of one activity by half, on a resource at its fixpoint."""
    slack = resource.deadline - resource.release - resource.duration
    chosen = rng.choice(np.flatnonzero(slack > 0), count)
    return list(zip(chosen.tolist(), (resource.release + (slack + 1) // 2)[chosen].tolist(), strict=True))


def take_steps(resource, steps):
    for i, release in steps:
        resource.push()
        resource.tighten(i, release)
        resource.propagate()
        resource.pop()


def width(resource):
    """The slack of all windows together."""
    return int((resource.deadline - resource.release - resource.duration).sum())


def random_precedences(count, pairs):
    """Pairs that form no cycle."""
    ends = np.sort(np.random.default_rng(0).integers(0, count, (pairs, 2)))
    return ends[ends[:, 0] != ends[:, 1]].tolist()


def add_all(resource, pairs):
    for pair in pairs:
        resource.add_precedence(*pair)


def heads_and_tails(count, seed, families=1, capacity=None):
    """After Carlier (1982), for the lateness: releases and due dates are drawn apart, over 80% of the work."""
    rng = np.random.default_rng([count, seed])
    release, due = rng.integers(0, 20 * count, (2, count))
    family, setup = rng.integers(families, size=count), closed_setups(rng, families, 1, 10)
    given = {"release": release, "deadline": None, "due": due, "family": family, "setup": setup}
    if capacity is None:
        return Resource.unary(duration=rng.integers(1, 50, count), **given)
    return Resource(capacity=capacity, processing=capacity * rng.integers(15, 36, families), **given)
