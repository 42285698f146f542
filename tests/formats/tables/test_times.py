"""Units, dates and clock times."""

import pickle
import re
import sys
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

from batchprop import read, read_shop, solve, write
from tests.support.instances import seeds


@pytest.mark.parametrize(
    "cell",
    ["90", "1:30", "01:30:00", "90 min", "90min", "1.5 h", '"1,5 h"', "1h30", "1 h 30 min", "5400 s", "PT1H30M",
     "0 days 01:30:00", "1.5 Hours", "1:30 h", "0.0625 d"],
)  # fmt: skip
def test_a_duration_takes_its_unit_from_the_cell(solved, cell):
    result = solved(f"name,duration (min),release (minutes) | A,{cell},10")
    assert (result["spans"]["A"], result["unit"]) == ((10, 100), "min")


@pytest.mark.parametrize(
    ("jobs", "flags", "span", "unit"),
    [
        ("name,duration (min),release (h) | A,90,2", [], (2, 3.5), "h"),
        ("name,duration (h),deadline (min) | A,1.5,90", [], (0, 1.5), "h"),
        ("name,duration (min),release | A,90,2", [], (2, 92), "min"),
        ("name,duration (min),release | A,90,2", ["--unit", "hours"], (2, 3.5), "h"),
        ("name,duration,release | A,1:30,2", ["--unit", "h"], (2, 3.5), "h"),
        ("name,duration,release | A,90 min,0", [], (0, 90), "min"),
        ("name,duration,release (h) | A,2,1:30", [], (1.5, 3.5), "h"),
        ("name,duration (shifts),release (shifts) | A,2,1", [], (1, 3), None),
        ("name,duration (min),release (min) | A,10,0830", [], (830, 840), "min"),
        ("name,duration,release | A,10,0075", [], (75, 85), None),
    ],
)
def test_results_are_in_the_unit_of_the_releases_or_else_of_the_durations(solved, jobs, flags, span, unit):
    result = solved(jobs, *flags)
    assert (result["spans"]["A"], result.get("unit")) == (span, unit)


@pytest.mark.parametrize(
    "setup",
    ["from \\ to (h),a,b | a,0,0.5 | b,2,0", "Changeovers in hours | ,a,b | a,0,0.5 | b,2,0",
     ",a (h),b (h) | a,0,0.5 | b,2,0", ",a,b | a,-,0:30 | b,2 h,-", "from,to,setup (h) | a,b,0.5 | b,a,2",
     "from/to,a,b | a,0,30 | b,120,0"],
)  # fmt: skip
def test_setups_are_converted(solved, setup):
    result = solved("name,family,duration (min) | A,a,60 | B,b,60", setup=setup)
    assert result["spans"] == {"A": (0, 60), "B": (90, 150)}


@pytest.mark.parametrize("third", ["0.333333333333333", "0.3333333333333333", "0.3333333333"])
@pytest.mark.parametrize("heading", ["duration", "duration (h)"])
def test_twenty_minutes_in_hours_are_exact(solved, third, heading):
    others = "B,0.666666666666667,1 | C,0.666666666666667,3 | D,1.33333333333333,3"
    result = solved(f"name,{heading},deadline | A,{third},{third} | {others}")
    assert (result["objective"], result["spans"]["B"]) == (3, (0.333333333333333, 1))
    lathe = read("jobs.csv")
    assert (lathe.ticks_per_unit, lathe.duration.tolist()) == (60, [20, 40, 40, 80])


def test_a_floats_noise_is_dropped_and_other_digits_are_not(solved):
    assert solved("name,duration | A,0.30000000000000004 | B,0.333333333")["objective"] == 0.633333333
    assert "limit of 9 decimals; round it" in solved.refusal("name,duration | A,0.142857142857143")


