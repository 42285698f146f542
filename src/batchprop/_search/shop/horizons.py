"""Large neighbourhoods in a plant that is too large for the tree: a few orders at a time become a shop of their own.

Those can slide and change places between their neighbours, which are pinned. So unlike a move on a timetable, a repair
can make room by pushing others a little. It sets out from a missed deadline, or from where the objective is decided.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from batchprop._engine.loader import Watch
from batchprop._model.inputs import Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER, PRESENT, Filter
from batchprop._network.snapshot import loaded, narrowed
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.schedules import END, MODE, OPENS, START, objective_of
from batchprop._search.shop.choice_table import choices_of
from batchprop._search.shop.native import Layout, Tree
from batchprop._search.shop.neighbourhoods import Neighbourhoods, guide_of
from batchprop._search.shop.passes import Passes
from batchprop._search.shop.proving import NO_BRANCHES
from batchprop._search.shop.tables import Tables


class _Part(NamedTuple):
    shop: ShopProblem
    activities: Integers  # in the whole, and so are the modes
    modes: Integers
    rows: Integers  # of the whole table


class Horizons:
    def __init__(self, passes: Passes, filters: Filter, watch: Watch) -> None:
        self.passes, self.filters, self.watch, self.rng = passes, filters, watch, passes.rng
        self.goal, self.orders, self.shop = passes.goal, passes.orders, passes.goal.shop
        self.neighbourhoods = Neighbourhoods(self.rng)
        self.steps = 0
        self.luck = 0.0  # the share of the recent parts that it has improved

    def turns(self) -> Iterator[None]:
        while True:
            if (best := self.passes.trials.best()) and len(best.table):
                found = yield from self.improve(best.table, self.spot(best.table))
                has_gained = found is not None and (trial := self.passes.judged(found)) and trial.value < best.value
                self.luck += parameters.LUCK_STEP * (bool(has_gained) - self.luck)
            self.steps += parameters.STEPS_PER_HORIZON + parameters.STEPS_PER_ROW * len(self.shop)
            yield

    def spot(self, table: Integers) -> int:
        """An activity."""
        given, activity = self.shop.activities, self.shop.modes.activity[table[:, MODE]]
        late = table[:, END].astype(float) - given.due[activity]
        misses = (table[:, END] > given.deadline[activity]) | (table[:, START] > given.latest_start[activity])
        spots = {
            "left_out": np.setdiff1d(np.arange(len(self.shop)), activity),
            "makespan": activity[table[:, END] == table[:, END].max()],
            "lateness": activity[late == late.max()],
            **dict.fromkeys(("tardiness", "late_jobs"), activity[late > 0]),
        }
        kinds = [activity[misses]] if misses.any() else [spots.get(term, activity) for term in self.goal.weights]
        return int(self.rng.choice(self.rng.choice([it for it in kinds if len(it)] or [activity])))

    def part(self, table: Integers, spot: int) -> _Part:
        """Only the order of the spot must meet its deadlines. The others may miss theirs by as much as they do."""
        shop, given, orders, modes = self.shop, self.shop.activities, self.orders, self.shop.modes
        activity, machine = modes.activity[table[:, MODE]], modes.machine[table[:, MODE]]
        start, end = np.tile(np.minimum(orders.urgency[orders.order_of], table[:, END].max()), (2, 1))
        start[activity], end[activity] = table[:, START], table[:, END]
        time = orders.total(start) / orders.total(np.ones(len(shop)))
        distance = np.abs(time - time[orders.order_of[spot]] + self.rng.uniform(0, 2) * orders.span)
        distance[orders.order_of[spot]] = -1
        count = min(max(round(parameters.HORIZON / orders.mean_steps), 2), len(orders))
        is_free = np.isin(orders.order_of, np.argpartition(distance, count - 1)[:count])
        leeway = np.where(is_free, int(parameters.LEEWAY * orders.span), 0)
        is_strict = orders.order_of == orders.order_of[spot]
        leeway[is_strict] *= 2

        is_used = is_free[modes.activity]
        first, last = np.full(len(shop.machines), NEVER), np.full(len(shop.machines), -NEVER)
        np.minimum.at(first, modes.machine[is_used], (start - leeway)[modes.activity[is_used]])
        np.maximum.at(last, modes.machine[is_used], (end + leeway)[modes.activity[is_used]])
        batch = table[:, OPENS].cumsum()
        inside = batch[(table[:, END] >= first[machine]) & (table[:, START] <= last[machine])]
        rows = np.flatnonzero(np.isin(batch, np.concatenate([inside - 1, inside, inside + 1])))
        is_used[table[rows, MODE]] = True
        is_lax = np.isin(np.arange(len(shop)), activity) & ~is_strict
        part = shop.with_columns(
            release=np.maximum(given.release, start - leeway),
            latest_start=np.where(
                is_free, np.where(is_lax, np.maximum(given.latest_start, start), given.latest_start), start
            ),
            earliest_end=np.where(is_free, given.earliest_end, end),
            deadline=np.minimum(np.where(is_lax, np.maximum(given.deadline, end), given.deadline), end + leeway),
            presence=np.where(is_free, given.presence, PRESENT),
        )
        members = np.unique(modes.activity[is_used])
        return _Part(
            replace(part, modes=replace(modes, allowed=is_used)).only(members), members, np.flatnonzero(is_used), rows
        )

    def improve(self, table: Integers, spot: int) -> Generator[None, None, Integers | None]:
        part = self.part(table, spot)
        if len(part.shop) > parameters.LARGEST_PART:
            return None
        own, goal = table[part.rows], self.goal.on(part.shop)
        own[:, MODE] = np.searchsorted(part.modes, own[:, MODE])
        is_late = self.passes.trials.standings.best is None
        limit = goal.most(goal.weights) if is_late else objective_of(goal, own) - 1
        found = yield from self.repaired(goal, own, int(np.searchsorted(part.activities, spot)), limit)
        if found is None:
            return None
        found[:, MODE] = part.modes[found[:, MODE]]
        rows = np.concatenate([np.delete(table, part.rows, axis=0), found])
        return rows[np.lexsort((rows[:, END], rows[:, START], self.shop.modes.machine[rows[:, MODE]]))]

    def repaired(self, goal: Goal, table: Integers, spot: int, limit: int) -> Generator[None, None, Integers | None]:
        layout = Layout(loaded(goal.shop, self.watch), Tables(goal), self.rng.getrandbits(64))
        if not layout.network.propagate(self.filters):
            return None
        if (choices := choices_of(narrowed(layout.network), self.watch, parameters.PAIRS[0])) is None:
            return None
        tree, guide = Tree(layout, choices, self.filters.value), guide_of(goal.shop, table)
        budget = int(parameters.FIRST_TREE_BUDGET * (len(goal.shop) + len(choices) / parameters.CHOICES_PER_ACTIVITY))
        for _ in range(parameters.REPAIRS_PER_HORIZON):
            before, kept = layout.steps, self.neighbourhoods.kept(goal.shop, table, spot)
            answer, _branch = tree.search(limit, budget, NO_BRANCHES, guide, kept)
            self.neighbourhoods.note(answer, len(goal.shop))
            self.steps += layout.steps - before + parameters.STEPS_PER_REPAIR
            if answer:
                return tree.best()[1]
            yield
        return None
