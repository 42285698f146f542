"""Reads the cells of the jobs, a column at a time."""

from datetime import date
from itertools import groupby
from typing import Any

from batchprop._model.inputs import show
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.jobs.loads import Loads, Split
from batchprop.formats._tables.jobs.quantities import Quantities
from batchprop.formats._tables.jobs.run_times import RunTimes
from batchprop.formats._tables.jobs.steps import Steps
from batchprop.formats._tables.jobs.words import CLOSING, MOMENTS
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.names import FLAGS, unique_names
from batchprop.formats._tables.numerals import GRAINS
from batchprop.formats._tables.table import BadCell, Cell, Column, picked, text_of
from batchprop.formats._tables.timeline import Timeline, Times


class Jobs:
    """All amounts are in grains."""

    def __init__(
        self,
        steps: Steps,
        by_machine: dict[str, Column],
        machines: Machines,
        times: Timeline,
        amounts: tuple[Amounts, Amounts],
        *,
        split: bool,
    ) -> None:
        """`amounts` are the sizes and the weights."""
        self.steps, self.columns, (sizes, weights) = steps, steps.columns, amounts
        columns, pieces = self.columns, Quantities(self.columns)
        self.times: dict[str, Times] = {}
        self._read_starts(times)
        runs = RunTimes(columns, by_machine, machines, times, pieces)
        self.size, self.loads = [GRAINS] * columns.count, dict[str, list[str]]()
        if machines.batching:
            loads = Loads(columns, runs.mappings, machines, sizes, pieces)
            self.size = loads.sizes
            steps.warnings.extend(filter(None, [loads.warning]))
            if parts := loads.split(allowed=split):
                self._split(parts)
                pieces.values = parts.quantities
                runs = RunTimes(columns, by_machine, machines, times, pieces)
        steps.warnings.extend(filter(None, [runs.warning]))
        self.names, self.duration, self.own_setups = steps.names, runs.mappings, runs.setups
        self._read_limits(times)
        self.weight: list[Any] = [GRAINS] * columns.count
        for column in columns.get("weight"):
            self.weight = weights.read(column, "the weight", empty=GRAINS)
        if not all(steps.is_last):
            self.weight = [weight if is_last else 0 for weight, is_last in zip(self.weight, steps.is_last, strict=True)]
        self.optional = columns["optional"].map(_flag) if "optional" in columns else [False] * columns.count
        if any(self.optional) and any(steps.previous):
            self._refuse_half_optional()

    def _read_starts(self, times: Timeline) -> None:
        for column in self.columns.get("release"):
            releases = times.moments(column, "the release", opens_axis=True)
            self.times["release"] = [max(release or 0, 0) for release in releases] if times.has_start else releases
        for column in self.columns.get("actual_start") if any(self.steps.is_running) else ():
            cells = [
                cell if is_running else "" for cell, is_running in zip(column.cells, self.steps.is_running, strict=True)
            ]
            self.times["actual_start"] = times.moments(column.holding(cells), "the actual start", opens_axis=True)

    def _read_limits(self, times: Timeline) -> None:
        columns, self.whole_days = self.columns, list[int]()  # the jobs that are due by the end of a day
        for column in columns.get(*MOMENTS[1:]):
            self.times[column.role] = times.moments(column, f"the {column.role}", closes=column.role in CLOSING)
        for column in columns.get("max_duration"):
            pairs = zip(times.lengths(column, "the max_duration", open_ended=True), self.own_setups, strict=True)
            self.times["max_duration"] = [None if most is None else most + (setup or 0) for most, setup in pairs]
        if "as clock times" in (way for column in columns.get("release") for way in column.read_as):
            self._refuse_overnight()
        for column in (column for column in columns.get("due") if "to the end of the day" in column.read_as):
            is_day = column.map(lambda cell: type(day := times.dates.read(cell)) is date and day != date.max)
            self.whole_days = [row for row, it in enumerate(is_day) if it]

    def _split(self, split: Split) -> None:
        steps = self.steps
        steps.orders = steps.orders or list(steps.names)
        steps.keep(split.rows)
        self.size, self.times = split.sizes, {key: picked(values, split.rows) for key, values in self.times.items()}
        for _, group in groupby(range(len(split.rows)), split.rows.__getitem__):
            if len(rows := list(group)) > 1:
                name = steps.names[rows[0]]
                if steps.is_running[rows[0]]:
                    self.columns.label.fail(
                        rows[0], f"{show(name)} is running, but fits no machine; give each load a row"
                    )
                self.loads[name] = [f"{name}/{number}" for number in range(1, len(rows) + 1)]
                steps.names[rows[0] : rows[-1] + 1] = self.loads[name]
        unique_names(self.columns.label.holding(list(steps.names)), "activity")

    def _refuse_overnight(self) -> None:
        for column in self.columns.get("deadline", "due", "latest_start"):
            for row, (release, limit) in enumerate(zip(self.times["release"], self.times[column.role], strict=True)):
                if limit is not None and limit < (release or 0):
                    column.fail(
                        row,
                        f"{text_of(column.cells[row])} is before the release; if it is on the next day, "
                        "write dates, or count on as in 30:00",
                    )

    def _refuse_half_optional(self) -> None:
        first: dict[str, bool] = {}
        for row, (order, optional) in enumerate(zip(self.steps.orders, self.optional, strict=True)):
            if first.setdefault(order, optional) != optional:
                self.columns["optional"].fail(
                    row, f"order {show(order)} runs whole or not at all, but its steps differ in being optional"
                )


def _flag(cell: Cell) -> bool:
    if (text := text_of(cell)).casefold() not in FLAGS:
        raise BadCell(f"expected yes or no, found {show(text)}")
    return FLAGS[text.casefold()]
