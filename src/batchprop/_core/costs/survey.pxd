"""What one bound reads of a resource or a shop, and its sums, which must not overflow."""

from libc.math cimport fabs
from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport BAD_VALUE, OVERFLOW, UNCHANGED, Outcome
from batchprop._core.basics.shared_work cimport SharedWork, room_for_work
from batchprop._core.basics.times cimport MAX_WORK, NEVER, UNBOUNDED, Time
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport activity_count, engine_at, engine_count, presence_of, visible_bounds
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.machine cimport GivenActivity, Machine, area_of
from batchprop._core.network.state cimport NOTHING, OPEN, Mode, NetworkState
from batchprop._core.store.store cimport ABSENT, PRESENT
from batchprop.capi cimport batchprop_objective

cdef enum:
    SEVERAL = -2  # machines

# The best that an activity can hope for, on any machine that is left to it.
cdef struct Prospect:
    Bounds bounds
    Time duration
    Time longest  # batch
    int64_t size
    int64_t capacity
    int64_t area
    Time setup
    int64_t price_of_setup
    Time tail
    int presence
    int machine  # its only one, SEVERAL or NOTHING
    bint is_settled  # its batch and all before it on its machine are known

# The least batches for some activities of one cluster.
cdef struct LeastBatches:
    Py_ssize_t cluster
    int64_t count
    Time length  # in all
    Time release  # the least of its activities, like the next three
    Time setup
    int64_t price_of_setup
    Time tail

cdef struct Survey:
    Handle* handle
    const batchprop_objective* objective
    Py_ssize_t count
    Prospect* prospects
    int64_t* clusters  # as unions. Activities of two clusters share no batch.
    int64_t settled_price  # of the batches that are known
    int64_t surcharge  # on the least price of each other setup
    Outcome outcome  # UNCHANGED, or the first error
    Keyed* order  # the rest is scratch
    int64_t* numbers
    int* chosen
    LeastBatches* batches
    SharedWork work
    Pool pool


cdef inline int64_t plus(Survey* survey, int64_t first, int64_t second) noexcept nogil:
    return first + second if is_in_range(survey, <double>first + <double>second) else 0


cdef inline int64_t times(Survey* survey, int64_t first, int64_t second) noexcept nogil:
    return first * second if is_in_range(survey, <double>first * <double>second) else 0


cdef inline bint is_in_range(Survey* survey, double value) noexcept nogil:
    if fabs(value) > <double>(UNBOUNDED + MAX_WORK) and survey.outcome == UNCHANGED:
        survey.outcome = OVERFLOW
    return survey.outcome == UNCHANGED


cdef inline int64_t not_negative(Survey* survey, int64_t value) noexcept nogil:
    survey.outcome = BAD_VALUE if value < 0 else survey.outcome
    return value


cdef inline Time due_of(const Survey* survey, Py_ssize_t i) noexcept nogil:
    return NEVER if survey.objective.due == NULL else survey.objective.due[i]


cdef inline int64_t weight_of(const Survey* survey, Py_ssize_t i) noexcept nogil:
    return 1 if survey.objective.weight == NULL else survey.objective.weight[i]


cdef inline const Machine* machine_at(const Survey* survey, Py_ssize_t machine) noexcept nogil:
    return engine_at(survey.handle, machine).store.machine


cdef inline Py_ssize_t candidate_at(const Survey* survey, Py_ssize_t machine, Py_ssize_t number) noexcept nogil:
    """The activity that has this number on the machine, or NOTHING if it cannot run there."""
    cdef const NetworkState* network = survey.handle.network
    cdef const Mode* mode
    if machine_at(survey, machine).activities[number].longest < 0:
        return NOTHING
    if network != NULL:
        mode = &network.modes[network.routing.modes_on[network.routing.first_on[machine] + number]]
        if mode.status != OPEN:
            return NOTHING
        number = mode.activity
    return NOTHING if survey.prospects[number].presence == ABSENT else number


cdef inline bint is_ahead(const Prospect* own) noexcept nogil:
    return own.presence == PRESENT and not own.is_settled


cdef inline Py_ssize_t choose_own(Survey* survey, Py_ssize_t machine) noexcept nogil:
    """Those ahead that can run on this machine alone. Returns their number."""
    cdef Py_ssize_t i, number, count = 0
    for number in range(machine_at(survey, machine).count):
        i = candidate_at(survey, machine, number)
        if i != NOTHING and survey.prospects[i].machine == machine and is_ahead(&survey.prospects[i]):
            survey.chosen[count], count = i, count + 1
    return count


cdef inline bint allocate_survey(Survey* survey) noexcept nogil:
    cdef Py_ssize_t count = activity_count(survey.handle)
    survey.count, survey.work = count, room_for_work(&survey.pool, count)
    survey.prospects = <Prospect*>take_raw(&survey.pool, count, sizeof(Prospect))
    survey.clusters = <int64_t*>take_raw(&survey.pool, count, sizeof(int64_t))
    survey.order = <Keyed*>take_raw(&survey.pool, 4 * count, sizeof(Keyed))
    survey.numbers = <int64_t*>take_raw(&survey.pool, 2 * count, sizeof(int64_t))
    survey.chosen = <int*>take_raw(&survey.pool, count, sizeof(int))
    survey.batches = <LeastBatches*>take_raw(&survey.pool, count, sizeof(LeastBatches))
    return not survey.pool.exhausted


cdef inline bint describe_prospects(Survey* survey) noexcept nogil:
    """But for their setups and tails. Returns False if one that must run has no place."""
    cdef Py_ssize_t i, machine, number
    cdef Prospect* own
    for i in range(survey.count):
        survey.clusters[i], survey.prospects[i] = i, Prospect(
            visible_bounds(survey.handle, i), UNBOUNDED, 0, 1, 1, MAX_WORK, UNBOUNDED, NEVER, 0,
            presence_of(survey.handle, i), NOTHING, False,
        )
    for machine in range(engine_count(survey.handle)):
        for number in range(machine_at(survey, machine).count):
            i = candidate_at(survey, machine, number)
            if i != NOTHING:
                count_mode(&survey.prospects[i], machine, machine_at(survey, machine), number)
    for i in range(survey.count):
        own = &survey.prospects[i]
        if own.machine == NOTHING or own.bounds.release > own.bounds.latest_start or (
            own.bounds.earliest_end > own.bounds.deadline
        ):
            if own.presence == PRESENT:
                return False
            own.presence = ABSENT
    return True


cdef inline void count_mode(Prospect* own, Py_ssize_t place, const Machine* machine, Py_ssize_t number) noexcept nogil:
    cdef const GivenActivity* given = &machine.activities[number]
    own.duration, own.longest = min(own.duration, given.duration), max(own.longest, given.longest, given.duration)
    own.size, own.capacity = max(own.size, given.size), max(own.capacity, machine.capacity)
    own.area = min(own.area, area_of(machine, number))
    own.machine = place if own.machine == NOTHING else <int>SEVERAL
