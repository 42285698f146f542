"""Books a few whole orders, the *draft*, in a timetable, as early as their waits allow.

Their steps take the first vacancy in turn. Where that is too late for a wait, the step that would wait has to end
later, and the booking goes back to it. In the same way it puts off or lengthens a batch that a later step could then
join. Those bounds only rise, so each try is further on.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport PUSHABLE
from batchprop._search.shop.holdings cimport free_from
from batchprop._search.shop.layout cimport (
    NONE,
    Linked,
    PricedActivity,
    PricedMode,
    PricedShop,
    draw_share,
    missed_by,
    mode_on,
    price_at,
)
from batchprop._search.shop.timetable cimport (
    Reach,
    Request,
    TimeSlot,
    Timetable,
    Vacancy,
    book,
    can_join,
    cancel,
    first_vacancy,
    joining,
    no_vacancy,
    slot_of,
)
from batchprop._search.shop.vacancies cimport careful_vacancy

cdef struct OrderStep:
    int64_t order
    int64_t route  # the same for those that are linked. Relations can tie several into one order.
    int64_t first_link  # to the steps before it. The next activity's tells where these end.
    int64_t mate  # the next in a ring of those that must share a batch
    int64_t next_in_bundle  # and in one of those that run all or none

cdef struct Order:
    int64_t first_listed  # The next order's tells where its steps end.
    Time urgency
    int64_t family
    Time patience  # the sum of its greatest waits

cdef struct Routes:
    Py_ssize_t count  # of orders
    const Order* orders
    const int64_t* listed  # the activities by order, each after those that it waits for; then all again in another way
    const OrderStep* steps  # by activity
    const Linked* links

cdef struct DraftStep:
    Py_ssize_t activity
    Request request  # as far as its bounds have risen, but for the length
    int longest_mate  # for which it makes its batch long enough, or NONE
    int pushes
    int last_mode
    bint stays_out

# How a step chooses among its machines and batches. The doubles are times, but for the two weights.
cdef struct Taste:
    double longest_push  # by which it puts off a batch, in order to join it
    double setup_weight
    double noise
    double inertia  # for the machine that it was on
    double loyalty  # to the machine that it has in the initial plan
    double delay  # by which one order may be held back from where it was
    double care  # the weight of faults
    int most_pushes

cdef struct OrderDraft:
    Timetable* table
    Routes routes
    DraftStep* steps
    Py_ssize_t count
    int* place  # by activity, in `steps`, if it is there
    Taste taste
    Reach reach
    bint lenient  # an optional step is booked even if it is late


cdef inline void draft_order(OrderDraft* draft, Py_ssize_t order, bint stays_out, bint other_way) noexcept nogil:
    """With `stays_out`, its optional steps do."""
    cdef const int64_t* listed = draft.routes.listed + other_way * draft.table.shop.count
    cdef const PricedActivity* activity
    cdef Py_ssize_t i
    for i in range(draft.routes.orders[order].first_listed, draft.routes.orders[order + 1].first_listed):
        activity = &draft.table.shop.activities[listed[i]]
        draft.steps[draft.count] = DraftStep(
            activity=listed[i],
            request=Request(0, 0, activity.release, activity.earliest_end),
            longest_mate=NONE,
            pushes=0,
            last_mode=draft.table.bookings[listed[i]].mode,
            stays_out=stays_out and activity.optional,
        )
        draft.place[listed[i]], draft.count = draft.count, draft.count + 1


cdef inline Outcome book_draft(OrderDraft* draft, int64_t tries) noexcept nogil:
    """Unless it has FOUND their places, it books none. It may miss deadlines."""
    cdef Py_ssize_t following, place = 0
    cdef Outcome outcome = FOUND
    while place < draft.count and outcome == FOUND:
        following, tries = place + 1 if draft.steps[place].stays_out else book_step(draft, place), tries - 1
        if following == NONE or tries < 0:
            following, outcome = 0, FAILED
        elif interrupted(draft.table.shop.pulse, 8):
            following, outcome = 0, INTERRUPTED
        cancel_steps(draft, following, place + 1)
        place = following
    return outcome


cdef inline void cancel_steps(OrderDraft* draft, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    cdef Py_ssize_t place
    for place in range(last - 1, first - 1, -1):
        cancel(draft.table, draft.steps[place].activity)


cdef inline Py_ssize_t book_step(OrderDraft* draft, Py_ssize_t place) noexcept nogil:
    """Returns the place to go on from, which may be an earlier one, or NONE to give up."""
    cdef Timetable* table = draft.table
    cdef DraftStep* step = &draft.steps[place]
    cdef const PricedActivity* activity = &table.shop.activities[step.activity]
    cdef Request request = step.request
    cdef Time latest = window_of(draft, step.activity, &request.ready)
    cdef Py_ssize_t leader = booked_mate(draft, step.activity, &request.size)
    cdef Py_ssize_t mode = mode_beside(table, step.activity, leader)
    cdef Vacancy vacancy
    if mode == NONE:
        request.size = step.request.size
        vacancy = best_vacancy(draft, step, request, latest)
        leader = NONE
        if not (vacancy.joins or step.pushes == draft.taste.most_pushes):
            leader = batch_to_push(draft, place, request, draft.taste.care * max(vacancy.added_faults, 0))
        if leader != NONE:
            mode, step.pushes = mode_beside(table, step.activity, leader), step.pushes + 1
            return make_way(draft, leader, mode, request, slot_of(table, leader).load)
    elif can_join(table, slot_of(table, leader), &table.shop.modes[mode], own_request(table.shop, mode, request)):
        vacancy = joining(table, table.bookings[leader].slot, mode)
        request.ready = free_from(&table.holdings, step.activity, vacancy.start, vacancy.end)
        if request.ready != vacancy.start:
            return make_way(draft, leader, mode, request, request.size)
    else:
        if slot_of(table, leader).length > activity.longest:
            request.ready = max(request.ready, slot_of(table, leader).start + 1)
        return make_way(draft, leader, mode, request, request.size)
    if vacancy.end > table.shop.horizon:
        return leave_step_out(draft, place) if activity.optional else NONE
    if activity.optional and not (draft.lenient or is_worth(draft, step.activity, vacancy)):
        return leave_step_out(draft, place)
    if vacancy.start > latest:
        return put_off_waiting(draft, place, vacancy.start)
    book(table, vacancy)
    return place + 1


cdef inline bint is_worth(const OrderDraft* draft, Py_ssize_t number, Vacancy vacancy) noexcept nogil:
    """For an optional one. To leave it out would cost its whole bundle."""
    cdef const PricedActivity* activity = &draft.table.shop.activities[number]
    cdef int64_t gain = activity.price_if_left_out - price_at(activity, vacancy.end)
    cdef Py_ssize_t other = draft.routes.steps[number].next_in_bundle
    while gain < 0 and other != number:
        gain += draft.table.shop.activities[other].price_if_left_out
        other = draft.routes.steps[other].next_in_bundle
        draft.table.shop.pulse.steps += 1
    return (gain >= 0 or vacancy.added_faults < 0) and (
        missed_by(activity.latest_start, activity.deadline, vacancy.start, vacancy.end) == 0
    )


cdef inline Py_ssize_t leave_step_out(OrderDraft* draft, Py_ssize_t place) noexcept nogil:
    """Its bundle stays out with it. Returns the place to go on from."""
    cdef Py_ssize_t activity = draft.steps[place].activity, following = place + 1
    cdef Py_ssize_t other = draft.routes.steps[activity].next_in_bundle
    draft.steps[place].stays_out = other != activity
    while other != activity:
        draft.steps[draft.place[other]].stays_out, following = True, min(following, draft.place[other])
        other = draft.routes.steps[other].next_in_bundle
    return following


cdef inline Request own_request(const PricedShop* shop, Py_ssize_t mode, Request times) noexcept nogil:
    return Request(shop.modes[mode].size, shop.modes[mode].duration, times.ready, times.earliest_end)


cdef inline Py_ssize_t booked_mate(const OrderDraft* draft, Py_ssize_t activity, int64_t* load) noexcept nogil:
    """Of those that it must share a batch with, the first that is booked, or NONE. `load` is that of all those."""
    cdef Py_ssize_t first = NONE, mate = draft.routes.steps[activity].mate
    load[0] = 0
    while mate != activity:
        if slot_of(draft.table, mate) != NULL:
            first = mate if first == NONE or draft.place[mate] < draft.place[first] else first
            load[0] += draft.table.shop.modes[draft.table.bookings[mate].mode].size
        mate = draft.routes.steps[mate].mate
        draft.table.shop.pulse.steps += 1
    return first


cdef inline Py_ssize_t mode_beside(const Timetable* table, Py_ssize_t activity, Py_ssize_t other) noexcept nogil:
    """That on the machine of the other, or NONE."""
    if other == NONE or slot_of(table, other) == NULL:
        return NONE
    return mode_on(table.shop, activity, table.shop.modes[table.bookings[other].mode].machine)


cdef inline Time window_of(const OrderDraft* draft, Py_ssize_t activity, Time* ready) noexcept nogil:
    """Raises its start to what the steps before it allow. Returns the latest."""
    cdef const Routes* routes = &draft.routes
    cdef const TimeSlot* before
    cdef Py_ssize_t link
    cdef Time latest = UNBOUNDED
    for link in range(routes.steps[activity].first_link, routes.steps[activity + 1].first_link):
        before = slot_of(draft.table, routes.links[link].activity)
        if before != NULL:
            ready[0] = max(ready[0], before.end + routes.links[link].least)
            if routes.links[link].most != UNBOUNDED:
                latest = min(latest, before.end + routes.links[link].most)
    draft.table.shop.pulse.steps += routes.steps[activity + 1].first_link - routes.steps[activity].first_link
    return latest


cdef inline Vacancy best_vacancy(
    const OrderDraft* draft, const DraftStep* step, Request wanted, Time latest
) noexcept nogil:
    """Of those that start in time, the one that is most to its taste. Or the first to start."""
    cdef PricedShop* shop = draft.table.shop
    cdef const PricedActivity* activity = &shop.activities[step.activity]
    cdef Vacancy vacancy, best = no_vacancy()
    cdef Request request
    cdef Py_ssize_t mode, mate
    cdef double dislike, least = 0
    for mode in range(activity.first_mode, (activity + 1).first_mode):
        request = own_request(shop, mode, wanted)
        request.size = max(request.size, wanted.size)
        mate = NONE if step.longest_mate == NONE else mode_on(shop, step.longest_mate, shop.modes[mode].machine)
        request.length = max(request.length, 0 if mate == NONE else shop.modes[mate].duration)
        if request.size > shop.machines[shop.modes[mode].machine].capacity or request.length > activity.longest:
            continue
        if activity.first_need != (activity + 1).first_need or shop.machines[shop.modes[mode].machine].ruled:
            vacancy = careful_vacancy(draft.table, mode, request, draft.reach, draft.taste.care)
        else:
            vacancy = first_vacancy(draft.table, mode, request, draft.reach)
        if vacancy.mode == NONE:
            continue
        dislike = vacancy.end - wanted.ready + draft.taste.setup_weight * vacancy.added_setup
        dislike += draft.taste.care * vacancy.added_faults
        dislike += draft.taste.noise * draw_share(shop) if draft.taste.noise else 0
        dislike += shop.modes[mode].is_change * draft.taste.loyalty - (mode == step.last_mode) * draft.taste.inertia
        if vacancy.start < best.start if best.start > latest or best.mode == NONE else (
            vacancy.start <= latest and dislike < least
        ):
            best, least = vacancy, dislike
    return best


cdef inline Py_ssize_t batch_to_push(
    const OrderDraft* draft, Py_ssize_t place, Request request, double further
) noexcept nogil:
    """Of the batches that other routes of the draft have opened, the nearest to taking it: its opener, or NONE."""
    cdef const Timetable* table = draft.table
    cdef const PricedShop* shop = table.shop
    cdef const PricedMode* mode
    cdef const TimeSlot* slot
    cdef Py_ssize_t i, other, number, best = NONE, activity = draft.steps[place].activity
    cdef double delay, least = draft.taste.longest_push + further
    if not least or shop.machines[shop.modes[shop.activities[activity].first_mode].machine].capacity == 1:
        return NONE
    for i in range(max(place - PUSHABLE, 0), place):
        other = draft.steps[i].activity
        if table.bookings[other].next != NONE or draft.routes.steps[other].route == draft.routes.steps[activity].route:
            continue
        number = mode_beside(table, activity, other)
        if number == NONE:
            continue
        mode, slot = &shop.modes[number], slot_of(table, other)
        delay = max(request.ready - slot.start, 0) + max(mode.duration - slot.length, 0)
        delay = max(delay, request.earliest_end - slot.end)
        if (
            0 < delay <= least
            and slot.family == mode.family
            and slot.load + mode.size <= shop.machines[mode.machine].capacity
            and mode.duration <= shop.activities[other].longest
            and slot.length <= shop.activities[activity].longest
        ):
            best, least = other, delay
    shop.pulse.steps += min(place, PUSHABLE)
    return best


cdef inline Py_ssize_t make_way(
    OrderDraft* draft, Py_ssize_t leader, Py_ssize_t mode, Request times, int64_t load
) noexcept nogil:
    """The leader is to look for a batch that this mode can join, at these times and beside this load."""
    cdef DraftStep* step = &draft.steps[draft.place[leader]]
    cdef const PricedMode* joiner = &draft.table.shop.modes[mode]
    step.request.size = max(step.request.size, load + joiner.size)
    step.request.ready = max(step.request.ready, times.ready)
    step.request.earliest_end = max(step.request.earliest_end, times.earliest_end)
    if joiner.duration > slot_of(draft.table, leader).length:
        step.longest_mate = joiner.activity
    return draft.place[leader]


cdef inline Py_ssize_t put_off_waiting(OrderDraft* draft, Py_ssize_t place, Time start) noexcept nogil:
    """Each step that would wait too long for this start. Returns the first of their places."""
    cdef const OrderStep* step = &draft.routes.steps[draft.steps[place].activity]
    cdef const TimeSlot* before
    cdef const Linked* link
    cdef Py_ssize_t i
    for i in range(step.first_link, (step + 1).first_link):
        link = &draft.routes.links[i]
        before = slot_of(draft.table, link.activity)
        if before != NULL and link.most != UNBOUNDED and before.end + link.most < start:
            draft.steps[draft.place[link.activity]].request.earliest_end = start - link.most
            place = min(place, draft.place[link.activity])
    return place
