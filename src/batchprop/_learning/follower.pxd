"""Follows a host's assignment with a handle, and says which literals that implies, and why.

The host's true literals form a stack. Each `follow` tells those that are new in a level of its own, and `retract` pops
every level that has lost one. Literals that are true for good go into the base whenever no level is open.
"""

from libc.stdlib cimport free

from batchprop._core.basics.facts cimport NO_LATER, Fact, fact_of, is_relation
from batchprop._core.basics.journal cimport FAILURE, Journal
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.outcome cimport FAILED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.handle.handle cimport Handle
from batchprop._core.reasons.state cimport AS_TOLD, Grounds
from batchprop._engine.native cimport (
    core_confirm,
    core_explain,
    core_follows,
    core_grounds_of,
    core_list_findings,
    core_pop_handle,
    core_propagate_handle,
    core_push_handle,
    core_tell,
)
from batchprop._learning.lexicon cimport NO_MEANING, Lexicon, Meaning, slot_of, strongest_within

cdef struct Numbers:
    int* all
    Py_ssize_t count
    Py_ssize_t capacity

# How many of the two kinds of literals have been told.
cdef struct Progress:
    Py_ssize_t assigned
    Py_ssize_t fixed

cdef struct Follower:
    Handle* handle
    int filters
    Lexicon lexicon
    int* truths  # by slot: how often it is among the literals, and 1 more while it is implied
    Numbers assigned  # slots, or NO_MEANING
    Numbers fixed
    Progress told
    Progress* levels  # what was told before each
    Py_ssize_t depth
    Py_ssize_t level_capacity
    bint has_begun
    bint failed
    Numbers teller  # by entry of the journal: the literal
    Numbers implied  # the meanings that the last `follow` has found
    Numbers clause
    bint exhausted


cdef inline void append_number(Follower* follower, Numbers* numbers, int number) noexcept nogil:
    if grow(&numbers.all, &numbers.capacity, numbers.count + 1, sizeof(int)):
        numbers.all[numbers.count] = number
        numbers.count += 1
    else:
        follower.exhausted = True


cdef inline void assign(Follower* follower, int literal, bint for_good) noexcept nogil:
    cdef Py_ssize_t slot = slot_of(&follower.lexicon, literal)
    if slot != NO_MEANING:
        follower.truths[slot] += 1
    if slot != NO_MEANING or not for_good:
        append_number(follower, &follower.fixed if for_good else &follower.assigned, slot)


cdef inline void retract(Follower* follower, Py_ssize_t kept) noexcept nogil:
    """All but so many of the literals that are not fixed."""
    while follower.assigned.count > max(kept, 0):
        follower.assigned.count -= 1
        if follower.assigned.all[follower.assigned.count] != NO_MEANING:
            follower.truths[follower.assigned.all[follower.assigned.count]] -= 1
    while follower.told.assigned > follower.assigned.count:
        close_last_level(follower)


cdef inline void close_last_level(Follower* follower) noexcept nogil:
    core_pop_handle(follower.handle)
    follower.depth -= 1
    follower.told, follower.failed = follower.levels[follower.depth], False


cdef inline Outcome follow(Follower* follower) noexcept nogil:
    """FAILED, an error, or UNCHANGED with a new list of what is `implied`."""
    cdef Py_ssize_t i
    cdef bint opens = follower.assigned.count > 0, has_news = not follower.has_begun
    cdef Progress before = follower.told
    cdef Outcome outcome = UNCHANGED
    follower.implied.count = 0
    if follower.failed or follower.exhausted:
        return NO_MEMORY if follower.exhausted else FAILED
    if follower.has_begun and before.assigned == follower.assigned.count and before.fixed == follower.fixed.count:
        return UNCHANGED
    if opens and not open_next_level(follower):
        return NO_MEMORY
    for i in range(before.fixed, follower.fixed.count):
        outcome = tell_literal(follower, follower.fixed.all[i], &has_news) if outcome == UNCHANGED else outcome
    for i in range(before.assigned, follower.assigned.count):
        outcome = tell_literal(follower, follower.assigned.all[i], &has_news) if outcome == UNCHANGED else outcome
    follower.told = Progress(follower.assigned.count, follower.fixed.count)
    if outcome == UNCHANGED and has_news:
        outcome = core_propagate_handle(follower.handle, follower.filters)
        outcome = list_implied(follower) if outcome > FAILED else outcome
    if outcome < FAILED and opens:
        close_last_level(follower)
    elif outcome < FAILED:
        follower.told, follower.has_begun = before, False
    follower.failed = outcome == FAILED
    return outcome


