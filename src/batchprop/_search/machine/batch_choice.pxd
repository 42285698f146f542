"""The batches worth trying for one family, start and length, one after the other, the most urgent activities first.

A batch is passed over if it could start earlier or be shorter, if it has room for another candidate, or if one of its
activities can trade places with a more urgent one that is at least as large and as long. Under a least load, a
later batch may need any of them, so only those of one size trade places.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport Pulse, interrupted
from batchprop._search.answers cimport FOUND
from batchprop._search.machine.open_activities cimport OpenActivity
from batchprop._search.parameters cimport RIVALS

# A batch needs an activity that could not start earlier, and one that has its whole length.
cdef enum:
    SETS_START = 0
    SETS_LENGTH = 1

cdef struct Candidate:
    Py_ssize_t number
    const OpenActivity* activity
    int64_t size
    int64_t size_behind  # of all later candidates, up to the capacity
    bint may_join
    bint may_wait  # for a later batch
    bint movable  # it has no successors, so it can trade places with a more urgent activity
    bint fills_up  # taking it out of a later batch never hurts
    int meets  # a bit for each need
    bint chosen

cdef struct BatchChoice:
    Candidate* candidates  # most urgent first
    Py_ssize_t count
    int64_t capacity
    int64_t least_load
    bint may_shrink

cdef struct Filling:
    int64_t room
    Py_ssize_t meeting[2]  # by need: how many of the chosen meet it,
    int64_t smallest[2]  # and of all that do, the least size
    Py_ssize_t last[2]  # and the last place


cdef inline Outcome next_choice(BatchChoice* choice, bint resume, Pulse* pulse) noexcept nogil:
    """Mark the first batch as chosen, or with `resume` the one after that marked. FAILED if there is none."""
    cdef Candidate* candidates = choice.candidates
    cdef Filling filling = Filling(choice.capacity, [0, 0], [choice.capacity, choice.capacity], [-1, -1])
    cdef int need
    cdef int64_t behind = 0
    cdef Py_ssize_t i
    for i in range(choice.count - 1, -1, -1):
        candidates[i].size_behind = behind
        behind = min(behind + candidates[i].size, choice.capacity)
        for need in range(2):
            if candidates[i].meets >> need & 1:
                filling.smallest[need] = min(filling.smallest[need], candidates[i].size)
                filling.last[need] = max(filling.last[need], i)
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
            return FOUND
        if interrupted(pulse, 2 * choice.count):
            return INTERRUPTED
        i = back_up(choice, &filling, i)
    return FAILED


cdef inline void toggle(Candidate* candidate, Filling* filling) noexcept nogil:
    cdef int sign = -1 if candidate.chosen else 1
    candidate.chosen = not candidate.chosen
    filling.room -= sign * candidate.size
    filling.meeting[SETS_START] += sign * (candidate.meets >> SETS_START & 1)
    filling.meeting[SETS_LENGTH] += sign * (candidate.meets >> SETS_LENGTH & 1)


cdef inline Py_ssize_t back_up(BatchChoice* choice, Filling* filling, Py_ssize_t i) noexcept nogil:
    """Drop chosen activities before i, back to one that can wait. Returns where to go on, or -1."""
    while i:
        i -= 1
        if choice.candidates[i].chosen:
            toggle(&choice.candidates[i], filling)
            if can_wait(choice, filling, i):
                return i + 1
    return -1


cdef inline bint can_join(const BatchChoice* choice, const Filling* filling, Py_ssize_t i) noexcept nogil:
    cdef const Candidate* candidate = &choice.candidates[i]
    cdef int64_t reserved = 0
    cdef int need
    for need in range(2):
        if not (filling.meeting[need] or candidate.meets >> need & 1):
            reserved = max(reserved, filling.smallest[need])
    return candidate.may_join and candidate.size + reserved <= filling.room and not has_substitute(choice, i, 0)


cdef inline bint can_wait(const BatchChoice* choice, const Filling* filling, Py_ssize_t i) noexcept nogil:
    cdef const Candidate* candidate = &choice.candidates[i]
    cdef int need
    for need in range(2):
        if filling.meeting[need] == 0 and i >= filling.last[need]:
            return False
    if choice.capacity - filling.room + candidate.size_behind < choice.least_load:
        return False
    return candidate.may_wait and (not candidate.fills_up or candidate.size + candidate.size_behind > filling.room)


cdef inline bint has_substitute(const BatchChoice* choice, Py_ssize_t i, int64_t room) noexcept nogil:
    cdef const Candidate* candidates = choice.candidates
    cdef Py_ssize_t j
    if candidates[i].movable:
        for j in range(min(i, RIVALS)):
            if not candidates[j].chosen and 0 <= candidates[j].size - candidates[i].size <= room:
                if can_stand_in(candidates[i].activity, candidates[j].activity, choice.may_shrink):
                    return True
    return False


cdef inline bint can_stand_in(const OpenActivity* activity, const OpenActivity* other, bint may_shrink) noexcept nogil:
    """Whether the activity would do in any later batch of the other, as far as lengths and starts go."""
    return (
        (activity.seen.duration <= other.seen.duration if may_shrink else activity.seen.duration == other.seen.duration)
        and activity.longest >= other.longest and activity.latest_start >= other.latest_start
    )


cdef inline bint is_dominated_batch(const BatchChoice* choice, int64_t room) noexcept nogil:
    cdef Py_ssize_t i
    if choice.least_load:
        return choice.capacity - room < choice.least_load
    for i in range(choice.count):
        if choice.candidates[i].chosen:
            if room and has_substitute(choice, i, room):
                return True
        elif choice.candidates[i].fills_up and choice.candidates[i].size <= room:
            return True
    return False
