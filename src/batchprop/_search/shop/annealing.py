"""Local search for any shop and objective: cycles of annealing, each from the best schedule, and longer up to a point.

Under a time limit, the last cycle is stretched to end with it.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count

from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.shop.dispatch_rules import dispatch_rules
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.standings import Standings


def anneal(layout: Layout, goal: Goal, standings: Standings, time_left: Callable[[], float]) -> Iterator[None]:
    annealer = Annealer(layout)
    started = begin(annealer, goal, standings)
    length, longest, seconds = (
        parameters.FIRST_CYCLE * len(goal.shop),
        parameters.LONGEST_CYCLE * len(goal.shop) ** 2,
        0.0,
    )
    for number in count():
        yield
        if (known := standings.best or standings.attempt) is not None:
            started = annealer.lay_out(known.table) is not None
        if not started:
            continue
        stages, left = max(parameters.STAGES, length // parameters.TURN), time_left()
        hot = parameters.WARM if length >= longest and number % 2 else parameters.HOT
        progress = (stage / (stages - 1) for stage in range(stages))
        if left < seconds * (parameters.LAST_CYCLE if length >= longest else parameters.LAST_GROWING_CYCLE):
            progress = (1 - time_left() / left for _ in count())
        for part in progress:
            annealer.run(length // stages, hot * (parameters.COLD / hot) ** min(part, 1))
            report(annealer, standings)
            yield
        note_attempt(annealer, standings)
        growth = 1 if length >= longest else 2
        length, seconds = length * growth, (left - time_left()) * growth if left < math.inf else 0


def begin(annealer: Annealer, goal: Goal, standings: Standings) -> bool:
    """Leaves the annealer at the best greedy plan, if there is one. That may miss deadlines."""
    rules, results = list(dispatch_rules(goal)), {}
    for number, rule in enumerate(rules):
        if (result := annealer.dispatch(rule)) is not None:
            results[number] = result
            report(annealer, standings)
    if results and (number := min(results, key=results.__getitem__)) != len(rules) - 1:
        annealer.dispatch(rules[number])
    if results:
        note_attempt(annealer, standings)
    return bool(results)


def report(annealer: Annealer, standings: Standings) -> None:
    if standings.would_take(annealer.best_objective) and (best := annealer.best()) is not None:
        standings.offer(*best)


def note_attempt(annealer: Annealer, standings: Standings) -> None:
    if standings.best is None:
        standings.note_attempt(*annealer.value, annealer.table())
