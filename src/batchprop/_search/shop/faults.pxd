"""A *fault* is a broken forbidden change, least load or limit on runs. The local searches may pass through plans that
have some, so each counts as a strain of about one mean duration."""

from libc.math cimport sqrt
from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport NEVER, Time
from batchprop._search.shop.layout cimport NONE, PricedMachine, PricedShop


cdef inline int64_t run_with(
    const PricedMachine* machine, Py_ssize_t earlier, int64_t run, Py_ssize_t family
) noexcept nogil:
    """How long the run is with one more batch. Without a limit it stays 0."""
    if machine.max_run == NULL or machine.max_run[family] == NEVER:
        return 0
    return run + 1 if earlier == family else 1


cdef inline bint bars(const PricedMachine* machine, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    return machine.forbidden != NULL and earlier != NONE and later != NONE and (
        machine.forbidden[earlier * machine.families + later]
    )


cdef inline int64_t overrun(const PricedMachine* machine, Py_ssize_t family, int64_t run) noexcept nogil:
    return 0 if machine.max_run == NULL or family == NONE else max(run - machine.max_run[family], 0)


cdef inline Time lack_of_load(
    const PricedShop* shop, const PricedMachine* machine, Py_ssize_t family, int64_t load
) noexcept nogil:
    """By the root, it pays to empty one such batch into another."""
    if machine.min_load == NULL or load >= machine.min_load[family]:
        return 0
    return 1 + <Time>(shop.fault_strain * sqrt(1 - <double>load / machine.min_load[family]))


cdef inline Time faults_of(
    const PricedShop* shop, const PricedMachine* machine, Py_ssize_t earlier, Py_ssize_t family, int64_t run,
    int64_t load,
) noexcept nogil:
    """Of one batch, after one of the `earlier` family."""
    cdef int count = bars(machine, earlier, family) + (overrun(machine, family, run) > 0)
    return count * shop.fault_strain + lack_of_load(shop, machine, family, load)
