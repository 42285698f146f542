"""The work depends on the number of activities and not on the horizon. It is counted, in looks at the clock."""

import random

import numpy as np
import pytest

from batchprop import Activity, Filter, Link, Machine, Resource, Shop, SolveStatus, read_shop, solve, write
from batchprop._engine.native import steps
from tests.shop.test_solving import assert_optimal
from tests.support import oracle, shop_oracle
from tests.support.clock import a_second_for_each_look
from tests.support.instances import seeds
from tests.support.magnified import magnified_machine, magnified_shop
from tests.support.shops import draw_objective
from tests.support.tree_alone import leave_the_tree_alone

FAR = 10**8  # a loop that creeps this far fails a test, and still ends


def at_once(problem, objective="makespan"):
    with a_second_for_each_look():
        solution = solve(problem, objective=objective, time_limit=2000)
    assert solution.status in (SolveStatus.OPTIMAL, SolveStatus.INFEASIBLE)
    return solution


def circle(middle):
    oven = Resource(capacity=4, duration=[1, middle, 1], release=[0, 0, FAR], deadline=None)
    oven.add_precedence(0, 1)
    oven.add_same_batch(0, 1) if middle else oven.add_precedence(1, 0)
    return oven


@pytest.mark.parametrize("middle", [2, 0])
def test_a_circle_of_relations_is_refuted_at_once(middle, tmp_path):
    assert at_once(circle(middle), "completion").status is SolveStatus.INFEASIBLE
    write(circle(middle), tmp_path / "oven.json")
    shop = read_shop(tmp_path / "oven.json")
    assert not shop.propagate()
    assert steps(shop) < 10_000


@pytest.mark.parametrize("rule", ["avoid", "avoid_with_setup"])
def test_a_setup_that_no_wait_allows_is_refuted_at_once(rule):
    machine = Machine("m", setup={"x": {"y": 3}}, breaks=[(10 * FAR, 10 * FAR + 3)], break_rule=rule)
    activities = [Activity("a", {"m": 4}, "x"), Activity("b", {"m": FAR}, "y")]
    assert at_once(Shop([machine], activities, [Link("a", "b", max_wait=0)])).status is SolveStatus.INFEASIBLE


def test_no_horizon_makes_a_small_shop_slow():
    """A search may halve a range, so a horizon that is 1,000 times as long may take a few times the work."""

    def work(rng, factor):
        case = magnified_shop(rng, factor)
        (shop := case.build()).propagate()
        assert steps(shop) < 10**6, case
        with a_second_for_each_look() as looks:
            solution = solve(case.build(), objective=draw_objective(rng), time_limit=200_000)
        assert solution.status in (SolveStatus.OPTIMAL, SolveStatus.INFEASIBLE), case
        assert solution.starts is None or case.build().check(solution.starts, solution.machines) == [], case
        return next(looks)

    for rng, twin in zip(seeds(1500), seeds(1500), strict=True):
        looks = work(rng, FAR)
        assert looks < 2000 or looks < 10 * work(twin, FAR // 1000)


def test_no_horizon_makes_a_small_machine_slow():
    for rng in seeds(1000):
        case = magnified_machine(rng, FAR)
        (resource := case.build()).propagate(rng.choice([Filter.ALL, Filter.ALL | Filter.DIAGRAM]))
        assert steps(resource) < 10**6, case
        at_once(case.build(), rng.choice(["makespan", "completion"]))


def test_leaping_over_a_chase_loses_no_optimum(monkeypatch):
    """The oracle creeps, so here the times are only some times larger."""
    monkeypatch.setattr(shop_oracle, "FIRST", 12 * shop_oracle.FIRST)
    monkeypatch.setattr(shop_oracle, "LAST", 12 * shop_oracle.LAST)
    solved = []
    for rng in seeds(60):
        with monkeypatch.context() as patch:
            if rng.random() < 0.5:
                leave_the_tree_alone(patch)
            solved.append(assert_optimal(magnified_shop(rng, 12), draw_objective(rng)))
    assert 0.2 < sum(solved) / len(solved) < 0.9


def test_the_same_on_one_machine():
    for rng in seeds(150):
        case = magnified_machine(rng, 40)
        assert (solve(case.build(), objective="completion").starts is None) == (not any(oracle.sequences(case))), case


class Found(Exception):
    pass


def test_the_work_for_a_first_schedule_grows_with_the_activities():
    def work(count):
        def stop(solution):
            raise Found

        i, setup = np.arange(count), [[random.Random(a + 4 * b).randint(1, 3) for a in range(4)] for b in range(4)]
        oven = Resource(capacity=3, duration=1 + i * 5 % 9, family=i % 4, setup=setup, release=0 * i, deadline=None)
        with a_second_for_each_look() as looks, pytest.raises(Found):
            solve(oven, time_limit=10**9, on_solution=stop)
        return next(looks)

    assert work(40_000) < 15 * work(4000)


def test_a_wide_batch_machine_keeps_looking_at_the_clock():
    i = np.arange(20_000)
    oven = Resource(capacity=len(i), duration=1 + i % 9, due=i % 20, release=0 * i, deadline=None)
    with a_second_for_each_look():
        solution = solve(oven, objective="tardiness", time_limit=200)
    assert solution.status is SolveStatus.FEASIBLE
    assert oven.check(solution.starts) == []
