"""How well `solve` keeps to its time limit, on shapes that make one phase or another long."""

import numpy as np

from batchprop import Resource, solve
from benchmarks.compare.report import duration, seconds, table
from benchmarks.suite.instances import machine


def one_batch(count=80_000):
    zeros = np.zeros(count, int)
    return Resource(capacity=count, processing=[5], family=zeros, release=zeros, deadline=None)


def chain(count=15_000):
    lathe = Resource.unary(duration=[1] * count, release=[0] * count, deadline=None)
    for i in reversed(range(count - 1)):
        lathe.add_precedence(i, i + 1)
    return lathe


def many_families(count=1500):
    """One activity is left out, so `solve` needs setup tables of its own."""
    setup, zeros = np.random.default_rng(0).integers(1, 100, (count, count)), np.zeros(count, int)
    optional = np.arange(count) == 0
    return Resource.unary(
        duration=zeros + 1, release=zeros, deadline=None, family=range(count), setup=setup, optional=optional
    )


def wide_windows(count=100_000):
    source = machine("batch", count, seed=1)
    return source.resource(source.windows("mixed"))


SHAPES = {
    "80,000 activities that fit one batch": one_batch,
    "a chain of 15,000 precedences": chain,
    "1,500 families with setups": many_families,
    "100,000 activities in batches, mixed windows": wide_windows,
    "1,000,000 activities, unary": lambda: machine("unary", 10**6).resource(),
}


def time_limits():
    rows = []
    for name, make in SHAPES.items():
        resource = make()
        over = [seconds(lambda: solve(resource, time_limit=limit)) - limit for limit in (0.05, 0.1, 0.3, 0.5, 1, 2)]  # noqa: B023
        rows.append([name, duration(max(over)) if max(over) > 0 else "never reached"])
    return table(["machine", "longest overrun"], rows)
