"""Two CP-SAT models of the makespan of one machine with batch rules. Each family has one length on a batch machine."""

from itertools import pairwise, permutations, product
from types import SimpleNamespace

from ortools.sat.python import cp_model

from benchmarks.compare.cpsat_models import minimise


def _data(source, windows):
    columns = {"duration": source.duration, "family": source.family, "size": source.size, "setup": source.setup}
    return SimpleNamespace(
        **{name: column.tolist() for name, column in columns.items()},
        release=windows[0].tolist(),
        deadline=windows[1].tolist(),
        capacity=source.capacity or 1,
        forbidden={tuple(pair) for pair in source.rules.get("forbidden", ())},
        min_load=source.rules.get("min_load", 1),
        max_run=source.rules.get("max_run"),
        all=range(len(source.size)),
    )


def circuit(source, windows, time_limit):
    """Through the first member of each batch, with a counter for the run."""
    it, model = _data(source, windows), cp_model.CpModel()
    starts = [model.new_int_var(it.release[i], it.deadline[i] - it.duration[i], "") for i in it.all]
    leads = _batches(it, model, starts)
    runs = [model.new_int_var(1, it.max_run or 1, "") for _ in it.all]
    firsts, depot = [model.new_bool_var("") for _ in it.all], len(starts)
    arcs = [(depot, i, firsts[i]) for i in it.all] + [(i, depot, model.new_bool_var("")) for i in it.all]
    work = sum(it.release[i] * firsts[i] + it.duration[i] * leads[i] for i in it.all)
    for i, j in permutations(it.all, 2):
        pair, setup = (it.family[i], it.family[j]), it.setup[it.family[i]][it.family[j]]
        if pair not in it.forbidden and it.release[i] + it.duration[i] + setup + it.duration[j] <= it.deadline[j]:
            arcs.append((i, j, follows := model.new_bool_var("")))
            model.add(starts[j] >= starts[i] + it.duration[i] + setup).only_enforce_if(follows)
            if it.max_run and pair[0] == pair[1]:
                model.add(runs[j] >= runs[i] + 1).only_enforce_if(follows)
            work += setup * follows
    model.add_circuit(arcs + [(i, i, ~leads[i]) for i in it.all])
    model.add_no_overlap(
        model.new_optional_fixed_size_interval_var(starts[i], it.duration[i], leads[i], "") for i in it.all
    )
    makespan = model.new_int_var(0, max(it.deadline), "")
    model.add(makespan >= work)
    for i in it.all:
        model.add(makespan >= starts[i] + it.duration[i])
    return minimise(model, makespan, time_limit)


def _batches(it, model, starts):
    """For each activity, whether it is the first of its batch."""
    joins = {
        (i, j): model.new_bool_var("")
        for i, j in product(it.all, repeat=2)
        if i == j or (i < j and it.family[i] == it.family[j] and it.size[i] + it.size[j] <= it.capacity)
    }
    for i in it.all:
        model.add_exactly_one(joins[first, i] for first in it.all if (first, i) in joins)
        load = sum(it.size[j] * joins[i, j] for j in it.all if (i, j) in joins)
        model.add(load <= it.capacity * joins[i, i])
        model.add(load >= it.min_load * joins[i, i])
    for (i, j), literal in joins.items():
        model.add(starts[i] == starts[j]).only_enforce_if(literal)
    return [joins[i, i] for i in it.all]


def positions(source, windows, time_limit):
    """A family and a start for each place in the sequence. The changes from place to place are a flow."""
    it, model, families = _data(source, windows), cp_model.CpModel(), range(len(source.setup))
    places, last = range(min(len(it.all), sum(it.size) // it.min_load)), max(it.deadline)
    at = [[model.new_bool_var("") for _ in it.all] for _ in places]
    has = [[model.new_bool_var("") for _ in families] for _ in places]
    starts, ends = ([model.new_int_var(0, last, "") for _ in places] for _ in range(2))
    length = dict(zip(it.family, it.duration, strict=True))
    for i in it.all:
        model.add_exactly_one(at[k][i] for k in places)
    for k in places:
        model.add_at_most_one(has[k])
        for f in families:
            load = sum(it.size[i] * at[k][i] for i in it.all if it.family[i] == f)
            model.add(load <= it.capacity * has[k][f])
            model.add(load >= it.min_load * has[k][f])
            if it.max_run and k >= it.max_run:
                model.add_bool_or(~has[earlier][f] for earlier in range(k - it.max_run, k + 1))
        by_activity = sum(it.duration[i] * at[k][i] for i in it.all)
        by_family = sum(time * has[k][f] for f, time in length.items())
        model.add(ends[k] == starts[k] + (by_activity if it.capacity == 1 else by_family))
        for i in it.all:
            model.add(starts[k] >= it.release[i]).only_enforce_if(at[k][i])
            model.add(ends[k] <= it.deadline[i]).only_enforce_if(at[k][i])
    for k, later in pairwise(places):
        changes = {pair: model.new_bool_var("") for pair in product(families, repeat=2) if pair not in it.forbidden}
        for f in families:
            model.add(sum(change for pair, change in changes.items() if pair[0] == f) <= has[k][f])
            model.add(sum(change for pair, change in changes.items() if pair[1] == f) == has[later][f])
        model.add(starts[later] >= ends[k] + sum(it.setup[f][g] * change for (f, g), change in changes.items()))
    return minimise(model, ends[-1], time_limit)
