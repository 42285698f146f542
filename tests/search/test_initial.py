"""`solve(initial=...)`."""

import random
from dataclasses import replace
from itertools import islice

import pytest

from batchprop import NEVER, Activity, InputError, Link, Machine, Resource, Shop, SolveStatus, solve
from batchprop._search import errands
from batchprop._search.initial import placement_of
from batchprop._search.run import Run
from batchprop._search.time_limit import TimeLimit
from batchprop.solver import _goal_of
from benchmarks.suite import plants
from tests.shop.test_solving import assert_valid
from tests.support import shop_oracle
from tests.support.instances import draw, seeds
from tests.support.shops import draw_objective, draw_relations, draw_shop


def plan_of(problem, solution):
    places = zip(solution.machines or [None] * len(problem), solution.starts.tolist(), strict=True)
    return dict(zip(problem.names, places, strict=True))


def changed(old, new):
    return [i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a and b and a != b]


def test_no_plan_changes_the_optimum():
    for rng in seeds(150):
        case, objective = draw_shop(rng, rng.randint(1, 4)), draw_objective(rng)
        case.decisions = draw_relations(rng, case, rng.randint(0, 1))
        shop, weights = case.build(), {objective: 1} if isinstance(objective, str) else objective
        machines = [None, "gone", *(it.name for it in case.machines)]
        names = [name for name in (*shop.names, "gone") if rng.random() < 0.8]
        initial = {name: (rng.choice(machines), rng.choice([None, *range(-3, 12)])) for name in names}
        solution = solve(shop, objective=objective, initial=initial)
        assert solution.objective == solution.bound == shop_oracle.optimum(case, weights), (case, initial)
        if solution.starts is not None:
            assert_valid(case, solution, weights)


def test_a_schedule_is_matched_without_any_time():
    matched = 0
    for rng in seeds(150):
        case, objective, found = draw_shop(rng, rng.randint(1, 5)), draw_objective(rng), []
        case.decisions = draw_relations(rng, case, rng.randint(0, 1))
        solve(shop := case.build(), objective=objective, on_solution=found.append)
        for old in found[:1] + found[-1:]:
            again = solve(shop, objective=objective, initial=rng.choice([old, plan_of(shop, old)]), time_limit=0)
            assert again.objective <= old.objective, case
            assert_valid(case, again, {objective: 1} if isinstance(objective, str) else objective)
            matched += 1
    assert matched > 80


def test_the_same_on_one_machine():
    for rng in seeds(150):
        resource, objective = draw(rng, 5, real=True, relations=True).build(), rng.choice(["makespan", "completion"])
        old = solve(resource, objective=objective)
        stale = {name: (None, rng.randrange(20)) for name in resource.names}
        assert solve(resource, objective=objective, initial=stale).objective == old.objective
        if old.starts is not None:
            again = solve(resource, objective=objective, initial=plan_of(resource, old), time_limit=0)
            assert (again.objective, resource.check(again.starts)) == (old.objective, [])


@pytest.mark.parametrize("objective", ["makespan", "completion"])
def test_a_schedule_in_the_far_future_cannot_overflow_the_cost(objective):
    lathe = Resource.unary(duration=[3] * 8, release=[0] * 8, deadline=[NEVER] * 8)
    initial = {name: (None, 2**61 - 100 + 3 * i) for i, name in enumerate(lathe.names)}
    for limit in (0, None):
        found = solve(lathe, objective=objective, initial=initial, time_limit=limit)
        assert found.objective == {"makespan": 24, "completion": 108}[objective]


def test_a_best_plan_comes_back_as_it_is():
    shop = Shop([Machine("a"), Machine("b")], [Activity("long", {"a": 9, "b": 9}), Activity("short", {"a": 2, "b": 2})])
    solution = solve(shop, initial={"long": ("b", 0), "short": ("a", 5)})
    assert (solution.status, solution.machines, solution.starts.tolist()) == (SolveStatus.OPTIMAL, ["b", "a"], [0, 5])


