"""batchprop's C interface for Cython. `batchprop.h` documents it; compile with `batchprop.get_include()`."""

from libc.stdint cimport int32_t, int64_t


cdef extern from "batchprop.h" nogil:
    const int BATCHPROP_API_VERSION
    const char* BATCHPROP_CAPSULE
    const int64_t BATCHPROP_MAX_TIME
    const int64_t BATCHPROP_NEVER
    const int64_t BATCHPROP_ANY_RELEASE

    enum:
        BATCHPROP_EDGE_FINDING
        BATCHPROP_NOT_FIRST_NOT_LAST
        BATCHPROP_NOT_BEFORE_NOT_AFTER
        BATCHPROP_SEQUENCE_COMPOSITION
        BATCHPROP_PRECEDENCE_GRAPH
        BATCHPROP_ALL
        BATCHPROP_DIAGRAM

        BATCHPROP_INFEASIBLE
        BATCHPROP_UNCHANGED
        BATCHPROP_TIGHTENED

        BATCHPROP_UNDECIDED
        BATCHPROP_PRESENT
        BATCHPROP_ABSENT

        BATCHPROP_OK
        BATCHPROP_INTERRUPTED
        BATCHPROP_NO_MEMORY
        BATCHPROP_TOO_LARGE
        BATCHPROP_BAD_INDEX
        BATCHPROP_BAD_VALUE
        BATCHPROP_NO_LEVEL
        BATCHPROP_BUSY

        BATCHPROP_RELEASE_MOVED
        BATCHPROP_DEADLINE_MOVED
        BATCHPROP_BECAME_ABSENT
        BATCHPROP_LATEST_START_MOVED
        BATCHPROP_EARLIEST_END_MOVED

    ctypedef struct batchprop_resource:
        pass

    ctypedef struct batchprop_change:
        int64_t activity
        int64_t release
        int64_t deadline
        int32_t presence
        int32_t moved

    ctypedef struct batchprop_bounds:
        int64_t release
        int64_t latest_start
        int64_t earliest_end
        int64_t deadline

    ctypedef struct batchprop_bound_change:
        int64_t activity
        batchprop_bounds bounds
        int32_t presence
        int32_t moved


cdef extern from "batchprop.h":
    ctypedef struct batchprop_api:
        int version
        batchprop_resource* (*from_object)(object resource) except NULL
        const char* (*error_text)(int code) noexcept nogil
        int64_t (*count)(batchprop_resource*) noexcept nogil
        int (*get_window)(batchprop_resource*, int64_t i, int64_t* release, int64_t* deadline) noexcept nogil
        int (*get_windows)(batchprop_resource*, int64_t* release, int64_t* deadline) noexcept nogil
        int (*set_windows)(batchprop_resource*, const int64_t* release, const int64_t* deadline) noexcept nogil
        int (*tighten)(batchprop_resource*, int64_t i, int64_t release, int64_t deadline) noexcept nogil
        int (*add_precedence)(batchprop_resource*, int64_t i, int64_t j) noexcept nogil
        int (*add_same_batch)(batchprop_resource*, int64_t i, int64_t j) noexcept nogil
        int (*precedes)(batchprop_resource*, int64_t i, int64_t j) noexcept nogil
        int (*presence)(batchprop_resource*, int64_t i) noexcept nogil
        int (*set_present)(batchprop_resource*, int64_t i) noexcept nogil
        int (*set_absent)(batchprop_resource*, int64_t i) noexcept nogil
        int (*propagate)(batchprop_resource*, int filters) noexcept nogil
        int64_t (*changes)(batchprop_resource*, const batchprop_change** changes) noexcept nogil
        int (*push)(batchprop_resource*) noexcept nogil
        int (*pop)(batchprop_resource*) noexcept nogil
        int (*set_interrupt)(
            batchprop_resource*, int (*should_stop)(void*) noexcept nogil, void* context
        ) noexcept nogil
        int (*get_bounds)(batchprop_resource*, int64_t i, batchprop_bounds* bounds) noexcept nogil
        int (*tighten_bounds)(batchprop_resource*, int64_t i, const batchprop_bounds* bounds) noexcept nogil
        int64_t (*bound_changes)(batchprop_resource*, const batchprop_bound_change** changes) noexcept nogil

    const batchprop_api* batchprop_import() except NULL
