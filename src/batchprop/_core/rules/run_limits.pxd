"""Limits on runs: among more batches of a family than one run holds, another family must come in between.

Two sets of one family are scanned for each activity, by falling release. Those that must come before it hold it up by
their work and by the interruptions. Those that are due no later must fit with theirs, and if only one activity could
interrupt them, it has to. A scan ends once its set has more time to spare than the machine's `lookback`.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport MAX_TIME, NEVER, UNBOUNDED, Time
from batchprop._core.machine.batches cimport Batches, count_in, no_batches
from batchprop._core.machine.bounds cimport Earliest
from batchprop._core.machine.machine cimport RunCost
from batchprop._core.machine.setups cimport gap
from batchprop._core.rules.kin cimport is_in_sight, kin_released_by, sort_into_families
from batchprop._core.rules.scratch cimport Kin, KinScratch
from batchprop._core.view.seen cimport GUEST, SeenActivity
from batchprop._core.view.view cimport (
    View,
    has_failed,
    is_added_ahead,
    is_possible,
    raise_earliest,
    raise_release,
    refute_seat,
    released_before,
    sharing,
    starting_from,
)

cdef enum:
    NOBODY = -1
    SEVERAL = -2

# Activities of one family, which come by falling release.
cdef struct Campaign:
    Py_ssize_t family
    int64_t limit
    Time between  # two of its batches
    RunCost cost
    Time release
    int64_t batches  # that it needs at least: the greater of the next two counts
    int64_t by_size
    int64_t by_time
    Batches room
    Time last_start  # of the activity that `by_time` counted last
    Time work  # with the time after each batch


cdef inline Campaign new_campaign(const View* view, Py_ssize_t family) noexcept nogil:
    return Campaign(
        family, view.machine.rules.max_run[family], gap(&view.setups, family, family),
        view.machine.rules.run_costs[family], UNBOUNDED, 0, 0, 0, no_batches(), NEVER, 0,
    )


cdef inline void extend_campaign(const View* view, Campaign* campaign, const SeenActivity* activity) noexcept nogil:
    campaign.release = min(campaign.release, activity.release)
    if not view.machine.traits.batching:
        campaign.batches, campaign.work = campaign.batches + 1, campaign.work + activity.duration + campaign.between
        return
    campaign.by_size -= count_in(&campaign.room, activity.size, activity.bulk, view.machine.capacity)
    if -view.mirror.earliest_end[activity.seat] < campaign.last_start:
        campaign.by_time, campaign.last_start = campaign.by_time + 1, activity.release
    campaign.batches = max(campaign.by_size, campaign.by_time)
    campaign.work = campaign.batches * (campaign.cost.shortest + campaign.between)


cdef inline bint limit_runs(View* view, KinScratch* scratch) noexcept nogil:
    cdef const SeenActivity* activity
    cdef const Kin* kin
    cdef Py_ssize_t i, steps
    sort_into_families(view, scratch)
    for i in range(view.stretch.count):
        activity = &view.activities[i]
        kin = &scratch.by_family[activity.family]
        if kin.count > view.machine.rules.max_run[activity.family] and is_in_sight(view, activity):
            steps = wait_for_interruption(view, kin, scratch.places[i])
            if not (has_failed(view) or activity.marks & GUEST):
                steps += fit_interruptions(view, kin, scratch.places[i])
            if interrupted(view.stretch.pulse, 4 * steps):
                return False
            if has_failed(view):
                break
    return True


cdef inline Py_ssize_t wait_for_interruption(View* view, const Kin* kin, Py_ssize_t place) noexcept nogil:
    """Returns the number of steps."""
    cdef Py_ssize_t seat = kin.members[place].seat
    cdef Campaign before = new_campaign(view, kin.members[place].family)
    cdef Time ready = view.earliest_end[seat] + before.between, end, detour = UNBOUNDED
    cdef Py_ssize_t top = kin_released_by(kin, place, ready - 1), i = top
    cdef const SeenActivity* other
    while i and kin.members[i - 1].release >= view.whole.start and i + before.batches >= before.limit:
        i -= 1
        other = kin.members[i]
        if other.release + before.work + view.machine.rules.lookback < view.release[seat]:
            break
        if other.marks & GUEST or i == place or not must_precede(view, other.seat, seat, ready):
            continue
        extend_campaign(view, &before, other)
        if before.batches >= before.limit:
            end = before.release + before.work + (before.batches // before.limit - 1) * before.cost.interruption
            if end + detour > view.release[seat] or detour == UNBOUNDED:
                detour = follow_interruption(view, &before, seat, end)
                if detour == UNBOUNDED:
                    break
    return top - i


cdef inline bint must_precede(const View* view, Py_ssize_t other, Py_ssize_t seat, Time ready) noexcept nogil:
    """`ready` is when the next batch of the family could start after that of the seat."""
    if is_added_ahead(view, other, seat):
        return True
    return -view.mirror.earliest_end[other] < ready and not (
        view.machine.traits.batching and sharing(view, seat, other, False).start < UNBOUNDED
    )


cdef inline Time follow_interruption(View* view, const Campaign* before, Py_ssize_t seat, Time end) noexcept nogil:
    """Raise the seat to what the best interruption allows, where all else is over at `end`.

    Returns what that one adds to it, or UNBOUNDED if there is none.
    """
    cdef Time start, detour, best = UNBOUNDED, least = UNBOUNDED, first = before.release + before.cost.shortest
    cdef Py_ssize_t top = released_before(view, -view.mirror.earliest_end[seat] + 1), i = top
    cdef const SeenActivity* other
    cdef Earliest earliest
    while i and view.reach[i - 1] >= first and best > view.release[seat]:
        i -= 1
        other = &view.activities[i]
        if other.family != before.family and not is_added_ahead(view, seat, other.seat):
            detour = gap(&view.setups, before.family, other.family)
            earliest = starting_from(view, other.seat, first + detour)
            if is_possible(view, other.seat, earliest):
                detour += other.duration + gap(&view.setups, other.family, before.family) - before.between
                start = max(end + detour, earliest.end + gap(&view.setups, other.family, before.family))
                if start < best:
                    best, least = start, detour
    view.stretch.pulse.steps += 2 * (top - i)
    raise_earliest(view, seat, Earliest(best, best))
    return least


cdef inline Py_ssize_t fit_interruptions(View* view, const Kin* kin, Py_ssize_t place) noexcept nogil:
    """Returns the number of steps."""
    cdef const SeenActivity* last = kin.members[place]
    cdef Campaign due = new_campaign(view, last.family)
    cdef Py_ssize_t top = kin_released_by(kin, place, last.deadline), i = top, sole = NOBODY
    cdef const SeenActivity* other
    cdef int64_t interruptions
    if last.deadline > MAX_TIME:
        return 0
    while i and kin.members[i - 1].release >= view.whole.start and i + due.batches > due.limit:
        i -= 1
        other = kin.members[i]
        if other.release + due.work + view.machine.rules.lookback < last.release:
            break
        if other.marks & GUEST or other.deadline > last.deadline:
            continue
        if other.deadline == last.deadline and i > place:
            break  # that one has the same set, and sees more of it
        extend_campaign(view, &due, other)
        if due.batches <= due.limit:
            continue
        interruptions = (due.batches - 1) // due.limit
        if sole != SEVERAL:
            sole = sole_interruption(view, &due, last.deadline)
        if sole == NOBODY or (sole != SEVERAL and interruptions > 1) or (
            due.release + due.work - due.between + interruptions * due.cost.interruption > last.deadline
        ):
            refute_seat(view, last.seat)
            break
        if sole != SEVERAL:
            put_between(view, &due, sole, last.deadline)
    return top - i


cdef inline Py_ssize_t sole_interruption(View* view, const Campaign* campaign, Time deadline) noexcept nogil:
    """The seat of the only activity that fits between two of its batches, or NOBODY, or SEVERAL."""
    cdef Time first = campaign.release + campaign.cost.shortest, last = deadline - campaign.cost.shortest
    cdef Time spare = deadline - campaign.release - campaign.work + 2 * campaign.between, way_in, way_out
    cdef Py_ssize_t top = released_before(view, last + 1), i = top, sole = NOBODY
    cdef const SeenActivity* other
    cdef Earliest earliest
    while i and view.reach[i - 1] >= first and sole != SEVERAL:
        i -= 1
        other = &view.activities[i]
        way_in, way_out = gap(&view.setups, campaign.family, other.family), gap(&view.setups, other.family, campaign.family)
        if other.family != campaign.family and way_in + other.duration + way_out <= spare:
            earliest = starting_from(view, other.seat, first + way_in)
            if is_possible(view, other.seat, earliest) and earliest.end + way_out <= last:
                sole = other.seat if sole == NOBODY else SEVERAL
    view.stretch.pulse.steps += 2 * (top - i)
    return sole


cdef inline void put_between(View* view, const Campaign* campaign, Py_ssize_t seat, Time deadline) noexcept nogil:
    """On each side of it lie the batches that a run on the other side cannot hold."""
    cdef Py_ssize_t family = view.stretch.seats[seat].family
    cdef Time side = (campaign.batches - campaign.limit) * (campaign.cost.shortest + campaign.between) - campaign.between
    raise_release(view, seat, campaign.release + side + gap(&view.setups, campaign.family, family))
    raise_release(view.mirror, seat, side + gap(&view.setups, family, campaign.family) - deadline)
