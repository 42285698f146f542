"""The ways to go over the orders of a timetable: to build it, to sweep it, or to anneal it as a whole."""

from collections.abc import Callable, Generator, Iterator
from functools import cached_property

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.schedules import END, NO_ROWS
from batchprop._search.shop.guidance import Guidance, Style
from batchprop._search.shop.native import Annealer, Rebooker
from batchprop._search.shop.orders import Orders
from batchprop._search.shop.pace import Pace
from batchprop._search.shop.parts import Part, Repairer, Search
from batchprop._search.shop.trials import Trial, Trials
from batchprop._search.shop.window import STRAIN, TIME, Window, Zeal

Pass = Generator[None, None, Trial | None]
_PLAINLY = Style(lenient=False)


class Passes:
    """An effort is the steps for each order."""

    def __init__(self, repairer: Repairer, orders: Orders, trials: Trials, time_left: Callable[[], float]) -> None:
        self.repairer, self.goal, self.rng = repairer, repairer.goal, repairer.rng
        self.orders, self.trials, self.time_left = orders, trials, time_left
        self.judge, self.guidance = Annealer(repairer.layout), Guidance(self.goal, orders)
        self.is_ruled = orders.is_ruled
        self.studied: Integers | None = None  # the table that the guidance goes by

    @cached_property
    def book(self) -> Rebooker:
        return Rebooker(self.repairer.layout, self.orders)

    def load(self, table: Integers) -> None:
        if (known := best.table if (best := self.trials.best()) else table) is not self.studied:
            self.guidance.learn_from(known)
            self.studied, self.scarcity = known, self.guidance.scarcity(known)
        self.book.load(table, *self.scarcity, parameters.LOYALTY * self.orders.span)

    def by_time(self, table: Integers) -> Integers:
        """Loads it, and returns its orders."""
        self.load(table)
        return np.argsort(self.book.survey(np.arange(len(self.orders)))[TIME], kind="stable")

    def before_first_miss(self, sequence: Integers) -> int | None:
        """How many orders can stay if the rest is built anew, or None if no deadline is missed."""
        late = np.flatnonzero(self.book.survey(sequence)[STRAIN])
        return max(int(late[0]) - parameters.WIDTH, self.orders.fixed) if len(late) else None

    def add(self, orders: Integers, count: int | None = None, style: Style = _PLAINLY) -> Generator[None, None, bool]:
        """So many of them. Returns whether they have found a place. Under batch rules it may reorder them in place."""
        count = len(orders) if count is None else min(count, len(orders))
        while True:
            if self.is_ruled and style.admits:
                booked = self.book.admit(orders, count, style.lenient)
            else:
                booked = self.book.add(orders[:count], style.lenient)
            if booked == count:
                return True
            if (table := (yield from self._with_knotty(orders[booked : booked + 1]))) is None:
                return False
            self.book.go_on_from(table)
            orders, count = orders[booked + 1 :], count - booked - 1

    def _with_knotty(self, order: Integers) -> Search:
        """The tree books one whose steps are in each other's way. It goes behind the others, whatever its deadlines."""
        shop, table = self.goal.shop, self.book.bookings()
        is_free, no_limit = self.orders.steps_of(order) & ~self.orders.is_optional, np.full(len(shop), NEVER)
        if not is_free.any():
            return table
        release = shop.activities.release
        if len(table):
            release = np.maximum(release, int(table[:, END].max()) - self.orders.depth)
        part = Part(shop.with_columns(release=release, latest_start=no_limit, deadline=no_limit), table, is_free)
        return (yield from self.repairer.any_schedule(part, parameters.ORDER_EFFORT * int(is_free.sum())))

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

    def width(self, style: Style, effort: float) -> int:
        usual = parameters.WIDTH * (effort / self.orders.mean_steps / parameters.USUAL_EFFORT) ** parameters.WIDENING
        return min(max(round(usual * style.window), parameters.STRIDES), len(self.orders))

    def window(self, style: Style, effort: float, aim: float, zeal: Zeal) -> Window:
        return Window(self.book, self.guidance, style, self.width(style, effort), aim, zeal)

    def building_window(self, style: Style, effort: float) -> Window:
        credit = parameters.CREDIT * effort * self.width(style, effort)
        lenient = style.lenient and bool(self.orders.has_optional.any())
        return self.window(style, effort, self.aim(), Zeal(credit, lenient=lenient))

    def book_plainly(self, sequence: Integers) -> Pass:
        self.load(NO_ROWS)
        trial = self.judged(self.book.bookings()) if (yield from self.add(sequence.copy())) else None
        yield
        return trial

    def build(self, sequence: Integers, kept: int, style: Style, pace: Pace, *, anchored: bool = False) -> Pass:
        """The first so many orders stay as they are loaded. The rest come in, with nothing in the way of a later one.

        If it is `anchored`, those with a deadline stay too, until the window comes to them.
        """
        window, stays = self.building_window(style, pace.wanted), (self.orders.deadline != NEVER) & anchored
        self.book.remove(sequence[kept:][~stays[sequence[kept:]]])
        sequence = sequence.copy()
        for last in (lasts := window.lasts(kept, len(sequence))):
            new = sequence[last - window.stride :]
            if not (self.is_ruled and style.admits):  # or else those that are booked stay by themselves
                new = new[: window.stride][~stays[new[: window.stride]]]
            if not (yield from self.add(new, window.stride, style._replace(lenient=window.zeal.lenient))):
                return None
            yield from window.roll(sequence, last, window.stride * pace.effort(len(lasts) - lasts.index(last)))
        return self.judged(self.book.bookings())

    def sweep(self, table: Integers, style: Style, effort: float) -> Pass:
        """Between the earlier and the later orders. If deadlines are missed, only around those."""
        sequence, hot = self.by_time(table), max(self.some_of(parameters.SWEEP_HOT), parameters.SWEEP_COLD)
        zeal = Zeal(parameters.CREDIT * effort * len(sequence), foresight=parameters.SWEEP_FORESIGHT)
        window, pace = self.window(style, effort, self.guidance.lateness(table), zeal), Pace(effort, self.time_left)
        width, is_late = window.width, self.book.survey(sequence)[STRAIN] > 0
        firsts = list(range(window.stride - width, len(sequence), window.stride))
        if is_late.any():
            firsts = [first for first in firsts if is_late[max(first - width // 2, 0) : first + width].any()]
        for number, first in enumerate(firsts):
            steps = window.stride * pace.effort(len(firsts) - number)
            yield from window.work(sequence, max(first, 0), first + width, steps, parameters.SWEEP_COLD, hot)
        return self.judged(self.book.bookings())

    def anneal(self, table: Integers, style: Style, effort: float) -> Iterator[None]:
        """For few orders."""
        sequence, hot, stages = self.by_time(table), self.some_of(parameters.WHOLE_HOT), parameters.STAGES
        window = Window(self.book, self.guidance, style, len(sequence), self.guidance.lateness(table), Zeal())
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
