"""Plants that are drawn around a plan, so that they have a schedule.

The plan takes lots of one family, each a full oven, through the plant. The releases, due dates, deadlines, relations
and most limits on waiting are then put close around it.
"""

import random
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from batchprop import Activity, Link, Machine, Shop, solve

from . import plant_rules
from .instances import closed_setups
from .plain_plans import DAY, SHIFT, Plan, by_due_date, in_turn

CAPACITY = 10
OBJECTIVES = (
    {"makespan": 1},
    {"tardiness": 1},
    {"makespan": 1},
    {"lateness": 1},
    {"completion": 1},
    {"late_jobs": 1},
    {"makespan": 4, "setup_time": 1, "busy_time": 1},
)


class Shape(NamedTuple):
    stages: int
    ovens: int  # stages
    lengths_vary: bool  # within a family, in the ovens
    returns: bool  # a route comes back to a stage
    joins: bool  # a second part is made, and joins the first
    waits: str  # "free"; "close" to those of the plan; "limited" to 0, 30 or 120; or "none" at all
    deadlines: float  # the share of the orders
    shifts: str | None  # the break rule
    releases: bool
    relations: bool
    optional: bool
    objective: dict

    @classmethod
    def draw(cls, rng):
        def chance(share):
            return rng.random() < share

        stages = rng.randint(2, 8)
        return cls(
            stages,
            min(rng.choice([0, 1, 1, 1, 2, 2, 3]), stages - 1),
            *map(chance, (0.3, 0.3, 0.3)),
            rng.choice(["free", "close", "close", "limited", "none"]),
            rng.choice([0, 0, 0.1, 1]),
            rng.choice([None, None, "avoid", "pause"]),
            *map(chance, (0.7, 0.2, 0.2)),
            rng.choice(OBJECTIVES),
        )


@dataclass
class Plant:
    shape: Shape
    shop: Shop
    plan: Plan  # that it was drawn around
    orders: list

    def value_of(self, plan):
        """None if it is no schedule."""
        activities = self.shop.activities
        return None if self.shop.check(*plan.columns(activities)) else plan.cost(activities, self.shop.objective)

    def plain_rule(self):
        return by_due_date(self.shop.machines, self.orders, self.shop.links)


