"""What the command prints for people. Times are in the file's own unit, or are its dates."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from batchprop._engine.snapshot import problem_of
from batchprop._model.batches import Batch, batches_of
from batchprop._model.inputs import MAX_TIME
from batchprop._model.labels import Labels
from batchprop._model.objective import scale_of, term_scale
from batchprop._model.shop import ShopProblem
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.units import in_units
from batchprop._model.vocabulary import ABSENT, NEVER, PRESENT, Status
from batchprop._present.explanation import explain
from batchprop._present.findings import (
    MAX_LISTED,
    PRESENCE,
    Conflict,
    Moves,
    Outcome,
    as_given,
    as_narrowed,
    cost_in_words,
    direct_precedences,
    late_activities,
    objective_in_words,
)
from batchprop._present.shop_explanation import explain_shop
from batchprop._present.text import counted, page, printable, table
from batchprop.resource import Resource
from batchprop.shop import Shop

_MOST_BROKEN = 20
_FLAG = re.compile(r'--(?:column \w+=|ignore )(?:"[^"]*"|\w+)')  # it stays on one line, to be copied


def of_propagation(problem: Resource | Shop, status: Status, conflict: Conflict | None) -> str:
    shop, now = as_given(problem), as_narrowed(problem)
    if conflict is not None:
        return _of_conflict(problem, shop, conflict)
    labels, given, changed = shop.labels, shop.activities, 0
    rows = [["activity", "family", "window", "narrowed to", "latest start", "earliest end", "machines", ""]]
    for i, presence in enumerate(now.presence.tolist()):
        old, new = (f"{labels.time(side.release[i])} .. {labels.time(side.deadline[i])}" for side in (given, now))
        new = "-" if presence == ABSENT else new
        changed += new not in (old, "-")
        note = "" if presence == PRESENT else PRESENCE[presence]
        inner = [
            "-" if presence == ABSENT else labels.time(column[i]) for column in (now.latest_start, now.earliest_end)
        ]
        machines = ", ".join(problem.machines_of(i)) if isinstance(problem, Shop) else ""
        rows.append([labels.name(i), labels.family(given.family[i]), old, new, *inner, machines, note])
    summary = f"{_heading(problem, shop)}: {status.name.lower()}, {changed} of {len(shop)} windows narrowed."
    left = f"<{_family_column(problem)}<<"
    if isinstance(problem, Shop):
        return page([summary], table(f"{left}>><<", rows))
    inner_columns = ">>" if problem_of(problem).ends_float() else "  "
    return page([summary], table(f"{left}{inner_columns} <", rows), _precedences(problem))


def of_solution(problem: Resource | Shop, solution: Solution, weights: dict[str, int], outcome: Outcome) -> str:
    shop = as_given(problem)
    if outcome.conflict is not None:
        return _of_conflict(problem, shop, outcome.conflict)
    labels, summary = shop.labels, f"{_heading(problem, shop)}: {solution.status.value}"
    if solution.bound is None:
        return page([f"{summary}. No schedule exists ({solution.nodes:,} nodes)."])
    name, bound = objective_in_words(weights, solution.bound, labels)
    bound = f"bound {bound}, {solution.nodes:,} nodes"
    if solution.objective is None or solution.starts is None:
        return page([f"{summary}. Stopped before any schedule was found ({name} {bound})."], _broken(outcome.broken))
    left_out = ", ".join(map(labels.name, np.flatnonzero(solution.starts == NEVER).tolist()))
    proof = "" if solution.status is SolveStatus.OPTIMAL else ", not proved best"
    batches = list(batches_of(shop, solution))
    return page(
        [f"{summary}, {' '.join(objective_in_words(weights, solution.objective, labels))}{proof} ({bound})."],
        [] if outcome.moves is None else _moves(outcome.moves),
        _breakdown(solution.costs, weights, labels) if name == "objective" else [],
        _schedule(problem, shop, batches),
        _late(shop, batches),
        [printable(f"Left out, as optional or absent: {left_out}")] if left_out else [],
    )


def with_remarks(report: str, notes: Sequence[str], warnings: Sequence[str]) -> str:
    """The warnings go directly under the result, and the notes come last."""

    def filled(remarks: Iterable[str]) -> list[str]:
        wrap = partial(textwrap.fill, width=118, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)
        flags = (_FLAG.sub(lambda match: match[0].replace(" ", "\0"), printable(it)) for it in remarks)
        return [wrap(it).replace("\0", " ") for it in flags]

    result, _, rest = report.partition("\n")
    top = "\n".join([result, *filled(f"Warning: {it}" for it in warnings), rest])
    return top + ("\n" + page(filled(notes)) if notes else "")


def _broken(rules: list[str]) -> list[str]:
    shown = [f"  {printable(rule)}" for rule in rules[:_MOST_BROKEN]]
    more = [f"  and {len(rules) - len(shown):,} more, which --json lists"] * (len(rules) > len(shown))
    return [f"The best attempt breaks {counted(len(rules), 'rule')}:", *shown, *more] if rules else []


def _moves(moves: Moves) -> list[str]:
    counts = {
        "moved to another machine": moves.machine,
        "moved in time only": moves.time,
        "unchanged" + f" ({moves.started} started)" * bool(moves.started): moves.unchanged,
        **{word: count for word, count in (("added", moves.added), ("removed", moves.removed)) if count},
    }
    return [f"Against the old schedule: {', '.join(f'{count} {what}' for what, count in counts.items())}."]


def _breakdown(costs: dict[str, int], weights: dict[str, int], labels: Labels) -> list[str]:
    rows, finest = [["term", "value", "weight", "cost"]], scale_of(weights, labels)
    for term, weight in weights.items():
        shares = in_units(weight, finest // term_scale(term, labels), 3), in_units(weight * costs[term], finest, 3)
        rows.append([term, cost_in_words(term, costs[term], labels), *shares])
    return table("<>>>", rows)


def _schedule(problem: Resource | Shop, shop: ShopProblem, batches: list[Batch]) -> list[str]:
    """Machine by machine, with the breaks between the batches."""
    labels, rows = shop.labels, [["machine", "batch", "family", "setup", "start", "end", "load", "activities"]]
    numbered = sorted(enumerate(batches, 1), key=lambda entry: entry[1].machine)
    for m, own in groupby(numbered, lambda entry: entry[1].machine):
        machine, name, previous = shop.machines[m], shop.machine_names[m], None
        for number, batch in own:
            rows += [] if previous is None else _breaks_between(shop, m, previous.start, batch.start)
            load = "1/1" if machine.unary else f"{labels.size(batch.load)}/{labels.size(machine.capacity)}"
            times = labels.length(batch.setup), labels.time(batch.start), labels.time(batch.end)
            members = ", ".join(map(labels.name, batch.activities))
            rows.append([name, str(number), labels.family(batch.family), *times, load, members])
            previous = batch
        rows += [] if previous is None else _breaks_between(shop, m, previous.start, previous.end)
    if isinstance(problem, Resource):
        return table(" ><>>>><", rows)
    setup, load = (" >"[any(row[column] not in ("", "0", "1/1") for row in rows[1:])] for column in (3, 6))
    return table(f"<>{_family_column(problem)}{setup}>>{load}<", rows)


def _breaks_between(shop: ShopProblem, m: int, first: int, last: int) -> list[list[str]]:
    """Those that start in this time: a row for each, or one for all if they are many."""
    breaks = shop.machines[m].breaks
    low, high = np.searchsorted(breaks[:, 0], [first, last]).tolist() if len(breaks) else (0, 0)
    if high - low > 3:
        spans = [(breaks[low, 0], breaks[high - 1, 1], f"({high - low} breaks)")]
    else:
        spans = [(start, end, "(break)") for start, end in breaks[low:high]]
    time = shop.labels.time
    return [[shop.machine_names[m], "", "", "", time(start), time(end), "", what] for start, end, what in spans]


def _late(shop: ShopProblem, batches: list[Batch]) -> list[str]:
    labels, due, late = shop.labels, shop.activities.due, late_activities(shop, batches)
    if not late:
        return ["No activity is late."] if (due != NEVER).any() else []
    rows = [
        [labels.name(i), labels.due_date(i, due[i]), labels.time(end), labels.length(end - due[i])]
        for i, end in late.items()
    ]
    return table("<>>>", [["late", "due", "end", "by"], *rows])


def _family_column(problem: Resource | Shop) -> str:
    """Its alignment, which leaves it out if there is only one."""
    names = problem.family_names if isinstance(problem, Resource) else {it.family for it in problem.activities}
    return "<" if len(names) > 1 else " "


def _heading(problem: Resource | Shop, shop: ShopProblem) -> str:
    if isinstance(problem, Shop):
        return f"{counted(len(shop), 'activity')} on {counted(len(shop.machines), 'machine')}"
    (machine,) = shop.machines
    kind = "unary machine" if machine.unary else f"machine of capacity {shop.labels.size(machine.capacity)}"
    breaks = f" with {counted(len(machine.breaks), 'break')}" if len(machine.breaks) else ""
    return f"{counted(len(shop), 'activity')} on a {kind}{breaks}"


def _precedences(resource: Resource) -> list[str]:
    successors, names = direct_precedences(resource), resource.names
    if successors is None:
        return [f"Precedences are listed for up to {MAX_LISTED} activities."]
    if not any(successors):
        return ["No precedences found."]
    pairs = [[names[i], "before", ", ".join(names[j] for j in later)] for i, later in enumerate(successors) if later]
    return ["Precedences, without those that others imply:", *(f"  {line}" for line in table("<<<", pairs))]


def _of_conflict(problem: Resource | Shop, shop: ShopProblem, conflict: Conflict) -> str:
    labels, given, count = shop.labels, shop.activities, len(conflict.activities)
    limits = {"max_duration": NEVER, "latest_start": NEVER, "earliest_end": -MAX_TIME}
    limits = {key: none for key, none in limits.items() if (getattr(given, key)[conflict.activities] != none).any()}
    rows = [["activity", "family", "size", "duration", "release", "deadline", *limits]]
    for i in conflict.activities:
        times = [labels.length(given.duration[i]), labels.time(given.release[i]), labels.time(given.deadline[i])]
        for key, none in limits.items():
            shown, limit = labels.length if key == "max_duration" else labels.time, getattr(given, key)[i]
            times.append("none" if limit == none else shown(limit))
        if isinstance(problem, Shop):
            times[0] = ", ".join(
                f"{labels.length(time)} on {on}" for on, time in problem.activities[i].duration.items()
            )
        rows.append([labels.name(i), labels.family(given.family[i]), labels.size(given.size[i]), *times])
    size = " " if all(machine.unary for machine in shop.machines) else ">"
    alignment = f"<{_family_column(problem)}{size}" + ">" * (3 + len(limits))
    if count == 1:
        lead = "This activity cannot run:"
    elif conflict.minimal:
        lead = f"These {count} cannot all run; the conflict needs each of them:"
    else:
        lead = f"These {count} cannot all run. No smaller conflict was found in the time, but there may be one:"
    if isinstance(problem, Shop):
        lines = explain_shop(shop, conflict.activities)
    else:
        lines = explain(problem_of(problem), conflict.activities)
    return page([f"{_heading(problem, shop)}: infeasible.", lead], table(alignment, rows), list(map(printable, lines)))
