"""The formats of the public benchmarks, on small files of our own and on the public ones."""

import csv
import json

import pytest

from batchprop import Activity, InputError, Link, Machine, read, read_shop, solve
from benchmarks.compare import checkers
from tests.support.instances import ROOT, shared

FILES = {
    "classic": "# two jobs\n2 2\n0 3 1 4\n1 2 0 0\n",
    "uneven": "2 2\n0 3 1 4 0 1 -1 -1\n1 2 -1 -1\n",
    "taillard": (
        "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
        "2 2 8406 3981 7 6\nTimes\n3 4\n2 0\nMachines\n1 2\n2 1\n"
    ),
    "from_0.txt": "2 2\n2 2 0 3 1 5 1 1 4\n1 1 0 6\n",
    "setups.dat": "2 2 2\n2 3 1 1 4 2 1\n1 5 2 2\n1 2\n0 6\n7 0\n1 2\n2\n",
    "plain.fjs": "2 2 1.5\n2 2 1 3 2 5 1 2 4\n1 1 1 6\n",
    "setups.fjs": "1 2 1\n2 2 1 3 2 5 1 2 4\n0 1000000\n1000000 1000000\n0 2\n9 0\n",
    "fab.txt": "2 2 2\nTWT\n1 9 3 2 0 1\n0 4 1 1 0\n2\n1\n3 0 5 1 6 0 4\n1 1 2\n0 3\n1 0\n",
    "batches.txt": "# one oven\n3\n10\n5 6 1 5\n4 4 2 6\n3 7 1 7\n",
    "tardy.instance": (
        "Problem Instance: 1\nProblem Size: 2\nBegin Generator Parameters\nTau: 0.3\nEnd Generator Parameters\n"
        "Begin Problem Specification\nProcess Times:\n4\n5\nWeights:\n2\n0\nDuedates:\n3\n9\n"
        "Setup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t3\n1\t0\t4\nEnd Problem Specification\n"
    ),
    "ovens.dzn": (
        "l = 40; a = 2; m = 1; n = 2; % sizes\nsetup_costs = [|0, 3, |4, 1, |0, 0|];\n"
        "setup_times = [|1, 2, |5, 0, |0, 0|];\nmin_cap = [0]; max_cap = [6]; initState = [2];\n"
        "m_a_s = [|0, 2, 12, 25|]; m_a_e = [|0, 12, 20, 40|];\neligible_machine = [{1}, {1}];\n"
        "earliest_start = [0, 3]; latest_end = [9, 30]; min_time = [4, 6]; max_time = [5, 8];\n"
        "size = [2, 3]; attribute = [1, 2];\nmult_factor_total_runtime = 2; mult_factor_finished_toolate = 100;\n"
        "mult_factor_total_setuptimes = 0; mult_factor_total_setupcosts = 1;\n"
    ),
}


@pytest.fixture
def load(tmp_path):
    def shop(name, old="", new="", **options):
        assert old in FILES[name]
        (tmp_path / name).write_text(FILES[name].replace(old, new, 1), **options)
        return read_shop(tmp_path / name)

    return shop


def test_a_classic_job_shop(load):
    shop = load("classic")
    assert [it.duration for it in shop.activities] == [{"M0": 3}, {"M1": 4}, {"M1": 2}, {"M0": 0}]
    assert shop.links == (Link("J1.1", "J1.2"), Link("J2.1", "J2.2"))
    assert solve(shop).objective == 7


@pytest.mark.parametrize(
    "title",
    ["Two jobs, made up (table 1)\n", " instance xy01\n\n +++++++++\n Somebody's 2x2 instance, from 1988\n", "ft02\n"],
)
def test_a_job_shop_under_a_title(load, title):
    assert load("classic", "# two jobs\n", title).activities == load("classic").activities


