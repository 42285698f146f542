"""Takes the state of an engine or a network out as tables, and puts it back in.

A row for an activity is a `StoredActivity`. The levels are the open ones and then the current one.
"""

cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from batchprop._core.basics.fast_paths cimport (
    ALL_FAST_PATHS,
    DELEGATE,
    DIAGRAM_OF_FULL_BATCHES,
    EDGES_IN_BLOCKS,
    EDGES_IN_LANES,
    EDGES_IN_TREE,
    EDGES_ON_TIMELINE,
    IN_SHORTS,
    LULLS,
    NOT_LAST_BY_SUMS,
    NOT_LAST_IN_BLOCKS,
    NOT_LAST_IN_LANES,
    NOT_LAST_IN_TREE,
    PIECES,
    STOP_EARLY,
    STRETCHES,
    SWEEP_IN_BLOCKS,
    SWEEP_IN_LANES,
    SWEEP_ON_TIMELINE,
    WITHOUT_INDEX,
)
from batchprop._core.basics.ledger cimport RULE_COUNT, Counters, filter_of
from batchprop._core.basics.outcome cimport UNCHANGED, Outcome
from batchprop._core.engine.dispatcher cimport allow_fast_paths
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport engine_at, engine_count, pulse_of
from batchprop._core.machine.bounds cimport Bounds, outward
from batchprop._core.machine.checks cimport check_relations
from batchprop._core.machine.limits cimport Refusal
from batchprop._core.machine.specs cimport RelationSpec
from batchprop._core.network.decisions cimport restore_activity, restore_mode
from batchprop._core.network.relations cimport relate_activities
from batchprop._core.network.state cimport (
    NetworkLevel,
    NetworkState,
    SavedActivity,
    ShopActivity,
    bounds_at,
    fail_network,
)
from batchprop._core.store.decisions cimport restore_record, start_afresh
from batchprop._core.store.relation_lists cimport add_relations
from batchprop._core.store.store cimport (
    Level,
    Record,
    Relation,
    SavedRecord,
    Store,
    StoredActivity,
    saved_bounds,
    shown_bounds,
)
from batchprop._engine.native cimport Engine, Network, Propagator
from batchprop._model.arrays cimport checked_numbers, new_table, numbers_in

from enum import IntFlag

from batchprop._model.vocabulary import Filter, InputError

cdef Py_ssize_t STORED_FIELDS = sizeof(StoredActivity) // sizeof(int64_t)

FastPath = IntFlag(
    "FastPath",
    {
        "STRETCHES": STRETCHES,
        "PIECES": PIECES,
        "WITHOUT_INDEX": WITHOUT_INDEX,
        "STOP_EARLY": STOP_EARLY,
        "DELEGATE": DELEGATE,
        "IN_SHORTS": IN_SHORTS,
        "SWEEP_ON_TIMELINE": SWEEP_ON_TIMELINE,
        "SWEEP_IN_LANES": SWEEP_IN_LANES,
        "SWEEP_IN_BLOCKS": SWEEP_IN_BLOCKS,
        "NOT_LAST_BY_SUMS": NOT_LAST_BY_SUMS,
        "NOT_LAST_IN_TREE": NOT_LAST_IN_TREE,
        "NOT_LAST_IN_LANES": NOT_LAST_IN_LANES,
        "NOT_LAST_IN_BLOCKS": NOT_LAST_IN_BLOCKS,
        "EDGES_ON_TIMELINE": EDGES_ON_TIMELINE,
        "EDGES_IN_TREE": EDGES_IN_TREE,
        "EDGES_IN_LANES": EDGES_IN_LANES,
        "EDGES_IN_BLOCKS": EDGES_IN_BLOCKS,
        "DIAGRAM_OF_FULL_BATCHES": DIAGRAM_OF_FULL_BATCHES,
        "LULLS": LULLS,
        "ALL": ALL_FAST_PATHS,
    },
)


def use_fast_paths(Engine engine not None, int allowed):
    """For tests and benchmarks, like the next."""
    allow_fast_paths(engine.acquire().engine, allowed)
    engine.done()


