"""Plants in which every order can pass through by itself, so that they have a schedule."""

from itertools import pairwise

from batchprop import Activity, Link, Machine, Shop

FAMILIES = "abc"


def draw_plant(rng, orders, waits, break_rule=None):
    """Every third stage has ovens, and a route may return to a stage. `waits` are the greatest waits to choose from."""
    breaks = {"breaks": [(day * 1440 - 480, day * 1440) for day in range(1, 2 * orders)], "break_rule": break_rule}
    stages = [
        [
            Machine(
                f"{stage}.{number}",
                capacity=10 if stage % 3 == 1 else None,
                setup={one: {other: rng.randint(5, 30) * (one != other) for other in FAMILIES} for one in FAMILIES},
                **(breaks if break_rule else {}),
            )
            for number in range(rng.randint(1, 3))
        ]
        for stage in range(rng.randint(2, 6))
    ]
    activities, links = [], []
    for order in range(orders):
        route = [*stages, *rng.sample(stages, rng.randint(0, 1))]
        given = {"family": rng.choice(FAMILIES), "size": rng.randint(1, 5), "release": rng.randrange(20 * orders)}
        steps = [
            Activity(f"{order}.{step}", {it.name: rng.randint(10, 60) for it in stage}, **given)
            for step, stage in enumerate(route)
        ]
        activities += steps
        links += [Link(before.name, after.name, 0, rng.choice(waits)) for before, after in pairwise(steps)]
    return Shop([machine for stage in stages for machine in stage], activities, links)
