"""A row for each step of each order; orders with routings; and a column for each machine."""

import re

import pandas as pd
import pytest
import xlsxwriter

from batchprop import InputError, Link, read_shop, solve
from tests.formats.tables.conftest import OVEN

STEPS = "A,10,Saw,30 | A,20,Oven,60 | B,10,Saw,20"
ORDERS = "Order,Product,Qty | A,shaft,10 | B,shaft,20"
ROUTINGS = "Product,Step,Machine,Setup (min),Time per piece (min) | shaft,1,Lathe,15,2 | shaft,2,Grinder,5,1"
CUT_AND_BAKE = "Cut 1,MO1,Saw,30 | Bake 1,MO1,Oven,60 | Cut 2,MO2,Saw,20 | Bake 2,MO2,Oven,40"


@pytest.mark.parametrize(
    "header",
    [
        "Order,Step,Machine,Duration",
        "job_id,operation_id,machine_id,processing_time",
        "WO,Op,Work Center,Time in mins",
        "Manufacturing Order,Sequence,Resource,Expected Duration",
        "Prod. Order No.,Operation No.,Work Centre No.,Run time",
        "Lot,Stage,Equipment,Hours",
        "name,step,machine,duration",
    ],
)
def test_a_row_for_each_step(solved, header):
    result = solved(f"{header} | {STEPS}")
    assert (result["objective"], list(result["spans"]), result["warnings"]) == (90, ["A/10", "A/20", "B/10"], "")


@pytest.mark.parametrize(
    "steps", ["9 10 100", "0010 0020 0100", "Op9 Op10 Op11", "10 10a 10b", "1 1.5 2", "A-9 A-10 A-11"]
)
def test_steps_follow_their_numbers_and_not_the_rows(solved, steps):
    first, second, third = steps.split()
    shop = solved.shop(f"Order,Step,Machine,Duration | A,{third},x,1 | B,{first},x,1 | A,{first},y,1 | A,{second},z,1")
    assert shop.links == (Link(f"A/{second}", f"A/{third}"), Link(f"A/{first}", f"A/{second}"))


@pytest.mark.parametrize("cells", [("5,50,3", "5,50,3", "5,50,3"), ("5,50,3", ",,", ",,")])
def test_what_is_an_orders_counts_once(solved, cells):
    shop = solved.shop("Order,Step,Duration,Ready,Due,Weight | A,20,1,{} | A,10,1,{} | A,30,1,{}".format(*cells))
    assert [(it.release, it.due, it.weight) for it in shop.activities] == [(0, None, 0), (5, None, 0), (0, 50, 3)]


def test_steps_may_have_times_of_their_own(solved):
    jobs = "Order,Step,Duration,Ready,Deadline,Due | A,10,1,,4,3 | A,20,1,7,,9 | A,30,1,,20,12"
    limits = [(it.release, it.deadline, it.due) for it in solved.shop(jobs).activities]
    assert limits == [(0, 4, None), (7, None, None), (0, 20, 12)]
    assert "row 4, column 6 (Due): the steps of an order differ" in solved(jobs)["warnings"]


def test_an_optional_order_runs_whole_or_not_at_all(solved):
    jobs = "Order,Step,Machine,Duration,Optional,Deadline | A,1,x,5,yes,7 | A,2,y,5,, | B,1,x,1,yes, | B,2,y,1,yes,"
    result = solved(jobs, "--objective", "left_out")
    assert (result["objective"], [name for name, on in result["on"].items() if on]) == (1, ["B/1", "B/2"])


def test_waits_and_links_between_orders(solved):
    jobs = "Order,Step,Machine,Duration,Wait,After | A,1,x,2,, | A,2,y,2,3, | B,1,z,1,,A | B,2,x,1,,1 | C,1,z,1,1,A/1"
    assert solved.shop(jobs, links="before,after | C,B").links == (
        *(Link("A/1", "A/2", 3), Link("A/2", "B/1"), Link("B/1", "B/2"), Link("A/1", "C/1", 1), Link("C/1", "B/1")),
    )
    assert solved("Order,Step,Machine,Duration,Wait after | A,1,x,2,4 | A,2,y,2,9")["objective"] == 8


