"""Lists what the tree search has to decide, for `choices.pxd`."""

from collections.abc import Iterator

import numpy as np

from batchprop._engine.loader import Watch
from batchprop._model.inputs import MAX_WORK, Integers
from batchprop._model.problem import Machine
from batchprop._model.shop import ShopProblem
from batchprop._model.tools import AMOUNT, HOLDER
from batchprop._model.vocabulary import PRESENT
from batchprop._search import parameters
from batchprop._search.shop.native import OF_TOOLS, OPTIONS
from batchprop._search.shop.tables import structs

FIRST, SECOND, TOGETHER = OPTIONS["first"], OPTIONS["second"], OPTIONS["together"]
ANY = FIRST | SECOND | TOGETHER
_AT_A_TIME = 50_000  # pairs, between two looks at the clock


def choices_of(shop: ShopProblem, watch: Watch, most_pairs: int) -> Integers | None:
    """For a shop with its windows narrowed. None if more pairs of them overlap."""
    modes = shop.modes
    overlaps = [_Overlaps(shop, own, modes.activity[own]) for own in shop.modes_on]
    rivals = [_Overlaps(shop, needs, needs[:, HOLDER]) for needs in (shop.tools.by_tool if shop.tools else ())]
    if sum(map(len, [*overlaps, *rivals])) > most_pairs:
        return None
    undecided = np.flatnonzero(((np.diff(shop.first_mode) > 1) | (shop.activities.presence != PRESENT))[modes.activity])
    owner, either = modes.activity[undecided], FIRST | SECOND
    head = structs(
        "choice", len(owner), mode=(undecided, -1), activity=(owner, owner), gap=(0, 0), options=either, allowed=ANY
    )
    tail = _of_tools(shop, rivals, watch)
    table, filled = np.empty((len(head) + sum(map(len, overlaps)) + len(tail), head.shape[1]), np.int64), len(head)
    table[:filled], table[len(table) - len(tail) :] = head, tail
    for machine, own, pairs in zip(shop.machines, shop.modes_on, overlaps, strict=True):
        gaps = None
        if (machine.setup is not None or machine.rules.forbidden is not None) and len(pairs):
            gaps = _least_gaps(machine, shop.mode_family[own], modes.duration[own])
        for first, second in pairs.in_parts(watch):
            table[filled : filled + len(first)] = _pairs(shop, machine, gaps, first, second)
            filled += len(first)
    return table


class _Overlaps:
    """The pairs of some members whose activities have windows that meet."""

    def __init__(self, shop: ShopProblem, members: Integers, activities: Integers) -> None:
        order = np.argsort(shop.activities.release[activities], kind="stable")
        release, deadline = shop.activities.release[activities[order]], shop.activities.deadline[activities[order]]
        self.members = members[order]
        self.counts = (np.searchsorted(release, deadline, "right") - np.arange(1, len(order) + 1)).clip(0)

    def __len__(self) -> int:
        return int(self.counts.sum())

    def in_parts(self, watch: Watch) -> Iterator[tuple[Integers, Integers]]:
        ends = self.counts.cumsum()
        for low in range(0, len(self), _AT_A_TIME):
            watch()
            numbers = np.arange(low, min(low + _AT_A_TIME, ends[-1]))
            first = np.searchsorted(ends, numbers, "right")
            yield self.members[first], self.members[first + 1 + numbers - (ends - self.counts)[first]]


def _of_tools(shop: ShopProblem, rivals: list[_Overlaps], watch: Watch) -> Integers:
    """Each pair once, and none that one unary machine keeps apart."""
    keys, machine = [np.empty(0, np.int64)], shop.modes.machine[shop.first_mode[:-1]]
    is_bound = (np.diff(shop.first_mode) == 1) & np.array([it.capacity == 1 for it in shop.machines])[machine]
    for count, pairs in zip(shop.tools.counts.tolist(), rivals, strict=False):
        for first, second in pairs.in_parts(watch):
            i, j = np.sort([first[:, HOLDER], second[:, HOLDER]], axis=0)
            may_overlap = (first[:, AMOUNT] + second[:, AMOUNT] <= count) | (shop.activities.duration[[i, j]] == 0).any(
                0
            )
            keys.append(
                (2 * (i * len(shop) + j) + may_overlap)[~(is_bound[i] & is_bound[j] & (machine[i] == machine[j]))]
            )
    pair, may_overlap = np.divmod(np.sort(np.concatenate(keys)), 2)
    is_first = np.diff(pair, prepend=-1) > 0
    activities, options = np.divmod(pair[is_first], len(shop)), FIRST | SECOND | TOGETHER * may_overlap[is_first]
    return structs(
        "choice", len(options), mode=(OF_TOOLS, OF_TOOLS), activity=activities, gap=(0, 0), options=options, allowed=ANY
    )


def _pairs(shop: ShopProblem, machine: Machine, gaps: Integers | None, first: Integers, second: Integers) -> Integers:
    given, duration = shop.activities, shop.modes.duration
    i, j, f, g = (column[modes] for column in (shop.modes.activity, shop.mode_family) for modes in (first, second))
    gap = (0, 0) if gaps is None else (gaps[f, g], gaps[g, f])
    can_share = (given.family[i] == given.family[j]) & (given.size[i] + given.size[j] <= machine.capacity)
    can_share &= np.maximum(duration[first], duration[second]) <= given.max_duration[[i, j]].min(axis=0)
    options, allowed = FIRST | SECOND | TOGETHER * can_share, np.full(len(first), ANY)
    for shared, forward, backward in ((0, FIRST, SECOND), (1, TOGETHER, TOGETHER)) if len(shop.relations) else ():
        related = shop.relations[shop.relations[:, 2] == shared, :2] @ [len(shop), 1]
        allowed[np.isin(i * len(shop) + j, related)] &= forward
        allowed[np.isin(j * len(shop) + i, related)] &= backward
    return structs(
        "choice", len(first), mode=(first, second), activity=(i, j), gap=gap, options=options, allowed=allowed
    )


def _least_gaps(machine: Machine, family: Integers, duration: Integers) -> Integers:
    """From a batch of one family to any later one of another. A batch between them can be quicker than the setup."""
    gaps = machine.setups_among(np.arange(machine.families))
    if machine.rules.forbidden is not None:  # no schedule has such a change, so any time would be sound
        gaps[tuple(machine.rules.forbidden.T)] = min(machine.families * int(gaps.max() + duration.max()), MAX_WORK)
    shortest = np.full(machine.families, gaps.max())
    np.minimum.at(shortest, family, duration)
    if machine.families > parameters.CLOSURE_FAMILIES:
        apart = np.where(np.eye(len(gaps), dtype=bool), gaps.max(), gaps)
        np.minimum(gaps, apart.min(axis=1)[:, None] + shortest.min() + apart.min(axis=0), out=gaps)
        return gaps
    for bridge in range(machine.families):
        np.minimum(gaps, gaps[:, bridge, None] + shortest[bridge] + gaps[bridge], out=gaps)
    return gaps
