"""Puts an engine together, and takes its state out and back in as arrays. Only the facade calls this."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from batchprop._engine cimport decisions, trail
from batchprop._engine.arrays cimport is_vector, new_table, numbers_in
from batchprop._engine.core cimport Engine, outward
from batchprop._engine.state cimport ABSENT, PRESENT, UNDECIDED, UNSETTLED, Activity, Counters, Level, Record, State
from batchprop._engine.structures.basics cimport ALL_SHORTCUTS, FILTER_COUNT, LONG_AGO, MAX_TIME, UNBOUNDED, Time, take
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.setup_table cimport SetupTable
from batchprop._engine.structures.view cimport allocate_views

cnp.import_array()

cdef enum:
    RECORD_FIELDS = 6


def build(
    Engine engine not None, SetupTable table not None, int64_t capacity, duration, size, family, optional, initial_setup
):
    """Size an engine, once, for checked int64 vectors. The windows come from `set_windows`."""
    cdef State* state = &engine.handle.state
    cdef Py_ssize_t i, count = len(duration)
    if engine.table is not None:
        raise RuntimeError("a Resource cannot be initialised twice")
    engine.table = table
    if not all([is_vector(values, count) for values in (duration, size, family, optional)]):
        raise TypeError("the engine takes int64 vectors of one length")
    describe_machine(state, table, capacity)
    allocate(state, count)
    # The room beside large activities adds up. Where that could overflow, none counts as large.
    state.stretch.largest_small = capacity // 2 if capacity <= MAX_TIME // (count + 1) else capacity
    describe_activities(state, numbers_in(duration), numbers_in(size), numbers_in(family), numbers_in(optional))
    earliest = None if initial_setup is None else table.earliest_starts(initial_setup)
    for i in range(table.families):
        state.first_start[i] = LONG_AGO if earliest is None else initial_setup[i]
        state.earliest_start[i] = LONG_AGO if earliest is None else earliest[i]
        state.relaxed |= state.first_start[i] != state.earliest_start[i]
    engine.ready = True


cdef void describe_machine(State* state, SetupTable table, int64_t capacity) noexcept:
    state.stretch.families = table.families
    state.stretch.capacity = capacity
    state.stretch.batching = capacity > 1
    state.stretch.plain = capacity == 1 and table.forward.longest_gap == 0
    state.stretch.closure = &state.closure
    state.stretch.pulse = &state.pulse
    state.stretch.shortcuts = ALL_SHORTCUTS
    state.forward.setups = table.forward
    state.backward.setups = table.backward
    state.given_setups = table.given
    state.relaxed = not table.metric


cdef int allocate(State* state, Py_ssize_t count) except -1:
    allocate_views(&state.forward, &state.backward, &state.stretch, &state.pool, count)
    state.activities = <Activity*>take(&state.pool, count, sizeof(Activity))
    state.pending = <int*>take(&state.pool, count, sizeof(int))
    state.optional = <int*>take(&state.pool, count, sizeof(int))
    state.index.order = <Keyed*>take(&state.pool, count, sizeof(Keyed))
    state.index.floor = <Time*>take(&state.pool, count, sizeof(Time))
    state.index.reach = <Time*>take(&state.pool, count, sizeof(Time))
    state.index.dirty = <char*>take(&state.pool, count, sizeof(char))
    state.first_start = <Time*>take(&state.pool, state.stretch.families, sizeof(Time))
    state.earliest_start = <Time*>take(&state.pool, state.stretch.families, sizeof(Time))
    if state.pool.exhausted:
        raise MemoryError(f"no memory for {count} activities")
    state.count = count
    state.index.first_dirty, state.index.last_dirty, state.index.stale = count, -1, True
    state.level.settled = UNSETTLED
    return 0


cdef void describe_activities(
    State* state, const Time* duration, const int64_t* size, const int64_t* family, const int64_t* optional
) noexcept:
    cdef Activity* activity
    cdef Py_ssize_t i
    state.stretch.serial += 1
    for i in range(state.count):
        activity = &state.activities[i]
        activity.duration, activity.size, activity.family = duration[i], size[i], family[i]
        activity.leader = activity.next_in_batch = activity.position = state.index.order[i].item = i
        activity.now.presence = activity.now.given_presence = UNDECIDED if optional[i] else PRESENT
        state.optional[state.optional_count] = i
        state.optional_count += optional[i]
        state.stretch.longest_duration = max(state.stretch.longest_duration, duration[i])
        state.repeats_family |= state.stretch.by_family[family[i]].serial == state.stretch.serial
        state.stretch.by_family[family[i]].serial = state.stretch.serial


def use_shortcuts(Engine engine not None, int shortcuts):
    """Choose the fast paths, for the tests. See `basics.pxd`."""
    cdef State* state = engine.acquire()
    state.stretch.shortcuts, state.level.settled = shortcuts, UNSETTLED
    engine.done()


def counters(Engine engine not None):
    """Calls, changes and failures, for each bit of `Filter`."""
    cdef Counters[FILTER_COUNT] copied = engine.acquire().counters
    cdef Py_ssize_t i
    engine.done()
    return [(copied[i].calls, copied[i].changes, copied[i].failures) for i in range(FILTER_COUNT)]


def set_counters(Engine engine not None, rows):
    cdef Counters[FILTER_COUNT] copied
    cdef Py_ssize_t i
    for i in range(FILTER_COUNT):
        copied[i].calls, copied[i].changes, copied[i].failures = rows[i]
    engine.acquire().counters = copied
    engine.done()


cdef inline void write_fields(const Record* record, int64_t* row) noexcept nogil:
    row[0], row[1] = record.release, outward(record.deadline)
    row[2], row[3] = record.given_release, outward(record.given_deadline)
    row[4], row[5] = record.presence, record.given_presence


cdef object record_table(const State* state):
    cdef Py_ssize_t i
    table = new_table(state.count, RECORD_FIELDS, cnp.NPY_INT64)
    for i in range(state.count):
        write_fields(&state.activities[i].now, numbers_in(table) + i * RECORD_FIELDS)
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
        write_fields(&state.trail.records[i].record, row + 1)
    return table


cdef object level_table(const State* state):
    cdef Py_ssize_t i
    cdef const Level* level
    cdef int64_t* row
    table = new_table(state.trail.depth + 1, 3, cnp.NPY_INT64)
    for i in range(state.trail.depth + 1):
        level = &state.trail.levels[i] if i < state.trail.depth else &state.level
        row = numbers_in(table) + 3 * i
        row[0], row[1], row[2] = level.records, level.relations, level.failed
    return table


def records(Engine engine not None):
    """A row for each activity: the window, the given window, the presence and the given presence."""
    cdef const State* state = engine.acquire()
    try:
        return record_table(state)
    finally:
        engine.done()


def relations(Engine engine not None):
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


def overwrite(Engine engine not None, const int64_t[:, ::1] rows not None, bint failed):
    """Take checked rows like those of the trail as the current records."""
    cdef State* state = engine.acquire()
    cdef Record* record
    cdef Py_ssize_t row, i
    try:
        for row in range(rows.shape[0]):
            i = engine.checked_index(rows[row, 0])
            if rows[row, 6] & PRESENT:
                engine.raise_for(decisions.set_present(state, i))
            if rows[row, 6] & ABSENT:
                decisions.set_absent(state, i)
            record = trail.edit(state, i)
            record.release, record.deadline = rows[row, 1], min(rows[row, 2], UNBOUNDED)
            record.given_release, record.given_deadline = rows[row, 3], min(rows[row, 4], UNBOUNDED)
            if record.given_presence == UNDECIDED:
                record.presence = rows[row, 5] & ABSENT
        state.level.failed, state.level.settled, state.index.stale = failed, UNSETTLED, True
    finally:
        engine.done()
