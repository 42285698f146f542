"""Tells that the open activities cannot keep the batch rules, or cannot keep them in time."""

from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport MAX_TIME, NEVER, UNBOUNDED, Time
from batchprop._core.machine.batches cimport count_in, no_batches
from batchprop._core.machine.machine cimport Machine, least_gap, least_load, longest_run
from batchprop._core.view.load cimport Load, add_work, ignore_repeats, new_load
from batchprop._core.view.setup_bound cimport ANY_FAMILY
from batchprop._search.machine.changeovers cimport Changeovers, CountedKin, ending_of
from batchprop._search.machine.frames cimport Sequencer
from batchprop._search.machine.open_activities cimport BY_DEADLINE, OpenActivity, OpenKin


cdef inline bint is_dead_by_rules(Sequencer* sequencer, Time time, Py_ssize_t family, int run) noexcept nogil:
    """After a batch that ends at this working time."""
    return cannot_be_counted_out(sequencer, family, run) or (
        sequencer.changeovers.ready and lacks_time_for_changeovers(sequencer, time, family, run)
    )


cdef inline bint cannot_be_counted_out(Sequencer* sequencer, Py_ssize_t family, int run) noexcept nogil:
    """A family lacks the load for the batches that it needs, others to interrupt them, or any way there."""
    cdef const Machine* machine = sequencer.machine
    cdef const OpenKin* kin
    cdef Py_ssize_t f, left = sequencer.count - sequencer.placed_count
    cdef int64_t batches
    sequencer.pulse.steps += machine.families
    for f in range(machine.families):
        kin = &sequencer.open.by_family[f]
        if kin.count == 0:
            continue
        if least_gap(machine, family, f) >= machine.rules.no_way:
            return True
        if machine.capacity > MAX_TIME // sequencer.count:  # the sizes may have wrapped around
            continue
        batches = (kin.size - 1) // machine.capacity + 1
        if least_load(machine, f) and <int64_t>kin.size // least_load(machine, f) < batches:
            return True
        if longest_run(machine, f) != NEVER:
            if (batches + (run if f == family else 0) - 1) // longest_run(machine, f) > left - kin.count:
                return True
    return False


cdef inline bint lacks_time_for_changeovers(
    Sequencer* sequencer, Time time, Py_ssize_t family, int run
) noexcept nogil:
    cdef Changeovers* table = &sequencer.changeovers
    cdef const OpenActivity* activities = sequencer.open.activities
    cdef const OpenActivity* activity = NULL
    cdef Load load = new_load(&sequencer.loads, &sequencer.machine.table.backward, ANY_FAMILY)
    cdef Py_ssize_t j = activities[sequencer.count].following[BY_DEADLINE], state = ending_of(table, family, run)
    cdef CountedKin* kin
    cdef bint late = False
    ignore_repeats(&load)
    while j != sequencer.count and not late:
        activity, j = &activities[j], activities[j].following[BY_DEADLINE]
        kin = &table.by_family[activity.seen.family]
        add_work(&load, &activity.seen)
        if count_in(&kin.batches, activity.seen.size, activity.seen.bulk, load.capacity):
            state += kin.stride * table.endings
        late = is_too_long(time + load.work, table.at_least[state], activity.working_deadline)
        sequencer.pulse.steps += 2
    for j in range(sequencer.machine.families):
        table.by_family[j].batches = load.batches[j] = no_batches()
    return late or (
        activity != NULL and table.exactly != NULL
        and is_too_long(time + load.work, table.exactly[state], activity.working_deadline)
    )


cdef inline bint is_too_long(Time end, Time changeovers, Time deadline) noexcept nogil:
    return changeovers == UNBOUNDED or end + changeovers > deadline
