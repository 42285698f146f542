"""The columns that were not taken for anything.

One that is likely to change the schedule is refused, and one whose values could is named in a warning. Either way the
advice has only flags that fit the values.
"""

import re
from typing import NoReturn

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.columns import Columns, flag, ignoring
from batchprop.formats._tables.headings import MASS_UNITS, split_heading
from batchprop.formats._tables.jobs.words import JOBS, MOMENTS, likely_role, telling_words, with_role
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.names import NONE, pieces
from batchprop.formats._tables.table import Cell, Column, text_of

_MOST_WARNINGS = 12
_HARMLESS = {"note", "comment", "remark", "description", "text", "info", "reason", "cause", "label", "title"}
_HARMLESS |= {"customer", "client", "contact", "phone", "email", "address", "city", "country", "region", "location"}
_HARMLESS |= {"price", "value", "revenue", "invoice", "po", "account", "drawing", "project", "reference"}
_HARMLESS |= {"planner", "owner", "salesperson", "unnamed", "row", "index"}
_MACHINES = {"machine", "oven", "furnace", "kiln", "line", "station", "resource", "equipment", "workcenter"}
_MACHINES |= {"press", "booth"}
# The last word of a heading, and the column that it suggests.
_HINTS = dict.fromkeys(("predecessor", "previous", "prev", "before", "depends", "prerequisite"), "predecessors")
_HINTS |= dict.fromkeys(("step", "sequence", "seq", "successor", "next", "parent"), "predecessors")
_HINTS |= dict.fromkeys(("wait", "waiting", "lag", "delay", "cooling", "transport", "transfer"), "min_wait")
_HINTS |= dict.fromkeys(_MACHINES, "machine")
# What no column of the jobs can say, and where it goes.
_ELSEWHERE = dict.fromkeys(("setup", "changeover", "cleaning"), "setups between families go in a table of their own")
_ELSEWHERE |= dict.fromkeys(("break", "shift"), "breaks and shifts go in tables of their own")
_ELSEWHERE |= {"capacity": "a capacity belongs to a machine"}
_ELSEWHERE |= dict.fromkeys(("fixed", "frozen", "locked", "pinned"), "a job is fixed by its release and latest_start")
# What all that share a batch must agree in.
_SETTINGS = {"temperature", "temp", "pressure", "atmosphere", "humidity", "program", "programme", "treatment"}
_SETTINGS |= {"process", "setpoint", "gas", "medium", "recipe"}
_DEGREES = {"c", "f", "k", "\u00b0c", "\u00b0f", "deg", "deg c", "degc"}
_DIMENSIONS = {"width", "height", "depth", "diameter", "length", "gauge", "grade", "revision", "rev", "version"}


def is_harmless(column: Column) -> bool:
    """It is empty, or its heading is about something else."""
    if all(text_of(cell) in ("0", "-") for cell in column.distinct):
        return True
    return not split_heading(column.heading).key or _last_word(column) in _HARMLESS


def is_known(column: Column) -> bool:
    """It has a usual heading, though it was not taken."""
    return bool(JOBS.role_of(column.heading) or likely_role(column) or column.per)


def is_priority(column: Column) -> bool:
    return bool({"priority", "prio", "urgency"}.intersection(split_heading(column.heading).words) and column.distinct)


def _last_word(column: Column) -> str:
    word = "".join(telling_words(column)[-1:])
    return word if word in _HARMLESS or word in _HINTS else word.removesuffix("s")


def _is_setting(column: Column) -> bool:
    return bool(_SETTINGS.intersection(telling_words(column))) or looks.unit_of(column) in _DEGREES


def _is_count(column: Column) -> bool:
    """As in Wafers, and Number of coats."""
    words = split_heading(column.heading).words
    plural = bool(re.fullmatch(r"\w{2,}[^su]s", "".join(telling_words(column)[-1:])))
    named = likely_role(column) == "quantity" or bool({"count", "amount", "qty", "quantity"}.intersection(words))
    return looks.kind_of(column) == "number" and (plural or named)


def _refuse(column: Column, roles: list[str]) -> NoReturn:
    choices = " or ".join([*(flag(role, column) for role in roles), ignoring(column)])
    could = f"be the {' or the '.join(roles)}" if roles else "change the schedule, but fits no role"
    column.fail(None, f"the column {show(column.heading)} could {could}; give {choices}")


