"""A few orders of a plant as a shop of their own, which is small enough for the tree.

They can slide and change places between their neighbours, which are pinned. So unlike a move on a timetable, the tree
can make room by pushing others a little.
"""

import random
from collections.abc import Generator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from batchprop._engine.loader import Watch
from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.tools import HOLDER, TOOL
from batchprop._model.vocabulary import NEVER, PRESENT, Filter
from batchprop._network.snapshot import loaded, narrowed
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.schedules import END, MODE, OPENS, START, objective_of, times_in
from batchprop._search.shop.choice_table import choices_of
from batchprop._search.shop.native import Layout, Tree
from batchprop._search.shop.neighbourhoods import Neighbourhoods, guide_of
from batchprop._search.shop.proving import NO_BRANCHES, Proof, first_budget
from batchprop._search.shop.tables import Tables

Search = Generator[None, None, Integers | None]


class Part:
    def __init__(self, whole: ShopProblem, table: Integers, is_free: NDArray[np.bool_]) -> None:
        """The free activities have their windows in `whole`, and need not be in the table."""
        modes = whole.modes
        self.whole, self.whole_table, self.rows = whole, table, _rows_beside(whole, table, is_free)
        is_used = is_free[modes.activity]
        is_used[table[self.rows, MODE]] = True
        self.modes = np.flatnonzero(is_used)  # of the whole, and so are the activities
        self.activities = np.flatnonzero(np.bincount(modes.activity[self.modes]))
        shop = replace(whole, modes=replace(modes, allowed=is_used)).only(self.activities)
        self.table = table[self.rows]
        self.table[:, MODE] = np.searchsorted(self.modes, self.table[:, MODE])
        is_pinned, own = ~is_free[self.activities], shop.activities
        start, end = times_in(shop, self.table)
        self.shop = shop.with_columns(
            release=np.where(is_pinned, start, own.release),
            latest_start=np.where(is_pinned, start, own.latest_start),
            earliest_end=np.where(is_pinned, end, own.earliest_end),
            deadline=np.where(is_pinned, end, np.where(own.deadline > MAX_TIME, NEVER, own.deadline)),
            presence=np.where(is_pinned, PRESENT, own.presence),
        )

    def merged(self, found: Integers) -> Integers:
        """The whole table, with this one for the part."""
        found = found.copy()
        found[:, MODE] = self.modes[found[:, MODE]]
        rows = np.concatenate([np.delete(self.whole_table, self.rows, axis=0), found])
        return rows[np.lexsort((rows[:, END], rows[:, START], self.whole.modes.machine[rows[:, MODE]]))]


def _rows_beside(shop: ShopProblem, table: Integers, is_free: NDArray[np.bool_]) -> Integers:
    """Those of the free activities, of all that is tied to them, and of all batches that could be in their way."""
    modes, given = shop.modes.take(np.flatnonzero(is_free[shop.modes.activity])), shop.activities
    first, last = np.full(len(shop.machines), NEVER), np.full(len(shop.machines), -NEVER)
    np.minimum.at(first, modes.machine, given.release[modes.activity])
    np.maximum.at(last, modes.machine, given.deadline[modes.activity])
    pairs, is_tied = np.concatenate([shop.links[:, :2], shop.relations[:, :2]]), is_free.copy()
    is_tied[pairs[is_free[pairs].any(axis=1)]] = True

    is_tied |= _rivals(shop, table, is_free)
    machine, batch = shop.modes.machine[table[:, MODE]], table[:, OPENS].cumsum()
    is_before, is_after = table[:, END] < first[machine], table[:, START] > last[machine]
    is_edge = np.diff(machine, prepend=-1, append=-1) != 0
    is_near = ~(is_before | is_after) | is_before & is_edge[1:] | is_after & is_edge[:-1]
    is_taken = np.zeros(len(table) + 2, bool)
    is_taken[np.add.outer(batch[is_near], [-1, 0, 1])] = True  # with one more to each side, for the setups
    is_taken[batch[is_tied[shop.modes.activity[table[:, MODE]]]]] = True
    for number, own in enumerate(shop.machines):
        if own.rules and len(taken := batch[(machine == number) & is_taken[batch]]):  # no gap, and whole runs
            reach = 0 if own.rules.max_run is None else min(int(own.rules.max_run.max()), parameters.RUN_REACH)
            is_taken[batch[(machine == number) & (batch >= taken[0] - reach) & (batch <= taken[-1] + reach)]] = True
    return np.flatnonzero(is_taken[batch])


