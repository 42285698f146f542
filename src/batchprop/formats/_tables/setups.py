"""Setups as a list, with a row for each change of family, and what both that and a matrix come to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import cast

from batchprop._model.inputs import MAX_FAMILIES, show
from batchprop._model.shop_arguments import MAX_TABLE_CELLS
from batchprop.formats._plant import TOO_MANY_FAMILIES
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.headings import Columns, Vocabulary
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


@dataclass
class Setups:
    name: str = ""
    families: list[str] = field(default_factory=list)
    # By machine, and under None for all the others.
    times: dict[str | None, Matrix] = field(default_factory=dict)
    costs: dict[str | None, Matrix] = field(default_factory=dict)
    remark: str = ""

    def machines(self, machines: Machines) -> set[str]:
        """Those that have any."""
        return {name for name in machines.all() for table in (self.times, self.costs) if {name, None} & table.keys()}


def setup_times(column: Column, times: Timeline) -> list[int]:
    lengths = times.lengths(column, "the setup")
    if None in lengths:
        column.fail(lengths.index(None), "the setup is missing; write 0 if there is none")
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
    setups = Setups(columns.table.name, list(spelling.values()))
    on = machines.named_in(columns)
    if "cost" not in columns or "setup" in columns:
        setups.times = _matrices(columns, setups.families, on, setup_times(columns["setup"], times))
    for column in columns.get("cost"):
        setups.costs = _matrices(columns, setups.families, on, costs.read(column, "the cost", empty=0))
    pairs = len(setups.families) * (len(setups.families) - 1)
    for matrix in (setups.times or setups.costs).values():
        if sum(len(row) - (family in row) for family, row in matrix.items() if family is not None) < pairs:
            setups.remark = "a change that is not listed takes no time"
    return setups


def _matrices(
    columns: Columns, families: list[str], on: list[list[str]], values: Sequence[int | None]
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
