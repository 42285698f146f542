"""Large neighbourhoods in a plant that is too large for the tree: a part of the best timetable at a time.

It sets out from a missed deadline, or from where the objective is decided.
"""

from collections.abc import Iterator

import numpy as np

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.schedules import END, MODE, START, times_in
from batchprop._search.shop.parts import Part
from batchprop._search.shop.passes import Passes


def improve(passes: Passes) -> Iterator[float]:
    """It yields a factor on its share, by how many of the recent parts have gained more than a sweep would."""
    repairer, luck = passes.repairer, 0.0
    while True:
        if (best := passes.trials.best()) and len(best.table):
            spot, before = _spot(passes, best.table), repairer.layout.steps
            found = repairer.better_schedule(_part(passes, best.table, spot), spot, is_late=best.value[0] > 0)
            least_gain = passes.trials.sweep_gain * (repairer.layout.steps - before)
            trial = None if found is None else passes.judged(found)
            pays = trial is not None and (trial.value[0], trial.value[1] + least_gain) < best.value[:2]
            luck += parameters.LUCK_STEP * (pays - luck)
        yield 1 + luck / parameters.HORIZON_SHARE


def _spot(passes: Passes, table: Integers) -> int:
    """An activity."""
    shop, rng = passes.goal.shop, passes.rng
    given, activity = shop.activities, shop.modes.activity[table[:, MODE]]
    spots = activity[(table[:, END] > given.deadline[activity]) | (table[:, START] > given.latest_start[activity])]
    if not len(spots):
        term, late = rng.choice([*passes.goal.weights] or [""]), table[:, END].astype(float) - given.due[activity]
        if term == "left_out":
            spots = np.flatnonzero(np.bincount(activity, minlength=len(shop)) == 0)
        elif term == "makespan":
            spots = activity[table[:, END] == table[:, END].max()]
        elif term in ("lateness", "tardiness", "late_jobs"):
            spots = activity[late == late.max() if term == "lateness" else late > 0]
    return int(rng.choice(spots if len(spots) else activity))


def _part(passes: Passes, table: Integers, spot: int) -> Part:
    """Only the order of the spot must meet its deadlines. The others may miss theirs by as much as they do."""
    shop, given, orders = passes.goal.shop, passes.goal.shop.activities, passes.orders
    start, end = times_in(shop, table, np.minimum(orders.urgency[orders.order_of], table[:, END].max()))
    time, is_strict = orders.total(start) / np.diff(orders.first_listed), orders.order_of == orders.order_of[spot]
    distance = np.abs(time - time[orders.order_of[spot]] + passes.rng.uniform(0, 2) * orders.span)
    distance[orders.order_of[spot]] = -1
    count = min(max(round(parameters.HORIZON / orders.mean_steps), 2), len(orders))
    leeway = int(parameters.LEEWAY * orders.span) * (1 + is_strict)
    is_lax = (np.bincount(shop.modes.activity[table[:, MODE]], minlength=len(shop)) > 0) & ~is_strict
    wanted = shop.with_columns(
        release=np.maximum(given.release, start - leeway),
        latest_start=np.where(is_lax, np.maximum(given.latest_start, start), given.latest_start),
        deadline=np.minimum(np.where(is_lax, np.maximum(given.deadline, end), given.deadline), end + leeway),
    )
    return Part(wanted, table, orders.steps_of(np.argpartition(distance, count - 1)[:count]))
