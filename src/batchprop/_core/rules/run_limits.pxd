"""Limits on runs: among more batches of a family than one run holds, another family must come in between.

An activity waits for an interruption if a whole run of its family has no time for one after the activity. The
interruption then follows the first of that run, and adds to the work of those that precede the activity. And those
that are due together must fit with their interruptions, and have enough of them. If only one activity could
interrupt them, it has to.

Both scans go by falling release, and end once their set has more time to spare than the machine's `lookback`.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, NEVER, UNBOUNDED, Time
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
    raise_earliest,
    raise_release,
    refute_seat,
    released_before,
    sharing,
)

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
            steps = wait_for_interruption(view, kin, scratch.places[i], scratch.ends)
            if not (has_failed(view) or activity.marks & GUEST):
                steps += fit_interruptions(view, kin, scratch.places[i])
            if interrupted(view.stretch.pulse, 4 * steps):
                return False
            if has_failed(view):
                break
    return True


cdef inline Py_ssize_t wait_for_interruption(View* view, const Kin* kin, Py_ssize_t place, Time* ends) noexcept nogil:
    """Returns the number of steps. `ends` gets an earliest end for each batch that is `near`, the latest first."""
    cdef Py_ssize_t seat = kin.members[place].seat, count = 0
    cdef Campaign near = new_campaign(view, kin.members[place].family)  # in the activity's run, or in an earlier one
    cdef Campaign before = near
    cdef Time ready = view.earliest_end[seat] + near.between, next_run = start_of_next_run(view, kin.members[place])
    cdef Time first = LONG_AGO, end = LONG_AGO, latest_start
    cdef Py_ssize_t top = kin_released_by(kin, place, max(ready, next_run) - 1), i = top
    cdef const SeenActivity* other
    while i and i + count >= near.limit and is_in_reach(view, &near, kin.members[i - 1], view.release[seat]):
        i -= 1
        other = kin.members[i]
        latest_start = LONG_AGO if is_added_ahead(view, other.seat, seat) else -view.mirror.earliest_end[other.seat]
        if other.marks & GUEST or i == place or latest_start >= max(ready, next_run) or (
            view.machine.traits.batching and latest_start != LONG_AGO
            and sharing(view, seat, other.seat, False).start < UNBOUNDED
        ):
            continue
        extend_campaign(view, &near, other)
        if near.batches > count:
            count = insert_end(
                ends, count,
                other.release + near.cost.shortest if view.machine.traits.batching else view.earliest_end[other.seat],
            )
        if latest_start < ready:
            extend_campaign(view, &before, other)
            end = max(end, end_but_for_one_interruption(&before))
    for place in range(min(near.limit - 1, count), count):
        first = max(first, ends[place] + (place + 1 - near.limit) * (near.cost.shortest + near.between))
    if count >= near.limit:
        follow_interruption(view, &near, seat, first, end)
    return top - i


cdef inline bint is_in_reach(
    const View* view, const Campaign* campaign, const SeenActivity* other, Time time
) noexcept nogil:
    cdef Time spare = view.machine.rules.lookback if campaign.batches < campaign.limit else view.machine.rules.turn
    return view.machine.rules.sees_all or other.release >= max(view.whole.start, time - campaign.work - spare)


cdef inline Py_ssize_t insert_end(Time* ends, Py_ssize_t count, Time end) noexcept nogil:
    cdef Py_ssize_t i = count
    while i and ends[i - 1] < end:
        ends[i], i = ends[i - 1], i - 1
    ends[i] = end
    return count + 1


cdef inline Time end_but_for_one_interruption(const Campaign* campaign) noexcept nogil:
    """When one more batch could start, or LONG_AGO if that needs no interruption."""
    if campaign.batches < campaign.limit:
        return LONG_AGO
    return campaign.release + campaign.work + (campaign.batches // campaign.limit - 1) * campaign.cost.interruption


cdef inline Time start_of_next_run(View* view, const SeenActivity* activity) noexcept nogil:
    """The earliest that its family could go on after it and an interruption, or NEVER."""
    cdef Time end = view.earliest_end[activity.seat]
    cdef Time best = UNBOUNDED if view.machine.rules.sees_all else end + view.machine.rules.lookback
    cdef Py_ssize_t low = activity - view.activities, high = low + 1
    while low and view.reach[low - 1] >= end:
        low -= 1
        best = min(best, resumption(view, activity.family, &view.activities[low], end))
    while high < view.stretch.count and view.activities[high].release < best:
        best = min(best, resumption(view, activity.family, &view.activities[high], end))
        high += 1
    view.stretch.pulse.steps += 2 * (high - low)
    return NEVER if best == UNBOUNDED else best


cdef inline Time resumption(const View* view, Py_ssize_t family, const SeenActivity* other, Time end) noexcept nogil:
    """When the family could go on if the other interrupts it after a batch with this end, or UNBOUNDED."""
    cdef Time start = end + gap(&view.setups, family, other.family)
    cdef Time done = max(start + other.duration, view.earliest_end[other.seat])
    cdef bint fits = (other.family != family) & (start <= -view.mirror.earliest_end[other.seat])
    return done + gap(&view.setups, other.family, family) if fits else UNBOUNDED


cdef inline void follow_interruption(
    View* view, const Campaign* campaign, Py_ssize_t seat, Time first, Time end
) noexcept nogil:
    """Raise the seat to what the best one allows. It comes after `first`, and without it all would be over at `end`."""
    cdef Time detour, best = UNBOUNDED
    cdef Py_ssize_t family = campaign.family, top = view.position[seat], i = top
    cdef const SeenActivity* other
    while best > view.release[seat]:
        if i and view.reach[i - 1] >= first:
            i -= 1
            other = &view.activities[i]
        elif top < view.stretch.count and view.activities[top].release <= min(best, -view.mirror.earliest_end[seat]):
            other, top = &view.activities[top], top + 1
        else:
            break
        if not is_added_ahead(view, seat, other.seat):
            detour = gap(&view.setups, family, other.family) + other.duration + gap(&view.setups, other.family, family)
            best = min(best, max(end + detour - campaign.between, resumption(view, family, other, first)))
    view.stretch.pulse.steps += 2 * (top - i)
    raise_earliest(view, seat, Earliest(best, best))


cdef inline Py_ssize_t fit_interruptions(View* view, const Kin* kin, Py_ssize_t place) noexcept nogil:
    """Returns the number of steps."""
    cdef const SeenActivity* last = kin.members[place]
    cdef Campaign due = new_campaign(view, last.family)
    cdef Py_ssize_t top = kin_released_by(kin, place, last.deadline), i = top, found = 0, sole = 0
    cdef const SeenActivity* other
    cdef int64_t interruptions
    if last.deadline > MAX_TIME:
        return 0
    while i and i + due.batches > due.limit and is_in_reach(view, &due, kin.members[i - 1], last.release):
        i -= 1
        other = kin.members[i]
        if other.marks & GUEST or other.deadline > last.deadline:
            continue
        if other.deadline == last.deadline and i > place:
            break  # that one has the same set, and sees more of it
        extend_campaign(view, &due, other)
        if due.batches <= due.limit:
            continue
        interruptions = (due.batches - 1) // due.limit
        if found <= interruptions:
            found = count_interruptions(view, &due, last.deadline, 2 * interruptions, &sole)
        if found < interruptions or (
            due.release + due.work - due.between + interruptions * due.cost.interruption > last.deadline
        ):
            refute_seat(view, last.seat)
            break
        if found == 1:
            put_between(view, &due, sole, last.deadline)
    return top - i


cdef inline Py_ssize_t count_interruptions(
    View* view, const Campaign* campaign, Time deadline, Py_ssize_t most, Py_ssize_t* example
) noexcept nogil:
    """The activities that fit between two of its batches, up to `most`. The `example` is the seat of one."""
    cdef Time first = campaign.release + campaign.cost.shortest, last = deadline - campaign.cost.shortest
    cdef Time spare = deadline - campaign.release - campaign.work + 2 * campaign.between
    cdef Py_ssize_t family = campaign.family, top = released_before(view, last + 1), i = top, count = 0
    cdef const SeenActivity* other
    while i and view.reach[i - 1] >= first and count < most:
        i -= 1
        other = &view.activities[i]
        if resumption(view, family, other, first) <= last and (
            gap(&view.setups, family, other.family) + other.duration + gap(&view.setups, other.family, family) <= spare
        ):
            example[0], count = other.seat, count + 1
    view.stretch.pulse.steps += 2 * (top - i)
    return count


cdef inline void put_between(View* view, const Campaign* campaign, Py_ssize_t seat, Time deadline) noexcept nogil:
    """On each side of it lie the batches that a run on the other side cannot hold."""
    cdef Py_ssize_t family = view.stretch.seats[seat].family
    cdef int64_t batches = campaign.batches - campaign.limit
    cdef Time side = batches * (campaign.cost.shortest + campaign.between) - campaign.between
    raise_release(view, seat, campaign.release + side + gap(&view.setups, campaign.family, family))
    raise_release(view.mirror, seat, side + gap(&view.setups, family, campaign.family) - deadline)
