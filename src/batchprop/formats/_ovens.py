"""Reads the oven scheduling instances of Lackner, Mrkvicka, Musliu, Walkiewicz and Winter. All counts from 1."""

from dataclasses import replace

from batchprop._model.inputs import MAX_FAMILIES, MAX_WORK
from batchprop._model.records import Activity, Machine
from batchprop._model.shop_arguments import MAX_MACHINES
from batchprop._model.vocabulary import InputError
from batchprop.formats._minizinc import Value, parse
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._records import Records
from batchprop.formats._text import Source

_WEIGHTS = {
    "busy_time": "mult_factor_total_runtime",
    "late_jobs": "mult_factor_finished_toolate",
    "setup_cost": "mult_factor_total_setupcosts",
    "setup_time": "mult_factor_total_setuptimes",
}


def read(source: Source) -> Records:
    def field(name: str) -> Value:
        if name not in values:
            raise InputError(f"{source.place(len(source.text.rstrip()))}: the file ends without a value for {name}")
        return values[name]

    values = parse(source)
    count, ovens = field("n").number(1, MAX_FILE_ACTIVITIES), field("m").number(1, MAX_MACHINES)
    families = [str(f + 1) for f in range(field("a").number(1, MAX_FAMILIES))]
    setup, cost = _matrix(field("setup_times"), families), _matrix(field("setup_costs"), families)
    shifts = list(map(_shifts, field("m_a_s").entries(ovens), field("m_a_e").entries(ovens)))
    last = max((end for oven in shifts for _, end in oven), default=0)
    states = map(str, field("initState").numbers(ovens, 1, len(families)))
    machines = [
        Machine(f"M{m}", capacity, setup, setup[state], _breaks(own, last), "avoid_with_setup", cost, cost[state])
        for m, (capacity, state, own) in enumerate(
            zip(field("max_cap").numbers(ovens, 1), states, shifts, strict=True), 1
        )
    ]
    for m, least in enumerate(field("min_cap").entries(ovens)):
        machines[m] = replace(machines[m], min_load=least.number(0, machines[m].capacity or 0) or None)
    columns = zip(
        field("eligible_machine").entries(count),
        field("min_time").numbers(count),
        field("max_time").numbers(count),
        field("attribute").numbers(count, 1, len(families)),
        field("size").numbers(count, 1),
        field("earliest_start").numbers(count),
        field("latest_end").numbers(count, -MAX_WORK),
        strict=True,
    )
    activities = []
    for job, (eligible, time, longest, family, size, release, due) in enumerate(columns, 1):
        duration = {f"M{oven.number(1, ovens)}": time for oven in eligible.entries()}
        if not duration:
            eligible.fail(f"job {job} has no oven")
        activities.append(Activity(f"J{job}", duration, str(family), size, release, last, longest, due))
    return Records(machines, activities, [], {term: field(name).number() for term, name in _WEIGHTS.items()})


def _matrix(value: Value, families: list[str]) -> dict[str, dict[str, int]]:
    """The row after the last family's is padding."""
    rows = zip(families, value.entries(len(families) + 1, len(families)), strict=False)
    return {earlier: dict(zip(families, row.numbers(len(families)), strict=True)) for earlier, row in rows}


def _shifts(starts: Value, ends: Value) -> list[tuple[int, int]]:
    shifts: list[tuple[int, int]] = []
    for start, end in zip(starts.entries(), ends.entries(len(starts.entries())), strict=True):
        if (start.number(), end.number()) != (0, 0):
            shifts.append((start.number(shifts[-1][1] if shifts else 0), end.number(start.number())))
    return shifts


def _breaks(shifts: list[tuple[int, int]], last: int) -> list[tuple[int, int]]:
    """`last` ends the last shift of any oven, and is every job's deadline."""
    gaps = zip([0, *(end for _, end in shifts)], [*(start for start, _ in shifts), last + 1], strict=True)
    return [gap for gap in gaps if gap != (0, 0)]
