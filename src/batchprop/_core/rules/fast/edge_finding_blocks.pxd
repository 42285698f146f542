"""Screens eight deadlines at a time for edge-finding, which mostly finds nothing. See `blocks.pxd`.

It looks only at the cases that are left when the sweep and not-before run too.

The fast path EDGES_IN_BLOCKS: a propagation of 100 activities in batches takes a fifth longer without it.
"""

from batchprop._core.basics.ledger cimport PRECEDENCE_GRAPH
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.basics.vectors cimport (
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
    since,
    splat,
)
from batchprop._core.rules.edge_finding cimport (
    begin_edges,
    examine_deadline,
    follow_edges,
    leaves_earlier_activities,
    next_limit,
    released_by,
)
from batchprop._core.rules.fast.blocks cimport (
    MAX_BLOCK_FAMILIES,
    Bins,
    Block,
    BlockLoads,
    add_to_lanes,
    added_work_in_lanes,
    empty_loads,
    fits_in_blocks,
)
from batchprop._core.rules.scratch cimport EdgeScratch
from batchprop._core.view.lulls cimport is_behind_lull
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.view cimport View, covered_by, has_failed


cdef inline bint can_screen(View* view) noexcept nogil:
    return covered_by(view, PRECEDENCE_GRAPH) and leaves_earlier_activities(view) and fits_in_blocks(view)


cdef inline bint find_edges_in_blocks(View* view, EdgeScratch* scratch) noexcept nogil:
    cdef Time limits[WIDTH]
    cdef Py_ssize_t lane, count = WIDTH, rank = view.stretch.count, top = begin_edges(view, scratch)
    cdef int suspects
    while count == WIDTH:
        count = next_limits(view, &rank, limits)
        if count:
            top = released_by(view, top, limits[0])
            screen_deadlines(view, limits, top, &suspects)
        for lane in range(count):
            if suspects >> lane & 1:
                top = released_by(view, top, limits[lane])
                view.stretch.pulse.steps += examine_deadline(view, scratch, limits[lane], top)
            if has_failed(view):
                return True
        if interrupted(view.stretch.pulse, WIDTH):
            return False
    return follow_edges(view, scratch)


cdef inline Py_ssize_t next_limits(const View* view, Py_ssize_t* rank, Time* limits) noexcept nogil:
    """Take up to WIDTH of them, and pad with the last. Returns their number."""
    cdef Py_ssize_t lane, count = 0
    for lane in range(WIDTH):
        limits[lane] = next_limit(view, rank)
        count += limits[lane] != LONG_AGO
    for lane in range(count, WIDTH if count else 0):
        limits[lane] = limits[count - 1]
    return count


cdef inline block_void screen_deadlines(View* view, const Time* limits, Py_ssize_t top, int* suspects) noexcept nogil:
    """Sets a bit for each of the limits at which `examine_deadline` might find something."""
    cdef Bins bins[MAX_BLOCK_FAMILIES]
    cdef Block largest[MAX_BLOCK_FAMILIES]  # of the activities that wait, by family
    cdef BlockLoads loads
    cdef Time origin = view.activities[0].release
    cdef Vector zero = splat(origin)
    cdef Vector given, waiting = splat(0), longest = splat(0), filled = splat(0), member, waits, spare, close
    cdef Vector widest = splat(view.machine.longest_duration + view.setups.longest_gap)
    cdef Py_ssize_t f, i = top, families = view.machine.families if view.machine.traits.batching else view.setups.stride
    cdef const SeenActivity* activity
    cdef int found = 0
    for f in range(WIDTH):
        lanes_of(&given)[f] = limits[f] - origin
    cdef Vector limit = given
    for f in range(max(families, 1)):
        largest[f].duration = largest[f].size = largest[f].bulk = splat(0)
    empty_loads(&loads, bins, view, NULL)
    while i and ~found & bits(above(since(zero, view.envelope[i - 1]) + loads.work + loads.ceiling + widest, limit)):
        if i < top and is_behind_lull(view, i, limits[WIDTH - 1]):
            break
        i -= 1
        activity = &view.activities[i]
        member = ~above(since(zero, activity.deadline), limit)
        waits = ~member & ~above(since(zero, activity.release) + splat(activity.duration), limit)
        add_to_lanes(&loads, activity, member)
        wait_in_lanes(&largest[activity.family if families else 0], activity, waits)
        filled, waiting = filled | member, waiting | (splat(activity.bit) & waits)
        longest = most(longest, splat(activity.duration + view.setups.again[activity.family]) & waits)
        spare = limit - since(zero, activity.release) - loads.work
        close = filled & above(longest + look_up(loads.paths, loads.families | waiting), spare)
        if ~found & bits(close):
            crowded_lanes(&close, &loads, largest, max(families, 1), waiting, spare)
            found |= bits(close)
    view.stretch.pulse.steps += 4 * (top - i)
    suspects[0] = found


cdef inline block_void wait_in_lanes(Block* largest, const SeenActivity* activity, Vector waits) noexcept nogil:
    largest.duration = most(largest.duration, splat(activity.duration) & waits)
    largest.size = most(largest.size, splat(activity.size) & waits)
    largest.bulk = most(largest.bulk, splat(activity.bulk) & waits)


cdef inline block_void crowded_lanes(
    Vector* lanes, const BlockLoads* loads, const Block* largest, Py_ssize_t families, Vector waiting, Vector spare
) noexcept nogil:
    """Keep the lanes that are overloaded, or would be with an activity that waits."""
    cdef Vector own = look_up(loads.paths, loads.families), joint = look_up(loads.paths, loads.families | waiting)
    cdef Vector work, worst = own
    cdef Py_ssize_t f
    for f in range(families):
        added_work_in_lanes(&work, loads, f, &largest[f])
        work += pick(equal(loads.families & splat(1 << f), splat(0)), joint, own)
        worst = most(worst, work & above(largest[f].size, splat(0)))
    lanes[0] &= above(worst, spare)
