"""Where all activities are there from the start and their order costs nothing, a schedule is only a packing.

Most deadlines then do not bind, yet they keep activities from trading places. So the early ones are raised to a floor.
If even that has no packing, the answer is no. If the packing found misses a true deadline, the floor sinks to it.
"""

import numpy as np

from batchprop._engine.loader import Watch
from batchprop._engine.native import Engine
from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.problem import Problem
from batchprop._model.sizes import dual_feasible_sizes
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.machine.native import LANES, MAX_PACKED, Packing
from batchprop._search.machine.packing_duals import MOST_WORK, duals_of


def is_packing(problem: Problem) -> bool:
    machine, given = problem.machine, problem.activities
    return bool(
        machine.capacity > 1
        and len(problem) <= MAX_PACKED
        and not (machine.longest_setup or len(machine.breaks) or len(problem.relations) or machine.rules)
        and len(np.unique(_ready(problem))) == 1
        and (given.latest_start == NEVER).all()
        and (given.earliest_end == -MAX_TIME).all()
    )


def _ready(problem: Problem) -> Integers:
    initial_setup, given = problem.machine.initial_setup, problem.activities
    return given.release if initial_setup is None else np.maximum(given.release, initial_setup[given.family])


class Packer:
    def __init__(self, problem: Problem, engine: Engine, watch: Watch) -> None:
        self.capacity, self.watch = problem.machine.capacity, watch
        self.order = np.lexsort((-problem.activities.duration, problem.activities.family))
        self.given, self.origin = problem.activities.take(self.order), int(_ready(problem)[0])
        self.work = problem.work()
        activities = np.column_stack([self.given.duration, self.given.max_duration, self.given.size, self.given.family])
        self.packing = Packing(
            engine, self.capacity, activities, dual_feasible_sizes(self.given.size, self.capacity, LANES)
        )
        self.floor: int | None = None  # less the limit. It only sinks, so that dead ends stay dead.
        self.valued_at: int | None = None  # the floor for which it has duals

    @property
    def nodes(self) -> int:
        return self.packing.nodes

    def attempt(self, deadlines: Integers, limit: int, budget: int) -> bool | None:
        due = np.minimum(deadlines[self.order], self.given.deadline)
        if self.floor is None:
            self.floor = int(due.max(initial=self.origin, where=due != NEVER)) - self.origin - limit
        due = due.clip(self.origin - 1, self.origin + self.work) - self.origin
        wants_duals = self.nodes >= parameters.NODES_BEFORE_DUALS and self.work <= MOST_WORK
        if wants_duals and self.valued_at is None:
            self.floor = min(self.floor, self.first_to_bind(due) - limit)
        while True:
            raised = due.clip(max(-1, min(self.floor + limit, self.work)))
            by_urgency = np.lexsort((-self.given.size, -self.given.duration, raised))
            if wants_duals and self.valued_at != self.floor:
                self.use_duals(by_urgency, raised)
            if not (answer := self.packing.attempt(by_urgency, raised, limit, budget)):
                return answer
            if not (late := self.put_in_sequence(due) > due).any():
                return True
            self.floor = int(due[late].max()) - limit

    def first_to_bind(self, due: Integers) -> int:
        """A floor there keeps most of the linear relaxation."""
        order = np.argsort(due, kind="stable")
        rates = duals_of(self.given.take(order), self.capacity, due[order], self.watch).rates
        return int(due[order][np.argmax(np.append(rates[1:], 0) <= rates[0] * parameters.RATE_AT_FLOOR)])

    def use_duals(self, order: Integers, due: Integers) -> None:
        worths, rates, pivots = duals_of(self.given.take(order), self.capacity, due[order], self.watch)
        steps, self.valued_at = pivots * parameters.STEPS_PER_PIVOT, self.floor
        self.packing.use_duals(np.column_stack([order, worths, -np.diff(rates, append=0)]), steps)

    def put_in_sequence(self, due: Integers) -> Integers:
        """Run the batches that were found by their true deadlines. Returns the ends, counted from the origin."""
        batch = self.packing.batches()
        length, deadline = np.zeros(batch.max() + 1, np.int64), np.full(batch.max() + 1, NEVER)
        np.maximum.at(length, batch, self.given.duration)
        np.minimum.at(deadline, batch, due)
        sequence = np.argsort(deadline, kind="stable")
        place = np.argsort(sequence)[batch]
        ends: Integers = length[sequence].cumsum()[place]
        self.found = np.array([ends - length[batch] + self.origin, ends + self.origin, place])
        return ends

    def schedule(self) -> Integers:
        return self.found[:, np.argsort(self.order)]
