"""The rows that are to be planned, by name: which order each is a step of, and which step it follows."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from batchprop._model.inputs import show
from batchprop.formats._tables.columns import Columns
from batchprop.formats._tables.jobs.statuses import note_left_out, note_unpinned, states_of
from batchprop.formats._tables.jobs.step_columns import StepNumber, step_number, tells_apart
from batchprop.formats._tables.jobs.words import with_role
from batchprop.formats._tables.names import NONE, refuse_two_spellings, unique_names
from batchprop.formats._tables.table import BadCell, Cell, Column, picked, text_of

_FIRST, _LAST = 0, -1
_ENDS = {"release": _FIRST, "latest_start": _FIRST, "predecessors": _FIRST, "deadline": _LAST, "earliest_end": _LAST}


class Steps:
    """Takes the rows that are done or cancelled out of the columns, and moves what is an order's to the right step."""

    def __init__(self, columns: Columns, warnings: list[str], *, chained: bool, repeated: Sequence[Column]) -> None:
        """The cells of `repeated` are those of a whole order, on each of its steps."""
        self.columns, self.warnings, count = columns, warnings, columns.count
        if not count:
            columns.label.fail(None, "there are no activities below the header")
        states = states_of(columns, warnings)
        self.is_live = [state in ("open", "running") for state in states] if states else [True] * count
        self.orders, self.steps = (columns[role].texts() if role in columns else [] for role in ("order", "step"))
        self.previous, self.is_last = [""] * count, [True] * count
        # For a name that is no activity's: those that begin it, and those that end it.
        self.stands_for: dict[str, tuple[list[str], list[str]]] = {}
        if chained:
            self._chain(repeated)
        else:
            self.names = columns["name"].texts()
        self.is_running = [state == "running" for state in states] if states else [False] * count
        if states:
            note_left_out(columns, states, self.names, warnings)
            self._leave_out()
        unique_names(columns.label.holding(list(self.names)), "activity")
        if any(self.is_running):
            self._keep_running_where_started()

    def keep(self, rows: Sequence[int]) -> None:
        self.columns.keep(rows)
        for key in ("names", "orders", "steps", "previous", "is_last", "is_running"):
            setattr(self, key, getattr(self, key) and picked(getattr(self, key), rows))

    def _leave_out(self) -> None:
        if not (rows := [row for row, is_live in enumerate(self.is_live) if is_live]):
            self.columns.label.fail(None, "every row is done or cancelled, so there is nothing to plan")
        gone = set(self.names).difference(picked(self.names, rows), [""])
        self.stands_for |= {name: ([], []) for name in gone}
        self.keep(rows)

    def _keep_running_where_started(self) -> None:
        """A whole order may be called running, of which one step has a start."""
        starts = self.columns["actual_start"].texts() if "actual_start" in self.columns else [""] * len(self.names)
        called, orders = [row for row, it in enumerate(self.is_running) if it], self.orders or self.names
        for row in called:
            self.is_running[row] = starts[row].casefold() not in NONE
        pinned = {orders[row] for row in called if self.is_running[row]}
        for row in [row for row in called if orders[row] not in pinned][:1]:
            note_unpinned(self.columns, row, self.names[row], self.warnings)

    def _chain(self, repeated: Sequence[Column]) -> None:
        columns, routes = self.columns, defaultdict[str, list[int]](list)
        for row, order in enumerate(self.orders):
            routes[order].append(row)
        if "" in routes:
            columns["order"].fail(routes[""][0], "the order is missing")
        if not repeated:
            refuse_two_spellings(columns["order"], routes, "order")
        self.steps = self.steps or self._labels(routes)
        self.names = (
            columns["name"].texts() if "name" in columns else list(map("{}/{}".format, self.orders, self.steps))
        )
        numbers = columns["step"].map(_number) if "step" in columns and columns["step"].role == "step" else None
        self.is_last, self._routes = [False] * len(self.names), list[tuple[list[int], list[int]]]()
        for order, rows in routes.items():
            route = sorted(rows, key=numbers.__getitem__) if numbers else rows
            live = [row for row in route if self.is_live[row]]
            self.stands_for[order] = picked(self.names, live[:1]), picked(self.names, live[-1:])
            if live:
                self._routes.append((rows, live))
                self.is_last[live[-1]] = True
                self.previous[live[0]] = "" if live[0] == route[0] else self.names[route[0]]
            for earlier, later in pairwise(live):
                self.previous[later] = self.names[earlier]
                if numbers and numbers[earlier] == numbers[later]:
                    columns["step"].fail(
                        later,
                        f"order {show(order)} has step {self.steps[later]} twice; give each step its own number, "
                        "and list a choice of machines in one cell",
                    )
        self._share_out(repeated)

    def _labels(self, routes: dict[str, list[int]]) -> list[str]:
        """For steps without a number: what the rows call them, or else their places."""
        for column in with_role(self.columns.others, "step"):
            if "" not in column.cells and tells_apart(self.columns["order"], column):
                return column.texts()
        labels = [""] * len(self.orders)
        for rows in routes.values():
            for place, row in enumerate(rows, 1):
                labels[row] = str(place)
        return labels

    def _share_out(self, repeated: Sequence[Column]) -> None:
        columns = self.columns
        for column in columns.get("size", "quantity", "unit_weight", "optional"):
            if "" in column.cells:
                self._fill(column)
        for column in columns.get("due", "weight"):
            self._count_once(column)
        for column in columns.get(*_ENDS):
            self._move(column, _ENDS[column.role])
        for column in columns.get("actual_start"):
            self._move(column, _FIRST, if_on_all=True)
        for column in (it for it in columns.get("min_wait", "max_wait") if it in repeated):
            firsts, between = {live[0] for _, live in self._routes}, "predecessors" not in columns
            column.replace_cells([it if (row in firsts) != between else "" for row, it in enumerate(column.cells)])

    def _fill(self, column: Column) -> None:
        cells = list(column.cells)
        for rows, live in self._routes:
            if len(values := {cells[row] for row in rows} - {""}) == 1:
                for row in live:
                    (cells[row],) = values
        column.replace_cells(cells)

    def _move(self, column: Column, end: int, *, if_on_all: bool = False) -> None:
        """A value is the order's if its first row has it, and no other has another. Else each is its step's own."""
        cells = list(column.cells)
        for rows, live in self._routes:
            value, values = cells[rows[0]], {cells[row] for row in rows}
            if value != "" and values <= {value, value if if_on_all else ""}:
                for row in live:
                    cells[row] = ""
                cells[live[end]] = value
        column.replace_cells(cells)

    def _count_once(self, column: Column) -> None:
        given, cells, differing = column.cells, list[Cell]([""] * len(column.cells)), list[int]()
        sources = list(range(len(cells)))
        for rows, live in self._routes:
            if filled := [row for row in (*rows, *live) if given[row] != ""]:
                cells[live[-1]], sources[live[-1]] = given[filled[-1]], filled[-1]
                differing += filled[-1:] if len({given[row] for row in filled}) > 1 else []
        if differing:
            self.warnings.append(
                f"{column.place(differing[0])}: the steps of an order differ in this column. Only the last counts."
            )
        column.keep(sources)
        column.replace_cells(cells)


def _number(cell: Cell) -> StepNumber:
    if (number := step_number(cell)) is None:
        raise BadCell("the step is missing" if cell == "" else f"the step is {show(text_of(cell))}, not a number")
    return number
