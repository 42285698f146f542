"""Settles which column of a table of jobs or of routings is which."""

import difflib
import re

from batchprop._model.inputs import show
from batchprop.formats._tables import looks
from batchprop.formats._tables.columns import Columns, flag, ignoring
from batchprop.formats._tables.headings import MASS_UNITS, split_heading
from batchprop.formats._tables.jobs import quantities
from batchprop.formats._tables.jobs.statuses import take_statuses
from batchprop.formats._tables.jobs.strays import is_harmless, is_known, is_priority
from batchprop.formats._tables.jobs.unit_columns import apply_units
from batchprop.formats._tables.jobs.words import BASIC, JOBS, QUALIFIERS, telling_words, with_role
from batchprop.formats._tables.machines import Machines
from batchprop.formats._tables.matching import Headings, choose
from batchprop.formats._tables.table import Column, Table, folded

_NOT_IN_DOUBT = ("name", "duration", "order", "step", "product", "time_per_piece", "quantity")


class JobColumns:
    def __init__(
        self, table: Table, headings: Headings, machines: Machines, *, flow: bool, routed: bool, has_times: bool
    ) -> None:
        """A table of orders with routings does not have the times."""
        self.columns, candidates = headings.match(table, JOBS)
        columns, self._named = self.columns, headings.named
        self.by_machine = self._durations_by_machine(machines) if has_times else {}
        names = candidates.pop("name", [])
        quantities.sort_out(columns, candidates)
        if not machines.batching:
            columns.others += candidates.pop("size", [])
        self._sort_out_sizes(candidates, machines)
        self._sort_out_products(candidates.get("family", []), routed)
        choose(columns, candidates)
        if names:  # the first that tells all rows apart
            columns.take("name", best := max(names, key=lambda column: len(column.distinct)))
            columns.others = sorted([*columns.others, *(it for it in names if it is not best)], key=lambda it: it.index)
        elif not columns.get("name", "order") and (orders := with_role(columns.unused(), "order")):
            columns.take("name", orders[0])
        self._take_the_likely(machines, has_times and not flow)
        if flow and not machines.names:
            self.by_machine = self._all_durations(machines)
        apply_units(columns, list(self.by_machine.values()))

    @property
    def run_times(self) -> list[Column]:
        return [*self.columns.get("duration"), *self.by_machine.values()]

    def _sort_out_sizes(self, candidates: dict[str, list[Column]], machines: Machines) -> None:
        """A quantity is the size only where nothing is said of the weight."""
        columns, sizes = self.columns, candidates.get("size", [])
        counts = with_role(sizes, "quantity")
        masses = [it for it in sizes if it not in counts and it.distinct]
        if machines.batching and not masses and "size" not in columns:
            quantities.take_for_each_piece(columns, "unit_weight")
        if counts and ("unit_weight" in columns or (masses and any(it.per for it in columns.others))):
            columns.others += counts
            candidates["size"] = [it for it in sizes if it not in counts]
            if not candidates["size"]:
                del candidates["size"]
        elif counts and masses and masses[0].unit in MASS_UNITS and counts[0].distinct:
            masses[0].fail(
                None,
                f"beside {show(counts[0].heading)}, {show(masses[0].heading)} could be for the whole job or for each "
                f"piece; give {flag('size', masses[0])} or {flag('unit_weight', masses[0])}",
            )

    def _sort_out_products(self, families: list[Column], routed: bool) -> None:
        """A product gives way to a recipe, and where it is what finds the routing to any other family."""
        products = with_role(families, "product")
        rest = [it for it in families if it not in products and it.distinct]
        if rest and (routed or any("recipe" in telling_words(it) for it in rest)):
            self.columns.others += products
            families[:] = [it for it in families if it not in products]

    def _take_the_likely(self, machines: Machines, needs_times: bool) -> None:
        columns = self.columns
        quantities.take_for_each_piece(columns, "time_per_piece")
        for role in ("setup", "wait_after"):
            found = [it for it in with_role(columns.unused(), role) if looks.could_be_lengths(it)]
            if (found := [it for it in found if not is_harmless(it)]) and role not in columns:
                columns.others = [it for it in columns.others if it not in found]
                choose(columns, {role: found})
        found = [it for it in columns.unused() if _is_called_a_duration(it) and looks.could_be_lengths(it)]
        if needs_times and len(found) == 1 and not (self.run_times or "time_per_piece" in columns):
            columns.take("duration", found[0])
        for column in with_role(columns.unused(), "machine") if "machine" not in columns else ():
            if _holds_machines(column, machines):
                columns.take("machine", column)
                break
        take_statuses(columns)
        for column in with_role(columns.unused(), "tool"):
            if looks.kind_of(column) in ("text", "number") or column.unit is None:
                columns.share("tool", column)

    def check(self, *, needs_times: bool) -> None:
        """Refuses misspelt and missing columns, and takes out the rows of totals."""
        columns, table = self.columns, self.columns.table
        self._refuse_misspelling()
        if needs_times and not (self.run_times or "time_per_piece" in columns):
            likely = [it for it in columns.unused()[:1000] if looks.could_be_lengths(it) and not is_known(it)]
            likely = [it for it in likely if not is_harmless(it)]
            Columns(table, others=likely).missing("duration", *["--flow for a step in each"] * (len(likely) > 1))
        amounts = [*self.run_times, *columns.get("time_per_piece", "size"), *with_role(columns.others, "quantity")]
        for name in columns.get("order", "name")[:1]:
            details = columns.get("release", "deadline", "due", "machine", "predecessors") or columns.get("family")
            columns.skip_totals(name, [*amounts, name][0], details)
        for column in columns.get(*BASIC, "time_per_piece", "step"):
            table.check_reach(column.index)
        for column in columns.taken.values():
            if column.role not in (*_NOT_IN_DOUBT, *self._named) and not (
                column.role in BASIC and JOBS.is_own(column.heading)
            ):
                column.remedy = f" (if this column is not the {column.role}, give {ignoring(column)})"

    def _refuse_misspelling(self) -> None:
        missing = [role for role in BASIC if role not in self.columns]
        for column in (it for it in self.columns.unused()[:1000] if not (is_known(it) or is_harmless(it))):
            for role in difflib.get_close_matches(split_heading(column.heading).key, missing, 1, cutoff=0.75):
                if role in ("name", "family") or looks.kind_of(column) != "text" or role == "optional":
                    column.fail(
                        None,
                        f"unknown column {show(column.heading)}; did you mean {show(role)}? "
                        f"Give {flag(role, column)} or {ignoring(column)}",
                    )

    def _durations_by_machine(self, machines: Machines) -> dict[str, Column]:
        """The columns that are headed by a machine or a group, with or without a word for the duration."""
        words = ["", "time", *(word for word, role in JOBS.words.items() if role == "duration")]
        keys = {
            split_heading(name).key: name for name in (*machines.groups, *machines.names) if split_heading(name).key
        }
        found: dict[str, Column] = {}
        for column in list(self.columns.others) if keys else ():
            heading = split_heading(column.heading)
            in_brackets = keys.get(folded(heading.unit or ""))
            rests = (rest for it in words for rest in (heading.key.removeprefix(it), heading.key.removesuffix(it)))
            named = filter(None, (keys.get(it) or keys.get(it.removeprefix("on")) for it in rests))
            if name := in_brackets or next(named, None):
                if name in machines.groups and _holds_machines(column, machines):
                    continue
                if found.setdefault(name, column) is not column:
                    column.fail(None, f"duplicate column for machine {show(name)}")
                column.unit = None if in_brackets else column.unit
                self._take_duration_on(name, column)
        return found

    def _all_durations(self, machines: Machines) -> dict[str, Column]:
        """For a flow without a table of machines: each other column of times is a machine's."""
        found: dict[str, Column] = {}
        for column in self.columns.unused():
            is_other = is_harmless(column) or is_priority(column) or telling_words(column)[:1] in (["total"], ["sum"])
            has_times = looks.could_be_lengths(column) or quantities.stated_per(f"time ({column.unit})")
            if has_times and not (is_other or with_role([column], "quantity")):
                name = re.sub(r"\s*[(\[].*", "", column.heading, flags=re.DOTALL) or column.heading
                if found.setdefault(name, column) is not column:
                    column.fail(None, f"duplicate column for machine {show(name)}")
                self._take_duration_on(name, column)
        machines.call(list(found), self.columns.table.name)
        return found

    def _take_duration_on(self, name: str, column: Column) -> None:
        if stated := quantities.stated_per(f"time ({column.unit})"):
            column.unit, column.per = stated.unit, stated.per
        self.columns.take(f"duration on {name}", column)


def _is_called_a_duration(column: Column) -> bool:
    """As in Expected duration, Time in mins and Time per batch."""
    words = [word for word in split_heading(column.heading).words if word not in QUALIFIERS]
    bare = words == ["time"] or (words in (["run"], ["cycle"], ["takt"]) and looks.kind_of(column) == "length")
    return bool(column.read_as) or bare or JOBS.role_of(" ".join(words)) == "duration"


def _holds_machines(column: Column, machines: Machines) -> bool:
    if machines.names:
        return machines.are_in(column)
    return looks.kind_of(column) == "text" and len(looks.sample(column)) > 1
