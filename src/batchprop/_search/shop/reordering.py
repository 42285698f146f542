"""Local search on the sequence in which whole orders are booked. It keeps waits and relations by the way it builds.

Passes of a window take turns with moves over the whole sequence. The first serve many orders, and the second few.
"""

import random
from collections import deque
from collections.abc import Generator, Iterator
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.shop.annealing import report
from batchprop._search.shop.native import Annealer, Layout, OrderBook
from batchprop._search.shop.orders import Orders, orders_of
from batchprop._search.shop.tables import Tables
from batchprop._search.standings import END, MODE, START, Standings


class _Trial(NamedTuple):
    value: tuple[int, int]  # the strain and the objective
    sequence: Integers
    table: Integers


def is_tied(shop: ShopProblem) -> bool:
    """Whether to move one activity at a time mostly breaks something."""
    return bool(len(shop.relations) or (shop.links[:, 3] != NEVER).any())


def reorder(
    layout: Layout, shop: ShopProblem, tables: Tables, standings: Standings, rng: random.Random
) -> Iterator[None]:
    """Where nothing is tied, it only helps to a first schedule."""
    if is_tied(shop):
        yield from _turns(layout, shop, tables, standings, rng)
    elif len(shop.links) and standings.best is None:
        for _ in _turns(layout, shop, tables, standings, rng):
            if standings.best is not None:
                return
            yield


def _turns(
    layout: Layout, shop: ShopProblem, tables: Tables, standings: Standings, rng: random.Random
) -> Iterator[None]:
    if (orders := orders_of(shop, tables)) is not None:
        yield from _Reordering(layout, orders, standings, random.Random(rng.getrandbits(64))).turns()


class _Reordering:
    def __init__(self, layout: Layout, orders: Orders, standings: Standings, rng: random.Random) -> None:
        self.orders, self.standings, self.rng = orders, standings, rng
        self.layout, self.book, self.judge = layout, OrderBook(layout, orders), Annealer(layout)

    def turns(self) -> Iterator[None]:
        trials = []
        for sequence in self.orders.first_sequences():
            if trial := (yield from self.tried(np.column_stack([sequence, np.zeros_like(sequence)]))):
                trials.append(trial)
        if not trials or len(self.orders) == 1:
            return
        best = min(trials, key=lambda it: it.value)
        for number in count():
            before, effort = self.layout.steps, min(2**number, parameters.MOST_EFFORT)
            if trial := (yield from self.rolled(best.sequence.copy(), effort)):
                best = min(trial, best, key=lambda it: it.value)
            if self.standings.best is None:
                yield from self.repair(best, self.layout.steps - before)
            share = min(parameters.FEW_ORDERS / len(self.orders), parameters.MOST_WANDERING)
            best = yield from self.wandered(best, self.layout.steps + share * (self.layout.steps - before))

    def rolled(self, sequence: Integers, effort: int) -> Generator[None, None, _Trial | None]:
        """A window goes over the sequence from the first order to the last."""
        width, tries = self.rng.randint(*parameters.WINDOWS), effort * parameters.FIRST_TRIES
        tail, hold = self.rng.randint(*parameters.TAILS), self.orders.longest_hold * self.rng.randrange(2)
        price = self.orders.price_of_time * parameters.PRICE_SPREAD ** self.rng.uniform(-1, 1)
        for last in chain(range(width, len(sequence), parameters.STRIDE), [len(sequence)]):
            window = max(last - width, 0), last, min(last + tail, len(sequence))
            if not self.book.improve(sequence, window, tries, price, hold):
                return None
            yield
        return (yield from self.tried(sequence))

    def repair(self, trial: _Trial, steps: int) -> Iterator[None]:
        """Single moves often mend the last few deadlines."""
        self.judge.lay_out(trial.table)
        for _ in range(1 + parameters.REPAIRING * steps // parameters.TURN):
            self.judge.run(parameters.TURN, parameters.COLD)
            report(self.judge, self.standings)
            yield

    def wandered(self, best: _Trial, last_step: float) -> Generator[None, None, _Trial]:
        """By the true objective. A sequence must be no worse than the present one, or than that of some moves ago."""
        current, history = best, deque([best.value], maxlen=parameters.REMEMBERED)
        while self.layout.steps < last_step:
            trial = yield from self.tried(self.neighbour(current))
            if trial and trial.value <= max(current.value, history[0]):
                current, best = trial, min(trial, best, key=lambda it: it.value)
            history.append(current.value)
        return best

    def tried(self, sequence: Integers) -> Generator[None, None, _Trial | None]:
        while (fits := self.book.follow(sequence, parameters.TURN)) is None:
            yield
        value = self.judge.lay_out(table := self.book.bookings()) if fits else None
        report(self.judge, self.standings)
        yield
        return None if value is None else _Trial(value, sequence, table)

    def neighbour(self, current: _Trial) -> Integers:
        """One order moves, mostly a late one if there is any, or two trade places. Near ones are likelier."""
        rng, sequence = self.rng, current.sequence.copy()
        place, reach = rng.randrange(len(sequence)), int(len(sequence) ** rng.random())
        other = (place + rng.choice([-reach, reach])) % len(sequence)
        if current.value[0] and len(late := self.late_orders(current.table)) and rng.random() < parameters.HURRYING:
            place = int(np.flatnonzero(sequence[:, 0] == rng.choice(late))[0])
            other = max(place - reach, 0)
        elif rng.random() < parameters.TRADING:
            sequence[[place, other]] = sequence[[other, place]]
            return sequence
        part = sequence[min(place, other) : max(place, other) + 1]
        part[:] = np.roll(part, 1 if other < place else -1, axis=0)
        return sequence

    def late_orders(self, table: Integers) -> Integers:
        given, activity = self.orders.shop.activities, self.orders.shop.modes.activity[table[:, MODE]]
        is_late = (table[:, END] > given.deadline[activity]) | (table[:, START] > given.latest_start[activity])
        return self.orders.order_of[activity[is_late]]