@pytest.mark.parametrize("heading", ["Manufacturing Order", "Order", "Work Order", "WO"])
def test_steps_without_numbers_are_asked_about(solved, heading):
    jobs = f"Name,{heading},Work Center,Duration | {CUT_AND_BAKE}"
    assert "could be steps in a fixed order" in solved.refusal(jobs)
    result = solved(jobs, "--column", f"order={heading}")
    assert (result["objective"], next(iter(result["spans"]))) == (120, "Cut 1")
    assert solved(jobs, "--ignore", heading)["objective"] == 100


def test_steps_without_numbers_are_called_by_their_words_or_places(solved):
    assert solved.shop("Order,Operation,Duration | A,Cut,1 | A,Bake,1", columns={"order": "Order"}).names == (
        "Cut",
        "Bake",
    )
    jobs = "Order,Operation,Duration | A,Cut,1 | A,Bake,1 | B,Cut,1"
    assert solved.shop(jobs, columns={"order": "Order"}).names == ("A/Cut", "A/Bake", "B/Cut")
    assert solved.shop("Order,Duration | A,1 | A,1", columns={"order": "Order"}).names == ("A/1", "A/2")


def test_predecessors_keep_their_say_over_rows_with_names(solved):
    jobs = "Name,Order,Step,Machine,Duration,After | a,A,10,x,5, | b,A,20,y,5, | c,A,30,x,1,a;b"
    assert solved(jobs)["spans"] == {"a": (0, 5), "b": (0, 5), "c": (5, 6)}


def test_orders_with_routings(solved):
    result = solved(ORDERS, routings=ROUTINGS)
    assert (result["objective"], result["unit"], list(result["spans"])) == (105, "min", ["A/1", "A/2", "B/1", "B/2"])
    assert result["warnings"] == ""


def test_routings_in_a_workbook_and_in_frames():
    tables = {"Orders": ORDERS, "Routings": ROUTINGS}
    with xlsxwriter.Workbook("plant.xlsx") as book:
        for name, text in tables.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(text.split(" | ")):
                sheet.write_row(number, 0, [float(it) if it.isdigit() else it for it in row.split(",")])
    orders, routings = pd.read_excel("plant.xlsx", sheet_name=None, engine="openpyxl").values()
    shops = read_shop("plant.xlsx"), read_shop(orders, routings=routings)
    assert shops[0].activities == shops[1].activities and solve(shops[0]).objective == 105
    with pd.ExcelWriter("steps.xlsx") as book:
        pd.DataFrame({"Order": ["A"], "Due": [3]}).to_excel(book, sheet_name="Orders", index=False)
        steps = pd.DataFrame({"Order": "A", "Step": [20, 10], "Machine": ["x", "y"], "Duration": [1, 2]})
        steps.to_excel(book, sheet_name="Operations", index=False)
    assert [(it.name, it.due) for it in read_shop("steps.xlsx").activities] == [("A/20", 3), ("A/10", None)]
    assert read_shop(steps.set_index(["Order", "Step"])).links == (Link("A/10", "A/20"),)


def test_a_product_does_not_share_a_load_across_its_treatments(solved):
    routings = "Item,Op,Machine,Run time (h) | gear,1,O1,3 | gear,2,O1,2"
    orders = "Order,Material,Weight (kg),Ready | A,gear,100,0 | B,gear,100,3"
    assert solved(orders, routings=routings, machines=OVEN)["objective"] == 8


def test_setups_are_for_the_machines_that_their_families_come_to(solved):
    routings = "Product,Step,Machine,Recipe,Duration | p,1,Saw,,1 | p,2,Oven,hot,2 | q,1,Saw,,1 | q,2,Oven,cold,2"
    setup = ",hot,cold | hot,0,5 | cold,3,0"
    assert solved("Order,Product | A,p | B,q", routings=routings, setup=setup)["objective"] == 8


