"""What one `solve` is about: the activities that may run, their due dates, and the weights of the terms.

The searches see only that part of the problem, with the weights in lowest terms and without what no choice can change.
"""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from batchprop._check.costs import OF_BATCHES, of_ends
from batchprop._model.inputs import MAX_TIME, Integers, total
from batchprop._model.objective import GREATEST, WITH_DUE_DATES, Objective, checked_weights
from batchprop._model.problem import Problem
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import NEVER, PRESENT, UNDECIDED, InputError
from batchprop._search.bundles import any_in_bundle, with_bundles_decided

MAX_COST = 2**61


class Goal:
    def __init__(self, problem: Problem | ShopProblem, objective: Objective) -> None:
        self.terms = checked_weights(objective)
        self.is_shop = isinstance(problem, ShopProblem)
        problem = with_bundles_decided(problem) if isinstance(problem, ShopProblem) else problem
        wanted = (problem.activities.presence == PRESENT) | (
            (problem.activities.presence == UNDECIDED) & ("left_out" in self.terms)
        )
        problem, given_problem = _with_due_dates(problem, self.terms, wanted), problem
        self.keeps_deadlines = problem is given_problem
        self.whole = whole = problem if isinstance(problem, ShopProblem) else ShopProblem.of(problem)
        given, modes = whole.activities, whole.modes
        usable = modes.allowed & (modes.duration <= given.max_duration[modes.activity])
        wanted &= ~any_in_bundle(whole, np.bincount(modes.activity[usable], minlength=len(whole)) == 0)
        self.contradictory = bool(((given.presence & PRESENT > 0) & ~wanted).any())
        self.running = np.flatnonzero(wanted)
        self.shop = replace(whole, modes=replace(modes, allowed=usable)).only(self.running)

        self.scale = math.gcd(*self.terms.values()) or 1
        self.weights = {term: weight // self.scale for term, weight in self.terms.items() if weight}
        self.offset = self.terms.get("left_out", 0) * total(given.weight[given.optional & ~wanted])
        self.sole_term = self._sole_term()
        self.machine = None if self.sole_term is None else _as_machine(problem, self)
        if self.machine is None or len(self.terms) > 1:
            self._check_range()

    def on(self, shop: ShopProblem, weights: dict[str, int] | None = None) -> Self:
        """The same for a part or a variant of its shop."""
        goal = copy(self)
        goal.shop, goal.machine, goal.weights = shop, None, weights or self.weights
        goal.sole_term = goal._sole_term()
        return goal

    def value(self, objective: int) -> int:
        """From the searches' terms to the caller's."""
        return self.scale * objective + self.offset

    def _sole_term(self) -> str | None:
        """The makespan or the lateness, where that is all there is to it."""
        given = self.shop.activities
        if len(self.weights) != 1 or not self.weights.keys() <= GREATEST or (given.presence != PRESENT).any():
            return None
        return "makespan" if "makespan" in self.weights else "lateness" if (given.due != NEVER).any() else None

    def _check_range(self) -> None:
        if len(self.shop) and (horizon := self.shop.horizon()) > MAX_TIME:
            raise InputError(f"a schedule may end as late as {horizon}; for this search the limit is 2**61")
        for weights in (self.weights, *({term: 1} for term in self.terms)):
            if (most := self.most(weights)) > MAX_COST and not (len(weights) == 1 and weights.keys() <= GREATEST):
                raise InputError(
                    f"the objective may add up to {most}, which could overflow; the limit is 2**61, "
                    "so use smaller weights or a coarser unit"
                )

    def most(self, weights: dict[str, int]) -> int:
        """No schedule without needless idle time has an objective further from 0."""
        shop, given = self.shop, self.shop.activities
        time = max(abs(shop.horizon()), int(np.abs(given.release).max()), 1) if len(shop) else 1
        due, late, early = given.due[given.due != NEVER], 1, 1
        if len(due):
            late, early = max(shop.horizon() - int(due.min()), 1), int(due.max()) - int(given.release.min())
        weight, most = max(total(self.whole.activities.weight), 1), 0
        for term, factor in weights.items():
            if term == "setup_cost":
                tables = (table for machine in shop.machines for table in machine.tables_of(term) if table is not None)
                most += factor * max(1, len(shop) * max((int(table.max(initial=0)) for table in tables), default=0))
            elif term in OF_BATCHES:
                most += factor * max(1, shop.work() * (len(shop.machines) if term == "setup_time" else 1))
            else:
                sizes = {
                    "makespan": time,
                    "lateness": max(late, early),
                    "tardiness": late * weight,
                    "completion": time * weight,
                }
                most += factor * sizes.get(term, weight)
        return most

    def least(self) -> int:
        """A bound that takes no search: every activity or machine ends as early as it could alone."""
        given, least = self.shop.activities, 0
        ends, present = given.release + given.duration, given.presence == PRESENT
        for term, factor in self.weights.items():
            counted = present | ((ends < 0) & (term == "completion"))
            if term in GREATEST and not (present & ((given.due != NEVER) | (term == "makespan"))).any():
                due = given.due if term == "lateness" else np.zeros_like(ends)
                least += factor * int((ends[due != NEVER] - due[due != NEVER]).min(initial=0))
            elif term == "busy_time":
                least += factor * total(self._shares_of_batches()[present])
            elif term not in OF_BATCHES and term != "left_out":
                value = of_ends(given, term, np.where(counted, ends, NEVER))
                least += factor * (max([value, *self._ends_of_work()]) if term == "makespan" else value)
        return least

    def _shares_of_batches(self) -> Integers:
        """For each activity, the least machine time that is its own if its batch is full."""
        modes, machines = self.shop.modes, self.shop.machines
        capacity = np.array([machine.capacity for machine in machines], np.int64)[modes.machine]
        shares = np.full(len(self.shop), NEVER)
        np.minimum.at(
            shares, modes.activity, modes.duration // -(-capacity // self.shop.activities.size[modes.activity])
        )
        return shares

    def _ends_of_work(self) -> Iterator[int]:
        """For each machine, when it could be through with what has no other choice."""
        given, modes = self.shop.activities, self.shop.modes
        bound = (given.presence == PRESENT) & (np.diff(self.shop.first_mode) == 1)
        for machine, own in zip(self.shop.machines, self.shop.modes_on, strict=True):
            if len(own := own[bound[modes.activity[own]]]):
                work = total(modes.duration[own]) if machine.capacity == 1 else 0
                yield int(given.release[modes.activity[own]].min()) + work


def _with_due_dates(problem: Problem | ShopProblem, terms: dict[str, int], wanted: np.ndarray) -> Problem | ShopProblem:
    given = problem.activities
    if not (needing := [term for term in terms if term in WITH_DUE_DATES]) or (given.due != NEVER).any():
        return problem
    if wanted.any() and (given.deadline[wanted] == NEVER).all():
        raise InputError(f"the objective '{needing[0]}' needs at least one activity with a deadline or a due date")
    return problem.with_columns(due=given.deadline, deadline=np.full(len(problem), NEVER))


def _as_machine(problem: Problem | ShopProblem, goal: Goal) -> Problem | None:
    """The problem for the search that knows only one machine, if it can be stated so."""
    if isinstance(problem, Problem):
        return problem.only(goal.running)
    shop, links = goal.shop, goal.shop.links
    if shop.tools or len(shop.machines) != 1:
        return None
    if (links[:, 2:] != (0, NEVER)).any() or not shop.modes.duration[links[:, 0]].all():
        return None
    return replace(shop.on(0), relations=np.concatenate([shop.relations, links[:, :3]]))
