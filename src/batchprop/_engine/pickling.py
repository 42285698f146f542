"""An engine's state as plain data, for pickles.

It says what the caller could see at each level of `push`, and nothing of how the engine stores it. Arrays are
little-endian int64 bytes, so that a pickle does not depend on the version of NumPy.
"""

import math
from typing import Any

import numpy as np

from batchprop._engine import native
from batchprop._engine.loader import load
from batchprop._engine.native import Engine, Propagator
from batchprop._engine.snapshot import STORED_FIELDS
from batchprop._model.arguments import keywords_of, problem_from
from batchprop._model.inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._model.labels import Context
from batchprop._model.problem import BOUNDS
from batchprop._model.vocabulary import NEVER, InputError

VERSION = 3


def save(engine: Engine) -> dict[str, Any]:
    table, relations, trail, marks = native.state(engine, True)
    changes = changes_by_level(table, trail, marks[:, 0])
    levels = [
        {"records": pack(records), "relations": pack(added), "failed": bool(failed)}
        for records, added, failed in zip(changes, np.split(relations, marks[:-1, 1]), marks[:, 2], strict=True)
    ]
    keywords = {name: value for name, value in keywords_of(engine._problem).items() if name not in BOUNDS}
    return {
        "version": VERSION,
        "unary": engine._problem.machine.unary,
        **{name: pack(value) if isinstance(value, np.ndarray) else value for name, value in keywords.items()},
        "context": vars(keywords["context"]),
        "levels": levels,
        "stats": native.counters(engine),
        "journal": saved_journal(engine),
    }


def changes_by_level(table: Integers, trail: Integers, lengths: Integers) -> list[Integers]:
    """All rows as they were at the outermost level, then those that each further level changed. Undoes `table`.

    A row begins with its own number. `lengths` has that of the trail at the end of each level.
    """
    levels = []
    for depth in range(len(lengths) - 1, 0, -1):
        saved = trail[lengths[depth - 1] : lengths[depth]]
        changed, oldest = np.unique(saved[:, 0], return_index=True)
        levels.append(table[changed])
        table[changed] = saved[oldest]
    return [table, *levels[::-1]]


def checked_rows(data: bytes, count: int) -> Integers:
    """Of some of so many activities."""
    rows = unpack(data, STORED_FIELDS)
    bounds, presences = rows[:, 1:9], rows[:, 9:]
    valid = (bounds >= -MAX_TIME - MAX_WORK) & (bounds <= MAX_TIME + MAX_WORK)
    valid[:, 1::2] |= bounds[:, 1::2] == NEVER
    if not valid.all():
        raise InputError("a time is out of range")
    check_numbers(rows[:, 0], count)
    check_numbers(presences, 4)
    return rows


def check_numbers(numbers: Integers, end: int) -> None:
    if ((numbers < 0) | (numbers >= end)).any():
        raise InputError("a number is out of range")


def restore(engine: Engine, state: dict[str, Any]) -> None:
    if state.get("version") == 1:
        state = _from_format_1(state)
    keywords = {name: np.frombuffer(value, "<i8") if type(value) is bytes else value for name, value in state.items()}
    keywords["release"] = keywords["deadline"] = np.zeros_like(keywords["family"])
    keywords["breaks"], keywords["context"] = unpack(state["breaks"], 2), Context(**state.get("context", {}))
    if state.get("forbidden") is not None:
        keywords["forbidden"] = unpack(state["forbidden"], 2)
    if state.get("setup_cost") is not None:
        count = math.isqrt(len(keywords["setup_cost"]))
        keywords["setup_cost"] = keywords["setup_cost"].reshape(count, count)
    load(engine, problem_from(keywords, unary=state["unary"]))
    for depth, level in enumerate(state["levels"]):
        if depth:
            Engine.push(engine)
        rows = checked_rows(level["records"], len(engine._problem))
        native.restore_engine(engine, rows, unpack(level["relations"], 3), level["failed"])
    native.set_counters(engine, state["stats"])
    restore_journal(engine, state)


def saved_journal(owner: Propagator) -> dict[str, Any]:
    rows, marks = native.journal_of(owner)
    return {"rows": pack(rows), "marks": marks}


def restore_journal(owner: Propagator, state: dict[str, Any]) -> None:
    """Earlier formats have none."""
    if "journal" in state:
        native.restore_journal(owner, unpack(state["journal"]["rows"], 4), state["journal"]["marks"])
    else:
        native.forget_journal(owner)


def _from_format_1(state: dict[str, Any]) -> dict[str, Any]:
    """It has no breaks, and only the release and the deadline of the four bounds."""

    def widened(records: bytes) -> bytes:
        return pack(np.insert(unpack(records, 7), [2, 2, 4, 4], [NEVER, -MAX_TIME] * 2, axis=1))

    unary = state["processing"] is None
    return state | {
        "version": 2,
        "unary": unary,
        "duration": state["duration"] if unary else None,
        "breaks": b"",
        "break_rule": "avoid",
        "levels": [level | {"records": widened(level["records"])} for level in state["levels"]],
    }


def pack(array: np.ndarray) -> bytes:
    return array.astype("<i8").tobytes()


def unpack(data: bytes, columns: int) -> Integers:
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, columns)
