"""`solve` on shops, beside CP-SAT."""

import json
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from itertools import product

from batchprop import read_shop, solve
from benchmarks.compare import cpsat_shops, public_data
from benchmarks.compare.report import ROOT, duration, geometric_mean, table
from benchmarks.compare.solving import HEADER, assert_agrees, ours, summary
from benchmarks.suite.plants import draw_plant
from benchmarks.suite.shops import plant

LARGE = """
import json, time
from batchprop import solve
from benchmarks.suite.shops import job_shop, plant
shop, times = {}, [time.perf_counter()]
last = solve(shop, time_limit=10, on_solution=lambda solution: times.append(time.perf_counter()))
assert not shop.check(last.starts, last.machines)
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(json.dumps([times[1] - times[0], last.objective, last.bound, peak]))
"""


def both(shop, time_limit, optimum=None):
    pair = cpsat_shops.makespan(shop, time_limit), ours(shop, time_limit)
    if optimum is not None:
        assert_agrees(pair, optimum)
    return pair


def shop_proofs():
    groups = {"job shops, 10 x 10": [both(shop, 120, optimum) for shop, optimum in public_data.ten_by_ten()]}
    for name, limit in (("t2-ps05", 15), ("t2-ps07", 100)):
        groups[name] = [both(read_shop(public_data.folder("setup-job-shop") / f"{name}.dat"), limit)]
    groups["flexible, with setups"] = [
        both(read_shop(public_data.folder("flexible-job-shop") / row["instance"]), 5, int(row["best_known"]))
        for row in public_data.published("flexible-job-shop")
        if row["proved"] == "yes"
    ]
    for sizes in ((8, 10), (12, 14)):
        pairs = [both(plant(jobs, seed), 30) for jobs, seed in product(sizes, range(5))]
        groups[f"drawn, with ovens, {sizes[0]}-{sizes[1]} jobs"] = pairs
    return table(["set", *HEADER], [[name, *summary(pairs)] for name, pairs in groups.items()])


def larger_job_shops():
    groups = {}
    for name, shop, optimum in public_data.job_shops():
        if len(shop) > 100:
            results = [(result.proved, result.objective / optimum - 1) for result in both(shop, 30, optimum)]
            groups.setdefault(name.rstrip("0123456789"), []).append(results)
    groups["all"] = [results for group in groups.values() for results in group]
    rows = [
        [
            name,
            len(group),
            *(sum(results[side][0] for results in group) for side in (0, 1)),
            *(f"{statistics.mean(results[side][1] for results in group):.2%}" for side in (0, 1)),
            sum(theirs[1] < mine[1] for theirs, mine in group),
        ]
        for name, group in groups.items()
    ]
    return table(["set", *HEADER[:3], "CP-SAT's gap", "our gap", "CP-SAT better"], rows)


class Reached(Exception):
    pass


def seconds_to(shop, value, workers, seed):
    """Until it has a schedule as good as that, or without a value a proof. At most 6 s."""

    def look(solution):
        if value is not None and solution.objective <= value:
            raise Reached

    before = time.perf_counter()
    with suppress(Reached):
        solve(shop, time_limit=6, workers=workers, seed=seed, on_solution=look)
    return time.perf_counter() - before


def two_workers():
    """The run that picks an instance is not counted, or its bad luck would be a gain for two workers."""
    job_shops = {name: shop for name, shop, _ in public_data.job_shops()}
    groups = {
        "proofs, job shops": [job_shops[it] for it in ("la21", "la27", "la38", "la40", "ta03", "ta04", "ta10")],
        "proofs, drawn with ovens": [plant(18, seed) for seed in range(10)],
        "values, job shops": [job_shops[it] for it in ("abz7", "abz8", "abz9", "la29", "ta06", "ta09")],
        "values, plants of 300 orders": [draw_plant(300, 1000 + seed, deadlines=0).shop for seed in range(6)],
    }
    rows = []
    for name, shops in groups.items():
        times = []
        for shop in shops:
            value = solve(shop, time_limit=2).objective if name.startswith("values") else None
            if value is not None or 1 < seconds_to(shop, value, 1, 0) < 6:
                runs = [[seconds_to(shop, value, workers, seed) for workers in (1, 2)] for seed in (1, 2, 3)]
                times.append([geometric_mean(column) for column in zip(*runs, strict=True)])
        print(name, times, flush=True)
        gains = [one / two for one, two in times]
        means = (duration(geometric_mean(column)) for column in zip(*times, strict=True))
        rows.append([name, len(times), *means, f"{geometric_mean(gains):.2f}x", f"{min(gains):.2f}x"])
    return table(["set", "instances", "one worker", "two", "gain", "least gain"], rows)


def huge_shops():
    rows = []
    for name, source in (("job shop", "job_shop(1000, 100)"), ("with ovens", "plant(10_000, machines=100, steps=10)")):
        first, makespan, bound, peak = json.loads(
            subprocess.check_output([sys.executable, "-c", LARGE.format(source)], cwd=ROOT)
        )
        rows.append([name, duration(first), f"{makespan:,}", f"{bound:,}", f"{peak / 1024:.0f} MB"])
    return table(["100,000 activities", "first schedule", "makespan at 10 s", "bound", "peak memory"], rows)
