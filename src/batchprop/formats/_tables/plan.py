"""Reads all tables into one plan, and says how it understood them."""

from dataclasses import replace

from batchprop._model.inputs import show
from batchprop._model.labels import Labels
from batchprop._model.units import written
from batchprop.formats._tables import setup_matrix
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.calendars import Calendars, Span
from batchprop.formats._tables.frames import settle_midnights
from batchprop.formats._tables.headings import Columns, Headings, Vocabulary, choose, flag, ignoring, split_heading
from batchprop.formats._tables.job_columns import JOBS, JobColumns
from batchprop.formats._tables.jobs import CLOSING, LENGTHS, MOMENTS, Jobs
from batchprop.formats._tables.links import LINKS, read_links
from batchprop.formats._tables.machines import MACHINES, Machines
from batchprop.formats._tables.opening import Opened
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.periods import PERIODS
from batchprop.formats._tables.setup_matrix import SetupMatrix
from batchprop.formats._tables.setups import SETUP_LIST, Setups, read_list
from batchprop.formats._tables.sources import Sources
from batchprop.formats._tables.strays import check_beside_others
from batchprop.formats._tables.table import Cell, Column, Grid, Table, Wanted
from batchprop.formats._tables.timeline import Timeline

_ROLES = list(dict.fromkeys(role for it in (JOBS, MACHINES, SETUP_LIST, PERIODS, LINKS) for role in it.roles))


