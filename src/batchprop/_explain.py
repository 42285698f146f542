"""Says what the activities of a conflict have and what they need, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from batchprop import _snapshot
from batchprop._engine.structures.setup_table import PATH_FAMILIES, SetupTable
from batchprop._model import Model
from batchprop._snapshot import ABSENT, PRESENT
from batchprop._vocabulary import NEVER
from batchprop.resource import Resource


def explain(resource: Resource, conflict: list[int]) -> Iterator[str]:
    model, records, time = resource._model, _snapshot.records(resource), resource._model.time_text
    if (records.given_presence[conflict] == PRESENT | ABSENT).any():
        yield "It is required, and also marked absent."
        return
    families = np.unique(model.family[conflict])
    first, last = int(records.given_release[conflict].min()), int(records.given_deadline[conflict].max())
    if model.initial_setup is not None and (ready := int(model.initial_setup[families].min())) > first:
        first = ready
        yield f"The initial setup keeps the machine until {time(ready)}."
    processing, batches = _least_processing(model, conflict)
    setups = _least_setups(model, families)
    has, needs = ("It has", "It needs") if len(conflict) == 1 else ("They have", "They need at least")
    if last == NEVER:
        yield f"{has} the time from {time(first)} on."
    else:
        yield f"{has} the time from {time(first)} to {time(last)}, which is {time(max(last - first, 0))}."
    parts = f"{time(processing)} of processing"
    if model.processing is not None:
        parts += f" in {batches} {'batch' if batches == 1 else 'batches'}"
    yield (
        f"{needs} {time(processing + setups)}: {parts} and {time(setups)} of setups." if setups else f"{needs} {parts}."
    )
    members = set(conflict)
    rules = [(i, j, same) for i, j, same in _snapshot.relations(resource) if i in members and j in members]
    if processing + setups <= last - first:
        limits = "their own windows" + (", the setups" if model.setup else "") + (" and these rules" if rules else "")
        yield f"That would fit, but no order of them keeps to {limits}{':' if rules else '.'}"
        for i, j, same_batch in rules:
            yield f"  {model.name(i)} {'in one batch with' if same_batch else 'before'} {model.name(j)}"


def _least_processing(model: Model, activities: list[int]) -> tuple[int, int]:
    """The time and the number of batches."""
    if model.processing is None:
        return int(model.duration[activities].sum()), len(activities)
    sizes: dict[int, list[int]] = {}
    for i in activities:
        sizes.setdefault(int(model.family[i]), []).append(int(model.size[i]))
    batches = {
        family: max(-(-sum(group) // model.capacity), sum(2 * size > model.capacity for size in group))
        for family, group in sizes.items()
    }
    return sum(int(model.processing[family]) * count for family, count in batches.items()), sum(batches.values())


def _least_setups(model: Model, families: np.ndarray) -> int:
    count = len(families)
    if model.setup is None or count == 1:
        return 0
    matrix = model.setup.matrix[np.ix_(families, families)]
    if count <= PATH_FAMILIES:
        table = SetupTable(count, matrix)
        return min(table.path_cost(2**count - 1, last) for last in range(count))
    np.fill_diagonal(matrix, NEVER)
    cheapest_in = matrix.min(axis=0)
    return int(cheapest_in.sum() - cheapest_in.max())
