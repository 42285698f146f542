"""What the hosts share: the checks of `post`, and one round of propagation on a host's bounds."""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from batchprop._engine.snapshot import narrowed, problem_of
from batchprop._engine.tables import table_for
from batchprop._model import inputs
from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, InputError
from batchprop.resource import Resource

Relation = tuple[int, int, bool]  # two activities, and whether they share a batch


class Narrowed(NamedTuple):
    starts: list[tuple[int, int, int]]  # a present activity whose bounds moved, and those bounds; NEVER for none
    absent: list[int]  # activities that the host has not set absent yet
    present: list[int]


class Guest:
    """A private copy of a resource, with the host's variables."""

    def __init__(
        self,
        resource: Resource,
        starts: Sequence[Any],
        presences: Sequence[Any] | None,
        *,
        host: str,
        limit: int,
        is_integer: Callable[[Any], bool],
        is_boolean: Callable[[Any], bool],
    ) -> None:
        if not isinstance(resource, Resource):
            raise InputError(f"resource is {inputs.show(resource)}, not a Resource")
        inputs.length(starts, "starts", len(resource))
        if presences is not None:
            inputs.length(presences, "presences", len(resource))
        self.resource = copy.copy(resource)
        self.starts = list(starts)
        self.presences: dict[int, Any] = {}
        self.release, self.deadline, self.duration = resource.release, resource.deadline, resource.duration
        for i, start in enumerate(self.starts):
            if not is_integer(start):
                raise InputError(f"starts[{i}] is {inputs.show(start)}, not an integer variable of this {host} model")
        for i, presence in enumerate([None] * len(resource) if presences is None else presences):
            if isinstance(presence, bool | np.bool_):
                (self.resource.set_present if presence else self.resource.set_absent)(i)
            elif presence is not None:
                if not is_boolean(presence):
                    shown = inputs.show(presence)
                    raise InputError(f"presences[{i}] is {shown}, not a Boolean variable of this {host} model")
                self.presences[i] = presence
            elif resource.is_absent(i):
                self.resource.set_absent(i)
            elif not resource.is_present(i):
                raise InputError(f"activity {i} is optional and undecided, so it needs an entry in presences")
        self.problem = problem_of(self.resource)
        self._check_times(host, limit)

    def _check_times(self, host: str, limit: int) -> None:
        machine = self.problem.machine
        for i in np.flatnonzero(self.duration == 0)[: not machine.unary]:
            raise InputError(
                f"processing[{self.problem.activities.family[i]}] is 0, but in a host a batch must take time"
            )
        times = {
            "release": self.release,
            "deadline": np.where(self.deadline == NEVER, 0, self.deadline),
            "duration": self.duration,
            "initial_setup": machine.initial_setup,
            "setup": None if machine.setup is None else machine.setup.matrix,
        }
        for name, values in times.items():
            for place in [] if values is None else np.argwhere(np.abs(values) > limit)[:1].tolist():
                assert values is not None
                raise InputError(
                    f"{name}{''.join(f'[{i}]' for i in place)} is {values[tuple(place)]}, outside the range of "
                    f"±{limit} that {host} can take; count from a later origin or in a coarser unit"
                )

    def least_gaps(self) -> tuple[Integers, Integers]:
        """The least time from a batch to any later one: a matrix, and each activity's row in it."""
        if self.problem.machine.setup is None or len(self.problem) == 0:
            return np.zeros((1, 1), np.int64), np.zeros(len(self.problem), np.int64)
        table, covered, row = table_for(self.problem)
        return np.array([table.gaps_after(f) for f in range(len(covered))]), row

    def cut_windows(self, earliest: Iterable[int], latest: Iterable[int]) -> tuple[Integers, Integers]:
        """Give the copy its own windows, cut by bounds on the starts. Returns those bounds, within the range."""
        low = np.array(earliest, np.int64).clip(-MAX_TIME, MAX_TIME)
        high = np.array(latest, np.int64).clip(-MAX_TIME, MAX_TIME)
        end = np.where(high + self.duration >= MAX_TIME, NEVER, high + self.duration)
        self.resource.set_windows(np.maximum(self.release, low), np.minimum(self.deadline, end))
        return low, end

    def narrow(
        self, earliest: list[int], latest: list[int], decided: dict[int, bool], relations: Iterable[Relation] = ()
    ) -> Narrowed | None:
        """Propagate a node of the host's search. None if it holds no schedule."""
        resource = self.resource
        resource.push()
        try:
            low, end = self.cut_windows(earliest, latest)
            for i, present in decided.items():
                (resource.set_present if present else resource.set_absent)(i)
            for i, j, same_batch in relations:
                (resource.add_same_batch if same_batch else resource.add_precedence)(i, j)
            if not resource.propagate():
                return None
            now = narrowed(resource)
        finally:
            resource.pop()
        moved = (now.presence == PRESENT) & ((now.release > low) | (now.deadline < end))
        last = np.where(now.deadline == NEVER, NEVER, now.deadline - self.duration)
        bounds = zip(np.flatnonzero(moved).tolist(), now.release[moved].tolist(), last[moved].tolist(), strict=True)
        undecided = [i for i in self.presences if i not in decided]
        return Narrowed(
            list(bounds),
            [i for i in undecided if now.presence[i] == ABSENT],
            [i for i in undecided if now.presence[i] == PRESENT],
        )
