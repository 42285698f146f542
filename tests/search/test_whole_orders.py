"""The search that books whole orders. Its turns are counted, not timed."""

from contextlib import suppress
from itertools import islice

import numpy as np
import pytest

from batchprop import NEVER, Activity, Filter, Link, Machine, Resource, Shop
from batchprop._check.shops import shop_verdict
from batchprop._model.breaks import BREAK_RULES
from batchprop._search import parameters
from batchprop._search.run import Run
from batchprop._search.schedules import NO_ROWS, columns_of, table_by_time
from batchprop._search.shop import order_sequences, pressing
from batchprop._search.shop.guidance import Style
from batchprop._search.shop.native import components, in_order_of_arcs
from batchprop._search.shop.pace import Pace
from batchprop._search.shop.parts import Part
from batchprop._search.shop.window import Zeal
from batchprop._search.time_limit import OutOfTime, TimeLimit
from batchprop.solver import _goal_of
from benchmarks.suite import plants
from tests.shop.test_solving import assert_valid
from tests.support import shop_oracle
from tests.support.instances import seeds
from tests.support.plants import draw_plant
from tests.support.shops import draw_objective, draw_relations, draw_shop

WINDOWS = {"release": [37 * i % 180 for i in range(200)], "deadline": [NEVER] * 200}


def run_of(problem, objective=None):
    return Run(_goal_of(problem, objective), TimeLimit(None), Filter.ALL)


def after_turns(problem, objective, count, *, alone=False):
    run = run_of(problem, objective)
    if len(run.goal.shop) and not run.goal.contradictory:
        worker = run.workers[0]
        with suppress(OutOfTime):  # once it is proved best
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


@pytest.mark.parametrize("waits", ["free", "close", "limited", "none"])
def test_it_beats_the_plan_that_a_plant_was_drawn_around_and_the_plain_rule(waits):
    for seed in range(3):
        plant = plants.draw_plant(40, seed, waits=waits, deadlines=0.1, optional=False, objective={"completion": 1})
        floor = min(it for it in map(plant.value_of, (plant.plan, plant.plain_rule())) if it is not None)
        found = after_turns(plant.shop, None, 300, alone=True)
        assert plant.shop.check(found.starts, found.machines) == []
        assert found.objective < floor


def test_it_crosses_plans_that_miss_deadlines():
    plant = plants.draw_plant(60, 21, deadlines=1, optional=False, waits="close", shifts="avoid")
    assert plant.value_of(plant.plain_rule()) is None
    assert after_turns(plant.shop, None, 1, alone=True).starts is None
    found = after_turns(plant.shop, None, 600, alone=True)
    assert plant.shop.check(found.starts, found.machines) == []


def pressed(shop, count):
    """By the first booking, and then by pressing on alone."""
    run = run_of(shop)
    worker, layout = run.workers[0], run.workers[0].lay_out()
    next(worker.search_on_orders(layout))
    first = run.solution()
    list(islice(worker.pressing(layout), count))
    found = run.solution()
    assert shop.check(found.starts, found.machines) == []
    return first, found


@pytest.mark.parametrize("deadlines", [0.1, 1])
def test_pressing_on_meets_the_deadlines_that_a_first_booking_misses(deadlines):
    plant = plants.draw_plant(150, 21, deadlines=deadlines, optional=False, waits="close", shifts="avoid")
    assert pressed(plant.shop, 5000)[0].starts is None


def test_the_tree_untangles_a_place_where_pressing_on_is_stuck(monkeypatch):
    untangle, answers = pressing._Pressing.untangle, []

    def noting(self, *arguments):
        answers.append((yield from untangle(self, *arguments)))
        if answers[-1]:
            starts, ends, machine = columns_of(self.passes.goal, self.passes.book.bookings())
            faults, _ = shop_verdict(
                self.passes.goal.shop.only(booked := np.flatnonzero(starts != NEVER)),
                starts[booked],
                machine[booked],
                ends[booked],
            )
            assert faults == []
        return answers[-1]

    monkeypatch.setattr(pressing._Pressing, "untangle", noting)
    monkeypatch.setattr(parameters, "PRESSING_ROUNDS", 1)
    monkeypatch.setattr(parameters, "PRESSING_EFFORT", 300)
    for seed in (21, 22):
        pressed(
            plants.draw_plant(40, seed, deadlines=1, optional=False, relations=False, stages=3, waits="limited").shop,
            5000,
        )
    assert True in answers


