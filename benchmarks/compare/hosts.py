"""Each host with `post`, beside a plain pairwise model in the same host. Both minimise the makespan.

The plain model is: each pair before, after or together, and the capacity over the activities that share a start.
"""

import contextlib
import time
from functools import partial
from itertools import combinations, product

import pychoco
import pyscipopt
from ortools.sat.python import cp_model
from pychoco.backend import get_node_count

from batchprop import solve
from batchprop.hosts import choco, cpsat, scip
from benchmarks.compare.report import duration, geometric_mean, table
from benchmarks.suite.instances import Machine

LIMIT = 3  # seconds


class Instance:
    def __init__(self, count, slack, seed):
        source = Machine.batching(count, seed)
        self.resource = source.resource(source.windows_from_zero(slack))
        self.duration, self.size, self.capacity = source.duration.tolist(), source.size.tolist(), source.capacity
        self.domains = list(
            zip(self.resource.release.tolist(), (self.resource.deadline - source.duration).tolist(), strict=True)
        )
        self.span = int(self.resource.release.min()), int(self.resource.deadline.max())
        self.optimum = solve(self.resource).objective
        self.family, self.setup = source.family, source.setup

    def pairs(self):
        """Those that the windows do not keep apart: i, j, the delay for each order, and whether they can share."""
        for i, j in combinations(range(len(self.size)), 2):
            delay = {a: self.duration[a] + int(self.setup[self.family[a], self.family[b]]) for a, b in ((i, j), (j, i))}
            if all(self.domains[a][1] + delay[a] > self.domains[b][0] for a, b in ((i, j), (j, i))):
                shares = self.family[i] == self.family[j] and self.size[i] + self.size[j] <= self.capacity
                yield i, j, delay[i], delay[j], shares


def in_choco(branching, instance, plain):
    """Both models branch on the starts, by the same rule."""
    model = pychoco.Model()
    starts, makespan = [model.intvar(*domain) for domain in instance.domains], model.intvar(*instance.span)
    for start, p in zip(starts, instance.duration, strict=True):
        model.arithm(makespan, "-", start, ">=", p).post()
    if plain:
        for i, j, forward, backward, shares in instance.pairs():
            options = [
                model.arithm(starts[j], "-", starts[i], ">=", forward),
                model.arithm(starts[i], "-", starts[j], ">=", backward),
            ]
            model.or_(options + ([model.arithm(starts[i], "=", starts[j])] if shares else [])).post()
        tasks = [model.task(start, p) for start, p in zip(starts, instance.duration, strict=True)]
        model.cumulative(tasks, [model.intvar(size) for size in instance.size], model.intvar(instance.capacity)).post()
    else:
        choco.post(model, starts, instance.resource)
    solver = model.get_solver()
    with contextlib.redirect_stdout(None):  # pychoco prints the variables
        getattr(solver, f"set_{branching}_search")(*starts, makespan)
    best = solver.find_optimal_solution(makespan, maximize=False, time_limit=f"{LIMIT}s")
    nodes = get_node_count(solver._handle)  # in 0.4 the method of that name returns the time
    return nodes, best.get_int_val(makespan) if solver.get_search_state() == "TERMINATED" else None


def in_scip(instance, plain):
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", LIMIT)
    starts = [model.addVar(vtype="I", lb=low, ub=high) for low, high in instance.domains]
    makespan = model.addVar(vtype="I", lb=None)
    for start, p in zip(starts, instance.duration, strict=True):
        model.addCons(start + p <= makespan)
    if plain:
        load = list(instance.size)
        for i, j, forward, backward, shares in instance.pairs():
            first, second, together = (model.addVar(vtype="B", ub=int(possible)) for possible in (1, 1, shares))
            model.addCons(first + second + together == 1)
            for a, b, delay, chosen in (
                (i, j, forward, first),
                (j, i, backward, second),
                (i, j, 0, together),
                (j, i, 0, together),
            ):
                big = max(instance.domains[a][1] + delay - instance.domains[b][0], 0)
                model.addCons(starts[b] - starts[a] >= delay - big * (1 - chosen))
            load[i], load[j] = load[i] + instance.size[j] * together, load[j] + instance.size[i] * together
        for total in load:
            if not isinstance(total, int):
                model.addCons(total <= instance.capacity)
    else:
        scip.post(model, starts, instance.resource)
    model.setObjective(makespan)
    model.optimize()
    return model.getNTotalNodes(), round(model.getObjVal()) if model.getStatus() == "optimal" else None


def in_cpsat(instance, plain):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, LIMIT
    starts, makespan = (
        [model.new_int_var(*domain, "") for domain in instance.domains],
        model.new_int_var(*instance.span, ""),
    )
    for start, p in zip(starts, instance.duration, strict=True):
        model.add(start + p <= makespan)
    if plain:
        for i, j, forward, backward, shares in instance.pairs():
            options = [starts[j] >= starts[i] + forward, starts[i] >= starts[j] + backward, starts[i] == starts[j]]
            chosen = [model.new_bool_var("") for _ in range(2 + shares)]
            for option, literal in zip(options, chosen, strict=False):
                model.add(option).only_enforce_if(literal)
            model.add_exactly_one(chosen)
        intervals = [
            model.new_fixed_size_interval_var(s, p, "") for s, p in zip(starts, instance.duration, strict=True)
        ]
        model.add_cumulative(intervals, instance.size, instance.capacity)
    else:
        cpsat.post(model, starts, instance.resource)
    model.minimize(makespan)
    proved = solver.solve(model) == cp_model.OPTIMAL
    return solver.num_branches, solver.value(makespan) if proved else None


def measure(host, instance, plain):
    before = time.perf_counter()
    nodes, optimum = host(instance, plain)
    assert optimum in (None, instance.optimum)
    return optimum is not None, max(nodes, 1), time.perf_counter() - before


def row(label, results):
    cells = [label, len(results)]
    for side in zip(*results, strict=True):
        proved, nodes, times = zip(*side, strict=True)
        cells += [sum(proved), f"{geometric_mean(nodes):,.0f}", duration(geometric_mean(times))]
    return [*cells, f"{geometric_mean(plain[1] / posted[1] for plain, posted in results):.1f}x"]


def in_hosts():
    instances = [Instance(*shape) for shape in product((30, 60), (20, 30), range(6))]
    rows = []
    hosts = {
        "Choco, smallest domain": partial(in_choco, "min_dom_lb"),
        "Choco, dom/wdeg": partial(in_choco, "dom_over_w_deg"),
        "SCIP": in_scip,
        "CP-SAT": in_cpsat,
    }
    for name, host in hosts.items():
        results = [[measure(host, instance, plain) for plain in (True, False)] for instance in instances]
        rows.append(row(name, results))
        if hard := [result for result in results if name.startswith("Choco") and result[0][1] > 10_000]:
            rows.append(row("… where plain takes over 10,000 nodes", hard))
    sides = [f"{side}: {what}" for side in ("plain", "post") for what in ("proved", "nodes", "time")]
    return table(["host", "instances", *sides, "fewer nodes by"], rows)
