"""A shop and its objective as flat tables, which all the searches of one worker read. `tables.py` makes them."""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.dead_ends cimport scramble
from batchprop._core.basics.memory cimport Pool, take
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.calendar cimport Calendar
from batchprop._core.machine.specs cimport NeedSpec, RelationSpec

cdef enum:
    BEFORE = 0  # the two directions of time
    AFTER = 1
    NONE = -1

# A missing upper bound is UNBOUNDED. The prices have its weight and that of their term in them.
cdef struct PricedActivity:
    Time release
    Time latest_start
    Time earliest_end
    Time deadline
    Time longest
    Time due
    int64_t optional
    int64_t price_of_end
    int64_t price_of_tardiness
    int64_t price_if_late
    int64_t price_if_left_out
    int64_t first_mode
    int64_t first_need
    int64_t first_link[2]  # to those before it and after it. The next activity's tell where these lists end.

cdef struct PricedMode:
    int64_t activity
    int64_t machine
    int64_t family  # as its machine numbers them
    int64_t size
    Time duration
    int64_t rank  # in `by_length`
    int64_t is_change  # from the machine that the activity had in the initial plan
    int64_t price_of_batch  # at least, if the activity is its longest

cdef struct Linked:
    int64_t activity
    Time least
    Time most

# In each table a row for the initial setups comes before row 0.
cdef struct PricedMachine:
    Calendar* calendar
    Time origin
    int64_t capacity
    Py_ssize_t families
    Py_ssize_t stride  # 0 if all other rows are zeros
    const Time* setups
    const int64_t* prices
    const int64_t* forbidden  # by pair of families, or NULL like the next two
    const int64_t* min_load
    const int64_t* max_run
    bint ruled  # it has one of those

cdef struct PricedShop:
    Py_ssize_t count
    Py_ssize_t mode_count
    Py_ssize_t machine_count
    const PricedActivity* activities
    const PricedMode* modes
    const int64_t* by_length  # the modes by machine, family and duration; NULL if no batch can have two lengths
    const Linked* links[2]
    const RelationSpec* relations
    Py_ssize_t relation_count
    const int64_t* bundled  # pairs that run both or neither
    Py_ssize_t bundled_count
    Py_ssize_t tool_count  # 0 if none is needed
    const int64_t* tool_counts
    const NeedSpec* needs
    Py_ssize_t need_count
    const int64_t* by_tool  # the numbers of the needs
    const int64_t* first_by_tool
    PricedMachine* machines
    Time fault_strain  # see `faults.pxd`
    Time horizon
    int64_t price_of_makespan
    int64_t price_of_lateness
    int64_t price_of_length
    bint has_sums  # its objective is more than the makespan alone, or the lateness alone
    bint prices_activities  # among those, some that depend on the ends
    bint prices_batches
    bint keeps_due_order  # which is then the best for any batches
    bint linked
    bint batching
    bint flexible
    bint ruled
    bint has_least_loads
    bint pauses
    uint64_t random
    Pulse* pulse


cdef inline void* allocate(Pool* pool, size_t count, size_t size) except NULL:
    cdef void* block = take(pool, count, size)
    if block == NULL:
        raise MemoryError("no memory for the search")
    return block


cdef inline uint64_t draw(PricedShop* shop, uint64_t count) noexcept nogil:
    """A number below `count`, which has at most 32 bits."""
    shop.random += 0x9E3779B97F4A7C15ULL
    return (scramble(shop.random) >> 32) * count >> 32


cdef inline double draw_share(PricedShop* shop) noexcept nogil:
    return (draw(shop, 1 << 30) + 0.5) / (1 << 30)


cdef inline const Linked* links_of(const PricedShop* shop, Py_ssize_t side, Py_ssize_t activity) noexcept nogil:
    """They end where those of the next activity begin."""
    return shop.links[side] + shop.activities[activity].first_link[side]


cdef inline const Time* setups_from(const PricedMachine* machine, Py_ssize_t family) noexcept nogil:
    """From NONE, the initial ones."""
    return machine.setups + (-machine.families if family == NONE else family * machine.stride)


cdef inline const int64_t* prices_from(const PricedMachine* machine, Py_ssize_t family) noexcept nogil:
    return machine.prices + (setups_from(machine, family) - machine.setups)


cdef inline Py_ssize_t mode_on(const PricedShop* shop, Py_ssize_t activity, Py_ssize_t machine) noexcept nogil:
    cdef Py_ssize_t mode
    for mode in range(shop.activities[activity].first_mode, shop.activities[activity + 1].first_mode):
        if shop.modes[mode].machine == machine:
            return mode
    return NONE


cdef inline Time missed_by(Time latest_start, Time deadline, Time start, Time end) noexcept nogil:
    return max(start - latest_start, end - deadline, 0)


cdef inline int64_t price_at(const PricedActivity* activity, Time end) noexcept nogil:
    cdef int64_t late = -<int64_t>(end > activity.due)
    return (
        activity.price_of_end * end + activity.price_of_tardiness * ((end - activity.due) & late)
        + (activity.price_if_late & late)
    )
