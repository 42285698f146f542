"""Reads the benchmark formats in which a job is a line of operations.

Operation s of job j is called "Jj.s", both counted from 1. Machines and families keep the file's numbers.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count as numbers
from itertools import pairwise, takewhile
from typing import Any

from batchprop._model.inputs import MAX_FAMILIES, MAX_WORK, show
from batchprop._model.records import Activity, Link, Machine
from batchprop._model.shop_arguments import MAX_MACHINES, MAX_MODES
from batchprop._model.vocabulary import InputError
from batchprop.formats._lines import Lines, first_lines
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._records import Records
from batchprop.formats._text import Source

_TITLE_LINE = r"[^\S\n]*+(?:#[^\n]*+|(?=[^\n]*[A-Za-z+])[^\t\n]++[^\S\n]*+)?\n"
_TITLE = re.compile(rf"((?:{_TITLE_LINE}){{1,20}}+)[^\S\n]*+\d++(?:[^\S\n]++\d++)++\s*?\n")
_OBJECTIVES = {"TWC": "completion", "TWT": "tardiness"}


def recognises(source: Source) -> bool:
    header, body = first_lines(_untitled(source), 2)
    return _is_taillards(header, body) or (
        len(header) in (2, 3)
        and all(re.fullmatch(r"[\d.,]+", word) for word in header)
        and header[0].isdigit()
        and not any(re.search("[,;|]", word) for word in body[:1])
    )


def _is_taillards(header: list[str], body: list[str]) -> bool:
    return len(header) >= 2 and all(map(str.isdigit, header)) and [word.casefold() for word in body] == ["times"]


def _untitled(source: Source) -> Source:
    """With blanks for a title above the first numbers, and for the rules of the OR-Library. Every place stays.

    A table could look the same only with tabs between its headings.
    """
    if not (title := _TITLE.match(source.text)) or not re.search(r"(?m)^\s*[^\s#]", title[1]):
        return source
    rest = re.sub(r"(?m)^[^\S\n]*\++(?: EOF \++)?[^\S\n]*$", "", source.text[title.end(1) :])
    return source._replace(text=re.sub(r"[^\n]", " ", title[1]) + rest)


def read(source: Source) -> Records:
    """The first lines of these formats look alike. If none fits, the fault is that of the one that got furthest."""
    source = _untitled(source)
    header, body = first_lines(source, 2)
    is_flexible = source.name.lower().endswith(".fjs")
    readers: list[Callable[[Lines], Records]] = [_classic if len(header) == 2 else _with_setups, _flexible]
    if _is_taillards(header, body):
        readers = [_taillards]
    elif len(header) == 3 and len(body) == 1 and not body[0].isdigit():
        readers = [_wafer_fab]
    else:
        readers = [*readers[:: -1 if is_flexible else 1], _flexible_from_0, *[_uneven] * (len(header) == 2)]
    faults = {}
    for reader in readers:
        lines = Lines(source)
        try:
            records = reader(lines)
        except InputError as error:
            faults[error] = lines.offset
            continue
        if reader is _flexible_from_0 and not is_flexible and _fits(_uneven, source):
            raise InputError(
                f"{source.name}: this could be a job shop or a flexible one; "
                "end each row of the first kind with -1 -1, or the name of the second with .fjs"
            )
        return records
    raise max(faults, key=faults.__getitem__)


def _fits(reader: Callable[[Lines], Records], source: Source) -> bool:
    try:
        return bool(reader(Lines(source)))
    except InputError:
        return False


class _Jobs:
    def __init__(self, lines: Lines) -> None:
        self.lines, self.count = lines, 0
        self.activities: list[Activity] = []
        self.links: list[Link] = []

    def begin(self) -> None:
        self.count += 1
        self.lines.begin(f"job {self.count}")

    def take_length(self) -> int:
        return self.lines.take("the number of operations", 1, MAX_FILE_ACTIVITIES)

    def add(self, operations: Iterable[dict[str, Any]]) -> None:
        steps = [Activity(f"J{self.count}.{step}", **fields) for step, fields in enumerate(operations, 1)]
        self.activities += steps
        self.links += [Link(before.name, after.name) for before, after in pairwise(steps)]
        if len(self.activities) > MAX_FILE_ACTIVITIES:
            self.lines.fail(f"more than the limit of {MAX_FILE_ACTIVITIES} activities")


def _take_jobs(lines: Lines) -> int:
    return lines.take("the number of jobs", 1, MAX_FILE_ACTIVITIES)


def _take_machines(lines: Lines) -> int:
    return lines.take("the number of machines", 1, MAX_MACHINES)


def _take_machine(lines: Lines, machines: int, first: int) -> str:
    number = lines.take("a machine")
    if not first <= number < first + machines:
        lines.fail(f"there is no machine {number}; they are numbered from {first} to {first + machines - 1}")
    return f"M{number}"


def _take_family(lines: Lines, families: int, first: int) -> str:
    number = lines.take("a family")
    if not first <= number < first + families:
        lines.fail(f"there is no family {number}; they are numbered from {first} to {first + families - 1}")
    return str(number)


def _take_choices(lines: Lines, machines: int, first: int) -> dict[str, int]:
    """Of a machine that is listed twice, the shorter time."""
    durations: dict[str, int] = {}
    for _ in range(lines.take("a number of machines", 1)):
        machine = _take_machine(lines, machines, first)
        durations[machine] = min(lines.take("a duration"), durations.get(machine, MAX_WORK))
    return durations


def _take_matrix(lines: Lines, families: list[str], of: str = "") -> dict[str, dict[str, int]]:
    rows = (lines.row(f"the setups after {family}{of}", "a setup", len(families)) for family in families)
    return {
        earlier: {later: setup for later, setup in zip(families, row, strict=True) if setup}
        for earlier, row in zip(families, rows, strict=True)
    }


def _on(machine: str, matrix: dict[str, dict[str, int]], activities: list[Activity]) -> dict[str, dict[str, int]]:
    """Only for the families that can run there."""
    used = dict.fromkeys(str(activity.family) for activity in activities if machine in activity.duration)
    return {earlier: {later: matrix[earlier][later] for later in used if later in matrix[earlier]} for earlier in used}


def _classic(lines: Lines, *, uneven: bool = False) -> Records:
    """With `uneven` the routes have any length, and each may end in -1 -1."""

    def goes_on(step: int) -> bool:
        if not uneven:
            return step < machines
        ahead = lines.words[lines.taken : lines.taken + 3]
        return bool(ahead) and (step == 0 or ahead != ["-1", "-1"])

    lines.begin("the numbers of jobs and machines")
    count, machines, jobs = _take_jobs(lines), _take_machines(lines), _Jobs(lines)
    for _ in range(count):
        jobs.begin()
        steps = takewhile(goes_on, numbers())
        jobs.add({"duration": {_take_machine(lines, machines, 0): lines.take("a duration")}} for _ in steps)
        if uneven:
            lines.taken = len(lines.words)
        elif count * machines > MAX_FILE_ACTIVITIES:  # only a line of this format tells what the two numbers mean
            lines.fail(f"more than the limit of {MAX_FILE_ACTIVITIES} activities")
    lines.end()
    return Records([Machine(f"M{m}") for m in range(machines)], jobs.activities, jobs.links, "makespan")


def _uneven(lines: Lines) -> Records:
    return _classic(lines, uneven=True)


def _taillards(lines: Lines) -> Records:
    """The seeds and the bounds are ignored."""
    lines.begin("the numbers of jobs and machines")
    count, machines, jobs = _take_jobs(lines), _take_machines(lines), _Jobs(lines)
    lines.taken = len(lines.words)
    lines.heading("Times")
    times = [lines.row(f"the times of job {job + 1}", "a duration", machines) for job in range(count)]
    lines.heading("Machines")
    for row in times:
        jobs.begin()
        jobs.add({"duration": {_take_machine(lines, machines, 1): time}} for time in row)
    lines.end()
    return Records([Machine(f"M{m + 1}") for m in range(machines)], jobs.activities, jobs.links, "makespan")


def _with_setups(lines: Lines) -> Records:
    def operation() -> dict[str, Any]:
        duration = lines.take("a duration")
        return {"duration": {_take_machine(lines, machines, 1): duration}, "family": _take_family(lines, families, 1)}

    lines.begin("the numbers of machines, jobs and families")
    machines, count, families = _take_machines(lines), _take_jobs(lines), lines.take("the families", 1, MAX_FAMILIES)
    jobs, names = _Jobs(lines), [str(f + 1) for f in range(families)]
    for _ in range(count):
        jobs.begin()
        jobs.add(operation() for _ in range(jobs.take_length()))
    initial = dict(zip(names, lines.row("the initial setups", "a setup", families), strict=True))
    setup = _take_matrix(lines, names)
    lines.finish_line()  # what follows only repeats the routes
    shop = [Machine(f"M{m + 1}", setup=setup, initial_setup=initial) for m in range(machines)]
    return Records(shop, jobs.activities, jobs.links, "makespan")


def _flexible_from_0(lines: Lines) -> Records:
    return _flexible(lines, 0)


def _flexible(lines: Lines, first: int = 1) -> Records:
    lines.begin("the numbers of jobs and machines")
    count, machines, jobs = _take_jobs(lines), _take_machines(lines), _Jobs(lines)
    if len(lines.words) == 3:
        lines.word("the mean number of choices")
    for _ in range(count):
        jobs.begin()
        jobs.add({"duration": _take_choices(lines, machines, first)} for _ in range(jobs.take_length()))
    shop, activities = [Machine(f"M{m + first}") for m in range(machines)], jobs.activities
    if lines.next is not None:
        activities, names = [replace(it, family=it.name) for it in activities], [it.name for it in activities]
        shop = [
            replace(it, setup=_on(it.name, _take_matrix(lines, names, f" on {it.name}"), activities)) for it in shop
        ]
    lines.end()
    return Records(shop, activities, jobs.links, "makespan")


def _wafer_fab(lines: Lines) -> Records:
    lines.begin("the numbers of jobs, machines and families")
    count, machines, families = _take_jobs(lines), _take_machines(lines), lines.take("the families", 1, MAX_FAMILIES)
    lines.begin("the objective")
    if (objective := lines.word("the objective")) not in _OBJECTIVES:
        lines.fail(f"the objective is {show(objective)}, not {' or '.join(_OBJECTIVES)}")
    jobs, names = _Jobs(lines), list(map(str, range(families)))
    for _ in range(count):
        jobs.begin()
        release, due, weight = lines.take("the release"), lines.take("the due date", -MAX_WORK), lines.take("a weight")
        steps: list[dict[str, Any]] = [
            {"duration": {}, "family": _take_family(lines, families, 0), "release": release, "weight": 0}
            for _ in range(jobs.take_length())
        ]
        jobs.add([*steps[:-1], steps[-1] | {"due": due, "weight": weight}])
    capacities = [lines.row(f"the capacity of machine {m}", "the capacity", 1, 1)[0] for m in range(machines)]
    durations = {}
    for family in names:
        lines.begin(f"the machines of family {family}")
        durations[family] = _take_choices(lines, machines, 0)
    setup = _take_matrix(lines, names)
    lines.end()
    activities = [replace(it, duration=durations[str(it.family)]) for it in jobs.activities]
    if sum(len(it.duration) for it in activities) > MAX_MODES:
        lines.fail(f"more than the limit of {MAX_MODES} choices of a machine")
    shop = [Machine(f"M{m}", capacity, _on(f"M{m}", setup, activities)) for m, capacity in enumerate(capacities)]
    return Records(shop, activities, jobs.links, _OBJECTIVES[objective])
