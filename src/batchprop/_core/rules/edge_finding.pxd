"""Edge-finding: an activity that fits neither before nor among a set comes after all of it.

overload:    r(Ω) + u(Ω) + s(Ω) > d(Ω)                  so there is no schedule
not among:   r(Ω) + u(Ω ∪ {i}) + s(Φ) > d(Ω)
not before:  r_i + p_i + s(f_i, Φ) + u(Ω) > d(Ω)        with both, i ends after d(Ω)

For each deadline, Ω grows by falling release. An activity that the scan has passed starts no earlier than Ω, so for it
the first condition implies the second. Those activities wait in a list for each family, and only the largest of a
family is tested at each step. O(k n²).
"""

from batchprop._core.basics.ledger cimport NOT_BEFORE_NOT_AFTER, NOT_FIRST_NOT_LAST, PRECEDENCE_GRAPH
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.rules.scratch cimport EdgeScratch, WaitingFamily
from batchprop._core.view.load cimport Load, add, added_work, setup_ceiling, setup_time
from batchprop._core.view.lulls cimport is_behind_lull
from batchprop._core.view.seen cimport GUEST, SeenActivity
from batchprop._core.view.setup_bound cimport ANY_FAMILY
from batchprop._core.view.snapshots cimport sort_by_release, take_snapshot
from batchprop._core.view.view cimport (
    Stretch,
    View,
    by_deadline,
    clear,
    covered_by,
    deadline_of,
    empty_load,
    fail_view,
    has_failed,
    raise_release,
)

cdef enum:
    END_OF_LIST = -1


cdef inline bint find_edges(View* view, EdgeScratch* scratch) noexcept nogil:
    cdef Py_ssize_t rank = view.stretch.count, top = begin_edges(view, scratch)
    cdef Time limit = next_limit(view, &rank)
    while limit != LONG_AGO and not has_failed(view):
        top = released_by(view, top, limit)
        if interrupted(view.stretch.pulse, examine_deadline(view, scratch, limit, top)):
            return False
        limit = next_limit(view, &rank)
    return follow_edges(view, scratch)


cdef inline Py_ssize_t begin_edges(View* view, EdgeScratch* scratch) noexcept nogil:
    """Returns the number of activities."""
    cdef Py_ssize_t i
    take_snapshot(view)
    sort_by_release(view.mirror)
    for i in range(view.stretch.count):
        scratch.ends_after[i] = LONG_AGO
    return view.stretch.count


cdef inline Time next_limit(const View* view, Py_ssize_t* rank) noexcept nogil:
    """The next deadline below this rank, once however many have it. LONG_AGO after the last."""
    cdef const SeenActivity* activity
    while rank[0]:
        rank[0] -= 1
        activity = by_deadline(view, rank[0])
        if not activity.marks & GUEST:
            while rank[0] and deadline_of(view, by_deadline(view, rank[0] - 1)) == activity.deadline:
                rank[0] -= 1
            return activity.deadline
    return LONG_AGO


cdef inline Py_ssize_t released_by(const View* view, Py_ssize_t top, Time limit) noexcept nogil:
    """Move `top` down to those that matter. One that is released after the limit can still be held up by a setup."""
    if not covered_by(view, PRECEDENCE_GRAPH):
        limit += view.setups.longest_gap
    while view.activities[top - 1].release > limit:
        top -= 1
    return top


cdef inline bint follow_edges(View* view, EdgeScratch* scratch) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(0 if has_failed(view) else view.stretch.count):
        if scratch.ends_after[i] != LONG_AGO:
            if interrupted(view.stretch.pulse, start_after(view, i, scratch.ends_after[i])):
                return False
    return True


cdef inline bint leaves_earlier_activities(const View* view) noexcept nogil:
    """An activity released before Ω is moved up to it by not-before, which on a unary machine is not-first."""
    return covered_by(view, NOT_BEFORE_NOT_AFTER | (0 if view.machine.traits.batching else NOT_FIRST_NOT_LAST))


