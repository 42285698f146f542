"""Random edits of a plan: of one activity, of a batch, or of a run of batches.

A move takes an activity, and walks some way along a machine from where that activity is in time. It stays between the
activity's linked neighbours, which rules out nearly all cycles. Each returns False if it finds nothing to do.
"""

from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._search.parameters cimport (
    BATCH_SWAPS,
    FURTHEST_SEARCH,
    JOIN_BATCH,
    LONGEST_RUN,
    MOVE_KINDS,
    OPEN_OWN_BATCH,
    POUR_BATCH,
    PRESENCE_MOVES,
    SIMILAR,
    SWAP_ACTIVITIES,
)
from batchprop._search.shop.layout cimport AFTER, BEFORE, NONE, Linked, PricedMode, PricedShop, draw, links_of, mode_on
from batchprop._search.shop.plan cimport (
    Batch,
    Place,
    Plan,
    close_if_empty,
    has_room,
    move_run,
    open_batch,
    put_in,
    take_out,
)

# The starts of the batches that an activity must stay strictly between.
cdef struct Leeway:
    Time after
    Time before


cdef inline bint propose(Plan* plan, Py_ssize_t activity, int* fingers) noexcept nogil:
    """`fingers` has, for each mode, a batch that was near its activity on that machine."""
    cdef PricedShop* shop = plan.shop
    cdef Py_ssize_t own = plan.places[activity].batch, kind = draw(shop, MOVE_KINDS)
    cdef Py_ssize_t modes = shop.activities[activity + 1].first_mode - shop.activities[activity].first_mode
    if modes == 0:
        return False
    cdef Py_ssize_t mode = shop.activities[activity].first_mode + draw(shop, modes)
    cdef Py_ssize_t near = nearest(plan, activity, mode, fingers)
    cdef bint batches = shop.machines[shop.modes[mode].machine].capacity > 1
    if shop.activities[activity].optional and draw(shop, PRESENCE_MOVES) == 0:
        return leave_out(plan, activity) if own != NONE else replace_another(plan, mode, near)
    if shop.keeps_due_order:
        kind = draw(shop, POUR_BATCH)
    if batches and kind < JOIN_BATCH:
        return join_batch(plan, mode, near)
    if own == NONE or (batches and kind < OPEN_OWN_BATCH):
        return open_own_batch(plan, mode, near)
    if batches and kind < SWAP_ACTIVITIES:
        return swap_activities(plan, mode, near)
    if batches and kind < POUR_BATCH:
        return pour_batch(plan, mode, near)
    if kind % BATCH_SWAPS == 0:
        return swap_batches(plan, own, near)
    return shift_run(plan, own) if near == own else transfer_batch(plan, own, near)


cdef inline Py_ssize_t nearest(Plan* plan, Py_ssize_t activity, Py_ssize_t mode, int* fingers) noexcept nogil:
    """The last batch on the mode's machine that starts no later than the activity, or the origin."""
    cdef Py_ssize_t own = plan.places[activity].batch, machine = plan.shop.modes[mode].machine, number = fingers[mode]
    cdef const Batch* batches = plan.batches
    cdef Time time = plan.shop.activities[activity].release
    if own != NONE and batches[own].machine == machine:
        return own
    time = batches[own].now.start if own != NONE else max(time, span_of_activity(plan, activity).after)
    if batches[number].count == 0 or batches[number].machine != machine:
        number = machine
    while number != machine and batches[number].now.start > time:
        number = batches[number].next[BEFORE]
        plan.shop.pulse.steps += 1
    while batches[number].next[AFTER] != machine and batches[batches[number].next[AFTER]].now.start <= time:
        number = batches[number].next[AFTER]
        plan.shop.pulse.steps += 1
    fingers[mode] = number
    return number


cdef inline Leeway span_of_activity(const Plan* plan, Py_ssize_t activity) noexcept nogil:
    cdef Leeway span = Leeway(LONG_AGO, UNBOUNDED)
    cdef const Linked* link
    cdef Py_ssize_t side
    cdef Time start
    for side in range(2 if plan.shop.linked else 0):
        link = links_of(plan.shop, side, activity)
        while link != links_of(plan.shop, side, activity + 1):
            if plan.places[link.activity].batch != NONE:
                start = plan.batches[plan.places[link.activity].batch].now.start
                span = (
                    Leeway(span.after, min(span.before, start)) if side else Leeway(max(span.after, start), span.before)
                )
            link += 1
    return span