def test_random_mixtures_of_units_are_exact(solved):
    seconds = {"s": 1, "min": 60, "h": 3600, "d": 86400}
    for rng in seeds(150):
        units, times = (
            rng.choices(list(seconds), k=2),
            [[rng.randrange(10**5) * rng.choice([1, 60]) for _ in "ab"] for _ in "abc"],
        )
        rows = (f"{i},{a / seconds[units[0]]:.15g},{b / seconds[units[1]]:.15g}" for i, (a, b) in enumerate(times))
        lathe = read(solved.save("jobs", "name,duration ({}),release ({}) | ".format(*units) + " | ".join(rows)))
        tick = Fraction(seconds[units[1]], lathe.ticks_per_unit)
        assert [[int(a) * tick, int(b) * tick] for a, b in zip(lathe.duration, lathe.release, strict=True)] == times


@pytest.mark.parametrize(
    "date",
    ["2026-03-18 08:30", "2026-03-18T08:30:00", "18.03.2026 08:30", "18.3.26 8:30", "3/18/2026 8:30 AM",
     "03/18/26 08:30:00 a.m.", "18/03/2026 08:30", "18-03-2026 08:30", "2026/3/18 8:30", "18 Mar 2026 08:30",
     "18-Mar-26 8:30", '"March 18, 2026, 8:30\u202fAM"', "Wed 18.03.2026 08:30", "2026-03-18 8:30"],
)  # fmt: skip
def test_dates(solved, date):
    result = solved(f"name,duration,release | A,1.5 h,{date}")
    assert (result["spans"]["A"], result["objective"]) == (("2026-03-18T08:30:00", "2026-03-18T10:00:00"), 1.5)


@pytest.mark.parametrize(
    ("release", "due", "flags", "start"),
    [
        ("02/03/2026 12:30 AM", "", ["--day-first"], "2026-03-02T00:30:00"),
        ("02/03/2026 12:30 PM", "", ["--month-first"], "2026-02-03T12:30:00"),
        ("02/03/2026", "18/03/2026", [], "2026-03-02T00:00:00"),
        ("02/03/2026", "03/18/2026", [], "2026-02-03T00:00:00"),
        ("03/03/2026", "", [], "2026-03-03T00:00:00"),
        ("02.03.2026 08:30", "", [], "2026-03-02T08:30:00"),
        ("20260302", "", [], "2026-03-02T00:00:00"),
    ],
)
def test_the_order_of_day_and_month(solved, release, due, flags, start):
    assert solved(f"name,duration (h),release,due | A,1,{release},{due}", *flags)["spans"]["A"][0] == start


def test_the_machine_is_ready_at_the_earliest_release(solved):
    jobs = "name,family,duration (min),release | A,a,10,2026-03-02 09:00 | B,a,10, | C,a,10,2026-03-02 08:10"
    setup = ",a | a,0 | initial,20"
    assert min(solved(jobs, setup=setup)["spans"].values())[0] == "2026-03-02T08:30:00"
    assert min(solved(jobs, "--start", "2026-03-02 07:00", setup=setup)["spans"].values())[0] == "2026-03-02T07:20:00"
    assert min(solved(jobs, "--start", "2026-03-02 10:00")["spans"].values())[0] == "2026-03-02T10:00:00"


def test_a_date_without_a_time_closes_at_the_end_of_its_day(solved):
    result = solved("name,duration (h),release,due | A,25,2026-03-02,2026-03-02")
    assert (result["activities"][0]["lateness"], "due as dates to the end of the day" in result["notes"]) == (1, True)
    assert solved("name,duration (h),release,due | A,25,2026-03-02,2026-03-02 00:00")["activities"][0]["lateness"] == 25


@pytest.mark.parametrize("clocks", [("08:30", "09:15"), ("0830", "0915"), ("0830", "915"), ("8:30 AM", "9:15 am")])
def test_clock_times(solved, clocks):
    result = solved("name,duration,release | A,30,{} | B,960,{}".format(*clocks), "--unit", "min")
    assert result["spans"] == {"A": ("08:30:00", "09:00:00"), "B": ("09:15:00", "25:15:00")}


