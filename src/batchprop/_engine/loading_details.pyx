"""Gives an engine what only a machine with breaks, varying lengths or awkward setups needs."""

from batchprop._engine.arrays cimport checked_numbers
from batchprop._engine.state cimport Detail, State, given_setup
from batchprop._engine.structures.calendar cimport AVOID, AVOID_WITH_SETUP, Calendar, Shift, Shifts
from batchprop._engine.structures.memory cimport take
from batchprop._engine.structures.tallies cimport LEVELS, Tallies, Tally
from batchprop._engine.structures.times cimport LONG_AGO, MAX_WORK, UNBOUNDED, Time
from batchprop._engine.structures.view cimport Source, Stretch


cdef int describe_calendar(Calendar* calendar, clocks) except -1:
    calendar.rule = clocks.rule
    calendar.real, calendar.working, calendar.mirrored = (
        shifts_in(clocks.real), shifts_in(clocks.working), shifts_in(clocks.mirrored)
    )
    return 0


cdef Shifts shifts_in(tables) except *:
    cdef Py_ssize_t count = len(tables.rows), leaves = len(tables.longest) // 2
    cdef const Shift* rows = <Shift*>checked_numbers(tables.rows, (count, 3))
    return Shifts(rows, count, checked_numbers(tables.longest, (2 * leaves,)), leaves, 0)


cdef void* take_or_raise(State* state, size_t count, size_t size) except NULL:
    cdef void* block = take(&state.pool, count, size)
    if block == NULL:
        raise MemoryError(f"no memory for {state.count} activities")
    return block


cdef int allocate_tallies(State* state, levels) except -1:
    """Without `levels`, each family has one."""
    cdef Tallies* tallies = &state.tallies
    cdef Py_ssize_t i, families = state.stretch.families
    cdef Time* single
    tallies.by_family = <Tally*>take_or_raise(state, families, sizeof(Tally))
    tallies.again, tallies.capacity = state.forward.setups.again, state.stretch.capacity
    if levels is None:
        tallies.levels = single = <Time*>take_or_raise(state, families * LEVELS, sizeof(Time))
        for i in range(state.count):
            single[state.activities[i].family * LEVELS] = state.activities[i].duration
            single[state.activities[i].family * LEVELS + 1] = UNBOUNDED
    else:
        tallies.levels = checked_numbers(levels, (families, LEVELS))
    state.stretch.tallies = tallies
    return 0


cdef int allocate_details(State* state) except -1:
    cdef Stretch* stretch = &state.stretch
    cdef Py_ssize_t count = state.count
    state.details = <Detail*>take_or_raise(state, count, sizeof(Detail))
    stretch.longest = <Time*>take_or_raise(state, count, sizeof(Time))
    state.forward.earliest_end = <Time*>take_or_raise(state, count, sizeof(Time))
    state.backward.earliest_end = <Time*>take_or_raise(state, count, sizeof(Time))
    state.forward.sources = <Source*>take_or_raise(state, stretch.families + 1, sizeof(Source))
    state.backward.sources = <Source*>take_or_raise(state, stretch.families + 1, sizeof(Source))
    state.forward.after = state.backward.before = <Time*>take_or_raise(state, stretch.families, sizeof(Time))
    state.forward.before = state.backward.after = least_leads(state)
    if state.calendar.rule == AVOID or state.calendar.rule == AVOID_WITH_SETUP:
        state.forward.shifts, state.backward.shifts = &state.calendar.working, &state.calendar.mirrored
    return 0


cdef Time* least_leads(State* state) except NULL:
    """For each family, the least setup that must share the shift of a batch."""
    cdef Time* leads = <Time*>take_or_raise(state, state.stretch.families, sizeof(Time))
    cdef Py_ssize_t f, g
    if state.calendar.rule == AVOID_WITH_SETUP:
        for g in range(state.stretch.families):
            leads[g] = state.stretch.initial_setup[g]
        for f in range(max(state.forward.setups.stride, 1)):
            for g in range(state.stretch.families):
                leads[g] = min(leads[g], given_setup(state, f, g))
    return leads


cdef void describe_neighbourhood(State* state, SetupTable table) noexcept:
    cdef Stretch* stretch = &state.stretch
    cdef Time longest_initial = 0, last_first_start = LONG_AGO, reach = table.longest_given
    cdef bint shortcut_at_origin = False
    cdef Py_ssize_t f
    for f in range(stretch.families):
        longest_initial = max(longest_initial, stretch.initial_setup[f])
        last_first_start = max(last_first_start, stretch.first_start[f])
        shortcut_at_origin |= stretch.first_start[f] != state.earliest_start[f]
    stretch.setup_in_shift = state.calendar.rule == AVOID_WITH_SETUP and max(reach, longest_initial) > 0
    stretch.bridged = not table.metric or (stretch.setup_in_shift and reach > 0)
    if stretch.setup_in_shift:  # a batch that misses its shift by a hair has its setup again in the next
        reach = 2 * max(reach, longest_initial) + stretch.longest_duration
    stretch.chain_reach = min(reach, MAX_WORK // 8)
    stretch.origin_horizon = LONG_AGO
    if state.origin == 0 and (shortcut_at_origin or stretch.setup_in_shift):
        stretch.origin_horizon = last_first_start + (stretch.chain_reach if stretch.setup_in_shift else 0)
    state.neighbourly = stretch.bridged or stretch.elastic or stretch.origin_horizon != LONG_AGO
