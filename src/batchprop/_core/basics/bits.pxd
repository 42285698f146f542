"""A set of up to 64 numbers in one word."""

from libc.stdint cimport uint64_t

cdef extern from * nogil:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define batchprop_lowest(set) _tzcnt_u64(set)
    #define batchprop_highest(set) (63 - _lzcnt_u64(set))
    #define batchprop_size(set) __popcnt64(set)
    #else
    #define batchprop_lowest(set) __builtin_ctzll(set)
    #define batchprop_highest(set) (63 - __builtin_clzll(set))
    #define batchprop_size(set) __builtin_popcountll(set)
    #endif
    """
    int lowest_in "batchprop_lowest" (uint64_t members)
    int highest_in "batchprop_highest" (uint64_t members)
    int size_of "batchprop_size" (uint64_t members)
