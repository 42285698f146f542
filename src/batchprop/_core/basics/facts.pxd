"""A fact: one bound, presence or relation. Upper bounds are negated, so that a greater value always says more."""

from batchprop._core.basics.times cimport Time

cdef enum:
    RELEASE = 0
    LATEST_START = 1  # bound ^ 1 is the other side of the same time, and bound ^ 2 the same side of the other time
    EARLIEST_END = 2
    DEADLINE = 3  # and bound ^ 3 its mirror image
    IS_PRESENT = 4
    IS_ABSENT = 5
    PRECEDENCE = 6
    SAME_BATCH = 7
    NO_LATER = 8  # one of those two. It is never told, and only our own hosts ask for it.
    FACT_KINDS = 9

cdef enum:
    ANYWHERE = -1

cdef struct Fact:
    Time value  # a bound, or the other activity of a relation
    int activity
    short machine  # or ANYWHERE. With one, it speaks of the activity on that machine.
    char kind
    char source  # in a journal


cdef inline Fact fact_of(int kind, Py_ssize_t activity, Time value) noexcept nogil:
    return Fact(value, activity, ANYWHERE, kind, 0)


cdef inline Fact fact_on(int kind, Py_ssize_t activity, Py_ssize_t machine) noexcept nogil:
    return Fact(0, activity, machine, kind, 0)


cdef inline bint is_bound(int kind) noexcept nogil:
    return kind <= DEADLINE


cdef inline bint is_relation(int kind) noexcept nogil:
    return PRECEDENCE <= kind <= NO_LATER


cdef inline Time rising(int side, Time time) noexcept nogil:
    """From a time to the value of its bound, and back."""
    return -time if side & 1 else time
