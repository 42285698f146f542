"""Batch mates: a batch lasts as long as its longest member, and no longer.

An activity that must end late either starts late too, or has a longer mate. So its two lower bounds rise to the least
that any choice of a longest member allows. O(n) for each activity whose earliest end calls for a mate.
"""

from batchprop._engine.structures.bounds cimport Earliest
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport Time
from batchprop._engine.structures.view cimport (
    Stretch,
    View,
    raise_earliest,
    released_before,
    sharing,
    sooner,
    would_raise,
)


cdef bint seek_mates(View* view, Time first, Time last) noexcept nogil:
    """The view holds every activity whose window meets the time from `first` to `last`."""
    cdef Stretch* stretch = view.stretch
    cdef Py_ssize_t item
    cdef Time start, end
    take_snapshot(view)
    for item in range(stretch.count):
        start, end = view.release[item], view.earliest_end[item]
        if start + stretch.items[item].duration < end and first <= start and end <= last:
            if interrupted(stretch.pulse, seek_mate(view, item)):
                return False
            if stretch.failed:
                break
    return True


cdef inline Py_ssize_t seek_mate(View* view, Py_ssize_t item) noexcept nogil:
    """Returns the number of steps."""
    cdef Time duration = view.stretch.items[item].duration
    cdef Earliest best = sharing(view, item, item, True)
    cdef Py_ssize_t mate, top = released_before(view, view.earliest_end[item] + 1), i = top
    while i and view.reach[i - 1] >= view.earliest_end[item] and would_raise(view, item, best):
        i -= 1
        mate = view.tasks[i].item
        if view.tasks[i].duration > duration and not (
            is_added_ahead(view, item, mate) or is_added_ahead(view, mate, item)
        ):
            best = sooner(best, sharing(view, item, mate, True))
    raise_earliest(view, item, best)
    return 2 * (top - i + 1)
