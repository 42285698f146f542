"""Draws the least loads and the use of the tools into a schedule. It needs matplotlib."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from batchprop._model.batches import Batch
from batchprop._model.inputs import Integers
from batchprop._model.shop import ShopProblem
from batchprop._model.tools import AMOUNT, HOLDER, usage
from batchprop._present.canvas import TimeAxis, add_boxes

MAX_TOOL_ROWS = 12
_DOTTED: dict[str, Any] = {"linestyle": ":", "linewidth": 1.0}
_HELD = "0.45"


class Use(NamedTuple):
    label: str
    times: Integers
    share: np.ndarray  # that is held from each of those on


def busiest_tools(shop: ShopProblem, batches: list[Batch]) -> list[Use]:
    """In their own order."""
    times, uses = np.zeros((2, len(shop)), np.int64), []
    for batch in batches if shop.tools else ():
        times[:, batch.activities] = [[batch.start], [batch.end]]
    for name, count, needs in zip(shop.tools.names, shop.tools.counts.tolist(), shop.tools.by_tool, strict=True):
        needs = needs[np.less(*times[:, needs[:, HOLDER]])]
        if len(needs):
            moments, held = usage(times[0, needs[:, HOLDER]], times[1, needs[:, HOLDER]], needs[:, AMOUNT])
            uses.append(Use(name if count == 1 else f"{name} ({count})", moments, held / count))
    busiest = np.argsort([-float(np.diff(use.times) @ use.share[:-1]) for use in uses], kind="stable")
    return [uses[i] for i in sorted(busiest[:MAX_TOOL_ROWS])]


def add_tools(ax: Axes, axis: TimeAxis, uses: list[Use], lanes: list[tuple[float, float]]) -> list[Patch]:
    """Returns the keys for the legend, like the next."""
    for use, (floor, ceiling) in zip(uses, lanes, strict=True):
        places, heights = list(map(axis.at, use.times.tolist())), (floor + (ceiling - floor) * use.share).tolist()
        add_boxes(ax, [(places[0], places[-1], floor, ceiling)], facecolors="0.93", linewidths=0)
        boxes = [(left, right, floor, top) for left, right, top in zip(places, places[1:], heights, strict=False)]
        add_boxes(ax, boxes, facecolors=_HELD, linewidths=0)
    return [Patch(label="tools in use", facecolor=_HELD)] * bool(uses)


def add_least_loads(
    ax: Axes, shop: ShopProblem, axis: TimeAxis, batches: list[Batch], lanes: list[tuple[float, float]]
) -> list[Patch]:
    lines = []
    for batch in batches:
        machine, (floor, ceiling) = shop.machines[batch.machine], lanes[batch.machine]
        if machine.rules.min_load is not None:
            least = machine.rules.least_load(int(np.searchsorted(shop.families[batch.machine], batch.family)))
            height = floor + (ceiling - floor) * least / machine.capacity
            lines += [(height, axis.at(batch.start), axis.at(batch.end))] * bool(least)
    if lines:
        heights, lefts, rights = np.transpose(lines)
        ax.hlines(heights, lefts, rights, colors="0.1", zorder=2.4, **_DOTTED)
    return [Patch(label="least load", facecolor="none", edgecolor="0.1", **_DOTTED)] * bool(lines)
