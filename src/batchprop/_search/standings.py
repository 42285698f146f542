"""What the searches of one `solve` have found so far. They may run on several threads."""

import threading
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import Integers
from batchprop._search.schedules import MODE, Schedule


class Attempt(NamedTuple):
    """A plan that keeps every rule but the deadlines, the latest starts and the batch rules."""

    strain: int  # by which it misses those, in all
    objective: int
    table: Integers


class Standings:
    def __init__(self, bound: int, is_change: NDArray[np.bool_] | None = None, *, with_news: bool = False) -> None:
        """`is_change` is by mode, from the machine that its activity has in the initial plan."""
        self.best: Schedule | None = None
        self.attempt: Attempt | None = None
        self.bound, self.is_change = bound, is_change
        self.infeasible = False
        self.news: deque[Schedule] = deque(maxlen=None if with_news else 0)  # each that was the best
        self.lock = threading.Lock()

    @property
    def settled(self) -> bool:
        return self.infeasible or (self.best is not None and self.best.objective <= self.bound)

    def would_take(self, objective: int) -> bool:
        return self.best is None or objective < self.best.objective

    def changes(self, table: Integers) -> int:
        return 0 if self.is_change is None else int(self.is_change[table[:, MODE]].sum())

    def offer(self, objective: int, table: Integers) -> None:
        """Of two that are as good, the one with fewer changes is better."""
        with self.lock:
            if self.best is None or objective < self.best.objective:
                self.best = Schedule(objective, table)
                self.news.append(self.best)
            elif objective == self.best.objective and self.changes(table) < self.changes(self.best.table):
                self.best = Schedule(objective, table)

    def note_attempt(self, strain: int, objective: int, table: Integers) -> None:
        with self.lock:
            if self.attempt is None or (strain, objective) <= self.attempt[:2]:
                self.attempt = Attempt(strain, objective, table)

    def raise_bound(self, bound: int) -> None:
        with self.lock:
            self.bound = max(self.bound, bound)

    def refute(self) -> None:
        self.infeasible = True

    def refute_within(self, limit: int, loosest: int) -> None:
        """No schedule keeps the limit. Any would keep the loosest."""
        if limit == loosest:
            self.refute()
        self.raise_bound(limit + 1)
