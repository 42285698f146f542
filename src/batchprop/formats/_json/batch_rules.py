"""Forbidden changes, least loads and limits on runs in JSON. One machine and a shop's machines have the same keys."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from batchprop._model.inputs import MAX_TIME, unknown
from batchprop._model.records import Machine
from batchprop._model.vocabulary import NEVER
from batchprop.formats._json.text import number
from batchprop.formats._json.tree import Node
from batchprop.formats._numbers import Number, Scale
from batchprop.formats._plant import StatedRules


def read_rules(
    fields: dict[str, Node], families: Collection[str], sizes: Scale, capacity: Number | None
) -> StatedRules:
    def known(name: str, place: Node) -> str:
        return name if name in families else place.fail(unknown("family", name, families))

    def change(node: Node) -> tuple[str, str]:
        names = [known(entry.name(), entry) for entry in node.entries()]
        if len(names) != 2:
            node.fail("a forbidden change is a list of two families, the earlier first")
        return names[0], names[1]

    def by_family(key: str, read: Callable[[Node], Any]) -> Any:
        if (node := fields.get(key)) is None or not node.is_object():
            return node and read(node)
        return {known(name, it): read(it) for name, it in node.members().items() if it.value is not None}

    def load(node: Node) -> Number:
        if capacity is None:
            node.fail("a least load needs a 'capacity'; a machine without one is unary")
        least = sizes.read(node.numeral(), node, "the min_load")
        if sizes.ticks(least) > sizes.ticks(capacity):
            node.fail(f"the min_load is {node.numeral()}, more than the capacity of {capacity}")
        return least

    forbidden = tuple(map(change, fields["forbidden"].entries())) if "forbidden" in fields else ()
    return StatedRules(forbidden, by_family("min_load", load), by_family("max_run", lambda it: it.whole(1, MAX_TIME)))


def rule_entries(machine: Machine, size_decimals: int) -> dict[str, object]:
    """Only those that say something."""
    entries: dict[str, object] = {"forbidden": list(map(list, machine.forbidden))} if machine.forbidden else {}
    for key, nothing, decimals in (("min_load", 0, size_decimals), ("max_run", NEVER, 0)):
        if isinstance(rule := getattr(machine, key), Mapping):
            stated = {family: number(it, decimals) for family, it in rule.items() if it not in (None, nothing)}
            entries |= {key: stated} if stated else {}
        elif rule not in (None, nothing):
            entries[key] = number(rule, decimals)
    return entries