def test_a_part_keeps_the_waits_to_steps_that_lie_far_back():
    #  saw   [a]  [x] [y] [z]
    #  mill                       [b]     b may move, but not further than 100 from a
    steps = [Activity(it, {"saw": 1}) for it in "axyz"] + [Activity("b", {"mill": 1})]
    shop = run_of(Shop([Machine("saw"), Machine("mill")], steps, [Link("a", "b", max_wait=100)])).goal.shop
    starts = np.array([0, 5, 10, 15, 90])
    table = table_by_time(shop, np.arange(5), starts, starts + 1)
    part = Part(shop.with_columns(release=starts, deadline=starts + 50), table, np.arange(5) == 4)
    assert part.activities[part.shop.links[0, :2]].tolist() == [0, 4]


def test_a_few_deadlines_keep_a_pass_from_falling_behind():
    plant = plants.draw_plant(200, 4034)
    assert (plant.shape.deadlines, plant.shape.objective) == (0.1, {"tardiness": 1})
    assert pressed(plant.shop, 5000)[1].objective < plant.value_of(plant.plan)


def test_pressing_on_lowers_the_lateness():
    plant = plants.draw_plant(100, 21, deadlines=0, optional=False, waits="close", objective={"lateness": 1})
    first, found = pressed(plant.shop, 3000)
    assert found.objective <= plant.value_of(plant.plan) < first.objective


@pytest.mark.parametrize("waits", ["none", "limited"])
def test_orders_that_relations_tie_together_are_booked_at_once(waits):
    for rng in seeds(8):
        shop = plants.draw_plant(100, rng.randrange(1000), relations=True, deadlines=0, waits=waits).shop
        found = after_turns(shop, None, 1, alone=True)
        assert shop.check(found.starts, found.machines) == []


def test_an_oven_waits_for_a_longer_job_that_comes_later():
    #  saw   [a][b]
    #  oven        [a, b     ]     a alone would be in at 5, and b out at 205
    steps = [
        Activity(f"{it}{k}", time)
        for it, long in (("a", 90), ("b", 110))
        for k, time in enumerate([{"saw": 5}, {"oven": long}])
    ]
    shop = Shop([Machine("saw"), Machine("oven", 2)], steps, [Link(f"{it}0", f"{it}1", max_wait=5) for it in "ab"])
    assert after_turns(shop, "makespan", 1, alone=True).objective == 205
    assert after_turns(shop, "makespan", 60, alone=True).objective == 120


def test_all_that_it_finds_is_a_schedule_by_the_oracle():
    found = 0
    for rng in seeds(200):
        case = draw_shop(rng, rng.randint(2, 5))
        case.decisions = draw_relations(rng, case, rng.randint(0, 2))
        weights = {it: 1} if isinstance(it := draw_objective(rng), str) else it
        solution = after_turns(case.build(), weights, 30, alone=True)
        if solution.starts is not None:
            assert_valid(case, solution, weights)
            assert solution.objective >= shop_oracle.optimum(case, weights)
            found += 1
    assert found > 40


def test_a_timetable_is_a_schedule_after_every_move_but_for_its_deadlines():
    for rng in seeds(12):
        shop = plants.draw_plant(20, rng.randrange(1000), deadlines=0, optional=False).shop
        run = run_of(shop)
        passes = run.workers[0].passes(run.workers[0].lay_out())
        list(passes.book_plainly(sequence := order_sequences.by_urgency(passes.orders)))
        window, seen = passes.window(Style(), 10**5, 0, Zeal()), set()
        window.look_at(sequence, 0)
        for _ in range(20):
            list(window.run(30_000, 5, 5))
            starts, _, machine = columns_of(run.goal, passes.book.bookings())
            assert shop.check(starts, [shop.machines[m].name for m in machine]) == []
            seen.add(starts.tobytes())
        assert len(seen) > 2


def test_the_tree_improves_a_part_of_a_plant():
    gains = 0
    for rng in seeds(6):
        shop = plants.draw_plant(40, rng.randrange(1000), deadlines=0, objective={"completion": 1}).shop
        run = run_of(shop)
        layout = run.workers[0].lay_out()
        next(run.workers[0].search_on_orders(layout))
        first = run.solution().objective
        list(islice(run.workers[0].search_in_horizons(layout), 12))
        found = run.solution()
        assert shop.check(found.starts, found.machines) == []
        gains += found.objective < first
    assert gains >= 4


