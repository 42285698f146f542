"""Takes the dirty stretches one by one, and runs the passes on each until nothing changes.

A short stretch runs to its own fixpoint, going back to the cheapest rule after any change. A long one gets one
round of every rule, with more sweeps while those are busy. It is then cut up again, since later rounds usually have
work in a few places only.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.fast_paths cimport LULLS, PIECES, STRETCHES, FastPaths, takes
from batchprop._core.basics.ledger cimport BY_SWEEP, EDGE_FINDING, Counters
from batchprop._core.basics.outcome cimport FAILED, TIGHTENED, TOO_LARGE, UNCHANGED, Outcome
from batchprop._core.engine.dispatcher cimport SHORTS_PASSES, is_busy, run_pass
from batchprop._core.engine.short_fixpoint cimport settle_in_shorts, suits_shorts
from batchprop._core.engine.spans cimport Span, next_span
from batchprop._core.engine.state cimport EngineState
from batchprop._core.engine.transfer cimport load_span, mark_changed, write_back
from batchprop._core.store.index cimport mark_range_dirty, reindex
from batchprop._core.store.store cimport Store
from batchprop._core.view.lulls cimport may_hide_lulls

cdef enum:
    SHORT = 64  # activities
    SWEEP_REPEATS = 4  # in a round, since an overload can keep it busy for long
    PACKED = 1200
    FIRST_PIECE = 256


cdef inline Outcome settle_dirty(EngineState* engine, unsigned passes) noexcept nogil:
    """Returns UNCHANGED when nothing is dirty any more."""
    cdef Store* store = &engine.store
    cdef FastPaths* paths = &engine.stretch.paths
    cdef int filters = engine.stretch.filters
    # The case for cutting rests on the overload check.
    cdef bint cutting = (filters & EDGE_FINDING or engine.partial) and takes(paths, STRETCHES)
    cdef bint shorts = suits_shorts(engine, filters), finished
    cdef Py_ssize_t piece = FIRST_PIECE if cutting and not store.machine.traits.plain else 0  # the next size
    cdef Span span, none = Span(0, 0, 0, False), loaded = none
    cdef unsigned left, due = 0
    cdef Outcome outcome
    while next_span(store, &engine.buffer, cutting, &span):
        if due == 0 and loaded.first <= span.first and span.end <= loaded.end:
            continue
        if 0 < 3 * piece <= span.covered - span.first and is_packed(store, span) and takes(paths, PIECES):
            outcome = settle_pieces(engine, span, passes, piece)
            piece, loaded, due = 4 * piece if outcome == TIGHTENED and store.machine.traits.batching else 0, none, 0
            if outcome <= FAILED:
                return outcome
            continue
        engine.changed.count, left = 0, passes
        outcome = settle_in_shorts(engine, span.first, span.end) if shorts else TOO_LARGE
        if outcome == UNCHANGED:
            loaded, due, left = none, 0, passes & ~SHORTS_PASSES
        elif outcome != TOO_LARGE:
            return outcome
        if left:
            if span.first != loaded.first or span.end != loaded.end:
                due = left if load_for_passes(engine, span, is_packed(store, span)) else 0
            loaded = span
            outcome = run_passes(engine, passes, &due)
            if outcome != UNCHANGED:
                return outcome
            write_back(engine)
        finished = due == 0 and span.closed
        if not finished or (left and span.end - span.first > SHORT):
            sort_span(engine, span.first, span.covered)
        if not finished:
            mark_changed(engine)
    return UNCHANGED


cdef inline bint load_for_passes(EngineState* engine, Span span, bint packed) noexcept nogil:
    """Returns whether one activity in it can narrow another."""
    load_span(engine, span)
    if packed and may_hide_lulls(engine.store.machine):
        engine.stretch.seeks_lulls = takes(&engine.stretch.paths, LULLS)
    return engine.stretch.count > max(engine.stretch.guests, 1)


cdef inline void sort_span(EngineState* engine, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    reindex(&engine.store, first, end)
    engine.pulse.steps += 4 * (end - first)


cdef inline Outcome run_passes(EngineState* engine, unsigned passes, unsigned* due) noexcept nogil:
    cdef const Counters* sweep = &engine.store.ledger.counters[BY_SWEEP]
    cdef int64_t swept = sweep.changes
    cdef int number = 0, repeats = SWEEP_REPEATS
    cdef Outcome outcome
    while due[0] >> number:
        if due[0] >> number & 1:
            due[0] &= ~(1u << number)
            outcome = run_pass(engine, number >> 1, number & 1)
            if outcome <= FAILED:
                return outcome
            if outcome == TIGHTENED:
                due[0] = passes
        number += 1
        if number & 1 == 0 and engine.stretch.count <= SHORT:
            number = next_due(due[0])
        elif number & 1 == 0 and repeats and is_busy(&engine.stretch, sweep.changes - swept):
            number, swept, repeats = next_due(due[0]), sweep.changes, repeats - 1
    return UNCHANGED


cdef inline int next_due(unsigned due) noexcept nogil:
    cdef int number = 0
    while due and not due >> number & 1:
        number += 1
    return number


cdef inline bint is_packed(const Store* store, Span span) noexcept nogil:
    """Whether it is long although its windows are narrow."""
    return span.covered - span.first > PACKED and (
        store.index.reach[span.first + SHORT] <= store.index.floor[span.first + PACKED // 2]
    )


cdef inline Outcome settle_pieces(EngineState* engine, Span span, unsigned passes, Py_ssize_t size) noexcept nogil:
    """On a full machine every scan runs back to the start. Overlapping pieces find most, which opens cuts and lulls.

    The fast path PIECES: 10x on a full batch machine of 10,000 activities.
    """
    cdef Py_ssize_t first = span.first, count = engine.store.count
    cdef Py_ssize_t last = max(engine.store.index.last_dirty, span.covered - 1)
    cdef Span piece
    cdef unsigned due
    cdef Outcome outcome, found = UNCHANGED
    while first < count and first <= last:
        piece, first = Span(first, 0, min(first + size, count), False), first + size - size // 8
        due = passes if load_for_passes(engine, piece, True) else 0
        outcome = run_passes(engine, passes, &due)
        if outcome != UNCHANGED:
            return outcome
        engine.changed.count = 0
        write_back(engine)
        found = TIGHTENED if engine.changed.count else found
    sort_span(engine, span.first, piece.end)
    mark_range_dirty(&engine.store.index, span.first, piece.end)
    return found
