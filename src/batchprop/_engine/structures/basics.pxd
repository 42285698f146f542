"""Time, outcomes, interruption and memory: what every kernel needs."""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, realloc

ctypedef int64_t Time

# Given times lie within ±MAX_TIME, and all durations and setups sum to at most MAX_WORK. So a derived bound stays
# more than MAX_WORK away from UNBOUNDED, and no sum or difference in a kernel leaves 64 bits.
cdef extern from *:
    const Time MAX_WORK "((int64_t)1 << 60)"
    const Time MAX_TIME "((int64_t)1 << 61)"
    const Time UNBOUNDED "((int64_t)1 << 62)"  # the deadline of an activity that has none
    const Time LONG_AGO "(-((int64_t)3 << 61))"  # before every time, in either direction

# A function that returns `vector_void` is compiled twice where the platform can choose at run time.
cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define BATCHPROP_VECTOR_VOID __attribute__((target_clones("avx2", "default"))) void
    #else
    #define BATCHPROP_VECTOR_VOID void
    #endif
    """
    ctypedef void vector_void "BATCHPROP_VECTOR_VOID"

cdef enum Outcome:
    TOO_LARGE = -3
    NO_MEMORY = -2
    INTERRUPTED = -1
    FAILED = 0
    UNCHANGED = 1
    TIGHTENED = 2

cdef enum:
    EDGE_FINDING = 1
    NOT_FIRST_NOT_LAST = 2
    NOT_BEFORE_NOT_AFTER = 4
    SEQUENCE_COMPOSITION = 8
    PRECEDENCE_GRAPH = 16
    ALL_FILTERS = 31
    FILTER_COUNT = 5

# Fast paths. The tests switch them off to get the plain path that they must agree with.
cdef enum:
    CUT_STRETCHES = 1  # visit only the stretches around a change
    STOP_EARLY = 2  # end a scan once the envelope shows that nothing further can matter
    DELEGATE = 4  # leave out the cases of a rule that another running filter covers
    PLAIN_KERNELS = 8  # use the kernels for a machine without batches and setups
    FLAT_LOOPS = 16  # and among those, try flat loops before trees
    VECTOR_LOOPS = 32  # and vector loops before either
    ALL_SHORTCUTS = 63

cdef enum:
    STEPS_PER_POLL = 1 << 21

cdef struct Pulse:
    int64_t steps  # inner-loop steps so far: a clock that is the same on every machine
    int64_t next_poll
    int (*should_stop)(void* context) noexcept nogil
    void* context


cdef inline bint interrupted(Pulse* pulse, int64_t steps) noexcept nogil:
    """Count work done, and now and then ask the caller whether to give up."""
    pulse.steps += steps
    if pulse.steps < pulse.next_poll:
        return False
    pulse.next_poll = pulse.steps + STEPS_PER_POLL
    return pulse.should_stop != NULL and pulse.should_stop(pulse.context) != 0


cdef enum:
    POOL_BLOCKS = 64

cdef struct Pool:
    void* blocks[POOL_BLOCKS]
    int count
    bint exhausted


cdef inline void* take(Pool* pool, size_t count, size_t size) noexcept nogil:
    """Allocate zeroed items that live as long as the pool. Check `exhausted` after the last call."""
    cdef void* block = calloc(count or 1, size) if pool.count < POOL_BLOCKS else NULL
    if block == NULL:
        pool.exhausted = True
    else:
        pool.blocks[pool.count] = block
        pool.count += 1
    return block


cdef inline void drain(Pool* pool) noexcept nogil:
    while pool.count:
        pool.count -= 1
        free(pool.blocks[pool.count])
    pool.exhausted = False


cdef inline bint grow(void* array, Py_ssize_t* capacity, Py_ssize_t needed, size_t size) noexcept nogil:
    """Make room for `needed` items. `array` is the address of the pointer to them."""
    cdef void* moved
    if needed <= capacity[0]:
        return True
    needed = max(needed, 2 * capacity[0], 8)
    moved = realloc((<void**>array)[0], needed * size)
    if moved == NULL:
        return False
    (<void**>array)[0] = moved
    capacity[0] = needed
    return True
