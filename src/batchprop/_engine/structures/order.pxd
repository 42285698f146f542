from batchprop._engine.structures.basics cimport Time

cdef struct Keyed:
    Time key
    Py_ssize_t item

cdef void repair(Keyed* order, Py_ssize_t count, Keyed* spare) noexcept nogil
