"""CP-SAT's model of a drawn plant, or of a job shop with greatest waits. Its objective depends only on the ends.

Each machine and each tool has a no-overlap or a cumulative. With batches or setups, two activities on one machine are
also before, after or together, which is exact for setups that keep the triangle inequality. A pair that the windows
order gets no variable. Unary machines may have circuits instead. The search begins at a given plan, if that is a
schedule.
"""

from itertools import combinations, permutations
from types import SimpleNamespace

from ortools.sat.python import cp_model

from batchprop import NEVER
from batchprop._network.snapshot import problem_of
from benchmarks.compare.cpsat_models import Result
from benchmarks.suite.plain_plans import DAY, SHIFT


def solve_plant(shop, time_limit, horizon, plan=None, *, circuits=False, **settings):
    """`plan` has the starts and the machines."""
    model, machines = cp_model.CpModel(), {it.name: it for it in shop.machines}
    latest = _latest_ends(shop, horizon)
    steps = [_step(model, it, machines, end) for it, end in zip(shop.activities, latest, strict=True)]
    named = {step.given.name: step for step in steps}
    for link in shop.links:
        before, after = named[link.before], named[link.after]
        most = horizon if link.max_wait is None else link.max_wait
        model.add_linear_constraint(after.start - before.end, link.min_wait, most).only_enforce_if(
            before.runs, after.runs
        )
    for machine in shop.machines:
        _post_machine(model, machine, [step for step in steps if machine.name in step.on])
    for tool in shop.tools:
        _post_tool(model, tool, [step for step in steps if tool.name in (step.given.tools or ())])
    for machine in (it for it in shop.machines if circuits and it.setup):
        _post_circuit(model, machine, [step for step in steps if machine.name in step.on])
    if not circuits:
        _post_pairs(model, steps, machines, {(i, j): same for i, j, same in problem_of(shop).relations.tolist()})
    weights = shop.objective if isinstance(shop.objective, dict) else {shop.objective or "makespan": 1}
    model.minimize(sum(weight * _term(model, term, steps, horizon) for term, weight in weights.items()))
    if plan is not None:
        _hint(model, steps, *plan)
    solver = _solver(time_limit, **settings)
    status = solver.solve(model)
    value = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    if value is not None:
        on = [next((name for name, it in step.on.items() if solver.value(it)), None) for step in steps]
        assert not shop.check([name and solver.value(step.start) for step, name in zip(steps, on, strict=True)], on)
    return Result(solver.wall_time, status == cp_model.OPTIMAL, value)


def _solver(time_limit, **settings):
    solver = cp_model.CpSolver()
    for name, value in ({"num_workers": 1, "max_time_in_seconds": time_limit} | settings).items():
        setattr(solver.parameters, name, value)
    return solver


def _latest_ends(shop, horizon):
    shop.push()
    shop.propagate()
    ends = [
        horizon if it.optional else min(horizon, end)
        for it, end in zip(shop.activities, shop.deadline.tolist(), strict=True)
    ]
    shop.pop()
    return [
        min(end, NEVER if it.deadline is None else it.deadline) for it, end in zip(shop.activities, ends, strict=True)
    ]


