"""What the command prints for people. Times are in the file's own unit."""

import numpy as np

from batchprop._engine.snapshot import narrowed, problem_of
from batchprop._model.inputs import MAX_TIME
from batchprop._model.problem import Problem
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, Status
from batchprop._present.explanation import explain
from batchprop._present.findings import MAX_LISTED, PRESENCE, Conflict, batches_of, direct_precedences
from batchprop._present.text import counted, page, printable, table
from batchprop.resource import Resource


def of_propagation(resource: Resource, status: Status, conflict: Conflict | None) -> str:
    problem, now = problem_of(resource), narrowed(resource)
    if conflict is not None:
        return _of_conflict(problem, conflict)
    labels, given = problem.labels, problem.activities
    rows, changed = [["activity", "family", "window", "narrowed to", "latest start", "earliest end", ""]], 0
    for i, presence in enumerate(now.presence.tolist()):
        old, new = (f"{labels.time(side.release[i])} .. {labels.time(side.deadline[i])}" for side in (given, now))
        new = "-" if presence == ABSENT else new
        changed += new not in (old, "-")
        note = "" if presence == PRESENT else PRESENCE[presence]
        inner = [
            "-" if presence == ABSENT else labels.time(column[i]) for column in (now.latest_start, now.earliest_end)
        ]
        rows.append([labels.name(i), labels.family(given.family[i]), old, new, *inner, note])
    summary = f"{_machine(problem)}: {status.name.lower()}, {changed} of {len(problem)} windows narrowed."
    alignment = ("<<<<" if problem.machine.families > 1 else "< <<") + (">><" if problem.ends_float() else "  <")
    return page([summary], table(alignment, rows), _precedences(resource))


def of_solution(resource: Resource, solution: Solution, objective: str, conflict: Conflict | None) -> str:
    problem, names = problem_of(resource), resource.names
    if conflict is not None:
        return _of_conflict(problem, conflict)
    labels, time = problem.labels, problem.labels.time
    summary = f"{_machine(problem)}: {solution.status.value}"
    if solution.bound is None:
        return page([f"{summary}. No schedule exists ({solution.nodes:,} nodes)."])
    bound = f"bound {time(solution.bound)}, {solution.nodes:,} nodes"
    if solution.objective is None:
        return page([f"{summary}. Stopped before any schedule was found ({objective} {bound})."])
    rows = [["batch", "family", "setup", "start", "end", "load", "activities"]]
    for number, batch in enumerate(batches_of(problem, solution), 1):
        load = f"{labels.size(batch.load)}/{labels.size(resource.capacity)}"
        times = map(time, (batch.setup, batch.start, batch.end))
        members = ", ".join(names[i] for i in batch.activities)
        rows.append([str(number), labels.family(batch.family), *times, load, members])
    assert solution.starts is not None
    left_out = ", ".join(names[i] for i in np.flatnonzero(solution.starts == NEVER))
    proof = "" if solution.status is SolveStatus.OPTIMAL else ", not proved best"
    return page(
        [f"{summary}, {objective} {time(solution.objective)}{proof} ({bound})."],
        table("><>>>><", rows),
        [printable(f"Left out, as optional or absent: {left_out}")] if left_out else [],
    )


def _machine(problem: Problem) -> str:
    machine = problem.machine
    kind = "unary machine" if machine.unary else f"machine of capacity {problem.labels.size(machine.capacity)}"
    breaks = f" with {counted(len(machine.breaks), 'break')}" if len(machine.breaks) else ""
    return f"{counted(len(problem), 'activity')} on a {kind}{breaks}"


def _precedences(resource: Resource) -> list[str]:
    successors, names = direct_precedences(resource), resource.names
    if successors is None:
        return [f"Precedences are listed for up to {MAX_LISTED} activities."]
    if not any(successors):
        return ["No precedences found."]
    pairs = [[names[i], "before", ", ".join(names[j] for j in later)] for i, later in enumerate(successors) if later]
    return ["Precedences, without those that others imply:", *(f"  {line}" for line in table("<<<", pairs))]


def _of_conflict(problem: Problem, conflict: Conflict) -> str:
    machine, labels, given, count = problem.machine, problem.labels, problem.activities, len(conflict.activities)
    limits = {"max_duration": NEVER, "latest_start": NEVER, "earliest_end": -MAX_TIME}
    limits = {key: none for key, none in limits.items() if (getattr(given, key)[conflict.activities] != none).any()}
    rows = [["activity", "family", "size", "duration", "release", "deadline", *limits]]
    for i in conflict.activities:
        times = [labels.time(column[i]) for column in (given.duration, given.release, given.deadline)]
        times += [
            "none" if (time := getattr(given, key)[i]) == none else labels.time(time) for key, none in limits.items()
        ]
        rows.append([labels.name(i), labels.family(given.family[i]), labels.size(given.size[i]), *times])
    alignment = "<" + ("<" if machine.families > 1 else " ") + (" " if machine.unary else ">") + ">" * (3 + len(limits))
    if count == 1:
        lead = "This activity cannot run:"
    elif conflict.minimal:
        lead = f"These {count} cannot all run; the conflict needs each of them:"
    else:
        lead = f"These {count} cannot all run. No smaller conflict was found in the time, but there may be one:"
    explanation = [printable(line) for line in explain(problem, conflict.activities)]
    return page([f"{_machine(problem)}: infeasible.", lead], table(alignment, rows), explanation)
