"""Takes a whole list of relations at once, as copies, files and `solve` bring them.

One at a time, m precedences cost up to O(m n²/64). In topological order they cost O(m n/64).
"""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from batchprop._engine.arrays cimport checked_numbers
from batchprop._engine.state cimport UNSETTLED, Relation, State, binds
from batchprop._engine.structures.closure cimport row_of
from batchprop._engine.structures.memory cimport Pool, drain, take
from batchprop._engine.structures.view cimport HAS_PREDECESSORS, HAS_SUCCESSORS

cdef enum:
    NO_ARC = -1


def add_relations(Engine engine not None, table):
    """Each row is two activities and whether they share a batch. After an exception the engine is of no use."""
    cdef Py_ssize_t number, count = len(table)
    cdef const int64_t* rows = checked_numbers(table, (count, 3))
    cdef State* state = engine.acquire()
    cdef bint at_once = state.trail.depth == 0 and state.level.relations == 0
    cdef Relation relation
    try:
        for number in range(count):
            relation = Relation(
                engine.checked_index(rows[3 * number]), engine.checked_index(rows[3 * number + 1]), rows[3 * number + 2]
            )
            if at_once and not relation.same_batch:  # the closure stays empty until all batches are merged
                engine.raise_for(list_relation(state, relation))
                state.level.relations += 1
            else:
                engine.raise_for(add_relation(state, relation))
            if number % 256 == 255:
                engine.look_up()
        if at_once and state.closure.rows != NULL:
            state.level.settled = UNSETTLED
            close_precedences(state, engine)
    finally:
        engine.done()


cdef int close_precedences(State* state, Engine engine) except -1:
    """Fill an empty closure. A batch is closed once all of its successors are."""
    cdef Pool pool
    memset(&pool, 0, sizeof(Pool))
    cdef int* first_in = <int*>take(&pool, state.count, sizeof(int))  # of the relations that lead to a batch
    cdef int* next_in = <int*>take(&pool, state.level.relations, sizeof(int))
    cdef int* open_successors = <int*>take(&pool, state.count, sizeof(int))
    cdef int* ready = state.stretch.listed
    cdef Py_ssize_t i, j, arc, count = 0, arcs = 0
    try:
        if pool.exhausted:
            raise MemoryError("no memory for the precedences")
        memset(first_in, NO_ARC, state.count * sizeof(int))
        for arc in range(state.level.relations):
            if binds(state, &state.relations[arc]) and not state.relations[arc].same_batch:
                i = state.activities[state.relations[arc].first].leader
                j = state.activities[state.relations[arc].second].leader
                state.activities[i].added |= HAS_SUCCESSORS
                state.activities[j].added |= HAS_PREDECESSORS
                next_in[arc], first_in[j] = first_in[j], arc
                open_successors[i] += 1
                arcs += 1
        for i in range(state.count):
            ready[count] = i
            count += open_successors[i] == 0 and state.activities[i].leader == i
        while count:
            count -= 1
            j = ready[count]
            close_batch(state, j)
            arc = first_in[j]
            while arc != NO_ARC:
                i = state.activities[state.relations[arc].first].leader
                add_spare_row(state, i)
                open_successors[i] -= 1
                if open_successors[i] == 0:
                    ready[count] = i
                    count += 1
                arc, arcs = next_in[arc], arcs - 1
                if arcs % 256 == 255:
                    engine.look_up()
        state.level.contradictory |= arcs > 0  # those left lie on a cycle, or before one
    finally:
        drain(&pool)
    return 0


cdef inline void close_batch(State* state, Py_ssize_t leader) noexcept nogil:
    """Give all members the row of their leader. The spare row becomes the batch and what follows it."""
    cdef Py_ssize_t i = state.activities[leader].next_in_batch
    memcpy(state.spare_row, row_of(&state.closure, leader), state.closure.words * sizeof(uint64_t))
    while i != leader:
        add_spare_row(state, i)
        i = state.activities[i].next_in_batch
    add_batch_to_spare_row(state, leader)


cdef inline void add_spare_row(State* state, Py_ssize_t i) noexcept nogil:
    cdef uint64_t* row = row_of(&state.closure, i)
    cdef Py_ssize_t word, words = state.closure.words
    for word in range(words):
        row[word] |= state.spare_row[word]
