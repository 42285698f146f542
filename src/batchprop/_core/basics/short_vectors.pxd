"""Sixteen 16-bit numbers at a time. It builds on `vectors.pxd`, and what that says holds here too."""

from libc.stdint cimport int16_t, int32_t

cdef extern from * nogil:
    """
    #if defined(__x86_64__) && defined(__GNUC__)
    #include <immintrin.h>
    typedef int16_t batchprop_shorts __attribute__((vector_size(32), aligned(2), may_alias));
    #define BATCHPROP_SHORTS 16
    #define batchprop_spread(value) ((batchprop_shorts)_mm256_set1_epi16(value))
    #define batchprop_exceeds(a, b) ((batchprop_shorts)batchprop_mask((a) > (b)))
    #define batchprop_same(a, b) ((batchprop_shorts)((a) == (b)))
    #define batchprop_greater(a, b) ((batchprop_shorts)_mm256_max_epi16((__m256i)(a), (__m256i)(b)))
    #define batchprop_plus(a, b) ((batchprop_shorts)_mm256_adds_epi16((__m256i)(a), (__m256i)(b)))
    #define batchprop_count(mask) (__builtin_popcount(_mm256_movemask_epi8((__m256i)(mask))) >> 1)
    #else
    typedef int16_t batchprop_shorts;
    #define BATCHPROP_SHORTS 1
    #define batchprop_spread(value) ((int16_t)(value))
    #define batchprop_exceeds(a, b) (-((a) > (b)))
    #define batchprop_same(a, b) (-((a) == (b)))
    #define batchprop_greater(a, b) ((a) > (b) ? (a) : (b))
    #define batchprop_plus(a, b) ((a) + (b))
    #define batchprop_count(mask) ((mask) & 1)
    #endif
    """
    enum:
        SHORTS "BATCHPROP_SHORTS"
    ctypedef int32_t Shorts "batchprop_shorts"

    Shorts spread "batchprop_spread" (int16_t value)
    Shorts exceeds "batchprop_exceeds" (Shorts a, Shorts b)
    Shorts same_as "batchprop_same" (Shorts a, Shorts b)
    Shorts greater "batchprop_greater" (Shorts a, Shorts b)
    Shorts plus "batchprop_plus" (Shorts a, Shorts b)  # it stops at the greatest number
    int count_of "batchprop_count" (Shorts mask)


cdef inline Shorts* shorts_at(const int16_t* numbers) noexcept nogil:
    return <Shorts*>numbers
