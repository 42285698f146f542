"""Reads the format of the TSPTW benchmarks: N, an N x N matrix of delays from start to start, and N windows.

Each node is an activity of no duration, in a family of its own. Node 0 is the return to the depot, after all the
others; leaving the depot is the initial setup. So the makespan is the earliest return.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from batchprop._model.inputs import show
from batchprop._model.vocabulary import InputError
from batchprop.formats._numbers import ZERO, Number
from batchprop.formats._plant import Plant, check_family_count
from batchprop.formats._text import Source
from batchprop.resource import Resource

_TOKEN = re.compile(r"#[^\n]*|([^\s#]+)")


class _Token(NamedTuple):
    """Its `str` is its place."""

    source: Source
    offset: int
    text: str

    def __str__(self) -> str:
        return self.source.place(self.offset)


def recognises(source: Source) -> bool:
    """A line with one whole number, then one with numbers only."""
    skip = r"(?:\s++|#[^\n]*+)*+"
    return re.match(rf"{skip}\d++[^\S\n]*+(?:#[^\n]*+)?\n{skip}[-+.\d]++\s", source.text) is not None


def read(source: Source) -> Resource:
    plant = Plant(source.name)
    tokens = (_Token(source, match.start(), match[1]) for match in _TOKEN.finditer(source.text) if match[1])
    first = next(tokens)
    count = plant.sizes.read(first.text, first, "the number of nodes").digits
    check_family_count(count, first)
    if count == 0:
        raise InputError(f"{first}: there are no nodes, not even the depot")
    names = [str(node) for node in range(count)]
    for name in names:
        plant.families[name] = None
        row = _numbers(plant, source, tokens, count, f"a delay from node {name}")
        plant.setup[name] = {**dict(zip(names, row, strict=True)), name: ZERO}  # the diagonal is never travelled
    for name in names:
        activity = plant.new_activity(name, first)
        activity.family = name
        activity.release, activity.deadline = _numbers(plant, source, tokens, 2, f"the window of node {name}")
    if extra := next(tokens, None):
        raise InputError(f"{extra}: {show(extra.text)} follows the last of the {count} windows")

    depot, ticks = names[0], plant.times.ticks
    departure = ticks(plant.activities[depot].release)
    plant.initial_setup = {
        name: Number(departure + ticks(delay), plant.times.decimals) for name, delay in plant.setup[depot].items()
    }
    # Nothing follows the return. With the longest delay on its row, the filters see no short cut through it.
    longest = max((delay for row in plant.setup.values() for delay in row.values()), key=ticks)
    plant.setup[depot] = dict.fromkeys(names[1:], longest)
    plant.precedences = [(name, depot) for name in names[1:]]
    return plant.build()


def _numbers(plant: Plant, source: Source, tokens: Iterator[_Token], count: int, what: str) -> list[Number]:
    """A record may run over several lines, but must end where one does."""
    numbers = []
    for _ in range(count):
        token = next(tokens, None)
        if token is None:
            raise InputError(f"{source.place(len(source.text.rstrip()))}: the file ends before {what}")
        numbers.append(plant.times.read(token.text, token, what))
    assert token is not None
    if re.compile(r"[^\S\n]*[^\s#]").match(source.text, token.offset + len(token.text)):
        raise InputError(f"{token}: expected the line to end with {what}, after {count} numbers; the rows are ragged")
    return numbers
