"""A time limit is a function that long loops call every few milliseconds, and that raises once the time is up."""

import math
import time
from collections.abc import Callable
from numbers import Real

from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError


class OutOfTime(Exception):
    pass


class TimeLimit:
    """The clock starts now."""

    def __init__(self, seconds: float | None, on_progress: Callable[[], None] | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
            raise InputError(f"time_limit is {show(seconds)}, not a number of seconds from 0 up")
        self.stop_at = math.inf if seconds is None or seconds > 1e18 else time.monotonic() + seconds
        self.on_progress = on_progress

    def __call__(self) -> None:
        if self.on_progress is not None:
            self.on_progress()
        if self.left() <= 0:
            raise OutOfTime

    def left(self) -> float:
        return self.stop_at - time.monotonic()
