"""Who runs when: takes the dirty stretches one by one and runs the filters on each until nothing changes.

A short stretch runs to its own fixpoint, going back to the cheapest filter after any change. A long one gets one
round of every filter and is then cut up again, since later rounds usually have work in a few places only.
"""

from libc.string cimport memset

from batchprop._engine.state cimport ABSENT, UNDECIDED, Activity, Counters, Record, State, bounds_of
from batchprop._engine.structures.bounds cimport Bounds, differ
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, TOO_LARGE, UNCHANGED, Outcome
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.switches cimport (
    CUT_STRETCHES,
    EDGE_FINDING,
    NOT_BEFORE_NOT_AFTER,
    NOT_FIRST_NOT_LAST,
    PLAIN_KERNELS,
    PRECEDENCE_GRAPH,
    SEQUENCE_COMPOSITION,
)
from batchprop._engine.structures.view cimport GUEST, RULED_OUT, Stretch, Task, View, covered_by, describe
from batchprop._engine.trail cimport dismiss, edit

ctypedef bint (*Kernel)(View* view) noexcept nogil

cdef struct Rule:
    int filter
    int counters  # the number of the filter's bit
    Kernel general
    Kernel plain

cdef enum:
    RULE_COUNT = 5
    SHORT = 64  # activities
    PACKED = 1200

# Cheapest first. Pass 2i is rule i forwards, pass 2i + 1 the same backwards.
cdef Rule[RULE_COUNT] RULES = [
    Rule(PRECEDENCE_GRAPH, 4, sweep_in_blocks, sweep_plain),
    Rule(NOT_FIRST_NOT_LAST, 1, not_last_in_blocks, not_last_plain),
    Rule(NOT_BEFORE_NOT_AFTER, 2, not_after_in_blocks, not_last_plain),
    Rule(EDGE_FINDING, 0, find_edges, find_edges_plain),
    Rule(SEQUENCE_COMPOSITION, 3, compose_runs, compose_runs),
]


cdef unsigned passes_for(const State* state, int filters) noexcept nogil:
    cdef const View* view = &state.forward
    cdef unsigned passes = 0
    cdef int i
    if not state.stretch.batching and covered_by(view, NOT_FIRST_NOT_LAST):
        filters &= ~NOT_BEFORE_NOT_AFTER  # without batches they are one rule
    if covered_by(view, EDGE_FINDING) and view.setups.longest_gap == 0:
        filters &= ~SEQUENCE_COMPOSITION  # it could only find an overload
    for i in range(RULE_COUNT):
        if filters & RULES[i].filter:
            passes |= (1 if RULES[i].filter == SEQUENCE_COMPOSITION else 3) << 2 * i
    return passes


cdef Outcome settle_dirty(State* state, int filters) noexcept nogil:
    """Returns UNCHANGED when nothing is dirty any more; `state.narrowed` tells whether a window has changed."""
    # The case for cutting rests on the overload check.
    cdef bint cutting = state.stretch.shortcuts & CUT_STRETCHES and (filters & EDGE_FINDING or state.partial)
    cdef Span span, loaded = Span(0, 0, 0, False)
    cdef unsigned passes, due = 0
    cdef bint pieced = False
    cdef Outcome outcome
    state.stretch.filters = filters
    passes = passes_for(state, filters)
    while next_span(state, cutting, &span):
        if due == 0 and loaded.first <= span.first and span.end <= loaded.end:
            continue
        if cutting and not pieced and not state.stretch.plain and is_packed(state, span):
            pieced, loaded, due = True, Span(0, 0, 0, False), 0
            outcome = settle_pieces(state, span, passes)
            if outcome != UNCHANGED:
                return outcome
            continue
        outcome = settle_in_lanes(state, span) if suits_small(state, filters) else TOO_LARGE
        if outcome < UNCHANGED and outcome != TOO_LARGE:
            return outcome
        if outcome == UNCHANGED:
            loaded, due = Span(0, 0, 0, False), 0
            continue
        if span.first != loaded.first or span.end != loaded.end:
            load_stretch(state, span)
            due = passes if state.stretch.count > max(state.stretch.guests, 1) else 0
        loaded = span
        outcome = run_passes(state, passes, &due)
        if outcome != UNCHANGED:
            return outcome
        store_stretch(state, span, due == 0 and span.closed)
    return UNCHANGED


