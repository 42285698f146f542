"""Fits the effort of a pass to the time limit."""

from collections.abc import Callable

from batchprop._search import parameters


class Pace:
    def __init__(self, effort: float, time_left: Callable[[], float], share: float | None = None) -> None:
        """It plans for this share of the time."""
        self.wanted, self.time_left, self.first = effort, time_left, time_left()
        self.share, self.done = parameters.PACE if share is None else share, 0.0

    def effort(self, strides: int) -> float:
        """For the next of so many. It is the wanted one, unless they would not be through in time."""
        effort, now = self.wanted, self.time_left()
        if self.done and now < self.first:
            left = max(now - (1 - self.share) * self.first, (1 - self.share) * now / 2)
            effort = min(effort, max(left / (self.first - now) * self.done / strides, parameters.LEAST_EFFORT))
        self.done += effort
        return effort