def test_no_activity_changes_machine_for_nothing():
    """With one more back on its machine, the shop has a worse optimum."""
    changes = 0
    for rng in seeds(100):
        case, objective = (
            draw_shop(rng, rng.randint(3, 5), ["choices", "setups", "batches"], machines=3),
            draw_objective(rng),
        )
        shop = case.build()
        homes = [rng.choice(list(it.duration)) for it in shop.activities]
        initial = {name: (home, rng.randrange(20)) for name, home in zip(shop.names, homes, strict=True)}
        solution = solve(shop, objective=objective, initial=initial)
        moved = changed(homes, solution.machines or [])
        for back in (i for i in moved if homes[i] in shop.machines_of(i)):
            held, changes = case.build(), changes + 1
            for i in (i for i, home in enumerate(homes) if i == back or home == solution.machines[i]):
                held.assign(i, homes[i])
            best = solve(held, objective=objective).objective
            assert best is None or best > solution.objective, (case, initial)
    assert changes > 10


def after_turns(shop, count, initial=None):
    goal = _goal_of(shop, None)
    run = Run(goal, TimeLimit(None), placement=initial and placement_of(initial, goal.whole, True))
    errands.offer_initial(run.team)
    list(islice(run.workers[0].turns(), count))
    errands.bring_home(run.team, lambda: None, 0)
    found = run.solution()
    assert shop.check(found.starts, found.machines) == []
    return found


@pytest.mark.parametrize("event", ["rush order", "breakdown"])
@pytest.mark.parametrize("waits", ["free", "close", "none"])
def test_a_disturbed_plant_keeps_most_of_its_plan(waits, event):
    traits = {"deadlines": 0, "relations": False, "optional": False, "objective": {"completion": 1}}
    plant = plants.draw_plant(100, 13, waits=waits, **traits)
    old = after_turns(plant.shop, 600)
    shop = plants.disturbed(plant, old, event, random.Random(0))
    warm, cold = after_turns(shop, 100, old), after_turns(shop, 100)
    assert len(changed(old.machines, warm.machines)) < len(changed(old.machines, cold.machines)) / 2
    assert warm.objective < 1.03 * cold.objective


def test_in_a_full_plant_the_old_plan_goes_on_behind_a_breakdown():
    plant = plants.draw_plant(300, 3204, deadlines=0, relations=False)
    old = after_turns(plant.shop, 1500)
    warm = after_turns(plants.disturbed(plant, old, "breakdown", random.Random(1)), 150, old)
    assert warm.objective < old.objective + plants.DAY // 2
    assert len(changed(old.machines, warm.machines)) < len(plant.shop) / 10


def test_a_solution_is_followed_by_its_names():
    steps = [Activity(name, {"a": 3, "b": 3}) for name in "xyz"]
    old = solve(Shop([Machine("a"), Machine("b")], steps, [Link("x", "y", max_wait=0)]))
    shop = Shop([Machine("b"), Machine("a")], [replace(steps[0], name="new"), steps[2], steps[1]])
    assert solve(shop, initial=old).machines[1:] == [old.machines[2], old.machines[1]]


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([0, 1], r"initial is .*, not a Solution or a mapping"),
        ({"0": 5}, r"initial\['0'\] is 5, not a pair"),
        ({"0": (3, 5)}, r"initial\['0'\]: the machine is 3, not a name"),
        ({"0": (None, 0.5)}, r"initial\['0'\]: the start"),
        ({"0": (None, 2**63)}, r"initial\['0'\]: the start"),
        ({(): (None, 0)}, "not the name of an activity"),
    ],
)
def test_what_is_no_plan_is_named(initial, message):
    with pytest.raises(InputError, match=message):
        solve(Resource.unary(duration=[1], release=[0], deadline=[NEVER]), initial=initial)
