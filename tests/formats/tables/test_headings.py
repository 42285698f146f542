"""A column that could change the schedule is used or refused, and the report says which was taken for what."""

import logging
import re

import pytest

from batchprop import NEVER, InputError, read, write

ROW = {"name": "A", "family": "f", "duration": 3, "size": 4, "release": 1, "deadline": 9, "due": 7, "weight": 2}
WORDS = {
    "name": "Job, Order, Task, Lot, ID, Operation, Order No., Job #, jobId",
    "family": "Product, Recipe, Type, Colour, Group, Product code",
    "duration": "Processing time, Run time, Cycle time, run_time_min, Duration in hours, Hours, Duration [h]:",
    "size": "Qty, Quantity, Load, Volume, Weight (kg), weight_kg",
    "release": "Ready, Available, Earliest start, Arrival, Release date, Ready at",
    "deadline": "Latest end, Latest finish",
    "due": "Due date, DueDate, Due by",
    "weight": "Priority weight, Penalty",
}


@pytest.mark.parametrize(("role", "word"), [(role, it) for role, words in WORDS.items() for it in words.split(", ")])
def test_the_usual_words(solved, role, word):
    header = ",".join(word if it == role else it for it in ROW)
    oven = read(solved.save("jobs", f"{header} | {','.join(map(str, ROW.values()))}"), capacity=10)
    numbers = [getattr(oven, key)[0] for key in list(ROW)[2:]]
    assert [*oven.names, *oven.family_names, *numbers] == list(ROW.values())


@pytest.mark.parametrize("heading", ["Qty", "Weight (kg)"])
def test_sizes_are_not_lost(solved, heading):
    result = solved(f"name,family,duration,{heading},release,deadline | A,f,3,6,, | B,f,3,6,,", "--capacity", 10)
    assert result["objective"] == 6
    assert f"size = '{heading}'" in result["notes"]


@pytest.mark.parametrize(
    ("heading", "cells", "message"),
    [
        ("Weight", "6 6", "give --column size=Weight or --column weight=Weight"),
        ("Pieces", "6 6", "could be the size; give --column size=Pieces or --ignore Pieces"),
        ("Setup", "yes no", "go in a table of their own; give --ignore Setup"),
        ("Cleaning time (min)", "1 2", r'give --column setup="Cleaning time \(min\)" for a time before each job'),
        ("Cooling time", "1 2", "fits no role"),
        ("Line", "L1 L2", "could be the machine; give --column machine=Line"),
        ("Step", "10 20", "could be the steps of orders"),
        ("Needs", " A", "could be the predecessors"),
        ("Siez", "6 6", "did you mean 'size'"),
        ("Wait", "1 1", "a wait needs a column of predecessors"),
    ],
)
def test_a_doubtful_column_is_refused_until_it_is_settled(solved, heading, cells, message):
    jobs = "name,family,duration,release,deadline,{} | A,f,3,,,{} | B,f,3,,,{}".format(heading, *cells.split(" "))
    assert re.search(f"jobs.csv, row 1, column 6: .*{message}", solved.refusal(jobs, "--capacity", 10))
    result = solved(jobs, "--capacity", 10, "--ignore", heading)
    assert (result["objective"], f"ignored: {heading}" in result["notes"]) == (3, True)


def test_a_weight_is_what_the_caller_says(solved):
    jobs = "name,duration,Weight | A,3,6 | B,3,6"
    assert solved(jobs, "--capacity", 10, "--column", "size=Weight")["objective"] == 6
    assert solved(jobs, "--capacity", 10, "--column", "weight=Weight", "--objective", "completion")["objective"] == 36
    assert solved(jobs, "--objective", "completion")["objective"] == 54


def test_a_priority_is_asked_about_only_where_it_would_count(solved):
    jobs = "name,duration,release,due,Priority | A,3,0,3,1 | B,3,0,3,5"
    assert "carried along: Priority" in solved(jobs)["notes"]
    assert "give --column weight=Priority if a higher" in solved.refusal(jobs, "--objective", "tardiness")
    assert solved(jobs, "--objective", "tardiness", "--column", "weight=Priority")["spans"]["B"] == (0, 3)


def test_what_plainly_cannot_matter_is_carried(solved):
    result = solved(
        "Order,Customer,Customer no,Price,Setup notes,Setup,Run time | 1,Alder,77,9.5,none,,3", "--capacity", 2
    )
    assert "carried along: Customer, Customer no, Price, Setup notes, Setup." in result["notes"]


def test_a_columns_own_name_wins_over_any_other_word(solved):
    header = "Order,name,Colour,family,Hours,duration,Qty,size,Arrival,release,deadline,Temperature,Line"
    oven = read(solved.save("jobs", f"{header} | 7,A,red,f,9,3,99,4,8,1,,850,L1"), capacity=10)
    assert (oven.names, oven.family_names, *oven.duration, *oven.size, *oven.release) == (("A",), ("f",), 3, 4, 1)


