"""One call at a time on a resource. Python calls and C calls from any thread take the same flag."""

cdef extern from * nogil:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define batchprop_acquire(flag) (_InterlockedExchange8((flag), 1) == 0)
    #define batchprop_release(flag) ((void)_InterlockedExchange8((flag), 0))
    #else
    #define batchprop_acquire(flag) (__atomic_exchange_n((flag), 1, __ATOMIC_ACQUIRE) == 0)
    #define batchprop_release(flag) __atomic_store_n((flag), 0, __ATOMIC_RELEASE)
    #endif
    """
    bint try_acquire "batchprop_acquire" (char* flag)
    void release_flag "batchprop_release" (char* flag)
