"""The caller's changes to bounds and presences. They take effect on others at the next propagation.

A deadline or a latest start of UNBOUNDED or more is none.
"""

from batchprop._core.basics.journal cimport FROM_CLOCKS
from batchprop._core.basics.outcome cimport NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds, common, differ, inward
from batchprop._core.machine.specs cimport Columns
from batchprop._core.store.clocks cimport carried, tied
from batchprop._core.store.narrowing cimport put_bounds
from batchprop._core.store.relations cimport bind
from batchprop._core.store.store cimport (
    ABSENT,
    PRESENT,
    UNDECIDED,
    UNSETTLED,
    Record,
    Relation,
    Store,
    StoredActivity,
    binds,
    bounds_of,
    note_bounds,
)
from batchprop._core.store.trail cimport commit, edit, edit_pending, pop, push


cdef inline void tighten(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    bounds = common(bounds, store.activities[i].now.given)
    if differ(bounds, store.activities[i].now.given):
        edit(store, i).given = bounds
        impose(store, i, bounds)


cdef inline void impose(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """Like `tighten`, for bounds that do not count as given."""
    cdef Record* record = &store.activities[i].now
    cdef Time duration = store.activities[i].batch.duration
    if store.details != NULL:
        impose_details(store, i, bounds)
        return
    bounds.release = max(bounds.release, bounds.earliest_end - duration)
    bounds.deadline = min(bounds.deadline, bounds.latest_start + duration)
    if bounds.release > record.release or bounds.deadline < record.deadline:
        edit_pending(store, i)
        record.release = max(record.release, bounds.release)
        record.deadline = min(record.deadline, bounds.deadline)


cdef inline void impose_details(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """Only these bounds go into working time, so that the way here cannot matter."""
    cdef Bounds shown = tied(store, i, bounds)
    cdef Bounds working = common(bounds_of(store, i), carried(store, i, shown, &store.calendar.real))
    shown = tied(store, i, common(shown, store.details[i].shown))
    if differ(working, bounds_of(store, i)) or differ(shown, store.details[i].shown):
        put_bounds(store, edit_pending(store, i), i, working)
        note_bounds(store, i, store.details[i].shown, shown, FROM_CLOCKS)
        store.details[i].shown = shown


cdef inline void set_windows(Store* store, const Time* release, const Time* deadline) noexcept nogil:
    """Also forgets the other two bounds, and what the old ones implied: a failure, and absences."""
    cdef Record* record
    cdef Py_ssize_t i
    for i in range(store.count):
        record = edit(store, i)
        record.release, record.deadline = release[i], min(deadline[i], UNBOUNDED)
        record.given = Bounds(record.release, UNBOUNDED, -MAX_TIME, record.deadline)
        if record.given_presence == UNDECIDED:
            record.presence = UNDECIDED
    for i in range(store.count if store.details != NULL else 0):
        put_real_bounds(store, i, store.activities[i].now.given)
    start_afresh(store, False)


cdef inline void put_real_bounds(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """With details, and for a record that has been saved."""
    store.details[i].shown = tied(store, i, bounds)
    put_bounds(store, &store.activities[i].now, i, carried(store, i, store.details[i].shown, &store.calendar.real))


cdef inline void set_bounds(Store* store, const Columns* given) noexcept nogil:
    """Like `set_windows`, with all four."""
    cdef Py_ssize_t i
    set_windows(store, given.release, given.deadline)
    for i in range(store.count):
        tighten(store, i, Bounds(LONG_AGO, given.latest_start[i], given.earliest_end[i], UNBOUNDED))


cdef inline Outcome set_present(Store* store, Py_ssize_t i) noexcept nogil:
    cdef Record* record = &store.activities[i].now
    cdef const Relation* relation
    cdef Py_ssize_t number
    if record.given_presence & PRESENT:
        return UNCHANGED
    if not push(store):
        return NO_MEMORY
    edit_pending(store, i)
    store.level.contradictory |= record.given_presence == ABSENT
    if record.presence == ABSENT:
        store.level.failed = store.index.stale = True
    record.given_presence |= PRESENT
    record.presence = PRESENT
    for number in range(store.level.relations):
        relation = &store.relations.listed[number]
        if (relation.first == i or relation.second == i) and binds(store, relation) and not bind(store, relation):
            pop(store)
            return NO_MEMORY
    commit(store)
    return UNCHANGED


cdef inline void set_absent(Store* store, Py_ssize_t i) noexcept nogil:
    cdef Record* record = edit_pending(store, i)
    record.given_presence |= ABSENT
    if record.presence == PRESENT:
        store.level.contradictory = True
    else:
        record.presence = ABSENT


cdef inline Outcome restore_record(Store* store, Py_ssize_t i, const StoredActivity* stored) noexcept nogil:
    """From a pickle. `start_afresh` is due after the last."""
    cdef Bounds shown = inward(stored.bounds)
    if stored.given_presence & PRESENT and set_present(store, i) != UNCHANGED:
        return NO_MEMORY
    if stored.given_presence & ABSENT:
        set_absent(store, i)
    cdef Record* record = edit(store, i)
    record.given, record.release, record.deadline = inward(stored.given), shown.release, shown.deadline
    if store.details != NULL:
        put_real_bounds(store, i, shown)
    if record.given_presence == UNDECIDED:
        record.presence = stored.presence & ABSENT
    return UNCHANGED


cdef inline void start_afresh(Store* store, bint failed) noexcept nogil:
    """The next propagation takes nothing for granted."""
    store.level.failed, store.level.settled, store.index.stale = failed, UNSETTLED, True
