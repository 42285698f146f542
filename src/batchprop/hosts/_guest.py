"""What the hosts share: the checks of `post`, and one round of propagation on a host's bounds."""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from batchprop._engine import native
from batchprop._engine.snapshot import narrowed, problem_of
from batchprop._model import inputs
from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.pandas_labels import by_activity
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, Filter, InputError
from batchprop.resource import Resource

Relation = tuple[int, int, bool]  # two activities, and whether they share a batch


class Narrowed(NamedTuple):
    times: list[tuple[int, int, int]]  # a place in `Guest.times` whose bounds moved, and those bounds; NEVER for none
    absent: list[int]  # activities that the host has not set absent yet
    present: list[int]


class Guest:
    """A private copy of a resource, with the host's variables."""

    def __init__(
        self,
        resource: Resource,
        starts: Sequence[Any],
        presences: Sequence[Any] | None,
        ends: Sequence[Any] | None,
        filters: Filter,
        *,
        host: str,
        limit: int,
        is_integer: Callable[[Any], bool],
        is_boolean: Callable[[Any], bool],
    ) -> None:
        if not isinstance(resource, Resource):
            raise InputError(f"resource is {inputs.show(resource)}, not a Resource")
        labels = resource._problem.labels
        starts, presences, ends = (
            inputs.with_nones(by_activity(variables, name, labels))
            for name, variables in (("starts", starts), ("presences", presences), ("ends", ends))
        )
        inputs.length(starts, "starts", len(resource))
        for name, variables in (("presences", presences), ("ends", ends)):
            if variables is not None:
                inputs.length(variables, name, len(resource))
        self.resource = copy.copy(resource)
        self.filters = inputs.filters(filters) | Filter.ALL  # the verdict on fixed starts needs those
        self.starts = list(starts)
        self.presences: dict[int, Any] = {}
        self.ends = {i: end for i, end in enumerate(() if ends is None else ends) if end is not None}
        self.times = [*self.starts, *self.ends.values()]
        self.activity = np.array([*range(len(resource)), *self.ends], np.int64)  # of each of those
        self.given = narrowed(resource)
        for place, (i, time) in enumerate(zip(self.activity, self.times, strict=True)):
            if not is_integer(time):
                name = "starts" if place < len(resource) else "ends"
                raise InputError(f"{name}[{i}] is {inputs.show(time)}, not an integer variable of this {host} model")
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
        machine, given = self.problem.machine, self.problem.activities
        times = {
            "release": self.given.release,
            "deadline": np.where(self.given.deadline == NEVER, 0, self.given.deadline),
            "latest_start": np.where(given.latest_start == NEVER, 0, given.latest_start),
            "earliest_end": np.where(given.earliest_end == -MAX_TIME, 0, given.earliest_end),
            "duration": given.duration,
            "breaks": machine.breaks,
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

    def with_times(self, times: list[Any]) -> "Guest":
        """The same, on other variables."""
        twin, count = copy.copy(self), len(self.starts)
        twin.times, twin.starts, twin.ends = times, times[:count], dict(zip(self.ends, times[count:], strict=True))
        return twin

    def least_gaps(self) -> tuple[Integers, Integers]:
        """The least time from a batch to any later one: a matrix, and each activity's row in it."""
        return native.tables_of(self.resource)[0].gaps(), np.array(native.table_rows(self.resource), np.int64)

    def cut_windows(self, earliest: Iterable[int], latest: Iterable[int]) -> tuple[Integers, Integers]:
        """Give the copy its own bounds, cut by those of `times`. Returns the latter, within the range."""
        low, high = np.array(earliest, np.int64).clip(-MAX_TIME, MAX_TIME), np.array(latest, np.int64).clip(-MAX_TIME)
        high[high >= MAX_TIME] = NEVER
        given, count = self.given, len(self.starts)
        earliest_end, deadline, ending = given.earliest_end.copy(), given.deadline.copy(), self.activity[count:]
        earliest_end[ending] = np.maximum(earliest_end[ending], low[count:])
        deadline[ending] = np.minimum(deadline[ending], high[count:])
        release, latest_start = np.maximum(given.release, low[:count]), np.minimum(given.latest_start, high[:count])
        native.give_bounds(self.resource, release, latest_start, earliest_end, deadline)
        return low, high

    def narrow(
        self, earliest: list[int], latest: list[int], decided: dict[int, bool], relations: Iterable[Relation] = ()
    ) -> Narrowed | None:
        """Propagate a node of the host's search. None if it holds no schedule."""
        resource = self.resource
        resource.push()
        try:
            low, high = self.cut_windows(earliest, latest)
            for i, present in decided.items():
                (resource.set_present if present else resource.set_absent)(i)
            for i, j, same_batch in relations:
                (resource.add_same_batch if same_batch else resource.add_precedence)(i, j)
            if not resource.propagate(self.filters):
                return None
            now = narrowed(resource)
        finally:
            resource.pop()
        ending = self.activity[len(self.starts) :]
        first, last = (
            np.append(now.release, now.earliest_end[ending]),
            np.append(now.latest_start, now.deadline[ending]),
        )
        moved = (now.presence[self.activity] == PRESENT) & ((first > low) | (last < high))
        bounds = zip(np.flatnonzero(moved).tolist(), first[moved].tolist(), last[moved].tolist(), strict=True)
        undecided = [i for i in self.presences if i not in decided]
        return Narrowed(
            list(bounds),
            [i for i in undecided if now.presence[i] == ABSENT],
            [i for i in undecided if now.presence[i] == PRESENT],
        )
