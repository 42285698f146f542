"""A pandas DataFrame as a grid."""

import numbers
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

import numpy as np

from batchprop._model.pandas_labels import are_positions, is_series
from batchprop._model.vocabulary import InputError
from batchprop.formats._tables.table import MAX_ROWS, Cell, Column, Rows, cleaned, holds_data


def grid_of(frame: Any, name: str, *, index_as: str | None) -> Rows:
    """An index with a name is a column like any other. One without becomes the column `index_as`, if that is given."""
    frame = frame.to_frame("setup" if frame.name is None else frame.name) if is_series(frame) else frame
    if len(frame) > MAX_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_ROWS} rows")
    headings = [" ".join(map(str, it)) if isinstance(it, tuple) else _cell(it) for it in frame.columns.tolist()]
    columns = [frame.iloc[:, i] for i in range(len(headings))]
    for level, label in reversed(list(enumerate(frame.index.names))):
        if label is not None and frame.columns.name is not None and frame.index.nlevels == 1:
            label = f"{label} \\ {frame.columns.name}"
        if (label := index_as if label is None else label) is not None and (label == "" or label not in headings):
            headings.insert(0, _cell(label))
            columns.insert(0, frame.index.get_level_values(level).to_series())
    rows, labels = list(zip(*map(_cells, columns), strict=True)), frame.index.tolist()
    kept = [i for i, row in enumerate(rows) if holds_data(row)]
    numbers = ["of headings", *(repr(labels[i]) for i in kept)]
    stamped = {i for i, column in enumerate(columns) if _is_stamped(column)}
    zones = (getattr(getattr(it.dtype, "tz", None), key, None) for it in columns for key in ("key", "zone"))
    return Rows(name, [headings, *(rows[i] for i in kept)], numbers, stamped, next(filter(None, zones), None))


def settle_midnights(column: Column, starts: Column | None, warnings: list[str]) -> None:
    """For a column that closes something, where a date means the end of that day.

    pandas cannot tell a date from its midnight. It is a date, unless the start in its row has a time of day.
    """
    if column.index not in column.table.stamped:
        return
    cells = list(column.cells)
    for row, cell in enumerate(cells):
        if isinstance(cell, date) and not _has_a_time(cell):
            day = date(cell.year, cell.month, cell.day)
            cells[row] = datetime.combine(day, time()) if starts and _has_a_time(starts.cells[row]) else day
    column.replace_cells(cells)
    if {date, datetime} <= set(kinds := list(map(type, cells))):
        row = kinds.index(date)
        warnings.append(
            f"{column.place(row)}: {cells[row]} and the other midnights are read as dates, and so as the end of "
            "those days. For a midnight itself, give the column as text."
        )


def _has_a_time(cell: Cell) -> bool:
    return isinstance(cell, datetime) and cell.time() != time()


def _is_stamped(series: Any) -> bool:
    return bool(series.dtype.kind == "M" and getattr(series.dtype, "tz", None) is None)


def has_labels_down_its_edge(frame: Any) -> bool:
    """As a matrix, unless its first column holds them."""
    if is_series(frame) or not are_positions(frame.index.tolist()):
        return True
    return bool(len(frame) == len(frame.columns))


def _cells(series: Any) -> list[Cell]:
    series = series.sparse.to_dense() if hasattr(series, "sparse") else series
    missing = series.isna().tolist()
    if _is_stamped(series):
        moments = series.to_numpy("datetime64[us]")
        days = moments.astype("datetime64[D]")  # pandas shows a column of midnights as dates
        values = (days if ((days == moments) | missing).all() else moments).tolist()
    elif series.dtype.kind == "f":  # a float32 has to be widened by its digits
        values = (
            series.tolist() if series.dtype.itemsize > 4 else [float(str(it)) for it in series.fillna(0).to_numpy()]
        )
    else:
        values = [_cell(value) for value in series.tolist()]
    return ["" if gap else value for value, gap in zip(values, missing, strict=True)]


def _cell(value: Any) -> Cell:
    if type(value) is int:
        return value if value.bit_length() < 300 else "1e99"
    if isinstance(value, str):
        return cleaned(str(value))
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, list | tuple | set | np.ndarray):  # machines or predecessors
        return "\n".join(str(_cell(it)) for it in value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, datetime) and hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    if isinstance(value, datetime) and (offset := value.utcoffset()) is not None:
        return value.replace(tzinfo=timezone(offset))  # in a named zone, the two of a repeated hour count as equal
    if isinstance(value, date | time | timedelta):
        return value
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return float(value) if isinstance(value, Decimal) and value.is_finite() else str(value)