cdef inline Leeway span_of_batch(const Plan* plan, Py_ssize_t number) noexcept nogil:
    cdef Leeway own, span = Leeway(LONG_AGO, UNBOUNDED)
    cdef Py_ssize_t member = plan.batches[number].first if plan.shop.linked else NONE
    while member != NONE:
        own = span_of_activity(plan, member)
        span, member = Leeway(max(span.after, own.after), min(span.before, own.before)), plan.places[member].next
    plan.shop.pulse.steps += plan.batches[number].count >> 3
    return span


cdef inline bint lies_in(const Plan* plan, Py_ssize_t number, Leeway span) noexcept nogil:
    return plan.batches[number].count and span_allows(span, plan.batches[number].now.start)


cdef inline bint span_allows(Leeway span, Time start) noexcept nogil:
    return span.after < start < span.before


cdef inline Py_ssize_t draw_distance(Plan* plan) noexcept nogil:
    """From 1 up, and each order of magnitude about as often."""
    cdef Py_ssize_t scales = 1
    while plan.totals.used >> scales > plan.shop.machine_count - 1:
        scales += 1
    return 1 + draw(plan.shop, 2 << draw(plan.shop, scales))


cdef inline Py_ssize_t walk(
    Plan* plan, Py_ssize_t number, Py_ssize_t side, Py_ssize_t steps, Leeway span
) noexcept nogil:
    """The batch that many steps away, or the last one before the span ends."""
    plan.shop.pulse.steps += steps >> 1
    while steps and lies_in(plan, plan.batches[number].next[side], span):
        number, steps = plan.batches[number].next[side], steps - 1
    return number


cdef inline Py_ssize_t draw_gap(Plan* plan, Py_ssize_t near, Leeway span) noexcept nogil:
    """A batch to insert after."""
    cdef Py_ssize_t steps = draw_distance(plan) - 1
    if draw(plan.shop, 2) or not lies_in(plan, near, span):
        return walk(plan, near, AFTER, steps, span)
    return plan.batches[walk(plan, near, BEFORE, steps, span)].next[BEFORE]


cdef inline Py_ssize_t draw_kin(
    Plan* plan, Py_ssize_t mode, Py_ssize_t near, Leeway span, bint with_room
) noexcept nogil:
    """Another batch of the mode's family, or NONE."""
    cdef Py_ssize_t steps, side = draw(plan.shop, 2), own = plan.places[plan.shop.modes[mode].activity].batch
    cdef Py_ssize_t _, number
    if plan.shop.by_length != NULL and draw(plan.shop, 2):
        for _ in range(8 if with_room else 1):
            number = batch_of_similar(plan, mode, draw(plan.shop, 2))
            if number != NONE and number != own and lies_in(plan, number, span) and (
                not with_room or has_room(plan, number, mode)
            ):
                return number
    number = walk(plan, near, side, draw_distance(plan) - 1, span)
    if side == AFTER and not lies_in(plan, number, span):
        number = plan.batches[number].next[AFTER]
    for steps in range(FURTHEST_SEARCH):
        if not lies_in(plan, number, span):
            break
        if number != own and plan.batches[number].family == plan.shop.modes[mode].family and (
            not with_room or has_room(plan, number, mode)
        ):
            plan.shop.pulse.steps += steps
            return number
        number = plan.batches[number].next[side]
    plan.shop.pulse.steps += steps
    return NONE


cdef inline Py_ssize_t batch_of_similar(Plan* plan, Py_ssize_t number, Py_ssize_t side) noexcept nogil:
    """That of an activity of the same family and about the same duration on the mode's machine, or NONE."""
    cdef const PricedMode* mode = &plan.shop.modes[number]
    cdef Py_ssize_t rank = mode.rank + (2 * side - 1) * <Py_ssize_t>(1 + draw(plan.shop, 1 + draw(plan.shop, SIMILAR)))
    if not 0 <= rank < plan.shop.mode_count:
        return NONE
    cdef const PricedMode* other = &plan.shop.modes[plan.shop.by_length[rank]]
    cdef const Place* place = &plan.places[other.activity]
    if other.machine == mode.machine and other.family == mode.family and place.mode == plan.shop.by_length[rank]:
        return place.batch
    return NONE


