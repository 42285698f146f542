"""A resource's state as plain data: for copies and pickles, and for code that reads more than the windows.

The pickled form says what the caller could see at each level of `push`, and nothing of how the engine stores it.
Arrays are little-endian int64 bytes, so that a pickle does not depend on the version of NumPy.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from batchprop._engine import assembly
from batchprop._inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._model import Model
from batchprop._vocabulary import NEVER, InputError

if TYPE_CHECKING:
    from batchprop.resource import Resource

VERSION = 1
UNDECIDED, PRESENT, ABSENT = 0, 1, 2  # a given presence can be PRESENT | ABSENT

_VECTORS = ("processing", "duration", "size", "family", "initial_setup", "optional")
_SCALARS = ("capacity", "setup", "names", "family_names", "decimals", "size_decimals")


class Records(NamedTuple):
    """By activity. "Given" is what the caller said, before any propagation."""

    release: Integers
    deadline: Integers
    given_release: Integers
    given_deadline: Integers
    presence: Integers
    given_presence: Integers


def records(resource: Resource) -> Records:
    return Records(*assembly.records(resource).T)


def relations(resource: Resource) -> list[tuple[int, int, bool]]:
    """Each added relation: the two activities, and whether they share a batch."""
    return [(i, j, bool(same_batch)) for i, j, same_batch in assembly.relations(resource).tolist()]


def add_relations(resource: Resource, relations: Integers) -> None:
    for first, second, same_batch in relations.tolist():
        (resource.add_same_batch if same_batch else resource.add_precedence)(first, second)


def save(resource: Resource) -> dict[str, Any]:
    table, relations, trail, marks = assembly.history(resource)
    levels = []
    for depth in reversed(range(len(marks))):
        first_record, first_relation = marks[depth - 1, :2] if depth else (0, 0)
        last_record, last_relation, failed = marks[depth]
        saved = trail[first_record:last_record]
        changed, oldest = np.unique(saved[:, 0], return_index=True)
        listed = changed if depth else np.arange(len(table))
        levels.append(
            {
                "records": _pack(np.column_stack([listed, table[listed]])),
                "relations": _pack(relations[first_relation:last_relation]),
                "failed": bool(failed),
            }
        )
        table[changed] = saved[oldest, 1:]
    return {
        "version": VERSION,
        **{name: _pack(getattr(resource._model, name)) for name in _VECTORS},
        **{name: getattr(resource._model, name) for name in _SCALARS},
        "levels": levels[::-1],
        "stats": assembly.counters(resource),
        "attributes": {name: value for name, value in vars(resource).items() if name != "_model"},
    }


def restore(resource: Resource, state: dict[str, Any]) -> None:
    if state.get("version") != VERSION:
        raise InputError(f"this Resource was pickled in format {state.get('version')}; upgrade batchprop")
    vectors = {name: None if state[name] is None else np.frombuffer(state[name], "<i8") for name in _VECTORS}
    model = Model.checked(unary=state["processing"] is None, **vectors, **{name: state[name] for name in _SCALARS})
    resource._adopt(model, np.zeros_like(model.family), np.zeros_like(model.family))
    for depth, level in enumerate(state["levels"]):
        rows = _unpack(level["records"], 7)
        times = rows[:, 1:5]
        valid = (times >= -MAX_TIME - MAX_WORK) & (times <= MAX_TIME + MAX_WORK)
        valid[:, 1::2] |= times[:, 1::2] == NEVER
        if not valid.all():
            raise InputError("this pickle of a Resource is damaged: a time is out of range")
        if depth:
            resource.push()
        assembly.overwrite(resource, rows, level["failed"])
        add_relations(resource, _unpack(level["relations"], 3))
    assembly.set_counters(resource, state["stats"])
    vars(resource).update(state["attributes"])


def _pack(array: np.ndarray | None) -> bytes | None:
    return None if array is None else array.astype("<i8").tobytes()


def _unpack(data: bytes, columns: int) -> Integers:
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, columns)
