"""Runs the rules that ask which activities *could* be near another: setup chains, pairs, mates, loads and runs.

They must see every activity that is not absent, and a window that shrinks matters where it used to be. So they do not
go by stretches, but take all that lies around the windows that were touched since they last ran.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.ledger cimport (
    BY_BATCH_MATES,
    BY_LEAST_LOAD,
    BY_ORIGIN,
    BY_PAIRS,
    BY_RUN_LIMIT,
    PRECEDENCE_GRAPH,
    Counters,
    Rule,
)
from batchprop._core.basics.outcome cimport FAILED, TIGHTENED, UNCHANGED, Outcome
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.engine.dispatcher cimport is_busy, run_pass
from batchprop._core.engine.state cimport EngineState
from batchprop._core.engine.transfer cimport load_interval, mark_changed, write_back
from batchprop._core.machine.machine cimport Machine
from batchprop._core.store.index cimport first_to_reach
from batchprop._core.store.narrowing cimport take_touched
from batchprop._core.store.store cimport ABSENT, Interval, Record, Store, nowhere


cdef inline bint neighbours_are_due(const EngineState* engine, int filters) noexcept nogil:
    return (
        engine.store.machine.traits.neighbourly and filters & PRECEDENCE_GRAPH and not engine.partial
        and engine.store.level.touched.start != nowhere().start
    )


cdef inline Outcome settle_neighbours(EngineState* engine) noexcept nogil:
    """One round. TIGHTENED if it has changed an activity, and made that dirty."""
    cdef const Machine* machine = engine.store.machine
    cdef Interval touched = take_touched(&engine.store)
    cdef Time margin = 4 * machine.chain_reach + machine.longest_duration
    cdef bint from_origin = touched.start < machine.origin.horizon
    if machine.rules.sees_all:
        touched = Interval(-UNBOUNDED, UNBOUNDED)
    elif machine.rules.min_load != NULL or machine.rules.max_run != NULL:
        touched = with_whole_windows(&engine.store, touched, 2 * machine.rules.lookback)
    cdef Time first = min(touched.start, touched.end) - margin, last = max(touched.start, touched.end) + margin
    cdef Outcome outcome = UNCHANGED
    cdef const Counters* pairs = &engine.store.ledger.counters[BY_PAIRS]
    cdef int64_t changes
    if from_origin:
        first, last = -UNBOUNDED - margin, max(last, machine.origin.horizon)
    load_interval(engine, first, last)
    engine.forward.whole, engine.backward.whole = Interval(first, last), Interval(-last, -first)
    engine.pulse.steps += 12 * engine.stretch.count
    if from_origin:
        outcome = run_pass(engine, BY_ORIGIN, False)
    if machine.traits.bridged or machine.traits.elastic:
        changes = pairs.changes
        outcome = run_both_ways(engine, BY_PAIRS, outcome)
        if is_busy(&engine.stretch, pairs.changes - changes):
            outcome = run_both_ways(engine, BY_PAIRS, outcome)
    if machine.traits.elastic:
        outcome = run_both_ways(engine, BY_BATCH_MATES, outcome)
    if machine.rules.min_load != NULL:
        outcome = run_both_ways(engine, BY_LEAST_LOAD, outcome)
    if machine.rules.max_run != NULL:
        outcome = run_both_ways(engine, BY_RUN_LIMIT, outcome)
    if outcome <= FAILED:
        return outcome
    engine.changed.count = 0
    outcome = TIGHTENED if write_back(engine) or engine.changed.count else UNCHANGED
    mark_changed(engine)
    return outcome


cdef inline Outcome run_both_ways(EngineState* engine, Rule rule, Outcome so_far) noexcept nogil:
    cdef int backward
    for backward in range(2):
        so_far = run_pass(engine, rule, backward) if so_far > FAILED else so_far
    return so_far


cdef inline Interval with_whole_windows(const Store* store, Interval touched, Time margin) noexcept nogil:
    """Widened by the margin, by each window that then meets it, and by the margin again."""
    cdef Time first = min(touched.start, touched.end) - margin, last = max(touched.start, touched.end) + margin
    cdef Interval whole = Interval(first, last)
    cdef Py_ssize_t position = first_to_reach(store, first)
    cdef const Record* now
    while position < store.count and store.index.floor[position] <= last:
        now, position = &store.activities[store.index.order[position].item].now, position + 1
        if now.presence != ABSENT and now.release <= last and now.deadline >= first:
            whole = Interval(min(whole.start, now.release), max(whole.end, now.deadline))
    return Interval(whole.start - margin, whole.end + margin)
