"""What the command prints for programs. Times are in the file's own unit."""

from functools import partial

from batchprop._engine.snapshot import narrowed, problem_of
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import Status
from batchprop._present.findings import PRESENCE, Conflict, batches_of, direct_precedences
from batchprop.formats import _json_text
from batchprop.resource import Resource


def of_propagation(resource: Resource, status: Status, conflict: Conflict | None) -> str:
    time = partial(_json_text.number, decimals=resource.decimals)
    now, names, ends_float = narrowed(resource), resource.names, problem_of(resource).ends_float()
    activities: list[dict[str, object]] = []
    for i, name in enumerate(names):
        activities.append({"name": name, "release": time(now.release[i]), "deadline": time(now.deadline[i])})
        if ends_float:
            activities[-1] |= {"latest_start": time(now.latest_start[i]), "earliest_end": time(now.earliest_end[i])}
        if now.optional[i]:
            activities[-1]["presence"] = PRESENCE[now.presence[i]]
    document: dict[str, object] = {"status": status.name.lower(), "activities": activities}
    if status and (successors := direct_precedences(resource)) is not None:
        document["precedences"] = [[names[i], names[j]] for i, later in enumerate(successors) for j in later]
    return _json_text.dumps(document | _of_conflict(names, conflict), ensure_ascii=True)


def of_solution(resource: Resource, solution: Solution, objective: str, conflict: Conflict | None) -> str:
    problem, names = problem_of(resource), resource.names
    time = partial(_json_text.number, decimals=resource.decimals)
    activities: list[dict[str, object]] = [{"name": name, "start": None, "end": None} for name in names]
    batches = []
    for batch in batches_of(problem, solution):
        span = {"start": time(batch.start), "end": time(batch.end)}
        for i in batch.activities:
            activities[i].update(span)
        batches.append(
            {
                "family": problem.labels.family(batch.family),
                **span,
                "load": _json_text.number(batch.load, problem.labels.size_decimals),
                "setup": time(batch.setup),
                "activities": [names[i] for i in batch.activities],
            }
        )
    document: dict[str, object] = {
        "status": solution.status.value,
        "objective": time(solution.objective),
        "minimised": objective,
        "bound": time(solution.bound),
        "nodes": solution.nodes,
        "activities": activities,
        "batches": batches,
    }
    return _json_text.dumps(document | _of_conflict(names, conflict), ensure_ascii=True)


def _of_conflict(names: tuple[str, ...], conflict: Conflict | None) -> dict[str, object]:
    if conflict is None:
        return {}
    return {"conflict": [names[i] for i in conflict.activities], "conflict_is_minimal": conflict.minimal}
