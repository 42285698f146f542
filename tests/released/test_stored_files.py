"""Pickles and JSON files that a release wrote."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import batchprop
from batchprop import NEVER, Filter, InputError, Resource, SolveStatus, Status, read, solve, write
from tests.support.instances import windows

STORED = Path(__file__).parent / "stored"


@pytest.fixture(params=[2, 5])
def everything(request):
    if request.param == 5:
        pytest.importorskip("numpy", "2")  # NumPy 1 cannot open the arrays that NumPy 2 wrote with this protocol
    return pickle.loads((STORED / f"everything-format-1-protocol-{request.param}.pickle").read_bytes())


def test_a_resource_with_an_open_level():
    oven = pickle.loads((STORED / "resource-format-1.pickle").read_bytes())
    assert (oven.names, oven.family_names, oven.decimals) == (("A", "B", "C"), ("anneal", "temper"), 1)
    assert windows(oven) == ([1, 1, 8], [20, 12, NEVER])
    assert oven.precedes(1, 2) and oven.is_present(2)
    oven.pop()
    assert windows(oven) == ([0, 0, 2], [20, 12, NEVER])
    assert not oven.is_present(2) and not oven.precedes(0, 2)


def test_a_resource_with_every_feature_and_a_failure(everything):
    oven = everything["oven"]
    assert (oven.note, oven.capacity, oven.size.tolist()) == ("night shift", 10, [4, 5, 10, 2])
    assert oven.propagate(Filter(0)) is Status.INFEASIBLE
    oven.pop()
    assert (windows(oven), oven.is_present(3)) == (([1, 1, 8, 8], [12, 12, NEVER, 30]), True)
    oven.pop()
    assert (windows(oven), oven.is_present(3)) == (([1, 1, 8, 0], [12, 12, NEVER, 40]), False)
    assert oven.check([0, 0, 7, None]) == ["activity A starts at 0, before the initial setup ends at 0.1"]
    assert solve(oven).objective == 14


def test_setups_and_statistics(everything):
    lathe = everything["lathe"]
    assert everything["setups"].matrix.tolist() == [[1, 3], [2, 0]]
    assert windows(lathe) == ([0, 1, 24], [25, 27, 35])
    for stats in (lathe.stats, everything["stats"]):
        assert stats[Filter.PRECEDENCE_GRAPH]._asdict() == {"calls": 3, "changes": 1, "failures": 0}


def test_solutions(everything):
    found, none = everything["solution"], everything["no solution"]
    assert (found.status, found.objective, found.bound, found.nodes) == (SolveStatus.OPTIMAL, 14, 14, 2)
    assert (found.starts.tolist(), found.batches) == ([1, 1, 8, NEVER], [[0, 1], [2]])
    assert (none.status, none.starts, none.batches) == (SolveStatus.INFEASIBLE, None, [])
    assert "OPTIMAL" in repr(found)


def test_enums_errors_and_functions(everything):
    assert everything["enums"] == [Filter.ALL, Filter(17), Filter(0), Status.TIGHTENED, SolveStatus.FEASIBLE]
    assert (type(everything["error"]), str(everything["error"])) == (InputError, "size[1] is 0")
    functions = [solve, read, write, batchprop.get_include, Resource, Resource.unary, Resource.check]
    assert everything["callables"] == [*functions, Resource.propagate, everything["lathe"].propagate]


@pytest.mark.parametrize("name", [b"_vocabulary\nFilterStats", b"_engine.core\nEngine"])
def test_a_private_module_that_pickles_name_is_found_by_a_fresh_interpreter(name):
    code = f"import pickle; print(pickle.loads({b'cbatchprop.' + name + bytes([10, 46])!r}).__name__)"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == name.split()[1]


@pytest.mark.parametrize(
    ("name", "capacity", "size", "duration"),
    [
        ("instance-format-1.json", 25, [10, 15, 25, 5], [150, 150, 25, 25]),
        ("unary-format-1.json", 1, [1, 1, 1], [11, 10, 5]),
    ],
)
def test_json_opens_whole_and_is_written_back_the_same(name, capacity, size, duration, tmp_path):
    machine = read(STORED / name)
    assert (machine.capacity, machine.size.tolist(), machine.duration.tolist()) == (capacity, size, duration)
    write(machine, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (STORED / name).read_bytes()
