"""Eight scans at once, on a machine with batches or setups.

The rules scan the snapshot once for each activity or deadline, and neighbours scan much the same part of it. A *block*
gives each of eight neighbours a lane. `BlockLoads` is to its lanes what `load.pxd` is to one scan, and must count
alike. Times count from the first release of the stretch.
"""

from batchprop._core.basics.fast_paths cimport STOP_EARLY
from batchprop._core.basics.times cimport Time
from batchprop._core.basics.vectors cimport (
    Vector,
    above,
    block_void,
    equal,
    has_vectors,
    lanes_of,
    look_up,
    most,
    since,
    splat,
)
from batchprop._core.machine.batches cimport LARGE, LARGE_BIT, WHOLE_SHARE
from batchprop._core.machine.machine cimport LEVELS
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.snapshots cimport take_snapshot
from batchprop._core.view.view cimport Stretch, View, deadline_of

cdef enum:
    MAX_BLOCK_FAMILIES = 16  # on a batch machine
    MAX_BLOCK_SPAN = 1 << 28  # of the windows, of all work and of all sizes, so that a sum of a few has 31 bits

cdef struct Block:
    Vector position  # in the snapshot
    Vector release
    Vector deadline
    Vector duration
    Vector size
    Vector bulk
    Vector family
    Vector gaps[MAX_BLOCK_FAMILIES]  # to each family

# The batches of one family, at each level. See `batches.pxd` and `tallies.pxd`.
cdef struct Bins:
    Vector longest
    Vector room[LEVELS]
    Vector without_large[LEVELS]
    Vector share[LEVELS]

cdef struct BlockLoads:
    Vector work
    Vector families
    Vector path  # the place of the set in `paths`
    Vector ceiling
    Vector beside  # the family that the path goes on to, as a set
    Vector capacity
    Vector one  # or 0 without setups, like the next
    Vector stride  # of `paths`
    const Time* paths
    const Time* again  # NULL without tallies
    const Time* levels
    Bins* bins  # by family; NULL on a unary machine


cdef inline bint fits_in_blocks(View* view) noexcept nogil:
    take_snapshot(view)
    cdef const Stretch* stretch = view.stretch
    cdef Py_ssize_t last = stretch.count - 1
    cdef Time widest = max(
        stretch.machine.longest_duration + 2 * view.setups.longest_gap, stretch.machine.capacity, WHOLE_SHARE
    )
    return (
        stretch.paths.allowed & STOP_EARLY and has_vectors() and view.setups.tabled
        and (stretch.machine.families <= MAX_BLOCK_FAMILIES or not stretch.machine.traits.batching)
        and widest < MAX_BLOCK_SPAN and widest * (last + MAX_BLOCK_FAMILIES) < MAX_BLOCK_SPAN
        and view.envelope[last] < view.activities[0].release + MAX_BLOCK_SPAN
        and view.reach[last] < view.activities[0].release + MAX_BLOCK_SPAN
    )


cdef inline void put_in_lane(Block* block, int lane, const View* view, const SeenActivity* activity) noexcept nogil:
    lanes_of(&block.position)[lane] = activity - view.activities
    lanes_of(&block.release)[lane] = activity.release - view.activities[0].release
    lanes_of(&block.deadline)[lane] = deadline_of(view, activity) - view.activities[0].release
    lanes_of(&block.duration)[lane] = activity.duration
    lanes_of(&block.size)[lane] = activity.size
    lanes_of(&block.bulk)[lane] = activity.bulk
    lanes_of(&block.family)[lane] = activity.family


cdef inline block_void look_up_gaps(Block* block, const View* view) noexcept nogil:
    """Once the lanes are filled."""
    cdef Py_ssize_t family
    block.gaps[0] = splat(0)
    for family in range(view.setups.stride):
        block.gaps[family] = look_up(view.setups.gap + family, block.family * splat(view.setups.stride))


cdef inline block_void empty_loads(BlockLoads* loads, Bins* bins, const View* view, const Block* last) noexcept nogil:
    """In each lane the path goes on to the family that `last` has there, unless that is NULL."""
    cdef const Stretch* stretch = view.stretch
    cdef Py_ssize_t family, level
    loads.work = loads.families = loads.path = loads.beside = splat(0)
    loads.paths, loads.capacity = view.setups.path, splat(stretch.machine.capacity)
    loads.one = loads.stride = splat(view.setups.stride > 0)
    loads.bins, loads.again, loads.levels = bins if stretch.machine.traits.batching else NULL, NULL, NULL
    if last != NULL and view.setups.stride:
        loads.paths, loads.stride, loads.path = view.setups.path_to, splat(view.setups.stride), last.family
        loads.beside = splat(1) << last.family
    loads.ceiling = look_up(loads.paths, loads.path + splat((1 << view.setups.stride) - 1) * loads.stride)
    if stretch.machine.levels != NULL:
        loads.again, loads.levels = view.setups.again, stretch.machine.levels
    for family in range(stretch.machine.families if stretch.machine.traits.batching else 0):
        if loads.again == NULL:
            bins[family].room[0] = bins[family].without_large[0] = bins[family].share[0] = splat(0)
            continue
        bins[family].longest = splat(-loads.again[family]) & above(loads.beside & splat(1 << family), splat(0))
        for level in range(LEVELS):  # the first batch is open, and `longest` pays for it
            bins[family].room[level], bins[family].without_large[level] = loads.capacity, splat(1)
            bins[family].share[level] = splat(WHOLE_SHARE)


