"""What a caller can see of a resource or a shop."""

from batchprop._core.basics.facts cimport (
    ANYWHERE,
    DEADLINE,
    IS_ABSENT,
    IS_PRESENT,
    RELEASE,
    SAME_BATCH,
    Fact,
    is_bound,
    is_relation,
)
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport Time
from batchprop._core.engine.state cimport EngineState
from batchprop._core.handle.handle cimport Handle
from batchprop._core.machine.bounds cimport Bounds, bound_at, outward
from batchprop._core.network.decisions cimport can_run_on
from batchprop._core.network.relations cimport keeps_shop_relation, precedes_in_shop
from batchprop._core.network.state cimport OPEN, NetworkState, bounds_at
from batchprop._core.store.precedences cimport keeps_relation, precedes
from batchprop._core.store.store cimport (
    ABSENT,
    PRESENT,
    Activity,
    Relation,
    Store,
    bounds_of,
    is_among,
    rigid_bounds,
    shown_bounds,
)


cdef inline bint is_loaded(const Handle* handle) noexcept nogil:
    return handle.engine != NULL or handle.network != NULL


cdef inline Py_ssize_t activity_count(const Handle* handle) noexcept nogil:
    if handle.engine != NULL:
        return handle.engine.store.count
    return 0 if handle.network == NULL else handle.network.count


cdef inline Py_ssize_t engine_count(const Handle* handle) noexcept nogil:
    return 1 if handle.engine != NULL else handle.network.machine_count


cdef inline EngineState* engine_at(const Handle* handle, Py_ssize_t machine) noexcept nogil:
    return handle.engine if handle.engine != NULL else handle.network.engines[machine].state


cdef inline Pulse* pulse_of(const Handle* handle) noexcept nogil:
    return &handle.engine.pulse if handle.engine != NULL else &handle.network.pulse


cdef inline Bounds visible_bounds(const Handle* handle, Py_ssize_t i) noexcept nogil:
    if handle.engine != NULL:
        return outward(shown_bounds(&handle.engine.store, i))
    return outward(bounds_at(&handle.network.activities[i]))


cdef inline void read_column(const Handle* handle, int field, Time* times) noexcept nogil:
    """One field of the visible bounds, for every activity."""
    cdef const Activity* activities = NULL
    cdef Py_ssize_t i, count = activity_count(handle)
    cdef Bounds bounds
    if handle.engine != NULL and handle.engine.store.details == NULL:  # a search reads the windows at every node
        activities = handle.engine.store.activities
    if activities != NULL and field == RELEASE:
        for i in range(count):
            times[i] = activities[i].now.release
    elif activities != NULL and field == DEADLINE:
        for i in range(count):
            times[i] = outward(rigid_bounds(0, activities[i].now.deadline, 0)).deadline
    else:
        for i in range(count):
            bounds = visible_bounds(handle, i)
            times[i] = (<Time*>&bounds)[field]


cdef inline int presence_of(const Handle* handle, Py_ssize_t i) noexcept nogil:
    if handle.engine != NULL:
        return handle.engine.store.activities[i].now.presence
    return handle.network.activities[i].presence


cdef inline int given_presence_of(const Handle* handle, Py_ssize_t i) noexcept nogil:
    if handle.engine != NULL:
        return handle.engine.store.activities[i].now.given_presence
    return handle.network.activities[i].given_presence


cdef inline const Relation* added_relations(const Handle* handle, Py_ssize_t* count) noexcept nogil:
    if handle.engine != NULL:
        count[0] = handle.engine.store.level.relations
        return handle.engine.store.relations.listed
    count[0] = handle.network.level.relations
    return handle.network.relations


cdef inline bint holds(const Handle* handle, Fact fact) noexcept nogil:
    """Whether it follows from what is known now."""
    cdef Py_ssize_t count
    cdef const Relation* added = added_relations(handle, &count)
    return follows(handle, fact) or (is_relation(fact.kind) and is_among(relation_of(fact), added, count))


cdef inline bint follows(const Handle* handle, Fact fact) noexcept nogil:
    """The same, but for a relation that was added and does not bind."""
    cdef Py_ssize_t i = fact.activity
    cdef int presence = presence_of(handle, i) | given_presence_of(handle, i)
    cdef Bounds bounds
    if fact.kind == IS_PRESENT:
        return presence & PRESENT and (fact.machine == ANYWHERE or has_no_other(handle.network, i, fact.machine))
    if presence & ABSENT:
        return True
    if fact.kind == IS_ABSENT:
        return fact.machine != ANYWHERE and not can_run_on(handle.network, i, fact.machine)
    if is_bound(fact.kind):
        bounds = visible_bounds(handle, i)
        return bound_at(&bounds, fact.kind) >= fact.value
    if (presence_of(handle, fact.value) | given_presence_of(handle, fact.value)) & ABSENT:
        return True
    if handle.engine == NULL:
        return keeps_shop_relation(handle.network, fact)
    cdef const Store* store = &handle.engine.store
    return keeps_relation(store, fact, bounds_of(store, i), bounds_of(store, fact.value))


cdef inline bint has_no_other(const NetworkState* network, Py_ssize_t i, Py_ssize_t machine) noexcept nogil:
    cdef Py_ssize_t mode
    for mode in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        if network.modes[mode].machine != machine and network.modes[mode].status == OPEN:
            return False
    return True


cdef inline Relation relation_of(Fact fact) noexcept nogil:
    return Relation(fact.activity, fact.value, fact.kind == SAME_BATCH)


cdef inline bint is_known_before(const Handle* handle, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    """Unlike the fact, it is False where the two cannot both run."""
    return precedes(&handle.engine.store, i, j) if handle.engine != NULL else precedes_in_shop(handle.network, i, j)
