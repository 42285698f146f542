"""Times and weights for each piece, and the quantities that they are multiplied by."""

import re
from typing import NamedTuple

from batchprop._model.inputs import show
from batchprop._model.units import SECONDS
from batchprop.formats._tables import looks
from batchprop.formats._tables.amounts import Amounts
from batchprop.formats._tables.columns import Columns, flag, ignoring
from batchprop.formats._tables.durations import unit_named
from batchprop.formats._tables.headings import MASS_UNITS, split_heading
from batchprop.formats._tables.jobs.words import JOBS, QUALIFIERS, with_role
from batchprop.formats._tables.numerals import GRAINS
from batchprop.formats._tables.options import Options
from batchprop.formats._tables.table import Column, Per, text_of
from batchprop.formats._tables.timeline import Times

PIECES = {"pc", "pcs", "pce", "piece", "pieces", "unit", "units", "part", "parts", "ea", "each", "item", "items", "stk"}
_WHOLES = {"job", "order", "lot", "batch", "load", "run", "cycle", "step", "operation", "op", "charge"}
_TIMES = {"time", "duration"}
_RUNNING = {"run", "cycle", "processing", "process", "machining", "in", "net"} | QUALIFIERS
_NOT_RUNNING = {"setup", "changeover", "wait", "waiting", "queue", "lead", "move", "transport", "labour", "labor"}
_SIZES = {"weight", "mass", "size", "volume", "area", "load"}
_RATES = {"rate", "speed", "output", "throughput", "qty", "quantity"} | PIECES | MASS_UNITS


class Stated(NamedTuple):
    role: str
    unit: str | None
    per: Per | None


def stated_per(heading: str) -> Stated | None:
    """What a heading such as "Run time (min/pc)", "Unit weight" or "Pieces per hour" says."""
    words = re.findall(r"[^\W\d_]+|[0-9]{1,9}|/", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading[:200]).casefold())
    amount, each = 1, "piece"
    if (at := next((i for i, word in enumerate(words[:-1]) if word in ("/", "per")), None)) is not None:
        words, (each, *rest) = words[:at], words[at + 1 :]
        if each.isdigit():
            amount, (each, *rest) = max(int(each), 1), rest if rest and not unit_named(rest[0]) else ["piece", *rest]
        if unit_named(each) and {*words, *rest} & _RATES and {*words, *rest} <= _RATES | _RUNNING | _TIMES:
            mass = next((word for word in words if word in MASS_UNITS), None)
            return Stated("time_per_piece", unit_named(each), Per(1, mass, True))
        words += rest
    elif "each" in words or (len(words) > 1 and words[0] in ("unit", "piece") and words[1] != "of"):
        words = [word for word in words if word not in PIECES]
    else:
        return None
    per = None if each in _WHOLES else Per(amount, each if each in MASS_UNITS else None)
    unit = next((word for word in words if word in MASS_UNITS), None)
    if per and not per.unit and (unit or _SIZES.intersection(words)) and not _TIMES.intersection(words):
        own = split_heading(heading).unit
        return Stated("unit_weight", unit or (own and own.partition("/")[0].strip()), per)
    unit, rest = next(filter(None, map(unit_named, words)), None), [word for word in words if not unit_named(word)]
    if (_TIMES.intersection(rest) or (unit and _RUNNING.issuperset(rest))) and _NOT_RUNNING.isdisjoint(rest):
        return Stated("time_per_piece" if per else "duration", unit, per)
    return None


def sort_out(columns: Columns, candidates: dict[str, list[Column]]) -> None:
    """Gives each column whose heading says what it is for the role that this implies."""
    named = [column for column in columns.taken.values() if not JOBS.is_own(column.heading)]
    for role in ("duration", "size", "weight"):
        for column in columns.get(role):
            if column not in named and (it := stated_per(column.heading)) and it.per:
                columns.give_up(role)
    for found in (columns.others, *(candidates.get(role, []) for role in ("duration", "size", "weight"))):
        for column in list(found):
            if (it := stated_per(column.heading)) and column.distinct:
                column.unit, column.per = it.unit, it.per
                if it.role == "duration":
                    column.read_as["for each job"] = None
                elif found is not columns.others:
                    found.remove(column)
                    columns.others.append(column)
    for column in named:
        if column.role in ("duration", "time_per_piece", "unit_weight", "size") and (it := stated_per(column.heading)):
            column.unit, column.per = it.unit, it.per
        if column.role in ("time_per_piece", "unit_weight"):
            column.per = column.per or Per()
    for role in [role for role, found in candidates.items() if not found]:
        del candidates[role]


