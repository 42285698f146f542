"""Local search for any shop and objective: cycles of annealing, each from the best schedule, and longer up to a point.

Under a time limit, the last cycle is stretched to end with it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.shop.dispatch_rules import dispatch_rules
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.standings import Standings


@dataclass
class Cycle:
    steps: int  # of a stage
    progress: Iterator[float]  # from 0 to 1, at each stage
    is_longest: bool
    done: float = 0

    def cooling(self, until: float, hot: float, cold: float) -> Iterator[float]:
        """A heat for each stage, up to that part of the cycle."""
        since = self.done
        for part in self.progress:
            self.done = part
            yield hot * (cold / hot) ** (min((part - since) / (until - since), 1) if until > since else 1)
            if part >= until and until < 1:
                return


def cycles(activities: int, time_left: Callable[[], float], stretch: int = 1) -> Iterator[Cycle]:
    length, seconds = parameters.FIRST_CYCLE * activities, 0.0
    longest = stretch * parameters.LONGEST_CYCLE * activities**2
    while True:
        stages, left = max(parameters.STAGES, length // parameters.TURN), time_left()
        progress = (stage / (stages - 1) for stage in range(stages))
        if 0 < left < seconds * (parameters.LAST_CYCLE if length >= longest else parameters.LAST_GROWING_CYCLE):
            progress = (1 - time_left() / left for _ in count())
        yield Cycle(length // stages, progress, length >= longest)
        growth = 1 if length >= longest else 2
        length, seconds = length * growth, (left - time_left()) * growth if left < math.inf else 0


def anneal(layout: Layout, goal: Goal, standings: Standings, time_left: Callable[[], float]) -> Iterator[None]:
    annealer = Annealer(layout)
    started = begin(annealer, goal, standings)
    yield
    while not (started or standings.best or standings.attempt):
        yield
    for number, cycle in enumerate(cycles(len(goal.shop), time_left)):
        while (known := standings.best or standings.attempt) is not None and annealer.lay_out(known.table) is None:
            yield
        yield from cool(
            annealer, standings, cycle, parameters.WARM if cycle.is_longest and number % 2 else parameters.HOT
        )


def cool(annealer: Annealer, standings: Standings, cycle: Cycle, hot: float) -> Iterator[None]:
    """For the rest of the cycle."""
    for share in cycle.cooling(1, hot, parameters.COLD):
        annealer.run(cycle.steps, share)
        report(annealer, standings)
        yield
    note_attempt(annealer, standings)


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
