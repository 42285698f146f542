"""`solve` on the public sets with costs, beside the best published values and CP-SAT."""

import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

from batchprop import SolveStatus, read_shop, solve
from benchmarks.compare import checkers, cpsat_costs, cpsat_models, public_data
from benchmarks.compare.report import ROOT, best_of, duration, seconds, table

LIMITS = {"ovens": 10, "setup-tardiness": 2, "flexible-classics": 3, "wafer-fab": 30, "batch-lateness": 10}
LONG_LIMIT = 60
SOLVED = {}
WEIGHTS = {
    "run time first": {"busy_time": 100, "late_jobs": 10, "setup_cost": 1},
    "all in balance": {"busy_time": 1, "late_jobs": 30, "setup_cost": 2, "setup_time": 2},
}
PEAK = """
from batchprop import solve
from benchmarks.suite.shops import ovens
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
before = peak()
solve(ovens({}), time_limit=5)
print(peak() - before)
"""


def solve_file(collection, name, limit):
    shop = read_shop(public_data.folder(collection) / name)
    solution = solve(shop, time_limit=limit)
    assert not shop.check(solution.starts, solution.machines)
    return solution


def solved(collection, names, limit=None):
    """Two at a time, and each only once."""
    keys = [(collection, name, limit or LIMITS[collection]) for name in names]
    if missing := [key for key in keys if key not in SOLVED]:
        with ProcessPoolExecutor(2) as pool:
            SOLVED.update(zip(missing, pool.map(solve_file, *zip(*missing, strict=True)), strict=True))
    return [SOLVED[key] for key in keys]


def results(collection, jobs=None):
    """Each instance's row of published values, and our solution."""
    rows = [row for row in public_data.published(collection) if jobs is None or int(row["jobs"]) == jobs]
    pairs = list(zip(rows, solved(collection, [row["instance"] for row in rows]), strict=True))
    for row, solution in pairs:
        least = row["best_known"] if row.get("proved") == "yes" else row.get("lower_bound")
        assert solution.bound <= int(row["best_known"]) and (not least or solution.objective >= int(least)), row
    return pairs


def check_and_keep(collection, pairs):
    """Writes out those that beat the published value."""
    checker, better = getattr(checkers, collection.replace("-", "_")), []
    for row, solution in pairs:
        schedule = {"starts": solution.starts.tolist(), "machines": [int(name[1:]) for name in solution.machines]}
        assert checker(public_data.folder(collection) / row["instance"], **schedule) == solution.objective, row
        if solution.objective < int(row["best_known"]):
            costs = {"instance": row["instance"], "cost": solution.objective, "published": int(row["best_known"])}
            better.append(json.dumps(costs | schedule, separators=(",", ":")) + "\n")
    (ROOT / f"benchmarks/results/{collection}.jsonl").write_text("".join(better))


def excess(value, best):
    return (value - best) / max(abs(best), 1)


def tally(pairs):
    differences = [solution.objective - int(row["best_known"]) for row, solution in pairs]
    proved = sum(solution.status is SolveStatus.OPTIMAL for _, solution in pairs)
    return [len(pairs), proved, *(sum(map(test, differences)) for test in ((0).__gt__, (0).__eq__, (0).__lt__))]


TALLY = ["instances", "proved", "better", "equal", "worse"]


SIZES = (10, 25, 50, 100, 250, 500)


def excesses(pairs, field="objective"):
    return [excess(getattr(it, field), int(row["best_known"])) for row, it in pairs if int(row["best_known"])]


def oven_costs():
    check_and_keep("ovens", results("ovens"))
    rows = []
    for jobs in SIZES:
        mine = excesses(pairs := results("ovens", jobs))
        theirs = mean(excess(float(row["annealing_mean"]), int(row["best_known"])) for row, _ in pairs)
        rows.append([jobs, *tally(pairs), f"{mean(mine):.2%}", f"{max(mine):z.2%}", f"{theirs:.2%}"])
    return table(["jobs", *TALLY, "mean excess", "greatest", "published annealing"], rows)


def oven_bounds():
    rows = []
    for jobs in SIZES:
        pairs = results("ovens", jobs)
        open_ = [row["instance"] for row, solution in pairs if solution.status is not SolveStatus.OPTIMAL]
        later = [it.status is SolveStatus.OPTIMAL for it in solved("ovens", open_, LONG_LIMIT)] if jobs <= 50 else None
        proved = [len(pairs) - len(open_), "" if later is None else len(pairs) - later.count(False)]
        theirs = [excess(int(row["lower_bound"]), int(row["best_known"])) for row, _ in pairs]
        gaps = [f"{abs(mean(side)):.2%}" for side in (excesses(pairs, "bound"), theirs)]
        lower = sum(solution.bound < int(row["lower_bound"]) for row, solution in pairs)
        rows.append([jobs, *proved, sum(row["proved"] == "yes" for row, _ in pairs), *gaps, lower])
    header = ["proved", f"in {LONG_LIMIT} s", "published proofs", "our gap", "published gap", "ours is lower"]
    return table(["jobs", *header], rows)


