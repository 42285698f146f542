"""The least time that changeovers take under the batch rules, by how many batches of each family are left.

The filters' tables visit each family once. Forbidden changes and limits on runs make a sequence come back, so here a
state is a count for each family, and the family and the run of the last batch. With few families that is a small table.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, take, take_raw
from batchprop._core.basics.pulse cimport Pulse, interrupted
from batchprop._core.basics.times cimport MAX_WORK, NEVER, UNBOUNDED, Time
from batchprop._core.machine.batches cimport Batches, count_in
from batchprop._core.machine.machine cimport BARRED, Machine, given_setup, longest_run, run_after
from batchprop._search.machine.open_activities cimport OpenList
from batchprop._search.parameters cimport MOST_CHANGEOVER_STATES

cdef struct CountedKin:
    int64_t most  # batches that its activities need at least
    Py_ssize_t stride  # of its count
    Py_ssize_t first_ending
    Time shortest
    Batches batches  # all zero between uses

# A table is by counts and then by ending, and holds UNBOUNDED where no sequence keeps the rules.
cdef struct Changeovers:
    CountedKin* by_family
    Py_ssize_t counts  # 0 if there are too many, or no rule calls for a table
    Py_ssize_t endings
    Time* at_least  # other batches may come in between, and count with their length
    Time* exactly  # these batches and no other; NULL where sizes leave the count open
    bint ready


cdef inline void size_changeovers(
    Changeovers* table, const Machine* machine, const OpenList* listing, Pool* pool
) noexcept nogil:
    """Once, for all activities."""
    cdef CountedKin* kin
    cdef Py_ssize_t f, j
    cdef double counts = 1
    table.by_family = <CountedKin*>take(pool, machine.families, sizeof(CountedKin))
    if table.by_family == NULL or (machine.rules.forbidden == NULL and machine.rules.max_run == NULL):
        return
    for j in range(listing.count):
        kin = &table.by_family[listing.activities[j].seen.family]
        kin.shortest = min(kin.shortest if kin.most else MAX_WORK, listing.activities[j].seen.duration)
        kin.most -= count_in(
            &kin.batches, listing.activities[j].seen.size, listing.activities[j].seen.bulk, machine.capacity
        )
    for f in range(machine.families):
        kin = &table.by_family[f]
        kin.batches, kin.stride, kin.first_ending = Batches(0, 0, 0), <Py_ssize_t>counts, table.endings
        table.endings += 1 if longest_run(machine, f) == NEVER else longest_run(machine, f)
        counts *= kin.most + 1
        if counts * table.endings > MOST_CHANGEOVER_STATES:
            return
    table.counts = <Py_ssize_t>counts


cdef inline int64_t cost_of_changeovers(const Changeovers* table, const Machine* machine) noexcept nogil:
    """In steps."""
    return table.counts * table.endings * machine.families


cdef inline Py_ssize_t ending_of(const Changeovers* table, Py_ssize_t family, int run) noexcept nogil:
    return table.by_family[family].first_ending + max(run - 1, 0)


cdef inline bint fill_changeovers(Changeovers* table, const Machine* machine, Pool* pool, Pulse* pulse) noexcept nogil:
    """Returns False if it was interrupted. Without memory the search goes on without them."""
    cdef Py_ssize_t counts, states = table.counts * table.endings
    if table.at_least == NULL:
        table.at_least = <Time*>take_raw(pool, states, sizeof(Time))
        table.exactly = NULL if machine.traits.batching else <Time*>take_raw(pool, states, sizeof(Time))
    if pool.exhausted:
        table.counts = 0
    for counts in range(table.counts):
        fill_row(table, machine, table.at_least, counts)
        while counts and extend_row(table, machine, table.at_least, counts, True):
            pulse.steps += table.endings
        if table.exactly != NULL:
            fill_row(table, machine, table.exactly, counts)
        if interrupted(pulse, table.endings * machine.families):
            return False
    table.ready = table.counts > 0
    return True


cdef inline void fill_row(
    const Changeovers* table, const Machine* machine, Time* times, Py_ssize_t counts
) noexcept nogil:
    cdef Py_ssize_t ending
    for ending in range(table.endings):
        times[counts * table.endings + ending] = UNBOUNDED if counts else 0
    extend_row(table, machine, times, counts, False)


cdef inline bint extend_row(
    const Changeovers* table, const Machine* machine, Time* times, Py_ssize_t counts, bint by_others
) noexcept nogil:
    """By one of the counted batches, or by another of a family that has none left. Returns whether that gains."""
    cdef const CountedKin* kin
    cdef Py_ssize_t f, g, ending, rest
    cdef Time time
    cdef int run
    cdef bint gains = False
    for g in range(machine.families):
        kin = &table.by_family[g]
        if kin.most == 0 or (counts // kin.stride % (kin.most + 1) == 0) != by_others:
            continue
        rest = (counts if by_others else counts - kin.stride) * table.endings
        for f in range(machine.families):
            for ending in range(1 if longest_run(machine, f) == NEVER else longest_run(machine, f)):
                run = run_after(machine, f, ending + 1, g)
                if run != BARRED:
                    time = times[rest + ending_of(table, g, run)] + given_setup(machine, f, g)
                    time += kin.shortest if by_others else 0
                    if time < times[counts * table.endings + table.by_family[f].first_ending + ending]:
                        times[counts * table.endings + table.by_family[f].first_ending + ending], gains = time, True
    return gains
