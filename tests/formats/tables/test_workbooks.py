"""Workbooks as LibreOffice, openpyxl and XlsxWriter save them, and damaged ones."""

import io
import re
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from batchprop import NEVER, InputError, read, read_shop
from tests.formats.tables.saved import make
from tests.formats.tables.test_pandas import PLANT
from tests.formats.test_damage import damaged
from tests.support.instances import seeds

SAVED = Path(__file__).parent / "saved"
SHEET = "xl/worksheets/sheet1.xml"
JOBS = [["name", "family", "duration"], ["A", "a", 1.125], ["B", "b", 2]]
MATRIX = [[None, "a", "b"], ["a", 0, 2], ["b", 7, 0]]


def workbook(name="book.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(name)
    return Path(name)


def repacked(path, changes):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, changes.get(name, bytes)(old.read(name)))
    Path("changed.xlsx").write_bytes(file.getvalue())
    return Path("changed.xlsx")


@pytest.mark.parametrize("saver", ["LibreOffice", "openpyxl", "openpyxl, from 1904"])
@pytest.mark.filterwarnings("error:.*load_merged_cells")
def test_a_workbook_reads_like_the_same_tables_in_text(saver):
    book = make.plant()
    if "1904" in saver:
        book.epoch = datetime(1904, 1, 1)
    book.save("plant.xlsx")
    shop = read_shop(SAVED / "plant.xlsx" if saver == "LibreOffice" else "plant.xlsx")
    text = read_shop(PLANT["jobs"], machines=PLANT["machines"], shifts=PLANT["shifts"], setup=PLANT["setups"])
    assert (shop.machines, shop.activities, shop.links) == (text.machines, text.activities, text.links)
    assert shop.origin == datetime(2026, 3, 2, 6)


def test_formulas_formats_merged_cells_and_hidden_rows(caplog):
    oven = read(SAVED / "habits.xlsx", capacity=2)
    assert (oven.names, oven.family.tolist()) == (("0042", "4711", "4712", "4713"), [0, 0, 1, 1])
    assert (oven.duration.tolist(), oven.release.tolist()) == ([20, 90, 1530, 90], [0, 60, 0, 90])
    assert (oven.deadline.tolist(), oven.due.tolist()) == ([2370, *[NEVER] * 3], [930, 2370, NEVER, NEVER])
    assert [oven.is_present(i) for i in range(4)] == [True, False, True, True]
    assert "hidden rows are read too, from row 6" in caplog.text and "row 8: skipped" in caplog.text


def test_cells_are_tidied_however_far_down_they_stand():
    rows = [[f"job {i}", 1, datetime(2026, 3, 2, 8)] for i in range(100)]
    rows[-1] = ["last ", 1, datetime(2026, 3, 2, 8, 29, 59, 997_000)]
    lathe = read(workbook(Jobs=[["name", "duration (min)", "release"], *rows]))
    assert (lathe.names[-1], lathe.release[-1]) == ("last", 30)


def test_an_error_is_not_an_empty_cell(solved):
    assert "sheet Sheet, row 2, column 3 (deadline): the deadline is '#DIV/0!'" in solved.refusal(
        SAVED / "broken_formula.xlsx"
    )


def test_a_formula_needs_its_value(solved):
    make.broken_formula().save("unsaved.xlsx")
    with xlsxwriter.Workbook("zeros.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "duration", "release"])
        sheet.write_row(1, 0, ["A", 1, "=2+2"])
    for name in ("unsaved.xlsx", "zeros.xlsx"):
        assert "cell C2: a formula has no saved value" in solved.refusal(Path(name))


def test_a_workbook_goes_wherever_a_table_does(solved):
    setup = workbook("setup.xlsx", Sheet1=MATRIX, Sheet2=[])
    assert solved("name,family,duration | A,a,1.125 | B,b,2", setup=setup)["objective"] == 5.125
    assert solved(workbook(Week_10=JOBS, Cover=[["Heat treatment"]], Changeovers=MATRIX))["objective"] == 5.125
    result = solved(Path("book.xlsx"), setup=",a,b | a,0,1 | b,1,0")
    assert (result["objective"], "not read: sheet Cover, Changeovers" in result["notes"]) == (4.125, True)


def test_a_doubtful_sheet_is_refused_until_it_is_settled(solved):
    book = workbook(Week_10=JOBS, Week_11=JOBS[:2], Setup_oven_2=MATRIX)
    assert "could be in 'Week 10' or 'Week 11'; name their sheet with --sheet" in solved.refusal(book)
    assert "did you mean 'Week 11'" in solved.refusal(book, "--sheet", "Wek 11")
    assert "the sheet 'Setup oven 2' could change the schedule" in solved.refusal(book, "--sheet", "week 11")
    assert solved(book, "--sheet", "week 11", "--ignore", "Setup oven 2")["objective"] == 1.125


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb'<c (r="\w+") (t="\w+")', rb"<c \2 \1", xml).replace(b'"', b"'"),
        lambda xml: xml.replace(b"</sheetData>", b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'),
    ],
    ids=["no places", "prefixes", "other attributes", "a far empty cell"],
)
def test_sheets_as_other_programs_spell_them(change):
    assert read(repacked(workbook(Jobs=JOBS), {SHEET: change})).duration.tolist() == [1125, 2000]


