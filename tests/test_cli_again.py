"""`--from` and `--now`, and what the command says of its best attempt."""

import csv
import json

import pytest

from batchprop import Activity, Link, Machine, Shop, write
from tests.support.instances import ROOT

RELEASED = ROOT / "tests/released/65c0790"
PLANT = [RELEASED / "plant/jobs.csv", "--objective", "tardiness"]
PLANT += [
    part
    for it in ("machines", "setups", "shifts")
    for part in (f"--{it}".replace("ups", "up"), RELEASED / f"plant/{it}.csv")
]
ENDINGS = ("csv", "xlsx", "json")


@pytest.fixture
def solve(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status, out, error = run("solve", *arguments, "--json")
        assert (status, error) == (0, "")
        return json.loads(out)

    return command


@pytest.fixture
def command(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: run("solve", *arguments)


def save(name, *rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def places(report):
    return {it["name"]: (it.get("machine"), it["start"]) for it in report["activities"]}


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_files_of_release_65c0790_come_back_whole(solve, ending):
    report = solve(*PLANT, "--from", RELEASED / f"schedule.{ending}", "--time-limit", 0)
    count = len(report["activities"])
    assert report["moved"] == {"machine": 0, "time": 0, "unchanged": count, "started": 0, "added": 0, "removed": 0}


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    ("duration", "release"),
    [
        ("1.125", "0.5"),
        ("20 min", "1 h"),
        ("90 min", "22:30"),
        ("90 min", "2026-03-02 08:00"),
        ("9 min", "2026-03-02T08:00+05:30"),
    ],
)
def test_every_kind_of_time_and_name_comes_back(solve, ending, duration, release):
    names = ["=1+1", "'x", "007", "# 3", "Ø a,b"]
    save("jobs.csv", ["name", "duration", "release"], *([name, duration, release] for name in names))
    first = solve("jobs.csv", "--out", old := f"old.{ending}")
    again = solve("jobs.csv", "--from", old, "--out", old, "--time-limit", 0)
    assert (places(again), again["moved"]["unchanged"]) == (places(first), 5)


@pytest.mark.parametrize("ending", ENDINGS)
def test_dates_hold_when_the_first_release_and_its_zone_have_changed(solve, ending):
    rows = [["a", "1 h", "2026-03-28T08:00+01:00"], ["b", "1 h", "2026-03-30T08:00+02:00"]]
    save("jobs.csv", ["name", "duration", "release"], *rows)
    solve("jobs.csv", "--out", f"old.{ending}")
    save("jobs.csv", ["name", "duration", "release"], rows[1])
    moved = solve("jobs.csv", "--from", f"old.{ending}", "--time-limit", 0)["moved"]
    assert (moved["unchanged"], moved["removed"]) == (1, 1)


def test_a_name_is_found_whatever_its_blanks(solve):
    write(Shop([Machine("saw 1")], [Activity("job 1", {"saw 1": 5})]), "shop.json")
    save("old.csv", ["Name", "Machine", "Start"], ["job\u00a01", " saw  1", 0])
    assert solve("shop.json", "--from", "old.csv")["moved"]["unchanged"] == 1


def two_saws(*more):
    steps = [Activity(name, {"left": 10, "right": 10}) for name in "abcd"]
    write(Shop([Machine("left"), Machine("right")], [*steps, *more]), "shop.json")
    save(
        "old.csv",
        ["name", "machine", "start"],
        ["a", "right", 3],
        ["b", "left", 0],
        ["c", "left", 10],
        ["d", "right", 13],
    )


def test_what_has_started_stays_and_nothing_else_starts_before_now(solve, command):
    two_saws(Activity("rush", {"left": 5}, deadline=15))
    report = solve("shop.json", "--from", "old.csv", "--now", 4)
    assert places(report) == {
        "a": ("right", 3),
        "b": ("left", 0),
        "c": ("left", 15),
        "d": ("right", 13),
        "rush": ("left", 10),
    }
    assert (
        "Against the old schedule: 0 moved to another machine, 1 moved in time only, 3 unchanged (2 started), 1 added."
        in command("shop.json", "--from", "old.csv", "--now", 4)[1]
    )
    assert min(start for _, start in places(solve("shop.json", "--now", "4.5")).values()) == 5


def test_a_start_that_the_plant_no_longer_allows_is_a_conflict(command):
    two_saws()
    write(Shop([Machine("right")], [Activity("a", {"right": 10}, release=5)]), "shop.json")
    assert command("shop.json", "--from", "old.csv", "--now", 4)[0] == 1


@pytest.mark.parametrize(
    ("rows", "now", "message"),
    [
        (
            [["a", "left", 0], ["b", "left", "soon"]],
            None,
            "old.csv, row 3, column 3 (start): the start is 'soon', not a number",
        ),
        ([["a", "left", 0], ["a", "left", 9]], None, "old.csv, row 3, column 1 (name): duplicate name 'a'"),
        ([["a", "left", 0], ["b", "left"]], None, "old.csv, row 3, column 3 (start): the row ends before this column"),
        ([["x", "left", 0]], None, "old.csv, row 2, column 1 (name): there is no activity 'x', nor any other"),
        ([["a", "left", "1e30"]], None, "old.csv, row 2, column 3 (start): the start is 1e30, beyond the limit"),
        ([["a", "gone", 0]], 1, "old.csv, row 2, column 3 (start): 'a' has started on 'gone', where it cannot run"),
        ([["a", "left", 0.5]], 1, "old.csv, row 2, column 3 (start): 'a' has started at a time that is finer"),
        ([["a", "left", 0]], "2026-03-02", "--now: the time is '2026-03-02', not a number"),
    ],
)
def test_a_plan_that_cannot_be_read_is_named_with_its_row(command, tmp_path, rows, now, message):
    two_saws()
    save("old.csv", ["name", "machine", "start"], *rows)
    before = (tmp_path / "old.csv").read_bytes()
    status, out, error = command("shop.json", "--from", "old.csv", "--out", "old.csv", *["--now", now] * bool(now))
    assert (status, out, (tmp_path / "old.csv").read_bytes()) == (2, "", before)
    assert message in error


def test_other_files_are_refused(command):
    two_saws()
    assert "expected the headings name, machine and start" in command("shop.json", "--from", PLANT[0])[2]
    assert "expected a list, found an object" in command("shop.json", "--from", "shop.json")[2]
    assert "missing.csv" in command("shop.json", "--from", "missing.csv")[2]
    assert "but this plant's times are like 2026-03-02 06:00" in command(*PLANT, "--now", 90)[2]


def test_the_best_attempt_names_the_deadlines_that_it_misses(command):
    """Partition: only a long search shows that even durations cannot add up to an odd half."""
    times = [2 * (10**6 + 7919 * i**3 % 99991) for i in range(41)]
    times[0] += 2 * (sum(times) // 2 % 2 == 0)
    steps = [Activity(str(i), {"a": it, "b": it}, deadline=sum(times) // 2) for i, it in enumerate(times)]
    write(Shop([Machine("a"), Machine("b")], steps), "shop.json")
    status, out, _ = command("shop.json", "--time-limit", 0.2)
    assert status == 3
    assert "The best attempt breaks 1 rule:\n  on " in out
    assert f"after its deadline at {sum(times) // 2}\n" in out


def test_without_any_attempt_it_names_the_waits_that_a_plain_plan_breaks(command):
    steps = [Activity(it, {"lathe": 5}) for it in "abc"]
    write(Shop([Machine("lathe")], steps, [Link(it, "c", max_wait=0) for it in "ab"]), "shop.json")
    status, out, _ = command("shop.json", "--time-limit", 0, "--json")
    assert status == 3
    assert json.loads(out)["broken"] == [
        "activity c starts at 10, but activity a ends at 5 and the wait must be at most 0"
    ]
