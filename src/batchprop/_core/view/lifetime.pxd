"""Gives a stretch and its two views their memory."""

from batchprop._core.basics.memory cimport Pool, take, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.calendar cimport avoids_breaks
from batchprop._core.machine.machine cimport Machine
from batchprop._core.store.store cimport Store
from batchprop._core.view.greedy cimport GreedyBatch
from batchprop._core.view.load cimport allocate_loads
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.view cimport Stretch, View


cdef inline void allocate_views(
    View* forward, View* backward, Stretch* stretch, Store* store, Pulse* pulse, Pool* pool
) noexcept nogil:
    """For zeroed ones."""
    cdef const Machine* machine = store.machine
    stretch.machine, stretch.calendar = machine, machine.calendar
    stretch.closure, stretch.ledger, stretch.pulse = &store.relations.closure, &store.ledger, pulse
    stretch.seats = <SeenActivity*>take_raw(pool, machine.count, sizeof(SeenActivity))
    stretch.spare_order = <Keyed*>take_raw(pool, machine.count, sizeof(Keyed))
    stretch.greedy = <GreedyBatch*>take(pool, machine.families, sizeof(GreedyBatch))
    allocate_loads(&stretch.loads, machine, pool)
    allocate_view(forward, backward, stretch, pool)
    allocate_view(backward, forward, stretch, pool)
    forward.setups, backward.setups, backward.backward = machine.table.forward, machine.table.backward, True
    if machine.traits.detailed:
        stretch.longest = <Time*>take_raw(pool, machine.count, sizeof(Time))
        forward.before = backward.after = machine.leads
        forward.after = backward.before = <Time*>take(pool, machine.families, sizeof(Time))
    if avoids_breaks(&machine.calendar):
        forward.shifts, backward.shifts = &stretch.calendar.working, &stretch.calendar.mirrored


cdef inline void allocate_view(View* view, View* mirror, Stretch* stretch, Pool* pool) noexcept nogil:
    cdef Py_ssize_t count = stretch.machine.count
    view.mirror, view.stretch, view.machine = mirror, stretch, stretch.machine
    view.release = <Time*>take_raw(pool, count, sizeof(Time))
    if stretch.machine.traits.detailed:
        view.earliest_end = <Time*>take_raw(pool, count, sizeof(Time))
    view.by_release = <Keyed*>take_raw(pool, count, sizeof(Keyed))
    view.by_earliest_end = <Keyed*>take_raw(pool, count, sizeof(Keyed))
    view.activities = <SeenActivity*>take_raw(pool, count, sizeof(SeenActivity))
    view.position = <int*>take_raw(pool, count, sizeof(int))
    view.envelope = <Time*>take_raw(pool, count, sizeof(Time))
    view.reach = <Time*>take_raw(pool, count, sizeof(Time))
    view.least_latest_start = <Time*>take_raw(pool, count + 1, sizeof(Time))