@pytest.mark.parametrize("ending", [" -1 -1", ""])
def test_routes_of_any_length(load, ending):
    shop = load("uneven", " -1 -1\n1 2 -1 -1", f"{ending}\n1 2{ending}")
    assert [it.duration for it in shop.activities] == [{"M0": 3}, {"M1": 4}, {"M0": 1}, {"M1": 2}]
    assert shop.links == (Link("J1.1", "J1.2"), Link("J1.2", "J1.3"))


def test_taillards_layout(load):
    shop = load("taillard")
    assert [it.duration for it in shop.activities] == [{"M1": 3}, {"M2": 4}, {"M2": 2}, {"M1": 0}]
    assert shop.links == load("classic").links


def test_a_flexible_job_shop_that_counts_from_0(load):
    assert [it.duration for it in load("from_0.txt").activities] == [{"M0": 3, "M1": 5}, {"M1": 4}, {"M0": 6}]


def test_a_file_that_fits_two_layouts_is_not_guessed_at(load):
    with pytest.raises(InputError, match="could be a job shop or a flexible one"):
        load("from_0.txt", FILES["from_0.txt"], "1 3\n1 1 0 2\n")


def test_a_job_shop_with_setups(load):
    shop = load("setups.dat")
    assert shop.activities[2] == Activity("J2.1", {"M2": 5}, "2")
    assert shop.machines[1] == Machine("M2", None, {"1": {"2": 6}, "2": {"1": 7}}, {"1": 1, "2": 2})
    assert solve(shop).objective == 18


def test_flexible_job_shops(load):
    assert [it.duration for it in load("plain.fjs").activities] == [{"M1": 3, "M2": 5}, {"M2": 4}, {"M1": 6}]
    shop = load("setups.fjs")
    shop.assign(0, "M2")
    assert solve(shop).objective == 11


def test_a_wafer_fab(load):
    shop = load("fab.txt")
    assert shop.activities[:2] == (
        Activity("J1.1", {"M0": 4, "M1": 6}, "0", release=1, weight=0),
        Activity("J1.2", {"M1": 2}, "1", release=1, due=9, weight=3),
    )
    assert (shop.objective, [it.capacity for it in shop.machines], solve(shop).objective) == ("tardiness", [2, 1], 1)


def test_batch_lateness(load):
    solution = solve(load("batches.txt"))
    assert (solution.costs, solution.batches) == ({"lateness": 1}, [[0, 1], [2]])


def test_setup_tardiness(load):
    shop = load("tardy.instance")
    assert (shop.machines[0].setup, shop.machines[0].initial_setup) == (
        {"J0": {"J1": 3}, "J1": {"J0": 4}},
        {"J0": 1, "J1": 2},
    )
    assert solve(shop).costs == {"tardiness": 4}


def test_ovens(load):
    shop = load("ovens.dzn")
    (oven,) = shop.machines
    assert (oven.initial_setup, oven.initial_setup_cost) == ({"1": 5, "2": 0}, {"1": 4, "2": 1})
    assert [tuple(pair) for pair in oven.breaks] == [(0, 2), (12, 12), (20, 25), (40, 41)]
    assert shop.activities[1] == Activity("J2", {"M1": 6}, "2", 3, 3, 40, 8, 30)
    assert solve(shop).costs == {"busy_time": 10, "late_jobs": 1, "setup_cost": 5, "setup_time": 5}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("setupcosts = 1;", "setupcosts = 1"),
        ("l = 40", "l % the horizon\n = /* in minutes */ 40"),
        ("size = [2, 3]", "size = array1d(1..2, [2, 3])"),
        ("[|1, 2, |5, 0, |0, 0|]", "array2d(1..3, 1..2, [1, 2, 5, 0, 0, 0])"),
        ("l = 40", 'source = "a; b"; share = 0.5; exact = true; l = 40'),
    ],
)
def test_other_spellings_of_minizinc_data(load, old, new):
    plain, other = load("ovens.dzn"), load("ovens.dzn", old, new)
    assert (other.machines, other.activities) == (plain.machines, plain.activities)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("options", [{"newline": "\r\n"}, {"encoding": "utf-16"}, {"encoding": "utf-8-sig"}])
