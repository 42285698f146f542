"""The general way to a reason: tell some of the facts to the base, and see whether propagation still finds it.

That serves every rule, and is the reference for the direct way. The grounds are known to suffice, and each function
keeps that so: it gives something up only where it has seen the rest do.
"""

from libc.string cimport memmove

from batchprop._core.basics.facts cimport Fact, is_bound
from batchprop._core.basics.journal cimport FAILURE
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport MAX_TIME, Time
from batchprop._core.handle.calls cimport pop_handle, propagate_handle, push_handle, tell
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport holds, pulse_of
from batchprop._core.reasons.state cimport Ground, Grounds

cdef struct Replay:
    Handle* base
    Fact question  # of the kind FAILURE for a failure
    int filters
    Outcome error  # UNCHANGED while there is none. After one, every test says no, and the base is of no use.


cdef inline bint open_trial(Replay* replay, const Ground* grounds, Py_ssize_t count) noexcept nogil:
    """Tells them in a new level, for `close_trial` to pop. Returns whether that settles the question."""
    cdef Py_ssize_t i
    if replay.error == UNCHANGED and not push_handle(replay.base):
        replay.error = NO_MEMORY
    for i in range(count):
        replay.error = tell(replay.base, grounds[i].fact) if replay.error == UNCHANGED else replay.error
    if replay.error != UNCHANGED or is_settled(replay):
        return replay.error == UNCHANGED
    cdef Outcome outcome = propagate_handle(replay.base, replay.filters)
    if outcome < FAILED or interrupted(pulse_of(replay.base), 16 * count + 64):
        replay.error = min(outcome, INTERRUPTED)
        return False
    return outcome == FAILED or is_settled(replay)


cdef inline bint is_settled(const Replay* replay) noexcept nogil:
    return replay.question.kind != FAILURE and holds(replay.base, replay.question)


cdef inline void close_trial(Replay* replay) noexcept nogil:
    pop_handle(replay.base)


cdef inline bint suffice(Replay* replay, const Ground* grounds, Py_ssize_t count) noexcept nogil:
    cdef bint settled = open_trial(replay, grounds, count)
    close_trial(replay)
    return settled


cdef inline Py_ssize_t pick_needed(Replay* replay, Ground* grounds, Py_ssize_t count) noexcept nogil:
    """Junker's QuickXplain, on top of the open trials. It prefers the first, and returns how many it has put there."""
    cdef Py_ssize_t half = count // 2, later = 0, earlier = 0
    if count <= 1 or replay.error != UNCHANGED:
        return count
    if not open_trial(replay, grounds, half):
        later = pick_needed(replay, grounds + half, count - half)
    close_trial(replay)
    if later == 0 or not open_trial(replay, grounds + half, later):
        earlier = pick_needed(replay, grounds, half)
    if later:
        close_trial(replay)
    memmove(grounds + earlier, grounds + half, later * sizeof(Ground))
    return earlier + later


cdef inline void drop_needless(Replay* replay, Grounds* grounds) noexcept nogil:
    """Until none can be left out."""
    cdef Py_ssize_t tried = 0
    while tried < grounds.count:
        rotate(grounds)
        if suffice(replay, grounds.all, grounds.count - 1):
            grounds.count, tried = grounds.count - 1, 0
        else:
            tried += 1


cdef inline void rotate(Grounds* grounds) noexcept nogil:
    cdef Ground first = grounds.all[0]
    memmove(grounds.all, grounds.all + 1, (grounds.count - 1) * sizeof(Ground))
    grounds.all[grounds.count - 1] = first


cdef inline void weaken(Replay* replay, Grounds* grounds) noexcept nogil:
    """Each bound in turn, by steps that double and then halve."""
    cdef Fact* fact
    cdef Time step
    cdef bint growing
    cdef Py_ssize_t _
    for _ in range(grounds.count):
        rotate(grounds)
        fact, step, growing = &grounds.all[grounds.count - 1].fact, 1, True
        if not is_bound(fact.kind):
            continue
        if not open_trial(replay, grounds.all, grounds.count - 1):
            while step:
                fact.value -= step
                if fact.value < -MAX_TIME or not suffice(replay, &grounds.all[grounds.count - 1], 1):
                    fact.value, growing = fact.value + step, False
                step = min(2 * step, MAX_TIME) if growing else step // 2
        close_trial(replay)
