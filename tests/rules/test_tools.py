"""Tools, by example, and on shops in which they decide. The oracle has them wherever it draws a shop."""

import json
import pickle
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from batchprop import Activity, Fact, InputError, Link, Machine, Shop, Tool, cli, read_shop, solve, write
from batchprop.plot import plot_schedule
from benchmarks.suite import tool_shops
from tests.shop.test_solving import assert_optimal
from tests.support.instances import seeds
from tests.support.shops import FEATURES, draw_objective, draw_shop
from tests.support.tree_alone import leave_the_tree_alone
from tests.test_plot import texts


def presses(durations, count=1, **columns):
    """Each activity has a press of its own, and needs the tool."""
    names = [f"press {i}" for i in range(len(durations))]
    columns = {"tools": [{"mould": 1}] * len(names)} | columns
    activities = [
        Activity(f"a{i}", {name: durations[i]}, **{key: column[i] for key, column in columns.items()})
        for i, name in enumerate(names)
    ]
    return Shop(list(map(Machine, names)), activities, tools=[Tool("mould", count)])


def test_one_mould_does_not_run_in_two_presses():
    best = solve(presses([5, 4]))
    assert (best.objective, best.bound) == (9, 9)


def test_a_tool_with_a_count_of_one_gets_edge_finding():
    #  0  [====----------------]
    #  1   [===-----]
    #  2   [====----]
    shop = presses([4, 3, 4], release=[0, 1, 1], deadline=[20, 9, 9])
    assert shop.propagate()
    assert shop.release.tolist() == [8, 1, 1]


def test_an_activity_passes_the_time_in_which_all_are_surely_taken():
    #  0  [======--]
    #  1  [======--]
    #  2  [===-----------------]
    shop = presses([6, 6, 3], 2, deadline=[8, 8, 20])
    assert shop.propagate()
    assert shop.release.tolist() == [0, 0, 6]


def test_more_work_than_the_operators_have_time_for_fails_at_once():
    assert presses([4] * 5, 2, deadline=[10] * 5).propagate()
    assert presses([4] * 5, 2, deadline=[9] * 5).conflict() == [0, 1, 2, 3, 4]


def test_a_tool_is_held_through_a_pause():
    machines = [Machine("press", breaks=[(2, 10)], break_rule="pause"), Machine("bench")]
    steps = [Activity("a", {"press": 4}, deadline=12, tools={"t": 1}), Activity("b", {"bench": 3}, tools={"t": 1})]
    shop = Shop(machines, steps, tools=[Tool("t")])
    assert solve(shop).starts.tolist() == [0, 12]
    assert shop.check([0, 4], ["press", "bench"]) == ["at 4, activities a and b hold 2 of tool 't', whose count is 1"]


def test_each_member_of_a_batch_holds_its_own_until_the_batch_ends():
    steps = [Activity(f"a{time}", {"oven": time}, tools={"rack": 1}) for time in (2, 5, 6)]
    shop = Shop([Machine("oven", capacity=3)], steps, tools=[Tool("rack", 2)])
    assert solve(shop).objective == 8
    assert "hold 3 of tool 'rack'" in shop.check([0, 0, 0], ["oven"] * 3)[0]


def test_a_reason_names_the_other_holder():
    shop = presses([5, 4, 3], tools=[{"mould": 1}, {"mould": 1}, None])
    shop.push()
    for fact in (Fact.deadline(2, 9), Fact.deadline(0, 6)):
        shop.tell(fact)
    assert shop.propagate()
    assert [it.activity for it in shop.reason(Fact.release(1, 5))] == [0]


@pytest.mark.parametrize("alone", [False, True], ids=["all searches", "tree alone"])
def test_the_optimum_agrees_with_exhaustive_search(monkeypatch, alone):
    if alone:
        leave_the_tree_alone(monkeypatch)
    gains = 0
    for rng in seeds(150):
        case = draw_shop(rng, 3 + (rng.random() < 0.1), {"tools", "choices", *rng.sample(FEATURES, 3)}, machines=3)
        objective = rng.choice(["makespan", draw_objective(rng)])
        assert_optimal(case, objective)
        free = replace(case, tools=[Tool(it.name, 99) for it in case.tools])
        gains += (
            solve(free.build(), objective=objective).objective != solve(case.build(), objective=objective).objective
        )
    assert gains > 10


