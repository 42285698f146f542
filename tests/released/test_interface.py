"""Every public import path, argument and flag of release 0.1.0."""

import importlib
import inspect
import json
from pathlib import Path

import pytest

import batchprop
from batchprop import Filter, Resource, SolveStatus, Status
from batchprop.cli import main
from tests.hosts.drivers import Choco, CpSat, Scip

STORED = Path(__file__).parent / "stored"
PATHS = {
    "batchprop": "NEVER Filter InputError Resource SetupTimes Solution SolveStatus Status get_include read solve write",
    "batchprop.resource": "Resource",
    "batchprop.setups": "SetupTimes",
    "batchprop.solver": "Solution SolveStatus solve",
    "batchprop.formats": "read write",
}
COMMON = "release deadline family setup initial_setup optional names family_names decimals"
# By position or by keyword; then by keyword only.
ARGUMENTS = {
    "Resource": ("", f"capacity processing size size_decimals {COMMON}"),
    "Resource.unary": ("", f"duration {COMMON}"),
    "Resource.propagate": ("self filters", ""),
    "Resource.tighten": ("self i release deadline", ""),
    "Resource.set_windows": ("self release deadline", ""),
    "Resource.check": ("self starts", ""),
    **{f"Resource.{name}": ("self i j", "") for name in ("add_precedence", "add_same_batch", "precedes")},
    **{f"Resource.{name}": ("self i", "") for name in ("set_present", "set_absent", "is_present", "is_absent")},
    **{f"Resource.{name}": ("self", "") for name in ("push", "pop", "conflict", "precedence_matrix")},
    "SetupTimes": ("matrix", ""),
    "Solution": ("status starts batches objective bound nodes", ""),
    "solve": ("", "resource objective time_limit filters"),
    "read": ("path", "setup capacity encoding"),
    "write": ("resource path", ""),
    "get_include": ("", ""),
    "cli.main": ("arguments", ""),
    "plot.plot_windows": ("resource", "conflict ax"),
    "plot.plot_schedule": ("resource solution", "ax"),
}


def assert_takes(function, positional, keywords):
    signature, positional = inspect.signature(function), positional.split()
    more = dict.fromkeys(keywords.split())
    by_position = signature.bind(*positional, **more).arguments
    assert [by_position[name] for name in positional] == positional
    signature.bind(**dict.fromkeys(positional), **more)


@pytest.mark.parametrize("module", PATHS)
def test_import_paths(module):
    for name in PATHS[module].split():
        assert getattr(importlib.import_module(module), name) is getattr(batchprop, name)
        assert name in batchprop.__all__


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments(name):
    importlib.import_module("batchprop.plot")
    function = batchprop
    for part in name.split("."):
        function = getattr(function, part)
    assert_takes(function, *ARGUMENTS[name])


def test_solve_takes_the_resource_by_position_or_by_name():
    lathe = Resource.unary(duration=[2, 3], release=[0, 0], deadline=[9, 9])
    assert batchprop.solve(lathe).objective == batchprop.solve(resource=lathe).objective == 5


@pytest.mark.parametrize("Host", [Choco, Scip, CpSat])
def test_the_arguments_of_post(Host):
    assert_takes(Host()._post, "model starts resource presences", "")


def test_constants():
    rules = "EDGE_FINDING NOT_FIRST_NOT_LAST NOT_BEFORE_NOT_AFTER SEQUENCE_COMPOSITION PRECEDENCE_GRAPH ALL"
    assert [Filter[name].value for name in rules.split()] == [1, 2, 4, 8, 16, 31]
    assert [Status[name].value for name in ("INFEASIBLE", "UNCHANGED", "TIGHTENED")] == [0, 1, 2]
    assert all(SolveStatus[name.upper()].value == name for name in ("optimal", "feasible", "infeasible", "unknown"))
    assert batchprop.NEVER == 2**63 - 1
    assert issubclass(batchprop.InputError, ValueError)


def test_attributes_and_defaults():
    class Oven(Resource):
        pass

    oven = Oven(capacity=2, processing=[3], family=[0], release=[1], deadline=None)
    columns = [getattr(oven, name).tolist() for name in ("release", "deadline", "duration", "family", "size")]
    assert columns == [[1], [2**63 - 1], [3], [0], [1]]
    assert (len(oven), oven.capacity, oven.names, oven.family_names, oven.decimals) == (1, 2, ("0",), ("0",), 0)
    assert oven.stats[Filter.EDGE_FINDING]._asdict() == {"calls": 0, "changes": 0, "failures": 0}
    assert type(Oven.unary(duration=[1], release=[0], deadline=[None])) is Oven
    assert batchprop.SetupTimes([[0, 1], [2, 0]]).matrix.tolist() == [[0, 1], [2, 0]]
    assert (Path(batchprop.__file__).parent / "capi.pxd").exists()


@pytest.mark.parametrize("command", [["propagate"], ["solve", "--objective", "lateness", "--time-limit", "100"]])
def test_flags(command, tmp_path, capsys):
    jobs, setup, picture = tmp_path / "jobs.csv", tmp_path / "setup.csv", tmp_path / "out.svg"
    jobs.write_text("name,family,duration,size,release,deadline\nÄ,x,2,1,0,3\nB,y,2,1,0,9\n", "cp850")
    setup.write_text(",x,y\nx,0,1\ny,1,0\n")
    flags = ["--setup", setup, "--capacity", 2, "--encoding", "cp850", "--json", "--plot", picture]
    assert main([*command, *map(str, [jobs, *flags])]) == 0
    assert [activity["name"] for activity in json.loads(capsys.readouterr().out)["activities"]] == ["Ä", "B"]
    assert picture.exists()
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["--version"])


def holds(found, expected):
    """Whether JSON has all that is expected. Objects may have gained keys."""
    if isinstance(expected, dict):
        return all(holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


def test_json_output(capsys):
    assert main(["propagate", str(STORED / "instance-format-1.json"), "--json"]) == 0
    activities = [
        {"name": "A", "release": 0, "deadline": 20},
        {"name": "B", "release": 0, "deadline": 20},
        {"name": "Ç", "release": 4.5, "deadline": 30, "presence": "optional"},
        {"name": "D", "presence": "absent"},
    ]
    found = json.loads(capsys.readouterr().out)
    for activity in found["activities"][:3]:  # later releases may narrow more
        activity["release"] = min(activity["release"], 4.5 if activity["name"] == "Ç" else 0)
    assert holds(found, {"status": "tightened", "activities": activities, "precedences": [["A", "Ç"]]})

    assert main(["solve", str(STORED / "instance-format-1.json"), "--json"]) == 0
    found, span = json.loads(capsys.readouterr().out), {"start": 1, "end": 2.5}
    assert holds(found, {"status": "optimal", "objective": 2.5, "minimised": "makespan", "bound": 2.5})
    assert holds(found["activities"], [{"name": "A", **span}, {"name": "B", **span}, *[dict.fromkeys(span)] * 2])
    assert holds(found["batches"], [{"family": "anneal", **span, "load": 2.5, "setup": 1, "activities": ["A", "B"]}])
    assert found["nodes"] >= 0
