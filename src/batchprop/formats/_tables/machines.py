"""The machines: those of their own table, or else those that the jobs name."""

import re
from collections.abc import Sequence

from batchprop._model.breaks import BREAK_RULES, BreakRule
from batchprop._model.inputs import show
from batchprop._model.labels import Context
from batchprop._model.shop_arguments import MAX_MACHINES
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.headings import Columns, Vocabulary
from batchprop.formats._tables.names import ANY, NONE, Names, pieces, unique_names
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import BadCell, Cell, Column, folded, lone_cell, text_of

_NO_CHOICE = ANY | NONE
MACHINE_WORDS = (
    "machines, eligible machines, eligible, allowed machines, oven, ovens, furnace, resource, resources, "
    "work center, work centre, workstation"
)
MACHINES = Vocabulary(
    "machines",
    "a column of machines",
    machine=f"name, id, line, {MACHINE_WORDS}",
    capacity="size, max load, maximum load, batch size",
    break_rule="breaks, rule",
    ready="available, available from, ready from, release",
)


class Machines:
    """`names` is empty while there is just one, which nobody has named."""

    def __init__(self, columns: Columns | None, options: Options, sizes: Amounts, file: str) -> None:
        self.columns = columns
        if columns is not None:
            columns.skip_totals(columns["machine"], (columns.get("capacity") or [columns["machine"]])[0], [])
        self.names = [] if columns is None else unique_names(columns["machine"], "machine")
        self.capacity: dict[str, int | None] = {}  # in grains
        self.usual_capacity = _given_capacity(options, sizes, file)
        self.rule: dict[str, BreakRule | None] = {}
        self.usual_rule: BreakRule = options.break_rule or "avoid"
        if columns is not None:
            if not 0 < len(self.names) <= MAX_MACHINES:
                columns["machine"].fail(None, f"there must be from 1 to the limit of {MAX_MACHINES} machines")
            for column in columns.get("capacity"):
                if self.usual_capacity is not None:
                    column.fail(None, "the machines have their own capacities, so leave out --capacity")
                column.replace_cells(column.map(lambda cell: "" if text_of(cell).casefold() in NONE else cell))
                capacities = sizes.read(column, "the capacity", empty=None, positive=True)
                self.capacity = dict(zip(self.names, capacities, strict=True))
            for column in columns.get("break_rule"):
                self.rule = dict(zip(self.names, column.map(_rule), strict=True))
        self.batching = self.usual_capacity is not None or any(self.capacity.values())

    def capacity_of(self, name: str) -> int | None:
        return self.capacity.get(name, self.usual_capacity)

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
        self.names = list(spelling.values())
        if len(self.names) > MAX_MACHINES:
            column.fail(None, f"more than the limit of {MAX_MACHINES} machines")

    def all(self) -> list[str]:
        return self.names or [Context.machine]

    def named_in(self, columns: Columns) -> list[list[str]]:
        """By row. An empty list stands for all."""
        if "machine" not in columns:
            return [[]] * len(columns.table.rows)
        known = Names(self.names, "machine")
        return columns["machine"].map(lambda cell: known.several(cell, _NO_CHOICE))


def or_all(names: list[str]) -> Sequence[str | None]:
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
