import json
import subprocess
import sys
from decimal import Decimal

import pytest

from batchprop import read_shop, write
from batchprop._search.machine.optimiser import Optimiser
from tests.support.instances import ROOT
from tests.test_solver import hard_lathe

OVEN = ROOT / "examples/oven.json"
TABLES = [ROOT / "examples/jobs.csv", "--setup", ROOT / "examples/setup.csv", "--capacity", "10"]


@pytest.fixture
def plant(tmp_path):
    def save(*activities, **more):
        keys = ("name", "duration", "release", "deadline", "family")
        rows = [dict(zip(keys, activity, strict=False)) for activity in activities]
        (tmp_path / "plant.json").write_text(json.dumps({"activities": rows, **more}))
        return tmp_path / "plant.json"

    return save


def test_propagate_lists_only_direct_precedences(run, plant):
    status, out, _ = run("propagate", plant(("a", 5, 0, 6), ("b", 5, 0, 12), ("c", 5, 0, None)), "--json")
    assert (status, json.loads(out)) == (
        0,
        {
            "status": "tightened",
            "activities": [
                {"name": "a", "release": 0, "deadline": 6},
                {"name": "b", "release": 5, "deadline": 12},
                {"name": "c", "release": 10, "deadline": None},
            ],
            "precedences": [["a", "b"], ["b", "c"]],
        },
    )


def test_times_are_printed_exactly_in_the_files_unit(run, tmp_path):
    assert "castings  anneal  2 .. 9     2.75 .. 9" in run("propagate", *TABLES)[1]
    (tmp_path / "jobs.csv").write_text("name,duration,release\nA,0.1,123456789012345678.1\n")
    solution = json.loads(run("solve", tmp_path / "jobs.csv", "--json")[1], parse_float=Decimal)
    assert solution["objective"] == solution["activities"][0]["end"] == Decimal("123456789012345678.2")


@pytest.mark.parametrize("command", ["propagate", "solve"])
def test_a_conflict_is_explained(run, plant, command):
    setup = {"red": {"blue": 4}, "blue": {"red": 3}}
    path = plant(("a", 5, 0, 12, "red"), ("far", 1, 50, 60, "red"), ("b", 5, 1, 12, "blue"), setup=setup)
    status, out, _ = run(command, path)
    assert status == 1
    assert "far" not in out
    assert "from 0 to 12, which is 12.\nThey need at least 13: 10 of processing and 3 of setups." in out
    assert json.loads(run(command, path, "--json")[1])["conflict"] == ["a", "b"]


def test_a_conflict_that_would_fit_by_its_totals(run, plant):
    path = plant(("a", 5, 0, 12, "red"), ("b", 2, 4, 8, "blue"), setup={"red": {"blue": 2}, "blue": {"red": 2}})
    assert "That would fit, but no order of them keeps to their own windows and the setups.\n" in run("solve", path)[1]


