"""Finds what each column is for, by the usual words for it or by what the caller says."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, NoReturn

from batchprop._model.inputs import show, suggestion
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.durations import unit_named
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import Column, Table, Wanted, folded
from batchprop.formats._tables.totals import rows_of_totals

_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?\s*[:*]?", re.DOTALL)
_NUMBER_WORDS = {"no", "nr", "num", "number", "id", "code", "name", "ref"}
_TEXT_ROLES = {"name", "family", "machine", "predecessors", "before", "after", "from", "to"}
MASS_UNITS = {"kg", "kgs", "g", "t", "lb", "lbs", "ton", "tons", "tonne", "tonnes"}


class Heading(NamedTuple):
    words: tuple[str, ...]
    unit: str | None

    @property
    def key(self) -> str:
        return "".join(self.words)


@lru_cache(4096)
def split_heading(text: str) -> Heading:
    """The unit is in brackets, or is the last word."""
    match = _HEADING.fullmatch(" ".join(unicodedata.normalize("NFKC", text[:200]).split()))
    name, unit = (match[1], match[2]) if match else (text, None)
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())
    if not unit and len(words) > 1 and (words[-1] in MASS_UNITS or (unit_named(words[-1]) and words[-1] != "day")):
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" else words
    elif not unit and words in (["minutes"], ["hours"]):
        unit = words[0]
    return Heading(tuple(words), unit.strip().casefold() if unit else None)


class Vocabulary:
    """The columns of one kind of table, each with the other words for it."""

    def __init__(self, rows: str, needed: str, **roles: str) -> None:
        self.roles = list(roles)
        self.own = {folded(role): role for role in roles}
        self.words = {folded(word): role for role, words in roles.items() for word in words.split(",") if word}
        self.words |= self.own
        self.rows, self.needed = rows, needed

    def role_of(self, text: str) -> str | None:
        words = split_heading(text).words
        if (role := self.words.get("".join(words))) or not words:
            return role
        role = self.words.get("".join(words[:-1]))
        if words[-1] in _NUMBER_WORDS:
            return role if role in _TEXT_ROLES else None
        return role if words[-1] in ("date", "time", "at", "by", "s") and role not in _TEXT_ROLES else None

    def is_own(self, text: str) -> bool:
        """Whether it is the role's own name, which wins over any other word."""
        return folded(re.split(r"[(\[]", text)[0]).strip("#:*") in self.own


@dataclass
class Columns:
    table: Table
    taken: dict[str, Column] = field(default_factory=dict)  # by role
    others: list[Column] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    skipped: list[object] = field(default_factory=list)  # the numbers of the rows of totals

    def __contains__(self, role: str) -> bool:
        return role in self.taken

    def __getitem__(self, role: str) -> Column:
        if role not in self.taken:
            self.missing(role)
        return self.taken[role]

    def get(self, *roles: str) -> list[Column]:
        return [self.taken[role] for role in roles if role in self.taken]

    def take(self, role: str, column: Column) -> None:
        self.taken[role], column.role = column, role
        if role not in _TEXT_ROLES:
            self.table.numeric.append(column.cells)

    def skip_totals(self, name: Column, amount: Column, details: list[Column]) -> None:
        """See `rows_of_totals`."""
        if totals := set(rows_of_totals(name, amount, details)):
            table, kept = self.table, [row for row in range(len(name.cells)) if row not in totals]
            self.skipped = [table.numbers[row] for row in sorted(totals)]
            table.rows, table.numbers = [table.rows[row] for row in kept], [table.numbers[row] for row in kept]
            vars(table).pop("shortest_row", None)
            for column in (*self.taken.values(), *self.others):
                column.replace_cells([column.cells[row] for row in kept])
                column.numbers = table.numbers

    def missing(self, role: str) -> NoReturn:
        raise InputError(
            f"{self.table.place(None, len(self.table.headings))}: the column {show(role)} is missing; "
            f"if it has another heading, give --column {role}=HEADING"
        )


def flag(role: str, column: Column) -> str:
    return f"--column {role}={_quoted(column.heading)}"


def ignoring(column: Column) -> str:
    return f"--ignore {_quoted(column.heading)}"


def _quoted(heading: str) -> str:
    return heading if re.fullmatch(r"\w{1,60}", heading) else f'"{" ".join(heading[:60].split())}"'


