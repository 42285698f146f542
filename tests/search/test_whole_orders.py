"""The search that books whole orders. Its turns are counted, not timed."""

import copy
import random
from itertools import islice

import numpy as np
import pytest

from batchprop import NEVER, Activity, Filter, Link, Machine, Resource, Shop
from batchprop._engine import snapshot as resources
from batchprop._model.breaks import BREAK_RULES
from batchprop._network import snapshot as shops
from batchprop._search.goal import Goal
from batchprop._search.run import Run
from batchprop._search.shop.native import components, in_order_of_arcs
from batchprop._search.time_limit import TimeLimit
from tests.shop.test_solving import assert_valid
from tests.support import shop_oracle
from tests.support.instances import seeds
from tests.support.plants import draw_plant
from tests.support.shops import draw_objective, draw_relations, draw_shop

WINDOWS = {"release": [37 * i % 180 for i in range(200)], "deadline": [NEVER] * 200}


def after_turns(problem, objective, count, *, alone=False):
    given = shops.problem_of(problem) if isinstance(problem, Shop) else resources.problem_of(problem)
    run = Run(Goal(given, objective), TimeLimit(None), Filter.ALL)
    if len(run.goal.shop) and not run.goal.contradictory:
        worker = run.workers[0]
        list(islice(worker.search_on_orders(worker.lay_out()) if alone else worker.turns(), count))
    return run.solution()


def mates():
    oven = Resource(capacity=4, duration=[1 + i % 9 for i in range(200)], **WINDOWS)
    for i in range(0, 200, 10):
        oven.add_same_batch(i, i + 1)
    return oven


def instants():
    lathe = Resource.unary(duration=[3 * (i % 2) for i in range(200)], **WINDOWS)
    for i in range(0, 200, 2):
        lathe.add_precedence(i, i + 1)
    return lathe


def joining_parts():
    steps = [Activity(f"{it}{j}", {it: 3 + j * k % 7}) for j in range(100) for k, it in enumerate("abc", 1)]
    links = [Link(f"{it}{j}", f"c{j}", max_wait=2) for j in range(100) for it in "ab"]
    return Shop([Machine(it) for it in "abc"], steps, links)


@pytest.mark.parametrize("objective", ["completion", "busy_time", {"makespan": 2, "setup_time": 1}])
@pytest.mark.parametrize("make", [mates, instants, joining_parts])
def test_a_first_plan_keeps_relations_and_the_waits_of_parts_that_join(make, objective):
    problem = make()
    found = after_turns(problem, objective, 6)
    assert problem.check(found.starts, *[found.machines] * isinstance(problem, Shop)) == []


@pytest.mark.parametrize("break_rule", [None, *BREAK_RULES])
@pytest.mark.parametrize("waits", [[0], [0, 20, 90, None]])
def test_a_plant_has_a_schedule_in_the_first_turns(waits, break_rule):
    for rng in seeds(3):
        plant = draw_plant(rng, 60, waits, break_rule)
        found = after_turns(plant, "makespan", 3, alone=True)
        assert plant.check(found.starts, found.machines) == []


def test_it_improves_on_its_first_plan_and_meets_the_deadlines_of_that():
    plant = draw_plant(random.Random(0), 40, [0, 20, 90])
    first, later = (after_turns(plant, "completion", count, alone=True) for count in (1, 200))
    assert later.objective < 0.95 * first.objective
    tight = copy.copy(plant)
    for i in np.argsort(later.ends - first.ends)[:10]:
        assert later.ends[i] + 100 < first.ends[i]
        tight.tighten(i, deadline=later.ends[i] + 100)
    found = after_turns(tight, "makespan", 200, alone=True)
    assert tight.check(found.starts, found.machines) == []


def test_all_that_it_finds_is_a_schedule_by_the_oracle():
    found = 0
    for rng in seeds(300):
        case = draw_shop(rng, rng.randint(2, 5))
        case.decisions = draw_relations(rng, case, rng.randint(0, 2))
        weights = {it: 1} if isinstance(it := draw_objective(rng), str) else it
        solution = after_turns(case.build(), weights, 8, alone=True)
        if solution.starts is not None:
            assert_valid(case, solution, weights)
            assert solution.objective >= shop_oracle.optimum(case, weights)
            found += 1
    assert found > 50


def test_an_order_whose_steps_are_in_each_others_way_is_given_up():
    steps = [Activity(it, {"lathe": 5}) for it in "abc"]
    shop = Shop(
        [Machine("lathe")],
        [*steps, Activity("far", {"lathe": 1}, release=10**15)],
        [Link(it, "c", max_wait=0) for it in "ab"],
    )
    assert after_turns(shop, "makespan", None, alone=True).starts is None


def test_components_and_the_order_of_arcs():
    assert components(6, np.array([[4, 5], [5, 1], [3, 2]])).tolist() == [0, 1, 2, 2, 1, 1]
    assert in_order_of_arcs(np.array([0, 1, 1, 2, 3]), np.array([3, 1, 1])).tolist() == [0, 3, 2, 1]
    assert in_order_of_arcs(np.array([0, 1, 2, 2]), np.array([1, 0])).tolist() == [2]
