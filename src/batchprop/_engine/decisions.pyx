"""The caller's changes to bounds and presences. They take effect on others at the next propagation.

A deadline or a latest start of UNBOUNDED or more is none.
"""

from batchprop._engine.state cimport (
    ABSENT,
    PRESENT,
    UNDECIDED,
    UNSETTLED,
    Record,
    Relation,
    State,
    binds,
    bounds_of,
)
from batchprop._engine.structures.bounds cimport Bounds, common, differ
from batchprop._engine.structures.outcome cimport NO_MEMORY, UNCHANGED, Outcome
from batchprop._engine.structures.times cimport MAX_TIME, UNBOUNDED, Time
from batchprop._engine.trail cimport commit, edit, edit_pending, pop, push


cdef void tighten(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil:
    bounds = common(bounds, state.activities[i].now.given)
    if differ(bounds, state.activities[i].now.given):
        edit(state, i).given = bounds
        narrow(state, i, bounds)


cdef void narrow(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """Like `tighten`, for bounds that do not count as given."""
    cdef Record* record = &state.activities[i].now
    cdef Time duration = state.activities[i].duration
    if state.details != NULL:
        narrow_details(state, i, bounds)
        return
    bounds.release = max(bounds.release, bounds.earliest_end - duration)
    bounds.deadline = min(bounds.deadline, bounds.latest_start + duration)
    if bounds.release > record.release or bounds.deadline < record.deadline:
        edit_pending(state, i)
        record.release = max(record.release, bounds.release)
        record.deadline = min(record.deadline, bounds.deadline)


cdef void narrow_details(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """Only these bounds go into working time, so that the way here cannot matter."""
    cdef Bounds shown = tied(state, i, bounds)
    cdef Bounds working = common(bounds_of(state, i), carried(state, i, shown, &state.calendar.real))
    shown = tied(state, i, common(shown, state.details[i].shown))
    if differ(working, bounds_of(state, i)) or differ(shown, state.details[i].shown):
        edit_pending(state, i)
        put_bounds(state, i, working)
        state.details[i].shown = shown


cdef void set_windows(State* state, const Time* release, const Time* deadline) noexcept nogil:
    """Also forgets the other two bounds, and what the old ones implied: a failure, and absences."""
    cdef Record* record
    cdef Py_ssize_t i
    for i in range(state.count):
        record = edit(state, i)
        record.release, record.deadline = release[i], min(deadline[i], UNBOUNDED)
        record.given = Bounds(record.release, UNBOUNDED, -MAX_TIME, record.deadline)
        if record.given_presence == UNDECIDED:
            record.presence = UNDECIDED
    for i in range(state.count if state.details != NULL else 0):
        put_real_bounds(state, i, state.activities[i].now.given)
    state.level.settled = UNSETTLED
    state.level.failed = False
    state.index.stale = True


cdef Outcome set_present(State* state, Py_ssize_t i) noexcept nogil:
    cdef Record* record = &state.activities[i].now
    cdef const Relation* relation
    cdef Py_ssize_t number
    if record.given_presence & PRESENT:
        return UNCHANGED
    if not push(state):
        return NO_MEMORY
    edit_pending(state, i)
    state.level.contradictory |= record.given_presence == ABSENT
    if record.presence == ABSENT:
        state.level.failed = state.index.stale = True
    record.given_presence |= PRESENT
    record.presence = PRESENT
    for number in range(state.level.relations):
        relation = &state.relations[number]
        if (relation.first == i or relation.second == i) and binds(state, relation) and not bind(state, relation):
            pop(state)
            return NO_MEMORY
    commit(state)
    return UNCHANGED


cdef void set_absent(State* state, Py_ssize_t i) noexcept nogil:
    cdef Record* record = edit_pending(state, i)
    record.given_presence |= ABSENT
    if record.presence == PRESENT:
        state.level.contradictory = True
    else:
        record.presence = ABSENT
