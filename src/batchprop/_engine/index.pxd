from batchprop._engine.state cimport ABSENT, Activity, Index, State

cdef struct Span:
    Py_ssize_t first
    Py_ssize_t covered  # positions from here on are only a buffer, and stay dirty if they are
    Py_ssize_t end
    bint closed  # nothing inside can affect anything outside

cdef void reindex(State* state, Py_ssize_t first, Py_ssize_t end) noexcept nogil
cdef bint next_span(State* state, bint cutting, Span* span) noexcept nogil


cdef inline void mark_dirty(State* state, Py_ssize_t i) noexcept nogil:
    cdef Py_ssize_t position = state.activities[i].position
    state.index.dirty[position] = True
    state.index.first_dirty = min(state.index.first_dirty, position)
    state.index.last_dirty = max(state.index.last_dirty, position)


cdef inline Py_ssize_t widen(State* state, Py_ssize_t i) noexcept nogil:
    """Make the bounds hold for a window that has grown. Returns the number of steps."""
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
