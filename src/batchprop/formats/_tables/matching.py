"""Finds what each column is for, by the usual words for it or by what the caller says."""

import re
from collections.abc import Collection, Mapping

from batchprop._model.inputs import show, suggestion
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.columns import Columns, flag
from batchprop.formats._tables.headings import MASS_UNITS, Vocabulary, split_heading
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import Column, Table, Wanted, folded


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
            rating = len(roles) + len(set(filter(vocabulary.is_own, cells))) + 2 * len(self.roles_named_in(cells))
            return rating or int(len({*map((vocabulary.likely or vocabulary).role_of, cells)} - {None}) > 1)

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
        named, roles = dict[int, str](), {folded(role): role for role in vocabulary.all_roles()}
        for word, heading in self.named.items():
            role = roles.get(folded(word))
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
