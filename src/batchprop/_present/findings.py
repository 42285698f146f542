"""What the reports and pictures tell, before it is put into any form."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchprop._engine.snapshot import narrowed
from batchprop._model.problem import Problem
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import ABSENT, PRESENT, UNDECIDED
from batchprop.resource import Resource

MAX_LISTED = 2000  # activities, for listing their precedences
PRESENCE = {UNDECIDED: "optional", PRESENT: "present", ABSENT: "absent"}


class Conflict(NamedTuple):
    activities: list[int]
    minimal: bool  # or else the search for it was stopped


class Batch(NamedTuple):
    activities: list[int]
    family: int
    start: int
    end: int
    load: int
    setup: int  # before it


def batches_of(problem: Problem, solution: Solution) -> Iterator[Batch]:
    machine, given, previous = problem.machine, problem.activities, None
    for activities in solution.batches:
        assert solution.starts is not None
        family, start = int(given.family[activities[0]]), int(solution.starts[activities[0]])
        if previous is not None:
            setup = machine.setup_between(previous, family)
        else:
            setup = 0 if machine.initial_setup is None else int(machine.initial_setup[family])
        end, load = start + int(given.duration[activities[0]]), int(given.size[activities].sum())
        yield Batch(activities, family, start, end, load, setup)
        previous = family


def direct_precedences(resource: Resource) -> list[list[int]] | None:
    """The successors of each activity, without those that others imply. None if there are too many activities."""
    if len(resource) > MAX_LISTED:
        return None
    known = resource.precedence_matrix()
    present = narrowed(resource).presence == PRESENT
    implied = known[:, present].astype(np.float32) @ known[present].astype(np.float32) > 0
    return [np.flatnonzero(row).tolist() for row in known & ~implied]
