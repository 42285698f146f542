"""Batch rules and tools for the drawn plants. The plan that a plant is drawn around keeps them.

| Rule | On |
|---|---|
| `forbidden` | Every machine: half of the changes, but for one round through all its families |
| `max_run` | Every machine: 4 steps, or 2 batches in an oven, for each time that a route comes there |
| `min_load` | Every oven: 6 of 10, or the least that the plan has of that family |
| `tools` | Unary machines: a mould for each family and stage, and operators for nine tenths of the plan's time |

A step needs a tool unless the plan would then overuse it.
"""

import heapq
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np

from batchprop import Tool

RULES = ("forbidden", "min_load", "max_run", "tools")
UNARY_RUN, OVEN_RUN, LEAST_LOAD = 4, 2, 6


def draw_changes(rng, families):
    return rng.sample(list(permutations(families, 2)), len(families) * (len(families) - 1) // 2)


def with_sequence_rules(stage, lots, rules, changes):
    """The machines of a stage, with what a plan must know beforehand."""
    routes = {lot[0][0].family: lot[0] for lot in lots}
    visits = Counter(step.family for route in routes.values() for step in route if stage[0].name in step.duration)
    families, fields = sorted(visits), {}
    if "forbidden" in rules:
        kept = set(pairwise([*families, *families[:1]]))
        fields["forbidden"] = [it for it in changes if set(it) <= set(families) and it not in kept]
    if "max_run" in rules and len(families) > 1:
        fields["max_run"] = (OVEN_RUN if stage[0].capacity else UNARY_RUN) * max(visits.values())
    return [replace(machine, **fields) for machine in stage]


def with_least_loads(machine, line):
    least = {}
    for batch in line.batches if machine.capacity else ():
        least[batch.family] = min(least.get(batch.family, LEAST_LOAD), sum(it.size for it in batch.members))
    return replace(machine, min_load=least or None)


def with_tools(plan, orders):
    """The tools, and the orders with their needs."""
    steps = [step for order in orders for step in order if not plan.batch_of[step.name].line.capacity]
    steps.sort(key=lambda step: plan.batch_of[step.name].start)
    starts, ends = (np.sort([getattr(plan.batch_of[it.name], side) for it in steps]) for side in ("start", "end"))
    at_work = np.arange(1, len(steps) + 1) - np.searchsorted(ends, starts, "right")
    counts, held, needs = {"operator": int(np.quantile(at_work, 0.9))}, {}, {}
    for step in steps:
        batch = plan.batch_of[step.name]
        for tool in ("operator", f"mould {batch.line.name.partition('.')[0]} {step.family}"):
            until = held.setdefault(tool, [0] * counts.setdefault(tool, 1))
            if until[0] <= batch.start:
                heapq.heapreplace(until, batch.end)
                needs.setdefault(step.name, {})[tool] = 1
    tools = [Tool(name, count) for name, count in counts.items()]
    return tools, [[replace(step, tools=needs.get(step.name)) for step in order] for order in orders]
