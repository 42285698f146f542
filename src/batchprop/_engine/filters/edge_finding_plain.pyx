"""Edge-finding without batches or setups.

Θ is the set of tasks that are due by some deadline. If one more task would make Θ end after that deadline, the task
comes after all of Θ.

On a timeline, that is a task longer than the idle time between its release and the deadline, so a walk back from the
end of Θ finds them all. The walks are short unless the machine is nearly full and the windows are wide. Then a
Θ-Λ-tree takes over, and the pass is O(n log n).
"""

from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.theta_tree cimport (
    Tree,
    combine,
    empty,
    empty_tree,
    grey,
    grey_culprit,
    set_leaf,
    white,
)
from batchprop._engine.structures.timeline cimport Timeline, pour
from batchprop._engine.structures.times cimport Time
from batchprop._engine.structures.view cimport GUEST, Task, View, by_deadline, flat_allowance, raise_release


cdef bint find_edges_plain(View* view) noexcept nogil:
    if rules_out_edges(view):
        return True
    take_snapshot(view)
    sort_by_release(view.mirror)
    if not find_on_timeline(view):
        find_in_tree(view)
    return not interrupted(view.stretch.pulse, 16 * view.stretch.count)


cdef inline bint find_on_timeline(View* view) noexcept nogil:
    """Returns False if it gives up."""
    cdef Timeline timeline = empty_timeline(view)
    cdef const Task* tasks = view.tasks
    cdef const Task* task
    cdef Time idle, limit, longest = view.stretch.longest_duration
    cdef Py_ssize_t rank, i, allowance = flat_allowance(view)
    for rank in range(view.stretch.count):
        if allowance < 0:
            return False
        task = by_deadline(view, rank)
        if task.marks & GUEST:
            continue
        limit = task.deadline
        pour(&timeline, task - tasks, task.duration)
        idle = limit - timeline.earliest_end
        if idle < 0:
            view.stretch.failed = True
            break
        i = timeline.last
        while idle < longest and (view.reach[i] > limit or view.stretch.guests):
            if (tasks[i].deadline > limit) & (tasks[i].duration > idle):
                raise_release(view, tasks[i].item, timeline.earliest_end)
            if i == 0:
                break
            i -= 1
            idle += timeline.slots[i].idle
        allowance -= timeline.last - i
    return True


cdef void find_in_tree(View* view) noexcept nogil:
    cdef Tree tree = empty_tree(view.stretch.nodes, view.stretch.count)
    cdef const Task* task
    cdef Py_ssize_t rank, i
    for i in range(view.stretch.count):
        task = &view.tasks[i]
        tree.nodes[tree.leaves + i] = (
            grey(task.release, task.duration) if task.marks & GUEST else white(task.release, task.duration)
        )
    for i in range(tree.leaves - 1, 0, -1):
        combine(tree.nodes, i)
    for rank in range(view.stretch.count - 1, -1, -1):
        task = by_deadline(view, rank)
        if task.marks & GUEST:
            continue
        if tree.nodes[1].end > task.deadline:
            view.stretch.failed = True
            return
        while tree.nodes[1].grey_end > task.deadline:
            i = grey_culprit(&tree)
            raise_release(view, view.tasks[i].item, tree.nodes[1].end)
            set_leaf(&tree, i, empty())
        set_leaf(&tree, task - view.tasks, grey(task.release, task.duration))
