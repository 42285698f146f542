"""For the makespan or the lateness alone, the annealer's cost is the time by which batches miss its aim."""


cdef void price_misses(Plan* plan) noexcept nogil:
    cdef Batch* batch
    cdef Py_ssize_t number
    plan.totals.cost = 0
    for number in range(plan.shop.machine_count, plan.shop.machine_count + plan.shop.count + MOST_EDITED):
        batch = &plan.batches[number]
        if batch.count:
            batch.now.cost = miss_of(plan, batch, batch.now.end)
            plan.totals.cost += batch.now.cost
    plan.shop.pulse.steps += 2 * plan.shop.count
    begin_edit(plan)


cdef void nag(Plan* plan) noexcept nogil:
    """A job that stays late counts more and more, until the plan gives way somewhere else."""
    cdef const Batch* batch
    cdef Py_ssize_t job
    for job in range(plan.shop.count):
        batch = &plan.batches[plan.places[job].batch]
        if batch.now.cost and batch.most_urgent == job:
            plan.nagging[job] = min(plan.nagging[job] + 1, MOST_NAGGING)
        elif draw(plan.shop, 16) == 0:
            plan.nagging[job] = max(plan.nagging[job] - 1 - plan.nagging[job] // 32, CALM)
    price_misses(plan)
