"""Takes activities of a plain machine straight from their records to `small_plain.pyx`, and back."""

from batchprop._engine.state cimport ABSENT, UNDECIDED, Record, State
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, TOO_LARGE, UNCHANGED, Outcome
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.switches cimport (
    EDGE_FINDING,
    NOT_BEFORE_NOT_AFTER,
    NOT_FIRST_NOT_LAST,
    PRECEDENCE_GRAPH,
    SMALL_FIXPOINT,
)
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._engine.structures.vectors cimport has_vectors
from batchprop._engine.trail cimport dismiss, edit


cdef inline bint suits_small(const State* state, int filters) noexcept nogil:
    return (
        state.stretch.plain and state.details == NULL and state.level.relations == 0
        and filters & EDGE_FINDING and filters & PRECEDENCE_GRAPH
        and filters & (NOT_FIRST_NOT_LAST | NOT_BEFORE_NOT_AFTER)
        and state.stretch.shortcuts & SMALL_FIXPOINT and has_vectors()
    )


cdef Outcome settle_few(State* state, Py_ssize_t first, Py_ssize_t end, Py_ssize_t* changes) noexcept nogil:
    """For these positions, whose windows must not be empty. TOO_LARGE if they do not fit the lanes.

    The activities that change go to `stretch.listed`.
    """
    cdef Small small
    cdef int members[MAX_SMALL]
    cdef Py_ssize_t position, lane, i, count = 0
    cdef Time origin = UNBOUNDED, horizon = LONG_AGO, widest = 0, release, deadline
    cdef Record* record
    if end - first > MAX_SMALL:
        return TOO_LARGE
    for position in range(first, end):
        members[count] = state.index.order[position].item
        record = &state.activities[members[count]].now
        if record.presence != ABSENT:
            origin, horizon, count = min(origin, record.release), max(horizon, record.deadline), count + 1
            widest = max(widest, min(record.deadline, record.release + LATE) - record.release)
    if count == 0 or horizon >= origin + LATE:
        return TOO_LARGE
    if count > MAX_WIDE and (state.optional_count or widest * count > MAX_WIDE * (horizon - origin)):
        return TOO_LARGE
    for lane in range(count):
        record = &state.activities[members[lane]].now
        small.release[0][lane], small.release[1][lane] = record.release - origin, horizon - record.deadline
        small.duration[lane] = state.activities[members[lane]].duration
        small.hidden[lane] = LATE if record.presence == UNDECIDED else 0
    small.count, small.span, small.counters = count, horizon - origin, state.counters
    settle_small(&small)
    if small.failed:
        return FAILED
    changes[0] = 0
    for lane in range(count):
        i, record = members[lane], &state.activities[members[lane]].now
        release, deadline = origin + small.release[0][lane], horizon - small.release[1][lane]
        if not small.live[lane]:
            dismiss(state, i)
        elif (release != record.release) | (deadline != record.deadline):
            edit(state, i)
            record.release, record.deadline = release, deadline
            state.stretch.listed[changes[0]] = i
            changes[0] += 1
    state.narrowed |= changes[0] > 0
    state.pulse.steps += small.passes * count * (2 + min(count, MAX_WIDE) // 16)
    return INTERRUPTED if interrupted(&state.pulse, 0) else UNCHANGED
