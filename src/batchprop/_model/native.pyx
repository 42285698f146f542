"""The core's limits and its way to merge breaks, so that the model need not state them again."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport MAX_TIME, MAX_WORK
from batchprop._core.machine.breaks cimport merge_breaks
from batchprop._core.machine.checks cimport check_breaks
from batchprop._core.machine.limits cimport (
    MAX_ACTIVITIES,
    MAX_BREAKS,
    MAX_FAMILIES,
    MAX_LINKS,
    MAX_MACHINES,
    MAX_MODES,
    MAX_NEEDS,
    MAX_RELATED,
    MAX_SHOP_ACTIVITIES,
    MAX_TABLE_CELLS,
    MAX_TOOLS,
    Range,
    Refusal,
    range_of,
)
from batchprop._model.arrays cimport checked_numbers, new_table, numbers_in

from batchprop._model.vocabulary import InputError

cnp.import_array()

LIMITS = {
    "time": MAX_TIME,
    "work": MAX_WORK,
    "activities": MAX_ACTIVITIES,
    "related": MAX_RELATED,
    "families": MAX_FAMILIES,
    "breaks": MAX_BREAKS,
    "machines": MAX_MACHINES,
    "shop activities": MAX_SHOP_ACTIVITIES,
    "links": MAX_LINKS,
    "modes": MAX_MODES,
    "tools": MAX_TOOLS,
    "needs": MAX_NEEDS,
    "table cells": MAX_TABLE_CELLS,
}


def allowed(str field):
    """The keywords of `inputs.integer` and `inputs.vector` for a field of this name."""
    name = field.encode()
    cdef Range values = range_of(name)
    return {"low": values.low, "high": values.high, "open_ended": values.open_ended}


def merged_breaks(table, int rule):
    """From a row for each break."""
    cdef Py_ssize_t count = len(table)
    cdef const int64_t* given = checked_numbers(table, (count, 2))
    cdef Refusal refusal
    if not check_breaks(&refusal, given, count):
        raise InputError(refusal.text.decode())
    merged = new_table(count, 2, cnp.NPY_INT64)
    count = merge_breaks(given, count, rule, numbers_in(merged))
    if count < 0:
        raise MemoryError("no memory for the breaks")
    return merged[:count]
