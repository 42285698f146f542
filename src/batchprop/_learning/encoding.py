"""Clauses and further literals, by which the problem need only be told what is true.

A false fact is no fact, but it comes to some true ones: the activity runs and is on the other side of the bound, or the
two run on one machine in another order. Each of those gets a literal too, unless it has one or needs none.
"""

import math
from collections.abc import Callable, Iterable
from itertools import combinations, pairwise
from typing import Any

from batchprop._model.facts import RELATIONS, Fact
from batchprop._model.problem import BOUNDS
from batchprop.resource import Resource
from batchprop.shop import Shop

Literal = Any  # a host's integer, or one of these two
TRUE, FALSE = math.inf, -math.inf


class Encoding:
    """For a problem that is propagated. `literals` has one for each fact that it speaks of."""

    def __init__(
        self, problem: Resource | Shop, given: Iterable[tuple[Fact, int]], new_literal: Callable[[], int]
    ) -> None:
        self.problem, self.new_literal = problem, new_literal
        self.literals: dict[Fact, Literal] = {}
        self.clauses: list[list[int]] = []
        self.places: dict[int, dict[str | None, Literal]] = {}  # by activity: that it runs on each machine
        self.no_later: list[tuple[int, int, int]] = []  # as a `Learner` takes them
        self.related: set[tuple[int, int]] = set()
        for fact, literal in given:
            self.define(fact, literal)
        for fact, literal in list(self.literals.items()):
            if problem.holds(fact):
                self.add(literal)
            elif fact.kind in BOUNDS:
                self.encode_bound(fact)
            elif fact.kind in RELATIONS:
                self.encode_pair(*sorted((fact.activity, fact.value)))
            elif fact.kind in ("present", "absent"):
                self.presence(fact.activity)
            else:
                sign = 1 if fact.kind == "on" else -1
                self.define(fact, sign * self.places_of(fact.activity).get(fact.value, FALSE))
        self.chain_bounds()

    def meanings(self) -> list[tuple[Fact, int]]:
        return [(fact, literal) for fact, literal in self.literals.items() if abs(literal) != TRUE]

    def add(self, *clause: Literal) -> None:
        if TRUE not in clause:
            self.clauses.append([literal for literal in clause if literal != FALSE])

    def define(self, fact: Fact, literal: Literal) -> None:
        self.literals.setdefault(fact, literal)
        if (known := self.literals[fact]) != literal:
            self.add(known, -literal)
            self.add(-known, literal)

    def literal(self, fact: Fact) -> Literal:
        if fact not in self.literals:
            self.literals[fact] = TRUE if self.problem.holds(fact) else self.new_literal()
        return self.literals[fact]

    def either(self, fact: Fact, opposite: Fact) -> Literal:
        """The literal of a fact that is true exactly if another is false."""
        if opposite in self.literals or self.problem.holds(opposite):
            self.define(fact, -self.literal(opposite))
        self.define(opposite, -self.literal(fact))
        if self.problem.holds(fact) or self.problem.holds(opposite):
            return TRUE if self.problem.holds(fact) else FALSE
        return self.literals[fact]

    def presence(self, i: int) -> Literal:
        return self.either(Fact.present(i), Fact.absent(i))

    def places_of(self, i: int) -> dict[str | None, Literal]:
        if i not in self.places:
            machines: list[Any] = self.problem.machines_of(i) if isinstance(self.problem, Shop) else [None]
            runs = self.presence(i)
            if len(machines) == 1:
                self.places[i] = {machines[0]: runs}
                return self.places[i]
            self.places[i] = places = {it: self.either(Fact.on(i, it), Fact.off(i, it)) for it in machines}
            self.add(-runs, *places.values())
            for literal in places.values():
                self.add(runs, -literal)
            for first, second in combinations(places.values(), 2):
                self.add(-first, -second)
        return self.places[i]

    def encode_bound(self, fact: Fact) -> None:
        side = BOUNDS.index(fact.kind)
        opposite = Fact(BOUNDS[side ^ 1], fact.activity, fact.value + (1 if side & 1 else -1))
        runs, own = self.presence(fact.activity), self.literals[fact]
        if runs == TRUE:
            self.define(opposite, -own)
            return
        other = self.literal(opposite)
        for clause in (own, other), (-runs, -own, -other), (runs, own), (runs, other):
            self.add(*clause)

    def chain_bounds(self) -> None:
        for weaker, stronger in pairwise(sorted(fact for fact in self.literals if fact.kind in BOUNDS)):
            if (weaker.kind, weaker.activity) == (stronger.kind, stronger.activity):
                sign = 1 if weaker.kind in BOUNDS[::2] else -1
                self.add(sign * self.literals[weaker], -sign * self.literals[stronger])

    def encode_pair(self, i: int, j: int) -> None:
        if (i, j) in self.related:
            return
        self.related.add((i, j))
        ahead, behind = Fact.precedence(i, j), Fact.precedence(j, i)
        if i == j:
            self.define(ahead, -self.presence(i))
            return
        first, second = self.places_of(i), self.places_of(j)
        always_meet = first == second and TRUE in first.values()
        shared = [fact for fact in (Fact.same_batch(i, j), Fact.same_batch(j, i)) if fact in self.literals]
        if shared or self.may_share(i, j):
            options = [self.literal(fact) for fact in (ahead, behind, *(shared[:1] or [Fact.same_batch(i, j)]))]
            for fact in shared:
                self.define(fact, options[2])
            if always_meet and TRUE not in options:
                self.no_later += (i, j, -options[1]), (j, i, -options[0])
        elif always_meet:
            self.either(ahead, behind)
            return
        else:
            options = [self.literal(ahead), self.literal(behind)]
        runs = self.presence(i) if TRUE not in first.values() else TRUE
        for option in options:
            self.add(option, runs)
        for machine, here in first.items():
            there = second.get(machine, FALSE)
            self.add(-here, -there, *options)
            for option in options:
                self.add(option, -here, there)
            for one, other in combinations(options, 2):
                self.add(-here, -there, -one, -other)

    def may_share(self, i: int, j: int) -> bool:
        if isinstance(self.problem, Resource):
            return self.problem._problem.can_share(i, j)
        shop = self.problem._problem
        family, size = shop.activities.family, shop.activities.size
        machines = shop.modes.machine[shop.first_mode[i] : shop.first_mode[i + 1]].tolist()
        return family[i] == family[j] and any(size[i] + size[j] <= shop.machines[it].capacity for it in machines)
