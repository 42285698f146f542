"""Which activity is known to precede which: by the added relations, or by the windows."""

from batchprop._core.basics.facts cimport NO_LATER, PRECEDENCE, Fact
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.machine cimport least_gap
from batchprop._core.store.relations cimport can_share
from batchprop._core.store.store cimport ABSENT, UNDECIDED, Relation, Store, binds, bounds_of, is_added_before


cdef inline bint precedes(const Store* store, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef Py_ssize_t number
    if follows_from_closure_or_windows(store, i, j):
        return True
    if store.activities[i].now.presence == UNDECIDED or store.activities[j].now.presence == UNDECIDED:
        for number in range(store.level.relations):
            if (
                waits_for_presence(store, &store.relations.listed[number], i)
                and store.relations.listed[number].second == j
            ):
                return True
    return False


cdef inline void list_successors(const Store* store, Py_ssize_t i, char* row) noexcept nogil:
    """Fill row[j] with `precedes(i, j)`."""
    cdef Py_ssize_t j
    for j in range(store.count):
        row[j] = follows_from_closure_or_windows(store, i, j)
    for j in range(store.level.relations if store.machine.optional_count else 0):
        row[store.relations.listed[j].second] |= waits_for_presence(store, &store.relations.listed[j], i)


cdef inline bint follows_from_closure_or_windows(const Store* store, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    if (store.activities[i].now.presence | store.activities[j].now.presence) & ABSENT:
        return False
    return comes_earlier(store, i, j, bounds_of(store, i), bounds_of(store, j))


cdef inline bint comes_earlier(
    const Store* store, Py_ssize_t i, Py_ssize_t j, Bounds first, Bounds second
) noexcept nogil:
    """By the closure, or by these working bounds."""
    cdef Py_ssize_t leader = store.activities[i].batch.leader, other = store.activities[j].batch.leader
    if leader == other:
        return False
    if is_added_before(store, i, j):
        return True
    if can_share(store, leader, other):
        return second.earliest_end > first.deadline or second.release > first.latest_start
    return has_no_time_before(store, j, i, second, first)


cdef inline bint has_no_time_before(
    const Store* store, Py_ssize_t i, Py_ssize_t j, Bounds first, Bounds second
) noexcept nogil:
    cdef Time between = least_gap(store.machine, store.activities[i].family, store.activities[j].family)
    return first.earliest_end + between > second.latest_start


cdef inline bint keeps_relation(const Store* store, Fact relation, Bounds first, Bounds second) noexcept nogil:
    """Whether it is sure to hold if both run here, within these working bounds."""
    cdef Py_ssize_t i = relation.activity, j = relation.value
    if relation.kind == PRECEDENCE:
        return comes_earlier(store, i, j, first, second)
    if relation.kind == NO_LATER:
        return has_no_time_before(store, j, i, second, first)
    return store.activities[i].batch.leader == store.activities[j].batch.leader or (
        store.activities[i].family == store.activities[j].family and store.machine.traits.batching
        and has_no_time_before(store, i, j, first, second) and has_no_time_before(store, j, i, second, first)
    )


cdef inline bint waits_for_presence(const Store* store, const Relation* relation, Py_ssize_t first) noexcept nogil:
    """Whether this is a precedence from `first` that joins the closure if both activities turn out present."""
    cdef int presences = store.activities[first].now.presence | store.activities[relation.second].now.presence
    return relation.first == first and not (relation.same_batch or binds(store, relation) or presences & ABSENT)
