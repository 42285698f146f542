"""The prices that guide the search on a timetable; `burden.pxd` says what each is for."""

import math
import random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.schedules import END, MODE, OPENS, START
from batchprop._search.shop.orders import Orders

Floats = NDArray[np.float64]


class Style(NamedTuple):
    """Each is a factor on the usual. No one style suits every plant, so the passes try several."""

    window: float = 1
    heat: float = 1
    work: float = 1
    end: float = 1
    scarce_end: float = 1
    strain: float = 1
    excess: float = 1
    fault: float = 1
    admits: bool = True  # under batch rules, an order waits until it adds no fault
    lenient: bool = True  # optional steps count as due to run, until the window leaves them

    def fainter(self, factor: float) -> "Style":
        """Nearer to the objective itself."""
        return self._replace(**{name: factor * getattr(self, name) for name in ("work", "end", "scarce_end", "excess")})

    def varied(self, rng: random.Random) -> "Style":
        factors: dict[str, Any] = {
            name: getattr(self, name) ** parameters.STYLE_MEMORY * math.exp(rng.gauss(0, spread))
            for name, spread in parameters.STYLE_SPREADS.items()
        }
        return self._replace(**factors)

    def with_other_care(self, rng: random.Random, share: float) -> "Style":
        """For batch rules. With this chance faults are kept out, and else they come and go as missed deadlines do."""
        admits = rng.random() < share
        return self._replace(admits=admits, fault=1 if admits else parameters.LIGHT_FAULTS ** rng.uniform(0.7, 1))


class Guidance:
    def __init__(self, goal: Goal, orders: Orders) -> None:
        given, weights, self.orders = goal.shop.activities, goal.weights, orders
        self.long_miss = parameters.LONG_MISS * orders.span
        self.price_of_completion = weights.get("completion", 0) * float(given.weight.sum(dtype=float)) / len(orders)
        self.price_if_all_late = float(given.weight[given.due != NEVER].sum(dtype=float)) / len(orders)
        self.price_if_all_late *= weights.get("tardiness", 0) + weights.get("late_jobs", 0) / self.long_miss
        self.price_of_ends = self.price_of_completion + self.price_if_all_late
        self.price_of_rest = sum(weights.get(term, 0) for term in ("makespan", "lateness", "setup_time", "busy_time"))
        self.due = np.minimum(given.due, MAX_TIME)
        self.least_lateness = float((given.release + given.duration - self.due).max())

    def learn_from(self, table: Integers) -> None:
        """A delay costs less where few are late."""
        due = self.due[self.orders.shop.modes.activity[table[:, MODE]]]
        if dated := int((due < MAX_TIME).sum()):
            share = max(int((table[:, END] > due).sum()) / dated, parameters.LEAST_LATE)
            self.price_of_ends = self.price_of_completion + share * self.price_if_all_late

    def unit(self, width: int) -> float:
        """About what it costs to put off one of so many orders by one unit of time."""
        return self.price_of_ends + self.price_of_rest / width or 1 / width

    def lateness(self, table: Integers) -> float:
        lateness = table[:, END] - self.due[self.orders.shop.modes.activity[table[:, MODE]]]
        return float(lateness.max(initial=self.least_lateness))

    def scarcity(self, table: Integers) -> tuple[Floats, Floats]:
        """Of each machine, by its load in this plan and by that with full batches; and each activity's share of it."""
        shop, modes, count = self.orders.shop, self.orders.shop.modes, len(self.orders.shop.machines)
        capacity = np.array([machine.capacity for machine in shop.machines])[modes.machine]
        work = modes.duration * np.minimum(shop.activities.size[modes.activity] / capacity, 1)
        load = np.bincount(modes.machine, work / np.diff(shop.first_mode)[modes.activity], count)
        if len(table):
            used = np.bincount(modes.machine[table[:, MODE]], modes.duration[table[:, MODE]] * table[:, OPENS], count)
            first, last = int(table[:, START].min()), int(table[:, END].max())
            working = [
                last - first + 1.0 - float((it.breaks.clip(first, last) @ [-1, 1]).sum()) for it in shop.machines
            ]
            load = np.sqrt(load * used) / np.maximum(working, 1)
        scarcity = (load + 1e-9) ** parameters.SCARCITY_POWER
        scarcity /= scarcity.sum()
        return scarcity, np.bincount(modes.activity, scarcity[modes.machine] * work, len(shop)) / self.orders.span

    def pressure(self, style: Style, strain: Floats, excess: Floats, nagging: Floats) -> float:
        """How many times the usual it costs to put off an order like these, in the geometric mean."""
        weight = parameters.PRICE_OF_EXCESS * style.excess
        slope = (
            np.where(strain, 1, weight * (excess > 0)) * nagging * (1 + 2 * (strain + weight * excess) / self.long_miss)
        )
        return math.exp(np.log1p(parameters.PRICE_OF_STRAIN * style.strain * slope).mean())

    def prices(
        self, style: Style, width: int, gainers: int, pressure: float, aim: float, now: float
    ) -> dict[str, float]:
        """So many later orders gain by the time that a machine saves."""
        unit, span = self.unit(width), self.orders.span
        unpriced = unit * pressure - parameters.PRICED_ALREADY * self.price_of_ends
        return {
            "absence": pressure - 1,
            "strain": unit * parameters.PRICE_OF_STRAIN * style.strain,
            "fault": parameters.PRICE_OF_FAULT * style.fault,
            "excess": parameters.PRICE_OF_EXCESS * style.excess,
            "end": unpriced * style.end / self.orders.mean_steps,
            "scarce_end": unpriced * parameters.PRICE_OF_SCARCE_END * style.scarce_end,
            "work": unit * pressure * parameters.PRICE_OF_WORK * style.work * gainers,
            "change": unit * span * parameters.PRICE_OF_CHANGE,
            "aim": aim - parameters.AIM_MARGIN * span,
            "now": now,
            "long_miss": self.long_miss,
        }
