"""One call of `propagate`: the caller's changes, the relations, the filters, the optional activities, the verdict.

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
    Option,
    Record,
    State,
    bounds_of,
    nowhere,
    shown_bounds,
)
from batchprop._engine.structures.bounds cimport Bounds, differ
from batchprop._engine.structures.outcome cimport FAILED, NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._engine.structures.switches cimport ALL_FILTERS
from batchprop._engine.structures.times cimport UNBOUNDED, Time
from batchprop._engine.trail cimport commit, edit, pop, push


cdef Outcome propagate(State* state, int filters) noexcept nogil:
    cdef bint everything = state.level.settled == UNSETTLED or filters & ~state.level.settled
    cdef bint fresh = state.pending_count > 0
    cdef Outcome outcome
    state.changes_from = state.changes_to = state.level.records
    if state.level.failed or state.level.contradictory:
        return FAILED
    if not (everything or fresh):
        return UNCHANGED
    if not push(state):
        return NO_MEMORY
    state.narrowed = False
    state.visited = nowhere()
    outcome = settle(state, filters, everything)
    while outcome == UNCHANGED and state.optional_count:
        outcome = try_undecided(state, filters, everything)
        if outcome != UNCHANGED or not neighbours_are_due(state, filters):
            break
        state.visited, everything = nowhere(), False  # a present activity may have lost a bridge or a mate
        outcome = settle(state, filters, False)
    if outcome == UNCHANGED:
        outcome = conclude(state, state.changes_from, needs_verdict(state, filters))
    if outcome != UNCHANGED:
        pop(state)
        state.level.failed = outcome == FAILED
        return outcome
    state.level.settled = filters  # not with those of earlier calls: trials and the verdict need them all at once
    state.changes_to = state.level.records
    commit(state)
    return TIGHTENED if state.narrowed else UNCHANGED


cdef inline Outcome conclude(State* state, Py_ssize_t first_entry, bint judged) noexcept nogil:
    if state.details != NULL and not publish(state, first_entry):
        return FAILED
    return judge_fixed_starts(state) if judged else UNCHANGED


cdef inline bint needs_verdict(const State* state, int filters) noexcept nogil:
    return state.inexact and filters == ALL_FILTERS and not state.partial


cdef Outcome settle(State* state, int filters, bint everything) noexcept nogil:
    """Bring the present activities to their fixpoint."""
    cdef Outcome outcome = take_up_changes(state, everything)
    cdef bint filtered = False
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


cdef inline Outcome take_up_changes(State* state, bint everything) noexcept nogil:
    cdef Activity* activity
    cdef bint fits = True
    cdef Py_ssize_t i
    if state.index.stale:
        reindex(state, 0, state.count)
        state.index.stale = False
    while state.pending_count:
        state.pending_count -= 1
        i = state.pending[state.pending_count]
        activity = &state.activities[i]
        activity.listed = False
        if activity.now.pending:
            edit(state, i).pending = False
            fits &= fits_alone(state, i)
            mark_dirty(state, i)
    if everything:
        for i in range(state.count):
            fits &= fits_alone(state, i)
        memset(state.index.dirty, True, state.count)
        state.level.touched = Interval(-UNBOUNDED, UNBOUNDED)
        state.index.first_dirty, state.index.last_dirty = 0, state.count - 1
    return UNCHANGED if fits else FAILED


cdef inline bint fits_alone(State* state, Py_ssize_t i) noexcept nogil:
    cdef const Activity* activity = &state.activities[i]
    if activity.now.presence != PRESENT:
        return True
    if activity.now.release < state.earliest_start[activity.family]:
        edit(state, i).release = state.earliest_start[activity.family]
        state.narrowed = True
    if state.details != NULL:
        edit(state, i)
        return refit(state, i)
    return activity.now.release + activity.duration <= activity.now.deadline


cdef Outcome try_undecided(State* state, int filters, bint everything) noexcept nogil:
    """Narrow each undecided activity that a change can reach as if it were present, by trying just that."""
    cdef Time margin = 2 * state.forward.setups.longest_gap
    cdef Interval changed = Interval(state.visited.start - margin, state.visited.end + margin)
    cdef Option* option
    cdef Option* undecided = NULL
    cdef const Record* record
    cdef Py_ssize_t number, left = 0
    cdef Outcome outcome
    everything |= state.level.relations > 0  # they reach across any distance
    for number in range(state.optional_count):
        option = &state.optional[number]
        record = &state.activities[option.activity].now
        if record.presence == UNDECIDED and (
            everything or record.release > record.deadline
            or (option.watched.end >= changed.start and option.watched.start <= changed.end)
        ):
            outcome = try_present(state, option, filters, False)
            if outcome != UNCHANGED:
                return outcome
        if record.presence == UNDECIDED:
            undecided, left = option, left + 1
    if left == 1 and needs_verdict(state, filters):  # which any change can turn, however far off
        return try_present(state, undecided, filters, True)
    return UNCHANGED


cdef Outcome try_present(State* state, Option* option, int filters, bint judged) noexcept nogil:
    cdef Py_ssize_t i = option.activity
    cdef Py_ssize_t first_entry = state.level.records
    cdef bint narrowed = state.narrowed
    cdef Bounds found, shown
    cdef Record* record
    cdef Outcome outcome
    if not push(state):
        return NO_MEMORY
    state.visited = option.watched
    outcome = set_present(state, i)
    if outcome == UNCHANGED:
        outcome = FAILED if state.level.contradictory else settle(state, filters, False)
    if outcome == UNCHANGED:
        outcome = conclude(state, first_entry, judged)
    found, shown, option.watched = bounds_of(state, i), shown_bounds(state, i), state.visited
    pop(state)
    state.narrowed = narrowed
    if outcome == FAILED:
        edit(state, i).presence = ABSENT
        state.narrowed = True
    elif outcome == UNCHANGED and (differ(found, bounds_of(state, i)) or differ(shown, shown_bounds(state, i))):
        record = edit(state, i)
        record.release, record.deadline = found.release, found.deadline
        if state.details != NULL:
            state.details[i] = Detail(found.latest_start, found.earliest_end, shown)
        state.narrowed = True
    return UNCHANGED if outcome == FAILED else outcome
