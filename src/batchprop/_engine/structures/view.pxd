"""One stretch of activities, seen forwards or backwards in time.

The mirror of a view negates time and transposes the setups, so a deadline is the mirror's release. A filter reads
a snapshot in release order and writes through `raise_release` and `lower_deadline`.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.batches cimport Batches
from batchprop._engine.structures.closure cimport Closure
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.pulse cimport Pulse
from batchprop._engine.structures.setup_bound cimport SetupBound
from batchprop._engine.structures.setups cimport Setups
from batchprop._engine.structures.switches cimport DELEGATE, FLAT_LOOPS
from batchprop._engine.structures.theta_tree cimport Node
from batchprop._engine.structures.timeline cimport Slot
from batchprop._engine.structures.times cimport MAX_TIME, Time

cdef enum:
    HAS_PREDECESSORS = 1
    HAS_SUCCESSORS = 2

cdef enum:
    FLAT_STEPS = 48  # for each task: about what a tree costs

cdef struct Task:
    Time release
    Time deadline
    Time duration
    int64_t size
    int family
    int item  # its number in the stretch
    int activity  # its number in the resource
    unsigned short bit  # its family as a set, if there are tables
    unsigned char added  # HAS_PREDECESSORS and HAS_SUCCESSORS, for added precedences
    unsigned char large  # over half the capacity, so that no two such share a batch

cdef struct FamilyScratch:
    int64_t serial
    int64_t tried
    Time opened
    int64_t room
    Py_ssize_t first
    const Task* largest

cdef struct Step:
    const Task* task
    Py_ssize_t number
    Time spare
    unsigned families

# What the two views of a stretch share: the machine, the state of the pass, and memory that is sized once.
cdef struct Stretch:
    Py_ssize_t count
    Task* items  # what never changes; the windows in here are not kept up
    Time longest_duration

    Py_ssize_t families
    int64_t capacity
    int64_t largest_small  # size
    bint batching
    bint plain  # no batches and no setups
    const Closure* closure
    Pulse* pulse

    int filters
    int shortcuts
    int64_t changes
    bint failed

    int64_t serial
    Batches* batches  # by family; all zero between scans
    FamilyScratch* by_family
    SetupBound bound
    Keyed* spare_order
    Slot* slots
    Node* nodes
    Step* steps
    Step* mirrored_steps
    Time* times
    int* links
    int* listed

cdef struct View:
    View* mirror
    Stretch* stretch
    Setups setups
    bint backward

    Time* release  # by item, always current
    Keyed* by_release
    Keyed* by_earliest_end
    bint release_order_stale
    bint end_order_stale
    bint end_order_unset

    bint snapshot_stale
    Task* tasks  # by rising release
    int* position  # of each item in `tasks`
    Time* envelope  # [i]: no subset of tasks[:i + 1] has a later release + processing time
    Time* reach  # [i]: the greatest deadline in tasks[:i + 1]
    Time* least_latest_start  # [i]: in tasks[i:]


cdef inline void describe(Task* task, const View* view, int64_t size, int family) noexcept nogil:
    """Set the size and the family, and what follows from them."""
    task.size, task.large = size, size > view.stretch.largest_small
    task.family, task.bit = family, 1 << family if view.setups.tabled and view.setups.stride else 0


cdef inline void raise_release(View* view, Py_ssize_t item, Time value) noexcept nogil:
    # A value before -MAX_TIME stems from a missing deadline, and means nothing.
    if value <= view.release[item] or value < -MAX_TIME:
        return
    view.release[item] = value
    view.release_order_stale = view.end_order_stale = view.snapshot_stale = view.mirror.snapshot_stale = True
    view.stretch.changes += 1
    if value + view.stretch.items[item].duration > -view.mirror.release[item]:
        view.stretch.failed = True


cdef inline void lower_deadline(View* view, Py_ssize_t item, Time value) noexcept nogil:
    raise_release(view.mirror, item, -value)


cdef inline const Task* by_deadline(const View* view, Py_ssize_t rank) noexcept nogil:
    """The task with the rank-th smallest deadline. Needs the snapshot, and the mirror sorted by release."""
    return &view.tasks[view.position[view.mirror.by_release[view.stretch.count - 1 - rank].item]]


cdef inline Py_ssize_t skip_to_latest_start(const View* view, Py_ssize_t top, Time limit) noexcept nogil:
    """Move `top` up until every task from there on may start at `limit` or later."""
    while view.least_latest_start[top] < limit:
        top += 1
    return top


cdef inline bint covered_by(const View* view, int filters) noexcept nogil:
    """Whether a filter may leave some of its cases to one of these."""
    return view.stretch.shortcuts & DELEGATE and view.stretch.filters & filters


cdef inline Time handover(
    const Task* task, const Task* other, const Time* gaps_after_other, int64_t room
) noexcept nogil:
    """The latest that `other` may end if `task` is not to come before it. `room` is what its batch has left."""
    cdef bint shares = (task.family == other.family) & (task.size <= room)
    return task.deadline - ((task.duration + gaps_after_other[task.family]) & (<int64_t>shares - 1))


cdef inline Py_ssize_t flat_allowance(const View* view) noexcept nogil:
    """The steps that a flat loop may take in one pass before it gives way to a tree."""
    return FLAT_STEPS * view.stretch.count if view.stretch.shortcuts & FLAT_LOOPS else -1