cdef inline Py_ssize_t examine_deadline(View* view, EdgeScratch* scratch, Time limit, Py_ssize_t top) noexcept nogil:
    """Find the activities that must end after `limit`. Returns the number of steps."""
    cdef Stretch* stretch = view.stretch
    cdef bint swept = covered_by(view, PRECEDENCE_GRAPH)  # an activity that ends after the limit anyway is a successor
    cdef bint lifted = leaves_earlier_activities(view)
    cdef Time widest = stretch.machine.longest_duration + view.setups.longest_gap, spare
    cdef Load load = empty_load(view, ANY_FAMILY)
    cdef Py_ssize_t i = top, waiting = 0, steps = 4, j
    cdef const SeenActivity* activity
    cdef WaitingFamily* family
    cdef bint filled = False
    scratch.serial += 1
    while i and view.envelope[i - 1] + load.work + setup_ceiling(&load) + widest > limit:
        if i < top and lifted and is_behind_lull(view, i, limit):
            break
        i -= 1
        activity = &view.activities[i]
        if activity.deadline <= limit:
            add(&load, activity)
            filled = True
        elif scratch.ends_after[i] == LONG_AGO and not (swept and activity.release + activity.duration > limit):
            waiting = enlist(view, scratch, i, waiting)
        spare = limit - activity.release - load.work
        if spare - setup_time(&load) >= widest or not filled:
            continue
        if spare < setup_time(&load):
            fail_view(view)
            break
        for j in range(waiting):
            family = &scratch.by_family[scratch.families[j]]
            if family.first != END_OF_LIST and added_time(view, &load, &family.largest) > spare:
                detect_family(view, scratch, load, family, spare, limit)
        steps += waiting
        if not lifted:
            steps += detect_earlier(view, scratch, load, i, spare, limit)
    clear(&load, view, i, top)
    return steps + top - i


cdef inline Time added_time(const View* view, const Load* load, const SeenActivity* activity) noexcept nogil:
    """u(Ω ∪ {activity}) - u(Ω), plus the setups of both."""
    cdef Time setups = view.setups.path[load.families | activity.bit] if load.bound == NULL else load.bound.cost
    return setups + added_work(load, activity)


cdef inline Py_ssize_t enlist(View* view, EdgeScratch* scratch, Py_ssize_t i, Py_ssize_t waiting) noexcept nogil:
    """Let activities[i] wait with its family. Returns the number of families that wait."""
    cdef WaitingFamily* family = &scratch.by_family[view.activities[i].family]
    if family.serial != scratch.serial:
        family.serial, family.first = scratch.serial, END_OF_LIST
        scratch.families[waiting] = view.activities[i].family
        waiting += 1
    join_list(view, scratch, family, i)
    return waiting


cdef inline void join_list(View* view, EdgeScratch* scratch, WaitingFamily* family, Py_ssize_t i) noexcept nogil:
    cdef const SeenActivity* activity = &view.activities[i]
    cdef SeenActivity* largest = &family.largest
    if family.first == END_OF_LIST:
        largest[0] = activity[0]
    else:
        largest.size, largest.duration = max(largest.size, activity.size), max(largest.duration, activity.duration)
        largest.bulk = max(largest.bulk, activity.bulk)
    scratch.next_waiting[i] = family.first
    family.first = i


cdef inline void detect_family(
    View* view, EdgeScratch* scratch, Load load, WaitingFamily* family, Time spare, Time limit
) noexcept nogil:
    cdef Py_ssize_t i = family.first, following
    family.first = END_OF_LIST
    while i != END_OF_LIST:
        following = scratch.next_waiting[i]
        if added_time(view, &load, &view.activities[i]) > spare:
            scratch.ends_after[i] = limit
        else:
            join_list(view, scratch, family, i)
        i = following


cdef inline Py_ssize_t detect_earlier(
    View* view, EdgeScratch* scratch, Load load, Py_ssize_t top, Time spare, Time limit
) noexcept nogil:
    """Test both conditions for the activities that are released before Ω. Returns the number of steps."""
    cdef Time widest = view.machine.longest_duration + max(view.setups.longest_path, setup_time(&load))
    cdef Time setups = setup_time(&load)
    cdef const SeenActivity* activity
    cdef Py_ssize_t i = top
    while i and view.activities[i - 1].release + widest + load.work > limit:
        i -= 1
        activity = &view.activities[i]
        if load.bound == NULL:
            setups = view.setups.path_from[load.families * view.setups.stride + activity.family]
        if (
            activity.release + activity.duration + setups + load.work > limit
            and added_time(view, &load, activity) > spare
        ):
            scratch.ends_after[i] = max(scratch.ends_after[i], limit)
            if activity.deadline <= limit:
                fail_view(view)
    return top - i


cdef inline Py_ssize_t start_after(View* view, Py_ssize_t position, Time limit) noexcept nogil:
    """Start an activity after all that are due by `limit`. Returns the number of steps."""
    cdef const SeenActivity* activity = &view.activities[position]
    cdef Load load = empty_load(view, activity.family)
    cdef Time start = activity.release
    cdef Py_ssize_t top = position, i
    while view.least_latest_start[top] <= limit:
        top += 1
    i = top
    while i and view.envelope[i - 1] + load.work + setup_ceiling(&load) > start:
        i -= 1
        if view.activities[i].deadline <= limit:
            add(&load, &view.activities[i])
            start = max(start, view.activities[i].release + load.work + setup_time(&load))
    clear(&load, view, i, top)
    raise_release(view, activity.seat, start)
    return 2 * top - position - i
