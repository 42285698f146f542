"""Shops with moulds and operators, and a greedy rule for them that shares no code with the solver.

| Kind | Orders | Tools |
|---|---|---|
| presses | One step, on any of three presses, with setups between moulds | Its mould; an operator for 7 of 10 presses |
| two stages | The same, and then trimming on one of two benches | The same, and trimming needs an operator too |
| job shop | Five steps on five of the machines | An operator for 7 of 10 machines; a fixture for two steps |
"""

import heapq
import random
from itertools import pairwise

import numpy as np

from batchprop import Activity, Link, Machine, Shop, Tool, solve

from .instances import closed_setups

KINDS = ("presses", "two stages", "job shop")


def draw_tool_shop(kind, count, seed, objective="makespan"):
    rng, width = random.Random(f"{kind} {count} {seed}"), round(count**0.4) + 1
    machines, orders = (_job_shop if kind == "job shop" else _presses)(rng, count, width, kind == "two stages")
    names = sorted({name for order in orders for _, _, tools in order for name in tools} - {"operator"})
    tools = [Tool(name, 1 + (rng.random() < 0.2)) for name in names] + [Tool("operator", round(0.7 * len(machines)))]
    span = sum(min(duration.values()) for order in orders for duration, _, _ in order) // tools[-1].count
    activities, links = [], []
    for number, order in enumerate(orders):
        dated = {"due": rng.randint(span // 5, span), "weight": rng.randint(1, 5)}
        steps = [
            Activity(f"{number}.{step}", duration, family, tools=needs, **(dated if step + 1 == len(order) else {}))
            for step, (duration, family, needs) in enumerate(order)
        ]
        activities += steps
        links += [Link(before.name, after.name) for before, after in pairwise(steps)]
    return Shop(machines, activities, links, objective, tools=tools)


def _presses(rng, count, width, with_trimming):
    moulds = [f"mould {number}" for number in range(width + width // 2)]
    times = closed_setups(np.random.default_rng(rng.getrandbits(32)), len(moulds), 5, 30).tolist()
    setup = {one: dict(zip(moulds, row, strict=True)) for one, row in zip(moulds, times, strict=True)}
    presses, benches = [f"press {it}" for it in range(width)], ["bench 0", "bench 1"][: 2 * with_trimming]
    fits, orders = {mould: rng.sample(presses, 3) for mould in moulds}, []
    for _ in range(count // (1 + with_trimming)):
        mould, time = rng.choice(moulds), rng.randint(20, 90)
        needs = {mould: 1} | ({"operator": 1} if rng.random() < 0.85 else {})
        orders.append([({press: time + rng.randint(0, time // 4) for press in fits[mould]}, mould, needs)])
        if with_trimming:
            orders[-1].append((dict.fromkeys(benches, rng.randint(20, 160) // width), None, {"operator": 1}))
    return [Machine(name, setup=setup if name in presses else None) for name in presses + benches], orders


def _job_shop(rng, count, width, _):
    machines, orders = [f"machine {number}" for number in range(width)], []
    for _ in range(count // 5):
        fixture, first = {f"fixture {rng.randrange(width // 2)}": 1}, rng.randrange(4)
        orders.append(
            [
                ({name: rng.randint(1, 99)}, None, {"operator": 1} | (fixture if step in (first, first + 1) else {}))
                for step, name in enumerate(rng.sample(machines, 5))
            ]
        )
    return [Machine(name) for name in machines], orders


def greedy(shop):
    """Always the step that can start first, and of those the one due first. Returns the starts, machines and cost."""
    activities, setups = shop.activities, {it.name: it.setup or {} for it in shop.machines}
    number = {it.name: i for i, it in enumerate(activities)}
    following = {number[link.before]: number[link.after] for link in shop.links}
    due = [it.due for it in activities]
    for i in sorted(following, reverse=True):
        due[i] = due[following[i]]
    ready = dict.fromkeys(set(range(len(shop))) - set(following.values()), 0)
    free, units = dict.fromkeys(setups, (0, None)), {tool.name: [0] * tool.count for tool in shop.tools}
    starts, ends, machines = ([None] * len(shop) for _ in range(3))

    def start_on(i, name):
        setup = setups[name].get(free[name][1], {}).get(activities[i].family, 0)
        return max(ready[i], free[name][0] + setup, *(units[tool][0] for tool in activities[i].tools))

    while ready:
        start, _, i, name = min((start_on(i, name), due[i], i, name) for i in ready for name in activities[i].duration)
        starts[i], ends[i], machines[i] = start, start + activities[i].duration[name], name
        free[name] = ends[i], activities[i].family
        for tool in activities[i].tools:
            heapq.heapreplace(units[tool], ends[i])
        del ready[i]
        ready |= {following[i]: ends[i]} if i in following else {}
    late = [it.weight * max(end - it.due, 0) for it, end in zip(activities, ends, strict=True) if it.due is not None]
    return starts, machines, max(ends) if shop.objective == "makespan" else sum(late)


class ToolShops:
    """The makespan after a second, as a share of the greedy rule's."""

    params = KINDS
    param_names = ("kind",)

    def track_makespan(self, kind):
        shop = draw_tool_shop(kind, 100, 0)
        return solve(shop, time_limit=1).objective / greedy(shop)[2]
