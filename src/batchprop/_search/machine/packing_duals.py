"""The linear relaxation of a packing with deadlines, by column generation.

It gives each activity a *worth*, and each place in the order of urgency a *rate*. No batch is worth more than its
length times the rate of its most urgent member. So the open activities cannot be worth more than the time that is left.
Floating point only proposes the worths. The rates that make them safe are found in whole numbers.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import Integers
from batchprop._model.problem import Activities
from batchprop._search import parameters

_FINEST, _TOLERANCE, _SCALE = 200, 1e-9, 2**24  # a larger capacity is scaled down to the first
MOST_WORK = 2**28  # so that the sums stay within 64 bits


class Duals(NamedTuple):
    worths: Integers
    rates: Integers  # they fall
    pivots: int


class _Batches:
    """Knapsacks by length, for several first places at once. They ignore `max_duration`."""

    def __init__(self, given: Activities, capacity: int) -> None:
        self.capacity = min(capacity, _FINEST)
        self.size = [size * self.capacity // capacity for size in given.size.tolist()]
        self.order = np.lexsort((given.duration, given.family)).tolist()
        self.family = given.family.tolist()

    def values(self, worths: np.ndarray, firsts: Integers) -> np.ndarray:
        """[k, i]: the most that a batch is worth whose longest member is i, and which has none before firsts[k]."""
        self.taken = np.zeros((len(self.order), len(firsts), self.capacity + 1), bool)
        values, family = np.zeros((len(firsts), len(self.order)), worths.dtype), None
        best, counts = (
            np.zeros(self.taken.shape[1:], worths.dtype),
            np.searchsorted(firsts, range(len(worths)), "right"),
        )
        for i in self.order:
            if self.family[i] != family:
                best[:], family = 0, self.family[i]
            if worths[i] > 0:
                size, count = self.size[i], counts[i]
                with_it = best[:count, : self.capacity + 1 - size] + worths[i]
                values[:count, i], self.taken[i, :count, size:] = with_it[:, -1], with_it > best[:count, size:]
                np.maximum(best[:count, size:], with_it, out=best[:count, size:])
        return values

    def members(self, k: int, longest: int) -> list[int]:
        members, room = [longest], self.capacity - self.size[longest]
        for i in self.order[: self.order.index(longest)][::-1]:
            if self.family[i] == self.family[longest] and self.taken[i, k, room]:
                members.append(i)
                room -= self.size[i]
        return members


class _Simplex:
    """It minimises the lateness. Each activity is covered, and the batches up to each deadline end by that plus it."""

    def __init__(self, duration: NDArray[np.float64], deadlines: NDArray[np.float64], level: Integers) -> None:
        self.duration, self.level, self.count = duration, level, len(duration)
        rows = self.count + len(deadlines)
        self.columns = np.vstack([-np.eye(rows), [self.column([i]) for i in range(self.count)]])
        self.values = np.concatenate([-1 - 1e-6 * np.sin(np.arange(self.count)), deadlines])  # uneven, against cycling
        self.inverse, self.pivots = -np.eye(rows), 0
        for i in range(self.count):
            self.exchange(i, self.way_of(self.columns[rows + i]))
        self.late = self.count + int(self.values[self.count :].argmin())  # the row of the lateness
        self.exchange(self.late, self.way_of(np.where(np.arange(rows) >= self.count, 1.0, 0.0)))

    def column(self, members: list[int]) -> NDArray[np.float64]:
        column = np.zeros(self.count + self.level[-1] + 1)
        column[members], column[self.count + self.level[min(members)] :] = 1, -self.duration[members].max()
        return column

    @property
    def duals(self) -> NDArray[np.float64]:
        return np.asarray(self.inverse[self.late])

    def way_of(self, column: NDArray[np.float64]) -> NDArray[np.float64]:
        """Unlike `@`, this starts no threads."""
        return np.asarray(np.einsum("ij,j", self.inverse, column))

    def exchange(self, leaving: int, way: NDArray[np.float64]) -> None:
        row, step = self.inverse[leaving] / way[leaving], self.values[leaving] / way[leaving]
        self.inverse -= way[:, None] * row
        self.values -= way * step
        self.inverse[leaving], self.values[leaving] = row, step

    def pivot(self) -> bool:
        """False if no column gains."""
        gains = np.einsum("ij,j", self.columns, self.duals)
        way = self.way_of(self.columns[gains.argmax()])
        ratios = np.where(way > 1e-7, self.values.clip(0) / way.clip(1e-7), np.inf)
        ratios[self.late], self.pivots = np.inf, self.pivots + 1
        if gains_some := bool(gains.max() > _TOLERANCE and ratios.min() < np.inf):
            self.exchange(int(ratios.argmin()), way)
        return gains_some


def duals_of(given: Activities, capacity: int, deadlines: Integers, watch: Callable[[], None]) -> Duals:
    """The activities come by rising deadline."""
    times, firsts, level = np.unique(deadlines, return_index=True, return_inverse=True)
    unit, count = max(float(given.duration.max()), 1), len(deadlines)
    batches, simplex = _Batches(given, capacity), _Simplex(given.duration / unit, times / unit, level)
    while simplex.pivots < parameters.PIVOTS_PER_ACTIVITY * count:
        watch()
        if not simplex.pivot():
            if not (found := [simplex.column(members) for members in _gainful(batches, simplex, firsts)]):
                break
            simplex.columns = np.vstack([simplex.columns, found])
    worths = np.minimum(np.nan_to_num(simplex.duals[:count]).clip(0) * unit, given.duration) * _SCALE
    values = batches.values(worths.astype(np.int64), firsts)
    return Duals(worths.astype(np.int64), (-(-values // given.duration.clip(1))).max(axis=1)[level], simplex.pivots)


def _gainful(batches: _Batches, simplex: _Simplex, firsts: Integers) -> Iterator[list[int]]:
    """For each longest member, the batch that gains most."""
    worths, slopes = simplex.duals[: simplex.count], simplex.duals[simplex.count :]
    changes = np.flatnonzero(np.append(True, slopes[:-1] > _TOLERANCE))
    gains = batches.values(worths, firsts[changes]) - slopes[::-1].cumsum()[::-1][changes, None] * simplex.duration
    for longest in np.flatnonzero(gains.max(axis=0) > 10 * _TOLERANCE).tolist():
        yield batches.members(int(gains[:, longest].argmax()), longest)
