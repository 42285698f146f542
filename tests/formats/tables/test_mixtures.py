"""All that an export can hold at once: on a whole plant, and with cells that are wrong."""

import csv
import random
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

from batchprop import InputError, read_shop, solve
from tests.formats.tables.conftest import TABLES
from tests.support.instances import ROOT, seeds

ROUTED = {name: ROOT / "examples" / "routed" / f"{name}.csv" for name in ("routings", "machines", "shifts")}
ROUTED["setup"] = ROOT / "examples" / "routed" / "setups.csv"
STEPS = [
    "Order,Step,Machine,Recipe,Status,Actual start,Qty,Setup,Unit,Min per piece,"
    "Unit weight (kg),Tool,After,Wait,Ready,Due,Optional",
    "A,10,Lathe,,Running,2026-03-26 07:00,90,10,MIN,1,,chuck,,,2026-03-26 06:00,2026-03-27,",
    "A,20,Oven,harden,,,90,,,2,10,,,30 min,,,",
    "B,10,Press,,Done,,40,1,H,1,,2 x die,,,,2026-03-30 12:00,yes",
    "B,20,Oven,anneal,Open,,40,,,3,5,,A,,,,",
]
ODD = ["", "-", "0", "1", "-1", "x", "1e30", "0.0000001", "1:30", "9999-12-31", "0001-01-01 00:00", "2026-10-25 02:30"]
ODD += [
    "Done",
    "Running",
    "A",
    "A/10",
    "10",
    "Oven",
    "Lathe, Press",
    "*",
    "yes",
    "5 kg",
    "50%",
    "²",
    "2 x",
    "h",
    "min/pc",
]


def test_a_whole_plant(solved):
    rng, orders = random.Random(0), ["Order,Product,Qty,Status,Ready,Due"]
    for number in range(600):
        ready, product = datetime(2026, 3, 2, 6) + timedelta(hours=9 * number), rng.choice(["gear", "shaft", "bracket"])
        status = rng.choice(["Open"] * 9 + ["Cancelled"])
        orders.append(f"{number},{product},{rng.randint(100, 200)},{status},{ready},{ready.date() + timedelta(3)}")
    flags = "--split", "--timezone", "Europe/Berlin", "--objective", "tardiness", "--time-limit", 3, "--out", "plan.csv"
    solved(" | ".join(orders), *flags, **ROUTED)
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert {it["order"] for it in rows} == {it.split(",")[0] for it in orders if "Open" in it}
    spans = [(it, *(datetime.fromisoformat(it[key]) for key in ("start", "end"))) for it in rows]
    for (first, _, end), (second, start, _) in pairwise(sorted(spans, key=lambda it: (it[0]["order"], it[0]["step"]))):
        assert first["order"] != second["order"] or first["step"] == second["step"] or end <= start
    for (first, _, end), (second, start, _) in pairwise(sorted(spans, key=lambda it: (it[0]["tools"], it[1]))):
        assert first["tools"] != second["tools"] or not first["tools"] or end <= start
    for row, start, end in spans:
        if row["machine"] == "Oven":
            assert 100 <= float(row["load (kg)"]) <= 800
        else:
            assert start.weekday() < 5 and start.hour >= 6 and end <= start.replace(hour=22, minute=0, second=0)
    families = [it["family"] for it in rows if it["machine"] == "Oven"]
    assert ("anneal", "temper") not in set(pairwise(families)) and len(rows) > 1500


@pytest.mark.parametrize("jobs", [" | ".join(STEPS), ROOT / "examples/routed/orders.csv"])
def test_workbooks_and_frames_read_like_csv(solved, jobs):
    files = ROUTED | {"jobs": solved.save("jobs", jobs), "tools": solved.save("tools", "Tool,Count | die,2")}
    files = {name: path for name, path in files.items() if name != "routings" or isinstance(jobs, Path)}
    frames = {name: pd.read_csv(path) for name, path in files.items()}
    frames["jobs"]["Ready"] = pd.to_datetime(frames["jobs"]["Ready"])
    with pd.ExcelWriter("plant.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name.title(), index=False)
    options = {"split": True, "timezone": "Europe/Berlin"}
    first, *others = (read_shop(it.pop("jobs"), **it, **options) for it in (files, frames, {"jobs": "plant.xlsx"}))
    for other in others:
        assert (other.activities, other.links, other.machines) == (first.activities, first.links, first.machines)


def test_any_cell_gives_a_shop_or_an_input_error():
    outcomes = Counter()
    for rng in seeds(250):
        texts = {name: path.read_text().splitlines() for name, path in ROUTED.items()}
        texts |= {
            "tools": ["Tool,Count", "die,2"],
            "jobs": (ROOT / "examples/routed/orders.csv").read_text().splitlines(),
        }
        if rng.random() < 0.6:
            texts["jobs"], _ = STEPS, texts.pop("routings")
        tables = {name: list(csv.reader(lines)) for name, lines in texts.items()}
        for _ in range(rng.randint(0, 3)):
            rows = tables[rng.choice(["jobs", "jobs", *tables])]
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(ODD + rows[0] * (row is rows[0]))
        for name, rows in tables.items():
            with open(f"{name}.csv", "w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
        options = {name: f"{name}.csv" for name in TABLES if name in tables}
        options |= {"timezone": rng.choice([None, "Europe/Berlin"]), "start": rng.choice([None, "2026-03-26 08:00"])}
        try:
            shop = read_shop("jobs.csv", split=True, break_rule=rng.choice(["avoid", "pause"]), **options)
        except InputError as error:
            outcomes["refused"] += 1
            assert ".csv" in str(error) or "--timezone" in str(error)
            continue
        solution = solve(shop, time_limit=0.01)
        outcomes["planned"] += solution.starts is not None and len(solution.table()["name"]) == len(shop)
    assert min(outcomes["refused"], outcomes["planned"]) > 50
