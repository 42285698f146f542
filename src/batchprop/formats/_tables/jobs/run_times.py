"""How long each job takes on each of its machines."""

from functools import partial

from batchprop._model.shop_arguments import MAX_MODES
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.columns import Columns, flag
from batchprop.formats._tables.jobs.quantities import Quantities
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.names import NO, NONE, YES
from batchprop.formats._tables.table import Column, text_of
from batchprop.formats._tables.timeline import Timeline, Times


class RunTimes:
    """In grains."""

    def __init__(
        self, columns: Columns, by_machine: dict[str, Column], machines: Machines, times: Timeline, pieces: Quantities
    ) -> None:
        self.columns, self.by_machine, self.machines = columns, by_machine, machines
        self.times, self.pieces, self.warning = times, pieces, ""
        common = self._common()
        self.setups: Times = [None] * columns.count  # each job's own
        for column in columns.get("setup"):
            self.setups = times.lengths(column, "the setup", open_ended=True)
        self.mappings = self._mappings(common)  # jobs that are alike share one

    def _lengths(self, column: Column, *, open_ended: bool = False) -> Times:
        scale = partial(self.pieces.times, column=column)
        return self.times.lengths(column, "the duration", open_ended=open_ended, scale=scale)

    def _common(self) -> Times:
        """Where a row has both, a routing's two times add up. A job's duration is taken to be its total."""
        columns = self.columns
        both = columns.get("duration", "time_per_piece")
        read = [self._lengths(column, open_ended=len(both) > 1) for column in both]
        if len(read) < 2:
            return read[0] if read else [None] * columns.count
        pairs = list(zip(*read, strict=True))
        if both[0].table is not columns.table:
            return [None if pair == (None, None) else sum(filter(None, pair)) for pair in pairs]
        for row in [row for row, (whole, pieces) in enumerate(pairs) if whole and pieces and 100 * whole < 99 * pieces][
            :1
        ]:
            self.warning = (
                f"{both[0].place(row)}: the duration counts, though the pieces take longer. "
                f"If it comes on top of their time, give {flag('setup', both[0])}."
            )
        return [whole or (whole if pieces is None else pieces) for whole, pieces in pairs]

    def _mappings(self, common: Times) -> list[dict[str, int]]:
        columns, everywhere = self.columns, self.machines.all()
        owns = [self._own(column, common) for column in self.by_machine.values()]
        members = [self.machines.groups.get(name, [name]) for name in self.by_machine]
        keys = list(zip(common, self.setups, self.machines.named_in(columns), *owns, strict=True))
        mappings: dict[tuple[object, ...], dict[str, int]] = {}
        choices = sum(len(key[2] or everywhere) for key in keys) if not owns else 0
        if choices > MAX_MODES:
            raise InputError(
                f"{columns.table.name}: the jobs have {choices} choices of a machine; the limit is {MAX_MODES}"
            )
        for key in dict.fromkeys(keys):
            time, setup, named, *own = key
            mapping = dict.fromkeys(named or everywhere, time)
            if own:
                lengths = {name: it for names, it in zip(members, own, strict=True) for name in names}
                if named:
                    mapping |= {name: it for name, it in lengths.items() if name in mapping and it is not None}
                else:
                    mapping = {name: it for name, it in (mapping | lengths).items() if it is not None}
                if (choices := choices + len(mapping)) > MAX_MODES:
                    raise InputError(f"{columns.table.name}: more than the limit of {MAX_MODES} choices of a machine")
            if not mapping or None in mapping.values():
                column = [*columns.get("duration", "time_per_piece"), *self.by_machine.values()][0]
                column.fail(keys.index(key), "the duration is missing")
            mappings[key] = {name: it + setup for name, it in mapping.items()} if setup else mapping
        return list(map(mappings.__getitem__, keys))

    def _own(self, column: Column, common: Times) -> Times:
        """A mark such as x stands for the common duration."""
        texts = [text.casefold() for text in column.texts()]
        marks, blank = [text in YES for text in texts], YES | NO | NONE
        column = column.holding(["" if text in blank else it for it, text in zip(column.cells, texts, strict=True)])
        if "duration" in self.columns and {*map(text_of, column.cells)} <= {"", "0", "1"} and any(column.cells):
            column.fail(None, "1 and 0 could be durations or marks; write x where the machine can run the job")
        own = self._lengths(column)
        for row in (row for row, mark in enumerate(marks) if mark and common[row] is None):
            column.fail(row, "the duration is missing")
        return [time if mark else length for time, mark, length in zip(common, marks, own, strict=True)]
