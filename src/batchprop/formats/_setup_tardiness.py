"""Reads Cicirello's instances of one unary machine: labelled blocks, and then lines "from to setup"."""

import re

from batchprop._model.inputs import MAX_FAMILIES, MAX_WORK, show
from batchprop._model.records import Activity, Machine
from batchprop.formats._lines import Lines
from batchprop.formats._records import Records
from batchprop.formats._text import Source


def recognises(source: Source) -> bool:
    return re.match(r"(?:\s++|#[^\n]*+)*+(?:Problem (?:Instance|Size):|Begin Problem Spec)", source.text) is not None


def read(source: Source) -> Records:
    lines = Lines(source)
    _skip_to(lines, "Problem Size:")
    count = lines.take("the number of jobs", 1, MAX_FAMILIES)
    _skip_to(lines, "Process Times:")
    durations = _block(lines, "duration", count, 0)
    _label(lines, "Weights:")
    weights = _block(lines, "weight", count, 0)
    _label(lines, "Duedates:")
    dues = _block(lines, "due date", count, -MAX_WORK)
    _label(lines, "Setup Times:")
    names = [f"J{job}" for job in range(count)]
    rows: list[dict[str, int]] = [{} for _ in range(count + 1)]  # the last is the initial one
    for _ in range(count * count):
        lines.begin(f"the last of the {count * count} setups")
        earlier, later = lines.take("the earlier job", -1, count - 1), lines.take("the later job", 0, count - 1)
        if earlier == later or names[later] in rows[earlier]:
            lines.fail(f"the setup from {earlier} to {later} {'cannot occur' if earlier == later else 'is repeated'}")
        rows[earlier][names[later]] = lines.take("the setup")
    if lines.next is not None:
        _label(lines, "End Problem Specification")
    lines.end()
    jobs = zip(names, durations, weights, dues, strict=True)
    activities = [Activity(name, {"M1": time}, name, weight=weight, due=due) for name, time, weight, due in jobs]
    machine = Machine("M1", setup=dict(zip(names, rows, strict=False)), initial_setup=rows[-1])
    return Records([machine], activities, [], "tardiness")


def _block(lines: Lines, what: str, count: int, low: int) -> list[int]:
    return [lines.row(f"the {what} of job {job}", f"the {what}", 1, low)[0] for job in range(count)]


def _begins_with(lines: Lines, label: str) -> bool:
    lines.begin(show(label))
    found = lines.words[: len(label.split())] == label.split()
    lines.taken = len(label.split()) if found else len(lines.words)
    return found


def _skip_to(lines: Lines, label: str) -> None:
    while not _begins_with(lines, label):
        pass


def _label(lines: Lines, label: str) -> None:
    if not _begins_with(lines, label):
        lines.fail(f"expected {show(label)}, found {show(' '.join(lines.words[:5]))}", lines.taken)
