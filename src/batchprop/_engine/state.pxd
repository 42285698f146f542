"""Everything that one resource knows. The modules beside this one each work on a part of it."""

from libc.stdint cimport int64_t, uint64_t

from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.calendar cimport Calendar
from batchprop._engine.structures.closure cimport Closure
from batchprop._engine.structures.diagram cimport Diagram
from batchprop._engine.structures.memory cimport Pool
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.pulse cimport Pulse
from batchprop._engine.structures.switches cimport FILTER_COUNT
from batchprop._engine.structures.tallies cimport Tallies
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.structures.view cimport Stretch, View

cdef enum:
    UNDECIDED = 0
    PRESENT = 1
    ABSENT = 2

# The part of an activity that a search changes. "Given" is what the caller said, before any propagation.
cdef struct Record:
    Time release  # these two in working time
    Time deadline
    Bounds given
    char presence
    char given_presence  # PRESENT | ABSENT if the caller said both
    char pending  # the caller changed it after the last propagation

# The rest of a record, which a machine keeps only if it has breaks, lengths that vary, or setups that are not their
# own closure. Elsewhere it follows from the window.
cdef struct Detail:
    Time latest_start  # these two in working time
    Time earliest_end
    Bounds shown  # to the caller

# Activities that share a batch form a ring. The filters see only its leader, which has the size and lengths of all.
cdef struct Activity:
    Record now
    Time duration
    Time longest  # batch that it can be in
    int64_t saved_in  # the epoch in which the record last went on the trail
    int64_t size
    int64_t bulk
    int64_t leader
    int64_t next_in_batch
    int64_t added  # HAS_PREDECESSORS and HAS_SUCCESSORS
    int family
    int position  # in the index
    char listed  # in State.pending
    char marked  # scratch, and False between uses

cdef struct Relation:
    int first
    int second
    bint same_batch

cdef struct SavedRecord:
    Record record
    Py_ssize_t activity

cdef struct SavedWord:
    int64_t* address
    int64_t value

cdef struct Interval:
    Time start
    Time end

# What `push` copies whole.
cdef struct Level:
    Py_ssize_t records
    Py_ssize_t words
    Py_ssize_t relations
    Interval touched  # with details: the windows of the records that were edited since `neighbourhood.pyx` ran
    int settled  # the filters that are at their fixpoint but for pending activities, or UNSETTLED
    bint failed
    bint contradictory  # the relations or presences admit no schedule, whatever the windows

cdef enum:
    UNSETTLED = -1

cdef struct Trail:
    SavedRecord* records
    Detail* details  # beside the records
    SavedWord* words
    Level* levels
    Py_ssize_t record_capacity
    Py_ssize_t detail_capacity
    Py_ssize_t word_capacity
    Py_ssize_t level_capacity
    Py_ssize_t depth
    int64_t epoch

# The activities roughly by release. The bounds hold for all that are not absent, but may be loose.
cdef struct Index:
    Keyed* order
    Time* floor  # [i]: no release in order[i:] is earlier
    Time* reach  # [i]: no deadline in order[:i + 1] is later
    char* dirty  # by position: changed, and not yet looked at by every filter
    Py_ssize_t first_dirty
    Py_ssize_t last_dirty
    bint stale  # the bounds do not hold

cdef struct Counters:
    int64_t calls
    int64_t changes
    int64_t failures

cdef struct State:
    Py_ssize_t count
    Activity* activities
    Detail* details  # or NULL
    Level level
    Trail trail
    Index index
    int* pending
    Py_ssize_t pending_count
    Py_ssize_t optional_count

    Relation* relations
    Py_ssize_t relation_capacity
    Closure closure
    uint64_t* spare_row

    const Time* own_duration  # by activity, whatever shares its batch
    const Time* own_longest
    Calendar calendar
    Tallies tallies
    Time origin  # where the initial setup begins, in real time; LONG_AGO without one
    Time* earliest_start  # by family: for a batch anywhere in the sequence
    bint relaxed  # the closure of the setups is weaker than the given ones
    bint inexact  # the filters alone may let fixed starts pass that are no schedule
    bint neighbourly  # `neighbourhood.pyx` can find more than they do
    bint repeats_family  # some family has two activities
    bint partial  # a search has taken activities out, so fixed starts are not to be judged
    Py_ssize_t unfixed  # where the last look for an open start ended

    Stretch stretch
    View forward
    View backward
    Diagram* diagram  # NULL until that filter first runs
    bint narrowed  # during a propagation: a window has changed
    Py_ssize_t changes_from  # after one: its part of the trail
    Py_ssize_t changes_to
    Counters counters[FILTER_COUNT]
    Pulse pulse
    Pool pool


cdef inline bint leads(const State* state, Py_ssize_t i) noexcept nogil:
    """Whether this activity stands for a batch that is sure to run."""
    return state.activities[i].now.presence == PRESENT and state.activities[i].leader == i


cdef inline bint binds(const State* state, const Relation* relation) noexcept nogil:
    """A relation holds only between activities that are both present."""
    return state.activities[relation.first].now.presence & state.activities[relation.second].now.presence & PRESENT


cdef inline Time given_setup(const State* state, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return state.stretch.given_setups[earlier * state.forward.setups.stride + later]


cdef inline Bounds bounds_of(const State* state, Py_ssize_t i) noexcept nogil:
    """In working time."""
    cdef const Activity* activity = &state.activities[i]
    if state.details == NULL:
        return rigid_bounds(&activity.now, activity.duration)
    return Bounds(
        activity.now.release, state.details[i].latest_start, state.details[i].earliest_end, activity.now.deadline
    )


cdef inline Bounds shown_bounds(const State* state, Py_ssize_t i) noexcept nogil:
    return bounds_of(state, i) if state.details == NULL else state.details[i].shown


cdef inline Bounds saved_bounds(const State* state, Py_ssize_t entry) noexcept nogil:
    """As they were shown when this entry went on the trail."""
    cdef const SavedRecord* saved = &state.trail.records[entry]
    if state.details == NULL:
        return rigid_bounds(&saved.record, state.activities[saved.activity].duration)
    return state.trail.details[entry].shown


cdef inline Bounds rigid_bounds(const Record* record, Time duration) noexcept nogil:
    return Bounds(record.release, record.deadline - duration, record.release + duration, record.deadline)


cdef inline void list_pending(State* state, Py_ssize_t i) noexcept nogil:
    if not state.activities[i].listed:
        state.activities[i].listed = True
        state.pending[state.pending_count] = i
        state.pending_count += 1


cdef inline Interval nowhere() noexcept nogil:
    return Interval(-LONG_AGO, LONG_AGO)


cdef inline void cover(Interval* interval, Time start, Time end) noexcept nogil:
    interval[0] = Interval(min(interval.start, start), max(interval.end, end))
