"""Precedence sweep: an activity starts after everything that precedes it has run.

For each activity, add its predecessors by falling release; every prefix is one candidate set. A predecessor is
either added, and in the closure, or detectable, and read off the windows. O(n²).

Like every filter, it returns False if it was interrupted.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.closure cimport ordered
from batchprop._engine.structures.load cimport Load, add, clear, empty_load, setup_ceiling, setup_time
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport Time
from batchprop._engine.structures.view cimport (
    HAS_PREDECESSORS,
    HAS_SUCCESSORS,
    Task,
    View,
    handover,
    raise_release,
    skip_to_latest_start,
)


cdef bint sweep_predecessors(View* view) noexcept nogil:
    cdef const Task* task
    cdef Py_ssize_t rank, top = 0
    take_snapshot(view)
    sort_by_earliest_end(view)
    for rank in range(view.stretch.count):
        task = &view.tasks[view.position[view.by_earliest_end[rank].item]]
        top = skip_to_latest_start(view, top, task.release + task.duration + view.setups.longest_gap)
        if not follows_added(view, task) and not start_after_predecessors(view, task, top, False):
            return False
    return sweep_added_predecessors(view)


cdef bint sweep_added_predecessors(View* view) noexcept nogil:
    """The sweep for the tasks with an added predecessor."""
    cdef const Task* task
    cdef Py_ssize_t rank, top = 0, count = view.stretch.count
    if view.stretch.closure.rows == NULL or view.stretch.failed:
        return True
    take_snapshot(view)
    sort_by_earliest_end(view)
    for rank in range(count):
        task = &view.tasks[view.position[view.by_earliest_end[rank].item]]
        # An added predecessor that is released later still is left to the pairwise pass, which moves the task past it.
        while top < count and view.tasks[top].release <= task.release + task.duration + view.setups.longest_gap:
            top += 1
        if follows_added(view, task) and not start_after_predecessors(view, task, top, True):
            return False
    return True


cdef inline bint follows_added(const View* view, const Task* task) noexcept nogil:
    return task.marks & (HAS_SUCCESSORS if view.backward else HAS_PREDECESSORS)


cdef inline bint added_before(const View* view, const Task* first, const Task* second) noexcept nogil:
    if view.backward:
        first, second = second, first
    return ordered(view.stretch.closure, first.activity, second.activity)


cdef inline bint start_after_predecessors(View* view, const Task* task, Py_ssize_t top, bint added) noexcept nogil:
    cdef const Task* tasks = view.tasks
    cdef const Time* envelope = view.envelope
    cdef const Time* gaps = view.setups.gap + task.family * view.setups.stride
    cdef int64_t room = view.stretch.capacity - task.size
    cdef Time start = task.release, earliest_end = task.release + task.duration
    cdef Load load = empty_load(view, task.family)
    cdef const Task* other
    cdef Py_ssize_t i = top
    while i and envelope[i - 1] + load.work + setup_ceiling(&load) > start:
        i -= 1
        other = &tasks[i]
        if (handover(other, task, gaps, room) < earliest_end and other != task) or (
            added and added_before(view, other, task)
        ):
            add(&load, other)
            start = max(start, other.release + load.work + setup_time(&load))
    clear(&load, view, i, top)
    raise_release(view, task.item, start)
    return not interrupted(view.stretch.pulse, top - i + 4)
