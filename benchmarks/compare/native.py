"""A search step through the C interface beside one through Python."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.compare.report import best_of, duration, seconds, table
from benchmarks.suite.instances import machine, search_steps, take_steps
from tests.support.extensions import build


def native_calls():
    with tempfile.TemporaryDirectory() as folder:
        native = build(Path(__file__).with_name("native_loop.pyx"), Path(folder))
    rows, count = [], 2000
    for label, kind, size in (("changes nothing", "unary", 10), ("unary", "unary", 10), ("batches", "batch", 100)):
        source = machine(kind, size, seed=1)
        resource = source.resource()
        resource.propagate()
        steps = [(0, -1000)] * count if label == "changes nothing" else search_steps(resource, source.rng, count)
        python, c = best_of(
            9,
            partial(seconds, take_steps, resource, steps),
            partial(seconds, native.take_steps, resource, np.array(steps)),
        )
        rows.append([label, size, duration(python / count), duration(c / count), f"{python / c:.2f}x"])
    return table(["step", "n", "through Python", "through C", "faster by"], rows)
