"""Several machines and their linked activities, as a value that never changes. `shop_arguments` is the way in."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import MAX_TIME, Integers, total
from batchprop._model.labels import Labels
from batchprop._model.problem import Activities, Machine, Problem, among, families_in_use
from batchprop._model.tools import Tools
from batchprop._model.vocabulary import NEVER, PRESENT, UNDECIDED


@dataclass(frozen=True, eq=False)
class Modes:
    """A mode is an activity on one of its machines. A column for each property, in the order of the activities."""

    activity: Integers
    machine: Integers
    duration: Integers
    allowed: NDArray[np.bool_]  # the caller has not forbidden it

    def take(self, modes: Integers) -> Self:
        return type(self)(**{name: column[modes] for name, column in vars(self).items()})


@dataclass(frozen=True, eq=False)
class ShopProblem:
    machines: tuple[Machine, ...]  # each with tables for its own `families` only
    machine_names: tuple[str, ...]
    families: tuple[Integers, ...]  # for each machine, rising
    activities: Activities  # the duration is that on the quickest machine
    modes: Modes
    links: Integers  # a row for each: before, after, the least wait, and the greatest or NEVER
    labels: Labels
    relations: Integers = field(default_factory=lambda: np.empty((0, 3), np.int64))  # as in a `Problem`
    bundled: Integers = field(default_factory=lambda: np.empty((0, 2), np.int64))  # pairs that run both or neither
    tools: Tools = field(default_factory=Tools)

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """One machine as a shop. A precedence becomes a link where that says the same."""
        given, relations, count = problem.activities, problem.relations, len(problem)
        used = families_in_use(given.family)[0]
        modes = Modes(np.arange(count), np.zeros(count, np.int64), given.duration, np.ones(count, bool))
        timed = (relations[:, 2] == 0) & (given.duration[relations[:, 0]] > 0) & (relations[:, 0] != relations[:, 1])
        links = np.insert(relations[timed], 3, np.iinfo(np.int64).max, axis=1)
        machine, name = problem.machine.only(used), problem.labels.context.machine
        return cls((machine,), (name,), (used,), given, modes, links, problem.labels, relations[~timed])

    def __len__(self) -> int:
        return len(self.activities.family)

    @cached_property
    def first_mode(self) -> Integers:
        """Of each activity, and then the number of modes."""
        return np.searchsorted(self.modes.activity, np.arange(len(self) + 1))

    @cached_property
    def modes_on(self) -> list[Integers]:
        order = np.argsort(self.modes.machine, kind="stable")
        return np.split(order, np.searchsorted(self.modes.machine[order], np.arange(1, len(self.machines))))

    @cached_property
    def mode_family(self) -> Integers:
        """Of each mode, as its machine numbers them."""
        family = self.activities.family[self.modes.activity]
        for families, modes in zip(self.families, self.modes_on, strict=False):
            family[modes] = np.searchsorted(families, family[modes])
        return family

    def on(self, number: int, modes: Integers | None = None) -> Problem:
        """One machine by itself, with all its modes or with these. Those with an alternative are optional."""
        modes = self.modes_on[number] if modes is None else modes
        machine, activities = self.machines[number], self.modes.activity[modes]
        given = self.activities.take(activities)
        optional = (given.presence != PRESENT) | (self.first_mode[activities + 1] - self.first_mode[activities] > 1)
        given = replace(
            given,
            duration=self.modes.duration[modes],
            size=np.ones_like(given.size) if machine.unary else given.size,
            family=self.mode_family[modes],
            optional=optional,
            presence=np.where(optional, UNDECIDED, PRESENT),
        )
        return Problem(machine, given, relations=among(self.relations, activities, len(self)))

    def ties(self) -> int:
        """How many greatest waits, relations and bundled pairs it has."""
        return len(self.relations) + len(self.bundled) + int((self.links[:, 3] != NEVER).sum())

    def has_rules(self) -> bool:
        """Whether a machine has forbidden changes, least loads or limits on runs."""
        return any(machine.rules for machine in self.machines)

    def work(self) -> int:
        """More than all the time in which anything runs, is set up, or must wait."""
        longest = np.zeros(len(self), np.int64)
        setups = np.array([machine.longest_setup for machine in self.machines], np.int64)
        np.maximum.at(longest, self.modes.activity, self.modes.duration + setups[self.modes.machine])
        initial = [int(m.initial_setup.max(initial=0)) for m in self.machines if m.initial_setup is not None]
        waits = self.links[:, 2].clip(0) - self.links[:, 3].clip(None, 0)
        return total(longest) + total(waits) + max(initial, default=0)

    def last_event(self) -> int:
        """After this, only the work itself holds anything up."""
        events = [self.activities.release, self.activities.earliest_end, *(m.breaks[:, 1] for m in self.machines)]
        events += [np.zeros(1, np.int64) for machine in self.machines if machine.initial_setup is not None]
        return int(np.concatenate(events).max(initial=-MAX_TIME))

    def horizon(self) -> int:
        """No schedule without needless idle time ends later."""
        return self.last_event() + self.work()

    def with_columns(self, **columns: Any) -> Self:
        return replace(self, activities=replace(self.activities, **columns))

    def only(self, activities: Integers) -> Self:
        """These activities alone, in rising order and without names, with the links among them."""
        kept = np.zeros(len(self), bool)
        kept[activities] = True
        modes = self.modes.take(np.flatnonzero(kept[self.modes.activity] & self.modes.allowed))
        return replace(
            self,
            activities=self.activities.take(activities),
            modes=replace(modes, activity=(kept.cumsum() - 1)[modes.activity]),
            links=among(self.links, activities, len(self)),
            relations=among(self.relations, activities, len(self)),
            bundled=among(self.bundled, activities, len(self)),
            tools=self.tools.only(activities, len(self)),
            labels=Labels(),
        )
