"""What a schedule comes to for each order and for each machine."""

from typing import Any

from batchprop._model.batches import Batch, batches_of
from batchprop._model.schedule_table import Number, Table
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import NEVER


def _headed(heading: str, shop: ShopProblem) -> str:
    return f"{heading} ({shop.labels.context.unit})" if shop.labels.context.unit else heading


def of_machines(shop: ShopProblem, solution: Solution, number: Number) -> Table:
    """Of its time without the breaks, from the first setup in the plant to the last end."""
    batches, own = list(batches_of(shop, solution)), shop.labels.context.own_setups
    first = min((batch.setup_start for batch in batches), default=0)
    last = max((batch.end for batch in batches), default=0)
    on: list[list[Batch]] = [[] for _ in shop.machines]
    for batch in batches:
        on[batch.machine].append(batch)
    rows = []
    for name, machine, its in zip(shop.machine_names, shop.machines, on, strict=True):
        clock = machine.calendar().working_time
        within = sum(max(own[i] for i in batch.activities) for batch in its) if own else 0
        work = sum(clock(batch.end) - clock(batch.start) for batch in its) - within
        setup = sum(clock(batch.start) - clock(batch.setup_start) for batch in its) + within
        times = work, setup, (whole := clock(last) - clock(first)) - work - setup
        shares = (time / whole if whole else None for time in times)
        rows.append([name, len(its), *shares, *(number(time, shop.labels.ticks_per_unit) for time in times)])
    kinds = ("work", "setup", "idle")
    return _by_column(
        ["machine", "batches", *(f"{it} share" for it in kinds), *(_headed(it, shop) for it in kinds)], rows
    )


def of_orders(shop: ShopProblem, solution: Solution, number: Number) -> Table:
    """An activity that belongs to no order is one. One that does not run has no times."""
    assert solution.starts is not None and solution.ends is not None
    labels, orders = shop.labels, dict[str, list[int]]()
    for i, order in enumerate(labels.context.orders or [""] * len(shop)):
        orders.setdefault(order or labels.name(i), []).append(i)
    starts, ends, due = solution.starts.tolist(), solution.ends.tolist(), shop.activities.due.tolist()

    def time(ticks: int) -> object:
        moment = None if ticks == NEVER else labels.moment(ticks)
        return number(ticks, labels.ticks_per_unit) if moment is None and ticks != NEVER else moment

    rows: list[list[Any]] = []
    for order, steps in orders.items():
        running, dated = [i for i in steps if starts[i] != NEVER], [i for i in steps if due[i] != NEVER]
        start, end = min(starts[i] for i in steps), max((ends[i] for i in running), default=NEVER)
        latest = max(dated, key=lambda i: (starts[i] != NEVER, ends[i] - due[i]), default=None)
        rows.append([order, time(start), time(end), None, None])
        if latest is not None:
            late = number(ends[latest] - due[latest], labels.ticks_per_unit) if starts[latest] != NEVER else None
            rows[-1][3:] = labels.due_day(latest, due[latest]) or time(due[latest]), late
    times = (
        ["start", "end", "due"]
        if labels.context.origin is not None
        else [_headed(it, shop) for it in ("start", "end", "due")]
    )
    return _by_column(["order", *times, _headed("lateness", shop)], rows)


def _by_column(headings: list[str], rows: list[list[Any]]) -> Table:
    return {heading: [row[column] for row in rows] for column, heading in enumerate(headings)}
