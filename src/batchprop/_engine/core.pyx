"""The engine as a Python object. `Resource` inherits the methods that a search calls at every node.

Arguments are converted before the resource is touched, since a conversion can run Python code and with it
another thread.
"""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdlib cimport free

from batchprop._engine cimport decisions, propagation, relations, trail
from batchprop._engine.relations cimport MAX_RELATED
from batchprop._engine.state cimport ABSENT, PRESENT, UNDECIDED, UNSETTLED, Activity, Counters, Level, Record, Relation
from batchprop._engine.structures.basics cimport (
    ALL_FILTERS,
    ALL_SHORTCUTS,
    FAILED,
    FILTER_COUNT,
    INTERRUPTED,
    LONG_AGO,
    MAX_TIME,
    NO_MEMORY,
    STEPS_PER_POLL,
    TOO_LARGE,
    UNBOUNDED,
    Time,
    drain,
    take,
)
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.view cimport allocate_views

import operator

from batchprop import _inputs
from batchprop._vocabulary import Filter, InputError, Status

cnp.import_array()

cdef object EVERY_FILTER = Filter.ALL
cdef tuple STATUSES = (Status.INFEASIBLE, Status.UNCHANGED, Status.TIGHTENED)

cdef enum:
    RECORD_FIELDS = 6


cdef bint answer_signals(void* context) noexcept nogil:
    with gil:
        try:
            PyErr_CheckSignals()
        except BaseException as error:
            (<Engine>context).interruption = error
            return True
    return False


cdef inline cnp.ndarray new_vector(cnp.npy_intp count):
    return cnp.PyArray_EMPTY(1, &count, cnp.NPY_INT64, False)


cdef inline int64_t* numbers_in(object array) noexcept:
    return <int64_t*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef inline bint is_vector(object values, Py_ssize_t count) noexcept:
    return (
        cnp.PyArray_CheckExact(values)
        and cnp.PyArray_TYPE(values) == cnp.NPY_INT64
        and cnp.PyArray_NDIM(values) == 1
        and cnp.PyArray_DIM(values, 0) == count
        and cnp.PyArray_ISCARRAY_RO(values)
    )


cdef inline bint is_small_int(object value, int64_t* number) noexcept:
    cdef int overflow = 0
    if type(value) is not int:
        return False
    number[0] = PyLong_AsLongLongAndOverflow(value, &overflow)
    return not overflow and -MAX_TIME <= number[0] <= MAX_TIME


cdef inline Time checked_time(object value, str name, Time missing) except? -1:
    cdef int64_t number = missing
    if value is not None and not is_small_int(value, &number):
        number = _inputs.integer(value, name, open_ended=missing > 0)
    return number


cdef inline int64_t outward(Time deadline) noexcept nogil:
    return NEVER if deadline == UNBOUNDED else deadline


cdef inline void write_fields(const Record* record, int64_t* row) noexcept nogil:
    row[0], row[1] = record.release, outward(record.deadline)
    row[2], row[3] = record.given_release, outward(record.given_deadline)
    row[4], row[5] = record.presence, record.given_presence