def take_for_each_piece(columns: Columns, role: str) -> None:
    found = [it for it in columns.unused() if it.per and (stated := stated_per(it.heading)) and stated.role == role]
    if found and role not in columns:
        columns.share(role, _the_one(role, found))


def _the_one(role: str, found: list[Column]) -> Column:
    best, *rivals = found
    for rival in (rival for rival in rivals if rival.cells != best.cells):
        both = f"{show(best.heading)} and {show(rival.heading)}"
        rival.fail(None, f"{both} could each be the {role}; give {flag(role, best)} or {flag(role, rival)}")
    return best


def settle_quantity(columns: Columns, run_times: list[Column], options: Options, *, unary: bool, routed: bool) -> None:
    """`run_times` are the columns of durations. `unary` says that some machine runs one job at a time."""
    found = columns.get("quantity") or with_role([*columns.others, *columns.get("size")], "quantity")
    found = [column for column in found if looks.kind_of(column) in ("number", "measure")] or columns.get("quantity")
    plain = [] if "time_per_piece" in columns else [it for it in run_times if it.per is None and not it.read_as]
    if options.per_piece:
        for column in plain:
            column.per = Per()
    elif options.per_job:
        for column in found:
            column.role = column.role or "settled"
    elif found and unary and {*map(text_of, found[0].distinct)} - {"1"}:
        for column in (it for it in plain if routed or "quantity" in columns or _smells_of_pieces(it)):
            column.fail(
                None,
                f"beside {show(found[0].heading)}, {show(column.heading)} could be the time for each piece or for "
                "the whole job; give --per-piece or --per-job",
            )
    users = [it for it in (*run_times, *columns.get("time_per_piece", "unit_weight", "size")) if it.per]
    if users and "quantity" not in columns:
        masses = [it for it in (*columns.get("size"), *columns.others) if users[0].per and users[0].per.unit]
        masses = [it for it in masses if users[0].per and not it.per and looks.unit_of(it) == users[0].per.unit]
        if masses or found:
            columns.share("quantity", _the_one("quantity", masses or found))
        elif options.per_job or all(it.role == "unit_weight" for it in users):
            for column in users:
                column.per = None
        else:
            columns.missing("quantity", f"--per-job, if {show(users[0].heading)} is for the whole job")


def _smells_of_pieces(column: Column) -> bool:
    """Elsewhere a duration beside a quantity is that of the job, and the report warns of the quantity."""
    words = split_heading(column.heading).words
    return not JOBS.is_own(column.heading) and (bool({"cycle", "takt"}.intersection(words)) or column.unit == "s")


class Quantities:
    """Of each job, in grains."""

    def __init__(self, columns: Columns) -> None:
        self.column, self.values, amounts = columns.taken.get("quantity"), Times(), Amounts()
        if self.column is not None:
            self.column.unit = None if self.column.unit in PIECES else self.column.unit
            self.values = amounts.read(self.column, "the quantity", empty=None)
        self.unit = amounts.unit

    def times(self, values: Times, column: Column) -> Times:
        """The values of that column for whole jobs."""
        if (per := column.per) is None or self.column is None:
            return values
        if per.unit and per.unit.rstrip("s") != (self.unit or per.unit).rstrip("s"):
            column.fail(None, f"this is for each {per.unit}, but the quantities are in {self.unit}; use one unit")
        column.read_as["times the quantity" if not per.is_rate else "as a rate, to the next second"] = None
        for row in range(len(values)) if None in self.values else ():
            if self.values[row] is None and values[row] is not None:
                self.column.fail(row, "the quantity is missing")
        pairs, divisor = zip(values, self.values, strict=True), GRAINS * per.amount
        if not per.is_rate:
            return [value and -(-value * (quantity or 0) // divisor) for value, quantity in pairs]
        if 0 in values:
            column.fail(values.index(0), f"the rate is 0, but must be positive; or give {ignoring(column)}")
        square = SECONDS[column.unit or "s"] ** 2  # the rate was read as if it were a time in that unit
        return [value and -(-square * (quantity or 0) // value) * GRAINS for value, quantity in pairs]
