"""What each number may be, and the message for one that is not. The Python model takes its limits from here too."""

from libc.stdint cimport int64_t, uint64_t
from libc.stdio cimport snprintf
from libc.string cimport strcmp

from batchprop._core.basics.times cimport MAX_TIME, MAX_WORK, NEVER

cdef enum:
    MAX_ACTIVITIES = 10_000_000
    MAX_RELATED = 20_000  # activities on a machine with added precedences: the closure then takes 50 MB
    MAX_FAMILIES = 2_000  # with a setup matrix or forbidden changes
    MAX_BREAKS = 1_000_000
    MAX_MACHINES = 10_000
    MAX_SHOP_ACTIVITIES = 1_000_000
    MAX_LINKS = 5_000_000
    MAX_MODES = 5_000_000
    MAX_TOOLS = 100_000
    MAX_TOOL_COUNT = 1_000_000_000
    MAX_NEEDS = 5_000_000
    MAX_TABLE_CELLS = 16_000_000  # in the setup matrices of all machines together
    MESSAGE_BYTES = 256

cdef struct Range:
    int64_t low
    int64_t high
    bint open_ended  # NEVER is allowed too

# It is taken twice, since the exact one may wrap around.
cdef struct Sum:
    uint64_t exactly
    double roughly

# Why some input is refused. Each check returns False once it has filled this in.
cdef struct Refusal:
    char text[MESSAGE_BYTES]

cdef extern from * nogil:
    """
    #include <stdio.h>
    #define batchprop_refuse(refusal, ...) (snprintf((refusal)->text, sizeof (refusal)->text, __VA_ARGS__), 0)
    """
    bint refuse "batchprop_refuse" (Refusal* refusal, const char* pattern, ...)


cdef inline Range range_of(const char* field) noexcept nogil:
    if is_called(field, "capacity") or is_called(field, "size"):
        return Range(1, MAX_TIME, False)
    if is_called(field, "duration") or is_called(field, "setup"):
        return Range(0, MAX_WORK, False)
    if is_called(field, "min_wait"):
        return Range(-MAX_WORK, MAX_WORK, False)
    if is_called(field, "max_wait"):
        return Range(-MAX_WORK, MAX_TIME, True)
    if is_called(field, "initial_setup") or is_called(field, "min_load"):
        return Range(0, MAX_TIME, False)
    if is_called(field, "max_duration"):
        return Range(0, MAX_TIME, True)
    if is_called(field, "max_run"):
        return Range(1, MAX_TIME, True)
    if is_called(field, "count"):
        return Range(1, MAX_TOOL_COUNT, False)
    if is_called(field, "optional") or is_called(field, "all_or_none"):
        return Range(0, 1, False)
    return Range(-MAX_TIME, MAX_TIME, is_called(field, "deadline") or is_called(field, "latest_start"))


cdef inline bint is_called(const char* field, const char* name) noexcept nogil:
    return strcmp(field, name) == 0


cdef inline bint is_within(Range allowed, int64_t value) noexcept nogil:
    return ((allowed.low <= value) & (value <= allowed.high)) | (allowed.open_ended & (value == NEVER))


cdef inline bint check_number(Refusal* refusal, const char* place, long long value, Range allowed) noexcept nogil:
    if is_within(allowed, value):
        return True
    if value < allowed.low:
        return refuse(refusal, "%s is %lld, but must be at least %lld", place, value, <long long>allowed.low)
    return refuse(refusal, "%s is %lld, but must be at most %lld", place, value, <long long>allowed.high)


cdef inline bint check_entry(
    Refusal* refusal, const char* pattern, long long i, int64_t value, Range allowed
) noexcept nogil:
    """The pattern makes the place from the number of the entry."""
    cdef char place[64]
    if is_within(allowed, value):
        return True
    snprintf(place, sizeof(place), pattern, i)
    return check_number(refusal, place, value, allowed)


cdef inline bint check_column(
    Refusal* refusal, const char* field, const int64_t* values, Py_ssize_t count
) noexcept nogil:
    cdef Range allowed = range_of(field)
    cdef char place[64]
    cdef long long i
    for i in range(0 if values == NULL else count):
        if not is_within(allowed, values[i]):
            snprintf(place, sizeof(place), "%s[%lld]", field, i)
            return check_number(refusal, place, values[i], allowed)
    return True


cdef inline bint check_count(Refusal* refusal, const char* field, long long count, long long most) noexcept nogil:
    return 0 <= count <= most or refuse(refusal, "%s has %lld entries; the limit is %lld", field, count, most)


cdef inline Sum no_sum() noexcept nogil:
    return Sum(0, 0)


cdef inline void add_up(Sum* total, uint64_t value, uint64_t times) noexcept nogil:
    total[0] = Sum(total.exactly + value * times, total.roughly + <double>value * times)


cdef inline bint check_work(Refusal* refusal, const char* what, Sum work) noexcept nogil:
    """See `times.pxd` for the limit."""
    cdef const char* advice = "which could overflow; the limit is 2**60, so use a coarser unit"
    if work.roughly > 4.0 * MAX_WORK:
        return refuse(refusal, "the %s may add up to %.3g, %s", what, work.roughly, advice)
    if work.exactly > <uint64_t>MAX_WORK:
        return refuse(refusal, "the %s may add up to %lld, %s", what, <long long>work.exactly, advice)
    return True
