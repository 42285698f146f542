"""Undo. A record or word is saved when it first changes, so `push` is O(1) and `pop` costs what changed.

The engine also brackets its own work with `push` and `commit`, so a call that fails half-way leaves no trace.
"""

from batchprop._engine.index cimport widen
from batchprop._engine.state cimport Level


cdef bint push(State* state) noexcept nogil:
    """Open a level, with room to save every record once. Returns False if there is no memory."""
    cdef Py_ssize_t records = state.level.records + state.count
    if not (
        grow(&state.trail.levels, &state.trail.level_capacity, state.trail.depth + 1, sizeof(Level))
        and grow(&state.trail.records, &state.trail.record_capacity, records + state.count, sizeof(SavedRecord))
    ):
        return False
    state.trail.levels[state.trail.depth] = state.level
    state.trail.depth += 1
    state.trail.epoch += 1
    return True


cdef void pop(State* state) noexcept nogil:
    """Undo the innermost level."""
    cdef Level level = state.trail.levels[state.trail.depth - 1]
    cdef const SavedRecord* saved
    cdef Py_ssize_t i, allowance = 4 * state.count
    for i in range(state.level.words - 1, level.words - 1, -1):
        state.trail.words[i].address[0] = state.trail.words[i].value
    for i in range(state.level.records - 1, level.records - 1, -1):
        saved = &state.trail.records[i]
        state.activities[saved.activity].now = saved.record
        if saved.record.pending:
            list_pending(state, saved.activity)
        allowance -= widen(state, saved.activity)
        state.index.stale |= allowance < 0
    state.level = level
    state.trail.depth -= 1
    state.trail.epoch += 1


cdef void commit(State* state) noexcept nogil:
    """Make the changes of the innermost level part of the one around it.

    The epoch goes on, so no record is saved twice in the room that `push` made.
    """
    state.trail.depth -= 1
    if state.trail.depth == 0:
        state.level.records = state.level.words = 0
