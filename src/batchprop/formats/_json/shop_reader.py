"""Reads a shop in JSON, whose keys are the fields of the records."""

from collections.abc import Collection, Iterator
from dataclasses import fields as fields_of
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from batchprop._model.inputs import MAX_TIME, show, unknown
from batchprop._model.labels import SCALES
from batchprop._model.native import allowed
from batchprop._model.records import Activity, Link, Machine, Tool
from batchprop._model.shop_arguments import MAX_MACHINES
from batchprop._model.tools import MAX_TOOLS
from batchprop.formats._json import parts as json_parts
from batchprop.formats._json.batch_rules import read_rules
from batchprop.formats._json.tree import Node
from batchprop.formats._numbers import ONE, ZERO, Number, Scale, Scales
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._records import Records

_KEYS = (
    "version",
    *SCALES,
    "clock",
    "objective",
    "machines",
    "tools",
    "activities",
    "links",
    "precedences",
    "same_batch",
)
_MACHINE_KEYS, _ACTIVITY_KEYS, _LINK_KEYS = ([key.name for key in fields_of(it)] for it in (Machine, Activity, Link))
_BOUNDS = ("latest_start", "earliest_end")


class _Amount(NamedTuple):
    """It becomes whole once the file's finest unit is known."""

    scale: Scale
    number: Number


def recognises(root: Node) -> bool:
    return "machines" in root.members()


def read(root: Node) -> Records:
    top, scales = root.fields(_KEYS), Scales.new()
    json_parts.read_decimals(scales, top)
    stated = dict(_named(root, "machines", _MACHINE_KEYS, MAX_MACHINES))
    machines = {name: _machine(scales, fields) for name, fields in stated.items()}
    tools = {
        name: fields["count"].whole(1, allowed("count")["high"]) if "count" in fields else 1
        for name, fields in (_named(root, "tools", ["name", "count"], MAX_TOOLS) if "tools" in top else ())
    }
    activities, bounds, absent, named = {}, {}, [], json_parts.NamedFamilies(machines.values())
    entries = _named(root, "activities", [*_ACTIVITY_KEYS, *_BOUNDS, "absent"], MAX_FILE_ACTIVITIES)
    for i, (name, fields) in enumerate(entries):
        activities[name] = _activity(scales, fields, machines)
        activities[name]["tools"] = _needs(fields["tools"], tools) if "tools" in fields else None
        if (family := activities[name]["family"]) and (other := named.look_alike(family)):
            fields["family"].fail(
                f"the setups have {show(other)}, but not {show(family)}; spell them alike, or give it an empty row"
            )
        if limits := _limits(scales.times, fields, _BOUNDS):
            bounds[i] = limits
        absent += [i] if "absent" in fields and fields["absent"].flag() else []
    links = [_link(scales.times, entry, activities) for entry in (top["links"].entries() if "links" in top else ())]
    families = named.names | {fields["family"] for fields in activities.values()} - {None}
    capacities = {name: fields["capacity"].number for name, fields in machines.items() if "capacity" in fields}
    rules = {name: read_rules(fields, families, scales.sizes, capacities.get(name)) for name, fields in stated.items()}
    labels = scales.labels()
    return Records(
        [Machine(name, **_whole(fields), **rules[name].keywords(scales.sizes)) for name, fields in machines.items()],
        [Activity(name, **_whole(fields)) for name, fields in activities.items()],
        [Link(**_whole(fields)) for fields in links],
        json_parts.read_objective(top.get("objective"), labels),
        replace(labels, context=json_parts.read_clock(top)),
        list(_relations(top, activities)),
        _whole(bounds),
        absent,
        [Tool(name, count) for name, count in tools.items()],
    )


def _whole(value: Any) -> Any:
    if isinstance(value, _Amount):
        return value.scale.ticks(value.number)
    if isinstance(value, dict):
        return {key: _whole(entry) for key, entry in value.items()}
    return type(value)(map(_whole, value)) if isinstance(value, list | tuple) else value


def _amount(scale: Scale, node: Node, what: str, *, signed: bool = False, positive: bool = False) -> _Amount:
    number = scale.read(node.numeral(), node, what, signed=signed)
    if positive and number == ZERO:
        node.fail(f"{what} is 0, but must be positive")
    return _Amount(scale, number)


def _limits(times: Scale, fields: dict[str, Node], keys: Collection[str]) -> dict[str, _Amount]:
    limits = {key: json_parts.read_limit(times, fields, key) for key in keys if key in fields}
    return {key: _Amount(times, limit) for key, limit in limits.items() if limit is not None}


