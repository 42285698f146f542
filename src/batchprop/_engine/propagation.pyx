"""One call of `propagate`: the caller's changes, the relations, the filters, and the verdict.

The call is all or nothing. After a failure or an interruption the windows are those from before it.
"""

from libc.string cimport memset

from batchprop._engine.state cimport (
    ABSENT,
    PRESENT,
    UNDECIDED,
    UNSETTLED,
    Activity,
    Detail,
    Interval,
    Record,
    Relation,
    State,
    bounds_of,
    shown_bounds,
)
from batchprop._engine.structures.bounds cimport Bounds, differ
from batchprop._engine.structures.outcome cimport FAILED, NO_MEMORY, TIGHTENED, TOO_LARGE, UNCHANGED, Outcome
from batchprop._engine.structures.switches cimport ALL_FILTERS, DIAGRAM
from batchprop._engine.structures.times cimport UNBOUNDED
from batchprop._engine.trail cimport commit, dismiss, edit, pop, push

cdef enum:
    FEW = 32  # activities, for which the index would cost more than it saves


cdef Outcome propagate(State* state, int filters) noexcept nogil:
    cdef bint everything = state.level.settled == UNSETTLED or filters & ~state.level.settled
    cdef bint fresh = state.pending_count > 0, diagram_is_due = filters & DIAGRAM != 0
    cdef Outcome outcome
    state.changes_from = state.changes_to = state.level.records
    if state.level.failed or state.level.contradictory:
        return FAILED
    if not (everything or fresh):
        return UNCHANGED
    if not push(state):
        return NO_MEMORY
    state.narrowed = False
    outcome = settle(state, filters, everything)
    while outcome == UNCHANGED:
        if state.optional_count and state.level.relations:
            outcome = try_related(state, filters)
        if outcome == UNCHANGED and state.details != NULL and not publish(state, state.changes_from):
            outcome = FAILED
        if outcome == UNCHANGED and diagram_is_due:
            outcome = run_diagrams(state, everything)
            diagram_is_due = outcome == TIGHTENED and diagram_may_go_on(state)
            state.narrowed |= outcome == TIGHTENED
        if outcome <= FAILED or (outcome == UNCHANGED and not neighbours_are_due(state, filters)):
            break
        outcome = settle(state, filters, False)  # an activity may also have lost a bridge or a mate
    if outcome == UNCHANGED and state.inexact and filters & ALL_FILTERS == ALL_FILTERS and not state.partial:
        outcome = judge_fixed_starts(state)
    if outcome != UNCHANGED:
        pop(state)
        state.level.failed = outcome == FAILED
        return outcome
    state.level.settled = filters  # not with those of earlier calls: trials and the verdict need them all at once
    state.changes_to = state.level.records
    commit(state)
    return TIGHTENED if state.narrowed else UNCHANGED


cdef Outcome settle(State* state, int filters, bint everything) noexcept nogil:
    """Run the relations and the filters to their fixpoint."""
    cdef Py_ssize_t _, changed = take_up_changes(state, everything)
    cdef Outcome outcome = TOO_LARGE
    cdef bint filtered = False
    if changed < 0:
        return FAILED
    if state.count <= FEW and suits_small(state, filters):
        outcome = settle_few(state, 0, state.count, &_)
    if outcome != TOO_LARGE:
        return outcome
    outcome = UNCHANGED
    mark_changes(state, changed, everything)
    while outcome > FAILED:
        outcome = enforce_pairs(state)
        if outcome == UNCHANGED and neighbours_are_due(state, filters):
            outcome = settle_neighbours(state)
        if outcome <= FAILED or (outcome == UNCHANGED and filtered):
            break
        outcome = settle_dirty(state, filters)
        filtered = True
    if state.index.first_dirty <= state.index.last_dirty:
        memset(state.index.dirty + state.index.first_dirty, False, state.index.last_dirty + 1 - state.index.first_dirty)
        state.index.first_dirty, state.index.last_dirty = state.count, -1
    return outcome


