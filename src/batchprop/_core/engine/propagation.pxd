"""One call of `propagate`: the caller's changes, the relations, the filters, and the verdict.

The call is all or nothing. After a failure or an interruption the windows are those from before it.

Beyond the paper's model, activities that have no schedule can delay each other in a circle, by steps far smaller than
their windows. Such a chase is given up, as in a network: the bounds hold, and the level stays UNSETTLED.
"""

from libc.stdint cimport INT64_MAX

from batchprop._core.basics.fast_paths cimport WITHOUT_INDEX, takes
from batchprop._core.basics.journal cimport Journal
from batchprop._core.basics.ledger cimport ALL_FILTERS, DIAGRAM, forget_failure
from batchprop._core.basics.outcome cimport FAILED, NO_MEMORY, TIGHTENED, TOO_LARGE, UNCHANGED, Outcome
from batchprop._core.engine.added_pairs cimport enforce_relations
from batchprop._core.engine.diagram_rounds cimport diagram_may_go_on, run_diagrams
from batchprop._core.engine.dispatcher cimport SHORTS_PASSES, choose_passes
from batchprop._core.engine.fixed_starts cimport judge_fixed_starts
from batchprop._core.engine.fixpoint cimport settle_dirty
from batchprop._core.engine.lifetime cimport equip, is_equipped
from batchprop._core.engine.neighbourhood cimport neighbours_are_due, settle_neighbours
from batchprop._core.engine.short_fixpoint cimport FEW, settle_in_shorts, suits_shorts
from batchprop._core.engine.state cimport EngineState
from batchprop._core.engine.transfer cimport mark_changed
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.store.decisions cimport set_present
from batchprop._core.store.index cimport mark_all_clean, mark_range_dirty, refresh_index
from batchprop._core.store.narrowing cimport conclude, narrow_as_tried, publish, refute, take_up_changes
from batchprop._core.store.store cimport PRESENT, UNDECIDED, UNSETTLED, Relation, Store, bounds_of, shown_bounds
from batchprop._core.store.trail cimport pop, push

cdef enum:
    HOPELESS_PASSES = 256  # and 32 for each activity


cdef inline Outcome propagate_engine(EngineState* engine, int filters) noexcept nogil:
    cdef Store* store = &engine.store
    cdef bint everything = store.level.settled == UNSETTLED or filters & ~store.level.settled
    cdef bint diagram_is_due = filters & DIAGRAM != 0
    cdef Outcome outcome
    engine.changes_from = engine.changes_to = store.level.records
    engine.patience = HOPELESS_PASSES + 32 * store.count if store.machine.traits.inexact else INT64_MAX
    if store.level.failed or store.level.contradictory:
        return FAILED
    if not (everything or store.pending.count):
        return UNCHANGED
    if not ((is_equipped(engine) or equip(engine)) and push(store)):
        return NO_MEMORY
    store.narrowed = False
    choose_passes(engine, filters)
    outcome = settle(engine, filters, everything)
    while outcome == UNCHANGED:
        if store.machine.optional_count and store.level.relations:
            outcome = try_related(engine, filters)
        if outcome == UNCHANGED:
            outcome = show_bounds(store, engine.changes_from)
        if outcome == UNCHANGED and diagram_is_due:
            outcome = run_diagrams(engine, everything)
            diagram_is_due = outcome == TIGHTENED and diagram_may_go_on(engine)
            store.narrowed |= outcome == TIGHTENED
        if outcome <= FAILED or (outcome == UNCHANGED and not neighbours_are_due(engine, filters)):
            break
        outcome = settle(engine, filters, False)  # an activity may also have lost a bridge or a mate
    if outcome == UNCHANGED and store.machine.traits.inexact and not engine.partial:
        if filters & ALL_FILTERS == ALL_FILTERS:
            outcome = judge_fixed_starts(engine)
    if outcome == UNCHANGED:
        engine.changes_to = store.level.records
    return conclude(store, outcome, UNSETTLED if engine.patience < 0 else filters)


cdef inline Outcome show_bounds(Store* store, Py_ssize_t first_entry) noexcept nogil:
    if store.details != NULL:
        publish(store, first_entry)
    return FAILED if store.ledger.failed else UNCHANGED


cdef inline Outcome settle(EngineState* engine, int filters, bint everything) noexcept nogil:
    """Run the relations and the rules to their fixpoint."""
    cdef Store* store = &engine.store
    cdef Outcome outcome = TOO_LARGE
    cdef bint filtered = False, chains_are_dear = store.machine.rules.forbidden != NULL  # so they come second
    take_up_changes(store, everything, &engine.changed)
    if store.ledger.failed:
        return FAILED
    if store.count <= FEW and engine.passes & ~SHORTS_PASSES == 0 and suits_shorts(engine, filters):
        if takes(&engine.stretch.paths, WITHOUT_INDEX):
            outcome = settle_in_shorts(engine, 0, store.count)
    if outcome != TOO_LARGE:
        return outcome
    if refresh_index(store):
        engine.pulse.steps += 4 * store.count
    mark_changed(engine)
    if everything:
        mark_range_dirty(&store.index, 0, store.count)
    outcome = UNCHANGED
    while outcome > FAILED:
        outcome = enforce_relations(store, &engine.pulse)
        if outcome == UNCHANGED and neighbours_are_due(engine, filters) and (filtered or not chains_are_dear):
            outcome = settle_neighbours(engine)
        if outcome <= FAILED or (outcome == UNCHANGED and filtered):
            break
        outcome = settle_dirty(engine, engine.passes)
        filtered = True
    mark_all_clean(store)
    return outcome


cdef inline Outcome try_related(EngineState* engine, int filters) noexcept nogil:
    """Relations bind only the present. So an undecided activity with one to a present activity is tried as present."""
    cdef const Store* store = &engine.store
    cdef char* to_try = engine.to_try
    cdef Relation relation
    cdef Outcome outcome = UNCHANGED
    cdef Py_ssize_t number, i
    for number in range(store.level.relations):
        relation = store.relations.listed[number]
        to_try[relation.first] |= store.activities[relation.second].now.presence == PRESENT
        to_try[relation.second] |= store.activities[relation.first].now.presence == PRESENT
        to_try[relation.first] |= relation.first == relation.second
    for number in range(2 * store.level.relations):
        relation = store.relations.listed[number >> 1]
        i = relation.second if number & 1 else relation.first
        if to_try[i] and store.activities[i].now.presence == UNDECIDED and outcome == UNCHANGED:
            outcome = try_present(engine, i, filters)
        to_try[i] = False
    return outcome


cdef inline Outcome try_present(EngineState* engine, Py_ssize_t i, int filters) noexcept nogil:
    cdef Store* store = &engine.store
    cdef Py_ssize_t first_entry = store.level.records
    cdef bint narrowed = store.narrowed
    cdef Journal* journal = store.ledger.journal
    if not push(store):
        return NO_MEMORY
    store.ledger.journal = NULL
    cdef Outcome outcome = set_present(store, i)
    if outcome == UNCHANGED:
        outcome = FAILED if store.level.contradictory else settle(engine, filters, False)
    if outcome == UNCHANGED:
        outcome = show_bounds(store, first_entry)
    cdef Bounds working = bounds_of(store, i), shown = shown_bounds(store, i)
    pop(store)
    forget_failure(&store.ledger)
    store.narrowed, store.ledger.journal = narrowed, journal
    if outcome == FAILED:
        refute(store, i)
    elif outcome == UNCHANGED:
        narrow_as_tried(store, i, working, shown)
    return UNCHANGED if outcome == FAILED else outcome
