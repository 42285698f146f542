"""Builds a timetable without leaving a miss behind. Where it is stuck it goes back, and takes more care.

A pass that goes on regardless must be lucky in every window, and in a full plant it never catches up once it is late.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.schedules import NO_ROWS
from batchprop._search.shop import order_sequences
from batchprop._search.shop.guidance import Style
from batchprop._search.shop.passes import Passes
from batchprop._search.shop.window import STRAIN, Window


def press(passes: Passes, *, from_best: bool) -> Iterator[float]:
    """For a first schedule; then for all optional steps and a lower lateness. It yields a factor on its share."""
    trials, effort = passes.trials, parameters.PRESSING_EFFORT * passes.orders.mean_steps
    for _ in () if trials.standings.best else _first_schedule(passes, effort, from_best=from_best):
        if trials.standings.best is not None:
            break
        yield 1
    disappointments = 0
    while not from_best and disappointments < parameters.PRESSING_PATIENCE and (best := trials.best()):
        is_choosy = trials.recipe is not None and not trials.recipe.style.lenient
        if is_choosy or (len(best.table) == len(passes.goal.shop) and "lateness" not in passes.goal.weights):
            return
        passes.load(NO_ROWS)
        for _ in _Pressing(passes, effort, passes.aim()).judged(_sequence(passes)):
            yield parameters.LENIENT_PRESSING
        if trials.own_best is None or trials.own_best.value >= best.value:
            disappointments, effort = disappointments + 1, effort * parameters.EFFORT_GROWTH


def _sequence(passes: Passes) -> Integers:
    by_deadline = order_sequences.by_deadline(passes.orders)
    return order_sequences.by_urgency(passes.orders) if by_deadline is None else by_deadline


def _first_schedule(passes: Passes, effort: float, *, from_best: bool) -> Iterator[None]:
    """If few orders have a deadline, those have the plant to themselves, and the others take the gaps."""
    orders, book, best, sequence = passes.orders, passes.book, passes.trials.best(), _sequence(passes)
    pressing, has_deadline = _Pressing(passes, effort), orders.deadline[sequence] != NEVER
    by_time = passes.load(best.table if best and from_best else NO_ROWS)
    if best and from_best:
        pressing.fixed = int(orders.is_fixed.sum())
        kept = max(int(np.argmax(book.survey(by_time)[STRAIN] > 0)) - parameters.WIDTH, pressing.fixed)
        sequence = np.concatenate([by_time[:kept], sequence[np.isin(sequence, by_time[kept:])]])
        book.remove(sequence[kept:])
        yield from pressing.judged(sequence, kept)
    elif not orders.has_few_deadlines:
        yield from pressing.judged(sequence)
    elif (yield from pressing.book(sequence[has_deadline][np.argsort(orders.deadline[sequence][has_deadline])], 0)):
        passes.load(book.bookings())
        if book.add(sequence[~has_deadline], False):
            passes.judged(book.bookings())


class _Pressing:
    def __init__(self, passes: Passes, effort: float, aim: float | None = None) -> None:
        """With an aim for the lateness it also fights for that and for optional steps, but gives way in the end."""
        self.passes, self.least_effort, self.effort = passes, effort, effort
        self.is_lenient, self.aim = aim is not None, math.inf if aim is None else aim
        self.fixed = 0  # orders, behind which it does not go back

    def judged(self, sequence: Integers, kept: int = 0) -> Iterator[None]:
        if (yield from self.book(sequence, kept)):
            self.passes.judged(self.passes.book.bookings())

    def book(self, sequence: Integers, last: int) -> Generator[None, None, bool]:
        """The orders from `last` on."""
        book, window, furthest, failures, count = self.passes.book, self.window(), 0, 0, len(sequence)
        while last < count and book.add(sequence[last : last + window.stride], self.is_lenient):
            last = min(last + window.stride, count)
            first, steps = max(last - window.width, 0), window.stride * self.effort
            yield from window.work(sequence, first, last, steps, parameters.WINDOW_COLD, parameters.WINDOW_HOT)
            newest = sequence[max(last - window.stride, 0) : last if last < count else 0]  # they get another chance
            is_stuck = len(late := window.missing()) > 0 and not np.isin(late, newest).all()
            if is_stuck and self.is_lenient and failures >= parameters.LENIENT_FAILURES:
                yield from window.leave(window.focus, steps)
                is_stuck, failures, self.aim = len(window.missing()) > 0, 0, window.aim
            if is_stuck:
                failures, furthest = failures + 1 if last < furthest + window.width else 1, max(furthest, last)
                further = self.passes.rng.random() * parameters.RETREAT_PER_FAILURE * failures * window.width
                back = max(last - len(window.focus) - int(further), min(self.fixed, last - 1))
                book.remove(sequence[back:last])
                self.effort = min(self.effort * parameters.PRESSING_GROWTH, parameters.MOST_EFFORT)
                last, window = back, self.window()
            elif last > furthest:
                self.effort = max(self.effort * parameters.PRESSING_DECAY, self.least_effort)
        return last == count

    def window(self) -> Window:
        window = self.passes.window(Style(**parameters.PRESSING_STYLE).varied(self.passes.rng), self.effort, self.aim)
        window.credit, window.insistence = math.inf, parameters.PRESSING_ROUNDS
        window.lenient = window.keeps_aim = self.is_lenient
        return window
