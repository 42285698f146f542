"""What the ends cost more on a unary machine, since they cannot all be the earliest.

From the first release on, no order has a smaller weighted sum of ends than that of Smith, by duration over weight.
The tardiness of any subset is at least that sum, less its due dates.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.costs.survey cimport Prospect, Survey, due_of, plus, times, weight_of

cdef enum:  # within these, floating point sorts the ratios exactly
    LONGEST_IN_RATIO = 1 << 30
    HEAVIEST_IN_RATIO = 1 << 21


cdef inline Time work_in_ratio(const Prospect* own) noexcept nogil:
    return min(own.setup + own.duration, <Time>LONGEST_IN_RATIO)


cdef inline int64_t price_of_waiting(Survey* survey, Py_ssize_t chosen) noexcept nogil:
    """For the first so many that are `chosen`."""
    cdef Keyed* order = survey.order
    cdef const Prospect* own
    cdef Py_ssize_t i, number, count = 0
    cdef Time start = UNBOUNDED
    cdef double ratio
    for number in range(chosen):
        i = survey.chosen[number]
        if 0 < weight_of(survey, i) <= HEAVIEST_IN_RATIO:
            own = &survey.prospects[i]
            ratio, start = <double>work_in_ratio(own) / weight_of(survey, i), min(start, own.bounds.release - own.setup)
            memcpy(&order[count].key, &ratio, sizeof(ratio))
            order[count].item, count = i, count + 1
    repair(order, count, order + count)
    cdef int64_t price = 0, late = 0
    if survey.objective.completion:
        price = times(survey, survey.objective.completion, added_by_order(survey, count, start, False))
    if survey.objective.tardiness:
        late = times(survey, survey.objective.tardiness, added_by_order(survey, count, start, True))
    return plus(survey, price, late)


cdef inline int64_t added_by_order(Survey* survey, Py_ssize_t count, Time time, bint is_tardiness) noexcept nogil:
    """For the tardiness it takes each that is late if half of those that it has passed over come before it too."""
    cdef const Prospect* own
    cdef Py_ssize_t i, rank
    cdef int64_t added = 0
    cdef Time counted, in_all = time
    for rank in range(count):
        i = survey.order[rank].item
        own = &survey.prospects[i]
        counted, in_all = own.bounds.earliest_end, in_all + work_in_ratio(own)
        if is_tardiness:
            counted = max(counted, due_of(survey, i))
        if not is_tardiness or due_of(survey, i) < time + work_in_ratio(own) + (in_all - time) // 2:
            time += work_in_ratio(own)
            added = plus(survey, added, times(survey, weight_of(survey, i), time - counted))
    return max(added, 0)
