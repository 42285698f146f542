"""What the command prints for people. Times are in the file's own unit."""

from itertools import groupby
from operator import attrgetter

import numpy as np

from batchprop._engine.snapshot import problem_of
from batchprop._model.inputs import MAX_TIME
from batchprop._model.objective import decimals_of, term_decimals
from batchprop._model.problem import Labels
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.units import in_units
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, Status
from batchprop._present.explanation import explain
from batchprop._present.findings import (
    MAX_LISTED,
    PRESENCE,
    Conflict,
    as_given,
    as_narrowed,
    batches_of,
    direct_precedences,
    objective_in_words,
)
from batchprop._present.shop_explanation import explain_shop
from batchprop._present.text import counted, page, printable, table
from batchprop.resource import Resource
from batchprop.shop import Shop


def of_propagation(problem: Resource | Shop, status: Status, conflict: Conflict | None) -> str:
    shop, now = as_given(problem), as_narrowed(problem)
    if conflict is not None:
        return _of_conflict(problem, shop, conflict)
    labels, given, changed = shop.labels, shop.activities, 0
    rows = [["activity", "family", "window", "narrowed to", "latest start", "earliest end", "machines", ""]]
    for i, presence in enumerate(now.presence.tolist()):
        old, new = (f"{labels.time(side.release[i])} .. {labels.time(side.deadline[i])}" for side in (given, now))
        new = "-" if presence == ABSENT else new
        changed += new not in (old, "-")
        note = "" if presence == PRESENT else PRESENCE[presence]
        inner = [
            "-" if presence == ABSENT else labels.time(column[i]) for column in (now.latest_start, now.earliest_end)
        ]
        machines = ", ".join(problem.machines_of(i)) if isinstance(problem, Shop) else ""
        rows.append([labels.name(i), labels.family(given.family[i]), old, new, *inner, machines, note])
    summary = f"{_heading(problem, shop)}: {status.name.lower()}, {changed} of {len(shop)} windows narrowed."
    left = f"<{_family_column(problem)}<<"
    if isinstance(problem, Shop):
        return page([summary], table(f"{left}>><<", rows))
    inner_columns = ">>" if problem_of(problem).ends_float() else "  "
    return page([summary], table(f"{left}{inner_columns} <", rows), _precedences(problem))


def of_solution(
    problem: Resource | Shop, solution: Solution, weights: dict[str, int], conflict: Conflict | None
) -> str:
    shop = as_given(problem)
    if conflict is not None:
        return _of_conflict(problem, shop, conflict)
    labels, summary = shop.labels, f"{_heading(problem, shop)}: {solution.status.value}"
    if solution.bound is None:
        return page([f"{summary}. No schedule exists ({solution.nodes:,} nodes)."])
    name, bound = objective_in_words(weights, solution.bound, labels).split()
    bound = f"bound {bound}, {solution.nodes:,} nodes"
    if solution.objective is None or solution.starts is None:
        return page([f"{summary}. Stopped before any schedule was found ({name} {bound})."])
    left_out = ", ".join(map(labels.name, np.flatnonzero(solution.starts == NEVER).tolist()))
    proof = "" if solution.status is SolveStatus.OPTIMAL else ", not proved best"
    return page(
        [f"{summary}, {objective_in_words(weights, solution.objective, labels)}{proof} ({bound})."],
        _breakdown(solution.costs, weights, labels) if name == "objective" else [],
        _schedule(problem, shop, solution),
        [printable(f"Left out, as optional or absent: {left_out}")] if left_out else [],
    )


def _breakdown(costs: dict[str, int], weights: dict[str, int], labels: Labels) -> list[str]:
    rows, finest = [["term", "value", "weight", "cost"]], decimals_of(weights, labels)
    for term, weight in weights.items():
        own = term_decimals(term, labels)
        rows.append([term, *map(in_units, (costs[term], weight, weight * costs[term]), (own, finest - own, finest))])
    return table("<>>>", rows)


