"""Machines with a forbidden change, a least load or a limit on runs. The rule is drawn first, and then a schedule.

There are four families, and the first has half of the batches. A third of the changes are forbidden, a run has at most
two batches, and an oven of capacity 10 needs a load of 7. The rest is as in `instances`.
"""

from dataclasses import dataclass, field

import numpy as np

from .instances import Machine, closed_setups, propagate_all

RULES = ("forbidden", "min_load", "max_run")
KINDS = [(rule, unary) for rule in RULES for unary in (True, False) if not (unary and rule == "min_load")]
SHARES = np.array([3.0, 1, 1, 1])
CAPACITY, LEAST_LOAD, LONGEST_RUN = 10, 7, 2


@dataclass
class RuledMachine(Machine):
    """Its batches are numbered in an order that keeps the rules. Each call of `windows` shuffles them by family."""

    rules: dict = field(default_factory=dict)

    @classmethod
    def drawn(cls, rules, count, seed, *, unary=False):
        rng, families = np.random.default_rng([seed, count]), len(SHARES)
        loads = [[1]] * count if unary else _loads(rng, count)
        barred = _barred(rng, families) * ("forbidden" in rules)
        family = _sequence(rng, len(loads), barred, LONGEST_RUN if "max_run" in rules else count)
        duration = rng.integers(1, 10, count) if unary else rng.integers(1, 10, families)[family]
        batch, order = np.repeat(np.arange(len(loads)), list(map(len, loads))), rng.permutation(count)
        values = {"forbidden": np.argwhere(barred), "min_load": LEAST_LOAD, "max_run": LONGEST_RUN}
        return cls(
            rng,
            None if unary else CAPACITY,
            closed_setups(rng, families),
            family,
            duration,
            batch[order],
            np.concatenate(loads)[order],
            {rule: values[rule] for rule in rules},
        )

    def order(self):
        order = np.arange(len(self.batch_family))
        for family in range(len(self.setup)):
            order[self.batch_family == family] = self.rng.permutation(order[self.batch_family == family])
        return order


def _loads(rng, count):
    """The sizes in each batch."""
    loads = []
    while count:
        members = min(count, int(rng.integers(1, 5)))
        load = rng.integers(LEAST_LOAD, CAPACITY + 1)
        cuts = np.sort(rng.choice(np.arange(1, load), members - 1, replace=False))
        loads.append(np.diff([0, *cuts, load]))
        count -= members
    return loads


def _barred(rng, families):
    """One tour through all families stays open."""
    barred, tour = rng.random((families, families)) < 0.5, rng.permutation(families)
    barred[tour, tour] = barred[tour, np.roll(tour, 1)] = False
    return barred


def _sequence(rng, count, barred, longest_run):
    sequence, shares = [], SHARES
    for _ in range(count):
        sequence.append(last := int(rng.choice(len(shares), p=shares / shares.sum())))
        shares = SHARES * ~barred[last]
        shares[last] *= sequence[-longest_run:] != [last] * longest_run
    return np.array(sequence)


def with_and_without(rule, count, seed=1, sets=2, *, unary=False):
    """Two resources that differ only in the rule, and sets of windows for both."""
    source = RuledMachine.drawn([rule], count, seed, unary=unary)
    window_sets = [source.windows() for _ in range(sets)]
    return source.resource(window_sets[0], **source.rules), source.resource(window_sets[0]), window_sets


class BatchRules:
    params = RULES
    param_names = ("rule",)

    def setup(self, rule):
        self.resource, _, self.windows = with_and_without(rule, 300)

    def time_two_cold_runs(self, rule):
        propagate_all(self.resource, self.windows)
