"""Books a whole order in a timetable, as early as its waits allow.

Its steps take the first vacancy in turn. Where that is too late for a wait, the step that would wait has to end later,
and the booking goes back to it. Those bounds only rise, so each try is further on.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport TRIES_PER_SLOT, TRIES_PER_STEP
from batchprop._search.shop.layout cimport NONE, Linked, PricedActivity, PricedShop
from batchprop._search.shop.timetable cimport (
    Request,
    TimeSlot,
    Timetable,
    Vacancy,
    book,
    cancel,
    first_vacancy,
    joining,
    slot_of,
)

cdef struct OrderStep:
    int64_t activity
    int64_t first_link  # to the steps before it. The next step's tells where these end.
    int64_t leader  # the first of the steps that it must share a batch with, or NONE if it is that one

# The steps of an order are adjacent, and each comes after those that it waits for. In a link, `activity` is a step.
cdef struct Routes:
    const OrderStep* steps
    const Linked* links
    const int64_t* sizes  # by mode, for the activity and those that it leads
    const Time* lengths
    Time* ready  # by step, as far as its bounds have risen
    Time* earliest_end
    Time hold  # for so long the order at hand waits for others, before it opens a batch that has room for them


cdef inline Outcome book_order(Timetable* table, Routes* routes, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    """The steps from `first` until `last`. Unless it has FOUND their places, it books none. It may miss deadlines."""
    cdef const PricedShop* shop = table.shop
    cdef Py_ssize_t step, following
    cdef int64_t tries = TRIES_PER_STEP * (last - first) + TRIES_PER_SLOT * table.slot_count
    cdef Outcome outcome = FOUND
    for step in range(first, last):
        routes.ready[step] = shop.activities[routes.steps[step].activity].release
        routes.earliest_end[step] = shop.activities[routes.steps[step].activity].earliest_end
    step = first
    while step < last and outcome == FOUND:
        following, tries = book_step(table, routes, step), tries - 1
        if following == NONE or tries < 0:
            following, outcome = first, FAILED
        elif interrupted(shop.pulse, 8):
            following, outcome = first, INTERRUPTED
        cancel_steps(table, routes, following, step + 1)
        step = following
    return outcome


cdef inline void cancel_steps(Timetable* table, const Routes* routes, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    cdef Py_ssize_t step
    for step in range(last - 1, first - 1, -1):
        cancel(table, routes.steps[step].activity)


cdef inline Py_ssize_t book_step(Timetable* table, Routes* routes, Py_ssize_t step) noexcept nogil:
    """Returns the step to go on with, which may be an earlier one, or NONE to give up."""
    cdef const PricedActivity* activity = &table.shop.activities[routes.steps[step].activity]
    cdef Py_ssize_t leader = routes.steps[step].leader
    cdef Request request = Request(mode_beside(table, routes, step), 0, 0, 0, routes.earliest_end[step], 0)
    cdef Time latest = window_of(table, routes, step, &request.ready)
    cdef Vacancy vacancy
    if request.mode == NONE:
        vacancy = best_vacancy(table, routes, activity, request, latest)
    else:
        vacancy = joining(table, table.bookings[routes.steps[leader].activity].slot, request.mode, NONE)
        if vacancy.start < request.ready or vacancy.end < request.earliest_end:
            routes.ready[leader] = max(routes.ready[leader], request.ready)
            routes.earliest_end[leader] = max(routes.earliest_end[leader], request.earliest_end)
            return leader
    if vacancy.end > table.shop.horizon:
        return step + 1 if activity.optional else NONE
    if activity.optional and (vacancy.start > activity.latest_start or vacancy.end > activity.deadline):
        return step + 1
    if vacancy.start > latest:
        return put_off_waiting(table, routes, step, vacancy.start)
    book(table, vacancy)
    return step + 1


cdef inline Py_ssize_t mode_beside(const Timetable* table, const Routes* routes, Py_ssize_t step) noexcept nogil:
    """That on the machine of its leader, or NONE."""
    cdef const PricedShop* shop = table.shop
    cdef Py_ssize_t mode, leader = routes.steps[step].leader, activity = routes.steps[step].activity
    if leader == NONE or slot_of(table, routes.steps[leader].activity) == NULL:
        return NONE
    cdef Py_ssize_t machine = shop.modes[table.bookings[routes.steps[leader].activity].mode].machine
    for mode in range(shop.activities[activity].first_mode, shop.activities[activity + 1].first_mode):
        if shop.modes[mode].machine == machine:
            return mode
    return NONE


cdef inline Time window_of(const Timetable* table, const Routes* routes, Py_ssize_t step, Time* ready) noexcept nogil:
    """The earliest start that the steps before it allow. Returns the latest."""
    cdef const TimeSlot* before
    cdef Py_ssize_t link
    cdef Time latest = UNBOUNDED
    ready[0] = routes.ready[step]
    for link in range(routes.steps[step].first_link, routes.steps[step + 1].first_link):
        before = slot_of(table, routes.steps[routes.links[link].activity].activity)
        if before != NULL:
            ready[0] = max(ready[0], before.end + routes.links[link].least)
            if routes.links[link].most != UNBOUNDED:
                latest = min(latest, before.end + routes.links[link].most)
    table.shop.pulse.steps += routes.steps[step + 1].first_link - routes.steps[step].first_link
    return latest


cdef inline Vacancy best_vacancy(
    const Timetable* table, const Routes* routes, const PricedActivity* activity, Request request, Time latest
) noexcept nogil:
    """Of those that start in time, the one that ends first, with its setup counted twice. Or the first to start."""
    cdef Vacancy vacancy, best = Vacancy(NONE, NONE, NONE, UNBOUNDED, UNBOUNDED, 0, 0)
    cdef Py_ssize_t mode
    for mode in range(activity.first_mode, (activity + 1).first_mode):
        request.mode, request.size, request.length = mode, routes.sizes[mode], routes.lengths[mode]
        request.opens = request.ready
        if request.size < table.shop.machines[table.shop.modes[mode].machine].capacity:
            request.opens = max(min(request.ready + routes.hold, latest), request.ready)
        vacancy = first_vacancy(table, request)
        if vacancy.start < best.start if best.start > latest else (
            vacancy.start <= latest and vacancy.end + vacancy.added_setup < best.end + best.added_setup
        ):
            best = vacancy
    return best


cdef inline Py_ssize_t put_off_waiting(
    const Timetable* table, Routes* routes, Py_ssize_t step, Time start
) noexcept nogil:
    """Each step that would wait too long for this start. Returns the first of them."""
    cdef const TimeSlot* before
    cdef const Linked* link
    cdef Py_ssize_t i, first = step
    for i in range(routes.steps[step].first_link, routes.steps[step + 1].first_link):
        link = &routes.links[i]
        before = slot_of(table, routes.steps[link.activity].activity)
        if before != NULL and link.most != UNBOUNDED and before.end + link.most < start:
            routes.earliest_end[link.activity], first = start - link.most, min(first, link.activity)
    return first
