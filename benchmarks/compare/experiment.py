"""What each filter is worth: the pruning, nodes and time with all filters, and with each left out."""

import time
from functools import partial
from itertools import product
from unittest import mock

from batchprop import Filter, solve
from batchprop._search.machine import optimiser
from benchmarks.compare import public_data
from benchmarks.compare.report import best_of, duration, geometric_mean, seconds, table
from benchmarks.suite.instances import Machine, width

CHOICES = {"all": Filter.ALL, **{f"without {rule.name}": Filter.ALL & ~rule for rule in Filter}}
CHOICES["without both NOT_ rules"] = Filter.ALL & ~Filter.NOT_FIRST_NOT_LAST & ~Filter.NOT_BEFORE_NOT_AFTER


def removed(resource, filters):
    before = width(resource)
    resource.push()
    assert resource.propagate(filters)
    after = width(resource)
    resource.pop()
    return before - after


def searched(resources, choices):
    """For each choice of filters, the geometric means of the nodes and of the time."""
    nodes, times = [], []
    for resource in resources:
        runs = [partial(solve, resource, filters=filters) for filters in choices]
        nodes.append([run().nodes for run in runs])
        times.append(best_of(2, *(partial(seconds, run) for run in runs)))
    means = ([geometric_mean(column) for column in zip(*values, strict=True)] for values in (nodes, times))
    return [(f"{count:,.0f}", duration(spent)) for count, spent in zip(*means, strict=True)]


def on_batches():
    resources, choices = [], CHOICES | {"none": Filter(0)}
    for count, slack, seed in product((50, 100), (20, 40, 60), range(15)):
        source = Machine.batching(count, 1000 + seed, families=5 + seed // 5)
        resources.append(source.resource(source.windows_from_zero(slack)))
    pruning = [sum(removed(resource, filters) for resource in resources) for filters in choices.values()]
    # A larger budget lets an eager attempt get about as far as a default one.
    with mock.patch.multiple(optimiser, PATIENCE=0, FIRST_BUDGET=10 * optimiser.FIRST_BUDGET):
        eager = searched(resources, choices.values())
    default = searched(resources, choices.values())
    rows = [[name, f"{pruning[i] / pruning[0]:.1%}", *eager[i], *default[i]] for i, name in enumerate(choices)]
    return table(["filters", "root pruning", "nodes, eager", "time, eager", "nodes, default", "time, default"], rows)


def on_job_shops():
    shop, job_shop = public_data.example("shop"), public_data.example("job_shop")
    classic = public_data.folder("jsplib")
    optima = {classic / row["instance"]: int(row["optimum"]) for row in public_data.published("jsplib")}
    groups = [
        [classic / f"la0{number}" for number in range(1, 6)],
        [public_data.folder("setup-job-shop") / "t2-ps05.dat"],
    ]
    rows = []
    for name, filters in CHOICES.items():
        gap = sum(1 - shop.Shop.read(path, filters=filters).bound() / best for path, best in optima.items())
        rows.append([name, f"{gap / len(optima):.2%}"])
        for paths in groups:
            searches, before = [job_shop.Search(shop.Shop.read(p, filters=filters)) for p in paths], time.perf_counter()
            assert [search.run() for search in searches] == [optima.get(path, 691) for path in paths]
            rows[-1] += [f"{sum(search.nodes for search in searches):,}", duration(time.perf_counter() - before)]
    return table(["filters", "bound below optimum", "nodes, la01-05", "time", "nodes, t2-ps05", "time"], rows)
