"""Cold propagation beside Gecode."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from benchmarks.compare import gecode, states
from benchmarks.compare.report import ROOT, best_of, duration, geometric_mean, seconds, table
from benchmarks.suite.instances import Machine, propagate_all

SIZES = (10, 30, 100, 1000, 10_000)
ROUNDS = 7
SEEDS = range(3)


def assert_as_tight(resource, window_sets):
    _, narrowed, feasible = gecode.propagate(resource.duration, window_sets)
    for windows, (release, deadline), consistent in zip(window_sets, narrowed, feasible, strict=True):
        resource.set_windows(*windows)
        if resource.propagate():
            assert consistent and (resource.release >= release).all() and (resource.deadline <= deadline).all()


def cell(shape, count):
    """Seconds for one run of Gecode, of the unary machine, and of the batch machine."""
    sets, totals = max(2, 3000 // count), np.zeros(3)
    for seed in SEEDS:
        machines = Machine.unary(count, seed), Machine.batching(count, seed)
        unary, batch = ((m.resource(), [m.windows(shape) for _ in range(sets)]) for m in machines)
        assert_as_tight(*unary)
        theirs = partial(gecode.propagate, machines[0].duration, unary[1])
        timers = partial(seconds, propagate_all, *unary), partial(seconds, propagate_all, *batch)
        totals += best_of(ROUNDS, lambda theirs=theirs: theirs()[0], *timers)
    return totals / sets / len(SEEDS)


def beside_gecode():
    times = {(shape, count): cell(shape, count) for shape in ("narrow", "mixed") for count in SIZES}
    rows = [
        [shape, f"{count:,}", duration(g), duration(u), f"**{g / u:.1f}x**", duration(b), f"{b / g:.2f}"]
        for (shape, count), (g, u, b) in times.items()
    ]
    draw(times)
    header = ["windows", "n", "Gecode, unary", "batchprop, unary", "faster by", "batchprop, batches", "over Gecode"]
    mean = geometric_mean(g / u for g, u, _ in times.values())
    return f"{table(header, rows)}\n\nOn unary machines batchprop is **{mean:.1f}x** faster in the geometric mean."


def draw(times):
    from benchmarks.compare.pruning import exact_shares

    figure = Figure(figsize=(11, 3.5), layout="constrained")
    *panels, shares = figure.subplots(1, 3)
    lines = {"Gecode, unary": "0.45", "batchprop, unary": "C0", "batchprop, batches and setups": "C1"}
    for ax, shape in zip(panels, ("narrow", "mixed"), strict=True):
        for column, (label, colour) in enumerate(lines.items()):
            ax.loglog(SIZES, [1e6 * times[shape, n][column] / n for n in SIZES], "o-", color=colour, label=label)
        ax.set(title=f"Time, {shape} windows", xlabel="activities", ylabel="µs for each activity", ylim=(0.05, 40))
    panels[0].legend(frameon=False, fontsize=8, loc="lower right")
    unary = {slack: values for (kind, slack), values in exact_shares().items() if kind == "unary"}
    for offset, (label, colour) in enumerate((("Gecode", "0.45"), ("batchprop", "C0"))):
        heights = [100 * values[offset] for values in unary.values()]
        shares.bar(np.arange(len(unary)) + 0.4 * offset - 0.2, heights, 0.4, color=colour, label=label)
    shares.set_xticks(range(len(unary)), [f"slack {slack}" for slack in unary])
    shares.set(title="Pruning, unary with setups", ylabel="% of the removable width", ylim=(0, 115))
    shares.legend(frameon=False, fontsize=8, ncols=2, loc="upper right")
    figure.savefig(ROOT / "docs/performance.png", dpi=100)


def search_states():
    groups = {f"dives of {name}": machines for name, machines in states.in_dives().items()}
    groups |= {f"bounding, {count} jobs": machines for count, machines in states.while_bounding().items()}
    rows = []
    for name, machines in groups.items():
        count, times = sum(len(window_sets) for _, window_sets in machines), np.zeros(2)
        for resource, window_sets in machines:
            assert_as_tight(resource, window_sets)
            theirs = partial(gecode.propagate, resource.duration, window_sets)
            times += best_of(
                ROUNDS, lambda run=theirs: run()[0], partial(seconds, propagate_all, resource, window_sets)
            )
        rows.append([name, f"{count:,}", *map(duration, times / count), f"{times[0] / times[1]:.1f}x"])
    return table(["met in", "states", "Gecode", "batchprop", "faster by"], rows)