def _named(root: Node, key: str, keys: list[str], limit: int) -> Iterator[tuple[str, dict[str, Node]]]:
    if (node := root.members().get(key)) is None:
        root.fail(f"the key {show(key)} is missing")
    for entry in islice(node.entries(), limit, None):
        entry.fail(f"more than the limit of {limit} {key}")
    names = set()
    for entry in node.entries():
        fields = entry.fields(keys)
        for needed in {"name", "duration"}.intersection(keys).difference(fields):
            entry.fail(f"the key {show(needed)} is missing")
        if (name := fields["name"].name()) in names:
            fields["name"].fail(f"duplicate name {show(name)}; each needs its own")
        names.add(name)
        yield name, fields


def _machine(scales: Scales, fields: dict[str, Node]) -> dict[str, Any]:
    def row(node: Node) -> dict[str, _Amount]:
        return {family: _amount(scale, value, f"the {key}") for family, value in node.members().items()}

    breaks = json_parts.read_breaks(scales.times, fields)
    machine: dict[str, Any] = {
        "breaks": tuple((_Amount(scales.times, start), _Amount(scales.times, end)) for start, end in breaks),
        "break_rule": json_parts.read_break_rule(fields),
    }
    if "capacity" in fields:
        machine["capacity"] = _amount(scales.sizes, fields["capacity"], "the capacity", positive=True)
    for key, scale in (("setup", scales.times), ("setup_cost", scales.costs)):  # noqa: B007 (`row` reads it)
        if key in fields:
            machine[key] = {family: row(node) for family, node in fields[key].members().items()}
        if f"initial_{key}" in fields:
            machine[f"initial_{key}"] = row(fields[f"initial_{key}"])
    return machine


def _activity(scales: Scales, fields: dict[str, Node], machines: Collection[str]) -> dict[str, Any]:
    if not fields["duration"].is_object():
        fields["duration"].expected("an object with the time on each machine")
    durations = fields["duration"].members()
    if not durations:
        fields["duration"].fail(f"activity {show(fields['name'].name())} has no machine")
    for name in durations:
        if name not in machines:
            durations[name].fail(unknown("machine", name, machines))
    activity: dict[str, Any] = _limits(scales.times, fields, ("deadline", "max_duration", "due"))
    activity["duration"] = {name: _amount(scales.times, time, "the duration") for name, time in durations.items()}
    for key, scale in (("size", scales.sizes), ("weight", scales.weights)):
        given = fields.get(key)
        activity[key] = _amount(scale, given, f"the {key}", positive=key == "size") if given else _Amount(scale, ONE)
    if "release" in fields:
        activity["release"] = _amount(scales.times, fields["release"], "the release", signed=True)
    activity["family"] = fields["family"].name() if "family" in fields else None
    return activity | {"optional": "optional" in fields and fields["optional"].flag()}


def _needs(node: Node, counts: dict[str, int]) -> dict[str, int]:
    needs = {}
    for name, amount in node.members().items():
        if name not in counts:
            amount.fail(unknown("tool", name, counts))
        needs[name] = amount.whole(0, MAX_TIME)
        if needs[name] > counts[name]:
            amount.fail(f"it needs {needs[name]} of tool {show(name)}, whose count is {counts[name]}")
    return needs


def _known(node: Node, activities: Collection[str]) -> str:
    return node.name() if node.name() in activities else node.fail(unknown("activity", node.name(), activities))


def _link(times: Scale, entry: Node, activities: Collection[str]) -> dict[str, Any]:
    fields = entry.fields(_LINK_KEYS)
    link: dict[str, Any] = _limits(times, fields, ["max_wait"])
    for key in ("before", "after"):
        link[key] = _known(fields[key], activities) if key in fields else entry.fail(f"the key '{key}' is missing")
    if link["before"] == link["after"]:
        entry.fail(f"the link leads from {show(link['before'])} to itself")
    if "min_wait" in fields:
        link["min_wait"] = _amount(times, fields["min_wait"], "the min_wait", signed=True)
    return link | {"all_or_none": "all_or_none" in fields and fields["all_or_none"].flag()}


def _relations(top: dict[str, Node], activities: dict[str, dict[str, Any]]) -> Iterator[list[int]]:
    number = {name: i for i, name in enumerate(activities)}
    for shared, key in enumerate(("precedences", "same_batch")):
        for pair in top[key].entries() if key in top else ():
            names = [_known(entry, number) for entry in pair.entries()]
            if len(names) != 2 and not shared:
                pair.fail("a precedence is a list of two names, the earlier activity first")
            for other in names[1:]:
                if activities[names[0]]["duration"].keys().isdisjoint(activities[other]["duration"]):
                    pair.fail(f"no machine can run both {show(names[0])} and {show(other)}; use 'links'")
                yield [number[names[0]], number[other], shared]
