"""Builds a timetable without leaving a missed deadline behind. Where it is stuck it goes back, and takes more care.

A pass that goes on regardless must be lucky in every window, and in a full plant it never catches up once it is late.
"""

import math
from collections.abc import Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.schedules import NO_ROWS
from batchprop._search.shop import order_sequences
from batchprop._search.shop.guidance import Style
from batchprop._search.shop.passes import Passes
from batchprop._search.shop.window import STRAIN, Window


def press(passes: Passes, *, from_best: bool) -> Iterator[float]:
    """For a first schedule, and then for one with all optional steps. It yields a factor on its share of the time."""
    trials, orders = passes.trials, passes.orders
    for _ in () if trials.standings.best else _press_on(passes, from_best=from_best, lenient=False):
        if trials.standings.best is not None:
            break
        yield 1
    while (
        orders.has_optional.any() and (best := trials.best()) and len(best.table) < len(orders.shop) and not from_best
    ):
        if trials.recipe and not trials.recipe.style.lenient:
            return
        for _ in _press_on(passes, from_best=False, lenient=True):
            yield parameters.LENIENT_PRESSING
        if (after := trials.best()) is None or after.value >= best.value:
            return


def _press_on(passes: Passes, *, from_best: bool, lenient: bool) -> Iterator[None]:
    orders, book, best = passes.orders, passes.book, passes.trials.best()
    sequence, fixed = order_sequences.by_deadline(orders), int(orders.is_fixed.sum()) * from_best
    sequence, last = order_sequences.by_urgency(orders) if sequence is None else sequence, 0
    by_time = passes.load(best.table if best and from_best else NO_ROWS)
    if best and from_best:
        last = max(int(np.argmax(book.survey(by_time)[STRAIN] > 0)) - parameters.WIDTH, fixed)
        sequence = np.concatenate([by_time[:last], sequence[np.isin(sequence, by_time[last:])]])
        book.remove(sequence[last:])
    least = effort = parameters.PRESSING_EFFORT * orders.mean_steps
    window, furthest, failures, count = _window(passes, effort, lenient), 0, 0, len(sequence)
    while last < count and book.add(sequence[last : last + window.stride], lenient):
        last = min(last + window.stride, count)
        first, steps = max(last - window.width, 0), window.stride * effort
        yield from window.work(sequence, first, last, steps, parameters.WINDOW_COLD, parameters.WINDOW_HOT)
        late = _late(window, sequence[last - window.stride * (last < count) : last])
        if len(late) and lenient and failures >= parameters.LENIENT_FAILURES:
            yield from window.leave(window.focus, steps)
            late, failures = _late(window, late[:0]), 0
        if len(late):
            failures, furthest = failures + 1 if last < furthest + window.width else 1, max(furthest, last)
            back = len(window.focus) + int(
                passes.rng.random() * parameters.RETREAT_PER_FAILURE * failures * window.width
            )
            book.remove(sequence[(back := max(last - back, min(fixed, last - 1))) : last])
            effort = min(effort * parameters.PRESSING_GROWTH, parameters.MOST_EFFORT * orders.mean_steps)
            last, window = back, _window(passes, effort, lenient)
        elif last > furthest:
            effort = max(effort * parameters.PRESSING_DECAY, least)
    if last == count:
        passes.judged(book.bookings())


def _window(passes: Passes, effort: float, lenient: bool) -> Window:
    style = Style(**parameters.PRESSING_STYLE).varied(passes.rng)
    window = passes.window(style, effort, passes.aim() if lenient else math.inf)
    window.credit, window.insistence, window.lenient = math.inf, parameters.PRESSING_ROUNDS, lenient
    return window


def _late(window: Window, newest: Integers) -> Integers:
    """The newest orders get another chance with the next ones."""
    late = window.focus[window.book.survey(window.focus)[STRAIN] > 0]
    return np.setdiff1d(late, newest) if len(late) else late
