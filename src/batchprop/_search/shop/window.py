"""The orders that a `Rebooker` works on for the moment, and the prices and the temperature that go with them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.shop.guidance import Guidance, Style
from batchprop._search.shop.native import Rebooker

TIME, STRAIN, EXCESS, NAGGING = range(4)  # the rows of a survey


class Zeal(NamedTuple):
    """How a window goes about its misses."""

    credit: float = 0  # steps, at first, for as long as there are any
    insistence: int = parameters.MOST_INSISTING  # rounds in one place
    foresight: int = parameters.FORESIGHT  # orders to come, that gain by the time that is saved here
    lenient: bool = False  # late optional steps count as misses, and cannot be left out
    keeps_aim: bool = False  # so does a lateness over the aim


class Window:
    def __init__(self, book: Rebooker, guidance: Guidance, style: Style, width: int, aim: float, zeal: Zeal) -> None:
        self.book, self.guidance, self.orders, self.style = book, guidance, guidance.orders, style
        self.width, self.stride = width, max(width // parameters.STRIDES, 1)
        self.grace = parameters.GRACE if self.orders.is_ruled else 0  # the newest orders may still get their mates
        self.aim = aim  # for the lateness
        self.pressure = 1.0  # how many times the usual a delay costs, since orders miss their deadlines
        self.zeal, self.credit = zeal, zeal.credit
        self.focus = self.excused = np.empty(0, np.int64)  # the second may have misses for now

    def lasts(self, kept: int, count: int) -> range:
        """Where its front stands after each stride, if it rolls on from so many orders to the end and half beyond."""
        return range(kept + self.stride, count + self.width // 2 + self.stride, self.stride)

    def roll(self, sequence: Integers, last: int, steps: float) -> Iterator[None]:
        """The work of one stride, after which it leaves the orders at its rear."""
        count, first = len(sequence), min(max(last - self.width, 0), len(sequence) - 1)
        hot = parameters.WINDOW_HOT if last < count + self.stride else 2 * parameters.WINDOW_COLD
        yield from self.work(sequence, first, last, steps, parameters.WINDOW_COLD, hot)
        if (is_through := last >= count + self.width // 2) or last >= self.width:
            yield from self.leave(sequence[first : count if is_through else first + self.stride], steps)

    def work(self, sequence: Integers, first: int, last: int, steps: float, cold: float, hot: float) -> Iterator[None]:
        """On this part. While a deadline is missed there it goes on, and takes in ever more of the earlier orders."""
        self.excused = sequence[max(last - self.grace, 0) : last if last < len(sequence) else 0]
        self.look_at(sequence[first:last], len(sequence) - last)
        self.credit += parameters.CREDIT * steps
        yield from self.run(steps, cold, hot)
        for number in range(1, self.zeal.insistence):
            if self.credit < 0 or not len(self.missing()):
                return
            if number % parameters.INSISTING_PER_STRIDE == 0:
                earlier = number // parameters.INSISTING_PER_STRIDE * self.stride
                self.look_at(sequence[max(first - earlier, 0) : last], len(sequence) - last)
            self.credit -= steps
            yield from self.run(steps, parameters.WINDOW_COLD, parameters.WINDOW_HOT)

    def missing(self) -> Integers:
        """The orders that miss a deadline, or the aim if that is to be kept."""
        survey, margin = self.book.survey(self.focus), parameters.AIM_MARGIN * self.orders.span
        late = self.focus.compress((survey[STRAIN] > 0) | ((survey[EXCESS] > margin + 0.5) & self.zeal.keeps_aim))
        return np.setdiff1d(late, self.excused) if len(self.excused) else late

    def leave(self, orders: Integers, steps: float) -> Iterator[None]:
        survey = self.book.survey(orders)
        if (over := survey[EXCESS].max(initial=0) - parameters.AIM_MARGIN * self.orders.span) > 0:
            self.aim += over
            self.look_at(self.focus, 0)
        if self.zeal.lenient and survey[STRAIN].any():
            self.book.drop_late(orders[self.orders.has_optional[orders] & (survey[STRAIN] > 0)])
            if self.book.survey(orders)[STRAIN].any():
                yield from self.run(steps, parameters.WINDOW_COLD, parameters.WINDOW_HOT, strictly=True)

    def look_at(self, orders: Integers, to_come: int) -> None:
        survey = self.book.survey(orders)
        by_time = np.argsort(survey[TIME], kind="stable")
        _, strain, excess, nagging = survey[:, by_time[: 1 + 2 * len(orders) // 3]]
        pressure = self.guidance.pressure(self.style, strain, excess, nagging) if nagging.max() > 1 else 1
        self.pressure *= (pressure / self.pressure) ** parameters.PRESSURE_STEP
        self.focus, now = orders[by_time], float(survey[TIME, by_time[len(orders) // 2]])
        gainers = min(max(to_come, 0) + 2, self.zeal.foresight)
        self.book.steer(self.guidance.prices(self.style, self.width, gainers, self.pressure, self.aim, now))

    def run(
        self, steps: float, cold: float, hot: float, *, strictly: bool = False, recording: bool = False
    ) -> Iterator[None]:
        lenient = self.zeal.lenient and not strictly
        unit = self.guidance.unit(self.width) * self.orders.span * self.style.heat * self.pressure
        for _ in range(turns := math.ceil(steps / parameters.TURN)):
            self.book.run(self.focus, int(steps / turns), cold * unit, hot * unit, lenient, recording)
            yield
