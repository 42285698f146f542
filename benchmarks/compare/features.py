"""What the features of real machines cost, and how much is pruned with each."""

import random
from functools import partial
from itertools import product

import numpy as np

from batchprop._model.breaks import BREAK_RULES
from benchmarks.compare.report import best_of, seconds, table
from benchmarks.suite.features import FEATURES, machine_with, with_undecided
from benchmarks.suite.instances import propagate_all
from tests.support import machines, oracle
from tests.support.instances import bounds


def _width(columns):
    release, latest_start, earliest_end, deadline = map(sum, columns)
    return latest_start - release + deadline - earliest_end


def _share(features_of, slack):
    removed = np.zeros(2)
    for seed in range(400):
        rng = random.Random(seed)
        case = machines.draw_machine(rng, rng.randint(2, 6), features_of(rng), slack=slack, jitter=False)
        resource = case.build()
        before, exact = _width(bounds(resource)), _width(oracle.exact_bounds(case, list(oracle.sequences(case))))
        assert resource.propagate()
        removed += before - _width(bounds(resource)), before - exact
    return f"{removed[0] / removed[1]:.0%}"


def feature_pruning():
    mixed = partial(machines.some_features, among=(*machines.FEATURES, "zeros"))

    def among_others(feature, rng):
        return (mixed(rng) - set(BREAK_RULES) if feature in BREAK_RULES else mixed(rng)) | {feature}

    rows = [["none", *(_share(lambda rng: set(), slack) for slack in (4, 12, 24)), "", "", ""]]
    for feature in machines.FEATURES:
        draws = (lambda rng, feature=feature: {feature}), partial(among_others, feature)
        rows.append([feature, *(_share(draw, slack) for draw in draws for slack in (4, 12, 24))])
    return table(["feature", "alone, slack 4", "12", "24", "among others, slack 4", "12", "24"], rows)


def feature_cost():
    variants = {feature: {"feature": feature} for feature in FEATURES}
    variants["avoid, 10,000 more breaks"] = {"feature": "avoid", "spare_breaks": 10_000}
    columns = []
    for count in (10, 100, 1000):
        totals = np.zeros(len(variants))
        for seed in range(3):
            cases = [
                machine_with(count=count, seed=seed, sets=3000 // count, **options) for options in variants.values()
            ]
            totals += best_of(3, *(partial(seconds, propagate_all, *case) for case in cases))
        columns.append([f"{spent / totals[0]:.2f}" for spent in totals])
    return table(["feature", "n = 10", "100", "1,000"], list(zip(variants, *columns, strict=True))[1:])


def undecided():
    rows = []
    for kind, shape in product(("unary", "batching"), ("narrow", "mixed")):
        (present, window_sets), (halved, _) = (with_undecided(kind, shape, every) for every in (0, 2))
        times = best_of(5, *(partial(seconds, propagate_all, it, window_sets) for it in (present, halved)))
        given, removed = np.subtract(*window_sets[-1][::-1]), np.zeros(2)
        for i in range(0, len(halved), 2):
            removed[0] += given[i] - (halved.deadline - halved.release)[i]
            halved.push()
            halved.set_present(i)
            assert halved.propagate()
            removed[1] += given[i] - (halved.deadline - halved.release)[i]
            halved.pop()
        rows.append([kind, shape, f"{times[1] / times[0]:.2f}", f"{removed[0] / removed[1]:.1%}"])
    return table(["machine", "windows", "time", "pruning"], rows)
