"""Makes timetables out of a plan that no longer holds, and undoes the changes to it that gain nothing."""

from collections.abc import Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.initial import Initial
from batchprop._search.schedules import END, MODE, NO_ROWS, OPENS, START, table_by_time
from batchprop._search.shop import order_sequences
from batchprop._search.shop.guidance import Style
from batchprop._search.shop.pace import Pace
from batchprop._search.shop.passes import Passes
from batchprop._search.shop.window import TIME


def repair(passes: Passes, initial: Initial) -> Iterator[None]:
    """An order is new if the plan lacks a step that must run. Which of four ways is best depends on the plant.

    - The new orders, and those that no longer fit their places, take the gaps that are left.
    - The new ones come first, and those that they displace take the gaps.
    - They push all that follows, in its sequence.
    - A window rolls on from each disturbance, until the orders fit their old places again.
    """
    orders, shop, book, placed = passes.orders, passes.goal.shop, passes.book, initial.is_placed
    is_new, urgent = ~orders.least(placed | orders.is_optional), order_sequences.by_urgency(orders)
    placed = placed & ~is_new[orders.order_of]
    start = initial.start[placed].clip(shop.activities.release.min(), shop.horizon())
    old = table_by_time(shop, initial.mode[placed], start, start)
    places, new, by_time = _places(passes, old), urgent[is_new[urgent]], passes.load(old)
    times = book.survey(np.arange(len(orders)))[TIME]
    for ahead in (new[:0], new)[: 1 + bool(len(new))]:
        passes.load(NO_ROWS)
        if not book.add(ahead, False):
            return
        first, times[ahead] = book.bookings(), book.survey(ahead)[TIME]
        rest = np.concatenate([new[len(ahead) :], book.keep(by_time[~is_new[by_time]], places)])
        if book.add(urgent[np.isin(urgent, rest)], False):
            passes.judged(book.bookings())
        yield
    if len(rest) or len(new):
        passes.judged(_merged(passes, old, first))
        passes.load(NO_ROWS)
        pace = Pace(parameters.REPAIR_EFFORT * orders.mean_steps, passes.time_left, parameters.REPAIR_PACE)
        yield from passes.build(np.argsort(times, kind="stable"), 0, Style(lenient=False), pace, places)


def _places(passes: Passes, table: Integers) -> Integers:
    """By activity: its mode or -1, its start, and the longest of its batch."""
    modes, batch = passes.goal.shop.modes.take(table[:, MODE]), table[:, OPENS].cumsum() - 1
    longest = modes.activity[np.lexsort((-modes.duration, batch))[np.flatnonzero(table[:, OPENS])]]
    places = np.full((len(passes.goal.shop), 3), -1)
    places[modes.activity] = np.column_stack([table[:, MODE], table[:, START], longest[batch]])
    return places


def _merged(passes: Passes, old: Integers, new: Integers) -> Integers:
    """By their starts. The ends only keep the batches apart."""
    rows = np.concatenate([new, old])
    rows[:, END] = np.arange(len(rows)) >= len(new)
    return table_by_time(passes.goal.shop, rows[:, MODE], rows[:, START], rows[:, END])


def undo_changes(passes: Passes) -> Iterator[None]:
    """By moves that bring a step back to its machine and cost nothing."""
    orders, width, before = passes.orders, parameters.HOMING_WIDTH, None
    is_change = passes.trials.standings.is_change
    while is_change is not None and (best := passes.trials.best()) and 0 < best.value[2] != before:
        sequence, modes, before = passes.load(best.table), best.table[:, MODE], best.value[2]
        changed = passes.goal.shop.modes.activity[modes[is_change[modes]]]
        changes = np.bincount(orders.order_of[changed], minlength=len(orders))
        passes.book.steer(passes.guidance.prices_of_homing(best.table))
        firsts = [it for it in range(0, len(orders), width // 2) if changes[sequence[it : it + width]].any()]
        pace = Pace(parameters.HOMING_EFFORT, passes.time_left)
        for number, first in enumerate(firsts):
            focus = sequence[first : first + width]
            steps = pace.effort(len(firsts) - number) * min(changes[focus].sum(), width)
            passes.book.run(focus, int(steps), 0, 0, False, False)
            yield
        passes.judged(passes.book.bookings())