cdef inline Py_ssize_t draw_member(Plan* plan, Py_ssize_t number) noexcept nogil:
    cdef Py_ssize_t _, member = plan.batches[number].first
    for _ in range(draw(plan.shop, plan.batches[number].count)):
        member = plan.places[member].next
    plan.shop.pulse.steps += plan.batches[number].count >> 3
    return member


cdef inline bint leave_out(Plan* plan, Py_ssize_t activity) noexcept nogil:
    close_if_empty(plan, take_out(plan, activity))
    return True


cdef inline bint replace_another(Plan* plan, Py_ssize_t mode, Py_ssize_t near) noexcept nogil:
    cdef Py_ssize_t other = walk(
        plan, near, AFTER, draw_distance(plan) - 1, span_of_activity(plan, plan.shop.modes[mode].activity)
    )
    if plan.batches[other].count == 0:
        return False
    cdef Py_ssize_t member = draw_member(plan, other)
    if not plan.shop.activities[member].optional:
        return False
    take_out(plan, member)
    put_in(plan, other if plan.batches[other].count and has_room(plan, other, mode) else open_batch(plan, other), mode)
    close_if_empty(plan, other)
    return True


cdef inline bint move_activity(Plan* plan, Py_ssize_t mode, Py_ssize_t target) noexcept nogil:
    if plan.places[plan.shop.modes[mode].activity].batch != NONE:
        leave_out(plan, plan.shop.modes[mode].activity)
    put_in(plan, target, mode)
    return True


cdef inline bint join_batch(Plan* plan, Py_ssize_t mode, Py_ssize_t near) noexcept nogil:
    cdef Py_ssize_t target = draw_kin(plan, mode, near, span_of_activity(plan, plan.shop.modes[mode].activity), True)
    return target != NONE and move_activity(plan, mode, target)


cdef inline bint open_own_batch(Plan* plan, Py_ssize_t mode, Py_ssize_t near) noexcept nogil:
    return move_activity(
        plan, mode, open_batch(plan, draw_gap(plan, near, span_of_activity(plan, plan.shop.modes[mode].activity)))
    )


cdef inline bint swap_activities(Plan* plan, Py_ssize_t mode, Py_ssize_t near) noexcept nogil:
    """The activity goes to another batch, and as many of that as must make room go to its own, or elsewhere."""
    cdef Py_ssize_t activity = plan.shop.modes[mode].activity, own = plan.places[activity].batch
    cdef Py_ssize_t target = draw_kin(plan, mode, near, span_of_activity(plan, activity), False)
    if target == NONE:
        return False
    take_out(plan, activity)
    cdef Py_ssize_t _, other, mode_back, home
    for _ in range(3):
        other = draw_member(plan, target)
        mode_back = mode_on(plan.shop, other, plan.batches[own].machine)
        if mode_back == NONE or not span_allows(span_of_activity(plan, other), plan.batches[own].now.start):
            return False
        take_out(plan, other)
        home = own if has_room(plan, own, mode_back) else NONE
        if home == NONE or (plan.batches[own].length < plan.shop.modes[mode_back].duration and draw(plan.shop, 2)):
            home = draw_kin(plan, mode_back, own, span_of_activity(plan, other), True)
        put_in(plan, open_batch(plan, own) if home == NONE or home == target else home, mode_back)
        if has_room(plan, target, mode):
            put_in(plan, target, mode)
            close_if_empty(plan, own)
            return True
    return False


cdef inline bint pour(Plan* plan, Py_ssize_t source, Py_ssize_t target) noexcept nogil:
    """Move all members that fit. Returns whether any has."""
    cdef Py_ssize_t member, mode, left = plan.batches[source].count, tries = min(left, FURTHEST_SEARCH)
    cdef int members[FURTHEST_SEARCH]
    member = plan.batches[source].first
    for mode in range(tries):
        members[mode], member = member, plan.places[member].next
    while tries:
        tries -= 1
        mode = mode_on(plan.shop, members[tries], plan.batches[target].machine)
        if mode != NONE and has_room(plan, target, mode):
            take_out(plan, members[tries])
            put_in(plan, target, mode)
    close_if_empty(plan, source)
    return plan.batches[source].count < left


cdef inline bint pour_batch(Plan* plan, Py_ssize_t mode, Py_ssize_t near) noexcept nogil:
    cdef Py_ssize_t own = plan.places[plan.shop.modes[mode].activity].batch
    cdef Py_ssize_t target = draw_kin(plan, mode, near, span_of_batch(plan, own), True)
    return target != NONE and pour(plan, own, target)


