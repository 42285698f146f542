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
    candidate_at,
    describe_prospects,
    due_of,
    machine_at,
    plus,
    times,
)
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport engine_count, pulse_of
from batchprop._core.network.state cimport NOTHING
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
    for i in range(survey.count if weights.completion | weights.tardiness | weights.late_jobs | weights.left_out else 0):
        own, price = &survey.prospects[i], weights.left_out
        if own.presence != ABSENT:
            end = own.bounds.earliest_end
            late = 0 if due_of(survey, i) == NEVER else max(end - due_of(survey, i), 0)
            price = plus(survey, times(survey, weights.completion, end), times(survey, weights.tardiness, late))
            price = plus(survey, price, weights.late_jobs if late else 0)
            price = price if own.presence == PRESENT else min(price, weights.left_out)
        total = plus(survey, total, times(survey, price, 1 if weights.weight == NULL else weights.weight[i]))
    return total


cdef inline int64_t price_of(Survey* survey, const LeastBatches* least) noexcept nogil:
    return plus(
        survey, times(survey, survey.objective.busy_time, least.length), times(survey, least.count, least.price_of_setup)
    )


cdef inline int64_t price_of_batches(Survey* survey) noexcept nogil:
    """A cluster needs those for all its activities, and those for the ones that each machine is sure of."""
    cdef int64_t* by_machines = survey.numbers + survey.count
    cdef int64_t total = survey.surcharge, lengths = 0
    cdef const LeastBatches* least
    cdef const Prospect* own
    cdef Py_ssize_t i, machine, number, count
    memset(by_machines, 0, survey.count * sizeof(int64_t))
    for machine in range(engine_count(survey.handle) if engine_count(survey.handle) > 1 else 0):
        count = 0
        for number in range(machine_at(survey, machine).count):
            i = candidate_at(survey, machine, number)
            if i != NOTHING and survey.prospects[i].machine == machine and is_open_to_price(&survey.prospects[i]):
                survey.chosen[count], count = i, count + 1
        for i in range(list_least_batches(survey, count)):
            least = &survey.batches[i]
            by_machines[least.cluster] = plus(survey, by_machines[least.cluster], price_of(survey, least))
    count = 0
    for i in range(survey.count):
        own = &survey.prospects[i]
        survey.chosen[count], count = i, count + is_open_to_price(own)
    for i in range(list_least_batches(survey, count)):
        least = &survey.batches[i]
        total = plus(survey, total, max(price_of(survey, least), by_machines[least.cluster]))
        lengths += least.length
    return plus(survey, survey.settled_price, max(total, times(survey, survey.objective.busy_time, lengths)))


cdef inline bint is_open_to_price(const Prospect* own) noexcept nogil:
    return own.presence == PRESENT and not own.is_settled
