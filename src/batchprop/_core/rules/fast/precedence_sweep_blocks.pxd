"""The precedence sweep for eight activities at a time, by detectable precedences. See `blocks.pxd`.

The fast path SWEEP_IN_BLOCKS: a propagation of 100 activities in batches takes a fifth longer without it.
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
    since,
    splat,
)
from batchprop._core.rules.fast.blocks cimport (
    MAX_BLOCK_FAMILIES,
    Bins,
    Block,
    BlockLoads,
    add_to_lanes,
    empty_loads,
    handovers,
    look_up_gaps,
    put_in_lane,
)
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.snapshots cimport sort_by_earliest_end
from batchprop._core.view.view cimport View, raise_release, skip_to_latest_start


cdef inline bint sweep_in_blocks(View* view) noexcept nogil:
    cdef const SeenActivity* activity
    cdef Py_ssize_t number, lane, top = 0, last = view.stretch.count - 1
    cdef Block block
    sort_by_earliest_end(view)
    for number in range(last // WIDTH + 1):
        for lane in range(WIDTH):
            activity = &view.activities[view.position[view.by_earliest_end[min(WIDTH * number + lane, last)].item]]
            put_in_lane(&block, lane, view, activity)
        top = skip_to_latest_start(view, top, activity.release + activity.duration + view.setups.longest_gap)
        start_block_after_predecessors(view, &block, top)
        if interrupted(view.stretch.pulse, WIDTH):
            return False
    return True


cdef inline block_void start_block_after_predecessors(View* view, Block* block, Py_ssize_t top) noexcept nogil:
    cdef Bins bins[MAX_BLOCK_FAMILIES]
    cdef BlockLoads loads
    cdef Vector start = block.release, earliest_end = block.release + block.duration, member, offer, found
    cdef Vector room = splat(view.machine.capacity) - block.size
    cdef Time origin = view.activities[0].release
    cdef Vector zero = splat(origin)
    cdef const SeenActivity* other
    cdef Py_ssize_t lane, i = top
    look_up_gaps(block, view)
    empty_loads(&loads, bins, view, block)
    while i and bits(above(since(zero, view.envelope[i - 1]) + loads.work + loads.ceiling, start)):
        i -= 1
        other = &view.activities[i]
        handovers(&offer, view, block, other, room, zero)
        member = above(earliest_end, offer) & ~equal(block.position, splat(i))
        add_to_lanes(&loads, other, member)
        start = most(start, (since(zero, other.release) + loads.work + look_up(loads.paths, loads.path)) & member)
    view.stretch.pulse.steps += 2 * (top - i)
    found = start
    cdef int lanes = bits(above(start, block.release))
    while lanes:
        lane, lanes = lowest_in(lanes), lanes & (lanes - 1)
        raise_release(view, view.activities[lanes_of(&block.position)[lane]].seat, origin + lanes_of(&found)[lane])