cdef inline bint open_next_level(Follower* follower) noexcept nogil:
    if not (
        grow(&follower.levels, &follower.level_capacity, follower.depth + 1, sizeof(Progress))
        and core_push_handle(follower.handle)
    ):
        return False
    follower.levels[follower.depth] = follower.told
    follower.depth += 1
    return True


cdef inline Outcome tell_literal(Follower* follower, Py_ssize_t slot, bint* has_news) noexcept nogil:
    cdef const Lexicon* lexicon = &follower.lexicon
    cdef const Journal* journal = &follower.handle.journal
    cdef Py_ssize_t entry, place = slot
    cdef const Meaning* meaning
    cdef Outcome outcome = UNCHANGED
    while slot != NO_MEANING and place < lexicon.count and outcome == UNCHANGED:
        meaning, place, entry = &lexicon.meanings[lexicon.by_literal[place].item], place + 1, journal.count
        if meaning.slot != slot:
            break
        if meaning.fact.kind == NO_LATER:
            continue
        if is_relation(meaning.fact.kind) and core_follows(follower.handle, meaning.fact):
            outcome = core_confirm(follower.handle, meaning.fact)
        else:
            outcome, has_news[0] = core_tell(follower.handle, meaning.fact), True
        if not grow(&follower.teller.all, &follower.teller.capacity, journal.count, sizeof(int)):
            return NO_MEMORY
        for entry in range(entry, journal.count):
            follower.teller.all[entry] = meaning.literal
    return outcome


cdef inline Outcome list_implied(Follower* follower) noexcept nogil:
    """Of what the propagation has found. At first that is all that holds."""
    cdef const Journal* journal = &follower.handle.journal
    cdef const Meaning* meanings = follower.lexicon.meanings
    cdef Py_ssize_t i
    if not core_list_findings(follower.handle):
        return NO_MEMORY
    for i in range(0 if follower.has_begun else follower.lexicon.count):
        if core_follows(follower.handle, meanings[i].fact):
            imply(follower, i)
    for i in range(journal.found_from, journal.found_to):
        imply(follower, strongest_within(&follower.lexicon, journal.entries[i]))
    for i in range(follower.implied.count):
        follower.truths[meanings[follower.implied.all[i]].slot] -= 1
    follower.has_begun = True
    return NO_MEMORY if follower.exhausted else UNCHANGED


cdef inline void imply(Follower* follower, Py_ssize_t number) noexcept nogil:
    if number != NO_MEANING and not follower.truths[follower.lexicon.meanings[number].slot]:
        append_number(follower, &follower.implied, number)
        follower.truths[follower.lexicon.meanings[number].slot] += not follower.exhausted


cdef inline Outcome make_clause(Follower* follower, Py_ssize_t number) noexcept nogil:
    """For an implied meaning, with its literal first, or for the failure with NO_MEANING."""
    cdef Fact question = fact_of(FAILURE, 0, 0) if number == NO_MEANING else follower.lexicon.meanings[number].fact
    cdef Outcome outcome = core_explain(follower.handle, question, AS_TOLD)
    cdef Grounds grounds = core_grounds_of(follower.handle)
    cdef Py_ssize_t i
    follower.clause.count = 0
    if number != NO_MEANING:
        append_number(follower, &follower.clause, follower.lexicon.meanings[number].literal)
    for i in range(grounds.count if outcome == UNCHANGED else 0):
        append_number(follower, &follower.clause, -follower.teller.all[grounds.all[i].entry])
    return NO_MEMORY if follower.exhausted else outcome


cdef inline void free_follower(Follower* follower) noexcept nogil:
    free(follower.assigned.all)
    free(follower.fixed.all)
    free(follower.levels)
    free(follower.teller.all)
    free(follower.implied.all)
    free(follower.clause.all)
