"""A resource as constraints of CP-SAT, which has no hook for a propagator.

The model is exact. Each pair of activities is before, after or together, and a cumulative keeps the capacity. The
engine runs first, so a pair whose order is known needs no variable, and one that the windows keep apart needs nothing.
If the setups are not their own closure, a circuit through the activities adds the setups as given.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from batchprop._model.inputs import MAX_TIME
from batchprop._model.vocabulary import NEVER, InputError
from batchprop.hosts._guest import Guest
from batchprop.resource import Resource

__all__ = ["post"]


def post(model: Any, starts: Sequence[Any], resource: Resource, presences: Sequence[Any] | None = None) -> None:
    """Constrain `starts` to be a schedule of `resource`. `batchprop.hosts` describes the arguments.

    The model has variables of its own, so CP-SAT may list one schedule more than once.
    """
    guest = Guest(
        resource,
        starts,
        presences,
        host="CP-SAT",
        limit=MAX_TIME // (len(resource) + 2 if isinstance(resource, Resource) else 1),  # all domains sum in 64 bits
        is_integer=partial(_is_variable, model),
        is_boolean=partial(_is_literal, model),
    )
    size, capacity = guest.problem.activities.size.tolist(), guest.problem.machine.capacity
    if capacity > 1 and sum(size) > MAX_TIME:
        raise InputError(f"the sizes add up to {sum(size)}, but CP-SAT can take at most 2**61; use a coarser unit")
    domains = [list(start.proto.domain) for start in guest.starts]
    guest.cut_windows([domain[0] for domain in domains], [domain[-1] for domain in domains])
    if guest.resource.propagate():
        _Encoding(model, guest).post()
    else:
        model.add_bool_or([])


def _is_variable(model: Any, value: Any) -> bool:
    """CP-SAT knows a variable by its number, so it would take one of another model for one of its own."""
    variables = model.proto.variables
    return isinstance(value, cp_model.IntVar) and value.index < len(variables) and value.proto is variables[value.index]


def _is_literal(model: Any, value: Any) -> bool:
    if not isinstance(value, cp_model.IntVar) and isinstance(value, cp_model.LinearExpr) and hasattr(value, "negated"):
        value = value.negated()
    return _is_variable(model, value) and set(value.proto.domain) <= {0, 1}


class _Encoding:
    def __init__(self, model: Any, guest: Guest) -> None:
        self.model, self.guest, self.starts = model, guest, guest.starts
        resource = guest.resource
        self.machine = guest.problem.machine
        self.known = resource.precedence_matrix()  # first, since it may refuse the size
        self.release, self.deadline = resource.release.tolist(), resource.deadline.tolist()
        self.duration, self.family = resource.duration.tolist(), resource.family.tolist()
        self.possible = [i for i in range(len(resource)) if not resource.is_absent(i)]
        self.undecided = {i: guest.presences[i] for i in self.possible if not resource.is_present(i)}
        self.gaps, self.row = guest.least_gaps()
        self.relations = [
            (i, j, same_batch)
            for i, j, same_batch in guest.problem.relations.tolist()
            if not (resource.is_absent(i) or resource.is_absent(j) or (i == j and same_batch))
        ]
        # Starts cannot order activities of no duration, so their precedences need ranks.
        ranked = any(self.duration[i] == self.duration[j] == 0 for i, j, _ in self.relations)
        self.rank = {
            i: model.new_int_var(0, len(resource), "") for i in self.possible if ranked and not self.duration[i]
        }

    def post(self) -> None:
        for i, presence in self.guest.presences.items():
            if i not in self.undecided:
                self.model.add_bool_or([presence if self.guest.resource.is_present(i) else ~presence])
        self.post_windows_and_capacity()
        self.post_relations()
        self.post_pairs()
        if self.needs_circuit():
            self.post_circuit()

    def require(self, constraint: Any, *activities: int) -> None:
        """A constraint that holds if the activities are present."""
        constraint.only_enforce_if([self.undecided[i] for i in activities if i in self.undecided])

    def post_windows_and_capacity(self) -> None:
        model, intervals, sizes = self.model, [], []
        for i in self.possible:
            self.require(model.add(self.starts[i] >= self.release[i]), i)
            if self.deadline[i] != NEVER:
                self.require(model.add(self.starts[i] <= self.deadline[i] - self.duration[i]), i)
            if self.duration[i]:
                presence = self.undecided.get(i, True)
                intervals.append(
                    model.new_optional_fixed_size_interval_var(self.starts[i], self.duration[i], presence, "")
                )
                sizes.append(int(self.guest.problem.activities.size[i]))
        if self.machine.capacity == 1:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, sizes, min(self.machine.capacity, sum(sizes)))

    def post_relations(self) -> None:
        for i, j, same_batch in self.relations:
            if same_batch and self.guest.problem.can_share(i, j):
                self.require(self.model.add(self.starts[i] == self.starts[j]), i, j)
            elif same_batch:
                self.require(self.model.add_bool_or([]), i, j)
            elif i in self.rank and j in self.rank:
                self.require(self.model.add(self.rank[i] < self.rank[j]), i, j)

    def delay(self, i: int, j: int) -> int:
        return int(self.duration[i] + self.gaps[self.row[i], self.row[j]])

    def post_pairs(self) -> None:
        deadline, release = np.array(self.deadline, np.int64), np.array(self.release, np.int64)
        possible = np.array(self.possible, np.int64)
        for i in self.possible:
            others = possible[possible != i]
            clear_of_i = deadline[i] <= release[others] - self.gaps[self.row[i], self.row[others]]
            for j in others[self.known[i, others] & ~clear_of_i].tolist():
                self.require(self.model.add(self.starts[j] >= self.starts[i] + self.delay(i, j)), i, j)
            for j in others[(others > i) & ~self.known[i, others] & ~self.known[others, i]].tolist():
                self.post_open_pair(i, j)

    def post_open_pair(self, i: int, j: int) -> None:
        options = [
            self.starts[b] >= self.starts[a] + self.delay(a, b)
            for a, b in ((i, j), (j, i))
            if self.release[a] + self.delay(a, b) + self.duration[b] <= self.deadline[b]
        ]
        if self.guest.problem.can_share(i, j):
            options.append(self.starts[i] == self.starts[j])
        chosen = [self.model.new_bool_var("") for _ in options]
        for option, literal in zip(options, chosen, strict=True):
            self.model.add(option).only_enforce_if(literal)
        self.model.add_at_most_one(chosen)
        self.require(self.model.add_bool_or(chosen), i, j)

    def needs_circuit(self) -> bool:
        machine, families = self.machine, np.array(self.family, np.int64)[self.possible]
        _, example = np.unique(families, return_index=True)
        used, rows = families[example], self.row[self.possible][example]
        if machine.setup is not None and (machine.setups_among(used) != self.gaps[np.ix_(rows, rows)]).any():
            return True
        return machine.initial_setup is not None and any(
            self.release[i] < machine.initial_setup[self.family[i]] for i in self.possible
        )

    def post_circuit(self) -> None:
        """Node 0 is the idle machine. The activities of a batch follow each other by rising index."""
        model, arcs = self.model, []
        node = {i: number for number, i in enumerate(self.possible, 1)}
        present = [i for i in self.possible if i not in self.undecided]
        separated = self.known[:, present].astype(np.float32) @ self.known[present].astype(np.float32) > 0

        def arc(tail: int, head: int, *consequences: Any) -> None:
            arcs.append((tail, head, model.new_bool_var("")))
            for consequence in consequences:
                model.add(consequence).only_enforce_if(arcs[-1][2])

        if not present:
            arc(0, 0, *(presence == 0 for presence in self.undecided.values()))
        for i in self.possible:
            initial = self.machine.initial_setup
            arc(0, node[i], *([] if initial is None else [self.starts[i] >= int(initial[self.family[i]])]))
            arc(node[i], 0)
            if i in self.undecided:
                arcs.append((node[i], node[i], ~self.undecided[i]))
            for j in self.possible:
                if i == j or self.known[j, i] or separated[i, j]:
                    continue
                delay = self.duration[i] + self.machine.setup_between(self.family[i], self.family[j])
                in_order = [self.rank[i] < self.rank[j]] if i in self.rank and j in self.rank else []
                if self.release[i] + delay + self.duration[j] <= self.deadline[j]:
                    arc(node[i], node[j], self.starts[j] >= self.starts[i] + delay, *in_order)
                if i < j and self.guest.problem.can_share(i, j) and not self.known[i, j]:
                    arc(node[i], node[j], self.starts[i] == self.starts[j])
        model.add_circuit(arcs)
