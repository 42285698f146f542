"""What one class of this module needs to know of another."""

from batchprop._core.basics.memory cimport Pool
from batchprop._search.parallel.market cimport Market
from batchprop._search.shop.native cimport Layout


cdef class Auction:
    cdef Layout layout
    cdef Pool pool
    cdef Market market

    cdef int describe_trader(self, Py_ssize_t machine) except -1
