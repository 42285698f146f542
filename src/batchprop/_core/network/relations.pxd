"""Precedences and shared batches in a shop. Each is added on every machine that can run both activities."""

from batchprop._core.basics.facts cimport PRECEDENCE, Fact, fact_of
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.outcome cimport NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.engine.state cimport EngineState
from batchprop._core.network.decisions cimport can_run_on, edit_decided, is_open
from batchprop._core.network.state cimport NOTHING, NetworkState, bounds_at, mode_on, store_of
from batchprop._core.network.trail cimport commit_level, open_machine, pop_level, push_level
from batchprop._core.store.clocks cimport carried
from batchprop._core.store.precedences cimport keeps_relation
from batchprop._core.store.relations cimport add_relation
from batchprop._core.store.store cimport Relation, Store, is_among


cdef inline bint can_meet(const NetworkState* network, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    """Whether the shop was made with a machine for both."""
    cdef Py_ssize_t mode
    for mode in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        if mode_on(network, j, network.modes[mode].machine) != NOTHING:
            return True
    return False


cdef inline bint list_shop_relation(NetworkState* network, Relation relation) noexcept nogil:
    """Returns False if there is no memory."""
    if not grow(&network.relations, &network.relation_capacity, network.level.relations + 1, sizeof(Relation)):
        return False
    network.relations[network.level.relations] = relation
    network.level.relations += 1
    return True


cdef inline Outcome relate_activities(NetworkState* network, Relation relation) noexcept nogil:
    """On all its machines, or after an error on none."""
    cdef Py_ssize_t mode, other
    cdef EngineState* engine
    if not push_level(network):
        return NO_MEMORY
    cdef Outcome outcome = UNCHANGED if list_shop_relation(network, relation) else NO_MEMORY
    for mode in range(network.routing.first_mode[relation.first], network.routing.first_mode[relation.first + 1]):
        other = mode_on(network, relation.second, network.modes[mode].machine)
        if other != NOTHING and outcome == UNCHANGED:
            engine = open_machine(network, network.modes[mode].machine)
            outcome = NO_MEMORY if engine == NULL else add_relation(
                &engine.store, Relation(network.modes[mode].number, network.modes[other].number, relation.same_batch)
            )
    if outcome != UNCHANGED:
        pop_level(network)
        network.exhausted = False
        return outcome
    commit_level(network)
    edit_decided(network, relation.first)
    return UNCHANGED


cdef inline bint keeps_shop_relation(const NetworkState* network, Fact relation) noexcept nogil:
    """Whether it is sure to hold on each machine that is open to both. It goes by the bounds that the caller sees."""
    cdef Py_ssize_t mode, other, i = relation.activity, j = relation.value
    cdef Store* store
    for mode in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        other = mode_on(network, j, network.modes[mode].machine)
        if other != NOTHING and is_open(network, mode) and is_open(network, other):
            store = store_of(network, network.modes[mode].machine)
            relation.activity, relation.value = network.modes[mode].number, network.modes[other].number
            if not keeps_relation(
                store, relation,
                carried(store, relation.activity, bounds_at(&network.activities[i]), &store.calendar.real),
                carried(store, relation.value, bounds_at(&network.activities[j]), &store.calendar.real),
            ):
                return False
    return True


cdef inline bint precedes_in_shop(const NetworkState* network, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    """As on one machine, it is False where the two cannot both run."""
    cdef Py_ssize_t mode
    for mode in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        if is_open(network, mode) and can_run_on(network, j, network.modes[mode].machine):
            return keeps_shop_relation(network, fact_of(PRECEDENCE, i, j)) or (
                is_among(Relation(i, j, False), network.relations, network.level.relations)
            )
    return False
