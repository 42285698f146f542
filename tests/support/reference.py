"""The rules of docs/filters.md, applied to every subset until nothing changes. Slow, and as literal as can be."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations

from batchprop import NEVER, Filter
from tests.support.instances import closed


class Infeasible(Exception):
    pass


class Side:
    """The instance in one direction of time."""

    def __init__(self, case, backward):
        self.case = case
        self.p, self.f, self.c = case.duration, case.family, case.size
        gap = closed(case.setup)
        self.s = [list(row) for row in zip(*gap, strict=True)] if backward else gap
        self.added = {(j, i) if backward else (i, j) for i, j in transitive(case.precedences)}
        self.r = [-math.inf if d == NEVER else -d for d in case.deadline] if backward else list(case.release)
        self.everyone = range(len(case))
        self.path, self.interrupted, self.u = cache(self.path), cache(self.interrupted), cache(self.u)
        self.mirror = None

    def d(self, *group):
        return max(-self.mirror.r[i] for i in group)

    def release(self, group):
        return min(self.r[i] for i in group)

    def families(self, *group):
        return frozenset(self.f[i] for i in group)

    def u(self, group):
        if self.case.unary:
            return sum(self.p[i] for i in group)
        load = {(self.f[i], self.p[i]): sum(self.c[j] for j in group if self.f[j] == self.f[i]) for i in group}
        return sum(p * -(-size // self.case.capacity) for (_, p), size in load.items())

    def cost(self, order):
        return sum(self.s[f][g] for f, g in pairwise(order))

    def path(self, families, first=None, last=None):
        orders = permutations(families)
        return min(self.cost(o) for o in orders if first in (None, o[0]) and last in (None, o[-1]))

    def interrupted(self, g, families):
        orders = permutations([g, *families])
        return min((self.cost(o) for o in orders if (g, g) not in pairwise(o)), default=math.inf)

    def ect(self, group, i):
        return max(
            self.release(part) + self.u(part) + self.path(self.families(i, *part), last=self.f[i])
            for part in subsets(group)
        )

    def after(self, j, i):
        return self.r[j] + self.p[j] + self.s[self.f[j]][self.f[i]]

    def fits_with(self, i, j):
        return not self.case.unary and self.f[i] == self.f[j] and self.c[i] + self.c[j] <= self.case.capacity

    def detectable(self, j, i):
        overlap = min(self.d(i), self.d(j)) - max(self.r[i], self.r[j])
        return not (self.fits_with(i, j) and overlap >= self.p[i]) and self.after(i, j) > self.d(j) - self.p[j]

    def raise_to(self, i, value):
        self.r[i] = max(self.r[i], value)
        if self.r[i] + self.p[i] > self.d(i):
            raise Infeasible

    def edges(self):
        """The (Ω, i) that edge-finding orders."""
        for group in subsets(self.everyone):
            for i in set(self.everyone) - set(group):
                among = self.release(group) + self.u((*group, i)) + self.path(self.families(i, *group))
                if self.not_before(group, i) and among > self.d(*group):
                    yield group, i

    def not_before(self, group, i):
        setups = self.path(self.families(i, *group), first=self.f[i])
        return self.r[i] + self.p[i] + setups + self.u(group) > self.d(*group)

    def apply(self, filters):
        for i in self.everyone:
            known = [j for j in self.everyone if j != i and ((j, i) in self.added or self.detectable(j, i))]
            self.raise_to(i, self.ect(known, i) if known and Filter.PRECEDENCE_GRAPH in filters else -math.inf)
        if Filter.EDGE_FINDING in filters:
            for group, i in self.edges():
                self.raise_to(i, self.ect(group, i))
        for group in subsets(self.everyone):
            busy_until = self.release(group) + self.u(group)
            if Filter.EDGE_FINDING in filters and busy_until + self.path(self.families(*group)) > self.d(*group):
                raise Infeasible
            for i in set(self.everyone) - set(group):
                self.not_first_or_before(group, i, filters)
            for g in self.families(*group) if Filter.SEQUENCE_COMPOSITION in filters else ():
                if busy_until + self.interrupted(g, self.families(*group)) > self.d(*group):
                    self.compose(group, g)

    def not_first_or_before(self, group, i, filters):
        setups = self.path(self.families(i, *group), first=self.f[i])
        if Filter.NOT_FIRST_NOT_LAST in filters and self.r[i] + setups + self.u((*group, i)) > self.d(*group):
            self.raise_to(i, min(self.after(j, i) for j in group))
        if Filter.NOT_BEFORE_NOT_AFTER in filters and self.not_before(group, i):
            self.raise_to(i, min(self.r[j] if self.fits_with(i, j) else self.after(j, i) for j in group))

    def compose(self, group, g):
        run = [j for j in group if self.f[j] == g]
        end = max(self.release(part) + self.u(part) for part in subsets(run))
        start = min(self.d(*part) - self.u(part) for part in subsets(run))
        for x in set(group) - set(run):
            if self.after(x, run[0]) > start:
                self.raise_to(x, end + self.s[g][self.f[x]])
            if end + self.s[g][self.f[x]] > self.d(x) - self.p[x]:
                for j in run:
                    self.raise_to(j, self.after(x, j))


def subsets(group):
    return (part for size in range(1, len(group) + 1) for part in combinations(group, size))


def transitive(pairs):
    pairs = set(pairs)
    while more := {(a, d) for a, b in pairs for c, d in pairs if b == c} - pairs:
        pairs |= more
    return pairs


def sides(case):
    forward, backward = Side(case, False), Side(case, True)
    forward.mirror, backward.mirror = backward, forward
    return forward, backward


def guest_window(case, filters):
    """The window of the last activity, if the rules narrow only that one; None if they leave it no place."""
    forward, backward = both = sides(case)
    guest, before = len(case) - 1, None
    for side in both:
        side.raise_to = lambda i, value, narrow=side.raise_to: i == guest and narrow(i, value)
    try:
        while before != (before := (forward.r[guest], backward.r[guest])):
            forward.apply(filters & ~Filter.SEQUENCE_COMPOSITION)
            backward.apply(filters & ~Filter.SEQUENCE_COMPOSITION)
    except Infeasible:
        return None
    return [forward.r[guest]], [min(-backward.r[guest], NEVER)]


def fixpoint(case, filters):
    """The (release, deadline) lists at the fixpoint, or None if the rules refute the instance."""
    forward, backward = sides(case)
    if Filter.PRECEDENCE_GRAPH in filters and any(i == j for i, j in forward.added):
        return None
    before = None
    try:
        while before != (before := (*forward.r, *backward.r)):
            forward.apply(filters)
            backward.apply(filters)
    except Infeasible:
        return None
    return forward.r, [min(-r, NEVER) for r in backward.r]
