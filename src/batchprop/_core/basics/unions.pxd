"""Disjoint sets, as a parent for each member."""

from libc.stdint cimport int64_t


cdef inline Py_ssize_t head_of(int64_t* parent, Py_ssize_t i) noexcept nogil:
    """The one that stands for its set. The way there is halved."""
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i
