"""The columns that were not taken for anything, and the roles that their values would fit."""

import re

from batchprop.formats._tables import looks
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.headings import split_heading
from batchprop.formats._tables.jobs.words import JOBS, MOMENTS, likely_role, telling_words
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.names import NONE, pieces
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import Column, text_of

_HARMLESS = {"note", "comment", "remark", "description", "text", "info", "reason", "cause", "label", "title"}
_HARMLESS |= {"customer", "client", "contact", "phone", "email", "address", "city", "country", "region", "location"}
_HARMLESS |= {"price", "value", "revenue", "invoice", "po", "account", "drawing", "project", "reference"}
_HARMLESS |= {"planner", "owner", "salesperson", "unnamed", "row", "index"}
MACHINE_KINDS = {"machine", "oven", "furnace", "kiln", "line", "station", "resource", "equipment", "workcenter"}
MACHINE_KINDS |= {"press", "booth"}
# What all that share a batch must agree in.
_SETTINGS = {"temperature", "temp", "pressure", "atmosphere", "humidity", "program", "programme", "treatment"}
_SETTINGS |= {"process", "setpoint", "gas", "medium", "recipe"}
_DEGREES = {"c", "f", "k", "\u00b0c", "\u00b0f", "deg", "deg c", "degc"}
_DIMENSIONS = {"width", "height", "depth", "diameter", "length", "gauge", "grade", "revision", "rev", "version"}


def is_harmless(column: Column) -> bool:
    """It is empty, or its heading is about something else."""
    if all(text_of(cell) in ("0", "-") for cell in column.distinct):
        return True
    return not split_heading(column.heading).key or last_word(column) in _HARMLESS


def is_known(column: Column) -> bool:
    """It has a usual heading, though it was not taken."""
    return bool(JOBS.role_of(column.heading) or likely_role(column) or column.per)


def is_priority(column: Column) -> bool:
    return bool({"priority", "prio", "urgency"}.intersection(split_heading(column.heading).words) and column.distinct)


def last_word(column: Column) -> str:
    word = "".join(telling_words(column)[-1:])
    return word if word in _HARMLESS or word in ("press", "previous", "depends") else word.removesuffix("s")


def is_setting(column: Column) -> bool:
    return bool(_SETTINGS.intersection(telling_words(column))) or looks.unit_of(column) in _DEGREES


def is_count(column: Column) -> bool:
    """As in Wafers, and Number of coats."""
    words = split_heading(column.heading).words
    plural = bool(re.fullmatch(r"\w{2,}[^su]s", "".join(telling_words(column)[-1:])))
    named = likely_role(column) == "quantity" or bool({"count", "amount", "qty", "quantity"}.intersection(words))
    return looks.kind_of(column) == "number" and (plural or named)


class Strays:
    def __init__(
        self, columns: Columns, machines: Machines, sizes: Amounts, options: Options, *, linked: bool, has_setups: bool
    ) -> None:
        """`linked` says that there are links or steps."""
        self.columns, self.machines, self.sizes, dated = columns, machines, sizes, options.start is not None
        self.given = tuple(f"--column {role}=" for role in options.columns or ())  # no role takes a second flag
        self.linked, self.has_setups = linked or "predecessors" in columns, has_setups
        kinds = [kind for it in columns.get(*MOMENTS) if (kind := looks.kind_of(it)) != "empty"]
        self.axis = "date" if dated and not kinds else "number" if kinds[:1] == ["length"] else next(iter(kinds), None)
        self.found = [it for it in columns.unused() if not (is_harmless(it) or self._names_the_only_machine(it))]

    def _names_the_only_machine(self, column: Column) -> bool:
        return last_word(column) in MACHINE_KINDS and len(column.distinct) == 1 and not self.machines.names

    def lacks(self, role: str) -> bool:
        return self.machines.batching and not self.columns.get(role, *["unit_weight"] * (role == "size"))

    def holds_jobs(self, column: Column) -> bool:
        label, values = self.columns.label, looks.sample(column)
        names = set(label.texts())
        named = (name in names for it in values for name in ([it] if it in names else pieces(text_of(it))))
        return bool(values) and all(named) and not any(map(str.__eq__, column.texts(), label.texts()))

    def only_after_predecessors(self, column: Column) -> bool:
        earlier = self.columns["predecessors"].texts() if "predecessors" in self.columns else [""] * len(column.cells)
        return all(wait in NONE | {"0"} or it not in NONE for wait, it in zip(column.texts(), earlier, strict=True))

    def could_be_machines(self, column: Column) -> bool:
        if "machine" in self.columns or looks.kind_of(column) not in ("text", "number"):
            return False
        return self.machines.are_in(column) if self.machines.names else True

    def could_be_sizes(self, column: Column) -> bool:
        if looks.kind_of(column) not in ("number", "measure") or is_setting(column):
            return False
        unit, most = looks.unit_of(column), self.machines.largest_capacity()
        most *= unit is None or self.sizes.unit in (None, unit)
        values = [it for it in looks.numbers(column) if it is not None]
        return self.sizes.accepts(unit) and all(0 < value <= (most or value) for value in values)

    def missing_moments(self, column: Column) -> list[str]:
        kind, columns = looks.kind_of(column), self.columns
        if kind not in ("date", "clock", "length", "number") or self.axis not in (
            None,
            kind.replace("length", "number"),
        ):
            return []
        if is_count(column) or is_setting(column) or last_word(column) in _DIMENSIONS or is_priority(column):
            return []
        roles = ["release"] * ("release" not in columns) + ["deadline", "due"] * (not columns.get("deadline", "due"))
        pairs = (zip(looks.numbers(column), looks.numbers(it), strict=True) for it in columns.get("duration"))
        if kind == "number" and any(end and time and end < time for own in pairs for end, time in own):
            return roles[:1] * ("release" in roles)
        return roles
