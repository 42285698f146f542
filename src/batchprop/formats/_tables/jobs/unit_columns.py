"""Columns that give the unit of each row's numbers."""

from collections import Counter

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.columns import Columns, ignoring
from batchprop.formats._tables.durations import unit_named
from batchprop.formats._tables.headings import MASS_UNITS, split_heading
from batchprop.formats._tables.jobs.quantities import stated_per
from batchprop.formats._tables.jobs.words import LENGTHS, likely_role
from batchprop.formats._tables.table import Cell, Column, text_of


def with_unit(cell: Cell, unit: str | None) -> Cell:
    if not unit or not looks.is_number(cell):
        return cell
    return f"{cell:.12f} {unit}" if isinstance(cell, float) else f"{cell} {unit}"


def apply_units(columns: Columns, by_machine: list[Column]) -> None:
    """Their values tell whether they are for times or for sizes. Units such as PC are for neither."""
    lengths = [*columns.get(*LENGTHS), *by_machine]
    found = columns.get("unit") or [it for it in columns.unused() if _is_headed_as_units(it) and it.distinct]
    of_time = [column for column in found if _holds_units_of_time(column, columns)]
    for column in found:
        if column in of_time:
            targets, alone = lengths, len(of_time) == 1
        elif any(text_of(cell).casefold() in MASS_UNITS for cell in looks.sample(column)):
            targets, alone = columns.get("size", "unit_weight"), False
        else:
            continue
        for target in _targets(column, targets, alone):
            _apply(column, target, of_time=column in of_time)
        if targets and not column.role:
            columns.share("unit", column)


def _is_headed_as_units(column: Column) -> bool:
    words = split_heading(column.heading).words
    words = words[:-1] if words[1:] and words[-1].isdigit() else words  # pandas numbers a repeated heading
    return likely_role(column) == "unit" or bool({"unit", "units", "uom"}.intersection(words[-1:] + words[:1]))


def _time_unit(text: str) -> str | None:
    stated = stated_per(text)
    return stated.unit if stated and stated.role != "unit_weight" else unit_named(text)


def _holds_units_of_time(column: Column, columns: Columns) -> bool:
    texts = {text_of(cell).casefold() for cell in looks.sample(column)}
    before = [it for it in (*columns.taken.values(), *columns.others) if it.index == column.index - 1]
    if any(likely_role(it) == "quantity" for it in before) and not all(map(_time_unit, texts - {"m"} or {""})):
        return False  # M is for metres there
    return 2 * sum(map(bool, map(_time_unit, texts))) >= max(len(texts), 1)


def _targets(column: Column, columns: list[Column], alone: bool) -> list[Column]:
    """Those that its heading names; else, if it is alone, all without a unit; else the nearest to its left."""
    words = set(split_heading(column.heading).words) - {"unit", "units", "uom", "time", "of", "measure"}
    named = [it for it in columns if words.intersection(split_heading(it.heading).words)]
    nearest = sorted(columns, key=lambda it: (it.index > column.index, abs(it.index - column.index)))[:1]
    return named or [it for it in columns if alone and it.unit is None] or nearest


def _apply(column: Column, target: Column, *, of_time: bool) -> None:
    texts, units = column.texts(), dict[str, str | None]()
    used = Counter(text for text, cell in zip(texts, target.cells, strict=True) if text and cell != "")
    pers = {text: (stated := stated_per(text)) and stated.per for text in used}
    for text in used:
        units[text] = _time_unit(text) if of_time else text.casefold()
        if units[text] is None:
            column.fail(texts.index(text), f"{show(text)} is no unit of time; mend it, or give {ignoring(column)}")
        if pers[text] != next(iter(pers.values())) or ((per := pers[text]) and per.is_rate and len(used) > 1):
            column.fail(texts.index(text), f"{show(text)} does not go with {show(next(iter(pers)))}; use one kind")
    target.replace_cells([with_unit(cell, units.get(text)) for cell, text in zip(target.cells, texts, strict=True)])
    for text, _ in used.most_common(1):
        target.usual_unit, target.per = units[text], pers[text] or target.per
        target.unit = units[text] if pers[text] else target.unit
