"""Makes timetables out of a plan that no longer holds, and undoes the changes to it that gain nothing."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.bundles import any_in_bundle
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
    may_lack = orders.is_optional & ~any_in_bundle(shop, placed)
    is_new, urgent = ~orders.least(placed | may_lack), order_sequences.by_urgency(orders)
    placed = placed & ~is_new[orders.order_of]
    start = initial.start[placed].clip(shop.activities.release.min(), shop.horizon())
    old = table_by_time(shop, initial.mode[placed], start, start)
    places, new, by_time = _places(passes, old), urgent[is_new[urgent]], passes.by_time(old)
    times = book.survey(np.arange(len(orders)))[TIME]
    misfits = len(orders)
    for ahead in (new[:0], new)[: 1 + bool(len(new))]:
        passes.load(NO_ROWS)
        if not (yield from passes.add(ahead)):
            return
        first, times[ahead] = book.bookings(), book.survey(ahead)[TIME]
        rest = np.concatenate([new[len(ahead) :], book.keep(by_time[~is_new[by_time]], places)])
        misfits = min(misfits, len(rest) + len(ahead))
        if (yield from passes.add(urgent[np.isin(urgent, rest)])):
            passes.judged(book.bookings())
        yield
    if misfits:
        if not shop.ties():  # or else that mostly closes a cycle
            passes.judged(_merged(passes, old, first))
        yield from _roll(passes, np.argsort(times, kind="stable"), old, places, new, misfits)


def _roll(
    passes: Passes, sequence: Integers, old: Integers, places: Integers, new: Integers, misfits: int
) -> Iterator[None]:
    """Each order takes its old place if it can, and the window works only where some could not.

    In a full plant they never fit again. So after each stride the rest of the old plan is tried as it was, only later.
    """
    book, orders, count = passes.book, passes.orders, len(sequence)
    pace = Pace(parameters.REPAIR_EFFORT * orders.mean_steps, passes.time_left, parameters.REPAIR_PACE)
    window = passes.building_window(Style(lenient=False), pace.wanted)
    place = np.argsort(sequence)
    turn = place[orders.order_of[passes.goal.shop.modes.activity[old[:, MODE]]]]  # by row
    last_new, lasts = place[new].max(initial=-1), window.lasts(0, count)
    strides, busy_until, best, patience = misfits * parameters.STRIDES, 0, None, parameters.SPLICING_PATIENCE
    passes.load(NO_ROWS)
    for number, last in enumerate(lasts):
        if len(others := book.keep(sequence[last - window.stride : last], places)):
            busy_until = last + window.width
            if not (yield from passes.add(others)):
                return
        if last <= busy_until:
            effort, strides = pace.effort(min(max(strides, 0) + patience, len(lasts) - number)), strides - 1
            yield from window.roll(sequence, last, window.stride * effort)
            if last_new < last < count and (trial := passes.judged(_spliced(passes, old, turn >= last))):
                if best is None or trial.value < best:
                    best, patience = trial.value, parameters.SPLICING_PATIENCE
                elif (patience := patience - 1) == 0:
                    return
    passes.judged(book.bookings())


def _spliced(passes: Passes, old: Integers, is_kept: NDArray[np.bool_]) -> Integers:
    """What is booked, and on each machine behind it these rows of the old plan. So they close no cycle."""
    rows = old[is_kept]
    rows[:, OPENS] = np.diff(old[:, OPENS].cumsum()[is_kept], prepend=0) > 0
    booked = passes.book.bookings()
    if len(rows) and len(booked):
        rows[:, START] += booked[:, END].max() - rows[:, START].min()
    rows = np.concatenate([booked, rows])
    return rows[np.argsort(passes.goal.shop.modes.machine[rows[:, MODE]], kind="stable")]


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
        sequence, modes, before = passes.by_time(best.table), best.table[:, MODE], best.value[2]
        changed = passes.goal.shop.modes.activity[modes[is_change[modes]]]
        changes = np.bincount(orders.order_of[changed], minlength=len(orders))
        aim = passes.guidance.lateness(best.table) + parameters.AIM_MARGIN * orders.span
        passes.book.steer(passes.guidance.prices(Style(), width, 0, 1, aim, float(orders.release.min())))
        firsts = [it for it in range(0, len(orders), width // 2) if changes[sequence[it : it + width]].any()]
        pace = Pace(parameters.HOMING_EFFORT, passes.time_left)
        for number, first in enumerate(firsts):
            focus = sequence[first : first + width]
            steps = pace.effort(len(firsts) - number) * min(changes[focus].sum(), width)
            passes.book.bring_home(focus, int(steps))
            yield
        passes.judged(passes.book.bookings())
