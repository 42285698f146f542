"""`bound`, beside the exhaustive oracle and the published values."""

import math
from dataclasses import replace

import pytest

from batchprop import Activity, InputError, Link, Machine, Resource, Shop, Tool, read_shop, solve
from batchprop._model.objective import TERMS
from tests.support import shop_oracle
from tests.support.instances import published, seeds
from tests.support.shops import FEATURES, ShopCase, draw_decision, draw_objective, draw_shop


def weights_of(objective):
    return {objective: 1} if isinstance(objective, str) else objective


def value_of(costs, objective):
    return sum(weight * costs[term] for term, weight in weights_of(objective).items())


def schedules_of(case):
    return list(filter(None, (plan.earliest() for plan in shop_oracle.plans(case))))


def test_no_schedule_is_below_it():
    reached = 0
    for rng in seeds(400):
        case = draw_shop(rng, rng.randint(1, 4))
        case.decisions = [draw_decision(rng, case) for _ in range(rng.randint(0, 3))]
        shop, costs = case.build(), [shop_oracle.costs(case, it) for it in schedules_of(case)]
        for _ in range(2):
            for objective in (*TERMS, draw_objective(rng)):
                bound, best = shop.bound(objective), min((value_of(it, objective) for it in costs), default=math.inf)
                assert (math.inf if bound is None else bound) <= best, (case, objective)
                reached += bound == best
            shop.propagate()
    assert reached > 2000


def test_no_packing_is_below_it():
    reached = 0
    for rng in seeds(40):
        case = draw_shop(rng, 5, ["batches", "max_duration", "choices", "setups"], machines=rng.choice([1, 1, 2]))
        case.links, case.activities = [], [replace(it, family=rng.choice("aaab"), release=0) for it in case.activities]
        shop, costs = case.build(), [shop_oracle.costs(case, it) for it in schedules_of(case)]
        for objective in ("busy_time", "makespan", {"busy_time": 2, "setup_cost": 1, "setup_time": 3}) if costs else ():
            best = min(value_of(it, objective) for it in costs)
            assert shop.propagate() and shop.bound(objective) <= best, (case, objective)
            reached += shop.bound(objective) == best
    assert reached > 15


def test_it_is_exact_once_all_is_fixed():
    fixed = 0
    for rng in seeds(300):
        case = draw_shop(rng, rng.randint(1, 4), [it for it in FEATURES if it != "zeros" and rng.random() < 0.4])
        for schedule in rng.sample(found := schedules_of(case), min(len(found), 3)):
            shop, costs = case.build(), shop_oracle.costs(case, schedule)
            for i, (machine, start) in enumerate(zip(schedule.machines, schedule.starts, strict=True)):
                if machine is None:
                    shop.set_absent(i)
                else:
                    shop.assign(i, machine)
                    shop.tighten(i, release=start, latest_start=start)
            assert shop.propagate()
            assert {term: shop.bound(term) for term in TERMS} == costs, (case, schedule)
            assert shop.bound(objective := draw_objective(rng)) == value_of(costs, objective)
            fixed += 1
    assert fixed > 300


def test_a_resource_answers_like_the_shop_of_it():
    for rng in seeds(100):
        count, capacity = rng.randint(1, 7), rng.randint(1, 5)
        setup, cost = ([[rng.randint(0, 5) for _ in range(20)] for _ in range(20)] for _ in range(2))
        columns = {
            "family": [rng.choice([3, 17, 19]) for _ in range(count)],
            "size": [rng.randint(1, capacity) for _ in range(count)],
            **{name: [rng.randint(1, 9) for _ in range(count)] for name in ("duration", "release", "due", "weight")},
        }
        oven = Resource(capacity=capacity, setup=setup, setup_cost=cost, deadline=None, **columns)
        tables = [
            {str(f): dict(zip(map(str, range(20)), row, strict=True)) for f, row in enumerate(it)}
            for it in (setup, cost)
        ]
        activities = [
            Activity(f"t{i}", {"m": duration}, str(family), size, release, due=due, weight=weight)
            for i, (family, size, duration, release, due, weight) in enumerate(zip(*columns.values(), strict=True))
        ]
        shop = ShopCase([Machine("m", capacity, tables[0], setup_cost=tables[1])], activities, []).build()
        assert [oven.bound(term) for term in TERMS] == [shop.bound(term) for term in TERMS]


