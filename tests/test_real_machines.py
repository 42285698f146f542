"""Batch lengths, four bounds and breaks, in small cases. The property tests are in engine/."""

import json

import pytest

from batchprop import NEVER, InputError, Resource, Status, read, solve, write
from batchprop.cli import main
from tests.support.instances import bounds, seeds
from tests.support.machines import draw_machine


def test_a_batch_is_as_long_as_its_longest_member():
    oven = Resource(
        capacity=2,
        duration=[9, 8, 2, 2, 4],
        family=[0, 0, 0, 0, 1],
        setup=[[0, 3], [3, 0]],
        release=[0] * 5,
        deadline=None,
    )
    solution = solve(oven)
    assert solution.objective == 18
    assert (solution.ends - solution.starts).tolist() == [9, 9, 2, 2, 4]


@pytest.mark.parametrize(("family", "makespan"), [([0, 1], 14), ([0, 0], 9)])
def test_a_break_keeps_the_changeover(family, makespan):
    line = Resource.unary(
        duration=[4, 4], family=family, setup=[[0, 6], [6, 0]], breaks=[(4, 5)], release=[0, 0], deadline=None
    )
    assert solve(line).objective == makespan


@pytest.mark.parametrize(("rule", "start", "end"), [("avoid", 10, 14), ("avoid_with_setup", 13, 17), ("pause", 6, 12)])
def test_the_three_rules(rule, start, end):
    #  0  [===]      a setup of 3 follows it, and the machine stands still from 8 to 10
    #  1  [====---------------------
    line = Resource.unary(
        duration=[3, 4],
        family=[0, 1],
        setup=[[0, 3], [3, 0]],
        breaks=[(8, 10)],
        break_rule=rule,
        release=[0, 0],
        deadline=[3, None],
    )
    assert line.propagate() is Status.TIGHTENED
    assert bounds(line) == ([0, start], [0, NEVER], [3, end], [3, NEVER])


def test_max_duration_keeps_a_short_job_out_of_a_long_batch():
    oven = Resource(capacity=2, duration=[9, 2], max_duration=[None, 5], release=[0, 0], deadline=[9, None])
    assert oven.propagate()
    assert oven.release.tolist() == [0, 9]


def test_the_inner_bounds_are_tightened_and_reset():
    oven = Resource(capacity=2, duration=[9, 2], release=[0, 0], deadline=[20, 20])
    oven.tighten(1, latest_start=3, earliest_end=11)  # only the long one can keep it in there
    assert oven.propagate()
    assert [side[1] for side in bounds(oven)] == [2, 3, 11, 12]
    oven.set_windows([0, 0], [20, 20])
    assert bounds(oven) == ([0, 0], [11, 18], [9, 2], [20, 20])


def test_a_cleaning_time_prunes_before_all_is_fixed():
    line = Resource.unary(duration=[5] * 3, setup=[[4]], release=[0] * 3, deadline=[22] * 3)
    assert not line.propagate()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"breaks": [(0, 1), (7, 5)]}, r"breaks\[1\] ends at 5, before it starts at 7"),
        ({"breaks": [(0, 1), (7,)]}, r"breaks\[1\] is \(7,\), not a start and an end"),
        ({"breaks": [3, 4]}, r"breaks\[0\] is 3, not a list"),
        ({"breaks": [(0, 2**62)]}, r"breaks\[0\]\[1\] is \d+, but must be at most 2\*\*61"),
        ({"breaks": [(0, 1)] * 1_000_001}, "the limit is 1000000"),
        ({"break_rule": "skip"}, "break_rule is 'skip'"),
        ({"processing": [1], "family": [0]}, "both are given"),
        ({"duration": None}, "neither is given"),
        ({"max_duration": [1, 2]}, "max_duration has 2 entries"),
        ({"max_duration": [-1]}, r"max_duration\[0\] is -1"),
        ({"earliest_end": [0.5]}, r"earliest_end\[0\] is 0.5"),
    ],
)
def test_bad_input(more, message):
    with pytest.raises(InputError, match=message):
        Resource(**{"capacity": 2, "duration": [1], "release": [0], "deadline": None} | more)


@pytest.mark.parametrize(
    ("more", "starts", "expected"),
    [
        ({}, [3, 9], "activity 0 runs from 3 to 7, into the break from 6 to 8"),
        ({"break_rule": "pause"}, [0, 7], "activity 1 starts at 7, in the break from 6 to 8"),
        ({"break_rule": "pause"}, [1, 8], "activity 0 ends at 5 and the setup takes 2 of working time"),
        ({"break_rule": "avoid_with_setup"}, [0, 9], "so its setup of 2 meets the break from 6 to 8"),
        ({"max_duration": [None, 3]}, [0, 0], "activity 1 runs for 4, more than its max_duration of 3"),
        ({"latest_start": [None, 8]}, [0, 9], "activity 1 starts at 9, after its latest start at 8"),
        ({"earliest_end": [5, None]}, [0, 9], "activity 0 ends at 4, before its earliest end at 5"),
    ],
)
def test_violations_are_named(more, starts, expected):
    oven = Resource(capacity=2, duration=[4, 1], setup=[[2]], breaks=[(6, 8)], release=[0, 0], deadline=None, **more)
    (violation,) = oven.check(starts)
    assert violation.endswith(expected)


def test_a_file_holds_the_whole_machine_in_the_first_version_that_can(tmp_path):
    path, versions = tmp_path / "machine.json", []
    for rng in seeds(300):
        case = draw_machine(rng, 5)
        resource = case.build()
        write(resource, path)
        twin = read(path)
        status = resource.propagate()
        assert bool(twin.propagate()) == bool(status), case
        assert not status or bounds(twin) == bounds(resource), case
        versions.append(json.loads(path.read_text())["version"])
        lengths = not case.unary and len(set(zip(case.family, case.duration, strict=True))) > len(set(case.family))
        limited = any(longest is not None for longest in case.max_duration or ())
        assert versions[-1] == (
            3 if resource._problem.machine.rules else 1 + bool(lengths or limited or case.breaks)
        ), case
    assert versions.count(1) > 10


@pytest.mark.parametrize(
    ("machine", "activity", "status", "expected"),
    [
        ({}, {"max_duration": 4}, 1, "It takes 5, more than its max_duration of 4."),
        ({"breaks": [[4, 5], [9, 9]]}, {"deadline": 12}, 1, "the longest time there without a break is 4."),
        ({"breaks": [[2, 9]], "break_rule": "pause"}, {"deadline": 11}, 1, "which is 11, or 4 without the breaks."),
        ({"breaks": [[2, 9]], "break_rule": "pause"}, {}, 0, "with 1 break: optimal, makespan 12"),
        ({"breaks": [[9, 2]]}, {}, 2, "(breaks[0]): the break ends at 2, before it starts at 9"),
        ({"breaks": [[9]]}, {}, 2, "(breaks[0]): a break is a list of two times"),
        ({"break_rule": "skip"}, {}, 2, "(break_rule): expected 'avoid', 'avoid_with_setup' or 'pause', found 'skip'"),
    ],
)
def test_the_command_says_why(machine, activity, status, expected, tmp_path, capsys):
    path = tmp_path / "oven.json"
    path.write_text(json.dumps({"capacity": 2, **machine, "activities": [{"name": "A", "duration": 5, **activity}]}))
    assert main(["solve", str(path)]) == status
    assert expected in "".join(capsys.readouterr())
