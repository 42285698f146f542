"""A lower bound on the setups of a growing set of families, for when there are too many for a table.

It is the best of three: the cheapest arc out of each of the first few families to another of them; each family's
cheapest way in and out over the whole matrix; and the gap to the last family. The triangle inequality makes a bound
for a subset hold for the set.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.basics cimport MAX_TIME, Time
from batchprop._engine.structures.setup_table cimport Setups, gap

cdef enum:
    NEAR_FAMILIES = 6
    ANY_FAMILY = -1

cdef struct Tour:
    const Setups* setups
    Time cost
    Py_ssize_t last  # the family that the path must end at, or ANY_FAMILY
    int64_t serial
    int64_t* visited_in  # by family: the serial of the last tour that visited it
    Time passages  # the sum of enter + leave over the set
    Time dearest_enter
    Time dearest_leave
    Py_ssize_t near_count
    Py_ssize_t near[NEAR_FAMILIES]
    Time cheapest_out[NEAR_FAMILIES]


cdef inline void start_tour(Tour* tour, const Setups* setups, Py_ssize_t last) noexcept nogil:
    tour.setups = setups
    tour.last = last
    tour.serial += 1
    tour.cost = tour.passages = tour.dearest_enter = tour.dearest_leave = tour.near_count = 0
    if last != ANY_FAMILY:
        visit(tour, last)


cdef inline void visit(Tour* tour, Py_ssize_t family) noexcept nogil:
    cdef const Setups* setups = tour.setups
    if tour.visited_in[family] == tour.serial:
        return
    tour.visited_in[family] = tour.serial
    tour.passages += setups.enter[family] + setups.leave[family]
    tour.dearest_enter = max(tour.dearest_enter, setups.enter[family])
    if tour.last == ANY_FAMILY:
        tour.dearest_leave = max(tour.dearest_leave, setups.leave[family])
    else:
        tour.dearest_leave = setups.leave[tour.last]
        tour.cost = max(tour.cost, gap(setups, family, tour.last))
    tour.cost = max(tour.cost, tour.passages - tour.dearest_enter - tour.dearest_leave)
    if tour.near_count < NEAR_FAMILIES:
        tour.cost = max(tour.cost, arcs_out(tour, family))


cdef inline Time arcs_out(Tour* tour, Py_ssize_t family) noexcept nogil:
    """Add a near family, and sum the cheapest arc out of all of them but the one that ends the path."""
    cdef Py_ssize_t i, count = tour.near_count
    cdef Time own = MAX_TIME, total = 0, dearest = 0
    for i in range(count):
        own = min(own, gap(tour.setups, family, tour.near[i]))
        tour.cheapest_out[i] = min(tour.cheapest_out[i], gap(tour.setups, tour.near[i], family))
        total += tour.cheapest_out[i]
        dearest = max(dearest, tour.cheapest_out[i])
    tour.near[count] = family
    tour.cheapest_out[count] = own
    tour.near_count += 1
    return total + own - (max(dearest, own) if tour.last == ANY_FAMILY else tour.cheapest_out[0])
