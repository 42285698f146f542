"""The size of each job, and the loads that one is split into if no machine holds it."""

from typing import NamedTuple

from batchprop._model.units import in_units
from batchprop.formats._tables.amounts import Amounts, decimals_for
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.headings import MASS_UNITS
from batchprop.formats._tables.jobs.quantities import Quantities
from batchprop.formats._tables.jobs.routings import check_count
from batchprop.formats._tables.jobs.words import JOBS, likely_role
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.numerals import GRAINS
from batchprop.formats._tables.table import Column


class Split(NamedTuple):
    """A list entry for each load."""

    rows: list[int]
    sizes: list[int]
    quantities: list[int | None]


class Loads:
    """In grains."""

    def __init__(
        self, columns: Columns, durations: list[dict[str, int]], machines: Machines, sizes: Amounts, pieces: Quantities
    ) -> None:
        self.columns, self.durations, self.machines, self.amounts, self.pieces = (
            columns,
            durations,
            machines,
            sizes,
            pieces,
        )
        self.column = next(iter(columns.get("unit_weight", "size")), None)
        self.rooms = {name: machines.capacity_of(name) for name in machines.all()}
        self.sizes, self.warning = [GRAINS] * columns.count, ""
        if self.column is not None:
            self.sizes = self._read(self.column)
        if sizes.unit in MASS_UNITS and (self.column is None or self._counts_pieces(self.column)):
            self.warning = (
                f"{columns.table.name}: the capacity is in {sizes.unit}, but no column has weights, so each "
                f"{'job' if self.column is None else 'piece'} counts as 1 {sizes.unit}."
            )

    def _counts_pieces(self, column: Column) -> bool:
        return likely_role(column) == "quantity" and not any(way.startswith("in ") for way in column.read_as)

    def _read(self, column: Column) -> list[int]:
        values = self.pieces.times(self.amounts.read(column, "the size", empty=None, positive=True), column)
        is_one = self.amounts.unit is None and (JOBS.is_own(column.heading) or self._counts_pieces(column))
        for row in range(len(values)) if None in values and not is_one else ():
            if values[row] is None and any(map(self.rooms.get, self.durations[row])):
                column.fail(row, "the size is missing")
        sizes = [GRAINS if value is None else value for value in values]
        if column.per is not None:
            for size in (size for size in set(sizes) if size == 0 or decimals_for(size, GRAINS) is None):
                column.fail(sizes.index(size), f"with the quantity, the size comes to {in_units(size, GRAINS)}")
            self.amounts.collect(column, sizes)
        return sizes

    def split(self, *, allowed: bool) -> Split | None:
        """None if all fit."""
        if max(self.sizes) <= min(filter(None, self.rooms.values())):
            return None
        rooms = {id(it): it for it in self.durations}
        largest = {key: [self.rooms[name] or 0 for name in mapping] for key, mapping in rooms.items()}
        over = {
            row: max(own)
            for row, (size, mapping) in enumerate(zip(self.sizes, self.durations, strict=True))
            if all(own := largest[id(mapping)]) and size > max(own)
        }
        if not over:
            return None
        pieces = {row: self._piece(row) for row in over}
        for row in (row for row, room in over.items() if pieces[row] > room or not allowed):
            whole = pieces[row] <= over[row] or pieces[row] == self.sizes[row]
            amounts = (in_units(it, GRAINS) for it in (self.sizes[row] if whole else pieces[row], over[row]))
            cure = "; give --split to run it in several loads" * (pieces[row] <= over[row])
            cause = "{} is {}, more than the capacity of {}".format("the size" if whole else "one piece", *amounts)
            (self.column or self.columns.label).fail(row, cause + cure)
        counts = {row: -(-self.sizes[row] // (room - room % pieces[row])) for row, room in over.items()}
        check_count(len(self.sizes) + sum(counts.values()) - len(over), self.columns, "with --split, the jobs come to")
        split = Split([], [], [])
        for row, size in enumerate(self.sizes):
            loads = self._loads(row, over[row], pieces[row], counts[row]) if row in over else [size]
            quantity = self.pieces.values[row] if self.pieces.values else None
            split.rows.extend([row] * len(loads))
            split.sizes.extend(loads)
            split.quantities.extend(quantity and -(-quantity * load // size) for load in loads)
        return split

    def _piece(self, row: int) -> int:
        """What cannot be divided: one piece if they are counted, and else the finest step of the tables."""
        quantity, size = self.pieces.values[row] if self.pieces.values else None, self.sizes[row]
        finest = GRAINS // 10 ** (decimals_for(self.amounts.step, GRAINS) or 0)
        if quantity and quantity % GRAINS == 0 and self.pieces.unit not in MASS_UNITS:
            return finest if size % (quantity // GRAINS * finest) else size // (quantity // GRAINS)
        return int(GRAINS if self.column and self._counts_pieces(self.column) and size % GRAINS == 0 else finest)

    def _loads(self, row: int, room: int, piece: int, count: int) -> list[int]:
        """Full ones leave the most room for others in the last. But none should be under a least load."""
        full, size = room - room % piece, self.sizes[row]
        rest = size - (count - 1) * full
        if rest >= min(self.machines.min_load.get(it) or 0 for it in self.durations[row] if self.rooms[it] == room):
            loads = [full] * (count - 1) + [rest]
        else:
            each, more = divmod(size // piece, count)
            loads = [(each + 1) * piece] * more + [each * piece] * (count - more)
        self.amounts.divide([loads[0], loads[-1]])
        return loads
