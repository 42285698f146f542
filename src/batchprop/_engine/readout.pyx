"""Takes the state of an engine out as arrays, and puts it back in."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from batchprop._engine.arrays cimport checked_numbers, new_table, numbers_in
from batchprop._engine.state cimport (
    ABSENT,
    PRESENT,
    UNDECIDED,
    UNSETTLED,
    Counters,
    Level,
    Record,
    State,
    saved_bounds,
    shown_bounds,
)
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.switches cimport FILTER_COUNT
from batchprop._engine.structures.times cimport UNBOUNDED
from batchprop._engine.trail cimport edit

cdef enum:
    RECORD_FIELDS = 10


def counters(Engine engine not None):
    """Calls, changes and failures, for each bit of `Filter`."""
    cdef Counters[FILTER_COUNT] copied = engine.acquire().counters
    cdef Py_ssize_t i
    engine.done()
    return [(copied[i].calls, copied[i].changes, copied[i].failures) for i in range(FILTER_COUNT)]


def set_counters(Engine engine not None, rows):
    cdef Counters[FILTER_COUNT] copied
    cdef Py_ssize_t i
    for i in range(FILTER_COUNT):  # older pickles have fewer filters
        copied[i].calls, copied[i].changes, copied[i].failures = rows[i] if i < len(rows) else (0, 0, 0)
    engine.acquire().counters = copied
    engine.done()


cdef inline void write_fields(const Record* record, Bounds shown, int64_t* row) noexcept nogil:
    (<Bounds*>row)[0], (<Bounds*>row)[1] = outward(shown), outward(record.given)
    row[8], row[9] = record.presence, record.given_presence


cdef inline Bounds read_bounds(const int64_t* row) noexcept nogil:
    return Bounds(row[0], min(row[1], UNBOUNDED), row[2], min(row[3], UNBOUNDED))


cdef object record_table(const State* state):
    cdef Py_ssize_t i
    table = new_table(state.count, RECORD_FIELDS, cnp.NPY_INT64)
    for i in range(state.count):
        write_fields(&state.activities[i].now, shown_bounds(state, i), numbers_in(table) + i * RECORD_FIELDS)
    return table


cdef object relation_table(const State* state):
    cdef Py_ssize_t i
    cdef int64_t* row
    table = new_table(state.level.relations, 3, cnp.NPY_INT64)
    for i in range(state.level.relations):
        row = numbers_in(table) + 3 * i
        row[0], row[1], row[2] = state.relations[i].first, state.relations[i].second, state.relations[i].same_batch
    return table


cdef object trail_table(const State* state):
    cdef Py_ssize_t i
    cdef int64_t* row
    table = new_table(state.level.records, RECORD_FIELDS + 1, cnp.NPY_INT64)
    for i in range(state.level.records):
        row = numbers_in(table) + i * (RECORD_FIELDS + 1)
        row[0] = state.trail.records[i].activity
        write_fields(&state.trail.records[i].record, saved_bounds(state, i), row + 1)
    return table


cdef object level_table(const State* state):
    cdef Py_ssize_t i
    cdef const Level* level
    cdef int64_t* row
    table = new_table(state.trail.depth + 1, 3, cnp.NPY_INT64)
    for i in range(state.trail.depth + 1):
        level = &state.level
        if i < state.trail.depth:
            level = &state.trail.levels[i]
        row = numbers_in(table) + 3 * i
        row[0], row[1], row[2] = level.records, level.relations, level.failed
    return table


def record_rows(Engine engine not None):
    """A row for each activity: the four bounds, the given four, the presence and the given presence."""
    cdef const State* state = engine.acquire()
    try:
        return record_table(state)
    finally:
        engine.done()


def relation_rows(Engine engine not None):
    """A row for each added relation: the two activities, and whether they share a batch."""
    cdef const State* state = engine.acquire()
    try:
        return relation_table(state)
    finally:
        engine.done()


def history(Engine engine not None):
    """The records, the relations, the trail and the levels, all at one moment.

    A row of the trail is an activity and its saved record. The levels are the open ones and then the current one,
    each with the length of the trail, the number of relations, and whether it has failed.
    """
    cdef const State* state = engine.acquire()
    try:
        return record_table(state), relation_table(state), trail_table(state), level_table(state)
    finally:
        engine.done()


def overwrite(Engine engine not None, table, bint failed):
    """Take checked rows like those of the trail as the current records."""
    cdef Py_ssize_t number, i, count = len(table)
    cdef const int64_t* row
    cdef const int64_t* rows = checked_numbers(table, (count, RECORD_FIELDS + 1))
    cdef State* state = engine.acquire()
    cdef Record* record
    cdef Bounds shown
    try:
        for number in range(count):
            row = rows + number * (RECORD_FIELDS + 1)
            i = engine.checked_index(row[0])
            if row[10] & PRESENT:
                engine.raise_for(set_present(state, i))
            if row[10] & ABSENT:
                set_absent(state, i)
            record = edit(state, i)
            record.given, shown = read_bounds(row + 5), read_bounds(row + 1)
            record.release, record.deadline = shown.release, shown.deadline
            if state.details != NULL:
                put_real_bounds(state, i, shown)
            if record.given_presence == UNDECIDED:
                record.presence = row[9] & ABSENT
        state.level.failed, state.level.settled, state.index.stale = failed, UNSETTLED, True
    finally:
        engine.done()
