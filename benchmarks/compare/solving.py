"""`solve` beside CP-SAT."""

import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np

from batchprop import SolveStatus, read, solve
from benchmarks.compare import cpsat_models, public_data
from benchmarks.compare.cpsat_models import Result
from benchmarks.compare.report import duration, geometric_mean, table
from benchmarks.suite.instances import Machine


def ours(resource, time_limit, **options):
    before = time.perf_counter()
    solution = solve(resource, time_limit=time_limit, **options)
    return Result(time.perf_counter() - before, solution.status is SolveStatus.OPTIMAL, solution.objective)


def assert_agrees(results, optimum):
    for result in results:
        assert result.objective == optimum or not (result.proved or (result.objective or optimum) < optimum)


def summary(pairs):
    """Of (CP-SAT's result, ours). Stops the run if two proofs disagree."""
    assert all(a.objective == b.objective for a, b in pairs if a.proved and b.proved)
    theirs, mine = (geometric_mean(result.seconds for result in side) for side in zip(*pairs, strict=True))
    proved = [sum(result.proved for result in side) for side in zip(*pairs, strict=True)]
    lost = sum(a.proved and a.seconds < b.seconds for a, b in pairs)
    return [
        len(pairs),
        *proved,
        duration(theirs),
        duration(mine),
        f"{theirs / mine:.{1 if theirs < 10 * mine else 0}f}x",
        lost,
    ]


HEADER = ["instances", "CP-SAT proves", "we prove", "CP-SAT", "batchprop", "sooner by", "CP-SAT first"]


def batches():
    rows, limit = [], 5
    for slack, counts in [*((slack, (50, 100, 200)) for slack in (20, 40, 60)), (120, (50, 100)), (400, (30, 60, 100))]:
        pairs = []
        for count, seed in product(counts, range(3)):
            source = Machine.batching(count, 100 + seed + slack, families=5 + (seed + count // 50) % 3)
            resource = source.resource(source.windows_from_zero(slack))
            pairs.append((cpsat_models.pairwise(resource, source.setup, limit), ours(resource, limit)))
        rows.append([slack, f"{counts[0]}-{counts[-1]}", *summary(pairs)])
    return table(["slack", "n", *HEADER], rows)


def open_tour(count):
    """A travelling salesman problem with random delays, in the TSPTW format but with windows that do not bind."""
    rows = [[count], *np.random.default_rng(count).integers(10, 1000, (count, count)), *[[0, 1000 * count]] * count]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tour.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        return read(Path(folder, "tour.txt"))


def tours():
    groups = {"Ascheuer": [], "Dumas et al.": []}
    for name, resource, optimum in public_data.tsptw():
        pair = cpsat_models.circuit(resource, 1), ours(resource, 1)
        assert_agrees(pair, optimum)
        groups["Ascheuer" if name.startswith("rbg") else "Dumas et al."].append(pair)
    groups["all 72"] = [pair for pairs in groups.values() for pair in pairs]
    groups["no windows"] = [(cpsat_models.circuit(tour, 1), ours(tour, 1)) for tour in map(open_tour, range(15, 45, 5))]
    return table(["set", *HEADER], [[name, *summary(pairs)] for name, pairs in groups.items()])


def batch_lateness():
    rows = []
    for jobs, limit in ((10, 1), (20, 1), (50, 10)):
        pairs = []
        for row in (row for row in public_data.published("batch-lateness") if int(row["jobs"]) == jobs):
            resource = public_data.batch_lateness(row["instance"])
            pairs.append((cpsat_models.lateness(resource, limit), ours(resource, limit, objective="lateness")))
            assert_agrees(pairs[-1], int(row["best_known"]))
        rows.append([jobs, f"{limit} s", *summary(pairs)])
    return table(["jobs", "limit", *HEADER], rows)
