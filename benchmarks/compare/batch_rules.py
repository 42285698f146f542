"""Batch rules and tools: what they prune and cost in the filters, and `solve` with them beside CP-SAT."""

from functools import partial
from itertools import product

import numpy as np

from batchprop import Filter
from benchmarks.compare import cpsat_rules
from benchmarks.compare.cpsat_plants import solve_plant
from benchmarks.compare.plants import SEEDS, change, compared, each, solved
from benchmarks.compare.report import best_of, seconds, table
from benchmarks.compare.solving import HEADER, ours, summary
from benchmarks.suite import plant_rules, tool_shops
from benchmarks.suite.batch_rules import KINDS, RuledMachine, with_and_without
from benchmarks.suite.instances import propagate_all, width
from benchmarks.suite.plants import draw_plant


def _label(rule, unary):
    return f"`{rule}`, {'unary' if unary else 'batch'}"


def _shares(rule, unary, slack):
    removed = np.zeros(3)
    for seed in range(300):
        source = RuledMachine.drawn([rule], 9, seed, unary=unary)
        windows = source.windows(slack=slack)
        ruled, plain = source.resource(windows, **source.rules), source.resource(windows)
        before = width(ruled)
        for place, (resource, filters) in enumerate(
            [(ruled, Filter.ALL), (plain, Filter.ALL), (ruled, Filter.ALL | Filter.DIAGRAM)]
        ):
            assert resource.propagate(filters)
            removed[place] += before - width(resource)
    return f"{removed[0] / removed[2]:.0%} ({removed[1] / removed[2]:.0%})"


def _cost(rule, unary, count):
    totals = np.zeros(2)
    for seed in range(6):
        *resources, window_sets = with_and_without(rule, count, seed, 3000 // count, unary=unary)
        totals += best_of(5, *(partial(seconds, propagate_all, it, window_sets) for it in resources))
    return f"{totals[0] / totals[1]:.2f}"


def rules_in_filters():
    rows = [
        [_label(*kind), *(_shares(*kind, slack) for slack in (6, 12, 24)), *(_cost(*kind, n) for n in (10, 100, 1000))]
        for kind in KINDS
    ]
    return table(["rule", "removed, slack 6", "12", "24", "time, n = 10", "100", "1,000"], rows)


def _proofs(rule, unary, count, slack):
    source = RuledMachine.drawn([rule], count, SEEDS + slack, unary=unary)
    windows = source.windows_from_zero(slack)
    results = [model(source, windows, 5) for model in (cpsat_rules.circuit, cpsat_rules.positions)]
    assert len({it.objective for it in results if it.proved}) <= 1
    pair = min(results, key=lambda it: (not it.proved, it.seconds)), ours(source.resource(windows, **source.rules), 5)
    print(rule, unary, count, slack, *results, pair[1], flush=True)
    return pair


def rules_beside_cpsat():
    pairs = {
        _label(*kind): each(_proofs, [(*kind, *it) for it in product((15, 22, 30), (20, 60, 400))]) for kind in KINDS
    }
    pairs["all"] = [pair for own in pairs.values() for pair in own]
    return table(["rule", *HEADER], [[label, *summary(own)] for label, own in pairs.items()])


def _with_tools(kind, count, objective, seed=SEEDS):
    shop = tool_shops.draw_tool_shop(kind, count, seed, objective)
    *plan, plain = tool_shops.greedy(shop)
    assert not shop.check(*plan)
    horizon = 2 * max(plan[0]) + 200
    ways = product((False, True), [False] if kind == "job shop" else (False, True))
    theirs = [solve_plant(shop, 10, horizon, plan, interleave_search=a, circuits=b).objective for a, b in ways]
    result = solved(shop, 10).objective, min(it for it in (*theirs, plain) if it is not None), plain
    print(kind, count, objective, *result, *theirs, flush=True)
    return result


def tools_beside_cpsat():
    rows = []
    for kind in tool_shops.KINDS:
        results = each(_with_tools, list(product([kind], (50, 100, 180, 300), ("makespan", "tardiness"))))
        theirs, plain = ([(it[0], it[side]) for it in results] for side in (1, 2))
        worst = f"{max((a - b) / max(b, 1) for a, b in theirs):+.1%}"
        rows.append([kind, compared(theirs), change(theirs), worst, compared(plain), change(plain)])
    return table(["shop", "beside CP-SAT", "median", "at worst", "beside the greedy rule", "median"], rows)


def _with_rule(rule, orders, seed):
    plant = draw_plant(orders, seed, [rule])
    result = solved(plant.shop, 5).objective, plant.value_of(plant.plan), plant.value_of(plant.plain_rule())
    print(rule, orders, seed, *plant.shape, *result, flush=True)
    return plant.shape.deadlines == 1, *result


def plants_with_rules():
    rows = []
    for rule in plant_rules.RULES:
        results = each(_with_rule, [(rule, (100, 300, 1000)[seed % 3], SEEDS + seed) for seed in range(24)])
        found = [[it[1] is not None for it in results if it[0] == is_tight] for is_tight in (False, True)]
        plans = [it[1:3] for it in results if it[1] is not None]
        plain = sum(it[3] is not None for it in results)
        rows.append([f"`{rule}`", *(f"{sum(it)} of {len(it)}" for it in found), plain, compared(plans), change(plans)])
    header = ["rule", "schedules, few deadlines", "a deadline for each order", "by the plain rule", "beside the plan"]
    return table([*header, "median"], rows)
