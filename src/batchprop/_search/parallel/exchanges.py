"""Local search for one unary machine whose activities have setups of their own, and that is never idle."""

import random
from collections.abc import Callable, Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.parallel.native import Exchanger
from batchprop._search.schedules import MODE
from batchprop._search.shop import annealing
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.shop.tables import Tables
from batchprop._search.standings import Standings


def exchange(
    layout: Layout, tables: Tables, goal: Goal, standings: Standings, time_left: Callable[[], float], rng: random.Random
) -> Iterator[None]:
    annealer, count = Annealer(layout), len(goal.shop)
    annealing.begin(annealer, goal, standings)
    yield
    exchanger = exchanger_for(layout, tables, goal)
    for number, cycle in enumerate(annealing.cycles(count, time_left, parameters.EXCHANGING_CYCLE)):
        assert standings.best is not None
        afresh = cycle.is_longest and number % 2
        exchanger.start(np.array(rng.sample(range(count), count)) if afresh else standings.best.table[:, MODE].copy())
        for heat in cycle.cooling(1, *parameters.EXCHANGING_HEAT):
            exchanger.run(cycle.steps, heat)
            if standings.would_take(exchanger.best_objective):
                annealer.lay_out(table_of(exchanger.best()))
                annealing.report(annealer, standings)
            yield


def exchanger_for(layout: Layout, tables: Tables, goal: Goal) -> Exchanger:
    """The followers of each activity and of the origin are the end, and the nearest others."""
    count, family = len(goal.shop), goal.shop.mode_family
    setups, prices = (table[np.ix_(np.append(family + 1, 0), family)] for table in tables.machines[0])
    distance = setups / max(setups.mean(), 1) + prices / max(prices.mean(), 1)
    np.fill_diagonal(distance, np.inf)
    nearest = np.argsort(distance, axis=1, kind="stable")[:, : min(parameters.FOLLOWERS, count - 1)]
    origin = int(goal.shop.activities.release[0]) if goal.shop.machines[0].initial_setup is None else 0
    followers = np.column_stack([np.full(count + 1, count), nearest])
    return Exchanger(layout, origin, np.ascontiguousarray(followers), int(parameters.MOST_ADDED * setups.mean()))


def table_of(order: list[int]) -> Integers:
    places = np.arange(len(order))
    return np.column_stack([order, np.ones_like(places), places, places])
