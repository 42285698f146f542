"""A schedule as one web page that needs no network. plotly.js draws it, from the data that is prepared here."""

import html
import json
from datetime import UTC, datetime, timedelta
from importlib import resources
from string import Template
from typing import Any

import numpy as np

from batchprop._model import zones
from batchprop._model.batches import Batch, batches_of
from batchprop._model.labels import Labels
from batchprop._model.schedule_table import Legend, schedule_table
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution
from batchprop._model.units import SECONDS, in_units, written
from batchprop._present.colours import ALARM, PALETTE, kinds_of
from batchprop._present.findings import late_activities, title_of
from batchprop._present.text import printable
from batchprop._search.shop.native import components

_EPOCH, _MILLISECOND = datetime(1970, 1, 1), timedelta(milliseconds=1)
_UNARY_HEIGHT, _BATCH_HEIGHT, _GAP = 1.0, 2.2, 0.25


def page_of(shop: ShopProblem, solution: Solution) -> bytes:
    from plotly.offline import get_plotlyjs

    batches, own = list(batches_of(shop, solution)), resources.files(__name__)
    late = late_activities(shop, batches)
    data = json.dumps(_data(shop, solution, batches, late), separators=(",", ":"))
    text = Template(own.joinpath("page.html").read_text("utf-8")).substitute(
        title=html.escape(printable(title_of(shop, solution, len(late)))),
        data=data.replace("<", "\\u003c"),  # or a name could end the script
        library=get_plotlyjs(),
        script=own.joinpath("page.js").read_text("utf-8"),
    )
    return text.encode()


class _Axis:
    """Dates are milliseconds on the wall clock. Other times are numbers, in the unit of the results or in hours."""

    def __init__(self, labels: Labels, first: int, last: int) -> None:
        context, self.labels = labels.context, labels
        self.is_dated = all(isinstance(labels.moment(time), datetime) for time in (first, last))
        self.zone = UTC if context.zone is None else zones.zone_named(context.zone, "the clock")
        self.origin = first if abs(first) > 10**6 * (last - first + 1) else 0  # or floats would blur the times
        self.title = f"time since {labels.time(self.origin)}" if self.origin else "time"
        self.title += f" ({context.unit})" if context.unit else ""
        self.unit, self.offset = float(labels.ticks_per_unit), 0.0
        if self.is_dated:
            self.title = context.zone or ""
        elif isinstance(context.origin, timedelta) and not self.origin:
            self.title, self.offset = "hours since midnight", context.origin / timedelta(hours=1)
            self.unit *= SECONDS["h"] / SECONDS[context.unit or "h"]

    def at(self, time: int) -> float:
        if not (self.is_dated and isinstance(moment := self.labels.moment(time), datetime)):
            return self.offset + (time - self.origin) / self.unit
        wall = moment.replace(tzinfo=None)
        if (change := zones.change_at(wall, self.zone)) < timedelta():  # the hour that comes twice shares one place
            first = zones.start_of_change(wall, self.zone)
            wall = first + (wall - first - change * (moment.utcoffset() != self.zone.utcoffset(wall))) / 2
        return (wall - _EPOCH) / _MILLISECOND


def _data(shop: ShopProblem, solution: Solution, batches: list[Batch], late: dict[int, int]) -> dict[str, Any]:
    """A box is its left, its right, its top and its height."""
    labels, kinds, lanes = shop.labels, kinds_of(shop), _lanes(shop)
    first, last = min((it.setup_start for it in batches), default=0), max((it.end for it in batches), default=0)
    axis, orders, own = _Axis(labels, first, last), _orders(shop), labels.context.own_setups
    steps, setups, named = [], [], labels.context.orders
    for batch in batches:
        machine, (top, height) = shop.machines[batch.machine], lanes[batch.machine]
        left, right, floor = axis.at(batch.start), axis.at(batch.end), top + height
        if batch.setup:
            setups.append([axis.at(batch.setup_start), left, top, height])
        if own and (within := max(own[i] for i in batch.activities)):
            setups.append([left, axis.at(machine.calendar().end_of(batch.start, within)), top, height / 4])
        for i in batch.activities:
            share = height * (1 if machine.unary else int(shop.activities.size[i]) / machine.capacity)
            floor -= share
            steps.append([left, right, round(floor, 4), round(share, 4), kinds[i] % len(PALETTE), orders[i], i in late])
    used = sorted(set(kinds))
    is_by_family = kinds == shop.activities.family.tolist() and 1 < len(used) <= len(PALETTE) > used[-1]
    table = schedule_table(solution, Legend(labels, shop.activities.due, shop), in_units, days=True)
    return {
        "axis": {"dated": axis.is_dated, "title": axis.title},
        "lanes": [[printable(name), *lane] for name, lane in zip(shop.machine_names, lanes, strict=True)],
        "colours": [
            [colour, printable(labels.family(kind) or "no family") if is_by_family and kind in used else None]
            for kind, colour in enumerate(PALETTE)
        ],
        "alarm": ALARM,
        "steps": steps,
        "orders": [printable(named[i] or labels.name(i)) for it in batches for i in it.activities] if named else None,
        "setups": setups,
        "breaks": [
            [axis.at(max(start, first)), axis.at(min(end, last)), *lane]
            for machine, lane in zip(shop.machines, lanes, strict=True)
            for start, end in machine.breaks[(machine.breaks[:, 1] > first) & (machine.breaks[:, 0] < last)].tolist()
        ],
        "details": [[printable(key), list(map(_in_words, column[: len(steps)]))] for key, column in table.items()],
    }


def _lanes(shop: ShopProblem) -> list[tuple[float, float]]:
    """The top and the height of each machine's."""
    heights = [_UNARY_HEIGHT if machine.capacity == 1 else _BATCH_HEIGHT for machine in shop.machines]
    tops = np.cumsum([0, *(height + _GAP for height in heights)]).round(4).tolist()
    return list(zip(tops, heights, strict=False))


def _orders(shop: ShopProblem) -> list[int]:
    """A number for that of each activity. Where the tables name none, it is what links tie together."""
    if names := shop.labels.context.orders:
        numbers: dict[object, int] = {}
        return [numbers.setdefault(name or i, len(numbers)) for i, name in enumerate(names)]
    tied: list[int] = components(len(shop), shop.links[:, :2].copy()).tolist()
    return tied


def _in_words(value: object) -> str:
    return "" if value is None else written(value) if isinstance(value, datetime | timedelta) else printable(str(value))
