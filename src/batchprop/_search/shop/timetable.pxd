"""Batches at fixed times, with gaps between them. Activities are booked one by one, and cancelled from the last.

A booking moves nothing, so it cannot break a wait that was kept. A timetable only proposes a sequence for each machine.
A `Plan` finds its times and its cost.
"""

from libc.stdint cimport int64_t
from libc.string cimport memmove

from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.machine.calendar cimport earliest_batch
from batchprop._search.shop.layout cimport NONE, PricedMachine, PricedMode, PricedShop, allocate
from batchprop._search.shop.plan_tables cimport Row
from batchprop._search.shop.timing cimport end_on, start_among_breaks

cdef struct TimeSlot:
    Time start
    Time end
    Time length
    int64_t load
    int family
    int newest  # member

cdef struct Booking:
    int slot  # or NONE. A slot has the number of the activity that opened it.
    int mode
    int position  # in its lane, at which it opened the slot
    int next  # in the slot
    Time work  # the length and the setups that it added

cdef struct Lane:
    int* slots  # of one machine, by time
    Py_ssize_t count

cdef struct Timetable:
    PricedShop* shop
    TimeSlot* slots
    Booking* bookings  # by activity
    Lane* lanes
    Py_ssize_t slot_count

# What an activity needs of a machine. It may ask for more than its own, on behalf of its batch mates.
cdef struct Request:
    Py_ssize_t mode
    int64_t size
    Time length
    Time ready
    Time earliest_end
    Time opens  # a new slot starts no earlier, which is later than `ready` if it waits for others to join

cdef struct Vacancy:
    Py_ssize_t mode
    Py_ssize_t slot  # to join, or NONE for a new one at `position`
    Py_ssize_t position
    Time start
    Time end
    Time length
    Time added_setup


cdef inline int allocate_timetable(Timetable* table, PricedShop* shop, Pool* pool) except -1:
    cdef Py_ssize_t i
    table.shop = shop
    table.slots = <TimeSlot*>allocate(pool, shop.count, sizeof(TimeSlot))
    table.bookings = <Booking*>allocate(pool, shop.count, sizeof(Booking))
    table.lanes = <Lane*>allocate(pool, shop.machine_count, sizeof(Lane))
    for i in range(shop.count):
        table.bookings[i].slot = NONE
    for i in range(shop.mode_count):
        table.lanes[shop.modes[i].machine].count += 1
    for i in range(shop.machine_count):
        table.lanes[i] = Lane(<int*>allocate(pool, table.lanes[i].count, sizeof(int)), 0)
    return 0


cdef inline Py_ssize_t first_to_end_after(const Timetable* table, const Lane* lane, Time time) noexcept nogil:
    cdef Py_ssize_t low = 0, high = lane.count, middle
    while low < high:
        middle = (low + high) >> 1
        if table.slots[lane.slots[middle]].end > time:
            high = middle
        else:
            low = middle + 1
    return low


cdef inline const Time* setups_from(const PricedMachine* machine, Py_ssize_t family) noexcept nogil:
    return machine.setups + (-machine.families if family == NONE else family * machine.stride)


cdef inline Vacancy first_vacancy(const Timetable* table, Request request) noexcept nogil:
    """The first gap that is long enough, or the first slot with room. Behind the last there is always one."""
    cdef const PricedMode* mode = &table.shop.modes[request.mode]
    cdef const PricedMachine* machine = &table.shop.machines[mode.machine]
    cdef const Lane* lane = &table.lanes[mode.machine]
    cdef Py_ssize_t first = first_to_end_after(table, lane, request.ready)
    cdef TimeSlot origin = TimeSlot(LONG_AGO, machine.origin, 0, 0, NONE, NONE)
    cdef const TimeSlot* previous = &table.slots[lane.slots[first - 1]] if first else &origin
    cdef const TimeSlot* following
    cdef Vacancy vacancy = Vacancy(request.mode, NONE, first, 0, 0, request.length, 0)
    while vacancy.position < lane.count:
        following = &table.slots[lane.slots[vacancy.position]]
        if previous.end + request.length <= following.start:
            time_after(&vacancy, machine, previous, mode.family, request)
            if ends_in_time(&vacancy, machine, previous, mode.family, following):
                break
        if can_join(table, following, request):
            vacancy = joining(table, lane.slots[vacancy.position], request.mode, vacancy.position)
            break
        previous, vacancy.position = following, vacancy.position + 1
    else:
        time_after(&vacancy, machine, previous, mode.family, request)
    table.shop.pulse.steps += 16 + vacancy.position - first
    return vacancy