def test_however_it_is_saved(load, name, options):
    clean, saved = load(name), load(name, **options)
    assert (saved.machines, saved.activities, saved.links) == (clean.machines, clean.activities, clean.links)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("classic", "1 2 0", "1 2 7", "row 4,.*there is no machine 7"),
        ("classic", "1 2 0 0\n", "", "row 3,.*the file ends before job 2"),
        ("classic", "1 4", "1 4.5", "row 3,.*'4.5', not a whole number"),
        ("uneven", "1 2 -1", "5 2 -1", "row 3,.*there is no machine 5"),
        ("taillard", "2 1\n", "2 0\n", "row 8,.*there is no machine 0"),
        ("taillard", "2 0\n", "2\n", "row 5,.*the line ends before a duration"),
        ("ovens.dzn", "size = [2, 3]", "size = array1d(1..3, [2, 3])", "row 8,.*expected 3 entries"),
        ("ovens.dzn", "n = 2", "n = 2.5", "row 1,.*expected a whole number, found 2.5"),
        ("setups.dat", "5 2 2", "5 2 3", "row 3,.*there is no family 3"),
        ("plain.fjs", "1 1 1 6", "1 1 1 -6", "row 3,.*-6"),
        ("setups.fjs", "9 0\n", "9\n", "row 6,.*the line ends before a setup"),
        ("fab.txt", "TWT", "TT", "row 2,.*not TWC or TWT"),
        ("batches.txt", "3 7", "3 17", "row 6,.*the size is 17"),
        ("tardy.instance", "1\t0\t4", "0\t1\t4", "row 20,.*is repeated"),
        ("ovens.dzn", "min_cap = [0]", "min_cap = [7]", "row 4,.*7"),
        ("ovens.dzn", "size = [2, 3]", "size = [2]", "row 8,.*expected 2 entries"),
    ],
)
def test_a_fault_gets_its_line(load, name, old, new, message):
    with pytest.raises(InputError, match=message):
        load(name, old, new)


def test_read_names_read_shop(load, tmp_path):
    load("classic")
    with pytest.raises(InputError, match="use read_shop"):
        read(tmp_path / "classic")


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("jsplib/la16", 945),
        ("jsplib/orb07", 397),
        ("setup-job-shop/t2-ps05.dat", 691),
        ("flexible-job-shop/Fattahi_setup_14.fjs", 591),
    ],
)
def test_published_optima(name, optimum):
    shop = read_shop(shared(f"data/{name}"))
    solution = solve(shop)
    assert (solution.objective, solution.bound, shop.check(solution.starts, solution.machines)) == (
        optimum,
        optimum,
        [],
    )


@pytest.mark.parametrize("folder", ["flexible-job-shop", "ovens", "batch-lateness", "setup-tardiness", "wafer-fab"])
def test_the_public_files_open(folder):
    with open(shared(f"data/{folder}/values.csv"), newline="") as file:
        names = [row[0] for row in csv.reader(file)][1::7]
    assert names
    assert all(read_shop(shared(f"data/{folder}/{name}")).propagate() for name in names)


@pytest.mark.parametrize("collection", ["ovens", "flexible-classics", "wafer-fab", "batch-lateness"])
def test_the_schedules_that_beat_the_published_ones(collection):
    folder, lines = shared(f"data/{collection}"), (ROOT / f"benchmarks/results/{collection}.jsonl").read_text()
    checker = getattr(checkers, collection.replace("-", "_"))
    assert lines or collection == "flexible-classics"
    for it in map(json.loads, lines.splitlines()):
        path, starts, machines = folder / it["instance"], it["starts"], it["machines"]
        assert read_shop(path).check(starts, [f"M{m}" for m in machines]) == []
        assert checker(path, starts, machines) == it["cost"] < it["published"]
        with pytest.raises(AssertionError):
            checker(path, [start // 2 for start in starts], machines)
