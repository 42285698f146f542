"""The calls of the C table for facts and reasons."""

from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

from batchprop._core.basics.facts cimport Fact, fact_of
from batchprop._core.basics.journal cimport FAILURE, MAX_ENTRIES, Journal
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.outcome cimport NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport listen
from batchprop._core.entries.c_errors cimport code_of, enter, leave
from batchprop._core.handle.calls cimport start_watching, tell
from batchprop._core.handle.findings cimport list_findings
from batchprop._core.handle.handle cimport ExportedFacts, Handle
from batchprop._core.handle.questions cimport check_fact, exported_fact, imported_fact
from batchprop._core.handle.reading cimport holds, pulse_of
from batchprop._core.reasons.answers cimport explain, grounds_of
from batchprop._core.reasons.state cimport MINIMAL, WEAK, Grounds
from batchprop.capi cimport BATCHPROP_BAD_VALUE, BATCHPROP_NO_MEMORY, batchprop_fact, batchprop_resource


cdef inline int enter_with(batchprop_resource* resource, const batchprop_fact* fact, bint to_tell) noexcept nogil:
    if resource == NULL or fact == NULL:
        return BATCHPROP_BAD_VALUE
    return code_of(check_fact(<Handle*>resource, fact[0], to_tell)) or enter(resource, True)


cdef inline int api_tell(batchprop_resource* resource, const batchprop_fact* fact) noexcept nogil:
    return enter_with(resource, fact, True) or leave(resource, code_of(tell(<Handle*>resource, imported_fact(fact[0]))))


cdef inline int api_holds(batchprop_resource* resource, const batchprop_fact* fact) noexcept nogil:
    return enter_with(resource, fact, False) or leave(resource, holds(<Handle*>resource, imported_fact(fact[0])) != 0)


cdef inline int api_watch(batchprop_resource* resource, const batchprop_fact* facts, int64_t count) noexcept nogil:
    cdef int error = enter(resource, 0 <= count < MAX_ENTRIES and (facts != NULL or count == 0))
    return error or leave(resource, code_of(watch_all(<Handle*>resource, facts, count)))


cdef inline Outcome watch_all(Handle* handle, const batchprop_fact* given, Py_ssize_t count) noexcept nogil:
    cdef Fact* facts = <Fact*>malloc((count + 1) * sizeof(Fact))
    cdef Outcome outcome = NO_MEMORY if facts == NULL else UNCHANGED
    cdef Py_ssize_t i
    for i in range(count if facts != NULL else 0):
        outcome = check_fact(handle, given[i], False)
        if outcome != UNCHANGED:
            break
        facts[i] = imported_fact(given[i])
    if outcome == UNCHANGED and not start_watching(handle, facts, count):
        outcome = NO_MEMORY
    free(facts)
    return outcome


cdef inline int64_t api_derived(batchprop_resource* resource, const batchprop_fact** facts) noexcept nogil:
    cdef int error = enter(resource, facts != NULL)
    cdef Handle* handle = <Handle*>resource
    cdef Py_ssize_t i
    if error:
        return error
    cdef ExportedFacts* room = &handle.caller.derived
    cdef const Journal* journal = &handle.journal
    if not (
        list_findings(handle)
        and grow(&room.all, &room.capacity, journal.found_to - journal.found_from, sizeof(batchprop_fact))
    ):
        return leave(resource, BATCHPROP_NO_MEMORY)
    for i in range(journal.found_from, journal.found_to):
        room.all[i - journal.found_from] = exported_fact(journal.entries[i])
    facts[0] = room.all
    return leave(resource, journal.found_to - journal.found_from)


cdef inline int64_t api_reason(
    batchprop_resource* resource, const batchprop_fact* fact, int minimal, const batchprop_fact** facts
) noexcept nogil:
    cdef bint has_fact = fact != NULL and facts != NULL
    cdef int error = enter_with(resource, fact, False) if has_fact else enter(resource, facts != NULL)
    cdef Handle* handle = <Handle*>resource
    cdef Py_ssize_t i
    if error:
        return error
    cdef ExportedFacts* room = &handle.caller.reason
    cdef Fact question = fact_of(FAILURE, 0, 0) if fact == NULL else imported_fact(fact[0])
    listen(pulse_of(handle), handle.caller.should_stop, handle.caller.context)
    cdef Outcome outcome = explain(handle, question, MINIMAL if minimal else WEAK)
    cdef Grounds grounds = grounds_of(handle)
    if outcome == UNCHANGED and not grow(&room.all, &room.capacity, grounds.count, sizeof(batchprop_fact)):
        outcome = NO_MEMORY
    if outcome != UNCHANGED:
        return leave(resource, outcome)
    for i in range(grounds.count):
        room.all[i] = exported_fact(grounds.all[i].fact)
    facts[0] = room.all
    return leave(resource, grounds.count)