def test_the_night_in_which_the_clocks_change(solved):
    jobs = "name,duration (h),release,deadline | A,4,2026-03-29 00:00{},2026-03-29 04:00{}"
    assert solved(jobs.format("", ""))["spans"]["A"][1] == "2026-03-29T04:00:00"
    assert solved.run(jobs.format("+01:00", "+02:00"))[0] == 1
    assert solved(jobs.format("+01:00", "Z"))["spans"]["A"][1] == "2026-03-29T04:00:00+01:00"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("30,0830,", r"column 2 \(duration\): 30 has no unit, while other times are clock times; give --unit"),
        ("30,2026-03-02,", "other times are dates; give --unit"),
        ("90 min,2,", r"column 3 \(release\): 2 has no unit, while the column 'duration' of jobs.csv is in min"),
        ("1 h,02/03/2026,", r"column 3 \(release\): in 02/03/2026, .* give --day-first or --month-first"),
        ("1 h,18/03/2026,03/19/2026", "'03/19/2026' is no date, with the day first"),
        ("1 h,2026-02-30,", "'2026-02-30' is no date"),
        ("1 h,2026-03-02 25:00,", "has no time of day"),
        ("1 h,2 March,", "needs a day, a month and a year"),
        ("1 h,2026-03-02 08:00,17:00", "'17:00' is a clock time, but .* is a date"),
        ("1 h,2026-03-02 08:00,2026-03-03 08:00Z", "is a date with a time zone, but .* is a date;"),
        ("1 h,22:00,06:00", "06:00 is before the release"),
        ("1 h,,2026-03-02", "say when the machines are ready, with --start"),
        ("1,46083.3541666667,", "a spreadsheet's number for a date"),
        ("2026-03-02,,", "the duration is '2026-03-02', not a number"),
        ("3 pallets,,", "not a number"),
        ("-1 h,,", "cannot be negative"),
        ("1:75,,", "not a number"),
    ],
)
def test_refusals(solved, row, message):
    jobs = f"name,duration,release,deadline | A,{row}"
    assert re.search(f"^batchprop: jobs.csv, row .*{message}", solved.refusal(jobs))


def test_the_last_of_all_dates_is_a_deadline_like_any_other(solved):
    assert solved("name,duration,release,deadline | A,1 h,2026-03-02,9999-12-31")["objective"] == 1


def test_the_library_for_month_names_is_asked_for(solved, monkeypatch):
    monkeypatch.setitem(sys.modules, "dateutil.parser", None)
    assert 'pip install ".[tables]"' in solved.refusal("name,duration,release | A,1 h,2 March 2026")
    assert solved("name,duration,release | A,1 h,02.03.2026")["objective"] == 1


@pytest.mark.parametrize("reader", [read, read_shop])
@pytest.mark.parametrize("day", ["2026-03-02 ", ""])
def test_copies_and_files_keep_what_the_times_stand_for(solved, reader, day):
    path = solved.save(
        "jobs", f"name,duration (h),release,due,Customer | A,1,{day}08:20,{day}09:00,Alder | B,2,{day}08:00,,"
    )
    problem, midnight = reader(path), datetime(2026, 3, 2) if day else timedelta(0)
    assert (problem.origin, problem.unit, problem.ticks_per_unit) == (midnight + timedelta(hours=8), "h", 60)
    table = solve(problem, objective="tardiness").table()
    assert (table["end"][0], table["lateness"][0]) == (midnight + timedelta(hours=9, minutes=20), 1 / 3)
    solution = solve(pickle.loads(pickle.dumps(problem)), objective="tardiness")
    assert pickle.loads(pickle.dumps(solution)).table() == table
    write(problem, "plant.json")
    assert solve(reader("plant.json"), objective="tardiness").table() | {"Customer": ["Alder", None]} == table


def test_messages_speak_in_dates(solved):
    jobs = "name,duration,release,deadline | A,2 h,2026-03-02 08:00,2026-03-02 09:30"
    assert "from 2026-03-02 08:00 to 2026-03-02 09:30, which is 1.5 h.\nIt needs 2 h" in solved.run(jobs)[1]
    assert read("jobs.csv").check([0]) == [
        "activity A ends at 2026-03-02 10:00, after its deadline at 2026-03-02 09:30"
    ]
