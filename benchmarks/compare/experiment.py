"""What each filter is worth: the pruning, nodes and time with all filters, and with each left out."""

import time
from itertools import product
from unittest import mock

from batchprop import Filter, SolveStatus, solve
from benchmarks.compare import public_data
from benchmarks.compare.report import best_of, duration, geometric_mean, seconds, table
from benchmarks.suite.instances import Machine, width

CHOICES = {"all": Filter.ALL, **{f"without {rule.name}": Filter.ALL & ~rule for rule in Filter}}


def removed(resource, filters):
    before = width(resource)
    resource.push()
    assert resource.propagate(filters)
    after = width(resource)
    resource.pop()
    return before - after


def searched(resources, filters):
    """The geometric means of the nodes and of the time."""
    solutions = [solve(resource, filters=filters) for resource in resources]
    assert all(solution.status is SolveStatus.OPTIMAL for solution in solutions)
    times = [best_of(2, lambda r=r: seconds(lambda: solve(r, filters=filters)))[0] for r in resources]
    return f"{geometric_mean(solution.nodes for solution in solutions):,.0f}", duration(geometric_mean(times))


def on_batches():
    resources = []
    for count, slack, seed in product((30, 60), (20, 40, 60), range(15)):
        source = Machine.batching(count, 1000 + seed, families=5 + seed // 5)
        resources.append(source.resource(source.windows(slack=slack)))
    rows, most = [], sum(removed(resource, Filter.ALL) for resource in resources)
    for name, filters in (CHOICES | {"none": Filter(0)}).items():
        with mock.patch("batchprop._optimiser.PATIENCE", 0):
            eager = searched(resources, filters)
        pruning = sum(removed(resource, filters) for resource in resources) / most
        rows.append([name, f"{pruning:.1%}", *eager, *searched(resources, filters)])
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
