"""Makes a row for each step: from orders and their routings, or from jobs with a column for each machine."""

from collections import defaultdict
from itertools import chain, repeat

from batchprop._model.inputs import show, suggestion
from batchprop._model.vocabulary import InputError
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._tables.columns import Columns, ignoring
from batchprop.formats._tables.jobs.step_columns import numbered_step
from batchprop.formats._tables.jobs.unit_columns import with_unit
from batchprop.formats._tables.jobs.words import likely_role, with_role
from batchprop.formats._tables.names import NO, NONE, Names, refuse_two_spellings, unique_names
from batchprop.formats._tables.table import MAX_CELLS, BadCell, Cell, Column, folded, text_of

_OF_A_STEP = ("duration", "time_per_piece", "setup", "machine", "step", "wait_after")


def check_count(count: int, columns: Columns, cause: str) -> None:
    """Before any row is multiplied."""
    if count > MAX_FILE_ACTIVITIES:
        raise InputError(f"{columns.table.name}: {cause} {count} activities; the limit is {MAX_FILE_ACTIVITIES}")
    if count * (len(columns.taken) + len(columns.others)) > MAX_CELLS:
        raise InputError(f"{columns.table.name}: {cause} a table with more than the limit of {MAX_CELLS} cells")


def joined(orders: Columns, routings: Columns) -> Columns:
    """The columns of both. Where both have a role, the routings win."""
    for columns in (columns for columns in (orders, routings) if not columns.count):
        raise InputError(f"{columns.table.place(None, 0)}: there are no rows below the header")
    own, theirs = _keys(orders, routings)
    own.remedy = theirs.remedy = ""
    for column in orders.get(*_OF_A_STEP):
        column.fail(None, f"with routings, each step has its own {column.role}; give {ignoring(column)}")
    for column in routings.get("predecessors"):
        column.fail(None, f"the steps of a routing follow each other by number; give {ignoring(column)}")
    if (step := numbered_step(routings, theirs)) is not None and "step" not in routings:
        routings.take("step", routings.give_up("name") if step.role else step)
    for role in {"name", "order"}.intersection(routings.taken):
        routings.give_up(role)
    if "order" not in orders:
        unique_names(orders["name"], "order")
        orders.take("order", orders.give_up("name"))
    if "unit_weight" in routings and with_role(orders.get("size"), "quantity"):
        orders.give_up("size")
    routes = _routes(own, theirs)
    whole = Columns(orders.table, orders.taken | routings.taken, [*orders.others, *routings.others])
    check_count(sum(map(len, routes)), whole, "with their routings, the orders come to")
    for role in [role for role in orders.taken if role in routings and role not in ("product", "unit")]:
        if orders[role].role in ("tool", "status"):
            whole.taken[f"{role} of the order"] = orders[role]
        else:
            whole.others.append(orders.give_up(role))
    orders.keep(list(chain.from_iterable(map(repeat, range(len(routes)), map(len, routes)))))
    routings.keep(list(chain.from_iterable(routes)))
    return whole


def _keys(orders: Columns, routings: Columns) -> tuple[Column, Column]:
    """The columns by which an order finds its steps: the product in both or, failing that, the order."""

    def products(columns: Columns) -> list[Column]:
        return columns.get("product") or with_role([*columns.get("family"), *columns.unused()], "product")

    by_order = routings.get("order") or with_role([*routings.get("name"), *routings.unused()], "order")
    if by_order and "product" not in routings:
        own, theirs = orders.label, by_order[0]
        routings.take("product", routings.give_up(theirs.role) if theirs.role else theirs)
        return own, theirs
    theirs_all = products(routings) or routings.missing("product")
    headings = {folded(it.heading) for it in theirs_all}
    own_all = products(orders) or [
        it for it in (*orders.get("family"), *orders.unused()) if folded(it.heading) in headings
    ]
    if not own_all:
        orders.missing("product")
    pairs = [(own, theirs) for own in own_all[:5] for theirs in theirs_all[:5]]
    own, theirs = max(pairs, key=lambda pair: len({*pair[0].texts()} & {*pair[1].texts()}))
    if not theirs.role or theirs.role == "family":
        routings.take("product", routings.give_up("family") if theirs.role else theirs)
    if own.role != "product":
        orders.share("product", orders.give_up("family") if own.role else own)
    return orders["product"], theirs


def _routes(own: Column, theirs: Column) -> list[list[int]]:
    """For each order, the rows of its steps."""
    rows = defaultdict[str, list[int]](list)
    for row, product in enumerate(theirs.texts()):
        rows[product or theirs.fail(row, "the product is missing")].append(row)
    refuse_two_spellings(theirs, rows, "product")
    known = Names(rows, "product")

    def route(cell: Cell) -> list[int]:
        if (product := known.find(text := text_of(cell))) is None:
            cause = f"{theirs.table.name} has no routing for {show(text)}{suggestion(text, rows)}"
            raise BadCell(cause if text else "the product is missing")
        return rows[product]

    return own.map(route)


def flowing(columns: Columns, by_machine: dict[str, Column]) -> None:
    """Puts one column of steps, one of machines and one of durations in place of those by machine."""
    for column in columns.get(*_OF_A_STEP[:2], "machine", "step"):
        column.fail(None, f"with --flow, each machine's column has the times; give {ignoring(column)}")
    if not by_machine:
        raise InputError(f"{columns.table.name}: --flow needs a column of times for each machine, headed by its name")
    names, sources, blank = list(by_machine), list(by_machine.values()), NONE | NO
    is_filled = [[text.casefold() not in blank for text in column.texts()] for column in sources]
    check_count(sum(map(sum, is_filled)), columns, "with --flow, the jobs come to")
    rows, places = list[int](), list[int]()
    for row, filled in enumerate(zip(*is_filled, strict=True)):
        places += [place for place, it in enumerate(filled) if it] or sources[0].fail(row, "the duration is missing")
        rows += [row] * (len(places) - len(rows))
    alike = len({column.unit for column in sources}) == 1
    for column in (column for column in sources if column.per != sources[0].per):
        column.fail(None, "with --flow, the times must all be for each piece, or all for the whole job")
    cells = [it.cells if alike else [with_unit(cell, it.unit) for cell in it.cells] for it in sources]
    duration = sources[0].only(rows).holding([cells[place][row] for row, place in zip(rows, places, strict=True)])
    duration.sources, duration.unit = [sources[place].index for place in places], sources[0].unit if alike else None
    duration.usual_unit = sources[0].unit
    for column in sources:
        del columns.taken[column.role]
    if "order" not in columns:
        unique_names(columns["name"], "job")
        columns.take("order", columns.give_up("name"))
    columns.keep(rows)
    columns.take("duration", duration)
    for role in ("machine", "step"):
        columns.taken[role] = column = duration.holding([names[place] for place in places])
        column.role, column.read_as = "flow", {}


def family_of_products(columns: Columns) -> None:
    """Without a family, that of a step is its product."""
    if "family" not in columns and likely_role(product := columns["product"]) != "order":
        columns.share("family", product).read_as["from the product"] = None
