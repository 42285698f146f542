"""The orders that a `Rebooker` works on for the moment, and the prices and the temperature that go with them."""

import math
from collections.abc import Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.shop.guidance import Guidance, Style
from batchprop._search.shop.native import Rebooker

TIME, STRAIN, EXCESS, NAGGING = range(4)  # the rows of a survey


class Window:
    def __init__(self, book: Rebooker, guidance: Guidance, style: Style, width: int, aim: float) -> None:
        self.book, self.guidance, self.orders, self.style = book, guidance, guidance.orders, style
        self.width, self.stride = width, max(width // parameters.STRIDES, 1)
        self.aim = aim  # for the lateness
        self.pressure = 1.0  # how many times the usual a delay costs, since orders miss their deadlines
        self.credit = 0.0  # steps, for as long as they do
        self.insistence = parameters.MOST_INSISTING
        self.foresight = parameters.FORESIGHT  # orders to come, that gain by the time that is saved here
        self.lenient = False  # late optional steps count as misses, and cannot be left out
        self.keeps_aim = False
        self.focus = np.empty(0, np.int64)

    def work(self, sequence: Integers, first: int, last: int, steps: float, cold: float, hot: float) -> Iterator[None]:
        """On this part. While a deadline is missed there it goes on, and takes in ever more of the earlier orders."""
        self.look_at(sequence[first:last], len(sequence) - last)
        self.credit += parameters.CREDIT * steps
        yield from self.run(steps, cold, hot)
        for number in range(1, self.insistence):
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
        return self.focus.compress((survey[STRAIN] > 0) | ((survey[EXCESS] > margin + 0.5) & self.keeps_aim))

    def leave(self, orders: Integers, steps: float) -> Iterator[None]:
        survey = self.book.survey(orders)
        if (over := survey[EXCESS].max(initial=0) - parameters.AIM_MARGIN * self.orders.span) > 0:
            self.aim += over
            self.look_at(self.focus, 0)
        if self.lenient and survey[STRAIN].any():
            self.book.drop_late(orders[self.orders.has_optional[orders] & (survey[STRAIN] > 0)])
            if self.book.survey(orders)[STRAIN].any():
                self.lenient = False
                yield from self.run(steps, parameters.WINDOW_COLD, parameters.WINDOW_HOT)
                self.lenient = True

    def look_at(self, orders: Integers, to_come: int) -> None:
        survey = self.book.survey(orders)
        by_time = np.argsort(survey[TIME], kind="stable")
        _, strain, excess, nagging = survey[:, by_time[: 1 + 2 * len(orders) // 3]]
        pressure = self.guidance.pressure(self.style, strain, excess, nagging) if nagging.max() > 1 else 1
        self.pressure *= (pressure / self.pressure) ** parameters.PRESSURE_STEP
        self.focus, now = orders[by_time], float(survey[TIME, by_time[len(orders) // 2]])
        gainers = min(max(to_come, 0) + 2, self.foresight)
        self.book.steer(self.guidance.prices(self.style, self.width, gainers, self.pressure, self.aim, now))

    def run(self, steps: float, cold: float, hot: float, *, recording: bool = False) -> Iterator[None]:
        unit = self.guidance.unit(self.width) * self.orders.span * self.style.heat * self.pressure
        for _ in range(turns := math.ceil(steps / parameters.TURN)):
            self.book.run(self.focus, int(steps / turns), cold * unit, hot * unit, self.lenient, recording)
            yield