def test_it_counts_batches_by_size_and_by_length():
    def busy_time(**columns):
        return Resource(capacity=10, release=[0] * 4, deadline=None, **columns).bound("busy_time")

    assert busy_time(duration=[9, 8, 3, 2], size=[5, 5, 5, 5]) == 9 + 3
    assert busy_time(duration=[9, 8, 3, 2], size=[6, 6, 6, 1]) == 9 + 8 + 3
    assert busy_time(duration=[9, 8, 3, 2], size=[1, 1, 1, 1], max_duration=[9, 8, 8, 2]) == 9 + 8 + 2


def test_it_counts_a_change_into_each_family_but_the_first():
    costs = [[1, 7, 9], [8, 1, 9], [9, 9, 1]]
    line = Resource.unary(duration=[1] * 4, family=[0, 0, 1, 2], release=[0] * 4, deadline=None, setup_cost=costs)
    assert line.bound("setup_cost") == 1 + 8 + 7


def parallel(count, machines, deadline=None, **fields):
    names = [f"m{m}" for m in range(machines)]
    activities = [Activity(f"t{i}", dict.fromkeys(names, 5), deadline=deadline, **fields) for i in range(count)]
    return [Machine(name) for name in names], activities


def test_it_shares_the_work_among_machines_and_tools_and_follows_the_links():
    machines, activities = parallel(7, 3)
    assert Shop(machines, activities).bound() == 12
    last, links = Activity("pack", {"m0": 0}), [Link(it.name, "pack", 4) for it in activities]
    assert Shop(machines, [*activities, last], links).bound() == 16
    assert Shop(*parallel(7, 3, tools={"cart": 1}), tools=[Tool("cart", 2)]).bound() == 18
    others = [Activity(f"u{i}", {"m2": 1, "m3": 1}) for i in range(9)]
    assert Shop([*machines, Machine("m3")], [*parallel(7, 2)[1], *others]).bound() == 18


def test_propagation_refutes_too_much_work_for_a_group_of_machines():
    assert Shop(*parallel(7, 3, deadline=15)).propagate()
    shop = Shop(*parallel(10, 3))
    shop.propagate()
    shop.push()
    for i in range(10):
        shop.tighten(i, deadline=16)
    assert not shop.propagate() and shop.bound() is None and len(shop.reason(minimal=True)) == 10
    shop.pop()
    assert shop.bound() == 17


def test_it_follows_the_objective_and_takes_deadlines_as_solve_does():
    machines, activities = parallel(2, 1)
    shop, weights = Shop(machines, activities, objective="completion"), {"makespan": 1}
    assert (shop.bound(), shop.bound(weights)) == (15, 10)
    weights["makespan"] = 3
    assert shop.bound(weights) == 30
    line = Resource.unary(duration=[4, 4], release=[0, 0], deadline=[5, 5])
    assert not line.propagate() and line.bound() is None
    assert line.bound("lateness") == solve(line, objective="lateness").objective == 3


def test_bad_objectives_are_refused():
    line = Resource.unary(duration=[4], release=[2**60], deadline=None)
    for objective, words in [("makespam", "unknown term"), ({"makespan": 2**20}, "beyond 2"), ("lateness", "due date")]:
        with pytest.raises(InputError, match=words):
            line.bound(objective)
    assert line.bound() == 2**60 + 4
    with pytest.raises(RuntimeError, match="never initialised"):
        Shop.__new__(Shop).bound()


@pytest.mark.parametrize("collection", ["ovens", "flexible-classics", "batch-lateness", "setup-tardiness", "wafer-fab"])
def test_no_published_value_is_below_it(collection):
    for path, row in published(collection):
        shop = read_shop(path)
        assert shop.propagate() and shop.bound() <= int(row["best_known"]), path.name
