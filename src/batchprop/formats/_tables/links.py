"""The links between the jobs: from step to step, from their predecessors, and from a table of their own."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from batchprop._model.inputs import show
from batchprop._model.shop_arguments import MAX_LINKS
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.columns import Columns, flag
from batchprop.formats._tables.headings import Vocabulary
from batchprop.formats._tables.jobs.cells import Jobs
from batchprop.formats._tables.jobs.words import MAX_WAIT_WORDS, MIN_WAIT_WORDS
from batchprop.formats._tables.names import NONE, Names, pieces
from batchprop.formats._tables.table import Cell, Column, text_of
from batchprop.formats._tables.timeline import Timeline, Times

LINKS = Vocabulary(
    "links",
    "the columns before and after",
    before="from, predecessor, predecessors, first",
    after="to, successor, then, next, job, name",
    min_wait=MIN_WAIT_WORDS,
    max_wait=MAX_WAIT_WORDS,
)
_BEGINNING, _END = 0, 1


class Wait(NamedTuple):
    """A link, with its times in grains."""

    before: str
    after: str
    least: int | None  # None where it says nothing of the times
    most: int | None
    all_or_none: bool = False


class Links:
    """A name may be that of a whole order, of a job that was split, or of one that is left out."""

    def __init__(self, jobs: Jobs, table: Columns | None, times: Timeline) -> None:
        self.jobs, self.times, self.found = jobs, times, list[Wait]()
        columns, steps = jobs.columns, jobs.steps
        is_named = table is not None or "predecessors" in columns
        self._known = Names([*jobs.names, *jobs.loads, *steps.stands_for] if is_named else (), "activity")
        self._own = set(jobs.names) if steps.stands_for else set[str]()
        self._has_aliases = bool(steps.stands_for or jobs.loads)
        self._afterwards: dict[str, int | None] = {}
        for column in columns.get("wait_after"):
            self._afterwards = dict(zip(jobs.names, self._waits(columns, column.role), strict=True))
        if "predecessors" in columns or any(steps.previous):
            self._read_jobs()
        else:
            for column in columns.get("min_wait", "max_wait", *["wait_after"] * (table is None)):
                if set(column.texts()) - {"", "0"} and not steps.steps:
                    column.fail(None, f"a wait needs a column of predecessors{column.remedy}")
        if table is not None:
            self._read_table(table)
        optional = {name for name, it in zip(jobs.names, jobs.optional, strict=True) if it} if jobs.loads else ()
        for loads in (loads for loads in jobs.loads.values() if loads[0] in optional):
            self.found += [Wait(*pair, None, None, True) for pair in pairwise(loads)]
        if any(steps.is_running):
            self._free_the_running()

    def _waits(self, columns: Columns, role: str) -> Times:
        if role not in columns:
            return [None] * columns.count
        return self.times.lengths(columns[role], f"the {role}", open_ended=True, signed=True)

    def _read_jobs(self) -> None:
        jobs, columns = self.jobs, self.jobs.columns
        least, most = (self._waits(columns, role) for role in ("min_wait", "max_wait"))
        named = self._predecessors(columns["predecessors"]) if "predecessors" in columns else [[]] * columns.count
        is_plain = not (jobs.loads or self._afterwards)
        gone = jobs.steps.stands_for.keys() - self._own
        for row, (name, previous, earlier) in enumerate(zip(jobs.names, jobs.steps.previous, named, strict=True)):
            if least[row] and not (earlier or previous):
                column = columns["min_wait"]
                cure = f"; if it comes after the step, give {flag('wait_after', column)}" * bool(jobs.steps.steps)
                column.fail(row, f"a wait is the time after a predecessor, but this job has none{cure}")
            if previous and is_plain and previous not in gone:
                self.found.append(Wait(previous, name, least[row] or 0, most[row], jobs.optional[row]))
            elif previous:
                self._add([previous], [name], least[row], most[row], all_or_none=jobs.optional[row])
            if earlier := [it for it in earlier if it != previous] if previous else earlier:
                self._add(earlier, [name], least[row], most[row], place=(columns["predecessors"], row))

    def _predecessors(self, column: Column) -> list[list[str]]:
        """Within an order, a step's number is enough."""
        orders, known = self.jobs.steps.orders, self._known

        def in_full(cell: Cell, order: str) -> Cell:
            parts = [f"{order}/{it}" if f"{order}/{it}" in known.exact else it for it in pieces(text_of(cell))]
            return cell if cell == "" or known.find(text_of(cell)) else "\n".join(parts)

        if self.jobs.steps.steps and "name" not in self.jobs.columns:
            column = column.holding(list(map(in_full, column.cells, orders)))
        return column.map(lambda cell: known.several(cell, NONE))

    def _read_table(self, table: Columns) -> None:
        known, before = self._known, table["before"]
        before.map(lambda cell: cell if cell != "" else known.one(cell))
        after = table["after"].map(known.one)
        least, most = (self._waits(table, role) for role in ("min_wait", "max_wait"))
        for row, earlier in enumerate(before.map(lambda cell: known.several(cell, NONE))):
            if least[row] and not earlier:
                table["min_wait"].fail(row, "a wait is the time after a predecessor, but this job has none")
            self._add(earlier, self._meant([after[row]], _BEGINNING), least[row], most[row], place=(before, row))

    def _meant(self, names: list[str], side: int) -> list[str]:
        stands_for, loads = self.jobs.steps.stands_for, self.jobs.loads
        whole = (
            it
            for name in names
            for it in ([name] if name in self._own or name not in stands_for else stands_for[name][side])
        )
        return [load for name in whole for load in loads.get(name, [name])]

    def _add(
        self,
        earlier: list[str],
        later: Iterable[str],
        least: int | None,
        most: int | None,
        *,
        all_or_none: bool = False,
        place: tuple[Column, int] | None = None,
    ) -> None:
        earlier = self._meant(earlier, _END) if self._has_aliases else earlier
        for after in later:
            if place and after in earlier:
                place[0].fail(place[1], f"{show(after)} cannot come after itself")
            for before in earlier:
                self.found.append(
                    Wait(before, after, (least or 0) + (self._afterwards.get(before) or 0), most, all_or_none)
                )
            if len(self.found) > MAX_LINKS:
                raise InputError(
                    f"{self.jobs.columns.table.name}: the jobs have more than the limit of {MAX_LINKS} links"
                )

    def _free_the_running(self) -> None:
        running = {name for name, it in zip(self.jobs.names, self.jobs.steps.is_running, strict=True) if it}
        for link in [link for link in self.found if link.after in running and link.before not in running][:1]:
            self.jobs.steps.warnings.append(
                f"{self.jobs.columns.table.name}: {show(link.after)} is running, though {show(link.before)} before it "
                "is open. It keeps its start."
            )
        self.found = [link for link in self.found if link.after not in running]
