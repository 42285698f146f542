"""`solve` on drawn plants: beside the plans that they were drawn around, the plain rule and CP-SAT; and planning again.

Two instances run at a time, each on one core.
"""

import json
import random
import statistics
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from operator import eq, gt, lt

from batchprop import Shop, solve
from benchmarks.compare import public_data
from benchmarks.compare.cpsat_plants import solve_plant
from benchmarks.compare.report import ROOT, duration, table
from benchmarks.suite.plants import OBJECTIVES, disturbed, draw_plant

SEEDS = 5000  # and up. The search was developed on others.
HUGE = """
import json, time
from batchprop import solve
from benchmarks.suite.plants import draw_plant
plant, found = draw_plant({}, {}), []
shop, plan = plant.shop, plant.plan.cost(plant.shop.activities, plant.shop.objective)
del plant
start = time.perf_counter()
last = solve(shop, time_limit={}, on_solution=lambda solution: found or found.append(time.perf_counter() - start))
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
assert last.starts is None or not shop.check(last.starts, last.machines)
print(json.dumps([found and found[0], last.objective, plan, peak / 1024]))
"""


def each(function, cases):
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(function, *zip(*cases, strict=True)))


def solved(shop, time_limit, **options):
    solution = solve(shop, time_limit=time_limit, **options)
    assert solution.starts is None or shop.check(solution.starts, solution.machines) == []
    return solution


def compared(pairs):
    """Of our value and another, either of which may be None: how often ours is better, the same and worse."""
    pairs = [[float("inf") if it is None else it for it in pair] for pair in pairs]
    return " / ".join(str(sum(test(a, b) for a, b in pairs)) for test in (lt, eq, gt))


def change(pairs):
    """The median of ours over the other, where there are both."""
    shares = [(a - b) / abs(b) for a, b in pairs if a is not None and b]
    return f"{statistics.median(shares):+.1%}" if shares else "-"


def _beside_plans(orders, seed, traits):
    plant = draw_plant(orders, seed, **traits)
    result = solved(plant.shop, 5).objective, plant.value_of(plant.plan), plant.value_of(plant.plain_rule())
    print(orders, seed, *plant.shape, *result, flush=True)
    return result


def plants():
    """The last two rows are the shapes on which it does worst."""
    kinds = [("any", orders, {}) for orders in (100, 300, 1000)]
    kinds += [("every order has a deadline", 1000, {"deadlines": 1})]
    kinds += [
        ("lateness, releases, close waits", 300, {"objective": {"lateness": 1}, "releases": True, "waits": "close"})
    ]
    rows = []
    for number, (kind, orders, traits) in enumerate(kinds):
        results = each(_beside_plans, [(orders, SEEDS + 20 * number + seed, traits) for seed in range(20)])
        plans, rules = ([(it[0], it[side]) for it in results if it[side] is not None] for side in (1, 2))
        found = f"{sum(it[0] is not None for it in results)} of {len(results)}"
        rows.append([kind, f"{orders:,}", found, compared(plans), change(plans), compared(rules), change(rules)])
    return table(["shape", "orders", "schedules", "beside the plan", "median", "beside the plain rule", "median"], rows)


def _huge(orders, seed):
    code = HUGE.format(orders, seed, 30 * orders / 10_000)
    print(
        orders, seed, result := json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT)), flush=True
    )
    return result


def huge_plants():
    rows = []
    for orders in (2500, 10_000):
        results = each(_huge, [(orders, SEEDS + seed) for seed in range(8)])
        firsts, pairs = [it[0] for it in results if it[0]], [it[1:3] for it in results]
        times = duration(statistics.median(firsts)), duration(max(firsts))
        peak = f"{max(it[3] for it in results):.0f} MB"
        rows.append([f"{orders:,}", f"{orders * 0.003:g} s", f"{len(firsts)} of 8", *times, compared(pairs), peak])
    return table(
        ["orders", "limit", "schedules", "the first, median", "latest", "beside the plan", "peak memory"], rows
    )


