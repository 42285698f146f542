"""One line on the terminal while `solve` runs, redrawn a few times a second."""

import sys
import time

from batchprop._model.problem import Labels
from batchprop._search.optimiser import Optimiser


class Progress:
    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self.optimiser: Optimiser | None = None
        self.started = self.drawn = time.monotonic()
        self.width = 0

    def follow(self, optimiser: Optimiser) -> None:
        self.optimiser = optimiser if sys.stderr.isatty() else None

    def draw(self) -> None:
        optimiser = self.optimiser
        if optimiser is not None and (now := time.monotonic()) - self.drawn >= 0.2:
            best = "none" if optimiser.best is None else self.labels.time(optimiser.best.objective)
            line = f"best {best}  bound {self.labels.time(optimiser.bound)}  nodes {optimiser.nodes:,}"
            line += f"  time {now - self.started:.1f} s"
            self.drawn, self.width = now, max(self.width, len(line))
            print(f"\r{line:{self.width}}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        self.optimiser = None
        if self.width:
            print(f"\r{'':{self.width + 2}}\r", end="", file=sys.stderr, flush=True)
