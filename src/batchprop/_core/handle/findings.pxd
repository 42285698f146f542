"""Lists in the journal what the last propagation has found.

The trail has each activity as it was before the call. That stays so until the next change, so the list can wait until
then. A search that pops at once never makes it.
"""

from batchprop._core.basics.facts cimport (
    ANYWHERE,
    DEADLINE,
    EARLIEST_END,
    IS_ABSENT,
    IS_PRESENT,
    LATEST_START,
    RELEASE,
    Fact,
    fact_of,
    fact_on,
)
from batchprop._core.basics.journal cimport FOUND_IN_CALL, Journal, make_room, put_entry
from batchprop._core.basics.times cimport MAX_TIME, Time
from batchprop._core.engine.state cimport EngineState
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport follows
from batchprop._core.handle.watches cimport mark_reported, watched_at
from batchprop._core.machine.bounds cimport Bounds, outward, put_moved
from batchprop._core.network.decisions cimport is_open
from batchprop._core.network.state cimport Mode, NetworkState, SavedActivity, ShopActivity, bounds_at
from batchprop._core.store.store cimport ABSENT, PRESENT, Activity, SavedRecord, Store, saved_bounds, shown_bounds


cdef inline bint list_findings(Handle* handle) noexcept nogil:
    """Before anything changes the handle or reads its journal. Returns False if there is no memory."""
    return not handle.journal.unlisted or write_findings(handle)


cdef inline bint write_findings(Handle* handle) noexcept nogil:
    cdef Journal* journal = &handle.journal
    cdef const NetworkState* network = handle.network
    cdef Py_ssize_t most = handle.watches.count - handle.watches.reported
    if network == NULL:
        most += 4 * (handle.engine.changes_to - handle.engine.changes_from)
    else:
        most += 6 * (network.changes_to - network.changes_from) + network.modes_to - network.modes_from
    if not make_room(journal, most):
        return False
    journal.unlisted, journal.found_from = False, journal.count
    if network == NULL and handle.engine.store.details == NULL and handle.engine.store.machine.optional_count == 0:
        list_windows(journal, handle.engine)
    elif network == NULL:
        list_engine_findings(journal, handle.engine)
    else:
        list_network_findings(handle)
    list_watched(handle)
    journal.found_to = journal.count
    return True


cdef inline void list_windows(Journal* journal, const EngineState* engine) noexcept nogil:
    """The same as the next where only windows can change, in half the time."""
    cdef const SavedRecord* saved = engine.store.trail.records + engine.changes_from
    cdef const SavedRecord* end = engine.store.trail.records + engine.changes_to
    cdef const Activity* activity
    cdef Fact* entry = journal.entries + journal.count
    cdef Time duration, time
    while saved != end:
        activity = &engine.store.activities[saved.activity]
        duration, time = activity.batch.duration, activity.now.release
        if time > saved.record.release:
            entry[0] = Fact(time, saved.activity, ANYWHERE, RELEASE, FOUND_IN_CALL)
            entry[1], entry = Fact(time + duration, saved.activity, ANYWHERE, EARLIEST_END, FOUND_IN_CALL), entry + 2
        time = activity.now.deadline
        if time < saved.record.deadline:
            entry[0] = Fact(-time, saved.activity, ANYWHERE, DEADLINE, FOUND_IN_CALL)
            entry[1] = Fact(duration - time, saved.activity, ANYWHERE, LATEST_START, FOUND_IN_CALL)
            entry += 1 + (time - duration <= MAX_TIME)
        saved += 1
    journal.count = entry - journal.entries


cdef inline bint is_first_record(EngineState* engine, Py_ssize_t entry) noexcept nogil:
    """Of the last changes, in their order. After a trial, one may have been saved again. Then `unmark_changes`."""
    cdef Activity* activity = &engine.store.activities[engine.store.trail.records[entry].activity]
    if activity.marked:
        return False
    activity.marked = engine.store.machine.optional_count != 0
    return True


cdef inline void unmark_changes(EngineState* engine) noexcept nogil:
    cdef Py_ssize_t entry
    for entry in range(engine.changes_from, engine.changes_to if engine.store.machine.optional_count else 0):
        engine.store.activities[engine.store.trail.records[entry].activity].marked = False


cdef inline void list_engine_findings(Journal* journal, EngineState* engine) noexcept nogil:
    cdef Store* store = &engine.store
    cdef const SavedRecord* saved
    cdef Py_ssize_t entry
    for entry in range(engine.changes_from, engine.changes_to):
        saved = &store.trail.records[entry]
        if is_first_record(engine, entry):
            list_activity(
                journal, saved.activity, saved_bounds(store, entry), shown_bounds(store, saved.activity),
                saved.record.presence, store.activities[saved.activity].now.presence,
            )
    unmark_changes(engine)


cdef inline void list_network_findings(Handle* handle) noexcept nogil:
    cdef NetworkState* network = handle.network
    cdef const SavedActivity* saved
    cdef ShopActivity* now
    cdef const Mode* mode
    cdef Py_ssize_t entry
    for entry in range(network.modes_from, network.modes_to):
        mode = &network.modes[network.trail.modes[entry].number]
        if network.activities[mode.activity].presence != ABSENT:
            put_entry(&handle.journal, fact_on(IS_ABSENT, mode.activity, mode.machine), FOUND_IN_CALL)
            network.activities[mode.activity].marked = True
    for entry in range(network.changes_from, network.changes_to):
        saved = &network.trail.activities[entry]
        now = &network.activities[saved.number]
        list_activity(
            &handle.journal, saved.number, bounds_at(&saved.activity), bounds_at(now), saved.activity.presence,
            now.presence,
        )
        if now.presence == PRESENT and saved.activity.presence != PRESENT:
            put_entry(&handle.journal, fact_of(IS_PRESENT, saved.number, 0), FOUND_IN_CALL)
            now.marked = True
        if now.marked and now.presence == PRESENT and now.choices == 1:
            list_last_machine(&handle.journal, network, saved.number)
        now.marked = False


cdef inline void list_last_machine(Journal* journal, const NetworkState* network, Py_ssize_t i) noexcept nogil:
    cdef Py_ssize_t mode
    for mode in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        if is_open(network, mode):
            put_entry(journal, fact_on(IS_PRESENT, i, network.modes[mode].machine), FOUND_IN_CALL)


cdef inline void list_activity(
    Journal* journal, Py_ssize_t i, Bounds before, Bounds now, int presence_before, int presence
) noexcept nogil:
    if presence != ABSENT:
        put_moved(journal, Fact(0, i, ANYWHERE, 0, FOUND_IN_CALL), outward(before), outward(now))
    elif presence_before != ABSENT:
        put_entry(journal, fact_of(IS_ABSENT, i, 0), FOUND_IN_CALL)


cdef inline void list_watched(Handle* handle) noexcept nogil:
    cdef Py_ssize_t place
    cdef Fact relation
    for place in range(handle.watches.reported, handle.watches.count):
        relation = watched_at(&handle.watches, place)
        if follows(handle, relation):
            mark_reported(&handle.watches, place)
            put_entry(&handle.journal, relation, FOUND_IN_CALL)
