"""Shops that are too large for the oracle."""

from dataclasses import replace

import pytest

from batchprop import Shop, solve
from benchmarks.suite.shops import job_shop, ovens, plant
from tests.hosts.drivers import CpSat
from tests.support.instances import seeds
from tests.support.tree_alone import leave_the_tree_alone


def flexible(rng):
    base = job_shop(4, 4, rng.randrange(10**6))
    more = [{rng.choice(base.machines).name: rng.randint(1, 99)} | it.duration for it in base.activities]
    activities = [replace(it, duration=duration) for it, duration in zip(base.activities, more, strict=True)]
    return Shop(base.machines, activities, [replace(link, min_wait=rng.randint(0, 9)) for link in base.links])


@pytest.mark.parametrize(
    "draw", [lambda rng: job_shop(7, 6, rng.randrange(10**6)), lambda rng: plant(6, rng.randrange(10**6)), flexible]
)
def test_the_optima_agree(draw, monkeypatch):
    CpSat()  # skips without it
    from benchmarks.compare import cpsat_shops

    for rng in seeds(8):
        shop = draw(rng)
        theirs, ours = cpsat_shops.makespan(shop, 1000), solve(shop)
        with monkeypatch.context() as patch:
            leave_the_tree_alone(patch)
            assert solve(shop).objective == ours.objective == theirs.objective
        for i in range(len(shop)):
            shop.tighten(i, deadline=ours.objective)
        assert shop.propagate()
        assert ((shop.release <= ours.starts) & (ours.starts <= shop.latest_start)).all()


def test_sums_of_costs_agree():
    CpSat()
    from benchmarks.compare import cpsat_costs

    for rng in seeds(10):
        shop = ovens(8, rng.randrange(10**6))
        weights = {term: rng.randint(0, 9) for term in ("tardiness", "late_jobs", "busy_time", "setup_time")}
        assert solve(shop, objective=weights).objective == cpsat_costs.costs(shop, weights, 1000).objective
