"""CP-SAT's model of a shop without breaks, optional activities or greatest waits, whose batches have one length.

Each machine has a no-overlap or a cumulative. With batches or setups, each pair is also before, after or together.
That is exact if no batch is shorter than the setup that it saves, and quicker than a circuit.
"""

from itertools import combinations

import numpy as np
from ortools.sat.python import cp_model

from batchprop._network.snapshot import problem_of
from benchmarks.compare.cpsat_models import minimise


def makespan(shop, time_limit):
    problem, model = problem_of(shop), cp_model.CpModel()
    modes, horizon = problem.modes, problem.horizon()
    starts, ends = ([model.new_int_var(0, horizon, "") for _ in range(len(shop))] for _ in range(2))
    choices = np.diff(problem.first_mode)[modes.activity]
    chosen = [model.new_bool_var("") if count > 1 else True for count in choices]
    # With one start for all its modes, CP-SAT 9.15 proves 547 optimal for Fattahi's instance 15, which has 546.
    own_starts = [starts[i] for i in modes.activity]
    for mode in np.flatnonzero(choices > 1):
        own_starts[mode] = model.new_int_var(0, horizon, "")
        model.add(own_starts[mode] == starts[modes.activity[mode]]).only_enforce_if(chosen[mode])
    for i, first in enumerate(problem.first_mode[:-1].tolist()):
        own = range(first, problem.first_mode[i + 1])
        model.add_exactly_one(chosen[mode] for mode in own)
        model.add(ends[i] == starts[i] + sum(int(modes.duration[mode]) * chosen[mode] for mode in own))
    for before, after, wait, _ in problem.links.tolist():
        model.add(starts[after] >= ends[before] + wait)
    for number, own in enumerate(problem.modes_on):
        _post_machine(model, problem.on(number), [own_starts[m] for m in own], [chosen[m] for m in own])
    last = model.new_int_var(0, horizon, "")
    model.add_max_equality(last, [ends[i] for i in np.setdiff1d(np.arange(len(shop)), problem.links[:, 0])])
    return minimise(model, last, time_limit)


def _post_machine(model, problem, starts, chosen):
    machine, given = problem.machine, problem.activities
    duration, family, size = given.duration.tolist(), given.family.tolist(), given.size.tolist()
    setup = machine.setups_among(np.arange(machine.families))
    assert not problem.lengths_vary()
    assert all((setup <= setup[:, [f]] + time + setup[f]).all() for f, time in zip(family, duration, strict=True))
    spans = [
        model.new_optional_fixed_size_interval_var(*span, "") for span in zip(starts, duration, chosen, strict=True)
    ]
    if machine.capacity == 1:
        model.add_no_overlap(spans)
    else:
        model.add_cumulative(spans, size, machine.capacity)
    for i in range(len(problem)) if machine.initial_setup is not None else ():
        model.add(starts[i] >= int(machine.initial_setup[family[i]])).only_enforce_if(chosen[i])
    for i, j in combinations(range(len(problem)), 2) if machine.capacity > 1 or setup.any() else ():
        options = [starts[a] + duration[a] + int(setup[family[a], family[b]]) <= starts[b] for a, b in ((i, j), (j, i))]
        options += [starts[i] == starts[j]] if problem.can_share(i, j) else []
        literals = [model.new_bool_var("") for _ in options]
        if len(options) == 2:
            literals[1] = ~literals[0]
        else:
            model.add_exactly_one(literals)
        for option, literal in zip(options, literals, strict=True):
            model.add(option).only_enforce_if([literal, chosen[i], chosen[j]])