cdef inline block_void end_lanes_with(
    BlockLoads* loads, const View* view, const Block* last, bint alone
) noexcept nogil:
    """See `end_with`."""
    cdef Py_ssize_t family, level
    cdef Vector own, counts, large = last.bulk >> LARGE_BIT, share = last.bulk & splat(LARGE - 1)
    cdef Bins* bins
    loads.work = last.duration
    for family in range(0 if alone or loads.bins == NULL else view.machine.families):
        bins, own = &loads.bins[family], equal(last.family, splat(family))
        if loads.again == NULL:
            bins.room[0], bins.without_large[0] = (loads.capacity - last.size) & own, (splat(1) - large) & own
            bins.share[0] = (splat(WHOLE_SHARE) - share) & own
            continue
        bins.longest = last.duration & own
        for level in range(LEVELS):
            counts = own & ~above(splat(min(loads.levels[LEVELS * family + level], MAX_BLOCK_SPAN)), last.duration)
            bins.room[level] -= last.size & counts
            bins.without_large[level] -= large & counts
            bins.share[level] -= share & counts


cdef inline block_void add_to_lanes(BlockLoads* loads, const SeenActivity* activity, Vector member) noexcept nogil:
    cdef Vector bit = loads.one << splat(activity.family), duration = splat(activity.duration) & member, opens
    if loads.bins == NULL:
        loads.work += duration
        if loads.again != NULL:
            opens = member & above((loads.families | loads.beside) & bit, splat(0))
            loads.work += splat(loads.again[activity.family]) & opens
    elif loads.again == NULL:
        count_in_lanes(&opens, loads, activity, member, 0)
        loads.work += duration & opens
    else:
        tally_in_lanes(loads, activity, member)
    loads.path += loads.stride << splat(activity.family) & member & equal(loads.families & bit, splat(0))
    loads.families |= bit & member


cdef inline block_void count_in_lanes(
    Vector* opens, BlockLoads* loads, const SeenActivity* activity, Vector member, Py_ssize_t level
) noexcept nogil:
    cdef Bins* bins = &loads.bins[activity.family]
    cdef Vector room = bins.room[level] - (splat(activity.size) & member)
    cdef Vector bulk = splat(activity.bulk) & member
    cdef Vector without_large = bins.without_large[level] - (bulk >> LARGE_BIT)
    cdef Vector share = bins.share[level] - (bulk & splat(LARGE - 1))
    opens[0] = (room | without_large | share) >> 31
    bins.share[level] = share + (splat(WHOLE_SHARE) & opens[0])
    bins.room[level], bins.without_large[level] = room + (loads.capacity & opens[0]), without_large - opens[0]


cdef inline block_void tally_in_lanes(BlockLoads* loads, const SeenActivity* activity, Vector member) noexcept nogil:
    cdef Bins* bins = &loads.bins[activity.family]
    cdef const Time* levels = loads.levels + LEVELS * activity.family
    cdef Vector opens, longer = most(splat(activity.duration) - bins.longest, splat(0)) & member
    cdef Time below = -loads.again[activity.family]
    cdef Py_ssize_t level = 0
    bins.longest += longer
    loads.work += longer
    while level < LEVELS and levels[level] <= activity.duration:
        count_in_lanes(&opens, loads, activity, member, level)
        loads.work += splat(levels[level] - below) & opens
        below = levels[level]
        level += 1


cdef inline block_void added_work_in_lanes(
    Vector* work, const BlockLoads* loads, Py_ssize_t family, const Block* activities
) noexcept nogil:
    """What the activity in each lane would add to its load. All are of this family."""
    cdef const Bins* bins
    cdef Vector opens
    cdef Time below, height
    cdef Py_ssize_t level
    if loads.bins == NULL:
        work[0] = activities.duration + splat(0 if loads.again == NULL else loads.again[family])
        return
    bins = &loads.bins[family]
    if loads.again == NULL:
        lack_room(&opens, bins, activities, 0)
        work[0] = activities.duration & opens
        return
    work[0], below = most(activities.duration - bins.longest, splat(0)), -loads.again[family]
    for level in range(LEVELS):
        height = loads.levels[LEVELS * family + level]
        if height >= MAX_BLOCK_SPAN:
            break
        lack_room(&opens, bins, activities, level)
        work[0] += splat(height - below) & ~above(splat(height), activities.duration) & opens
        below = height


cdef inline block_void lack_room(
    Vector* lanes, const Bins* bins, const Block* activities, Py_ssize_t level
) noexcept nogil:
    lanes[0] = above(activities.size, bins.room[level]) | above(activities.bulk >> LARGE_BIT, bins.without_large[level])
    lanes[0] |= above(activities.bulk & splat(LARGE - 1), bins.share[level])


cdef inline block_void handovers(
    Vector* latest, const View* view, const Block* others, const SeenActivity* activity, Vector room, Vector zero
) noexcept nogil:
    """See `handover`."""
    cdef Vector shares = equal(others.family, splat(activity.family)) & ~above(splat(activity.size), room)
    cdef Vector apart = splat(activity.duration) + others.gaps[activity.family if view.setups.stride else 0]
    latest[0] = since(zero, activity.deadline) - (apart & ~shares)
