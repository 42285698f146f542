"""The CP-SAT models that `solve` is measured against, each on one worker. Only the solving is timed."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from batchprop._engine.snapshot import problem_of


class Result(NamedTuple):
    seconds: float
    proved: bool
    objective: int | None


def minimise(model, objective, time_limit, linearization=1):
    model.minimize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, time_limit
    solver.parameters.linearization_level = linearization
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
    return minimise(model, makespan, time_limit)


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
    return minimise(model, starts[0], time_limit)


def lateness(resource, time_limit):
    """The greatest lateness of one family without releases, after Kosch and Beck: batch k is led by the kth job due.

    A literal for each length that a batch may reach, with a capacity constraint of its own, bounds far better than
    their variable for the length. So does the full linear relaxation.
    """
    order = np.lexsort((resource.duration, resource.deadline))
    duration, size, due = (column[order].tolist() for column in (resource.duration, resource.size, resource.deadline))
    model, jobs = cp_model.CpModel(), range(len(resource))
    late, end = model.new_int_var(-max(due), sum(duration), ""), 0
    holds = [
        {j: model.new_bool_var("") for j in jobs[k:] if j == k or size[j] + size[k] <= resource.capacity} for k in jobs
    ]
    for k, members in enumerate(holds):
        model.add_exactly_one(batch[k] for batch in holds if k in batch)
        lasts_to = {j: max(duration[j], duration[k]) for j in members}
        shorter, below = None, 0
        for length in sorted(set(lasts_to.values())):
            lasts = members[k] if shorter is None else model.new_bool_var("")
            guests = [j for j in members if j != k and lasts_to[j] >= length]
            model.add(sum(size[j] * members[j] for j in guests) <= (resource.capacity - size[k]) * lasts)
            for literal in (members[j] for j in guests if lasts_to[j] == length):
                model.add_implication(literal, lasts)
            if shorter is not None:
                model.add_implication(lasts, shorter)
            end, shorter, below = end + (length - below) * lasts, lasts, length
        model.add(end - due[k] <= late)
    return minimise(model, late, time_limit, linearization=2)
