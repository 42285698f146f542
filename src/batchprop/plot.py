"""Pictures of windows and schedules. This module needs matplotlib, which the ``plot`` extra installs."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from batchprop import _snapshot
from batchprop._report import batches_of, printable
from batchprop._snapshot import ABSENT, UNDECIDED
from batchprop._vocabulary import NEVER, InputError
from batchprop.resource import Resource
from batchprop.solver import Solution

__all__ = ["plot_schedule", "plot_windows"]

_MAX_LABELS = 250
_MAX_LEGEND = 18
_CONFLICT = "#d00000"
# Without the reds, which mark a conflict.
_PALETTE = [colormaps["tab20"](i) for i in (*range(0, 20, 2), *range(1, 20, 2)) if i not in (6, 7)]

_Box = tuple[float, float, float, float]  # left, right, bottom, top


def plot_windows(resource: Resource, *, conflict: Sequence[int] | None = None, ax: Axes | None = None) -> Axes:
    """Draw each activity's window as given (pale) and as it is now (solid), coloured by family.

    A dark line at the release shows the duration. The activities of `conflict` are marked in red; by default they
    are those of `resource.conflict()`. Without `ax`, the picture gets a pyplot figure of its own.
    """
    records, model = _snapshot.records(resource), resource._model
    marked = set(resource.conflict() or () if conflict is None else conflict)
    order = np.lexsort((records.given_deadline, records.given_release)).tolist()
    finite = records.given_deadline[records.given_deadline != NEVER]
    axis = _TimeAxis(resource, [*records.given_release, *(records.release + model.duration), *finite])
    target = ax or _new_axes()

    def bars(activities: list[int], start: np.ndarray, end: np.ndarray, height: float, **style: Any) -> None:
        boxes = [(axis.at(start[i]), axis.at(end[i]), row[i] - height, row[i] + height) for i in activities]
        _add_boxes(target, boxes, **style)

    row = {i: number for number, i in enumerate(order)}
    running = [i for i in order if records.presence[i] != ABSENT]
    pale, solid = ([_colour(model.family[i], alpha) for i in rows] for rows, alpha in ((order, 0.25), (running, 1)))
    bars(order, records.given_release, records.given_deadline, 0.38, facecolors=pale, linewidths=0)
    bars(running, records.release, records.deadline, 0.38, facecolors=solid, edgecolors=solid, linewidths=0.8)
    bars(running, records.release, records.release + model.duration, 0.07, facecolors="0.15", linewidths=0)
    outline = {"facecolors": "none", "edgecolors": _CONFLICT, "linewidths": 1.8}
    bars(sorted(marked), records.given_release, records.given_deadline, 0.42, **outline)

    notes = {UNDECIDED: " (optional)", ABSENT: " (absent)"}
    labelled = order if len(order) <= _MAX_LABELS else sorted(marked)[:_MAX_LABELS]
    labels = [_short(model.name(i)) + notes.get(records.presence[i], "") for i in labelled]
    target.set_yticks([row[i] for i in labelled], labels, fontsize=9 if len(order) <= 30 else 7.5, **_PLAIN)
    for i, label in zip(labelled, target.get_yticklabels(), strict=True):
        if i in marked:
            label.set(color=_CONFLICT, fontweight="bold")
    target.set_ylim(max(len(order), 1) - 0.3, -0.7)
    target.set_title(f"No schedule: a conflict of {len(marked)}" if marked else "Time windows", loc="left")
    keys = [
        Patch(facecolor="0.85", label="as given"),
        Patch(facecolor="0.5", label="narrowed"),
        Patch(facecolor="0.15", label="duration"),
        *[Patch(facecolor="none", edgecolor=_CONFLICT, linewidth=1.8, label="conflict")] * bool(marked),
    ]
    return _finish(target, resource, axis, keys, own_figure=ax is None)


def plot_schedule(resource: Resource, solution: Solution, *, ax: Axes | None = None) -> Axes:
    """Draw a Gantt chart: the activities of each batch stacked by size, and the setups between batches, hatched.

    Without `ax`, the picture gets a pyplot figure of its own.
    """
    if solution.starts is None or len(solution.starts) != len(resource):
        raise InputError("the solution holds no schedule of this resource")
    model, batches = resource._model, list(batches_of(resource, solution))
    axis = _TimeAxis(resource, [time for batch in batches for time in (batch.start - batch.setup, batch.end)])
    target, unit = ax or _new_axes(), 10**model.size_decimals
    boxes, colours, instants = [], [], []
    for batch in batches:
        left, right, bottom = axis.at(batch.start), axis.at(batch.end), 0.0
        for i in batch.activities:
            top = bottom + model.size[i] / unit
            boxes.append((left, right, bottom, top))
            colours.append(_colour(batch.family, 0.8))
            instants.append(left == right)
            if len(resource) <= _MAX_LABELS:
                name = _short(model.name(i))
                wide = (right - left) / axis.width * 110 >= len(name)
                target.text(
                    (left + right) / 2, (bottom + top) / 2, name, ha="center", va="center", clip_on=True,
                    rotation=0 if wide else 90, fontsize=8 if len(resource) <= 40 else 6, **_PLAIN,
                    bbox={"facecolor": "white", "linewidth": 0, "pad": 1} if left == right else None,
                )  # fmt: skip
            bottom = top
    capacity = model.capacity / unit
    hatched: dict[str, Any] = {"facecolor": "0.95", "edgecolor": "0.65", "hatch": "////", "linewidth": 0}
    setups = [(axis.at(batch.start - batch.setup), axis.at(batch.start), 0, capacity) for batch in batches]
    _add_boxes(target, [box for box in setups if box[0] < box[1]], **hatched)
    edges = [colour if instant else "white" for colour, instant in zip(colours, instants, strict=True)]
    _add_boxes(target, boxes, facecolors=colours, edgecolors=edges, linewidths=1.2)
    target.set_ylim(0, 1.06 * capacity)
    if model.processing is None:
        target.set_yticks([])
    else:
        target.axhline(capacity, color="0.3", linewidth=0.8, linestyle="--")
        target.set_ylabel("load")
    assert solution.objective is not None
    target.set_title(f"Schedule: {solution.status.value}, objective {model.time_text(solution.objective)}", loc="left")
    return _finish(target, resource, axis, [Patch(label="setup", **hatched)], own_figure=ax is None)


_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # a name is text, whatever $ or _ it holds


class _TimeAxis:
    """Ticks to floats in the file's unit. Times far from 0 count from the first, or floats would blur them."""

    def __init__(self, resource: Resource, times: Iterable[int]) -> None:
        ticks = [int(time) for time in times] or [0]
        first, last = min(ticks), max(ticks)
        self.origin = first if abs(first) > 10**6 * (last - first + 1) else 0
        self.label = f"time since {resource._model.time_text(self.origin)}" if self.origin else "time"
        self.unit = 10**resource.decimals
        self.width = max(last - first, 1) / self.unit
        self.limits = (self.at(first) - 0.02 * self.width, self.at(last) + 0.02 * self.width)

    def at(self, time: int) -> float:
        return self.limits[1] if time == NEVER else float((int(time) - self.origin) / self.unit)


