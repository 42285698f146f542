"""The machine and its activities."""

import copyreg
from collections.abc import Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from batchprop import _check, _conflict, _inputs, _snapshot
from batchprop._engine import assembly
from batchprop._engine.core import Engine
from batchprop._engine.structures.setup_table import SetupTable
from batchprop._inputs import Integers
from batchprop._model import Model
from batchprop._vocabulary import Filter, FilterStats
from batchprop.setups import SetupTimes

_Times: TypeAlias = ArrayLike | Sequence[float | None] | None


class Resource(Engine):
    """One machine that runs batches, with setup times between them. `Resource.unary` makes one without batches.

    Parameters
    ----------
    capacity
        The most that the sizes in one batch may add up to.
    processing
        The duration of a batch, for each family.
    release, deadline
        For each activity, the earliest start and the latest end. A deadline of None or infinity means none.
    family
        For each activity, its family, counted from 0. Only activities of one family share a batch.
    size
        For each activity. All 1 by default.
    setup
        A matrix or a `SetupTimes`: the least time from a batch of one family to the next batch. All 0 by default.
    initial_setup
        For each family, the earliest start of the very first batch if it is of that family.
    optional
        For each activity, whether it may be left out. See `set_present` and `set_absent`.
    names, family_names, decimals, size_decimals
        Only for messages, files and pictures. They show a time t as t / 10**decimals, and a size likewise.

    Raises
    ------
    InputError
        If the data is malformed. Data that merely admits no schedule is no error: `propagate` reports it.
    """

    __module__ = "batchprop"
    _model: Model

    def __init__(
        self,
        *,
        capacity: int,
        processing: ArrayLike,
        release: ArrayLike,
        deadline: _Times,
        family: ArrayLike,
        size: ArrayLike | None = None,
        setup: ArrayLike | SetupTimes | None = None,
        initial_setup: ArrayLike | None = None,
        optional: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        family_names: Sequence[str] | None = None,
        decimals: int = 0,
        size_decimals: int = 0,
    ) -> None:
        model = Model.checked(
            unary=False,
            capacity=capacity,
            processing=processing,
            family=family,
            size=size,
            setup=setup,
            initial_setup=initial_setup,
            optional=optional,
            names=names,
            family_names=family_names,
            decimals=decimals,
            size_decimals=size_decimals,
        )
        self._adopt(model, release, deadline)

    @classmethod
    def unary(
        cls,
        *,
        duration: ArrayLike,
        release: ArrayLike,
        deadline: _Times,
        family: ArrayLike | None = None,
        setup: ArrayLike | SetupTimes | None = None,
        initial_setup: ArrayLike | None = None,
        optional: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        family_names: Sequence[str] | None = None,
        decimals: int = 0,
    ) -> Self:
        """A machine that runs one activity at a time, each with its own `duration`.

        A family is only a setup class here, and is 0 by default. The other arguments are those of `Resource`.
        """
        model = Model.checked(
            unary=True,
            duration=duration,
            family=family,
            setup=setup,
            initial_setup=initial_setup,
            optional=optional,
            names=names,
            family_names=family_names,
            decimals=decimals,
        )
        return cls.__new__(cls)._adopt(model, release, deadline)

    def _adopt(self, model: Model, release: ArrayLike, deadline: _Times) -> Self:
        count = len(model.family)
        release = _inputs.vector(release, "release", count)
        deadline = _inputs.vector(deadline, "deadline", count, open_ended=True)
        if model.setup is None:
            covered = np.unique(model.family)
            table = SetupTable(len(covered))
        else:
            table, covered = model.setup._table_for(model.family)
        assembly.build(
            self,
            table,
            model.capacity,
            model.duration,
            model.size,
            np.searchsorted(covered, model.family).astype(np.int64),
            model.optional.astype(np.int64),
            None if model.initial_setup is None else model.initial_setup[covered],
        )
        self._model = model
        self.set_windows(release, deadline)
        return self

    def _restricted(self, activities: Integers, release: Integers, deadline: Integers) -> "Resource":
        """A new resource of these activities alone, all present, with the relations among them."""
        part = Resource.__new__(Resource)._adopt(self._model.restricted(activities), release, deadline)
        number = np.full(len(self), -1)
        number[activities] = np.arange(len(activities))
        relations = assembly.relations(self)
        relations[:, :2] = number[relations[:, :2]]
        _snapshot.add_relations(part, relations[(relations >= 0).all(axis=1)])
        return part

    @property
    def capacity(self) -> int:
        """The capacity; 1 on a unary machine."""
        return self._model.capacity

    @property
    def duration(self) -> Integers:
        """The duration of each activity, as a fresh int64 array."""
        return self._model.duration.copy()

    @property
    def family(self) -> Integers:
        """The family of each activity, as a fresh int64 array."""
        return self._model.family.copy()

    @property
    def size(self) -> Integers:
        """The size of each activity, as a fresh int64 array."""
        return self._model.size.copy()

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each activity; by default its index."""
        return self._model.names or tuple(map(str, range(len(self))))

    @property
    def family_names(self) -> tuple[str, ...]:
        """The name of each family; by default its number."""
        return self._model.family_names or tuple(map(str, range(self._model.families)))

    @property
    def decimals(self) -> int:
        """A time t stands for t / 10**decimals in the unit of the file that the resource came from."""
        return self._model.decimals

    @property
    def stats(self) -> dict[Filter, FilterStats]:
        """The calls, changes and failures of each filter so far. `pop` does not undo them."""
        return {rule: FilterStats(*counters) for rule, counters in zip(Filter, assembly.counters(self), strict=True)}

    def check(self, starts: _Times) -> list[str]:
        """Say in words why these starts are no schedule. The list is empty if they are one.

        The starts are judged by the windows and setups as given, not by anything that propagation derived. A start
        of None or `NEVER` leaves an activity out, and the start of an absent activity is ignored.
        """
        return _check.violations(self._model, _snapshot.records(self), assembly.relations(self), starts)

    def conflict(self) -> list[int] | None:
        """Activities that `propagate` refutes by themselves, none of which can be left out.

        Returns None if `propagate` does not refute the resource. The resource stays as it is.
        """
        return _conflict.find(self)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        if not hasattr(self, "_model"):
            return "<Resource: not initialised>"
        model = self._model
        parts = [
            "unary" if model.processing is None else f"capacity {model.capacity}",
            f"{len(self)} {'activity' if len(self) == 1 else 'activities'}",
            f"{model.families} {'family' if model.families == 1 else 'families'}",
        ]
        if model.setup is not None:
            parts.append("setups")
        if model.optional.any():
            parts.append(f"{model.optional.sum()} optional")
        return f"<Resource: {', '.join(parts)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return copyreg.__newobj__, (type(self),), _snapshot.save(self)  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        _snapshot.restore(self, state)
