"""Drawn shops, and what propagation and `solve` cost on them."""

from itertools import pairwise

import numpy as np

from batchprop import Activity, Link, Machine, Shop, solve

from .instances import closed_setups


def plant(jobs, seed=0, machines=4, steps=4, families=3, capacity=10):
    """Every other machine is an oven of capacity 10. A job has a family, a size of 1-6 and a random route.

    An oven takes 20-60 by the family, and a unary machine 5-30 by the job. Setups are 2-15, and triangular.
    """
    rng, kinds = np.random.default_rng([seed, jobs]), [f"f{family}" for family in range(families)]
    setups = [closed_setups(rng, families, 2, 15).tolist() for _ in range(machines)]
    shop = [
        Machine(
            f"m{m}",
            None if m % 2 else capacity,
            {kind: dict(zip(kinds, row, strict=True)) for kind, row in zip(kinds, setups[m], strict=True)},
        )
        for m in range(machines)
    ]
    baking, activities, links = rng.integers(20, 61, (machines, families)).tolist(), [], []
    for job in range(jobs):
        family, size = int(rng.integers(families)), int(rng.integers(1, 7))
        route = zip(rng.permutation(machines)[:steps].tolist(), rng.integers(5, 31, steps).tolist(), strict=True)
        activities += [
            Activity(f"{job}.{step}", {f"m{m}": time if m % 2 else baking[m][family]}, kinds[family], size)
            for step, (m, time) in enumerate(route)
        ]
        links += [Link(before.name, after.name) for before, after in pairwise(activities[-steps:])]
    return Shop(shop, activities, links)


def job_shop(jobs, machines, seed=0):
    """As Taillard drew them: random routes, and durations of 1-99."""
    rng = np.random.default_rng([seed, jobs, machines])
    activities = [
        Activity(f"{job}.{step}", {f"m{m}": int(rng.integers(1, 100))})
        for job in range(jobs)
        for step, m in enumerate(rng.permutation(machines).tolist())
    ]
    links = [Link(f"{job}.{step}", f"{job}.{step + 1}") for job in range(jobs) for step in range(machines - 1)]
    return Shop([Machine(f"m{m}") for m in range(machines)], activities, links)


def ovens(jobs, seed=0):
    """Three ovens of capacity 20, about fully loaded, with a sum of late jobs, run time and setups as the objective."""
    rng, kinds = np.random.default_rng([seed, jobs]), list("abcd")
    setup = {
        kind: dict(zip(kinds, row, strict=True))
        for kind, row in zip(kinds, closed_setups(rng, 4, 2, 15).tolist(), strict=True)
    }
    machines, activities = [Machine(f"m{m}", 20, setup) for m in range(3)], []
    for job, (time, size, release, slack) in enumerate(
        rng.integers([10, 1, 0, 60], [60, 11, 5 * jobs, 300], (jobs, 4)).tolist()
    ):
        duration = {f"m{m}": time for m in rng.permutation(3)[:2]}
        activities.append(Activity(str(job), duration, kinds[job % 4], size, release, due=release + slack))
    return Shop(machines, activities, objective={"late_jobs": 100, "busy_time": 1, "setup_time": 1})


class Shops:
    params = ("job shop", "plant")
    param_names = ("kind",)

    def setup(self, kind):
        self.shop = job_shop(8, 8) if kind == "job shop" else plant(9)
        self.makespan = solve(self.shop).objective

    def time_propagation_under_a_limit(self, kind):
        self.shop.push()
        for i in range(len(self.shop)):
            self.shop.tighten(i, deadline=self.makespan)
        self.shop.propagate()
        self.shop.pop()

    def time_proof(self, kind):
        solve(self.shop)
