"""Not-last without batches or setups.

The scan is that of `not_last`, with sums for loads. Most scans end within a few steps. When they do not, a Θ-tree
picks out the tasks that the rule applies to, and only those are scanned: O(n log n), and O(n) a change.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.theta_tree cimport Tree, empty_tree, end_without, set_leaf, white
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.structures.view cimport (
    GUEST,
    Task,
    View,
    by_deadline,
    deadline_of,
    flat_allowance,
    lower_deadline,
    skip_to_latest_start,
)


cdef bint not_last_plain(View* view) noexcept nogil:
    return not_last_in_lanes(view) or not_last_by_scans(view)


cdef bint not_last_by_scans(View* view) noexcept nogil:
    cdef const Task* task
    cdef Py_ssize_t rank, top = 0
    cdef int64_t last_step = view.stretch.pulse.steps + flat_allowance(view)
    take_snapshot(view)
    sort_by_release(view.mirror)
    for rank in range(view.stretch.count):
        if view.stretch.pulse.steps > last_step:
            return screen_by_tree(view)
        task = by_deadline(view, rank)
        top = skip_to_latest_start(view, top, deadline_of(view, task))
        if not lower_until_last(view, task, top):
            return False
    return True


cdef bint screen_by_tree(View* view) noexcept nogil:
    cdef Py_ssize_t rank, position, top = 0, unseen = view.stretch.count
    cdef const Keyed* by_falling_start = view.mirror.by_earliest_end  # its keys are the latest starts, negated
    cdef Tree tree = empty_tree(view.stretch.nodes, view.stretch.count)
    cdef const Task* task
    if view.stretch.failed:
        return True
    take_snapshot(view)
    sort_by_release(view.mirror)
    sort_by_earliest_end(view.mirror)
    for rank in range(view.stretch.count):
        task = by_deadline(view, rank)
        while unseen and -by_falling_start[unseen - 1].key < deadline_of(view, task):
            unseen -= 1
            position = view.position[by_falling_start[unseen].item]
            if view.tasks[position].marks & GUEST:
                continue
            set_leaf(&tree, position, white(view.tasks[position].release, view.tasks[position].duration))
            top = max(top, position + 1)
        if end_without(&tree, task - view.tasks) + task.duration > deadline_of(view, task):
            if not lower_until_last(view, task, top):
                return False
    return not interrupted(view.stretch.pulse, 32 * view.stretch.count)


cdef inline bint lower_until_last(View* view, const Task* task, Py_ssize_t top) noexcept nogil:
    cdef const Task* tasks = view.tasks
    cdef const Time* envelope = view.envelope
    cdef Time deadline = deadline_of(view, task), work = task.duration, latest = LONG_AGO, latest_start
    cdef Py_ssize_t i = top, steps = 2
    cdef int64_t member
    while i and envelope[i - 1] + work > deadline:
        i -= 1
        latest_start = tasks[i].deadline - tasks[i].duration
        member = -<int64_t>((latest_start < deadline) & (&tasks[i] != task))
        work += tasks[i].duration & member
        latest = max(latest, (latest_start & member) | (LONG_AGO & ~member))
        if -<int64_t>(tasks[i].release + work > deadline) & member:
            deadline = latest
            lower_deadline(view, task.item, deadline)
            if view.stretch.failed or deadline < task.release + task.duration:
                return True
            if interrupted(view.stretch.pulse, top - i):
                return False
            i, work, latest = top, task.duration, LONG_AGO
    return not interrupted(view.stretch.pulse, steps + top - i)