def test_the_name_is_the_column_that_tells_the_rows_apart(solved):
    assert list(solved("Order,Lot,duration | 7,a,1 | 7,b,1")["spans"]) == ["a", "b"]
    assert solved("Job,Operation,duration,After | J,cut,1, | J,bake,1,cut")["spans"]["bake"] == (1, 2)


@pytest.mark.parametrize(
    ("jobs", "flags", "message"),
    [
        ("name,duration,Qty,Load | A,1,2,3", ["--capacity", 9], "give --column size=Qty or --column size=Load"),
        ("Job,Operation,duration | J,cut,1 | J,bake,1", [], "could be steps in a fixed order.*--ignore Job"),
        ("ID,Order,Task,duration | 1,J,cut,1 | 2,J,bake,1", [], "could be steps in a fixed order.*--ignore Order"),
        ("name,Cycle | A,1", [], "'duration' is missing; if it has another heading, give --column duration=Cycle"),
        ("name,duration,Alloy | A,1,x", ["--capacity", 9], "could be the family"),
        ("name,duration,Ship | A,1,2026-03-02", [], "could be the release or the deadline or the due"),
        ("name,duration,Cycle | A,1,2", ["--column", "size=Cylce"], "--column names 'Cylce'.*did you mean 'Cycle'"),
        ("name,duration | A,1", ["--column", "duraton=duration"], "did you mean 'duration'"),
        ("name,duration | A,1", ["--column", "duration"], "needs one heading"),
        ("name,duration | A,1", ["--ignore", "Qty"], "--ignore names 'Qty', which is not there"),
        ("name,duration,Weight (kg) | A,1,2", ["--capacity", "5 lb"], "in 'kg', but others are in 'lb'"),
        ("name,duration,Type,Due | A,1,x,soon", [], r"row 2, column 4 \(Due\).*give --ignore Due"),
    ],
)
def test_refusals(solved, jobs, flags, message):
    assert re.search(message, solved.refusal(jobs, *flags))


def test_any_heading_can_be_named(solved):
    path = solved.save("jobs", "Week 12 | Auftrag,Dauer (min),Ende | A,90,200")
    lathe = read(path, columns={"name": "Auftrag", "duration": "dauer", "due": "Ende"})
    assert (lathe.names, lathe.unit, *lathe.duration, *lathe.due, *lathe.deadline) == (("A",), "min", 90, 200, NEVER)


@pytest.mark.parametrize(
    ("rows", "skipped"),
    [
        (",A,3 | ,B,4 | ,Total,7", [4]),
        (",A,3 | ,B,4 | Total:,,7", [4]),
        (",A,3 | ,B,4 | ,,7", [4]),
        (",Total,7 | ,A,3 | ,B,4", [2]),
        (",A,3 | ,Subtotal,3 | ,B,4 | ,Subtotal,4 | ,Grand total,7", [3, 5, 6]),
        (",A,3 | ,B,4 | ,TOTAL,", [4]),
    ],
)
def test_a_row_of_totals_is_skipped_with_a_note(solved, rows, skipped):
    result = solved(f"Customer,name,duration | {rows}")
    assert (result["objective"], list(result["spans"])) == (7, ["A", "B"])
    assert list(map(int, re.findall(r"row (\d): skipped, as a row of totals", result["notes"]))) == skipped


@pytest.mark.parametrize("releases", [(0, 0, 0), (1, 2.5, 3.5)])
def test_a_row_that_adds_up_every_column_is_one_of_totals(solved, releases):
    result = solved("name,duration,release,deadline | A,3,{},9 | B,4,{},20 | Total,7,{},29".format(*releases))
    assert (list(result["spans"]), "row 4: skipped" in result["notes"]) == (["A", "B"], True)


def test_a_job_may_be_called_total(solved):
    assert solved("name,duration,release | A,3,0 | Total,3,1")["objective"] == 6
    assert solved("name,duration | A,3 | Total Energies,5")["objective"] == 8
    assert "row 3, column 1 (name): 'Total' looks like a row of totals" in solved.refusal(
        "name,duration | A,3 | Total,5"
    )


def test_in_python_the_notes_go_to_the_log(solved, caplog):
    with caplog.at_level(logging.INFO, "batchprop"):
        read(solved.save("jobs", "Job,Run time (h) | A,3 | Total,3"))
    assert caplog.messages[0] == "jobs.csv: name = 'Job', duration = 'Run time (h)' in h."
    assert [it.message for it in caplog.records if it.levelname == "WARNING"] == [
        "jobs.csv, row 3: skipped, as a row of totals."
    ]


@pytest.mark.parametrize("name", ["x.csv", "x.XLSX"])
def test_write_puts_no_json_into_a_table(solved, name, tmp_path):
    with pytest.raises(InputError, match=r"end the name in \.json"):
        write(read(solved.save("jobs", "name,duration | A,1")), name)
    assert not (tmp_path / name).exists()


def test_released_short_forms_of_the_flags(solved):
    solved.save("s", ",f | f,1")
    for flag in ("--s", "--se"):
        result = solved("name,family,duration,size | A,f,3,2 | B,f,3,2", flag, "s.csv", "--c", 2, "--o", "makespan")
        assert result["objective"] == 7
