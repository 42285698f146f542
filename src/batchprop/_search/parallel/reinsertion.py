"""Local search for late activities and the costs of batches, in cycles of three phases.

A late activity mostly costs far more than a batch, and no one temperature suits both. So the first phase only brings
in as many as it can on time. The second adds the rest. The last is that of `annealing.py`, which can move whole runs.
"""

from collections.abc import Callable, Iterator

from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.parallel.native import Reinserter
from batchprop._search.schedules import NO_ROWS
from batchprop._search.shop import annealing
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.shop.tables import Tables
from batchprop._search.standings import Standings


def reinsert(
    layout: Layout, tables: Tables, goal: Goal, standings: Standings, time_left: Callable[[], float]
) -> Iterator[None]:
    annealer, reinserter = Annealer(layout), Reinserter(layout)
    annealing.begin(annealer, goal, standings)
    yield
    late = goal.weights.get("late_jobs", 0) * float(goal.shop.activities.weight.mean())
    scale = tables.mean_price_of_batch or late or max(float(it.mean()) for _, it in tables.machines if it.size)
    first = parameters.PUNCTUAL_SHARE * (reinserter.chances / len(goal.shop)) ** 0.5
    second = first + (1 - first) * parameters.REINSERTING_SHARE

    def offer() -> None:
        if (objective := reinserter.best_objective) is not None and standings.would_take(objective):
            annealer.lay_out(reinserter.best())
            annealing.report(annealer, standings)

    for cycle in annealing.cycles(len(goal.shop), time_left):
        table = NO_ROWS
        if first:
            reinserter.start(table, True, parameters.PUNCTUAL_DELAY * late / tables.mean_duration)
            for heat in cycle.cooling(first, *parameters.PUNCTUAL_HEAT):
                reinserter.run(cycle.steps, late * heat)
                yield
            table = reinserter.best()
        reinserter.start(table, False, parameters.REINSERTING_DELAY * scale / tables.mean_duration)
        for heat in cycle.cooling(second, *parameters.REINSERTING_HEAT):
            reinserter.run(cycle.steps, scale * heat)
            offer()
            yield
        if reinserter.best_objective is not None:
            table, hot = reinserter.best(), parameters.POLISH
        elif (known := standings.best or standings.attempt) is not None:
            table, hot = known.table, parameters.HOT
        else:
            continue
        if annealer.lay_out(table) is not None:
            yield from annealing.cool(annealer, standings, cycle, hot)