cdef inline bint is_packed(const State* state, Span span) noexcept nogil:
    """Whether it is long although its windows are narrow."""
    return span.covered - span.first > PACKED and (
        state.index.reach[span.first + SHORT] <= state.index.floor[span.first + PACKED // 2]
    )


cdef Outcome settle_pieces(State* state, Span span, unsigned passes) noexcept nogil:
    """On a full machine every scan runs back to the start. Overlapping pieces find most, and that opens cuts."""
    cdef Py_ssize_t first = span.first, last_dirty = state.index.last_dirty
    cdef Span piece
    cdef unsigned due
    cdef Outcome outcome
    while first < state.count and first <= max(last_dirty, span.covered - 1):
        piece, first = Span(first, 0, min(first + SHORT, state.count), False), first + 3 * SHORT // 4
        load_stretch(state, piece)
        due = passes if state.stretch.count > max(state.stretch.guests, 1) else 0
        outcome = run_passes(state, passes, &due)
        if outcome != UNCHANGED:
            return outcome
        store_windows(state) if state.details == NULL else store_bounds(state)
        dismiss_guests(state)
    reindex(state, span.first, piece.end)
    memset(state.index.dirty + span.first, True, piece.end - span.first)
    state.index.first_dirty, state.index.last_dirty = span.first, max(last_dirty, piece.end - 1)
    return UNCHANGED


cdef inline Outcome settle_in_lanes(State* state, Span span) noexcept nogil:
    cdef Py_ssize_t i, changes = 0
    cdef Outcome outcome = settle_few(state, span.first, span.end, &changes)
    if outcome == UNCHANGED and not span.closed:
        reindex(state, span.first, span.covered)
        for i in range(changes):
            mark_dirty(state, state.stretch.listed[i])
    return outcome


cdef inline Outcome run_passes(State* state, unsigned passes, unsigned* due) noexcept nogil:
    cdef Stretch* stretch = &state.stretch
    cdef bint plain = stretch.plain and stretch.shortcuts & PLAIN_KERNELS, finished
    cdef const Rule* rule
    cdef Counters* counters
    cdef int number = 0
    while due[0] >> number:
        if due[0] >> number & 1:
            due[0] &= ~(1u << number)
            rule = &RULES[number >> 1]
            stretch.changes = 0
            finished = (rule.plain if plain else rule.general)(&state.backward if number & 1 else &state.forward)
            counters = &state.counters[rule.counters]
            counters.calls += 1
            counters.changes += stretch.changes
            counters.failures += stretch.failed
            if stretch.failed:
                return FAILED
            if not finished or interrupted(&state.pulse, stretch.count):
                return INTERRUPTED
            if stretch.changes:
                due[0] = passes
        number += 1
        if stretch.count <= SHORT and number & 1 == 0:
            number = next_due(due[0])
    return UNCHANGED


cdef inline int next_due(unsigned due) noexcept nogil:
    cdef int number = 0
    while due and not due >> number & 1:
        number += 1
    return number


cdef inline void load_stretch(State* state, Span span) noexcept nogil:
    cdef Py_ssize_t position, i, count = 0
    for position in range(span.first, span.end):
        i = state.index.order[position].item
        if state.activities[i].now.presence != ABSENT and state.activities[i].leader == i:
            load_task(state, i, count)
            count += 1
    finish_loading(state, count, True)
    state.pulse.steps += 16 * count


cdef inline void load_task(State* state, Py_ssize_t i, Py_ssize_t item) noexcept nogil:
    cdef const Activity* activity = &state.activities[i]
    cdef Task* task = &state.stretch.items[item]
    state.forward.release[item] = activity.now.release
    state.backward.release[item] = -activity.now.deadline
    task.duration, task.item, task.activity, task.marks = activity.duration, item, i, activity.added
    describe(task, activity.size, activity.bulk, activity.family, &state.forward)


cdef inline void finish_loading(State* state, Py_ssize_t count, bint hide_guests) noexcept nogil:
    cdef Py_ssize_t item, i, guests = 0
    for item in range(count if state.optional_count else 0):
        if state.activities[state.stretch.items[item].activity].now.presence == UNDECIDED:
            state.stretch.items[item].marks |= GUEST
            guests += 1
    state.stretch.count, state.stretch.guests, state.stretch.hides_guests = count, guests, hide_guests and guests
    state.stretch.failed = False
    reset_orders(&state.forward)
    reset_orders(&state.backward)
    for item in range(count if state.details != NULL else 0):
        i = state.stretch.items[item].activity
        state.forward.earliest_end[item] = state.details[i].earliest_end
        state.backward.earliest_end[item] = -state.details[i].latest_start
        state.stretch.longest[item] = state.activities[i].longest


cdef inline void store_stretch(State* state, Span span, bint finished) noexcept nogil:
    """Unless the stretch is finished, the activities that changed are dirty."""
    cdef Py_ssize_t i, count = store_windows(state) if state.details == NULL else store_bounds(state)
    dismiss_guests(state)
    if not finished or span.end - span.first > SHORT:
        reindex(state, span.first, span.covered)
    if not finished:
        for i in range(count):
            mark_dirty(state, state.stretch.items[state.stretch.listed[i]].activity)


cdef inline Py_ssize_t dismiss_guests(State* state) noexcept nogil:
    """Make those absent that have no place. Returns their number."""
    cdef const Task* items = state.stretch.items
    cdef Py_ssize_t item, count = 0
    for item in range(state.stretch.count if state.stretch.guests else 0):
        if items[item].marks & RULED_OUT:
            dismiss(state, items[item].activity)
            count += 1
    return count


cdef inline Py_ssize_t store_windows(State* state) noexcept nogil:
    """Copy the windows back. Lists the items that have changed, and returns their number."""
    cdef int* changed = state.stretch.listed
    cdef Record* record
    cdef Py_ssize_t item, i, count = 0
    for item in range(state.stretch.count):
        record = &state.activities[state.stretch.items[item].activity].now
        changed[count] = item
        count += (record.release != state.forward.release[item]) | (record.deadline != -state.backward.release[item])
    for i in range(count):
        item = changed[i]
        record = edit(state, state.stretch.items[item].activity)
        record.release = state.forward.release[item]
        record.deadline = -state.backward.release[item]
    state.narrowed |= count > 0
    return count


cdef Py_ssize_t store_bounds(State* state) noexcept nogil:
    """The same with details."""
    cdef const View* view = &state.forward
    cdef Py_ssize_t item, i, count = 0
    cdef Bounds bounds
    for item in range(state.stretch.count):
        i = state.stretch.items[item].activity
        bounds = Bounds(
            view.release[item], -view.mirror.earliest_end[item], view.earliest_end[item], -view.mirror.release[item]
        )
        if differ(bounds, bounds_of(state, i)):
            edit(state, i)
            put_bounds(state, i, bounds)
            state.stretch.listed[count] = item
            count += 1
    return count
