"""A network's state as plain data: what the caller could see at each level of `push`."""

from typing import Any

import numpy as np

from batchprop._engine import native
from batchprop._engine.native import Network
from batchprop._engine.pickling import (
    changes_by_level,
    check_numbers,
    checked_rows,
    pack,
    restore_journal,
    saved_journal,
    unpack,
)
from batchprop._network.snapshot import FORBIDDEN


def save(network: Network) -> dict[str, Any]:
    """The first level leaves out the relations that the shop was made with."""
    rows, relations, modes, saved_rows, saved_modes, marks = native.state(network, True)
    changes = changes_by_level(rows, saved_rows, marks[:, 0]), changes_by_level(modes, saved_modes, marks[:, 3])
    added = np.split(relations, [len(network._problem.relations), *marks[:-1, 1]])[1:]
    levels = [
        {"nodes": pack(rows), "modes": pack(modes), "relations": pack(relations), "failed": bool(failed)}
        for rows, modes, relations, failed in zip(*changes, added, marks[:, 2], strict=True)
    ]
    return {"levels": levels, "journal": saved_journal(network)}


def restore(network: Network, state: dict[str, Any]) -> None:
    """On a network that was just loaded."""
    for depth, level in enumerate(state["levels"]):
        rows, modes = checked_rows(level["nodes"], len(network._problem)), unpack(level["modes"], 2)
        check_numbers(modes[:, 0], len(network._problem.modes.activity))
        check_numbers(modes[:, 1], FORBIDDEN + 1)
        added = unpack(level.get("relations", b""), 3)
        check_numbers(added[:, :2], len(network._problem))
        if depth:
            Network.push(network)
        native.restore_network(network, rows, modes, added, level["failed"])
    restore_journal(network, state)
