"""The engine as a Python object. `Resource` inherits these methods, which a search calls at every node.

Each converts its arguments first, since that can run Python code and raise, and only then takes the resource.
"""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from batchprop._engine.arrays cimport is_vector, new_table, new_vector, numbers_in
from batchprop._engine.guard cimport try_acquire
from batchprop._engine.state cimport ABSENT, PRESENT, Relation, State, rigid_bounds, shown_bounds
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.memory cimport drain
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, TOO_LARGE, Outcome
from batchprop._engine.structures.pulse cimport STEPS_PER_POLL, Pulse
from batchprop._engine.structures.switches cimport ALL_FILTERS, KNOWN_FILTERS
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.trail cimport pop, push
from batchprop.capi cimport BATCHPROP_NEVER

import operator

import numpy

from batchprop._model import inputs
from batchprop._model.pandas_labels import by_activity
from batchprop._model.vocabulary import Filter, InputError, Status

cdef object INT64 = numpy.int64
cdef object EVERY_FILTER = Filter.ALL
cdef tuple STATUSES = (Status.INFEASIBLE, Status.UNCHANGED, Status.TIGHTENED)


cdef int answer_signals(void* context) noexcept nogil:
    with gil:
        try:
            (<Stoppable>context).look_up()
        except BaseException as error:
            (<Stoppable>context).interruption = error
            return True
    return False


cdef bint is_small_int(object value, int64_t* number) noexcept:
    cdef int overflow = 0
    if type(value) is int:
        number[0] = PyLong_AsLongLongAndOverflow(value, &overflow)
    elif type(value) is INT64:
        cnp.PyArray_ScalarAsCtype(value, number)
    else:
        return False
    return not overflow and is_time(number[0])


cdef inline Time checked_time(object value, str name, Time missing) except? -1:
    cdef int64_t number = missing
    if value is not None and not is_small_int(value, &number):
        number = inputs.integer(value, name, open_ended=missing == BATCHPROP_NEVER)
    return number


cdef Bounds checked_bounds(object release, object latest_start, object earliest_end, object deadline) except *:
    return Bounds(
        checked_time(release, "release", LONG_AGO),
        checked_time(latest_start, "latest_start", BATCHPROP_NEVER),
        checked_time(earliest_end, "earliest_end", LONG_AGO),
        checked_time(deadline, "deadline", BATCHPROP_NEVER),
    )


cdef int checked_filters(object filters) except -1:
    if filters is EVERY_FILTER:
        return ALL_FILTERS
    return (filters if type(filters) is Filter else inputs.filters(filters))._value_ & KNOWN_FILTERS


cdef class Stoppable:
    """Does long work without the GIL, which Ctrl-C and a watch can stop."""

    cdef void listen_to(self, Pulse* pulse) noexcept:
        pulse.next_poll = pulse.steps + STEPS_PER_POLL
        pulse.should_stop, pulse.context = answer_signals, <void*>self

    cdef int look_up(self) except -1:
        PyErr_CheckSignals()
        if self.watch is not None:
            self.watch()
        return 0

    cdef int raise_for(self, Outcome outcome) except -1:
        if outcome == INTERRUPTED:
            error, self.interruption = self.interruption, None
            raise error
        if outcome == NO_MEMORY:
            raise MemoryError("no memory left to record this change")
        return 0