@pytest.mark.parametrize(
    "cell", [b'<c r="XFD1048576">', b"<c t='n' r='xfd1048576'>", b'<c r="A1" r="XFD1048576">', b'<c r="A9999999">']
)
def test_cells_far_apart_do_not_end_the_process(cell):
    path = repacked(
        workbook(Jobs=JOBS),
        {SHEET: lambda xml: xml.replace(b"</sheetData>", b"<row>%s<v>1</v></c></row></sheetData>" % cell)},
    )
    with pytest.raises(InputError, match="past the limit of 20000000 cells"):
        read(path)


def test_a_false_count_of_strings_does_not_end_the_process():
    change = {"xl/sharedStrings.xml": lambda xml: re.sub(rb'ount="\d+"', b'ount="99999999999999"', xml)}
    assert len(read(repacked(SAVED / "habits.xlsx", change))) == 4


def test_what_cannot_be_read_is_named(solved, monkeypatch):
    whole = workbook(Jobs=JOBS).read_bytes()
    with zipfile.ZipFile(other := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
    for data, message in (
        (whole[:-100], "the workbook is damaged"),
        (repacked("book.xlsx", {SHEET: lambda xml: xml[: xml.index(b'<row r="3"')]}).read_bytes(), "is damaged"),
        (repacked("book.xlsx", {SHEET: lambda xml: xml + b" " * 2**28}).read_bytes(), "more than the limit of 256 MiB"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "protected by a password"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "old .xls format"),
        (other.getvalue(), "no .xlsx workbook"),
    ):
        Path("bad.xlsx").write_bytes(data)
        assert re.match(f"batchprop: bad.xlsx.*{message}", solved.refusal(Path("bad.xlsx")))
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert 'pip install ".[tables]"' in solved.refusal(Path("book.xlsx"))


@pytest.mark.parametrize("name", ["plant.xlsx", "habits.xlsx"])
def test_damaged_workbooks(name):
    with zipfile.ZipFile(SAVED / name) as archive:
        parts = [it for it in archive.namelist() if it.startswith("xl/") and "theme" not in it]
    messages = []
    for rng in seeds(300):
        path = repacked(SAVED / name, {rng.choice(parts): lambda xml, rng=rng: damaged(rng, xml)})
        if rng.random() < 0.2:
            path.write_bytes(damaged(rng, path.read_bytes()))
        try:
            read_shop(path)
        except InputError as error:
            messages.append(str(error))
    assert all(message.startswith("changed.xlsx") and "\n" not in message for message in messages)
    assert 0 < len(messages) < len(list(seeds(300)))


@pytest.mark.parametrize("name", PLANT)
def test_damaged_tables_of_a_plant(name):
    messages = []
    for rng in seeds(500):
        Path("damaged.csv").write_bytes(damaged(rng, PLANT[name].read_bytes()))
        jobs, machines, shifts, setup = (PLANT | {name: "damaged.csv"}).values()
        try:
            read_shop(jobs, machines=machines, shifts=shifts, setup=setup).propagate()
        except InputError as error:
            messages.append(str(error))
    assert all(".csv" in message and "\n" not in message for message in messages)
    assert 0 < len(messages) < len(list(seeds(500)))


@pytest.mark.parametrize(
    "code", ['0.0" h"', '0.0" h"_)', '[Blue]0.0" h"', '0.0" h";-0.0" h"', r"0.0\ \h", '[>1]#,##0" h";0;@', '* 0" h"']
)
def test_a_unit_in_a_number_format(code):
    book = openpyxl.load_workbook(workbook(Jobs=[["name", "duration", "release (min)"], ["A", 2, 0]]))
    book.active["B2"].number_format = code
    book.save("book.xlsx")
    lathe = read("book.xlsx")
    assert (lathe.duration.tolist(), lathe.unit) == ([120], "min")


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("code", ["h:mm", "[h]:mm", "hh:mm:ss"])
@pytest.mark.parametrize("hours", [2, 26, 50])
def test_a_length_is_the_same_from_either_epoch(from_1904, code, hours):
    with xlsxwriter.Workbook("book.xlsx", {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "duration (h)"])
        sheet.write(1, 0, "A")
        sheet.write(1, 1, hours / 24, book.add_format({"num_format": code}))
    assert read("book.xlsx").duration.tolist() == [hours]
