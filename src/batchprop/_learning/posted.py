"""One problem in a host that learns: the checks of `post`, and the verdict on the host's models."""

import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from batchprop._engine import native
from batchprop._learning.encoding import Encoding
from batchprop._learning.judging import first_schedule, goal_of, judge
from batchprop._learning.native import Learner
from batchprop._model import inputs
from batchprop._model.facts import RELATIONS, Fact
from batchprop._model.inputs import MAX_TIME
from batchprop._model.problem import BOUNDS
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import NEVER, Filter, InputError
from batchprop.resource import Resource
from batchprop.shop import Shop


class Posted:
    """What `post` returns."""

    def __init__(self) -> None:
        self._find: Callable[[], Solution] | None = None

    def solution(self) -> Solution:
        """A schedule that agrees with the host's last model. Its objective is the makespan."""
        if self._find is None:
            raise InputError("the host has found no model since this problem was posted")
        return self._find()


class Theory:
    """It has a private copy of the problem, as that stands at the time."""

    def __init__(self, problem: Resource | Shop, filters: Filter) -> None:
        if not isinstance(problem, Resource | Shop):
            raise InputError(f"problem is {inputs.show(problem)}, not a Resource or a Shop")
        self.filters = inputs.filters(filters) | Filter.ALL
        kind: Any = Shop if isinstance(problem, Shop) else Resource
        self.root: Resource | Shop = kind.__new__(kind)
        native.clone(self.root, problem, False)
        if isinstance(problem, Shop):
            self.root._made_with = problem._made_with
        self.goal = goal_of(self.root)
        self.is_feasible = bool(self.root.propagate(self.filters))
        self.meanings: list[tuple[Fact, int]] = []
        self.no_later: list[tuple[int, int, int]] = []
        self.posted = Posted()

    def check_facts(self, literals: Any) -> None:
        if not isinstance(literals, Mapping):
            raise InputError(f"literals is {inputs.show(literals)}, not a mapping from facts to literals")
        for fact in literals:
            self.root.holds(fact)
            if fact.kind in BOUNDS and MAX_TIME <= abs(fact.value) < NEVER:
                raise InputError(f"{fact}: the time of a literal must lie between -2**61 and 2**61")
        if relation := next((fact for fact in literals if fact.kind in RELATIONS), None):
            copy.copy(self.root).add_precedence(relation.activity, relation.value)  # refused if there are too many

    def encode(self, given: Iterable[tuple[Fact, int]], new_literal: Callable[[], int]) -> list[list[int]]:
        """The clauses that the host needs. Called again, it keeps the literals that it has made."""
        if not self.is_feasible:
            return [[]]
        encoding = Encoding(self.root, [*self.meanings, *given], new_literal)
        self.meanings, self.no_later = encoding.meanings(), encoding.no_later
        return encoding.clauses

    def learner(self) -> Learner:
        return Learner(copy.copy(self.root), self.meanings, self.no_later, self.filters.value)

    def judge(self, is_true: Callable[[int], bool]) -> Callable[[], Solution] | list[int]:
        """For a total assignment: a function that gives its schedule, or a clause against it."""
        true = {fact: literal for fact, literal in self.meanings if is_true(literal)}
        verdict = judge(self.root, list(true), self.filters)
        if (witness := verdict.witness) is not None:
            return lambda: self.stated(witness)
        return sorted({-true[fact if fact in true else _stronger(fact, true)] for fact in verdict.culprits})

    def stated(self, witness: Resource | Shop | Solution) -> Solution:
        """Without the claim to be the best."""
        found = witness if isinstance(witness, Solution) else first_schedule(witness, self.filters)[0]
        costs = {"makespan": found.costs["makespan"]}
        solution = replace(found, status=SolveStatus.FEASIBLE, bound=self.goal.value(self.goal.least()), costs=costs)
        vars(solution)["_legend"] = found._legend
        return solution


def _stronger(bound: Fact, facts: Iterable[Fact]) -> Fact:
    """The weakest of the facts that implies it."""
    sign = 1 if bound.kind in BOUNDS[::2] else -1
    own = (it for it in facts if (it.kind, it.activity) == (bound.kind, bound.activity))
    return min((it for it in own if sign * it.value >= sign * bound.value), key=lambda it: sign * it.value)