cdef class Engine(Stoppable):
    """The state of one resource, and the calls that change it."""

    def __dealloc__(self):
        if self.handle.state.diagram != NULL:
            free(self.handle.state.diagram.vertices)
            free(self.handle.state.diagram.arcs)
        drain(&self.handle.state.pool)
        free(self.handle.state.relations)
        free(self.handle.state.trail.records)
        free(self.handle.state.trail.details)
        free(self.handle.state.trail.words)
        free(self.handle.state.trail.levels)

    cdef State* acquire(self) except NULL:
        """Take the resource for one call, which ends with `done`."""
        if not self.ready:
            raise RuntimeError("this Resource was never initialised")
        if not try_acquire(&self.handle.busy):
            raise RuntimeError("this Resource is in use by another call; give each thread its own copy")
        return &self.handle.state

    cdef void listen(self) noexcept:
        self.listen_to(&self.handle.state.pulse)

    cdef Py_ssize_t checked_index(self, object i) except -1:
        cdef int64_t number = -1
        if not is_small_int(i, &number):
            try:
                is_small_int(operator.index(None if isinstance(i, bool) else i) + 0, &number)
            except TypeError:
                raise IndexError(f"an activity is given by its index, not by {inputs.show(i)}") from None
        if not 0 <= number < self.handle.state.count:
            raise IndexError(f"there is no activity {inputs.show(i)}: the resource has {self.handle.state.count}")
        return number

    cdef int raise_for(self, Outcome outcome) except -1:
        if outcome == TOO_LARGE:
            raise InputError(
                f"precedences need an n x n matrix, so the limit is {MAX_RELATED} activities; "
                f"this resource has {self.handle.state.count}"
            )
        return Stoppable.raise_for(self, outcome)

    cdef object checked_times(self, object values, str name, bint open_ended):
        """An int64 vector of times, in range. Ready-made vectors and lists of ints skip the general conversion."""
        cdef Py_ssize_t i, count = self.handle.state.count
        cdef int64_t* numbers
        cdef bint valid = True
        if is_vector(values, count):
            numbers = numbers_in(values)
            for i in range(count):
                valid &= is_deadline(numbers[i]) if open_ended else is_time(numbers[i])
            if valid:
                return values
        elif type(values) is list and len(<list>values) == count:
            vector = new_vector(count)
            for i in range(count):
                valid = valid and is_small_int((<list>values)[i], numbers_in(vector) + i)
            if valid:
                return vector
        return inputs.vector(by_activity(values, name, self._problem.labels), name, count, open_ended=open_ended)

    def propagate(self, filters=EVERY_FILTER):
        """Narrow the windows until the chosen filters find nothing more.

        Returns `Status.TIGHTENED`, `Status.UNCHANGED`, or `Status.INFEASIBLE`, which is falsy. After a failure or a
        Ctrl-C the windows are those from before the call.
        """
        cdef int chosen = checked_filters(filters)
        cdef Outcome outcome
        cdef State* state = self.acquire()
        self.listen()
        with nogil:
            outcome = propagate(state, chosen)
        self.done()
        if outcome < FAILED:
            self.raise_for(outcome)
        return STATUSES[<int>outcome]

    cdef object column(self, int number):
        """One field of `Bounds` for every activity."""
        times = new_vector(self.handle.state.count)
        cdef const State* state = self.acquire()
        cdef int64_t* numbers = numbers_in(times)
        cdef Bounds bounds
        cdef Py_ssize_t i
        if number == 0 and state.details == NULL:  # a search reads these two at every node
            for i in range(state.count):
                numbers[i] = state.activities[i].now.release
        elif number == 3 and state.details == NULL:
            for i in range(state.count):
                numbers[i] = outward(rigid_bounds(&state.activities[i].now, 0)).deadline
        else:
            for i in range(state.count):
                bounds = outward(shown_bounds(state, i))
                numbers[i] = (<Time*>&bounds)[number]
        self.done()
        return times

    @property
    def release(self):
        """The earliest start of each activity, as a fresh int64 array."""
        return self.column(0)

    @property
    def latest_start(self):
        """The latest start of each activity, as a fresh int64 array. `NEVER` stands for none."""
        return self.column(1)

    @property
    def earliest_end(self):
        """The earliest end of each activity's batch, as a fresh int64 array."""
        return self.column(2)

    @property
    def deadline(self):
        """The latest end of each activity's batch, as a fresh int64 array. `NEVER` stands for no deadline."""
        return self.column(3)

    def tighten(self, i, release=None, deadline=None, *, latest_start=None, earliest_end=None):
        """Narrow the bounds of activity i. A looser value changes nothing."""
        cdef Py_ssize_t number = self.checked_index(i)
        cdef Bounds bounds = checked_bounds(release, latest_start, earliest_end, deadline)
        tighten(self.acquire(), number, bounds)
        self.done()

    def set_windows(self, release, deadline):
        """Replace all windows, by wider ones too. The other two bounds and a failure go; added relations stay."""
        if not is_vector(deadline, self.handle.state.count):  # convert it first, so that no code runs after the checks
            deadline = self.checked_times(deadline, "deadline", True)
        release = self.checked_times(release, "release", False)
        deadline = self.checked_times(deadline, "deadline", True)
        set_windows(self.acquire(), numbers_in(release), numbers_in(deadline))
        self.done()

    cdef int relate(self, object i, object j, bint same_batch) except -1:
        cdef Relation relation = Relation(self.checked_index(i), self.checked_index(j), same_batch)
        cdef Outcome outcome = add_relation(self.acquire(), relation)
        self.done()
        return self.raise_for(outcome)

    def add_precedence(self, i, j):
        """Require that activity i runs in an earlier batch than j, if both are present."""
        self.relate(i, j, False)

    def add_same_batch(self, i, j):
        """Require that activities i and j share a batch, if both are present."""
        self.relate(i, j, True)

    def precedes(self, i, j):
        """Whether i is known to run in an earlier batch than j, if both are present."""
        cdef Py_ssize_t first = self.checked_index(i), second = self.checked_index(j)
        cdef bint known = precedes(self.acquire(), first, second)
        self.done()
        return known

    def precedence_matrix(self):
        """`precedes(i, j)` for all pairs, as an n x n array of bools."""
        cdef Py_ssize_t i, count = self.handle.state.count
        if count > MAX_RELATED:
            self.raise_for(TOO_LARGE)
        matrix = new_table(count, count, cnp.NPY_BOOL)
        cdef State* state = self.acquire()
        try:
            for i in range(count):
                list_successors(state, i, <char*>numbers_in(matrix) + i * count)
                PyErr_CheckSignals()
        finally:
            self.done()
        return matrix

    def push(self):
        """Save the state, for `pop`."""
        cdef bint pushed = push(self.acquire())
        self.done()
        if not pushed:
            self.raise_for(NO_MEMORY)

    def pop(self):
        """Go back to the state of the matching `push`: windows, relations, presences and failure."""
        cdef State* state = self.acquire()
        cdef bint matched = state.trail.depth > 0
        if matched:
            pop(state)
        self.done()
        if not matched:
            raise IndexError("pop() without a matching push()")

    def set_present(self, i):
        """Decide that activity i runs on this machine."""
        cdef Py_ssize_t number = self.checked_index(i)
        cdef Outcome outcome = set_present(self.acquire(), number)
        self.done()
        self.raise_for(outcome)

    def set_absent(self, i):
        """Decide that activity i does not run on this machine."""
        cdef Py_ssize_t number = self.checked_index(i)
        set_absent(self.acquire(), number)
        self.done()

    cdef int presence(self, object i) except -1:
        cdef Py_ssize_t number = self.checked_index(i)
        cdef int presence = self.acquire().activities[number].now.presence
        self.done()
        return presence

    def is_present(self, i):
        """Whether activity i is sure to run."""
        return self.presence(i) == PRESENT

    def is_absent(self, i):
        """Whether activity i is sure not to run, by decision or by propagation."""
        return self.presence(i) == ABSENT

    def __len__(self):
        return self.handle.state.count
