"""The whole fixpoint of a stretch without batches or setups, in 16-bit lanes that it never leaves.

A lane holds an activity. A pass goes through the activities by falling release, with every lane gathering its own set,
and has no branch to mispredict. The sweep and not-last share a pass. Edge-finding runs when they are through, and
mostly finds nothing. That is O(n²), or linear if the windows are narrow and neighbours share a vector.

The fast path IN_SHORTS: over 2x on 30 activities.
"""

from libc.stdint cimport int16_t, int64_t

from batchprop._core.basics.facts cimport DEADLINE, IS_ABSENT, RELEASE
from batchprop._core.basics.ledger cimport (
    BY_EDGE_FINDING,
    BY_NOT_LAST,
    BY_SWEEP,
    Ledger,
    Rule,
    begin_pass,
    count_changes,
    fail_unnoted,
    note,
    resume_pass,
)
from batchprop._core.basics.short_vectors cimport (
    SHORTS,
    Shorts,
    count_of,
    exceeds,
    greater,
    plus,
    same_as,
    shorts_at,
    spread,
)
from batchprop._core.basics.times cimport Time
from batchprop._core.basics.vectors cimport block_void

cdef enum:
    MAX_SMALL = 1536  # activities
    MAX_WIDE = 128  # and if their windows are wide
    ALWAYS_WHOLE = 32  # up to so many, a pass does not look for the part that matters
    PATIENT_REPEATS = 4  # for each vector. After so many, not-last may be creeping along an overload.
    LATE = 32767  # above every time

# Times count from the first release forwards, and from the last deadline backwards.
cdef struct Small:
    int16_t release[2][MAX_SMALL]  # in each direction
    int16_t duration[MAX_SMALL]
    int16_t hidden[MAX_SMALL]  # LATE for a guest, and else 0
    int16_t live[MAX_SMALL]  # a mask. A guest that has no place loses it.
    int16_t order[2][MAX_SMALL]  # by rising release
    bint sorted[2]
    int64_t repeats  # that not-last has left before edge-finding takes a turn; negative once it has
    int16_t span
    Py_ssize_t count
    Py_ssize_t vectors
    int64_t passes
    Ledger* ledger
    const int* numbers  # these two for the journal: of the activities on the machine
    Time zero[2]  # in each direction

# The activities as they were when a pass began.
cdef struct PassStart:
    int16_t release[MAX_SMALL]
    int16_t limit[MAX_SMALL]  # the latest start or the deadline, whichever the rule draws its sets by
    int16_t envelope[MAX_SMALL]  # by rank: the earliest end of all up to there

cdef struct Ranks:
    Py_ssize_t bottom
    Py_ssize_t top

# The activities of one vector, during their scans.
cdef struct Scanners:
    Shorts duration
    Shorts start
    Shorts deadline
    Shorts late  # a mask: the deadline has just moved
    const int16_t* selves  # from [-j] on: LATE in the lane of activity j, and else 0

cdef extern from *:
    """
    static const int16_t batchprop_lane_numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    static const int16_t batchprop_one_late[2 * 1536] = {[1536] = 32767};
    """
    const int16_t* LANE_NUMBERS "batchprop_lane_numbers"
    const int16_t* ONE_LATE "batchprop_one_late"  # at MAX_SMALL, with as many zeros on either side


cdef inline block_void settle_small(Small* small) noexcept nogil:
    """The caller has set the activities, the span, the count and the ledger."""
    take_passes(small, False)


cdef inline block_void settle_small_with_notes(Small* small) noexcept nogil:
    """The same for a thorough journal. It is compiled by itself, so that the other has no test for that."""
    take_passes(small, True)


cdef inline block_void take_passes(Small* small, bint noting) noexcept nogil:
    cdef Py_ssize_t v, side = 0, quiet = 0
    cdef int changes
    cdef Shorts used
    small.vectors = (small.count + SHORTS - 1) // SHORTS
    for v in range(small.vectors):
        used = exceeds(spread(small.count - SHORTS * v), shorts_at(LANE_NUMBERS)[0])
        shorts_at(small.hidden)[v] &= used
        keep_live(small, v, used)
    small.sorted[0] = small.sorted[1] = small.passes = 0
    small.repeats = PATIENT_REPEATS * small.vectors
    while quiet < 4 and not small.ledger.failed:
        changes = 0
        if not small.sorted[side] and (small.count <= ALWAYS_WHOLE or (small.passes == 1 and small.count <= MAX_WIDE)):
            rank_small(small, side)
        elif not small.sorted[side]:
            sort_small(small, side)
        small.sorted[side] = True
        if quiet < 2 and small.repeats:
            sweep_and_not_last(small, side, &changes, noting)
        else:
            find_small_edges(small, side, &changes, noting)
            changes, small.repeats = changes + (quiet < 2), -1
        quiet, side, small.passes = 0 if changes else quiet + 1, 1 - side, small.passes + 1


