"""The local searches keep the rules at a planner's size. Their turns are counted, not timed."""

import pytest

from benchmarks.suite import plant_rules, plants
from tests.search.test_whole_orders import run_of


def first_schedule(shop, turns):
    run = run_of(shop)
    for _, _turn in zip(run.workers[0].turns(), range(turns), strict=False):
        if run.standings.best is not None:
            break
    return run.solution()


@pytest.mark.parametrize("rules", [*([rule] for rule in plant_rules.RULES), plant_rules.RULES], ids="+".join)
@pytest.mark.parametrize("waits", ["free", "limited"])
def test_a_plant_with_shifts_and_some_deadlines_gets_a_schedule(rules, waits):
    traits = {"stages": 4, "ovens": 1, "shifts": "pause", "deadlines": 0.1, "relations": False, "releases": True}
    plant = plants.draw_plant(250, 11, rules, waits=waits, **traits)
    assert plant.value_of(plant.plan) is not None
    found = first_schedule(plant.shop, 3000)
    assert plant.shop.check(found.starts, found.machines) == []
