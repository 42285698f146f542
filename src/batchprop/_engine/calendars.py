"""Lays a machine's shifts out as `structures/calendar.pxd` reads them, and keeps that for as long as the machine."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from batchprop._model.breaks import BREAK_RULES
from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.problem import Machine

_FAR = 3 * MAX_TIME


class Shifts(NamedTuple):
    rows: Integers  # when each opens and closes, and the offset to the other clock
    longest: Integers  # the tree over their lengths


class Clocks(NamedTuple):
    rule: int
    real: Shifts
    working: Shifts
    mirrored: Shifts


_built: WeakKeyDictionary[Machine, Clocks] = WeakKeyDictionary()


def clocks_of(machine: Machine) -> Clocks | None:
    if not len(machine.breaks):
        return None
    if machine not in _built:
        _built[machine] = _lay_out(machine)
    return _built[machine]


def _lay_out(machine: Machine) -> Clocks:
    starts, ends = machine.breaks.T
    skipped = np.maximum(ends - starts - (machine.longest_setup if machine.break_rule == "avoid" else 0), 0)
    offset = np.concatenate([[0], skipped.cumsum()])
    real = np.column_stack([np.append(-_FAR, ends), np.append(starts, _FAR), -offset])
    working = np.column_stack([np.append(-_FAR, ends - offset[1:]), np.append(starts - offset[:-1], _FAR), offset])
    lengths = np.concatenate([[_FAR], starts[1:] - ends[:-1], [_FAR]])
    tree = _tree(lengths)
    mirrored = Shifts(np.ascontiguousarray(-working[::-1, [1, 0, 2]]), _tree(lengths[::-1]))
    return Clocks(1 + BREAK_RULES.index(machine.break_rule), Shifts(real, tree), Shifts(working, tree), mirrored)


def _tree(lengths: Integers) -> Integers:
    width = 1 << (len(lengths) - 1).bit_length()
    tree = np.full(2 * width, -1)
    tree[width : width + len(lengths)] = lengths
    while width := width // 2:
        tree[width : 2 * width] = tree[2 * width : 4 * width].reshape(-1, 2).max(axis=1)
    return tree
