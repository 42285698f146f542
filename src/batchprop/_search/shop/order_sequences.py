"""Sequences in which the orders may come into a timetable."""

from collections.abc import Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.shop.orders import Orders

BY_WEIGHT = frozenset({"completion", "tardiness", "late_jobs"})


def by_urgency(orders: Orders) -> Integers:
    return np.lexsort((orders.release, orders.urgency))


def by_deadline(orders: Orders) -> Integers | None:
    """If most have one."""
    if orders.has_few_deadlines or (orders.deadline == NEVER).all():
        return None
    return np.argsort(np.where(orders.deadline != NEVER, orders.deadline, orders.urgency), kind="stable")


def continued(sequence: Integers, kept: int, other: Integers) -> Integers:
    """So many stay, and the rest go as in the other."""
    return np.concatenate([sequence[:kept], other[np.isin(other, sequence[kept:])]])


def alternatives(orders: Orders, terms: set[str], length: float) -> Iterator[Integers]:
    """To that by urgency, for a plan of about this length."""
    release, given = orders.release, orders.shop.activities
    if (release != release[0]).any() and (release != orders.urgency).any():
        yield np.lexsort((orders.urgency, release))
    if terms & BY_WEIGHT:
        work_per_weight = orders.total(given.duration) / (orders.total(given.weight) + 1e-9)
        slowness = np.argsort(np.argsort(work_per_weight)) / len(orders)
        for share in parameters.WEIGHT_SHARES:
            time = (orders.urgency if terms & BY_WEIGHT - {"completion"} else release) + share * length * slowness
            yield np.argsort(np.minimum(time, orders.deadline), kind="stable")


def in_lots(orders: Orders, sequence: Integers) -> Integers:
    """The same, but neighbours of one family that fill an oven come together, at their mean place."""
    lots, firsts, loads, filling = [], list[int](), list[float](), dict[int, list[int]]()
    for place, (family, load) in enumerate(
        zip(orders.family[sequence].tolist(), orders.load[sequence].tolist(), strict=True)
    ):
        own = filling[family] = [it for it in filling.get(family, ()) if place - firsts[it] < parameters.LOT_REACH]
        if (lot := next((it for it in own if loads[it] + load <= 1 + 1e-9), len(loads))) == len(loads):
            own.append(lot)
            firsts.append(place)
            loads.append(0)
        loads[lot] += load
        lots.append(lot)
    mean_place = np.bincount(lots, np.arange(len(lots))) / np.bincount(lots)
    return sequence[np.lexsort((np.array(lots), mean_place[lots]))]


def in_campaigns(orders: Orders, sequence: Integers) -> Iterator[Integers]:
    """The same by family, within ever longer stretches. Each begins with the family that the last ended with."""
    family = orders.family[sequence]
    for stretch in parameters.STRETCHES if (family != family[0]).any() else ():
        number = np.arange(len(sequence)) // stretch
        yield sequence[np.lexsort((np.where(number % 2, -family, family), number))]
        if stretch >= len(sequence):
            return
