"""Local search for any shop and objective: cycles of annealing, each from the best schedule, and longer up to a point.

Under a time limit, the last cycle is stretched to end with it.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count

from batchprop._search.goal import Goal
from batchprop._search.shop.first_plans import dispatch_rules
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.standings import Standings

_HOT, _WARM, _COLD = 0.15, 0.05, 0.004  # the share of the moves uphill that are taken
_FIRST_CYCLE = 20_000  # steps for each job
_LONGEST_CYCLE = 4000  # for each job squared. Past that, more cycles find more than longer ones.
_TURN = 1 << 20  # steps
_STAGES = 20  # of a cycle, at least


def anneal(layout: Layout, goal: Goal, standings: Standings, time_left: Callable[[], float]) -> Iterator[None]:
    annealer = Annealer(layout)
    started = begin(annealer, goal, standings)
    length, longest, seconds = _FIRST_CYCLE * len(goal.shop), _LONGEST_CYCLE * len(goal.shop) ** 2, 0.0
    for number in count():
        yield
        if standings.best is not None:
            started = annealer.lay_out(standings.best.table) is not None
        if not started:
            continue
        stages, left = max(_STAGES, length // _TURN), time_left()
        hot = _WARM if length >= longest and number % 2 else _HOT
        progress = (stage / (stages - 1) for stage in range(stages))
        if left < seconds * (1.5 if length >= longest else 6):
            progress = (1 - time_left() / left for _ in count())
        for part in progress:
            annealer.run(length // stages, hot * (_COLD / hot) ** min(part, 1))
            report(annealer, standings)
            yield
        growth = 1 if length >= longest else 2
        length, seconds = length * growth, (left - time_left()) * growth if left < math.inf else 0


def begin(annealer: Annealer, goal: Goal, standings: Standings) -> bool:
    """Leaves the annealer at the best greedy plan, if there is one. That may miss deadlines."""
    rules, results = list(dispatch_rules(goal)), {}
    for number, rule in enumerate(rules):
        if (result := annealer.dispatch(*rule)) is not None:
            results[number] = result
            report(annealer, standings)
    if results and (number := min(results, key=results.__getitem__)) != len(rules) - 1:
        annealer.dispatch(*rules[number])
    return bool(results)


def report(annealer: Annealer, standings: Standings) -> None:
    if standings.would_take(annealer.best_objective) and (best := annealer.best()) is not None:
        standings.offer(*best)
