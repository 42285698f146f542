"""One stretch of activities, seen forwards or backwards in time.

The mirror of a view negates time and transposes the setups, so a deadline is the mirror's release. A filter reads
a snapshot in release order and writes through `raise_release` and `lower_deadline`.

An undecided activity is a *guest*: the rules narrow it, but it is in no set that narrows another. Every rule draws its
sets by deadline, so in the snapshot a guest is due later than anything else. `deadline_of` gives its true one.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.batches cimport Batches
from batchprop._engine.structures.bounds cimport Earliest, Shape, fitted
from batchprop._engine.structures.calendar cimport Shifts
from batchprop._engine.structures.closure cimport Closure
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.pulse cimport Pulse
from batchprop._engine.structures.setup_bound cimport SetupBound
from batchprop._engine.structures.setups cimport Setups
from batchprop._engine.structures.switches cimport DELEGATE, FLAT_LOOPS
from batchprop._engine.structures.tallies cimport Tallies
from batchprop._engine.structures.theta_tree cimport Node
from batchprop._engine.structures.timeline cimport Slot
from batchprop._engine.structures.times cimport MAX_TIME, UNBOUNDED, Time

cdef enum:
    HAS_PREDECESSORS = 1
    HAS_SUCCESSORS = 2
    GUEST = 4
    RULED_OUT = 8  # a guest that has no place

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
    unsigned char marks  # HAS_PREDECESSORS and HAS_SUCCESSORS, for added precedences; GUEST and RULED_OUT
    unsigned char bulk  # see `batches.pxd`

cdef struct FamilyScratch:
    int64_t serial
    int64_t tried
    Time opened
    int64_t room
    Time length
    Py_ssize_t first
    Task largest

cdef enum:
    ORIGIN = -1  # in place of a family or an item: the machine before its first batch

# A batch that a setup chain can go on from.
cdef struct Source:
    Time end
    Time deadline
    Time duration
    Py_ssize_t family

cdef struct Step:
    const Task* task
    Py_ssize_t number
    Time spare
    unsigned families

# What the two views of a stretch share: the machine, the state of the pass, and memory that is sized once.
cdef struct Stretch:
    Py_ssize_t count
    Py_ssize_t guests
    bint hides_guests  # the snapshot gives them a late deadline
    Task* items  # what never changes; the windows in here are not kept up
    Time longest_duration

    Py_ssize_t families
    int64_t capacity
    const int64_t* parts  # by family, for `bulk_of`
    bint batching
    bint plain  # no batches and no setups
    Tallies* tallies  # NULL where `batches` will do
    const Closure* closure
    Pulse* pulse

    const Time* given_setups  # strided like the gaps
    Time* initial_setup  # by family, or all 0
    Time* first_start  # by family: where that ends, or LONG_AGO

    # The rest of this paragraph is only for a machine that keeps details.
    bint elastic  # a batch can outlast a member
    bint bridged  # the way from one batch to another can be quicker over a third
    bint setup_in_shift  # a setup shares the shift of its batch
    Time chain_reach  # how far setup chains look
    Time origin_horizon  # and up to when from the origin; LONG_AGO if that would find nothing
    Time* longest  # by item: the longest batch that it can be in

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
    Shifts* shifts  # NULL if a batch need not lie within one
    const Time* before  # by family: what every batch needs of its shift for the setup
    const Time* after
    Source* sources

    Time* release  # by item, always current
    Time* earliest_end  # the same; NULL unless the machine keeps details
    Keyed* by_release
    Keyed* by_earliest_end
    bint release_order_stale
    bint end_order_stale
    bint end_order_unset

    bint snapshot_stale
    Task* tasks  # by rising release
    int* position  # of each item in `tasks`
    Time* envelope  # [i]: no subset of tasks[:i + 1] has a later release + processing time
    Time* reach  # [i]: the greatest true deadline in tasks[:i + 1]
    Time* least_latest_start  # [i]: in tasks[i:]


cdef inline void describe(Task* task, int64_t size, int64_t bulk, int family, const View* view) noexcept nogil:
    """Set the size and the family, and what follows from them."""
    task.size, task.bulk = size, bulk
    task.family, task.bit = family, 1 << family if view.setups.tabled and view.setups.stride else 0


cdef inline void raise_release(View* view, Py_ssize_t item, Time value) noexcept nogil:
    # A value before -MAX_TIME stems from a missing deadline, and means nothing.
    if value <= view.release[item] or value < -MAX_TIME:
        return
    if view.earliest_end != NULL:
        raise_earliest(view, item, Earliest(value, value))
    elif value + view.stretch.items[item].duration > -view.mirror.release[item]:
        refute(view.stretch, item)
    else:
        view.release[item] = value
        note_change(view)


cdef inline void refute(Stretch* stretch, Py_ssize_t item) noexcept nogil:
    """The item has no place. Its window stays as it is, so the scans never meet an empty one."""
    if is_guest(stretch, item):
        stretch.items[item].marks |= RULED_OUT
    else:
        stretch.failed = True


cdef inline bint is_guest(const Stretch* stretch, Py_ssize_t item) noexcept nogil:
    return stretch.items[item].marks & GUEST


cdef inline Time deadline_of(const View* view, const Task* task) noexcept nogil:
    return -view.mirror.release[task.item]


cdef inline void note_change(View* view) noexcept nogil:
    view.release_order_stale = view.end_order_stale = view.snapshot_stale = view.mirror.snapshot_stale = True
    view.stretch.changes += 1


cdef inline void lower_deadline(View* view, Py_ssize_t item, Time value) noexcept nogil:
    raise_release(view.mirror, item, -value)


cdef inline const Task* by_deadline(const View* view, Py_ssize_t rank) noexcept nogil:
    """The task with the rank-th smallest true deadline. Needs the snapshot, and the mirror sorted by release."""
    return &view.tasks[view.position[view.mirror.by_release[view.stretch.count - 1 - rank].item]]


cdef inline Py_ssize_t skip_to_latest_start(const View* view, Py_ssize_t top, Time limit) noexcept nogil:
    """Move `top` up until every task from there on may start at `limit` or later."""
    while view.least_latest_start[top] < limit:
        top += 1
    return top


cdef inline Py_ssize_t released_before(const View* view, Time limit) noexcept nogil:
    """The number of such tasks in the snapshot."""
    cdef Py_ssize_t middle, low = 0, high = view.stretch.count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if view.tasks[middle].release < limit else (low, middle)
    return low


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


# The rest is for a machine that keeps details.

cdef inline Shape shape_of(const View* view, Py_ssize_t item) noexcept nogil:
    cdef const Task* task = &view.stretch.items[item]
    return Shape(task.duration, view.stretch.longest[item], view.before[task.family], view.after[task.family])


cdef inline bint would_raise(const View* view, Py_ssize_t item, Earliest earliest) noexcept nogil:
    return earliest.start > view.release[item] or earliest.end > view.earliest_end[item]


cdef inline bint is_possible(const View* view, Py_ssize_t item, Earliest earliest) noexcept nogil:
    return earliest.start <= -view.mirror.earliest_end[item] and earliest.end <= -view.mirror.release[item]


cdef inline Earliest sooner(Earliest first, Earliest second) noexcept nogil:
    return Earliest(min(first.start, second.start), min(first.end, second.end))


cdef inline Earliest starting_from(const View* view, Py_ssize_t item, Time start) noexcept nogil:
    if start <= view.release[item]:
        return Earliest(view.release[item], view.earliest_end[item])
    return fitted(Earliest(start, view.earliest_end[item]), shape_of(view, item), view.shifts)


cdef inline Earliest sharing(const View* view, Py_ssize_t item, Py_ssize_t mate, bint as_longest) noexcept nogil:
    """The batch of both, or UNBOUNDED if there is none. With `as_longest`, no member outlasts the mate."""
    cdef const Stretch* stretch = view.stretch
    cdef const Task* first = &stretch.items[item]
    cdef const Task* second = &stretch.items[mate]
    cdef Shape shape = shape_of(view, item)
    cdef Earliest earliest
    shape.shortest, shape.longest = max(first.duration, second.duration), min(shape.longest, stretch.longest[mate])
    if first.family == second.family and shape.shortest <= shape.longest and (
        item == mate or first.size + second.size <= stretch.capacity
    ):
        if as_longest:
            shape.longest = shape.shortest
        earliest.start = max(view.release[item], view.release[mate])
        earliest.end = max(view.earliest_end[item], view.earliest_end[mate])
        earliest = fitted(earliest, shape, view.shifts)
        if is_possible(view, item, earliest) and is_possible(view, mate, earliest):
            return earliest
    return Earliest(UNBOUNDED, UNBOUNDED)


cdef inline void raise_earliest(View* view, Py_ssize_t item, Earliest earliest) noexcept nogil:
    """A start of UNBOUNDED says that the item has no place."""
    if earliest.start >= UNBOUNDED:
        refute(view.stretch, item)
    elif earliest.end >= -MAX_TIME and would_raise(view, item, earliest):
        earliest = Earliest(max(earliest.start, view.release[item]), max(earliest.end, view.earliest_end[item]))
        earliest = fitted(earliest, shape_of(view, item), view.shifts)
        if is_possible(view, item, earliest):
            view.release[item], view.earliest_end[item] = earliest.start, earliest.end
            note_change(view)
        else:
            refute(view.stretch, item)
