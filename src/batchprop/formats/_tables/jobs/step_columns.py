"""Settles whether rows are the steps of orders, and which columns say so."""

import re
from decimal import Decimal
from typing import NoReturn

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.columns import Columns, flag, ignoring
from batchprop.formats._tables.jobs.strays import is_known
from batchprop.formats._tables.jobs.words import JOBS, PRODUCTION_ORDER_WORDS, telling_words, with_role
from batchprop.formats._tables.table import Cell, Column, folded, text_of

_PRODUCTION = set(map(folded, PRODUCTION_ORDER_WORDS.split(",")))
_LEADING = re.compile(r"()([0-9]{1,30}(?:\.[0-9]{1,30})?)(?:\s+[^\d\s].*|([a-z]?))", re.DOTALL)
_TRAILING = re.compile(r"(.*?\D)([0-9]{1,30})([a-z]?)")

StepNumber = tuple[str, Decimal, str]


def step_number(cell: Cell) -> StepNumber | None:
    """As in 0010, 10 Saw, 10a and Op 10: what stands before the number, the number, and a letter after it."""
    text = text_of(cell)[:200].casefold()
    match = _LEADING.fullmatch(text) or _TRAILING.fullmatch(text)
    return match and (match[1], Decimal(match[2]), match[3] or "")


def _is_numbered(step: Column, order: Column) -> bool:
    """Cut 1 and Bake 1 are names. A column of plain numbers may have a bad cell, which is refused later."""
    if looks.kind_of(step) == "number":
        return True
    stems: dict[Cell, str] = {}
    rows = [(own, step_number(cell)) for own, cell in zip(order.cells, step.cells[: looks.SAMPLE], strict=False)]
    return all(number and stems.setdefault(own, number[0]) == number[0] for own, number in rows)


def numbered_step(columns: Columns, order: Column) -> Column | None:
    found = with_role([*columns.get("name"), *columns.unused()], "step")
    found.sort(key=lambda it: (not _is_called_step(it), JOBS.role_of(it.heading) is not None))
    return next(iter(columns.get("step") or (it for it in found if it is not order and _is_numbered(it, order))), None)


def _is_called_step(column: Column) -> bool:
    return "step" in telling_words(column)


def tells_apart(order: Column, step: Column) -> bool:
    return len(set(zip(order.cells, step.cells, strict=True))) == len(order.cells)


def settle_steps(columns: Columns, *, linked: bool, batching: bool, named: bool) -> bool:
    """Whether the rows of an order follow each other. `named` says that the caller chose the column of names."""
    names = columns.get("name")
    if "order" in columns:
        return _chain(columns, columns["order"], numbered_step(columns, columns["order"]), named)
    orders = with_role([*names, *columns.unused()], "order")
    grouping = [it for it in orders if looks.repeats(it)] or [it for it in names if looks.repeats(it)]
    if linked and "step" not in columns and names and not looks.repeats(names[0]):
        for order in grouping[:1]:  # the links give the sequence, and these are only labels
            if step := numbered_step(columns, order):
                columns.share("step", step)
            columns.share("order", order)
        return False
    pairs = [(order, step) for order in grouping or orders if (step := numbered_step(columns, order))]
    if pairs and (grouping or "step" in columns or _is_called_step(pairs[0][1])):
        (order, step), *rivals = [pair for pair in pairs if tells_apart(*pair)] or pairs[:1]
        for rival, _ in (pair for pair in rivals if len(pair[0].distinct) != len(order.distinct)):
            both = f"{show(order.heading)} and {show(rival.heading)}"
            rival.fail(None, f"{both} could each be the order; give {flag('order', order)} or {flag('order', rival)}")
        return _chain(columns, order, step, named)
    _refuse_steps_without_an_order(columns)
    for order in grouping if names else ():
        if order is names[0] or _could_be_steps(columns, order, batching):
            _ask_for_the_sequence(columns, order, is_name=order is names[0])
    return False


def _chain(columns: Columns, order: Column, step: Column | None, named: bool) -> bool:
    for name in columns.get("name"):
        if name in (order, step) or looks.repeats(name) or (step and not named):
            columns.give_up("name")
    for role, column in (("order", order), ("step", step)):
        if column is not None and role not in columns:
            columns.take(role, column)
    return True


def _refuse_steps_without_an_order(columns: Columns) -> None:
    for step in columns.get("step") or filter(_is_called_step, with_role(columns.unused(), "step")):
        others = [it for it in (*columns.taken.values(), *columns.others[:1000]) if it is not step and it.heading]
        others = [it for it in others if it.role in ("", "family") and looks.kind_of(it) in ("text", "number")]
        likely = [it for it in others if "" not in it.cells and looks.repeats(it) and tells_apart(it, step)]
        if likely or step.role:
            ways = [flag("order", it) for it in likely[:3]] or ["--column order=HEADING"]
            ways += [] if step.role or "name" not in columns else [ignoring(step)]
            step.fail(None, f"{show(step.heading)} could be the steps of orders; give {' or '.join(ways)}")


def _could_be_steps(columns: Columns, order: Column, batching: bool) -> bool:
    """Several lots or items of one order, all for the same machines, are usual too."""
    if with_role([columns["name"], *columns.unused()], "step"):
        return True
    if "".join(telling_words(order)) in _PRODUCTION:
        return True
    varying = [
        *columns.get("machine", *["family"] * (batching and "order" in telling_words(order))),
        *(it for it in columns.taken.values() if " " in it.role),
    ]
    return any(len(set(zip(order.cells, it.cells, strict=True))) > len(set(order.cells)) for it in varying)


def _ask_for_the_sequence(columns: Columns, order: Column, *, is_name: bool) -> NoReturn:
    in_turn = f"give {flag('order', order)} if they follow each other as the rows do"
    numbers = (it for it in columns.unused()[:1000] if looks.kind_of(it) == "number" and not is_known(it))
    for step in [it for it in numbers if "" not in it.cells and tells_apart(order, it)][:1]:
        in_turn += f", or {flag('step', step)} if they follow those numbers"
    if not is_name:
        order.fail(
            None,
            f"rows with the same {show(order.heading)} could be steps in a fixed order; {in_turn}, "
            f"or {ignoring(order)} if they are independent",
        )
    seen = dict[Cell, int]()
    row = next(row for row, cell in enumerate(order.cells) if cell != "" and seen.setdefault(cell, row) != row)
    order.fail(
        row, f"duplicate name {show(text_of(order.cells[row]))}; each activity needs its own. For steps, {in_turn}"
    )
