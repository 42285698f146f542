"""A job shop on batchprop: a unary resource for each machine, and the order within each job. Used by two examples."""

from pathlib import Path

import numpy as np

from batchprop import Filter, Resource, SetupTimes


class Shop:
    """Arrays are indexed [job, step]. Every job visits every machine once."""

    def __init__(self, machine, duration, family=None, setup=None, initial_setup=None, filters=Filter.ALL):
        self.duration, self.filters = duration, filters
        self.family = np.zeros_like(machine) if family is None else family
        self.setup = np.zeros((1, 1), int) if setup is None else setup
        self.before = duration.cumsum(axis=1) - duration  # the work of a job before each step
        self.operations = [np.nonzero(machine == m) for m in range(machine.shape[1])]
        self.horizon = int(duration.sum() + machine.size * self.setup.max() + np.max(initial_setup or 0))
        shared_setups = SetupTimes(self.setup)
        self.machines = [
            Resource.unary(
                duration=duration[operations],
                family=self.family[operations],
                setup=shared_setups,
                initial_setup=initial_setup,
                release=np.zeros(len(operations[0]), int),
                deadline=np.full(len(operations[0]), self.horizon),
            )
            for operations in self.operations
        ]

    @classmethod
    def read(cls, path, **options):
        """Read the standard format, or that of Brucker and Thiele, whose first line also counts the families."""
        text = Path(path).read_bytes().replace(b"\0", b"").decode("ascii", "ignore")  # digits, in any encoding
        lines = [line.split() for line in text.splitlines()]
        header, *rows = ([int(word) for word in line] for line in lines if line and not line[0].startswith("#"))
        if len(header) == 2:
            machine, duration = np.array(rows).reshape(header[0], header[1], 2).transpose(2, 0, 1)
            return cls(machine, duration, **options)
        machines, jobs, families = header
        duration, machine, family = np.array(rows[:jobs])[:, 1:].reshape(jobs, machines, 3).transpose(2, 0, 1)
        setup = np.array(rows[jobs + 1 : jobs + 1 + families])
        return cls(machine - 1, duration, family - 1, setup, rows[jobs], **options)

    def push(self):
        for machine in self.machines:
            machine.push()

    def pop(self):
        for machine in self.machines:
            machine.pop()

    def propagate(self, makespan):
        """Run the machines and the job order to a common fixpoint. Returns False if no schedule ends by `makespan`."""
        release, deadline = np.empty_like(self.duration), np.empty_like(self.duration)
        while True:
            for machine, operations in zip(self.machines, self.operations, strict=True):
                if not machine.propagate(self.filters):
                    return False
                release[operations], deadline[operations] = machine.release, machine.deadline
            # A step starts after each earlier step of its job, with all the work in between; likewise backwards.
            earliest = np.maximum.accumulate(release - self.before, axis=1) + self.before
            through = self.before + self.duration
            latest = np.minimum.accumulate((deadline.clip(max=makespan) - through)[:, ::-1], axis=1)[:, ::-1] + through
            moved = (earliest > release) | (latest < deadline)
            if not moved.any():
                return True
            for machine, operations in zip(self.machines, self.operations, strict=True):
                for i in np.flatnonzero(moved[operations]):
                    machine.tighten(i, earliest[operations][i], latest[operations][i])

    def bound(self):
        """The smallest makespan that propagation alone does not refute."""
        refuted, possible = -1, self.horizon
        while possible - refuted > 1:
            makespan = (refuted + possible) // 2
            self.push()
            refuted, possible = (refuted, makespan) if self.propagate(makespan) else (makespan, possible)
            self.pop()
        return possible


def read_or_exit(path):
    try:
        return Shop.read(path)
    except (OSError, ValueError, IndexError) as error:
        raise SystemExit(f"{path}: cannot read this as a job shop: {error}") from None
