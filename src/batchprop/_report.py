"""What the command prints: tables for people, and JSON for programs. Times are in the file's own unit."""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from batchprop import _json_text, _snapshot
from batchprop._explain import explain
from batchprop._snapshot import ABSENT, PRESENT, UNDECIDED
from batchprop._vocabulary import NEVER, Status
from batchprop.resource import Resource
from batchprop.solver import Solution, SolveStatus

MAX_LISTED = 2000  # activities, for listing their precedences
_PRESENCE = {UNDECIDED: "optional", PRESENT: "present", ABSENT: "absent"}


class Batch(NamedTuple):
    activities: list[int]
    family: int
    start: int
    end: int
    load: int
    setup: int  # before it


def batches_of(resource: Resource, solution: Solution) -> Iterator[Batch]:
    model, previous = resource._model, None
    for activities in solution.batches:
        assert solution.starts is not None
        family, start = int(model.family[activities[0]]), int(solution.starts[activities[0]])
        if previous is not None:
            setup = model.setup_between(previous, family)
        else:
            setup = 0 if model.initial_setup is None else int(model.initial_setup[family])
        end, load = start + int(model.duration[activities[0]]), int(model.size[activities].sum())
        yield Batch(activities, family, start, end, load, setup)
        previous = family


def printable(text: str) -> str:
    """Text with what would steer a terminal or break a line spelt out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _table(alignment: str, rows: Sequence[Sequence[str]]) -> list[str]:
    """`alignment` has < or > for each column, or a space to leave it out."""
    shown = [column for column, side in enumerate(alignment) if side != " "]
    cells = [[printable(row[column]) for column in shown] for row in rows]
    widths = [min(max(map(_width, column)), 60) for column in zip(*cells, strict=True)]

    def padded(text: str, side: str, width: int) -> str:
        padding = " " * (width - _width(text))
        return text + padding if side == "<" else padding + text

    return ["  ".join(map(padded, row, alignment.replace(" ", ""), widths)).rstrip() for row in cells]


def _text(*paragraphs: list[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def _machine(resource: Resource) -> str:
    model = resource._model
    kind = "unary machine" if model.processing is None else f"machine of capacity {model.size_text(model.capacity)}"
    return f"{len(resource)} {'activity' if len(resource) == 1 else 'activities'} on a {kind}"


def _direct_precedences(resource: Resource) -> list[list[int]] | None:
    """The successors of each activity, without those that others imply. None if there are too many activities."""
    if len(resource) > MAX_LISTED:
        return None
    known = resource.precedence_matrix()
    present = _snapshot.records(resource).presence == PRESENT
    implied = known[:, present].astype(np.float32) @ known[present].astype(np.float32) > 0
    return [np.flatnonzero(row).tolist() for row in known & ~implied]


def propagation_text(resource: Resource, status: Status, conflict: list[int] | None) -> str:
    if conflict is not None:
        return _conflict_text(resource, conflict)
    model, records, names = resource._model, _snapshot.records(resource), resource.names
    rows, narrowed = [["activity", "family", "window", "narrowed to", ""]], 0
    for i, (release, deadline, given_release, given_deadline, presence, _) in enumerate(zip(*records, strict=True)):
        old = f"{model.time_text(given_release)} .. {model.time_text(given_deadline)}"
        new = f"{model.time_text(release)} .. {model.time_text(deadline)}"
        new = "-" if presence == ABSENT else new
        narrowed += new not in (old, "-")
        note = "" if presence == PRESENT else _PRESENCE[presence]
        rows.append([names[i], model.family_name(model.family[i]), old, new, note])
    successors = _direct_precedences(resource)
    if successors is None:
        precedences = [f"Precedences are listed for up to {MAX_LISTED} activities."]
    elif any(successors):
        pairs = [
            [names[i], "before", ", ".join(names[j] for j in later)] for i, later in enumerate(successors) if later
        ]
        precedences = ["Precedences, without those that others imply:", *(f"  {line}" for line in _table("<<<", pairs))]
    else:
        precedences = ["No precedences found."]
    summary = f"{_machine(resource)}: {status.name.lower()}, {narrowed} of {len(resource)} windows narrowed."
    return _text([summary], _table("<<<<<" if model.families > 1 else "< <<<", rows), precedences)


def _conflict_text(resource: Resource, conflict: list[int]) -> str:
    model, records = resource._model, _snapshot.records(resource)
    rows = [["activity", "family", "size", "duration", "release", "deadline"]]
    for i in conflict:
        times = map(model.time_text, (model.duration[i], records.given_release[i], records.given_deadline[i]))
        rows.append([model.name(i), model.family_name(model.family[i]), model.size_text(model.size[i]), *times])
    alignment = "<" + ("<" if model.families > 1 else " ") + (" " if model.processing is None else ">") + ">>>"
    lead = "This activity cannot run:"
    if len(conflict) > 1:
        lead = f"These {len(conflict)} cannot all run; the conflict needs each of them:"
    heading = [f"{_machine(resource)}: infeasible.", lead]
    return _text(heading, _table(alignment, rows), [printable(line) for line in explain(resource, conflict)])


def propagation_json(resource: Resource, status: Status, conflict: list[int] | None) -> str:
    time = partial(_json_text.number, decimals=resource.decimals)
    records, names = _snapshot.records(resource), resource.names
    activities: list[dict[str, object]] = []
    for i, name in enumerate(names):
        activities.append({"name": name, "release": time(records.release[i]), "deadline": time(records.deadline[i])})
        if resource._model.optional[i]:
            activities[-1]["presence"] = _PRESENCE[records.presence[i]]
    document: dict[str, object] = {"status": status.name.lower(), "activities": activities}
    if conflict is not None:
        document["conflict"] = [names[i] for i in conflict]
    elif (successors := _direct_precedences(resource)) is not None:
        document["precedences"] = [[names[i], names[j]] for i, later in enumerate(successors) for j in later]
    return _json_text.dumps(document, ensure_ascii=True)


def solution_text(resource: Resource, solution: Solution, objective: str, conflict: list[int] | None) -> str:
    model, names, time = resource._model, resource.names, resource._model.time_text
    if conflict is not None:
        return _conflict_text(resource, conflict)
    summary = f"{_machine(resource)}: {solution.status.value}"
    if solution.bound is None:
        return _text([f"{summary}. No schedule exists ({solution.nodes:,} nodes)."])
    bound = f"bound {time(solution.bound)}, {solution.nodes:,} nodes"
    if solution.objective is None:
        return _text([f"{summary}. Stopped before any schedule was found ({objective} {bound})."])
    rows = [["batch", "family", "setup", "start", "end", "load", "activities"]]
    for number, batch in enumerate(batches_of(resource, solution), 1):
        load = f"{model.size_text(batch.load)}/{model.size_text(model.capacity)}"
        times = map(time, (batch.setup, batch.start, batch.end))
        members = ", ".join(names[i] for i in batch.activities)
        rows.append([str(number), model.family_name(batch.family), *times, load, members])
    assert solution.starts is not None
    left_out = ", ".join(names[i] for i in np.flatnonzero(solution.starts == NEVER))
    proof = "" if solution.status is SolveStatus.OPTIMAL else ", not proved best"
    return _text(
        [f"{summary}, {objective} {time(solution.objective)}{proof} ({bound})."],
        _table("><>>>><", rows),
        [printable(f"Left out, as optional or absent: {left_out}")] if left_out else [],
    )


def solution_json(resource: Resource, solution: Solution, objective: str, conflict: list[int] | None) -> str:
    model, names = resource._model, resource.names
    time = partial(_json_text.number, decimals=resource.decimals)
    activities: list[dict[str, object]] = [{"name": name, "start": None, "end": None} for name in names]
    batches = []
    for batch in batches_of(resource, solution):
        span = {"start": time(batch.start), "end": time(batch.end)}
        for i in batch.activities:
            activities[i].update(span)
        batches.append(
            {
                "family": model.family_name(batch.family),
                **span,
                "load": _json_text.number(batch.load, model.size_decimals),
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
    if conflict is not None:
        document["conflict"] = [names[i] for i in conflict]
    return _json_text.dumps(document, ensure_ascii=True)
