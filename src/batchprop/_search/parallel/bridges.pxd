"""The batches that are run only because they shorten or cheapen the way between two others.

The search moves an activity into the first batch that has room. If it was alone in its old one, that may have been
such a bridge. So a *ghost* of it may run there, at the price of the batch alone. This relaxes the problem. If a
schedule that is found has ghosts, their activities are no longer free to move, and the search starts again.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.machine.calendar cimport batch_end, earliest_batch
from batchprop._search.parallel.lines cimport SET_SIZE, UNAFFORDABLE, Line, Lines, Set, Situation, change_of, only

# To the end of a batch of some family, at the earliest and at the cheapest.
cdef struct Approach:
    Py_ssize_t family
    Time time
    int64_t price
    Set ghosts

cdef struct Ghost:
    Py_ssize_t activity
    Time release


cdef inline Set find_bridges(const Lines* lines, const Situation* at, Set ghosts, Approach* ways) noexcept nogil:
    """Returns the families that have a way, by Bellman and Ford."""
    cdef const Line* line = &lines.all[at.line]
    cdef Ghost shortest[SET_SIZE]
    cdef Set todo = ghosts & line.eligible & ~(0 if at.family < 0 else lines.members[at.family])
    cdef Set families = 0, changed = 0
    cdef Py_ssize_t i, f
    while todo:
        i, todo = lowest_in(todo), todo & todo - 1
        f = lines.family[i]
        if not families & only(f):
            families |= only(f)
            shortest[f], ways[f] = Ghost(i, UNBOUNDED), Approach(f, UNBOUNDED, UNAFFORDABLE, 0)
        shortest[f].activity = i if line.duration[i] < line.duration[shortest[f].activity] else shortest[f].activity
        shortest[f].release = min(shortest[f].release, lines.activities[i].release)
    cdef Approach way = Approach(at.family, at.time, 0, 0)
    while True:
        todo = families
        while todo:
            f, todo = lowest_in(todo), todo & todo - 1
            changed |= only(f) if extend_way(lines, at, &way, &shortest[f], &ways[f]) else 0
        if changed == 0:
            return families
        way, changed = ways[lowest_in(changed)], changed & changed - 1


cdef inline bint extend_way(
    const Lines* lines, const Situation* at, const Approach* way, const Ghost* ghost, Approach* known
) noexcept nogil:
    """Returns whether it improves on what is known."""
    cdef const Line* line = &lines.all[at.line]
    cdef Py_ssize_t change = change_of(lines, way.family, known.family)
    cdef Time length = line.duration[ghost.activity]
    cdef Time start = earliest_batch(line.calendar, way.time, line.setups[change], ghost.release, length)
    cdef Time end = batch_end(line.calendar, start, length)
    cdef int64_t price = 0 if at.is_lenient else way.price + line.prices[change] + lines.shop.price_of_length * length
    lines.shop.pulse.steps += 5
    if end >= known.time and price >= known.price:
        return False
    known.time, known.price = min(end, known.time), min(price, known.price)
    known.ghosts |= way.ghosts | only(ghost.activity)
    return True