@pytest.mark.parametrize("kind", tool_shops.KINDS)
def test_the_search_beats_the_greedy_rule_from_its_plan(kind):
    shop = tool_shops.draw_tool_shop(kind, 30, 0)
    starts, machines, value = tool_shops.greedy(shop)
    found = []

    def stop_below(solution):
        found.append(solution)
        if solution.objective < value:
            raise StopIteration

    with pytest.raises((StopIteration, RuntimeError)):
        solve(
            shop, initial=dict(zip(shop.names, zip(machines, starts, strict=True), strict=True)), on_solution=stop_below
        )
    assert found[0].objective == value > found[-1].objective
    assert all(shop.check(it.starts, it.machines) == [] for it in found)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"tools": [{"mold": 1}]}, "activity 'a0': there is no tool 'mold'.*'mould'"),
        ({"tools": [{"mould": 2}]}, "activity 'a0' needs 2 of tool 'mould', whose count is 1"),
        ({"tools": [{"mould": -1}]}, "the need of activity 'a0' for tool 'mould' is -1"),
        ({"tools": [{"mould": 0.5}]}, "the need of activity 'a0' for tool 'mould' is 0.5"),
        ({"tools": [["mould"]]}, "the tools of activity 'a0' are .*not a mapping"),
        ({"count": 0}, "the count of tool 'mould' is 0"),
        ({"count": 10**9 + 1}, "the count of tool 'mould' .*at most 1000000000"),
    ],
)
def test_a_bad_need_is_named(given, words):
    with pytest.raises(InputError, match=words):
        presses([1], **given)


@pytest.mark.parametrize(
    ("tools", "words"),
    [
        ([Tool("t"), Tool("t")], "'t'"),
        (["t"], r"tools\[0\] is 't', not a batchprop.Tool"),
        ([Tool("t")] * 100_001, "limit"),
    ],
)
def test_a_bad_list_of_tools_is_named(tools, words):
    with pytest.raises(InputError, match=words):
        Shop([Machine("m")], [Activity("a", {"m": 1})], tools=tools)


def test_a_holder_takes_time_on_a_batch_machine():
    with pytest.raises(
        InputError, match="activity 'dip' needs a tool, so its duration on a batch machine must be more"
    ):
        Shop([Machine("bath", 4)], [Activity("dip", {"bath": 0}, tools={"t": 1})], tools=[Tool("t")])


def test_files_and_pickles_keep_the_tools(tmp_path):
    shop = presses([5, 4, 3], 2, tools=[{"mould": 2}, {"mould": 1}, None])
    write(shop, path := tmp_path / "shop.json")
    assert json.loads(path.read_text())["version"] == 3
    for twin in (read_shop(path), pickle.loads(pickle.dumps(shop))):
        assert (twin.tools, twin.activities, solve(twin).objective) == (shop.tools, shop.activities, 9)
    path.write_text(path.read_text().replace('"mould": 2', '"mould": 3'))
    with pytest.raises(
        InputError, match=r"\(activities\[0\].tools.mould\): it needs 3 of tool 'mould', whose count is 2"
    ):
        read_shop(path)


def test_a_chase_through_a_tool_ends():
    steps = [Activity(name, {name: 5}, tools={"t": 1}) for name in "ab"]
    shop = Shop([Machine("a"), Machine("b")], steps, [Link("a", "b", -4, -1)], tools=[Tool("t")])
    assert solve(shop).status.value == "infeasible"


def test_the_command_names_the_tool_of_a_conflict(tmp_path, capsys):
    write(presses([5, 4], deadline=[8, 8]), path := tmp_path / "shop.json")
    assert cli.main(["propagate", str(path)]) == 1
    assert "a0 and a1 need mould, whose count is 1" in capsys.readouterr().out


def test_a_picture_has_the_tools_and_the_least_loads():
    steps = [Activity(name, {"oven": 4}, size=2, tools={"$rack": 1}) for name in "abcd"]
    shop = Shop([Machine("oven", 6, min_load=3)], steps, tools=[Tool("$rack", 2), Tool("unused")])
    ax = plot_schedule(shop, solve(shop), ax=Figure().subplots())
    assert {"$rack (2)", "tools in use", "least load"} <= set(texts(ax))
    assert "unused" not in texts(ax)
