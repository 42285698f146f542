"""The precedence sweep for eight tasks at a time, by detectable precedences. See `blocks.pxd`."""

from batchprop._engine.structures.blocks cimport (
    MAX_BLOCK_FAMILIES,
    Bins,
    Block,
    Loads,
    add_to_lanes,
    empty_loads,
    fits_in_blocks,
    handovers,
    look_up_gaps,
    put_in_lane,
)
from batchprop._engine.structures.pulse cimport interrupted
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
    splat,
)
from batchprop._engine.structures.view cimport Task, View, raise_release, skip_to_latest_start


cdef bint sweep_in_blocks(View* view) noexcept nogil:
    cdef const Task* task
    cdef Py_ssize_t number, lane, top = 0, last = view.stretch.count - 1
    cdef Block block
    take_snapshot(view)
    if not fits_in_blocks(view):
        return sweep_predecessors(view)
    sort_by_earliest_end(view)
    for number in range(last // WIDTH + 1):
        for lane in range(WIDTH):
            task = &view.tasks[view.position[view.by_earliest_end[min(WIDTH * number + lane, last)].item]]
            put_in_lane(&block, lane, view, task)
        top = skip_to_latest_start(view, top, task.release + task.duration + view.setups.longest_gap)
        start_block_after_predecessors(view, &block, top)
        if interrupted(view.stretch.pulse, WIDTH):
            return False
    return sweep_added_predecessors(view)


cdef block_void start_block_after_predecessors(View* view, Block* block, Py_ssize_t top) noexcept nogil:
    cdef Bins bins[MAX_BLOCK_FAMILIES]
    cdef Loads loads
    cdef Vector start = block.release, earliest_end = block.release + block.duration, member, offer, found
    cdef Vector room = splat(view.stretch.capacity) - block.size
    cdef Time origin = view.tasks[0].release
    cdef const Task* other
    cdef Py_ssize_t lane, i = top
    look_up_gaps(block, view)
    empty_loads(&loads, bins, view, block)
    while i and bits(above(splat(view.envelope[i - 1] - origin) + loads.work + loads.ceiling, start)):
        i -= 1
        other = &view.tasks[i]
        handovers(&offer, view, block, other, room)
        member = above(earliest_end, offer) & ~equal(block.position, splat(i))
        add_to_lanes(&loads, other, member)
        start = most(start, (splat(other.release - origin) + loads.work + look_up(loads.paths, loads.path)) & member)
    view.stretch.pulse.steps += 2 * (top - i)
    found = start
    for lane in range(WIDTH if bits(above(start, block.release)) else 0):
        raise_release(view, view.tasks[lanes_of(&block.position)[lane]].item, origin + lanes_of(&found)[lane])