def _step(model, given, machines, latest):
    """The machines of a step are alike in their capacity and their breaks. `begin` and `finish` are in working time."""
    kind, times = machines[next(iter(given.duration))], given.duration.values()
    step = SimpleNamespace(given=given, latest=latest, mates=[], capacity=kind.capacity)
    step.start, step.end = (model.new_int_var(given.release, latest, "") for _ in range(2))
    step.runs = model.new_bool_var("") if given.optional else model.new_constant(1)
    step.on = {name: step.runs if len(times) == 1 else model.new_bool_var("") for name in given.duration}
    model.add(sum(step.on.values()) == step.runs)
    step.begin, step.finish = step.start, step.end
    if kind.breaks and kind.break_rule == "pause":
        step.begin, step.finish = (
            _in_working_time(model, step.start, latest, 0),
            _in_working_time(model, step.end, latest, 1),
        )
    elif kind.breaks:
        day = model.new_int_var(0, latest // DAY, "")
        model.add(step.start >= DAY * day)
        model.add(step.end <= DAY * day + SHIFT)
    step.length = model.new_int_var(min(times), max(times) + 40 * bool(kind.capacity), "")
    model.add(step.begin + step.length == step.finish)
    for name, time in given.duration.items():
        model.add(step.length >= time if kind.capacity else step.length == time).only_enforce_if(step.on[name])
    return step


def _in_working_time(model, time, latest, is_end):
    day, worked = model.new_int_var(0, latest // DAY, ""), model.new_int_var(0, latest, "")
    model.add_linear_constraint(time - DAY * day, is_end, SHIFT - 1 + is_end)
    model.add(worked == time - (DAY - SHIFT) * day)
    return worked


def _post_machine(model, machine, steps):
    if machine.capacity:
        spans = [
            model.new_optional_interval_var(it.begin, it.length, it.finish, it.on[machine.name], "") for it in steps
        ]
        model.add_cumulative(spans, [it.given.size for it in steps], machine.capacity)
    else:
        spans = [(it.begin, it.given.duration[machine.name], it.on[machine.name], "") for it in steps]
        model.add_no_overlap(model.new_optional_fixed_size_interval_var(*span) for span in spans)


def _post_tool(model, tool, steps):
    """Without breaks."""
    spans = [model.new_optional_interval_var(it.start, it.length, it.end, it.runs, "") for it in steps]
    if tool.count == 1:
        model.add_no_overlap(spans)
    else:
        model.add_cumulative(spans, [it.given.tools[tool.name] for it in steps], tool.count)


def _post_circuit(model, machine, steps):
    idle = len(steps)
    arcs = [(*ends, model.new_bool_var("")) for i in range(idle) for ends in ((idle, i), (i, idle))]
    arcs += [(idle, idle, model.new_bool_var("")), *((i, i, ~step.on[machine.name]) for i, step in enumerate(steps))]
    for (i, one), (j, other) in permutations(enumerate(steps), 2):
        arcs.append((i, j, model.new_bool_var("")))
        setup = machine.setup[one.given.family][other.given.family]
        model.add(one.finish + setup <= other.begin).only_enforce_if(arcs[-1][2])
    model.add_circuit(arcs)


def _post_pairs(model, steps, machines, relations):
    for (i, one), (j, other) in combinations(enumerate(steps), 2):
        shared = [machines[name] for name in one.on if name in other.on]
        families = one.given.family, other.given.family
        gaps = {
            it.name: [(it.setup or {}).get(a, {}).get(b, 0) for a, b in (families, families[::-1])] for it in shared
        }
        related = (i, j) in relations or (j, i) in relations
        if not (shared and (one.capacity or related or any(map(any, gaps.values())))):
            continue
        longest = max(map(max, gaps.values())) + DAY - SHIFT
        if one.latest + longest <= other.given.release or other.latest + longest <= one.given.release:
            continue
        first = model.new_bool_var("")
        second, together = ~first, None
        if one.capacity and families[0] == families[1] and one.given.size + other.given.size <= one.capacity:
            second, together = model.new_bool_var(""), model.new_bool_var("")
            model.add_exactly_one(first, second, together)
            _post_together(model, one, other, together)
        for name, (forward, backward) in gaps.items():
            both = one.on[name], other.on[name]
            model.add(one.finish + forward <= other.begin).only_enforce_if(first, *both)
            model.add(other.finish + backward <= one.begin).only_enforce_if(second, *both)
            for pair, earlier in (((i, j), first), ((j, i), second)):
                if pair in relations:
                    model.add_bool_or(together if relations[pair] else earlier).only_enforce_if(both)
    for step in steps:
        if step.capacity:  # a batch is as long as its longest member
            model.add(step.length == min(step.given.duration.values())).only_enforce_if([~it for it in step.mates])


def _post_together(model, one, other, together):
    equal = [one.start == other.start, one.length == other.length, *(one.on[it] == other.on[it] for it in one.on)]
    for rule in equal:
        model.add(rule).only_enforce_if(together)
    model.add_implication(together, one.runs)
    for step, mate in ((one, other), (other, one)):
        if min(mate.given.duration.values()) > min(step.given.duration.values()):
            step.mates.append(together)


def _term(model, term, steps, horizon):
    if term == "left_out":
        return sum(step.given.weight * (1 - step.runs) for step in steps)
    if term in ("makespan", "lateness"):
        greatest = model.new_int_var(-horizon, 2 * horizon, "")
        for step in steps:
            if term == "makespan" or step.given.due is not None:
                model.add(greatest >= step.end - (step.given.due if term == "lateness" else 0)).only_enforce_if(
                    step.runs
                )
        return greatest
    total = 0
    for step in (it for it in steps if it.given.weight and (term == "completion" or it.given.due is not None)):
        cost = model.new_bool_var("") if term == "late_jobs" else model.new_int_var(0, 2 * horizon, "")
        if term == "late_jobs":
            model.add(step.end <= step.given.due).only_enforce_if(step.runs, ~cost)
        else:
            model.add(cost >= step.end - (step.given.due if term == "tardiness" else 0)).only_enforce_if(step.runs)
        total += step.given.weight * cost
    return total


def _hint(model, steps, starts, machines):
    """For every variable, since it makes little of a partial hint. This is not timed."""
    for step, start, machine in zip(steps, starts, machines, strict=True):
        for literal, value in {it.index: (it, name == machine) for name, it in step.on.items()}.values():
            if len(step.on) > 1 or step.given.optional:
                model.add_hint(literal, value)
        if machine is not None:
            model.add_hint(step.start, start)
    solver = _solver(60, fix_variables_to_their_hinted_value=True, cp_model_probing_level=0, symmetry_level=0)
    status = solver.solve(model)
    model.clear_hints()
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        values = list(solver.response_proto.solution)
        model.proto.solution_hint.vars.extend(range(len(values)))
        model.proto.solution_hint.values.extend(values)
