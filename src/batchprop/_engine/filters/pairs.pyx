"""Pairs: an activity that cannot come before another shares its batch or comes after it.

So its two lower bounds rise to the lesser of what those two cases allow. The other rules see as much on a machine
whose setups keep the triangle inequality and whose families fix the lengths. Only an anchor with little slack has
pairs to look at, and only among the activities near it.
"""

from batchprop._engine.structures.bounds cimport Earliest
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport UNBOUNDED, Time
from batchprop._engine.structures.view cimport (
    Stretch,
    Task,
    View,
    is_guest,
    is_possible,
    raise_earliest,
    released_before,
    sharing,
    sooner,
    would_raise,
)


cdef bint order_pairs(View* view, Time first, Time last) noexcept nogil:
    """The view holds every activity whose window meets the time from `first` to `last`."""
    cdef Stretch* stretch = view.stretch
    cdef Py_ssize_t rank, anchor
    cdef Time end, start, reach = stretch.chain_reach
    take_snapshot(view)
    take_snapshot(view.mirror)
    for rank in range(stretch.count):
        anchor = view.tasks[rank].item
        end, start = view.earliest_end[anchor], -view.mirror.earliest_end[anchor]
        if (
            not is_guest(stretch, anchor) and end + reach + stretch.longest_duration > start - reach
            and first <= min(end, start - reach) and max(start, end + reach) <= last
        ):
            if interrupted(stretch.pulse, order_around(view, anchor)):
                return False
            if stretch.failed:
                break
    return True


cdef inline Py_ssize_t order_around(View* view, Py_ssize_t anchor) noexcept nogil:
    """Returns the number of steps."""
    cdef Stretch* stretch = view.stretch
    cdef Chain ahead = chain_from(view, anchor), behind = chain_from(view.mirror, anchor)
    cdef Time clear = -behind.horizon  # what ends by then can come before the anchor, for all that the chains know
    cdef Py_ssize_t item, top = released_before(view, ahead.horizon), i = top
    while i and view.reach[i - 1] > clear and view.tasks[i - 1].release + stretch.longest_duration > clear:
        i -= 1
        item = view.tasks[i].item
        if view.earliest_end[item] > clear and item != anchor:
            order_pair(&ahead, &behind, item)
    return 4 * (top - i + 1)


cdef inline void order_pair(Chain* ahead, Chain* behind, Py_ssize_t item) noexcept nogil:
    """The tests that need no chain come first."""
    cdef View* view = ahead.view
    cdef bint free = not is_added_ahead(view, ahead.anchor, item)
    cdef Earliest shared = Earliest(UNBOUNDED, UNBOUNDED), after
    if free and is_possible(view.mirror, item, directly_after(behind, item)):
        return
    if free and not is_added_ahead(view, item, ahead.anchor):
        shared = sharing(view, item, ahead.anchor, False)
    if not would_raise(view, item, shared) or not would_raise(view, item, directly_after(ahead, item)):
        return
    if free and is_possible(view.mirror, item, somehow_after(behind, item)):
        return
    after = somehow_after(ahead, item)
    raise_earliest(view, item, sooner(shared, after) if is_possible(view, item, after) else shared)


cdef inline bint is_added_ahead(const View* view, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
    cdef const Task* items = view.stretch.items
    return follows_added(view, &items[second]) and added_before(view, &items[first], &items[second])
