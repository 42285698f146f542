"""Where all activities are there from the start and their order costs nothing, a schedule is only a packing.

Most deadlines then do not bind, yet they keep activities from trading places. So the early ones are raised to a floor.
If even that has no packing, the answer is no. If the packing found misses a true deadline, the floor sinks to it.
"""

import numpy as np

from batchprop._engine.native import Engine
from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.problem import Problem
from batchprop._model.sizes import dual_feasible_sizes
from batchprop._model.vocabulary import NEVER
from batchprop._search.machine.native import LANES, MAX_PACKED, Packing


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
    def __init__(self, problem: Problem, engine: Engine) -> None:
        self.order = np.lexsort((-problem.activities.duration, problem.activities.family))
        self.given, self.origin = problem.activities.take(self.order), int(_ready(problem)[0])
        self.work, capacity = problem.work(), problem.machine.capacity
        activities = np.column_stack([self.given.duration, self.given.max_duration, self.given.size, self.given.family])
        self.packing = Packing(engine, capacity, activities, dual_feasible_sizes(self.given.size, capacity, LANES))
        self.floor: int | None = None  # less the limit. It only sinks, so that dead ends stay dead.

    @property
    def nodes(self) -> int:
        return self.packing.nodes

    def attempt(self, deadlines: Integers, limit: int, budget: int) -> bool | None:
        due = np.minimum(deadlines[self.order], self.given.deadline)
        if self.floor is None:
            self.floor = int(due.max(initial=self.origin, where=due != NEVER)) - self.origin - limit
        due = due.clip(self.origin - 1, self.origin + self.work) - self.origin
        while True:
            raised = due.clip(max(-1, min(self.floor + limit, self.work)))
            by_urgency = np.lexsort((-self.given.size, -self.given.duration, raised))
            if not (answer := self.packing.attempt(by_urgency, raised, limit, budget)):
                return answer
            if not (late := self.put_in_sequence(due) > due).any():
                return True
            self.floor = int(due[late].max()) - limit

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
