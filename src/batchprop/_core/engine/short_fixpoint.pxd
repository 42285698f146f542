"""Takes activities of a plain machine straight from their records to `fast/shorts.pxd`, and back.

Where they are few, that needs no look at the index either. That is the fast path WITHOUT_INDEX: a search step among
10 activities takes a sixth longer without it.
"""

from libc.stdint cimport int16_t

from batchprop._core.basics.fast_paths cimport IN_SHORTS, takes
from batchprop._core.basics.ledger cimport (
    EDGE_FINDING,
    NOT_BEFORE_NOT_AFTER,
    NOT_FIRST_NOT_LAST,
    PRECEDENCE_GRAPH,
    fail,
)
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, TOO_LARGE, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.basics.vectors cimport has_vectors
from batchprop._core.engine.state cimport EngineState
from batchprop._core.rules.fast.shorts cimport LATE, MAX_SMALL, MAX_WIDE, Small, settle_small, settle_small_with_notes
from batchprop._core.store.narrowing cimport dismiss, narrow
from batchprop._core.store.store cimport ABSENT, UNDECIDED, Activity, Record, Store, append_to, rigid_bounds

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
    cdef const Activity* activities = store.activities
    cdef const Keyed* order = store.index.order
    cdef Small small
    cdef int members[MAX_SMALL]
    cdef int16_t taken[MAX_SMALL]  # off the span, at both ends of the window
    cdef Py_ssize_t position, lane, i, count = 0
    cdef Time origin = UNBOUNDED, horizon = LONG_AGO, widest = 0, release, deadline
    cdef const Record* record
    if end - first > MAX_SMALL:
        return TOO_LARGE
    for position in range(first, end):
        members[count] = i = order[position].item
        record = &activities[i].now
        if record.presence != ABSENT:
            origin, horizon, count = min(origin, record.release), max(horizon, record.deadline), count + 1
    if count == 0 or horizon >= origin + LATE:
        return TOO_LARGE
    for lane in range(count if count > MAX_WIDE else 0):
        record = &activities[members[lane]].now
        widest = max(widest, record.deadline - record.release)
    if count > MAX_WIDE and (store.machine.optional_count or widest * count > MAX_WIDE * (horizon - origin)):
        return TOO_LARGE
    takes(&engine.stretch.paths, IN_SHORTS)
    for lane in range(count):
        record = &activities[members[lane]].now
        small.release[0][lane], small.release[1][lane] = record.release - origin, horizon - record.deadline
        taken[lane] = small.release[0][lane] + small.release[1][lane]
        small.duration[lane] = activities[members[lane]].batch.duration
        small.hidden[lane] = LATE if record.presence == UNDECIDED else 0
    small.count, small.span, small.ledger = count, horizon - origin, &store.ledger
    if store.ledger.journal == NULL:
        settle_small(&small)
    else:
        small.numbers, small.zero[0], small.zero[1] = members, origin, -horizon
        settle_small_with_notes(&small)
    if store.ledger.failed:
        fail(&store.ledger)
        return FAILED

    for lane in range(count if store.machine.optional_count else 0):
        if not small.live[lane]:
            dismiss(store, members[lane])
    for lane in range(count):
        if small.release[0][lane] + small.release[1][lane] > taken[lane]:  # a dismissed one has nothing taken off
            release, deadline = origin + small.release[0][lane], horizon - small.release[1][lane]
            narrow(store, members[lane], rigid_bounds(release, deadline, 0))
            append_to(&engine.changed, members[lane])
    engine.pulse.steps += small.passes * count * (2 + min(count, MAX_WIDE) // 16)
    return INTERRUPTED if interrupted(&engine.pulse, 0) else UNCHANGED
