"""Local search for any shop and objective: cycles of annealing, each longer than the last.

Under a time limit, the last cycle is stretched to end with it.
"""

import math
import random
from collections.abc import Callable, Iterator
from itertools import count

from batchprop._search.goal import Goal
from batchprop._search.shop.first_plans import dispatch_rules
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.standings import Standings

K = dict(hot=0.15, cold=0.005, first=20000, growth=2, last=12)
_TURN = 1 << 20  # steps
_STAGES = 20  # of a cycle, at least


def anneal(
    layout: Layout, goal: Goal, standings: Standings, time_left: Callable[[], float]
) -> Iterator[None]:
    annealer = Annealer(layout)
    started = begin(annealer, goal, standings)
    length, took = K["first"] * len(goal.shop), 0.0
    while True:
        yield
        if standings.best is not None:
            started = annealer.lay_out(standings.best.table) is not None
        if not started:
            continue
        stages, left = max(_STAGES, length // _TURN), time_left()
        progress = (stage / (stages - 1) for stage in range(stages))
        if left < K["last"] * took:
            progress = (1 - time_left() / left for _ in count())
        for part in progress:
            annealer.run(length // stages, K["hot"] * (K["cold"] / K["hot"]) ** min(part, 1))
            report(annealer, standings)
            yield
        length, took = length * K["growth"], left - time_left() if left < math.inf else 0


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
