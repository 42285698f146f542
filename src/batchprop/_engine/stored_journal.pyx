"""The journal and the watched relations as tables, for pickles.

A row has a role, and then the kind, the activity and the value of a fact as the C table has them. The moves are left
out, since the first question brings them back.
"""

cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from batchprop._core.basics.facts cimport FACT_KINDS, PRECEDENCE, SAME_BATCH, Fact, fact_of
from batchprop._core.basics.journal cimport (
    CALLED,
    FAILURE,
    FOUND_IN_CALL,
    FROM_OWN_BOUNDS,
    NO_ENTRY,
    PUSHED,
    TOLD,
    Journal,
    is_move,
    make_room,
    open_level,
    outermost,
    put_entry,
    start_journal,
)
from batchprop._core.basics.ledger cimport KNOWN_FILTERS
from batchprop._core.basics.outcome cimport NO_MEMORY, UNCHANGED
from batchprop._core.handle.calls cimport start_watching
from batchprop._core.handle.findings cimport list_findings
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.questions cimport check_fact, exported_fact, imported_fact
from batchprop._core.handle.watches cimport mark_told, watched_at
from batchprop._engine.native cimport Propagator
from batchprop._model.arrays cimport checked_numbers, new_table, numbers_in
from batchprop.capi cimport batchprop_fact

from batchprop._model.vocabulary import InputError

cdef enum:
    ROLE_TOLD
    ROLE_FOUND
    ROLE_TIED  # to what was told
    ROLE_PUSH  # with the number of reported watches as its value
    ROLE_CALL  # with the filters
    ROLE_FAILURE
    ROLE_WATCH

cdef struct StoredEntry:
    int64_t role
    batchprop_fact fact

cdef Py_ssize_t ENTRY_FIELDS = sizeof(StoredEntry) // sizeof(int64_t)


cdef StoredEntry stored_entry(Fact entry) noexcept:
    if entry.kind >= FACT_KINDS:
        return StoredEntry(ROLE_PUSH + entry.kind - PUSHED, batchprop_fact(0, 0, entry.value))
    return StoredEntry(
        ROLE_TOLD if entry.source == TOLD else ROLE_FOUND if entry.source == FOUND_IN_CALL else ROLE_TIED,
        exported_fact(entry),
    )


def journal_of(Propagator owner not None):
    """The rows; and the reported watches, the rows of the last findings from and to, and that of a replaced level."""
    cdef Handle* handle = owner.acquire()
    cdef const Journal* journal = &handle.journal
    cdef Py_ssize_t place, count = 0, found_from = 0, found_to = 0, replaced_in = NO_ENTRY
    try:
        owner.raise_for(UNCHANGED if list_findings(handle) else NO_MEMORY)
        table = new_table(journal.count + handle.watches.count, ENTRY_FIELDS, cnp.NPY_INT64)
        for place in range(journal.count):
            replaced_in = count if place == journal.replaced_in else replaced_in
            found_from = count if place == journal.found_from else found_from
            if not is_move(&journal.entries[place]):
                (<StoredEntry*>numbers_in(table))[count], count = stored_entry(journal.entries[place]), count + 1
        found_to = found_from + journal.found_to - journal.found_from
        for place in range(handle.watches.count):
            (<StoredEntry*>numbers_in(table))[count + place] = StoredEntry(
                ROLE_WATCH, exported_fact(watched_at(&handle.watches, place))
            )
        return table[: count + handle.watches.count], (handle.watches.reported, found_from, found_to, replaced_in)
    finally:
        owner.done()


def forget_journal(Propagator owner not None):
    """For a pickle without one."""
    cdef Journal* journal = &owner.acquire().journal
    journal.replaced_in = NO_ENTRY if journal.opened == NO_ENTRY else outermost(journal)
    owner.done()


def restore_journal(Propagator owner not None, table, marks):
    """For one whose levels have just been restored. After an exception it is of no use."""
    cdef Py_ssize_t count = len(table), reported, found_from, found_to, replaced_in
    cdef const StoredEntry* rows = <StoredEntry*>checked_numbers(table, (count, ENTRY_FIELDS))
    cdef Journal journal
    reported, found_from, found_to, replaced_in = marks
    cdef Handle* handle = owner.acquire()
    memset(&journal, 0, sizeof(journal))
    start_journal(&journal)
    try:
        count = restore_watches(owner, rows, count)
        owner.raise_for(UNCHANGED if make_room(&journal, count) else NO_MEMORY)
        if not (
            restore_entries(handle, &journal, rows, count) and 0 <= reported <= handle.watches.count
            and 0 <= found_from <= found_to <= count and (table[found_from:found_to, 0] == ROLE_FOUND).all()
            and NO_ENTRY <= replaced_in < count
        ):
            raise InputError("its journal is not in order")
        journal.found_from, journal.found_to, journal.replaced_in = found_from, found_to, replaced_in
        journal, handle.journal, handle.watches.reported = handle.journal, journal, reported
    finally:
        free(journal.entries)
        owner.done()


cdef Py_ssize_t restore_watches(Propagator owner, const StoredEntry* rows, Py_ssize_t count) except -1:
    """They come last. Returns the number of the other rows."""
    cdef Py_ssize_t i, first = count
    while first and rows[first - 1].role == ROLE_WATCH:
        first -= 1
    cdef bytearray room = bytearray((count - first) * sizeof(Fact))
    cdef Fact* watched = <Fact*><char*>room
    for i in range(first, count):
        if not (
            PRECEDENCE <= rows[i].fact.kind <= SAME_BATCH
            and check_fact(&owner.handle, rows[i].fact, False) == UNCHANGED
        ):
            raise InputError("it watches what is no relation")
        watched[i - first] = imported_fact(rows[i].fact)
    owner.raise_for(UNCHANGED if start_watching(&owner.handle, watched, count - first) else NO_MEMORY)
    for i in range(count - first):
        mark_told(&owner.handle.watches, watched[i])
    owner.handle.watches.reported = 0
    return first


cdef bint restore_entries(const Handle* handle, Journal* journal, const StoredEntry* rows, Py_ssize_t count) noexcept:
    """The handle's own journal has an entry for each level, and no other."""
    cdef Py_ssize_t i, levels = 0
    cdef int64_t role, value
    for i in range(count):
        role, value = rows[i].role, rows[i].fact.value
        if role == ROLE_PUSH and 0 <= value <= handle.watches.count:
            open_level(journal, value)
            levels += 1
        elif role == ROLE_CALL and value & ~KNOWN_FILTERS == 0:
            put_entry(journal, fact_of(CALLED, NO_ENTRY, value), TOLD)
        elif role == ROLE_FAILURE:
            journal.failed_at = journal.count
            put_entry(journal, fact_of(FAILURE, NO_ENTRY, 0), FOUND_IN_CALL)
        elif ROLE_TOLD <= role <= ROLE_TIED and check_fact(handle, rows[i].fact, role == ROLE_TOLD) == UNCHANGED:
            put_entry(
                journal, imported_fact(rows[i].fact),
                TOLD if role == ROLE_TOLD else FOUND_IN_CALL if role == ROLE_FOUND else FROM_OWN_BOUNDS,
            )
        else:
            return False
    return levels == handle.journal.count
