"""Forbidden changes, least loads and limits on runs, by example. The oracle has them wherever it draws a machine."""

import json
import pickle

import pytest

from batchprop import Activity, Filter, InputError, Machine, Resource, Shop, cli, read, read_shop, solve, write
from benchmarks.suite.batch_rules import KINDS, RuledMachine
from benchmarks.suite.instances import width
from tests.formats.test_benchmark_files import FILES

OPEN = {"deadline": None}


def paint_line(**more):
    given = {"duration": [3, 4, 2], "family": [0, 1, 2], "release": [0] * 3, "forbidden": [(0, 1), (1, 0)]}
    return Resource.unary(**given | OPEN | more)


def oven(**more):
    given = {"capacity": 10, "duration": [5] * 3, "size": [3, 3, 7], "release": [0, 8, 8], "min_load": 6}
    return Resource(**given | OPEN | more)


def lathe(**more):
    given = {
        "duration": [2] * 5,
        "family": [0, 0, 0, 0, 1],
        "setup": [[0, 3], [3, 0]],
        "release": [0] * 5,
        "max_run": 2,
    }
    return Resource.unary(**given | OPEN | more)


def test_an_optional_activity_runs_only_to_bridge():
    best = solve(paint_line(optional=[False, False, True]), objective={"makespan": 1, "left_out": 0})
    assert (best.objective, best.batches[1]) == (9, [2])


@pytest.mark.parametrize(
    ("make", "rule", "with_it", "without"), [(oven, "min_load", 18, 13), (lathe, "max_run", 16, 13)]
)
def test_the_rule_costs_time(make, rule, with_it, without):
    assert (solve(make()).objective, solve(make(**{rule: None})).objective) == (with_it, without)


def test_a_forbidden_change_takes_the_way_round():
    #  0  [===]
    #  1   [====----------------]
    #  2   [==------------------]
    line = paint_line(deadline=[3, 20, 20])
    assert line.propagate(Filter.PRECEDENCE_GRAPH)
    assert line.release.tolist() == [0, 5, 3]


def test_an_activity_waits_for_its_only_mate_and_shares_its_batch():
    #  0  [=====---------------]   size 3
    #  1          [=====--]        size 3
    kiln = oven(size=[3, 3, 10], deadline=[20, 15, 40])
    assert kiln.propagate(Filter.PRECEDENCE_GRAPH)
    assert (kiln.release.tolist()[:2], kiln.deadline.tolist()[:2]) == ([8, 8], [15, 15])


def test_a_full_run_makes_the_next_wait_for_an_interruption():
    machine = lathe(deadline=[4, 4, 30, 30, 30])
    assert machine.propagate(Filter.PRECEDENCE_GRAPH)
    assert machine.release.tolist() == [0, 0, 12, 12, 7]


def test_too_few_interruptions_fail_without_any_deadline():
    assert not lathe(duration=[1] * 9, family=[0] * 7 + [1] * 2, release=[0] * 9).propagate()


@pytest.mark.parametrize(("rule", "unary"), KINDS)
def test_the_filters_remove_most_of_what_the_diagram_does(rule, unary):
    removed = [0, 0]
    for seed in range(60):
        source = RuledMachine.drawn([rule], 9, seed, unary=unary)
        resource = source.resource(source.windows(slack=12), **source.rules)
        before = width(resource)
        for place, filters in enumerate([Filter.ALL, Filter.ALL | Filter.DIAGRAM]):
            assert resource.propagate(filters)
            removed[place] += before - width(resource)
    assert removed[0] > 0.8 * removed[1] > 0


@pytest.mark.parametrize(
    ("resource", "starts", "words"),
    [
        (
            paint_line(),
            [0, 3, 7],
            "activity 1 cannot follow activity 0: the change from family 0 to family 1 is forbidden",
        ),
        (oven(), [0, 8, 8], "activity 0: the batch at 0 has a load of 3, less than the min_load of 6"),
        (lathe(), [0, 2, 4, 14, 9], "activity 2: batch 3 in a row of family 0, but its max_run is 2"),
    ],
)
def test_check_names_the_rule(resource, starts, words):
    assert resource.check(starts) == [words]


def test_a_break_does_not_end_a_run():
    assert lathe(breaks=[(4, 50)]).check([0, 2, 50, 60, 55])