def _rivals(shop: ShopProblem, table: Integers, is_free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """By activity, whether it holds a tool at a time at which a free one could want it."""
    given, needs, is_rival = shop.activities, shop.tools.needs, np.zeros(len(shop), bool)
    if shop.tools:
        first, last = np.full(len(shop.tools.names), NEVER), np.full(len(shop.tools.names), -NEVER)
        wanted, (start, end) = needs[is_free[needs[:, HOLDER]]], times_in(shop, table, NEVER)[:, needs[:, HOLDER]]
        np.minimum.at(first, wanted[:, TOOL], given.release[wanted[:, HOLDER]])
        np.maximum.at(last, wanted[:, TOOL], given.deadline[wanted[:, HOLDER]])
        is_rival[needs[(start < last[needs[:, TOOL]]) & (end > first[needs[:, TOOL]]), HOLDER]] = True
    return is_rival


class Repairer:
    """Runs the tree on parts. The steps count for the worker's layout."""

    def __init__(self, layout: Layout, goal: Goal, filters: Filter, watch: Watch, rng: random.Random) -> None:
        self.layout, self.goal, self.filters, self.watch, self.rng = layout, goal, filters, watch, rng
        self.neighbourhoods = Neighbourhoods(rng)

    def _planted(self, part: Part, goal: Goal, largest: int) -> tuple[Layout, Tree, float] | None:
        """With the steps for a first run. None if propagation refutes the part, or if it is too large."""
        self.layout.charge(parameters.STEPS_PER_PART + parameters.STEPS_PER_ROW * len(part.whole))
        if len(part.shop) > largest or part.shop.horizon() > MAX_TIME:
            return None
        layout = Layout(loaded(part.shop, self.watch), Tables(goal), self.rng.getrandbits(64))
        if not layout.network.propagate(self.filters):
            return None
        if (choices := choices_of(narrowed(layout.network), self.watch, parameters.PAIRS[0])) is None:
            return None
        return layout, Tree(layout, choices, self.filters.value), first_budget(part.shop, len(choices))

    def any_schedule(self, part: Part, steps: float) -> Search:
        """The whole table with it, if one is found within about so many steps. It looks near the present one."""
        goal = self.goal.on(part.shop, {"makespan": 1})
        if (planted := self._planted(part, goal, parameters.LARGEST_KNOT)) is None:
            return None
        (layout, tree, budget), proof, guide = planted, Proof(), guide_of(part.shop, part.table)
        answer, limit = None, goal.most(goal.weights)
        while answer is None and layout.steps < steps:
            before = layout.steps
            answer, branch = tree.search(limit, int(budget), proof.branches, guide)
            proof.keep(branch)
            budget *= parameters.PART_GROWTH
            self.layout.charge(layout.steps - before)
            yield
        return part.merged(tree.best()[1]) if answer else None

    def better_schedule(self, part: Part, spot: int, *, is_late: bool) -> Integers | None:
        """The same by large neighbourhoods around an activity of the whole. Where that is late, any will do."""
        goal = self.goal.on(part.shop)
        if (planted := self._planted(part, goal, parameters.LARGEST_PART)) is None:
            return None
        (layout, tree, budget), guide = planted, guide_of(part.shop, part.table)
        limit = goal.most(goal.weights) if is_late else objective_of(goal, part.table) - 1
        for _ in range(parameters.REPAIRS_PER_HORIZON):
            kept = self.neighbourhoods.kept(part.shop, part.table, int(np.searchsorted(part.activities, spot)))
            before = layout.steps
            answer, _branch = tree.search(limit, int(budget), NO_BRANCHES, guide, kept)
            self.neighbourhoods.note(answer, len(part.shop))
            self.layout.charge(layout.steps - before + parameters.STEPS_PER_REPAIR)
            if answer:
                return part.merged(tree.best()[1])
        return None
