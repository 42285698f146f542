"""Machines, links, setups, breaks and shifts."""

import re
from datetime import datetime, timedelta

import pytest

from batchprop import InputError, Link, Machine, read, read_shop, solve
from tests.support.instances import seeds

TWO = "name,family,duration | A,a,1 | B,b,1"


@pytest.mark.parametrize(
    "setup",
    ["to \\ from,a,b | a,0,7 | b,2,0", "To/From,b,a | a,7,0 | b,0,2", "from \u2192 to \u2193,a,b | a,0,7 | b,2,0",
     "from \u2193 to \u2192,a,b | a,0,2 | b,7,0", "from,to,setup | a,b,2 | b,a,7", "To,From,Changeover | b,A,2 | a,b,7",
     "from,to,setup | a,b,2 | *,any,7"],
)  # fmt: skip
def test_setups_in_any_layout(solved, setup):
    assert solved(TWO, setup=setup)["spans"] == {"A": (0, 1), "B": (3, 4)}
    assert read_shop("jobs.csv", setup="setup.csv").machines[0].setup["b"]["a"] == 7


def test_initial_setups_costs_and_setups_by_machine(solved):
    solved.save("setup", "machine,from,to,setup,cost | ,a,b,2,0.5 | ,initial,a,3, | M2,a,b,4,1")
    jobs = solved.save("jobs", "name,family,duration,machine | A,a,1,M1; M2 | B,b,1,")
    one, two = read_shop(jobs, setup="setup.csv").machines
    assert (one.setup, one.initial_setup, one.setup_cost) == ({"a": {"b": 2}}, {"a": 3}, {"a": {"b": 5}})
    assert (two.setup, two.initial_setup, two.setup_cost) == ({"a": {"b": 4}}, {"a": 3}, {"a": {"b": 10}})
    turned = read_shop(jobs, setup=solved.save("setup", "to/from,initial,a,b | a,3,0,0 | b,4,0,0"))
    assert turned.machines[0].initial_setup == {"a": 3, "b": 4}


def test_machines_and_who_can_run_what(solved):
    solved.save(
        "machines", "Oven,Capacity,Break rule,Available from,Notes | Big,10,pause,2,new | Small,4.5,,, | Saw,,,,"
    )
    jobs = "name,duration,size,machine | A,1,5,big / Small | B,2,1,Saw | C,3,1, | D,4,1,Small or Saw"
    shop = read_shop(solved.save("jobs", jobs), machines="machines.csv")
    assert shop.machines == (
        Machine("Big", 100, breaks=[(0, 2)], break_rule="pause"),
        Machine("Small", 45, breaks=[]),
        Machine("Saw", breaks=[]),
    )
    assert [shop.machines_of(name) for name in "ABCD"] == [["Big"], ["Saw"], ["Big", "Small", "Saw"], ["Small", "Saw"]]


@pytest.mark.parametrize("heading", ["Capacity\uff08kg\uff09", "Max load (kg)", "Size in t"])
def test_capacities_under_any_heading_and_with_a_total(solved, heading):
    result = solved("name,duration | A,1 | B,1", machines=f"Oven,{heading} | Big,10 | Small,5 | Total,15")
    assert "machines.csv, row 4: skipped" in result["notes"]
    assert [it.capacity for it in read_shop("jobs.csv", machines="machines.csv").machines] == [10, 5]


def test_a_duration_for_each_machine(solved):
    jobs = "name,duration (h),M1 (min),Run time on M2 | A,1,30,x | B,,90, | C,2,-,3"
    shop = read_shop(solved.save("jobs", jobs), machines=solved.save("machines", "machine | M1 | M2"), unit="h")
    assert [it.duration for it in shop.activities] == [{"M1": 5, "M2": 10}, {"M1": 15}, {"M2": 30}]


