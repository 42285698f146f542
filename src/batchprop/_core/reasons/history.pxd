"""Keeps the steps of an explainer in line with the journal. Each entry is read once, when a reason is first wanted."""

from libc.stdint cimport uint64_t
from libc.string cimport memset

from batchprop._core.basics.facts cimport ANYWHERE, FACT_KINDS, IS_ABSENT, IS_PRESENT, Fact, is_bound, is_relation
from batchprop._core.basics.journal cimport FOUND_IN_CALL, FROM_CLOCKS, FROM_OWN_BOUNDS, TOLD, Journal, outermost
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.machine.bounds cimport Bounds, bound_at, only_bound
from batchprop._core.machine.calendar cimport NO_BREAKS
from batchprop._core.network.state cimport NOTHING, Mode, mode_on
from batchprop._core.reasons.state cimport (
    AS_FIRST,
    AS_SECOND,
    NO_MOMENT,
    NO_STEP,
    Explainer,
    Step,
    Track,
    base_store,
    first_mode_of,
    first_seat_on,
    mode_at,
    mode_in_seat,
    owner_of,
    track_of,
)
from batchprop._core.store.clocks cimport carried
from batchprop._core.store.store cimport Store


cdef inline bint catch_up(Explainer* explainer, Journal* journal) noexcept nogil:
    """Returns False if there is no memory."""
    cdef Py_ssize_t entry, words = explainer.mark_capacity
    while explainer.step_count and explainer.steps[explainer.step_count - 1].entry >= journal.intact:
        drop_step(explainer)
    explainer.read = max(min(explainer.read, journal.intact), outermost(journal))
    journal.intact = journal.count
    if not make_room_for_steps(explainer, 2 * (journal.count - explainer.read)):
        return False
    if not grow(&explainer.marks, &explainer.mark_capacity, explainer.step_capacity // 64 + 1, sizeof(uint64_t)):
        return False
    memset(explainer.marks + words, 0, (explainer.mark_capacity - words) * sizeof(uint64_t))
    for entry in range(explainer.read, journal.count):
        if journal.entries[entry].kind < FACT_KINDS:
            read_entry(explainer, journal.entries[entry], entry)
    explainer.read = journal.count
    return True


cdef inline bint make_room_for_steps(Explainer* explainer, Py_ssize_t count) noexcept nogil:
    count += explainer.step_count
    return count < NO_MOMENT and grow(&explainer.steps, &explainer.step_capacity, count, sizeof(Step))


cdef inline void read_entry(Explainer* explainer, Fact fact, Py_ssize_t entry) noexcept nogil:
    cdef Py_ssize_t mode, owner = fact.activity
    if fact.source == FOUND_IN_CALL and (is_relation(fact.kind) or fact.kind == IS_PRESENT):
        return  # those follow from other steps
    if is_relation(fact.kind):
        add_relation_step(explainer, fact, entry)
        return
    if not is_bound(fact.kind):
        fact.value = 1
    elif fact.source < FROM_CLOCKS:
        fact.value = by_other_clock(base_store(explainer, max(fact.machine, 0)), fact, True)
    if fact.machine != ANYWHERE and fact.source <= FROM_CLOCKS:
        mode = mode_in_seat(explainer, first_seat_on(explainer, fact.machine) + fact.activity)
        fact.activity, owner = explainer.network.modes[mode].activity, owner_of(explainer, mode)
    elif fact.machine != ANYWHERE:
        mode = mode_on(explainer.network, fact.activity, fact.machine)
        if mode == NOTHING and fact.kind == IS_PRESENT:  # it must run, and cannot
            add_step(explainer, fact, owner, entry)
            add_step(explainer, Fact(1, fact.activity, ANYWHERE, IS_ABSENT, FROM_OWN_BOUNDS), owner, entry)
        if mode == NOTHING:
            return
        owner = owner_of(explainer, mode)
    add_step(explainer, fact, owner, entry)


cdef inline Time by_other_clock(Store* store, Fact bound, bint to_real) noexcept nogil:
    """The value of a bound, for an activity with its number on this machine."""
    if store.calendar.rule == NO_BREAKS:
        return bound.value
    cdef Bounds bounds = carried(
        store, bound.activity, only_bound(bound.kind, bound.value),
        &store.calendar.working if to_real else &store.calendar.real,
    )
    return bound_at(&bounds, bound.kind)


cdef inline Step* new_step(Explainer* explainer, Fact fact, Py_ssize_t owner, Py_ssize_t entry) noexcept nogil:
    cdef Py_ssize_t number = explainer.step_count
    cdef Step* step = &explainer.steps[number]
    step.fact, step.owner, step.entry, step.recalled_for = fact, owner, entry, LONG_AGO
    step.last_told = number if fact.source == TOLD else (step - 1).last_told if number else NO_STEP
    explainer.step_count += 1
    return step


cdef inline void add_step(Explainer* explainer, Fact fact, Py_ssize_t owner, Py_ssize_t entry) noexcept nogil:
    cdef Track* track = track_of(explainer, owner, fact.kind)
    cdef Py_ssize_t number = explainer.step_count
    cdef bint is_new = fact.value > (track.base if track.last == NO_STEP else explainer.steps[track.last].fact.value)
    if not is_new and fact.source != TOLD:
        return
    cdef Step* step = new_step(explainer, fact, owner, entry)
    step.previous, step.previous_told = track.last, track.last_told
    step.previous_of_activity = explainer.newest[fact.activity]
    if fact.source == TOLD:
        track.last_told = number
    if is_new:
        track.last = explainer.newest[fact.activity] = number
        unseat(explainer, fact.activity)


cdef inline void add_relation_step(Explainer* explainer, Fact fact, Py_ssize_t entry) noexcept nogil:
    cdef Track* first = track_of(explainer, fact.activity, AS_FIRST)
    cdef Track* second = track_of(explainer, fact.value, AS_SECOND)
    cdef Step* step = new_step(explainer, fact, fact.activity, entry)
    step.previous, step.previous_told = first.last, second.last
    first.last = second.last = explainer.step_count - 1


cdef inline void drop_step(Explainer* explainer) noexcept nogil:
    explainer.step_count -= 1
    cdef const Step* step = &explainer.steps[explainer.step_count]
    cdef Track* track = track_of(explainer, step.owner, step.fact.kind)
    if is_relation(step.fact.kind):
        track_of(explainer, step.owner, AS_FIRST).last = step.previous
        track_of(explainer, step.fact.value, AS_SECOND).last = step.previous_told
    else:
        track.last, track.last_told = step.previous, step.previous_told
        explainer.newest[step.fact.activity] = step.previous_of_activity
        unseat(explainer, step.fact.activity)


cdef inline void unseat(Explainer* explainer, Py_ssize_t i) noexcept nogil:
    """Its witnesses are out of date."""
    cdef Py_ssize_t number
    cdef Mode mode
    for number in range(first_mode_of(explainer, i), first_mode_of(explainer, i + 1)):
        mode = mode_at(explainer, number)
        explainer.seatings[first_seat_on(explainer, mode.machine) + mode.number].until = NO_STEP
