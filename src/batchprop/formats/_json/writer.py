"""Writes the JSON format."""

from functools import partial

from batchprop._engine.snapshot import narrowed, problem_of
from batchprop._model.inputs import MAX_TIME
from batchprop._model.problem import Activities, Problem
from batchprop._model.records import Machine
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, InputError
from batchprop._network import snapshot as shops
from batchprop.formats._json import shop_writer
from batchprop.formats._json import text as json_text
from batchprop.formats._json.batch_rules import rule_entries
from batchprop.formats._json.parts import clock_entry
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._text import MAX_BYTES
from batchprop.resource import Resource
from batchprop.shop import Shop

# Than version 1:
_LATER_KEYS = {"breaks", "break_rule", "setup_cost", "initial_setup_cost", "cost_decimals", "weight_decimals"}
_LATER_KEYS |= {"max_duration", "latest_start", "earliest_end", "due", "weight", "clock"}


def encode(resource: Resource | Shop) -> bytes:
    if len(resource) > MAX_FILE_ACTIVITIES:
        raise InputError(f"a file holds at most {MAX_FILE_ACTIVITIES} activities; pickle anything larger")
    if isinstance(resource, Shop):
        document, relations = shop_writer.document_of(resource), shops.problem_of(resource).relations
    else:
        problem = problem_of(resource)
        machine, activities = _machine(problem, resource.family_names), _activities(problem, narrowed(resource))
        later = problem.lengths_vary() or any(_LATER_KEYS & entry.keys() for entry in (machine, *activities))
        version = 3 if problem.machine.rules or problem.labels.context.zone else 2 if later else 1
        document, relations = {"version": version, **machine, "activities": activities}, problem.relations
    names = resource.names
    for key, shared in (("precedences", False), ("same_batch", True)):
        if pairs := [[names[i], names[j]] for i, j, same_batch in relations.tolist() if same_batch == shared]:
            document[key] = pairs
    data = json_text.dumps(document, ensure_ascii=False).encode(errors="backslashreplace")
    if len(data) > MAX_BYTES:
        raise InputError(f"the file would pass the limit of {MAX_BYTES >> 20} MiB; pickle anything this large")
    return data


def _machine(problem: Problem, families: tuple[str, ...]) -> dict[str, object]:
    machine, labels = problem.machine, problem.labels
    time = partial(json_text.number, decimals=labels.decimals)
    keys: dict[str, object] = {key: decimals for key, decimals in labels.scales().items() if decimals}
    keys |= clock_entry(labels.context)
    if not machine.unary:
        keys["capacity"] = json_text.number(machine.capacity, labels.size_decimals)
    if machine.processing is None:
        keys["families"] = list(families)
    else:
        keys["families"] = dict(zip(families, map(time, machine.processing.tolist()), strict=True))
    for key, term, decimals in (
        ("setup", "setup_time", labels.decimals),
        ("setup_cost", "setup_cost", labels.cost_decimals),
    ):
        (initial, matrix), amount = machine.tables_of(term), partial(json_text.number, decimals=decimals)
        if matrix is not None:
            keys[key] = {
                earlier: {later: amount(setup) for later, setup in zip(families, row, strict=True) if setup}
                for earlier, row in zip(families, matrix.tolist(), strict=True)
            }
        if initial is not None:
            keys[f"initial_{key}"] = dict(zip(families, map(amount, initial.tolist()), strict=True))
    if len(machine.breaks):
        keys["breaks"] = [[time(start), time(end)] for start, end in machine.breaks.tolist()]
    if machine.break_rule != "avoid":
        keys["break_rule"] = machine.break_rule
    return keys | rule_entries(Machine("", **machine.rules.by_names(families)), labels.size_decimals)


def _activities(problem: Problem, now: Activities) -> list[dict[str, object]]:
    machine, labels, given = problem.machine, problem.labels, problem.activities
    time = partial(json_text.number, decimals=labels.decimals)
    activities, bounds, ends_float = [], now.bounds_in_range(), problem.ends_float()
    for i in range(len(problem)):
        activity: dict[str, object] = {"name": labels.name(i), "family": labels.family(given.family[i])}
        if machine.processing is None:
            activity["duration"] = time(given.duration[i])
        if not machine.unary:
            activity["size"] = json_text.number(given.size[i], labels.size_decimals)
        activity["release"] = time(bounds["release"][i])
        activity["deadline"] = time(bounds["deadline"][i])
        if ends_float and given.latest_start[i] != NEVER:  # elsewhere the window says as much
            activity["latest_start"] = time(given.latest_start[i])
        if ends_float and given.earliest_end[i] != -MAX_TIME:
            activity["earliest_end"] = time(given.earliest_end[i])
        for key in ("max_duration", "due"):
            if (limit := getattr(given, key)[i]) != NEVER:
                activity[key] = time(limit)
        if given.weight[i] != 10**labels.weight_decimals:
            activity["weight"] = json_text.number(given.weight[i], labels.weight_decimals)
        if not given.presence[i] & PRESENT:
            activity["optional"] = True
        if (now.presence[i] | given.presence[i]) & ABSENT:
            activity["absent"] = True
        activities.append(activity)
    return activities
