"""A network's state as plain data: what the caller could see at each level of `push`."""

from typing import Any

import numpy as np

from batchprop._engine.pickling import changes_by_level, pack, times_are_in_range, unpack
from batchprop._model.vocabulary import InputError
from batchprop._network import native
from batchprop._network.native import Network
from batchprop._network.snapshot import FORBIDDEN


def save(network: Network) -> list[dict[str, Any]]:
    nodes, modes, saved_nodes, saved_modes, marks = native.history(network)
    changes = changes_by_level(nodes, saved_nodes, marks[:, 0]), changes_by_level(modes, saved_modes, marks[:, 1])
    return [
        {"nodes": pack(nodes), "modes": pack(modes), "failed": bool(failed)}
        for nodes, modes, failed in zip(*changes, marks[:, 2], strict=True)
    ]


def restore(network: Network, levels: list[dict[str, Any]]) -> None:
    """On a network that was just loaded."""
    for depth, level in enumerate(levels):
        nodes, modes = unpack(level["nodes"], 11), unpack(level["modes"], 2)
        limits = (
            (nodes[:, 0], len(network)),
            (modes[:, 0], len(network._problem.modes.activity)),
            (modes[:, 1], FORBIDDEN + 1),
        )
        if not (times_are_in_range(nodes[:, 1:9]) and all(np.all((i >= 0) & (i < end)) for i, end in limits)):
            raise InputError("this pickle of a Shop is damaged: a number is out of range")
        if depth:
            Network.push(network)
        native.overwrite(network, nodes, modes, level["failed"])
