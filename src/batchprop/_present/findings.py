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
    setup_start: int  # at the latest


def batches_of(problem: Problem, solution: Solution) -> Iterator[Batch]:
    machine, given, previous = problem.machine, problem.activities, None
    calendar = machine.calendar()
    for activities in solution.batches:
        assert solution.starts is not None
        family, start = int(given.family[activities[0]]), int(solution.starts[activities[0]])
        end, load = calendar.end_of(start, int(given.duration[activities].max())), int(given.size[activities].sum())
        setup = machine.setup_before(family, previous)
        yield Batch(activities, family, start, end, load, setup, calendar.start_of_setup(start, setup))
        previous = family


def direct_precedences(resource: Resource) -> list[list[int]] | None:
    """The successors of each activity, without those that others imply. None if there are too many activities."""
    if len(resource) > MAX_LISTED:
        return None
    known = resource.precedence_matrix()
    present = narrowed(resource).presence == PRESENT
    implied = known[:, present].astype(np.float32) @ known[present].astype(np.float32) > 0
    return [np.flatnonzero(row).tolist() for row in known & ~implied]
