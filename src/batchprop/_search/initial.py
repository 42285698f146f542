"""The plan that a search starts from. It may be partial, stale or wrong."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchprop._check.shops import NOWHERE, shop_verdict
from batchprop._model import inputs
from batchprop._model.inputs import MAX_TIME, MAX_WORK, Integers, show
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import NEVER, UNDECIDED, InputError
from batchprop._search.goal import Goal
from batchprop._search.schedules import table_by_time


class Placement(NamedTuple):
    """By activity. Each column may lack what the plan does not say, or what no longer exists."""

    machine: Integers  # or NOWHERE
    start: Integers  # or NEVER


class Initial:
    """For the activities of a goal."""

    def __init__(self, goal: Goal, placement: Placement) -> None:
        modes = goal.shop.modes
        self.goal, (self.machine, self.start) = goal, (column[goal.running] for column in placement)
        is_home = modes.machine == self.machine[modes.activity]
        self.mode = np.full(len(goal.shop), -1)
        self.mode[modes.activity[is_home]] = np.flatnonzero(is_home)
        self.is_change: NDArray[np.bool_] = ~is_home & (self.mode[modes.activity] >= 0)
        self.is_placed = (self.mode >= 0) & (self.start != NEVER)

    def table(self) -> Integers | None:
        """If it is a schedule. Those that take no time may be in a wrong order among all that start with them."""
        goal, placed = self.goal, self.is_placed
        if (~placed & (goal.shop.activities.presence != UNDECIDED)).any():
            return None
        faults, ends = shop_verdict(
            goal.shop, np.where(placed, self.start, NEVER), np.where(placed, self.machine, NOWHERE)
        )
        if faults:
            return None
        return table_by_time(goal.shop, self.mode[placed], self.start[placed], np.array(ends)[placed])


def placement_of(plan: object, shop: ShopProblem, is_shop: bool) -> Placement:
    numbers = {shop.labels.name(i): i for i in range(len(shop))}
    machines: dict[str | None, int] = dict(zip(shop.machine_names, range(len(shop.machines)), strict=True))
    machines |= {} if is_shop else {None: 0}
    machine, start = np.full(len(shop), NOWHERE), np.full(len(shop), NEVER)
    for name, (on, time) in _entries(plan, shop):
        if (i := numbers.get(name)) is not None:
            machine[i], start[i] = machines.get(on, NOWHERE), time
    return Placement(machine, start)


def _entries(plan: object, shop: ShopProblem) -> Iterator[tuple[str, tuple[str | None, int]]]:
    if isinstance(plan, Solution):
        return _of_solution(plan, shop)
    if not isinstance(plan, Mapping):
        raise InputError(f"initial is {show(plan)}, not a Solution or a mapping from names to (machine, start)")
    return ((_name(name), _place(place, f"initial[{show(name)}]")) for name, place in plan.items())


def _of_solution(solution: Solution, shop: ShopProblem) -> Iterator[tuple[str, tuple[str | None, int]]]:
    """By its names, so the problem may have gained and lost activities."""
    if solution.starts is not None:
        count, labels = len(solution.starts), solution._legend.labels
        labels = shop.labels if labels.names is None and count == len(shop) else labels
        places = zip(solution.machines or [None] * count, solution.starts.tolist(), strict=True)
        yield from zip(map(labels.name, range(count)), places, strict=True)


def _name(name: object) -> str:
    if not isinstance(name, str | int | np.integer):
        raise InputError(f"initial has the key {show(name)}, which is not the name of an activity")
    return str(name)


def _place(place: Any, where: str) -> tuple[str | None, int]:
    if place is None:
        return None, NEVER
    if not (isinstance(place, tuple | list) and len(place) == 2):
        raise InputError(f"{where} is {show(place)}, not a pair of a machine and a start")
    machine, start = (None if inputs.is_missing(it) else it for it in place)
    if not (machine is None or isinstance(machine, str)):
        raise InputError(f"{where}: the machine is {show(machine)}, not a name")
    if start is None or (isinstance(start, int | np.integer) and start == NEVER):
        return machine, NEVER
    return machine, inputs.integer(start, f"{where}: the start", -MAX_TIME, MAX_TIME + MAX_WORK)
