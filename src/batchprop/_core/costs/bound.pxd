"""The bound on an objective: the sum of one for each term. docs/costs.md says what each knows."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from batchprop._core.basics.memory cimport drain
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport NEVER, Time
from batchprop._core.costs.greatest cimport least_greatest
from batchprop._core.costs.least_batches cimport list_least_batches
from batchprop._core.costs.sequences cimport survey_machine
from batchprop._core.costs.survey cimport (
    LeastBatches,
    Prospect,
    Survey,
    allocate_survey,
    choose_own,
    describe_prospects,
    due_of,
    is_ahead,
    machine_at,
    plus,
    times,
    weight_of,
)
from batchprop._core.costs.weighted_ends cimport price_of_waiting
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport engine_count, pulse_of
from batchprop._core.store.store cimport ABSENT, PRESENT
from batchprop.capi cimport batchprop_objective


cdef inline Outcome bound_cost(Handle* handle, const batchprop_objective* objective, int64_t* bound) noexcept nogil:
    """UNCHANGED if it has set the bound. The caller has checked all but the setup costs."""
    cdef Survey survey
    if has_failed(handle):
        return FAILED
    memset(&survey, 0, sizeof(survey))
    survey.handle, survey.objective, survey.outcome = handle, objective, UNCHANGED
    if not allocate_survey(&survey):
        survey.outcome = NO_MEMORY
    elif not describe_prospects(&survey):
        survey.outcome = FAILED
    cdef int64_t total = sum_up(&survey) if survey.outcome == UNCHANGED else 0
    drain(&survey.pool)
    if survey.outcome == UNCHANGED:
        bound[0] = total
    return survey.outcome


cdef inline bint has_failed(const Handle* handle) noexcept nogil:
    if handle.engine == NULL:
        return handle.network.level.failed
    return handle.engine.store.level.failed or handle.engine.store.level.contradictory


cdef inline int64_t sum_up(Survey* survey) noexcept nogil:
    cdef const batchprop_objective* weights = survey.objective
    cdef Py_ssize_t machine
    for machine in range(engine_count(survey.handle)):
        survey_machine(survey, machine)
        if interrupted(pulse_of(survey.handle), 40 * machine_at(survey, machine).count):
            survey.outcome = INTERRUPTED
        if survey.outcome != UNCHANGED:
            return 0
    cdef int64_t total = price_of_ends(survey)
    for machine in range(engine_count(survey.handle) if weights.completion or weights.tardiness else 0):
        if machine_at(survey, machine).capacity == 1:
            total = plus(survey, total, price_of_waiting(survey, choose_own(survey, machine)))
    if weights.busy_time or weights.setup_time or weights.setup_cost:
        total = plus(survey, total, price_of_batches(survey))
    if weights.makespan:
        total = plus(survey, total, times(survey, weights.makespan, least_greatest(survey, False)))
    if weights.lateness:
        total = plus(survey, total, times(survey, weights.lateness, least_greatest(survey, True)))
    return total


cdef inline int64_t price_of_ends(Survey* survey) noexcept nogil:
    """And of what is left out."""
    cdef const batchprop_objective* weights = survey.objective
    cdef const Prospect* own
    cdef int64_t price, total = 0
    cdef Time end, late
    cdef Py_ssize_t i
    if not weights.completion | weights.tardiness | weights.late_jobs | weights.left_out:
        return 0
    for i in range(survey.count):
        own, price = &survey.prospects[i], weights.left_out
        if own.presence != ABSENT:
            end = own.bounds.earliest_end
            late = 0 if due_of(survey, i) == NEVER else max(end - due_of(survey, i), 0)
            price = plus(survey, times(survey, weights.completion, end), times(survey, weights.tardiness, late))
            price = plus(survey, price, weights.late_jobs if late else 0)
            price = price if own.presence == PRESENT else min(price, weights.left_out)
        total = plus(survey, total, times(survey, price, weight_of(survey, i)))
    return total


cdef inline int64_t price_of(Survey* survey, const LeastBatches* least) noexcept nogil:
    cdef int64_t price = times(survey, survey.objective.busy_time, least.length)
    return plus(survey, price, times(survey, least.count, least.price_of_setup))


cdef inline int64_t price_of_batches(Survey* survey) noexcept nogil:
    """A cluster needs those for all its activities, and those for the ones that each machine is sure of."""
    cdef int64_t* by_machines = survey.numbers + survey.count
    cdef int64_t total = survey.surcharge, lengths = 0
    cdef const LeastBatches* least
    cdef Py_ssize_t i, machine, count = 0
    memset(by_machines, 0, survey.count * sizeof(int64_t))
    for machine in range(engine_count(survey.handle) if engine_count(survey.handle) > 1 else 0):
        for i in range(list_least_batches(survey, choose_own(survey, machine))):
            least = &survey.batches[i]
            by_machines[least.cluster] = plus(survey, by_machines[least.cluster], price_of(survey, least))
    for i in range(survey.count):
        survey.chosen[count], count = i, count + is_ahead(&survey.prospects[i])
    for i in range(list_least_batches(survey, count)):
        least = &survey.batches[i]
        total = plus(survey, total, max(price_of(survey, least), by_machines[least.cluster]))
        lengths += least.length
    return plus(survey, survey.settled_price, max(total, times(survey, survey.objective.busy_time, lengths)))
