"""Not-last and not-after for eight activities at a time. See `blocks.pxd`.

The fast path NOT_LAST_IN_BLOCKS: a propagation of 100 activities in batches takes a fifth longer without it.
"""

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport Time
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
from batchprop._core.rules.fast.blocks cimport (
    MAX_BLOCK_FAMILIES,
    MAX_BLOCK_SPAN,
    Bins,
    Block,
    BlockLoads,
    add_to_lanes,
    empty_loads,
    end_lanes_with,
    handovers,
    look_up_gaps,
    put_in_lane,
)
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.snapshots cimport sort_by_release
from batchprop._core.view.view cimport View, by_deadline, deadline_of, has_failed, lower_deadline, skip_to_latest_start


cdef inline bint lower_deadlines_in_blocks(View* view, bint alone) noexcept nogil:
    cdef const SeenActivity* activity
    cdef Py_ssize_t number, lane, top = 0, last = view.stretch.count - 1
    cdef Block block
    cdef int moved, lanes
    sort_by_release(view.mirror)
    for number in range(last // WIDTH + 1):
        for lane in range(WIDTH):
            activity = by_deadline(view, min(WIDTH * number + lane, last))
            put_in_lane(&block, lane, view, activity)
        top, moved = skip_to_latest_start(view, top, deadline_of(view, activity) + view.setups.longest_gap), -1
        while moved and not has_failed(view):
            lower_block_once(view, &block, top, alone, &moved)
            lanes = moved
            while lanes:
                lane, lanes = lowest_in(lanes), lanes & (lanes - 1)
                activity = &view.activities[lanes_of(&block.position)[lane]]
                lower_deadline(view, activity.seat, view.activities[0].release + lanes_of(&block.deadline)[lane])
            if interrupted(view.stretch.pulse, WIDTH):
                return False
    return True


cdef inline block_void lower_block_once(
    View* view, Block* block, Py_ssize_t top, bint alone, int* lanes
) noexcept nogil:
    """See `next_deadline`. `lanes` has a bit for each lane that may move, -1 at first, and then for each that has."""
    cdef Bins bins[MAX_BLOCK_FAMILIES]
    cdef BlockLoads loads
    cdef Vector deadline = block.deadline, lowered = deadline, latest = splat(-MAX_BLOCK_SPAN), member, offer, late
    cdef Vector room = splat(view.machine.capacity) - block.size if alone else splat(0)
    cdef Time origin = view.activities[0].release
    cdef Vector zero = splat(origin)
    cdef const SeenActivity* other
    cdef Py_ssize_t i = top
    cdef int going = lanes[0] & ~bits(above(block.release + block.duration, deadline))
    if lanes[0] < 0:
        look_up_gaps(block, view)
    empty_loads(&loads, bins, view, block)
    end_lanes_with(&loads, view, block, alone)
    while i and going & bits(above(since(zero, view.envelope[i - 1]) + loads.work + loads.ceiling, deadline)):
        i -= 1
        other = &view.activities[i]
        handovers(&offer, view, block, other, room, zero)
        member = above(deadline, offer) & ~equal(block.position, splat(i))
        add_to_lanes(&loads, other, member)
        latest = pick(member, most(latest, offer), latest)
        late = above(since(zero, other.release) + loads.work + look_up(loads.paths, loads.path), deadline) & member
        lowered = pick(late & equal(lowered, deadline), latest, lowered)
        going &= ~bits(late)
    view.stretch.pulse.steps += 2 * (top - i)
    block.deadline, lanes[0] = lowered, bits(above(deadline, lowered))
