"""Lists what the tree search has to decide, for `choices.pyx`."""

import numpy as np

from batchprop._engine.snapshot import Watch
from batchprop._model.inputs import Integers
from batchprop._model.problem import Machine
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import PRESENT

FIRST, SECOND, TOGETHER, ANY = 1, 2, 4, 7
_CLOSURE_FAMILIES = 300


def choices_of(shop: ShopProblem, watch: Watch, most_pairs: int) -> Integers | None:
    """For a shop with its windows narrowed. None if more pairs of them overlap."""
    given, modes, overlaps = shop.activities, shop.modes, []
    for ways in shop.modes_on:
        ways = ways[np.argsort(given.release[modes.activity[ways]], kind="stable")]
        reach = np.searchsorted(given.release[modes.activity[ways]], given.deadline[modes.activity[ways]], "right")
        overlaps.append((ways, (reach - np.arange(1, len(ways) + 1)).clip(0)))
    if sum(int(counts.sum()) for _, counts in overlaps) > most_pairs:
        return None
    undecided = np.flatnonzero(((np.diff(shop.first_mode) > 1) | (given.presence != PRESENT))[modes.activity])
    tables = [np.tile([0, -1, 0, 0, FIRST | SECOND, ANY], (len(undecided), 1))]
    tables[0][:, 0] = undecided
    for number, (ways, counts) in enumerate(overlaps):
        watch()
        first = np.repeat(np.arange(len(ways)), counts)
        second = first + 1 + np.arange(len(first)) - np.repeat(counts.cumsum() - counts, counts)
        tables.append(_pairs(shop, number, ways[first], ways[second]))
    return np.concatenate(tables)


def _pairs(shop: ShopProblem, number: int, first: Integers, second: Integers) -> Integers:
    given, machine, duration = shop.activities, shop.machines[number], shop.modes.duration
    i, j = shop.modes.activity[first], shop.modes.activity[second]
    table = np.zeros((len(first), 6), np.int64)
    table[:, 0], table[:, 1] = first, second
    if machine.setup is not None and len(first):
        ways = shop.modes_on[number]
        f, g, own = (np.searchsorted(shop.families[number], given.family[k]) for k in (i, j, shop.modes.activity[ways]))
        gaps = _least_gaps(machine, own, duration[ways])
        table[:, 2], table[:, 3] = gaps[f, g], gaps[g, f]
    can_share = (given.family[i] == given.family[j]) & (given.size[i] + given.size[j] <= machine.capacity)
    can_share &= np.maximum(duration[first], duration[second]) <= given.max_duration[[i, j]].min(axis=0)
    table[:, 4], table[:, 5] = FIRST | SECOND | TOGETHER * can_share, ANY
    for shared, forward, backward in ((0, FIRST, SECOND), (1, TOGETHER, TOGETHER)) if len(shop.relations) else ():
        related = shop.relations[shop.relations[:, 2] == shared, :2] @ [len(shop), 1]
        table[np.isin(i * len(shop) + j, related), 5] &= forward
        table[np.isin(j * len(shop) + i, related), 5] &= backward
    return table


def _least_gaps(machine: Machine, family: Integers, duration: Integers) -> Integers:
    """From a batch of one family to any later one of another. A batch between them can be quicker than the setup."""
    gaps = machine.setups_among(np.arange(machine.families))
    shortest = np.full(machine.families, gaps.max())
    np.minimum.at(shortest, family, duration)
    if machine.families > _CLOSURE_FAMILIES:
        apart = np.where(np.eye(len(gaps), dtype=bool), gaps.max(), gaps)
        np.minimum(gaps, apart.min(axis=1)[:, None] + shortest.min() + apart.min(axis=0), out=gaps)
        return gaps
    for bridge in range(machine.families):
        np.minimum(gaps, gaps[:, bridge, None] + shortest[bridge] + gaps[bridge], out=gaps)
    return gaps