cdef inline block_void rank_small(Small* small, Py_ssize_t side) noexcept nogil:
    cdef const int16_t* releases = small.release[side]
    cdef int16_t ranks[MAX_WIDE]
    cdef Shorts rank, release
    cdef Py_ssize_t v, j, first, end
    for v in range(small.vectors):
        rank, release = spread(0), shorts_at(releases)[v]
        first, end = SHORTS * v, min(SHORTS * (v + 1), small.count)
        for j in range(first):
            rank -= exceeds(release + spread(1), spread(releases[j]))
        for j in range(first, end):
            rank -= exceeds(release - exceeds(shorts_at(LANE_NUMBERS)[0], spread(j - first)), spread(releases[j]))
        for j in range(end, small.count):
            rank -= exceeds(release, spread(releases[j]))
        shorts_at(ranks)[v] = rank
    for j in range(small.count):
        small.order[side][ranks[j]] = j


cdef inline void sort_small(Small* small, Py_ssize_t side) noexcept nogil:
    """By insertion, since the lanes are roughly in the order of time."""
    cdef int16_t* order = small.order[side]
    cdef const int16_t* releases = small.release[side]
    cdef Py_ssize_t rank, hole, j
    for rank in range(small.count):
        hole, j = rank, order[rank] if small.passes > side else small.count - 1 - rank if side else rank
        while hole and releases[order[hole - 1]] > releases[j]:
            order[hole], hole = order[hole - 1], hole - 1
        order[hole] = j


cdef inline block_void see(PassStart* seen, const Small* small, Py_ssize_t side, bint by_start) noexcept nogil:
    cdef Py_ssize_t v, rank, end = 0
    cdef Shorts limit
    for v in range(small.vectors):
        limit = spread(small.span) - shorts_at(small.release[1 - side])[v]
        limit -= shorts_at(small.duration)[v] & spread(-by_start)
        shorts_at(seen.limit)[v] = limit | shorts_at(small.hidden)[v]
        shorts_at(seen.release)[v] = shorts_at(small.release[side])[v]
    for rank in range(small.count if small.count > ALWAYS_WHOLE else 0):
        end = max(end, seen.release[small.order[side][rank]]) + small.duration[small.order[side][rank]]
        seen.envelope[rank] = min(end, LATE)


cdef inline block_void move_top(
    Py_ssize_t* top, const Small* small, Py_ssize_t side, const PassStart* seen, Shorts deadline
) noexcept nogil:
    """To the first rank that is released after all these deadlines."""
    cdef const int16_t* order = small.order[side]
    if small.count > ALWAYS_WHOLE:
        while top[0] < small.count and count_of(~exceeds(spread(seen.release[order[top[0]]]), deadline)):
            top[0] += 1
        while top[0] and not count_of(~exceeds(spread(seen.release[order[top[0] - 1]]), deadline)):
            top[0] -= 1


cdef inline bint looks_up(const Small* small, Py_ssize_t rank) noexcept nogil:
    """Now and then, a scan asks the envelope whether the rest can matter."""
    return small.count > ALWAYS_WHOLE and rank & 7 == 7


