"""The ways to go over the orders of a timetable: to build it, to sweep it, or to anneal it as a whole."""

import random
from collections.abc import Callable, Generator, Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.schedules import NO_ROWS
from batchprop._search.shop.guidance import Guidance, Style
from batchprop._search.shop.native import Annealer, Layout, Rebooker
from batchprop._search.shop.orders import Orders
from batchprop._search.shop.pace import Pace
from batchprop._search.shop.trials import Trial, Trials
from batchprop._search.shop.window import STRAIN, TIME, Window

Pass = Generator[None, None, Trial | None]


class Passes:
    """An effort is the steps for each order."""

    def __init__(
        self,
        layout: Layout,
        goal: Goal,
        orders: Orders,
        trials: Trials,
        rng: random.Random,
        time_left: Callable[[], float],
    ) -> None:
        self.goal, self.orders, self.trials, self.rng, self.time_left = goal, orders, trials, rng, time_left
        self.book, self.judge, self.guidance = Rebooker(layout, orders), Annealer(layout), Guidance(goal, orders)

    def load(self, table: Integers) -> Integers:
        """Returns the orders by time."""
        known = best.table if (best := self.trials.best()) else table
        self.guidance.learn_from(known)
        self.book.load(table, *self.guidance.scarcity(known), parameters.LOYALTY * self.orders.span)
        return np.argsort(self.book.survey(np.arange(len(self.orders)))[TIME], kind="stable")

    def judged(self, table: Integers) -> Trial | None:
        """At its earliest times. None if it has none, or if they take too long to find."""
        value = self.judge.lay_out(table, parameters.TIMING_EFFORT * len(self.goal.shop))
        return value and self.trials.note(*value, self.judge.table())

    def aim(self) -> float:
        """For the lateness of a new timetable, at first."""
        best, least = self.trials.best(), self.guidance.least_lateness
        return least + self.rng.uniform(*parameters.AIMS) * (
            self.guidance.lateness(best.table if best else NO_ROWS) - least
        )

    def window(self, style: Style, effort: float, aim: float) -> Window:
        usual = parameters.WIDTH * (effort / self.orders.mean_steps / parameters.USUAL_EFFORT) ** parameters.WIDENING
        width = min(max(round(usual * style.window), parameters.STRIDES), len(self.orders))
        return Window(self.book, self.guidance, style, width, aim)

    def book_plainly(self, sequence: Integers) -> Pass:
        self.load(NO_ROWS)
        trial = self.judged(self.book.bookings()) if self.book.add(sequence, False) else None
        yield
        return trial

    def build(
        self,
        sequence: Integers,
        kept: int,
        style: Style,
        pace: Pace,
        places: Integers | None = None,
        *,
        anchored: bool = False,
    ) -> Pass:
        """The first so many orders stay as they are loaded. The rest come in, with nothing in the way of a later one.

        With `places` each takes its old one if it can, and the window works only where some could not. If it is
        `anchored`, those with a deadline stay too, until the window comes to them.
        """
        window, count = self.window(style, pace.wanted, self.aim()), len(sequence)
        window.lenient = style.lenient and bool(self.orders.has_optional.any())
        window.credit, width, stride = parameters.CREDIT * pace.wanted * window.width, window.width, window.stride
        stays = (self.orders.deadline != NEVER) & anchored
        self.book.remove(sequence[kept:][~stays[sequence[kept:]]])
        lasts, busy_until = range(kept + stride, count + width // 2 + stride, stride), 0
        for number, last in enumerate(lasts):
            new, first = sequence[last - stride : last], min(max(last - width, 0), count - 1)
            new = new if places is None else self.book.keep(new, places)
            if not self.book.add(new[~stays[new]], window.lenient):
                return None
            if len(new):
                busy_until = last + width
            if last <= busy_until:
                hot = parameters.WINDOW_HOT if last < count + stride else 2 * parameters.WINDOW_COLD
                steps = stride * pace.effort(len(lasts) - number)
                yield from window.work(sequence, first, last, steps, parameters.WINDOW_COLD, hot)
                if last >= width or last == lasts[-1]:
                    yield from window.leave(sequence[first : count if last == lasts[-1] else first + stride], steps)
        return self.judged(self.book.bookings())

    def sweep(self, table: Integers, style: Style, effort: float) -> Pass:
        """Between the earlier and the later orders. If deadlines are missed, only around those."""
        sequence, hot = self.load(table), max(self.some_of(parameters.SWEEP_HOT), parameters.SWEEP_COLD)
        window, pace = self.window(style, effort, self.guidance.lateness(table)), Pace(effort, self.time_left)
        width, is_late = window.width, self.book.survey(sequence)[STRAIN] > 0
        firsts = list(range(window.stride - width, len(sequence), window.stride))
        if is_late.any():
            firsts = [first for first in firsts if is_late[max(first - width // 2, 0) : first + width].any()]
        window.credit, window.foresight = parameters.CREDIT * effort * len(sequence), parameters.SWEEP_FORESIGHT
        for number, first in enumerate(firsts):
            steps = window.stride * pace.effort(len(firsts) - number)
            yield from window.work(sequence, max(first, 0), first + width, steps, parameters.SWEEP_COLD, hot)
        return self.judged(self.book.bookings())

    def anneal(self, table: Integers, style: Style, effort: float) -> Iterator[None]:
        """For few orders."""
        sequence, hot, stages = self.load(table), self.some_of(parameters.WHOLE_HOT), parameters.STAGES
        window = Window(self.book, self.guidance, style, len(sequence), self.guidance.lateness(table))
        pace = Pace(effort, self.time_left)
        for stage in range(stages):
            heat = hot * (parameters.SWEEP_COLD / hot) ** (stage / (stages - 1))
            window.look_at(sequence, 0)
            for _ in window.run(pace.effort(stages - stage) * len(sequence) / stages, heat, heat, recording=True):
                if (found := self.book.recorded()) is not None:
                    self.judged(found)
                yield

    def some_of(self, heat: float) -> float:
        return heat * self.rng.uniform(parameters.LEAST_HEAT**0.5, 1) ** 2
