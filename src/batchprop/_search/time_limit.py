"""A time limit is a function that long loops call every few milliseconds, and that raises once the time is up."""

import time
from collections.abc import Callable
from numbers import Real

from batchprop._engine.snapshot import Watch
from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError


class OutOfTime(Exception):
    pass


def watch_for(time_limit: float | None, on_progress: Callable[[], None] | None = None) -> Watch:
    """The clock starts now."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"time_limit is {show(time_limit)}, not a number of seconds from 0 up")
    stop_at = time.monotonic() + (1e18 if time_limit is None else min(time_limit, 1e18))

    def watch() -> None:
        if on_progress is not None:
            on_progress()
        if time.monotonic() >= stop_at:
            raise OutOfTime

    return watch
