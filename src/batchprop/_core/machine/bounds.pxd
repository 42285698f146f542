"""The four bounds of a batch, and how its length and the breaks tie them together."""

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, LATEST_START, RELEASE, Fact, rising
from batchprop._core.basics.journal cimport Journal
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, NEVER, UNBOUNDED, Time
from batchprop._core.machine.calendar cimport Shifts, opening

# A latest start after MAX_TIME stems from a missing deadline, and means nothing.
cdef struct Bounds:
    Time release
    Time latest_start
    Time earliest_end
    Time deadline

# The two lower bounds. In the mirror they are the two upper ones.
cdef struct Earliest:
    Time start
    Time end

cdef struct Shape:
    Time shortest
    Time longest
    Time before  # what the batch needs of its shift besides
    Time after


cdef inline Bounds common(Bounds first, Bounds second) noexcept nogil:
    return Bounds(
        max(first.release, second.release),
        min(first.latest_start, second.latest_start),
        max(first.earliest_end, second.earliest_end),
        min(first.deadline, second.deadline),
    )


cdef inline Bounds hull_of(Bounds first, Bounds second) noexcept nogil:
    return Bounds(
        min(first.release, second.release),
        max(first.latest_start, second.latest_start),
        min(first.earliest_end, second.earliest_end),
        max(first.deadline, second.deadline),
    )


cdef inline bint differ(Bounds first, Bounds second) noexcept nogil:
    return (
        first.release != second.release or first.deadline != second.deadline
        or first.latest_start != second.latest_start or first.earliest_end != second.earliest_end
    )


cdef inline bint is_empty(Bounds bounds) noexcept nogil:
    return bounds.release > bounds.latest_start or bounds.earliest_end > bounds.deadline


cdef inline Earliest fitted(Earliest earliest, Shape shape, Shifts* shifts) noexcept nogil:
    """Raise both to what a batch of this shape can reach, within one of the `shifts` unless that is NULL."""
    cdef Time end = max(earliest.end, earliest.start + shape.shortest)
    cdef Time start = max(earliest.start, end - shape.longest)
    if shifts != NULL:
        start = max(
            start, opening(shifts, end + shape.after, shape.before + shape.shortest + shape.after) + shape.before
        )
    return Earliest(start, max(end, start + shape.shortest))


cdef inline Bounds outward(Bounds bounds) noexcept nogil:
    """As callers see them."""
    if bounds.latest_start > MAX_TIME:
        bounds.latest_start = NEVER
    if bounds.deadline == UNBOUNDED:
        bounds.deadline = NEVER
    return bounds


cdef inline Bounds inward(Bounds bounds) noexcept nogil:
    bounds.latest_start, bounds.deadline = min(bounds.latest_start, UNBOUNDED), min(bounds.deadline, UNBOUNDED)
    return bounds


cdef inline Time bound_at(const Bounds* bounds, int side) noexcept nogil:
    """As the value of a fact."""
    return rising(side, (<const Time*>bounds)[side])


cdef inline Bounds only_bound(int side, Time value) noexcept nogil:
    cdef Bounds bounds = Bounds(LONG_AGO, UNBOUNDED, LONG_AGO, UNBOUNDED)
    (<Time*>&bounds)[side] = rising(side, value)
    return bounds


cdef inline void put_moved(Journal* journal, Fact about, Bounds before, Bounds now) noexcept nogil:
    """After `make_room`: an entry like `about` for each bound that has moved."""
    cdef Fact* entry = journal.entries + journal.count
    if now.release > before.release:
        entry[0], entry = Fact(now.release, about.activity, about.machine, RELEASE, about.source), entry + 1
    if now.latest_start < before.latest_start:
        entry[0], entry = Fact(-now.latest_start, about.activity, about.machine, LATEST_START, about.source), entry + 1
    if now.earliest_end > before.earliest_end:
        entry[0], entry = Fact(now.earliest_end, about.activity, about.machine, EARLIEST_END, about.source), entry + 1
    if now.deadline < before.deadline:
        entry[0], entry = Fact(-now.deadline, about.activity, about.machine, DEADLINE, about.source), entry + 1
    journal.count = entry - journal.entries
