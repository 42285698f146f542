"""An engine's state as plain data, for copies and pickles.

It says what the caller could see at each level of `push`, and nothing of how the engine stores it. Arrays are
little-endian int64 bytes, so that a pickle does not depend on the version of NumPy.
"""

from typing import Any

import numpy as np

from batchprop._engine import native
from batchprop._engine.native import Engine
from batchprop._engine.snapshot import Watch, load
from batchprop._model.arguments import keywords_of, problem_from
from batchprop._model.inputs import MAX_TIME, MAX_WORK, Integers
from batchprop._model.problem import BOUNDS
from batchprop._model.vocabulary import NEVER, InputError

VERSION = 2


def save(engine: Engine) -> dict[str, Any]:
    table, relations, trail, marks = native.history(engine)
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
    keywords = {name: value for name, value in keywords_of(engine._problem).items() if name not in BOUNDS}
    return {
        "version": VERSION,
        "unary": engine._problem.machine.unary,
        **{name: _pack(value) if isinstance(value, np.ndarray) else value for name, value in keywords.items()},
        "levels": levels[::-1],
        "stats": native.counters(engine),
    }


def restore(engine: Engine, state: dict[str, Any], watch: Watch | None = None) -> None:
    if state.get("version") == 1:
        state = _from_format_1(state)
    if state.get("version") != VERSION:
        raise InputError(f"this Resource was pickled in format {state.get('version')}; upgrade batchprop")
    keywords = {name: np.frombuffer(value, "<i8") if type(value) is bytes else value for name, value in state.items()}
    keywords["release"] = keywords["deadline"] = np.zeros_like(keywords["family"])
    keywords["breaks"] = _unpack(state["breaks"], 2)
    load(engine, problem_from(keywords, unary=state["unary"]), watch)
    for depth, level in enumerate(state["levels"]):
        rows = _unpack(level["records"], 11)
        times = rows[:, 1:9]
        valid = (times >= -MAX_TIME - MAX_WORK) & (times <= MAX_TIME + MAX_WORK)
        valid[:, 1::2] |= times[:, 1::2] == NEVER
        if not valid.all():
            raise InputError("this pickle of a Resource is damaged: a time is out of range")
        if depth:
            Engine.push(engine)
        native.overwrite(engine, rows, level["failed"])
        native.add_relations(engine, _unpack(level["relations"], 3))
    native.set_counters(engine, state["stats"])


def _from_format_1(state: dict[str, Any]) -> dict[str, Any]:
    """It has no breaks, and only the release and the deadline of the four bounds."""

    def widened(records: bytes) -> bytes:
        return _pack(np.insert(_unpack(records, 7), [2, 2, 4, 4], [NEVER, -MAX_TIME] * 2, axis=1))

    unary = state["processing"] is None
    return state | {
        "version": 2,
        "unary": unary,
        "duration": state["duration"] if unary else None,
        "breaks": b"",
        "break_rule": "avoid",
        "levels": [level | {"records": widened(level["records"])} for level in state["levels"]],
    }


def _pack(array: np.ndarray) -> bytes:
    return array.astype("<i8").tobytes()


def _unpack(data: bytes, columns: int) -> Integers:
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, columns)
