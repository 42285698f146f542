"""The usual headings in a table of jobs or of routings."""

import re

from batchprop.formats._tables.headings import Vocabulary, split_heading
from batchprop.formats._tables.machines import MACHINE_WORDS
from batchprop.formats._tables.table import Column

MIN_WAIT_WORDS = "wait, minimum wait, least wait, waiting time, min lag, lag"
MAX_WAIT_WORDS = "maximum wait, greatest wait, max lag, wait max"
PRODUCTION_ORDER_WORDS = (
    "work order, production order, manufacturing order, shop order, process order, prod order, mfg order, "
    "works order, job order, wo, mo, traveller, traveler"
)
TOOL_WORDS = (
    "tools, tooling, mould, moulds, mold, molds, die, dies, die set, fixture, fixtures, jig, jigs, reticle, "
    "operator, operators, crew, crews, crew size, worker, workers, technician"
)
LIKELY = Vocabulary(
    order=f"job, lot, {PRODUCTION_ORDER_WORDS}",
    step="operation, op, oper, opn, task, activity, sequence, seq, stage, routing step, process step, "
    "operation sequence, op seq, operation seq, step sequence, operation index, op index, step index",
    product="item, part, article, material, sku, routing, route",
    quantity="qty, pieces, pcs, units, parts, lot size",
    time_per_piece="",
    unit_weight="",
    unit="uom, unit of measure",
    setup="changeover, preparation, prep, rigging",
    tool=TOOL_WORDS,
    status="state",
    actual_start="started, started on, real start, act start",
    actual_end="actual finish, act end, act finish, finished on, completed on",
    wait_after="",
    machine="press, booth, lathe, printer, kiln, reactor, autoclave, mixer, extruder, station, equipment, "
    "work cell, machine group, resource group, wc",
)
JOBS = Vocabulary(
    "activities",
    "the columns name and duration",
    LIKELY,
    name="job, order, task, lot, id, operation, activity, work order, production order",
    family="product, recipe, type, colour, color, group, product family, product group, product type, setup group",
    duration="processing time, run time, cycle time, process time, processing, hours, minutes",
    size="qty, quantity, load, volume",
    release="ready, available, earliest start, arrival, available from, ready from, not before",
    deadline="latest end, latest finish",
    optional="",
    due="due on, delivery date",
    weight="priority weight, penalty",
    machine=MACHINE_WORDS,
    predecessors="predecessor, after, depends on, follows",
    min_wait=MIN_WAIT_WORDS,
    max_wait=MAX_WAIT_WORDS,
    max_duration="maximum duration, max time",
    latest_start="",
    earliest_end="earliest finish",
)
BASIC = JOBS.roles[:7]
CLOSING = ("deadline", "due", "latest_start")  # here a date means the end of that day
MOMENTS = ("release", *CLOSING, "earliest_end")
LENGTHS = ("duration", "time_per_piece", "setup", "max_duration", "min_wait", "max_wait", "wait_after")
# These leave the meaning of the words beside them as it is.
QUALIFIERS = {"expected", "planned", "plan", "estimated", "est", "standard", "std", "target", "total", "required"}
QUALIFIERS |= {"order", "job", "lot", "operation", "op", "task", "step", "work", "machine", "production"}
_FILLERS = {"no", "nr", "num", "number", "id", "code", "name", "ref", "time", "times", "date", "duration"}
_FILLERS |= {"s", "of", "the", "by", "at", "on", "to"}


def telling_words(column: Column) -> list[str]:
    words = re.sub(r"\b(set|change) (ups?|overs?)\b", r"\1\2", " ".join(split_heading(column.heading).words)).split()
    return [word for word in words if word not in _FILLERS and not word.isdigit()]


def likely_role(column: Column) -> str | None:
    """Also for a heading such as Planned setup, Order status or Tool 2."""
    words = telling_words(column)
    while len(words) > 1 and words[0] in QUALIFIERS:
        del words[0]
    role = LIKELY.role_of(" ".join(words))
    return LIKELY.role_of(column.heading) or (role if role in ("quantity", "setup", "tool", "status") else None)


def with_role(columns: list[Column], role: str) -> list[Column]:
    return [column for column in columns if likely_role(column) == role and column.distinct]
