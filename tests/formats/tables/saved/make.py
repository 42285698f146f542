"""Makes the workbooks in this folder. LibreOffice saves each, so it must be installed: `python make.py`."""

import csv
import subprocess
import tempfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl

HERE = Path(__file__).parent
PLANT = HERE.parents[3] / "examples" / "plant"


def typed(text):
    """As a spreadsheet takes what is typed in."""
    for read in (int, datetime.fromisoformat, lambda it: datetime.strptime(it, "%H:%M").time()):
        try:
            return read(text)
        except ValueError:
            continue
    return text or None


def plant():
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active["A1"] = "Heat treatment, week 10"
    for name in ("machines", "jobs", "setups", "shifts"):
        sheet = book.create_sheet(name.title())
        for row in csv.reader((PLANT / f"{name}.csv").read_text().splitlines()):
            sheet.append(list(map(typed, row)))
    return book


def habits():
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (
        ["Orders of week 10"],
        [],
        ["Order", "Recipe", "Run time (h)", "Ready", "Deadline", "Due date", "Optional"],
        [42, "anneal", "=20/60", datetime(2026, 3, 2, 8, 30), datetime(2026, 3, 4), date(2026, 3, 2), False],
        [4711, None, time(1, 30), "=D4+1/24", '=IF(TRUE(),"",1)', date(2026, 3, 3), True],
        [4712, "temper", timedelta(hours=25, minutes=30), None, None, None, None],
        [4713, "temper", 90, "2026-03-02 10:00", None, None, None],
        ["Total", None, "=C4+24*(C5+C6)+C7/60"],
    ):
        sheet.append(row)
    sheet.merge_cells("A1:G1")
    sheet.merge_cells("B4:B5")
    sheet["A4"].number_format, sheet["C7"].number_format = "0000", '0 "min"'
    sheet["C8"].number_format, sheet["D5"].number_format = "0.00", "dd.mm.yyyy hh:mm"
    sheet.row_dimensions[6].hidden = True
    return book


def broken_formula():
    book = openpyxl.Workbook()
    for row in (["name", "duration", "deadline"], ["A", 1, "=1/0"]):
        book.active.append(row)
    return book


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for make in (plant, habits, broken_formula):
            make().save(path := Path(folder, f"{make.__name__}.xlsx"))
            subprocess.run(["soffice", "--headless", "--convert-to", "xlsx", "--outdir", HERE, path], check=True)
