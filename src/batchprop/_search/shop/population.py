"""Local search for the makespan or the lateness of unary machines: tabu search from blends of good schedules."""

import random
import threading
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

import numpy as np

from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER
from batchprop._search import parameters
from batchprop._search.goal import Goal
from batchprop._search.schedules import END, MODE, START, Schedule
from batchprop._search.shop import annealing
from batchprop._search.shop.native import Annealer, Layout, Tabu
from batchprop._search.shop.waste import waste_of_modes
from batchprop._search.standings import Standings


class _Member(NamedTuple):
    objective: int
    mode: Integers  # by activity
    place: Integers  # in the order of time


def suits(goal: Goal) -> bool:
    shop, given = goal.shop, goal.shop.activities
    return bool(
        goal.sole_term
        and all(machine.capacity == 1 and not len(machine.breaks) for machine in shop.machines)
        and (np.concatenate([given.deadline, given.latest_start]) == NEVER).all()
        and (given.earliest_end == -MAX_TIME).all()
        and not (shop.ties() or shop.tools or shop.has_rules())
        and (shop.links[:, 2] >= 0).all()
    )


def is_slow(shop: ShopProblem) -> bool:
    """Each iteration takes a look at every activity, and no move makes a campaign."""
    return len(shop) > parameters.SLOW_TABU and any(machine.longest_setup for machine in shop.machines)


class Herd:
    """All workers breed from the same members."""

    def __init__(self) -> None:
        self.members: list[_Member] = []
        self.stale, self.patience = 0, float(parameters.FIRST_PATIENCE)
        self.lock = threading.Lock()

    def admit(self, child: _Member, renewal: Callable[[], _Member]) -> None:
        with self.lock:
            members = self.members
            if len(members) < parameters.MEMBERS:
                self.members = [*members, child]
                return
            worst, self.stale = max(members, key=lambda member: member.objective), self.stale + 1
            if child.objective < worst.objective and all(child.objective != it.objective for it in members):
                self.members, self.stale = [child if it is worst else it for it in members], 0
            elif self.stale == parameters.STALE:
                self.members, self.stale, self.patience = [renewal()], 0, self.patience * parameters.PATIENCE_GROWTH


def evolve(layout: Layout, goal: Goal, standings: Standings, herd: Herd, rng: random.Random) -> Iterator[None]:
    if annealing.begin(Annealer(layout), goal, standings):  # or else the links form a cycle
        yield
        yield from _Population(layout, goal, standings, herd, rng).turns()


class _Population:
    def __init__(self, layout: Layout, goal: Goal, standings: Standings, herd: Herd, rng: random.Random) -> None:
        self.standings, self.herd, self.rng, self.shop = standings, herd, rng, goal.shop
        self.tabu, self.rank = Tabu(layout), layout.ranks()
        self.has_setups = any(machine.longest_setup for machine in self.shop.machines)
        self.is_flexible = len(self.shop.modes.duration) > len(self.shop)
        self.tenacity = min(max(len(self.shop) / parameters.USUAL_TENURES * self.is_flexible, 1), parameters.TENACITY)
        self.waste = waste_of_modes(self.shop) if self.is_flexible else np.zeros(len(self.shop))
        self.numbers = np.random.default_rng(rng.getrandbits(64))

    def turns(self) -> Iterator[None]:
        while True:
            if not (members := self.herd.members):
                child = self.leader()
                child = child._replace(mode=self.thrifty_modes()) if self.is_flexible and not self.has_setups else child
            elif len(members) < parameters.MEMBERS:
                child = self.shaken(members[0])
            else:
                child = self.blend(*self.rng.sample(members, 2))
            self.herd.admit((yield from self.improved(child)), self.leader)

    def leader(self) -> _Member:
        assert self.standings.best is not None
        return self.member(self.standings.best)

    def improved(self, member: _Member) -> Generator[None, None, _Member]:
        tabu, standings, patience = self.tabu, self.standings, int(self.herd.patience * len(self.shop))
        tabu.tenure = round(self.rng.randint(*parameters.TENURES) * self.tenacity)
        waste = (self.waste * self.rng.uniform(*parameters.THRIFT)).round().astype(np.int64)
        tabu.start(member.mode[np.argsort(member.place, kind="stable")], waste)
        while True:
            tabu.run(parameters.TURN, patience, standings.bound)
            if standings.would_take(tabu.best_objective):
                standings.offer(*tabu.best())
            yield
            if tabu.stalled >= patience:
                return self.member(Schedule(*tabu.best()))

    def member(self, schedule: Schedule) -> _Member:
        table = schedule.table
        activity, (mode, place) = self.shop.modes.activity[table[:, MODE]], np.empty((2, len(table)), np.int64)
        mode[activity] = table[:, MODE]
        place[activity[np.lexsort((self.rank[activity], table[:, END], table[:, START]))]] = np.arange(len(table))
        return _Member(schedule.objective, mode, place)

    def blend(self, first: _Member, second: _Member) -> _Member:
        """What comes earlier in both still does, so the links are kept."""
        share = self.rng.randint(*parameters.BLEND)
        mode = np.where(self.numbers.integers(100, size=len(first.mode)) < share, first.mode, second.mode)
        return _Member(0, mode, share * first.place + (100 - share) * second.place)

    def shaken(self, member: _Member) -> _Member:
        """Far from it: each activity is put off by chance, and takes along all that it is linked to."""
        count, links = len(member.mode), self.shop.links
        place = member.place + self.numbers.integers(count, size=count)
        for before, after in links[np.argsort(self.rank[links[:, 0]], kind="stable"), :2].tolist():
            place[after] = max(place[after], place[before] + 1)
        mode = np.where(self.numbers.random(count) < parameters.KEPT_MODES, member.mode, self.thrifty_modes())
        return _Member(0, mode, place)

    def thrifty_modes(self) -> Integers:
        modes = self.shop.modes
        noise = self.numbers.gumbel(size=len(self.waste)) * (parameters.MODE_NOISE * modes.duration.mean())
        return np.lexsort((self.waste - noise, modes.activity))[self.shop.first_mode[:-1]]
