"""Draws a schedule. It needs matplotlib."""

from collections.abc import Container
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from batchprop._model.batches import Batch, batches_of
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution
from batchprop._present.canvas import (
    ACTIVITIES,
    MAX_BOX_LABELS,
    MAX_LABELS,
    BoxLabel,
    TimeAxis,
    add_boxes,
    add_breaks,
    as_tick,
    colour_of,
    short,
)
from batchprop._present.colours import ALARM, kinds_of
from batchprop._present.findings import late_activities, title_of
from batchprop._present.gantt_rules import add_least_loads, add_tools, busiest_tools

_HATCHED: dict[str, Any] = {"facecolor": "0.95", "edgecolor": "0.65", "hatch": "////", "linewidth": 0}


def draw_schedule(ax: Axes, shop: ShopProblem, solution: Solution, *, in_rows: bool) -> tuple[TimeAxis, list[Patch]]:
    """Returns the keys for the legend too. Without rows there is one machine, and the height is its load."""
    labels, batches = shop.labels, list(batches_of(shop, solution))
    axis = TimeAxis(labels, [time for batch in batches for time in (batch.setup_start, batch.end)])
    uses = busiest_tools(shop, batches) if in_rows else []
    lanes = _rows(ax, shop, [use.label for use in uses]) if in_rows else [_load_axis(ax, shop)]
    setups = [(axis.at(batch.setup_start), axis.at(batch.start), *lanes[batch.machine]) for batch in batches]
    add_boxes(ax, [box for box in setups if box[0] < box[1]], **_HATCHED)
    late = late_activities(shop, batches)
    _add_activities(ax, shop, axis, batches, lanes, late)
    keys = [Patch(label="setup", **_HATCHED)] * (not in_rows or any(batch.setup for batch in batches))
    keys += [Patch(label="late", facecolor="none", edgecolor=ALARM, linewidth=1.8)] * bool(late)
    keys += add_least_loads(ax, shop, axis, batches, lanes) + add_tools(ax, axis, uses, lanes[len(shop.machines) :])
    veils = [
        add_breaks(ax, axis, machine.breaks, lane if in_rows else ax.get_ylim())
        for machine, lane in zip(shop.machines, lanes, strict=False)
        if len(machine.breaks)
    ]
    title = title_of(shop, solution, len(late))
    ax.set_title(title + ". For names, draw it as HTML." * (len(shop) > MAX_BOX_LABELS), loc="left")
    return axis, keys + max(veils, key=len, default=[])


def _rows(ax: Axes, shop: ShopProblem, tools: list[str]) -> list[tuple[float, float]]:
    """The floor and the ceiling of each machine, and then of each tool. A batch machine gets more height, for names."""
    lanes, top = [], 0.0
    for height in [*(1.6 if machine.capacity == 1 else 3.6 for machine in shop.machines), *[1.0] * len(tools)]:
        lanes.append((top + height, top))
        top += height + 0.4
    step = len(lanes) // MAX_LABELS + 1
    names = [as_tick(short(name)) for name in [*shop.machine_names, *tools][::step]]
    ax.set_yticks([sum(lane) / 2 for lane in lanes[::step]], names, fontsize=9, usetex=False)
    ax.set_ylim(max(top, 1), -0.4)
    return lanes


def _load_axis(ax: Axes, shop: ShopProblem) -> tuple[float, float]:
    capacity = shop.machines[0].capacity / 10**shop.labels.size_decimals
    ax.set_ylim(0, 1.06 * capacity)
    if shop.machines[0].unary:
        ax.set_yticks([])
    else:
        ax.axhline(capacity, color="0.3", linewidth=0.8, linestyle="--")
        ax.set_ylabel("load")
    return 0, capacity


def _add_activities(
    ax: Axes,
    shop: ShopProblem,
    axis: TimeAxis,
    batches: list[Batch],
    lanes: list[tuple[float, float]],
    late: Container[int],
) -> None:
    boxes, colours, edges, framed, kind = [], [], [], [], kinds_of(shop)
    orders = shop.labels.context.orders
    for batch in batches:
        machine, (bottom, ceiling) = shop.machines[batch.machine], lanes[batch.machine]
        left, right, unit = axis.at(batch.start), axis.at(batch.end), (ceiling - bottom) / machine.capacity
        for i in batch.activities:
            top = bottom + unit * (1 if machine.unary else int(shop.activities.size[i]))
            boxes.append((left, right, bottom, top))
            framed += boxes[-1:] if i in late else []
            colours.append(colour_of(kind[i], 0.8))
            edges.append(colours[-1] if left == right else "white")
            if len(shop) <= MAX_BOX_LABELS:
                halo = {"facecolor": "white", "linewidth": 0, "pad": 1} if left == right else None
                order, size = orders[i] if orders else "", 8 if len(shop) <= 40 else 6
                ax.add_artist(BoxLabel(shop.labels.name(i), boxes[-1], order, fontsize=size, bbox=halo))
            bottom = top
    add_boxes(
        ax,
        boxes,
        facecolors=colours,
        edgecolors=edges,
        gid=ACTIVITIES,
        linewidths=1.2 if len(shop) <= MAX_LABELS else 0.3,
    )
    if framed:
        add_boxes(
            ax,
            framed,
            facecolors="none",
            edgecolors=ALARM,
            linewidths=1.8 if len(shop) <= MAX_LABELS else 0.7,
            zorder=2.5,
        )
