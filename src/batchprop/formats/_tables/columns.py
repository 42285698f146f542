"""The columns of one table, by what they were taken for."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import NoReturn

from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables import looks
from batchprop.formats._tables.headings import TEXT_ROLES
from batchprop.formats._tables.table import Column, Table, picked
from batchprop.formats._tables.totals import rows_of_totals

_MOST_SUGGESTED = 4


@dataclass
class Columns:
    table: Table
    taken: dict[str, Column] = field(default_factory=dict)  # by role; the second of a role is "tool 2"
    others: list[Column] = field(default_factory=list)  # these go into the output as they are
    ignored: list[str] = field(default_factory=list)
    skipped: list[object] = field(default_factory=list)  # the numbers of the rows of totals

    def __contains__(self, role: str) -> bool:
        return role in self.taken

    def __getitem__(self, role: str) -> Column:
        if role not in self.taken:
            self.missing(role)
        return self.taken[role]

    @property
    def count(self) -> int:
        """Of the rows."""
        return next((len(column.cells) for column in self.taken.values()), len(self.table.rows))

    @property
    def label(self) -> Column:
        """That which a message about a whole job points to."""
        return self["order"] if "name" not in self and "order" in self else self["name"]

    def get(self, *roles: str) -> list[Column]:
        return [self.taken[role] for role in roles if role in self.taken]

    def every(self, role: str) -> list[Column]:
        return [column for column in self.taken.values() if column.role == role]

    def unused(self) -> list[Column]:
        return [column for column in self.others if not column.role]

    def take(self, role: str, column: Column) -> None:
        self.taken[f"{role} {len(self.every(role)) + 1}" if role in self else role], column.role = column, role
        if column in self.others:
            self.others.remove(column)
        if role not in TEXT_ROLES:
            self.table.numeric.append(column.cells)

    def share(self, role: str, column: Column) -> Column:
        """Takes a copy, and leaves the column where it is."""
        self.take(role, twin := copy(column))
        twin.read_as, column.role = {}, column.role or role
        return twin

    def give_up(self, role: str) -> Column:
        column = self.taken.pop(role)
        column.role = ""
        self.others = sorted([*self.others, column], key=lambda it: it.index)
        return column

    def keep(self, rows: Sequence[int]) -> None:
        """These rows of every column. They may repeat."""
        columns = [*self.taken.values(), *self.others]
        numbers = {id(column.numbers): column.numbers for column in columns}
        kept = {key: picked(own, rows) for key, own in numbers.items()}
        for column in columns:
            column.keep(rows, kept[id(column.numbers)])

    def skip_totals(self, name: Column, amount: Column, details: list[Column]) -> None:
        """See `rows_of_totals`."""
        if totals := set(rows_of_totals(name, amount, details)):
            table, kept = self.table, [row for row in range(len(name.cells)) if row not in totals]
            self.skipped = picked(table.numbers, sorted(totals))
            table.rows, table.numbers = picked(table.rows, kept), picked(table.numbers, kept)
            vars(table).pop("shortest_row", None)
            self.keep(kept)

    def missing(self, role: str, *more: str) -> NoReturn:
        """`more` are other ways out."""
        likely = [flag(role, it) for it in self.unused()[:1000] if it.heading and _could_be(role, it)]
        ways = " or ".join([*(likely[:_MOST_SUGGESTED] or [f"--column {role}=HEADING"]), *more])
        raise InputError(
            f"{self.table.place(None, len(self.table.headings))}: the column {show(role)} is missing; "
            f"if it has another heading, give {ways}"
        )


def _could_be(role: str, column: Column) -> bool:
    kind = looks.kind_of(column)
    if role in ("duration", "setup"):
        return looks.could_be_lengths(column)
    if role in ("start", "end"):
        return kind in ("date", "clock", "length", "number")
    if role == "quantity":
        return kind in ("number", "measure")
    return kind in ("text", "number") and not (role == "name" and len(column.distinct) < len(column.cells))


def flag(role: str, column: Column) -> str:
    return f"--column {role}={_quoted(column.heading)}"


def ignoring(column: Column) -> str:
    return f"--ignore {_quoted(column.heading)}"


def _quoted(heading: str) -> str:
    return heading if re.fullmatch(r"\w{1,60}", heading) else f'"{" ".join(heading[:60].split())}"'
