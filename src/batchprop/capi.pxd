"""batchprop's C interface for Cython. `batchprop_api.h` documents it; compile with `batchprop.get_include()`."""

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
        BATCHPROP_WRONG_KIND
        BATCHPROP_NOT_OWNED
        BATCHPROP_NO_REASON
        BATCHPROP_NEVER_MEET
        BATCHPROP_OVERFLOW

        BATCHPROP_RELEASE_MOVED
        BATCHPROP_DEADLINE_MOVED
        BATCHPROP_BECAME_ABSENT
        BATCHPROP_LATEST_START_MOVED
        BATCHPROP_EARLIEST_END_MOVED
        BATCHPROP_MACHINES_MOVED
        BATCHPROP_BECAME_PRESENT

        BATCHPROP_AVOID
        BATCHPROP_AVOID_WITH_SETUP
        BATCHPROP_PAUSE

        BATCHPROP_FACT_RELEASE
        BATCHPROP_FACT_LATEST_START
        BATCHPROP_FACT_EARLIEST_END
        BATCHPROP_FACT_DEADLINE
        BATCHPROP_FACT_PRESENT
        BATCHPROP_FACT_ABSENT
        BATCHPROP_FACT_PRECEDENCE
        BATCHPROP_FACT_SAME_BATCH
        BATCHPROP_FACT_ON
        BATCHPROP_FACT_OFF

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

    ctypedef struct batchprop_machine:
        size_t struct_size
        int64_t capacity
        int64_t families
        const int64_t* setup
        const int64_t* initial_setup
        int64_t break_count
        const int64_t* breaks
        int64_t break_rule
        int64_t forbidden_count
        const int64_t* forbidden
        const int64_t* min_load
        const int64_t* max_run

    ctypedef struct batchprop_activities:
        size_t struct_size
        int64_t count
        const int64_t* duration
        const int64_t* family
        const int64_t* size
        const int64_t* max_duration
        const int64_t* release
        const int64_t* latest_start
        const int64_t* earliest_end
        const int64_t* deadline
        const int64_t* optional

    ctypedef struct batchprop_mode:
        int64_t activity
        int64_t machine
        int64_t duration

    ctypedef struct batchprop_link:
        int64_t before
        int64_t after
        int64_t min_wait
        int64_t max_wait

    ctypedef struct batchprop_need:
        int64_t activity
        int64_t tool
        int64_t amount

    ctypedef struct batchprop_shop:
        size_t struct_size
        int64_t machine_count
        const batchprop_machine* machines
        const batchprop_activities* activities
        int64_t mode_count
        const batchprop_mode* modes
        int64_t link_count
        const batchprop_link* links
        const int64_t* all_or_none
        int64_t tool_count
        const int64_t* tools
        int64_t need_count
        const batchprop_need* needs

    ctypedef struct batchprop_setup_costs:
        int64_t families
        const int64_t* matrix
        const int64_t* initial

    ctypedef struct batchprop_objective:
        size_t struct_size
        int64_t makespan
        int64_t lateness
        int64_t tardiness
        int64_t late_jobs
        int64_t completion
        int64_t busy_time
        int64_t setup_time
        int64_t setup_cost
        int64_t left_out
        const int64_t* due
        const int64_t* weight
        const batchprop_setup_costs* setup_costs

    ctypedef struct batchprop_message:
        char text[256]

    ctypedef struct batchprop_fact:
        int64_t kind
        int64_t activity
        int64_t value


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
        int (*make_resource)(
            const batchprop_machine*, const batchprop_activities*, batchprop_resource** made, batchprop_message* why
        ) noexcept nogil
        int (*make_shop)(const batchprop_shop*, batchprop_resource** made, batchprop_message* why) noexcept nogil
        int (*clone)(batchprop_resource*, batchprop_resource** made) noexcept nogil
        int (*destroy)(batchprop_resource*) noexcept nogil
        int64_t (*machine_count)(batchprop_resource*) noexcept nogil
        int (*assign)(batchprop_resource*, int64_t i, int64_t machine) noexcept nogil
        int (*forbid)(batchprop_resource*, int64_t i, int64_t machine) noexcept nogil
        int (*can_run_on)(batchprop_resource*, int64_t i, int64_t machine) noexcept nogil
        int (*tell)(batchprop_resource*, const batchprop_fact* fact) noexcept nogil
        int (*holds)(batchprop_resource*, const batchprop_fact* fact) noexcept nogil
        int (*watch)(batchprop_resource*, const batchprop_fact* facts, int64_t count) noexcept nogil
        int64_t (*derived)(batchprop_resource*, const batchprop_fact** facts) noexcept nogil
        int64_t (*reason)(
            batchprop_resource*, const batchprop_fact* fact, int minimal, const batchprop_fact** facts
        ) noexcept nogil
        int (*bound)(batchprop_resource*, const batchprop_objective*, int64_t* bound) noexcept nogil

    const batchprop_api* batchprop_import() except NULL
