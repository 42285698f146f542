"""Keeps the sorted orders and the snapshot of a view, and repairs them on demand."""

from libc.stdint cimport int32_t, int64_t

from batchprop._engine.structures.batches cimport Batches, pack_greedily
from batchprop._engine.structures.lanes cimport BLOCK, MAX_LANES, MAX_SPAN, Lanes
from batchprop._engine.structures.memory cimport Pool, take
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.setups cimport passage
from batchprop._engine.structures.switches cimport STOP_EARLY, VECTOR_LOOPS
from batchprop._engine.structures.theta_tree cimport Node, leaves_for
from batchprop._engine.structures.timeline cimport Slot, Timeline, close_slots, lay_slot
from batchprop._engine.structures.times cimport LONG_AGO, MAX_WORK, UNBOUNDED, Time
from batchprop._engine.structures.view cimport GUEST, FamilyScratch, Step, Stretch, Task, View, is_guest


cdef void allocate_views(View* forward, View* backward, Stretch* stretch, Pool* pool, Py_ssize_t count) noexcept nogil:
    stretch.items = <Task*>take(pool, count, sizeof(Task))
    stretch.batches = <Batches*>take(pool, stretch.families, sizeof(Batches))
    stretch.by_family = <FamilyScratch*>take(pool, stretch.families, sizeof(FamilyScratch))
    stretch.bound.visited_in = <int64_t*>take(pool, stretch.families, sizeof(int64_t))
    stretch.spare_order = <Keyed*>take(pool, count, sizeof(Keyed))
    stretch.steps = <Step*>take(pool, count, sizeof(Step))
    stretch.mirrored_steps = <Step*>take(pool, count, sizeof(Step))
    stretch.times = <Time*>take(pool, count, sizeof(Time))
    stretch.links = <int*>take(pool, count, sizeof(int))
    stretch.listed = <int*>take(pool, count, sizeof(int))
    if stretch.plain:
        stretch.slots = <Slot*>take(pool, count, sizeof(Slot))
        stretch.nodes = <Node*>take(pool, 2 * leaves_for(count), sizeof(Node))
    allocate_view(forward, backward, stretch, pool, count)
    allocate_view(backward, forward, stretch, pool, count)
    backward.backward = True


cdef void allocate_view(View* view, View* mirror, Stretch* stretch, Pool* pool, Py_ssize_t count) noexcept nogil:
    view.mirror = mirror
    view.stretch = stretch
    view.release = <Time*>take(pool, count, sizeof(Time))
    view.by_release = <Keyed*>take(pool, count, sizeof(Keyed))
    view.by_earliest_end = <Keyed*>take(pool, count, sizeof(Keyed))
    view.tasks = <Task*>take(pool, count, sizeof(Task))
    view.position = <int*>take(pool, count, sizeof(int))
    view.envelope = <Time*>take(pool, count, sizeof(Time))
    view.reach = <Time*>take(pool, count, sizeof(Time))
    view.least_latest_start = <Time*>take(pool, count + 1, sizeof(Time))


cdef void reset_orders(View* view) noexcept nogil:
    """Start on new items, which come roughly in the order of time."""
    cdef Py_ssize_t i, count = view.stretch.count
    for i in range(count):
        view.by_release[i].item = count - 1 - i if view.backward else i
    view.release_order_stale = view.end_order_stale = view.end_order_unset = view.snapshot_stale = True


cdef void sort_by_release(View* view) noexcept nogil:
    cdef Keyed* order = view.by_release
    cdef const Time* release = view.release
    cdef Py_ssize_t i, count = view.stretch.count
    if not view.release_order_stale:
        return
    view.release_order_stale = False
    for i in range(count):
        order[i].key = release[order[i].item]
    repair(order, count, view.stretch.spare_order)


cdef void sort_by_earliest_end(View* view) noexcept nogil:
    cdef Keyed* order = view.by_earliest_end
    cdef const Keyed* previous = order
    cdef const Task* items = view.stretch.items
    cdef const Time* release = view.release
    cdef Py_ssize_t i, item, count = view.stretch.count
    if not view.end_order_stale:
        return
    if view.end_order_unset:
        sort_by_release(view)
        previous = view.by_release
    view.end_order_stale = view.end_order_unset = False
    for i in range(count):
        item = previous[i].item
        order[i] = Keyed(release[item] + items[item].duration, item)
    repair(order, count, view.stretch.spare_order)


