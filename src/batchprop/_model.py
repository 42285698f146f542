"""The part of a resource that never changes, checked once."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from batchprop import _inputs
from batchprop._inputs import MAX_ACTIVITIES, MAX_WORK, Integers
from batchprop._units import MAX_DECIMALS, in_units
from batchprop._vocabulary import NEVER, InputError
from batchprop.setups import SetupTimes


@dataclass(frozen=True, eq=False)
class Model:
    capacity: int  # 1 on a unary machine
    processing: Integers | None  # by family; None on a unary machine
    duration: Integers
    size: Integers
    family: Integers
    families: int
    setup: SetupTimes | None
    initial_setup: Integers | None
    optional: NDArray[np.bool_]
    names: tuple[str, ...] | None
    family_names: tuple[str, ...] | None
    decimals: int
    size_decimals: int

    @classmethod
    def checked(
        cls,
        *,
        capacity: Any = 1,
        processing: Any = None,
        duration: Any = None,
        family: Any,
        size: Any = None,
        setup: Any,
        initial_setup: Any,
        optional: Any,
        names: Any,
        family_names: Any,
        decimals: Any,
        size_decimals: Any = 0,
        unary: bool,
    ) -> Self:
        capacity = _inputs.integer(capacity, "capacity", 1)
        if setup is not None and not isinstance(setup, SetupTimes):
            setup = SetupTimes(setup)
        if unary:
            duration = _inputs.vector(duration, "duration", None, 0, MAX_WORK)
            family = np.zeros_like(duration) if family is None else _inputs.vector(family, "family", len(duration))
            families = _count_families(family, setup=setup, initial_setup=initial_setup, family_names=family_names)
        else:
            processing = _inputs.vector(processing, "processing", None, 0, MAX_WORK)
            family = _inputs.vector(family, "family")
            families = len(processing)
            if setup is not None and len(setup) != families:
                raise InputError(f"setup has {len(setup)} rows, but needs {families}: one for each family")
        count = len(family)
        for i in np.flatnonzero((family < 0) | (family >= families))[:1]:
            raise InputError(f"family[{i}] is {family[i]}, but there are {families} families, numbered from 0")
        size = np.ones(count, np.int64) if size is None else _inputs.vector(size, "size", count, 1)
        for i in np.flatnonzero(size > capacity)[:1]:
            raise InputError(f"size[{i}] is {size[i]}, more than the capacity of {capacity}")
        if initial_setup is not None:
            initial_setup = _inputs.vector(initial_setup, "initial_setup", families, 0, each="family")
        if family_names is not None:
            family_names = _inputs.labels(family_names, "family_names", families, "family")
        model = cls(
            capacity=capacity,
            processing=processing,
            duration=duration if unary else processing[family],
            size=size,
            family=family,
            families=families,
            setup=setup,
            initial_setup=initial_setup,
            optional=np.zeros(count, bool) if optional is None else _inputs.flags(optional, "optional", count),
            names=None if names is None else _inputs.labels(names, "names", count, "activity"),
            family_names=family_names,
            decimals=_inputs.integer(decimals, "decimals", 0, MAX_DECIMALS),
            size_decimals=_inputs.integer(size_decimals, "size_decimals", 0, MAX_DECIMALS),
        )
        if model.work() > MAX_WORK:
            raise InputError(
                f"the durations and setups may add up to {model.work()}, which could overflow; the limit is 2**60, "
                "so use a coarser unit"
            )
        return model

    def work(self) -> int:
        """More than the length of any sequence without idle time."""
        high, low = np.divmod(self.duration, 2**32)
        total = (int(high.sum()) << 32) + int(low.sum())
        if self.setup is None:
            return total
        return total + (max(len(self.duration), self.families) + 2) * self.setup._longest

    def setup_between(self, earlier: int, later: int) -> int:
        """The given setup from one family to the next."""
        return 0 if self.setup is None else int(self.setup._matrix[earlier, later])

    def name(self, i: int) -> str:
        return str(i) if self.names is None else self.names[i]

    def family_name(self, family: int) -> str:
        return str(family) if self.family_names is None else self.family_names[family]

    def time_text(self, ticks: int) -> str:
        return "none" if ticks == NEVER else in_units(ticks, self.decimals)

    def size_text(self, ticks: int) -> str:
        return in_units(ticks, self.size_decimals)

    def restricted(self, activities: Integers) -> Self:
        """The same machine with only these activities, none of them optional and none named."""
        return replace(
            self,
            duration=self.duration[activities],
            size=self.size[activities],
            family=self.family[activities],
            optional=np.zeros(len(activities), bool),
            names=None,
        )


def _count_families(family: Integers, **tables: Any) -> int:
    """A unary machine has as many families as the first table by family says, or else as its activities use."""
    for name, table in tables.items():
        if table is not None:
            return len(table) if isinstance(table, SetupTimes) else _inputs.length(table, name)
    return min(int(family.max(initial=0)) + 1, MAX_ACTIVITIES)
