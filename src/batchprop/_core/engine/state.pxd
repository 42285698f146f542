"""An engine: the store of one machine, and what it takes to propagate it."""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.rules.scratch cimport Scratch
from batchprop._core.store.store cimport ActivityList, Store
from batchprop._core.view.greedy cimport GreedyBatch
from batchprop._core.view.view cimport Stretch, View

# What a span has seen of each family; see `spans.pxd`.
cdef struct Buffer:
    GreedyBatch* by_family
    int64_t serial

# Only the store outlasts a propagation, so a clone copies that and nothing else. An engine never moves in memory.
cdef struct EngineState:
    Store store
    Pulse pulse
    bint partial  # a search has taken activities out, so what is left is not to be judged as a whole
    int64_t patience  # the passes that may still narrow in this propagation; below 0 it has given up a chase
    Py_ssize_t changes_from  # the last propagation's part of the trail
    Py_ssize_t changes_to
    Pool pool

    unsigned passes  # that the filters of the stretch call for
    Stretch stretch
    View forward
    View backward
    Scratch scratch
    Buffer buffer
    ActivityList changed  # by the last step, and yet to be marked as dirty; with room for each activity twice
    char* to_try  # by activity, for `try_related`; all False between its calls
    Py_ssize_t unfixed  # where the last look for an open start ended
    Pool workspace  # of this second part