def _schedule(problem: Resource | Shop, shop: ShopProblem, solution: Solution) -> list[str]:
    """Machine by machine."""
    labels, rows = shop.labels, [["machine", "batch", "family", "setup", "start", "end", "load", "activities"]]
    for m, batches in groupby(sorted(batches_of(shop, solution), key=attrgetter("machine")), attrgetter("machine")):
        machine = shop.machines[m]
        for number, batch in enumerate(batches, 1):
            load = "1/1" if machine.unary else f"{labels.size(batch.load)}/{labels.size(machine.capacity)}"
            times = map(labels.time, (batch.setup, batch.start, batch.end))
            members = ", ".join(map(labels.name, batch.activities))
            rows.append([shop.machine_names[m], str(number), labels.family(batch.family), *times, load, members])
    if isinstance(problem, Resource):
        return table(" ><>>>><", rows)
    setup, load = (" >"[any(row[column] not in ("0", "1/1") for row in rows[1:])] for column in (3, 6))
    return table(f"<>{_family_column(problem)}{setup}>>{load}<", rows)


def _family_column(problem: Resource | Shop) -> str:
    """Its alignment, which leaves it out if there is only one."""
    names = problem.family_names if isinstance(problem, Resource) else {it.family for it in problem.activities}
    return "<" if len(names) > 1 else " "


def _heading(problem: Resource | Shop, shop: ShopProblem) -> str:
    if isinstance(problem, Shop):
        return f"{counted(len(shop), 'activity')} on {counted(len(shop.machines), 'machine')}"
    (machine,) = shop.machines
    kind = "unary machine" if machine.unary else f"machine of capacity {shop.labels.size(machine.capacity)}"
    breaks = f" with {counted(len(machine.breaks), 'break')}" if len(machine.breaks) else ""
    return f"{counted(len(shop), 'activity')} on a {kind}{breaks}"


def _precedences(resource: Resource) -> list[str]:
    successors, names = direct_precedences(resource), resource.names
    if successors is None:
        return [f"Precedences are listed for up to {MAX_LISTED} activities."]
    if not any(successors):
        return ["No precedences found."]
    pairs = [[names[i], "before", ", ".join(names[j] for j in later)] for i, later in enumerate(successors) if later]
    return ["Precedences, without those that others imply:", *(f"  {line}" for line in table("<<<", pairs))]


def _of_conflict(problem: Resource | Shop, shop: ShopProblem, conflict: Conflict) -> str:
    labels, given, count = shop.labels, shop.activities, len(conflict.activities)
    limits = {"max_duration": NEVER, "latest_start": NEVER, "earliest_end": -MAX_TIME}
    limits = {key: none for key, none in limits.items() if (getattr(given, key)[conflict.activities] != none).any()}
    rows = [["activity", "family", "size", "duration", "release", "deadline", *limits]]
    for i in conflict.activities:
        times = [labels.time(column[i]) for column in (given.duration, given.release, given.deadline)]
        times += [
            "none" if (time := getattr(given, key)[i]) == none else labels.time(time) for key, none in limits.items()
        ]
        if isinstance(problem, Shop):
            times[0] = ", ".join(f"{labels.time(time)} on {on}" for on, time in problem.activities[i].duration.items())
        rows.append([labels.name(i), labels.family(given.family[i]), labels.size(given.size[i]), *times])
    size = " " if all(machine.unary for machine in shop.machines) else ">"
    alignment = f"<{_family_column(problem)}{size}" + ">" * (3 + len(limits))
    if count == 1:
        lead = "This activity cannot run:"
    elif conflict.minimal:
        lead = f"These {count} cannot all run; the conflict needs each of them:"
    else:
        lead = f"These {count} cannot all run. No smaller conflict was found in the time, but there may be one:"
    if isinstance(problem, Shop):
        lines = explain_shop(shop, conflict.activities)
    else:
        lines = explain(problem_of(problem), conflict.activities)
    return page([f"{_heading(problem, shop)}: infeasible.", lead], table(alignment, rows), list(map(printable, lines)))
