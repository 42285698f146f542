"""Turns a plan into a resource, or into the records of a shop."""

from typing import Any

import numpy as np

from batchprop._model.inputs import MAX_TIME
from batchprop._model.native import LIMITS
from batchprop._model.record_columns import RecordColumns
from batchprop._model.records import Activity, Link, Machine, Tool
from batchprop._model.vocabulary import NEVER
from batchprop.formats._plant import SOLE_FAMILY, resource_from
from batchprop.formats._records import Records
from batchprop.formats._tables.amounts import Ticks
from batchprop.formats._tables.plan import Plan
from batchprop.formats._tables.setups import FORBIDDEN, Matrix
from batchprop.resource import Resource

_ANY_WAIT = -MAX_TIME // 2  # the least that a link may have
_NO_LIMIT = dict.fromkeys(("deadline", "latest_start", "max_duration", "due"), NEVER) | {"earliest_end": -MAX_TIME}


def fits_a_resource(plan: Plan) -> bool:
    """On one machine that runs one job at a time, no tool is ever short."""
    if len(plan.machines.all()) > 1 or (plan.machines.batching and any(plan.tools.needs)):
        return False
    plain = all(link.least == 0 and link.most is None and not link.all_or_none for link in plan.links)
    return plain and (not plan.links or len(plan.jobs.names) <= LIMITS["related"])


def _columns(plan: Plan) -> dict[str, list[int]]:
    """Those of the activities, in ticks. A limit that no table gives is left out."""
    jobs, count = plan.jobs, len(plan.jobs.names)
    columns = {"release": [0] * count}
    for key, none in (_NO_LIMIT | {"release": 0}).items():
        if key in jobs.times:
            columns[key] = plan.times.of(jobs.times[key], none)
    calendars, tick = plan.calendars, plan.times.tick
    last = _last_start(plan)
    if calendars.last_start is not None:
        columns["latest_start"] = [min(start, last) for start in columns.get("latest_start", [NEVER] * count)]
    elif barred := plan.setups.barred_at_first(plan.machines):
        starts = columns.setdefault("latest_start", [NEVER] * count)
        for row, (family, mapping) in enumerate(zip(plan.families, jobs.duration, strict=True)):
            if any(family in barred.get(name, ()) for name in mapping):
                starts[row] = min(starts[row], last)
    if calendars.closing:
        deadlines = columns.setdefault("deadline", [NEVER] * count)
        for row, mapping in enumerate(jobs.duration):
            if not calendars.closing.keys().isdisjoint(mapping):
                end = max(calendars.closing.get(name, calendars.horizon) for name in mapping)
                deadlines[row] = min(deadlines[row], end // tick)
    return columns | {"size": plan.sizes.of(jobs.size), "weight": plan.weights.of(jobs.weight)}


def _last_start(plan: Plan) -> int:
    """A first setup that lasts beyond this forbids that family to come first."""
    calendars = plan.calendars
    return (calendars.horizon if calendars.last_start is None else calendars.last_start) // plan.times.tick


def _machine(plan: Plan, name: str) -> Machine:
    def tables(key: str, matrix: Matrix, ticks: Ticks) -> dict[str, Any]:
        rows = {family: dict(zip(row, ticks.of(row.values()), strict=True)) for family, row in matrix.items()}
        for earlier, later in forbidden if key == "setup" else ():
            rows[earlier][later] = _last_start(plan) + 1 if earlier is None else 0
        return {f"initial_{key}": rows.pop(None, None), key: rows or None}

    times, costs = (it.get(name, it.get(None, {})) for it in (plan.setups.times, plan.setups.costs))
    marked = {earlier: row for earlier, row in times.items() if FORBIDDEN in row.values()}
    forbidden = [(earlier, later) for earlier, row in marked.items() for later in row if row[later] == FORBIDDEN]
    capacity, least, tick = plan.machines.capacity_of(name), plan.machines.min_load.get(name), plan.times.tick
    return Machine(
        name,
        capacity and capacity // plan.sizes.tick,
        breaks=[(start // tick, end // tick) for start, end in plan.calendars.laid_out[name]],
        break_rule=plan.machines.rule_of(name),
        forbidden=tuple((earlier, later) for earlier, later in forbidden if earlier is not None),
        min_load=least and least // plan.sizes.tick,
        max_run=plan.machines.max_run.get(name),
        **tables("setup", times, plan.times),
        **tables("setup_cost", costs, plan.costs),
    )


def resource_of(plan: Plan) -> Resource:
    machine = _machine(plan, *plan.machines.all())
    families = [family or SOLE_FAMILY for family in plan.families]
    number = {family: f for f, family in enumerate(dict.fromkeys([*plan.setups.families, *families]))}
    keywords: dict[str, Any] = {
        **_columns(plan),
        **vars(plan.labels),
        "names": plan.jobs.names,
        "family_names": list(number),
        "family": list(map(number.__getitem__, families)),
        "duration": plan.times.of(mapping[machine.name] for mapping in plan.jobs.duration),
        "optional": np.array(plan.jobs.optional, bool),
    }
    place = {name: i for i, name in enumerate(plan.jobs.names)} if plan.links else {}
    relations = [(place[link.before], place[link.after], 0) for link in plan.links]
    return resource_from(plan.name, machine, keywords, relations)


def records_of(plan: Plan) -> Records:
    jobs, tick, columns = plan.jobs, plan.times.tick, _columns(plan)
    alike = {id(it): it for it in jobs.duration}
    durations = {key: {name: time // tick for name, time in mapping.items()} for key, mapping in alike.items()}
    nothing = [None] * len(jobs.names)
    activities = RecordColumns(
        Activity,
        name=jobs.names,
        duration=list(map(durations.__getitem__, map(id, jobs.duration))),
        family=[family or None for family in plan.families],
        optional=jobs.optional,
        tools=plan.tools.needs,
        **{key: columns[key] for key in ("size", "release", "weight")},
        **{
            key: [None if it == NEVER else it for it in columns[key]] if key in columns else nothing
            for key in ("deadline", "max_duration", "due")
        },
    )
    before, after, least, most, all_or_none = zip(*plan.links, strict=True) if plan.links else [()] * 5
    links = RecordColumns(
        Link,
        before=before,
        after=after,
        min_wait=plan.times.of(least, _ANY_WAIT),
        max_wait=[it and it // tick for it in most],
        all_or_none=all_or_none,
    )
    bounds: dict[int, dict[str, int]] = {}
    for key in ("latest_start", "earliest_end"):
        for i, time in enumerate(columns.get(key, ())):
            if time != _NO_LIMIT[key]:
                bounds.setdefault(i, {})[key] = time
    machines = [_machine(plan, name) for name in plan.machines.all()]
    tools = [Tool(name, count) for name, count in plan.tools.counts.items()]
    return Records(machines, activities, links, None, plan.labels, bounds=bounds, tools=tools)
