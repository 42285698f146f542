"""Chooses, for each family, the dual feasible function that counts its batches beside the sizes themselves.

Cut the capacity into k + 1 equal parts. The activities of one batch exceed at most k whole parts together (Fekete and
Schepers 2001). So one of size 4 takes half a batch of 10, for k = 2.
"""

import numpy as np

from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.problem import Problem

_CHOICES = np.arange(2, 7)  # each divides WHOLE_SHARE in `structures/batches.pxd`


def parts_of(problem: Problem, family: Integers, families: int) -> Integers:
    """The k under which the family takes most batches.

    It is 0 where the room that this leaves in the batches could add up to an overflow.
    """
    if not 1 < problem.machine.capacity <= MAX_TIME // (len(problem) + 1):
        return np.zeros(families, np.int64)
    fraction = problem.activities.size / problem.machine.capacity
    batches = [np.bincount(family, np.ceil(fraction * (k + 1)) - 1, families) / k for k in _CHOICES]
    return np.asarray(_CHOICES[np.argmax(batches, axis=0)])
