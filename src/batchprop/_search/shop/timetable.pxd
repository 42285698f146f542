"""Batches at fixed times, with gaps between them. Activities are booked and cancelled one by one.

That moves nothing else, so it cannot break a wait that was kept, and it costs the same in a plant of any size. A
timetable only proposes a sequence for each machine. A `Plan` finds its times and its cost.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.machine.calendar cimport earliest_batch
from batchprop._search.shop.faults cimport faults_of, run_with
from batchprop._search.shop.holdings cimport Holdings, allocate_holdings, clear_holdings, hold, let_go
from batchprop._search.shop.layout cimport (
    AFTER,
    BEFORE,
    NONE,
    PricedMachine,
    PricedMode,
    PricedShop,
    allocate,
    prices_from,
    setups_from,
)
from batchprop._search.shop.plan_tables cimport Row
from batchprop._search.shop.timing cimport end_on, start_after

cdef struct TimeSlot:
    Time start
    Time end
    Time length
    int64_t load
    int family
    int newest  # member
    int next[2]
    int64_t run
    Time faults
    double dread  # of those

cdef struct Booking:
    int slot  # or NONE
    int mode
    int next  # in the slot

# The slots of a machine form a ring, with an empty one for its origin that has the machine's number.
cdef struct Lane:
    Py_ssize_t finger  # the slot from which a search sets out
    Time work  # lengths and setups
    int64_t price  # of those, in the objective

cdef struct Timetable:
    PricedShop* shop
    TimeSlot* slots
    Booking* bookings  # by activity
    Lane* lanes
    int* spare  # a stack, so that a slot gets its old number when all since its cancellation is undone
    Py_ssize_t spare_count
    Holdings holdings
    Time faults  # of all slots
    double dread
    double* nagging  # by activity: how many times the faults of its slot count

# What an activity needs of a machine. It may ask for more than its own, on behalf of its batch mates.
cdef struct Request:
    int64_t size
    Time length
    Time ready
    Time earliest_end

# How many slots a search may pass.
cdef struct Reach:
    Py_ssize_t back  # from the finger
    Py_ssize_t ahead  # from there

cdef struct Vacancy:
    Py_ssize_t mode  # NONE if there is none
    Py_ssize_t slot  # to join, or after which to open one
    bint joins
    Time start
    Time end
    Time length
    Time added_setup
    Time added_faults


cdef inline int allocate_timetable(Timetable* table, PricedShop* shop, Pool* pool) except -1:
    table.shop = shop
    table.slots = <TimeSlot*>allocate(pool, shop.machine_count + shop.count, sizeof(TimeSlot))
    table.bookings = <Booking*>allocate(pool, shop.count, sizeof(Booking))
    table.lanes = <Lane*>allocate(pool, shop.machine_count, sizeof(Lane))
    table.spare = <int*>allocate(pool, shop.count, sizeof(int))
    table.nagging = <double*>allocate(pool, shop.count if shop.ruled else 0, sizeof(double))
    return allocate_holdings(&table.holdings, shop, pool)


cdef inline void clear_timetable(Timetable* table) noexcept nogil:
    cdef const PricedShop* shop = table.shop
    cdef Py_ssize_t i
    table.spare_count, table.faults, table.dread = shop.count, 0, 0
    clear_holdings(&table.holdings)
    for i in range(shop.count):
        table.bookings[i].slot, table.spare[i] = NONE, shop.machine_count + shop.count - 1 - i
    for i in range(shop.machine_count):
        table.slots[i] = TimeSlot(LONG_AGO, shop.machines[i].origin, 0, 0, NONE, NONE, [i, i], 0, 0, 0)
        table.lanes[i] = Lane(i, 0, 0)
    shop.pulse.steps += shop.count


cdef inline const TimeSlot* slot_of(const Timetable* table, Py_ssize_t activity) noexcept nogil:
    """NULL if it is not booked."""
    return NULL if table.bookings[activity].slot == NONE else &table.slots[table.bookings[activity].slot]


cdef inline Py_ssize_t last_to_end_by(
    const Timetable* table, Py_ssize_t machine, Time time, Py_ssize_t back
) noexcept nogil:
    """Or the slot so far back from the finger, if that is later."""
    cdef const TimeSlot* slots = table.slots
    cdef Py_ssize_t number = table.lanes[machine].finger, steps = 0
    while number != machine and slots[number].end > time and steps < back:
        number, steps = slots[number].next[BEFORE], steps + 1
    while slots[number].next[AFTER] != machine and slots[slots[number].next[AFTER]].end <= time:
        number, steps = slots[number].next[AFTER], steps + 1
    table.shop.pulse.steps += steps >> 1
    return number


cdef inline Vacancy first_vacancy(
    const Timetable* table, Py_ssize_t mode_number, Request request, Reach reach
) noexcept nogil:
    """The first gap that is long enough, or the first slot with room. Behind the last there is always one."""
    cdef const PricedMode* mode = &table.shop.modes[mode_number]
    cdef const PricedMachine* machine = &table.shop.machines[mode.machine]
    cdef Time time = max(request.ready, request.earliest_end - 1)
    cdef Py_ssize_t passed = 0, number = last_to_end_by(table, mode.machine, time, reach.back)
    cdef Vacancy vacancy = Vacancy(mode_number, number, False, 0, 0, request.length, 0, 0)
    cdef const TimeSlot* previous = &table.slots[number]
    cdef const TimeSlot* following
    while passed < reach.ahead:
        number, passed = previous.next[AFTER], passed + 1
        following = &table.slots[number]
        if number == mode.machine:
            time_after(&vacancy, machine, previous, mode.family, request)
            break
        if previous.end + request.length <= following.start:
            time_after(&vacancy, machine, previous, mode.family, request)
            if fits_before(&vacancy, machine, previous, mode.family, following):
                break
        if can_join(table, following, mode, request):
            vacancy = joining(table, number, mode_number)
            break
        previous, vacancy.slot = following, number
    else:
        vacancy = no_vacancy()
    table.shop.pulse.steps += 8 + passed
    return vacancy


cdef inline Vacancy no_vacancy() noexcept nogil:
    return Vacancy(NONE, NONE, False, UNBOUNDED, UNBOUNDED, 0, 0, 0)


cdef inline void time_after(
    Vacancy* vacancy, const PricedMachine* machine, const TimeSlot* previous, Py_ssize_t family, Request request
) noexcept nogil:
    vacancy.added_setup = setups_from(machine, previous.family)[family]
    vacancy.start = start_after(
        machine, previous.end, vacancy.added_setup, request.ready, request.earliest_end, request.length
    )
    vacancy.end = end_on(machine, vacancy.start, request.length)


cdef inline bint fits_before(
    Vacancy* vacancy, const PricedMachine* machine, const TimeSlot* previous, Py_ssize_t family,
    const TimeSlot* following,
) noexcept nogil:
    """If so, it also counts the change to the setup of the following slot."""
    if vacancy.end > following.start or not can_precede(machine, vacancy.end, family, following):
        return False
    vacancy.added_setup += setups_from(machine, family)[following.family]
    vacancy.added_setup -= setups_from(machine, previous.family)[following.family]
    return True


cdef inline bint can_precede(
    const PricedMachine* machine, Time end, Py_ssize_t family, const TimeSlot* following
) noexcept nogil:
    cdef Time setup = setups_from(machine, family)[following.family]
    return earliest_batch(machine.calendar, end, setup, following.start, following.length) == following.start


cdef inline bint can_join(
    const Timetable* table, const TimeSlot* slot, const PricedMode* mode, Request request
) noexcept nogil:
    return (
        slot.load + request.size <= table.shop.machines[mode.machine].capacity
        and slot.family == mode.family
        and request.length <= slot.length <= table.shop.activities[mode.activity].longest
        and slot.start >= request.ready
        and slot.end >= request.earliest_end
    )


cdef inline Vacancy joining(const Timetable* table, Py_ssize_t number, Py_ssize_t mode) noexcept nogil:
    cdef const TimeSlot* slot = &table.slots[number]
    return Vacancy(mode, number, True, slot.start, slot.end, slot.length, 0, 0)


cdef inline void count_slot(Timetable* table, Py_ssize_t machine, const TimeSlot* slot, int sign) noexcept nogil:
    """What it adds to its lane, between its neighbours."""
    cdef const PricedMachine* priced = &table.shop.machines[machine]
    cdef Py_ssize_t before = table.slots[slot.next[BEFORE]].family, after = table.slots[slot.next[AFTER]].family
    cdef Time work = slot.length + setups_from(priced, before)[slot.family]
    if after != NONE:
        work += setups_from(priced, slot.family)[after] - setups_from(priced, before)[after]
    table.lanes[machine].work += sign * work
    if table.shop.has_sums:
        work = table.shop.price_of_length * slot.length + prices_from(priced, before)[slot.family]
        if after != NONE:
            work += prices_from(priced, slot.family)[after] - prices_from(priced, before)[after]
        table.lanes[machine].price += sign * work


cdef inline void book(Timetable* table, Vacancy vacancy) noexcept nogil:
    cdef const PricedMode* mode = &table.shop.modes[vacancy.mode]
    cdef Py_ssize_t following, number = vacancy.slot
    if not vacancy.joins:
        table.spare_count -= 1
        number, following = table.spare[table.spare_count], table.slots[vacancy.slot].next[AFTER]
        table.slots[number] = TimeSlot(
            vacancy.start, vacancy.end, vacancy.length, 0, mode.family, NONE, [vacancy.slot, following], 0, 0, 0
        )
        table.slots[vacancy.slot].next[AFTER] = table.slots[following].next[BEFORE] = number
        count_slot(table, mode.machine, &table.slots[number], 1)
    cdef TimeSlot* slot = &table.slots[number]
    table.bookings[mode.activity] = Booking(number, vacancy.mode, slot.newest)
    slot.load, slot.newest = slot.load + mode.size, mode.activity
    if table.shop.tool_count:
        hold(&table.holdings, mode.activity, slot.start, slot.end)
    if table.shop.machines[mode.machine].ruled:
        count_faults(table, mode.machine, number)
    table.shop.pulse.steps += 8


cdef inline Vacancy cancel(Timetable* table, Py_ssize_t activity) noexcept nogil:
    """Returns what it leaves, which is nothing if it was not booked."""
    cdef Booking booking = table.bookings[activity]
    if booking.slot == NONE:
        return no_vacancy()
    cdef const PricedMode* mode = &table.shop.modes[booking.mode]
    cdef TimeSlot* slot = &table.slots[booking.slot]
    cdef Vacancy left = joining(table, booking.slot, booking.mode)
    cdef int* link = &slot.newest
    while link[0] != activity:
        link = &table.bookings[link[0]].next
        table.shop.pulse.steps += 1
    link[0], slot.load, table.bookings[activity].slot = booking.next, slot.load - mode.size, NONE
    if slot.newest == NONE:
        count_slot(table, mode.machine, slot, -1)
        left.slot, left.joins = slot.next[BEFORE], False
        table.slots[left.slot].next[AFTER], table.slots[slot.next[AFTER]].next[BEFORE] = slot.next[AFTER], left.slot
        table.spare[table.spare_count], table.spare_count = booking.slot, table.spare_count + 1
        if table.lanes[mode.machine].finger == booking.slot:
            table.lanes[mode.machine].finger = left.slot
    if table.shop.tool_count:
        let_go(&table.holdings, activity)
    if table.shop.machines[mode.machine].ruled:
        count_faults(table, mode.machine, booking.slot)
    return left


cdef inline void count_faults(Timetable* table, Py_ssize_t machine, Py_ssize_t number) noexcept nogil:
    """Anew, for a slot that has changed or has just gone, and for those after it that this can matter to."""
    cdef const PricedMachine* priced = &table.shop.machines[machine]
    cdef const TimeSlot* previous
    cdef TimeSlot* slot
    cdef Py_ssize_t first = number
    cdef int64_t run
    while number != machine:
        slot = &table.slots[number]
        previous, run = &table.slots[slot.next[BEFORE]], slot.run
        table.faults, table.dread = table.faults - slot.faults, table.dread - slot.dread
        slot.run, slot.faults, slot.dread = run_with(priced, previous.family, previous.run, slot.family), 0, 0
        if slot.newest != NONE:
            slot.faults = faults_of(table.shop, priced, previous.family, slot.family, slot.run, slot.load)
            slot.dread = slot.faults * most_nagging(table, slot) if slot.faults else 0
        table.faults, table.dread = table.faults + slot.faults, table.dread + slot.dread
        table.shop.pulse.steps += 4
        if number != first and slot.run == run:
            return
        number = slot.next[AFTER]


cdef inline double most_nagging(const Timetable* table, const TimeSlot* slot) noexcept nogil:
    cdef Py_ssize_t member = slot.newest
    cdef double most = 1
    while member != NONE:
        most, member = max(most, table.nagging[member]), table.bookings[member].next
        table.shop.pulse.steps += 1
    return most


cdef inline void point_at(Timetable* table, Py_ssize_t activity) noexcept nogil:
    cdef Booking booking = table.bookings[activity]
    if booking.slot != NONE:
        table.lanes[table.shop.modes[booking.mode].machine].finger = booking.slot


cdef inline bint is_in_order(const Timetable* table, Py_ssize_t machine, Py_ssize_t number) noexcept nogil:
    """Whether a slot is as long as its longest member, and leaves time for the next setup. Cancelling can undo it."""
    cdef const TimeSlot* slot = &table.slots[number]
    cdef Py_ssize_t member = slot.newest
    while member != NONE and table.shop.modes[table.bookings[member].mode].duration != slot.length:
        member = table.bookings[member].next
        table.shop.pulse.steps += 1
    return (member != NONE or number == machine) and (
        slot.next[AFTER] == machine
        or can_precede(&table.shop.machines[machine], slot.end, slot.family, &table.slots[slot.next[AFTER]])
    )


cdef inline Py_ssize_t last_slot(const Timetable* table, Py_ssize_t machine) noexcept nogil:
    return table.slots[machine].next[BEFORE]


cdef inline void read_bookings(Timetable* table, const Row* rows, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, last
    cdef Time length
    clear_timetable(table)
    for i in range(count):
        last = last_slot(table, table.shop.modes[rows[i].mode].machine)
        length = length_at(table.shop, rows + i, rows + count)
        book(table, Vacancy(rows[i].mode, last, not rows[i].opens, rows[i].start, rows[i].end, length, 0, 0))


cdef inline Time length_at(const PricedShop* shop, const Row* row, const Row* last) noexcept nogil:
    """Of the batch that this row opens, or 0."""
    cdef Time length = shop.modes[row.mode].duration
    if not row.opens:
        return 0
    row += 1
    while row != last and not row.opens:
        length, row = max(length, shop.modes[row.mode].duration), row + 1
    return length


cdef inline Py_ssize_t write_bookings(const Timetable* table, Row* rows) noexcept nogil:
    """Returns the number of rows."""
    cdef const TimeSlot* slot
    cdef Py_ssize_t machine, member, count = 0
    for machine in range(table.shop.machine_count):
        slot = &table.slots[table.slots[machine].next[AFTER]]
        while slot.newest != NONE:
            member = slot.newest
            while member != NONE:
                rows[count] = Row(table.bookings[member].mode, member == slot.newest, slot.start, slot.end)
                member, count = table.bookings[member].next, count + 1
            slot = &table.slots[slot.next[AFTER]]
    table.shop.pulse.steps += 2 * count
    return count
