"""Advice fits the values, and leads somewhere."""

import random
import re
import shlex

import pytest

from tests.formats.tables.conftest import OVEN
from tests.support.instances import seeds

FLAG = re.compile(
    r"""--column \w+=(?!HEADING)(?:"[^"]*"|\w+)(?: --per-piece)?"""
    r"""|--ignore (?:"[^"]*"|\w+)|--(?:per-piece|per-job|split|flow)"""
)
COLUMNS = {
    "Mould": "T-17 T-17 T-9",
    "Wafers": "25 25 12",
    "Temperature (C)": "860 180 860",
    "Qty": "120 80 5",
    "Weight (kg)": "700 1900 30",
    "Unit weight (kg)": "2 3 4",
    "Alloy": "brass brass steel",
    "Drying time (h)": "1 2 3",
    "Width (mm)": "100 120 100",
    "Ship": "2026-03-04 2026-03-05 2026-03-04",
    "Promised": "2 900 1000",
    "Work order": "7 7 8",
    "Step": "10 20 10",
    "Line": "L1 L2 L1",
    "Needs": "- A B",
    "Status": "Open Done Open",
    "Cleaning (h)": "1 0 1",
    "Cooling": "5 5 0",
    "Priority": "1 2 1",
    "Pos": "1 2 1",
    "Gizmo": "G1 G2 G3",
    "Recipe": "harden harden temper",
}


def table_with(*headings, time="Run time (h)"):
    columns = [("Order", "A B C"), (time, "3 2 4"), *((it, COLUMNS[it]) for it in headings)]
    return " | ".join(
        ",".join(row) for row in zip(*([heading, *cells.split()] for heading, cells in columns), strict=True)
    )


def follow(solved, jobs, flags, tables, rng, depth=0):
    """Every flag of the first message is tried, and one of each later message."""
    status, out, err = solved.run(jobs, *flags, **tables)
    advice = FLAG.findall(err if status == 2 else "".join(re.findall(r"Warning: .*(?:\n  .*)*", out)))
    advice += ["--start 2026-03-02"] * ("with --start" in err) + ["--unit h"] * ("give --unit" in err)
    assert status == 0 or (status == 2 and advice and depth < 8), (jobs, flags, tables, out, err)
    for flag in advice if depth == 0 else rng.sample(advice, 1) if status else ():
        follow(solved, jobs, [*flags, *shlex.split(flag)], tables, rng, depth + 1)


@pytest.mark.parametrize("heading", COLUMNS)
@pytest.mark.parametrize("machines", [None, OVEN, "Machine | L1 | L2"])
def test_each_flag_gives_a_plan(solved, heading, machines):
    for time in ("Run time (h)", "Duration", "Cycle time (s)"):
        jobs = table_with(heading, time=time if time != "Duration" or "(h)" not in heading else "Hours")
        follow(solved, jobs, [], {"machines": machines} if machines else {}, random.Random(0))


def test_each_flag_gives_a_plan_among_other_columns(solved):
    for rng in seeds(40):
        machines = rng.choice([{}, {"machines": OVEN}, {"machines": "Machine | L1 | L2"}])
        follow(solved, table_with(*rng.sample(list(COLUMNS), 3)), [], machines, rng)


@pytest.mark.parametrize("heading", ["Mould", "Wafers", "Temperature (C)", "Width (mm)", "Alloy"])
@pytest.mark.parametrize("time", ["Run time (h)", "Duration"])
def test_what_is_no_time_is_not_taken_for_one(solved, heading, time):
    for tables in ({}, {"machines": OVEN}):
        _, out, err = solved.run(table_with(heading, time=time), **tables)
        assert not re.search("release|deadline|due", out + err)


def test_two_settings_in_one_family_are_asked_about(solved):
    jobs = "Order,Product,Hours,Weight (kg),Temperature (C) | A,gear,3,100,860 | B,gear,3,100,{}"
    assert "have 860 and 180 here, and could share a load" in solved.refusal(jobs.format(180), machines=OVEN)
    assert solved(jobs.format(180), "--column", "family=Temperature", machines=OVEN)["objective"] == 6
    assert solved(jobs.format(860), machines=OVEN)["warnings"] == ""


def test_a_warning_stands_directly_under_the_result(solved):
    status, out, _ = solved.run("Order,Machine,Duration,Werkzeug,Customer | A,x,1,T1,Alder | B,y,1,T1,Alder")
    result, warning = out.splitlines()[:2]
    assert (status, "optimal" in result, out.count("Warning")) == (0, True, 1)
    assert (
        warning.startswith("Warning: jobs.csv: the column 'Werkzeug' is not used") and "--column tool=Werkzeug" in out
    )


def test_a_missing_column_names_the_likely_ones(solved):
    message = solved.refusal("Order,Customer,Bake time (min),Drying | A,Alder,30,5")
    assert 'give --column duration="Bake time (min)" or --column duration=Drying or --flow' in message
