"""The least that the batches of some activities of one family cost, if time does not matter.

It is a branch and bound on the batch of the longest. No activity that would fit stays out of that.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.dead_ends cimport scramble
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport Time
from batchprop._search.parallel.lines cimport SET_SIZE, UNAFFORDABLE, Line, Lines, Set, keep_fitting, only

cdef struct KnownPacking:
    Set members
    int64_t price  # at least
    int line  # the first that may be used
    bint is_exact

cdef struct Packings:
    Lines* lines
    KnownPacking* known  # by hash. A new one pushes out the old.
    Py_ssize_t mask
    Time shortest[SET_SIZE]  # by activity

# One call of `least_packing`, and the batch that it is putting together.
cdef struct PackingCall:
    KnownPacking known
    int64_t most
    int64_t best
    const Line* line
    int64_t price


cdef inline bint is_out_of_steps(Packings* packings) noexcept nogil:
    """An interruption takes all that are left."""
    if interrupted(packings.lines.shop.pulse, 0):
        packings.lines.last_step = -1
    return packings.lines.shop.pulse.steps > packings.lines.last_step


cdef inline int64_t least_packing(Packings* packings, Set members, int line, int64_t most) noexcept nogil:
    """A lower bound. It is exact if it is at most `most`, unless the steps have run out."""
    if members == 0:
        return 0
    cdef KnownPacking* slot = &packings.known[scramble(members * 67 + line) & packings.mask]
    packings.lines.shop.pulse.steps += 6
    if slot.members != members or slot.line != line:
        slot[0] = KnownPacking(members, price_if_split(packings, members, line), line, False)
    if slot.is_exact or slot.price > most or is_out_of_steps(packings):
        return slot.price
    cdef PackingCall filling = PackingCall(slot[0], most, UNAFFORDABLE, NULL, 0)
    cdef Py_ssize_t number
    for number in range(line, packings.lines.count):
        filling.line = &packings.lines.all[number]
        if filling.line.eligible & only(lowest_in(members)):
            try_lengths(packings, &filling)
    if not is_out_of_steps(packings):
        filling.known.price, filling.known.is_exact = max(filling.known.price, filling.best), filling.best <= most
    slot[0] = filling.known
    return slot.price


cdef inline void try_lengths(Packings* packings, PackingCall* filling) noexcept nogil:
    cdef const Lines* lines = packings.lines
    cdef const Line* line = filling.line
    cdef Py_ssize_t longest, first = lowest_in(filling.known.members)
    cdef int64_t room = line.capacity - line.size[first]
    cdef Set rest = filling.known.members ^ only(first)
    cdef Set lengths = filling.known.members & line.eligible if line.capacity > 1 else only(first)
    while lengths:
        longest = lowest_in(lengths)
        lengths &= ~line.as_long[longest]
        if line.no_longer[longest] & only(first) and not has_better_line(packings, filling, longest):
            filling.price = lines.entry[lines.family[first]] + lines.shop.price_of_length * line.duration[longest]
            fill_up(packings, filling, rest, rest & line.no_longer[longest], room, UNAFFORDABLE)


cdef inline bint has_better_line(
    const Packings* packings, const PackingCall* filling, Py_ssize_t longest
) noexcept nogil:
    """For a batch of this length. Of two that are as good, the earlier is."""
    cdef const Line* line = filling.line
    cdef const Line* other
    cdef Set theirs, own = filling.known.members & line.no_longer[longest]
    cdef Py_ssize_t number
    for number in range(filling.known.line, packings.lines.count):
        other = &packings.lines.all[number]
        theirs = filling.known.members & other.no_longer[longest]
        if own & ~theirs == 0 and other.duration[longest] <= line.duration[longest] and other.capacity >= line.capacity:
            if other < line or theirs != own or other.capacity > line.capacity:
                return True
    return False


cdef inline void fill_up(
    Packings* packings, PackingCall* filling, Set rest, Set undecided, int64_t room, int64_t smallest
) noexcept nogil:
    """`smallest` is the least size that was passed over."""
    cdef int64_t total = keep_fitting(packings.lines, filling.line, &undecided, room)
    cdef int64_t most = min(filling.most, filling.best - 1) - filling.price
    if filling.best <= filling.known.price or is_out_of_steps(packings) or smallest <= room - total:
        return
    if total <= room:
        total = filling.price + least_packing(packings, rest & ~undecided, filling.known.line, most)
        filling.best = min(filling.best, total)
        return
    cdef Py_ssize_t i = lowest_in(undecided)
    fill_up(packings, filling, rest ^ only(i), undecided ^ only(i), room - filling.line.size[i], smallest)
    fill_up(packings, filling, rest, undecided ^ only(i), room, min(smallest, filling.line.size[i]))


cdef inline int64_t price_if_split(const Packings* packings, Set members, int first_line) noexcept nogil:
    """The bound of `_core/costs/least_batches.pxd`, on sets."""
    cdef const Lines* lines = packings.lines
    cdef const Line* line = &lines.all[first_line]
    cdef int64_t left[SET_SIZE]
    cdef int64_t capacity = 0, room, taken, price = 0
    cdef Set rest, todo = members, large = members
    cdef Py_ssize_t i, number
    cdef Time length
    if members & ~(line.eligible | line.eligible_later):
        return UNAFFORDABLE
    while todo:
        left[lowest_in(todo)], todo = 0, todo & todo - 1
    for number in range(first_line, lines.count):
        line = &lines.all[number]
        todo = members & line.eligible
        capacity = max(capacity, line.capacity if todo else 0)
        while todo:
            i, todo = lowest_in(todo), todo & todo - 1
            left[i] = max(left[i], line.size[i])
            large &= ~(only(i) if line.size[i] <= line.capacity - line.size[i] else 0)
            lines.shop.pulse.steps += 1
    todo = members
    while todo or large:
        length, room, rest = packings.shortest[lowest_in(todo)] if todo else 0, capacity, todo
        while rest and room:
            i, rest = lowest_in(rest), rest & rest - 1
            taken = min(room, left[i]) if lines.activities[i].longest >= length else 0
            room, left[i] = room - taken, left[i] - taken
            todo &= ~(0 if left[i] else only(i))
            lines.shop.pulse.steps += 1
        length, large = max(length, packings.shortest[lowest_in(large)] if large else 0), large & large - 1
        price += lines.entry[lines.family[lowest_in(members)]] + lines.shop.price_of_length * length
    return price
