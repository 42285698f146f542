"""Lines up the pandas arguments of a resource with each other, by their labels."""

import sys
from typing import Any

from batchprop._model.inputs import show
from batchprop._model.labels import Context
from batchprop._model.pandas_labels import are_positions, family_order, in_order, is_frame, is_series, square
from batchprop._model.problem import BOUNDS
from batchprop._model.setup_times import SetupTimes
from batchprop._model.vocabulary import InputError

_BY_ACTIVITY = ("names", "family", "duration", "size", *BOUNDS, "max_duration", "optional", "due", "weight")
_BY_FAMILY = ("processing", "setup", "initial_setup", "setup_cost", "initial_setup_cost")


def follow_labels(given: dict[str, Any]) -> None:
    """Rearranges the keywords of a resource."""
    if "pandas" in sys.modules:
        _follow_activities(given)
        _follow_families(given)


def _follow_activities(given: dict[str, Any]) -> None:
    series = {key: given[key] for key in _BY_ACTIVITY if is_series(given[key])}
    names = _texts(given["names"]) if series else None
    for key in list(series):
        if key != "names" and (by_name := in_order(series[key], names, key)) is not None:
            given[key] = by_name
            del series[key]
    if not series:
        return
    indexes = [values.index.tolist() for values in series.values()]
    index = indexes[0] if "names" in series else next(filter(are_positions, indexes), indexes[0])
    for (key, values), own in zip(series.items(), indexes, strict=True):
        if own != index and (ordered := in_order(values, index, key)) is not None:
            given[key] = ordered
    if set(map(type, index)) <= {int, str}:
        given["context"] = Context(index=range(len(index)) if are_positions(index) else tuple(index))


def _follow_families(given: dict[str, Any]) -> None:
    labels = {}
    for key in _BY_FAMILY:
        if is_frame(table := given[key]):
            given[key], labels[key] = square(table, key)
        elif is_series(table):
            labels[key] = table.index.tolist()
        elif isinstance(table, SetupTimes) and table._families is not None:
            labels[key] = table._families
    if not labels:
        return
    names = (own for own in labels.values() if set(own) != set(range(len(own))))
    families = _texts(given["family_names"]) or [str(label) for label in next(names, ())]
    for key, own in labels.items():
        if (order := family_order(own, families, key)) is not None and order != list(range(len(own))):
            table = given[key].matrix[order][:, order] if isinstance(given[key], SetupTimes) else given[key].iloc[order]
            given[key] = table.iloc[:, order] if is_frame(table) else table
    if families and (named := _texts(given["family"])):
        number = {family: f for f, family in enumerate(families)}
        for i in (i for i, family in enumerate(named) if family not in number):
            raise InputError(f"family[{i}] is {show(named[i])}, which is not among the labels of {', '.join(labels)}")
        given["family"], given["family_names"] = [number[family] for family in named], families


def _texts(values: Any) -> list[str] | None:
    """If that is what they all are."""
    values = values.tolist() if hasattr(values, "tolist") else values
    return list(values) if isinstance(values, list | tuple) and all(isinstance(it, str) for it in values) else None
