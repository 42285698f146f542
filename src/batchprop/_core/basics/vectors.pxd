"""Eight 32-bit numbers at a time, on processors with AVX2.

`+`, `-`, `&`, `|`, `~` and `>>` work lane by lane. A *mask* has all ones in the lanes where it holds, and zeros in the
others. Only a function that returns `block_void` may handle vectors, and only if `has_vectors()`. For other processors
a vector is one number, so that the code still compiles.
"""

from libc.stdint cimport int32_t, int64_t

cdef extern from * nogil:
    """
    #if defined(__x86_64__) && defined(__GNUC__)
    #include <immintrin.h>
    typedef int32_t batchprop_vector __attribute__((vector_size(32), aligned(4), may_alias));
    #define BATCHPROP_WIDTH 8
    #define BATCHPROP_BLOCK_VOID __attribute__((target("avx2"), flatten)) void
    #define batchprop_has_vectors() __builtin_cpu_supports("avx2")
    #define batchprop_splat(value) ((batchprop_vector)_mm256_set1_epi32(value))
    /* Where GCC can tell that it has a mask, it turns an `and` into a blend, which is slower. */
    #define batchprop_mask(test) ({ __auto_type mask = (test); __asm__("" : "+x"(mask)); mask; })
    #define batchprop_above(a, b) ((batchprop_vector)batchprop_mask((a) > (b)))
    #define batchprop_equal(a, b) ((batchprop_vector)batchprop_mask((a) == (b)))
    #define batchprop_most(a, b) ((batchprop_vector)_mm256_max_epi32((__m256i)(a), (__m256i)(b)))
    #define batchprop_pick(mask, a, b) \\
        ((batchprop_vector)_mm256_blendv_epi8((__m256i)(b), (__m256i)(a), (__m256i)(mask)))
    #define batchprop_bits(mask) _mm256_movemask_ps((__m256)(mask))
    #define batchprop_since(origin, time) \\
        ((batchprop_vector)_mm256_sub_epi32(_mm256_set1_epi32((int32_t)(time)), (__m256i)(origin)))
    /* By loads and blends. With the gather instruction, a propagation in batches takes a fifth longer. */
    #define batchprop_two(from, at, n) _mm256_blend_epi32( \\
        _mm256_set1_epi32((int32_t)from[at[n]]), _mm256_set1_epi32((int32_t)from[at[n + 1]]), 2 << n)
    #define batchprop_four(from, at, n) \\
        _mm256_blend_epi32(batchprop_two(from, at, n), batchprop_two(from, at, (n + 2)), 12 << n)
    #define batchprop_look_up(table, i) ({ \\
        const int64_t* from = (table); \\
        uint32_t at[8]; \\
        *(batchprop_vector*)at = (i); \\
        __asm__("" : "+m"(at)); \\
        (batchprop_vector)_mm256_blend_epi32(batchprop_four(from, at, 0), batchprop_four(from, at, 4), 240); })
    #else
    typedef int32_t batchprop_vector;
    #define BATCHPROP_WIDTH 1
    #define BATCHPROP_BLOCK_VOID void
    #define batchprop_has_vectors() 0
    #define batchprop_splat(value) ((int32_t)(value))
    #define batchprop_above(a, b) (-((a) > (b)))
    #define batchprop_equal(a, b) (-((a) == (b)))
    #define batchprop_most(a, b) ((a) > (b) ? (a) : (b))
    #define batchprop_pick(mask, a, b) ((mask) ? (a) : (b))
    #define batchprop_bits(mask) ((mask) & 1)
    #define batchprop_since(origin, time) ((int32_t)((uint32_t)(time) - (uint32_t)(origin)))
    #define batchprop_look_up(table, i) ((int32_t)(table)[i])
    #endif
    """
    enum:
        WIDTH "BATCHPROP_WIDTH"
    ctypedef int32_t Vector "batchprop_vector"
    ctypedef void block_void "BATCHPROP_BLOCK_VOID"

    bint has_vectors "batchprop_has_vectors" ()
    Vector splat "batchprop_splat" (int32_t value)
    Vector above "batchprop_above" (Vector a, Vector b)
    Vector equal "batchprop_equal" (Vector a, Vector b)
    Vector most "batchprop_most" (Vector a, Vector b)
    Vector pick "batchprop_pick" (Vector mask, Vector if_so, Vector otherwise)
    int bits "batchprop_bits" (Vector mask)  # one for each lane
    Vector since "batchprop_since" (Vector origin, int64_t time)  # both count by their low 32 bits
    Vector look_up "batchprop_look_up" (const int64_t* table, Vector i)


cdef inline int32_t* lanes_of(Vector* vector) noexcept nogil:
    return <int32_t*>vector