def test_a_column_for_each_machine(solved):
    jobs, machines = "Job,Wash,Prime | J1,10,20 | J2,15,10", "Machine | Wash | Prime"
    choice = solved(jobs, machines=machines)
    assert (choice["objective"], "one of these" in choice["warnings"], "--flow" in choice["warnings"]) == (
        10,
        True,
        True,
    )
    for tables in ({"machines": machines}, {}):
        result = solved(jobs, "--flow", **tables)
        assert (result["objective"], list(result["spans"])[:2]) == (40, ["J1/Wash", "J1/Prime"])
    shop = solved.shop("Job,Qty,Wash (s/pc),Prime (min/pc),Dry (min/pc),Due (min) | J,6,10,-,2,30", flow=True)
    assert [(it.duration, it.due) for it in shop.activities] == [({"Wash": 60}, None), ({"Dry": 720}, 1800)]
    assert "row 3, column 3 (Prime): the duration is 'x1'" in solved.refusal(jobs.replace("15,10", "15,x1"), "--flow")


@pytest.mark.parametrize(
    ("jobs", "tables", "message"),
    [
        ("Order,Step,Duration | A,10,1 | A,010,1", {}, r"row 3, column 2 \(Step\): order 'A' has step 010 twice"),
        ("Order,Step,Duration | A,10,1 | A,20,1 | A,,1", {}, "row 4, column 2.*the step is missing"),
        ("Order,Step,Duration | A,10,1 | A,20,1 | ,30,1", {}, "row 4, column 1.*the order is missing"),
        ("Order,Step,Duration | A,10,1 | A,20,1 | a,30,1", {}, "row 4, column 1.*order 'a' is also written 'A'"),
        (ORDERS, {"routings": ROUTINGS.replace("shaft,2", "Shaft.,2")}, "row 3.*'Shaft.' is also written 'shaft'"),
        ("Order,Product,Qty", {"routings": ROUTINGS}, "jobs.csv, row 1, column 1: there are no rows"),
        ("Order,Step,Duration,Optional | A,1,1,yes | A,2,1,no", {}, "row 3.*runs whole or not at all"),
        ("Order,Step,Duration,Wait | A,1,1,5 | A,2,1,5", {}, "row 2.*give --column wait_after=Wait"),
        ("Order,Product,Qty | A,shaf,1", {"routings": ROUTINGS}, "row 2.*no routing for 'shaf'; did you mean 'shaft'"),
        ("Order,Product,Qty | A,shaft,", {"routings": ROUTINGS}, "'quantity' is missing"),
        (f"{ORDERS} | C,shaft,", {"routings": ROUTINGS}, "jobs.csv, row 4, column 3.*the quantity is missing"),
        (f"{ORDERS} | A,shaft,1", {"routings": ROUTINGS}, "row 4.*duplicate name 'A'"),
        (ORDERS, {"routings": f"{ROUTINGS} | shaft,3,Saw,0,soon"}, "routings.csv, row 4, column 5.*not a number"),
        (ORDERS, {"routings": "Product,Step,Run time | shaft,1,5"}, "give --per-piece or --per-job"),
        ("Order,Product,Machine | A,shaft,x", {"routings": ROUTINGS}, "each step has its own machine"),
    ],
)
def test_refusals(solved, jobs, tables, message):
    assert re.search(message, solved.refusal(jobs, **tables))


def test_what_would_multiply_past_the_limit_is_refused(solved):
    orders = "Order,Product | " + " | ".join(f"{i},p" for i in range(1000))
    routings = "Product,Step,Duration | " + " | ".join(f"p,{i},1" for i in range(501))
    with pytest.raises(InputError, match="the orders come to 501000 activities; the limit is 500000"):
        solved.shop(orders, routings=routings)
    with pytest.raises(InputError, match="the jobs come to 1000000000000 activities"):
        solved.shop("Order,Duration,Size | A,1,1000000000000", capacity=1, split=True)
    with pytest.raises(InputError, match="10000000 choices of a machine; the limit is 5000000"):
        solved.shop(orders, routings="Product,Duration | p,1", machines="Machine,Count | m,10000")