def _beside_cpsat(orders, seed):
    plant = draw_plant(orders, seed, objective=OBJECTIVES[seed % (len(OBJECTIVES) - 1)])
    rule = plant.plain_rule()
    value, horizon = plant.value_of(rule), max(it.end for plan in (rule, plant.plan) for it in plan.batch_of.values())
    hint = None if value is None else rule.columns(plant.shop.activities)
    theirs = solve_plant(plant.shop, 5, horizon + horizon // 4, hint, interleave_search=True).objective
    result = solved(plant.shop, 5).objective, min((it for it in (theirs, value) if it is not None), default=None)
    print(orders, seed, *plant.shape, *result, value, flush=True)
    return result


def plants_beside_cpsat():
    rows = []
    for orders, count in ((30, 18), (100, 8), (300, 4)):
        pairs = each(_beside_cpsat, [(orders, SEEDS + orders + seed) for seed in range(count)])
        found = [sum(it[side] is not None for it in pairs) for side in (1, 0)]
        rows.append([orders, count, *found, compared(pairs), change(pairs)])
    return table(["orders", "plants", "CP-SAT has a schedule", "we have", "beside CP-SAT", "median"], rows)


def _with_waits(number, waits):
    name, shop, _ = public_data.job_shops()[number]
    times = [max(it.duration.values()) for it in shop.activities]
    shop = Shop(
        shop.machines, shop.activities, [replace(it, max_wait=waits * sum(times) // len(times)) for it in shop.links]
    )
    result = solved(shop, 5).objective, solve_plant(shop, 5, sum(times), interleave_search=not waits).objective
    print(name, waits, *result, flush=True)
    return result


def job_shops_with_waits():
    sizes = {}
    for number, (_, shop, _) in enumerate(public_data.job_shops()):
        sizes.setdefault((len(shop) // len(shop.machines), len(shop.machines)), []).append(number)
    cases = list(product([number for numbers in sizes.values() for number in numbers[:5]], (0, 1)))
    results, rows = dict(zip(cases, each(_with_waits, cases), strict=True)), []
    for (jobs, machines), numbers in sorted(sizes.items()):
        rows.append([f"{jobs} x {machines}", len(numbers[:5])])
        for pairs in ([results[number, waits] for number in numbers[:5]] for waits in (0, 1)):
            rows[-1] += [f"{sum(a for a, _ in pairs) / sum(b for _, b in pairs) - 1:+.1%}", compared(pairs)]
    return table(["size", "instances", "no waiting: mean", "beside CP-SAT", "short waits: mean", "beside CP-SAT"], rows)


def _again(seed):
    plant, rng = draw_plant(1000, seed, deadlines=0, relations=False), random.Random(seed)
    old, results = solved(plant.shop, 10), []
    for event in ("rush order", "breakdown"):
        shop = disturbed(plant, old, event, rng)
        warm, cold = solved(shop, 1, initial=old), solved(shop, 10)
        moved = sum(None not in (a, b) and a != b for a, b in zip(old.machines, warm.machines, strict=False))
        results.append((warm.objective, cold.objective, moved / len(plant.shop)))
        print(seed, *plant.shape, event, old.objective, *results[-1], flush=True)
    return results


def planning_again():
    rows, results = [], each(_again, [(SEEDS + seed,) for seed in range(10)])
    for event, own in zip(("rush order", "breakdown"), zip(*results, strict=True), strict=True):
        pairs, moved = [it[:2] for it in own], [it[2] for it in own]
        worst = f"{max((a - b) / abs(b) for a, b in pairs):+.1%}"
        rows.append(
            [event, compared(pairs), change(pairs), worst, f"{statistics.median(moved):.1%}", f"{max(moved):.1%}"]
        )
    return table(["after a", "beside a cold start", "median", "at worst", "steps that change machine", "at most"], rows)
