"""Added precedences and shared batches.

The list of relations is what the caller said. The closure and the batch rings are what follows from those that bind.
Detectable precedences are never stored: at the fixpoint they chain with the others by themselves.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from batchprop._engine.state cimport ABSENT, UNDECIDED, Activity, Record, Relation, State, binds, bounds_of
from batchprop._engine.structures.batches cimport bulk_of
from batchprop._engine.structures.bounds cimport Bounds, common, differ
from batchprop._engine.structures.closure cimport ordered, row_of, set_bit
from batchprop._engine.structures.memory cimport grow, take
from batchprop._engine.structures.outcome cimport (
    FAILED,
    INTERRUPTED,
    NO_MEMORY,
    TIGHTENED,
    TOO_LARGE,
    UNCHANGED,
    Outcome,
)
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.setups cimport gap
from batchprop._engine.structures.times cimport MAX_TIME, Time
from batchprop._engine.structures.view cimport HAS_PREDECESSORS, HAS_SUCCESSORS
from batchprop._engine.trail cimport commit, edit, edit_pending, pop, push, reserve_words, write_word

cdef enum:
    MAX_RELATED = 20000  # activities on a resource with added precedences: the closure then takes 50 MB

MOST_RELATED = MAX_RELATED

cdef struct Words:
    Py_ssize_t first
    Py_ssize_t end


cdef Outcome list_relation(State* state, Relation relation) noexcept nogil:
    """Write a relation behind the last one, where it does not count yet."""
    if not relation.same_batch and state.closure.rows == NULL:
        if state.count > MAX_RELATED:
            return TOO_LARGE
        state.closure.words = (state.count + 63) // 64
        state.closure.rows = <uint64_t*>take(&state.pool, (state.count + 1) * state.closure.words, sizeof(uint64_t))
        if state.closure.rows == NULL:
            return NO_MEMORY
        state.spare_row = row_of(&state.closure, state.count)
    if not grow(&state.relations, &state.relation_capacity, state.level.relations + 1, sizeof(Relation)):
        return NO_MEMORY
    state.relations[state.level.relations] = relation
    return UNCHANGED


cdef Outcome add_relation(State* state, Relation relation) noexcept nogil:
    cdef Outcome outcome = list_relation(state, relation)
    if outcome != UNCHANGED:
        return outcome
    if not push(state):
        return NO_MEMORY
    state.level.relations += 1
    edit_pending(state, relation.first)
    edit_pending(state, relation.second)
    if binds(state, &relation) and not bind(state, &relation):
        pop(state)
        return NO_MEMORY
    commit(state)
    return UNCHANGED


cdef bint bind(State* state, const Relation* relation) noexcept nogil:
    """Draw the consequences of a relation, inside a level. Returns False if there is no memory."""
    cdef Py_ssize_t first = state.activities[relation.first].leader, second = state.activities[relation.second].leader
    edit_pending(state, first)
    edit_pending(state, second)
    return merge_batches(state, first, second) if relation.same_batch else add_to_closure(state, first, second)


cdef bint add_to_closure(State* state, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
    """Repair the closure: all up to `first` now precede all from `second` on. O(n²/64)."""
    cdef Activity* activities = state.activities
    cdef Py_ssize_t i
    if first == second or ordered(&state.closure, second, first):
        state.level.contradictory = True
        return True
    if ordered(&state.closure, first, second):
        return True
    if not reserve_words(state, 2):
        return False
    write_word(state, &activities[first].added, activities[first].added | HAS_SUCCESSORS)
    write_word(state, &activities[second].added, activities[second].added | HAS_PREDECESSORS)
    memcpy(state.spare_row, row_of(&state.closure, second), state.closure.words * sizeof(uint64_t))
    add_batch_to_spare_row(state, second)
    cdef Words words = used_words(state)
    for i in range(state.count):
        if ordered(&state.closure, i, first) and not ordered(&state.closure, i, second):
            if not absorb(state, i, words):
                return False
    return absorb_in_batch(state, first)


cdef bint merge_batches(State* state, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
    cdef Activity* activities = state.activities
    cdef Py_ssize_t i, following
    if first == second:
        return True
    cdef bint in_order = is_added_before(state, first, second) or is_added_before(state, second, first)
    if in_order or not can_share(state, first, second):
        state.level.contradictory = True
        return True
    if activities[first].size < activities[second].size:
        first, second = second, first
    i = second
    while activities[i].leader == second:
        if not reserve_words(state, 8):
            return False
        write_word(state, &activities[i].leader, first)
        i = activities[i].next_in_batch
    following = activities[first].next_in_batch
    write_word(state, &activities[first].next_in_batch, activities[second].next_in_batch)
    write_word(state, &activities[second].next_in_batch, following)
    write_word(state, &activities[first].size, activities[first].size + activities[second].size)
    write_word(state, &activities[first].bulk, bulk_for(state, first))
    write_word(state, &activities[first].duration, max(activities[first].duration, activities[second].duration))
    write_word(state, &activities[first].longest, min(activities[first].longest, activities[second].longest))
    write_word(state, &activities[first].added, activities[first].added | activities[second].added)
    if not activities[first].added:
        return True
    for i in range(state.closure.words):
        state.spare_row[i] = row_of(&state.closure, first)[i] | row_of(&state.closure, second)[i]
    if not absorb_in_batch(state, first):
        return False
    add_batch_to_spare_row(state, first)
    cdef Words words = used_words(state)
    for i in range(state.count):
        if ordered(&state.closure, i, first) or ordered(&state.closure, i, second):
            if not absorb(state, i, words):
                return False
    return True


cdef inline int64_t bulk_for(const State* state, Py_ssize_t i) noexcept nogil:
    return bulk_of(state.activities[i].size, state.stretch.parts[state.activities[i].family], state.stretch.capacity)


cdef inline void add_batch_to_spare_row(State* state, Py_ssize_t leader) noexcept nogil:
    cdef Py_ssize_t i = leader
    while True:
        set_bit(state.spare_row, i)
        i = state.activities[i].next_in_batch
        if i == leader:
            return


cdef inline bint absorb_in_batch(State* state, Py_ssize_t leader) noexcept nogil:
    cdef Py_ssize_t i = leader
    cdef Words words = used_words(state)
    while absorb(state, i, words):
        i = state.activities[i].next_in_batch
        if i == leader:
            return True
    return False


cdef inline Words used_words(const State* state) noexcept nogil:
    """The part of the spare row that is not zero."""
    cdef Words words = Words(0, state.closure.words)
    while words.end and not state.spare_row[words.end - 1]:
        words.end -= 1
    while words.first < words.end and not state.spare_row[words.first]:
        words.first += 1
    return words


cdef inline bint absorb(State* state, Py_ssize_t i, Words words) noexcept nogil:
    """Add the spare row to row i."""
    cdef uint64_t* row = row_of(&state.closure, i)
    cdef Py_ssize_t word
    if not reserve_words(state, words.end - words.first):
        return False
    for word in range(words.first, words.end):
        write_word(state, <int64_t*>&row[word], row[word] | state.spare_row[word])
    return True


cdef inline bint is_added_before(const State* state, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return state.closure.rows != NULL and ordered(&state.closure, i, j)


cdef inline bint can_share(const State* state, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef const Activity* first = &state.activities[i]
    cdef const Activity* second = &state.activities[j]
    return (
        first.family == second.family
        and first.size + second.size <= state.stretch.capacity
        and max(first.duration, second.duration) <= min(first.longest, second.longest)
    )


cdef Outcome enforce_pairs(State* state) noexcept nogil:
    """Make each relation hold between its own two windows. This runs whatever the filters are."""
    cdef const Relation* relation
    cdef const Activity* first
    cdef const Activity* second
    cdef Py_ssize_t i, count = state.level.relations
    cdef Outcome outcome = UNCHANGED
    cdef bint moved = count > 0, backward = False
    cdef Time between, ready, due
    while moved:
        moved = False
        for i in range(count):
            relation = &state.relations[count - 1 - i if backward else i]
            if not binds(state, relation):
                continue
            first, second = &state.activities[relation.first], &state.activities[relation.second]
            if relation.same_batch and state.details != NULL:
                moved |= copy_bounds(state, relation.second, relation.first)
                moved |= copy_bounds(state, relation.first, relation.second)
            elif relation.same_batch:
                moved |= narrow_related(state, relation.first, second.now.release, second.now.deadline)
                moved |= narrow_related(state, relation.second, first.now.release, first.now.deadline)
            else:
                between = gap(&state.forward.setups, first.family, second.family)
                ready = bounds_of(state, relation.first).earliest_end + between
                due = bounds_of(state, relation.second).latest_start - between
                moved |= narrow_related(state, relation.second, ready, MAX_TIME + 1)
                moved |= narrow_related(state, relation.first, -MAX_TIME, due)
            if state.level.failed:
                return FAILED
        if interrupted(&state.pulse, 2 * count):
            return INTERRUPTED
        if moved:
            outcome = TIGHTENED
        backward = not backward  # releases flow one way along a chain and deadlines the other
    return outcome


cdef inline bint narrow_related(State* state, Py_ssize_t i, Time release, Time deadline) noexcept nogil:
    cdef Record* record = &state.activities[i].now
    if deadline > MAX_TIME:  # it stems from a missing deadline
        deadline = record.deadline
    if release <= record.release and deadline >= record.deadline:
        return False
    edit(state, i)
    record.release = max(record.release, release)
    record.deadline = min(record.deadline, deadline)
    if state.details == NULL:
        state.level.failed |= record.release + state.activities[i].duration > record.deadline
    else:
        state.level.failed |= not refit(state, i)
    state.narrowed = True
    mark_dirty(state, i)
    return True


cdef bint copy_bounds(State* state, Py_ssize_t source, Py_ssize_t i) noexcept nogil:
    cdef Bounds bounds = common(bounds_of(state, source), bounds_of(state, i))
    if not differ(bounds, bounds_of(state, i)):
        return False
    edit(state, i)
    put_bounds(state, i, bounds)
    state.level.failed |= not refit(state, i)
    mark_dirty(state, i)
    return True


cdef bint precedes(const State* state, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef Py_ssize_t number
    if follows_from_closure_or_windows(state, i, j):
        return True
    if state.activities[i].now.presence == UNDECIDED or state.activities[j].now.presence == UNDECIDED:
        for number in range(state.level.relations):
            if waits_for_presence(state, &state.relations[number], i) and state.relations[number].second == j:
                return True
    return False


cdef void list_successors(const State* state, Py_ssize_t i, char* row) noexcept nogil:
    """Fill row[j] with `precedes(i, j)`."""
    cdef Py_ssize_t j
    for j in range(state.count):
        row[j] = follows_from_closure_or_windows(state, i, j)
    for j in range(state.level.relations if state.optional_count else 0):
        row[state.relations[j].second] |= waits_for_presence(state, &state.relations[j], i)


cdef inline bint follows_from_closure_or_windows(const State* state, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef const Activity* first = &state.activities[i]
    cdef const Activity* second = &state.activities[j]
    cdef Time second_end = bounds_of(state, j).earliest_end, first_start = bounds_of(state, i).latest_start
    if first.leader == second.leader or (first.now.presence | second.now.presence) & ABSENT:
        return False
    if is_added_before(state, i, j):
        return True
    if can_share(state, first.leader, second.leader):
        return second_end > first.now.deadline or second.now.release > first_start
    return second_end + gap(&state.forward.setups, second.family, first.family) > first_start


cdef inline bint waits_for_presence(const State* state, const Relation* relation, Py_ssize_t first) noexcept nogil:
    """Whether this is a precedence from `first` that joins the closure if both activities turn out present."""
    cdef int presences = state.activities[first].now.presence | state.activities[relation.second].now.presence
    return relation.first == first and not (relation.same_batch or binds(state, relation) or presences & ABSENT)
