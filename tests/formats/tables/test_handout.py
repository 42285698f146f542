"""What `--out`, the report and the picture give."""

import csv
import json
import pickle
import sys
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from matplotlib.dates import num2date
from matplotlib.figure import Figure

from batchprop import read, solve
from batchprop.plot import plot_schedule, plot_windows

JOBS = (
    "name,duration (h),release,due,optional,Customer,Start note,batch ref | "
    "late,2,2026-03-02 09:00,2026-03-02 11:00,,Müller,-5, | "
    "=1+1,1.5,2026-03-02 08:00,2026-03-02 10:00,,@home,007, | spare,1,,,yes,,,"
)
BREAKS = "start,end | 2026-03-02 10:00,2026-03-02 10:20"
HEADER = ["name", "machine", "batch", "start", "end", "due", "lateness", "Customer", "Start note", "batch ref"]
HEADER += ["time unit"]


def test_csv(solved):
    solved(JOBS, "--out", "plan.csv", breaks=BREAKS)
    day = "2026-03-02 {}:00".format
    assert list(csv.reader(Path("plan.csv").read_text("utf-8-sig").splitlines())) == [
        HEADER,
        ["'=1+1", "machine", "1", day("08:00"), day("09:30"), day("10:00"), "-0.5", "'@home", "007", "", "h"],
        [
            "late",
            "machine",
            "2",
            day("10:20"),
            day("12:20"),
            day("11:00"),
            "1.333333333333333",
            "Müller",
            "-5",
            "",
            "h",
        ],
        ["spare", *[""] * 9, "h"],
    ]


def test_a_workbook_has_real_dates_and_no_formulas(solved):
    solved(JOBS, "--out", "plan.xlsx", breaks=BREAKS)
    header, first, *_ = openpyxl.load_workbook("plan.xlsx").active.rows
    times = [datetime(2026, 3, 2, *time) for time in ((8, 0), (9, 30), (10, 0))]
    assert [cell.value for cell in header] == HEADER
    assert [cell.value for cell in first] == ["=1+1", "machine", 1, *times, -0.5, "@home", "007", None, "h"]
    assert first[0].data_type == "s"


PLANT = (
    "Order,Step,Machine,Recipe,Setup (min),Run time (min),Weight (kg),Mould,Ready,Due date | "
    "A,10,Press,,30,60,300,T1,2026-03-02 20:00,2026-03-02 | A,20,Oven,hot,,180,,,, | "
    "B,10,Oven,hot,,180,400,,2026-03-02 21:30,2026-03-03 12:00"
)
TABLES = {"machines": "Machine,Capacity (kg) | Press, | Oven,800", "setup": "from,to,setup (min) | initial,hot,45"}


def test_the_schedule_serves_the_shop_floor(solved):
    solved(PLANT, "--out", "plan.csv", **TABLES)
    press, oven, _ = csv.DictReader(Path("plan.csv").read_text().splitlines())
    added = ["order", "step", "family", "load (kg)", "setup (min)", "tools", "time unit"]
    assert list(press) == [*HEADER[:7], "Mould", *added]
    assert [press[key] for key in added] == ["A", "10", "", "", "30", "T1", "min"]
    assert [oven[key] for key in (*added[2:5], "due", "lateness")] == ["hot", "700", "45", "2026-03-02", "30"]


def test_a_pickled_solution_has_the_same_table(solved):
    solution = solve(solved.shop(PLANT, **TABLES))
    assert pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(solution)))).table() == solution.table()
    assert solution.table()["due"][1] == datetime(2026, 3, 3)


def test_a_workbook_has_a_summary(solved):
    solved(PLANT, "--out", "plan.xlsx", **TABLES, breaks="machine,start,end | Press,22:00,23:30")
    book = openpyxl.load_workbook("plan.xlsx")
    _, press, oven, _, heading, first, second = book["Summary"].values
    assert press == pytest.approx(("Press", 1, 1 / 3, 1 / 6, 1 / 2, 60, 30, 90))
    assert oven == pytest.approx(("Oven", 1, 2 / 3, 1 / 6, 1 / 6, 180, 45, 45))
    assert heading[:5] == ("order", "start", "end", "due", "lateness (min)")
    end = datetime(2026, 3, 3, 0, 30)
    assert (first[:5], second[4]) == (("A", datetime(2026, 3, 2, 20), end, datetime(2026, 3, 2), 30), -690)
    assert book["Schedule"]["G3"].number_format == 'General" min"'


