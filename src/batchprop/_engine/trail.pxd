"""Undo. A record or word is saved when it first changes, so `push` is O(1) and `pop` costs what changed.

The engine also brackets its own work with `push` and `commit`, so a call that fails half-way leaves no trace.
"""

from libc.stdint cimport int64_t

from batchprop._engine.state cimport (
    ABSENT,
    Activity,
    Detail,
    Index,
    Level,
    Record,
    SavedRecord,
    SavedWord,
    State,
    cover,
    list_pending,
)
from batchprop._engine.structures.memory cimport grow


cdef inline bint push(State* state) noexcept nogil:
    """Open a level, with room to save every record once. Returns False if there is no memory."""
    cdef Py_ssize_t records = state.level.records + 2 * state.count
    if not (
        grow(&state.trail.levels, &state.trail.level_capacity, state.trail.depth + 1, sizeof(Level))
        and grow(&state.trail.records, &state.trail.record_capacity, records, sizeof(SavedRecord))
        and (state.details == NULL or grow(&state.trail.details, &state.trail.detail_capacity, records, sizeof(Detail)))
    ):
        return False
    state.trail.levels[state.trail.depth] = state.level
    state.trail.depth += 1
    state.trail.epoch += 1
    return True


cdef inline void pop(State* state) noexcept nogil:
    """Undo the innermost level."""
    cdef Level level = state.trail.levels[state.trail.depth - 1]
    cdef const SavedRecord* saved
    cdef Py_ssize_t i, allowance = 4 * state.count
    for i in range(state.level.words - 1, level.words - 1, -1):
        state.trail.words[i].address[0] = state.trail.words[i].value
    for i in range(state.level.records - 1, level.records - 1, -1):
        saved = &state.trail.records[i]
        state.activities[saved.activity].now = saved.record
        if state.details != NULL:
            state.details[saved.activity] = state.trail.details[i]
        if saved.record.pending:
            list_pending(state, saved.activity)
        allowance -= widen(state, saved.activity)
        state.index.stale |= allowance < 0
    state.level = level
    state.trail.depth -= 1
    state.trail.epoch += 1


cdef inline void commit(State* state) noexcept nogil:
    """Make the changes of the innermost level part of the one around it.

    The epoch goes on, so no record is saved twice in the room that `push` made.
    """
    state.trail.depth -= 1
    if state.trail.depth == 0:
        state.level.records = state.level.words = 0


cdef inline void thin_out(State* state) noexcept nogil:
    """Many propagations within one level save a record many times. Once that adds up, keep only the first of each."""
    cdef Py_ssize_t entry, i, first = state.trail.levels[state.trail.depth - 1].records, kept = first
    if state.level.records - first < 4 * state.count:
        return
    for entry in range(first, state.level.records):
        i = state.trail.records[entry].activity
        if not state.activities[i].marked:
            state.activities[i].marked, state.trail.records[kept] = True, state.trail.records[entry]
            if state.details != NULL:
                state.trail.details[kept] = state.trail.details[entry]
            kept += 1
    state.level.records = kept
    for entry in range(first, kept):
        state.activities[state.trail.records[entry].activity].marked = False


cdef inline Record* edit(State* state, Py_ssize_t i) noexcept nogil:
    """The record of an activity, saved so that it may be changed. `push` made room for that."""
    cdef Activity* activity = &state.activities[i]
    cdef bint unsaved = activity.saved_in != state.trail.epoch and state.trail.depth
    if state.details != NULL:
        cover(&state.level.touched, activity.now.release, activity.now.deadline)
        if unsaved:
            state.trail.details[state.level.records] = state.details[i]
    if unsaved:
        activity.saved_in = state.trail.epoch
        state.trail.records[state.level.records] = SavedRecord(activity.now, i)
        state.level.records += 1
    return &activity.now


cdef inline Record* edit_pending(State* state, Py_ssize_t i) noexcept nogil:
    """The same, for a change that the next propagation must follow up."""
    cdef Record* record = edit(state, i)
    record.pending = True
    list_pending(state, i)
    return record


cdef inline void dismiss(State* state, Py_ssize_t i) noexcept nogil:
    """An undecided activity turns out to have no place."""
    edit(state, i).presence = ABSENT
    state.narrowed = True


cdef inline bint reserve_words(State* state, Py_ssize_t count) noexcept nogil:
    return grow(&state.trail.words, &state.trail.word_capacity, state.level.words + count, sizeof(SavedWord))


cdef inline void write_word(State* state, int64_t* address, int64_t value) noexcept nogil:
    if address[0] != value:
        state.trail.words[state.level.words] = SavedWord(address, address[0])
        state.level.words += 1
        address[0] = value


cdef inline Py_ssize_t widen(State* state, Py_ssize_t i) noexcept nogil:
    """Make the bounds of the index hold for a window that has grown. Returns the number of steps."""
    cdef Index* index = &state.index
    cdef const Activity* activity = &state.activities[i]
    cdef Py_ssize_t left = activity.position, right = activity.position
    if index.stale or activity.now.presence == ABSENT:
        return 0
    while left >= 0 and index.floor[left] > activity.now.release:
        index.floor[left] = activity.now.release
        left -= 1
    while right < state.count and index.reach[right] < activity.now.deadline:
        index.reach[right] = activity.now.deadline
        right += 1
    return right - left
