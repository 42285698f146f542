"""The searches for independent activities, each by itself, beside the exhaustive oracle and the tree."""

from dataclasses import replace

import numpy as np
import pytest

from batchprop import Activity, Machine, Shop, SolveStatus, read_shop, solve
from batchprop._network import snapshot
from batchprop._search.goal import Goal
from batchprop._search.parallel import scope
from batchprop._search.parallel.exchanges import exchanger_for, table_of
from batchprop._search.parallel.fees import Fees, grid_of
from batchprop._search.parallel.line_tables import LineTables
from batchprop._search.parallel.native import Enumerator, Reinserter
from batchprop._search.schedules import NO_ROWS, Schedule, objective_of, solution_of
from batchprop._search.shop.native import Annealer, Layout
from batchprop._search.shop.tables import Tables
from tests.support import shop_oracle
from tests.support.instances import published, seeds
from tests.support.shops import draw_shop

FEATURES = ("batches", "batches", "setups", "setups", "breaks", "choices", "deadlines", "max_duration")
PLENTY = 10**9  # steps


def draw_case(rng, count):
    case = draw_shop(rng, count, [it for it in FEATURES if rng.random() < 0.6])
    unit = rng.choice([1, 1, 1, 2])
    case.links, case.activities = (
        [],
        [
            replace(it, duration={m: unit * time for m, time in it.duration.items()}, release=it.release // unit * unit)
            for it in case.activities
        ],
    )
    return case


def draw_weights(rng, ends=("late_jobs", "late_jobs", "tardiness", "completion")):
    terms = {*rng.sample(ends, rng.choice([0, 1, 1, 1, 2])), *rng.sample(sorted(scope.OF_BATCHES), rng.randint(0, 3))}
    return {term: rng.choice([1, 2, 30 if term == "late_jobs" else 5]) for term in sorted(terms) or ["late_jobs"]}


class Parts:
    def __init__(self, shop, weights):
        self.shop, self.goal = shop, Goal(snapshot.problem_of(shop), weights)
        if not self.goal.contradictory:
            self.tables = Tables(self.goal)
            self.layout = Layout(snapshot.loaded(self.goal.shop), self.tables, 1)

    def fees(self, aim):
        fees = Fees(self.layout, self.goal, grid_of(self.goal))
        for _ in zip(range(60), fees.rise(lambda: aim), strict=False):
            pass
        return fees

    def checked(self, table):
        """The objective of a table that must be a schedule."""
        solution = solution_of(self.goal, Schedule(objective_of(self.goal, table), table), 0, 0)
        assert self.shop.check(solution.starts, solution.machines) == []
        return solution.objective

    def enumerated(self, rng):
        enumerator, best = Enumerator(self.layout, LineTables(self.goal, self.tables)), None
        limit = self.goal.most(self.goal.weights)
        if self.goal.weights.keys() & scope.OF_ENDS and rng.random() < 0.6:
            fees = self.fees(limit // 4)
            fees.value_at(fees.best)
            enumerator.use_fees(fees.auction)
        steps = rng.choice([50, PLENTY])
        while (answer := enumerator.search(limit, steps)) is not False:
            if answer:
                best = self.checked(np.array(enumerator.rows()))
                assert best <= self.goal.value(limit)
                limit = best // self.goal.scale - 1
            steps += 50
        return best


def test_the_search_over_states_finds_the_optimum():
    solved = 0
    for rng in seeds(300):
        case, weights = draw_case(rng, rng.randint(1, 4)), draw_weights(rng)
        parts, best = Parts(case.build(), weights), shop_oracle.optimum(case, weights)
        assert (None if parts.goal.contradictory else parts.enumerated(rng)) == best, (case, weights)
        solved += best is not None
    assert solved > 200


def test_it_agrees_with_the_tree_on_larger_shops(monkeypatch):
    monkeypatch.setattr(scope, "suits_market", lambda goal: False)
    for rng in seeds(120):
        case, weights = draw_case(rng, rng.randint(5, 7)), draw_weights(rng)
        parts = Parts(case.build(), weights)
        if not parts.goal.contradictory:
            assert parts.enumerated(rng) == solve(parts.shop, objective=weights).objective, (case, weights)


def test_an_activity_that_fits_an_earlier_batch_may_be_needed_as_a_bridge():
    costs = {"a": {"b": 0, "c": 50}, "b": {"a": 50, "c": 0}, "c": {"a": 50, "b": 50}}
    oven = Machine("oven", 2, setup_cost=costs | {"b": {"a": 0, "c": 0}}, initial_setup_cost={"a": 50, "c": 50})
    shop = Shop([oven], [Activity(f"t{i}", {"oven": 1}, family) for i, family in enumerate("bbac")])
    parts = Parts(shop, {"setup_cost": 1, "busy_time": 1})
    assert {parts.enumerated(rng) for rng in seeds(3)} == {4}


def test_the_fees_bound_the_ends():
    reached = 0
    for rng in seeds(250):
        case, weights = draw_case(rng, rng.randint(1, 4)), {rng.choice(sorted(scope.OF_ENDS)): 1}
        weights |= {"late_jobs": rng.choice([1, 9])} if rng.random() < 0.3 else {}
        if (best := shop_oracle.optimum(case, weights)) is not None:
            parts = Parts(case.build(), weights)
            fees = parts.fees(best + 9)
            assert parts.goal.value(fees.bound) <= best, (case, weights)
            reached += parts.goal.value(fees.bound) == best > parts.goal.value(parts.goal.least())
    assert reached > 30


def test_reinsertion_knows_the_price_of_what_it_finds():
    complete = 0
    for rng in seeds(150):
        case, weights = draw_case(rng, rng.randint(1, 25)), draw_weights(rng, ("late_jobs",) * 2)
        if (parts := Parts(case.build(), weights)).goal.contradictory:
            continue
        reinserter, annealer, table = Reinserter(parts.layout), Annealer(parts.layout), NO_ROWS
        for punctual in (True, False, rng.random() < 0.5, False):
            reinserter.start(table, punctual, 0.1)
            reinserter.run(30_000, rng.choice([0.1, 5]))
            table = reinserter.best()
            if reinserter.best_objective is not None:
                assert annealer.lay_out(table) == (0, reinserter.best_objective), (case, weights)
                assert parts.checked(annealer.table()) == parts.goal.value(reinserter.best_objective)
                complete += 1
    assert complete > 150


def test_exchanges_know_their_price_and_find_the_optimum():
    for rng in seeds(60):
        count, weights = rng.randint(3, 7), draw_weights(rng, ("tardiness", "completion")) | {"tardiness": 1}
        names = [f"t{i}" for i in range(count)]
        setup, cost = ({a: {b: rng.randint(1, 9) for b in names} for a in names} for _ in range(2))
        line = Machine("line", None, setup, rng.choice([None, setup["t0"]]), setup_cost=cost)
        activities = [
            Activity(it, {"line": rng.randint(1, 9)}, it, release=-3, due=rng.randint(0, 50), weight=rng.randint(0, 4))
            for it in names
        ]
        weights.pop("late_jobs", None)
        parts = Parts(Shop([line], activities), weights)
        assert scope.suits_exchanges(parts.goal)
        exchanger, annealer = exchanger_for(parts.layout, parts.tables, parts.goal), Annealer(parts.layout)
        exchanger.start(np.arange(count))
        exchanger.run(100_000, 1)
        assert annealer.lay_out(table_of(exchanger.best())) == (0, exchanger.best_objective)
        assert parts.checked(annealer.table()) == parts.enumerated(rng)


def test_it_takes_as_many_activities_as_a_set_has():
    activities = [Activity(f"t{i}", {"oven": 1 + i // 8}, due=20) for i in range(64)]
    parts = Parts(Shop([Machine("oven", 8)], activities), {"busy_time": 1})
    assert {parts.enumerated(rng) for rng in seeds(1)} == {sum(range(1, 9))}


@pytest.mark.parametrize("part", ["fees", "states"])
def test_a_long_call_can_be_stopped(part):
    def watch():
        if armed:
            raise KeyboardInterrupt

    rng, armed = next(seeds(1)), False
    activities = [
        Activity(f"t{i}", {"oven": rng.randint(50, 999)}, size=rng.randint(10, 40), due=20_000) for i in range(64)
    ]
    parts = Parts(Shop([Machine("oven", 100)], activities), {"busy_time": 1, "late_jobs": 1})
    layout, armed = Layout(snapshot.loaded(parts.goal.shop, watch), parts.tables, 1), True
    with pytest.raises(KeyboardInterrupt):
        if part == "fees":
            Fees(layout, parts.goal, grid_of(parts.goal)).value_at(np.ones(64))
        else:
            Enumerator(layout, LineTables(parts.goal, parts.tables)).search(10**6, 2**60)
    assert layout.steps < 10**7


@pytest.mark.parametrize("number", [21, 24, 28, 32, 35, 40, 43, 49, 51])
def test_it_proves_the_published_ovens(number):
    path, row = published("ovens")[number - 1]
    solution = solve(read_shop(path))
    assert (solution.status, solution.objective) == (SolveStatus.OPTIMAL, int(row["best_known"]))
