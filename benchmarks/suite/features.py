"""What each feature of real machines costs in a cold propagation."""

import numpy as np

from batchprop._model.breaks import BREAK_RULES, Calendar

from .instances import NARROW_SLACK, Machine, propagate_all

FEATURES = ("none", "lengths", "max_duration", *BREAK_RULES, "diagonal", "triangle", "all")


def machine_with(feature, count, seed=1, sets=2, spare_breaks=0):
    """A benchmark batch machine, and sets of windows for it. A break of 10 comes every 70 units."""
    source, more = Machine.batching(count, seed), {}
    rng, families = source.rng, len(source.setup)
    duration, length = source.duration, source.batch_duration
    if feature in ("lengths", "max_duration", "all"):
        duration, length = rng.integers(1, 10, count), np.zeros_like(length)
        np.maximum.at(length, source.batch, duration)
        more |= {"processing": None, "duration": duration}
    if feature in ("max_duration", "all"):
        more["max_duration"] = length[source.batch] + rng.integers(0, 3, count)
    if feature in ("triangle", "all"):
        source.setup = rng.integers(0, 9, (families, families)) * (1 - np.eye(families, dtype=int))
    if feature in ("diagonal", "all"):
        source.setup = source.setup + np.diag(rng.integers(1, 4, families))
    opens = 70 * np.arange(-(spare_breaks // 2), 2 + len(length) // 3 + spare_breaks // 2)
    rule = "avoid_with_setup" if feature == "all" else feature
    breaks = np.column_stack([opens - 10, opens])[: len(opens) * (rule in BREAK_RULES)]
    if len(breaks):
        more |= {"breaks": breaks, "break_rule": rule}
    window_sets = [_windows(source, length, Calendar(breaks, rule)) for _ in range(sets)]
    return source.resource(window_sets[0], **more), window_sets


def _windows(source, length, calendar):
    rng, times, end, previous = source.rng, np.zeros((len(length), 2), int), 0, None
    for batch in rng.permutation(len(length)).tolist():
        family = source.batch_family[batch]
        setup = 0 if previous is None else int(source.setup[previous, family])
        start = end + setup + (int(rng.integers(1, 4)) if rng.random() < 0.25 else 0)
        while calendar.obstacle(start, length[batch], setup) or not calendar.has_time_for(setup, end, start):
            start += 1
        end, previous = calendar.end_of(start, int(length[batch])), family
        times[batch] = start, end
    slack = rng.integers(0, NARROW_SLACK + 1, (2, len(source.batch)))
    return times[source.batch, 0] - slack[0], times[source.batch, 1] + slack[1]


class Features:
    params = FEATURES
    param_names = ("feature",)

    def setup(self, feature):
        self.resource, self.windows = machine_with(feature, 300)

    def time_two_cold_runs(self, feature):
        propagate_all(self.resource, self.windows)


def with_undecided(kind, shape, every, count=1000):
    """One activity in so many is undecided, or none for 0."""
    source = getattr(Machine, kind)(count)
    window_sets = [source.windows(shape) for _ in range(2)]
    return source.resource(window_sets[0], optional=[every and i % every == 0 for i in range(count)]), window_sets


class Undecided:
    params = ("unary", "batching")
    param_names = ("kind",)

    def setup(self, kind):
        self.resource, self.windows = with_undecided(kind, "mixed", 2)

    def time_two_cold_runs(self, kind):
        propagate_all(self.resource, self.windows)
