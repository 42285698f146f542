"""The C library by itself, and inside Gecode."""

import subprocess
import tempfile
from pathlib import Path

from batchprop import Machine
from batchprop._engine.snapshot import problem_of
from benchmarks.compare import public_data
from benchmarks.compare.report import duration, geometric_mean, table
from benchmarks.suite.instances import machine
from tests.library import wire
from tests.support import programs

HERE = Path(__file__).parent
LIMIT = 20


def built(name, folder, *flags):
    return programs.compiled(HERE / name, Path(folder), "-O2", "-DNDEBUG", "-w", *flags)


def words_of(resource):
    problem = problem_of(resource)
    own, given = problem.machine, problem.activities
    setup = None if own.setup is None else own.setup.matrix.tolist()
    columns = given.duration, given.family, given.size, None, given.release, None, None, given.deadline, None
    return [
        *wire.machine(Machine("without rules"), 0 if own.unary else own.capacity, range(own.families), setup, None),
        *wire.activities(len(resource), *columns),
    ]


def clone_cost():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        program = built("clone_loop.cpp", folder)
        for kind in ("unary", "batch"):
            for shape in ("narrow", "mixed"):
                source = machine(kind, 100, 1)
                text = wire.text_of([words_of(source.resource(source.windows(shape)))])
                clone, step = map(float, programs.run(program, text=text).split())
                rows.append([kind, shape, duration(clone), duration(step), f"{clone / step:.2f}"])
    return table(["machine", "windows", "clone and destroy", "search step", "clone over step"], rows)


def searched(program, side, shop):
    """The makespan, whether it is proved, the nodes and the seconds."""
    steps = [(name[1:], time) for it in shop.activities for name, time in it.duration.items()]
    text = wire.text_of([[side, LIMIT, len(shop) // len(shop.machines), len(shop.machines)], *steps])
    return tuple(map(float, subprocess.check_output([program], input=text, text=True).split()))


def job_shops_in_gecode():
    sizes = {(10, 5): [], (15, 5): [], (20, 5): [], (10, 10): [], (15, 10): [], (30, 10): []}
    with tempfile.TemporaryDirectory() as folder:
        program = built("gecode_job_shop.cpp", folder, *programs.GECODE)
        for _, shop, optimum in public_data.job_shops():
            if (size := (len(shop) // len(shop.machines), len(shop.machines))) in sizes:
                sizes[size].append(pair := [searched(program, side, shop) for side in ("gecode", "batchprop")])
                assert all(value == optimum if proved else value >= optimum for value, proved, _, _ in pair)
    rows = []
    for (jobs, machines), pairs in sizes.items():
        both = [(theirs, ours) for theirs, ours in pairs if theirs[1] and ours[1]]
        proved = (sum(int(pair[side][1]) for pair in pairs) for side in (0, 1))
        times = (duration(geometric_mean(pair[side][3] for pair in both)) for side in (0, 1))
        nodes, gains = ([theirs[k] / ours[k] for theirs, ours in both] for k in (2, 3))
        ratios = geometric_mean(nodes), geometric_mean(gains), min(gains)
        rows.append([f"{jobs} x {machines}", len(pairs), *proved, *times, *(f"{it:.2f}x" for it in ratios)])
    header = ["jobs x machines", "instances", "`unary` proves", "we prove", "`unary`", "batchprop"]
    return table([*header, "fewer nodes by", "sooner by", "at least"], rows)
