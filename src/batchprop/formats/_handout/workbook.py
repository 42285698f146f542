"""A schedule as a workbook, with a sheet that sums it up."""

import io
from datetime import date, datetime, time, timedelta
from typing import Any

from batchprop._model.inputs import show
from batchprop._model.schedule_table import Table
from batchprop._model.solution import Solution
from batchprop._model.units import Moment, written
from batchprop._model.vocabulary import InputError
from batchprop.formats._extras import from_extra
from batchprop.formats._handout import summary
from batchprop.formats._json.text import Literal, ratio

_LONGEST_CELL, _MOST_COLUMNS = 32_767, 16_384


def with_seconds(moment: Moment) -> str:
    return written(moment, iso=True).replace("T", " ")


def as_workbook(table: Table, solution: Solution) -> bytes:
    if len(table) > _MOST_COLUMNS:
        raise InputError(f"a workbook holds at most {_MOST_COLUMNS} columns")
    book, legend = _Book(file := io.BytesIO()), solution._legend
    sheet, unit, rows = book.add_sheet("Schedule"), legend.labels.context.unit, len(table["name"])
    has_lateness = "lateness" in table and "due" in table
    book.put(sheet, 0, table, {"lateness": f'General" {unit}"'} if has_lateness and unit else {})
    if has_lateness:
        book.mark_late(sheet, 0, rows, late := list(table).index("lateness"))
        if unit is not None:
            sheet.write_comment(0, late, f"The end minus the due date, in {unit}")
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, rows, len(table) - 1)
    if legend.shop is not None:
        sheet, top = book.add_sheet("Summary"), len(legend.shop.machines) + 2
        machines, orders = (it(legend.shop, solution, ratio) for it in (summary.of_machines, summary.of_orders))
        book.put(sheet, 0, machines, {heading: "0%" for heading in machines if heading.endswith("share")})
        book.put(sheet, top, orders, {})
        book.mark_late(sheet, top, len(orders["order"]), len(orders) - 1)
    book.close()
    return file.getvalue()


class _Book:
    def __init__(self, file: io.BytesIO) -> None:
        self._book = from_extra("xlsxwriter", "a workbook").Workbook(file, {"in_memory": True})
        self._bold, self._formats = self._book.add_format({"bold": True, "bottom": 1}), dict[str, Any]()
        self._widths: dict[int, int] = {}

    def add_sheet(self, name: str) -> Any:
        self._widths = {}
        return self._book.add_worksheet(name)

    def close(self) -> None:
        self._book.close()

    def _format(self, code: str | None) -> Any:
        if code is not None and code not in self._formats:
            self._formats[code] = self._book.add_format({"num_format": code})
        return self._formats.get(code or "")

    def put(self, sheet: Any, top: int, table: Table, codes: dict[str, str]) -> None:
        """`codes` has the number format of some columns."""
        for column, (heading, values) in enumerate(table.items()):
            _write_text(sheet, top, column, heading, self._bold)
            seconds = any(isinstance(it, datetime | timedelta) and written(it) == with_seconds(it) for it in values)
            for row, value in enumerate(values, top + 1):
                if (code := _time_format(value, seconds)) is not None:
                    plain = value.replace(tzinfo=None) if hasattr(value, "tzinfo") else value
                    sheet.write_datetime(row, column, plain, self._format(code))
                elif isinstance(value, Literal | int | float) and abs(float(value)) < 10**15:
                    sheet.write_number(row, column, float(value), self._format(codes.get(heading)))
                elif value is not None:
                    _write_text(sheet, row, column, str(value))
            shown = [heading, *([] if heading in codes else values[:1000])]
            self._widths[column] = max(self._widths.get(column, 0), *(len(str(it)) for it in shown))
            sheet.set_column(column, column, min(3 + self._widths[column], 50))

    def mark_late(self, sheet: Any, top: int, rows: int, column: int) -> None:
        red = self._book.add_format({"font_color": "#C00000", "bold": True})
        rule = {"type": "cell", "criteria": ">", "value": 0, "format": red}
        sheet.conditional_format(top + 1, column, top + rows, column, rule)


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if len(text) > _LONGEST_CELL:
        raise InputError(f"{show(text)} is longer than the {_LONGEST_CELL} characters that a workbook's cell holds")
    text = text.encode(errors="backslashreplace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # the library would take it for markup of its own
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _time_format(value: object, seconds: bool) -> str | None:
    """None for what is no time, or none that a workbook can hold. A cell has no zone, so the format shows it."""
    clock = "hh:mm:ss" if seconds else "hh:mm"
    if isinstance(value, date) and value.year > 1900:
        zone = value.strftime('" UTC%z"') if isinstance(value, datetime) and value.tzinfo else ""
        return f"yyyy-mm-dd {clock}{zone}" if isinstance(value, datetime) else "yyyy-mm-dd"
    if isinstance(value, time) or (isinstance(value, timedelta) and value >= timedelta(0)):
        return clock.replace("hh", "[hh]")
    return None
