"""What a `Resource` and a `Shop` have in common: the calls that a search makes at every node.

Each converts its arguments first, since that can run Python code and raise, and only then takes the handle.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from batchprop._core.basics.atomics cimport try_acquire
from batchprop._core.basics.facts cimport IS_ABSENT, IS_PRESENT, PRECEDENCE, SAME_BATCH, Fact, fact_of
from batchprop._core.basics.journal cimport start_journal
from batchprop._core.basics.ledger cimport ALL_FILTERS, DIAGRAM, KNOWN_FILTERS
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, TOO_LARGE, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport Pulse, listen
from batchprop._core.basics.times cimport LONG_AGO, NEVER, Time
from batchprop._core.engine.short_fixpoint cimport FEW, suits_shorts
from batchprop._core.entries.c_lifetime cimport clear_handle
from batchprop._core.handle.calls cimport pop_handle, propagate_handle, push_handle, tell, tell_bounds
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.questions cimport check_fact, exported_fact
from batchprop._core.handle.reading cimport activity_count, holds, is_known_before, presence_of, pulse_of, read_column
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.limits cimport MAX_RELATED
from batchprop._core.store.store cimport ABSENT, PRESENT
from batchprop._engine.native cimport (
    Network,
    checked_fact,
    findings_of,
    python_fact,
    reason_of,
    refuse_fact,
    watch_facts,
)
from batchprop._model.arrays cimport is_small_int, new_vector, numbers_in

import operator

from batchprop._model import inputs
from batchprop._model.vocabulary import Filter, InputError, Status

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


cdef inline Time checked_time(object value, str name, Time missing) except? -1:
    cdef int64_t number = missing
    if value is not None and not is_small_int(value, &number):
        number = inputs.integer(value, name, open_ended=missing == NEVER)
    return number


cdef inline Bounds checked_bounds(object release, object latest_start, object earliest_end, object deadline) except *:
    return Bounds(
        checked_time(release, "release", LONG_AGO),
        checked_time(latest_start, "latest_start", NEVER),
        checked_time(earliest_end, "earliest_end", LONG_AGO),
        checked_time(deadline, "deadline", NEVER),
    )


cdef inline int checked_filters(object filters) except -1:
    if filters is EVERY_FILTER:
        return ALL_FILTERS
    return (filters if type(filters) is Filter else inputs.filters(filters))._value_ & KNOWN_FILTERS


cdef inline bint is_instant(const Handle* handle, int filters) noexcept:
    """Whether a propagation is over so soon that letting go of the GIL would be a good part of it."""
    return handle.engine != NULL and handle.engine.store.count <= FEW and suits_shorts(handle.engine, filters) and (
        not filters & DIAGRAM
    )


cdef class Stoppable:
    """Does long work without the GIL, which Ctrl-C and a watch can stop."""

    cdef void listen_to(self, Pulse* pulse) noexcept:
        listen(pulse, answer_signals, <void*>self)

    cdef int look_up(self) except -1:
        PyErr_CheckSignals()
        if self.lookout is not None:
            self.lookout()
        return 0

    cdef int raise_for(self, Outcome outcome) except -1:
        if outcome == INTERRUPTED:
            error, self.interruption = self.interruption, None
            raise error
        if outcome == NO_MEMORY:
            raise MemoryError("no memory left for this call")
        if outcome == TOO_LARGE:
            raise InputError(f"precedences need an n x n matrix, so the limit is {MAX_RELATED} activities")
        return 0


cdef class Propagator(Stoppable):
    """Owns an engine or a network of the core."""

    def __cinit__(self):
        start_journal(&self.handle.journal)

    def __dealloc__(self):
        clear_handle(&self.handle)

    cdef str noun(self):
        return "Resource"

    cdef Handle* acquire(self) except NULL:
        """Take it for one call, which ends with `done`."""
        if self._problem is None:
            raise RuntimeError(f"this {self.noun()} was never initialised")
        if not try_acquire(&self.handle.busy):
            raise RuntimeError(f"this {self.noun()} is in use by another call; give each thread its own copy")
        return &self.handle

    cdef int reserve(self) except -1:
        """The same for the call that fills it."""
        if self._problem is not None or not try_acquire(&self.handle.busy):
            raise RuntimeError(f"a {self.noun()} cannot be initialised twice")
        return 0

    cdef int raise_for(self, Outcome outcome) except -1:
        if outcome == TOO_LARGE and self._problem is not None:
            raise InputError(
                f"precedences need an n x n matrix, so the limit is {MAX_RELATED} activities; "
                f"this {self.noun().lower()} has {len(self._problem)}"
            )
        return Stoppable.raise_for(self, outcome)

    cdef Py_ssize_t checked_index(self, object i) except -1:
        cdef int64_t number = -1
        cdef Py_ssize_t count = 0 if self._problem is None else activity_count(&self.handle)
        if not is_small_int(i, &number):
            number = self.other_index(i)
        if not 0 <= number < count:
            raise IndexError(f"there is no activity {inputs.show(i)}: the {self.noun().lower()} has {count}")
        return number

    cdef Py_ssize_t other_index(self, object i) except -2:
        """For what is no plain int. -1 if it is far out of range."""
        cdef int64_t number = -1
        try:
            is_small_int(operator.index(None if isinstance(i, bool) else i) + 0, &number)
        except TypeError:
            ways = "its index or name" if isinstance(self, Network) else "its index"
            raise IndexError(f"an activity is given by {ways}, not by {inputs.show(i)}") from None
        return max(number, -1)

    def propagate(self, filters=EVERY_FILTER):
        """Narrow the bounds, and in a shop the choices of a machine, until the chosen filters find nothing more.

        Returns `Status.TIGHTENED`, `Status.UNCHANGED`, or `Status.INFEASIBLE`, which is falsy. After a failure or a
        Ctrl-C all is as it was before the call.
        """
        cdef int chosen = checked_filters(filters)
        cdef Outcome outcome
        cdef Handle* handle = self.acquire()
        self.listen_to(pulse_of(handle))
        if is_instant(handle, chosen):
            outcome = propagate_handle(handle, chosen)
        else:
            with nogil:
                outcome = propagate_handle(handle, chosen)
        self.done()
        if outcome < FAILED:
            self.raise_for(outcome)
        return STATUSES[outcome]

    cdef object column(self, int number):
        """One field of `Bounds` for every activity."""
        times = new_vector(0 if self._problem is None else activity_count(&self.handle))
        read_column(self.acquire(), number, numbers_in(times))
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
        cdef Outcome outcome = tell_bounds(self.acquire(), number, bounds)
        self.done()
        if outcome != UNCHANGED:
            self.raise_for(outcome)

    def push(self):
        """Save the state, for `pop`."""
        cdef bint pushed = push_handle(self.acquire())
        self.done()
        if not pushed:
            self.raise_for(NO_MEMORY)

    def pop(self):
        """Go back to the state of the matching `push`: bounds, relations, machines, presences and failure."""
        cdef bint matched = pop_handle(self.acquire())
        self.done()
        if not matched:
            raise IndexError("pop() without a matching push()")

    cdef int decide(self, Fact fact) except -1:
        cdef Outcome outcome = tell(self.acquire(), fact)
        self.done()
        return self.raise_for(outcome)

    def set_present(self, i):
        """Decide that activity i runs."""
        self.decide(fact_of(IS_PRESENT, self.checked_index(i), 0))

    def set_absent(self, i):
        """Decide that activity i does not run."""
        self.decide(fact_of(IS_ABSENT, self.checked_index(i), 0))

    cdef int presence(self, object i) except -1:
        cdef Py_ssize_t number = self.checked_index(i)
        cdef int presence = presence_of(self.acquire(), number)
        self.done()
        return presence

    def is_present(self, i):
        """Whether activity i is sure to run."""
        return self.presence(i) == PRESENT

    def is_absent(self, i):
        """Whether activity i is sure not to run, by decision or by propagation."""
        return self.presence(i) == ABSENT

    cdef Fact checked_relation(self, int kind, object i, object j) except *:
        cdef Fact relation = fact_of(kind, self.checked_index(i), self.checked_index(j))
        cdef Outcome outcome = check_fact(&self.handle, exported_fact(relation), True)
        if outcome != UNCHANGED:
            refuse_fact(self, python_fact(self, relation), outcome)
        return relation

    def add_precedence(self, i, j):
        """Require that activity i runs in an earlier batch than j, if both run on one machine."""
        self.decide(self.checked_relation(PRECEDENCE, i, j))

    def add_same_batch(self, i, j):
        """Require that activities i and j share a batch, if both run on one machine."""
        self.decide(self.checked_relation(SAME_BATCH, i, j))

    def precedes(self, i, j):
        """Whether i is known to run in an earlier batch than j, if both run on one machine, and they still can."""
        cdef Fact relation = self.checked_relation(PRECEDENCE, i, j)
        cdef bint known = is_known_before(self.acquire(), relation.activity, relation.value)
        self.done()
        return known

    def tell(self, fact):
        """Make a `Fact` true, as the call for its kind does."""
        self.decide(checked_fact(self, fact, True))

    def holds(self, fact):
        """Whether a `Fact` follows from the bounds, presences, machines and relations that are known now."""
        cdef Fact question = checked_fact(self, fact, False)
        cdef bint known = holds(self.acquire(), question)
        self.done()
        return known

    def watch(self, facts):
        """Have `derived` list the relations among these facts too, beside those that it watches already."""
        watch_facts(self, facts)

    def derived(self):
        """What the last `propagate` found, as facts: new bounds, presences, machines and watched relations."""
        return findings_of(self)

    def reason(self, fact=None, *, minimal=False):
        """Why a `Fact` holds, or without one why `propagate` has failed: facts that were told since the first `push`.

        With `minimal` none of them can be left out, which takes a few propagations for each.
        """
        return reason_of(self, fact, minimal)

    def __len__(self):
        return 0 if self._problem is None else activity_count(&self.handle)
