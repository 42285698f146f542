"""What each fast path gains: the time without it over the time with it, on machines of the kind that it is for."""

from functools import partial

import numpy as np

from batchprop import Filter, Resource
from batchprop._engine.native import FastPath, fast_paths_taken, use_fast_paths
from benchmarks.compare.report import best_of, seconds, table
from benchmarks.suite.full import crowded_lathe, full_machine
from benchmarks.suite.instances import Machine, propagate_all, search_steps, take_steps

LEAST_GAIN = 1.15  # a path that gains less is to go


def cold(source, shape, filters=Filter.ALL):
    sets = [source.windows(shape) for _ in range(max(2, 4000 // len(source.batch)))]
    return source.resource(sets[0]), partial(propagate_all, window_sets=sets, filters=filters)


def stepwise(source):
    resource = source.resource()
    resource.propagate()
    return resource, partial(take_steps, steps=search_steps(resource, source.rng, 400))


def again(resource):
    return resource, partial(propagate_all, window_sets=[(resource.release, resource.deadline)])


def in_fine_units(count, stretch):
    """Like a unary machine with mixed windows, but in a unit so many times finer."""
    rng = np.random.default_rng(0)
    duration = rng.integers(stretch, 10 * stretch, count)
    sets = []
    for _ in range(4000 // count):
        end = np.empty(count, np.int64)
        order = rng.permutation(count)
        end[order] = duration[order].cumsum()
        slack = rng.integers(0, stretch * np.where(rng.random(count) < 0.3, 3 * count, 12), (2, count))
        sets.append((end - duration - slack[0], end + slack[1]))
    return Resource.unary(duration=duration, release=sets[0][0], deadline=sets[0][1]), partial(
        propagate_all, window_sets=sets
    )


LONG = ("unary, 30 activities, times past 16 bits", partial(in_fine_units, 30, 1000))
LARGE = ("unary, 1,000 activities, mixed windows", lambda: cold(Machine.unary(1000), "mixed"))
OVEN = ("batches, 100 activities, mixed windows", lambda: cold(Machine.batching(100, 1), "mixed"))
CASES = {
    FastPath.STRETCHES: ("batches, 1,000 activities, search steps", lambda: stepwise(Machine.batching(1000, 1))),
    FastPath.PIECES: (
        "capacity 5, 10,000 activities, full",
        lambda: again(full_machine("capacity 5, five families", 10_000)),
    ),
    FastPath.WITHOUT_INDEX: ("unary, 10 activities, search steps", lambda: stepwise(Machine.unary(10, 1))),
    FastPath.STOP_EARLY: OVEN,
    FastPath.DELEGATE: OVEN,
    FastPath.IN_SHORTS: ("unary, 30 activities, mixed windows", lambda: cold(Machine.unary(30), "mixed")),
    FastPath.SWEEP_ON_TIMELINE: LARGE,
    FastPath.SWEEP_IN_LANES: LONG,
    FastPath.SWEEP_IN_BLOCKS: OVEN,
    FastPath.NOT_LAST_BY_SUMS: LARGE,
    FastPath.NOT_LAST_IN_TREE: (
        "unary, 3,000 activities, full, most released at once",
        lambda: again(crowded_lathe(3000, 0.9)),
    ),
    FastPath.NOT_LAST_IN_LANES: LONG,
    FastPath.NOT_LAST_IN_BLOCKS: OVEN,
    FastPath.EDGES_ON_TIMELINE: LARGE,
    FastPath.EDGES_IN_TREE: ("unary, 3,000 activities, full", lambda: again(crowded_lathe(3000, 0))),
    FastPath.EDGES_IN_LANES: LONG,
    FastPath.EDGES_IN_BLOCKS: OVEN,
    FastPath.DIAGRAM_OF_FULL_BATCHES: (
        "capacity 10, 10 activities, with the diagram",
        lambda: cold(Machine.batching(10, 2), "narrow", Filter.ALL | Filter.DIAGRAM),
    ),
    FastPath.LULLS: ("capacity 2, 10,000 activities, full", lambda: again(full_machine("capacity 2", 10_000))),
}


def gain(path):
    timers, resources = [], []
    for allowed in (FastPath.ALL, FastPath.ALL & ~path):
        resource, work = CASES[path][1]()
        use_fast_paths(resource, allowed)
        resource.propagate()
        timers.append(partial(seconds, work, resource))
        resources.append(resource)
    with_it, without = best_of(15, *timers)
    assert path in fast_paths_taken(resources[0]), path
    return without / with_it


def fast_paths():
    gains = {path: gain(path) for path in FastPath}
    rows = [
        [f"`{path.name}`", CASES[path][0], f"{value:.2f}x" + (" **too little**" if value < LEAST_GAIN else "")]
        for path, value in gains.items()
    ]
    return table(["fast path", "machine", "gain"], rows)
