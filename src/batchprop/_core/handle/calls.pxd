"""The calls that change a resource or a shop. All callers go through here, so the journal misses nothing.

The callers check their arguments and hold the flag `busy`.
"""

from batchprop._core.basics.facts cimport (
    ANYWHERE,
    IS_ABSENT,
    IS_PRESENT,
    PRECEDENCE,
    Fact,
    fact_of,
    is_bound,
    is_relation,
)
from batchprop._core.basics.hints cimport InlinedOutcome
from batchprop._core.basics.journal cimport (
    CALLED,
    FAILURE,
    FOUND_IN_CALL,
    FROM_OWN_BOUNDS,
    NO_ENTRY,
    TOLD,
    Journal,
    close_level,
    make_room,
    open_level,
    put_entry,
    take_back,
)
from batchprop._core.basics.outcome cimport FAILED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.engine.propagation cimport propagate_engine
from batchprop._core.handle.findings cimport list_findings
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport added_relations, relation_of, visible_bounds
from batchprop._core.handle.watches cimport add_watches, mark_told
from batchprop._core.machine.bounds cimport Bounds, common, only_bound, put_moved
from batchprop._core.network.decisions cimport choose_machine, decide_presence, tighten_activity
from batchprop._core.network.propagation cimport propagate_network
from batchprop._core.network.relations cimport relate_activities
from batchprop._core.network.trail cimport pop_level, push_level
from batchprop._core.store.decisions cimport set_absent, set_present, tighten
from batchprop._core.store.relations cimport add_relation
from batchprop._core.store.store cimport ABSENT, PRESENT, Relation, Store
from batchprop._core.store.trail cimport pop, push

cdef enum:
    MOST_ENTRIES = 8  # that one call writes, beside its moves and findings


cdef inline bint begin_change(Handle* handle) noexcept nogil:
    """Returns False if there is no memory."""
    if handle.journal.opened == NO_ENTRY:
        handle.journal.same_base = False
    return list_findings(handle) and make_room(&handle.journal, MOST_ENTRIES)


cdef inline Outcome tell(Handle* handle, Fact fact) noexcept nogil:
    if is_bound(fact.kind):
        return tell_bounds(handle, fact.activity, only_bound(fact.kind, fact.value))
    cdef Outcome outcome = decide(handle, fact) if begin_change(handle) else NO_MEMORY
    return note_told(handle, fact) if outcome == UNCHANGED else outcome


cdef inline Outcome confirm(Handle* handle, Fact fact) noexcept nogil:
    """Tells only the journal, of a fact that `follows` already. Reasons can then stop there."""
    return note_told(handle, fact) if begin_change(handle) else NO_MEMORY


cdef inline Outcome note_told(Handle* handle, Fact fact) noexcept nogil:
    if is_relation(fact.kind):
        mark_told(&handle.watches, fact)
    if handle.journal.opened != NO_ENTRY:
        put_entry(&handle.journal, fact, TOLD)
    return UNCHANGED


cdef inline Outcome decide(Handle* handle, Fact fact) noexcept nogil:
    if is_relation(fact.kind):
        if handle.engine == NULL:
            return relate_activities(handle.network, relation_of(fact))
        return add_relation(&handle.engine.store, relation_of(fact))
    if fact.machine != ANYWHERE:
        choose_machine(handle.network, fact.activity, fact.machine, fact.kind == IS_PRESENT)
    elif handle.engine == NULL:
        decide_presence(handle.network, fact.activity, PRESENT if fact.kind == IS_PRESENT else ABSENT)
    elif fact.kind == IS_ABSENT:
        set_absent(&handle.engine.store, fact.activity)
    else:
        return set_present(&handle.engine.store, fact.activity)
    return UNCHANGED


cdef inline InlinedOutcome tell_bounds(Handle* handle, Py_ssize_t i, Bounds bounds) noexcept nogil:
    cdef Store* store = NULL if handle.engine == NULL else &handle.engine.store
    if not begin_change(handle):
        return NO_MEMORY
    if handle.journal.opened != NO_ENTRY:
        put_moved(
            &handle.journal, Fact(0, i, ANYWHERE, 0, TOLD),
            handle.network.activities[i].given if store == NULL else store.activities[i].now.given, bounds,
        )
    if store != NULL and store.details == NULL:  # there the other bounds go without saying
        tighten(store, i, bounds)
    else:
        tighten_with_ties(handle, i, bounds)
    return UNCHANGED


