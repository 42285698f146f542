"""How many batches some activities need, and how long those are.

If an activity could be split by its size, it would be best to start a batch with the longest that is left, and to fill
it with the longest that may stay so long (Finke, Jost, Queyranne and Sebő). Those that fill over half a machine need
a batch each. Both say how long the k-th longest batch is at least. O(n log n).
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.heap cimport Heap, pop_least, push_keyed
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport NEVER, UNBOUNDED, Time
from batchprop._core.basics.unions cimport head_of
from batchprop._core.costs.survey cimport LeastBatches, Prospect, Survey


cdef inline Py_ssize_t list_least_batches(Survey* survey, Py_ssize_t count) noexcept nogil:
    """For the first so many that are `chosen`. Returns the number of their clusters."""
    cdef Keyed* order = survey.order
    cdef Py_ssize_t i, first = 0, clusters = 0
    for i in range(count):
        order[i] = Keyed(-survey.prospects[survey.chosen[i]].duration, survey.chosen[i])
    repair(order, count, order + count)
    for i in range(count):
        order[i].key = head_of(survey.clusters, order[i].item)
    repair(order, count, order + count)
    for i in range(1, count + 1):
        if i == count or order[i].key != order[first].key:
            survey.batches[clusters] = pack_cluster(survey, order + first, i - first, order + count)
            first, clusters = i, clusters + 1
    return clusters


cdef inline LeastBatches pack_cluster(Survey* survey, const Keyed* own, Py_ssize_t count, Keyed* spare) noexcept nogil:
    """They come by falling duration."""
    cdef LeastBatches least = LeastBatches(own[0].key, 0, 0, UNBOUNDED, UNBOUNDED, NEVER, NEVER)
    cdef int64_t* left = survey.numbers  # of each size
    cdef const Prospect* one
    cdef int64_t capacity = 1
    cdef Py_ssize_t i, longest = 0, large = 0, tolerant = 0
    cdef Heap fitting = Heap(spare + count, 0)
    cdef Time length
    for i in range(count):
        one = &survey.prospects[own[i].item]
        left[i], spare[i], capacity = one.size, Keyed(-one.longest, i), max(capacity, one.capacity)
        least.release, least.tail = min(least.release, one.bounds.release), min(least.tail, one.tail)
        least.setup, least.price_of_setup = min(least.setup, one.setup), min(least.price_of_setup, one.price_of_setup)
    repair(spare, count, spare + count)
    while True:
        while longest < count and left[longest] == 0:
            longest += 1
        while large < count and not fills_half(&survey.prospects[own[large].item]):
            large += 1
        if longest == count and large >= count:
            return least
        length = survey.prospects[own[longest].item].duration if longest < count else 0
        while tolerant < count and -spare[tolerant].key >= length:
            push_keyed(&fitting, Keyed(spare[tolerant].item, spare[tolerant].item))
            tolerant += 1
        fill_batch(&fitting, left, capacity)
        length = max(length, survey.prospects[own[large].item].duration if large < count else 0)
        least.count, least.length, large = least.count + 1, least.length + length, large + 1


cdef inline bint fills_half(const Prospect* one) noexcept nogil:
    return one.size > one.capacity - one.size


cdef inline void fill_batch(Heap* fitting, int64_t* left, int64_t room) noexcept nogil:
    cdef int64_t taken
    while room and fitting.count:
        taken = min(room, left[fitting.items[0].item])
        room -= taken
        left[fitting.items[0].item] -= taken
        if left[fitting.items[0].item] == 0:
            pop_least(fitting)
