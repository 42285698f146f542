"""What a reader of shops hands on, and the same for a resource."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from batchprop._engine.snapshot import problem_of
from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.labels import Labels
from batchprop._model.objective import Objective
from batchprop._model.records import Activity, Link, Machine, Tool
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, InputError
from batchprop.resource import Resource
from batchprop.shop import Shop


@dataclass
class Records:
    machines: list[Machine]
    activities: Sequence[Activity]
    links: Sequence[Link]
    objective: Objective | None
    labels: Labels = field(default_factory=Labels)  # for the decimals
    relations: list[list[int]] = field(default_factory=list)  # the records have no field for these three
    bounds: dict[int, dict[str, int]] = field(default_factory=dict)
    absent: list[int] = field(default_factory=list)
    tools: list[Tool] = field(default_factory=list)

    def build(self, file: str) -> Shop:
        shop, scales, context = Shop.__new__(Shop), self.labels.scales(), self.labels.context
        try:
            shop._fill(
                self.machines, self.activities, self.links, self.tools, self.objective, scales, context, self.relations
            )
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        for i, bounds in self.bounds.items():
            shop.tighten(i, **bounds)
        for i in self.absent:
            shop.set_absent(i)
        return shop


def records_of(resource: Resource, objective: Objective | None) -> Records:
    def row(values: Integers | None) -> dict[str, int] | None:
        return None if values is None else dict(zip(families, values.tolist(), strict=True))

    def table(term: str) -> dict[str, dict[str, int]] | None:
        matrix = machine.tables_of(term)[1]
        return None if matrix is None else {f: row(values) or {} for f, values in zip(families, matrix, strict=True)}

    problem, names, families = problem_of(resource), resource.names, resource.family_names
    machine, given, shop = problem.machine, problem.activities, ShopProblem.of(problem)
    (name,) = shop.machine_names
    record = Machine(name, None if machine.unary else machine.capacity, table("setup_time"), row(machine.initial_setup))
    record = replace(record, breaks=resource.breaks, break_rule=machine.break_rule, setup_cost=table("setup_cost"))
    fields = (given.size, given.release, given.deadline, given.max_duration, given.due, given.weight)
    activities = map(
        Activity,
        names,
        ({name: time} for time in given.duration.tolist()),
        (families[family] for family in given.family.tolist()),
        *([None if value == NEVER else value for value in column.tolist()] for column in fields),
        (given.presence & PRESENT == 0).tolist(),
    )
    rules = machine.rules.by_names(families)
    if machine.rules and machine.initial_setup_cost is None:  # so that the rules may name families that are not in use
        record = replace(record, setup_cost=record.setup_cost or {family: {} for family in families})
    bounded = np.flatnonzero((given.latest_start != NEVER) | (given.earliest_end != -MAX_TIME)).tolist()
    return Records(
        [replace(record, initial_setup_cost=row(machine.initial_setup_cost), **rules)],
        list(activities),
        [Link(names[before], names[after]) for before, after in shop.links[:, :2].tolist()],
        objective,
        problem.labels,
        shop.relations.tolist(),
        {i: {"latest_start": given.latest_start[i], "earliest_end": given.earliest_end[i]} for i in bounded},
        np.flatnonzero(given.presence & ABSENT).tolist(),
    )
