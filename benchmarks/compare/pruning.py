"""How much is pruned: beside Gecode and the exact windows, and with bounds in place of setup tables."""

from bisect import bisect_left
from functools import cache, partial
from itertools import product
from unittest import mock

import numpy as np

from batchprop import Filter, solve
from benchmarks.compare import gecode
from benchmarks.compare.report import best_of, duration, seconds, table
from benchmarks.suite.instances import Machine, closed_setups, propagate_all, width


def exact_width(resource):
    """The slack of the tightest windows that keep every schedule, each bound by bisection over `solve`."""

    def possible(i, **bound):
        resource.push()
        resource.tighten(i, **bound)
        found = solve(resource, filters=Filter(0)).starts is not None
        resource.pop()
        return found

    total = 0
    for i, (release, deadline, p) in enumerate(
        zip(resource.release, resource.deadline, resource.duration, strict=True)
    ):
        starts = range(release, deadline - p + 1)
        first = bisect_left(starts, True, key=lambda start, i=i, p=p: possible(i, deadline=start + p))
        total += bisect_left(starts, True, key=lambda start, i=i: not possible(i, release=start)) - 1 - first
    return total


@cache
def exact_shares():
    """(machine, slack) -> the shares that Gecode and batchprop remove."""
    shares = {}
    for kind in ("unary", "batch"):
        for slack in (6, 12, 24):
            removed = np.zeros(3)
            for seed in range(60):
                source = Machine.unary(10, seed, families=5) if kind == "unary" else Machine.batching(10, seed)
                windows = source.windows(slack=slack)
                resource = source.resource(windows)
                release, deadline = gecode.propagate(source.duration, [windows])[1][0]
                before, exact = width(resource), exact_width(resource)
                assert resource.propagate() and width(resource) >= exact
                removed += before - np.array([(deadline - release - source.duration).sum(), width(resource), exact])
            shares[kind, slack] = removed[:2] / removed[2]
    return shares


def exact_share():
    rows = [
        [kind, slack, f"{theirs:.0%}" if kind == "unary" else "does not apply", f"{ours:.0%}"]
        for (kind, slack), (theirs, ours) in exact_shares().items()
    ]
    return table(["machine", "slack", "Gecode", "batchprop"], rows)


def many_families():
    rows = []
    for least, most in ((0, 8), (2, 12)):
        for families in (12, 14, 16):
            removed = np.zeros(3)
            for seed in range(30):
                source = Machine.unary(120, seed, families) if seed % 2 else Machine.batching(120, seed, families)
                source.setup = closed_setups(source.rng, families, least, most)
                windows = source.windows(slack=16)
                with mock.patch("batchprop._engine.loader.MOST_TABLED", 0):
                    bounded = source.resource(windows)
                resources = source.resource(windows, setup=None), bounded, source.resource(windows)
                before = width(bounded)
                assert all(resource.propagate() for resource in resources)
                removed += [before - width(resource) for resource in resources]
            rows.append([f"{least}-{most}", families, *(f"{share:.0%}" for share in removed[:2] / removed[2])])
    return table(["setups", "families", "ignoring setups", "with the bounds"], rows)


def diagram():
    """`solve` gives the exact windows up to 30 activities."""
    rows, choices = [], (Filter.ALL, Filter.ALL | Filter.DIAGRAM)
    for kind, count in product(("unary", "batching"), (10, 30, 100, 1000, 10_000)):
        removed, times = np.zeros(3), np.zeros(2)
        for seed in range(12 if count <= 30 else 3):
            source = getattr(Machine, kind)(count, seed, families=5)
            window_sets = [source.windows(slack=18) for _ in range(max(2, 300 // count))]
            resource = source.resource(window_sets[-1])
            before = width(resource)
            removed[2] += before - exact_width(resource) if count <= 30 else 0
            for place, filters in enumerate(choices):
                times[place] += best_of(2, partial(seconds, propagate_all, resource, window_sets, filters))[0]
                removed[place] += before - width(resource)
        shares = [f"{share:.1%}" for share in removed[:2] / removed[2]] if removed[2] else ["", ""]
        each = duration(times[1] / (seed + 1) / len(window_sets) / count)
        rows.append(
            [kind, f"{count:,}", *shares, f"{removed[1] / removed[0]:.2f}", f"{times[1] / times[0]:.1f}x", each]
        )
    header = ["five rules", "all six", "width removed, six over five", "time, six over five", "six, for each activity"]
    return table(["machine", "n", *header], rows)
