"""What forbidden changes, least loads and limits on runs prune and cost in the filters."""

from functools import partial

import numpy as np

from batchprop import Filter
from benchmarks.compare.report import best_of, seconds, table
from benchmarks.suite.batch_rules import RULES, RuledMachine, with_and_without
from benchmarks.suite.instances import propagate_all, width

KINDS = [(rule, unary) for rule in RULES for unary in (True, False) if not (unary and rule == "min_load")]


def _label(rule, unary):
    return f"`{rule}`, {'unary' if unary else 'batch'}"


def _shares(rule, unary, slack):
    removed = np.zeros(3)
    for seed in range(300):
        source = RuledMachine.drawn([rule], 9, seed, unary=unary)
        windows = source.windows(slack=slack)
        ruled, plain = source.resource(windows, **source.rules), source.resource(windows)
        before = width(ruled)
        for place, (resource, filters) in enumerate(
            [(ruled, Filter.ALL), (plain, Filter.ALL), (ruled, Filter.ALL | Filter.DIAGRAM)]
        ):
            assert resource.propagate(filters)
            removed[place] += before - width(resource)
    return f"{removed[0] / removed[2]:.0%} ({removed[1] / removed[2]:.0%})"


def _cost(rule, unary, count):
    totals = np.zeros(2)
    for seed in range(6):
        *resources, window_sets = with_and_without(rule, count, seed, 3000 // count, unary=unary)
        totals += best_of(5, *(partial(seconds, propagate_all, it, window_sets) for it in resources))
    return f"{totals[0] / totals[1]:.2f}"


def rules_in_filters():
    rows = [
        [_label(*kind), *(_shares(*kind, slack) for slack in (6, 12, 24)), *(_cost(*kind, n) for n in (10, 100, 1000))]
        for kind in KINDS
    ]
    return table(["rule", "removed, slack 6", "12", "24", "time, n = 10", "100", "1,000"], rows)