def draw_plant(orders, seed, rules=(), **traits):
    """The seed chooses the shape, so it is the same at every size. `traits` overrule it.

    `rules` are from `plant_rules`. The few orders for which the plan then has no place are dropped.
    """
    rng = random.Random(seed)
    shape = Shape.draw(rng)._replace(**traits)
    families = [f"f{number}" for number in range(rng.randint(3, 6))]
    stages = _stages(rng, shape, families)
    lots, links = _lots(rng, shape, stages, families, orders, plant_rules.UNARY_RUN if "max_run" in rules else CAPACITY)
    changes = plant_rules.draw_changes(rng, families) if "forbidden" in rules else []
    machines = [it for stage in stages for it in plant_rules.with_sequence_rules(stage, lots, rules, changes)]
    plan = Plan(machines, links)
    if shape.waits in ("free", "close"):
        lots = in_turn(lots, plan.append)
    else:
        lots = [in_turn([order for lot in lots for order in lot], lambda order: plan.insert(order, 10))]
    links = [link for link in links if link.before in plan.batch_of]
    if "min_load" in rules:
        machines = [plant_rules.with_least_loads(it, plan.lines[it.name]) for it in machines]
    if shape.waits == "close":
        links = [_close_to(rng, plan, link) for link in links]
    drawn = [_dated(rng, shape, plan, order) for lot in lots for order in lot]
    rng.shuffle(drawn)
    days = 5 * max(batch.end for batch in plan.batch_of.values()) // DAY + 5
    nights = [(day * DAY + SHIFT, (day + 1) * DAY) for day in range(days)]
    tools, drawn = plant_rules.with_tools(plan, drawn) if "tools" in rules else ((), drawn)
    shop = Shop(
        [replace(it, breaks=it.breaks and nights) for it in machines],
        [step for order in drawn for step in order],
        links,
        objective=shape.objective | ({"left_out": 100} if shape.optional else {}),
        tools=tools,
    )
    if shape.relations:
        _relate(rng, shop, plan, orders // 10)
    return Plant(shape, shop, plan, drawn)


def _stages(rng, shape, families):
    ovens, ovens_rest = rng.sample(range(shape.stages), shape.ovens), rng.random() < 0.5
    numbers, stages = np.random.default_rng(rng.getrandbits(32)), []
    for stage in range(shape.stages):
        times = closed_setups(numbers, len(families), 5, rng.choice([15, 45])).tolist()
        setup = {one: dict(zip(families, row, strict=True)) for one, row in zip(families, times, strict=True)}
        given = {"capacity": CAPACITY if stage in ovens else None, "setup": setup if rng.random() < 0.8 else None}
        if shape.shifts and (ovens_rest or stage not in ovens):
            given |= {"breaks": [(SHIFT, DAY)], "break_rule": shape.shifts}
        stages.append([Machine(f"{stage}.{number}", **given) for number in range(rng.choice([1, 2, 2, 3]))])
    return stages


def _route(rng, shape, stages):
    """Each stop has a stage, the stop that it feeds, and its time if it is an oven."""
    skipped = rng.randrange(2 * len(stages)) if len(stages) > 3 else None
    route = [stage for number, stage in enumerate(stages) if number != skipped]
    if shape.returns:
        route.insert(rng.randint(2, len(route)), route[rng.randrange(2)])
    feeds = [*range(1, len(route)), None]
    if shape.joins and len(route) > 2 and route[1] is not route[0]:
        feeds[0] = 2
    return [(stage, fed, rng.randint(60, 180)) for stage, fed in zip(route, feeds, strict=True)]


def _lots(rng, shape, stages, families, count, most_in_lot):
    routes, lots, links, load = {family: _route(rng, shape, stages) for family in families}, [], [], CAPACITY
    for number in range(count):
        size = rng.randint(1, 5)
        if load + size > CAPACITY or len(lots[-1]) == most_in_lot:
            lots.append([])
            family, load = rng.choice(families), 0
        order, load = [], load + size
        for stop, (stage, fed, baking) in enumerate(routes[family]):
            time = baking + shape.lengths_vary * rng.randint(-20, 20)
            duration = {it.name: time if it.capacity else rng.randint(10, 60) for it in stage}
            order.append(Activity(f"{number}.{stop}", duration, family, size, weight=0))
            most = {"limited": rng.choice([0, 30, 120, None]), "none": 0}.get(shape.waits)
            most = None if shape.shifts and stop % 4 == 3 else most  # or the order might not fit one shift
            links += [Link(order[-1].name, f"{number}.{fed}", 0, most)] if fed else []
        lots[-1].append(order)
    return lots, links


def _close_to(rng, plan, link):
    wait = plan.batch_of[link.after].start - plan.batch_of[link.before].end
    return replace(link, max_wait=wait + rng.randint(0, 60))


def _dated(rng, shape, plan, order):
    start, end = min(plan.batch_of[it.name].start for it in order), plan.batch_of[order[-1].name].end
    release = shape.releases * max(start - rng.randint(0, 600), 0)
    optional = shape.optional and rng.random() < 0.2
    order = [replace(it, release=release, optional=optional, weight=int(optional)) for it in order]
    deadline = end + rng.randint(0, 120) if rng.random() < shape.deadlines or optional else None
    due = (end if shape.releases else end * 2 // 3) - rng.randint(0, 600)
    return [*order[:-1], replace(order[-1], due=due, deadline=deadline, weight=rng.randint(1, 5))]


def _relate(rng, shop, plan, count):
    number = {it.name: i for i, it in enumerate(shop.activities)}
    neighbours = [pair for line in plan.lines.values() for pair in pairwise(line.batches)]
    for earlier, later in rng.sample(neighbours, min(count, len(neighbours))):
        first, *mates = (number[it.name] for it in earlier.members)
        if mates:
            shop.add_same_batch(first, mates[-1])
        else:
            shop.add_precedence(first, number[later.members[0].name])


def disturbed(plant, old, event, rng):
    """A copy of an order comes in, of great weight and due at once; or a machine is down for half a day."""
    shop, time = plant.shop, int(rng.uniform(0.05, 0.5) * old.ends[old.ends < 2**62].max())
    machines, activities, links = list(shop.machines), list(shop.activities), list(shop.links)
    if event == "rush order":
        order = rng.choice(plant.orders)
        names, given = {it.name: f"rush {it.name}" for it in order}, {"release": time, "optional": False}
        activities += [replace(it, name=names[it.name], **given) for it in order[:-1]]
        activities += [replace(order[-1], name=names[order[-1].name], due=time, deadline=None, weight=20, **given)]
        links += [replace(it, before=names[it.before], after=names[it.after]) for it in links if it.before in names]
    else:
        number = rng.randrange(len(machines))
        down = [(time, time + DAY // 2)]
        machines[number] = replace(machines[number], breaks=[*machines[number].breaks, *down])
    return Shop(machines, activities, links, objective=shop.objective, tools=shop.tools)


class Plants:
    """The value after a second, as a share of that of the plan."""

    params = ("free", "close", "none")
    param_names = ("waits",)

    def setup(self, waits):
        self.plant = draw_plant(200, 0, waits=waits, deadlines=0, objective={"makespan": 1})

    def track_makespan(self, waits):
        return solve(self.plant.shop, time_limit=1).objective / self.plant.value_of(self.plant.plan)
