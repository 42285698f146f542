"""What the searches of one `solve` have found so far. They may run on several threads."""

import threading
from collections import deque
from typing import NamedTuple

from batchprop._model.inputs import Integers

MODE, OPENS, START, END = range(4)


class Schedule(NamedTuple):
    objective: int
    # A row for each activity that runs: its mode, whether it opens a batch, its start and its end. The rows of a batch
    # are adjacent, and the batches of a machine in sequence.
    table: Integers


class Standings:
    def __init__(self, bound: int, *, with_news: bool = False) -> None:
        self.best: Schedule | None = None
        self.bound = bound
        self.infeasible = False
        self.news: deque[Schedule] = deque(maxlen=None if with_news else 0)  # each that was the best
        self.lock = threading.Lock()

    @property
    def settled(self) -> bool:
        return self.infeasible or (self.best is not None and self.best.objective <= self.bound)

    def would_take(self, objective: int) -> bool:
        return self.best is None or objective < self.best.objective

    def offer(self, objective: int, table: Integers) -> None:
        with self.lock:
            if self.would_take(objective):
                self.best = Schedule(objective, table)
                self.news.append(self.best)

    def raise_bound(self, bound: int) -> None:
        with self.lock:
            self.bound = max(self.bound, bound)

    def refute(self) -> None:
        self.infeasible = True
