"""Sizes an engine for a problem."""

from libc.stdint cimport int64_t

from batchprop._engine.arrays cimport checked_numbers
from batchprop._engine.state cimport PRESENT, UNDECIDED, UNSETTLED, Activity, State
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.calendar cimport AVOID, working_time
from batchprop._engine.structures.memory cimport take
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.switches cimport (
    ALL_SHORTCUTS,
    CUT_STRETCHES,
    DELEGATE,
    FLAT_LOOPS,
    PLAIN_KERNELS,
    SMALL_FIXPOINT,
    STOP_EARLY,
    VECTOR_LOOPS,
)
from batchprop._engine.structures.tallies cimport LEVELS
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time

from enum import IntFlag

LENGTH_LEVELS = LEVELS


def build(Engine engine not None, problem, SetupTable table not None, family, initial_setup, lengths, clocks, watch):
    """Once for each engine. `family` and `initial_setup` go by the rows of the table. The rest is for `load`."""
    cdef State* state = &engine.handle.state
    cdef Py_ssize_t count = len(problem)
    cdef int64_t capacity = problem.machine.capacity
    if engine.tables is not None:
        raise RuntimeError("a Resource cannot be initialised twice")
    engine.tables, engine.watch = (table, lengths, clocks), watch
    describe_machine(state, table, capacity)
    allocate(state, count)
    state.stretch.parts = checked_numbers(lengths.parts, (table.families,))
    state.own_duration = checked_numbers(problem.activities.duration, (count,))
    state.own_longest = checked_numbers(lengths.longest, (count,))
    describe_activities(state, problem.activities, checked_numbers(family, (count,)))
    engine.look_up()
    if clocks is not None:
        describe_calendar(&state.calendar, clocks)
    describe_origin(state, table, initial_setup)
    state.stretch.elastic = lengths.levels is not None
    if state.stretch.elastic or (table.diagonal and state.repeats_family):
        allocate_tallies(state, lengths.levels)
    if state.stretch.elastic or lengths.too_long or state.relaxed or clocks is not None:
        allocate_details(state)
        describe_neighbourhood(state, table)
    state.inexact = state.details != NULL or table.diagonal
    engine._problem, engine.ready = problem, True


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
    state.stretch.given_setups = table.given
    state.relaxed = not table.metric


cdef int allocate(State* state, Py_ssize_t count) except -1:
    allocate_views(&state.forward, &state.backward, &state.stretch, &state.pool, count)
    state.activities = <Activity*>take(&state.pool, count, sizeof(Activity))
    state.pending = <int*>take(&state.pool, count, sizeof(int))
    state.index.order = <Keyed*>take(&state.pool, count, sizeof(Keyed))
    state.index.floor = <Time*>take(&state.pool, count, sizeof(Time))
    state.index.reach = <Time*>take(&state.pool, count, sizeof(Time))
    state.index.dirty = <char*>take(&state.pool, count, sizeof(char))
    state.stretch.initial_setup = <Time*>take(&state.pool, state.stretch.families, sizeof(Time))
    state.stretch.first_start = <Time*>take(&state.pool, state.stretch.families, sizeof(Time))
    state.earliest_start = <Time*>take(&state.pool, state.stretch.families, sizeof(Time))
    if state.pool.exhausted:
        raise MemoryError(f"no memory for {count} activities")
    state.count = count
    state.index.first_dirty, state.index.last_dirty, state.index.stale = count, -1, True
    state.level.settled = UNSETTLED
    return 0


cdef int describe_activities(State* state, activities, const int64_t* family) except -1:
    cdef const Time* duration = state.own_duration
    cdef const int64_t* size = checked_numbers(activities.size, (state.count,))
    undecided = activities.optional.astype(INT64)
    cdef const int64_t* optional = checked_numbers(undecided, (state.count,))
    cdef Activity* activity
    cdef Py_ssize_t i
    state.stretch.serial += 1
    for i in range(state.count):
        activity = &state.activities[i]
        activity.duration, activity.size, activity.family = duration[i], size[i], family[i]
        activity.longest, activity.bulk = state.own_longest[i], bulk_for(state, i)
        activity.leader = activity.next_in_batch = activity.position = state.index.order[i].item = i
        activity.now.presence = activity.now.given_presence = UNDECIDED if optional[i] else PRESENT
        state.optional_count += optional[i]
        state.stretch.longest_duration = max(state.stretch.longest_duration, duration[i])
        state.repeats_family |= state.stretch.by_family[family[i]].serial == state.stretch.serial
        state.stretch.by_family[family[i]].serial = state.stretch.serial
    return 0


cdef int describe_origin(State* state, SetupTable table, initial_setup) except -1:
    cdef Py_ssize_t f, families = table.families
    cdef Time* first_start = state.stretch.first_start
    cdef Time setup
    if initial_setup is None:
        state.origin = LONG_AGO
        for f in range(families):
            first_start[f] = state.earliest_start[f] = LONG_AGO
        return 0
    cdef const Time* given = checked_numbers(initial_setup, (families,))
    for f in range(families):
        setup = state.stretch.initial_setup[f] = given[f]
        first_start[f] = working_time(&state.calendar, 0) + setup
        if state.calendar.rule == AVOID:
            first_start[f] = working_time(&state.calendar, setup)
    table.find_earliest_starts(first_start, state.earliest_start)
    for f in range(families):
        state.relaxed |= first_start[f] != state.earliest_start[f]
    return 0


def give_bounds(Engine engine not None, release, latest_starts, earliest_ends, deadline):
    """Replace all four bounds by checked ones."""
    cdef tuple shape = (engine.handle.state.count,)
    cdef const Time* latest_start = checked_numbers(latest_starts, shape)
    cdef const Time* earliest_end = checked_numbers(earliest_ends, shape)
    Engine.set_windows(engine, release, deadline)
    cdef State* state = engine.acquire()
    cdef Py_ssize_t i
    for i in range(state.count):
        tighten(state, i, Bounds(LONG_AGO, latest_start[i], earliest_end[i], UNBOUNDED))
    engine.done()


Shortcut = IntFlag(
    "Shortcut",
    {
        "CUT_STRETCHES": CUT_STRETCHES,
        "STOP_EARLY": STOP_EARLY,
        "DELEGATE": DELEGATE,
        "PLAIN_KERNELS": PLAIN_KERNELS,
        "FLAT_LOOPS": FLAT_LOOPS,
        "VECTOR_LOOPS": VECTOR_LOOPS,
        "SMALL_FIXPOINT": SMALL_FIXPOINT,
        "ALL": ALL_SHORTCUTS,
    },
)


def use_shortcuts(Engine engine not None, int shortcuts):
    """Choose the fast paths, for the tests. See `switches.pxd`."""
    cdef State* state = engine.acquire()
    state.stretch.shortcuts, state.level.settled = shortcuts, UNSETTLED
    engine.done()
