"""The precedence sweep without batches, setups or added precedences: detectable precedences on a timeline.

Tasks are visited by rising earliest end, and the timeline holds those that must start before it. A task that must
start before its own earliest end cannot be taken out again for its own turn, so it waits until then, and so do the
tasks behind it. O(n α(n)) once sorted.
"""

from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.timeline cimport Timeline, pour
from batchprop._engine.structures.view cimport Stretch, View, is_guest, raise_release

cdef enum:
    NOBODY = -1


cdef bint sweep_plain(View* view) noexcept nogil:
    return (sweep_in_lanes(view) or sweep_on_timeline(view)) and sweep_added_predecessors(view)


cdef bint sweep_on_timeline(View* view) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef Timeline timeline = empty_timeline(view)
    cdef const Keyed* by_end = view.by_earliest_end
    cdef const Keyed* by_falling_start = view.mirror.by_earliest_end  # its keys are the latest starts, negated
    cdef Py_ssize_t rank, item, other, waiting = NOBODY, done = 0, unseen = stretch.count
    sort_by_earliest_end(view)
    sort_by_earliest_end(view.mirror)
    for rank in range(stretch.count):
        stretch.links[by_end[rank].item] = rank
    for rank in range(stretch.count):
        item = by_end[rank].item
        while unseen and -by_falling_start[unseen - 1].key < by_end[rank].key:
            unseen -= 1
            other = by_falling_start[unseen].item
            if is_guest(stretch, other):
                continue
            if stretch.links[other] < rank:
                pour(&timeline, view.position[other], stretch.items[other].duration)
            elif waiting == NOBODY:
                waiting = other
            else:
                stretch.failed = True  # each of the two precedes the other
                return True
        if waiting != NOBODY and waiting != item:
            continue
        raise_release(view, item, timeline.earliest_end)
        if waiting == item:
            pour(&timeline, view.position[item], stretch.items[item].duration)
            waiting = NOBODY
            for other in range(done, rank):
                raise_release(view, by_end[other].item, timeline.earliest_end)
        done = rank + 1
    return not interrupted(stretch.pulse, 8 * stretch.count)
