"""In the C table all machines of a shop have the same families. In a spec each has only those that can run on it."""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, take_copy, take_raw
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.machine.limits cimport MAX_ACTIVITIES
from batchprop._core.machine.specs cimport MachineSpec, ShopSpec


cdef inline bint renumber_families(Pool* pool, ShopSpec* spec, int64_t* family, Keyed* order) noexcept nogil:
    """Another could seem to shorten a setup. Returns False if there is no memory."""
    cdef int64_t* kept = <int64_t*>take_raw(pool, spec.mode_count, sizeof(int64_t))
    cdef Py_ssize_t i, machine, count
    if kept == NULL:
        return False
    for i in range(spec.mode_count):
        order[i] = Keyed(spec.mode_machine[i] * MAX_ACTIVITIES + family[i], i)
    repair(order, spec.mode_count, order + spec.mode_count)
    i = 0
    for machine in range(spec.machine_count):
        count = 0
        while i < spec.mode_count and spec.mode_machine[order[i].item] == machine:
            if count == 0 or order[i].key != order[i - 1].key:
                kept[count], count = family[order[i].item], count + 1
            family[order[i].item], i = count - 1, i + 1
        if count != spec.machines[machine].families:
            keep_families(pool, <MachineSpec*>&spec.machines[machine], kept, count)
    return not pool.exhausted


cdef inline void keep_families(Pool* pool, MachineSpec* spec, const int64_t* kept, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, cells = 0 if spec.setup == NULL else count * count
    cdef int64_t* matrix = <int64_t*>take_raw(pool, cells, sizeof(int64_t))
    for i in range(0 if matrix == NULL else cells):
        matrix[i] = spec.setup[kept[i // count] * spec.families + kept[i % count]]
    spec.families, spec.setup = count, matrix if cells else NULL
    spec.initial_setup = kept_entries(pool, spec.initial_setup, kept, count)
    spec.min_load = kept_entries(pool, spec.min_load, kept, count)
    spec.max_run = kept_entries(pool, spec.max_run, kept, count)
    spec.family_numbers = <const int64_t*>take_copy(pool, kept, count, sizeof(int64_t))
    keep_changes(pool, spec, kept, count)


cdef inline const int64_t* kept_entries(
    Pool* pool, const int64_t* row, const int64_t* kept, Py_ssize_t count
) noexcept nogil:
    cdef int64_t* entries = NULL if row == NULL else <int64_t*>take_raw(pool, count, sizeof(int64_t))
    cdef Py_ssize_t i
    for i in range(0 if entries == NULL else count):
        entries[i] = row[kept[i]]
    return entries


cdef inline void keep_changes(Pool* pool, MachineSpec* spec, const int64_t* kept, Py_ssize_t count) noexcept nogil:
    cdef int64_t* pairs = <int64_t*>take_raw(pool, 2 * spec.forbidden_count, sizeof(int64_t))
    cdef Py_ssize_t i, filled = 0
    for i in range(0 if pairs == NULL else spec.forbidden_count):
        pairs[2 * filled] = place_among(kept, count, spec.forbidden[2 * i])
        pairs[2 * filled + 1] = place_among(kept, count, spec.forbidden[2 * i + 1])
        filled += pairs[2 * filled] < count and pairs[2 * filled + 1] < count
    spec.forbidden, spec.forbidden_count = pairs, filled


cdef inline Py_ssize_t place_among(const int64_t* kept, Py_ssize_t count, int64_t family) noexcept nogil:
    """`count` if it is not there."""
    cdef Py_ssize_t middle, low = 0, high = count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if kept[middle] < family else (low, middle)
    return low if low < count and kept[low] == family else count
