"""Work that has started. It is a fact, so it stays where it is, and what would forbid it gives way."""

from batchprop._model.inputs import show
from batchprop.formats._tables.jobs.cells import Jobs
from batchprop.formats._tables.machines import Machines

Span = tuple[int, int]  # in grains


def pin_running(jobs: Jobs, families: list[str], machines: Machines, *, has_start: bool) -> dict[str, Span]:
    """Returns when each machine is busy with them, were there no breaks."""
    busy: dict[str, Span] = {}
    if not (rows := [row for row, is_running in enumerate(jobs.steps.is_running) if is_running]):
        return busy
    count, starts = len(jobs.names), jobs.times.pop("actual_start")
    now = 0 if has_start else max(starts[row] or 0 for row in rows)
    releases = jobs.times["release"] = [max(it or 0, now) for it in jobs.times.get("release", [None] * count)]
    latest = jobs.times.setdefault("latest_start", [None] * count)
    loads: dict[tuple[str, int, str], int] = {}
    for row in rows:
        start, mapping = starts[row] or 0, jobs.duration[row]
        if len({machines.model_of.get(name, name) for name in mapping}) > 1:
            column = jobs.columns.taken.get("machine", jobs.columns.label)
            column.fail(row, f"{show(jobs.names[row])} is running, so name the one machine that it is on")
        rooms = ((name, machines.capacity_of(name) or 0) for name in mapping)
        shared = (
            name for name, room in rooms if loads.get((name, start, families[row]), room) + jobs.size[row] <= room
        )
        name = next(shared, None) or min(mapping, key=lambda it: busy[it][1] if it in busy else -float("inf"))
        loads[name, start, families[row]] = loads.get((name, start, families[row]), 0) + jobs.size[row]
        first, last = busy.get(name, (start, start))
        busy[name] = min(first, start), max(last, start + mapping[name])
        jobs.duration[row], jobs.optional[row] = {name: mapping[name]}, False
        releases[row] = latest[row] = start
        if start + mapping[name] < now and machines.rule_of(name) != "pause":
            jobs.steps.warnings.append(
                f"{jobs.columns['actual_start'].place(row)}: {show(jobs.names[row])} is running, but by its duration "
                "it has ended. Its machine is taken to be free."
            )
    return busy
