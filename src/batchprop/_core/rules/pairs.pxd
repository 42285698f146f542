"""Pairs: an activity that cannot come before another shares its batch or comes after it.

So its two lower bounds rise to the lesser of what those two cases allow. The other rules see as much on a machine
whose setups keep the triangle inequality and whose families fix the lengths. Only an anchor with little slack has
pairs to look at, and only among the activities near it.
"""

from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Earliest
from batchprop._core.machine.machine cimport given_setup, is_forbidden
from batchprop._core.rules.scratch cimport ChainScratch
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
    would_raise,
)


cdef inline bint order_pairs(View* view, ChainScratch* scratch) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef Py_ssize_t rank, anchor
    cdef Time end, start, reach = stretch.machine.chain_reach
    take_snapshot(view)
    take_snapshot(view.mirror)
    for rank in range(stretch.count):
        anchor = view.activities[rank].seat
        end, start = view.earliest_end[anchor], -view.mirror.earliest_end[anchor]
        if (
            not is_guest(stretch, anchor) and end + reach + stretch.machine.longest_duration > start - reach
            and view.whole.start <= min(end, start - reach) and max(start, end + reach) <= view.whole.end
        ):
            if interrupted(stretch.pulse, order_around(view, scratch, anchor)):
                return False
            if has_failed(view):
                break
    return True


cdef inline Py_ssize_t order_around(View* view, ChainScratch* scratch, Py_ssize_t anchor) noexcept nogil:
    """Returns the number of steps."""
    cdef Stretch* stretch = view.stretch
    cdef Chain ahead = chain_from(view, scratch, anchor), behind = chain_from(view.mirror, scratch, anchor)
    cdef Time clear = -behind.horizon  # what ends by then can come before the anchor, for all that the chains know
    cdef Py_ssize_t seat, top = released_before(view, ahead.horizon), i = top
    cdef bint careful = view.shifts != NULL or follows_added(view.mirror, &stretch.seats[anchor])
    while i and view.reach[i - 1] > clear and view.activities[i - 1].release + stretch.machine.longest_duration > clear:
        i -= 1
        seat = view.activities[i].seat
        if (view.earliest_end[seat] > clear) & (seat != anchor) & (careful | is_in_the_way(view, anchor, seat)):
            order_pair(&ahead, &behind, seat)
    return 4 * (top - i + 1)


cdef inline bint is_in_the_way(const View* view, Py_ssize_t anchor, Py_ssize_t seat) noexcept nogil:
    """Without shifts and relations: it can neither come directly before the anchor, nor directly after it in time."""
    return (
        cannot_lead(view, seat, anchor, -view.mirror.earliest_end[anchor])
        & cannot_lead(view, anchor, seat, view.release[seat])
    )


cdef inline bint cannot_lead(const View* view, Py_ssize_t first, Py_ssize_t second, Time start) noexcept nogil:
    cdef Py_ssize_t earlier = view.stretch.seats[second if view.backward else first].family
    cdef Py_ssize_t later = view.stretch.seats[first if view.backward else second].family
    return is_forbidden(view.machine, earlier, later) | (
        view.earliest_end[first] + given_setup(view.machine, earlier, later) > start
    )


cdef inline void order_pair(Chain* ahead, Chain* behind, Py_ssize_t seat) noexcept nogil:
    """The tests that need no chain come first."""
    cdef View* view = ahead.view
    cdef bint free = not is_added_ahead(view, ahead.anchor, seat)
    cdef Earliest shared = Earliest(UNBOUNDED, UNBOUNDED), after
    if free and is_possible(view.mirror, seat, directly_after(behind, seat)):
        return
    if free and not is_added_ahead(view, seat, ahead.anchor):
        shared = sharing(view, seat, ahead.anchor, False)
    if not would_raise(view, seat, shared) or not would_raise(view, seat, directly_after(ahead, seat)):
        return
    if free and is_possible(view.mirror, seat, somehow_after(behind, seat, view.mirror.release[seat])):
        return
    after = somehow_after(ahead, seat, view.release[seat])
    raise_earliest(view, seat, sooner(shared, after) if is_possible(view, seat, after) else shared)
