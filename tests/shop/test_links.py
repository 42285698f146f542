"""Steps that overlap, and those that run all or none. The property tests draw both with the other features."""

import json
import pickle
from dataclasses import replace

import pytest

from batchprop import NEVER, Activity, Fact, Link, Machine, Shop, read_shop, solve, write
from benchmarks.suite.plants import draw_plant
from tests.search.test_whole_orders import after_turns
from tests.shop.test_solving import assert_optimal
from tests.support.instances import seeds
from tests.support.shops import FEATURES, draw_decision, draw_objective, draw_shop
from tests.support.tree_alone import leave_the_tree_alone


def overlapping():
    #  lathe  [1       ][2           ]
    #  mill     [1           ]     [2  ]
    times = {"1.lathe": 8, "1.mill": 12, "2.lathe": 12, "2.mill": 4}
    steps = [Activity(name, {name[2:]: time}) for name, time in times.items()]
    return Shop(
        [Machine("lathe"), Machine("mill")], steps, [Link("1.lathe", "1.mill", -6), Link("2.lathe", "2.mill", -3)]
    )


def an_order(deadline=None, *, all_or_none=True):
    steps = [
        Activity(it, {"saw": 4}, deadline=deadline, weight=weight, optional=True) for it, weight in (("a", 1), ("b", 5))
    ]
    return Shop([Machine("saw")], steps, [Link("a", "b", all_or_none=all_or_none)], "left_out")


def test_steps_may_overlap():
    shop = overlapping()
    assert solve(shop).objective == 21
    assert shop.propagate() and shop.release.tolist() == [0, 2, 0, 9]
    assert shop.check([0, 1, 8, 17], ["lathe", "mill"] * 2) == [
        "activity 1.mill starts at 1, but activity 1.lathe ends at 8 and the wait must be at least -6"
    ]


def test_a_negative_greatest_wait_makes_them_overlap():
    steps = [Activity("pour", {"ladle": 5}), Activity("stir", {"mixer": 1}, release=30)]
    shop = Shop([Machine("ladle"), Machine("mixer")], steps, [Link("pour", "stir", -100, -100)])
    assert solve(shop).starts.tolist() == [125, 30]


@pytest.mark.parametrize(("most", "makespan"), [(-5, 5), (-6, 10)])
def test_steps_that_overlap_share_a_batch_only_if_it_is_long_enough(most, makespan):
    steps = [Activity(it, {"oven": 5}) for it in "ab"]
    found = []
    solve(shop := Shop([Machine("oven", 2)], steps, [Link("a", "b", -10, most)]), on_solution=found.append)
    assert [shop.check(it.starts, it.machines) for it in found] == [[]] * len(found)
    assert found[-1].objective == makespan


def test_with_overlaps_links_may_lead_in_a_circle():
    steps = [Activity(it, {it: 5}, release=release) for it, release in (("a", 0), ("b", 3))]
    shop = Shop([Machine("a"), Machine("b")], steps, [Link("a", "b", -5), Link("b", "a", -5)])
    assert solve(shop).starts.tolist() == [3, 3]


def test_an_order_runs_whole_or_not_at_all():
    assert solve(an_order(5, all_or_none=False)).objective == 1
    found = solve(shop := an_order(5))
    assert (found.objective, found.starts.tolist()) == (6, [NEVER, NEVER])
    assert shop.check([None, 0], [None, "saw"]) == ["activity b runs without activity a, but their link is all or none"]


def test_a_presence_passes_along_the_bundle_with_its_reason():
    shop = an_order()
    shop.push()
    shop.set_present("a")
    assert shop.propagate() and {Fact.present(1), Fact.on(1, "saw"), Fact.release(1, 4)} <= set(shop.derived())
    for twin in shop, pickle.loads(pickle.dumps(shop)):
        assert twin.is_present("b") and twin.reason(Fact.present(1)) == [Fact.present(0)]
    shop.pop()
    shop.push()
    shop.tighten("b", deadline=3)
    assert shop.propagate() and shop.reason(Fact.absent(0)) == [Fact.deadline(1, 3)]


def test_one_that_must_run_brings_its_bundle_under_any_objective():
    shop = an_order()
    shop.set_present("b")
    assert solve(shop, objective="makespan").starts.tolist() == [0, 4]


def test_a_conflict_takes_in_those_that_a_bundle_requires(run, tmp_path):
    shop = an_order()
    shop.set_present("a")
    shop.set_absent("b")
    assert shop.conflict() == [0, 1]
    write(shop, tmp_path / "shop.json")
    status, out, _ = run("propagate", tmp_path / "shop.json")
    assert status == 1 and "marked absent (b)" in out and "a before b, all or none" in out


@pytest.mark.parametrize("tree_alone", [False, True])
@pytest.mark.parametrize("features", [("overlaps", "max_wait"), ("bundles", "optional", "deadlines")])
def test_the_optimum_agrees_with_exhaustive_search(features, tree_alone, monkeypatch):
    if tree_alone:
        leave_the_tree_alone(monkeypatch)
    solved = 0
    for rng in seeds(80):
        case = draw_shop(rng, rng.randint(2, 4), [*features, *rng.sample(FEATURES, 3)])
        case.decisions = [draw_decision(rng, case) for _ in range(rng.randint(0, 2))]
        solved += assert_optimal(case, rng.choice([{"left_out": 5, "completion": 1}, draw_objective(rng)]))
    assert solved > 30


@pytest.mark.parametrize("waits", ["close", "limited", "none"])
def test_a_plant_with_both_has_a_schedule_in_the_first_turns(waits):
    for rng in seeds(3):
        given = draw_plant(100, rng.randrange(1000), waits=waits, optional=True, deadlines=0, relations=False).shop
        links = [replace(it, min_wait=-rng.randint(0, 9), all_or_none=True) for it in given.links]
        shop = Shop(given.machines, given.activities, links, given.objective)
        first, later = (after_turns(shop, None, turns, alone=True) for turns in (1, 200))
        assert shop.check(first.starts, first.machines) == shop.check(later.starts, later.machines) == []
        assert later.objective <= first.objective


def test_an_old_plan_with_half_an_order_is_repaired():
    assert solve(an_order(), initial={"b": ("saw", 0)}).starts.tolist() == [0, 4]


def test_a_file_has_the_lowest_version_that_suffices(tmp_path):
    related = Shop([Machine("a"), Machine("b")], [Activity(it, {"a": 1, "b": 1}) for it in "xy"])
    related.add_precedence("x", "y")
    for shop, version in (an_order(all_or_none=False), 2), (an_order(), 3), (overlapping(), 3), (related, 3):
        write(shop, path := tmp_path / "shop.json")
        assert (json.loads(path.read_text())["version"], read_shop(path).links) == (version, shop.links)


@pytest.mark.parametrize("wait", ["-6", "-6 min", "-0.1 h"])
def test_a_table_may_have_a_negative_wait(wait, tmp_path):
    (path := tmp_path / "jobs.csv").write_text(
        f"Job,Machine,Duration (min),After,Wait\na,lathe,8,,\nb,mill,12,a,{wait}\n"
    )
    assert read_shop(path).links == (Link("a", "b", -6),)
