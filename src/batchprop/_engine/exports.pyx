"""The functions of `native.pxd`."""

cimport batchprop._core.engine.propagation as engine_propagation
cimport batchprop._core.network.decisions as network_decisions
cimport batchprop._core.network.links as links
cimport batchprop._core.network.propagation as network_propagation
cimport batchprop._core.store.decisions as store_decisions
cimport batchprop._core.store.narrowing as narrowing
cimport batchprop._core.store.relations as relations
from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport Fact
from batchprop._core.basics.outcome cimport Outcome
from batchprop._core.basics.times cimport Time
from batchprop._core.costs.bound cimport bound_cost
from batchprop._core.engine.state cimport EngineState
from batchprop._core.handle.calls cimport confirm, pop_handle, propagate_handle, push_handle, start_watching, tell
from batchprop._core.handle.findings cimport list_findings
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport follows
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.network.state cimport NetworkState
from batchprop._core.reasons.answers cimport explain, grounds_of
from batchprop._core.reasons.state cimport Grounds
from batchprop._core.store.store cimport Relation, Store
from batchprop.capi cimport batchprop_objective


cdef Outcome propagate_engine(EngineState* engine, int filters) noexcept nogil:
    return engine_propagation.propagate_engine(engine, filters)


cdef void tighten(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    store_decisions.tighten(store, i, bounds)


cdef void dismiss(Store* store, Py_ssize_t i) noexcept nogil:
    narrowing.dismiss(store, i)


cdef Outcome add_relation(Store* store, Relation relation) noexcept nogil:
    return relations.add_relation(store, relation)


cdef Outcome settle_network(NetworkState* network, int filters) noexcept nogil:
    return network_propagation.settle_network(network, filters)


cdef bint follow_links(NetworkState* network) noexcept nogil:
    return links.follow_links(network)


cdef void raise_bound(NetworkState* network, Py_ssize_t bound, Time value, int cause) noexcept nogil:
    links.raise_bound(network, bound, value, cause)


cdef void add_delay(NetworkState* network, Py_ssize_t earlier, Py_ssize_t later, Time delay) noexcept nogil:
    links.add_delay(network, earlier, later, delay)


cdef void decide_presence(NetworkState* network, Py_ssize_t i, int presence) noexcept nogil:
    network_decisions.decide_presence(network, i, presence)


cdef void forbid_mode(NetworkState* network, Py_ssize_t mode) noexcept nogil:
    network_decisions.forbid_mode(network, mode)


cdef Outcome core_tell(Handle* handle, Fact fact) noexcept nogil:
    return tell(handle, fact)


cdef Outcome core_confirm(Handle* handle, Fact fact) noexcept nogil:
    return confirm(handle, fact)


cdef Outcome core_propagate_handle(Handle* handle, int filters) noexcept nogil:
    return propagate_handle(handle, filters)


cdef bint core_push_handle(Handle* handle) noexcept nogil:
    return push_handle(handle)


cdef bint core_pop_handle(Handle* handle) noexcept nogil:
    return pop_handle(handle)


cdef bint core_list_findings(Handle* handle) noexcept nogil:
    return list_findings(handle)


cdef bint core_follows(const Handle* handle, Fact fact) noexcept nogil:
    return follows(handle, fact)


cdef Outcome core_explain(Handle* handle, Fact question, int effort) noexcept nogil:
    return explain(handle, question, effort)


cdef Grounds core_grounds_of(const Handle* handle) noexcept nogil:
    return grounds_of(handle)


cdef bint core_start_watching(Handle* handle, const Fact* facts, Py_ssize_t count) noexcept nogil:
    return start_watching(handle, facts, count)


cdef Outcome core_bound_cost(Handle* handle, const batchprop_objective* objective, int64_t* bound) noexcept nogil:
    return bound_cost(handle, objective, bound)