cdef void take_snapshot(View* view) noexcept nogil:
    cdef Task* tasks = view.tasks
    cdef const Task* items = view.stretch.items
    cdef const Keyed* order = view.by_release
    cdef const Time* mirrored = view.mirror.release
    cdef Py_ssize_t i, item, count = view.stretch.count
    cdef Time reach = LONG_AGO, end = LONG_AGO, latest_start = -LONG_AGO
    if not view.snapshot_stale:
        return
    view.snapshot_stale = False
    sort_by_release(view)
    for i in range(count):
        item = order[i].item
        tasks[i] = items[item]
        tasks[i].release = order[i].key
        tasks[i].deadline = -mirrored[item]
        view.position[item] = i
        reach = max(reach, -mirrored[item])
        end = max(end, order[i].key) + items[item].duration
        view.reach[i] = reach
        view.envelope[i] = end
    if view.stretch.hides_guests:
        hide_guests(view)
    view.least_latest_start[count] = latest_start
    for i in range(count - 1, -1, -1):
        latest_start = min(latest_start, tasks[i].deadline - tasks[i].duration)
        view.least_latest_start[i] = latest_start
    if not view.stretch.shortcuts & STOP_EARLY:
        for i in range(count):
            view.envelope[i] = UNBOUNDED + MAX_WORK
    elif view.stretch.batching or not view.setups.tabled or view.stretch.tallies != NULL:
        schedule_envelope(view)


cdef void hide_guests(View* view) noexcept nogil:
    cdef Py_ssize_t i, count = view.stretch.count
    cdef Time end = LONG_AGO, late = view.reach[count - 1] + view.stretch.longest_duration + view.setups.longest_gap + 1
    cdef Task* task
    for i in range(count):
        task = &view.tasks[i]
        task.deadline = late if task.marks & GUEST else task.deadline
        end = view.envelope[i] = max(end, task.release) + (0 if task.marks & GUEST else task.duration)


cdef void schedule_envelope(View* view) noexcept nogil:
    """Run the tasks greedily, without deadlines. No bound on a subset exceeds the end of a schedule.

    With tables the scans allow for setups themselves. Without, setups have no useful ceiling, so a family pays its
    cheapest way in and out here, unless it has since the task's release.
    """
    cdef Stretch* stretch = view.stretch
    cdef const Task* task
    cdef FamilyScratch* batch
    cdef Time end = LONG_AGO, start
    cdef int64_t opens
    cdef Py_ssize_t i
    for i in range(stretch.count):
        stretch.by_family[view.tasks[i].family].opened = LONG_AGO
    for i in range(stretch.count):
        task = &view.tasks[i]
        batch = &stretch.by_family[task.family]
        start = max(end, task.release)
        if task.marks & GUEST:
            end = view.envelope[i] = start
            continue
        if not view.setups.tabled and batch.opened < task.release:
            start += passage(&view.setups, task.family)
        batch.room &= -<int64_t>(batch.opened >= task.release)
        opens = pack_greedily(&batch.room, task.size, stretch.capacity)
        batch.opened = (start & opens) | (batch.opened & ~opens)
        end = start + (task.duration & opens)
        if stretch.tallies != NULL:
            end += surcharge(view, batch, task.family, task.duration, opens)
        view.envelope[i] = end


cdef inline Time surcharge(
    const View* view, FamilyScratch* batch, Py_ssize_t family, Time duration, int64_t opens
) noexcept nogil:
    """What greedy packing costs on top with tallies: a setup for a new batch, or more time for an old one."""
    cdef Time longer = max(duration - batch.length, 0)
    batch.length = duration if opens else batch.length + longer
    return view.setups.again[family] if opens else longer


cdef inline Timeline empty_timeline(View* view) noexcept nogil:
    """A timeline with a slot for each task, at the task's position."""
    cdef const Keyed* order = view.by_release
    cdef Py_ssize_t i, last = view.stretch.count - 1
    sort_by_release(view)
    for i in range(last):
        view.position[order[i].item] = i
        lay_slot(view.stretch.slots, i, order[i].key, order[i + 1].key)
    view.position[order[last].item] = last
    return close_slots(view.stretch.slots, last, order[last].key)


cdef inline bint fill_lanes(Lanes* lanes, View* view) noexcept nogil:
    """Returns False if the stretch has too many tasks or too long a span."""
    cdef Py_ssize_t i, item, count = view.stretch.count
    cdef Time deadline, spans = 0
    if count > MAX_LANES or not view.stretch.shortcuts & VECTOR_LOOPS:
        return False
    sort_by_release(view)
    lanes.count, lanes.width, lanes.origin = count, (count + BLOCK - 1) & -BLOCK, view.by_release[0].key
    for i in range(lanes.width - BLOCK, lanes.width):
        lanes.release[i] = lanes.deadline[i] = -1
        lanes.duration[i] = 0
    for i in range(count):
        item = view.by_release[i].item
        deadline = -view.mirror.release[item] - lanes.origin
        spans |= deadline
        lanes.release[i] = <int32_t>(view.by_release[i].key - lanes.origin)
        lanes.deadline[i] = <int32_t>deadline
        lanes.duration[i] = <int32_t>view.stretch.items[item].duration
    lanes.due = lanes.deadline
    if view.stretch.guests:
        lanes.due = lanes.hidden
        for i in range(count):
            lanes.hidden[i] = 2 * MAX_SPAN if is_guest(view.stretch, view.by_release[i].item) else lanes.deadline[i]
    return spans < MAX_SPAN