def _colour(family: int, alpha: float) -> tuple[float, float, float, float]:
    return to_rgba(_PALETTE[family % len(_PALETTE)], alpha)


def _short(name: str) -> str:
    return printable(name if len(name) <= 32 else f"{name[:20]}\u2026{name[-11:]}")


def _add_boxes(ax: Axes, boxes: Sequence[_Box], **style: Any) -> None:
    corners = [[(left, bottom), (left, top), (right, top), (right, bottom)] for left, right, bottom, top in boxes]
    ax.add_collection(PolyCollection(corners, **style))


def _new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _finish(ax: Axes, resource: Resource, axis: _TimeAxis, keys: list[Patch], *, own_figure: bool) -> Axes:
    used = np.unique(resource.family).tolist()
    shown = used if 1 < len(used) <= _MAX_LEGEND else []
    handles = [*(Patch(facecolor=_colour(family, 1)) for family in shown), *keys]
    labels = [*(_short(resource._model.family_name(family)) for family in shown), *(key.get_label() for key in keys)]
    # A legend may drop a label that starts with an underscore, so the texts are set afterwards.
    legend = ax.legend(handles, ["x"] * len(handles), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, fontsize=9, **_PLAIN)
    ax.set_xlim(axis.limits)
    ax.set_xlabel(axis.label)
    ax.grid(axis="x", color="0.9")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if own_figure and isinstance(ax.figure, Figure):
        _fit_figure(ax.figure, ax)
    return ax


def _fit_figure(figure: Figure, ax: Axes) -> None:
    """Make the figure large enough for the names on it."""
    legend = ax.get_legend()
    rows = min(abs(ax.get_ylim()[0]), _MAX_LABELS) if ax.yaxis_inverted() else 0
    height = max(
        3.4, 1.2 + (0.28 if rows <= 30 else 0.135) * rows, 1 + 0.22 * len(legend.get_texts() if legend else ())
    )
    figure.set_size_inches(min(max(10, 0.16 * len(ax.texts)), 28), height)