cdef class Engine:
    """The state of one resource, and the calls that change it."""

    def _build(self, SetupTable table not None, int64_t capacity, duration, size, family, optional, initial_setup):
        """Size the engine, once, for checked int64 vectors. The windows come from `set_windows`."""
        cdef State* state = &self.state
        cdef Py_ssize_t i, count = len(duration), families = table.families
        cdef Activity* activity
        if self.table is not None:
            raise RuntimeError("a Resource cannot be initialised twice")
        if not all([is_vector(values, count) for values in (duration, size, family, optional)]):
            raise TypeError("the engine takes int64 vectors of one length")
        self.table = table
        state.count = count
        state.stretch.families = families
        state.stretch.capacity = capacity
        state.stretch.batching = capacity > 1
        state.stretch.plain = capacity == 1 and table.forward.longest_gap == 0
        state.stretch.closure = &state.closure
        state.stretch.pulse = &state.pulse
        state.stretch.shortcuts = ALL_SHORTCUTS
        state.forward.setups = table.forward
        state.backward.setups = table.backward
        state.given_setups = table.given
        allocate_views(&state.forward, &state.backward, &state.stretch, &state.pool, count)
        state.activities = <Activity*>take(&state.pool, count, sizeof(Activity))
        state.pending = <int*>take(&state.pool, count, sizeof(int))
        state.optional = <int*>take(&state.pool, count, sizeof(int))
        state.index.order = <Keyed*>take(&state.pool, count, sizeof(Keyed))
        state.index.floor = <Time*>take(&state.pool, count, sizeof(Time))
        state.index.reach = <Time*>take(&state.pool, count, sizeof(Time))
        state.index.dirty = <char*>take(&state.pool, count, sizeof(char))
        state.first_start = <Time*>take(&state.pool, families, sizeof(Time))
        state.earliest_start = <Time*>take(&state.pool, families, sizeof(Time))
        if state.pool.exhausted:
            raise MemoryError(f"no memory for {count} activities")

        state.relaxed = not table.metric
        earliest = None if initial_setup is None else table.earliest_starts(initial_setup)
        for i in range(families):
            state.first_start[i] = LONG_AGO if earliest is None else initial_setup[i]
            state.earliest_start[i] = LONG_AGO if earliest is None else earliest[i]
            state.relaxed |= state.first_start[i] != state.earliest_start[i]
        state.stretch.serial = 1
        for i in range(count):
            activity = &state.activities[i]
            activity.duration = numbers_in(duration)[i]
            activity.size = numbers_in(size)[i]
            activity.family = numbers_in(family)[i]
            activity.leader = activity.next_in_batch = activity.position = state.index.order[i].item = i
            activity.now.presence = activity.now.given_presence = UNDECIDED if numbers_in(optional)[i] else PRESENT
            state.optional[state.optional_count] = i
            state.optional_count += activity.now.presence == UNDECIDED
            state.stretch.longest_duration = max(state.stretch.longest_duration, activity.duration)
            state.repeats_family |= state.stretch.by_family[activity.family].serial == 1
            state.stretch.by_family[activity.family].serial = 1
        state.index.first_dirty, state.index.last_dirty, state.index.stale = count, -1, True
        state.level.settled = UNSETTLED
        state.pulse.context = <void*>self
        self.ready = True

    def __dealloc__(self):
        drain(&self.state.pool)
        free(self.state.relations)
        free(self.state.trail.records)
        free(self.state.trail.words)
        free(self.state.trail.levels)

    cdef int check_idle(self) except -1:
        if self.busy:
            raise RuntimeError("this Resource is in use by another call; give each thread its own copy")
        if not self.ready:
            raise RuntimeError("this Resource was never initialised")
        return 0

    cdef Py_ssize_t checked_index(self, object i) except -1:
        cdef int64_t number = -1
        if not is_small_int(i, &number):
            if isinstance(i, bool) or not hasattr(i, "__index__"):
                raise IndexError(f"an activity is given by its index, not by {_inputs.show(i)}")
            is_small_int(int(operator.index(i)), &number)
        if not 0 <= number < self.state.count:
            raise IndexError(f"there is no activity {_inputs.show(i)}: the resource has {self.state.count}")
        return number

    cdef int raise_for(self, Outcome outcome) except -1:
        if outcome == INTERRUPTED:
            error, self.interruption = self.interruption, None
            raise error
        if outcome == NO_MEMORY:
            raise MemoryError("no memory left to record this change")
        if outcome == TOO_LARGE:
            raise InputError(
                f"precedences need an n x n matrix, so n is limited to {MAX_RELATED}; "
                f"this resource has {self.state.count} activities"
            )
        return 0

    cdef object checked_times(self, object values, str name, bint open_ended):
        """An int64 vector of times, in range. Ready-made vectors and lists of ints skip the general conversion."""
        cdef Py_ssize_t i, count = self.state.count
        cdef int64_t* numbers
        cdef bint valid = True
        if is_vector(values, count):
            numbers = numbers_in(values)
            for i in range(count):
                valid &= (-MAX_TIME <= numbers[i] <= MAX_TIME) | (open_ended & (numbers[i] == NEVER))
            if valid:
                return values
        elif type(values) is list and len(<list>values) == count:
            vector = new_vector(count)
            for i in range(count):
                valid = valid and is_small_int((<list>values)[i], numbers_in(vector) + i)
            if valid:
                return vector
        return _inputs.vector(values, name, count, open_ended=open_ended)

    def propagate(self, filters=EVERY_FILTER):
        """Narrow the windows until the chosen filters find nothing more.

        Returns `Status.TIGHTENED`, `Status.UNCHANGED`, or `Status.INFEASIBLE`, which is falsy. After a failure or a
        Ctrl-C the windows are those from before the call.
        """
        cdef int chosen = ALL_FILTERS
        cdef Outcome outcome
        if filters is not EVERY_FILTER:
            chosen = (filters if type(filters) is Filter else _inputs.filters(filters))._value_ & ALL_FILTERS
        self.check_idle()
        self.busy = True
        self.state.pulse.next_poll = self.state.pulse.steps + STEPS_PER_POLL
        self.state.pulse.should_stop = answer_signals
        with nogil:
            outcome = propagation.propagate(&self.state, chosen)
        self.state.pulse.should_stop = NULL
        self.busy = False
        if outcome < FAILED:
            self.raise_for(outcome)
        return STATUSES[<int>outcome]

    @property
    def release(self):
        """The earliest start of each activity, as a fresh int64 array."""
        cdef cnp.ndarray times = new_vector(self.state.count)
        cdef Py_ssize_t i
        self.check_idle()
        for i in range(self.state.count):
            numbers_in(times)[i] = self.state.activities[i].now.release
        return times

    @property
    def deadline(self):
        """The latest end of each activity, as a fresh int64 array. `NEVER` stands for no deadline."""
        cdef cnp.ndarray times = new_vector(self.state.count)
        cdef Py_ssize_t i
        self.check_idle()
        for i in range(self.state.count):
            numbers_in(times)[i] = outward(self.state.activities[i].now.deadline)
        return times

    def tighten(self, i, release=None, deadline=None):
        """Narrow the window of activity i. A looser value changes nothing."""
        cdef Py_ssize_t number = self.checked_index(i)
        cdef Time earliest = checked_time(release, "release", LONG_AGO)
        cdef Time latest = checked_time(deadline, "deadline", NEVER)
        self.check_idle()
        decisions.tighten(&self.state, number, earliest, latest)

    def set_windows(self, release, deadline):
        """Replace all windows, by wider ones too, and clear a failure. Added relations stay."""
        release = self.checked_times(release, "release", False)
        deadline = self.checked_times(deadline, "deadline", True)
        self.check_idle()
        decisions.set_windows(&self.state, numbers_in(release), numbers_in(deadline))

    cdef int relate(self, object i, object j, bint same_batch) except -1:
        cdef Relation relation = Relation(self.checked_index(i), self.checked_index(j), same_batch)
        self.check_idle()
        return self.raise_for(relations.add_relation(&self.state, relation))

    def add_precedence(self, i, j):
        """Require that activity i runs in an earlier batch than j, if both are present."""
        self.relate(i, j, False)

    def add_same_batch(self, i, j):
        """Require that activities i and j share a batch, if both are present."""
        self.relate(i, j, True)

    def precedes(self, i, j):
        """Whether i is known to run in an earlier batch than j, if both are present."""
        cdef Py_ssize_t first = self.checked_index(i), second = self.checked_index(j), number
        cdef const Relation* relation
        self.check_idle()
        if relations.precedes(&self.state, first, second):
            return True
        if UNDECIDED in (self.state.activities[first].now.presence, self.state.activities[second].now.presence):
            for number in range(self.state.level.relations):
                relation = &self.state.relations[number]
                if (relation.first, relation.second) == (first, second) and (
                    relations.awaits_presence(&self.state, relation)
                ):
                    return True
        return False

    def precedence_matrix(self):
        """`precedes(i, j)` for all pairs, as an n x n array of bools."""
        cdef cnp.npy_intp[2] shape = [self.state.count, self.state.count]
        cdef Py_ssize_t i, j, count = self.state.count
        cdef const Relation* relation
        if count > MAX_RELATED:
            self.raise_for(TOO_LARGE)
        cdef cnp.ndarray matrix = cnp.PyArray_EMPTY(2, shape, cnp.NPY_BOOL, False)
        cdef char* cells = <char*>cnp.PyArray_DATA(matrix)
        for i in range(count):
            PyErr_CheckSignals()
            self.check_idle()
            for j in range(count):
                cells[i * count + j] = relations.precedes(&self.state, i, j)
        self.check_idle()
        for i in range(self.state.level.relations):
            relation = &self.state.relations[i]
            cells[relation.first * count + relation.second] |= relations.awaits_presence(&self.state, relation)
        return matrix

    def push(self):
        """Save the state, for `pop`."""
        self.check_idle()
        if not trail.push(&self.state):
            self.raise_for(NO_MEMORY)

    def pop(self):
        """Go back to the state of the matching `push`: windows, relations, presences and failure."""
        self.check_idle()
        if self.state.trail.depth == 0:
            raise IndexError("pop() without a matching push()")
        trail.pop(&self.state)

    def set_present(self, i):
        """Decide that activity i runs on this machine."""
        cdef Py_ssize_t number = self.checked_index(i)
        self.check_idle()
        self.raise_for(decisions.set_present(&self.state, number))

    def set_absent(self, i):
        """Decide that activity i does not run on this machine."""
        cdef Py_ssize_t number = self.checked_index(i)
        self.check_idle()
        decisions.set_absent(&self.state, number)

    def is_present(self, i):
        """Whether activity i is sure to run."""
        cdef Py_ssize_t number = self.checked_index(i)
        self.check_idle()
        return self.state.activities[number].now.presence == PRESENT

    def is_absent(self, i):
        """Whether activity i is sure not to run, by decision or by propagation."""
        cdef Py_ssize_t number = self.checked_index(i)
        self.check_idle()
        return self.state.activities[number].now.presence == ABSENT

    def __len__(self):
        return self.state.count

    def _use_shortcuts(self, int shortcuts):
        """Choose the fast paths, for the tests. See `basics.pxd`."""
        self.check_idle()
        self.state.stretch.shortcuts = shortcuts
        self.state.level.settled = UNSETTLED

    @property
    def _counters(self):
        """Calls, changes and failures, for each bit of `Filter`."""
        self.check_idle()
        return [
            (self.state.counters[i].calls, self.state.counters[i].changes, self.state.counters[i].failures)
            for i in range(FILTER_COUNT)
        ]

    @_counters.setter
    def _counters(self, rows):
        cdef Counters[FILTER_COUNT] counters
        cdef Py_ssize_t i
        for i in range(FILTER_COUNT):
            counters[i].calls, counters[i].changes, counters[i].failures = rows[i]
        self.check_idle()
        self.state.counters = counters

    def _records(self):
        """A row for each activity: the window, the given window, the presence and the given presence."""
        cdef cnp.npy_intp[2] shape = [self.state.count, RECORD_FIELDS]
        cdef cnp.ndarray table = cnp.PyArray_EMPTY(2, shape, cnp.NPY_INT64, False)
        cdef Py_ssize_t i
        self.check_idle()
        for i in range(self.state.count):
            write_fields(&self.state.activities[i].now, numbers_in(table) + i * RECORD_FIELDS)
        return table

    def _relations(self):
        """A row for each added relation: the two activities, and whether they share a batch."""
        self.check_idle()
        cdef cnp.npy_intp[2] shape = [self.state.level.relations, 3]
        cdef cnp.ndarray table = cnp.PyArray_EMPTY(2, shape, cnp.NPY_INT64, False)
        cdef int64_t* numbers = numbers_in(table)
        cdef Py_ssize_t i
        for i in range(shape[0]):
            numbers[3 * i] = self.state.relations[i].first
            numbers[3 * i + 1] = self.state.relations[i].second
            numbers[3 * i + 2] = self.state.relations[i].same_batch
        return table

    def _levels(self):
        """For each open level and then the current one: its share of the trail, its relations, and its failure."""
        cdef const Level* level
        cdef Py_ssize_t i
        self.check_idle()
        cdef cnp.npy_intp[2] shape = [self.state.trail.depth + 1, 3]
        cdef cnp.ndarray table = cnp.PyArray_EMPTY(2, shape, cnp.NPY_INT64, False)
        cdef int64_t* numbers = numbers_in(table)
        for i in range(shape[0]):
            level = &self.state.trail.levels[i] if i < self.state.trail.depth else &self.state.level
            numbers[3 * i], numbers[3 * i + 1], numbers[3 * i + 2] = level.records, level.relations, level.failed
        return table

    def _trail(self):
        """A row for each saved record, oldest first: the activity, then the fields of `_records`."""
        self.check_idle()
        cdef cnp.npy_intp[2] shape = [self.state.level.records, RECORD_FIELDS + 1]
        cdef cnp.ndarray table = cnp.PyArray_EMPTY(2, shape, cnp.NPY_INT64, False)
        cdef int64_t* row
        cdef Py_ssize_t i
        for i in range(shape[0]):
            row = numbers_in(table) + i * (RECORD_FIELDS + 1)
            row[0] = self.state.trail.records[i].activity
            write_fields(&self.state.trail.records[i].record, row + 1)
        return table

    def _overwrite(self, const int64_t[:, ::1] rows not None, bint failed):
        """Take checked rows like those of `_trail` as the current records. Presences go through the usual calls."""
        cdef Record* record
        cdef Py_ssize_t row, i
        self.check_idle()
        for row in range(rows.shape[0]):
            i = self.checked_index(rows[row, 0])
            if rows[row, 6] & PRESENT:
                self.raise_for(decisions.set_present(&self.state, i))
            if rows[row, 6] & ABSENT:
                decisions.set_absent(&self.state, i)
            record = trail.edit(&self.state, i)
            record.release, record.deadline = rows[row, 1], min(rows[row, 2], UNBOUNDED)
            record.given_release, record.given_deadline = rows[row, 3], min(rows[row, 4], UNBOUNDED)
            if record.given_presence == UNDECIDED:
                record.presence = rows[row, 5] & ABSENT
        self.state.level.failed = failed
        self.state.level.settled = UNSETTLED
        self.state.index.stale = True
