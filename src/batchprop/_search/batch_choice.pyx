"""The batches worth trying for one family and one start, one after the other, the most urgent jobs first.

A batch is passed over if it could start earlier, if it has room for another candidate, or if one of its jobs can
trade places with a more urgent one that is at least as large.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, TIGHTENED, Outcome
from batchprop._engine.structures.pulse cimport Pulse, interrupted

cdef enum:
    RIVALS = 128  # only the most urgent candidates are tried as substitutes, so that a large batch takes linear time

cdef struct Candidate:
    Py_ssize_t job
    int64_t size
    int64_t size_behind  # of all later candidates, up to the capacity
    bint may_join
    bint may_wait  # for a later batch
    bint movable  # it has no successors, so it can trade places with a more urgent job
    bint sets_start  # the batch could start no earlier with it
    bint chosen

cdef struct Choice:
    Candidate* candidates  # most urgent first
    Py_ssize_t count
    int64_t capacity
    bint fill_up  # taking a job out of a later batch never hurts

cdef struct Filling:
    int64_t room
    Py_ssize_t start_setters
    int64_t smallest_setter
    Py_ssize_t last_setter


cdef Outcome next_choice(Choice* choice, bint resume, Pulse* pulse) noexcept nogil:
    """Mark the first batch as chosen, or with `resume` the one after that marked. FAILED if there is none."""
    cdef Candidate* candidates = choice.candidates
    cdef Filling filling = Filling(choice.capacity, 0, choice.capacity, -1)
    cdef int64_t behind = 0
    cdef Py_ssize_t i
    for i in range(choice.count - 1, -1, -1):
        candidates[i].size_behind = behind
        behind = min(behind + candidates[i].size, choice.capacity)
        if candidates[i].sets_start:
            filling.smallest_setter = min(filling.smallest_setter, candidates[i].size)
            filling.last_setter = max(filling.last_setter, i)
        if candidates[i].chosen:
            candidates[i].chosen = False
            toggle(&candidates[i], &filling)
    i = back_up(choice, &filling, choice.count) if resume else 0
    while i >= 0:
        while i < choice.count:
            if can_join(choice, &filling, i):
                toggle(&candidates[i], &filling)
            elif not can_wait(choice, &filling, i):
                break
            i += 1
        if i == choice.count and not is_dominated_batch(choice, filling.room):
            return TIGHTENED
        if interrupted(pulse, 2 * choice.count):
            return INTERRUPTED
        i = back_up(choice, &filling, i)
    return FAILED


cdef inline void toggle(Candidate* candidate, Filling* filling) noexcept nogil:
    cdef int sign = -1 if candidate.chosen else 1
    candidate.chosen = not candidate.chosen
    filling.room -= sign * candidate.size
    filling.start_setters += sign * candidate.sets_start


cdef inline Py_ssize_t back_up(Choice* choice, Filling* filling, Py_ssize_t i) noexcept nogil:
    """Drop chosen jobs before i, back to one that can wait. Returns where to go on, or -1."""
    while i:
        i -= 1
        if choice.candidates[i].chosen:
            toggle(&choice.candidates[i], filling)
            if can_wait(choice, filling, i):
                return i + 1
    return -1


cdef inline bint can_join(const Choice* choice, const Filling* filling, Py_ssize_t i) noexcept nogil:
    cdef const Candidate* candidate = &choice.candidates[i]
    cdef int64_t reserved = 0 if filling.start_setters or candidate.sets_start else filling.smallest_setter
    return candidate.may_join and candidate.size + reserved <= filling.room and not has_substitute(choice, i, 0)


cdef inline bint can_wait(const Choice* choice, const Filling* filling, Py_ssize_t i) noexcept nogil:
    cdef const Candidate* candidate = &choice.candidates[i]
    if not candidate.may_wait or (filling.start_setters == 0 and i >= filling.last_setter):
        return False
    return not choice.fill_up or candidate.size + candidate.size_behind > filling.room


cdef inline bint has_substitute(const Choice* choice, Py_ssize_t i, int64_t room) noexcept nogil:
    cdef const Candidate* candidates = choice.candidates
    cdef Py_ssize_t j
    if candidates[i].movable:
        for j in range(min(i, RIVALS)):
            if not candidates[j].chosen and 0 <= candidates[j].size - candidates[i].size <= room:
                return True
    return False


cdef inline bint is_dominated_batch(const Choice* choice, int64_t room) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(choice.count):
        if choice.candidates[i].chosen:
            if room and has_substitute(choice, i, room):
                return True
        elif choice.fill_up and choice.candidates[i].size <= room:
            return True
    return False
