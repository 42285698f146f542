"""Judges starts and machines by the definition of a shop's schedule."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from batchprop._check.tools import overuses
from batchprop._check.violations import checked_times, verdict
from batchprop._model import inputs
from batchprop._model.inputs import Integers, unknown
from batchprop._model.labels import Labels
from batchprop._model.pandas_labels import by_activity
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, InputError

NOWHERE = -1


def shop_violations(shop: ShopProblem, starts: Any, machines: Any, given_ends: Any) -> list[str]:
    starts, machine = checked_times(starts, "starts", len(shop), shop.labels), _checked_machines(shop, machines)
    if given_ends is not None:
        given_ends = checked_times(given_ends, "ends", len(shop), shop.labels)
    return shop_verdict(shop, starts, machine, given_ends)[0]


def shop_verdict(
    shop: ShopProblem, starts: Integers, machine: Integers, given_ends: Integers | None = None
) -> tuple[list[str], list[int]]:
    """The violations, and the ends."""
    chosen = (shop.modes.machine == machine[shop.modes.activity]) & (starts[shop.modes.activity] != NEVER)
    chosen &= shop.activities.presence[shop.modes.activity] != ABSENT
    found, runs = list(_choices(shop, starts, machine, chosen)), np.zeros(len(shop), bool)
    runs[shop.modes.activity[chosen]] = True
    found.extend(_half_done(shop, runs))
    links = shop.links[runs[shop.links[:, :2]].all(axis=1)].tolist()
    shop, ends = _with_ends_of_instants(shop, starts, links, chosen), starts.tolist()
    for number, name in enumerate(shop.machine_names):
        modes = shop.modes_on[number][chosen[shop.modes_on[number]]]
        activities = shop.modes.activity[modes].tolist()
        families = tuple(map(shop.labels.family, shop.families[number].tolist()))
        labels = replace(shop.labels, names=tuple(map(shop.labels.name, activities)), family_names=families)
        own_ends = None if given_ends is None else given_ends[activities]
        faults, times = verdict(replace(shop.on(number, modes), labels=labels), starts[activities], own_ends)
        found.extend(f"on {name}: {fault}" for fault in faults)
        for i, end in zip(activities, times, strict=True):
            ends[i] = end
    found.extend(_links(shop.labels, links, starts.tolist(), ends))
    found.extend(overuses(shop, runs, starts, np.array(ends, np.int64)) if shop.tools else ())
    return found, ends


def _checked_machines(shop: ShopProblem, machines: Any) -> Integers:
    machines = inputs.with_nones(by_activity(machines, "machines", shop.labels))
    inputs.length(machines, "machines", len(shop))
    number = {name: m for m, name in enumerate(shop.machine_names)}
    for i, name in enumerate(machines):
        if name is not None and not (isinstance(name, str) and name in number):
            raise InputError(f"machines[{i}]: {unknown('machine', name, number)}")
    return np.array([number.get(name, NOWHERE) for name in machines], np.int64)


def _choices(shop: ShopProblem, starts: Integers, machine: Integers, chosen: Integers) -> Iterator[str]:
    presence, allowed = shop.activities.presence, np.zeros(len(shop), bool)
    allowed[shop.modes.activity[chosen & shop.modes.allowed]] = True
    for i in np.flatnonzero((~allowed & (presence != ABSENT)) | (presence == PRESENT | ABSENT)).tolist():
        activity = f"activity {shop.labels.name(i)}"
        if presence[i] == PRESENT | ABSENT:
            yield f"{activity} must be both present and absent"
        elif machine[i] == NOWHERE:
            yield from [f"{activity} must run, but has no machine"] if presence[i] == PRESENT else []
        elif starts[i] == NEVER:
            yield f"{activity} has a machine, but no start"
        else:
            yield f"{activity} cannot run on {shop.machine_names[machine[i]]}"


def _half_done(shop: ShopProblem, runs: NDArray[np.bool_]) -> Iterator[str]:
    for pair in shop.bundled[runs[shop.bundled].sum(axis=1) == 1].tolist():
        missing, running = (shop.labels.name(i) for i in sorted(pair, key=lambda i: bool(runs[i])))
        yield f"activity {running} runs without activity {missing}, but their link is all or none"


def _with_ends_of_instants(
    shop: ShopProblem, starts: Integers, links: list[list[int]], chosen: Integers
) -> ShopProblem:
    """An activity of no duration may end with the batch that starts with it. Its links can demand or forbid that."""
    batching = np.array([machine.capacity > 1 for machine in shop.machines], bool)[shop.modes.machine]
    instants = set(shop.modes.activity[chosen & batching & (shop.modes.duration == 0)].tolist())
    earliest_end, deadline = shop.activities.earliest_end.copy(), shop.activities.deadline.copy()
    for before, after, least, most in links:
        if before in instants:
            deadline[before] = min(deadline[before], max(int(starts[after]) - least, starts[before]))
            earliest_end[before] = max(int(earliest_end[before]), int(starts[after]) - most)
    return shop.with_columns(earliest_end=earliest_end, deadline=deadline)


def _links(labels: Labels, links: list[list[int]], starts: list[int], ends: list[int]) -> Iterator[str]:
    for before, after, least, most in links:
        if not least <= (wait := starts[after] - ends[before]) <= most:
            start = f"activity {labels.name(after)} starts at {labels.time(starts[after])}"
            end = f"activity {labels.name(before)} ends at {labels.time(ends[before])}"
            limit = f"at least {labels.length(least)}" if wait < least else f"at most {labels.length(most)}"
            yield f"{start}, before {end}" if wait < 0 <= least else f"{start}, but {end} and the wait must be {limit}"
