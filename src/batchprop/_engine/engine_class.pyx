"""The calls that only a `Resource` has."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from batchprop._core.basics.outcome cimport TOO_LARGE
from batchprop._core.basics.times cimport is_deadline, is_time
from batchprop._core.handle.calls cimport replacing
from batchprop._core.handle.reading cimport activity_count
from batchprop._core.machine.limits cimport MAX_RELATED
from batchprop._core.store.decisions cimport set_windows
from batchprop._core.store.precedences cimport list_successors
from batchprop._core.store.store cimport Store
from batchprop._engine.native cimport Propagator
from batchprop._model.arrays cimport is_small_int, is_vector, new_table, new_vector, numbers_in

from batchprop._model import inputs
from batchprop._model.pandas_labels import by_activity


cdef class Engine(Propagator):
    """The state of one resource, and the calls that change it."""

    cdef Store* acquire_store(self) except NULL:
        return &self.acquire().engine.store

    cdef object checked_times(self, object values, str name, bint open_ended):
        """An int64 vector of times, in range. Ready-made vectors and lists of ints skip the general conversion."""
        cdef Py_ssize_t i, count = activity_count(&self.handle)
        cdef int64_t* numbers
        cdef bint valid = True
        if is_vector(values, count):
            numbers = numbers_in(values)
            for i in range(count):
                valid &= is_deadline(numbers[i]) if open_ended else is_time(numbers[i])
            if valid:
                return values
        elif type(values) is list and len(<list>values) == count:
            vector = new_vector(count)
            for i in range(count):
                valid = valid and is_small_int((<list>values)[i], numbers_in(vector) + i)
            if valid:
                return vector
        return inputs.vector(by_activity(values, name, self._problem.labels), name, count, open_ended=open_ended)

    def set_windows(self, release, deadline):
        """Replace all windows, by wider ones too. The other two bounds and a failure go; added relations stay."""
        # Convert it first, so that no code runs after the checks.
        if not is_vector(deadline, activity_count(&self.handle)):
            deadline = self.checked_times(deadline, "deadline", True)
        release = self.checked_times(release, "release", False)
        deadline = self.checked_times(deadline, "deadline", True)
        set_windows(replacing(self.acquire()), numbers_in(release), numbers_in(deadline))
        self.done()

    def precedence_matrix(self):
        """`precedes(i, j)` for all pairs, as an n x n array of bools."""
        cdef Py_ssize_t i, count = activity_count(&self.handle)
        if count > MAX_RELATED:
            self.raise_for(TOO_LARGE)
        matrix = new_table(count, count, cnp.NPY_BOOL)
        cdef Store* store = self.acquire_store()
        try:
            for i in range(count):
                list_successors(store, i, <char*>numbers_in(matrix) + i * count)
                PyErr_CheckSignals()
        finally:
            self.done()
        return matrix
