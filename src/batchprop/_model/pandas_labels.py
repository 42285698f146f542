"""Puts a pandas Series or DataFrame into the order that its labels call for. It never imports pandas."""

import sys
from collections.abc import Sequence
from typing import Any

from batchprop._model.inputs import show
from batchprop._model.labels import Labels
from batchprop._model.vocabulary import InputError


def is_series(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def is_frame(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_pandas(value: object) -> bool:
    return is_series(value) or is_frame(value)


def are_positions(labels: Sequence[Any]) -> bool:
    """Those that pandas makes up where none are given."""
    return list(labels) == list(range(len(labels)))


def _order(labels: Sequence[Any], wanted: Sequence[Any] | None, name: str) -> list[int] | None:
    """The place of each wanted label. None if these labels are of another kind, and so say nothing."""
    place = {label: i for i, label in enumerate(labels)}
    if wanted is None or len(place) < len(labels):
        return None
    missing = [label for label in wanted if label not in place]
    if missing and len(missing) < len(wanted) and isinstance(missing[0], str):
        raise InputError(f"{name} has no label {show(missing[0])}")
    return None if missing else [place[label] for label in wanted]


def in_order(series: Any, wanted: Sequence[Any] | None, name: str) -> Any:
    """None if its labels say nothing."""
    order = _order(series.index.tolist(), wanted, name) if wanted is not None and len(wanted) == len(series) else None
    return None if order is None else series.iloc[order]


def by_activity(values: Any, name: str, labels: Labels) -> Any:
    """For a call on a problem that is already made."""
    if not is_series(values) or are_positions(values.index.tolist()):
        return values
    ways = (in_order(values, wanted, name) for wanted in (labels.names, labels.context.index))
    return next((way for way in ways if way is not None), values)


def square(frame: Any, name: str) -> tuple[Any, list[Any]]:
    """A matrix with the earlier families down its edge and its columns in the same order, and those families."""
    if (str(frame.index.name).casefold(), str(frame.columns.name).casefold()) == ("to", "from"):
        frame = frame.T
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    if len(rows) == len(columns):
        if are_positions(rows) and all(isinstance(label, str) and not label.isdigit() for label in columns):
            return frame, columns
        if (order := _order(list(map(str, columns)), list(map(str, rows)), f"the top of {name}")) is not None:
            frame = frame.iloc[:, order]
    return frame, rows


def family_order(labels: Sequence[Any], families: Sequence[Any] | None, name: str) -> list[int] | None:
    """By their names or, failing that, by their numbers."""
    if are_positions(labels):
        return None
    by_name = families and _order(list(map(str, labels)), list(map(str, families)), name)
    return by_name or _order(labels, range(len(labels)), name)


def as_mapping(table: Any, name: str) -> Any:
    """For the fields of a shop's records. An empty cell is left out."""
    if not is_pandas(table):
        return table
    for axis in table.axes:
        for label in axis[axis.duplicated()][:1]:
            raise InputError(f"{name} has the label {show(label)} twice")
    if is_series(table):
        return table.dropna().to_dict()
    return {family: row.dropna().to_dict() for family, row in square(table, name)[0].astype(object).iterrows()}
