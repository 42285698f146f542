"""Public instances through MiniZinc, with batchprop's propagator and on Gecode alone."""

import json
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from batchprop import read_shop
from benchmarks.compare import public_data
from benchmarks.compare.report import ROOT, duration, geometric_mean, table
from tests.support import programs

MODELS, EXAMPLE = Path(__file__).parent / "minizinc_models", ROOT / "examples/minizinc"
LIMIT = 10


def searched(folder, ours, *arguments):
    """The best cost, whether it is proved, and the seconds of the solver."""
    solver, options = "batchprop" if ours else "decomposed", ["--json-stream", "--output-mode", "json", "-s"]
    command = ["minizinc", "--solver", solver, "--solver-time-limit", str(1000 * LIMIT), *options, *arguments]
    output = subprocess.check_output(command, text=True, env=os.environ | {"MZN_SOLVER_PATH": str(folder)})
    lines = [json.loads(line) for line in output.splitlines()]
    costs = [it["output"]["json"]["cost"] for it in lines if it["type"] == "solution"]
    times = [it["statistics"]["solveTime"] for it in lines if "solveTime" in it.get("statistics", ())]
    return min(costs, default=None), any(it.get("status") == "OPTIMAL_SOLUTION" for it in lines), max(*times, 1e-4)


def oven(folder, path, ours):
    return [EXAMPLE / "ovens.mzn" if ours else folder / "ovens_alone.mzn", path]


def write_peer(folder):
    """A solver's own library goes before any -I, so the model has to name another file."""
    model = (EXAMPLE / "ovens.mzn").read_text()
    assert model.count('"batchprop.mzn"') == 1
    (folder / "ovens_alone.mzn").write_text(model.replace("batchprop.mzn", str(MODELS / "no_machine.mzn")))


def batch_machine(folder, path, ours):
    shop = read_shop(path)
    (machine,), jobs = shop.machines, sorted(shop.activities, key=lambda job: job.due)
    data = {"with_machine": ours, "n": len(jobs), "capacity": machine.capacity}
    data |= {"duration": [job.duration[machine.name] for job in jobs]}
    data |= {key: [getattr(job, key) for job in jobs] for key in ("size", "due")}
    return [MODELS / "lateness.mzn", "-D", "".join(f"{key} = {json.dumps(value)};" for key, value in data.items())]


def row_of(folder, collection, jobs, step, arguments):
    def pair(row):
        path = public_data.folder(collection) / row["instance"]
        results = [searched(folder, ours, *arguments(folder, path, ours)) for ours in (False, True)]
        for cost, proved, _ in results:
            assert not proved or cost <= int(row["best_known"]), row
            assert cost is None or row["proved"] != "yes" or cost >= int(row["best_known"]), row
        return results

    with ThreadPoolExecutor(2) as pool:
        pairs = list(
            pool.map(pair, [it for it in public_data.published(collection) if int(it["jobs"]) == jobs][::step])
        )
    both = [(theirs[2], ours[2]) for theirs, ours in pairs if theirs[1] and ours[1]]
    cells = [f"`{collection}`, {jobs} jobs", len(pairs), *(sum(it[side][1] for it in pairs) for side in (0, 1))]
    if not both:
        return [*cells, "", "", ""]
    theirs, ours = map(geometric_mean, zip(*both, strict=True))
    return [*cells, duration(theirs), duration(ours), f"{theirs / ours:.2f}x"]


def through_minizinc():
    sets = [("ovens", jobs, step, oven) for jobs, step in ((10, 1), (25, 1))]
    sets += [("batch-lateness", jobs, step, batch_machine) for jobs, step in ((10, 2), (20, 2))]
    with tempfile.TemporaryDirectory() as folder:
        write_peer(Path(folder))
        rows = [row_of(programs.built_by_cmake(EXAMPLE, Path(folder)), *it) for it in sets]
    header = [
        "set",
        "instances",
        "Gecode alone proves",
        "with batchprop",
        "Gecode alone",
        "with batchprop",
        "sooner by",
    ]
    return table(header, rows)
