"""Not-last and not-after for eight tasks at a time. See `blocks.pxd`."""

from batchprop._engine.structures.blocks cimport (
    MAX_BLOCK_FAMILIES,
    MAX_BLOCK_SPAN,
    Bins,
    Block,
    Loads,
    add_to_lanes,
    empty_loads,
    end_lanes_with,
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
    pick,
    splat,
)
from batchprop._engine.structures.view cimport (
    Task,
    View,
    by_deadline,
    deadline_of,
    lower_deadline,
    skip_to_latest_start,
)


cdef bint not_last_in_blocks(View* view) noexcept nogil:
    return lower_deadlines_in_blocks(view, False)


cdef bint not_after_in_blocks(View* view) noexcept nogil:
    return lower_deadlines_in_blocks(view, True)


cdef bint lower_deadlines_in_blocks(View* view, bint alone) noexcept nogil:
    cdef const Task* task
    cdef Py_ssize_t number, lane, top = 0, last = view.stretch.count - 1
    cdef Block block
    cdef int moved
    take_snapshot(view)
    if not fits_in_blocks(view):
        return lower_deadlines(view, alone)
    sort_by_release(view.mirror)
    for number in range(last // WIDTH + 1):
        for lane in range(WIDTH):
            task = by_deadline(view, min(WIDTH * number + lane, last))
            put_in_lane(&block, lane, view, task)
        top, moved = skip_to_latest_start(view, top, deadline_of(view, task) + view.setups.longest_gap), -1
        while moved and not view.stretch.failed:
            lower_block_once(view, &block, top, alone, &moved)
            for lane in range(WIDTH if moved else 0):
                task = &view.tasks[lanes_of(&block.position)[lane]]
                lower_deadline(view, task.item, view.tasks[0].release + lanes_of(&block.deadline)[lane])
            if interrupted(view.stretch.pulse, WIDTH):
                return False
    return True


cdef block_void lower_block_once(View* view, Block* block, Py_ssize_t top, bint alone, int* lanes) noexcept nogil:
    """See `next_deadline`. `lanes` has a bit for each lane that may move, -1 at first, and then for each that has."""
    cdef Bins bins[MAX_BLOCK_FAMILIES]
    cdef Loads loads
    cdef Vector deadline = block.deadline, lowered = deadline, latest = splat(-MAX_BLOCK_SPAN), member, offer, late
    cdef Vector room = splat(view.stretch.capacity) - block.size if alone else splat(0)
    cdef Time origin = view.tasks[0].release
    cdef const Task* other
    cdef Py_ssize_t i = top
    cdef int going = lanes[0] & ~bits(above(block.release + block.duration, deadline))
    if lanes[0] < 0:
        look_up_gaps(block, view)
    empty_loads(&loads, bins, view, block)
    end_lanes_with(&loads, view, block, alone)
    while i and going & bits(above(splat(view.envelope[i - 1] - origin) + loads.work + loads.ceiling, deadline)):
        i -= 1
        other = &view.tasks[i]
        handovers(&offer, view, block, other, room)
        member = above(deadline, offer) & ~equal(block.position, splat(i))
        add_to_lanes(&loads, other, member)
        latest = pick(member, most(latest, offer), latest)
        late = above(splat(other.release - origin) + loads.work + look_up(loads.paths, loads.path), deadline) & member
        lowered = pick(late & equal(lowered, deadline), latest, lowered)
        going &= ~bits(late)
    view.stretch.pulse.steps += 2 * (top - i)
    block.deadline, lanes[0] = lowered, bits(above(deadline, lowered))
