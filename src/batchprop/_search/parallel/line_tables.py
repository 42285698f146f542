"""A goal as the tables of `lines.pxd`."""

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.parallel.fees import price_step
from batchprop._search.parallel.native import FAR
from batchprop._search.parallel.scope import OF_ENDS
from batchprop._search.shop.tables import Tables


class LineTables:
    """The machine with the fewest modes comes first. A change from or to a family that a machine lacks is FAR."""

    def __init__(self, goal: Goal, tables: Tables) -> None:
        shop = goal.shop
        self.shortest = np.minimum.reduceat(shop.modes.duration, shop.first_mode[:-1])
        self.order = np.argsort(-self.shortest, kind="stable").tolist()
        used, self.family = np.unique(shop.activities.family, return_inverse=True)
        counts = np.array(list(map(len, shop.modes_on)))
        self.machines = [m for m in np.argsort(counts, kind="stable").tolist() if counts[m]]
        self.setups, self.prices = np.full((2, len(self.machines), len(used) + 1, len(used)), FAR)
        for line, m in enumerate(self.machines):
            own = np.unique(self.family[shop.modes.activity[shop.modes_on[m]]])
            place = np.searchsorted(shop.families[m], used[own])
            for wide, table in zip((self.setups, self.prices), tables.machines[m], strict=True):
                rows = np.append(0, np.minimum(place + 1, len(table) - 1))
                wide[line][np.ix_(np.append(0, own + 1), own)] = table[np.ix_(rows, place)]
        self.least_setups = self.setups.min(axis=1)
        self.only_late, self.price_step = goal.weights.keys() & OF_ENDS == {"late_jobs"}, price_step(goal)
        self.paths: Integers | None = None
        self.entry = self.prices.min(axis=(0, 1))
        if len(used) <= parameters.MOST_TOURED:
            self.entry = self.prices[:, 1:].min(axis=(0, 1))
            self.paths = _paths(self.prices - self.entry)
            self.tours = _tours(self.paths)


def _paths(extra: Integers) -> Integers:
    """By line, last family and set: the least that it adds to the entries to go through those families."""
    lines, _, families = extra.shape
    for via in range(families):
        extra = np.minimum(extra, extra[:, :, via, None] + extra[:, None, via + 1])
    paths = np.full((lines, families + 1, 1 << families), FAR)
    paths[:, :, 0] = extra.min(axis=2).clip(None, 0)
    for needed in range(1, 1 << families):
        own = np.flatnonzero(needed >> np.arange(families) & 1)
        through = extra[:, :, own] + paths[:, own + 1, needed ^ 1 << own][:, None]
        paths[:, :, needed] = through.min(axis=2).clip(None, FAR)
    return paths


def _tours(paths: Integers) -> Integers:
    """The same if the later lines may take some of them."""
    tours, sets = paths.copy(), np.arange(paths.shape[2])
    for line in range(len(paths) - 2, -1, -1):
        tours[line] = (paths[line][:, None, :] + tours[line + 1, 0][sets[:, None] & ~sets]).min(axis=2)
    return tours
