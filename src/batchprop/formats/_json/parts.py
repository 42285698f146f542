"""What the JSON of one machine and that of a shop have in common."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from batchprop._model.breaks import BREAK_RULES, BreakRule
from batchprop._model.labels import SCALES, Context, Labels
from batchprop._model.objective import Objective, checked_weights, in_ticks
from batchprop._model.units import MAX_DECIMALS, SECONDS, Moment
from batchprop._model.vocabulary import InputError
from batchprop._model.zones import zone_named
from batchprop.formats._json.tree import Node
from batchprop.formats._numbers import Number, Scale, Scales

VERSIONS = ("1", "2", "3")
_CLOCK_KEYS = ("unit", "parts", "origin", "zone")


def check_version(root: Node) -> None:
    version = root.members().get("version")
    if version and version.numeral() not in VERSIONS:
        version.fail(f"this release reads format versions up to {VERSIONS[-1]} only; upgrade batchprop")


def read_decimals(scales: Scales, top: dict[str, Node]) -> None:
    for key, scale in zip(SCALES, scales, strict=True):
        if key in top:
            if top[key].numeral() not in map(str, range(MAX_DECIMALS + 1)):
                top[key].expected(f"a whole number from 0 to {MAX_DECIMALS}")
            scale.decimals = int(top[key].numeral())


def read_clock(top: dict[str, Node]) -> Context:
    """What the times stand for, in a file that was written from tables."""
    if "clock" not in top:
        return Context()
    fields = top["clock"].fields(_CLOCK_KEYS)
    unit, parts, origin, zone = map(fields.get, _CLOCK_KEYS)
    if unit and unit.name() not in SECONDS:
        unit.expected(f"one of {', '.join(SECONDS)}")
    if parts and not re.fullmatch(r"[1-9]\d{0,19}", parts.numeral()):
        parts.expected("a whole number from 1")
    if origin and not unit:
        origin.fail("an origin needs a unit")
    context = Context(unit and unit.name(), int(parts.numeral()) if parts else 1, origin and _moment(origin))
    if zone and not (isinstance(context.origin, datetime) and context.origin.tzinfo):
        zone.fail("a zone needs an origin with its offset")
    return replace(context, zone=zone_named(zone.name(), zone).key) if zone else context


def _moment(node: Node) -> Moment:
    if clock := re.fullmatch(r"(-?)(\d{1,6}):(\d\d):(\d\d(?:\.\d+)?)", node.name()):
        return timedelta(0, int(clock[2]) * 3600 + int(clock[3]) * 60 + float(clock[4])) * (-1 if clock[1] else 1)
    try:
        return datetime.fromisoformat(node.name())
    except ValueError:
        node.expected("a time such as 2026-03-02T08:30:00 or 08:30:00")


def clock_entry(context: Context) -> dict[str, object]:
    """Nothing, where the numbers say all."""
    values = context.unit, context.parts if context.parts > 1 else None, context.origin, context.zone
    entry = dict(zip(_CLOCK_KEYS, values, strict=True))
    needed = context.parts > 1 or context.origin is not None
    return {"clock": {key: value for key, value in entry.items() if value is not None}} if needed else {}


def read_break_rule(fields: dict[str, Node]) -> BreakRule:
    if (rule := fields.get("break_rule")) is None:
        return "avoid"
    if rule.value not in BREAK_RULES:
        rule.expected("'avoid', 'avoid_with_setup' or 'pause'")
    return BREAK_RULES[BREAK_RULES.index(rule.value)]


def read_breaks(times: Scale, fields: dict[str, Node]) -> list[tuple[Number, Number]]:
    breaks = []
    for pair in fields["breaks"].entries() if "breaks" in fields else ():
        ends = [time.numeral() for time in pair.entries()]
        if len(ends) != 2:
            pair.fail("a break is a list of two times, its start and its end")
        breaks.append(times.read_break(ends[0], ends[1], pair))
    return breaks


def read_limit(times: Scale, fields: dict[str, Node], key: str) -> Number | None:
    """A time of an activity that need not be given."""
    if (limit := fields.get(key)) is None or (limit.numeral() == "Infinity" and key != "earliest_end"):
        return None
    return times.read(limit.numeral(), limit, f"the {key}", signed=key != "max_duration")


def read_objective(node: Node | None, labels: Labels) -> Objective | None:
    """Its weights are for the file's units. `write` gives one a fraction only where the decimals make it whole."""
    if node is None:
        return None
    weights = {node.name(): Number(1, 0)} if not node.is_object() else {}
    for term, weight in node.members().items() if node.is_object() else ():
        weights[term] = Scale().read(weight.numeral(), weight, "the weight")
    try:
        factors = in_ticks(checked_weights(dict.fromkeys(weights, 1)), labels)
    except InputError as error:
        node.fail(str(error))
    for term, (digits, decimals) in weights.items():
        factors[term], rest = divmod(factors[term] * digits, 10**decimals)
        if rest:
            node.members()[term].fail("the weight is not a whole number; multiply all weights by one factor")
    return factors if node.is_object() else node.name()


class NamedFamilies:
    """Those in the setups and setup costs of a shop's machines. Any other has none, so a slip would go unnoticed."""

    def __init__(self, machines: Iterable[Mapping[str, Any]]) -> None:
        self.names: set[str] = set()
        for machine in machines:
            for key in ("setup", "setup_cost"):
                matrix = machine.get(key, {})
                self.names.update(matrix, *matrix.values(), machine.get(f"initial_{key}", ()))
        self.by_letters = {_letters(name): name for name in sorted(self.names)}

    def look_alike(self, family: str) -> str | None:
        """For a family that is not among them."""
        return None if family in self.names or not self.names else self.by_letters.get(_letters(family))


def _letters(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
