"""Makes, copies and frees a store. Its arrays of fixed size live in a pool of the caller's."""

from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from batchprop._core.basics.closure cimport Closure
from batchprop._core.basics.facts cimport ANYWHERE
from batchprop._core.basics.memory cimport Pool, expect, grow, grow_with, take, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.batches cimport bulk_of
from batchprop._core.machine.machine cimport GivenActivity, Machine, release_machine
from batchprop._core.machine.specs cimport Columns
from batchprop._core.store.decisions cimport set_bounds
from batchprop._core.store.store cimport (
    PRESENT,
    UNDECIDED,
    Activity,
    Detail,
    Index,
    Level,
    Relation,
    Ring,
    SavedRecord,
    SavedRing,
    SavedWord,
    Store,
    Trail,
)


cdef inline void allocate_store(Store* store, const Machine* machine, Pool* pool) noexcept nogil:
    """For a zeroed store, which takes over a reference to the machine."""
    cdef Py_ssize_t count = machine.count
    cdef size_t for_index = 2 * sizeof(Keyed) + 2 * sizeof(Time) + sizeof(char)
    store.machine, store.count, store.calendar = machine, count, machine.calendar
    expect(pool, 8, count * (sizeof(Activity) + machine.traits.detailed * sizeof(Detail) + sizeof(int) + for_index))
    store.activities = <Activity*>take_raw(pool, count, sizeof(Activity))
    if machine.traits.detailed:
        store.details = <Detail*>take(pool, count, sizeof(Detail))
    store.pending.numbers = <int*>take_raw(pool, count, sizeof(int))
    store.index = Index(
        order=<Keyed*>take_raw(pool, count, sizeof(Keyed)),
        floor=<Time*>take(pool, count, sizeof(Time)),
        reach=<Time*>take(pool, count, sizeof(Time)),
        spare_order=<Keyed*>take_raw(pool, count, sizeof(Keyed)),
        stale=True,
        dirty=<char*>take(pool, count, sizeof(char)),
        first_dirty=count,
        last_dirty=-1,
    )


cdef inline void fill_store(Store* store, const Columns* given) noexcept nogil:
    """Optional activities start undecided."""
    cdef const Machine* machine = store.machine
    cdef const GivenActivity* own
    cdef Activity* activity
    cdef Py_ssize_t i
    memset(store.activities, 0, store.count * sizeof(Activity))
    for i in range(store.count):
        activity, own = &store.activities[i], &machine.activities[i]
        activity.family, activity.position, store.index.order[i] = own.family, i, Keyed(0, i)
        activity.batch = Ring(
            own.duration, own.longest, own.size, i, i, bulk_of(own.size, machine.parts[own.family], machine.capacity), 0
        )
        activity.now.presence = activity.now.given_presence = UNDECIDED if own.optional else PRESENT
    store.ledger.machine = ANYWHERE
    set_bounds(store, given)


cdef inline bint copy_store(Store* store, const Store* source, bint with_levels) noexcept nogil:
    """Into one that was just allocated. It only reads the source. Returns False if there is no memory."""
    cdef Py_ssize_t count = source.count
    cdef const Closure* closure = &source.relations.closure
    cdef Py_ssize_t words = 0
    memcpy(store.activities, source.activities, count * sizeof(Activity))
    if source.details != NULL:
        memcpy(store.details, source.details, count * sizeof(Detail))
    memcpy(store.pending.numbers, source.pending.numbers, source.pending.count * sizeof(int))
    memcpy(store.index.order, source.index.order, count * sizeof(Keyed))
    memcpy(store.index.floor, source.index.floor, count * sizeof(Time))
    memcpy(store.index.reach, source.index.reach, count * sizeof(Time))
    store.pending.count, store.index.stale = source.pending.count, source.index.stale
    store.level, store.ledger, store.trail.epoch = source.level, source.ledger, source.trail.epoch
    store.relations.closure.words, store.ledger.journal = closure.words, NULL
    if not with_levels:
        store.level.records = store.level.rings = store.level.words = 0
    return (
        grow_with(&store.relations.closure.rows, &words, closure.rows, (count + 1) * closure.words, sizeof(uint64_t))
        and grow_with(
            &store.relations.listed, &store.relations.capacity, source.relations.listed, source.level.relations,
            sizeof(Relation),
        )
        and (not with_levels or copy_trail(&store.trail, source))
    )


cdef inline bint copy_trail(Trail* trail, const Store* source) noexcept nogil:
    """With the room that `push` has made."""
    cdef const Trail* old = &source.trail
    cdef Py_ssize_t records = source.level.records, details = 0 if source.details == NULL else records
    trail.depth = old.depth
    return old.depth == 0 or (
        grow(&trail.records, &trail.record_capacity, old.record_capacity, sizeof(SavedRecord))
        and grow(&trail.details, &trail.detail_capacity, old.detail_capacity, sizeof(Detail))
        and grow_with(&trail.records, &trail.record_capacity, old.records, records, sizeof(SavedRecord))
        and grow_with(&trail.details, &trail.detail_capacity, old.details, details, sizeof(Detail))
        and grow_with(&trail.rings, &trail.ring_capacity, old.rings, source.level.rings, sizeof(SavedRing))
        and grow_with(&trail.words, &trail.word_capacity, old.words, source.level.words, sizeof(SavedWord))
        and grow_with(&trail.levels, &trail.level_capacity, old.levels, old.depth, sizeof(Level))
    )


cdef inline void free_store(Store* store) noexcept nogil:
    release_machine(store.machine)
    free(store.relations.listed)
    free(store.relations.closure.rows)
    free(store.trail.records)
    free(store.trail.details)
    free(store.trail.rings)
    free(store.trail.words)
    free(store.trail.levels)
