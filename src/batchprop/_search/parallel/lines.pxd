"""A shop of up to 64 activities as sets of bits, for the search over states.

The activities are numbered by falling duration, the families are those of the whole shop, and the machines come in
the order in which the search fills them.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.calendar cimport Calendar
from batchprop._search.shop.layout cimport PricedActivity, PricedShop

ctypedef uint64_t Set

cdef enum:
    SET_SIZE = 64

cdef extern from *:
    const int64_t UNAFFORDABLE "((int64_t)1 << 54)"  # more than any objective here, and a set of them still adds up

cdef struct Line:
    Py_ssize_t machine
    Calendar* calendar
    Time origin
    int64_t capacity
    Set eligible
    Set eligible_later  # on a later line
    const Time* setups  # [(earlier + 1) * families + later], with NONE for the initial ones
    const int64_t* prices
    Time least_setup[SET_SIZE]  # by family, like the next
    int own_family[SET_SIZE]  # as the machine numbers it
    Time duration[SET_SIZE]  # by activity, like the rest
    int64_t size[SET_SIZE]
    int64_t price_later[SET_SIZE]  # the least of its end on a later line, or UNAFFORDABLE
    Set no_longer[SET_SIZE]  # those that can be in a batch of its length
    Set as_long[SET_SIZE]
    int mode[SET_SIZE]

cdef struct Lines:
    PricedShop* shop
    Py_ssize_t count
    Py_ssize_t families
    Line* all
    PricedActivity activities[SET_SIZE]
    int number[SET_SIZE]  # in the shop
    int family[SET_SIZE]
    Set members[SET_SIZE]  # by family, like the next
    int64_t entry[SET_SIZE]  # the part of a setup's price that counts with the batch
    int64_t least_extra  # beside the entries, in all. Only initial setups bring it below 0.
    int64_t last_step

# The earlier lines are through, and this one is free at some time.
cdef struct Situation:
    Set open
    int line
    int family  # of its last batch, or NONE
    Time time
    int64_t budget  # for the rest
    bint is_lenient  # see `states.pxd`


cdef inline Set only(Py_ssize_t i) noexcept nogil:
    return <Set>1 << i


cdef inline Py_ssize_t change_of(const Lines* lines, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return (earlier + 1) * lines.families + later


cdef inline int64_t keep_fitting(const Lines* lines, const Line* line, Set* members, int64_t room) noexcept nogil:
    """Drops those that are too large. Returns the sum of the other sizes, or some number above the room."""
    cdef Set todo = members[0]
    cdef int64_t total = 0
    cdef Py_ssize_t i
    while todo:
        i, todo = lowest_in(todo), todo & todo - 1
        if line.size[i] > room:
            members[0] ^= only(i)
        else:
            total = min(total + line.size[i], room + 1)
        lines.shop.pulse.steps += 1
    return total
