"""Writes the JSON format."""

from functools import partial

from batchprop._engine.snapshot import narrowed, problem_of
from batchprop._model.inputs import MAX_TIME
from batchprop._model.problem import Activities, Problem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, InputError
from batchprop.formats import _json_text
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._text import MAX_BYTES
from batchprop.resource import Resource

_LATER_KEYS = {"max_duration", "latest_start", "earliest_end"}  # than version 1


def encode(resource: Resource) -> bytes:
    if len(resource) > MAX_FILE_ACTIVITIES:
        raise InputError(f"a file holds at most {MAX_FILE_ACTIVITIES} activities; pickle a larger resource")
    problem, names = problem_of(resource), resource.names
    machine, activities = _machine(problem, resource.family_names), _activities(problem, narrowed(resource))
    later = "breaks" in machine or "break_rule" in machine or any(_LATER_KEYS & entry.keys() for entry in activities)
    document = {"version": 2 if later or problem.lengths_vary() else 1, **machine, "activities": activities}
    for key, shared in (("precedences", False), ("same_batch", True)):
        if pairs := [[names[i], names[j]] for i, j, same_batch in problem.relations.tolist() if same_batch == shared]:
            document[key] = pairs
    data = _json_text.dumps(document, ensure_ascii=False).encode(errors="backslashreplace")
    if len(data) > MAX_BYTES:
        raise InputError(f"the file would pass the limit of {MAX_BYTES >> 20} MiB; pickle a resource this large")
    return data


def _machine(problem: Problem, families: tuple[str, ...]) -> dict[str, object]:
    machine, labels = problem.machine, problem.labels
    time = partial(_json_text.number, decimals=labels.decimals)
    keys: dict[str, object] = {
        key: getattr(labels, key) for key in ("decimals", "size_decimals") if getattr(labels, key)
    }
    if not machine.unary:
        keys["capacity"] = _json_text.number(machine.capacity, labels.size_decimals)
    if machine.processing is None:
        keys["families"] = list(families)
    else:
        keys["families"] = dict(zip(families, map(time, machine.processing.tolist()), strict=True))
    if machine.setup is not None:
        keys["setup"] = {
            earlier: {later: time(setup) for later, setup in zip(families, row, strict=True) if setup}
            for earlier, row in zip(families, machine.setup.matrix.tolist(), strict=True)
        }
    if machine.initial_setup is not None:
        keys["initial_setup"] = dict(zip(families, map(time, machine.initial_setup.tolist()), strict=True))
    if len(machine.breaks):
        keys["breaks"] = [[time(start), time(end)] for start, end in machine.breaks.tolist()]
    if machine.break_rule != "avoid":
        keys["break_rule"] = machine.break_rule
    return keys


def _activities(problem: Problem, now: Activities) -> list[dict[str, object]]:
    machine, labels, given = problem.machine, problem.labels, problem.activities
    time = partial(_json_text.number, decimals=labels.decimals)
    activities, bounds, ends_float = [], now.bounds_in_range(), problem.ends_float()
    for i in range(len(problem)):
        activity: dict[str, object] = {"name": labels.name(i), "family": labels.family(given.family[i])}
        if machine.processing is None:
            activity["duration"] = time(given.duration[i])
        if not machine.unary:
            activity["size"] = _json_text.number(given.size[i], labels.size_decimals)
        activity["release"] = time(bounds["release"][i])
        activity["deadline"] = time(bounds["deadline"][i])
        if ends_float and given.latest_start[i] != NEVER:  # elsewhere the window says as much
            activity["latest_start"] = time(given.latest_start[i])
        if ends_float and given.earliest_end[i] != -MAX_TIME:
            activity["earliest_end"] = time(given.earliest_end[i])
        if given.max_duration[i] != NEVER:
            activity["max_duration"] = time(given.max_duration[i])
        if not given.presence[i] & PRESENT:
            activity["optional"] = True
        if (now.presence[i] | given.presence[i]) & ABSENT:
            activity["absent"] = True
        activities.append(activity)
    return activities
