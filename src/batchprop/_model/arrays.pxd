"""NumPy arrays without the cost of the buffer protocol. The importing module calls `import_array`."""

cimport numpy as cnp
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport is_time

cdef extern from *:
    """
    #include "numpy/arrayscalars.h"
    #define batchprop_is_int64(value) Py_IS_TYPE((value), &PyInt64ArrType_Type)
    """
    bint is_int64 "batchprop_is_int64" (object value)


cdef inline object new_vector(cnp.npy_intp count):
    return cnp.PyArray_EMPTY(1, &count, cnp.NPY_INT64, False)


cdef inline object new_table(cnp.npy_intp rows, cnp.npy_intp columns, int kind):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    return cnp.PyArray_EMPTY(2, shape, kind, False)


cdef inline int64_t* numbers_in(object array) noexcept:
    return <int64_t*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef inline bint is_vector(object values, Py_ssize_t count) noexcept:
    return (
        cnp.PyArray_CheckExact(values)
        and cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(values), cnp.NPY_INT64)
        and cnp.PyArray_NDIM(values) == 1
        and cnp.PyArray_DIM(values, 0) == count
        and cnp.PyArray_ISCARRAY_RO(values)
    )


cdef inline int64_t* checked_numbers(object array, tuple shape) except NULL:
    """The numbers of an array that the Python side of the package has made."""
    if not (
        cnp.PyArray_CheckExact(array)
        and cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(array), cnp.NPY_INT64)
        and cnp.PyArray_ISCARRAY_RO(array)
        and array.shape == shape
    ):
        raise TypeError(f"expected a contiguous int64 array of shape {shape}")
    return numbers_in(array)


cdef inline bint is_small_int(object value, int64_t* number) noexcept:
    """Whether it is a plain whole number, and a time. Nearly every argument is, and needs no call of Python code."""
    cdef int overflow = 0
    if type(value) is int:
        number[0] = PyLong_AsLongLongAndOverflow(value, &overflow)
    elif is_int64(value):
        cnp.PyArray_ScalarAsCtype(value, number)
    else:
        return False
    return not overflow and is_time(number[0])


cdef inline void* rows_in(table, Py_ssize_t count, size_t size) except NULL:
    """Structs of this size."""
    return checked_numbers(table, (count, size // sizeof(int64_t)))
