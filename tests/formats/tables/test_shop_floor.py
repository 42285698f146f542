"""Statuses, tools, and what the tables of machines, setups and shifts say of a real plant."""

import re

import pytest

from batchprop import Link, Resource, Tool, read

NOW = "--start", "2026-03-02 10:00"


def clock(result):
    return {name: " ".join(time[11:16] for time in span) for name, span in result["spans"].items()}


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Status", "Done,Cancelled,Open"),
        ("State", "finished,canceled,"),
        ("Order status", "90 - Closed,void,Not started"),
        ("System Status", "REL CNF,CRTD DLFL,REL PRT"),
        ("Fortschritt", "done,done,open"),
        ("Percent complete", "100,100%,40"),
        ("Completed", "yes,x,no"),
        ("Actual end", "2026-03-01,2026-03-01,"),
    ],
)
def test_what_is_done_or_cancelled_is_left_out(solved, heading, cells):
    result = solved("Order,{},Run time (h) | A,{},4 | B,{},n/a | C,{},1".format(heading, *cells.split(",")))
    assert (result["objective"], list(result["spans"]), "left out as done: A" in result["warnings"]) == (1, ["C"], True)


def test_an_unknown_status_is_open(solved):
    result = solved("Order,Status,Duration | A,On hold,4 | B,Open,1")
    assert (result["objective"], "'On hold' are planned as open" in result["warnings"]) == (5, True)
    assert "nothing to plan" in solved.refusal("Order,Status,Duration | A,Done,4")


def test_what_follows_a_finished_step_is_free(solved):
    assert solved("Order,Status,Duration,After,Wait | A,Done,4,, | B,Open,1,A,9")["spans"] == {"B": (0, 1)}
    jobs = (
        "Order,Step,Status,Duration,Wait,Due | A,1,Done,1,,9 | A,2,,1,5, | A,3,Cancelled,1,, | A,4,,1,, | A,5,Void,1,,"
    )
    shop = solved.shop(jobs)
    assert (shop.links, [it.due for it in shop.activities]) == ((Link("A/2", "A/4"),), [None, 9])


def test_a_running_row_keeps_its_start(solved):
    jobs = "Order,Status,Actual start,Run time (h) | A,Running,2026-03-02 08:00,4 | B,Open,,1"
    expected = {"A": "08:00 12:00", "B": "12:00 13:00"}
    assert clock(solved(jobs, *NOW)) == clock(solved(jobs)) == expected
    assert solved(jobs, *NOW, "--out", "old.csv")["warnings"] == ""
    assert clock(solved(jobs, *NOW, "--now", "2026-03-02 11:00")) == expected
    assert "by its duration it has ended" in solved(jobs, "--start", "2026-03-02 14:00")["warnings"]
    assert "has no actual start" in solved(jobs.replace("2026-03-02 08:00", ""))["warnings"]


@pytest.mark.parametrize(("rule", "a", "b"), [("avoid", "12:00", "14:00 15:00"), ("pause", "15:30", "15:30 16:30")])
def test_a_running_row_meets_a_break(solved, rule, a, b):
    jobs = "Order,Family,Status,Actual start,Run time (h) | A,f,Running,2026-03-02 08:00,4 | B,f,Open,,1"
    tables = {
        "breaks": "start,end | 07:00,08:30 | 09:00,09:30 | 11:00,14:00",
        "setup": "from,to,setup (h) | initial,f,1",
    }
    assert clock(solved(jobs, *NOW, "--break-rule", rule, **tables)) == {"A": f"08:00 {a}", "B": b}


def test_running_rows_keep_their_machines(solved):
    jobs = "Order,Machine,Status,Actual start,Hours | A,P,WIP,2026-03-02 08:00,4 | B,P,WIP,2026-03-02 09:00,4 | C,P,,,1"
    result = solved(jobs, *NOW, machines="Machine,Count | P,2")
    assert (result["on"], result["objective"]) == ({"A": "P 1", "B": "P 2", "C": "P 1"}, 3)
    assert "row 2, column 2 (Machine): 'A' is running, so name" in solved.refusal(
        jobs, *NOW, machines="Machine,Group | x,P | y,P"
    )


@pytest.mark.parametrize("heading", ["Mould", "Mold No.", "Tool", "Die", "Fixture ID", "Operator", "Crew"])
def test_one_tool_is_not_in_two_presses(solved, heading):
    jobs = f"Order,{heading},Run time (h),Machine,Ready,Due | M1,T-17,4,IM1,0,8 | M2,t-17,4,IM2,0,8"
    assert solved(jobs)["objective"] == 8
    assert solved(jobs, tools="Tool,Count | T-17,2")["objective"] == 4


def test_the_ways_to_name_tools(solved):
    jobs = (
        'Order,Machine,Duration,Mould,Operator,Tools,Crew size | A,x,1,1,1,"2 x clamp; jig",2 | B,y,1,-,Ann,clamp (3),'
    )
    shop = solved.shop(jobs, tools="Name,Qty | clamp,3E+00 | Crew,4 | Total,7")
    assert shop.tools[:2] == (Tool("clamp", 3), Tool("Crew", 4))
    assert shop.activities[0].tools == {"mould 1": 1, "operator 1": 1, "clamp": 2, "jig": 1, "Crew": 2}
    assert shop.activities[1].tools == {"Ann": 1, "clamp": 3}
    assert "give --tools with the count of 'crew'" in solved(jobs, "--ignore", "Tools")["warnings"]
    assert "needs 2 of tool 'clamp', whose count is 1; give the counts with --tools" in solved.refusal(jobs)
    assert "is a choice of tools" in solved.refusal("Order,Duration,Operator | A,1,Ann or Bo")
    assert isinstance(read(solved.save("jobs", "Order,Duration,Operator | A,1,Ann | B,1,Ann")), Resource)


