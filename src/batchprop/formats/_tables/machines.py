"""The machines: those of their own table, or else those that the jobs name."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeVar

from batchprop._model.breaks import BREAK_RULES, BreakRule
from batchprop._model.inputs import show
from batchprop._model.labels import Context
from batchprop._model.shop_arguments import MAX_MACHINES
from batchprop._model.units import in_units
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables import looks
from batchprop.formats._tables.amounts import Amounts, count_in
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.headings import Vocabulary
from batchprop.formats._tables.names import ANY, NONE, Names, pieces, unique_names
from batchprop.formats._tables.numerals import GRAINS
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import BadCell, Cell, Column, folded, lone_cell, text_of

_NO_CHOICE = ANY | NONE
MACHINE_WORDS = (
    "machines, eligible machines, eligible, allowed machines, oven, ovens, furnace, resource, resources, "
    "work center, work centre, workstation"
)
COUNT_WORDS = "qty, quantity, number, units, how many"
_FAMILY_WORDS = ("family", "recipe", "product", "colour", "color", "setup")
_GROUP_WORDS = "machine group, resource group, pool, work center, work centre, type, machine type, kind"
MACHINES = Vocabulary(
    "machines",
    "a column of machines",
    Vocabulary(group=_GROUP_WORDS),
    machine=f"name, id, line, {MACHINE_WORDS}",
    capacity="size, max load, maximum load, batch size",
    break_rule="breaks, rule",
    ready="available, available from, ready from, release",
    count=f"number of machines, no of machines, machine count, {COUNT_WORDS}",
    min_load="minimum load, least load, min batch, minimum batch, min batch size, min capacity, min fill",
    max_run="maximum run, campaign limit, max campaign, max batches in a row",
    present_family=", ".join(f"{a} {b}" for a in ("current", "present", "last", "initial") for b in _FAMILY_WORDS),
)
_Value = TypeVar("_Value")


class Machines:
    """`names` is empty while there is just one, which nobody has named."""

    def __init__(self, columns: Columns | None, options: Options, sizes: Amounts, file: str) -> None:
        self.columns, self.names = columns, list[str]()
        self._rows: list[int] = []
        self.groups: dict[str, list[str]] = {}  # the other names that a row may use
        self.model_of: dict[str, str] = {}  # for each of several that are alike
        self.capacity: dict[str, int | None] = {}  # in grains
        self.min_load: dict[str, int | None] = {}
        self.max_run: dict[str, int | None] = {}
        self.present_family: dict[str, str] = {}
        self.rule: dict[str, BreakRule | None] = {}
        self.usual_rule: BreakRule = options.break_rule or "avoid"
        self.usual_capacity = _given_capacity(options, sizes, file)
        if columns is not None:
            amounts = columns.get("capacity", "count")
            columns.skip_totals(columns["machine"], [*amounts, columns["machine"]][0], [])
            self._read_names(columns)
            self._read_loads(columns, sizes)
            for column in columns.get("break_rule"):
                self.rule = self.by_name(column.map(_rule))
            for column in columns.get("max_run"):
                self.max_run = self.by_name(_without_dashes(column).map(lambda cell: count_in(cell, "the max_run")))
            for column in columns.get("present_family"):
                self.present_family = {
                    name: it for name, it in self.by_name(_without_dashes(column).texts()).items() if it
                }
        self.batching = self.usual_capacity is not None or any(self.capacity.values())

    def _read_names(self, columns: Columns) -> None:
        given, counts = unique_names(columns["machine"], "machine"), [1] * columns.count
        for column in columns.get("count"):
            counts = column.map(lambda cell: count_in(cell, "the count") or 1)
        if not 0 < sum(counts) <= MAX_MACHINES:
            columns["machine"].fail(None, f"there must be from 1 to the limit of {MAX_MACHINES} machines")
        self._rows = [row for row, count in enumerate(counts) for _ in range(count)]
        for name, count in zip(given, counts, strict=True):
            self.names += [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]
            if count > 1:
                self.groups[name] = self.names[-count:]
                self.model_of |= dict.fromkeys(self.groups[name], name)
        unique_names(columns["machine"].only(self._rows).holding(list(self.names)), "machine")
        for column in [it for it in columns.unused() if MACHINES.likely and MACHINES.likely.role_of(it.heading)]:
            columns.take("group", column)
        own = {folded(name) for name in (*self.names, *self.groups)}
        for column in columns.every("group"):
            for name, cell in self.by_name(column.texts()).items():
                for group in (it for it in pieces(cell) if folded(it) not in own and it.casefold() not in _NO_CHOICE):
                    self.groups.setdefault(group, []).append(name)

    def _read_loads(self, columns: Columns, sizes: Amounts) -> None:
        for column in columns.get("capacity"):
            if self.usual_capacity is not None:
                column.fail(None, "the machines have their own capacities, so leave out --capacity")
            self.capacity = self.by_name(sizes.read(_without_dashes(column), "the capacity", empty=None, positive=True))
        for column in map(_without_dashes, columns.get("min_load")):
            is_share = looks.unit_of(column) == "%"
            loads = self.by_name((Amounts() if is_share else sizes).read(column, "the least load", empty=None))
            for row, (name, least) in zip(self._rows, loads.items(), strict=True):
                if least and (capacity := self.capacity_of(name) or column.fail(row, "a least load needs a capacity")):
                    self.min_load[name] = least = capacity * least // (100 * GRAINS) if is_share else least
                    if least > capacity:
                        amounts = in_units(least, GRAINS), in_units(capacity, GRAINS)
                        column.fail(row, "the least load is {}, more than the capacity of {}".format(*amounts))
                    sizes.divide([least])

    def by_name(self, values: Sequence[_Value]) -> dict[str, _Value]:
        """From a value for each row of their table."""
        return {name: values[row] for name, row in zip(self.names, self._rows, strict=True)}

    def with_rows(self) -> list[tuple[int, str]]:
        """Each with its row in their table, if there is one."""
        return list(zip(self._rows or [0] * len(self.all()), self.all(), strict=True))

    def capacity_of(self, name: str) -> int | None:
        return self.capacity.get(name, self.usual_capacity)

    def largest_capacity(self) -> int:
        return max(self.capacity_of(name) or 0 for name in self.all())

    def has_unary(self) -> bool:
        return not all(map(self.capacity_of, self.all()))

    def rule_of(self, name: str) -> BreakRule:
        return self.rule.get(name) or self.usual_rule

    def learn(self, column: Column) -> None:
        """Without a table of their own, they are whatever the jobs name."""
        if self.columns is not None:
            return
        spelling: dict[str, str] = {}
        named = [
            name for cell in column.distinct for name in pieces(text_of(cell)) if name.casefold() not in _NO_CHOICE
        ]
        for name in (name for name in named if "/" not in name):
            spelling.setdefault(folded(name), name)
        if not spelling and len(set(named)) == 1:
            spelling[""] = named[0]
        self.call(list(spelling.values()), column.place(None))

    def call(self, names: list[str], place: str) -> None:
        if len(names) > MAX_MACHINES:
            raise InputError(f"{place}: more than the limit of {MAX_MACHINES} machines")
        self.names = names

    def all(self) -> list[str]:
        return self.names or [Context.machine]

    def named_in(self, columns: Columns) -> list[tuple[str, ...]]:
        """By row. An empty one stands for all."""
        if "machine" not in columns:
            return [()] * columns.count
        known, groups = Names([*self.names, *self.groups], "machine"), self.groups

        def read(cell: Cell) -> tuple[str, ...]:
            return tuple(
                dict.fromkeys(it for name in known.several(cell, _NO_CHOICE) for it in groups.get(name, [name]))
            )

        return columns["machine"].map(read)

    def are_in(self, column: Column) -> bool:
        """Whether its values name machines."""
        known = Names([*self.names, *self.groups], "machine")
        with suppress(BadCell):
            return sum(len(known.several(cell, _NO_CHOICE)) for cell in looks.sample(column)) > 0
        return False


def _without_dashes(column: Column) -> Column:
    return column.holding(column.map(lambda cell: "" if text_of(cell).casefold() in NONE else cell))


def or_all(names: Sequence[str]) -> Sequence[str | None]:
    """As keys of what is kept by machine, where None stands for all."""
    return names or (None,)


def _given_capacity(options: Options, sizes: Amounts, file: str) -> int | None:
    if options.capacity is None:
        return None
    text = re.sub(r"^(\d+),(\d\d?)$", r"\1.\2", str(options.capacity).strip())
    column = lone_cell(file, text or "?")
    try:
        return sizes.read(column, "the capacity", empty=None, positive=True)[0]
    except InputError as error:
        raise InputError(str(error).replace(column.place(0), file, 1)) from None


def _rule(cell: Cell) -> BreakRule | None:
    rules = {folded(rule): rule for rule in BREAK_RULES}
    if cell != "" and folded(text_of(cell)) not in rules:
        raise BadCell(f"the break rule is {show(text_of(cell))}, not one of {', '.join(BREAK_RULES)}")
    return rules.get(folded(text_of(cell)))
