"""Short searches before and after the main one, each on a variant of its problem."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from batchprop._check.shops import shop_verdict
from batchprop._engine.loader import Watch
from batchprop._model.inputs import MAX_TIME
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT
from batchprop._search import parameters
from batchprop._search.schedules import END, MODE, Schedule, columns_of, objective_of
from batchprop._search.shop.native import Annealer
from batchprop._search.standings import Standings
from batchprop._search.team import Team
from batchprop._search.worker import Worker


def offer_initial(team: Team) -> None:
    """If it is a schedule. The time limit does not hold here."""
    if (initial := team.initial) is None or (table := initial.table()) is None:
        return
    shop, placed = team.goal.shop, initial.is_placed
    start = np.where(placed, initial.start, shop.activities.release)
    pinned = shop.with_columns(release=start, latest_start=start, presence=np.where(placed, PRESENT, ABSENT))
    if len(table) and table[:, END].max() > shop.horizon() and shop.horizon() <= MAX_TIME:  # its cost might overflow
        judge = Annealer(Worker(team, 0, lambda: None).lay_out())
        judge.lay_out(table)
        found = judge.best()
    elif not shop.modes.duration[table[:, MODE]].all() and pinned.horizon() <= MAX_TIME:  # starts tell no sequence
        allowed, steps = ~initial.is_change & placed[shop.modes.activity], parameters.ERRAND_STEPS
        found, _ = _searched(team, pinned, allowed, lambda: None, lambda it, spent: bool(it.best) and spent > steps)
    else:
        found = objective_of(team.goal, table), table
    if found is not None:
        team.standings.offer(*found)


def bring_home(team: Team, watch: Watch, steps_so_far: int) -> None:
    """Puts activities back on their machines of the initial plan, where that costs nothing."""
    standings, activity = team.standings, team.goal.shop.modes.activity
    if team.initial is None or standings.best is None or not standings.changes(standings.best.table):
        return
    for _ in Worker(team, 0, watch).homing():
        watch()
    is_change, target = team.initial.is_change, standings.best.objective
    budget = max(steps_so_far, parameters.HOMING_ERRANDS * parameters.ERRAND_STEPS)
    most, groups = budget / parameters.HOMING_ERRANDS, [np.arange(len(team.goal.shop))]
    while groups and budget > 0 and standings.settled:
        modes = standings.best.table[:, MODE]
        changed = activity[modes[is_change[modes]]]
        if len(group := np.intersect1d(groups.pop(), changed)):
            allowed = ~is_change | np.isin(activity, np.setdiff1d(changed, group))
            found, spent = _searched(team, team.goal.shop, allowed, watch, lambda it, n: it.bound > target or n > most)
            budget -= spent
            if found is not None and found.objective <= target:
                standings.offer(*found)
            elif len(group) > 1:
                groups += np.array_split(group, 2)


def broken_rules(team: Team, watch: Watch) -> list[str]:
    """By the best attempt of a search that has found no schedule. Without any, by a plan that ignores the limits."""
    goal, table = team.goal, team.standings.attempt and team.standings.attempt.table
    if table is None:
        if goal.shop.horizon() > MAX_TIME:
            return []
        shop, no_limit = goal.shop, np.full(len(goal.shop), NEVER)
        shop = shop.with_columns(deadline=no_limit, latest_start=no_limit)
        shop = replace(shop, links=np.column_stack([shop.links[:, :3], np.full(len(shop.links), NEVER)]))
        found, _ = _searched(team, shop, shop.modes.allowed, watch, lambda it, spent: it.best is not None)
        if found is None:
            return []
        table = found.table
    starts, ends, machine = columns_of(goal, table)
    faults, _ = shop_verdict(goal.whole, starts, machine, ends)
    return faults if goal.is_shop else [it.removeprefix(f"on {goal.whole.machine_names[0]}: ") for it in faults]


def _searched(
    team: Team, shop: ShopProblem, allowed: NDArray[np.bool_], watch: Watch, is_over: Callable[[Standings, int], bool]
) -> tuple[Schedule | None, int]:
    """The best schedule with these modes by the time it is over, and the steps. Who has none does not run."""
    running = np.unique(shop.modes.activity[allowed])
    goal = team.goal.on(replace(shop, modes=replace(shop.modes, allowed=allowed)).only(running))
    standings = Standings(max(goal.least(), team.standings.bound) if len(running) == len(shop) else goal.least())
    worker = Worker(Team(goal, standings, team.filters, team.seed, lambda: math.inf), 0, watch)
    for _ in worker.turns():
        watch()
        if is_over(standings, worker.steps):
            break
    if (best := standings.best) is not None:
        left_out = np.delete(shop.activities.weight, running).sum() * goal.weights.get("left_out", 0)
        best = Schedule(best.objective + int(left_out), best.table.copy())
        best.table[:, MODE] = np.flatnonzero(allowed)[best.table[:, MODE]]
    return best, worker.steps + parameters.STEPS_PER_ERRAND