@pytest.mark.parametrize("heading", ["Press", "Booth", "Kiln No."])
def test_a_column_may_be_headed_by_the_kind_of_machine(solved, heading):
    assert solved(f"Order,{heading},Duration,Ready,Due | A,P1,30,0,60 | B,P2,60,0,60")["objective"] == 60


@pytest.mark.parametrize(
    ("machines", "names"),
    [
        ("Machine,Count | Press,2", {"Press 1", "Press 2"}),
        ("Machine,Group | P1,Press | P2,Press | S,Saw", {"P1", "P2"}),
        ("Machine,Work center,Qty | P,press,2 | S,Saw,1", {"P 1", "P 2"}),
    ],
)
def test_several_machines_under_one_name(solved, machines, names):
    jobs = "Order,Machine,Duration | A,Press,30 | B,Press,30 | C,Press,30"
    result = solved(jobs, machines=machines)
    assert (result["objective"], set(result["on"].values())) == (60, names)
    assert solved(jobs, machines=machines, breaks="machine,start,end | Press,30,40")["objective"] == 70


@pytest.mark.parametrize("least", ["Min load (kg) | O1,800,400", "Minimum load | O1,800,50%"])
def test_a_machines_least_load(solved, least):
    jobs = "Order,Duration,Weight (kg),Ready | A,1,300,0 | B,1,300,5"
    assert solved(jobs, "--objective", "completion", machines=f"Oven,Capacity (kg),{least}")["objective"] == 12


JOBS = "Order,Colour,Duration | W,white,1 | B,black,1"


def test_a_machines_present_family(solved):
    setup = ",black,white | black,0,5 | white,2,0"
    assert [
        solved(JOBS, setup=setup, machines=f"Machine,Current colour | m,{it}")["objective"]
        for it in ("white", "Black", "")
    ] == [4, 7, 4]
    assert "did you mean 'black'" in solved.refusal(JOBS, setup=setup, machines="Machine,Current recipe | m,blak")


@pytest.mark.parametrize(
    "setup",
    [
        ",black,white,grey | black,x,X,1 | white,9,x,9 | grey,9,1,X",
        "from,to,setup | black,white,forbidden | *,*,9 | black,grey,1 | grey,white,1",
    ],
)
def test_a_forbidden_change(solved, setup):
    assert solved(JOBS, setup=setup)["spans"] == {"W": (0, 1), "B": (10, 11)}
    assert solved(f"{JOBS} | G,grey,1", setup=setup)["objective"] == 5
    machines = "Machine,Current colour | m,black"
    assert solved("Order,Colour,Duration | W,white,1 | G,grey,1", setup=setup, machines=machines)["spans"]["W"] == (
        3,
        4,
    )
    assert solved.run(JOBS, setup=setup, machines=machines)[0] == 1


def test_a_family_that_a_list_lacks_is_named(solved):
    result = solved(f"{JOBS} | G,grey,1", setup="From,To,Setup | black,white,2 | white,black,1")
    assert (result["objective"], "does not list 'grey'" in result["warnings"]) == (3, True)


TWO_JOBS = "Order,Machine,Run time (h),Ready | A,m,6,2026-03-06 06:00 | B,m,6,2026-03-06 06:00"


@pytest.mark.parametrize(
    "shifts",
    [
        "Start,End | 2026-03-06 06:00,2026-03-06 14:00 | 2026-03-09 07:00,2026-03-09 15:00",
        "Date,From,To | 2026-03-06,06:00,14:00 | 2026-03-09,07:00,15:00",
        "Machine,Mon,Tue,Wed,Thu,Fri,Sat,Sun | m,07:00-15:00,,,,6-14,off,-",
        "Monday,Friday | 7am to 3pm,06:00-10:00 / 10:00-14:00",
        "Shift,Start,End,Mo,Fr | early,06:00,14:00,,x | late,07:00,15:00,1,0",
        "Start,Mon (h),Fri (h) | 06:00,0,8 | 07:00,8,0",
    ],
)
def test_the_ways_to_write_shifts(solved, shifts):
    ends = sorted(end for _, end in solved(TWO_JOBS, shifts=shifts)["spans"].values())
    assert ends == ["2026-03-06T12:00:00", "2026-03-09T13:00:00"]


@pytest.mark.parametrize("rule", ["avoid", "pause"])
def test_no_work_goes_on_after_the_last_dated_shift(solved, rule):
    shifts = "Machine,Start,End | m,2026-03-06 06:00,2026-03-06 14:00"
    assert solved.run(TWO_JOBS, "--break-rule", rule, shifts=shifts)[0] == 1
    result = solved("Order,Hours | A,6 | B,6 | C,20", "--break-rule", rule, shifts=shifts, machines="Machine | m | n")
    assert (result["objective"], result["origin"]) == (26, "2026-03-06T06:00:00")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"machines": "Machine,Count | m,1.5"}, "row 2, column 2.*not a whole number"),
        ({"machines": "Machine,Count | m,10001"}, "the limit of 10000 machines"),
        ({"machines": "Machine,Count | m,2 | m 2,1"}, "row 3.*duplicate name 'm 2'"),
        ({"machines": "Machine,Capacity,Min load | m,5,6"}, "row 2, column 3.*is 6, more than the capacity of 5"),
        ({"machines": "Machine,Min load | m,6"}, "a least load needs a capacity"),
        ({"shifts": "Mon,Tue | 06:00-14:00,8"}, r"row 2, column 2 \(Tue\).*need a column Start"),
        ({"shifts": "Machine,Mon,Tue | m,off,"}, "'m' has no hours on any day"),
    ],
)
def test_refusals(solved, tables, message):
    assert re.search(message, solved.refusal(TWO_JOBS, **tables))
