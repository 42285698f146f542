"""What all pictures share: the time axis, colours, boxes, names and the legend. It needs matplotlib."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import chain
from typing import Any

import numpy as np
from matplotlib import dates, rcParams
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text

from batchprop._model.inputs import Integers
from batchprop._model.labels import Labels
from batchprop._model.shop import ShopProblem
from batchprop._model.units import SECONDS, written
from batchprop._model.vocabulary import NEVER, InputError
from batchprop._model.zones import zone_named
from batchprop._present.colours import PALETTE
from batchprop._present.text import printable

MAX_LABELS = 250
ACTIVITIES = "activities"  # marks their boxes in a schedule
MAX_BOX_LABELS = 2000
_IN_ONE_PATH = 500  # boxes
_OUTLINE = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY]
_DRAWN = dates.date2num([datetime(2, 1, 1), datetime(9999, 1, 1)])  # matplotlib's ticks reach beyond the axis

_Box = tuple[float, float, float, float]  # left, right, bottom, top
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # a name is text, whatever $ or _ it holds


class TimeAxis:
    """Ticks to floats: in matplotlib's days for dates, in hours for clock times, and else in the file's unit."""

    def __init__(self, labels: Labels, times: Iterable[int]) -> None:
        ticks = [int(time) for time in times] or [0]
        first, last = min(ticks), max(ticks)
        # Times far from 0 count from the first, or floats would blur them.
        self.origin = first if abs(first) > 10**6 * (last - first + 1) else 0
        self.label = f"time since {labels.time(self.origin)}" if self.origin else "time"
        self.label += f" ({labels.context.unit})" if labels.context.unit else ""
        self.unit, self.offset = float(labels.ticks_per_unit), 0.0
        margin = (last - first) // 10
        self.moment = labels.moment(first - margin) if labels.moment(last + margin) is not None else None
        if self.moment is not None:
            self.origin, self.label = first - margin, ""
            self.unit /= (
                SECONDS[labels.context.unit or "s"] / SECONDS["d" if isinstance(self.moment, datetime) else "h"]
            )
            if isinstance(self.moment, datetime):
                zone = labels.context.zone
                self.zone = UTC if zone is None else zone_named(zone, "the clock")
                self.offset = float(dates.date2num(self.moment if zone else self.moment.replace(tzinfo=None)))
                days = dict.fromkeys(f"{labels.moment(time):%a %d %b %Y}" for time in (first, last))
                self.label = f"{' to '.join(days)} {zone or self.moment.tzname() or ''}"
            else:
                self.offset = self.moment / timedelta(hours=1)
        self.width = max(last - first, 1) / self.unit
        self.limits = (self.at(first) - 0.02 * self.width, self.at(last) + 0.02 * self.width)
        if isinstance(self.moment, datetime) and not _DRAWN[0] <= self.limits[0] <= self.limits[1] <= _DRAWN[1]:
            raise InputError(
                f"a picture cannot show dates so near the year 1 or 9999: {labels.time(first)} to {labels.time(last)}"
            )

    def at(self, time: int) -> float:
        return self.limits[1] if time == NEVER else self.offset + (int(time) - self.origin) / self.unit

    def mark(self, ax: Axes) -> None:
        ax.set_xlim(self.limits)
        ax.set_xlabel(self.label)
        if isinstance(self.moment, datetime):
            ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(self.zone, minticks=4, maxticks=12))
            formats = ["%Y", "%b", "%a %d", "%H:%M", "%H:%M", "%H:%M:%S"]
            firsts = ["%Y", "%Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M:%S"]
            formatter = dates.ConciseDateFormatter(locator, self.zone, formats, zero_formats=firsts, show_offset=False)
            ax.xaxis.set_major_formatter(formatter)
        elif self.moment is not None:
            ax.xaxis.set_major_formatter(lambda hours, _: written(timedelta(seconds=round(hours * 3600))))


class BoxLabel(Text):
    """A name in a box. Whenever it is drawn it is turned, shortened or left out, so that it fits.

    Where a step's name is too long, that of its order says more than a part of it.
    """

    def __init__(self, name: str, box: _Box, order: str = "", **style: Any) -> None:
        left, right, bottom, top = box
        super().__init__(
            (left + right) / 2, (bottom + top) / 2, short(name), ha="center", va="center", **PLAIN, **style
        )
        self.name, self.order, self.corners = name, order or name, [(left, bottom), (right, top)]
        self.set(in_layout=False, clip_on=True)

    def draw(self, renderer: RendererBase) -> None:
        def extent(text: str) -> tuple[float, float, float]:
            return renderer.get_text_width_height_descent(text, self.get_fontproperties(), ismath=False)

        width, height = np.ptp(self.get_transform().transform(self.corners), axis=0)
        line = extent("lp")[1]
        ways = [(0, width, height), (90, height, width or line)]  # a box of no width is only a line
        ways = [way for way in ways if line <= way[2]]
        lengths = range(min(len(self.order), 32), 0, -1)
        fitting = (
            (text, angle)
            for text in chain([short(self.name)], (short(self.order, length) for length in lengths))
            for angle, along, _ in ways
            if extent(text)[0] + line / 4 <= along
        )
        text, angle = next(fitting, ("", 0))
        if (text, angle) != (self.get_text(), self.get_rotation()):
            self.set(text=text, rotation=angle)
        super().draw(renderer)


def colour_of(family: int, alpha: float) -> tuple[float, float, float, float]:
    return to_rgba(PALETTE[family % len(PALETTE)], alpha)


def short(name: str, length: int = 32) -> str:
    """Names often differ at their ends, so the middle is cut."""
    tail = (length + 1) // 3
    return printable(name if len(name) <= length else f"{name[: length - tail - 1]}\u2026{name[len(name) - tail :]}")


def as_tick(text: str) -> str:
    """Shared axes share the texts of their ticks but not `PLAIN`, so there a $ has to be escaped."""
    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text


def add_boxes(ax: Axes, boxes: Sequence[_Box], **style: Any) -> None:
    corners = np.array(boxes, float).reshape(-1, 4)[:, [[0, 2], [0, 3], [1, 3], [1, 2]]]
    if "hatch" in style:  # it is rendered anew for each path, so many boxes share one
        parts = np.split(corners[:, [0, 1, 2, 3, 0]], range(_IN_ONE_PATH, len(corners), _IN_ONE_PATH))
        paths = [Path(part.reshape(-1, 2), _OUTLINE * len(part)) for part in parts if len(part)]
        ax.add_collection(PathCollection(paths, **style))
    else:
        ax.add_collection(PolyCollection(corners, **style))  # type: ignore[arg-type]


def add_breaks(ax: Axes, axis: TimeAxis, breaks: Integers, rows: tuple[float, float]) -> list[Patch]:
    """Veil the breaks that the axis shows. Returns the key for the legend, if there are any."""
    edges = axis.offset + (breaks - axis.origin) / axis.unit
    shown = edges[(edges[:, 1] >= axis.limits[0]) & (edges[:, 0] <= axis.limits[1])].tolist()
    veil: dict[str, Any] = {"facecolor": (0.45, 0.45, 0.5, 0.45), "edgecolor": "0.4", "linewidth": 0.5}
    add_boxes(ax, [(left, right, *rows) for left, right in shown], zorder=2, **veil)
    return [Patch(label="break", **veil)] if shown else []


def new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def finish(ax: Axes, problem: ShopProblem, axis: TimeAxis, keys: list[Patch], *, own_figure: bool) -> Axes:
    used = np.unique(problem.activities.family).tolist()
    shown = used if 1 < len(used) <= len(PALETTE) else []
    handles = [*(Patch(facecolor=colour_of(family, 1)) for family in shown), *keys]
    labels = [
        *(short(problem.labels.family(family) or "no family") for family in shown),
        *(key.get_label() for key in keys),
    ]
    # A legend may drop a label that starts with an underscore, so the texts are set afterwards.
    legend = ax.legend(handles, ["x"] * len(handles), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, fontsize=9, **PLAIN)
    axis.mark(ax)
    ax.grid(axis="x", color="0.9")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if own_figure and isinstance(ax.figure, Figure):
        fit_figure(ax.figure, ax)
    return ax


def fit_figure(figure: Figure, ax: Axes) -> None:
    """Make the figure large enough for the names on it."""
    legend = ax.get_legend()
    rows = min(abs(ax.get_ylim()[0]), MAX_LABELS) if ax.yaxis_inverted() else 0
    height = max(
        3.4, 1.2 + (0.28 if rows <= 30 else 0.135) * rows, 1 + 0.22 * len(legend.get_texts() if legend else ())
    )
    boxes = sum(len(it.get_paths()) for it in ax.collections if it.get_gid() == ACTIVITIES)
    lanes = max(len(ax.get_yticks()), 1) if ax.yaxis_inverted() else 1
    if MAX_LABELS < boxes <= MAX_BOX_LABELS:  # their names must stand upright
        height = max(height, 1.2 + 0.32 * rows)
    figure.set_size_inches(min(max(11, 0.16 * boxes, 0.6 * boxes / lanes), 28 if boxes <= MAX_LABELS else 40), height)
