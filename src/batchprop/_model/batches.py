"""The batches of a solution, with all that follows from the problem."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from batchprop._model.shop import ShopProblem


class Batch(NamedTuple):
    activities: list[int]
    machine: int
    family: int
    start: int
    end: int
    load: int
    setup: int  # before it
    setup_start: int  # at the latest


def batches_of(shop: ShopProblem, solution: Any) -> Iterator[Batch]:
    if solution.starts is None:
        return
    given, number = shop.activities, {name: m for m, name in enumerate(shop.machine_names)}
    on = np.array([number.get(name or "", 0) for name in solution.machines or [None] * len(shop)], np.int64)
    chosen, duration = shop.modes.machine == on[shop.modes.activity], np.zeros(len(shop), np.int64)
    duration[shop.modes.activity[chosen]] = shop.modes.duration[chosen]
    calendars, previous = [machine.calendar() for machine in shop.machines], dict[int, int]()
    for activities in solution.batches:
        m, family, start = (int(column[activities[0]]) for column in (on, given.family, solution.starts))
        machine, row = shop.machines[m], int(np.searchsorted(shop.families[m], family))
        end = calendars[m].end_of(start, int(duration[activities].max()))
        load, setup = (
            1 if machine.unary else int(given.size[activities].sum()),
            machine.setup_before(row, previous.get(m)),
        )
        yield Batch(activities, m, family, start, end, load, setup, calendars[m].start_of_setup(start, setup))
        previous[m] = row
