"""Forbidden changes, least loads and limits on runs: the one form that they take, and the way there from a caller's."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from batchprop._model import inputs
from batchprop._model.inputs import MAX_FAMILIES, Integers, show
from batchprop._model.native import allowed
from batchprop._model.pandas_labels import as_mapping, is_frame
from batchprop._model.vocabulary import NEVER, InputError

KEYWORDS = ("forbidden", "min_load", "max_run")
ELSEWHERE = -1  # in place of the number of a family that exists, but not on this machine
# The number of a family as the caller calls it. Its second argument is the place, for an error.
Numbering: TypeAlias = Callable[[Any, str], int]


@dataclass(frozen=True, eq=False)
class BatchRules:
    """Each is None where the machine has no such rule. It is true if it has any."""

    forbidden: Integers | None = None  # a row for each change, sorted: from one family, and to another
    min_load: Integers | None = None  # by family
    max_run: Integers | None = None  # by family, with NEVER for no limit

    def __bool__(self) -> bool:
        return not (self.forbidden is None and self.min_load is None and self.max_run is None)

    @cached_property
    def _changes(self) -> frozenset[tuple[int, int]]:
        return frozenset(() if self.forbidden is None else map(tuple, self.forbidden.tolist()))

    def forbids(self, earlier: int | None, later: int) -> bool:
        return (earlier, later) in self._changes

    def least_load(self, family: int) -> int:
        return 0 if self.min_load is None else int(self.min_load[family])

    def longest_run(self, family: int) -> int:
        return NEVER if self.max_run is None else int(self.max_run[family])

    def by_names(self, families: tuple[str, ...]) -> dict[str, Any]:
        """As the keywords of a `Machine`."""
        keywords: dict[str, Any] = {"forbidden": tuple((families[f], families[g]) for f, g in sorted(self._changes))}
        for key, row, nothing in (("min_load", self.min_load, 0), ("max_run", self.max_run, NEVER)):
            if row is not None:
                stated = {name: value for name, value in zip(families, row.tolist(), strict=True) if value != nothing}
                keywords[key] = int(row[0]) if (row == row[0]).all() else stated
        return keywords

    def only(self, families: Integers, count: int) -> Self:
        """For these of so many families, which are then numbered from 0."""
        number = np.full(count if self.forbidden is not None else 0, ELSEWHERE)
        if self.forbidden is not None:
            number[families] = np.arange(len(families))
        return type(self).of(
            None if self.forbidden is None else number[self.forbidden],
            *(None if row is None else row[families] for row in (self.min_load, self.max_run)),
        )

    @classmethod
    def of(cls, forbidden: Integers | None, min_load: Integers | None, max_run: Integers | None) -> Self:
        """Without those that say nothing."""
        if forbidden is not None and len(forbidden):
            forbidden = np.unique(forbidden[(forbidden != ELSEWHERE).all(axis=1)], axis=0)
        return cls(
            forbidden if forbidden is not None and len(forbidden) else None,
            min_load if min_load is not None and min_load.any() else None,
            max_run if max_run is not None and (max_run != NEVER).any() else None,
        )


def checked_rules(given: Mapping[str, Any], families: int, number_of: Numbering, capacity: int | None) -> BatchRules:
    """From the three `KEYWORDS`. The capacity is None for a unary machine."""
    if capacity is None and given["min_load"] is not None:
        raise InputError("min_load is for a batch machine, and this one has no capacity")
    return BatchRules.of(
        None if given["forbidden"] is None else _changes(given["forbidden"], families, number_of),
        None if capacity is None else _by_family(given["min_load"], "min_load", families, number_of, capacity),
        _by_family(given["max_run"], "max_run", families, number_of, NEVER),
    )


def by_number(families: int, names: tuple[str, ...] | None) -> Numbering:
    """As on a resource, where a name will do too if the families have them."""
    numbers = {name: number for number, name in enumerate(names or ())}

    def number_of(family: Any, place: str) -> int:
        if isinstance(family, str) and numbers:
            return by_name(numbers, numbers)(family, place)
        number = inputs.integer(family, f"a family in {place}")
        if not 0 <= number < families:
            raise InputError(f"{place} names family {number}, but there are {families} families, numbered from 0")
        return number

    return number_of


def by_name(numbers: Mapping[str, int], known: Mapping[str, Any]) -> Numbering:
    def number_of(family: Any, place: str) -> int:
        if not (isinstance(family, str) and family.strip() and family in known):
            raise InputError(f"{place}: {inputs.unknown('family', family, known)}")
        return numbers.get(family, ELSEWHERE)

    return number_of


def listed_changes(pairs: Any) -> Any:
    """A set or a DataFrame as a list. Anything else stays as it is."""
    if isinstance(pairs, Set):
        return sorted(pairs, key=repr)
    return pairs.to_numpy().tolist() if is_frame(pairs) else pairs


def _changes(pairs: Any, families: int, number_of: Numbering) -> Integers:
    pairs = listed_changes(pairs)
    if inputs.length(pairs, "forbidden") and families > MAX_FAMILIES:
        raise InputError(f"there are {families} families; with forbidden changes, the limit is {MAX_FAMILIES}")
    if isinstance(pairs, np.ndarray):
        pairs = pairs.tolist()
    rows = []
    for i, pair in enumerate(pairs):
        if isinstance(pair, str | bytes | Mapping | Set) or not isinstance(pair, Iterable) or len(pair := [*pair]) != 2:
            raise InputError(f"forbidden[{i}] is {show(pair)}, not a pair of families")
        rows.append([number_of(family, f"forbidden[{i}]") for family in pair])
    return np.array(rows, np.int64).reshape(-1, 2)


def _by_family(given: Any, name: str, families: int, number_of: Numbering, capacity: int) -> Integers | None:
    """From one number for all, a mapping, or a list with an entry for each family."""

    def checked(value: Any, place: str) -> int:
        number = inputs.integer(value, place, **allowed(name))
        if number > capacity:
            raise InputError(f"{place} is {number}, more than the capacity of {capacity}")
        return number

    given = as_mapping(given, name)
    if given is None:
        return None
    if isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return np.full(families, checked(given, name), np.int64)
    if not isinstance(given, Mapping):
        inputs.length(given, name, families, "family")
        given = dict(enumerate(given))
    row = np.full(families + 1, NEVER if name == "max_run" else 0, np.int64)
    for family, value in given.items():
        row[number_of(family, name)] = checked(value, f"{name}[{show(family)}]")
    return row[:-1]
