"""Keeps the sorted orders and the snapshot of a view, and repairs them on demand.

The envelope lets a scan end once nothing further can matter. That is the fast path STOP_EARLY: 6x on 100 activities in
batches.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.fast_paths cimport STOP_EARLY, takes
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.timeline cimport Slot, Timeline, close_slots, lay_slot
from batchprop._core.basics.times cimport LONG_AGO, MAX_WORK, UNBOUNDED, Time
from batchprop._core.machine.batches cimport pack_greedily
from batchprop._core.machine.setups cimport passage
from batchprop._core.view.greedy cimport GreedyBatch, surcharge
from batchprop._core.view.lulls cimport show_lulls
from batchprop._core.view.seen cimport GUEST, SeenActivity
from batchprop._core.view.view cimport Stretch, View


cdef inline void reset_orders(View* view) noexcept nogil:
    """Start on new seats, which come roughly in the order of time."""
    cdef Py_ssize_t i, count = view.stretch.count
    for i in range(count):
        view.by_release[i].item = count - 1 - i if view.backward else i
    view.release_order_stale = view.end_order_stale = view.end_order_unset = True
    view.releases_stale = view.snapshot_stale = True


cdef inline void sort_by_release(View* view) noexcept nogil:
    cdef Keyed* order = view.by_release
    cdef const Time* release = view.release
    cdef Py_ssize_t i, count = view.stretch.count
    if not view.release_order_stale:
        return
    view.release_order_stale = False
    for i in range(count):
        order[i].key = release[order[i].item]
    repair(order, count, view.stretch.spare_order)


cdef inline void sort_by_earliest_end(View* view) noexcept nogil:
    cdef Keyed* order = view.by_earliest_end
    cdef const Keyed* previous = order
    cdef const SeenActivity* seats = view.stretch.seats
    cdef const Time* release = view.release
    cdef Py_ssize_t i, seat, count = view.stretch.count
    if not view.end_order_stale:
        return
    if view.end_order_unset:
        sort_by_release(view)
        previous = view.by_release
    view.end_order_stale = view.end_order_unset = False
    for i in range(count):
        seat = previous[i].item
        order[i] = Keyed(release[seat] + seats[seat].duration, seat)
    repair(order, count, view.stretch.spare_order)


cdef inline void take_snapshot(View* view) noexcept nogil:
    if view.releases_stale:
        see_releases(view)
    if view.snapshot_stale:
        see_deadlines(view)
    view.releases_stale = view.snapshot_stale = False


cdef inline void see_releases(View* view) noexcept nogil:
    """The order and the envelope, which no deadline has a part in."""
    cdef SeenActivity* activities = view.activities
    cdef const SeenActivity* seats = view.stretch.seats
    cdef const Keyed* order = view.by_release
    cdef Py_ssize_t i, seat, count = view.stretch.count
    cdef Time end = LONG_AGO
    cdef int hidden = GUEST if view.stretch.hides_guests else 0
    sort_by_release(view)
    for i in range(count):
        seat = order[i].item
        activities[i] = seats[seat]
        activities[i].release = order[i].key
        view.position[seat] = i
        end = view.envelope[i] = max(end, order[i].key) + (0 if seats[seat].marks & hidden else seats[seat].duration)
    if not takes(&view.stretch.paths, STOP_EARLY):
        for i in range(count):
            view.envelope[i] = UNBOUNDED + MAX_WORK
    elif view.machine.traits.batching or not view.setups.tabled or view.stretch.machine.levels != NULL:
        schedule_envelope(view)
        if view.stretch.seeks_lulls:
            show_lulls(view)


cdef inline void see_deadlines(View* view) noexcept nogil:
    cdef SeenActivity* activities = view.activities
    cdef const Time* mirrored = view.mirror.release
    cdef Py_ssize_t i, count = view.stretch.count
    cdef Time reach = LONG_AGO, latest_start = -LONG_AGO
    for i in range(count):
        activities[i].deadline = -mirrored[activities[i].seat]
        reach = view.reach[i] = max(reach, activities[i].deadline)
    for i in range(count if view.stretch.hides_guests else 0):
        if activities[i].marks & GUEST:
            activities[i].deadline = reach + view.machine.longest_duration + view.setups.longest_gap + 1
    view.least_latest_start[count] = latest_start
    for i in range(count - 1, -1, -1):
        latest_start = view.least_latest_start[i] = min(latest_start, activities[i].deadline - activities[i].duration)


cdef inline void schedule_envelope(View* view) noexcept nogil:
    """Run the activities greedily, without deadlines. No bound on a subset exceeds the end of a schedule.

    With tables the scans allow for setups themselves. Without, setups have no useful ceiling, so a family pays its
    cheapest way in and out here, unless it has since the activity's release. A batch is marked with its start.
    """
    cdef Stretch* stretch = view.stretch
    cdef const SeenActivity* activity
    cdef GreedyBatch* batch
    cdef Time end = LONG_AGO, start
    cdef int64_t opens
    cdef Py_ssize_t i
    for i in range(stretch.count):
        stretch.greedy[view.activities[i].family].mark = LONG_AGO
    for i in range(stretch.count):
        activity = &view.activities[i]
        batch = &stretch.greedy[activity.family]
        start = max(end, activity.release)
        if activity.marks & GUEST:
            end = view.envelope[i] = start
            continue
        if not view.setups.tabled and batch.mark < activity.release:
            start += passage(&view.setups, activity.family)
        batch.room &= -<int64_t>(batch.mark >= activity.release)
        opens = pack_greedily(&batch.room, activity.size, stretch.machine.capacity)
        batch.mark = (start & opens) | (batch.mark & ~opens)
        end = start + (activity.duration & opens)
        if stretch.machine.levels != NULL:
            end += surcharge(batch, view.setups.again[activity.family], activity.duration, opens)
        view.envelope[i] = end


cdef inline Timeline empty_timeline(View* view, Slot* slots) noexcept nogil:
    """A timeline with a slot for each activity, at the activity's position."""
    cdef const Keyed* order = view.by_release
    cdef Py_ssize_t i, last = view.stretch.count - 1
    sort_by_release(view)
    for i in range(last):
        view.position[order[i].item] = i
        lay_slot(slots, i, order[i].key, order[i + 1].key)
    view.position[order[last].item] = last
    return close_slots(slots, last, order[last].key)
