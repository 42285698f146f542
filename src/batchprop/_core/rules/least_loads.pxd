"""Least loads: an activity that is too small for a batch needs mates.

It waits until enough of them can be there. And one without whom the others are not enough shares its batch, and so its
bounds. The scan for mates ends once it has found two batches that have only the activity in common.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Earliest
from batchprop._core.rules.kin cimport is_in_sight, sort_into_families
from batchprop._core.rules.scratch cimport Kin, KinScratch, Mate
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.view cimport View, has_failed, is_added_ahead, is_guest, raise_earliest, sharing, would_raise

cdef enum:
    EXACT_ROOM = 63  # up to so much, every sum of sizes is known
    FEW_MATES = 12  # up to so many, each is left out in turn

# What some mates could add to the batch of an activity.
cdef struct Fill:
    int64_t missing
    int64_t room
    uint64_t sums  # a bit for each that fits the room, or beyond EXACT_ROOM the greatest

cdef struct Mates:
    Mate* listed
    Keyed* order
    Py_ssize_t count
    Fill none
    Fill at_once  # of those that make the activity no later
    Fill latest  # of those since the last batch that was full enough
    int batches
    Time last_end  # of the first of those


cdef inline Fill with_mate(Fill fill, int64_t size) noexcept nogil:
    """For one that fits the room."""
    if fill.room <= EXACT_ROOM:
        fill.sums = (fill.sums | fill.sums << size) & ~<uint64_t>0 >> EXACT_ROOM - fill.room
    else:
        fill.sums = min(<int64_t>fill.sums + size, fill.room)
    return fill


cdef inline bint is_enough(Fill fill) noexcept nogil:
    return fill.sums >> fill.missing != 0 if fill.room <= EXACT_ROOM else <int64_t>fill.sums >= fill.missing


cdef inline bint fill_batches(View* view, KinScratch* scratch) noexcept nogil:
    cdef const int64_t* min_load = view.machine.rules.min_load
    cdef const SeenActivity* activity
    cdef Py_ssize_t i
    sort_into_families(view, scratch)
    for i in range(view.stretch.count):
        activity = &view.activities[i]
        if activity.size < min_load[activity.family] and is_in_sight(view, activity):
            if interrupted(view.stretch.pulse, fill_batch(view, scratch, i)):
                return False
            if has_failed(view):
                break
    return True


cdef inline Py_ssize_t fill_batch(View* view, KinScratch* scratch, Py_ssize_t position) noexcept nogil:
    """Returns the number of steps."""
    cdef const SeenActivity* activity = &view.activities[position]
    cdef const Kin* kin = &scratch.by_family[activity.family]
    cdef int64_t room = view.machine.capacity - activity.size
    cdef Fill none = Fill(view.machine.rules.min_load[activity.family] - activity.size, room, room <= EXACT_ROOM)
    cdef Mates mates = Mates(scratch.mates, scratch.order, 0, none, none, none, 0, LONG_AGO)
    cdef Py_ssize_t seat = activity.seat, low = scratch.places[position], high = low + 1
    cdef int wanted = 1 if is_guest(view.stretch, seat) else 2  # a guest narrows no mate
    while low and view.reach[kin.members[low - 1] - view.activities] >= view.earliest_end[seat]:
        low -= 1
        consider(view, &mates, seat, kin.members[low])
        if mates.batches >= wanted and is_enough(mates.at_once):
            return 4 * (high - low)
    while high < kin.count and kin.members[high].release <= -view.mirror.earliest_end[seat] and not (
        mates.batches >= wanted and (is_enough(mates.at_once) or kin.members[high].release >= mates.last_end)
    ):
        consider(view, &mates, seat, kin.members[high])
        high += 1
    if not is_enough(mates.at_once):
        raise_earliest(view, seat, Earliest(enough_by(view, &mates, False), enough_by(view, &mates, True)))
    if 0 < mates.batches < wanted and not has_failed(view):
        take_needed(view, &mates, seat)
    return 4 * (high - low)


cdef inline void consider(View* view, Mates* mates, Py_ssize_t seat, const SeenActivity* other) noexcept nogil:
    if other.size > mates.none.room or is_added_ahead(view, seat, other.seat) or is_added_ahead(view, other.seat, seat):
        return
    cdef Earliest shared = sharing(view, seat, other.seat, False)
    if shared.start == UNBOUNDED:
        return
    mates.listed[mates.count] = Mate(shared, other.size, other.seat)
    mates.count += 1
    if not would_raise(view, seat, shared):
        mates.at_once = with_mate(mates.at_once, other.size)
    if mates.batches == 0:
        mates.last_end = max(mates.last_end, shared.end)
    mates.latest = with_mate(mates.latest, other.size)
    if is_enough(mates.latest):
        mates.latest, mates.batches = mates.none, mates.batches + 1


cdef inline Time enough_by(View* view, const Mates* mates, bint of_ends) noexcept nogil:
    """The earliest start, or end, of a batch that is full enough. UNBOUNDED if there is none."""
    cdef Keyed* order = mates.order
    cdef Fill fill = mates.none
    cdef Py_ssize_t i
    for i in range(mates.count):
        order[i] = Keyed(mates.listed[i].shared.end if of_ends else mates.listed[i].shared.start, i)
    repair(order, mates.count, view.stretch.spare_order)
    for i in range(mates.count):
        fill = with_mate(fill, mates.listed[order[i].item].size)
        if is_enough(fill):
            return order[i].key
    return UNBOUNDED


cdef inline void take_needed(View* view, const Mates* mates, Py_ssize_t seat) noexcept nogil:
    """All its possible mates are listed."""
    cdef Py_ssize_t i, j
    cdef Fill fill
    cdef int64_t spare = -mates.none.missing
    for i in range(mates.count):
        spare = min(spare + mates.listed[i].size, mates.none.room)
    for i in range(mates.count):
        if spare >= mates.listed[i].size:
            if mates.count > FEW_MATES or mates.none.room > EXACT_ROOM:
                continue
            fill = mates.none
            for j in range(mates.count):
                fill = fill if j == i else with_mate(fill, mates.listed[j].size)
            if is_enough(fill):
                continue
        raise_earliest(view, mates.listed[i].seat, sharing(view, seat, mates.listed[i].seat, False))