cdef inline block_void sweep_and_not_last(Small* small, Py_ssize_t side, int* changes, bint noting) noexcept nogil:
    """For not-last each lane goes on, against the others as they were, so that no two can leapfrog."""
    cdef PassStart seen
    cdef Scanners lanes
    cdef Shorts live, given
    cdef Py_ssize_t v, top = small.count
    cdef int16_t found[2][SHORTS]
    cdef int raised = 0, lowered = 0
    see(&seen, small, side, True)
    for v in range(small.vectors):
        live, lanes.duration = shorts_at(small.live)[v], shorts_at(small.duration)[v]
        lanes.start, lanes.selves = shorts_at(seen.release)[v], ONE_LATE + MAX_SMALL + SHORTS * v
        given = lanes.deadline = spread(small.span) - shorts_at(small.release[1 - side])[v]
        move_top(&top, small, side, &seen, given & live)
        lanes.late = live
        scan_for_lanes(&lanes, small, side, &seen, top, True)
        while True:
            if noting:
                shorts_at(found[0])[0], shorts_at(found[1])[0] = lanes.start & live, spread(small.span) - lanes.deadline
                note_lanes(small, side, v, found[0], BY_SWEEP)
                note_lanes(small, 1 - side, v, found[1], BY_NOT_LAST)
            if small.repeats == 0 or not count_of(lanes.late):
                break
            small.repeats -= 1
            scan_for_lanes(&lanes, small, side, &seen, top, False)
        raised += count_of(live & exceeds(lanes.start, shorts_at(seen.release)[v]))
        lowered += count_of(exceeds(given, lanes.deadline))
        shorts_at(small.release[side])[v] = lanes.start
        shorts_at(small.release[1 - side])[v] = spread(small.span) - lanes.deadline
    note_pass(small, side, BY_SWEEP, raised)
    note_pass(small, 1 - side, BY_NOT_LAST, lowered)
    changes[0] = raised + lowered
    if changes[0]:
        drop_misfits(small, side, BY_SWEEP if raised else BY_NOT_LAST, noting)


cdef inline block_void scan_for_lanes(
    Scanners* lanes, const Small* small, Py_ssize_t side, const PassStart* seen, Py_ssize_t top, bint sweeping
) noexcept nogil:
    """One step of not-last, and the sweep if it is asked for."""
    cdef Shorts start = lanes.start, earliest_end = plus(start, lanes.duration), last_start, release, duration
    cdef Shorts latest_start, member, ahead = spread(0), work = spread(0), end = spread(0), latest = spread(0)
    cdef Py_ssize_t rank, j
    last_start = lanes.deadline - lanes.duration
    for rank in range(top - 1, -1, -1):
        if looks_up(small, rank):
            release = spread(seen.envelope[rank])
            member = exceeds(plus(release, work), last_start)
            if sweeping:
                member |= exceeds(plus(release, ahead), start)
            if not count_of(member & lanes.late):
                break
        j = small.order[side][rank]
        release, duration = spread(seen.release[j]), spread(small.duration[j])
        latest_start = spread(seen.limit[j]) | shorts_at(lanes.selves - j)[0]
        if sweeping:
            member = exceeds(earliest_end, latest_start)
            ahead = plus(ahead, duration & member)
            start = greater(start, plus(release, ahead) & member)
        member = exceeds(lanes.deadline, latest_start)
        work = plus(work, duration & member)
        latest = greater(latest, latest_start & member)
        end = greater(end, plus(release, work) & member)
    lanes.start = start
    lanes.late &= exceeds(end, last_start) & ~exceeds(start, last_start)
    lanes.deadline = (latest & lanes.late) | (lanes.deadline & ~lanes.late)


cdef inline block_void find_small_edges(Small* small, Py_ssize_t side, int* changes, bint noting) noexcept nogil:
    """A lane is the set that is due by its deadline. The sweep has moved each activity that cannot even end by then."""
    cdef PassStart seen
    cdef Shorts limit, release, duration, outside, beyond, work, longest, worst
    cdef Py_ssize_t v, j, bottom, top = small.count
    resume_pass(small.ledger, BY_EDGE_FINDING)
    see(&seen, small, side, False)
    for v in range(small.vectors):
        limit = spread(small.span) - shorts_at(small.release[1 - side])[v]
        limit &= shorts_at(small.live)[v]
        work = longest = worst = spread(0)
        move_top(&top, small, side, &seen, limit)
        bottom = top
        while bottom and not (
            looks_up(small, bottom - 1) and not count_of(
                shorts_at(small.live)[v] & exceeds(plus(plus(spread(seen.envelope[bottom - 1]), work), longest), limit)
            )
        ):
            bottom -= 1
            j = small.order[side][bottom]
            release, duration = spread(seen.release[j]), spread(small.duration[j])
            outside, beyond = exceeds(spread(seen.limit[j]), limit), exceeds(plus(release, duration), limit)
            work = plus(work, ~outside & duration)
            longest = greater(longest, ~beyond & outside & duration)
            worst = greater(worst, ~beyond & plus(plus(release, work), longest))
        if count_of(exceeds(worst, limit)):
            follow_small_edges(small, side, &seen, Ranks(bottom, top), limit, work, changes)
    for j in range(small.count if noting and changes[0] else 0):
        if small.release[side][j] > seen.release[j]:
            note_lane(small, side, j)
    note_pass(small, side, BY_EDGE_FINDING, changes[0])
    if changes[0] and not small.ledger.failed:
        drop_misfits(small, side, BY_EDGE_FINDING, noting)


