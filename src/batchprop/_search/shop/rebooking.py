"""Local search that moves whole orders. It keeps waits and relations by the way that it builds, and may miss deadlines.

Passes that build the timetable anew, or its later part, take turns with sweeps over the best one. Each has more effort
than the last, and a style near that of the best so far. Under a time limit, the last is stretched to end before it.
"""

import math
from collections.abc import Iterator

from batchprop._model.inputs import Integers
from batchprop._search import parameters
from batchprop._search.initial import Initial
from batchprop._search.schedules import END, NO_ROWS, START
from batchprop._search.shop import order_sequences, repairs
from batchprop._search.shop.guidance import Style
from batchprop._search.shop.pace import Pace
from batchprop._search.shop.passes import Pass, Passes
from batchprop._search.shop.trials import Recipe, Trial


def rebook(passes: Passes, initial: Initial | None, *, is_first: bool) -> Iterator[None]:
    """The first worker finds a recipe, and meanwhile the others work on the best timetable."""
    orders, trials = passes.orders, passes.trials
    trials.effort = trials.effort or parameters.FIRST_EFFORT * orders.mean_steps
    if is_first and initial is not None:
        yield from repairs.repair(passes, initial)
        yield from _polish(passes, Style(), trials.effort)
    if is_first:
        yield from _find_recipe(passes, None if initial is None else trials.best())
    elif not trials.best():
        yield from passes.book_plainly(order_sequences.by_urgency(orders))
    most = min(parameters.MOST_EFFORT, parameters.EFFORT_PER_ORDER * len(orders)) * orders.mean_steps
    seconds_per_effort = 0.0
    while trials.best() and len(orders) > 1:
        growth = parameters.EFFORT_GROWTH if trials.standings.best else parameters.GROWTH_WITHOUT_SCHEDULE
        effort = trials.effort = min(trials.effort * growth, most)
        left, style = passes.time_left(), (trials.recipe.style if trials.recipe else Style()).varied(passes.rng)
        style = style.with_other_care(passes.rng, parameters.ADMITTING) if passes.is_ruled else style
        if 0 < left < parameters.LAST_PASS * effort * seconds_per_effort and effort < most:
            effort = max(parameters.PACE * left / seconds_per_effort, parameters.LEAST_EFFORT)
        yield from _rebuild(passes, style, effort)
        seconds_per_effort = (left - passes.time_left()) / effort if left < math.inf else 0
        yield from _polish(passes, style, effort * parameters.SWEEP_EFFORT)


def _find_recipe(passes: Passes, repaired: Trial | None) -> Iterator[None]:
    """The sequence to begin with, and whether optional steps are worth a fight. Not if an initial plan is better."""
    orders, trials, effort = passes.orders, passes.trials, passes.trials.effort
    first = yield from _tried(passes, urgent := order_sequences.by_urgency(orders), Style(), 0)
    if first and first.value[0] and (by_deadline := order_sequences.by_deadline(orders)) is not None:
        first = yield from _tried(passes, urgent := by_deadline, Style(), 0)
    if first is None or len(orders) <= parameters.WIDTH:
        return
    length = float(first.table[:, END].max(initial=0)) - float(first.table[:, START].min(initial=0))
    for sequence in order_sequences.alternatives(orders, set(passes.goal.weights), length):
        yield from _tried(passes, sequence, Style(), 0)
    assert trials.recipe is not None
    if repaired and repaired.value < trials.recipe.value:
        trials.recipe = None
        return
    for sequence in (urgent, trials.recipe.sequence)[: 1 + (trials.recipe.sequence is not urgent)]:
        yield from _tried(passes, sequence, Style(), effort)
    sequence = trials.recipe.sequence
    if (orders.family != orders.family[0]).any():
        yield from _tried(passes, order_sequences.in_lots(orders, sequence), Style(), effort)
    if orders.has_optional.any():
        yield from _tried(passes, trials.recipe.sequence, Style(lenient=False), effort)
    for grouped in order_sequences.in_campaigns(orders, sequence) if trials.standings.best else ():
        yield from _tried(passes, grouped, trials.recipe.style, effort)
        if trials.recipe.sequence is not grouped:
            break


def _tried(passes: Passes, sequence: Integers, style: Style, effort: float) -> Pass:
    if effort:
        passes.load(NO_ROWS)
        trial = yield from passes.build(sequence, 0, style, Pace(effort, passes.time_left))
    else:
        trial = yield from passes.book_plainly(sequence)
    if trial and (passes.trials.recipe is None or trial.value <= passes.trials.recipe.value):
        passes.trials.recipe = Recipe(trial.value, sequence, style)
    return trial


def _rebuild(passes: Passes, style: Style, effort: float) -> Iterator[None]:
    """All, or from where the first deadline is missed, or from some order on. What is fixed in time stays."""
    rng, recipe, best, count = passes.rng, passes.trials.recipe, passes.trials.best(), len(passes.orders)
    assert best is not None
    sequence = passes.by_time(best.table)
    if is_in_time := (kept := passes.before_first_miss(sequence)) is None:
        kept = rng.randrange(count) - parameters.WIDTH if rng.random() < parameters.PARTIAL_BUILDS else 0
    kept = max(kept or 0, passes.orders.fixed)
    if recipe and rng.random() < parameters.SAME_SEQUENCE:
        sequence = order_sequences.continued(sequence, kept, recipe.sequence)
    anchored = passes.orders.has_few_deadlines and is_in_time and rng.random() < parameters.ANCHORED_BUILDS
    if kept or anchored:
        pace = Pace(effort * min(count / max(count - kept, 1), parameters.MOST_CONCENTRATION), passes.time_left)
        trial = yield from passes.build(sequence, kept, style, pace, anchored=anchored)
    else:
        trial = yield from _tried(passes, sequence, style, effort)
    if trial and trial.value > best.value and trial.value[1] < best.value[1]:
        yield from passes.sweep(trial.table, style, effort * parameters.SWEEP_EFFORT)


def _polish(passes: Passes, style: Style, effort: float) -> Iterator[None]:
    """For as long as that gains enough."""
    before, first_effort = None, effort
    while (best := passes.trials.best()) and (before is None or _gains(before, best, effort / first_effort)):
        effort *= parameters.SWEEP_GROWTH if before else 1
        before, own = best, style.fainter(parameters.FAINTEST ** passes.rng.random())
        if passes.rng.random() < parameters.FEW_ORDERS / len(passes.orders):
            yield from passes.anneal(best.table, own, effort * parameters.WHOLE_EFFORT)
        else:
            trial = yield from passes.sweep(best.table, own, effort)
            gain = best.value[1] - trial.value[1] if trial and not best.value[0] else 0
            passes.trials.sweep_gain = max(gain, 0) / (effort * len(passes.orders))


def _gains(old: Trial, new: Trial, factor: float) -> bool:
    term, share = (0, parameters.LEAST_RELIEF) if old.value[0] else (1, parameters.LEAST_GAIN)
    return old.value[term] - new.value[term] > factor * share * abs(old.value[term])
