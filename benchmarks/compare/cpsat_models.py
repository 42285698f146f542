"""The CP-SAT models that `solve` is measured against, each on one worker. Only the solving is timed."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from batchprop import NEVER
from batchprop._engine.snapshot import problem_of


class Result(NamedTuple):
    seconds: float
    proved: bool
    objective: int | None


def _minimise(model, objective, time_limit):
    model.minimize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, time_limit
    status = solver.solve(model)
    value = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return Result(solver.wall_time, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), value)


def pairwise(resource, setup, time_limit):
    """The makespan of a batch machine: each pair before, after or together, plus a cumulative.

    Exact if the setups keep the triangle inequality. An option that the windows rule out gets no variable.
    """
    columns = (resource.release, resource.deadline, resource.duration, resource.family, resource.size)
    release, deadline, duration, family, size = (column.tolist() for column in columns)
    model = cp_model.CpModel()
    starts = [model.new_int_var(r, d - p, "") for r, d, p in zip(release, deadline, duration, strict=True)]
    for i, j in combinations(range(len(starts)), 2):
        orders = [(a, b, int(setup[family[a]][family[b]])) for a, b in ((i, j), (j, i))]
        if any(deadline[a] + gap <= release[b] for a, b, gap in orders):
            continue
        options = [
            starts[a] + duration[a] + gap <= starts[b]
            for a, b, gap in orders
            if release[a] + duration[a] + gap + duration[b] <= deadline[b]
        ]
        if family[i] == family[j] and size[i] + size[j] <= resource.capacity:
            options.append(starts[i] == starts[j])
        chosen = [model.new_bool_var("") for _ in options]
        for option, literal in zip(options, chosen, strict=True):
            model.add(option).only_enforce_if(literal)
        model.add_exactly_one(chosen)
    intervals = [model.new_fixed_size_interval_var(s, p, "") for s, p in zip(starts, duration, strict=True)]
    model.add_cumulative(intervals, size, resource.capacity)
    makespan = model.new_int_var(min(release), max(deadline), "")
    for start, p in zip(starts, duration, strict=True):
        model.add(start + p <= makespan)
    return _minimise(model, makespan, time_limit)


def circuit(resource, time_limit):
    """The earliest return of a TSPTW instance, as `read` gives it: node 0 is the return to the depot."""
    release, deadline = resource.release.tolist(), resource.deadline.tolist()
    machine = problem_of(resource).machine
    delay, first = machine.setup.matrix.tolist(), machine.initial_setup.tolist()
    model, arcs = cp_model.CpModel(), []
    starts = [model.new_int_var(r, d, "") for r, d in zip(release, deadline, strict=True)]
    for i, j in np.ndindex(len(starts), len(starts)):
        earliest = first[j] if i == 0 else release[i] + delay[i][j]
        if i != j and earliest <= deadline[j]:
            arcs.append((i, j, model.new_bool_var("")))
            model.add(starts[j] >= (first[j] if i == 0 else starts[i] + delay[i][j])).only_enforce_if(arcs[-1][2])
    model.add_circuit(arcs)
    # Implied, but it gives the linear relaxation the length of the tour.
    model.add(starts[0] >= sum((first[j] if i == 0 else delay[i][j]) * used for i, j, used in arcs))
    return _minimise(model, starts[0], time_limit)


def lateness(resource, time_limit):
    """The greatest lateness with any setup matrix, by position: which jobs each of n batches holds.

    It shares nothing with `batchprop.hosts.cpsat`, so it is also a check on the results.
    """
    problem, model = problem_of(resource), cp_model.CpModel()
    machine, given = problem.machine, problem.activities
    count, families = len(resource), range(machine.families)
    release, due = resource.release.tolist(), resource.deadline.tolist()
    assert NEVER not in due
    horizon = max(*release, *machine.initial_setup.tolist()) + problem.work()
    late = model.new_int_var(-max(due), horizon, "")
    holds = [[model.new_bool_var("") for _ in range(count)] for _ in range(count)]
    kind = [[model.new_bool_var("") for _ in families] for _ in range(count)]
    starts = [model.new_int_var(0, horizon, "") for _ in range(count)]
    for i in range(count):
        model.add_exactly_one(holds[b][i] for b in range(count))
    for b in range(count):
        model.add_at_most_one(kind[b])
        model.add(sum(int(given.size[i]) * holds[b][i] for i in range(count)) <= machine.capacity)
        for f in families:
            model.add_bool_or(holds[b][i] for i in np.flatnonzero(given.family == f)).only_enforce_if(kind[b][f])
            if b == 0:
                model.add(starts[0] >= int(machine.initial_setup[f])).only_enforce_if(kind[0][f])
                continue
            model.add_bool_or(kind[b - 1]).only_enforce_if(kind[b][f])
            for e in families:
                delay = int(machine.processing[e]) + machine.setup_between(e, f)
                model.add(starts[b] >= starts[b - 1] + delay).only_enforce_if(kind[b - 1][e], kind[b][f])
        for i in range(count):
            model.add_implication(holds[b][i], kind[b][given.family[i]])
            model.add(starts[b] >= release[i]).only_enforce_if(holds[b][i])
            model.add(starts[b] + int(given.duration[i]) - due[i] <= late).only_enforce_if(holds[b][i])
    return _minimise(model, late, time_limit)
