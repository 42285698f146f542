"""The tools that the jobs name, and how many there are of each."""

import re
from collections import Counter

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.amounts import count_in
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.headings import Vocabulary
from batchprop.formats._tables.jobs.words import TOOL_WORDS, telling_words
from batchprop.formats._tables.machines import COUNT_WORDS
from batchprop.formats._tables.names import ANY, FLAGS, NO, NONE, Names, pieces, unique_names
from batchprop.formats._tables.table import BadCell, Cell, Column, folded, text_of

TOOLS = Vocabulary(
    "tools",
    "the columns tool and count",
    tool=f"name, id, resource, {TOOL_WORDS}",
    count=f"available, capacity, copies, {COUNT_WORDS}",
)
_AMOUNT = re.compile(r"([0-9]{1,9}) ?[x\u00d7*] (.+)|(.+?) (?:[x\u00d7*] ?([0-9]{1,9})|\(([0-9]{1,9})\))")

Needs = tuple[tuple[str, int], ...]


class Tools:
    def __init__(self, table: Columns | None, jobs: Columns, warnings: list[str]) -> None:
        self.counts: dict[str, int] = {}
        if table is not None:
            table.skip_totals(table["tool"], table.taken.get("count", table["tool"]), [])
            counts = table["count"].map(lambda cell: count_in(cell, "the count") or 1) if "count" in table else None
            names = unique_names(table["tool"], "tool")
            self.counts = dict(zip(names, counts or [1] * len(names), strict=True))
        self._listed, self._spelling, self._warnings = Names(self.counts, "tool"), dict[str, str](), warnings
        columns = jobs.every("tool")
        kinds = {
            _kind(column): {folded(it) for cell in column.distinct for it in pieces(text_of(cell))}
            for column in columns
        }
        self._shared = {
            name for name, count in Counter(it for own in kinds.values() for it in own).items() if count > 1
        }
        keys = list(zip(*map(self._read, columns), strict=True)) if columns else []
        merged = {key: self._merged(key, columns[0], keys) for key in dict.fromkeys(keys)}
        self.needs = list(map(merged.__getitem__, keys)) or [None] * jobs.count  # by job
        used = {name for needs in merged.values() for name in needs or ()}
        if idle := [name for name in self._listed.exact if name not in used]:
            assert table is not None
            cure = "" if columns else " Name their column with --column tool=HEADING."
            more = f" and {len(idle) - 5:,} more" * (len(idle) > 5)
            warnings.append(f"{table.table.name}: no job needs {', '.join(idle[:5])}{more}.{cure}")

    def _read(self, column: Column) -> list[Needs]:
        """Numbers and marks say how many, where the table of tools has the heading."""
        kind, texts = _kind(column), {text_of(cell).casefold() for cell in looks.sample(column)}
        counted = looks.kind_of(column) == "number" or texts <= FLAGS.keys()
        headed = next(filter(None, map(self._listed.find, (column.heading, kind, f"{kind}s"))), None)
        if counted and headed:
            column.read_as[f"as numbers of {headed}"] = None
            return column.map(lambda cell: ((headed, amount),) if (amount := _amount(cell)) else ())
        is_headcount = kind in ("operator", "crew", "worker", "technician") and telling_words(column) != [kind]
        if counted and (is_headcount or not any(text.isdigit() for text in texts)):
            column.read_as["unused"] = None
            self._warnings.append(
                f"{column.table.name}: the column {show(column.heading)} is not used, but could bear on the plan. "
                f"To use it, give --tools with the count of {show(kind)}."
            )
            return [()] * len(column.cells)
        return column.map(lambda cell: self._needs(text_of(cell), kind))

    def _needs(self, text: str, kind: str) -> Needs:
        if text.casefold() in NONE | NO | ANY | {"0"}:
            return ()
        if self._listed.find(text):
            return ((self._named(text, kind), 1),)
        if " or " in text:
            raise BadCell(f"{show(text)} is a choice of tools; give them one name, and their count with --tools")
        needs = []
        for part in pieces(text.replace(" + ", ",").replace(" and ", ",")):
            match = None if self._listed.find(part) else _AMOUNT.fullmatch(part[:200])
            name, amount = (match[2] or match[3], int(match[1] or match[4] or match[5])) if match else (part, 1)
            needs.append((self._named(name, kind), amount))
        return tuple(needs)

    def _named(self, name: str, kind: str) -> str:
        """Mould 1 and Operator 1 are two tools, though both cells say 1."""
        if listed := self._listed.find(name) or self._listed.find(f"{kind} {name}"):
            return listed
        name = f"{kind} {name}" if name.isdigit() or folded(name) in self._shared else name
        name = self._spelling.setdefault(folded(name), name)
        self.counts[name] = 1
        return name

    def _merged(self, key: tuple[Needs, ...], column: Column, keys: list[tuple[Needs, ...]]) -> dict[str, int] | None:
        needs: dict[str, int] = {}
        for name, amount in (need for own in key for need in own):
            needs[name] = needs.get(name, 0) + amount
            if needs[name] > self.counts[name]:
                column.fail(
                    keys.index(key),
                    f"it needs {needs[name]} of tool {show(name)}, whose count is {self.counts[name]}; "
                    "give the counts with --tools",
                )
        return needs or None


def _kind(column: Column) -> str:
    words = [word for word in telling_words(column) if word not in ("size", "required", "order", "job")]
    return words[-1].removesuffix("s") if words else "tool"


def _amount(cell: Cell) -> int:
    text = text_of(cell).casefold()
    return int(FLAGS.get(text, False)) if text in FLAGS or text in NONE else count_in(cell, "the number") or 0
