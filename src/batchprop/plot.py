"""Pictures of windows and schedules. This module needs matplotlib, which the ``plot`` extra installs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from batchprop._model.solution import Solution
from batchprop._model.vocabulary import ABSENT, NEVER, UNDECIDED, InputError
from batchprop._present.canvas import (
    MAX_LABELS,
    TimeAxis,
    add_boxes,
    add_breaks,
    as_tick,
    colour_of,
    finish,
    new_axes,
    short,
)
from batchprop._present.colours import ALARM
from batchprop._present.findings import as_given, as_narrowed
from batchprop._present.gantt import draw_schedule
from batchprop.resource import Resource
from batchprop.shop import Shop

__all__ = ["plot_schedule", "plot_windows"]


def plot_windows(resource: Resource | Shop, *, conflict: Sequence[int] | None = None, ax: Axes | None = None) -> Axes:
    """Draw each activity's window as given (pale) and as it is now (solid), coloured by family.

    A dark line at the release reaches to the earliest end, and breaks are grey. The activities of `conflict` are
    marked in red; by default they are those of `resource.conflict()`. Without `ax`, the picture gets a pyplot figure
    of its own.
    """
    problem, now = as_given(resource), as_narrowed(resource)
    given = problem.activities
    marked = set(resource.conflict() or () if conflict is None else conflict)
    order = np.lexsort((given.deadline, given.release)).tolist()
    finite = given.deadline[given.deadline != NEVER]
    axis = TimeAxis(problem.labels, [*given.release, *now.earliest_end, *finite])
    target = ax or new_axes()

    def bars(activities: list[int], start: np.ndarray, end: np.ndarray, height: float, **style: Any) -> None:
        boxes = [(axis.at(start[i]), axis.at(end[i]), row[i] - height, row[i] + height) for i in activities]
        add_boxes(target, boxes, **style)

    row = {i: number for number, i in enumerate(order)}
    running = [i for i in order if now.presence[i] != ABSENT]
    pale, solid = ([colour_of(given.family[i], alpha) for i in rows] for rows, alpha in ((order, 0.25), (running, 1)))
    bars(order, given.release, given.deadline, 0.38, facecolors=pale, linewidths=0)
    bars(running, now.release, now.deadline, 0.38, facecolors=solid, edgecolors=solid, linewidths=0.8)
    bars(running, now.release, now.earliest_end, 0.07, facecolors="0.15", linewidths=0)
    outline = {"facecolors": "none", "edgecolors": ALARM, "linewidths": 1.8}
    bars(sorted(marked), given.release, given.deadline, 0.42, **outline)

    notes = {UNDECIDED: " (optional)", ABSENT: " (absent)"}
    labelled = order if len(order) <= MAX_LABELS else sorted(marked)[:MAX_LABELS]
    labels = [as_tick(short(problem.labels.name(i))) + notes.get(now.presence[i], "") for i in labelled]
    target.set_yticks([row[i] for i in labelled], labels, fontsize=9 if len(order) <= 30 else 7.5, usetex=False)
    for i, label in zip(labelled, target.get_yticklabels(), strict=True):
        if i in marked:
            label.set(color=ALARM, fontweight="bold")
    target.set_ylim(max(len(order), 1) - 0.3, -0.7)
    target.set_title(f"No schedule: a conflict of {len(marked)}" if marked else "Time windows", loc="left")
    keys = [
        Patch(facecolor="0.85", label="as given"),
        Patch(facecolor="0.5", label="narrowed"),
        Patch(facecolor="0.15", label="duration"),
        *(
            add_breaks(target, axis, problem.machines[0].breaks, target.get_ylim())
            if len(problem.machines) == 1
            else ()
        ),
        *[Patch(facecolor="none", edgecolor=ALARM, linewidth=1.8, label="conflict")] * bool(marked),
    ]
    return finish(target, problem, axis, keys, own_figure=ax is None)


def plot_schedule(resource: Resource | Shop, solution: Solution, *, ax: Axes | None = None) -> Axes:
    """Draw a Gantt chart with a row for each machine: batches stacked by size, setups hatched, and breaks grey.

    A late activity has a red frame. Colours show the families or, if there is only one, the chains of links.
    A dotted line is the least load. The busiest tools get rows too, with how many of each are held.
    Without `ax`, the picture gets a pyplot figure of its own.
    """
    shop = as_given(resource)
    known = {None, *shop.machine_names}.issuperset(solution.machines or ())
    if solution.starts is None or len(solution.starts) != len(resource) or not known:
        raise InputError(
            f"the solution holds no schedule of this {'shop' if isinstance(resource, Shop) else 'resource'}"
        )
    target = ax or new_axes()
    axis, keys = draw_schedule(target, shop, solution, in_rows=isinstance(resource, Shop))
    return finish(target, shop, axis, keys, own_figure=ax is None)
