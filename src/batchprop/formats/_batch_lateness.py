"""Reads the batch machines of Daste, Guéret and Lahlou: n, the capacity, and n lines "duration size weight due"."""

import re

from batchprop._model.inputs import MAX_FAMILIES, MAX_WORK
from batchprop._model.records import Activity, Machine
from batchprop.formats._lines import Lines, first_lines
from batchprop.formats._plant import MAX_FILE_ACTIVITIES
from batchprop.formats._records import Records
from batchprop.formats._text import Source


def recognises(source: Source) -> bool:
    """A TSPTW file starts with one number too, and its rows may be broken anywhere."""
    first, second, third = first_lines(source, 3)
    if not (len(first) == len(second) == 1 and re.fullmatch(r"\d{1,19}", first[0], re.ASCII) and len(third) > 2):
        return False
    nodes = int(first[0])
    return nodes > MAX_FAMILIES or len(re.sub("#.*", "", source.text).split()) != 1 + nodes * (nodes + 2)


def read(source: Source) -> Records:
    lines, activities = Lines(source), []
    (count,) = lines.row("the number of jobs", "the number of jobs", 1, 1, MAX_FILE_ACTIVITIES)
    (capacity,) = lines.row("the capacity", "the capacity", 1, 1)
    for job in range(1, count + 1):
        lines.begin(f"job {job}")
        duration, size = {"M1": lines.take("the duration")}, lines.take("the size", 1, capacity)
        weight, due = lines.take("the weight"), lines.take("the due date", -MAX_WORK)
        activities.append(Activity(f"J{job}", duration, size=size, weight=weight, due=due))
    lines.end()
    return Records([Machine("M1", capacity)], activities, [], "lateness")