def test_a_machine_column_is_used(solved):
    assert solved("name,duration,Machine | A,3,M1 | B,4,M2")["objective"] == 4
    with pytest.raises(InputError, match="use read_shop"):
        read("jobs.csv")
    lathe = read(solved.save("jobs", "name,duration,Machine | A,3,M1 | B,4,M1"))
    assert solve(lathe).table()["machine"] == ["M1", "M1"]


def test_predecessors_and_waits(solved):
    jobs = 'name,duration,release,Predecessor | A,3,5, | B,4,0,A | C,1,0,"a, B"'
    assert solved(jobs)["spans"] == {"A": (5, 8), "B": (8, 12), "C": (12, 13)}
    assert read("jobs.csv").precedes(0, 1)
    solved.save("jobs", "name,duration (h),After,Wait (min),Max wait | A,3,,, | B,4,A,30,2 h | C,1,-,,")
    shop = read_shop("jobs.csv", links=solved.save("links", "before,after,min wait (h) | B,C,1"))
    assert shop.links == (Link("A", "B", 5, 20), Link("B", "C", 10))


def test_breaks_as_numbers_and_their_rule(solved):
    jobs, breaks = "name,duration | A,3", "start,end,reason | 2,5,lunch"
    assert solved(jobs, breaks=breaks)["spans"]["A"] == (5, 8)
    assert solved(jobs, "--break-rule", "pause", breaks="start,duration | 2,3")["spans"]["A"] == (0, 6)


FRIDAY = "name,duration (h),release | A,{},2026-03-06 13:00"


@pytest.mark.parametrize(
    ("kind", "rows", "hours", "start"),
    [
        ("shifts", "days,start,end | Mon-Fri,06:00,14:00", 2, "09T06:00"),
        ("shifts", "days,start,end | weekdays,06:00,14:00 | Mon-Fri,14:00,22:00", 9, "06T13:00"),
        ("shifts", 'days,start,end | "Tue, Thu",22:00,06:00', 8, "10T22:00"),
        ("shifts", "day,start,end | Monday,6 AM,2 PM | 2026-03-07,08:00,12:00", 4, "07T08:00"),
        ("shifts", "start,end | 0600,1400", 2, "07T06:00"),
        ("breaks", "start,end | Fri 14:00,Mon 06:00", 2, "09T06:00"),
        ("breaks", "start,end | Fri 14:00,15:00", 2, "06T15:00"),
        ("breaks", "day,start,end | Fri-Sun,,", 2, "09T00:00"),
        ("breaks", "day,start,duration | daily,14:00,30 min", 2, "06T14:30"),
        ("breaks", "start,end | 2026-03-06,2026-03-08", 2, "09T00:00"),
        ("breaks", "start,end | 2026-03-06 14:00,06:00", 2, "07T06:00"),
        ("breaks", "date,reason | 2026-03-06,holiday", 2, "07T00:00"),
        ("breaks", "start,end | 22:00,06:00 | 2026-03-06 14:00,2026-03-06 21:00", 2, "07T06:00"),
    ],
)
def test_weekly_patterns_and_dated_breaks(solved, kind, rows, hours, start):
    assert solved(FRIDAY.format(hours), **{kind: rows})["spans"]["A"][0] == f"2026-03-{start}:00"


def test_a_daily_break_among_clock_times(solved):
    assert solved("name,duration,release | A,2 h,11:00", breaks="from,to | 12:00,12:30")["spans"]["A"][0] == "12:30:00"


def test_a_job_that_fits_no_shift_is_not_put_after_the_pattern(solved):
    status, out, _ = solved.run(FRIDAY.format(9), shifts="days,start,end | Mon-Fri,06:00,14:00")
    assert (status, "the longest time there without a break is 8 h" in out) == (1, True)


@pytest.mark.parametrize("rule", ["avoid", "pause"])
def test_a_pattern_lasts_as_long_as_the_work(solved, rule):
    jobs = "name,duration (h) | " + " | ".join(f"{i},5" for i in range(40))
    result = solved(
        jobs,
        "--start",
        "2026-03-02",
        "--break-rule",
        rule,
        "--time-limit",
        0.5,
        shifts="day,start,end | Mon,06:00,14:00",
    )
    weeks = 39 if rule == "avoid" else 24
    assert max(result["spans"].values())[1][:10] == str((datetime(2026, 3, 2) + timedelta(weeks=weeks)).date())


