from batchprop._engine.structures.basics cimport Pool, Time

# What the filters know about setups, in one direction of time. A set of families is a bit mask, and a path
# is the cheapest way to visit each of them.
cdef struct Setups:
    Py_ssize_t stride  # the number of families, or 0 if every setup is zero: then all rows are the same row
    const Time* gap  # [f * stride + g]: the least time between a batch of f and any later batch of g
    Time longest_gap
    Time longest_path  # no table below holds more

    bint tabled
    const Time* path  # [set]
    const Time* path_to  # [set * stride + f]: the path goes on to f
    const Time* path_from  # [set * stride + f]: the path comes from f

    const Time* detour  # [(set * stride + g) * stride + h]: the path also visits g, h, g in that order. May be NULL.
    const Time* longest_detour  # [set]: over all g and h in the set

    const Time* leave  # leave[f] + enter[g] <= gap[f][g] whenever f != g
    const Time* enter


cdef class SetupTable:
    cdef Pool pool
    cdef Setups forward
    cdef Setups backward
    cdef const Time* given  # the matrix that schedules are judged by, with the same stride
    cdef readonly Py_ssize_t families
    cdef readonly bint metric

    cdef Time* allocate(self, Py_ssize_t count) except NULL
    cdef int close(self) except -1
    cdef int split_gaps(self) except -1
    cdef int tabulate_paths(self) except -1
    cdef int tabulate_detours(self) except -1


cdef inline Time gap(const Setups* setups, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return setups.gap[earlier * setups.stride + later]