class Headings:
    """Applies the caller's `columns` and `ignore` to every table, and sees that each is used."""

    def __init__(self, options: Options) -> None:
        self.named = {re.sub(r"\W", "_", str(role).strip()): str(it) for role, it in (options.columns or {}).items()}
        self.ignored = [str(heading) for heading in options.ignore or ()]
        self.unused = {*self.named.values(), *self.ignored}
        self.seen: list[str] = []

    def is_ignored(self, text: str) -> bool:
        self.seen.append(text)
        said = {heading for heading in self.ignored if _is_called(text, heading)}
        self.unused -= said
        return bool(said)

    def roles_named_in(self, headings: list[str]) -> list[str]:
        return [
            role for role, it in self.named.items() if any(_is_called(text, it) for text in headings[:1000] if text)
        ]

    def wanted(self, vocabulary: Vocabulary) -> Wanted:
        def rate(rows: list[list[str]]) -> int:
            cells = [cell for cell in rows[0][:1000] if cell]
            roles = {vocabulary.role_of(cell) for cell in cells} - {None}
            return len(roles) + len(set(filter(vocabulary.is_own, cells))) + 2 * len(self.roles_named_in(cells))

        return Wanted(rate, f"{vocabulary.needed}, or --column to name them", vocabulary.rows)

    def match(self, table: Table, vocabulary: Vocabulary) -> tuple[Columns, dict[str, list[Column]]]:
        """What is certain, and the candidates for the other roles."""
        columns, named = Columns(table), self._named(table, vocabulary)
        candidates: dict[str, list[Column]] = {}
        for index, text in enumerate(table.headings):
            if index not in named and text and self.is_ignored(text):
                columns.ignored.append(text)
                continue
            column, role = table.column(index), vocabulary.role_of(text)
            column.unit = split_heading(text).unit
            if index in named:
                columns.take(named[index], column)
            elif role is None or role in named.values():
                columns.others += [column] if text or column.distinct else []
            elif role == "weight" and column.unit in MASS_UNITS:
                candidates.setdefault("size", []).append(column)
            elif not vocabulary.is_own(text):
                candidates.setdefault(role, []).append(column)
            elif role in columns:
                column.fail(None, f"duplicate column {show(role)}; rename one of them")
            else:
                columns.take(role, column)
        for role in candidates.keys() & columns.taken.keys():
            columns.others += candidates.pop(role)
        return columns, candidates

    def _named(self, table: Table, vocabulary: Vocabulary) -> dict[int, str]:
        named: dict[int, str] = {}
        for word, heading in self.named.items():
            role = vocabulary.own.get(folded(word))
            exact = [i for i, text in enumerate(table.headings) if text == heading]
            places = exact or [i for i, text in enumerate(table.headings) if _is_called(text, heading)]
            if role and places:
                if len(places) > 1 or named.setdefault(places[0], role) != role:
                    raise InputError(f"{table.place(None, places[-1])}: --column must match one column to one meaning")
                self.unused.discard(heading)
        return named

    def check_roles(self, roles: Collection[str]) -> None:
        for word in (word for word in self.named if folded(word) not in map(folded, roles)):
            raise InputError(f"--column: {show(word)} is none of {', '.join(roles)}{suggestion(word, roles)}")

    def check_all_used(self, name: str) -> None:
        for heading in sorted(self.unused):
            option = "--ignore" if heading in self.ignored else "--column"
            raise InputError(
                f"{name}: {option} names {show(heading)}, which is not there{suggestion(heading, self.seen)}"
            )


def _is_called(text: str, heading: str) -> bool:
    """The caller may leave out the unit."""
    said = split_heading(heading)
    return folded(text) == folded(heading) or (bool(said.key) and not said.unit and said.key == split_heading(text).key)


def choose(columns: Columns, candidates: Mapping[str, list[Column]]) -> None:
    """Takes the one candidate for each role. An empty column gives way to a filled one."""
    for role, found in candidates.items():
        best, *rivals = sorted(found, key=lambda column: column.first == "")
        for rival in (rival for rival in rivals if rival.distinct):
            both = f"{show(best.heading)} and {show(rival.heading)}"
            rival.fail(None, f"{both} could each be the {role}; give {flag(role, best)} or {flag(role, rival)}")
        columns.take(role, best)
        columns.others += rivals
    columns.others.sort(key=lambda column: column.index)


def refuse_misspelling(columns: Columns, roles: Collection[str]) -> None:
    missing = [role for role in roles if role not in columns]
    for column in columns.others[:1000]:
        for role in difflib.get_close_matches(split_heading(column.heading).key, missing, 1, cutoff=0.75):
            column.fail(
                None,
                f"unknown column {show(column.heading)}; did you mean {show(role)}? "
                f"Give {flag(role, column)} or {ignoring(column)}",
            )
