"""Random searches on small machines and shops, in facts."""

import copy
from dataclasses import replace

from batchprop import NEVER, Fact
from tests.support.instances import draw
from tests.support.machines import draw_machine
from tests.support.shops import draw_relations, draw_shop
from tests.support.truths import BOUNDS, TooMany, Truths, choices_of, relations_of

KINDS = ("plain", "paper", "real", "shop")


def draw_case(rng, kind, count):
    if kind == "shop":
        case = draw_shop(rng, count)
        last = rng.choice([12, 16, 24])
        case.activities = [replace(it, deadline=min(it.deadline or last, last)) for it in case.activities]
        case.decisions = draw_relations(rng, case, rng.choice([0, 0, 0, 1]))
        return case
    slack = rng.choice([3, 5, 8])
    if kind == "real":
        case = draw_machine(rng, count, slack=slack, jitter=False)
    else:
        case = draw(rng, count, plain=kind == "plain", relations=rng.random() < 0.2, slack=slack + 2, jitter=False)
    if rng.random() < 0.3:
        case.optional = [rng.random() < 0.5 for _ in range(count)]
    return case


def case_with_truths(rng, kind):
    """One that has schedules, but not too many."""
    while True:
        case = draw_case(rng, kind, rng.randint(2, 4) if kind == "shop" else rng.randint(3, 5))
        try:
            if len((truths := Truths(case)).rows):
                return case, truths
        except TooMany:
            pass


def relations_given_by(case):
    if hasattr(case, "decisions"):
        given = [(call.removeprefix("add_"), pair) for call, pair, _ in case.decisions]
    else:
        given = [("precedence", it) for it in case.precedences] + [("same_batch", it) for it in case.same_batch]
    return {Fact(kind, *(sorted(pair) if kind == "same_batch" else pair)) for kind, pair in given}


def draw_fact(rng, problem):
    """Mostly one that is open."""
    for _ in range(5):
        share, i = rng.random(), rng.randrange(len(problem))
        if share < 0.55:
            side = rng.randrange(4)
            low, high = (int(getattr(problem, BOUNDS[it])[i]) for it in (side & 2, side | 1))
            high = low + 12 if high == NEVER else max(low, high)
            time = rng.randint(low, high) if rng.random() < 0.95 else rng.choice([low - 1, high + 1])
            fact = Fact(BOUNDS[side], i, time)
        else:
            fact = rng.choice((relations_of(problem) if share < 0.85 else []) or choices_of(problem))
        if not problem.holds(fact) and not (fact.kind == "absent" and problem.is_present(fact.activity)):
            break
    return fact


class Search:
    """`calls` has, for each call since the base, the fact that it told, if any, and a copy from after it."""

    def __init__(self, rng, problem, filters):
        self.rng, self.problem, self.filters = rng, problem, filters
        self.base, self.calls, self.levels = copy.copy(problem), [], []
        self.failures = []

    def note(self, fact):
        self.calls.append((fact, copy.copy(self.problem)))

    def tell(self, fact):
        self.problem.tell(fact)
        self.note(fact)

    def step(self):
        """Returns whether it stands at a failure."""
        rng, problem = self.rng, self.problem
        if self.failures or (self.levels and rng.random() < 0.15):
            problem.pop()
            del self.calls[self.levels.pop() :]
            self.failures = [it for it in self.failures if it < len(self.calls)]
            if self.levels and (self.failures or rng.random() < 0.3):
                return bool(self.failures)
        if not self.levels or rng.random() < 0.8:
            problem.push()
            self.levels.append(len(self.calls))
        if self.calls and (found := problem.derived()) and rng.random() < 0.3:
            self.tell(rng.choice(found))
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            self.tell(draw_fact(rng, problem))
        if rng.random() < 0.9:
            if not problem.propagate(self.filters()):
                self.failures.append(len(self.calls))
            self.note(None)
        return bool(self.failures)

    def told_until_it_held(self, fact):
        """None stands for the failure."""
        if fact is None:
            last = self.failures[0]
        elif self.base.holds(fact):
            return []
        else:
            last = next(number for number, (_, state) in enumerate(self.calls) if state.holds(fact))
        return [told for told, _ in self.calls[: last + 1] if told is not None]

    def gives(self, facts, fact):
        """Whether telling these to the base and propagating does."""
        twin = copy.copy(self.base)
        for it in facts:
            twin.tell(it)
        return not twin.propagate() or (fact is not None and twin.holds(fact))
