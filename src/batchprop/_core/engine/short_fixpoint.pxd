"""Takes activities of a plain machine straight from their records to `fast/shorts.pxd`, and back.

Where they are few, that needs no look at the index either. That is the fast path WITHOUT_INDEX: a search step among
10 activities takes a sixth longer without it.
"""

from batchprop._core.basics.fast_paths cimport IN_SHORTS, takes
from batchprop._core.basics.ledger cimport EDGE_FINDING, NOT_BEFORE_NOT_AFTER, NOT_FIRST_NOT_LAST, PRECEDENCE_GRAPH
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, TOO_LARGE, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.basics.vectors cimport has_vectors
from batchprop._core.engine.state cimport EngineState
from batchprop._core.rules.fast.shorts cimport LATE, MAX_SMALL, MAX_WIDE, Small, settle_small
from batchprop._core.store.narrowing cimport dismiss, narrow
from batchprop._core.store.store cimport ABSENT, UNDECIDED, Record, Store, append_to, rigid_bounds

cdef enum:
    FEW = 32  # activities, for which the index would cost more than it saves


cdef inline bint suits_shorts(const EngineState* engine, int filters) noexcept nogil:
    return (
        engine.store.machine.traits.plain and engine.store.details == NULL and engine.store.level.relations == 0
        and filters & EDGE_FINDING and filters & PRECEDENCE_GRAPH
        and filters & (NOT_FIRST_NOT_LAST | NOT_BEFORE_NOT_AFTER)
        and engine.stretch.paths.allowed & IN_SHORTS and has_vectors()
    )


cdef inline Outcome settle_in_shorts(EngineState* engine, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    """For these positions, whose windows must not be empty. TOO_LARGE if they do not fit the lanes.

    It appends the activities whose bounds have changed to `changed`.
    """
    cdef Store* store = &engine.store
    cdef Small small
    cdef int members[MAX_SMALL]
    cdef Py_ssize_t position, lane, i, count = 0
    cdef Time origin = UNBOUNDED, horizon = LONG_AGO, widest = 0, release, deadline
    cdef const Record* record
    if end - first > MAX_SMALL:
        return TOO_LARGE
    for position in range(first, end):
        members[count] = store.index.order[position].item
        record = &store.activities[members[count]].now
        if record.presence != ABSENT:
            origin, horizon, count = min(origin, record.release), max(horizon, record.deadline), count + 1
            widest = max(widest, min(record.deadline, record.release + LATE) - record.release)
    if count == 0 or horizon >= origin + LATE:
        return TOO_LARGE
    if count > MAX_WIDE and (store.machine.optional_count or widest * count > MAX_WIDE * (horizon - origin)):
        return TOO_LARGE
    takes(&engine.stretch.paths, IN_SHORTS)
    for lane in range(count):
        record = &store.activities[members[lane]].now
        small.release[0][lane], small.release[1][lane] = record.release - origin, horizon - record.deadline
        small.duration[lane] = store.activities[members[lane]].batch.duration
        small.hidden[lane] = LATE if record.presence == UNDECIDED else 0
    small.count, small.span, small.ledger = count, horizon - origin, &store.ledger
    small.numbers, small.zero[0], small.zero[1] = members, origin, -horizon
    settle_small(&small)
    if store.ledger.failed:
        return FAILED

    for lane in range(count):
        i, record = members[lane], &store.activities[members[lane]].now
        release, deadline = origin + small.release[0][lane], horizon - small.release[1][lane]
        if not small.live[lane]:
            dismiss(store, i)
        elif (release != record.release) | (deadline != record.deadline):
            narrow(store, i, rigid_bounds(release, deadline, 0))
            append_to(&engine.changed, i)
    engine.pulse.steps += small.passes * count * (2 + min(count, MAX_WIDE) // 16)
    return INTERRUPTED if interrupted(&engine.pulse, 0) else UNCHANGED
