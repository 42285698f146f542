"""Local search for any shop and objective: cycles of annealing, each longer than the last."""

import random
from collections.abc import Iterator

from batchprop._search.goal import Goal
from batchprop._search.shop.first_plans import dispatch_rules
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.standings import Standings

_HOT, _COLD = 0.1, 0.002
_FIRST_CYCLE = 20_000  # steps for each job
_TURN = 1 << 21  # steps
_STAGES = 20  # of a cycle, at least


def anneal(layout: Layout, goal: Goal, standings: Standings, rng: random.Random) -> Iterator[None]:
    annealer = Annealer(layout)
    started = begin(annealer, goal, standings)
    length = _FIRST_CYCLE * len(goal.shop)
    while True:
        yield
        if standings.best is not None:
            started = annealer.lay_out(standings.best.table) is not None
        if not started:
            continue
        stages = max(_STAGES, int(length // _TURN))
        for stage in range(stages):
            annealer.run(int(length // stages), _HOT * (_COLD / _HOT) ** (stage / (stages - 1)))
            report(annealer, standings)
            yield
        length *= 2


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