class Plan:
    """All amounts are in grains. `times`, `sizes`, `costs` and `weights` turn them into the ticks of `labels`."""

    def __init__(self, main: Opened, options: Options, warnings: list[str]) -> None:
        self.warnings = warnings  # what a caller must not miss
        self._headings = Headings(options)
        self._headings.check_roles(_ROLES)
        self._tables: list[Columns] = []
        self.sizes, self.costs, self.weights = Amounts(), Amounts(), Amounts()

        # First the columns of all tables, since any of them may settle a unit or the order of day and month.
        sources = Sources(main, options, self._headings, warnings)
        self.name, table = sources.jobs.name, sources.jobs.table(self._headings.wanted(JOBS))
        machines = next(iter(self._read(sources.grids("machines"), MACHINES)), None)
        links = next(iter(self._read(sources.grids("links"), LINKS)), None)
        self.machines = Machines(machines, options, self.sizes, self.name)
        found = JobColumns(table, self._headings, self.machines)
        breaks, shifts = (self._read(sources.grids(kind), PERIODS) for kind in ("breaks", "shifts"))
        setups = next(map(self._find_setups, sources.grids("setup")), None)
        self._tables.insert(0, found.columns)
        sources.check_the_rest()
        self._headings.check_all_used(self.name)
        found.check(self.machines, linked=links is not None)
        for columns in self._tables[1:]:
            check_beside_others(columns)
        for column in found.columns.get(*CLOSING):
            settle_midnights(column, None, warnings)
        for columns in (*breaks, *shifts):
            for column in columns.get("end"):
                settle_midnights(column, columns.taken.get("start"), warnings)
        lengths = [*self._all(*LENGTHS, "setup"), *found.by_machine.values()]
        lengths += setups.columns.values() if isinstance(setups, SetupMatrix) else ()
        self.times = Timeline(options, lengths, self._all(*MOMENTS, "start", "end", "day", "ready"))

        for column in found.columns.get("machine"):
            self.machines.learn(column)
        self.jobs = Jobs(found, self.machines, self.times, self.sizes, self.weights)
        self.setups = self._read_setups(setups)
        self.families = self.jobs.families(self.machines, self.setups)
        self.links = read_links(found.columns, links, self.jobs.names, self.times)
        self.breaks, self.last_start = self._lay_out(breaks, shifts)
        self.labels = self._labels(found.columns)
        for columns in self._tables:
            warnings += [f"{columns.table.name}, row {it}: skipped, as a row of totals." for it in columns.skipped]
            if not columns.table.rows:
                warnings.append(f"{columns.table.name}: it has no rows.")

    def _read(self, grids: list[Grid], vocabulary: Vocabulary) -> list[Columns]:
        return [self._columns(grid.table(self._headings.wanted(vocabulary)), vocabulary) for grid in grids]

    def _columns(self, table: Table, vocabulary: Vocabulary) -> Columns:
        columns, candidates = self._headings.match(table, vocabulary)
        choose(columns, candidates)
        self._tables.append(columns)
        return columns

    def _all(self, *roles: str) -> list[Column]:
        return [column for columns in self._tables for column in columns.get(*roles)]

    def _find_setups(self, grid: Grid) -> Columns | SetupMatrix:
        def is_list(headings: list[str]) -> bool:
            roles = {*map(SETUP_LIST.role_of, headings[:1000]), *self._headings.roles_named_in(headings)}
            return {"from", "to"} <= roles

        def rate(rows: list[list[str]]) -> int:
            return setup_matrix.rate(rows) * 2 + (len(rows) * 2 + 1) * is_list(rows[0])

        header = f"family names along the top and down the left edge, or {SETUP_LIST.needed}"
        table = grid.table(Wanted(rate, header, "setups"))
        return self._columns(table, SETUP_LIST) if is_list(table.headings) else SetupMatrix(table)

    def _read_setups(self, found: Columns | SetupMatrix | None) -> Setups:
        if isinstance(found, Columns):
            used = [name for column in self.jobs.columns.get("family") for name in dict.fromkeys(column.texts())]
            return read_list(found, self.machines, used, self.times, self.costs)
        return Setups() if found is None else found.read(self.times)

    def _lay_out(self, breaks: list[Columns], shifts: list[Columns]) -> tuple[dict[str, list[Span]], int | None]:
        calendars = Calendars(self.machines, self.times)
        releases = [release or 0 for release in self.jobs.times.get("release", [0])]
        for columns in breaks:
            calendars.read(columns, shifts=False)
        for columns in shifts:
            calendars.read(columns, shifts=True)
        for column in self._all("ready"):
            calendars.read_ready_times(column, min(0, *releases))
        work = []
        if calendars.weekly_place:
            rows = (row for matrix in self.setups.times.values() for row in matrix.values())
            setup = max((max(row.values(), default=0) for row in rows), default=0)
            work = [max(mapping.values()) + setup for mapping in self.jobs.duration]
            releases += [end or 0 for end in self.jobs.times.get("earliest_end", ())]
        waits = sum(max(link.least, 0) - min(link.most or 0, 0) for link in self.links)
        spans, last_start = calendars.laid_out(max(releases) + waits, work)
        self.times.divide([last_start or 0, *(time for own in spans.values() for span in own for time in span)])
        return spans, last_start

    def _labels(self, columns: Columns) -> Labels:
        decimals, context = self.times.finish()
        carried: dict[str, tuple[Cell, ...]] = {}
        for column in columns.others:
            if heading := column.heading if split_heading(column.heading).words[:1] != ("unnamed",) else "":
                while heading in carried:
                    heading += f" ({column.index + 1})"
                carried[heading] = tuple(
                    int(it) if type(it) is float and it.is_integer() else it for it in column.cells
                )
            elif column.distinct:
                self.warnings.append(f"{column.place(None)}: not read, as it has no heading.")
        context = replace(context, machine=self.machines.all()[0], carried=carried)
        size, cost, weight = (amounts.decimals() for amounts in (self.sizes, self.costs, self.weights))
        return Labels(None, None, decimals, size, cost, weight, context)

    def notes(self) -> list[str]:
        """Which column was taken for what, and in which unit."""
        notes = []
        for columns in self._tables:
            parts = [", ".join(map(_described, sorted(columns.taken.values(), key=lambda column: column.index)))]
            if others := [column.heading for column in columns.others if column.heading]:
                parts.append(f"{'carried along' if columns is self._tables[0] else 'not read'}: {', '.join(others)}")
            if columns.ignored:
                parts.append(f"ignored: {', '.join(columns.ignored)}")
            notes.append(f"{columns.table.name}: {'; '.join(parts)}.")
        if self.setups.remark:
            notes.append(f"{self.setups.name}: {self.setups.remark}.")
        context, facts = self.labels.context, [f"Dates have the {order}." for order in self.times.dates.orders_used]
        if self.machines.batching and (
            unary := [it for it in self.machines.all() if not self.machines.capacity_of(it)]
        ):
            facts.append(f"Without a capacity, and so without batches: {', '.join(unary)}.")
        if context.origin is not None:
            facts.append(f"The machines are ready at {written(context.origin)}.")
        if self.last_start is not None:
            facts.append(f"Jobs may start until {self.labels.time(self.last_start // self.times.tick)}.")
        if context.unit is not None:
            facts.append(f"Results are in {context.unit}.")
        return [*notes, " ".join(facts)] if facts else notes

    def against_weights(self) -> str | None:
        """The error for an objective with weights, if a column could be meant for them but was not taken."""
        column = next(filter(_is_priority, self.jobs.columns.others), None)
        if column is None or "weight" in self.jobs.columns:
            return None
        return (
            f"{column.place(None)}: the objective has weights; give {flag('weight', column)} if a higher number "
            f"counts for more, or {ignoring(column)}"
        )


def _is_priority(column: Column) -> bool:
    return bool({"priority", "prio", "urgency"}.intersection(split_heading(column.heading).words) and column.distinct)


def _described(column: Column) -> str:
    own = split_heading(column.heading).key == column.role.replace("_", "")
    return " ".join([column.role if own else f"{column.role} = {show(column.heading)}", *filter(None, column.read_as)])
