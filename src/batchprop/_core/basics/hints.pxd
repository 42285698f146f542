"""Return types that tell GCC what to inline. They keep the journal out of the way of a search step."""

cdef extern from * nogil:
    """
    #if defined(__GNUC__) && !defined(__clang__)
    #pragma GCC diagnostic ignored "-Wattributes" /* Cython says `inline` too, and gives a variable the same type */
    #define batchprop_rare_void __attribute__((cold, noinline)) void
    #define batchprop_inlined_outcome __attribute__((always_inline)) int
    #else
    #define batchprop_rare_void void
    #define batchprop_inlined_outcome int
    #endif
    """
    ctypedef void rare_void "batchprop_rare_void"
    ctypedef int InlinedOutcome "batchprop_inlined_outcome"
    bint unlikely(bint condition)
