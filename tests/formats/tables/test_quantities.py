"""Times and weights for each piece, columns of units, a row's own setup, and loads."""

import re

import pytest

from batchprop import InputError, read
from tests.formats.tables.conftest import OVEN


@pytest.mark.parametrize(
    ("heading", "cells", "unit", "makespan"),
    [
        ("Run time (min/pc)", "0.5 2", "min", 220),
        ("Duration (min/piece)", "0.5 2", "min", 220),
        ("Time per piece (min)", "0.5 2", "min", 220),
        ("Minutes per unit", "0.5 2", "min", 220),
        ("sec/part", "30 120", "s", 13200),
        ("Unit run time [min]", "0.5 2", "min", 220),
        ("Run time each", "0:00:30 0:02", "min", 220),
        ("Hours per 100 pcs", "1 2", "h", 2.8),
        ("Rate (pcs/h)", "120 40", "h", 3),
        ("Pieces per minute", "2 0.5", "min", 220),
        ("Time per batch (min)", "5 6", "min", 11),
        ("Cycle time (min/lot)", "5 6", "min", 11),
    ],
)
def test_a_heading_says_what_a_time_is_for(solved, heading, cells, unit, makespan):
    result = solved("Order,Qty,{} | M1,120,{} | M2,80,{}".format(heading, *cells.split()))
    assert (result["objective"], result["unit"]) == (makespan, unit)


def test_a_time_that_could_be_either(solved):
    jobs = "Order,Qty,Cycle time (s) | M1,120,30 | M2,80,60"
    assert "give --per-piece or --per-job" in solved.refusal(jobs)
    assert (solved(jobs, "--per-piece")["objective"], solved(jobs, "--per-job")["objective"]) == (8400, 90)
    assert solved(jobs, "--per-job")["warnings"] == ""
    assert [it.duration["machine"] for it in solved.shop(jobs, per_job=True).activities] == [30, 60]
    assert solved(jobs, "--capacity", 200)["objective"] == 60
    plain = solved(jobs.replace("Cycle time (s)", "Duration"))
    assert (plain["objective"], "'Qty' is not used" in plain["warnings"], "--per-piece" in plain["warnings"]) == (
        90,
        1,
        1,
    )
    with pytest.raises(InputError, match="rule each other out"):
        solved.shop(jobs, per_piece=True, per_job=True)


def test_a_total_beside_a_time_for_each_piece_counts(solved):
    assert solved("Order,Qty,Min per piece,Duration (min) | A,10,2,25 | B,10,3,")["objective"] == 55
    assert "--column setup=" in solved("Order,Qty,Min per piece,Duration (min) | A,10,2,5")["warnings"]


@pytest.mark.parametrize("heading", ["Unit weight (kg)", "Weight (kg/pc)", "kg per piece", "Weight each"])
def test_a_weight_for_each_piece(solved, heading):
    result = solved(
        f"Order,Recipe,Run time (h),Qty,{heading},Ready,Due | H1,harden,3,100,7,0,9 | H2,harden,3,50,12,0,9",
        machines=OVEN,
    )
    assert (result["objective"], sorted(it["load"] for it in result["batches"]), result["warnings"]) == (
        6,
        [600, 700],
        "",
    )


def test_a_weight_must_be_given(solved):
    jobs = "Order,Recipe,Run time (h),Weight (kg) | H1,harden,3,700 | H2,harden,3,"
    assert "row 3, column 4 (Weight (kg)): the size is missing" in solved.refusal(jobs, machines=OVEN)
    assert "each piece counts as 1 kg" in solved(jobs.replace("Weight (kg)", "Qty") + "5", machines=OVEN)["warnings"]
    assert (
        solved("Order,Machine,Duration,Weight (kg) | A,O1,3,700 | B,Saw,3,", machines=f"{OVEN} | Saw,")["objective"]
        == 3
    )


