"""Sorted orders that are repaired, not rebuilt.

A pass moves few keys, and not far, so insertion is linear. An order that is far from sorted goes to a radix sort.
Both are stable.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from batchprop._core.basics.times cimport Time

cdef struct Keyed:
    Time key
    Py_ssize_t item

cdef enum:
    ALWAYS_INSERT = 40  # items
    MOVES_PER_ITEM = 8
    MAX_DIGIT_BITS = 11


cdef inline void repair(Keyed* order, Py_ssize_t count, Keyed* spare) noexcept nogil:
    """Sort by rising key. `spare` has room for `count` items."""
    cdef Py_ssize_t i, hole
    cdef Py_ssize_t allowance = ALWAYS_INSERT * ALWAYS_INSERT if count <= ALWAYS_INSERT else ALWAYS_INSERT
    cdef Keyed moving
    for i in range(1, count):
        if order[i].key >= order[i - 1].key:
            continue
        moving = order[i]
        hole = i
        while hole and order[hole - 1].key > moving.key:
            order[hole] = order[hole - 1]
            hole -= 1
        order[hole] = moving
        allowance -= i - hole
        if allowance + MOVES_PER_ITEM * i < 0:
            radix_sort(order, count, spare)
            return


cdef inline void radix_sort(Keyed* order, Py_ssize_t count, Keyed* spare) noexcept nogil:
    cdef int starts[1 << MAX_DIGIT_BITS]
    cdef Keyed* source = order
    cdef Keyed* target = spare
    cdef Time least = order[0].key
    cdef uint64_t varying = 0, digits, digit
    cdef int bits = 0, widest = 8 if count < 512 else MAX_DIGIT_BITS
    cdef int rounds, width, shift = 0, total
    cdef Py_ssize_t i
    for i in range(count):
        least = min(least, order[i].key)
    for i in range(count):
        varying |= <uint64_t>order[i].key - <uint64_t>least
    while bits < 64 and varying >> bits:
        bits += 1
    rounds = (bits + widest - 1) // widest
    width = (bits + rounds - 1) // rounds
    digits = (<uint64_t>1 << width) - 1
    while shift < bits:
        memset(starts, 0, (digits + 1) * sizeof(int))
        for i in range(count):
            starts[(<uint64_t>source[i].key - <uint64_t>least) >> shift & digits] += 1
        total = 0
        for digit in range(digits + 1):
            starts[digit], total = total, total + starts[digit]
        for i in range(count):
            digit = (<uint64_t>source[i].key - <uint64_t>least) >> shift & digits
            target[starts[digit]] = source[i]
            starts[digit] += 1
        source, target = target, source
        shift += width
    if source != order:
        memcpy(order, source, count * sizeof(Keyed))


cdef inline Py_ssize_t first_from(const Keyed* order, Py_ssize_t count, Time key) noexcept nogil:
    """The first place in a sorted order with this key or a greater one, or else `count`."""
    cdef Py_ssize_t middle, low = 0, high = count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if order[middle].key < key else (low, middle)
    return low
