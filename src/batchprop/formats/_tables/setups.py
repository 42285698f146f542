"""Setups as a list, with a row for each change of family, and what both that and a matrix come to."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import cast

from batchprop._model.inputs import MAX_FAMILIES, show, suggestion
from batchprop._model.shop_arguments import MAX_TABLE_CELLS
from batchprop.formats._plant import TOO_MANY_FAMILIES
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.headings import Vocabulary
from batchprop.formats._tables.machines import MACHINE_WORDS, Machines, or_all
from batchprop.formats._tables.names import ANY, Names
from batchprop.formats._tables.table import Column, folded
from batchprop.formats._tables.timeline import Timeline

INITIAL = {"initial", "initialsetup"}
_FAMILY_WORDS = ("family", "product", "recipe", "type", "colour", "color", "group")
SETUP_LIST = Vocabulary(
    "setups",
    "the columns from, to and setup",
    **{"from": ", ".join(["previous", *(f"from {it}, previous {it}" for it in _FAMILY_WORDS)])},
    to=", ".join(["next", *(f"to {it}, next {it}" for it in _FAMILY_WORDS)]),
    setup="changeover, cleaning, time, duration, minutes, hours",
    cost="setup cost, changeover cost",
    machine=MACHINE_WORDS,
)

Matrix = dict[str | None, dict[str, int]]  # in grains. The row None has the values for the first batch.
FORBIDDEN = -1  # in a matrix of times
_CROSSES = {"x", "\u00d7", "\u2717"}  # from a family to itself, these say that there is no setup
_NEVER = {"forbidden", "notallowed", "never", "impossible", "prohibited"}


@dataclass
class Setups:
    name: str = ""
    families: list[str] = field(default_factory=list)
    # By machine, and under None for all the others.
    times: dict[str | None, Matrix] = field(default_factory=dict)
    costs: dict[str | None, Matrix] = field(default_factory=dict)
    remark: str = ""
    is_list: bool = False

    def machines(self, machines: Machines) -> set[str]:
        """Those that have any."""
        return {name for name in machines.all() for table in (self.times, self.costs) if {name, None} & table.keys()}

    def barred_at_first(self, machines: Machines) -> dict[str, set[str]]:
        """By machine, the families that its first batch cannot have."""
        rows = {name: self.times.get(name, self.times.get(None, {})).get(None, {}) for name in machines.all()}
        barred = {name: {family for family, time in row.items() if time == FORBIDDEN} for name, row in rows.items()}
        return {name: families for name, families in barred.items() if families}

    def begin_with(self, machines: Machines, busy: Container[str], warnings: list[str]) -> None:
        """The row of a machine's present family has its first setups. One that is at work has none left to do."""
        known = Names(self.families, "family")
        for row, name in machines.with_rows():
            present = machines.present_family.get(name)
            if present and not known.find(present) and name not in busy:
                assert machines.columns is not None
                column, cause = machines.columns["present_family"], f"no setups are given from family {show(present)}"
                if self.families and not self.is_list:
                    column.fail(row, cause + suggestion(present, self.families))
                warnings.append(f"{column.place(row)}: {cause}, so the first batch needs none.")
            for table in (self.times, self.costs) if present or name in busy else ():
                if (matrix := table.get(name, table.get(None))) is not None:
                    table[name] = {family: own for family, own in matrix.items() if family is not None}
                    if present and name not in busy:
                        table[name][None] = matrix.get(known.find(present) or "", {})


def setup_times(column: Column, times: Timeline, to_itself: Container[int]) -> list[int]:
    """`to_itself` has the rows in which the family stays."""
    words = column.map(lambda cell: folded(cell[:30]) if isinstance(cell, str) and not cell.isdigit() else "")
    marked = [row for row, word in enumerate(words) if word in _CROSSES or word in _NEVER]
    cells = list(column.cells)
    for row in marked:
        cells[row] = "0"
    lengths = times.lengths(column.holding(cells), "the setup")
    if None in lengths:
        column.fail(lengths.index(None), "the setup is missing; write 0 if there is none")
    for row in marked:
        lengths[row] = 0 if words[row] in _CROSSES and row in to_itself else FORBIDDEN
    return cast(list[int], lengths)


def read_list(columns: Columns, machines: Machines, used: list[str], times: Timeline, costs: Amounts) -> Setups:
    """`used` are the families of the jobs, which * stands for too."""
    earlier, later = columns["from"].texts(), columns["to"].texts()
    spelling: dict[str, str] = {}
    for name in (name for name in (*earlier, *later) if name and folded(name) not in INITIAL | ANY):
        spelling.setdefault(folded(name), name)
    wild = ANY.intersection(map(folded, {*earlier, *later}))
    spelling |= {folded(name): name for name in reversed(used) if name and (wild or folded(name) in spelling)}
    if len(spelling) > MAX_FAMILIES:
        columns["to"].fail(None, TOO_MANY_FAMILIES)
    for row in (row for row, name in enumerate(later) if not name or folded(name) in INITIAL):
        columns["to"].fail(row, "the family is missing")
    setups = Setups(columns.table.name, list(spelling.values()), is_list=True)
    on = machines.named_in(columns)
    if "cost" not in columns or "setup" in columns:
        same = {row for row, pair in enumerate(zip(earlier, later, strict=True)) if pair[0] == pair[1] not in ANY}
        setups.times = _matrices(columns, setups.families, on, setup_times(columns["setup"], times, same))
    for column in columns.get("cost"):
        setups.costs = _matrices(columns, setups.families, on, costs.read(column, "the cost", empty=0))
    pairs = len(setups.families) * (len(setups.families) - 1)
    for matrix in (setups.times or setups.costs).values():
        if sum(len(row) - (family in row) for family, row in matrix.items() if family is not None) < pairs:
            setups.remark = "a change that is not listed takes no time"
    return setups


def _matrices(
    columns: Columns, families: list[str], on: list[tuple[str, ...]], values: Sequence[int | None]
) -> dict[str | None, Matrix]:
    """A row for one machine wins over a row for all, and a named family over *."""
    known = Names(families, "family")
    entries: dict[tuple[str | None, str | None, str], int] = {}
    for row, (earlier, later) in enumerate(zip(columns["from"].texts(), columns["to"].texts(), strict=True)):
        first = "*" if folded(earlier) in ANY else known.find(earlier)
        for machine in or_all(on[row]):
            key = (machine, first, known.find(later) or "*")
            if entries.setdefault(key, values[row] or 0) != values[row]:
                columns["from"].fail(row, f"the change from {show(earlier)} to {show(later)} is listed twice")
    by_machine: dict[str | None, list[tuple[str | None, str, int]]] = defaultdict(list)
    for (machine, first, second), value in sorted(entries.items(), key=lambda entry: -entry[0][1:].count("*")):
        by_machine[machine].append((first, second, value))
    if len(by_machine) * len(families) ** 2 > MAX_TABLE_CELLS:
        columns["to"].fail(None, f"the setups of all machines pass the limit of {MAX_TABLE_CELLS} pairs of families")
    matrices: dict[str | None, Matrix] = {}
    for machine, own in by_machine.items():
        matrix = matrices[machine] = {}
        for first, second, value in own if machine is None else [*by_machine.get(None, ()), *own]:
            for f, g in product(families if first == "*" else [first], families if second == "*" else [second]):
                if f != g or "*" not in (first, second):
                    matrix.setdefault(f, {})[g] = value
    return matrices
