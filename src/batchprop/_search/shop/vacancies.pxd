"""The search for a vacancy where the first will not always do: a tool may be taken, or it may add a fault."""

from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport Time
from batchprop._search.shop.faults cimport bars, lack_of_load, overrun
from batchprop._search.shop.holdings cimport free_from
from batchprop._search.shop.layout cimport AFTER, NONE, PricedMachine, PricedMode
from batchprop._search.shop.timetable cimport (
    Reach,
    Request,
    TimeSlot,
    Timetable,
    Vacancy,
    can_join,
    fits_before,
    joining,
    last_to_end_by,
    no_vacancy,
    time_after,
)


cdef inline Vacancy careful_vacancy(
    const Timetable* table, Py_ssize_t mode_number, Request request, Reach reach, double care
) noexcept nogil:
    """The one that ends first, where each fault counts `care` times its strain later."""
    cdef const PricedMode* mode = &table.shop.modes[mode_number]
    cdef Py_ssize_t passed = 0, number = last_to_end_by(
        table, mode.machine, max(request.ready, request.earliest_end - 1), reach.back
    )
    cdef Vacancy best = no_vacancy()
    cdef double hope = care * table.shop.fault_strain if table.shop.machines[mode.machine].ruled and table.faults else 0
    while passed < reach.ahead and (best.mode == NONE or table.slots[number].end - best.end < (
        care * best.added_faults + hope
    )):
        keep_better(&best, gap_after(table, number, mode_number, &request), care)
        number = table.slots[number].next[AFTER]
        if number == mode.machine:
            break
        keep_better(&best, room_in(table, number, mode_number, request), care)
        passed += table.slots[number].end > request.ready
        table.shop.pulse.steps += 2
    table.shop.pulse.steps += 8
    return best


cdef inline void keep_better(Vacancy* best, Vacancy vacancy, double care) noexcept nogil:
    if vacancy.mode != NONE and (
        best.mode == NONE or vacancy.end - best.end < care * (best.added_faults - vacancy.added_faults)
    ):
        best[0] = vacancy


cdef inline Vacancy gap_after(
    const Timetable* table, Py_ssize_t number, Py_ssize_t mode_number, Request* request
) noexcept nogil:
    """It raises the request past the times in which a tool is taken."""
    cdef const PricedMode* mode = &table.shop.modes[mode_number]
    cdef const PricedMachine* machine = &table.shop.machines[mode.machine]
    cdef const TimeSlot* previous = &table.slots[number]
    cdef const TimeSlot* following = &table.slots[previous.next[AFTER]]
    cdef Vacancy vacancy = Vacancy(mode_number, number, False, 0, 0, request.length, 0, 0)
    cdef Time free
    while following.family == NONE or max(previous.end, request.ready) + request.length <= following.start:
        time_after(&vacancy, machine, previous, mode.family, request[0])
        if following.family != NONE and not fits_before(&vacancy, machine, previous, mode.family, following):
            break
        free = free_from(&table.holdings, mode.activity, vacancy.start, vacancy.end)
        if free == vacancy.start:
            vacancy.added_faults = faults_between(table, previous, mode, following) if machine.ruled else 0
            return vacancy
        request.ready = free
    return no_vacancy()


cdef inline Vacancy room_in(
    const Timetable* table, Py_ssize_t number, Py_ssize_t mode_number, Request request
) noexcept nogil:
    cdef const PricedMode* mode = &table.shop.modes[mode_number]
    cdef const PricedMachine* machine = &table.shop.machines[mode.machine]
    cdef const TimeSlot* slot = &table.slots[number]
    if not can_join(table, slot, mode, request) or (
        free_from(&table.holdings, mode.activity, slot.start, slot.end) != slot.start
    ):
        return no_vacancy()
    cdef Vacancy vacancy = joining(table, number, mode_number)
    vacancy.added_faults = lack_of_load(table.shop, machine, mode.family, slot.load + mode.size)
    vacancy.added_faults -= lack_of_load(table.shop, machine, mode.family, slot.load)
    return vacancy


cdef inline Time faults_between(
    const Timetable* table, const TimeSlot* previous, const PricedMode* mode, const TimeSlot* following
) noexcept nogil:
    """What a new batch there adds."""
    cdef const PricedMachine* machine = &table.shop.machines[mode.machine]
    cdef Py_ssize_t earlier = previous.family, own = mode.family, later = following.family
    cdef int64_t behind = previous.run, ahead = rest_of_run(table, following)
    cdef int64_t run = behind * (earlier == own) + ahead * (later == own)
    cdef int64_t count = bars(machine, earlier, own) + bars(machine, own, later) - bars(machine, earlier, later)
    count += overrun(machine, own, run + 1) - overrun(machine, own, run)
    if earlier == later != own:
        count += overrun(machine, later, behind) + overrun(machine, later, ahead)
        count -= overrun(machine, later, behind + ahead)
    return count * table.shop.fault_strain + lack_of_load(table.shop, machine, own, mode.size)


cdef inline int64_t rest_of_run(const Timetable* table, const TimeSlot* slot) noexcept nogil:
    """From this one on, or 0 if it has no limit."""
    cdef int64_t first = slot.run
    while first and table.slots[slot.next[AFTER]].run > 1:
        slot = &table.slots[slot.next[AFTER]]
        table.shop.pulse.steps += 1
    return slot.run - first + 1 if first else 0
