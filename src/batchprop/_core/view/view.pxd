"""One stretch of activities, seen forwards or backwards in time.

The mirror of a view negates time and transposes the setups, so a deadline is the mirror's release. A rule reads
a snapshot in release order and writes through `raise_release` and `lower_deadline`.

An undecided activity is a *guest*: the rules narrow it, but it is in no set that narrows another. Every rule draws its
sets by deadline, so in the snapshot a guest is due later than anything else. `deadline_of` gives its true one.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from batchprop._core.basics.closure cimport Closure, ordered
from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, IS_ABSENT, RELEASE, Fact
from batchprop._core.basics.fast_paths cimport DELEGATE, FastPaths, takes
from batchprop._core.basics.journal cimport write_move
from batchprop._core.basics.ledger cimport BY_OWN_BOUNDS, Ledger, Rule, count_changes, fail, note
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport MAX_TIME, UNBOUNDED, Time
from batchprop._core.machine.batches cimport Batches, no_batches
from batchprop._core.machine.bounds cimport Earliest, Shape, fitted
from batchprop._core.machine.calendar cimport Calendar, Shifts
from batchprop._core.machine.machine cimport Machine
from batchprop._core.machine.setups cimport Setups
from batchprop._core.store.store cimport HAS_PREDECESSORS, HAS_SUCCESSORS, Interval
from batchprop._core.view.greedy cimport GreedyBatch
from batchprop._core.view.load cimport Load, LoadMemory, new_load
from batchprop._core.view.seen cimport GUEST, HOMELESS, SeenActivity

cdef enum:
    ORIGIN = -1  # in place of a family or a seat: the machine before its first batch

# What the two views of a stretch share. `engine/transfer.pxd` fills it, and a rule only reads it.
cdef struct Stretch:
    const Machine* machine
    const Closure* closure
    Calendar calendar
    Py_ssize_t count
    Py_ssize_t guests
    bint hides_guests  # the snapshot gives them a late deadline
    bint seeks_lulls
    SeenActivity* seats  # the windows in here are not kept up
    Time* longest  # with details, by seat: the longest batch that it can be in
    int filters  # that run in this propagation
    FastPaths paths
    Ledger* ledger
    Pulse* pulse
    LoadMemory loads  # for one load at a time
    Keyed* spare_order  # these two for `snapshots.pxd`
    GreedyBatch* greedy

cdef struct View:
    View* mirror
    Stretch* stretch
    const Machine* machine
    Setups setups
    bint backward
    Shifts* shifts  # NULL if a batch need not lie within one
    const Time* before  # by family: what every batch needs of its shift for the setup
    const Time* after
    Interval whole  # for the rules of `neighbourhood.pxd`: it has every activity whose window meets this

    # By seat, and always current. Only this file narrows them, and never to an empty window.
    Time* release
    Time* earliest_end  # NULL without details

    # The rest is kept by `snapshots.pxd`, and holds until the next change.
    Keyed* by_release
    Keyed* by_earliest_end
    bint release_order_stale
    bint end_order_stale
    bint end_order_unset
    bint releases_stale  # in the snapshot
    bint snapshot_stale
    SeenActivity* activities  # by rising release
    int* position  # of each seat in `activities`
    Time* envelope  # [i]: no subset of activities[:i + 1] has a later release + processing time
    Time* reach  # [i]: the greatest true deadline in activities[:i + 1]
    Time* least_latest_start  # [i]: in activities[i:]


cdef inline void raise_release(View* view, Py_ssize_t seat, Time value) noexcept nogil:
    # A value before -MAX_TIME stems from a missing deadline, and means nothing.
    if value <= view.release[seat] or value < -MAX_TIME:
        return
    if view.earliest_end != NULL:
        raise_earliest(view, seat, Earliest(value, value))
        return
    note_seat(view, seat, RELEASE, value, view.stretch.ledger.rule)
    if value + view.stretch.seats[seat].duration > -view.mirror.release[seat]:
        refute_seat(view, seat)
    else:
        view.release[seat] = value
        note_change(view)


cdef inline void note_seat(const View* view, Py_ssize_t seat, int side, Time value, Rule rule) noexcept nogil:
    cdef const Ledger* ledger = view.stretch.ledger
    if ledger.journal != NULL:
        side ^= DEADLINE if view.backward else 0
        write_move(ledger.journal, Fact(value, view.stretch.seats[seat].number, ledger.machine, side, 0), rule)


cdef inline void refute_seat(View* view, Py_ssize_t seat) noexcept nogil:
    """It has no place. Its window stays as it is, so the scans never meet an empty one."""
    note(view.stretch.ledger, IS_ABSENT, view.stretch.seats[seat].number, 0)
    if is_guest(view.stretch, seat):
        view.stretch.seats[seat].marks |= HOMELESS
    else:
        fail_view(view)


cdef inline void fail_view(View* view) noexcept nogil:
    fail(view.stretch.ledger)


cdef inline bint has_failed(const View* view) noexcept nogil:
    return view.stretch.ledger.failed


cdef inline bint is_guest(const Stretch* stretch, Py_ssize_t seat) noexcept nogil:
    return stretch.seats[seat].marks & GUEST


cdef inline Time deadline_of(const View* view, const SeenActivity* activity) noexcept nogil:
    return -view.mirror.release[activity.seat]


cdef inline void note_change(View* view) noexcept nogil:
    view.release_order_stale = view.end_order_stale = view.releases_stale = True
    view.snapshot_stale = view.mirror.snapshot_stale = True
    count_changes(view.stretch.ledger, 1)


cdef inline void lower_deadline(View* view, Py_ssize_t seat, Time value) noexcept nogil:
    raise_release(view.mirror, seat, -value)


cdef inline const SeenActivity* by_deadline(const View* view, Py_ssize_t rank) noexcept nogil:
    """The activity with the rank-th smallest true deadline. Needs the snapshot, and the mirror sorted by release."""
    return &view.activities[view.position[view.mirror.by_release[view.stretch.count - 1 - rank].item]]


cdef inline Py_ssize_t skip_to_latest_start(const View* view, Py_ssize_t top, Time limit) noexcept nogil:
    """Move `top` up until every activity from there on may start at `limit` or later."""
    while view.least_latest_start[top] < limit:
        top += 1
    return top


cdef inline Py_ssize_t released_before(const View* view, Time limit) noexcept nogil:
    """The number of such activities in the snapshot."""
    cdef Py_ssize_t middle, low = 0, high = view.stretch.count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if view.activities[middle].release < limit else (low, middle)
    return low


cdef inline bint covered_by(const View* view, int filters) noexcept nogil:
    """Whether a rule may leave some of its cases to one of these filters.

    The fast path DELEGATE: a propagation of 100 activities in batches takes nearly half as long again without it.
    """
    return view.stretch.filters & filters and takes(&view.stretch.paths, DELEGATE)


cdef inline Time handover(
    const SeenActivity* activity, const SeenActivity* other, const Time* gaps_after_other, int64_t room
) noexcept nogil:
    """The latest that `other` may end if `activity` is not to come before it. `room` is what its batch has left."""
    cdef bint shares = (activity.family == other.family) & (activity.size <= room)
    return activity.deadline - ((activity.duration + gaps_after_other[activity.family]) & (<int64_t>shares - 1))


cdef inline Load empty_load(View* view, Py_ssize_t last) noexcept nogil:
    """An empty set whose path goes on to a batch of the family `last`, or ANY_FAMILY."""
    return new_load(&view.stretch.loads, &view.setups, last)


cdef inline void clear(Load* load, const View* view, Py_ssize_t bottom, Py_ssize_t top) noexcept nogil:
    """Finish with a load whose activities all came from view.activities[bottom:top]."""
    cdef Py_ssize_t i
    if view.machine.families <= 16:
        memset(load.batches, 0, view.machine.families * sizeof(Batches))
    elif view.machine.traits.batching:
        for i in range(bottom, top):
            load.batches[view.activities[i].family] = no_batches()


cdef inline bint follows_added(const View* view, const SeenActivity* activity) noexcept nogil:
    return activity.marks & (HAS_SUCCESSORS if view.backward else HAS_PREDECESSORS) != 0


cdef inline bint added_before(const View* view, const SeenActivity* first, const SeenActivity* second) noexcept nogil:
    if view.backward:
        first, second = second, first
    return ordered(view.stretch.closure, first.number, second.number)


cdef inline bint is_added_ahead(const View* view, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
    cdef const SeenActivity* seats = view.stretch.seats
    return follows_added(view, &seats[second]) and added_before(view, &seats[first], &seats[second])


# The rest is for a machine that keeps details.

cdef inline Shape shape_of(const View* view, Py_ssize_t seat) noexcept nogil:
    cdef const SeenActivity* activity = &view.stretch.seats[seat]
    return Shape(
        activity.duration, view.stretch.longest[seat], view.before[activity.family], view.after[activity.family]
    )


cdef inline bint would_raise(const View* view, Py_ssize_t seat, Earliest earliest) noexcept nogil:
    return earliest.start > view.release[seat] or earliest.end > view.earliest_end[seat]


cdef inline bint is_possible(const View* view, Py_ssize_t seat, Earliest earliest) noexcept nogil:
    return earliest.start <= -view.mirror.earliest_end[seat] and earliest.end <= -view.mirror.release[seat]


cdef inline Earliest sooner(Earliest first, Earliest second) noexcept nogil:
    return Earliest(min(first.start, second.start), min(first.end, second.end))


cdef inline Earliest starting_from(const View* view, Py_ssize_t seat, Time start) noexcept nogil:
    if start <= view.release[seat]:
        return Earliest(view.release[seat], view.earliest_end[seat])
    return fitted(Earliest(start, view.earliest_end[seat]), shape_of(view, seat), view.shifts)


cdef inline Earliest sharing(const View* view, Py_ssize_t seat, Py_ssize_t mate, bint as_longest) noexcept nogil:
    """The batch of both, or UNBOUNDED if there is none. With `as_longest`, no member outlasts the mate."""
    cdef const Stretch* stretch = view.stretch
    cdef const SeenActivity* first = &stretch.seats[seat]
    cdef const SeenActivity* second = &stretch.seats[mate]
    cdef Shape shape = shape_of(view, seat)
    cdef Earliest earliest
    shape.shortest, shape.longest = max(first.duration, second.duration), min(shape.longest, stretch.longest[mate])
    if first.family == second.family and shape.shortest <= shape.longest and (
        seat == mate or first.size + second.size <= stretch.machine.capacity
    ):
        if as_longest:
            shape.longest = shape.shortest
        earliest.start = max(view.release[seat], view.release[mate])
        earliest.end = max(view.earliest_end[seat], view.earliest_end[mate])
        earliest = fitted(earliest, shape, view.shifts)
        if is_possible(view, seat, earliest) and is_possible(view, mate, earliest):
            return earliest
    return Earliest(UNBOUNDED, UNBOUNDED)


cdef inline void note_earliest(const View* view, Py_ssize_t seat, Earliest earliest, Rule rule) noexcept nogil:
    if view.stretch.ledger.journal != NULL:
        if earliest.start > view.release[seat]:
            note_seat(view, seat, RELEASE, earliest.start, rule)
        if earliest.end > view.earliest_end[seat]:
            note_seat(view, seat, EARLIEST_END, earliest.end, rule)


cdef inline void raise_earliest(View* view, Py_ssize_t seat, Earliest earliest) noexcept nogil:
    """A start of UNBOUNDED says that the seat has no place."""
    if earliest.start >= UNBOUNDED:
        refute_seat(view, seat)
    elif earliest.end >= -MAX_TIME and would_raise(view, seat, earliest):
        earliest = Earliest(max(earliest.start, view.release[seat]), max(earliest.end, view.earliest_end[seat]))
        note_earliest(view, seat, earliest, view.stretch.ledger.rule)
        earliest = fitted(earliest, shape_of(view, seat), view.shifts)
        note_earliest(view, seat, earliest, BY_OWN_BOUNDS)
        if is_possible(view, seat, earliest):
            view.release[seat], view.earliest_end[seat] = earliest.start, earliest.end
            note_change(view)
        else:
            refute_seat(view, seat)
