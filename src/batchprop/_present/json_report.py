"""What the command prints for programs. Times are in the file's own unit, or are its dates."""

from collections.abc import Sequence
from functools import partial

from batchprop._engine.snapshot import problem_of
from batchprop._model.batches import batches_of
from batchprop._model.labels import Labels
from batchprop._model.objective import scale_of, term_scale
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import NEVER, Status
from batchprop._present.findings import (
    PRESENCE,
    Conflict,
    Outcome,
    as_given,
    as_narrowed,
    direct_precedences,
)
from batchprop.formats._json import text as json_text
from batchprop.formats._json.shop_writer import objective_entry
from batchprop.resource import Resource
from batchprop.shop import Shop


def dumps(document: dict[str, object], notes: Sequence[str], warnings: Sequence[str]) -> str:
    """The notes end with the warnings."""
    remarks = {"notes": [*notes, *warnings], "warnings": list(warnings)}
    return json_text.dumps(document | {key: it for key, it in remarks.items() if it}, ensure_ascii=True)


def _time(labels: Labels, ticks: int) -> object:
    moment = None if ticks == NEVER else labels.moment(ticks)
    return json_text.ratio(ticks, labels.ticks_per_unit) if moment is None else moment


def _unit(labels: Labels) -> dict[str, object]:
    return {key: value for key in ("unit", "origin", "zone") if (value := getattr(labels.context, key)) is not None}


def of_propagation(problem: Resource | Shop, status: Status, conflict: Conflict | None) -> dict[str, object]:
    labels = as_given(problem).labels
    time = partial(_time, labels)
    now, names = as_narrowed(problem), problem.names
    all_bounds = isinstance(problem, Shop) or problem_of(problem).ends_float()
    activities: list[dict[str, object]] = []
    for i, name in enumerate(names):
        activities.append({"name": name, "release": time(now.release[i]), "deadline": time(now.deadline[i])})
        if all_bounds:
            activities[-1] |= {"latest_start": time(now.latest_start[i]), "earliest_end": time(now.earliest_end[i])}
        if isinstance(problem, Shop):
            activities[-1]["machines"] = problem.machines_of(i)
        if now.optional[i]:
            activities[-1]["presence"] = PRESENCE[now.presence[i]]
    document: dict[str, object] = {"status": status.name.lower(), "activities": activities}
    if status and isinstance(problem, Resource) and (successors := direct_precedences(problem)) is not None:
        document["precedences"] = [[names[i], names[j]] for i, later in enumerate(successors) for j in later]
    return document | _of_conflict(names, conflict) | _unit(labels)


def of_solution(
    problem: Resource | Shop, solution: Solution, weights: dict[str, int], outcome: Outcome
) -> dict[str, object]:
    shop, names, number, ratio = as_given(problem), problem.names, json_text.number, json_text.ratio
    labels, time, due = shop.labels, partial(_time, shop.labels), shop.activities.due.tolist()
    nowhere = {"machine": None} if isinstance(problem, Shop) else {}
    activities: list[dict[str, object]] = [{"name": name, **nowhere, "start": None, "end": None} for name in names]
    batches = []
    for batch in batches_of(shop, solution):
        place = dict.fromkeys(nowhere, shop.machine_names[batch.machine])
        span = {"start": time(batch.start), "end": time(batch.end)}
        for i in batch.activities:
            activities[i].update(**place, **span)
            if due[i] != NEVER:
                activities[i].update(due=time(due[i]), lateness=ratio(batch.end - due[i], labels.ticks_per_unit))
        batches.append(
            {
                **place,
                "family": labels.family(batch.family) or None,
                **span,
                "load": number(batch.load, 0 if shop.machines[batch.machine].unary else labels.size_decimals),
                "setup": ratio(batch.setup, labels.ticks_per_unit),
                "activities": [names[i] for i in batch.activities],
            }
        )
    document: dict[str, object] = {
        "status": solution.status.value,
        "objective": ratio(solution.objective, scale_of(weights, labels)),
        "minimised": next(iter(weights)) if list(weights.values()) == [1] else objective_entry(weights, labels),
        "costs": {term: ratio(value, term_scale(term, labels)) for term, value in solution.costs.items()},
        "bound": ratio(solution.bound, scale_of(weights, labels)),
        "nodes": solution.nodes,
        "activities": activities,
        "batches": batches,
        **({"broken": outcome.broken} if outcome.broken else {}),
        **({"moved": outcome.moves._asdict()} if outcome.moves else {}),
    }
    return document | _of_conflict(names, outcome.conflict) | _unit(labels)


def _of_conflict(names: tuple[str, ...], conflict: Conflict | None) -> dict[str, object]:
    if conflict is None:
        return {}
    return {"conflict": [names[i] for i in conflict.activities], "conflict_is_minimal": conflict.minimal}
