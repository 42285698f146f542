"""Says what the activities of a conflict have and what they need, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from batchprop._engine.native import PATH_FAMILIES, SetupTables
from batchprop._model.inputs import Integers, total
from batchprop._model.problem import Machine, Problem
from batchprop._model.sizes import least_batches
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT
from batchprop._present.text import counted, listing


def explain(problem: Problem, conflict: list[int]) -> Iterator[str]:
    machine, given, name, time = problem.machine, problem.activities, problem.labels.name, problem.labels.time
    length = problem.labels.length
    if (given.presence[conflict] == PRESENT | ABSENT).any():
        yield "It is required, and also marked absent."
        return
    if len(conflict) == 1 and (duration := given.duration[conflict[0]]) > (longest := given.max_duration[conflict[0]]):
        yield f"It takes {length(duration)}, more than its max_duration of {length(longest)}."
        return
    if len(conflict) == 1 and (lack := _lack_of_mates(problem, conflict[0])):
        yield lack
        return
    families, calendar = np.unique(given.family[conflict]), machine.calendar()
    first, last = int(given.release[conflict].min()), int(given.deadline[conflict].max())
    if len(conflict) == 1 and machine.break_rule != "pause" and given.latest_start[conflict[0]] != NEVER:
        last = min(last, int(given.latest_start[conflict[0]] + given.duration[conflict[0]]))
    if (
        machine.initial_setup is not None
        and (ready := calendar.end_of(0, int(machine.initial_setup[families].min()))) > first
    ):
        first = ready
        yield f"The initial setup keeps the machine until {time(ready)}."
    processing, batches = _least_processing(problem, conflict)
    setups = _least_setups(machine, families)
    has, needs = ("It has", "It needs") if len(conflict) == 1 else ("They have", "They need at least")
    working = max(calendar.working_time(last) - calendar.working_time(first), 0)
    if last == NEVER:
        yield f"{has} the time from {time(first)} on."
    else:
        outside = f", or {length(working)} without the breaks" if working < last - first else ""
        yield f"{has} the time from {time(first)} to {time(last)}, which is {length(max(last - first, 0))}{outside}."
    shift = calendar.longest_shift(first, last)
    if len(conflict) == 1 and machine.break_rule != "pause" and shift < last - first:
        lead = machine.setup_before(families[0], None) if machine.break_rule == "avoid_with_setup" else 0
        if shift < processing + lead:
            both = f"{length(processing)} after a setup of {length(lead)}" if lead else length(processing)
            yield f"It needs {both} in one piece, but the longest time there without a break is {length(shift)}."
            return
    parts = f"{length(processing)} of processing"
    if not machine.unary:
        parts += f" in {counted(batches, 'batch')}"
    yield (
        f"{needs} {length(processing + setups)}: {parts} and {length(setups)} of setups."
        if setups
        else f"{needs} {parts}."
    )
    members = set(conflict)
    rules = [(i, j, same) for i, j, same in problem.relations.tolist() if i in members and j in members]
    if processing + setups <= last - first and processing + setups * (machine.break_rule != "avoid") <= working:
        causes = {
            "their own windows": True,
            "their max_duration": (given.max_duration[conflict] != NEVER).any(),
            "the setups": machine.longest_setup,
            "the breaks": len(machine.breaks),
            "the forbidden changes": machine.rules.forbidden is not None,
            "the least loads": machine.rules.min_load is not None,
            "the limits on runs": machine.rules.max_run is not None,
            "these rules": rules,
        }
        limits = [cause for cause, applies in causes.items() if applies]
        yield f"That would fit, but no order of them keeps to {listing(limits)}{':' if rules else '.'}"
        for i, j, same_batch in rules:
            yield f"  {name(i)} {'in one batch with' if same_batch else 'before'} {name(j)}"


def _lack_of_mates(problem: Problem, i: int) -> str | None:
    given, size = problem.activities, problem.labels.size
    least, longest = (
        problem.machine.rules.least_load(int(given.family[i])),
        np.maximum(given.duration, given.duration[i]),
    )
    meets = np.maximum(given.release, given.release[i]) + longest <= np.minimum(given.deadline, given.deadline[i])
    fits = (given.family == given.family[i]) & (given.size <= problem.machine.capacity - given.size[i])
    mates = np.flatnonzero(meets & fits & (given.presence != ABSENT))
    if (load := int(given.size[i]) + total(given.size[mates[mates != i]])) >= least:
        return None
    return (
        f"With all that could share its batch in time it has a load of {size(load)}, but the min_load is {size(least)}."
    )


def _least_processing(problem: Problem, activities: list[int]) -> tuple[int, int]:
    """The time and the number of batches."""
    machine, given = problem.machine, problem.activities
    if machine.capacity == 1:
        return int(given.duration[activities].sum()), len(activities)
    chosen = np.array(activities)[np.lexsort((-given.duration[activities], given.family[activities]))]
    time = batches = 0
    for family in np.split(chosen, np.flatnonzero(np.diff(given.family[chosen])) + 1):
        opens = np.diff(least_batches(given.size[family], machine.capacity), prepend=0)
        time, batches = time + int(opens @ given.duration[family]), batches + int(opens.sum())
    return time, batches


def _least_setups(machine: Machine, families: Integers) -> int:
    count = len(families)
    if machine.setup is None or count == 1:
        return 0
    matrix = machine.setups_among(families)
    if count <= PATH_FAMILIES:
        table = SetupTables(matrix)
        return min(table.path_cost(2**count - 1, last) for last in range(count))
    np.fill_diagonal(matrix, NEVER)
    cheapest_in = matrix.min(axis=0)
    return int(cheapest_in.sum() - cheapest_in.max())
