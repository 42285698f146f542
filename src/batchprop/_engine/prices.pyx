"""An objective as the core reads it."""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport drain, take
from batchprop._core.basics.outcome cimport FAILED, OVERFLOW, Outcome
from batchprop._core.costs.bound cimport bound_cost
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport activity_count, engine_count, pulse_of
from batchprop._engine.native cimport Propagator
from batchprop._model.arrays cimport checked_numbers
from batchprop.capi cimport batchprop_objective, batchprop_setup_costs

import numpy

from batchprop._model.objective import TERMS
from batchprop._model.vocabulary import InputError


cdef class Prices:
    def __cinit__(self, problem, dict weights):
        cdef batchprop_objective* own = &self.objective
        cdef batchprop_setup_costs* costs
        machines = getattr(problem, "machines", None) or (problem.machine,)
        self.arrays, self.count, self.machine_count = [], len(problem), len(machines)
        (
            own.makespan, own.lateness, own.tardiness, own.late_jobs, own.completion, own.busy_time, own.setup_time,
            own.setup_cost, own.left_out,
        ) = [weights.get(term, 0) for term in TERMS]
        own.due = self.numbers(problem.activities.due, (self.count,))
        own.weight = self.numbers(problem.activities.weight, (self.count,))
        own.setup_costs = costs = <batchprop_setup_costs*>take(&self.pool, len(machines), sizeof(batchprop_setup_costs))
        if costs == NULL:
            raise MemoryError("no memory left for this call")
        for machine in machines if own.setup_cost else ():
            costs.families = k = machine.families
            costs.matrix = self.numbers(machine.setup_cost, (k, k))
            costs.initial = self.numbers(machine.initial_setup_cost, (k,))
            costs += 1

    def __dealloc__(self):
        drain(&self.pool)

    cdef const int64_t* numbers(self, array, tuple shape) except? NULL:
        if array is None:
            return NULL
        self.arrays.append(numpy.ascontiguousarray(array, numpy.int64))
        return checked_numbers(self.arrays[len(self.arrays) - 1], shape)

    def bound(self, Propagator owner not None):
        """Of the problem that it was made for. None if that has no schedule."""
        cdef int64_t bound = 0
        cdef Outcome outcome
        cdef Handle* handle = owner.acquire()
        if activity_count(handle) != self.count or engine_count(handle) != self.machine_count:
            owner.done()
            raise TypeError("these prices are for another problem")
        owner.listen_to(pulse_of(handle))
        with nogil:
            outcome = bound_cost(handle, &self.objective, &bound)
        owner.done()
        if outcome == OVERFLOW:
            raise InputError("the bound is beyond 2**62, so use smaller weights or a coarser unit")
        owner.raise_for(outcome)
        return None if outcome == FAILED else bound