def test_the_time_limit_also_ends_the_search_for_a_conflict(run, plant, monkeypatch):
    path = plant(*((f"job {i}", i + 1, 0, 300 * 301 // 2 - 1) for i in range(300)), ("free", 1, 0, None))
    clock = iter(range(10**6))
    monkeypatch.setattr("time.monotonic", lambda: next(clock))
    status, out, _ = run("solve", path, "--time-limit", "80")
    assert status == 1
    assert "These 300 cannot all run. No smaller conflict was found in the time" in out
    assert next(clock) < 90
    assert json.loads(run("solve", path, "--time-limit", "80", "--json")[1])["conflict_is_minimal"] is False
    assert json.loads(run("solve", path, "--json")[1])["conflict_is_minimal"] is True


def test_solve(run):
    status, out, _ = run("solve", OVEN)
    assert status == 0
    assert "optimal, makespan 440" in out
    assert "    2  harden     15    120  180   9/10  gears, shafts" in out
    assert json.loads(run("solve", OVEN, "--objective", "lateness", "--json")[1])["objective"] == -30


def test_no_answer_in_time(run):
    status, out, _ = run("solve", OVEN, "--time-limit", "0", "--json")
    assert (status, json.loads(out)["status"], json.loads(out)["objective"]) == (3, "unknown", None)


def test_ctrl_c_prints_the_best_so_far_after_the_progress(run, tmp_path, monkeypatch):
    write(hard_lathe(), tmp_path / "hard.json")
    attempt, clock = Optimiser.attempt, iter(range(10**6))

    def interrupted(self, *arguments, **keywords):
        if self.standings.best is not None:
            raise KeyboardInterrupt
        return attempt(self, *arguments, **keywords)

    monkeypatch.setattr(Optimiser, "attempt", interrupted)
    monkeypatch.setattr("time.monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    status, out, err = run("solve", tmp_path / "hard.json")
    assert status == 0
    assert "feasible, makespan" in out and "not proved best (bound" in out
    assert "\rbest none  bound" in err


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["propagate"],
        ["propagate", "missing\n.json"],
        ["propagate", ROOT],
        ["propagate", ROOT / "pyproject.toml"],
        ["propagate", OVEN, "--capacity", "3"],
        ["propagate", OVEN, "--plot", "picture.doc"],
        ["propagate", OVEN, "--plot", "nowhere/picture.png"],
        ["propagate", OVEN, "--encoding", "klingon"],
        ["propagate", *TABLES[:-1], "ten"],
        ["solve", OVEN, "--time-limit", "-1"],
        ["solve", OVEN, "--objective", "cost"],
    ],
    ids=lambda arguments: " ".join(getattr(word, "name", word) for word in arguments),
)
def test_bad_input_gives_one_line_and_status_2(run, arguments):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("batchprop: ")


def test_a_name_cannot_steer_the_terminal(run, plant):
    out = run("propagate", plant(("\x1b[2J\nx", 1, 0, 5)))[1]
    assert "\\x1b[2J\\nx" in out


@pytest.mark.parametrize("command", ["propagate", "solve"])
def test_plot(run, command, tmp_path):
    assert run(command, OVEN, "--plot", tmp_path / "out.png")[0] == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_only_numpy_is_needed():
    code = "import sys, batchprop.cli; print({'matplotlib', 'ortools', 'pychoco', 'pyscipopt'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


LINE = ROOT / "examples/line.json"


def test_a_shop_is_solved_with_a_row_for_each_batch(run):
    status, out, _ = run("solve", LINE, "--workers", 2, "--seed", 3)
    assert (status, out.split(" (")[0]) == (0, "6 activities on 3 machines: optimal, makespan 110")
    assert " ".join(out.split()).endswith(
        "oven 5 steel 5 60 110 10/10 bake gears, bake shafts late due end by bake gears 90 110 20 bake shafts 90 110 20"
    )


def test_a_shop_as_json(run):
    result = json.loads(run("solve", LINE, "--objective", "tardiness=2,setup_time", "--json")[1])
    assert (result["objective"], result["costs"]) == (85, {"tardiness": 40, "setup_time": 5})
    starts, machines = ([activity[key] for activity in result["activities"]] for key in ("start", "machine"))
    assert read_shop(LINE).check(starts, machines) == []
    narrowed = json.loads(run("propagate", LINE, "--json")[1])["activities"]
    assert [activity["release"] for activity in narrowed] == [0, 15, 0, 30, 0, 20]


@pytest.mark.parametrize("command", ["propagate", "solve"])
def test_an_infeasible_shop_is_explained_and_drawn(run, tmp_path, command):
    (tmp_path / "late.json").write_text(LINE.read_text().replace('"due": 120', '"deadline": 50'))
    status, out, _ = run(command, tmp_path / "late.json", "--plot", tmp_path / "late.svg")
    assert status == 1
    assert "bake bushes cannot end before 55, and its deadline is 50" in out
    assert "conflict" in (tmp_path / "late.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--objective", "tardyness"], "did you mean 'tardiness'"),
        (["--objective", "makespan=0.5"], "the weight of makespan is 0.5"),
        (["--objective", "makespan=-1"], "the weight of makespan is -1"),
        (["--objective", "makespan,makespan"], "twice"),
        (["--objective", ""], "objective is empty"),
        (["--workers", "0"], "workers is 0"),
        (["--capacity", "3"], "this file has its own"),
    ],
)
def test_bad_options_for_a_shop(run, arguments, message):
    status, out, err = run("solve", LINE, *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_ctrl_c_in_a_shop_prints_the_best_so_far(run, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("batchprop._search.shop.proving.choices_of", interrupted)
    status, out, _ = run("solve", LINE, "--objective", "setup_time=1,completion=1")
    assert (status, "feasible" in out, "bake gears" in out) == (0, True, True)
