"""Pairs: an activity that cannot come before another shares its batch or comes after it.

So its two lower bounds rise to the lesser of what those two cases allow. The other rules see as much on a machine
whose setups keep the triangle inequality and whose families fix the lengths. Only an anchor with little slack has
pairs to look at, and only among the activities near it.
"""

from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport MAX_WORK, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Earliest
from batchprop._core.machine.calendar cimport first_to_close
from batchprop._core.machine.machine cimport Machine, is_forbidden
from batchprop._core.rules.scratch cimport ChainScratch, PairScratch
from batchprop._core.rules.setup_chains cimport Chain, chain_from, directly_after, somehow_after
from batchprop._core.view.snapshots cimport take_snapshot
from batchprop._core.view.view cimport (
    Stretch,
    View,
    follows_added,
    has_failed,
    is_added_ahead,
    is_guest,
    is_possible,
    raise_earliest,
    released_before,
    sharing,
    sooner,
    starting_from,
    would_raise,
)


cdef inline bint order_pairs(View* view, PairScratch* scratch, ChainScratch* chains) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef Py_ssize_t rank, anchor
    cdef Time end, start, reach = stretch.machine.chain_reach
    take_snapshot(view)
    take_snapshot(view.mirror)
    measure_rooms(view.mirror if view.backward else view, scratch.rooms)
    for rank in range(stretch.count):
        anchor = view.activities[rank].seat
        end, start = view.earliest_end[anchor], -view.mirror.earliest_end[anchor]
        if (
            not is_guest(stretch, anchor) and end + reach + stretch.machine.longest_duration > start - reach
            and view.whole.start <= min(end, start - reach) and max(start, end + reach) <= view.whole.end
        ):
            order_around(view, scratch, chains, anchor)
            if interrupted(stretch.pulse, 4):
                return False
            if has_failed(view):
                break
    return True


cdef inline void measure_rooms(View* view, Time* rooms) noexcept nogil:
    """For each seat, a setup so short that it is in the shift both of the first start and of the last."""
    cdef Py_ssize_t seat
    cdef Time start, end
    for seat in range(view.stretch.count):
        rooms[seat] = MAX_WORK
        if view.machine.traits.setup_in_shift:
            start, end = -view.mirror.earliest_end[seat], view.earliest_end[seat]
            rooms[seat] = min(
                room_before(view, view.release[seat], end),
                room_before(view, start, max(start + view.stretch.seats[seat].duration, end)),
            )


cdef inline Time room_before(View* view, Time start, Time end) noexcept nogil:
    return start - max(first_to_close(view.shifts, end).opens, start - MAX_WORK)


cdef inline void order_around(View* view, PairScratch* scratch, ChainScratch* chains, Py_ssize_t anchor) noexcept nogil:
    cdef Chain ahead = chain_from(view, chains, anchor), behind = chain_from(view.mirror, chains, anchor)
    cdef Py_ssize_t i
    for i in range(list_in_the_way(view, scratch, anchor, -behind.horizon, ahead.horizon)):
        order_pair(&ahead, &behind, scratch.in_the_way[i])


cdef inline Py_ssize_t list_in_the_way(
    const View* view, PairScratch* scratch, Py_ssize_t anchor, Time clear, Time horizon
) noexcept nogil:
    """Those that may fit neither directly before the anchor nor directly after it. Returns their number.

    For all that the chains know, what ends by `clear` can come before it, and what is released at the horizon after it.
    """
    cdef const Machine* machine = view.machine
    cdef Py_ssize_t stride = machine.table.forward.stride, family = view.stretch.seats[anchor].family
    cdef Py_ssize_t to_step = stride if view.backward else 1, from_step = 1 if view.backward else stride
    cdef const Time* setups_to = machine.table.given + family * from_step  # each other family
    cdef const Time* setups_from = machine.table.given + family * to_step
    cdef Time start = -view.mirror.earliest_end[anchor], end = view.earliest_end[anchor], before, after, room
    cdef Time earliest = clear - machine.longest_duration
    cdef bint related = follows_added(view.mirror, &view.stretch.seats[anchor]), no_way_before, no_way_after
    cdef Py_ssize_t seat, other, count = 0, top = released_before(view, horizon), i = top
    while i and view.reach[i - 1] > clear and view.activities[i - 1].release > earliest:
        i -= 1
        seat, other = view.activities[i].seat, view.activities[i].family
        before, after = setups_from[other * from_step], setups_to[other * to_step]
        room = min(scratch.rooms[anchor], scratch.rooms[seat])
        no_way_before = (view.earliest_end[seat] + before > start) | (before > room)
        no_way_after = (end + after > view.release[seat]) | (after > room)
        if machine.rules.forbidden != NULL:
            no_way_before |= is_barred(view, other, family)
            no_way_after |= is_barred(view, family, other)
        scratch.in_the_way[count] = seat
        count += (view.earliest_end[seat] > clear) & (seat != anchor) & (related | no_way_before & no_way_after)
    view.stretch.pulse.steps += 4 * (top - i)
    return count


cdef inline bint is_barred(const View* view, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
    return is_forbidden(view.machine, second, first) if view.backward else is_forbidden(view.machine, first, second)


cdef inline void order_pair(Chain* ahead, Chain* behind, Py_ssize_t seat) noexcept nogil:
    """The cheapest tests come first."""
    cdef View* view = ahead.view
    cdef bint free = not is_added_ahead(view, ahead.anchor, seat)
    cdef Earliest shared = Earliest(UNBOUNDED, UNBOUNDED), after
    cdef Time in_time = -view.earliest_end[seat]  # its last start in the mirror
    if free and not is_added_ahead(view, seat, ahead.anchor):
        shared = sharing(view, seat, ahead.anchor, False)
    if not would_raise(view, seat, shared) or directly_after(ahead, seat) <= view.release[seat]:
        return
    if free and somehow_after(behind, seat, in_time) <= in_time:
        return
    after = starting_from(view, seat, somehow_after(ahead, seat, view.release[seat]))
    raise_earliest(view, seat, sooner(shared, after) if is_possible(view, seat, after) else shared)
