"""Setup chains: how soon an activity can start after another, by the setups as given.

Round a forbidden change, or without the triangle inequality, the quickest way leads over other activities, and only
those count whose windows allow it. That is a shortest path over the families. It is cut off at a horizon, and worked
out only on demand, in O(k m) for the m activities near the anchor.
"""

from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Earliest
from batchprop._core.machine.calendar cimport opening
from batchprop._core.machine.machine cimport given_setup, is_forbidden
from batchprop._core.rules.scratch cimport ChainScratch, ReachedFamily, Source
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.snapshots cimport take_snapshot
from batchprop._core.view.view cimport (
    ORIGIN,
    Stretch,
    View,
    is_possible,
    raise_earliest,
    released_before,
    starting_from,
)

# The ways onward from an anchor. Of their sources the anchor is the first.
cdef struct Chain:
    View* view
    ChainScratch* scratch
    Source* sources  # by rising end
    Py_ssize_t anchor  # a seat, or ORIGIN
    Time horizon
    Py_ssize_t count  # of the sources that are known
    Py_ssize_t bridges  # their number, or UNLISTED
    bint complete

cdef enum:
    UNLISTED = -1


cdef inline Chain chain_from(View* view, ChainScratch* both_ways, Py_ssize_t seat) noexcept nogil:
    cdef ChainScratch* scratch = &both_ways[view.backward]
    cdef const SeenActivity* anchor = &view.stretch.seats[seat]
    cdef Time horizon = view.earliest_end[seat] + view.machine.chain_reach
    scratch.sources[0] = Source(view.earliest_end[seat], -view.mirror.release[seat], anchor.duration, anchor.family)
    return Chain(view, scratch, scratch.sources, seat, horizon, 1, UNLISTED, not view.machine.traits.bridged)


cdef inline Chain chain_from_origin(View* view, ChainScratch* scratch) noexcept nogil:
    scratch.sources[0] = Source(-UNBOUNDED, UNBOUNDED, 0, ORIGIN)
    return Chain(view, scratch, scratch.sources, ORIGIN, view.machine.origin.horizon, 1, UNLISTED, False)


cdef inline Time start_directly_after(View* view, const Source* source, Py_ssize_t seat) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef Py_ssize_t earlier, later, family = stretch.seats[seat].family
    cdef Time setup, start, duration = stretch.seats[seat].duration
    if source.family == ORIGIN:
        setup, start = view.machine.origin.setup[family], view.machine.origin.first_start[family]
    else:
        earlier, later = source.family, family
        if view.backward:
            earlier, later = later, earlier
        if is_forbidden(view.machine, earlier, later):
            return UNBOUNDED
        setup = given_setup(view.machine, earlier, later)
        start = source.end + setup
    if not stretch.machine.traits.setup_in_shift:
        return start
    if view.backward:  # the setup belongs to the source, and shares its shift
        start = max(start, opening(view.shifts, start, source.duration + setup) + source.duration + setup)
        return start if start - setup <= source.deadline else UNBOUNDED
    start = max(start, view.release[seat])
    return max(start, opening(view.shifts, max(start + duration, view.earliest_end[seat]), setup + duration) + setup)


cdef inline Time directly_after(const Chain* chain, Py_ssize_t seat) noexcept nogil:
    """A start that is no earlier than that of `somehow_after`, and far cheaper."""
    return start_directly_after(chain.view, chain.sources, seat)


cdef inline Time somehow_after(Chain* chain, Py_ssize_t seat, Time enough) noexcept nogil:
    """A way by which it starts no later than `enough` is as good as the quickest."""
    cdef Time start = chain.horizon
    cdef Py_ssize_t i = 0
    while start > enough and (i < chain.count or add_source(chain)) and chain.sources[i].end < start:
        start = min(start, start_directly_after(chain.view, &chain.sources[i], seat))
        i += 1
    chain.view.stretch.pulse.steps += i
    return start


cdef inline bint add_source(Chain* chain) noexcept nogil:
    """A step of Dijkstra's algorithm, if there is one. A family is reached at the earliest end of any member."""
    if chain.complete:
        return False
    if chain.bridges == UNLISTED:
        chain.bridges = list_bridges(chain)
    cdef View* view = chain.view
    cdef Py_ssize_t i, seat, best = ORIGIN
    cdef ReachedFamily* family
    cdef Earliest earliest
    cdef Time end = chain.horizon
    for i in range(chain.bridges):
        seat = chain.scratch.bridges[i]
        family = &chain.scratch.by_family[view.stretch.seats[seat].family]
        if family.serial != chain.scratch.serial:
            earliest = starting_from(view, seat, start_directly_after(view, &chain.sources[chain.count - 1], seat))
            if is_possible(view, seat, earliest):
                family.end = min(family.end, earliest.end)
            if family.end < end:
                best, end = view.stretch.seats[seat].family, family.end
    view.stretch.pulse.steps += 2 * chain.bridges
    chain.complete = best == ORIGIN
    if not chain.complete:
        chain.scratch.by_family[best].serial = chain.scratch.serial
        chain.sources[chain.count] = Source(end, UNBOUNDED, 0, best)
        chain.count += 1
    return not chain.complete


cdef inline Py_ssize_t list_bridges(const Chain* chain) noexcept nogil:
    """List the seats that could run between the anchor and the horizon. Returns their number."""
    cdef View* view = chain.view
    cdef Stretch* stretch = view.stretch
    cdef Time first = chain.sources[0].end
    cdef Py_ssize_t seat, count = 0, i = released_before(view, chain.horizon)
    chain.scratch.serial += 1
    while i and view.reach[i - 1] >= first:
        i -= 1
        seat = view.activities[i].seat
        stretch.pulse.steps += 1
        if seat != chain.anchor and -view.mirror.earliest_end[seat] >= first and (
            view.release[seat] + view.activities[i].duration < chain.horizon
        ):
            chain.scratch.by_family[view.activities[i].family].end = chain.horizon
            chain.scratch.bridges[count] = seat
            count += 1
    return count


cdef inline bint follow_origin(View* view, ChainScratch* scratch) noexcept nogil:
    """Every activity comes first and has its initial setup, or is reached from one that does."""
    cdef Chain chain = chain_from_origin(view, scratch)
    cdef Py_ssize_t i, seat
    take_snapshot(view)
    for i in range(released_before(view, chain.horizon)):
        seat = view.activities[i].seat
        if directly_after(&chain, seat) > view.release[seat]:
            raise_earliest(view, seat, starting_from(view, seat, somehow_after(&chain, seat, view.release[seat])))
        if interrupted(view.stretch.pulse, 4):
            return False
    return True
