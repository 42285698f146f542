"""One machine and its activities, as a value that never changes. `arguments` is the only way in from outside."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from batchprop._model.batch_rules import BatchRules
from batchprop._model.breaks import BreakRule, Calendar
from batchprop._model.inputs import MAX_TIME, Integers, total
from batchprop._model.labels import Labels
from batchprop._model.setup_times import SetupTimes
from batchprop._model.vocabulary import NEVER, PRESENT

BOUNDS = ("release", "latest_start", "earliest_end", "deadline")


@dataclass(frozen=True, eq=False)
class Machine:
    unary: bool
    capacity: int  # 1 on a unary machine
    families: int
    processing: Integers | None  # by family, where the family fixes the duration
    setup: SetupTimes | None
    initial_setup: Integers | None
    breaks: Integers  # a row for each: in the order of time, and none overlapping another
    break_rule: BreakRule
    setup_cost: Integers | None
    initial_setup_cost: Integers | None
    rules: BatchRules = field(default_factory=BatchRules)

    def calendar(self) -> Calendar:
        return Calendar(self.breaks, self.break_rule)

    @property
    def longest_setup(self) -> int:
        return 0 if self.setup is None else self.setup._longest

    def setup_between(self, earlier: int, later: int) -> int:
        return 0 if self.setup is None else int(self.setup._matrix[earlier, later])

    def setup_before(self, family: int, previous: int | None) -> int:
        """The setup that is due after a batch of the `previous` family, or before the first batch."""
        if previous is not None:
            return self.setup_between(previous, family)
        return 0 if self.initial_setup is None else int(self.initial_setup[family])

    def setups_among(self, families: Integers) -> Integers:
        """A fresh matrix with a row and a column for each of these families."""
        if self.setup is None:
            return np.zeros((len(families), len(families)), np.int64)
        return self.setup._matrix[np.ix_(families, families)]

    def tables_of(self, term: str) -> tuple[Integers | None, Integers | None]:
        """The initial row and the matrix, of "setup_time" or "setup_cost"."""
        if term == "setup_cost":
            return self.initial_setup_cost, self.setup_cost
        return self.initial_setup, None if self.setup is None else self.setup._matrix

    def only(self, families: Integers) -> Self:
        """With the tables of these families alone, which are then numbered from 0."""
        if len(families) == self.families:
            return self
        rows = {name: getattr(self, name) for name in ("processing", "initial_setup", "initial_setup_cost")}
        return replace(
            self,
            families=len(families),
            setup=None if self.setup is None or not len(families) else SetupTimes(self.setups_among(families)),
            setup_cost=None if self.setup_cost is None else self.setup_cost[np.ix_(families, families)],
            rules=self.rules.only(families, self.families),
            **{name: row[families] for name, row in rows.items() if row is not None},
        )


@dataclass(frozen=True, eq=False)
class Activities:
    """A column for each property, with an entry for each activity."""

    duration: Integers
    max_duration: Integers  # or NEVER
    size: Integers
    family: Integers
    release: Integers
    latest_start: Integers  # or NEVER
    earliest_end: Integers  # or -MAX_TIME
    deadline: Integers  # or NEVER
    due: Integers  # or NEVER
    weight: Integers
    optional: NDArray[np.bool_]  # as it was made, whatever has been decided since
    presence: Integers

    def bounds_in_range(self) -> dict[str, Integers]:
        """Propagation can push a bound past the times that may be given. These are loosened so that they can."""
        bounds = {name: getattr(self, name).clip(-MAX_TIME, MAX_TIME) for name in BOUNDS}
        for name in BOUNDS[1::2]:
            bounds[name][getattr(self, name) > MAX_TIME] = NEVER
        return bounds

    def take(self, activities: Integers) -> Self:
        return type(self)(**{name: column[activities] for name, column in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Problem:
    machine: Machine
    activities: Activities
    labels: Labels = field(default_factory=Labels)
    # A row for each: two activities, and 1 if they share a batch or 0 if the first comes earlier.
    relations: Integers = field(default_factory=lambda: np.empty((0, 3), np.int64))

    def __len__(self) -> int:
        return len(self.activities.family)

    def work(self) -> int:
        """More than the length of any sequence without idle time."""
        setups = (max(len(self), self.machine.families) + 2) * self.machine.longest_setup
        if len(self.machine.breaks) and self.machine.initial_setup is not None:  # a break can put it off
            setups += int(self.machine.initial_setup.max(initial=0))
        return total(self.activities.duration) + setups

    def horizon(self) -> int:
        """No sequence without needless idle time ends later."""
        given, machine = self.activities, self.machine
        events = (given.release, given.earliest_end, machine.breaks[:, 1], machine.initial_setup)
        return max(int(times.max(initial=-MAX_TIME)) for times in events if times is not None) + self.work()

    def lengths_vary(self) -> bool:
        """Whether a batch can outlast one of its members."""
        if self.machine.processing is not None or self.machine.capacity == 1:
            return False
        used, row = families_in_use(self.activities.family)
        duration = np.zeros(len(used), np.int64)
        duration[row] = self.activities.duration
        return bool((duration[row] != self.activities.duration).any())

    def ends_float(self) -> bool:
        """Whether an end can be later than the start plus the duration."""
        return self.lengths_vary() or (self.machine.break_rule == "pause" and len(self.machine.breaks) > 0)

    def can_share(self, i: int, j: int) -> bool:
        """Whether two activities fit one batch, if their windows allow."""
        given = self.activities
        return bool(
            given.family[i] == given.family[j]
            and given.size[i] + given.size[j] <= self.machine.capacity
            and max(given.duration[i], given.duration[j]) <= min(given.max_duration[i], given.max_duration[j])
        )

    def with_columns(self, **columns: Any) -> Self:
        return replace(self, activities=replace(self.activities, **columns))

    def only(self, activities: Integers) -> Self:
        """These activities alone, all present and without names, with the relations among them."""
        relations = among(self.relations, activities, len(self))
        part = type(self)(self.machine, self.activities.take(activities), Labels(), relations)
        return part.with_columns(optional=np.zeros(len(part), bool), presence=np.full(len(part), PRESENT))


def among(pairs: Integers, activities: Integers, count: int) -> Integers:
    """The rows that begin with two of these activities, renumbered. There are `count` activities in all."""
    if not len(pairs):
        return pairs
    number = np.full(count, -1)
    number[activities] = np.arange(len(activities))
    renumbered = np.column_stack([number[pairs[:, :2]], pairs[:, 2:]])
    return np.asarray(renumbered[(renumbered[:, :2] >= 0).all(axis=1)])


def families_in_use(family: Integers) -> tuple[Integers, Integers]:
    """Those families in order, and each activity's place among them. Unlike `np.unique`, in linear time."""
    if family.max(initial=0) > 4 * len(family) + 1000:
        return np.unique(family, return_inverse=True)
    used = np.bincount(family) > 0
    return np.flatnonzero(used), (used.cumsum() - 1)[family]
