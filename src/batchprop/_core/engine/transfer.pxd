"""Copies activities from the store into the two views, and what the rules have found back."""

from batchprop._core.basics.times cimport Time
from batchprop._core.engine.spans cimport Span
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.bounds cimport Bounds, differ
from batchprop._core.store.index cimport first_to_reach, mark_dirty
from batchprop._core.store.narrowing cimport dismiss, narrow
from batchprop._core.store.store cimport ABSENT, UNDECIDED, Activity, Record, Store, append_to, bounds_of, rigid_bounds
from batchprop._core.view.seen cimport GUEST, HOMELESS, SeenActivity, describe
from batchprop._core.view.snapshots cimport reset_orders
from batchprop._core.view.view cimport Stretch, View


cdef inline void load_span(EngineState* engine, Span span) noexcept nogil:
    cdef const Store* store = &engine.store
    cdef Py_ssize_t position, i, count = 0
    for position in range(span.first, span.end):
        i = store.index.order[position].item
        if store.activities[i].now.presence != ABSENT and store.activities[i].batch.leader == i:
            take_seat(engine, i, count)
            count += 1
    finish_loading(engine, count, True)
    engine.pulse.steps += 16 * count


cdef inline void load_interval(EngineState* engine, Time first, Time last) noexcept nogil:
    """Every activity whose window meets it. Guests keep their true deadlines."""
    cdef const Store* store = &engine.store
    cdef const Activity* activity
    cdef Py_ssize_t i, position = first_to_reach(store, first), count = 0
    while position < store.count and store.index.floor[position] <= last:
        i = store.index.order[position].item
        activity = &store.activities[i]
        position += 1
        if activity.now.presence != ABSENT and activity.batch.leader == i and (
            activity.now.release <= last and activity.now.deadline >= first
        ):
            take_seat(engine, i, count)
            count += 1
    finish_loading(engine, count, False)


cdef inline void take_seat(EngineState* engine, Py_ssize_t i, Py_ssize_t seat) noexcept nogil:
    cdef const Activity* activity = &engine.store.activities[i]
    engine.forward.release[seat] = activity.now.release
    engine.backward.release[seat] = -activity.now.deadline
    engine.stretch.seats[seat].seat = seat
    describe(&engine.stretch.seats[seat], activity, i, &engine.forward.setups)


cdef inline void finish_loading(EngineState* engine, Py_ssize_t count, bint hide_guests) noexcept nogil:
    cdef const Store* store = &engine.store
    cdef Stretch* stretch = &engine.stretch
    cdef Py_ssize_t seat, i, guests = 0
    for seat in range(count if store.machine.optional_count else 0):
        if store.activities[stretch.seats[seat].number].now.presence == UNDECIDED:
            stretch.seats[seat].marks |= GUEST
            guests += 1
    stretch.count, stretch.guests, stretch.hides_guests = count, guests, hide_guests and guests
    stretch.seeks_lulls = False
    reset_orders(&engine.forward)
    reset_orders(&engine.backward)
    for seat in range(count if store.details != NULL else 0):
        i = stretch.seats[seat].number
        engine.forward.earliest_end[seat] = store.details[i].earliest_end
        engine.backward.earliest_end[seat] = -store.details[i].latest_start
        stretch.longest[seat] = store.activities[i].batch.longest


cdef inline bint write_back(EngineState* engine) noexcept nogil:
    """Appends the activities whose bounds have changed to `changed`. Returns whether a guest has become absent."""
    cdef const SeenActivity* seats = engine.stretch.seats
    cdef Py_ssize_t seat
    cdef bint dismissed = False
    if engine.store.details == NULL:
        write_back_windows(engine)
    else:
        write_back_bounds(engine)
    for seat in range(engine.stretch.count if engine.stretch.guests else 0):
        if seats[seat].marks & HOMELESS:
            dismiss(&engine.store, seats[seat].number)
            dismissed = True
    return dismissed


cdef inline void write_back_windows(EngineState* engine) noexcept nogil:
    """The first loop has no branch to mispredict."""
    cdef const Time* release = engine.forward.release
    cdef const Time* mirrored = engine.backward.release
    cdef int* changed = engine.changed.numbers + engine.changed.count
    cdef const Record* record
    cdef Py_ssize_t seat, i, count = 0
    for seat in range(engine.stretch.count):
        record = &engine.store.activities[engine.stretch.seats[seat].number].now
        changed[count] = seat
        count += (record.release != release[seat]) | (record.deadline != -mirrored[seat])
    for i in range(count):
        seat = changed[i]
        changed[i] = engine.stretch.seats[seat].number
        narrow(&engine.store, changed[i], rigid_bounds(release[seat], -mirrored[seat], 0))
    engine.changed.count += count


cdef inline void write_back_bounds(EngineState* engine) noexcept nogil:
    cdef const View* view = &engine.forward
    cdef Py_ssize_t seat, i
    cdef Bounds bounds
    for seat in range(engine.stretch.count):
        i = engine.stretch.seats[seat].number
        bounds = Bounds(
            view.release[seat], -view.mirror.earliest_end[seat], view.earliest_end[seat], -view.mirror.release[seat]
        )
        if differ(bounds, bounds_of(&engine.store, i)):
            narrow(&engine.store, i, bounds)
            append_to(&engine.changed, i)


cdef inline void mark_changed(EngineState* engine) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(engine.changed.count):
        mark_dirty(&engine.store, engine.changed.numbers[i])
    engine.changed.count = 0
