"""Reads one machine in JSON."""

from itertools import islice

from batchprop._model.batch_rules import KEYWORDS as RULE_KEYWORDS
from batchprop._model.inputs import show, suggestion
from batchprop._model.labels import SCALES
from batchprop._model.objective import Objective
from batchprop.formats._json import parts as json_parts
from batchprop.formats._json.batch_rules import read_rules
from batchprop.formats._json.tree import Node
from batchprop.formats._numbers import Number, Scale
from batchprop.formats._plant import MAX_FILE_ACTIVITIES, SOLE_FAMILY, Plant, check_family_count
from batchprop.resource import Resource

_KEYS = (
    "version",
    *SCALES,
    "clock",
    "objective",
    "capacity",
    "families",
    "setup",
    "initial_setup",
    "setup_cost",
    "initial_setup_cost",
    "breaks",
    "break_rule",
    *RULE_KEYWORDS,
    "activities",
    "precedences",
    "same_batch",
)
_LIMITS = ("deadline", "latest_start", "earliest_end", "max_duration", "due")
_ACTIVITY_KEYS = ("name", "family", "duration", "size", "release", "weight", "optional", "absent", *_LIMITS)


def read(root: Node) -> tuple[Resource, Objective | None]:
    top = root.fields(_KEYS)
    if "activities" not in top:
        root.fail("the key 'activities' is missing")
    plant = Plant(root.source.name, context=json_parts.read_clock(top))
    json_parts.read_decimals(plant.scales, top)
    if "capacity" in top:
        plant.set_capacity(top["capacity"].numeral(), top["capacity"])
    if "families" in top:
        _read_families(plant, top["families"])
    first_uses = _read_activities(plant, top["activities"], declared="families" in top)
    for key, scale in (("setup", plant.times), ("setup_cost", plant.costs)):
        if key in top:
            setattr(plant, key, _read_matrix(plant, top[key], scale, first_uses))
        if initial := top.get(f"initial_{key}"):
            setattr(plant, f"initial_{key}", _by_family(plant, initial, scale, f"the initial {key}"))
    plant.break_rule, plant.breaks = json_parts.read_break_rule(top), json_parts.read_breaks(plant.times, top)
    plant.rules = read_rules(top, plant.families, plant.sizes, plant.capacity)
    for pair in top["precedences"].entries() if "precedences" in top else ():
        names = _activity_names(plant, pair)
        if len(names) != 2:
            pair.fail("a precedence is a list of two names, the earlier activity first")
        plant.precedences.append((names[0], names[1]))
    for group in top["same_batch"].entries() if "same_batch" in top else ():
        names = _activity_names(plant, group)
        plant.same_batch.extend((names[0], name) for name in names[1:])
    return plant.build(), json_parts.read_objective(top.get("objective"), plant.scales.labels())


def _read_families(plant: Plant, node: Node) -> None:
    if node.is_object():
        for name, time in node.members().items():
            given = time.value is not None
            plant.families[name] = plant.times.read(time.numeral(), time, "the processing time") if given else None
        return
    for entry in node.entries():
        if entry.name() in plant.families:
            entry.fail(f"duplicate family {show(entry.name())}")
        plant.families[entry.name()] = None


def _read_activities(plant: Plant, node: Node, *, declared: bool) -> dict[str, Node]:
    """Returns the families that the activities bring in, each with the place of its first use."""
    first_uses: dict[str, Node] = {}
    for entry in islice(node.entries(), MAX_FILE_ACTIVITIES, None):
        plant.refuse_activity(entry)
    for entry in node.entries():
        fields = entry.fields(_ACTIVITY_KEYS)
        if "name" not in fields:
            entry.fail("the key 'name' is missing")
        activity = plant.new_activity(fields["name"].name(), fields["name"])
        if "family" in fields:
            activity.family = fields["family"].name()
        elif declared and len(plant.families) == 1:
            activity.family = next(iter(plant.families))
        elif set(plant.families) - {SOLE_FAMILY}:
            entry.fail("the key 'family' is missing")
        if declared:
            _check_family(plant, activity.family, fields.get("family", entry))
        elif activity.family not in plant.families:
            plant.families[activity.family] = None
            first_uses[activity.family] = fields.get("family", entry)
        processing = plant.families[activity.family]
        if "duration" in fields:
            plant.set_duration(activity, fields["duration"].numeral(), fields["duration"])
        elif processing is None:
            unary = "; a file without 'capacity' is a unary machine" if plant.capacity is None else ""
            entry.fail(f"the key 'duration' is missing, and 'families' gives no processing time{unary}")
        elif plant.capacity is None:
            entry.fail("the key 'duration' is missing; a file without 'capacity' is a unary machine")
        else:
            activity.duration = processing
        if plant.capacity is not None:
            plant.set_size(activity, fields["size"].numeral() if "size" in fields else "1", fields.get("size", entry))
        elif "size" in fields and fields["size"].numeral() != "1":
            fields["size"].fail("a size needs a 'capacity'; a file without one is a unary machine")
        if "release" in fields:
            activity.release = plant.times.read(
                fields["release"].numeral(), fields["release"], "the release", signed=True
            )
        for key in _LIMITS:
            if key in fields:
                setattr(activity, key, json_parts.read_limit(plant.times, fields, key))
        if "weight" in fields:
            activity.weight = plant.weights.read(fields["weight"].numeral(), fields["weight"], "the weight")
        activity.optional = "optional" in fields and fields["optional"].flag()
        activity.absent = "absent" in fields and fields["absent"].flag()
    return first_uses


def _read_matrix(plant: Plant, node: Node, scale: Scale, first_uses: dict[str, Node]) -> dict[str, dict[str, Number]]:
    rows = node.members()
    check_family_count(max(len(rows), len(plant.families)) if rows else 0, node)
    if first_uses and rows:
        # Without 'families', a misspelt name would pass for a family with no setups.
        columns = {name for row in rows.values() for name in row.members()}
        for name, use in first_uses.items():
            if name not in rows and name not in columns:
                use.fail(f"family {show(name)} is missing from '{node.key}'{suggestion(name, rows.keys() | columns)}")
        plant.families.update({name: None for name in rows if name in columns and name not in plant.families})
    for name, row in rows.items():
        _check_family(plant, name, row)
    return {name: _by_family(plant, row, scale, f"the {node.key}") for name, row in rows.items()}


def _by_family(plant: Plant, node: Node, scale: Scale, what: str) -> dict[str, Number]:
    values = {}
    for name, value in node.members().items():
        _check_family(plant, name, value)
        values[name] = scale.read(value.numeral(), value, what)
    return values


def _check_family(plant: Plant, name: str, place: Node) -> None:
    if name not in plant.families:
        place.fail(f"unknown family {show(name)}{suggestion(name, plant.families)}")


def _activity_names(plant: Plant, node: Node) -> list[str]:
    for entry in node.entries():
        if entry.name() not in plant.activities:
            entry.fail(f"unknown activity {show(entry.name())}{suggestion(entry.name(), plant.activities)}")
    return [entry.name() for entry in node.entries()]
