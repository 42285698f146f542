"""The windows that a search of a job shop hands to its machines. Here Python runs the fixpoint, so as to see them."""

import random

import numpy as np

from batchprop import Resource
from benchmarks.compare import public_data

DIVED = ("ft10", "ta01", "la27", "la31")


class Recorder:
    """Arrays are indexed [job, step]. `states` has, for each machine, the windows that it was asked to propagate."""

    def __init__(self, shop):
        names, ways = [it.name for it in shop.machines], [next(iter(it.duration.items())) for it in shop.activities]
        machine, self.duration = np.transpose([(names.index(name), time) for name, time in ways]).reshape(
            2, -1, len(names)
        )
        self.through = self.duration.cumsum(axis=1)
        self.steps = [np.nonzero(machine == m) for m in range(len(names))]
        self.machines = [
            Resource.unary(duration=self.duration[own], release=0 * own[0], deadline=None) for own in self.steps
        ]
        self.states = [[] for _ in names]

    def windows(self, limit):
        return np.zeros_like(self.duration), np.full_like(self.duration, limit)

    def settle(self, release, deadline):
        """Narrows the two arrays. Returns False if there is no schedule."""
        before, asked = self.through - self.duration, True
        while asked:
            release[:] = np.maximum.accumulate(release - before, axis=1) + before
            deadline[:] = np.minimum.accumulate((deadline - self.through)[:, ::-1], axis=1)[:, ::-1] + self.through
            if (release + self.duration > deadline).any():
                return False
            asked = False
            for machine, own, states in zip(self.machines, self.steps, self.states, strict=True):
                if (machine.release != release[own]).any() or (machine.deadline != deadline[own]).any():
                    states.append((release[own], deadline[own]))
                    machine.set_windows(*states[-1])
                    if not machine.propagate():
                        return False
                    release[own], deadline[own], asked = machine.release, machine.deadline, True
        return True

    def bound(self):
        """Bisects for the least makespan that propagation does not refute."""
        refuted, possible = -1, int(self.duration.sum())
        while possible - refuted > 1:
            limit = (refuted + possible) // 2
            refuted, possible = (refuted, limit) if self.settle(*self.windows(limit)) else (limit, possible)

    def dive(self, limit, rng):
        """Keeps a random half of the starts of a random operation, until that fails or all are fixed."""
        release, deadline = self.windows(limit)
        while self.settle(release, deadline) and (slack := deadline - release - self.duration).any():
            step = tuple(rng.choice(np.argwhere(slack)))
            bound, sign = rng.choice([(release, 1), (deadline, -1)])
            bound[step] += sign * ((slack[step] + 1) // 2)

    def shuffled(self):
        """For each machine, its resource and its states."""
        for states in self.states:
            random.Random(0).shuffle(states)
        return [pair for pair in zip(self.machines, self.states, strict=True) if pair[1]]


def while_bounding():
    """By the number of jobs."""
    groups = {}
    for _, shop, _ in public_data.job_shops():
        recorder = Recorder(shop)
        recorder.bound()
        groups.setdefault(len(recorder.duration), []).extend(recorder.shuffled())
    return dict(sorted(groups.items()))


def in_dives():
    """By the instance, with a limit a tenth over its optimum."""
    groups = {}
    for name, shop, optimum in public_data.job_shops():
        if name in DIVED:
            recorder, rng = Recorder(shop), random.Random(0)
            for _ in range(20):
                recorder.dive(optimum * 11 // 10, rng)
            groups[name] = recorder.shuffled()
    return groups
