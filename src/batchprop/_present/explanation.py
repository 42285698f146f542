"""Says what the activities of a conflict have and what they need, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from batchprop._engine.native import PATH_FAMILIES, SetupTable
from batchprop._model.inputs import Integers
from batchprop._model.problem import Machine, Problem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT
from batchprop._present.text import listing


def explain(problem: Problem, conflict: list[int]) -> Iterator[str]:
    machine, given, name, time = problem.machine, problem.activities, problem.labels.name, problem.labels.time
    if (given.presence[conflict] == PRESENT | ABSENT).any():
        yield "It is required, and also marked absent."
        return
    families = np.unique(given.family[conflict])
    first, last = int(given.release[conflict].min()), int(given.deadline[conflict].max())
    if machine.initial_setup is not None and (ready := int(machine.initial_setup[families].min())) > first:
        first = ready
        yield f"The initial setup keeps the machine until {time(ready)}."
    processing, batches = _least_processing(problem, conflict)
    setups = _least_setups(machine, families)
    has, needs = ("It has", "It needs") if len(conflict) == 1 else ("They have", "They need at least")
    if last == NEVER:
        yield f"{has} the time from {time(first)} on."
    else:
        yield f"{has} the time from {time(first)} to {time(last)}, which is {time(max(last - first, 0))}."
    parts = f"{time(processing)} of processing"
    if not machine.unary:
        parts += f" in {batches} {'batch' if batches == 1 else 'batches'}"
    yield (
        f"{needs} {time(processing + setups)}: {parts} and {time(setups)} of setups." if setups else f"{needs} {parts}."
    )
    members = set(conflict)
    rules = [(i, j, same) for i, j, same in problem.relations.tolist() if i in members and j in members]
    if processing + setups <= last - first:
        limits = ["their own windows", *["the setups"] * bool(machine.longest_setup), *["these rules"] * bool(rules)]
        yield f"That would fit, but no order of them keeps to {listing(limits)}{':' if rules else '.'}"
        for i, j, same_batch in rules:
            yield f"  {name(i)} {'in one batch with' if same_batch else 'before'} {name(j)}"


def _least_processing(problem: Problem, activities: list[int]) -> tuple[int, int]:
    """The time and the number of batches."""
    machine, given = problem.machine, problem.activities
    if machine.processing is None:
        return int(given.duration[activities].sum()), len(activities)
    sizes: dict[int, list[int]] = {}
    for i in activities:
        sizes.setdefault(int(given.family[i]), []).append(int(given.size[i]))
    batches = {
        family: max(-(-sum(group) // machine.capacity), sum(2 * size > machine.capacity for size in group))
        for family, group in sizes.items()
    }
    return sum(int(machine.processing[family]) * count for family, count in batches.items()), sum(batches.values())


def _least_setups(machine: Machine, families: Integers) -> int:
    count = len(families)
    if machine.setup is None or count == 1:
        return 0
    matrix = machine.setups_among(families)
    if count <= PATH_FAMILIES:
        table = SetupTable(count, matrix)
        return min(table.path_cost(2**count - 1, last) for last in range(count))
    np.fill_diagonal(matrix, NEVER)
    cheapest_in = matrix.min(axis=0)
    return int(cheapest_in.sum() - cheapest_in.max())
