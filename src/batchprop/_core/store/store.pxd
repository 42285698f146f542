"""What is known of one machine now. Anything may read it, and only the files of this folder write it.

| Part | Owner | Invariant |
|---|---|---|
| records, details | `narrowing`, `decisions` | Within a level, bounds only narrow, unless `set_windows` replaces them |
| batches, relations | `relations` | The closure and the rings follow from the relations that bind |
| index | `index` | Unless it is stale, its bounds hold for every activity that is not absent |
| level, trail | `trail` | The trail has each part as it was before the innermost level first changed it |

It holds numbers of activities and never their addresses, so a copy of each array is a copy of the store.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.closure cimport Closure, ordered
from batchprop._core.basics.facts cimport Fact
from batchprop._core.basics.journal cimport make_room
from batchprop._core.basics.ledger cimport Ledger
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.machine.bounds cimport Bounds, common, put_moved
from batchprop._core.machine.calendar cimport Calendar
from batchprop._core.machine.machine cimport Machine

cdef enum:
    UNDECIDED = 0
    PRESENT = 1
    ABSENT = 2

cdef enum:
    HAS_PREDECESSORS = 1
    HAS_SUCCESSORS = 2

cdef enum:
    UNSETTLED = -1

# The part of an activity that a search changes. "Given" is what the caller said, before any propagation.
cdef struct Record:
    Time release  # these two in working time
    Time deadline
    Bounds given
    char presence
    char given_presence  # PRESENT | ABSENT if the caller said both
    char pending  # the caller changed it after the last propagation

# The rest of a record, which only a detailed machine keeps. Elsewhere it follows from the window.
cdef struct Detail:
    Time latest_start  # these two in working time
    Time earliest_end
    Bounds shown  # to the caller

# Activities that must share a batch form a ring. The rules see only its leader, which has the size and lengths of all.
cdef struct Ring:
    Time duration
    Time longest  # batch that it can be in
    int64_t size
    int leader
    int next
    unsigned char bulk
    unsigned char added  # HAS_PREDECESSORS and HAS_SUCCESSORS

cdef struct Activity:
    Record now
    Ring batch
    int64_t saved_in  # the epoch in which the record last went on the trail
    int family
    int position  # in the index
    char listed  # among the pending ones
    char marked  # for `thin_out` and `findings.pxd`, and False between their calls

# An activity of a machine or a shop as a pickle has it: all that the caller can see.
cdef struct StoredActivity:
    int64_t number
    Bounds bounds
    Bounds given
    int64_t presence
    int64_t given_presence

cdef struct Relation:
    int first
    int second
    bint same_batch

cdef struct Relations:
    Relation* listed  # as the caller gave them; the level has their number
    Py_ssize_t capacity
    Closure closure  # with a spare row after the last

# The activities roughly by release. The bounds may be loose.
cdef struct Index:
    Keyed* order
    Time* floor  # [i]: no release in order[i:] is earlier
    Time* reach  # [i]: no deadline in order[:i + 1] is later
    Keyed* spare_order
    bint stale
    char* dirty  # by position: changed, and not yet looked at by every rule. None is between propagations.
    Py_ssize_t first_dirty
    Py_ssize_t last_dirty

cdef struct ActivityList:
    int* numbers
    Py_ssize_t count

cdef struct Interval:
    Time start
    Time end

# What `push` copies whole.
cdef struct Level:
    Py_ssize_t records  # on the trail, like the next two
    Py_ssize_t rings
    Py_ssize_t words
    Py_ssize_t relations
    Interval touched  # with details: the windows of the records that were edited since `neighbourhood.pxd` ran
    int settled  # the filters that are at their fixpoint but for pending activities, or UNSETTLED
    bint failed
    bint contradictory  # the relations or presences admit no schedule, whatever the windows

cdef struct SavedRecord:
    Record record
    Py_ssize_t activity

cdef struct SavedRing:
    Ring ring
    Py_ssize_t activity

cdef struct SavedWord:
    Py_ssize_t offset  # in the closure
    uint64_t value

cdef struct Trail:
    SavedRecord* records
    Detail* details  # beside the records
    SavedRing* rings
    SavedWord* words
    Level* levels
    Py_ssize_t record_capacity
    Py_ssize_t detail_capacity
    Py_ssize_t ring_capacity
    Py_ssize_t word_capacity
    Py_ssize_t level_capacity
    Py_ssize_t depth
    int64_t epoch

cdef struct Store:
    const Machine* machine
    Py_ssize_t count
    Activity* activities
    Detail* details  # or NULL
    ActivityList pending
    Relations relations
    Index index
    Level level
    Trail trail
    Calendar calendar
    Ledger ledger
    bint narrowed  # during a propagation: a bound that the caller sees has changed


cdef inline bint leads(const Store* store, Py_ssize_t i) noexcept nogil:
    """Whether this activity stands for a batch that is sure to run."""
    return store.activities[i].now.presence == PRESENT and store.activities[i].batch.leader == i


cdef inline bint binds(const Store* store, const Relation* relation) noexcept nogil:
    """A relation holds only between activities that are both present."""
    return store.activities[relation.first].now.presence & store.activities[relation.second].now.presence & PRESENT


cdef inline bint is_added_before(const Store* store, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return store.relations.closure.rows != NULL and ordered(&store.relations.closure, i, j)


cdef inline Bounds bounds_of(const Store* store, Py_ssize_t i) noexcept nogil:
    """In working time."""
    cdef const Activity* activity = &store.activities[i]
    if store.details == NULL:
        return rigid_bounds(activity.now.release, activity.now.deadline, activity.batch.duration)
    return Bounds(
        activity.now.release, store.details[i].latest_start, store.details[i].earliest_end, activity.now.deadline
    )


cdef inline Bounds shown_bounds(const Store* store, Py_ssize_t i) noexcept nogil:
    """In real time."""
    return bounds_of(store, i) if store.details == NULL else store.details[i].shown


cdef inline Bounds shown_in_batch(const Store* store, Py_ssize_t leader) noexcept nogil:
    """What all of its ring have in common."""
    cdef Bounds bounds = shown_bounds(store, leader)
    cdef Py_ssize_t i = store.activities[leader].batch.next
    while i != leader:
        bounds, i = common(bounds, shown_bounds(store, i)), store.activities[i].batch.next
    return bounds


cdef inline Bounds saved_bounds(const Store* store, Py_ssize_t entry) noexcept nogil:
    """As they were shown when this entry went on the trail."""
    cdef const SavedRecord* saved = &store.trail.records[entry]
    if store.details == NULL:
        return rigid_bounds(
            saved.record.release, saved.record.deadline, store.activities[saved.activity].batch.duration
        )
    return store.trail.details[entry].shown


cdef inline Bounds rigid_bounds(Time release, Time deadline, Time duration) noexcept nogil:
    return Bounds(release, deadline - duration, release + duration, deadline)


cdef inline void append_to(ActivityList* activities, Py_ssize_t i) noexcept nogil:
    activities.numbers[activities.count] = i
    activities.count += 1


cdef inline Interval nowhere() noexcept nogil:
    return Interval(-LONG_AGO, LONG_AGO)


cdef inline void note_bounds(const Store* store, Py_ssize_t i, Bounds before, Bounds now, int source) noexcept nogil:
    if store.ledger.journal != NULL and make_room(store.ledger.journal, 5):
        put_moved(store.ledger.journal, Fact(0, i, store.ledger.machine, 0, source), before, now)


cdef inline bint is_among(Relation relation, const Relation* listed, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        if listed[i].same_batch == relation.same_batch and (
            (listed[i].first == relation.first and listed[i].second == relation.second)
            or (relation.same_batch and listed[i].first == relation.second and listed[i].second == relation.first)
        ):
            return True
    return False
