"""The relations that the caller wants to hear of. Those reported come first, so that `pop` restores a number."""

from libc.stdlib cimport free, malloc

from batchprop._core.basics.facts cimport PRECEDENCE, SAME_BATCH, Fact, fact_of, is_relation
from batchprop._core.basics.journal cimport MAX_ENTRIES, NO_ENTRY
from batchprop._core.basics.memory cimport grow_with
from batchprop._core.basics.order cimport Keyed, first_from, repair
from batchprop._core.basics.times cimport Time

cdef struct Watches:
    Keyed* keys  # rising, each with its place in `order`
    int* order  # of the keys
    Py_ssize_t count
    Py_ssize_t reported


cdef inline Time key_of(Fact relation) noexcept nogil:
    return (<Time>relation.activity << 32 | relation.value) << 2 | relation.kind - PRECEDENCE


cdef inline Fact watched_at(const Watches* watches, Py_ssize_t place) noexcept nogil:
    cdef Time key = watches.keys[watches.order[place]].key
    return fact_of(PRECEDENCE + (key & 3), key >> 34, key >> 2 & 0x7FFFFFFF)


cdef inline bint add_watches(Watches* watches, const Fact* facts, Py_ssize_t count) noexcept nogil:
    """Of the facts that are relations, and new. Returns False if there is no memory."""
    cdef Py_ssize_t i, total = watches.count, kept = 0
    cdef Keyed* keys = <Keyed*>malloc((2 * (total + count) + 1) * sizeof(Keyed))
    cdef int* order = <int*>malloc((total + count + 1) * sizeof(int))
    if keys == NULL or order == NULL or total + count > MAX_ENTRIES:
        free(keys)
        free(order)
        return False
    for i in range(total):
        keys[i] = watches.keys[i]
    for i in range(count):
        keys[total] = Keyed(key_of(facts[i]), NO_ENTRY)
        total += is_relation(facts[i].kind)
    repair(keys, total, keys + total)
    for i in range(total):
        if kept == 0 or keys[i].key != keys[kept - 1].key:
            keys[kept] = keys[i]
            if keys[kept].item == NO_ENTRY:
                keys[kept].item, watches.count = watches.count, watches.count + 1
            order[keys[kept].item], kept = kept, kept + 1
    free_watches(watches)
    watches.keys, watches.order = keys, order
    return True


cdef inline void mark_reported(Watches* watches, Py_ssize_t place) noexcept nogil:
    cdef int own = watches.order[place], other = watches.order[watches.reported]
    watches.order[place], watches.keys[other].item = other, place
    watches.order[watches.reported], watches.keys[own].item = own, watches.reported
    watches.reported += 1


cdef inline void mark_told(Watches* watches, Fact relation) noexcept nogil:
    mark_if_watched(watches, relation)
    if relation.kind == SAME_BATCH:
        mark_if_watched(watches, fact_of(SAME_BATCH, relation.value, relation.activity))


cdef inline void mark_if_watched(Watches* watches, Fact relation) noexcept nogil:
    cdef Py_ssize_t i = first_from(watches.keys, watches.count, key_of(relation))
    if i < watches.count and watches.keys[i].key == key_of(relation) and watches.keys[i].item >= watches.reported:
        mark_reported(watches, watches.keys[i].item)


cdef inline bint copy_watches(Watches* watches, const Watches* source) noexcept nogil:
    """Into empty ones. Returns False if there is no memory."""
    cdef Py_ssize_t keys = 0, places = 0
    watches.count, watches.reported = source.count, source.reported
    return (
        grow_with(&watches.keys, &keys, source.keys, source.count, sizeof(Keyed))
        and grow_with(&watches.order, &places, source.order, source.count, sizeof(int))
    )


cdef inline void free_watches(Watches* watches) noexcept nogil:
    free(watches.keys)
    free(watches.order)
