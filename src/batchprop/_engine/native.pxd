"""The classes of the compiled module, and the calls by which others drive the core without compiling it again."""

from libc.stdint cimport int64_t

from batchprop._core.basics.atomics cimport release_flag
from batchprop._core.basics.facts cimport Fact
from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.outcome cimport Outcome
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport Time
from batchprop._core.engine.state cimport EngineState
from batchprop._core.handle.handle cimport Handle
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.setup_table cimport SetupTable
from batchprop._core.network.state cimport NetworkState
from batchprop._core.reasons.state cimport Grounds
from batchprop._core.store.store cimport Relation, Store
from batchprop.capi cimport batchprop_objective


cdef Outcome propagate_engine(EngineState* engine, int filters) noexcept nogil
cdef void tighten(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil
cdef void dismiss(Store* store, Py_ssize_t i) noexcept nogil
cdef Outcome add_relation(Store* store, Relation relation) noexcept nogil

cdef Outcome settle_network(NetworkState* network, int filters) noexcept nogil
cdef bint follow_links(NetworkState* network) noexcept nogil
cdef void raise_bound(NetworkState* network, Py_ssize_t bound, Time value, int cause) noexcept nogil
cdef void add_delay(NetworkState* network, Py_ssize_t earlier, Py_ssize_t later, Time delay) noexcept nogil
cdef void decide_presence(NetworkState* network, Py_ssize_t i, int presence) noexcept nogil
cdef void forbid_mode(NetworkState* network, Py_ssize_t mode) noexcept nogil

cdef Outcome core_tell(Handle* handle, Fact fact) noexcept nogil
cdef Outcome core_confirm(Handle* handle, Fact fact) noexcept nogil
cdef Outcome core_propagate_handle(Handle* handle, int filters) noexcept nogil
cdef bint core_start_watching(Handle* handle, const Fact* facts, Py_ssize_t count) noexcept nogil
cdef bint core_push_handle(Handle* handle) noexcept nogil
cdef bint core_pop_handle(Handle* handle) noexcept nogil
cdef bint core_list_findings(Handle* handle) noexcept nogil
cdef bint core_follows(const Handle* handle, Fact fact) noexcept nogil
cdef Outcome core_explain(Handle* handle, Fact question, int effort) noexcept nogil
cdef Grounds core_grounds_of(const Handle* handle) noexcept nogil
cdef Outcome core_bound_cost(Handle* handle, const batchprop_objective* objective, int64_t* bound) noexcept nogil

cdef Fact checked_fact(Propagator owner, object fact, bint to_tell) except *
cdef int refuse_fact(Propagator owner, object fact, Outcome outcome) except -1
cdef object python_fact(Propagator owner, Fact own)
cdef list findings_of(Propagator owner)
cdef int watch_facts(Propagator owner, object given) except -1
cdef list reason_of(Propagator owner, object fact, bint minimal)


cdef class Stoppable:
    cdef object lookout  # called now and then in long work, which it may stop by raising
    cdef object interruption

    cdef void listen_to(self, Pulse* pulse) noexcept
    cdef int look_up(self) except -1
    cdef int raise_for(self, Outcome outcome) except -1


cdef class Propagator(Stoppable):
    cdef Handle handle
    cdef readonly object _problem  # as it was loaded
    cdef public object _priced  # the last objective of `bound`, and its prices

    cdef str noun(self)
    cdef Handle* acquire(self) except NULL
    cdef int reserve(self) except -1
    cdef Py_ssize_t checked_index(self, object i) except -1
    cdef Py_ssize_t other_index(self, object i) except -2
    cdef object column(self, int number)
    cdef int decide(self, Fact fact) except -1
    cdef Fact checked_relation(self, int kind, object i, object j) except *
    cdef int presence(self, object i) except -1

    cdef inline void done(self) noexcept:
        release_flag(&self.handle.busy)


cdef class Engine(Propagator):
    cdef Store* acquire_store(self) except NULL
    cdef object checked_times(self, object values, str name, bint open_ended)


cdef class Network(Propagator):
    cdef dict numbers
    cdef dict machine_numbers

    cdef Py_ssize_t machine_number(self, object name) except -1


cdef class SetupTables(Stoppable):
    cdef SetupTable* table


cdef class Prices:
    cdef batchprop_objective objective
    cdef Py_ssize_t count
    cdef Py_ssize_t machine_count
    cdef list arrays  # that it points at
    cdef Pool pool

    cdef const int64_t* numbers(self, array, tuple shape) except? NULL
