"""Settles which column of the jobs is which."""

from batchprop._model.inputs import show
from batchprop.formats._tables.headings import (
    Columns,
    Headings,
    Vocabulary,
    choose,
    flag,
    ignoring,
    refuse_misspelling,
    split_heading,
)
from batchprop.formats._tables.machines import MACHINE_WORDS, Machines
from batchprop.formats._tables.strays import check_beside_jobs, is_harmless
from batchprop.formats._tables.table import Column, Table, folded

MIN_WAIT_WORDS = "wait, minimum wait, least wait, waiting time, min lag, lag"
MAX_WAIT_WORDS = "maximum wait, greatest wait, max lag, wait max"
JOBS = Vocabulary(
    "activities",
    "the columns name and duration",
    name="job, order, task, lot, id, operation, activity, work order, production order",
    family="product, recipe, type, colour, color, group, product family, product group, product type, setup group",
    duration="processing time, run time, cycle time, process time, processing, hours, minutes",
    size="qty, quantity, load, volume",
    release="ready, available, earliest start, arrival, available from, ready from, not before",
    deadline="latest end, latest finish",
    optional="",
    due="due on, delivery date",
    weight="priority weight, penalty",
    machine=MACHINE_WORDS,
    predecessors="predecessor, after, depends on, follows",
    min_wait=MIN_WAIT_WORDS,
    max_wait=MAX_WAIT_WORDS,
    max_duration="maximum duration, max time",
    latest_start="",
    earliest_end="earliest finish",
)
_BASIC = JOBS.roles[:7]


class JobColumns:
    def __init__(self, table: Table, headings: Headings, machines: Machines) -> None:
        self.columns, candidates = headings.match(table, JOBS)
        columns = self.columns
        self.weight_is_named = "weight" in headings.named
        self.by_machine = self._durations_by_machine(machines)
        names = candidates.pop("name", [])
        if not machines.batching:
            columns.others += candidates.pop("size", [])
        choose(columns, candidates)
        if names:  # the first that tells all rows apart
            columns.take("name", best := max(names, key=lambda column: len(column.distinct)))
            columns.others = sorted([*columns.others, *(it for it in names if it is not best)], key=lambda it: it.index)

    def check(self, machines: Machines, *, linked: bool) -> None:
        """Refuses what is doubtful, and takes out the rows of totals."""
        columns, table = self.columns, self.columns.table
        settled = {it for it in columns.others if JOBS.role_of(it.heading) or is_harmless(it)}
        doubtful = Columns(table, columns.taken, [it for it in columns.others if it not in settled])
        refuse_misspelling(doubtful, _BASIC)
        self._skip_totals()
        for column in columns.get(*_BASIC):
            table.check_reach(column.index)
        for column in columns.taken.values():
            if column.role not in ("name", "duration") and not (column.role in _BASIC and JOBS.is_own(column.heading)):
                column.remedy = f" (if this column is not the {column.role}, give {ignoring(column)})"
        if machines.batching and "size" not in columns and not self.weight_is_named:
            self._refuse_bare_weight()
        if not linked and "predecessors" not in columns:
            self._refuse_unlinked_steps()
        check_beside_jobs(doubtful, batching=machines.batching, linked=linked, machines=machines.names)
        if not machines.batching and "size" in columns:
            columns["size"].read_as["unused without a capacity"] = None

    def _durations_by_machine(self, machines: Machines) -> dict[str, Column]:
        """The columns that are headed by a machine, with or without a word for the duration."""
        words = ["", "time", *(word for word, role in JOBS.words.items() if role == "duration")]
        keys = {split_heading(name).key: name for name in machines.names if split_heading(name).key}
        found: dict[str, Column] = {}
        for column in list(self.columns.others) if keys else ():
            heading = split_heading(column.heading)
            if in_brackets := keys.get(folded(heading.unit or "")):
                column.unit = None
            rests = (rest for it in words for rest in (heading.key.removeprefix(it), heading.key.removesuffix(it)))
            if name := in_brackets or next(
                filter(None, (keys.get(it) or keys.get(it.removeprefix("on")) for it in rests)), None
            ):
                if found.setdefault(name, column) is not column:
                    column.fail(None, f"duplicate column for machine {show(name)}")
                self.columns.others.remove(column)
                self.columns.take(f"duration on {name}", column)
        return found

    def _skip_totals(self) -> None:
        columns = self.columns
        duration = (
            columns["duration"]
            if "duration" in columns or not self.by_machine
            else next(iter(self.by_machine.values()))
        )
        details = columns.get("release", "deadline", "due", "machine", "predecessors") or columns.get("family")
        columns.skip_totals(columns["name"], duration, details)

    def _refuse_unlinked_steps(self) -> None:
        """The operations of one order are seldom meant to run side by side."""
        name = self.columns["name"]
        named = [it for it in (name, *self.columns.others) if JOBS.role_of(it.heading) == "name"]
        steps = [it for it in named if split_heading(it.heading).words[0] in ("operation", "task", "activity")]
        for column in named if steps and not JOBS.is_own(name.heading) else ():
            if column not in (name, *steps) and len(column.distinct) < len(column.cells) - column.cells.count(""):
                column.fail(
                    None,
                    f"rows with the same {show(column.heading)} could be steps in a fixed order; "
                    f"add a column of predecessors, or give {ignoring(column)}",
                )

    def _refuse_bare_weight(self) -> None:
        for column in self.columns.get("weight"):
            if JOBS.is_own(column.heading) and column.distinct:
                column.fail(
                    None,
                    f"{show(column.heading)} could be the load on the machine, or how much a job counts; "
                    f"give {flag('size', column)} or {flag('weight', column)}",
                )
