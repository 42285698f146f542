"""Screens eight deadlines at a time for edge-finding, which mostly finds nothing. See `blocks.pxd`.

It looks only at the cases that are left when the sweep and not-before run too.
"""

from batchprop._engine.structures.blocks cimport (
    MAX_BLOCK_FAMILIES,
    Bins,
    Block,
    Loads,
    add_to_lanes,
    added_work_in_lanes,
    empty_loads,
)
from batchprop._engine.structures.times cimport Time
from batchprop._engine.structures.vectors cimport (
    WIDTH,
    Vector,
    above,
    bits,
    block_void,
    equal,
    lanes_of,
    look_up,
    most,
    pick,
    splat,
)
from batchprop._engine.structures.view cimport Task, View


cdef block_void screen_deadlines(View* view, const Time* limits, Py_ssize_t top, int* suspects) noexcept nogil:
    """Sets a bit for each of the limits at which `examine_deadline` might find something."""
    cdef Bins bins[MAX_BLOCK_FAMILIES]
    cdef Block largest[MAX_BLOCK_FAMILIES]  # of the tasks that wait, by family
    cdef Loads loads
    cdef Time origin = view.tasks[0].release
    cdef Vector given, waiting = splat(0), longest = splat(0), filled = splat(0), member, waits, spare, close
    cdef Vector widest = splat(view.stretch.longest_duration + view.setups.longest_gap)
    cdef Py_ssize_t f, i = top, families = view.stretch.families if view.stretch.batching else view.setups.stride
    cdef const Task* task
    cdef int found = 0
    for f in range(WIDTH):
        lanes_of(&given)[f] = limits[f] - origin
    cdef Vector limit = given
    for f in range(max(families, 1)):
        largest[f].duration = largest[f].size = largest[f].bulk = splat(0)
    empty_loads(&loads, bins, view, NULL)
    while i and ~found & bits(above(splat(view.envelope[i - 1] - origin) + loads.work + loads.ceiling + widest, limit)):
        i -= 1
        task = &view.tasks[i]
        member = ~above(splat(task.deadline - origin), limit)
        waits = ~member & ~above(splat(task.release + task.duration - origin), limit)
        add_to_lanes(&loads, task, member)
        wait_in_lanes(&largest[task.family if families else 0], task, waits)
        filled, waiting = filled | member, waiting | (splat(task.bit) & waits)
        longest = most(longest, splat(task.duration + view.setups.again[task.family]) & waits)
        spare = limit - splat(task.release - origin) - loads.work
        close = filled & above(longest + look_up(loads.paths, loads.families | waiting), spare)
        if ~found & bits(close):
            crowded_lanes(&close, &loads, largest, max(families, 1), waiting, spare)
            found |= bits(close)
    view.stretch.pulse.steps += 4 * (top - i)
    suspects[0] = found


cdef inline block_void wait_in_lanes(Block* largest, const Task* task, Vector waits) noexcept nogil:
    largest.duration = most(largest.duration, splat(task.duration) & waits)
    largest.size = most(largest.size, splat(task.size) & waits)
    largest.bulk = most(largest.bulk, splat(task.bulk) & waits)


cdef inline block_void crowded_lanes(
    Vector* lanes, const Loads* loads, const Block* largest, Py_ssize_t families, Vector waiting, Vector spare
) noexcept nogil:
    """Keep the lanes that are overloaded, or would be with a task that waits."""
    cdef Vector own = look_up(loads.paths, loads.families), joint = look_up(loads.paths, loads.families | waiting)
    cdef Vector work, worst = own
    cdef Py_ssize_t f
    for f in range(families):
        added_work_in_lanes(&work, loads, f, &largest[f])
        work += pick(equal(loads.families & splat(1 << f), splat(0)), joint, own)
        worst = most(worst, work & above(largest[f].size, splat(0)))
    lanes[0] &= above(worst, spare)
