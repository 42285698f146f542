"""A *chase*: a machine delays an activity, a link then delays what held it up, and so on by small steps for ever.

The links see a cycle at once, but only if they know every edge of it. So once the machines have run suspiciously often,
they lend the links the orders that they know among the activities that move. A chase that outlasts even this, such as
one through a set of activities, is given up. That loses no schedule, and takes a time that no horizon has a part in.
"""

from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.machine cimport least_gap
from batchprop._core.network.links cimport add_delay
from batchprop._core.network.state cimport END, START, NetworkState, activity_on
from batchprop._core.store.precedences cimport precedes
from batchprop._core.store.store cimport PRESENT, Activity, Store

cdef enum:
    SUSPICIOUS_RUNS = 32  # and two for each mode
    HOPELESS_RUNS = 512  # and eight for each mode, shift and tool
    MOST_LENT = 24  # activities whose pairs a machine looks at


cdef inline bint looks_like_chase(const NetworkState* network, Py_ssize_t runs) noexcept nogil:
    """For long enough that each machine has a turn."""
    return 0 <= runs - SUSPICIOUS_RUNS - 2 * network.mode_count < 4 * network.machine_count


cdef inline bint is_hopeless_chase(const NetworkState* network, Py_ssize_t runs) noexcept nogil:
    return runs > HOPELESS_RUNS + 8 * (network.mode_count + network.routing.shifts + network.routing.tools.count)


cdef inline void lend_orders(NetworkState* network, Py_ssize_t machine) noexcept nogil:
    """As edges, for the activities that its last propagation heard of or changed."""
    cdef const EngineState* engine = network.engines[machine].state
    cdef const Store* store = &engine.store
    cdef const Activity* first
    cdef const Activity* second
    cdef Py_ssize_t a, b, i, j, earlier, later, end = min(engine.changes_to, engine.changes_from + MOST_LENT)
    for a in range(engine.changes_from, end):
        for b in range(engine.changes_from, end):
            i, j = store.trail.records[a].activity, store.trail.records[b].activity
            first, second = &store.activities[i], &store.activities[j]
            if i == j or not first.now.presence & second.now.presence & PRESENT:
                continue
            earlier, later = 4 * activity_on(network, machine, i), 4 * activity_on(network, machine, j)
            if first.batch.leader == second.batch.leader:
                add_delay(network, earlier + START, later + START, 0)
                add_delay(network, earlier + END, later + END, 0)
            elif precedes(store, i, j):
                add_delay(network, earlier + END, later + START, least_gap(store.machine, first.family, second.family))