cdef inline bint transfer_batch(Plan* plan, Py_ssize_t own, Py_ssize_t near) noexcept nogil:
    return pour(plan, own, open_batch(plan, draw_gap(plan, near, span_of_batch(plan, own))))


cdef inline bint shift_run(Plan* plan, Py_ssize_t own) noexcept nogil:
    cdef Py_ssize_t side = draw(plan.shop, 2), front = own, target
    cdef Py_ssize_t length = 0 if draw(plan.shop, 2) else 1 + draw(plan.shop, 1 + draw(plan.shop, LONGEST_RUN))
    if length and plan.shop.machines[plan.batches[own].machine].stride and draw(plan.shop, 2):
        own = whole_campaign(plan, own, side, &length)
        front = own
    cdef Leeway span = span_of_batch(plan, own)
    while length and lies_in(plan, plan.batches[front].next[side], span):
        front, length = plan.batches[front].next[side], length - 1
        span.before = min(span.before, span_of_batch(plan, front).before) if side == AFTER else span.before
        span.after = max(span.after, span_of_batch(plan, front).after) if side == BEFORE else span.after
    target = walk(plan, front, side, draw_distance(plan), span)
    if target == front:
        return False
    if plan.shop.machines[plan.batches[own].machine].stride and draw(plan.shop, 4):
        target = cheapest_stop(plan, own, front, target, side)
    if side == AFTER:
        move_run(plan, own, front, target)
    else:
        move_run(plan, front, own, plan.batches[target].next[BEFORE])
    return True


cdef inline Py_ssize_t whole_campaign(Plan* plan, Py_ssize_t own, Py_ssize_t side, Py_ssize_t* length) noexcept nogil:
    """The rear of the batches of one family around this one. If there are several, `length` is how many follow it.

    Moving only some of them adds a setup, so the order of the families would seldom change otherwise.
    """
    cdef const Batch* batches = plan.batches
    cdef Py_ssize_t ends[2]
    cdef Py_ssize_t towards, other, count = 0
    for towards in range(2):
        ends[towards], other = own, batches[own].next[towards]
        while count < FURTHEST_SEARCH and batches[other].count and batches[other].family == batches[own].family:
            ends[towards], other, count = other, batches[other].next[towards], count + 1
    plan.shop.pulse.steps += count
    length[0] = count or length[0]
    return ends[1 - side]


cdef inline Time setup_towards(const Batch* batch, const Batch* other, Py_ssize_t side) noexcept nogil:
    """The other is on this side of it. After the last batch there is none."""
    if side == BEFORE:
        batch, other = other, batch
    return batch.setups_after[other.family] if other.count else 0


cdef inline Py_ssize_t cheapest_stop(
    Plan* plan, Py_ssize_t back, Py_ssize_t front, Py_ssize_t furthest, Py_ssize_t side
) noexcept nogil:
    """For a run that moves to this side: the batch up to `furthest` past which it adds the least setup time."""
    cdef const Batch* batches = plan.batches
    cdef const Batch* beyond
    cdef Py_ssize_t number = front, best = furthest
    cdef Time added, least = UNBOUNDED
    while number != furthest:
        number = batches[number].next[side]
        beyond = &batches[batches[number].next[side]]
        added = setup_towards(&batches[number], &batches[back], side) + setup_towards(&batches[front], beyond, side)
        added -= setup_towards(&batches[number], beyond, side)
        best, least = number if added <= least else best, min(least, added)
        plan.shop.pulse.steps += 2
    return best


cdef inline bint swap_batches(Plan* plan, Py_ssize_t own, Py_ssize_t near) noexcept nogil:
    cdef Leeway span = span_of_batch(plan, own)
    cdef Py_ssize_t side = draw(plan.shop, 2), other = walk(plan, near, side, draw_distance(plan) - (near != own), span)
    if other == own or not (lies_in(plan, other, span) and lies_in(plan, own, span_of_batch(plan, other))):
        return False
    cdef Py_ssize_t here, there
    if near != own:
        here, there = open_batch(plan, own), open_batch(plan, other)
        return pour(plan, own, there) and pour(plan, other, here)
    if side == BEFORE:
        own, other = other, own
    here = plan.batches[own].next[BEFORE]
    if plan.batches[own].next[AFTER] != other:
        move_run(plan, own, own, other)
    move_run(plan, other, other, here)
    return True
