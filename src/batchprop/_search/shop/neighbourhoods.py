"""Large neighbourhoods: the tree repairs a schedule with some of its activities set free."""

import random

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.schedules import MODE, OPENS, START, times_in
from batchprop._search.shop.native import components


def guide_of(shop: ShopProblem, table: Integers) -> Integers:
    """By mode, the place of its batch or -1. Then by activity its start, and then its end."""
    places, times = np.full(len(shop.modes.activity), -1), times_in(shop, table, NEVER)
    places[table[:, MODE]] = table[:, OPENS].cumsum()
    return np.concatenate([places, *times])


class Neighbourhoods:
    """Their size follows what the tree can exhaust within its budget."""

    def __init__(self, rng: random.Random) -> None:
        self.rng, self.size = rng, parameters.FIRST_FREED

    def kept(self, shop: ShopProblem, table: Integers, spot: int | None = None) -> Integers:
        """By activity. The free ones are near some moment: on all machines, on two, or scattered more widely.

        Greatest waits tie a step to its order, so then they are mostly whole orders, as they are around a `spot`.
        """
        rng, activity, machine = self.rng, shop.modes.activity[table[:, MODE]], shop.modes.machine[table[:, MODE]]
        start = shop.activities.release.astype(float)
        start[activity] = table[:, START]
        distance, kind = np.abs(start - (rng.choice(start) if spot is None else start[spot])), rng.randrange(3)
        if kind == 1 and len(activity):
            distance[activity[~np.isin(machine, rng.choices(machine, k=2))]] = np.inf
        elif kind == 2:
            distance *= np.random.default_rng(rng.getrandbits(64)).random(len(start)) ** parameters.SCATTER
        if spot is not None or (shop.ties() and rng.random() < parameters.WHOLE_ORDERS_FREED):
            order, nearest = components(len(shop), shop.links[:, :2].copy()), np.full(len(shop), np.inf)
            np.minimum.at(nearest, order, distance + (shop.activities.release == shop.activities.latest_start) * 1e30)
            nearest[order[[] if spot is None else spot]] = -1
            distance = nearest[order]
        kept = np.ones(len(start), np.int64)
        kept[np.argsort(distance, kind="stable")[: int(self.size)]] = 0
        return kept

    def note(self, answer: bool | None, most: int) -> None:
        growth = parameters.FREED_AFTER_TIMEOUT if answer is None else parameters.FREED_AFTER_ANSWER
        self.size = min(max(self.size * growth, parameters.FEWEST_FREED), most)
