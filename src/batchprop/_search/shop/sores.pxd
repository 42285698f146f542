"""The activities in batches that have a fault. The annealer takes most of its moves from around those."""

from batchprop._search.parameters cimport SORE_MOVES, SORE_REACH
from batchprop._search.shop.faults cimport faults_of
from batchprop._search.shop.layout cimport BEFORE, NONE, PricedShop, draw
from batchprop._search.shop.moves cimport draw_member
from batchprop._search.shop.plan cimport Batch, Plan

cdef struct Sores:
    int* activities
    Py_ssize_t count


cdef inline void list_sores(const Plan* plan, Sores* sores) noexcept nogil:
    cdef const PricedShop* shop = plan.shop
    cdef const Batch* batch
    cdef Py_ssize_t i
    sores.count = 0
    for i in range(shop.count if plan.totals.strain else 0):
        batch = NULL if plan.places[i].batch == NONE else &plan.batches[plan.places[i].batch]
        if batch != NULL and batch.now.strain and faults_of(
            shop, &shop.machines[batch.machine], plan.batches[batch.next[BEFORE]].family, batch.family, batch.now.run,
            batch.load,
        ):
            sores.activities[sores.count], sores.count = i, sores.count + 1
    shop.pulse.steps += shop.count if plan.totals.strain else 0


cdef inline Py_ssize_t draw_activity(Plan* plan, const Sores* sores) noexcept nogil:
    if sores.count == 0 or draw(plan.shop, SORE_MOVES) == 0:
        return draw(plan.shop, plan.shop.count)
    cdef Py_ssize_t _, activity = sores.activities[draw(plan.shop, sores.count)], side = draw(plan.shop, 2)
    cdef Py_ssize_t number = plan.places[activity].batch
    if number == NONE:
        return activity
    for _ in range(draw(plan.shop, 1 + draw(plan.shop, SORE_REACH))):
        number = plan.batches[number].next[side] if plan.batches[plan.batches[number].next[side]].count else number
    return draw_member(plan, number)
