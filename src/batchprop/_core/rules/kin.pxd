"""The snapshot of a view by family, for the rules that look at one family at a time."""

from batchprop._core.basics.times cimport Time
from batchprop._core.rules.scratch cimport Kin, KinScratch
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.snapshots cimport take_snapshot
from batchprop._core.view.view cimport View


cdef inline void sort_into_families(View* view, KinScratch* scratch) noexcept nogil:
    """Within each they stay in the order of their releases."""
    cdef Py_ssize_t i, count = view.stretch.count, taken = 0
    cdef Kin* kin
    take_snapshot(view)
    for i in range(count):
        scratch.by_family[view.activities[i].family] = Kin(NULL, 0)
    for i in range(count):
        scratch.by_family[view.activities[i].family].count += 1
    for i in range(count):
        kin = &scratch.by_family[view.activities[i].family]
        if kin.members == NULL:
            kin.members, taken, kin.count = scratch.members + taken, taken + kin.count, 0
        kin.members[kin.count] = &view.activities[i]
        scratch.places[i] = kin.count
        kin.count += 1


cdef inline Py_ssize_t kin_released_by(const Kin* kin, Py_ssize_t place, Time time) noexcept nogil:
    """Their number, where the one at this place is among them. It gallops, since the answer is nearly always near."""
    cdef Py_ssize_t step = 1
    while step:
        if place + step < kin.count and kin.members[place + step].release <= time:
            place, step = place + step, 2 * step
        else:
            step //= 2
    return place + 1


cdef inline bint is_in_sight(const View* view, const SeenActivity* activity) noexcept nogil:
    """Whether the view has all whose windows meet its own."""
    return view.whole.start <= activity.release and activity.deadline <= view.whole.end
