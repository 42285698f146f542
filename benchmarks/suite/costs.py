"""The bound, and the searches for costs, on drawn instances like the public ones."""

import numpy as np

from batchprop import Activity, Link, Machine, Resource, Shop, solve

from .shops import ovens


def one_oven(count, seed=0):
    """Capacity 10, and all ready at once."""
    duration, size, due = np.random.default_rng([seed, count]).integers(1, [100, 11, 20 * count], (count, 3)).T
    return Resource(capacity=10, duration=duration, size=size, release=0 * due, deadline=None, due=due)


def own_setups(count, seed=0):
    """A unary machine with a family for each activity."""
    rng = np.random.default_rng([seed, count])
    duration, weight, due = rng.integers([50, 0, 0], [150, 10, 70 * count], (count, 3)).T
    columns = {"family": np.arange(count), "release": 0 * due, "deadline": None, "due": due, "weight": weight}
    return Resource.unary(duration=duration, setup=rng.integers(50, size=(count, count)), **columns)


def flexible(jobs, seed=0):
    """Five steps each, on three of ten machines."""
    rng = np.random.default_rng([seed, jobs])
    activities = [
        Activity(f"{job}.{step}", {f"m{m}": int(rng.integers(10, 60)) for m in rng.permutation(10)[:3]})
        for job in range(jobs)
        for step in range(5)
    ]
    links = [Link(f"{job}.{step}", f"{job}.{step + 1}") for job in range(jobs) for step in range(4)]
    return Shop([Machine(f"m{m}") for m in range(10)], activities, links)


KINDS = {
    "ovens": (ovens, None),
    "one oven": (one_oven, "lateness"),
    "own setups": (own_setups, "tardiness"),
    "flexible": (flexible, "makespan"),
}


class Searches:
    params = tuple(KINDS)
    param_names = ("kind",)

    def setup(self, kind):
        draw, self.objective = KINDS[kind]
        self.problem = draw(100)
        self.problem.propagate()

    def time_bound(self, kind):
        self.problem.bound(self.objective)

    def track_cost_in_half_a_second(self, kind):
        return solve(self.problem, objective=self.objective, time_limit=0.5).objective

    def track_bound_in_half_a_second(self, kind):
        return solve(self.problem, objective=self.objective, time_limit=0.5).bound


class Proofs:
    def time_ovens(self):
        solve(ovens(16))

    def time_one_oven(self):
        solve(one_oven(40), objective="lateness")
