"""Says why the activities of a conflict in a shop cannot all run."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from batchprop._model.labels import Labels
from batchprop._model.shop import ShopProblem
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT
from batchprop._present.explanation import explain
from batchprop._present.text import listing


def explain_shop(shop: ShopProblem, conflict: list[int]) -> Iterator[str]:
    part = shop.only(np.array(conflict))
    labels = replace(shop.labels, names=tuple(map(shop.labels.name, conflict)))
    machines = np.unique(part.modes.machine).tolist()
    if (part.activities.presence == PRESENT | ABSENT).any():
        yield "It is required, and also marked absent."
    elif len(np.unique(part.modes.activity)) < len(part):
        yield "All of its machines are ruled out."
    elif part.tools and (len(machines) > 1 or part.machines[machines[0]].capacity > 1):
        yield "No order of them keeps to their windows, the machines and these rules:"
        yield from _tools_in_words(part, labels)
        yield from _links_in_words(part, labels)
    elif len(part.links):
        cause = _against_absences(part, labels) or _along_the_links(part, labels)
        yield cause or "No order of them keeps to their windows, the machines and these links:"
        yield from _links_in_words(part, labels)
    elif len(machines) == 1 or len(part) == 1:
        for m in machines:
            yield f"On {shop.machine_names[m]}:"
            modes = shop.modes_on[m][shop.modes.allowed[shop.modes_on[m]]]
            own = shop.modes.activity[modes].tolist()
            alone = replace(shop.on(m, modes), labels=replace(labels, names=tuple(map(shop.labels.name, own))))
            yield from (f"  {line}" for line in explain(alone, np.searchsorted(own, conflict).tolist()))
    else:
        yield f"No way to share them among {listing([shop.machine_names[m] for m in machines])} keeps to their windows."


def _tools_in_words(part: ShopProblem, labels: Labels) -> Iterator[str]:
    for name, count, needs in zip(part.tools.names, part.tools.counts.tolist(), part.tools.by_tool, strict=True):
        if len(needs):
            holders = [labels.name(i) + (f" ({amount})" if amount > 1 else "") for i, _, amount in needs.tolist()]
            yield f"  {listing(holders)} need {name}, whose count is {count}"


def _links_in_words(part: ShopProblem, labels: Labels) -> Iterator[str]:
    bundled = set(map(tuple, part.bundled.tolist()))
    for before, after, least, most in part.links.tolist():
        limits = [f"at least {labels.length(least)}"] if least else []
        limits += [f"at most {labels.length(most)}"] if most < NEVER else []
        wait = f", with a wait of {listing(limits)}" if limits else ""
        bundle = ", all or none" if (before, after) in bundled else ""
        yield f"  {labels.name(before)} before {labels.name(after)}{wait}{bundle}"


def _against_absences(part: ShopProblem, labels: Labels) -> str | None:
    absent = [labels.name(i) for i in np.flatnonzero(part.activities.presence == ABSENT).tolist()]
    return f"These links make all of them run, also what is marked absent ({listing(absent)}):" if absent else None


def _along_the_links(part: ShopProblem, labels: Labels) -> str | None:
    """Where the links and the durations are enough."""
    earlier: dict[int, dict[int, int]] = {i: {} for i in range(len(part))}
    for before, after, least, _ in part.links.tolist():
        earlier[after][before] = max(least, earlier[after].get(before, least))
    try:
        order = list(TopologicalSorter(earlier).static_order())
    except CycleError:
        return "These links lead in a circle:" if (part.links[:, 2] >= 0).all() else None
    given, end = part.activities, dict[int, int]()
    for i in order:
        start = max([int(given.release[i]), *(end[j] + wait for j, wait in earlier[i].items())])
        end[i] = start + int(given.duration[i])
        if end[i] > given.deadline[i]:
            late = f"before {labels.time(end[i])}, and its deadline is {labels.time(given.deadline[i])}"
            return f"Along these links, {labels.name(i)} cannot end {late}:"
    return None