cdef inline void tighten_with_ties(Handle* handle, Py_ssize_t i, Bounds bounds) noexcept nogil:
    cdef Bounds before = common(visible_bounds(handle, i), bounds)
    if handle.engine != NULL:
        tighten(&handle.engine.store, i, bounds)
    else:
        tighten_activity(handle.network, i, bounds)
    if handle.journal.opened != NO_ENTRY:
        put_moved(&handle.journal, Fact(0, i, ANYWHERE, 0, FROM_OWN_BOUNDS), before, visible_bounds(handle, i))


cdef inline Store* replacing(Handle* handle) noexcept nogil:
    """The store of one machine, for a call that gives it other windows. No reason can reach across that."""
    cdef Journal* journal = &handle.journal
    cdef Py_ssize_t place = journal.opened
    take_back(journal, journal.opened + 1)
    journal.found_from = journal.found_to = handle.watches.reported = 0
    if journal.opened == NO_ENTRY:
        journal.same_base = False
    elif journal.replaced_in == NO_ENTRY:
        journal.replaced_in = journal.opened
    while place != NO_ENTRY and handle.watches.count:
        journal.entries[place].value, place = 0, journal.entries[place].activity
    return &handle.engine.store


cdef inline InlinedOutcome propagate_handle(Handle* handle, int filters) noexcept nogil:
    cdef Journal* journal = &handle.journal
    cdef Journal* listening = NULL
    cdef Outcome outcome
    if not begin_change(handle):
        return NO_MEMORY
    if journal.opened == NO_ENTRY:
        take_back(journal, 0)
    cdef Py_ssize_t before = journal.count
    if journal.opened != NO_ENTRY:
        put_entry(journal, fact_of(CALLED, NO_ENTRY, filters), TOLD)
        listening = journal if journal.thorough else NULL
    if handle.engine != NULL:
        handle.engine.store.ledger.journal = listening
        outcome = propagate_engine(handle.engine, filters)
        handle.engine.store.ledger.journal = NULL
    else:
        handle.network.journal = listening
        outcome = propagate_network(handle.network, filters)
        handle.network.journal = NULL
    if outcome < FAILED or (outcome == FAILED and journal.failed_at != NO_ENTRY):
        take_back(journal, before)
    elif outcome == FAILED:
        journal.failed_at = journal.count
        put_entry(journal, fact_of(FAILURE, NO_ENTRY, 0), FOUND_IN_CALL)
    elif outcome == UNCHANGED and journal.count == before + 1 and repeats_call(journal, before):
        take_back(journal, before)
    journal.found_from = journal.found_to = 0
    journal.unlisted = outcome > FAILED
    return outcome


cdef inline bint repeats_call(const Journal* journal, Py_ssize_t place) noexcept nogil:
    cdef const Fact* earlier = &journal.entries[place - 1]
    return earlier.kind == CALLED and earlier.value == journal.entries[place].value


cdef inline bint push_handle(Handle* handle) noexcept nogil:
    """Returns False if there is no memory."""
    if not (list_findings(handle) and make_room(&handle.journal, 1)):
        return False
    if not (push(&handle.engine.store) if handle.engine != NULL else push_level(handle.network)):
        return False
    open_level(&handle.journal, handle.watches.reported)
    return True


cdef inline bint pop_handle(Handle* handle) noexcept nogil:
    """Returns False if no level is open."""
    if handle.journal.opened == NO_ENTRY:
        return False
    if handle.engine != NULL:
        pop(&handle.engine.store)
    else:
        pop_level(handle.network)
    handle.watches.reported = close_level(&handle.journal)
    return True


cdef inline bint start_watching(Handle* handle, const Fact* facts, Py_ssize_t count) noexcept nogil:
    """Returns False if there is no memory."""
    if not (list_findings(handle) and add_watches(&handle.watches, facts, count)):
        return False
    cdef Py_ssize_t i, told_count
    cdef const Relation* told = added_relations(handle, &told_count)
    for i in range(told_count):
        mark_told(&handle.watches, fact_of(PRECEDENCE + told[i].same_batch, told[i].first, told[i].second))
    return True
