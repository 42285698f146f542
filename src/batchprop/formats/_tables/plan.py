"""Reads all tables into one plan."""

from dataclasses import replace

from batchprop._model.labels import Labels
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables import setup_matrix
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.calendar.layout import Calendars, Span
from batchprop.formats._tables.calendar.periods import PERIODS
from batchprop.formats._tables.calendar.weekday_columns import with_a_row_for_each_day
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.frames import settle_midnights
from batchprop.formats._tables.headings import Vocabulary, split_heading
from batchprop.formats._tables.jobs.cells import Jobs
from batchprop.formats._tables.jobs.columns import JobColumns
from batchprop.formats._tables.jobs.families import read_families
from batchprop.formats._tables.jobs.refusals import check_beside_others, refuse_doubtful
from batchprop.formats._tables.jobs.rows import JobRows
from batchprop.formats._tables.jobs.running import pin_running
from batchprop.formats._tables.jobs.steps import Steps
from batchprop.formats._tables.jobs.strays import Strays
from batchprop.formats._tables.jobs.unused import warn_of_unused
from batchprop.formats._tables.jobs.words import CLOSING, JOBS, LENGTHS, MOMENTS
from batchprop.formats._tables.links import LINKS, Links
from batchprop.formats._tables.machines import MACHINES, Machines
from batchprop.formats._tables.matching import Headings, choose
from batchprop.formats._tables.opening import Opened
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.setup_matrix import SetupMatrix
from batchprop.formats._tables.setups import SETUP_LIST, Setups, read_list
from batchprop.formats._tables.sources import Sources
from batchprop.formats._tables.table import Cell, Column, Grid, Table, Wanted
from batchprop.formats._tables.timeline import Timeline
from batchprop.formats._tables.tools import TOOLS, Tools

_VOCABULARIES = (JOBS, MACHINES, SETUP_LIST, PERIODS, LINKS, TOOLS)
_ROLES = list(dict.fromkeys(role for it in _VOCABULARIES for role in (it.roles if it is PERIODS else it.all_roles())))


