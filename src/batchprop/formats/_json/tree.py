"""Parses JSON within limits, into nodes that can say where in the file they stand."""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import show, suggestion
from batchprop._model.vocabulary import InputError
from batchprop.formats._text import Source

MAX_NESTING = 16
MAX_CONTAINERS = 2_000_000
MAX_VALUES = 8_000_000

_NOT_PUNCTUATION = bytes(set(range(256)) - set(b'[]{},"'))
_BETWEEN = re.compile(r"[\s,:]*")

# Built-in types are several times quicker to make than our own: a number is its text as bytes, and an object is a
# tuple of its members, with any repeated keys.
_DECODER = json.JSONDecoder(
    parse_float=str.encode, parse_int=str.encode, parse_constant=str.encode, object_pairs_hook=tuple
)


class Node(NamedTuple):
    """A value. Its `str` is its place, which takes a second look at the text and so is for messages only."""

    source: Source
    value: Any
    parent: "Node | None" = None
    rank: int = 0  # in the parent
    key: str | None = None

    def __str__(self) -> str:
        return self.source.place(self._offset(of_key=True)) + (f" ({self._path()})" if self.parent else "")

    def _path(self) -> str:
        if self.parent is None:
            return ""
        step = f"[{self.rank}]" if self.key is None else f".{show(self.key)[1:-1]}"
        return (self.parent._path() + step).removeprefix(".")

    def _offset(self, *, of_key: bool = False) -> int:
        text = self.source.text
        offset = _skip(text, self.parent._offset() + 1 if self.parent else 0)
        for _ in range(self.rank if self.key is None else 2 * self.rank + (not of_key)):
            offset = _skip(text, _DECODER.raw_decode(text, offset)[1])
        return offset

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self}: {message}")

    def expected(self, kind: str) -> NoReturn:
        if isinstance(self.value, list | tuple):
            found = "an object" if self.is_object() else "a list"
        elif isinstance(self.value, bytes):
            found = show(self.numeral())[1:-1]
        else:
            found = show(self.value) if isinstance(self.value, str) else json.dumps(self.value)
        self.fail(f"expected {kind}, found {found}")

    def is_object(self) -> bool:
        return isinstance(self.value, tuple)

    def members(self, allowed: Collection[str] | None = None) -> dict[str, "Node"]:
        if not self.is_object():
            self.expected("an object")
        members: dict[str, Node] = {}
        for rank, (key, value) in enumerate(self.value):
            node = Node(self.source, value, self, rank, key)
            if allowed is not None and key not in allowed:
                node.fail(f"unknown key {show(key)}" + (suggestion(key, allowed) or f"; use {', '.join(allowed)}"))
            if members.setdefault(key, node) is not node:
                node.fail(f"duplicate key {show(key)}")
        return members

    def fields(self, allowed: Collection[str]) -> dict[str, "Node"]:
        """The members that are not null."""
        return {key: node for key, node in self.members(allowed).items() if node.value is not None}

    def entries(self) -> Iterator["Node"]:
        if type(self.value) is not list:
            self.expected("a list")
        return (Node(self.source, value, self, rank) for rank, value in enumerate(self.value))

    def whole(self, low: int, high: int) -> int:
        text = self.numeral().removesuffix(".0")
        if not (text.isdecimal() and len(text) < 20 and low <= int(text) <= high):
            self.expected(f"a whole number from {low} to {high}" if high < 2**60 else f"a whole number from {low}")
        return int(text)

    def numeral(self) -> str:
        return self.value.decode() if isinstance(self.value, bytes) else self.expected("a number")

    def name(self) -> str:
        if isinstance(self.value, str) and self.value.strip():
            return self.value
        return self.numeral() if isinstance(self.value, bytes) else self.expected("a name")

    def flag(self) -> bool:
        return self.value if isinstance(self.value, bool) else self.expected("true or false")


def _skip(text: str, offset: int) -> int:
    match = _BETWEEN.match(text, offset)
    return match.end() if match else offset


def recognises(source: Source) -> bool:
    return source.name.lower().endswith(".json") or re.match(r'\s*\{\s*["}]', source.text) is not None


def parse(source: Source) -> Node:
    _check_limits(source)
    try:
        return Node(source, _DECODER.decode(source.text))
    except json.JSONDecodeError as error:
        raise InputError(f"{source.place(error.pos)}: not valid JSON: {error.msg.removesuffix(' at')}") from None


def _check_limits(source: Source) -> None:
    """Before parsing, which takes far more memory than the text and recurses on the nesting."""
    marks = _punctuation(source.text)
    opens = (marks == ord("[")) | (marks == ord("{"))
    if opens.sum() > MAX_CONTAINERS:
        raise InputError(f"{source.name}: more than the limit of {MAX_CONTAINERS} lists and objects")
    if (marks == ord(",")).sum() + opens.sum() >= MAX_VALUES:  # a list or object with c commas has c + 1 values
        raise InputError(f"{source.name}: more than the limit of {MAX_VALUES} values")
    depth = (opens.astype(np.int8) - ((marks == ord("]")) | (marks == ord("}")))).cumsum(dtype=np.int32)
    if depth.max(initial=0) > MAX_NESTING:
        raise InputError(f"{source.name}: lists and objects are nested deeper than the limit of {MAX_NESTING}")


def _punctuation(text: str) -> NDArray[np.uint8]:
    """The brackets and commas that stand outside strings."""
    data = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _NOT_PUNCTUATION), np.uint8)
    quotes = marks == ord('"')
    return marks.compress(~(quotes | np.logical_xor.accumulate(quotes)))
