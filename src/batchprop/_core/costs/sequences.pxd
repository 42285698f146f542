"""What the sequence of one machine costs at least.

The batches at its front that are known have their very price. Each later one has the cheapest setup into its family,
and more if it is the first of a family that must come. O(m log m + k²) for m modes and k families with a matrix.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, drain, empty_pool, take
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport BAD_VALUE, NO_MEMORY
from batchprop._core.basics.times cimport NEVER, UNBOUNDED, Time
from batchprop._core.basics.unions cimport head_of
from batchprop._core.costs.survey cimport Prospect, Survey, candidate_at, machine_at, not_negative, plus, times
from batchprop._core.handle.reading cimport engine_at
from batchprop._core.machine.calendar cimport batch_end
from batchprop._core.machine.machine cimport GivenActivity, Machine, given_setup, is_forbidden
from batchprop._core.network.state cimport NOTHING
from batchprop._core.store.store cimport PRESENT
from batchprop.capi cimport batchprop_setup_costs

cdef struct FamilyAhead:
    bint may_come
    bint must_come
    Time setup  # the least into it
    int64_t price  # of that
    int64_t price_of_first  # from another family
    Py_ssize_t newest  # activity, and up to when one of its cluster can start
    Time reach

cdef struct Candidates:
    Py_ssize_t place
    const Machine* machine
    const batchprop_setup_costs* costs  # or NULL
    const Keyed* order  # the numbers of its candidates, by release
    Py_ssize_t count
    Py_ssize_t previous  # family, or NOTHING
    FamilyAhead* families


cdef inline void survey_machine(Survey* survey, Py_ssize_t place) noexcept nogil:
    cdef const Machine* machine = machine_at(survey, place)
    cdef Pool pool = empty_pool()
    cdef Candidates ahead = Candidates(
        place, machine, NULL, survey.order, 0, NOTHING, <FamilyAhead*>take(&pool, machine.families, sizeof(FamilyAhead))
    )
    cdef Py_ssize_t i, number
    for number in range(machine.count):
        i = candidate_at(survey, place, number)
        if i != NOTHING:
            survey.order[ahead.count] = Keyed(survey.prospects[i].bounds.release, number)
            ahead.count += 1
    repair(survey.order, ahead.count, survey.order + ahead.count)
    if survey.objective.setup_cost and survey.objective.setup_costs != NULL:
        ahead.costs = &survey.objective.setup_costs[place]
    if pool.exhausted:
        survey.outcome = NO_MEMORY
    elif not has_all_families(&ahead):
        survey.outcome = BAD_VALUE
    else:
        while ahead.count and settle_next_start(survey, &ahead):
            pass
        gather_clusters(survey, &ahead)
        price_families(survey, &ahead)
    drain(&pool)


cdef inline bint has_all_families(const Candidates* ahead) noexcept nogil:
    return (
        ahead.costs == NULL or (ahead.costs.matrix == NULL and ahead.costs.initial == NULL)
        or ahead.machine.families == 0
        or ahead.machine.family_numbers[ahead.machine.families - 1] < ahead.costs.families
    )


cdef inline int64_t price_of_change(
    Survey* survey, const Candidates* ahead, Py_ssize_t earlier, Py_ssize_t later
) noexcept nogil:
    cdef const Machine* machine = ahead.machine
    cdef const int64_t* row = NULL
    cdef Time setup = machine.origin.setup[later] if earlier == NOTHING else given_setup(machine, earlier, later)
    if ahead.costs != NULL and earlier == NOTHING:
        row = ahead.costs.initial
    elif ahead.costs != NULL and ahead.costs.matrix != NULL:
        row = ahead.costs.matrix + machine.family_numbers[earlier] * ahead.costs.families
    cdef int64_t cost = 0 if row == NULL else not_negative(survey, row[machine.family_numbers[later]])
    return plus(
        survey, times(survey, survey.objective.setup_time, setup), times(survey, survey.objective.setup_cost, cost)
    )


cdef inline Prospect* prospect_at(Survey* survey, const Candidates* ahead, Py_ssize_t rank) noexcept nogil:
    return &survey.prospects[candidate_at(survey, ahead.place, ahead.order[rank].item)]


cdef inline bint settle_next_start(Survey* survey, Candidates* ahead) noexcept nogil:
    """If all that can start first are fixed. One of no duration leaves the order open, unless it is alone."""
    cdef const GivenActivity* given
    cdef Prospect* own
    cdef Py_ssize_t rank, count = 0
    cdef Time length = 0, shortest = UNBOUNDED, start = ahead.order[0].key
    while count < ahead.count and ahead.order[count].key == start:
        own, given = prospect_at(survey, ahead, count), &ahead.machine.activities[ahead.order[count].item]
        if own.presence != PRESENT or own.machine != ahead.place or own.bounds.latest_start != start:
            return False
        length, shortest, count = max(length, given.duration), min(shortest, given.duration), count + 1
    if count > 1 and shortest == 0:
        return False
    for rank in range(count):
        own = prospect_at(survey, ahead, rank)
        own.is_settled, own.bounds.earliest_end = True, max(
            own.bounds.earliest_end, batch_end(&engine_at(survey.handle, ahead.place).store.calendar, start, length)
        )
    cdef int64_t price = price_of_change(survey, ahead, ahead.previous, given.family)
    price = plus(survey, price, times(survey, survey.objective.busy_time, length))
    survey.settled_price = plus(survey, survey.settled_price, price)
    ahead.previous, ahead.order, ahead.count = given.family, ahead.order + count, ahead.count - count
    return True


cdef inline void gather_clusters(Survey* survey, Candidates* ahead) noexcept nogil:
    """Those of a family whose starts overlap, also by way of others."""
    cdef FamilyAhead* family
    cdef const Prospect* own
    cdef Py_ssize_t rank, head, i
    for rank in range(ahead.count):
        own = prospect_at(survey, ahead, rank)
        family, i = &ahead.families[ahead.machine.activities[ahead.order[rank].item].family], own - survey.prospects
        if not family.may_come:
            family.may_come, family.newest = True, NOTHING
        if own.presence != PRESENT:
            continue
        family.must_come |= own.machine == ahead.place
        if family.newest != NOTHING and own.bounds.release <= family.reach and ahead.machine.capacity > 1:
            head, family.reach = head_of(survey.clusters, family.newest), max(family.reach, own.bounds.latest_start)
            survey.clusters[head_of(survey.clusters, i)] = head
        else:
            family.newest, family.reach = i, own.bounds.latest_start


cdef inline void price_families(Survey* survey, Candidates* ahead) noexcept nogil:
    """The next batch may be cheaper than that, since it comes from the last known one."""
    cdef FamilyAhead* family
    cdef Prospect* own
    cdef Py_ssize_t f, rank
    cdef int64_t saving = -NEVER, charged
    cdef bint is_used = False
    for f in range(ahead.machine.families):
        family = &ahead.families[f]
        if family.may_come:
            find_cheapest_changes(survey, ahead, f)
            charged, is_used = family.price_of_first if family.must_come else family.price, is_used | family.must_come
            survey.surcharge = plus(survey, survey.surcharge, charged - family.price)
            saving = max(saving, charged - price_of_change(survey, ahead, ahead.previous, f))
    survey.surcharge = plus(survey, survey.surcharge, -(saving if is_used else max(saving, 0)))
    for rank in range(ahead.count):
        own = prospect_at(survey, ahead, rank)
        family = &ahead.families[ahead.machine.activities[ahead.order[rank].item].family]
        own.setup, own.price_of_setup = min(own.setup, family.setup), min(own.price_of_setup, family.price)


cdef inline void find_cheapest_changes(Survey* survey, Candidates* ahead, Py_ssize_t later) noexcept nogil:
    cdef const Machine* machine = ahead.machine
    cdef FamilyAhead* family = &ahead.families[later]
    cdef Py_ssize_t earlier
    cdef int64_t price
    if machine.table.forward.stride == 0 and (ahead.costs == NULL or ahead.costs.matrix == NULL):
        return
    family.setup, family.price_of_first = given_setup(machine, later, later), NEVER
    family.price = price_of_change(survey, ahead, later, later)
    for earlier in range(machine.families):
        if earlier != later and ahead.families[earlier].may_come and not is_forbidden(machine, earlier, later):
            price = price_of_change(survey, ahead, earlier, later)
            family.setup = min(family.setup, given_setup(machine, earlier, later))
            family.price, family.price_of_first = min(family.price, price), min(family.price_of_first, price)
    family.price_of_first = family.price if family.price_of_first == NEVER else family.price_of_first