def test_random_patterns_against_the_clock(solved):
    names = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]

    def covers(rows, moment):
        return any(
            (moment - timedelta(back)).weekday() == day and start <= moment.hour + 24 * back < end + 24 * (end <= start)
            for day, start, end in rows
            for back in (0, 1)
        )

    for rng in seeds(100):
        shifts, breaks = ([(rng.randrange(7), rng.randrange(24), rng.randrange(24)) for _ in range(k)] for k in (5, 1))
        for name, rows in (("shifts", shifts), ("breaks", breaks)):
            solved.save(name, "day,start,end | " + " | ".join(f"{names[d]},{a}:00,{b}:00" for d, a, b in rows))
        origin = datetime(2026, 3, 2) + timedelta(hours=rng.randrange(400))
        lathe = read(
            solved.save("jobs", f"name,duration (h),release | A,1,{origin}"), shifts="shifts.csv", breaks="breaks.csv"
        )
        for hour in range(lathe.latest_start[0] + 1):
            moment = origin + timedelta(hours=hour)
            assert any(a <= hour < b for a, b in lathe.breaks) == (covers(breaks, moment) or not covers(shifts, moment))


@pytest.mark.parametrize(
    ("jobs", "tables", "message"),
    [
        (
            "name,duration,machine | A,1,Oven 3",
            {"machines": "name | Oven 1"},
            "no machine 'Oven 3'; did you mean 'Oven 1'",
        ),
        (
            "name,duration,size,machine | A,1,5,S",
            {"machines": "name,capacity | S,4 | B,9"},
            "more than the capacity of 4",
        ),
        (TWO, {"machines": "name | M | M"}, "row 3, column 1 .*duplicate name 'M'; each machine"),
        (TWO, {"machines": "name,speed | M,2"}, "machines.csv, row 1, column 2: .*--ignore speed"),
        (TWO, {"machines": "name,break rule | M,skip"}, "not one of avoid"),
        ("name,duration,after | A,1,Bee | Be,1,", {}, "row 2, column 3 .*no activity 'Bee'; did you mean 'Be'"),
        ("name,duration,after | A,1,A", {}, "cannot come after itself"),
        ("name,duration,after,wait | A,1,,2 | B,1,A,", {}, "row 2, column 4 .*this job has none"),
        (TWO, {"links": "before,after | A,"}, "row 2, column 2 .*the activity is missing"),
        (TWO, {"setup": "from,to,setup | a,b,1 | a,b,2"}, "row 3, .*listed twice"),
        (TWO, {"setup": ",a,bb | a,0,1 | bb,1,0"}, "unknown family 'b', which setup.csv has no row for"),
        (TWO, {"setup": "from,to,setup | a,b,"}, "the setup is missing"),
        (TWO, {"breaks": "start,end | 5,2"}, "row 2, column 2 .*before it starts"),
        (TWO, {"breaks": "start,end | 5,"}, "the end is missing"),
        (TWO, {"breaks": "start,note | 5,x"}, "the column 'end' is missing"),
        (TWO, {"shifts": "day,start,end | Mon,06:00,14:00"}, "a weekly pattern needs dates"),
        (FRIDAY.format(1), {"shifts": "day,start,end | Mon,6,14"}, "'6' is no clock time"),
        (FRIDAY.format(1), {"shifts": "day,start,end | Moonday,06:00,14:00"}, "neither a date nor days"),
        (FRIDAY.format(1), {"breaks": "day | daily"}, "no time to work"),
        (FRIDAY.format(1) + " | B,1,9000-01-01", {"shifts": "start,end | 06:00,14:00"}, "limit of 1000000 breaks"),
    ],
)
def test_refusals(solved, jobs, tables, message):
    assert re.search(message, solved.refusal(jobs, **tables))
