"""The processing time u(Ω) and the setups s(Ω) of a set that grows by one task at a time.

A unary machine is a batch machine with capacity 1, so one piece of code serves both. Where a family does not fix
what a batch costs, `tallies.pxd` does the counting, and the work includes the setups within each family.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from batchprop._engine.structures.batches cimport Batches, batch_with, count_in, has_no_room, no_batches
from batchprop._engine.structures.setup_bound cimport ANY_FAMILY, SetupBound, start_bound, visit
from batchprop._engine.structures.setups cimport Setups
from batchprop._engine.structures.tallies cimport Tallies, tally
from batchprop._engine.structures.times cimport Time
from batchprop._engine.structures.view cimport Stretch, Task, View

cdef struct Load:
    Time work
    unsigned families
    int64_t capacity
    Batches* batches  # by family
    Tallies* tallies  # in their place, or NULL
    SetupBound* bound  # NULL if there are tables
    const Time* paths
    Py_ssize_t stride
    Time ceiling


cdef inline Load empty_load(View* view, Py_ssize_t last) noexcept nogil:
    """An empty set whose path goes on to a batch of the family `last`, or ANY_FAMILY. One at a time may be in use."""
    cdef const Stretch* stretch = view.stretch
    cdef const Setups* setups = &view.setups
    cdef Load load = Load(
        0, 0, stretch.capacity, stretch.batches, stretch.tallies, NULL, setups.path, 1, setups.longest_path
    )
    if load.tallies != NULL:
        load.tallies.serial += 1
        load.tallies.beside, load.tallies.repeats = last, -1
    if not setups.tabled:
        load.bound = &view.stretch.bound
        start_bound(load.bound, setups, last)
        return load
    if last != ANY_FAMILY:
        load.paths = setups.path_to + last
        load.stride = setups.stride
    load.ceiling = load.paths[((1 << setups.stride) - 1) * load.stride]
    return load


cdef inline void ignore_repeats(Load* load) noexcept nogil:
    """Before the first task: count no setups within a family."""
    if load.tallies != NULL:
        load.tallies.repeats = 0


cdef inline void end_with(Load* load, const Task* task, bint alone) noexcept nogil:
    """Before the first task: count the batch that the path goes on to, which others may join unless it is `alone`."""
    load.work = task.duration
    if alone:
        return
    if load.tallies == NULL:
        load.batches[task.family] = batch_with(task.size, task.bulk, load.capacity)
    else:
        load.tallies.beside = ANY_FAMILY
        tally(load.tallies, task.family, task.duration, task.size, task.bulk, True)


cdef inline Time added_work(const Load* load, const Task* task) noexcept nogil:
    if load.tallies != NULL:
        return tally(load.tallies, task.family, task.duration, task.size, task.bulk, False)
    return task.duration & -<Time>has_no_room(&load.batches[task.family], task.size, task.bulk)


cdef inline void add_work(Load* load, const Task* task) noexcept nogil:
    if load.tallies == NULL:
        load.work += task.duration & count_in(&load.batches[task.family], task.size, task.bulk, load.capacity)
    else:
        load.work += tally(load.tallies, task.family, task.duration, task.size, task.bulk, True)
    load.families |= task.bit


cdef inline void add(Load* load, const Task* task) noexcept nogil:
    add_work(load, task)
    if load.bound != NULL:
        visit(load.bound, task.family)


cdef inline Time setup_time(const Load* load) noexcept nogil:
    return load.paths[load.families * load.stride] if load.bound == NULL else load.bound.cost


cdef inline Time setup_ceiling(const Load* load) noexcept nogil:
    """The most that `setup_time` can grow to. Without tables it is a guess, which costs pruning at worst."""
    return load.ceiling if load.bound == NULL else load.bound.cost + load.ceiling


cdef inline void clear(Load* load, const View* view, Py_ssize_t bottom, Py_ssize_t top) noexcept nogil:
    """Finish with a load whose tasks all came from view.tasks[bottom:top]."""
    cdef Py_ssize_t i
    if view.stretch.families <= 16:
        memset(load.batches, 0, view.stretch.families * sizeof(Batches))
    elif view.stretch.batching:
        for i in range(bottom, top):
            load.batches[view.tasks[i].family] = no_batches()
