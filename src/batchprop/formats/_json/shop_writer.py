"""States a shop as a JSON document."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from batchprop._model.batch_rules import KEYWORDS as RULE_KEYWORDS
from batchprop._model.inputs import MAX_TIME
from batchprop._model.labels import Labels
from batchprop._model.objective import scale_of, term_scale
from batchprop._model.records import Machine
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT
from batchprop._network.snapshot import narrowed, problem_of
from batchprop.formats._json.batch_rules import rule_entries
from batchprop.formats._json.parts import NamedFamilies, clock_entry
from batchprop.formats._json.text import number, ratio
from batchprop.shop import Shop


def document_of(shop: Shop) -> dict[str, object]:
    problem = problem_of(shop)
    labels, objective = problem.labels.in_parts(), shop.objective
    document: dict[str, object] = {"version": _version_of(problem)}
    document |= {key: value for key, value in labels.scales().items() if value}
    document |= clock_entry(problem.labels.context)
    if objective is not None:
        document["objective"] = objective if isinstance(objective, str) else objective_entry(objective, labels)
    machines = document["machines"] = [_machine(machine, labels) for machine in shop.machines]
    for family in filter(NamedFamilies(machines).look_alike, labels.family_names or ()):
        machines[0].setdefault("setup", {})[family] = {}
    if tools := list(zip(problem.tools.names, problem.tools.counts.tolist(), strict=True)):
        document["tools"] = [{"name": name} | ({"count": count} if count > 1 else {}) for name, count in tools]
    if tools or problem.labels.context.zone or any(machine.keys() & RULE_KEYWORDS for machine in machines):
        document["version"] = 3
    document["activities"] = _activities(problem, narrowed(shop))
    document["links"] = [
        {"before": labels.name(before), "after": labels.name(after)}
        | ({"min_wait": number(least, labels.decimals)} if least else {})
        | ({"max_wait": number(most, labels.decimals)} if most != NEVER else {})
        | ({"all_or_none": True} if link.all_or_none else {})
        for link, (before, after, least, most) in zip(shop.links, problem.links.tolist(), strict=True)
    ]
    return document


def _version_of(problem: ShopProblem) -> int:
    """The lowest that can state its links and relations."""
    related = len(problem.relations) and len(problem.machines) > 1
    return 3 if related or len(problem.bundled) or (problem.links[:, 2:] < 0).any() else 2


def objective_entry(weights: Mapping[str, int], labels: Labels) -> dict[str, object]:
    """The weights for the units of the file."""
    finest = scale_of(weights, labels)
    return {term: ratio(weight, finest // term_scale(term, labels)) for term, weight in weights.items()}


def _scaled(value: Any, decimals: int) -> object:
    if isinstance(value, Mapping):
        return {key: _scaled(entry, decimals) for key, entry in value.items()}
    return [_scaled(it, decimals) for it in value] if isinstance(value, list | tuple) else number(value, decimals)


def _machine(machine: Machine, labels: Labels) -> dict[str, Any]:
    scales = {"capacity": labels.size_decimals} | dict.fromkeys(("setup", "initial_setup", "breaks"), labels.decimals)
    scales |= dict.fromkeys(("setup_cost", "initial_setup_cost"), labels.cost_decimals)
    entry: dict[str, object] = {"name": machine.name}
    entry |= {key: _scaled(value, scales[key]) for key in scales if (value := getattr(machine, key)) not in (None, ())}
    entry |= {} if machine.break_rule == "avoid" else {"break_rule": machine.break_rule}
    return entry | rule_entries(machine, labels.size_decimals)


def _activities(problem: ShopProblem, now: ShopProblem) -> list[dict[str, Any]]:
    """With the current windows and machines. One that has no machine left keeps them all, and is absent."""
    labels, given, bounds = problem.labels, problem.activities, now.activities.bounds_in_range()
    times = {key: (bounds[key], NEVER) for key in ("release", "deadline")} | {
        "latest_start": (given.latest_start, NEVER),
        "earliest_end": (given.earliest_end, -MAX_TIME),
        "max_duration": (given.max_duration, NEVER),
        "due": (given.due, NEVER),
    }
    columns = [(key, column.tolist(), none, labels.decimals) for key, (column, none) in times.items()]
    columns += [
        ("size", given.size.tolist(), 10**labels.size_decimals, labels.size_decimals),
        ("weight", given.weight.tolist(), 10**labels.weight_decimals, labels.weight_decimals),
    ]
    machine, duration, allowed = now.modes.machine.tolist(), now.modes.duration.tolist(), now.modes.allowed.tolist()
    activities = []
    for i, (first, end) in enumerate(pairwise(problem.first_mode.tolist())):
        modes = [mode for mode in range(first, end) if allowed[mode]]
        entry: dict[str, Any] = {"name": labels.name(i)}
        entry["duration"] = {
            problem.machine_names[machine[m]]: number(duration[m], labels.decimals) for m in modes or range(first, end)
        }
        if family := labels.family(given.family[i]):
            entry["family"] = family
        entry |= {key: number(column[i], decimals) for key, column, none, decimals in columns if column[i] != none}
        if not given.presence[i] & PRESENT:
            entry["optional"] = True
        if (now.activities.presence[i] | given.presence[i]) & ABSENT or not modes:
            entry["absent"] = True
        activities.append(entry)
    for i, tool, amount in problem.tools.needs.tolist():
        activities[i].setdefault("tools", {})[problem.tools.names[tool]] = amount
    return activities
