"""A *bundle* is what links with `all_or_none` tie together. A presence passes along the ring of its activities."""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport IS_PRESENT
from batchprop._core.basics.memory cimport Pool, take_raw
from batchprop._core.basics.queue cimport enqueue
from batchprop._core.basics.unions cimport head_of
from batchprop._core.machine.specs cimport ShopSpec
from batchprop._core.network.links cimport refute_activity
from batchprop._core.network.state cimport NetworkState, note_activity
from batchprop._core.network.trail cimport edit_activity
from batchprop._core.store.store cimport ABSENT, PRESENT, UNDECIDED


cdef inline bint describe_bundles(NetworkState* network, const ShopSpec* spec, Pool* spare) noexcept nogil:
    """Two rings become one if a member of each takes the other's successor. Returns False if there is no memory."""
    if spec.bundled_count == 0:
        return True
    cdef int* ring = <int*>take_raw(&network.routing.pool, network.count, sizeof(int))
    cdef int64_t* parent = <int64_t*>take_raw(spare, network.count, sizeof(int64_t))
    cdef Py_ssize_t i, first, second
    if ring == NULL or parent == NULL:
        return False
    for i in range(network.count):
        ring[i] = parent[i] = i
    for i in range(spec.bundled_count):
        first, second = head_of(parent, spec.bundled[2 * i]), head_of(parent, spec.bundled[2 * i + 1])
        ring[first], ring[second], parent[first] = ring[second], ring[first], second
    network.routing.next_in_bundle = ring
    return True


cdef inline void pass_on_presence(NetworkState* network, Py_ssize_t i) noexcept nogil:
    """Of an activity that has changed, in a shop that has bundles."""
    cdef Py_ssize_t bound, other = network.routing.next_in_bundle[i]
    cdef int own = network.activities[i].presence, theirs = network.activities[other].presence
    if own == UNDECIDED or own == theirs:
        return
    if own == ABSENT or theirs == ABSENT:
        refute_activity(network, other if own == ABSENT else i)
        return
    edit_activity(network, other).presence, network.narrowed = PRESENT, True
    note_activity(network, IS_PRESENT, other, 0)
    enqueue(&network.changed, other)
    for bound in range(4 * other, 4 * other + 4):  # its links bind from now on
        enqueue(&network.graph.risen, bound)
