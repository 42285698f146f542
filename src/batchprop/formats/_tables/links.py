"""Predecessors and waits, from the table of jobs and from one of their own."""

from collections.abc import Iterator
from typing import NamedTuple

from batchprop._model.inputs import show
from batchprop.formats._tables.headings import Columns, Vocabulary
from batchprop.formats._tables.job_columns import MAX_WAIT_WORDS, MIN_WAIT_WORDS
from batchprop.formats._tables.names import NONE, Names
from batchprop.formats._tables.table import Column
from batchprop.formats._tables.timeline import Timeline

LINKS = Vocabulary(
    "links",
    "the columns before and after",
    before="from, predecessor, predecessors, first",
    after="to, successor, then, next, job, name",
    min_wait=MIN_WAIT_WORDS,
    max_wait=MAX_WAIT_WORDS,
)


class Wait(NamedTuple):
    """A link, with its times in grains."""

    before: str
    after: str
    least: int
    most: int | None


def read_links(jobs: Columns, links: Columns | None, names: list[str], times: Timeline) -> list[Wait]:
    known, found = Names(names if links or "predecessors" in jobs else (), "activity"), list[Wait]()
    if "predecessors" in jobs:
        found += _links(jobs, jobs["predecessors"], names, known, times)
    else:
        for column in (column for column in jobs.get("min_wait", "max_wait") if set(column.texts()) - {"", "0"}):
            column.fail(None, f"a wait needs a column of predecessors{column.remedy}")
    if links is not None:
        links["before"].map(lambda cell: cell if cell != "" else known.one(cell))
        found += _links(links, links["before"], links["after"].map(known.one), known, times)
    return found


def _links(columns: Columns, before: Column, after: list[str], known: Names, times: Timeline) -> Iterator[Wait]:
    least, most = (
        times.lengths(columns[role], f"the {role}", open_ended=True, signed=True)
        if role in columns
        else [None] * len(after)
        for role in ("min_wait", "max_wait")
    )
    for row, earlier in enumerate(before.map(lambda cell: known.several(cell, NONE))):
        if after[row] in earlier:
            before.fail(row, f"{show(after[row])} cannot come after itself")
        if least[row] and not earlier:
            columns["min_wait"].fail(row, "a wait is the time after a predecessor, but this job has none")
        for name in earlier:
            yield Wait(name, after[row], least[row] or 0, most[row])