class Plan:
    """All amounts are in grains. `times`, `sizes`, `costs` and `weights` turn them into the ticks of `labels`."""

    def __init__(self, main: Opened, options: Options, warnings: list[str]) -> None:
        self.options, self.warnings = options, warnings  # those are what a caller must not miss
        self._headings = Headings(options)
        self._headings.check_roles(_ROLES)
        self.tables: list[Columns] = []
        self.sizes, self.costs, self.weights = Amounts(), Amounts(), Amounts()
        # First the columns of all tables, since any of them may settle a unit or the order of day and month.
        self._find_columns(Sources(main, options, self._headings, warnings))
        self._check_columns()
        self.times = self._timeline()
        self._read_cells()
        self.labels = self._labels()
        for columns in self.tables:
            warnings += [f"{columns.table.name}, row {it}: skipped, as a row of totals." for it in columns.skipped]
            if not columns.table.rows:
                warnings.append(f"{columns.table.name}: it has no rows.")

    def _find_columns(self, sources: Sources) -> None:
        headings, options, flow = self._headings, self.options, bool(self.options.flow)
        self.name, table = sources.jobs.name, sources.jobs.table(headings.wanted(JOBS))
        machines = next(iter(self._read(sources.grids("machines"), MACHINES)), None)
        self._links = next(iter(self._read(sources.grids("links"), LINKS)), None)
        self.machines = Machines(machines, options, self.sizes, self.name)
        routed = [grid.table(headings.wanted(JOBS)) for grid in sources.grids("routings")]
        if routed and flow:
            raise InputError(f"{routed[0].name}: routings give the steps, so leave out --flow")
        jobs = JobColumns(table, headings, self.machines, flow=flow, routed=bool(routed), has_times=not routed)
        routings = [JobColumns(it, headings, self.machines, flow=False, routed=True, has_times=True) for it in routed]
        self.job_tables = [it.columns for it in (jobs, *routings)]
        needs_tools = options.tools is not None or any("tool" in it for it in self.job_tables)
        self._tools = next(iter(self._read(sources.grids("tools") if needs_tools else [], TOOLS)), None)
        periods = (self._read(sources.grids(kind), PERIODS) for kind in ("breaks", "shifts"))
        self._breaks, self._shifts = ([with_a_row_for_each_day(it) for it in tables] for tables in periods)
        self._setups = next(map(self._find_setups, sources.grids("setup")), None)
        self.tables[:0] = self.job_tables
        sources.check_the_rest()
        headings.check_all_used(self.name)
        linked = self._links is not None
        self.rows = JobRows(jobs, next(iter(routings), None), self.machines, headings, options, linked=linked)

    def _check_columns(self) -> None:
        columns = self.rows.columns
        linked, has_setups = self._links is not None or self.rows.chained, self._setups is not None
        strays = Strays(columns, self.machines, self.sizes, self.options, linked=linked, has_setups=has_setups)
        refuse_doubtful(strays)
        warn_of_unused(strays, self.warnings)
        for other in self.tables[len(self.job_tables) :]:
            check_beside_others(other)
        if len(names := list(self.rows.by_machine)) > 1 and not (
            self.rows.chained or columns.get("duration", "machine")
        ):
            self.warnings.append(
                f"{self.name}: each job runs on one of these, not on all: {', '.join(names)}. "
                "For a step on each, from left to right, give --flow."
            )
        for column in columns.get(*CLOSING):
            settle_midnights(column, None, self.warnings)
        for periods in (*self._breaks, *self._shifts):
            for column in periods.get("end"):
                settle_midnights(column, periods.taken.get("start"), self.warnings)

    def _timeline(self) -> Timeline:
        lengths = [*self._all(*LENGTHS), *self.rows.by_machine.values()]
        lengths += self._setups.columns.values() if isinstance(self._setups, SetupMatrix) else ()
        moments = self._all(*MOMENTS, "actual_start", "actual_end", "start", "end", "day", "ready")
        zones = (it.table.zone for it in self.job_tables if self._breaks or self._shifts)  # of pandas
        return Timeline(self.options, lengths, moments, next(filter(None, zones), None))

    def _read_cells(self) -> None:
        rows, machines, times = self.rows, self.machines, self.times
        steps = Steps(rows.columns, self.warnings, chained=rows.chained, repeated=rows.repeated)
        for column in rows.columns.get("machine") if not self.options.flow else ():
            machines.learn(column)
        self.jobs = Jobs(
            steps, rows.by_machine, machines, times, (self.sizes, self.weights), split=bool(self.options.split)
        )
        self.setups = self._read_setups()
        self.families = read_families(steps, self.jobs.duration, machines, self.setups)
        busy = pin_running(self.jobs, self.families, machines, has_start=times.has_start)
        self.setups.begin_with(machines, busy, self.warnings)
        self.tools = Tools(self._tools, rows.columns, self.warnings)
        self.links = Links(self.jobs, self._links, times).found
        self.calendars = self._lay_out(busy)

    def _read(self, grids: list[Grid], vocabulary: Vocabulary) -> list[Columns]:
        return [self._columns(grid.table(self._headings.wanted(vocabulary)), vocabulary) for grid in grids]

    def _columns(self, table: Table, vocabulary: Vocabulary) -> Columns:
        columns, candidates = self._headings.match(table, vocabulary)
        choose(columns, candidates)
        self.tables.append(columns)
        return columns

    def _all(self, *roles: str) -> list[Column]:
        return [column for columns in self.tables for column in columns.get(*roles)]

    def _find_setups(self, grid: Grid) -> Columns | SetupMatrix:
        def is_list(headings: list[str]) -> bool:
            roles = {*map(SETUP_LIST.role_of, headings[:1000]), *self._headings.roles_named_in(headings)}
            return {"from", "to"} <= roles

        def rate(rows: list[list[str]]) -> int:
            return setup_matrix.rate(rows) * 2 + (len(rows) * 2 + 1) * is_list(rows[0])

        header = f"family names along the top and down the left edge, or {SETUP_LIST.needed}"
        table = grid.table(Wanted(rate, header, "setups"))
        return self._columns(table, SETUP_LIST) if is_list(table.headings) else SetupMatrix(table)

    def _read_setups(self) -> Setups:
        if isinstance(found := self._setups, Columns):
            used = [name for column in self.jobs.columns.get("family") for name in dict.fromkeys(column.texts())]
            used += self.machines.present_family.values()
            return read_list(found, self.machines, used, self.times, self.costs)
        return Setups() if found is None else found.read(self.times)

    def _lay_out(self, busy: dict[str, Span]) -> Calendars:
        releases = [release or 0 for release in self.jobs.times.get("release", [0])]
        calendars = Calendars(self.machines, self.times, min(releases), busy)
        for columns in self._breaks:
            calendars.read(columns, shifts=False)
        for columns in self._shifts:
            calendars.read(columns, shifts=True)
        for column in self._all("ready"):
            calendars.read_ready_times(column)
        work, waits = [], 0
        if self._shifts or calendars.weekly_place or self.setups.barred_at_first(self.machines):
            rows = (row for matrix in self.setups.times.values() for row in matrix.values())
            setup = max([0, *(max(row.values(), default=0) for row in rows)])
            work = [max(mapping.values()) + setup for mapping in self.jobs.duration]
            releases += [end or 0 for end in self.jobs.times.get("earliest_end", ())]
            waits = sum(max(link.least or 0, 0) - min(link.most or 0, 0) for link in self.links)
        calendars.lay_out(max(releases) + waits, work)
        return calendars

    def _labels(self) -> Labels:
        decimals, context = self.times.finish()
        jobs, steps = self.jobs, self.jobs.steps
        context = replace(
            context,
            machine=self.machines.all()[0],
            carried=self._carried(),
            size_unit=self.sizes.unit,
            orders=tuple(steps.orders),
            steps=tuple(steps.steps),
            own_setups=tuple(self.times.of(jobs.own_setups)) if any(jobs.own_setups) else (),
            whole_days=tuple(jobs.whole_days),
            running=tuple(row for row, is_running in enumerate(steps.is_running) if is_running),
        )
        size, cost, weight = (amounts.decimals() for amounts in (self.sizes, self.costs, self.weights))
        return Labels(None, None, decimals, size, cost, weight, context)

    def _carried(self) -> dict[str, tuple[Cell, ...]]:
        carried: dict[str, tuple[Cell, ...]] = {}
        for column in self.jobs.columns.others:
            if heading := column.heading if split_heading(column.heading).words[:1] != ("unnamed",) else "":
                while heading in carried:
                    heading += f" ({column.index + 1})"
                cells = column.cells
                whole = (int(it) if type(it) is float and it.is_integer() else it for it in cells)
                carried[heading] = tuple(cells if column.table.all_text else whole)
            elif column.distinct:
                self.warnings.append(f"{column.place(None)}: not read, as it has no heading.")
        return carried
