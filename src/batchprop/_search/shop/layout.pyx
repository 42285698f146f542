"""A shop and its objective as flat tables, which all the searches of one worker read. `tables.py` makes them."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from batchprop._engine.arrays cimport checked_numbers, new_vector, numbers_in
from batchprop._engine.structures.calendar cimport Calendar
from batchprop._engine.structures.dead_ends cimport scramble
from batchprop._engine.structures.memory cimport Pool, drain, take
from batchprop._engine.structures.pulse cimport Pulse
from batchprop._engine.structures.times cimport Time
from batchprop._network.native cimport Network
from batchprop._network.network cimport Net

cdef enum:
    BEFORE = 0  # the two directions of time
    AFTER = 1
    NONE = -1

# An activity. A missing upper bound is UNBOUNDED. The prices have its weight and that of their term in them.
cdef struct Job:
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
    int64_t first_way
    int64_t first_link[2]  # to those before it and after it. The next job's tell where these lists end.

# A mode.
cdef struct Way:
    int64_t job
    int64_t machine
    int64_t family  # as its machine numbers them
    int64_t size
    Time duration
    int64_t rank  # in `by_length`
    int64_t price_of_batch  # at least, if the job is its longest

cdef struct Link:
    int64_t job
    Time least
    Time most

# Of a sole machine, where no link says the same.
cdef struct Rule:
    int64_t first
    int64_t second
    int64_t together

# A machine. In each table a row for the initial setups comes before row 0.
cdef struct Line:
    Calendar* calendar
    Time origin
    int64_t capacity
    Py_ssize_t families
    Py_ssize_t stride  # 0 if all other rows are zeros
    const Time* setups
    const int64_t* prices

cdef struct Shop:
    Py_ssize_t count
    Py_ssize_t way_count
    Py_ssize_t machine_count
    const Job* jobs
    const Way* ways
    const int64_t* by_length  # the ways by machine, family and duration; NULL if no batch can have two lengths
    const Link* links[2]
    const Rule* rules
    Py_ssize_t rule_count
    Line* lines
    Time horizon
    int64_t price_of_makespan
    int64_t price_of_lateness
    int64_t price_of_length
    bint has_sums  # its objective is more than the makespan alone, or the lateness alone
    bint prices_jobs  # among those, some that depend on the ends
    bint prices_batches
    bint keeps_due_order  # which is then the best for any batches
    bint linked
    bint batching
    bint flexible
    uint64_t random
    Pulse* pulse


cdef class Layout:
    cdef Shop shop
    cdef Net* net
    cdef readonly Network network  # which only this layout's searches may use
    cdef object tables
    cdef Pool pool

    def __cinit__(self, Network network not None, tables, uint64_t seed):
        cdef Shop* shop = &self.shop
        cdef Py_ssize_t side, number, stride, families
        self.network, self.net, self.tables = network, &network.net, tables
        shop.count, shop.way_count, shop.machine_count = self.net.count, self.net.mode_count, self.net.machine_count
        shop.jobs = <Job*>checked_numbers(tables.jobs, (shop.count + 1, sizeof(Job) // 8))
        shop.ways = <Way*>checked_numbers(tables.ways, (shop.way_count, sizeof(Way) // 8))
        for side in range(2):
            shop.links[side] = <Link*>checked_numbers(tables.links[side], (shop.jobs[shop.count].first_link[side], 3))
        shop.rule_count = len(tables.rules)
        shop.rules = <Rule*>checked_numbers(tables.rules, (shop.rule_count, 3))
        shop.lines = <Line*>allocate(&self.pool, shop.machine_count, sizeof(Line))
        for number, (setups, prices) in enumerate(tables.lines):
            families = setups.shape[1]
            stride = families if len(setups) > families else 0
            shop.lines[number] = Line(
                &self.net.machines[number].state.calendar,
                self.net.machines[number].state.origin,
                self.net.machines[number].state.stretch.capacity,
                families,
                stride,
                checked_numbers(setups, (len(setups), families)) + families,
                checked_numbers(prices, (len(setups), families)) + families,
            )
            shop.batching |= shop.lines[number].capacity > 1
        shop.horizon, shop.random, shop.pulse = self.net.horizon, seed, &self.net.pulse
        shop.price_of_makespan, shop.price_of_lateness, shop.price_of_length = tables.prices
        shop.has_sums, shop.prices_jobs = tables.has_sums, tables.prices_jobs
        shop.keeps_due_order = tables.keeps_due_order
        if tables.by_length is not None:
            shop.by_length = checked_numbers(tables.by_length, (shop.way_count,))
        shop.prices_batches = tables.ways[:, -1].any()
        shop.linked, shop.flexible = len(tables.links[0]) > 0, shop.way_count > shop.count

    def __dealloc__(self):
        drain(&self.pool)

    @property
    def steps(self):
        """Of all its searches so far: a clock that is the same on every machine."""
        return self.net.pulse.steps

    def ranks(self):
        """For each job. They rise along the links, unless those form a cycle."""
        ranks = new_vector(self.shop.count)
        memcpy(numbers_in(ranks), self.net.rank, self.shop.count * sizeof(int64_t))
        return ranks


cdef void* allocate(Pool* pool, size_t count, size_t size) except NULL:
    cdef void* block = take(pool, count, size)
    if block == NULL:
        raise MemoryError("no memory for the search")
    return block


cdef inline uint64_t draw(Shop* shop, uint64_t count) noexcept nogil:
    """A number below `count`, which has at most 32 bits."""
    shop.random += 0x9E3779B97F4A7C15ULL
    return (scramble(shop.random) >> 32) * count >> 32


cdef inline double draw_share(Shop* shop) noexcept nogil:
    return (draw(shop, 1 << 30) + 0.5) / (1 << 30)


cdef inline const Link* links_of(const Shop* shop, Py_ssize_t side, Py_ssize_t job) noexcept nogil:
    """They end where those of the next job begin."""
    return shop.links[side] + shop.jobs[job].first_link[side]


cdef inline int64_t price_at(const Job* job, Time end) noexcept nogil:
    cdef int64_t late = -<int64_t>(end > job.due)
    return job.price_of_end * end + job.price_of_tardiness * ((end - job.due) & late) + (job.price_if_late & late)