def test_a_horizon_on_any_small_shop_gives_schedules_by_the_oracle(monkeypatch):
    monkeypatch.setattr(parameters, "HORIZON", 2)
    for rng in seeds(80):
        case, objective = draw_shop(rng, rng.randint(3, 7)), draw_objective(rng)
        run = run_of(case.build(), objective)
        if len(run.goal.shop) and not run.goal.contradictory:
            layout = run.workers[0].lay_out()
            with suppress(OutOfTime):  # once it is proved best
                next(run.workers[0].search_on_orders(layout), None)
                list(islice(run.workers[0].search_in_horizons(layout), 8))
            if run.standings.best is not None:
                assert_valid(case, run.solution(), run.goal.terms)


def test_an_order_whose_steps_are_in_each_others_way_is_given_up():
    steps = [Activity(it, {"lathe": 5}) for it in "abc"]
    shop = Shop(
        [Machine("lathe")],
        [*steps, Activity("far", {"lathe": 1}, release=10**15)],
        [Link(it, "c", max_wait=0) for it in "ab"],
    )
    assert after_turns(shop, "makespan", None, alone=True).starts is None


def test_the_tree_books_an_order_that_finds_no_place_by_itself():
    #  lathe  [a ][b  ][c][d ]     The route a, c, d has to make room for b.
    steps = [
        Activity(f"{it}{j}", {"lathe": time}) for j in range(30) for it, time in zip("abcd", (2, 3, 1, 2), strict=True)
    ]
    waits = (("a", "c", 4), ("b", "d", 2), ("c", "d", 1))
    shop = Shop(
        [Machine("lathe")], steps, [Link(f"{a}{j}", f"{b}{j}", 0, most) for j in range(30) for a, b, most in waits]
    )
    run = run_of(shop, "completion")
    passes = run.workers[0].passes(run.workers[0].lay_out())
    passes.load(NO_ROWS)
    assert passes.book.add(np.arange(30), False) < 30
    found = after_turns(shop, "completion", 200, alone=True)
    assert shop.check(found.starts, found.machines) == []


@pytest.mark.parametrize("waits", [(0, 5), (5, 0)])
def test_parts_that_join_are_made_in_the_order_that_their_waits_need(waits):
    steps = [Activity(it, {"lathe": 5}) for it in "abc"]
    shop = Shop([Machine("lathe")], steps, [Link(it, "c", max_wait=most) for it, most in zip("ab", waits, strict=True)])
    assert after_turns(shop, "makespan", 1, alone=True).starts.tolist() == [5 - waits[0], 5 - waits[1], 10]


@pytest.mark.parametrize(("seed", "waits"), [(3, "limited"), (2000, "close")])
def test_the_steps_of_a_first_booking_grow_in_proportion(seed, waits):
    def steps(orders):
        run = run_of(plants.draw_plant(orders, seed, releases=False, waits=waits, stages=5, relations=False).shop)
        next(run.workers[0].search_on_orders(run.workers[0].lay_out()))
        return run.workers[0].steps

    assert steps(2000) < 5 * steps(500)


def test_neighbours_that_fill_an_oven_come_together():
    steps = [
        Activity(str(i), {"oven": 9}, family, size)
        for i, (family, size) in enumerate(zip("abaabb", (4, 5, 7, 6, 5, 1), strict=True))
    ]
    orders = run_of(Shop([Machine("oven", 10)], steps)).team.orders
    assert order_sequences.in_lots(orders, np.arange(6)).tolist() == [0, 3, 2, 1, 4, 5]


def test_a_pass_keeps_pace_with_the_time_limit():
    left = [10.0]
    pace, efforts = Pace(10**6, lambda: left[0]), []
    for strides in range(100, 0, -1):
        efforts.append(pace.effort(strides))
        left[0] -= efforts[-1] * 1e-6
    assert efforts[0] == 10**6 > efforts[-1]
    assert 0 < left[0] < 3


def test_components_and_the_order_of_arcs():
    assert components(6, np.array([[4, 5], [5, 1], [3, 2]])).tolist() == [0, 1, 2, 2, 1, 1]
    assert in_order_of_arcs(np.array([0, 1, 1, 2, 3]), np.array([3, 1, 1])).tolist() == [0, 3, 2, 1]
    assert in_order_of_arcs(np.array([0, 1, 2, 2]), np.array([1, 0])).tolist() == [2]
