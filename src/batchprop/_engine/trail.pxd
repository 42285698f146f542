from libc.stdint cimport int64_t

from batchprop._engine.state cimport Activity, Record, SavedRecord, SavedWord, State, list_pending
from batchprop._engine.structures.basics cimport grow

cdef bint push(State* state) noexcept nogil
cdef void pop(State* state) noexcept nogil
cdef void commit(State* state) noexcept nogil


cdef inline Record* edit(State* state, Py_ssize_t i) noexcept nogil:
    """The record of an activity, saved so that it may be changed. `push` made room for that."""
    cdef Activity* activity = &state.activities[i]
    if activity.saved_in != state.trail.epoch and state.trail.depth:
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


cdef inline bint reserve_words(State* state, Py_ssize_t count) noexcept nogil:
    return grow(&state.trail.words, &state.trail.word_capacity, state.level.words + count, sizeof(SavedWord))


cdef inline void write_word(State* state, int64_t* address, int64_t value) noexcept nogil:
    if address[0] != value:
        state.trail.words[state.level.words] = SavedWord(address, address[0])
        state.level.words += 1
        address[0] = value
