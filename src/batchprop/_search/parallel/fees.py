"""Raises the bound of `market.pxd` by moving the fees, after the volume algorithm of Barahona and Anbil."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.parallel.native import Auction
from batchprop._search.parallel.scope import OF_ENDS
from batchprop._search.shop.native import Layout


class Grid(NamedTuple):
    """Every start of a schedule without needless idle time lies on it."""

    origin: int
    unit: int
    cells: int


def grid_of(goal: Goal) -> Grid | None:
    """It ends where the prices stop rising. None if it is too fine."""
    shop, given = goal.shop, goal.shop.activities
    origin, last = int(given.release.min()), np.minimum(given.deadline, shop.horizon())
    times = [given.release - origin, shop.modes.duration]
    for machine in shop.machines:
        initial, matrix = machine.tables_of("setup_time")
        times += [machine.breaks.ravel() - origin, *([] if matrix is None else [matrix.ravel()])]
        times += [] if initial is None else [initial, np.array([origin])]
    if goal.weights.keys() & OF_ENDS == {"late_jobs"}:
        last = np.where(given.due == NEVER, origin, np.minimum(last, given.due))
    unit = int(np.gcd.reduce(np.concatenate(times)))
    cells = max(int(last.max()) - origin, 0) // unit + 1
    fits = cells * sum(machine.families for machine in shop.machines) <= parameters.MOST_CELLS
    return (
        Grid(origin, unit, cells)
        if fits and len(shop.modes.duration) * len(shop.machines) <= parameters.MOST_CELLS
        else None
    )


def price_step(goal: Goal) -> int:
    """The price of every end is a multiple of it."""
    factor = math.gcd(*(goal.weights.get(term, 0) for term in OF_ENDS))
    return int(np.gcd.reduce(goal.shop.activities.weight)) * factor or 1


def _prices_at(goal: Goal, ends: Integers) -> Integers:
    given, weights = goal.shop.activities, goal.weights
    over = ends - np.minimum(given.due, ends)
    terms: dict[str, np.ndarray] = {"completion": ends, "tardiness": over, "late_jobs": over > 0}
    return np.asarray(given.weight * sum(weights[term] * terms[term] for term in weights.keys() & OF_ENDS))


class Fees:
    def __init__(self, layout: Layout, goal: Goal, grid: Grid) -> None:
        given = goal.shop.activities
        self.layout, self.auction, self.step = layout, Auction(layout, *grid), price_step(goal)
        last = np.minimum(given.deadline, goal.shop.horizon())
        self.most = _prices_at(goal, np.maximum(last, given.release)).astype(float)
        self.least = np.minimum(_prices_at(goal, given.release + given.duration), self.most)
        self.best, self.value = self.least, float(self.least.sum())
        self.runs, self.steps = np.empty(len(goal.shop)), 1  # of the last auction

    @property
    def bound(self) -> int:
        """On the terms of the ends, with room for rounding."""
        return self.step * math.ceil((self.value - 1e-9 * float(np.abs(self.best).sum())) / self.step)

    def value_at(self, fees: np.ndarray) -> float | None:
        """None if that takes too long."""
        before, earned = self.layout.steps, self.auction.hold(fees, self.runs, parameters.MOST_AUCTION_STEPS)
        self.layout.charge(parameters.STEPS_PER_AUCTION)
        self.steps = self.layout.steps - before
        return None if earned is None else float(fees.sum()) - earned

    def rise(self, aim: Callable[[], int]) -> Iterator[None]:
        """The aim is more than the bound can become."""
        fees, lack, pace, misses = self.least, None, parameters.FIRST_PACE, 0
        while pace > parameters.LEAST_PACE and self.bound < aim() and (value := self.value_at(fees)) is not None:
            now = 1 - self.runs
            if value > self.value:
                pace *= parameters.PACE_GROWTH if lack is not None and now @ lack > 0 else 1
                self.best, self.value, misses = fees, value, 0
            elif (misses := misses + 1) % parameters.PACE_PATIENCE == 0:
                pace *= parameters.PACE_DECAY
            lack = now if lack is None else lack + parameters.NEWS_SHARE * (now - lack)
            way = np.where(np.where(lack > 0, self.best >= self.most, self.best <= self.least), 0, lack)
            fees = (self.best + way * (pace * (aim() - self.value) / max(float(way @ way), 1e-3))).clip(
                self.least, self.most
            )
            yield