def other_costs():
    sets = [("setup-tardiness", None), ("flexible-classics", None), ("wafer-fab", None)]
    sets += [("batch-lateness", jobs) for jobs in (50, 75, 100)]
    rows = []
    for collection, jobs in sets:
        each = excesses(pairs := results(collection, jobs))
        total, bounds = (
            excess(sum(getattr(it, field) for _, it in pairs), sum(int(row["best_known"]) for row, _ in pairs))
            for field in ("objective", "bound")
        )
        name = f"`{collection}`{f', {jobs} jobs' if jobs else ''}"
        figures = [f"{total:.2%}", f"{mean(each):.2%}", f"{max(each):.1%}", f"{abs(bounds):.1%}"]
        rows.append([name, f"{LIMITS[collection]} s", *tally(pairs), *figures])
    for collection in ("flexible-classics", "wafer-fab", "batch-lateness"):
        check_and_keep(collection, [pair for it in sets if it[0] == collection for pair in results(*it)])
    header = ["excess of the total", "mean excess", "greatest", "gap of the total"]
    return table(["set", "limit", *TALLY, *header], rows)


def beside(name, pairs):
    """Of CP-SAT's result and our solution."""
    assert all(ours.bound <= theirs.objective for theirs, ours in pairs if theirs.objective is not None)
    assert all(ours.objective >= theirs.objective for theirs, ours in pairs if theirs.proved)
    over = [excess(theirs.objective, ours.objective) for theirs, ours in pairs if theirs.objective is not None]
    proved = sum(theirs.proved for theirs, _ in pairs), sum(ours.status is SolveStatus.OPTIMAL for _, ours in pairs)
    return [name, len(pairs), len(over), *proved, sum(it < 0 for it in over), f"{mean(over):.1%}" if over else ""]


def costs_beside_cpsat():
    samples = {"ovens": slice(9, 80, 10), "setup-tardiness": slice(4, 40, 8), "wafer-fab": slice(2)}
    groups = {}
    for collection, sample in samples.items():
        for row in public_data.published(collection)[sample]:
            shop = read_shop(public_data.folder(collection) / row["instance"])
            weights = {shop.objective: 1} if isinstance(shop.objective, str) else shop.objective
            theirs = cpsat_costs.costs(shop, weights, LIMITS[collection])
            groups.setdefault(f"`{collection}`", []).append((theirs, *solved(collection, [row["instance"]])))
    large = [row["instance"] for row in public_data.published("batch-lateness") if int(row["jobs"]) > 50][9::20]
    groups["`batch-lateness`"] = [
        (cpsat_models.lateness(public_data.batch_lateness(name), 10), *solved("batch-lateness", [name]))
        for name in large
    ]
    shops = [
        read_shop(public_data.folder("ovens") / row["instance"]) for row in public_data.published("ovens")[9:80:20]
    ]
    for name, weights in WEIGHTS.items():
        groups[f"`ovens`, {name}"] = [
            (cpsat_costs.costs(it, weights, 10), solve(it, objective=weights, time_limit=10)) for it in shops
        ]
    header = [
        "sample",
        "instances",
        "CP-SAT finds one",
        "CP-SAT proves",
        "we prove",
        "CP-SAT better",
        "its mean excess",
    ]
    return table(header, [beside(*group) for group in groups.items()])


def bound_cost():
    """At the root, after a propagation."""
    files = [("ovens", 24), ("ovens", 64), ("ovens", 104), ("flexible-classics", 9), ("setup-tardiness", 30)]
    rows = []
    for collection, number in files:
        shop = read_shop(public_data.folder(collection) / public_data.published(collection)[number]["instance"])

        def step(shop=shop):
            shop.push()
            shop.tighten(0, release=shop.release[0] + 1)
            shop.propagate()
            shop.pop()

        assert shop.propagate()
        times = best_of(20, *(partial(seconds, call) for call in (shop.bound, step)))
        rows.append([f"`{collection}`", len(shop), *map(duration, times)])
    return table(["set", "activities", "`bound`", "a search step"], rows)


def cost_memory():
    peaks = {
        jobs: int(subprocess.check_output([sys.executable, "-c", PEAK.format(jobs)], cwd=ROOT))
        for jobs in (500, 5000, 50_000)
    }
    return table(["jobs", "peak memory"], [[f"{jobs:,}", f"{peak / 1024:.0f} MB"] for jobs, peak in peaks.items()])