class Strays:
    def __init__(
        self, columns: Columns, machines: Machines, sizes: Amounts, *, linked: bool, has_setups: bool, dated: bool
    ) -> None:
        """`linked` says that there are links or steps, and `dated` that the caller has given a start."""
        self.columns, self.machines, self.sizes = columns, machines, sizes
        self.linked, self.has_setups = linked or "predecessors" in columns, has_setups
        kinds = [kind for it in columns.get(*MOMENTS) if (kind := looks.kind_of(it)) != "empty"]
        self.axis = "date" if dated and not kinds else "number" if kinds[:1] == ["length"] else next(iter(kinds), None)
        self.found = [it for it in columns.unused() if not (is_harmless(it) or self._names_the_only_machine(it))]

    def _names_the_only_machine(self, column: Column) -> bool:
        return _last_word(column) in _MACHINES and len(column.distinct) == 1 and not self.machines.names

    def check(self, warnings: list[str]) -> None:
        for column in self.found:
            self._refuse_by_heading(column)
            if not is_known(column) or (self._lacks("size") and likely_role(column) == "quantity"):
                self._refuse_by_values(column)
        doubts = [(column, ways) for column in self.found if (ways := self._uses(column))]
        for column, ways in doubts[:_MOST_WARNINGS]:
            warnings.append(
                f"{column.table.name}: the column {show(column.heading)} is not used, but could bear on the plan. "
                f"To use it, give {' or '.join(ways)}. {ignoring(column)} ends this warning."
            )
        if rest := [column.heading for column, _ in doubts[_MOST_WARNINGS:]]:
            warnings.append(f"Nor are these used, though they could bear on the plan: {', '.join(rest)}.")

    def _lacks(self, role: str) -> bool:
        return self.machines.batching and not self.columns.get(role, *["unit_weight"] * (role == "size"))

    def _refuse_by_heading(self, column: Column) -> None:
        word, columns = _last_word(column), self.columns
        if word in _ELSEWHERE and not JOBS.role_of(column.heading):
            own = (
                word in ("setup", "changeover", "cleaning")
                and "setup" not in columns
                and looks.could_be_lengths(column)
            )
            column.fail(
                None,
                f"the column {show(column.heading)} could change the schedule, but {_ELSEWHERE[word]}; give "
                + f"{flag('setup', column)} for a time before each job, or " * own
                + ignoring(column),
            )
        if self.machines.batching and "family" in columns and _is_setting(column):
            self._refuse_mixed_loads(column)
        role = _HINTS.get(word)
        if role is None or role in columns or JOBS.role_of(column.heading) or (self.linked and role == "predecessors"):
            return
        if role == "min_wait":
            _refuse(column, ["min_wait", "wait_after"] * (self.linked and looks.could_be_lengths(column)))
        if role == "predecessors":
            _refuse(column, [role] * (word not in ("successor", "next", "parent") and self._holds_jobs(column)))
        fits = self._could_be_machines(column)
        if fits or word not in ("press", "booth"):
            _refuse(column, [role] * fits)

    def _refuse_mixed_loads(self, column: Column) -> None:
        family, first = self.columns["family"], dict[tuple[Cell, Cell], int]()
        on = self.columns["machine"].cells if "machine" in self.columns else [""] * len(column.cells)
        for row, key in enumerate(zip(family.cells, on, strict=True)):
            if column.cells[row] != "" and column.cells[first.setdefault(key, row)] != column.cells[row]:
                values = " and ".join(text_of(column.cells[it]) for it in (first[key], row))
                cure = "give them different families" if self.has_setups else f"give {flag('family', column)}"
                column.fail(
                    row,
                    f"jobs of family {show(text_of(key[0]))} have {values} here, and could share a load; "
                    f"{cure} if they may not, or {ignoring(column)} if they may",
                )

    def _refuse_by_values(self, column: Column) -> None:
        columns, kind = self.columns, looks.kind_of(column)
        if "machine" not in columns and self.machines.names and self.machines.are_in(column):
            _refuse(column, ["machine"])
        if not self.linked and kind == "text" and self._holds_jobs(column):
            _refuse(column, ["predecessors"])
        roles = ["size"] * (self._lacks("size") and self._could_be_sizes(column))
        if self._lacks("family") and not _is_count(column) and looks.unit_of(column) not in MASS_UNITS:
            roles += ["family"] * (kind in ("text", "number", "measure"))
        bare = all(looks.kind_of(it) == "number" for it in columns.get("duration"))
        if kind in ("date", "clock") or (kind == "number" and bare and not (roles and _is_count(column))):
            roles += self._missing_moments(column)
        if roles:
            _refuse(column, roles)

    def _holds_jobs(self, column: Column) -> bool:
        label, values = self.columns.label, looks.sample(column)
        names = set(label.texts())
        named = (name in names for it in values for name in ([it] if it in names else pieces(text_of(it))))
        return bool(values) and all(named) and not any(map(str.__eq__, column.texts(), label.texts()))

    def _could_be_machines(self, column: Column) -> bool:
        if "machine" in self.columns or looks.kind_of(column) not in ("text", "number"):
            return False
        return self.machines.are_in(column) if self.machines.names else True

    def _could_be_sizes(self, column: Column) -> bool:
        if looks.kind_of(column) not in ("number", "measure") or _is_setting(column):
            return False
        unit, most = looks.unit_of(column), self.machines.largest_capacity()
        most *= unit is None or self.sizes.unit in (None, unit)
        values = [it for it in looks.numbers(column) if it is not None]
        return self.sizes.accepts(unit) and all(0 < value <= (most or value) for value in values)

    def _missing_moments(self, column: Column) -> list[str]:
        kind, columns = looks.kind_of(column), self.columns
        if kind not in ("date", "clock", "length", "number") or self.axis not in (
            None,
            kind.replace("length", "number"),
        ):
            return []
        if _is_count(column) or _is_setting(column) or _last_word(column) in _DIMENSIONS or is_priority(column):
            return []
        roles = ["release"] * ("release" not in columns) + ["deadline", "due"] * (not columns.get("deadline", "due"))
        pairs = (zip(looks.numbers(column), looks.numbers(it), strict=True) for it in columns.get("duration"))
        if kind == "number" and any(end and time and end < time for own in pairs for end, time in own):
            return roles[:1] * ("release" in roles)
        return roles

    def _uses(self, column: Column) -> list[str]:
        """The flags that would use it. There are none if its values are of no sort that bears on a plan."""
        columns, kind, role = self.columns, looks.kind_of(column), likely_role(column)
        if is_priority(column):
            return [flag("weight", column)] * (kind == "number" and len(column.distinct) > 1)
        if role == "actual_start":
            return [flag(role, column)] * (kind != "text")
        if column.per is not None:
            return self._uses_for_each_piece(column)
        if _is_count(column):
            if "quantity" in columns or not self.machines.has_unary() or {*map(text_of, column.distinct)} == {"1"}:
                return []
            return [f"{flag('quantity', column)} --per-piece" if role != "quantity" else "--per-piece"]
        if kind in ("length", "clock"):
            roles = ["duration", *["setup"] * ("setup" not in columns), *["wait_after"] * self.linked]
            return [flag(it, column) for it in (*roles, *self._missing_moments(column)) if it != "deadline"]
        if kind == "measure":
            return self._uses_of_a_measure(column)
        if kind == "date" or role in ("step", "unit") or ("order" in columns and self._follows_the_order(column)):
            return []
        if kind == "number" and not looks.repeats(column):
            return [
                flag(it, column) for it in self._missing_moments(column) if it != "deadline" and not is_known(column)
            ]
        return self._uses_of_repeats(column)

    def _follows_the_order(self, column: Column) -> bool:
        """It repeats only because its order has several steps."""
        pairs = set(zip(self.columns["order"].cells, column.cells, strict=True))
        return len(pairs) == len({order for order, _ in pairs}) == len({cell for _, cell in pairs})

    def _uses_for_each_piece(self, column: Column) -> list[str]:
        if looks.kind_of(column) == "measure" and not self.machines.batching:
            return ["--capacity C"]
        role = "time_per_piece" if looks.kind_of(column) in ("length", "clock") else "unit_weight"
        return [flag(role, column)] * bool(with_role([*self.columns.others], "quantity") and "size" not in self.columns)

    def _uses_of_a_measure(self, column: Column) -> list[str]:
        if self.machines.batching and self._could_be_sizes(column):
            return [flag("size", column)]
        if looks.unit_of(column) in MASS_UNITS:
            return [] if self.machines.batching else ["--capacity C"]
        if self.machines.batching and _is_setting(column):
            return []  # it agrees within each family
        return [
            flag("family", column) + ("" if self.machines.batching or self.has_setups else ", with a table of setups")
        ]

    def _uses_of_repeats(self, column: Column) -> list[str]:
        columns, values = self.columns, looks.sample(column)
        codes = all(re.fullmatch(r"[^\W\d]{1,12}[ _-]?\d\d?", text_of(it)) for it in values) and not is_known(column)
        on_one = len(self.machines.names) < 2 and "machine" not in columns
        if not (looks.repeats(column) or (codes and on_one)) or (on_one and len(values) < 2) or _is_setting(column):
            return []
        is_complete = not any(text.casefold() in NONE for text in column.texts())
        fitting = {
            "machine": self._could_be_machines(column),
            "tool": looks.repeats(column) and not on_one and likely_role(column) not in ("order", "product"),
            "family": self.machines.batching and is_complete and not self.has_setups,
            "order": looks.repeats(column) and is_complete and "order" not in columns,
        }
        roles = [role for role, fits in fitting.items() if fits]
        return [
            flag(role, column) for role in (["order"] if "order" in roles and likely_role(column) == "order" else roles)
        ]


def check_beside_others(columns: Columns) -> None:
    """In the tables of machines, breaks and so on, nothing is carried along."""
    for column in columns.unused():
        a_label = _last_word(column) in ("", "shift", "break", "type", "kind")
        if not (is_harmless(column) or (a_label and not re.search("time|date|duration", column.heading.casefold()))):
            column.fail(
                None,
                f"the column {show(column.heading)} could change the schedule, but is not known; "
                f"if it has no use, give {ignoring(column)}",
            )
