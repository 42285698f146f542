"""The orders in which the greedy plans take the activities."""

from collections.abc import Iterator

import numpy as np

from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.vocabulary import NEVER
from batchprop._search.goal import Goal


def dispatch_rules(goal: Goal) -> Iterator[Integers]:
    """The urgencies for `Annealer.dispatch`."""
    given = goal.shop.activities
    yield np.ascontiguousarray(given.release)
    if ((due := np.minimum(given.due, given.deadline)) != NEVER).any():
        yield np.where(due == NEVER, given.release, np.minimum(due, MAX_TIME) - given.duration)