def test_a_carried_column_keeps_its_heading(solved):
    table = solve(
        solved.shop("Name,Order,Tools,Duration,After | a,7,2 x jig,1, | b,7,jig;die,1,a", tools="Tool,Count | jig,2")
    ).table()
    assert list(table)[5:] == ["Order", "Tools", "tools (plan)"]


@pytest.mark.parametrize("name", ["{=1+1}", "<r><t>x</t></r>", "<r>&</r>", "http://example.com", "1e3", "TRUE"])
def test_text_stays_text_in_a_workbook(solved, name):
    solved(f"name,duration | {name},1", "--out", "plan.xlsx")
    cell = openpyxl.load_workbook("plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


def test_json(solved):
    solved("name,duration,Customer | B,2.5,Alder", "--out", "plan.json")
    row = {"name": "B", "machine": "machine", "batch": 1, "start": 0, "end": 2.5, "Customer": "Alder"}
    assert json.loads(Path("plan.json").read_text()) == [row]


def test_a_carried_heading_cannot_hide_a_result(solved):
    solved("name,duration,release,deadline,End,=A1 | A,2,1,9,77,x", "--out", "plan.csv")
    assert Path("plan.csv").read_text().splitlines() == [
        "name,machine,batch,start,end,End (input),'=A1",
        "A,machine,1,1,3,77,x",
    ]


def test_a_file_is_replaced_only_by_a_whole_one(solved, monkeypatch, tmp_path):
    def full_disk(path, data):
        write_bytes(path, data[:10])
        raise OSError(28, "No space left on device")

    Path("plan.csv").write_text("old")
    status, _, err = solved.run("name,duration,deadline | A,2,1", "--out", "plan.csv")
    assert (status, err) == (1, "batchprop: there is no schedule, so plan.csv is not written\n")
    write_bytes = Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    status, out, err = solved.run(JOBS, "--out", "plan.csv")
    assert (status, "optimal" in out) == (2, True)
    assert err == "batchprop: --out plan.csv: No space left on device, so the file was not replaced\n"
    assert (Path("plan.csv").read_text(), len(list(tmp_path.iterdir()))) == ("old", 2)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("plan.txt", "must end in one of"),
        ("no/plan.csv", "no folder"),
        ("jobs.csv", "is an input"),
        ("a.xlsx", ".[tables]"),
    ],
)
def test_a_bad_name_is_refused_before_the_work(solved, name, message, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    assert message in solved.refusal(JOBS, "--out", name)


def test_the_report_shows_breaks_and_who_is_late(solved):
    lines = [" ".join(line.split()) for line in solved.run(JOBS, breaks=BREAKS)[1].splitlines()]
    assert "optimal, makespan 4.333 h" in lines[0]
    assert lines[4] == "2026-03-02 10:00 2026-03-02 10:20 (break)"
    assert lines[7:9] == ["late due end by", "late 2026-03-02 11:00 2026-03-02 12:20 1.333 h"]


def test_the_picture_is_in_dates_and_frames_who_is_late(solved):
    lathe = read(solved.save("jobs", JOBS), breaks=solved.save("breaks", BREAKS))
    ax = plot_schedule(lathe, solve(lathe), ax=Figure().subplots())
    _, _, late, veil = ax.collections
    for boxes, span in ((late, ["10:20", "12:20"]), (veil, ["10:00", "10:20"])):
        (box,) = boxes.get_paths()
        assert [f"{num2date(x + 1e-6):%d %H:%M}" for x in box.get_extents().intervalx] == [f"02 {it}" for it in span]
    for axes in (ax, plot_windows(lathe, ax=Figure().subplots())):
        axes.figure.draw_without_rendering()
        assert "09:00" in [label.get_text() for label in axes.get_xticklabels()]
