"""A setup table of the core as a Python object, so that it can be kept for the next resource, and be looked at."""

cimport numpy as cnp
from libc.string cimport memcpy

from batchprop._core.basics.outcome cimport Outcome
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport Time
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport engine_at, engine_count
from batchprop._core.machine.machine cimport Machine
from batchprop._core.machine.setup_paths cimport MAX_PATH_FAMILIES
from batchprop._core.machine.setup_table cimport new_setup_table, release_table, share_table
from batchprop._core.machine.setups cimport Setups
from batchprop._engine.native cimport Engine, Propagator, Stoppable
from batchprop._model.arrays cimport checked_numbers, new_table, numbers_in

PATH_FAMILIES = MAX_PATH_FAMILIES


cdef class SetupTables(Stoppable):
    def __init__(self, matrix):
        """For a checked matrix that is not empty."""
        cdef Py_ssize_t k = len(matrix)
        cdef const Time* given = checked_numbers(matrix, (k, k))
        cdef Pulse pulse = Pulse(0, 0, NULL, NULL)
        cdef Outcome outcome
        self.listen_to(&pulse)
        with nogil:
            outcome = new_setup_table(&self.table, given, k, k <= MAX_PATH_FAMILIES, &pulse)
        self.raise_for(outcome)

    def __dealloc__(self):
        release_table(self.table)

    def __eq__(self, other):
        return isinstance(other, SetupTables) and self.table == (<SetupTables>other).table

    def __hash__(self):
        return <size_t>self.table >> 4

    def gaps(self):
        """The closure of the matrix. Without setups it has one entry."""
        cdef Py_ssize_t k = max(self.table.forward.stride, 1)
        matrix = new_table(k, k, cnp.NPY_INT64)
        memcpy(numbers_in(matrix), self.table.forward.gap, k * k * sizeof(Time))
        return matrix

    def path_cost(self, unsigned families, Py_ssize_t last):
        """The cheapest path through a set of families that goes on to `last`."""
        cdef const Setups* setups = &self.table.forward
        if not (setups.tabled and 0 <= last < setups.stride and families >> setups.stride == 0):
            raise IndexError("no such entry in the table")
        return setups.path_to[families * setups.stride + last]


def tables_of(Propagator owner not None):
    """Those of each machine."""
    cdef const Handle* handle = owner.acquire()
    cdef SetupTables tables
    cdef Py_ssize_t machine
    owner.done()
    found = []
    for machine in range(engine_count(handle)):
        tables = SetupTables.__new__(SetupTables)
        tables.table = share_table(engine_at(handle, machine).store.machine.table)
        found.append(tables)
    return found


def table_rows(Engine engine not None):
    """Each activity's row in `gaps`."""
    cdef const Machine* machine = engine.acquire_store().machine
    cdef Py_ssize_t i
    engine.done()
    return [machine.activities[i].family if machine.table.forward.stride else 0 for i in range(machine.count)]
