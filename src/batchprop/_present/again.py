"""The command's way to plan again: what has started stays, and the report counts what has moved."""

import math
from typing import TYPE_CHECKING

from batchprop._model.inputs import show
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import NEVER
from batchprop._present.findings import Moves, as_given
from batchprop.resource import Resource
from batchprop.shop import Shop

if TYPE_CHECKING:
    from batchprop.formats._old_schedule import OldSchedule


def hold_until(problem: Resource | Shop, now: int, old: "OldSchedule | None") -> int:
    """Returns how many activities have started."""
    rows = {} if old is None else old.rows
    started = {i: row for i, row in rows.items() if row.start is not None and row.start < now}
    running = set(as_given(problem).labels.context.running)  # the tables know better where those are
    for i, name in enumerate(problem.names):
        if i in running:
            continue
        if old is None or (row := started.get(i)) is None or row.start is None:
            problem.tighten(i, release=now)
            continue
        if row.start.denominator > 1:
            old.starts.fail(row.row, f"{show(name)} has started at a time that is finer than any of this plant")
        if isinstance(problem, Shop):
            if row.machine is None or row.machine not in problem.machines_of(i):
                where = "without a machine" if row.machine is None else f"on {show(row.machine)}, where it cannot run"
                old.starts.fail(row.row, f"{show(name)} has started {where}")
            problem.assign(i, row.machine)
        problem.set_present(i)
        problem.tighten(i, release=int(row.start), latest_start=int(row.start))
    return len(started.keys() - running)


def plan_in(old: "OldSchedule", problem: Resource | Shop) -> dict[str, tuple[str | None, int | None]]:
    """As `solve` takes it."""
    names, is_shop = problem.names, isinstance(problem, Shop)
    return {
        names[i]: (row.machine if is_shop else None, None if row.start is None else math.ceil(row.start))
        for i, row in old.rows.items()
    }


def moves_from(old: "OldSchedule", solution: Solution, started: int) -> Moves | None:
    if solution.starts is None:
        return None
    before = {i: row for i, row in old.rows.items() if row.start is not None}
    after = {i: start for i, start in enumerate(solution.starts.tolist()) if start != NEVER}
    both, on = before.keys() & after.keys(), solution.machines
    staying = [i for i in both if on is None or on[i] == before[i].machine]
    unchanged = sum(after[i] == before[i].start for i in staying)
    removed = len(before) - len(both) + old.gone
    return Moves(
        len(both) - len(staying), len(staying) - unchanged, unchanged, started, len(after) - len(both), removed
    )
