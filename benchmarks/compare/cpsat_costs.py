"""CP-SAT's model of a shop with a sum of costs, as the public sets have them.

The longest job of a batch *heads* it, and the others join it. A circuit through the heads has the setups.
"""

from itertools import permutations

from ortools.sat.python import cp_model

from benchmarks.compare.cpsat_models import minimise


def costs(shop, weights, time_limit):
    model, jobs = cp_model.CpModel(), {job.name: job for job in shop.activities}
    longest_setup = max(
        (max(row.values(), default=0) for it in shop.machines for row in (it.setup or {}).values()), default=0
    )
    horizon = max(job.release for job in jobs.values()) + sum(
        max(job.duration.values()) + longest_setup for job in jobs.values()
    )
    horizon = max(horizon, *(job.deadline or 0 for job in jobs.values()))  # a shop with breaks has deadlines
    times = {
        name: [model.new_int_var(job.release, job.deadline or horizon, "") for _ in range(2)]
        for name, job in jobs.items()
    }
    places, terms = {name: [] for name in jobs}, {term: [] for term in ("busy_time", "setup_time", "setup_cost")}
    for machine in shop.machines:
        own = sorted(
            (job for job in jobs.values() if machine.name in job.duration),
            key=lambda job, m=machine.name: job.duration[m],
        )
        own = [job for job in own if job.size <= (machine.capacity or job.size)]
        heads = _post_batches(model, machine, own, times, places, terms)
        _post_sequence(model, machine, own, times, heads, terms)
    for literals in places.values():
        model.add_exactly_one(literals)
    for link in shop.links:
        model.add(times[link.after][0] >= times[link.before][1] + link.min_wait)
    terms |= {
        "completion": [job.weight * times[name][1] for name, job in jobs.items()],
        "tardiness": [],
        "late_jobs": [],
    }
    for job in (job for job in jobs.values() if job.due is not None and job.weight):
        tardiness, late = model.new_int_var(0, 2 * horizon, ""), model.new_bool_var("")
        model.add(tardiness >= times[job.name][1] - job.due)
        model.add(times[job.name][1] <= job.due).only_enforce_if(~late)
        terms["tardiness"].append(job.weight * tardiness)
        terms["late_jobs"].append(job.weight * late)
    sums = [cp_model.LinearExpr.sum(terms[term]) for term in weights]
    return minimise(model, cp_model.LinearExpr.weighted_sum(sums, list(weights.values())), time_limit)


def _post_batches(model, machine, own, times, places, terms):
    heads, spans = [model.new_bool_var("") for _ in own], []
    for place, (job, head) in enumerate(zip(own, heads, strict=True)):
        length, load, (start, end) = job.duration[machine.name], [], times[job.name]
        domain = cp_model.Domain.from_flat_intervals(list(start.proto.domain))
        own_start = model.new_int_var_from_domain(domain, "")  # not shared; see `cpsat_shops.py`
        spans.append(model.new_optional_fixed_size_interval_var(own_start, length, head, ""))
        model.add(start == own_start).only_enforce_if(head)
        model.add(end == own_start + length).only_enforce_if(head)
        places[job.name].append(head)
        terms["busy_time"].append(length * head)
        for other in own[:place] if machine.capacity else ():
            if other.family == job.family and length <= (other.max_duration or length):
                joins = model.new_bool_var("")
                places[other.name].append(joins)
                load.append(other.size * joins)
                for mine, theirs in zip(times[job.name], times[other.name], strict=True):
                    model.add(mine == theirs).only_enforce_if(joins)
        if load:
            model.add(sum(load) <= (machine.capacity - job.size) * head)
    model.add_no_overlap(spans)
    return heads


def _post_sequence(model, machine, own, times, heads, terms):
    """Node 0 is the idle machine."""
    arcs = [(0, 0, model.new_bool_var("")), *((i, i, ~head) for i, head in enumerate(heads, 1))]
    leads = [[] for _ in own]
    for i, j in permutations(range(len(own) + 1), 2):
        arcs.append((i, j, chosen := model.new_bool_var("")))
        if j:
            setup, cost = (
                ((matrix or {}).get(own[i - 1].family, {}) if i else initial or {}).get(own[j - 1].family, 0)
                for matrix, initial in (
                    (machine.setup, machine.initial_setup),
                    (machine.setup_cost, machine.initial_setup_cost),
                )
            )
            model.add(times[own[j - 1].name][0] >= (times[own[i - 1].name][1] if i else 0) + setup).only_enforce_if(
                chosen
            )
            leads[j - 1].append(setup * chosen)
            terms["setup_cost"].append(cost * chosen)
    model.add_circuit(arcs)
    for job, head, lead in zip(own, heads, leads, strict=True):
        terms["setup_time"] += lead
        for first, last in machine.breaks:
            after = model.new_bool_var("")
            model.add(times[job.name][0] - sum(lead) >= last).only_enforce_if([head, after])
            model.add(times[job.name][1] <= first).only_enforce_if([head, ~after])
