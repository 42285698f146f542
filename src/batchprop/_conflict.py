"""Shrinks an infeasible resource to activities of which none can be left out."""

from __future__ import annotations

import copy
import hashlib
from bisect import bisect_left
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from batchprop import _snapshot
from batchprop._inputs import MAX_TIME, Integers
from batchprop._snapshot import ABSENT, PRESENT
from batchprop._vocabulary import NEVER

if TYPE_CHECKING:
    from batchprop.resource import Resource

Refuter = Callable[[list[int]], bool]


def find(resource: Resource) -> list[int] | None:
    if copy.copy(resource).propagate():
        return None
    state = _snapshot.records(resource)
    for i in np.flatnonzero(state.given_presence == PRESENT | ABSENT)[:1]:
        return [int(i)]
    present = np.flatnonzero(state.presence == PRESENT)
    in_time_order = present[np.argsort(state.given_release[present], kind="stable")].tolist()
    # Narrowed windows owe something to activities outside the conflict, so the given ones come first. They fall
    # short only if the failure built on earlier calls with more families than the exact tables hold.
    for release, deadline in ((state.given_release, state.given_deadline), (state.release, state.deadline)):
        refuted = _refuter(resource, release, deadline)
        if refuted(in_time_order):
            return sorted(_shrink(in_time_order, refuted))
    return sorted(in_time_order)


def _refuter(resource: Resource, release: Integers, deadline: Integers) -> Refuter:
    release = release.clip(-MAX_TIME, MAX_TIME)
    deadline = np.where(deadline > MAX_TIME, NEVER, deadline.clip(-MAX_TIME))
    known: dict[bytes, bool] = {}

    def refuted(activities: list[int]) -> bool:
        chosen = np.sort(np.array(activities, dtype=np.int64))
        key = hashlib.blake2b(chosen.tobytes()).digest()
        if key not in known:
            known[key] = not resource._restricted(chosen, release[chosen], deadline[chosen]).propagate()
        return known[key]

    return refuted


def _shrink(activities: list[int], refuted: Refuter) -> list[int]:
    """O(c log n) propagations for a conflict of c activities.

    Without the triangle inequality, leaving out an activity can lengthen a setup and so make a conflict of its
    own. Cutting from the ends in time first avoids most of those, and every result is tested before it is kept.
    """
    end = bisect_left(range(len(activities)), True, key=lambda count: refuted(activities[:count]))
    activities = activities[:end]
    count = bisect_left(range(end), True, key=lambda count: refuted(activities[end - count :]))
    activities = activities[end - count :]
    needed = _quickxplain([], activities, refuted)
    if refuted(needed):
        activities = needed
    while True:
        smaller = (activities[:i] + activities[i + 1 :] for i in range(len(activities)))
        rest = next(filter(refuted, smaller), None)
        if rest is None:
            return activities
        activities = rest


def _quickxplain(kept: list[int], candidates: list[int], refuted: Refuter) -> list[int]:
    """Junker's QuickXplain: the candidates that a refutation needs on top of `kept`."""
    if refuted(kept):
        return []
    if len(candidates) <= 1:
        return candidates
    left, right = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    right = _quickxplain(kept + left, right, refuted)
    return _quickxplain(kept + right, left, refuted) + right
