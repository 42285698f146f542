from libc.stdint cimport uint64_t

from batchprop._engine.structures.basics cimport Time

cdef struct Key:
    uint64_t low
    uint64_t high

cdef struct Entry:
    Key key
    Time time
    Time limit

cdef struct Memo:
    Entry* entries
    Py_ssize_t capacity
    Py_ssize_t used

cdef bint known_dead(const Memo* memo, Key key, Time time, Time limit) noexcept nogil
cdef void remember_dead(Memo* memo, Key key, Time time, Time limit) noexcept nogil


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    """The output function of SplitMix64."""
    value = (value + 1) * 0x9E3779B97F4A7C15ULL
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ value >> 27) * 0x94D049BB133111EBULL
    return value ^ value >> 31


cdef inline Key toggled(Key key, uint64_t member) noexcept nogil:
    """The key of a set with one member more or less."""
    return Key(key.low ^ scramble(2 * member), key.high ^ scramble(2 * member + 1))
