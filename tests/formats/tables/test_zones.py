"""A named zone. In Berlin the clocks go forward on 29 March 2026 at 02:00, and back on 25 October at 03:00."""

import json
import pickle
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from matplotlib.figure import Figure

from batchprop import InputError, read, read_shop, solve, write
from batchprop.plot import plot_schedule

BERLIN = ZoneInfo("Europe/Berlin")
ZONE = "--timezone", "Europe/Berlin"
WEEKDAYS = "Days,From,To | Mon-Fri,06:00,14:00"
JOBS = "Order,Run time (h),Ready | A,8,2026-03-27 06:00 | B,8,2026-03-27 07:00"


def test_shifts_stay_on_the_wall_clock(solved):
    result = solved(JOBS, *ZONE, shifts=WEEKDAYS)
    assert result["spans"]["B"] == ("2026-03-30T06:00:00+02:00", "2026-03-30T14:00:00+02:00")
    assert (result["objective"], result["zone"]) == (79, "Europe/Berlin")


@pytest.mark.parametrize(("day", "hours"), [("2026-03-28", 7), ("2026-10-24", 9), ("2026-06-06", 8)])
@pytest.mark.parametrize("row", ["Sat,22:00,06:00", "{},22:00,06:00", ",{} 22:00,06:00"])
def test_a_night_has_the_hours_that_pass(solved, day, hours, row):
    jobs = f"Order,Run time (h),Ready | A,1,{day} 22:00"
    assert solved(jobs, *ZONE, breaks=f"day,start,end | {row.format(day)}")["objective"] == hours + 1


@pytest.mark.parametrize("name", ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Pacific/Chatham"])
def test_a_whole_column_agrees_with_zoneinfo(solved, name):
    rng, zone = random.Random(name), ZoneInfo(name)
    hours = [datetime(2026, 1, 1, tzinfo=UTC) + timedelta(hours=it) for it in range(365 * 24)]
    changes = [it for it in hours if it.astimezone(zone).dst() != (it + timedelta(hours=1)).astimezone(zone).dst()]
    moments = [(rng.choice(changes) + timedelta(minutes=rng.randint(-300, 300))).astimezone(zone) for _ in range(300)]
    seconds = [it.replace(fold=0).timestamp() for it in moments]
    for count in (300, 40):  # all at once, and cell by cell
        rows = " | ".join(f"{i},1,{it:%Y-%m-%d %H:%M}" for i, it in enumerate(moments[:count]))
        lathe = read(solved.save("jobs", f"name,duration (s),release | {rows}"), timezone=zone)
        assert (lathe.release + lathe.origin.timestamp()).tolist() == seconds[:count]


def test_dates_with_offsets_and_pandas_columns_with_a_zone(solved):
    jobs = "Order,Run time (h),Ready | A,8,2026-03-27T05:00Z | B,8,2026-03-30 05:00+02:00"
    assert "--timezone Europe/Berlin" in solved.refusal(jobs, shifts=WEEKDAYS)
    assert solved(jobs, *ZONE, shifts=WEEKDAYS)["objective"] == 79
    frame = pd.DataFrame({"Order": ["A", "B"], "Hours": 8, "Ready": pd.Timestamp("2026-03-27 06:00", tz=BERLIN)})
    assert solve(read(frame, shifts=solved.save("shifts", WEEKDAYS))).objective == 79


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_a_schedule_is_read_back_across_the_hour_that_comes_twice(solved, ending):
    jobs = "Order,Run time (h),Ready | " + " | ".join(f"{name},0.5,2026-10-25 01:30" for name in "ABCDEFG")
    first = solved(jobs, *ZONE, "--out", f"old.{ending}")
    again = solved(jobs, *ZONE, "--from", f"old.{ending}", "--now", "2026-10-25 03:15")
    assert (again["spans"], again["moved"]["started"]) == (first["spans"], 6)


def test_the_zone_is_stored_and_drawn(solved):
    shop = solved.shop(JOBS, shifts=WEEKDAYS, timezone="Europe/Berlin")
    write(shop, "plant.json")
    assert json.loads(Path("plant.json").read_text())["version"] == 3
    for twin in (read_shop("plant.json"), pickle.loads(pickle.dumps(shop))):
        assert str(solve(twin).table()["start"][1]) == "2026-03-30 06:00:00+02:00"
    ax = plot_schedule(shop, solve(shop), ax=Figure().subplots())
    (bars,) = (it for it in ax.collections if it.get_gid() == "activities")
    starts = [path.vertices[:, 0].min() for path in bars.get_paths()]
    assert [ax.xaxis.get_major_formatter().format_data_short(it)[-8:] for it in starts] == ["06:00:00"] * 2


@pytest.mark.parametrize(
    ("jobs", "zone", "message"),
    [
        (JOBS, "Berlin", "no time zone 'Berlin'; did you mean 'Europe/Berlin'"),
        (JOBS, "Europe", "no time zone 'Europe'"),
        (JOBS, "../passwd", "no time zone"),
        (JOBS, UTC, "not a name such as 'Europe/Berlin'"),
        (JOBS.replace("27 07:00", "29 02:30"), BERLIN, "row 3.*does not exist in Europe/Berlin"),
        ("Order,Duration | A,1", BERLIN, "--timezone needs dates"),
    ],
)
def test_refusals(solved, jobs, zone, message):
    with pytest.raises(InputError, match=message):
        solved.shop(jobs, timezone=zone)
