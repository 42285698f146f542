"""The lengths that the batches of a machine can have, and how they are counted."""

from typing import NamedTuple

import numpy as np

from batchprop._engine.native import LENGTH_LEVELS
from batchprop._engine.packing import parts_of
from batchprop._model.inputs import Integers
from batchprop._model.problem import Problem
from batchprop._model.vocabulary import NEVER


class Lengths(NamedTuple):
    longest: Integers  # by activity: the longest batch that it can be in, or -1 if its own duration is too long
    levels: Integers | None  # by family, for `structures/tallies.pxd`. None if no family has two lengths.
    too_long: bool
    parts: Integers  # by family, from `packing.py`


def lengths_of(problem: Problem, family: Integers, families: int) -> Lengths:
    given, longest, levels = problem.activities, problem.activities.duration, None
    if problem.machine.processing is None and problem.machine.capacity > 1:
        durations, rank = np.unique(given.duration, return_inverse=True)
        pairs = np.unique(family * len(durations) + rank)  # each family with each of its durations, in order
        first = np.searchsorted(pairs, np.arange(families + 1) * len(durations))
        if (counts := np.diff(first)[:, None]).max(initial=0) > 1:
            lengths = np.append(durations[pairs % len(durations)], NEVER)
            allowed = family * len(durations) + np.searchsorted(durations, given.max_duration, "right")
            longest = lengths[np.searchsorted(pairs, allowed) - 1]
            steps = np.arange(LENGTH_LEVELS) * np.maximum(counts, LENGTH_LEVELS) // LENGTH_LEVELS
            levels = lengths[np.where(steps < counts, first[:-1, None] + steps, -1)]
    too_long = given.duration > given.max_duration
    longest = np.where(too_long, -1, longest) if too_long.any() else longest
    return Lengths(longest, levels, bool(too_long.any()), parts_of(problem, family, families))
