"""The caller's changes to windows and presences. They take effect on others at the next propagation.

A deadline of UNBOUNDED or more is no deadline.
"""

from batchprop._engine.state cimport ABSENT, PRESENT, UNDECIDED, UNSETTLED, Record, Relation, State, binds, nowhere
from batchprop._engine.structures.outcome cimport NO_MEMORY, UNCHANGED, Outcome
from batchprop._engine.structures.times cimport UNBOUNDED, Time
from batchprop._engine.trail cimport commit, edit, edit_pending, pop, push


cdef void tighten(State* state, Py_ssize_t i, Time release, Time deadline) noexcept nogil:
    cdef Record* record = &state.activities[i].now
    if release > record.release or deadline < record.deadline:
        edit_pending(state, i)
        record.release = max(record.release, release)
        record.deadline = min(record.deadline, deadline)
    if release > record.given_release or deadline < record.given_deadline:
        edit(state, i)
        record.given_release = max(record.given_release, release)
        record.given_deadline = min(record.given_deadline, deadline)


cdef void set_windows(State* state, const Time* release, const Time* deadline) noexcept nogil:
    """Also forgets what the old windows implied: a failure, and absences."""
    cdef Record* record
    cdef Py_ssize_t i
    for i in range(state.count):
        record = edit(state, i)
        record.release = record.given_release = release[i]
        record.deadline = record.given_deadline = min(deadline[i], UNBOUNDED)
        if record.given_presence == UNDECIDED:
            record.presence = UNDECIDED
    if state.trail.depth == 0:  # no `pop` can bring back a state that rests on the trials so far
        for i in range(state.optional_count):
            state.optional[i].watched = nowhere()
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
