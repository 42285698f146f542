"""The machine and its activities."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Self, TypeAlias

from numpy.typing import ArrayLike

from batchprop._engine import loader, pickling, snapshot
from batchprop._engine.facade import Facade
from batchprop._engine.native import Engine
from batchprop._model.arguments import problem_from
from batchprop._model.batch_rules import KEYWORDS
from batchprop._model.breaks import BreakRule
from batchprop._model.inputs import Integers
from batchprop._model.pickles import opening
from batchprop._model.setup_times import SetupTimes

_Times: TypeAlias = ArrayLike | Sequence[float | None] | None
_ByFamily: TypeAlias = int | Mapping[Any, int | None] | _Times


class Resource(Engine, Facade):
    """One machine that runs batches, with setup times between them. `Resource.unary` makes one without batches.

    Parameters
    ----------
    capacity
        The most that the sizes in one batch may add up to.
    processing
        The length of a batch, for each family.
    duration
        In place of `processing`, for each activity. A batch lasts as long as its longest member.
    max_duration
        For each activity, the longest batch that it can be in, or None.
    release, deadline
        For each activity, the earliest start and the latest end. A deadline of None or infinity means none.
    latest_start, earliest_end
        For each activity, two more bounds. An entry of None means none.
    family
        For each activity, its family, counted from 0. Only activities of one family share a batch. With `duration`
        it is 0 by default.
    size
        For each activity. All 1 by default.
    setup
        A matrix or a `SetupTimes`: the least time from a batch of one family to the next batch. All 0 by default.
    initial_setup
        For each family, the setup from time 0 to the very first batch if it is of that family.
    breaks
        Pairs (a, b): the machine stands still from a to b. In any order, and they may overlap.
    break_rule
        With ``"avoid"`` a batch lies between breaks, with ``"avoid_with_setup"`` together with its setup. With
        ``"pause"`` batches and setups stop at a break and go on after it.
    forbidden
        Pairs (f, g): a batch of family g never comes directly after one of family f.
    min_load
        The least that the sizes in one batch may add up to: one number, or a mapping from families.
    max_run
        How many batches of one family may follow each other, even across a break: likewise.
    optional
        For each activity, whether it may be left out. See `set_present` and `set_absent`.
    due, weight
        For each activity, and only for the objective of `solve`. A due date may be missed, or be None.
    setup_cost, initial_setup_cost
        Shaped like the setups, and likewise only for the objective.
    names, family_names, decimals, size_decimals, cost_decimals, weight_decimals
        Only for messages, files and pictures. They show a time t as t / 10**decimals, and the others likewise.

    Raises
    ------
    InputError
        If the data is malformed. Data that merely admits no schedule is no error: `propagate` reports it.
    """

    __module__ = "batchprop"

    def __init__(
        self,
        *,
        capacity: int,
        processing: ArrayLike | None = None,
        duration: ArrayLike | None = None,
        max_duration: _Times = None,
        release: ArrayLike,
        deadline: _Times,
        latest_start: _Times = None,
        earliest_end: _Times = None,
        family: ArrayLike | None = None,
        size: ArrayLike | None = None,
        setup: ArrayLike | SetupTimes | None = None,
        initial_setup: ArrayLike | None = None,
        breaks: ArrayLike | None = None,
        break_rule: BreakRule = "avoid",
        forbidden: ArrayLike | Collection[tuple[Any, Any]] | None = None,
        min_load: _ByFamily = None,
        max_run: _ByFamily = None,
        optional: ArrayLike | None = None,
        due: _Times = None,
        weight: ArrayLike | None = None,
        setup_cost: ArrayLike | None = None,
        initial_setup_cost: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        family_names: Sequence[str] | None = None,
        decimals: int = 0,
        size_decimals: int = 0,
        cost_decimals: int = 0,
        weight_decimals: int = 0,
    ) -> None:
        loader.load(self, problem_from(locals(), unary=False))

    @classmethod
    def unary(
        cls,
        *,
        duration: ArrayLike,
        release: ArrayLike,
        deadline: _Times,
        latest_start: _Times = None,
        earliest_end: _Times = None,
        max_duration: _Times = None,
        family: ArrayLike | None = None,
        setup: ArrayLike | SetupTimes | None = None,
        initial_setup: ArrayLike | None = None,
        breaks: ArrayLike | None = None,
        break_rule: BreakRule = "avoid",
        forbidden: ArrayLike | Collection[tuple[Any, Any]] | None = None,
        max_run: _ByFamily = None,
        optional: ArrayLike | None = None,
        due: _Times = None,
        weight: ArrayLike | None = None,
        setup_cost: ArrayLike | None = None,
        initial_setup_cost: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        family_names: Sequence[str] | None = None,
        decimals: int = 0,
        cost_decimals: int = 0,
        weight_decimals: int = 0,
    ) -> Self:
        """A machine that runs one activity at a time, each with its own `duration`.

        A family is only a setup class here, and is 0 by default. The other arguments are those of `Resource`.
        """
        problem = problem_from(locals(), unary=True)
        resource = cls.__new__(cls)
        loader.load(resource, problem)
        return resource

    @property
    def capacity(self) -> int:
        """The capacity; 1 on a unary machine."""
        return self._problem.machine.capacity

    @property
    def duration(self) -> Integers:
        """The duration of each activity, as a fresh int64 array."""
        return self._problem.activities.duration.copy()

    @property
    def max_duration(self) -> Integers:
        """The longest batch that each activity can be in, as a fresh int64 array. `NEVER` stands for no limit."""
        return self._problem.activities.max_duration.copy()

    @property
    def breaks(self) -> list[tuple[int, int]]:
        """The breaks in the order of time, with those that overlap joined."""
        return [(start, end) for start, end in self._problem.machine.breaks.tolist()]

    @property
    def break_rule(self) -> BreakRule:
        """What a break does to the work."""
        return self._problem.machine.break_rule

    @property
    def family(self) -> Integers:
        """The family of each activity, as a fresh int64 array."""
        return self._problem.activities.family.copy()

    @property
    def size(self) -> Integers:
        """The size of each activity, as a fresh int64 array."""
        return self._problem.activities.size.copy()

    @property
    def due(self) -> Integers:
        """The due date of each activity, as a fresh int64 array. `NEVER` stands for none."""
        return self._problem.activities.due.copy()

    @property
    def weight(self) -> Integers:
        """The weight of each activity, as a fresh int64 array."""
        return self._problem.activities.weight.copy()

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each activity; by default its index."""
        return self._problem.labels.names or tuple(map(str, range(len(self))))

    @property
    def family_names(self) -> tuple[str, ...]:
        """The name of each family; by default its number."""
        return self._problem.labels.family_names or tuple(map(str, range(self._problem.machine.families)))

    def check(self, starts: _Times, *, ends: _Times = None) -> list[str]:
        """Say in words why these starts are no schedule. The list is empty if they are one.

        The starts are judged by the windows and setups as given, not by anything that propagation derived. A start
        of None or `NEVER` leaves an activity out, and the start of an absent activity is ignored. With `ends`, those
        are judged too: an activity of no duration may end at its start, or with a batch that starts there.
        """
        from batchprop._check.violations import violations  # like the search below, only for those who use it

        return violations(snapshot.problem_of(self), starts, ends)

    def conflict(self) -> list[int] | None:
        """Activities that `propagate` refutes by themselves, none of which can be left out.

        Returns None if `propagate` does not refute the resource. The resource stays as it is.
        """
        from batchprop._search.conflict import ConflictSearch

        search = ConflictSearch(self)
        search.run()
        return search.smallest

    def _bound_without_due_dates(self, weights: dict[str, int]) -> int | None:
        from batchprop._search.relaxed_bound import bound_without_deadlines

        return bound_without_deadlines(snapshot.problem_of(self), weights)

    def __repr__(self) -> str:
        if self._problem is None:
            return "<Resource: not initialised>"
        machine, optional = self._problem.machine, self._problem.activities.optional
        parts = [
            "unary" if machine.unary else f"capacity {machine.capacity}",
            f"{len(self)} {'activity' if len(self) == 1 else 'activities'}",
            f"{machine.families} {'family' if machine.families == 1 else 'families'}",
        ]
        if machine.setup is not None:
            parts.append("setups")
        if count := len(machine.breaks):
            parts.append(f"{count} {'break' if count == 1 else 'breaks'}")
        parts.extend(name for name in KEYWORDS if getattr(machine.rules, name) is not None)
        if optional.any():
            parts.append(f"{optional.sum()} optional")
        return f"<Resource: {', '.join(parts)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduced(pickling.save(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        with opening("Resource", state, pickling.VERSION):
            pickling.restore(self, state)
            vars(self).update(state["attributes"])
