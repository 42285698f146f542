"""A resource or a shop as plain arrays. The core copies what it keeps."""

from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport Time
from batchprop._core.machine.bounds cimport Bounds, inward

cdef struct MachineSpec:
    bint unary  # it runs one activity at a time, whatever the sizes
    int64_t capacity
    int64_t families
    const int64_t* family_numbers  # the caller's, or NULL if they are the same
    const Time* setup  # a row for each family, or NULL
    const Time* initial_setup  # by family, or NULL
    const Time* breaks  # a start and an end for each, in any order
    int64_t break_count
    int break_rule
    const int64_t* forbidden  # two families for each change: from, and to
    int64_t forbidden_count
    const int64_t* min_load  # by family, or NULL
    const int64_t* max_run  # by family, with NEVER for no limit; or NULL

# An array for each property, with an entry for each activity.
cdef struct Columns:
    int64_t count
    const Time* duration  # in a shop, these two are by mode
    const int64_t* family
    const int64_t* size
    const Time* max_duration
    const Time* release
    const Time* latest_start
    const Time* earliest_end
    const Time* deadline
    const int64_t* optional

cdef struct RelationSpec:
    int64_t first
    int64_t second
    int64_t same_batch

cdef struct LinkSpec:
    int64_t before
    int64_t after
    Time min_wait
    Time max_wait

cdef struct NeedSpec:
    int64_t activity
    int64_t tool
    int64_t amount

cdef struct ResourceSpec:
    MachineSpec machine
    Columns activities
    const RelationSpec* relations
    int64_t relation_count

cdef struct ShopSpec:
    const MachineSpec* machines
    int64_t machine_count
    Columns activities
    int64_t mode_count
    const int64_t* mode_activity  # rising
    const int64_t* mode_machine
    const LinkSpec* links
    int64_t link_count
    const int64_t* bundled  # the two activities of each link that is all or none
    int64_t bundled_count
    const int64_t* tool_counts
    int64_t tool_count
    const NeedSpec* needs  # rising by activity, and then by tool
    int64_t need_count
    const RelationSpec* relations
    int64_t relation_count


cdef inline Bounds given_bounds(const Columns* columns, Py_ssize_t i) noexcept nogil:
    return inward(Bounds(columns.release[i], columns.latest_start[i], columns.earliest_end[i], columns.deadline[i]))


cdef inline Time greatest(const int64_t* numbers, Py_ssize_t count) noexcept nogil:
    """0 for NULL."""
    cdef Time value = 0
    cdef Py_ssize_t i
    for i in range(0 if numbers == NULL else count):
        value = max(value, numbers[i])
    return value


cdef inline Time longest_setup(const MachineSpec* machine) noexcept nogil:
    return greatest(machine.setup, machine.families * machine.families)


cdef inline bint has_matrix(const MachineSpec* machine) noexcept nogil:
    """Whether it needs an entry for each pair of families."""
    return machine.setup != NULL or machine.forbidden_count > 0
