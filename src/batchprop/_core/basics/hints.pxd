"""Return types that tell GCC what to inline. With them, a search step pays about 2% for the journal, and not 10%."""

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