@pytest.mark.parametrize("heading", ["Unit", "UoM", "Time unit", "Duration UoM"])
def test_a_column_of_units(solved, heading):
    result = solved(f"Order,Duration,{heading} | A,2,H | B,90,MIN | C,1.5,H")
    assert (result["objective"], result["unit"], result["warnings"]) == (5, "h", "")


def test_each_column_of_units_serves_its_own(solved):
    jobs = "Order,Qty,Unit,Setup,Unit,Duration,Unit | A,5,M,30,MIN,2,H | B,7,PC,1,H,60,MIN"
    assert solved(jobs, "--per-job")["objective"] == 4.5
    assert solved("Order,Qty,Duration,Unit | A,10,2,min/pc | B,5,60,s/pc")["objective"] == 25
    loads = solved("Order,Duration,Load,UoM | A,1,0.5,t | B,1,400,KG", machines=OVEN)["batches"]
    assert sorted(it["load"] for it in loads) == [400, 500]
    assert "row 4, column 3 (Unit): 'SHIFT' is no unit" in solved.refusal(
        "Order,Duration,Unit | A,2,H | B,1,MIN | C,1,SHIFT"
    )


def test_a_rows_setup_adds_to_its_duration(solved):
    lathe = read(solved.save("jobs", "Order,Set-up time (min),Run time (h),Max duration (h) | A,30,2,3 | B,,1,"))
    assert (lathe.duration.tolist(), lathe.max_duration[0], lathe.ticks_per_unit) == ([25, 10], 35, 10)


def test_an_order_that_no_machine_holds(solved):
    jobs = "Order,Recipe,Run time (h),Weight (kg) | H1,harden,3,1900"
    assert re.search("row 2.*1900, more than the capacity of 800; give --split", solved.refusal(jobs, machines=OVEN))
    result = solved(f"{jobs} | H2,harden,3,500", "--split", machines=OVEN)
    assert (result["objective"], list(result["spans"])) == (9, ["H1/1", "H1/2", "H1/3", "H2"])


@pytest.mark.parametrize(
    ("columns", "machines", "loads"),
    [
        ("Qty,Unit weight (kg) | A,3,5,300", OVEN, [600, 600, 300]),
        ("Weight (kg) | A,3,1700", "Oven,Capacity (kg),Min load (kg) | O1,800,400", [567, 567, 566]),
        ("Weight (kg) | A,3,1000", f"{OVEN} | O2,500", [800, 200]),
    ],
)
def test_loads_have_whole_pieces_and_keep_a_least_load(solved, columns, machines, loads):
    assert [
        it.size for it in solved.shop(f"Order,Duration,{columns}", machines=machines, split=True).activities
    ] == loads


def test_loads_take_their_share_of_the_time_and_all_links(solved):
    jobs = "Order,Step,Machine,Qty,Min per piece,Optional | A,1,Saw,25,1,yes | A,2,O,25,2, | A,3,Saw,25,1,"
    shop = solved.shop(jobs, machines="Machine,Capacity | Saw, | O,10", split=True)
    assert [max(it.duration.values()) for it in shop.activities] == [25, 20, 20, 10, 25]
    loads = ["A/2/1", "A/2/2", "A/2/3"]
    timed = {(it.before, it.after) for it in shop.links if it.min_wait == 0 and it.all_or_none}
    assert timed == {*(("A/1", it) for it in loads), *((it, "A/3") for it in loads)}
    assert "one piece is 900" in solved.refusal(
        "Order,Duration,Qty,Unit weight (kg) | A,1,2,900", "--split", machines=OVEN
    )


def test_the_loads_of_an_optional_job_run_all_or_none(solved):
    jobs = "Order,Duration,Size,Optional,Deadline | A,3,30,yes,{}"
    machines = "Machine,Capacity,Count | O,10,2"
    runs = [solved(jobs.format(end), "--split", "--objective", "left_out", machines=machines) for end in (5, 6)]
    assert [sum(map(bool, it["on"].values())) for it in runs] == [0, 3]
