"""Answers the question why a fact holds, or why a propagation has failed."""

from batchprop._core.basics.facts cimport Fact, is_bound
from batchprop._core.basics.journal cimport CALLED, FAILURE, NO_ENTRY, TOLD, Journal
from batchprop._core.basics.ledger cimport ALL_FILTERS
from batchprop._core.basics.outcome cimport INTERRUPTED, NO_MEMORY, NO_REASON, UNCHANGED, Outcome
from batchprop._core.handle.findings cimport list_findings
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.lifetime cimport unload
from batchprop._core.handle.reading cimport holds
from batchprop._core.reasons.direct cimport rest_on_earliest, rest_on_failure
from batchprop._core.reasons.lifetime cimport clone_base, drop_explainer, listen_like, prepare
from batchprop._core.reasons.replay cimport Replay, drop_needless, pick_needed, suffice, weaken
from batchprop._core.reasons.state cimport MINIMAL, NO_MOMENT, WEAK, Explainer, Grounds
from batchprop._core.reasons.unfolding cimport keep_told, unfold


cdef inline Outcome explain(Handle* handle, Fact question, int effort) noexcept nogil:
    """If it returns UNCHANGED, `grounds_of` has the reason. The question has the kind FAILURE for a failure."""
    cdef Journal* journal = &handle.journal
    if not list_findings(handle):
        return NO_MEMORY
    if journal.replaced_in != NO_ENTRY or not (
        journal.failed_at != NO_ENTRY if question.kind == FAILURE else holds(handle, question)
    ):
        return NO_REASON
    if journal.opened == NO_ENTRY:
        journal.thorough = True
        drop_explainer(handle)
        return UNCHANGED
    cdef Outcome outcome = prepare(handle)
    if outcome != UNCHANGED:
        return outcome
    cdef Explainer* explainer = <Explainer*>handle.explainer
    explainer.grounds.count = explainer.supports.count = 0
    if not explainer.base_fails:
        listen_like(&explainer.base, handle)
        outcome = find_grounds(explainer, journal, question, effort)
    if outcome == UNCHANGED and effort == MINIMAL:
        outcome = make_minimal(explainer, handle, question)
    outcome = NO_MEMORY if explainer.exhausted else outcome
    journal.same_base = outcome == UNCHANGED
    return outcome


cdef inline Grounds grounds_of(const Handle* handle) noexcept nogil:
    """They last until the next question."""
    return Grounds(NULL, 0, 0) if handle.explainer == NULL else (<Explainer*>handle.explainer).grounds


cdef inline Outcome find_grounds(
    Explainer* explainer, const Journal* journal, Fact question, int effort
) noexcept nogil:
    cdef Replay replay = Replay(&explainer.base, question, ALL_FILTERS, UNCHANGED)
    cdef Py_ssize_t moment = explainer.step_count
    cdef bint found
    if question.kind == FAILURE:
        while moment and explainer.steps[moment - 1].entry > journal.failed_at:
            moment -= 1
        found = rest_on_failure(explainer, journal, moment)
    else:
        moment = rest_on_earliest(explainer, question)
        found, moment = moment != NO_MOMENT, min(moment, explainer.step_count)
    cdef Outcome outcome = unfold(explainer, moment) if found else NO_REASON
    if outcome == INTERRUPTED:
        return outcome
    if outcome == NO_REASON or effort == MINIMAL:
        replay.filters = filters_in(journal)
    if outcome == NO_REASON:
        add_all_told(explainer, moment)
        explainer.replays += 1
        explainer.grounds.count = 0 if suffice(&replay, NULL, 0) else pick_needed(
            &replay, explainer.grounds.all, explainer.grounds.count
        )
    drop_weaker(&explainer.grounds)
    if effort == MINIMAL:
        drop_needless(&replay, &explainer.grounds)
    if effort == MINIMAL or (effort == WEAK and outcome == NO_REASON):
        weaken(&replay, &explainer.grounds)
    return replay.error


cdef inline Outcome make_minimal(Explainer* explainer, const Handle* handle, Fact question) noexcept nogil:
    """The last round is on the base just as the caller left it, since two propagations may find less than one."""
    cdef Handle base
    if not clone_base(&base, handle):
        return NO_MEMORY
    cdef Replay replay = Replay(&base, question, filters_in(&handle.journal), UNCHANGED)
    drop_needless(&replay, &explainer.grounds)
    unload(&base)
    return replay.error


cdef inline int filters_in(const Journal* journal) noexcept nogil:
    cdef int filters = ALL_FILTERS
    cdef Py_ssize_t place
    for place in range(journal.count):
        if journal.entries[place].kind == CALLED:
            filters |= journal.entries[place].value
    return filters


cdef inline void add_all_told(Explainer* explainer, Py_ssize_t moment) noexcept nogil:
    """As they were told, and in that order."""
    cdef Py_ssize_t number
    explainer.grounds.count = 0
    for number in range(moment):
        if explainer.steps[number].fact.source == TOLD:
            explainer.steps[number].needed = explainer.steps[number].fact.value
            keep_told(explainer, number)


cdef inline void drop_weaker(Grounds* grounds) noexcept nogil:
    """Of two that differ only in how strong a bound is."""
    cdef Py_ssize_t i, j, kept = 0
    cdef const Fact* fact
    cdef const Fact* other
    for i in range(grounds.count):
        fact = &grounds.all[i].fact
        for j in range(kept if is_bound(fact.kind) else 0):
            other = &grounds.all[j].fact
            if other.activity == fact.activity and other.kind == fact.kind:
                grounds.all[j] = grounds.all[i if fact.value > other.value else j]
                break
        else:
            grounds.all[kept], kept = grounds.all[i], kept + 1
    grounds.count = kept
