"""The time and the size of reasons, in random dives."""

import copy
import random
import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from batchprop import Fact, Shop, read_shop
from batchprop._engine import native
from benchmarks.compare import public_data
from benchmarks.compare.report import duration, table
from benchmarks.suite.instances import machine
from tests.library import wire
from tests.support.extensions import build

STEPS, SIZED = 600, 10  # for each problem; and every how many reasons one is also made minimal


def numbers_of(problem, fact):
    return (-1, 0, 0) if fact is None else wire.of_fact(problem, fact)


def halving(rng, problem):
    """Keeps a half of the starts of an activity, once that has its machine."""
    low, high = problem.release, problem.latest_start
    if not len(open_starts := np.flatnonzero(low < high)):
        return None
    i = rng.choice(open_starts)
    if isinstance(problem, Shop) and len(choices := problem.machines_of(i)) > 1:
        return Fact.on(i, rng.choice(choices))
    middle = (low[i] + high[i]) // 2
    return rng.choice([Fact.latest_start(i, middle), Fact.release(i, middle + 1)])


def ordering(rng, problem):
    """Orders two that could still overlap on one machine, or puts them in one batch."""
    low, high = problem.release, problem.deadline
    for i, j in (rng.sample(range(len(problem)), 2) for _ in range(2000)):
        if low[i] >= high[j] or low[j] >= high[i]:
            continue
        if isinstance(problem, Shop) and problem.machines_of(i) != problem.machines_of(j):
            continue
        options = [Fact.precedence(i, j), Fact.precedence(j, i)]
        if not isinstance(problem, Shop) and problem.family[i] == problem.family[j]:
            options.append(Fact.same_batch(i, j))
        if not any(map(problem.holds, options)):
            return rng.choice(options)
    return None


def dives(timed, problem, decide, rng):
    """After each step, the reason for its failure or for one thing that it has found. A silent twin is timed."""
    problem.propagate()
    silent, depth = copy.copy(problem), 0
    for number in range(STEPS):
        fact, alive = decide(rng, problem), False
        if fact is not None:
            timed.step(problem, *numbers_of(problem, fact))
            (alive, step), depth = timed.step(silent, *numbers_of(problem, fact)), depth + 1
            if not alive or (found := problem.derived()):
                question, replays = rng.choice(found) if alive else None, native.replays(problem)
                size, seconds = timed.reason(problem, *numbers_of(problem, question))
                assert size >= 0
                replayed = native.replays(problem) > replays
                yield (
                    step,
                    seconds,
                    replayed,
                    size,
                    None if number % SIZED else len(problem.reason(question, minimal=True)),
                )
        for _ in range(0 if alive else depth):
            problem.pop()
            silent.pop()
        depth *= alive


def job_shops():
    """With a limit a tenth over the optimum."""
    for name, shop, optimum in public_data.job_shops():
        if name in ("ft10", "la16", "orb01", "abz5", "la27", "ta01"):
            for i in range(len(shop)):
                shop.tighten(i, deadline=optimum * 11 // 10)
            yield shop


def drawn_ovens(shape):
    for source in (machine("batch", 100, seed) for seed in range(6)):
        yield source.resource(source.windows(shape))


def public_ovens():
    rows = [it for it in public_data.published("ovens") if it["jobs"] == "100"]
    return (read_shop(public_data.folder("ovens") / it["instance"]) for it in rows[::3])


def measured(timed, problems, decide):
    rng = random.Random(0)
    return [it for problem in problems for it in dives(timed, problem, decide, rng)]


def row_of(labels, found):
    steps, reasons, replayed, sizes, _ = zip(*found, strict=True)
    quick, least = map(sum, zip(*(it[3:] for it in found if it[4] is not None), strict=True))
    return [
        *labels,
        duration(statistics.median(steps)),
        duration(statistics.median(reasons)),
        *(f"{it:.2f}" for it in (np.median(np.divide(reasons, steps)), sum(reasons) / sum(steps))),
        f"{np.mean(replayed):.1%}",
        f"{np.mean(sizes):.1f}",
        f"{quick / least:.2f}",
    ]


def reason_cost():
    with tempfile.TemporaryDirectory() as folder:
        timed = build(Path(__file__).with_name("reason_loop.pyx"), Path(folder))
    sets = {"6 public job shops": job_shops}
    sets |= {f"6 drawn ovens, {shape}": partial(drawn_ovens, shape) for shape in ("narrow", "mixed")}
    found = {
        (label, decisions): measured(timed, problems(), decide)
        for label, problems in sets.items()
        for decisions, decide in (("bounds", halving), ("relations", ordering))
    }
    found["7 public ovens", "machines, bounds"] = measured(timed, public_ovens(), halving)
    found["all", ""] = [it for part in found.values() for it in part]
    header = ["on", "decisions", "step", "reason", "reason over step: median", "in total", "by replay", "facts"]
    return table([*header, "over `minimal`"], [row_of(*it) for it in found.items()])