def fast_paths_taken(Engine engine not None):
    cdef int taken = engine.acquire().engine.stretch.paths.taken
    engine.done()
    return FastPath(taken)


def steps(Propagator owner not None):
    """The work of all its propagations so far."""
    cdef int64_t count = pulse_of(owner.acquire()).steps
    owner.done()
    return count


def counters(Propagator owner not None):
    """Calls, changes and failures for each `Filter`, over all machines."""
    cdef Counters sums[RULE_COUNT]
    cdef const Counters* own
    cdef const Handle* handle = owner.acquire()
    cdef Py_ssize_t machine, rule
    memset(sums, 0, sizeof(sums))
    for machine in range(engine_count(handle)):
        for rule in range(RULE_COUNT):
            own = &engine_at(handle, machine).store.ledger.counters[rule]
            sums[rule] = Counters(
                sums[rule].calls + own.calls, sums[rule].changes + own.changes, sums[rule].failures + own.failures
            )
    owner.done()
    rows = {member.value: (0, 0, 0) for member in Filter}
    for rule in range(RULE_COUNT):
        if filter_of(rule):
            calls, changes, failures = rows[filter_of(rule)]
            rows[filter_of(rule)] = (
                calls + sums[rule].calls, changes + sums[rule].changes, failures + sums[rule].failures
            )
    return list(rows.values())


def set_counters(Engine engine not None, rows):
    """Each goes to the first rule of its filter. Older pickles have fewer rows."""
    cdef Counters copied[RULE_COUNT]
    cdef Py_ssize_t rule
    left = {member.value: row for member, row in zip(Filter, rows)}
    for rule in range(RULE_COUNT):
        copied[rule].calls, copied[rule].changes, copied[rule].failures = left.pop(filter_of(rule), (0, 0, 0))
    memcpy(engine.acquire_store().ledger.counters, copied, sizeof(copied))
    engine.done()


cdef object new_rows(Py_ssize_t count, Py_ssize_t fields):
    return new_table(count, fields, cnp.NPY_INT64)


cdef inline StoredActivity stored_record(Py_ssize_t i, const Record* record, Bounds shown) noexcept:
    return StoredActivity(i, outward(shown), outward(record.given), record.presence, record.given_presence)


cdef inline StoredActivity stored_activity(Py_ssize_t i, const ShopActivity* activity) noexcept:
    return StoredActivity(
        i, outward(bounds_at(activity)), outward(activity.given), activity.presence, activity.given_presence
    )


cdef object relation_rows(const Relation* listed, Py_ssize_t count):
    cdef Py_ssize_t i
    rows = new_rows(count, 3)
    for i in range(count):
        (<RelationSpec*>numbers_in(rows))[i] = RelationSpec(listed[i].first, listed[i].second, listed[i].same_batch)
    return rows


cdef tuple engine_state(const Store* store):
    cdef Py_ssize_t i
    activities = new_rows(store.count, STORED_FIELDS)
    for i in range(store.count):
        (<StoredActivity*>numbers_in(activities))[i] = stored_record(
            i, &store.activities[i].now, shown_bounds(store, i)
        )
    return activities, relation_rows(store.relations.listed, store.level.relations)


cdef tuple engine_trail(const Store* store):
    cdef const SavedRecord* saved
    cdef Level level
    cdef Py_ssize_t i
    trail, levels = new_rows(store.level.records, STORED_FIELDS), new_rows(store.trail.depth + 1, 3)
    for i in range(store.level.records):
        saved = &store.trail.records[i]
        (<StoredActivity*>numbers_in(trail))[i] = stored_record(saved.activity, &saved.record, saved_bounds(store, i))
    for i in range(store.trail.depth + 1):
        level = store.trail.levels[i] if i < store.trail.depth else store.level
        levels[i] = level.records, level.relations, level.failed
    return trail, levels