cdef inline Py_ssize_t take_up_changes(State* state, bint everything) noexcept nogil:
    """Leaves the activities that the caller changed in `pending`. Returns their number, or -1 if one does not fit."""
    cdef Activity* activity
    cdef bint fits = True
    cdef Py_ssize_t number, i, count = 0
    for number in range(state.pending_count):
        i = state.pending[count] = state.pending[number]
        activity = &state.activities[i]
        activity.listed = False
        if activity.now.pending:
            edit(state, i).pending = False
            fits, count = fits & fits_alone(state, i), count + 1
    state.pending_count = 0
    for i in range(state.count if everything else 0):
        fits &= fits_alone(state, i)
    return count if fits else -1


cdef inline void mark_changes(State* state, Py_ssize_t changed, bint everything) noexcept nogil:
    cdef Py_ssize_t number
    if state.index.stale:
        reindex(state, 0, state.count)
        state.index.stale = False
    for number in range(changed):
        mark_dirty(state, state.pending[number])
    if everything:
        memset(state.index.dirty, True, state.count)
        state.level.touched = Interval(-UNBOUNDED, UNBOUNDED)
        state.index.first_dirty, state.index.last_dirty = 0, state.count - 1


cdef inline bint fits_alone(State* state, Py_ssize_t i) noexcept nogil:
    """An undecided activity that does not becomes absent instead."""
    cdef const Activity* activity = &state.activities[i]
    cdef bint fits
    if activity.now.presence == ABSENT:
        return True
    if activity.now.release < state.earliest_start[activity.family]:
        edit(state, i).release = state.earliest_start[activity.family]
        state.narrowed = True
    if state.details == NULL:
        fits = activity.now.release + activity.duration <= activity.now.deadline
    else:
        edit(state, i)
        fits = refit(state, i)
    if not fits and activity.now.presence == UNDECIDED:
        dismiss(state, i)
        return True
    return fits


cdef Outcome try_related(State* state, int filters) noexcept nogil:
    """Relations bind only the present. So an undecided activity with one to a present activity is tried as present."""
    cdef Activity* activities = state.activities
    cdef Relation relation
    cdef Outcome outcome = UNCHANGED
    cdef Py_ssize_t number, i
    for number in range(state.level.relations):
        relation = state.relations[number]
        activities[relation.first].marked |= activities[relation.second].now.presence == PRESENT
        activities[relation.second].marked |= activities[relation.first].now.presence == PRESENT
        activities[relation.first].marked |= relation.first == relation.second
    for number in range(2 * state.level.relations):
        i = state.relations[number >> 1].second if number & 1 else state.relations[number >> 1].first
        if activities[i].marked and activities[i].now.presence == UNDECIDED and outcome == UNCHANGED:
            outcome = try_present(state, i, filters)
        activities[i].marked = False
    return outcome


cdef Outcome try_present(State* state, Py_ssize_t i, int filters) noexcept nogil:
    cdef Py_ssize_t first_entry = state.level.records
    cdef bint narrowed = state.narrowed
    cdef Bounds found, shown
    cdef Record* record
    cdef Outcome outcome
    if not push(state):
        return NO_MEMORY
    outcome = set_present(state, i)
    if outcome == UNCHANGED:
        outcome = FAILED if state.level.contradictory else settle(state, filters, False)
    if outcome == UNCHANGED and state.details != NULL and not publish(state, first_entry):
        outcome = FAILED
    found, shown = bounds_of(state, i), shown_bounds(state, i)
    pop(state)
    state.narrowed = narrowed
    if outcome == FAILED:
        dismiss(state, i)
    elif outcome == UNCHANGED and (differ(found, bounds_of(state, i)) or differ(shown, shown_bounds(state, i))):
        record = edit(state, i)
        record.release, record.deadline = found.release, found.deadline
        if state.details != NULL:
            state.details[i] = Detail(found.latest_start, found.earliest_end, shown)
        state.narrowed = True
    return UNCHANGED if outcome == FAILED else outcome
