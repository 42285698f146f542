"""What a Python object holds, and what a `batchprop_resource` of the C table points at."""

from libc.stdint cimport int64_t

from batchprop._core.basics.journal cimport Journal
from batchprop._core.basics.memory cimport Pool
from batchprop._core.engine.state cimport EngineState
from batchprop._core.handle.watches cimport Watches
from batchprop._core.network.state cimport NetworkState
from batchprop.capi cimport batchprop_bound_change, batchprop_change, batchprop_fact

cdef struct ExportedFacts:
    batchprop_fact* all
    Py_ssize_t capacity

# What the C table keeps between its calls.
cdef struct CallerOfTable:
    batchprop_change* changes
    Py_ssize_t change_count
    batchprop_bound_change* bound_changes
    Py_ssize_t bound_change_count
    ExportedFacts derived
    ExportedFacts reason
    int (*should_stop)(void* context) noexcept nogil
    void* context
    Pool pool

cdef struct Handle:
    EngineState* engine  # one of these two, once it is loaded
    NetworkState* network
    int64_t busy  # see `atomics.pxd`
    bint standalone  # the C table has made it, and may destroy it
    Journal journal
    Watches watches
    void* explainer  # of `reasons`, from the first question on
    CallerOfTable caller
