"""From the table of jobs, and perhaps one of routings, to columns with a row for each activity."""

from batchprop._model.inputs import show
from batchprop.formats._tables.columns import flag
from batchprop.formats._tables.jobs.columns import JobColumns
from batchprop.formats._tables.jobs.quantities import settle_quantity
from batchprop.formats._tables.jobs.routings import family_of_products, flowing, joined
from batchprop.formats._tables.jobs.step_columns import settle_steps
from batchprop.formats._tables.jobs.words import JOBS
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.matching import Headings
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import Column


class JobRows:
    def __init__(
        self,
        jobs: JobColumns,
        routings: JobColumns | None,
        machines: Machines,
        headings: Headings,
        options: Options,
        *,
        linked: bool,
    ) -> None:
        jobs.check(needs_times=routings is None and not options.flow)
        self.columns, self.by_machine, self.chained = jobs.columns, (routings or jobs).by_machine, True
        self.repeated: list[Column] = []  # the columns that have an order's cell on each of its steps
        if routings is not None:
            routings.check(needs_times=True)
            self.columns, self.repeated = joined(jobs.columns, routings.columns), list(jobs.columns.taken.values())
            family_of_products(self.columns)
        elif options.flow:
            self.repeated = list(jobs.columns.taken.values())
            flowing(self.columns, self.by_machine)
            self.by_machine = {}
        else:
            linked, named = linked or "predecessors" in self.columns, "name" in headings.named
            self.chained = settle_steps(self.columns, linked=linked, batching=machines.batching, named=named)
        columns = self.columns
        if machines.batching and not columns.get("size", "unit_weight") and "weight" not in headings.named:
            self._refuse_bare_weight()
        if not machines.batching and "size" in columns:
            columns["size"].read_as["unused without a capacity"] = None
        run_times = [*columns.get("duration"), *self.by_machine.values()]
        settle_quantity(columns, run_times, options, unary=machines.has_unary(), routed=routings is not None)

    def _refuse_bare_weight(self) -> None:
        for column in self.columns.get("weight"):
            if JOBS.is_own(column.heading) and column.distinct:
                column.fail(
                    None,
                    f"{show(column.heading)} could be the load on the machine, or how much a job counts; "
                    f"give {flag('size', column)} or {flag('weight', column)}",
                )
