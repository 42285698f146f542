"""Names that one table takes from another."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from batchprop._model.inputs import show, suggestion
from batchprop.formats._tables.table import BLANK, BadCell, Cell, Column, folded, text_of

ANY = {"*", "any", "all"}
NONE = {"", "-", "\u2013", "\u2014", "none", "n/a"}
YES, NO = {"yes", "y", "true", "x"}, {"no", "n", "false"}
FLAGS = dict.fromkeys(["1", *YES], True) | dict.fromkeys(["", "0", *NO], False)
_SEPARATORS = re.compile(r"[,;|\n]| or ")


class Names:
    """Finds a name as it is written or, failing that, whatever its case and spacing."""

    def __init__(self, names: Iterable[str], kind: str) -> None:
        self.exact, self.kind = dict.fromkeys(names), kind

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        loose: dict[str, str | None] = {}
        for name in self.exact:
            loose[folded(name)] = None if folded(name) in loose else name
        return loose

    def find(self, name: str) -> str | None:
        return name if name in self.exact else self._loose.get(folded(name))

    def one(self, cell: Cell) -> str:
        if (found := self.find(name := text_of(cell))) is not None:
            return found
        if not name:
            raise BadCell(f"the {self.kind} is missing")
        raise BadCell(f"there is no {self.kind} {show(name)}{suggestion(name, self.exact)}")

    def several(self, cell: Cell, nothing: set[str]) -> list[str]:
        if (text := text_of(cell)) in self.exact:
            return [text]
        if text.casefold() in nothing:
            return []
        parts = [text] if self.find(text) else pieces(text)
        names = (name for part in parts for name in ([part] if self.find(part) else pieces(part.replace("/", ","))))
        return list(dict.fromkeys(map(self.one, names)))


def pieces(text: str) -> list[str]:
    return [piece for part in _SEPARATORS.split(text) if (piece := part.strip(BLANK))]


def unique_names(column: Column, kind: str) -> list[str]:
    names = column.texts()
    if len(set(names)) < len(names) or not all(map(str.strip, names)):
        seen = set()
        for row, name in enumerate(names):
            if not name.strip():
                column.fail(row, f"the {kind} has no name")
            if name in seen:
                column.fail(row, f"duplicate name {show(name)}; each {kind} needs its own")
            seen.add(name)
    return names


def refuse_two_spellings(column: Column, names: Iterable[str], kind: str) -> None:
    """Of what ties rows together. One row would lose its place in silence."""
    spelling: dict[str, str] = {}
    for name in names:
        key = (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().rstrip(".")
        if (first := spelling.setdefault(" ".join(key.split()), name)) != name:
            column.fail(
                column.texts().index(name), f"{kind} {show(name)} is also written {show(first)}; spell it one way"
            )
