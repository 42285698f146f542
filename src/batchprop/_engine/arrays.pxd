"""NumPy arrays without the cost of the buffer protocol. The importing module calls `import_array`."""

cimport numpy as cnp
from libc.stdint cimport int64_t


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