cdef inline block_void follow_small_edges(
    Small* small, Py_ssize_t side, const PassStart* seen, Ranks ranks, Shorts limit, Shorts total, int* changes
) noexcept nogil:
    """Twice by rising release: for the end of each set, and then for the activities that would make it late."""
    cdef Shorts release, duration, member, follows, end = spread(0), last = spread(0), work = total
    cdef int16_t starts[SHORTS]
    cdef Py_ssize_t rank, j, lane
    for rank in range(ranks.bottom, ranks.top):
        j = small.order[side][rank]
        member = ~exceeds(spread(seen.limit[j]), limit)
        last = plus(greater(last, spread(seen.release[j]) & member), spread(small.duration[j]) & member)
    if count_of(exceeds(last, limit)):
        fail_unnoted(small.ledger)
    for rank in range(ranks.bottom, 0 if small.ledger.failed else ranks.top):
        j = small.order[side][rank]
        release, duration = spread(seen.release[j]), spread(small.duration[j])
        member = ~exceeds(spread(seen.limit[j]), limit)
        follows = ~member & exceeds(plus(plus(greater(end, release), duration), work), limit)
        if small.live[j] and count_of(follows & exceeds(last, spread(small.release[side][j]))):
            shorts_at(starts)[0], changes[0] = last & follows, changes[0] + 1
            for lane in range(SHORTS):
                small.release[side][j] = max(small.release[side][j], starts[lane])
        end = plus(greater(end, release & member), duration & member)
        work -= duration & member


cdef inline block_void keep_live(Small* small, Py_ssize_t v, Shorts live) noexcept nogil:
    """The other lanes get an activity of no duration with the widest window."""
    shorts_at(small.live)[v] = live
    shorts_at(small.duration)[v] &= live
    shorts_at(small.release[0])[v] &= live
    shorts_at(small.release[1])[v] &= live


cdef inline void note_lanes(
    Small* small, Py_ssize_t side, Py_ssize_t v, const int16_t* releases, Rule rule
) noexcept nogil:
    """Writes them at once, so that the journal has each step of a pass."""
    cdef Py_ssize_t lane
    resume_pass(small.ledger, rule)
    for lane in range(v * SHORTS, min((v + 1) * SHORTS, small.count)):
        if releases[lane % SHORTS] > small.release[side][lane]:
            small.release[side][lane] = releases[lane % SHORTS]
            note_lane(small, side, lane)


cdef inline void note_lane(const Small* small, Py_ssize_t side, Py_ssize_t lane) noexcept nogil:
    note(small.ledger, DEADLINE if side else RELEASE, small.numbers[lane], small.zero[side] + small.release[side][lane])


cdef inline void note_pass(Small* small, Py_ssize_t side, Rule rule, int changes) noexcept nogil:
    begin_pass(small.ledger, rule)
    count_changes(small.ledger, changes)
    small.sorted[side] &= changes == 0


cdef inline block_void drop_misfits(Small* small, Py_ssize_t side, Rule rule, bint noting) noexcept nogil:
    """An activity with an empty window fails the pass, unless it is a guest."""
    cdef Shorts end, empty
    cdef int16_t lanes[SHORTS]
    cdef Py_ssize_t v, lane
    resume_pass(small.ledger, rule)
    for v in range(small.vectors):
        end = plus(shorts_at(small.release[side])[v], shorts_at(small.duration)[v])
        empty = exceeds(plus(end, shorts_at(small.release[1 - side])[v]), spread(small.span))
        empty &= shorts_at(small.live)[v]
        if count_of(empty):
            shorts_at(lanes)[0] = empty
            for lane in range(SHORTS if noting else 0):
                if lanes[lane]:
                    note(small.ledger, IS_ABSENT, small.numbers[v * SHORTS + lane], 0)
            if count_of(empty & same_as(shorts_at(small.hidden)[v], spread(0))):
                fail_unnoted(small.ledger)
            keep_live(small, v, shorts_at(small.live)[v] & ~empty)
            small.sorted[0] = small.sorted[1] = False