cdef tuple network_state(const NetworkState* network):
    cdef Py_ssize_t i
    activities, modes = new_rows(network.count, STORED_FIELDS), new_rows(network.mode_count, 2)
    for i in range(network.count):
        (<StoredActivity*>numbers_in(activities))[i] = stored_activity(i, &network.activities[i])
    for i in range(network.mode_count):
        numbers_in(modes)[2 * i], numbers_in(modes)[2 * i + 1] = i, network.modes[i].status
    return activities, relation_rows(network.relations, network.level.relations), modes


cdef tuple network_trail(const NetworkState* network):
    cdef const SavedActivity* saved
    cdef NetworkLevel level
    cdef Py_ssize_t i
    trail, modes = new_rows(network.level.activities, STORED_FIELDS), new_rows(network.level.modes, 2)
    levels = new_rows(network.trail.depth + 1, 4)
    for i in range(network.level.activities):
        saved = &network.trail.activities[i]
        (<StoredActivity*>numbers_in(trail))[i] = stored_activity(saved.number, &saved.activity)
    for i in range(network.level.modes):
        modes[i] = network.trail.modes[i].number, network.trail.modes[i].value
    for i in range(network.trail.depth + 1):
        level = network.trail.levels[i] if i < network.trail.depth else network.level
        levels[i] = level.activities, level.relations, level.failed, level.modes
    return trail, modes, levels


def state(Propagator owner not None, bint with_trail=False):
    """The activities, the relations, and for a network the modes, each with its status.

    The trail adds the saved activities, a network's saved modes, and the levels. Each of those has how many activities
    are saved, how many relations there are, whether it has failed, and for a network how many modes are saved.
    """
    cdef const Handle* handle = owner.acquire()
    try:
        if handle.engine != NULL:
            return engine_state(&handle.engine.store) + (engine_trail(&handle.engine.store) if with_trail else ())
        return network_state(handle.network) + (network_trail(handle.network) if with_trail else ())
    finally:
        owner.done()


def restore_engine(Engine engine not None, activities, added, bint failed):
    """Take checked rows as the current records, and add these relations. After an exception it is of no use."""
    cdef Py_ssize_t i, count = len(activities), relation_count = len(added)
    cdef const StoredActivity* rows = <StoredActivity*>checked_numbers(activities, (count, STORED_FIELDS))
    cdef const RelationSpec* specs = <RelationSpec*>checked_numbers(added, (relation_count, 3))
    cdef Store* store = engine.acquire_store()
    cdef Outcome outcome = UNCHANGED
    cdef Refusal refusal
    try:
        if not check_relations(&refusal, specs, relation_count, store.count):
            raise InputError(refusal.text.decode())
        for i in range(count):
            engine.raise_for(restore_record(store, rows[i].number, &rows[i]))
        start_afresh(store, failed)
        engine.listen_to(&engine.handle.engine.pulse)
        with nogil:
            outcome = add_relations(store, specs, relation_count, &engine.handle.engine.pulse)
        engine.raise_for(outcome)
    finally:
        engine.done()


def restore_network(Network owner not None, activities, modes, added, bint failed):
    """Take checked rows as the current state, and add these relations. After an exception it is of no use."""
    cdef Py_ssize_t i, count = len(activities), mode_count = len(modes)
    cdef const StoredActivity* rows = <StoredActivity*>checked_numbers(activities, (count, STORED_FIELDS))
    cdef const int64_t* statuses = checked_numbers(modes, (mode_count, 2))
    cdef const RelationSpec* specs = <RelationSpec*>checked_numbers(added, (len(added), 3))
    cdef Outcome outcome = UNCHANGED
    cdef NetworkState* network = owner.acquire().network
    for i in range(len(added)):
        if outcome == UNCHANGED:
            outcome = relate_activities(network, Relation(specs[i].first, specs[i].second, specs[i].same_batch != 0))
    for i in range(count):
        restore_activity(network, &rows[i])
    for i in range(mode_count):
        restore_mode(network, statuses[2 * i], statuses[2 * i + 1])
    if failed:
        fail_network(network)
    owner.done()
    owner.raise_for(outcome)
