"""For `check`: can these activities of no duration be put in order within one instant?

That is a Hamiltonian path over the zero setups, so it is a search. If the setups keep the triangle inequality, the
search never backs up.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchprop._model.problem import Machine


class Unit(NamedTuple):
    """Activities that must share a batch, under the number of one of them."""

    number: int
    family: int
    size: int
    after: frozenset[int]  # the numbers of its predecessors
    stretches: bool  # it could be in the batch that starts at this instant and takes time


class _Node(NamedTuple):
    left: tuple[int, ...]  # of each kind
    family: int | None  # of the open batch
    room: int
    batch: frozenset[int]  # the units in it that have successors
    stretches: bool  # all of it could


class Instant:
    def __init__(self, machine: Machine, units: list[Unit], openers: dict[int, bool]) -> None:
        """`openers` has the families that can come first, each with whether that batch could also take time."""
        self.machine = machine
        self.openers = openers
        self.fits = all(unit.size <= machine.capacity for unit in units)
        self.leading = frozenset().union(*(unit.after for unit in units))
        families = sorted({unit.family for unit in units})
        self.row = {family: row for row, family in enumerate(families)}
        self.reaches = np.ones((1, 1), bool)  # [f][g]: zero setups lead from f to g
        if machine.setup is None:
            self.row = dict.fromkeys(families, 0)
        else:
            self.reaches = (machine.setups_among(np.array(families)) == 0) | np.eye(len(families), dtype=bool)
            for via in range(len(families)):
                self.reaches[self.reaches[:, via]] |= self.reaches[via]
        self.rank = (-self.reaches.sum(axis=1)).tolist()  # equal for families that reach each other
        self.example = {unit.family: unit.number for unit in units if unit.number not in self.leading}
        # Units that nothing tells apart are one kind. Size matters only where a second batch costs a setup.
        counts = Counter(
            unit._replace(
                number=unit.number if unit.number in self.leading else -1,
                size=unit.size if self.joins(unit.family) else 0,
            )
            for unit in units
        )
        self.kinds = sorted(counts, key=lambda kind: (self.rank[self.row[kind.family]], -kind.size))
        self.counts = tuple(counts[kind] for kind in self.kinds)
        self.kind_of = {kind.number: i for i, kind in enumerate(self.kinds)}

    def joins(self, family: int) -> bool:
        return self.machine.capacity > 1 and self.machine.setup_between(family, family) > 0

    def possible_closers(self) -> list[int]:
        """A unit of each family that the cheap tests allow at the end."""
        if not (self.fits and (self.reaches | self.reaches.T).all() and self.precedences_can_hold()):
            return []
        return [number for family, number in self.example.items() if self.reaches[:, self.row[family]].all()]

    def precedences_can_hold(self) -> bool:
        done: set[int] = set()
        waiting = self.kinds
        while ready := [kind for kind in waiting if kind.after <= done]:
            waiting = [kind for kind in waiting if not kind.after <= done]
            done.update(kind.number for kind in ready)
        return not waiting and all(
            self.reaches[self.row[self.kinds[self.kind_of[number]].family], self.row[kind.family]]
            for kind in self.kinds
            for number in kind.after
        )

    def can_end_with(self, family: int, joining: int = 0) -> bool:
        """With a size `joining`, the last batch must take in activities of that size that take time."""
        seen: set[_Node] = set()
        stack = [self.moves(_Node(self.counts, None, 0, frozenset(), False), family)]
        while stack:
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
            elif not any(node.left):
                if not joining or (node.stretches and joining <= node.room):
                    return True
            elif node not in seen:
                seen.add(node)
                stack.append(self.moves(node, family))
        return False

    def moves(self, node: _Node, closer: int) -> Iterator[_Node]:
        open_kinds = [(i, kind) for i, kind in enumerate(self.kinds) if node.left[i]]
        closers = sum(node.left[i] for i, kind in open_kinds if kind.family == closer and kind.number < 0)
        alone = sum(node.left) == 1
        for i, kind in open_kinds:
            if self.rank[self.row[kind.family]] != self.rank[self.row[open_kinds[0][1].family]]:
                return  # there is no way back to the first kind
            if any(node.left[self.kind_of[number]] for number in kind.after):
                continue
            if kind.family == closer and kind.number < 0 and closers == 1 and not alone:
                continue
            left = (*node.left[:i], node.left[i] - 1, *node.left[i + 1 :])
            own = frozenset({kind.number} & self.leading if self.joins(kind.family) else ())
            if kind.family == node.family and self.joins(kind.family):
                if kind.size <= node.room and not kind.after & node.batch:
                    yield _Node(
                        left, kind.family, node.room - kind.size, node.batch | own, node.stretches and kind.stretches
                    )
            elif kind.family in self.openers if node.family is None else self.is_free(node.family, kind.family):
                stretches = kind.stretches and (node.family is not None or self.openers[kind.family])
                yield _Node(left, kind.family, self.machine.capacity - kind.size, own, stretches)

    def is_free(self, earlier: int, later: int) -> bool:
        return self.machine.setup_between(earlier, later) == 0