cdef inline void time_after(
    Vacancy* vacancy, const PricedMachine* machine, const TimeSlot* previous, Py_ssize_t family, Request request
) noexcept nogil:
    vacancy.added_setup = setups_from(machine, previous.family)[family]
    vacancy.start = start_among_breaks(
        machine.calendar, previous.end, vacancy.added_setup, request.opens, request.earliest_end, request.length
    )
    vacancy.end = end_on(machine, vacancy.start, request.length)


cdef inline bint ends_in_time(
    Vacancy* vacancy, const PricedMachine* machine, const TimeSlot* previous, Py_ssize_t family,
    const TimeSlot* following,
) noexcept nogil:
    """For the setup of the following slot, which then counts in place of its old one."""
    cdef Time setup = setups_from(machine, family)[following.family]
    vacancy.added_setup += setup - setups_from(machine, previous.family)[following.family]
    return vacancy.end <= following.start and following.start == earliest_batch(
        machine.calendar, vacancy.end, setup, following.start, following.length
    )


cdef inline bint can_join(const Timetable* table, const TimeSlot* slot, Request request) noexcept nogil:
    cdef const PricedMode* mode = &table.shop.modes[request.mode]
    return (
        slot.load + request.size <= table.shop.machines[mode.machine].capacity
        and slot.family == mode.family
        and request.length <= slot.length <= table.shop.activities[mode.activity].longest
        and slot.start >= request.ready
        and slot.end >= request.earliest_end
    )


cdef inline Vacancy joining(
    const Timetable* table, Py_ssize_t number, Py_ssize_t mode, Py_ssize_t position
) noexcept nogil:
    cdef const TimeSlot* slot = &table.slots[number]
    return Vacancy(mode, number, position, slot.start, slot.end, slot.length, 0)


cdef inline void book(Timetable* table, Vacancy vacancy) noexcept nogil:
    cdef const PricedMode* mode = &table.shop.modes[vacancy.mode]
    cdef Lane* lane = &table.lanes[mode.machine]
    cdef Py_ssize_t number = vacancy.slot, position = vacancy.position
    if number == NONE:
        number = mode.activity
        table.slots[number] = TimeSlot(vacancy.start, vacancy.end, vacancy.length, 0, mode.family, NONE)
        memmove(lane.slots + position + 1, lane.slots + position, (lane.count - position) * sizeof(int))
        lane.slots[position], lane.count, table.slot_count = number, lane.count + 1, table.slot_count + 1
    cdef TimeSlot* slot = &table.slots[number]
    table.bookings[mode.activity] = Booking(
        number, vacancy.mode, position, slot.newest, vacancy.length + vacancy.added_setup if vacancy.slot == NONE else 0
    )
    slot.load, slot.newest = slot.load + mode.size, mode.activity


cdef inline void cancel(Timetable* table, Py_ssize_t activity) noexcept nogil:
    """The one that was booked last, or one that is not booked."""
    cdef Booking* booking = &table.bookings[activity]
    if booking.slot == NONE:
        return
    cdef const PricedMode* mode = &table.shop.modes[booking.mode]
    cdef Lane* lane = &table.lanes[mode.machine]
    cdef TimeSlot* slot = &table.slots[booking.slot]
    cdef Py_ssize_t position = booking.position
    slot.load, slot.newest, booking.slot = slot.load - mode.size, booking.next, NONE
    if slot.newest == NONE:
        lane.count, table.slot_count = lane.count - 1, table.slot_count - 1
        memmove(lane.slots + position, lane.slots + position + 1, (lane.count - position) * sizeof(int))


cdef inline const TimeSlot* slot_of(const Timetable* table, Py_ssize_t activity) noexcept nogil:
    """NULL if it is not booked."""
    return NULL if table.bookings[activity].slot == NONE else &table.slots[table.bookings[activity].slot]


cdef inline Py_ssize_t write_bookings(const Timetable* table, Row* rows) noexcept nogil:
    """Returns the number of rows."""
    cdef const TimeSlot* slot
    cdef Py_ssize_t machine, position, member, count = 0
    for machine in range(table.shop.machine_count):
        for position in range(table.lanes[machine].count):
            slot = &table.slots[table.lanes[machine].slots[position]]
            member = slot.newest
            while member != NONE:
                rows[count] = Row(table.bookings[member].mode, member == slot.newest, slot.start, slot.end)
                member, count = table.bookings[member].next, count + 1
    table.shop.pulse.steps += 2 * count
    return count
