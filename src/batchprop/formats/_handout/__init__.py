"""Writes a schedule as CSV, a workbook or JSON. Text stays text in each, whatever it starts with."""

import csv
import io
import re
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from batchprop._model.schedule_table import Table, schedule_table
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import InputError
from batchprop.formats._extras import from_extra
from batchprop.formats._handout.workbook import as_workbook, with_seconds
from batchprop.formats._json import text as json_text
from batchprop.formats._text import replace_file

_ENDINGS = (".csv", ".xlsx", ".json")


def check_ending(path: Path) -> None:
    """Before the work, which may be long."""
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"--out {path}: the name must end in one of {', '.join(_ENDINGS)}")
    if path.suffix.lower() == ".xlsx":
        from_extra("xlsxwriter", f"--out {path}: a workbook")


def write_schedule(path: Path, solution: Solution) -> None:
    table, ending = schedule_table(solution, solution._legend, json_text.ratio, days=True), path.suffix.lower()
    try:
        data = as_workbook(table, solution) if ending == ".xlsx" else (_as_csv if ending == ".csv" else _as_json)(table)
    except InputError as error:
        raise InputError(f"--out {path}: {error}") from None
    replace_file(path, data)


def _as_csv(table: Table) -> bytes:
    def cell(value: Any) -> object:
        if isinstance(value, datetime | timedelta):
            return with_seconds(value)
        formula = type(value) is str and re.match(r"\s*[-=+@]|[\t\r]", value) and not re.fullmatch(r"-[\d.,]*", value)
        return f"'{value}" if formula else value

    file = io.StringIO()
    csv.writer(file).writerows(map(cell, row) for row in [table, *zip(*table.values(), strict=True)])
    text = file.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")  # Excel needs the mark


def _as_json(table: Table) -> bytes:
    rows = (dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True))
    lines = ",\n".join(f"  {json_text.inline(row, ensure_ascii=False)}" for row in rows)
    return f"[\n{lines}\n]\n".encode(errors="backslashreplace")
