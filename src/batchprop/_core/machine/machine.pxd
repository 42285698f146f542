"""One machine and its activities, as they were given. It never changes, so clones and threads share it.

Its families are the rows of its setup table, which may leave out those that no activity has.
"""

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from batchprop._core.basics.atomics cimport add_references
from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.times cimport NEVER, Time
from batchprop._core.machine.calendar cimport Calendar
from batchprop._core.machine.setup_table cimport SetupTable, release_table
from batchprop._core.machine.setups cimport gap

cdef enum:
    LEVELS = 8  # durations in each family, by which `tallies.pxd` counts
    BARRED = -1
    WHOLE = 1 << 10  # the capacity, in an area

cdef extern from *:
    const Time LONGEST_AREA "((int64_t)1 << 40)"  # a longer duration counts as this

cdef struct GivenActivity:
    Time duration
    Time longest  # batch that it can be in, or -1 if its own duration is too long
    int64_t size
    int family
    bint optional

# The machine before its first batch. The arrays are by family, and but for the setups in working time.
cdef struct Origin:
    Time time  # where the initial setup begins, in real time; LONG_AGO without one
    Time* setup
    Time* first_start  # where that ends
    Time* earliest_start  # of a batch anywhere in the sequence
    Time horizon  # up to when setup chains from here can find anything, or LONG_AGO

cdef struct RunCost:
    Time shortest  # batch
    Time interruption  # the least that another family adds to the time between two batches

# What a batch and its neighbours must keep to. Each array is NULL where the machine has no such rule.
cdef struct BatchRules:
    char* forbidden  # [f * families + g]
    int64_t* min_load  # by family
    int64_t* max_run  # by family, or NEVER. It is 1 for one that may not follow itself.
    RunCost* run_costs  # by family, with `max_run`
    Time turn  # the longest batch and the longest change
    Time lookback  # how far `run_limits.pxd` looks: a turn for each batch of a run, and two more
    bint sees_all  # it has so few activities that those two do not count
    Time no_way  # the least gap from one family to another that can never come after it

# Which code it needs. A machine pays only for the features that it has.
cdef struct Traits:
    bint batching
    bint plain  # no batches and no setups
    bint elastic  # a batch can outlast a member
    bint relaxed  # the closure of the setups is weaker than the given ones
    bint bridged  # the way from one batch to another can be quicker over a third
    bint setup_in_shift  # a setup shares the shift of its batch
    bint ruled  # it has some of the batch rules
    bint detailed  # the two inner bounds do not follow from the window
    bint neighbourly  # the rules of `neighbourhood.pxd` can find more than the others
    bint inexact  # the rules may let fixed starts pass that are no schedule

cdef struct Machine:
    Py_ssize_t count
    Py_ssize_t optional_count
    GivenActivity* activities
    int64_t capacity
    Py_ssize_t families
    int64_t* family_numbers  # the caller's, rising
    Time longest_duration
    int64_t* parts  # by family, for `bulk_of`
    Time* levels  # LEVELS rising durations for each family; NULL where counting batches will do
    SetupTable* table
    Time chain_reach  # how far setup chains look
    Time* leads  # if detailed, by family: the least setup that must share the shift of a batch
    Calendar calendar
    Origin origin
    BatchRules rules
    Traits traits
    int64_t references
    Pool pool


cdef inline int64_t area_of(const Machine* machine, Py_ssize_t i) noexcept nogil:
    """The duration times the part of the capacity, rounded down."""
    cdef const GivenActivity* given = &machine.activities[i]
    cdef int64_t part = WHOLE
    if machine.capacity > LONGEST_AREA:
        part = given.size // (machine.capacity // WHOLE + 1)
    elif machine.capacity > 1:
        part = given.size * WHOLE // machine.capacity
    return min(given.duration, LONGEST_AREA) * part


cdef inline Time given_setup(const Machine* machine, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    """Between a batch and the very next one. For a forbidden change it is the least gap."""
    return machine.table.given[earlier * machine.table.forward.stride + later]


cdef inline Time least_gap(const Machine* machine, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    """Between a batch and any later one."""
    return gap(&machine.table.forward, earlier, later)


cdef inline bint is_forbidden(const Machine* machine, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return machine.rules.forbidden != NULL and machine.rules.forbidden[earlier * machine.families + later]


cdef inline int64_t least_load(const Machine* machine, Py_ssize_t family) noexcept nogil:
    return 0 if machine.rules.min_load == NULL else machine.rules.min_load[family]


cdef inline int64_t longest_run(const Machine* machine, Py_ssize_t family) noexcept nogil:
    return NEVER if machine.rules.max_run == NULL else machine.rules.max_run[family]


cdef inline int run_after(const Machine* machine, Py_ssize_t earlier, int run, Py_ssize_t later) noexcept nogil:
    """How long the run is with one more batch, or BARRED if that may not come next. Without a limit it stays 0.

    Before the first batch, `earlier` is negative.
    """
    if earlier >= 0 and is_forbidden(machine, earlier, later):
        return BARRED
    if longest_run(machine, later) == NEVER:
        return 0
    run = run + 1 if earlier == later else 1
    return run if run <= longest_run(machine, later) else BARRED


cdef inline const Machine* share_machine(const Machine* machine) noexcept nogil:
    add_references(&(<Machine*>machine).references, 1)
    return machine


cdef inline void release_machine(const Machine* shared) noexcept nogil:
    cdef Machine* machine = <Machine*>shared
    if machine != NULL and add_references(&machine.references, -1) == 0:
        release_table(machine.table)
        drain(&machine.pool)
        free(machine)