@pytest.mark.parametrize(
    ("make", "given", "words"),
    [
        (paint_line, {"forbidden": [(0, 3)]}, r"forbidden\[0\] names family 3, but there are 3"),
        (paint_line, {"forbidden": [(0, 1, 2)]}, r"forbidden\[0\] is .*not a pair"),
        (paint_line, {"forbidden": "ab"}, "forbidden"),
        (oven, {"min_load": 11}, "min_load is 11, more than the capacity of 10"),
        (oven, {"min_load": {0: -1}}, r"min_load\[0\] is -1"),
        (oven, {"min_load": {1: 2}}, "min_load names family 1"),
        (lathe, {"max_run": 0}, "max_run is 0"),
        (lathe, {"max_run": 2.5}, "max_run is 2.5"),
        (lathe, {"max_run": {"red": 1}, "family_names": ["rad", "blue"]}, "no family 'red'.*'rad'"),
    ],
)
def test_a_bad_rule_is_named(make, given, words):
    with pytest.raises(InputError, match=words):
        make(**given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"forbidden": [("white", "blak")]}, r"machine 'booth': forbidden\[0\]: there is no family 'blak'.*'black'"),
        ({"max_run": {"grey": 2}}, "machine 'booth': max_run: there is no family 'grey'"),
        ({"min_load": 2}, "machine 'booth': min_load is for a batch machine"),
        ({"capacity": 4, "min_load": {"white": 5}}, r"min_load\['white'\] is 5, more than the capacity of 4"),
    ],
)
def test_a_bad_rule_of_a_shop_is_named(given, words):
    with pytest.raises(InputError, match=words):
        Shop([Machine("booth", **given)], [Activity(colour, {"booth": 1}, colour) for colour in ("white", "black")])


@pytest.mark.parametrize(("make", "value"), [(paint_line, 9), (oven, 18), (lathe, 16)])
def test_files_and_pickles_keep_the_rule(tmp_path, make, value):
    write(make(), path := tmp_path / "machine.json")
    assert json.loads(path.read_text())["version"] == 3
    twins = [read(path), read_shop(path), pickle.loads(pickle.dumps(make()))]
    write(twins[1], path)
    for twin in [*twins, read_shop(path), pickle.loads(pickle.dumps(twins[1]))]:
        assert solve(twin).objective == value
        machines = [[twin.machines[0].name] * len(twin)] if isinstance(twin, Shop) else []
        assert twin.check([0, 3, 7, 9, 11][: len(twin)], *machines)


def test_a_least_load_in_a_file_may_have_decimals(tmp_path):
    activities = [{"name": name, "duration": 1, "size": 1} for name in "ab"]
    (path := tmp_path / "oven.json").write_text(json.dumps({"capacity": 3, "min_load": 1.25, "activities": activities}))
    assert read(path).check([0, 1])[0].endswith("a load of 1, less than the min_load of 1.25")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"forbidden": [["a", "b"]]}, r"\(forbidden\[0\]\[1\]\): there is no family 'b'"),
        ({"forbidden": [["a"]]}, "a list of two families"),
        ({"max_run": 1.5}, r"\(max_run\): expected a whole number from 1, found 1.5"),
        ({"min_load": 1}, "a least load needs a 'capacity'"),
        ({"capacity": 2, "min_load": {"a": 2.5}}, r"\(min_load.a\): the min_load is 2.5, more than the capacity of 2"),
    ],
)
def test_a_bad_rule_in_a_file_is_named_with_its_place(tmp_path, keys, words):
    document = keys | {"activities": [{"name": "x", "family": "a", "duration": 1}]}
    (path := tmp_path / "machine.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=words):
        read(path)


def test_the_min_cap_of_an_oven_file_is_a_least_load(tmp_path):
    (path := tmp_path / "ovens.dzn").write_text(FILES["ovens.dzn"].replace("min_cap = [0]", "min_cap = [2]"))
    assert read_shop(path).machines[0].min_load == 2


def test_the_command_says_that_an_activity_lacks_mates(tmp_path, capsys):
    write(oven(deadline=[6, None, None]), path := tmp_path / "oven.json")
    assert cli.main(["propagate", str(path)]) == 1
    assert "it has a load of 3, but the min_load is 6" in capsys.readouterr().out
