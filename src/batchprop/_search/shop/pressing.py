"""Builds a timetable without leaving a miss behind. Where it is stuck it goes back, and takes more care.

A pass that goes on regardless must be lucky in every window, and in a full plant it never catches up once it is late.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from batchprop._model.inputs import MAX_TIME, Integers
from batchprop._model.vocabulary import NEVER, PRESENT
from batchprop._search import parameters
from batchprop._search.schedules import NO_ROWS, times_in
from batchprop._search.shop import order_sequences
from batchprop._search.shop.guidance import Style
from batchprop._search.shop.native import LARGEST_LOT
from batchprop._search.shop.parts import Part
from batchprop._search.shop.passes import Passes
from batchprop._search.shop.window import STRAIN, TIME, Window, Zeal


def press(passes: Passes, *, from_best: bool) -> Iterator[float]:
    """For a first schedule; then for all optional steps and a lower lateness. It yields a factor on its share."""
    trials, effort = passes.trials, parameters.PRESSING_EFFORT * passes.orders.mean_steps
    for _ in () if trials.standings.best else _first_schedule(passes, effort, from_best=from_best):
        if trials.standings.best is not None:
            break
        yield 1
    if passes.orders.has_few_deadlines and not from_best and passes.goal.weights.keys() & {"tardiness", "late_jobs"}:
        # The few deadlines, in their turn among all orders, stop a pass from falling behind the due dates too.
        yield from _in_lots(_Pressing(passes, effort, patience=parameters.KEEPING_UP_FAILURES))
    disappointments = 0
    while not from_best and disappointments < parameters.PRESSING_PATIENCE and (best := trials.best()):
        is_choosy = trials.recipe is not None and not trials.recipe.style.lenient
        if is_choosy or (len(best.table) == len(passes.goal.shop) and "lateness" not in passes.goal.weights):
            return
        yield from _in_lots(_Pressing(passes, effort, passes.aim()))
        if (now := trials.best()) is None or now.value >= best.value:
            disappointments, effort = disappointments + 1, effort * parameters.EFFORT_GROWTH


def _in_lots(pressing: "_Pressing") -> Iterator[float]:
    """A pass over all orders, for a better schedule."""
    passes = pressing.passes
    passes.load(NO_ROWS)
    for _ in pressing.judged(order_sequences.in_lots(passes.orders, _sequence(passes))):
        yield parameters.LENIENT_PRESSING


def _sequence(passes: Passes) -> Integers:
    by_deadline = order_sequences.by_deadline(passes.orders)
    return order_sequences.by_urgency(passes.orders) if by_deadline is None else by_deadline


def _first_schedule(passes: Passes, effort: float, *, from_best: bool) -> Iterator[None]:
    """If few orders have a deadline, those have the plant to themselves, and the others take the gaps."""
    orders, book, best, sequence = passes.orders, passes.book, passes.trials.best(), _sequence(passes)
    pressing, has_deadline = _Pressing(passes, effort), orders.deadline[sequence] != NEVER
    if best and from_best:
        pressing.fixed, by_time = orders.fixed, passes.by_time(best.table)
        kept = passes.before_first_miss(by_time) or 0
        sequence = order_sequences.continued(by_time, kept, sequence)
        book.remove(sequence[kept:])
        yield from pressing.judged(sequence, kept)
        return
    passes.load(NO_ROWS)
    if not orders.has_few_deadlines:
        yield from pressing.judged(sequence)
    elif (yield from pressing.book(sequence[has_deadline][np.argsort(orders.deadline[sequence][has_deadline])], 0)):
        passes.load(book.bookings())
        if (yield from passes.add(sequence[~has_deadline])):
            passes.judged(book.bookings())


class _Pressing:
    def __init__(self, passes: Passes, effort: float, aim: float | None = None, patience: float = math.inf) -> None:
        """With an aim for the lateness it also fights for that and for optional steps, but gives way in the end.

        It gives up after `patience` failures in one place.
        """
        self.patience = patience
        self.passes, self.least_effort, self.effort = passes, effort, effort
        self.is_lenient, self.aim = aim is not None, math.inf if aim is None else aim
        self.style = Style()  # of its present window
        self.fixed = 0  # orders, behind which it does not go back

    def judged(self, sequence: Integers, kept: int = 0) -> Iterator[None]:
        if (yield from self.book(sequence, kept)):
            self.passes.judged(self.passes.book.bookings())

    def book(self, sequence: Integers, last: int) -> Generator[None, None, bool]:
        """The orders from `last` on."""
        book, window, furthest, failures, count = self.passes.book, self.window(), 0, 0, len(sequence)
        most_effort = parameters.MOST_EFFORT * self.passes.orders.mean_steps
        sequence = sequence.copy()
        while last < count and failures < self.patience and (yield from self.add(sequence[last:], window.stride)):
            last = min(last + window.stride, count)
            first, steps = max(last - window.width, 0), window.stride * self.effort
            yield from window.work(sequence, first, last, steps, parameters.WINDOW_COLD, parameters.WINDOW_HOT)
            newest = sequence[max(last - window.stride, 0) : last if last < count else 0]  # they get another chance
            is_stuck = len(late := window.missing()) > 0 and not np.isin(late, newest).all()
            if is_stuck and self.is_lenient and failures >= parameters.LENIENT_FAILURES:
                yield from window.leave(window.focus, steps)
                is_stuck, failures, self.aim = len(window.missing()) > 0, 0, window.aim
            if is_stuck and not self.is_lenient and (yield from self.untangle(sequence, last, late, failures)):
                last = min(last + parameters.KNOT_AHEAD, count)
            elif is_stuck:
                failures, furthest = failures + 1 if last < furthest + window.width else 1, max(furthest, last)
                further = self.passes.rng.random() * parameters.RETREAT_PER_FAILURE * failures * window.width
                back = max(last - len(window.focus) - int(further), min(self.fixed, last - 1))
                if self.passes.is_ruled and self.passes.rng.random() < parameters.REJOINING:
                    back = self.rejoin(sequence, back, last, late)
                book.remove(sequence[back : last + LARGEST_LOT * self.passes.is_ruled])
                self.effort = min(self.effort * parameters.PRESSING_GROWTH, most_effort)
                last, window = back, self.window()
            elif last > furthest:
                self.effort = max(self.effort * parameters.PRESSING_DECAY, self.least_effort)
        return last == count

    def add(self, orders: Integers, count: int) -> Generator[None, None, bool]:
        return self.passes.add(orders, count, self.style._replace(lenient=self.is_lenient))

    def rejoin(self, sequence: Integers, back: int, last: int, late: Integers) -> int:
        """Puts each order that misses behind an earlier one of its family. Returns the first place that changes."""
        family, places = self.passes.orders.family[sequence[:last]], np.arange(last, dtype=float)
        is_late = np.isin(sequence[:last], late)
        for place in np.flatnonzero(is_late).tolist():
            if (
                len(kin := np.flatnonzero((family[:place] == family[place]) & ~is_late[:place]))
                and kin[-1] >= self.fixed
            ):
                places[place], back = kin[-1] + 0.5, min(back, int(kin[-1]))
        sequence[:last] = sequence[np.argsort(places, kind="stable")]
        return back

    def untangle(self, sequence: Integers, last: int, late: Integers, failures: int) -> Generator[None, None, bool]:
        """Whether the tree gets the late orders and the latest in on time, and a few more with them."""
        passes, ahead = self.passes, sequence[last : last + parameters.KNOT_AHEAD]
        size = parameters.KNOT * (1 + parameters.KNOT_GROWTH * passes.rng.random())
        if (yield from self.add(ahead, len(ahead))):
            latest = sequence[max(last - int(size), min(self.fixed, last - 1)) : last + len(ahead)]
            knot = self.knot(np.union1d(latest, late))
            found = yield from passes.repairer.any_schedule(knot, parameters.KNOT_STEPS * (2 + failures))
            if found is not None:
                passes.book.go_on_from(found)
                return True
        passes.book.remove(ahead)
        return False

    def knot(self, members: Integers) -> Part:
        """Steps that lie far back stay where they are, unless their order is late."""
        orders, shop, table = self.passes.orders, self.passes.goal.shop, self.passes.book.bookings()
        given, (start, end) = shop.activities, times_in(shop, table, -MAX_TIME)
        ends = np.sort(-orders.least(-end)[members])
        floor = max(int(ends[len(ends) // 8]) - orders.depth, -MAX_TIME)
        times, strain = self.passes.book.survey(members)[[TIME, STRAIN]]
        leeway = int(min(np.ptp(times) + parameters.LEEWAY * orders.span, MAX_TIME))
        deadline = np.minimum(given.deadline, end + leeway)
        release = np.maximum(given.release, np.minimum(start, np.maximum(start - leeway, floor)))
        wanted = shop.with_columns(release=release, deadline=deadline, presence=np.full(len(shop), PRESENT))
        is_free = orders.steps_of(members) & (end > floor) | orders.steps_of(members[strain > 0]) & (end > -MAX_TIME)
        return Part(wanted, table, is_free)

    def window(self) -> Window:
        zeal = Zeal(math.inf, parameters.PRESSING_ROUNDS, lenient=self.is_lenient, keeps_aim=self.is_lenient)
        self.style = Style(**parameters.PRESSING_STYLE).varied(self.passes.rng)
        if self.passes.is_ruled:
            self.style = self.style.with_other_care(self.passes.rng, parameters.ADMITTING)
        return self.passes.window(self.style, self.effort, self.aim, zeal)
