"""The search for a machine on which a schedule is only a packing. `packer.py` says when that is.

Batches run by rising deadline, so the next one holds the most urgent open activity. Its mates are passed over if there
is room for another activity that is no longer, or if a more urgent activity can take the place of one or two of them.
The bound counts, for every length, the batches that the activities of at least that length need, by dual feasible
functions. Another comes from the linear relaxation, and also cuts the choice of mates short.
"""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from batchprop._core.basics.dead_ends cimport Key, Memo, known_dead, remember_dead, toggled
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, Outcome
from batchprop._core.basics.pulse cimport Pulse, interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.parameters cimport MOST_PARCELS

cdef enum:
    MOST_PACKED = 200  # the search recurses on them
    WEIGHTS = 16

# Activities are numbered by family, and within it by falling duration.
cdef struct PackedActivity:
    int32_t weight[WEIGHTS]  # its size under each dual feasible function
    Time duration
    Time longest
    int64_t size
    int64_t family
    Time deadline
    int64_t worth
    int batch  # the depth at which it was packed, or UNPACKED

cdef enum:
    UNPACKED = -1

# A batch that waits to be tried.
cdef struct Parcel:
    Time length
    Time bound  # on the end of all
    int count
    unsigned char members[MOST_PACKED]

# See `packing_duals.py`. They come in its order.
cdef struct Valued:
    int64_t activity
    int64_t rate  # less that of the next

cdef struct Packer:
    Valued valued[MOST_PACKED]
    int valued_count  # all, or 0
    PackedActivity activities[MOST_PACKED]
    int by_urgency[MOST_PACKED]
    int count
    int64_t capacity
    int32_t full[WEIGHTS]
    Time limit
    Memo memo
    Parcel* parcels  # a stack
    Py_ssize_t parcel_count
    Py_ssize_t parcel_capacity
    Pulse* pulse
    int64_t last_step
    int64_t nodes

# A node, and the batch that is being put together at it.
cdef struct Bench:
    int depth
    Time time
    Key key
    Py_ssize_t first_parcel
    int candidates[MOST_PACKED]  # by urgency, after the activity that every batch here holds
    bint chosen[MOST_PACKED]
    int same_size[MOST_PACKED]  # the last candidate before it
    double density[MOST_PACKED]  # no candidate from here on has more worth for its size
    int count
    Parcel parcel
    int64_t spare  # worth, with that of its members
    int64_t rate  # at which its length uses that up


cdef inline Outcome pack_rest(Packer* packer, int depth, Time time, Key key) noexcept nogil:
    """FOUND for a packing, FAILED for none, UNANSWERED for no answer."""
    cdef Bench bench
    cdef const PackedActivity* first = NULL
    cdef const PackedActivity* activity
    cdef int rank
    cdef Outcome outcome
    bench.depth, bench.time, bench.key, bench.first_parcel, bench.count = depth, time, key, packer.parcel_count, 0
    for rank in range(packer.count):
        activity = &packer.activities[packer.by_urgency[rank]]
        if activity.batch == UNPACKED and first == NULL:
            first, bench.parcel.count, bench.parcel.members[0] = activity, 1, packer.by_urgency[rank]
        elif (
            activity.batch == UNPACKED and activity.family == first.family
            and activity.size <= packer.capacity - first.size
        ):
            bench.candidates[bench.count], bench.chosen[bench.count] = packer.by_urgency[rank], False
            bench.count += 1
    if first == NULL:
        return FOUND
    bench.spare, bench.rate = spare_worth(packer, time) + first.worth, 0
    cdef bint is_open = False
    for rank in range(packer.valued_count):
        is_open |= packer.activities[packer.valued[rank].activity].batch == UNPACKED
        bench.rate += packer.valued[rank].rate * is_open
    survey_candidates(packer, &bench)
    outcome = add_mates(
        packer, &bench, 0, packer.capacity - first.size, first.duration, min(first.longest, first.deadline - time)
    )
    if outcome == FAILED:
        outcome = try_parcels(packer, &bench)
    if outcome == FAILED:
        remember_dead(&packer.memo, key, time, packer.limit)
    return outcome


cdef inline Outcome add_mates(
    Packer* packer, Bench* bench, int first, int64_t room, Time length, Time longest
) noexcept nogil:
    """Go through all ways to fill the batch up with candidates from `first` on."""
    cdef const PackedActivity* activity
    cdef Outcome outcome
    cdef int i
    if length > longest:
        return FAILED
    for i in range(first, bench.count):
        activity = &packer.activities[bench.candidates[i]]
        if bench.density[i] * room < bench.rate * length - bench.spare:
            break
        if activity.size <= room and not has_substitute(
            packer, bench, i, max(length, activity.duration), min(longest, activity.longest)
        ):
            bench.chosen[i], bench.parcel.members[bench.parcel.count] = True, bench.candidates[i]
            bench.parcel.count, bench.spare = bench.parcel.count + 1, bench.spare + activity.worth
            outcome = add_mates(
                packer, bench, i + 1, room - activity.size, max(length, activity.duration),
                min(longest, activity.longest)
            )
            bench.parcel.count, bench.spare = bench.parcel.count - 1, bench.spare - activity.worth
            bench.chosen[i] = False
            if outcome != FAILED:
                return outcome
    if interrupted(packer.pulse, (bench.count - first) // 2 + 4):
        return INTERRUPTED
    if packer.pulse.steps > packer.last_step:
        return UNANSWERED
    if bench.spare < bench.rate * length:
        return FAILED
    packer.pulse.steps += bench.count // 2
    return FAILED if is_outdone(packer, bench, room, length) else offer(packer, bench, length)


cdef inline bint takes_place_of(const PackedActivity* activity, const PackedActivity* mate, Time length) noexcept nogil:
    """Whether they can trade places, sizes and deadlines apart."""
    return mate.duration <= activity.duration <= length <= activity.longest <= mate.longest


cdef inline bint has_substitute(
    const Packer* packer, const Bench* bench, int i, Time length, Time longest
) noexcept nogil:
    """For a mate: one of its size that was passed over, and that takes its place at any length between these."""
    cdef const PackedActivity* mate = &packer.activities[bench.candidates[i]]
    cdef const PackedActivity* activity
    cdef int j = bench.same_size[i]
    while j >= 0:
        activity = &packer.activities[bench.candidates[j]]
        if not bench.chosen[j] and takes_place_of(activity, mate, length) and longest <= activity.longest:
            return True
        j = bench.same_size[j]
    return False


cdef inline void survey_candidates(Packer* packer, Bench* bench) noexcept nogil:
    cdef const PackedActivity* activity
    cdef int i, j
    cdef double density = 0
    for i in range(bench.count - 1, -1, -1):
        activity, j = &packer.activities[bench.candidates[i]], i - 1
        while j >= 0 and packer.activities[bench.candidates[j]].size != activity.size:
            j -= 1
        bench.same_size[i] = j
        bench.density[i] = density = max(density, 1.000001 * activity.worth / activity.size)
    packer.pulse.steps += 4 * bench.count


cdef inline bint is_outdone(const Packer* packer, const Bench* bench, int64_t room, Time length) noexcept nogil:
    cdef const PackedActivity* activity
    cdef const PackedActivity* mates[MOST_PACKED]  # the less urgent ones
    cdef int i, j, k, count = 0
    cdef int64_t excess
    for i in range(bench.count):
        activity = &packer.activities[bench.candidates[i]]
        if activity.size <= room and activity.duration <= length <= activity.longest and not bench.chosen[i]:
            return True
    for i in range(bench.count - 1, -1, -1):
        activity = &packer.activities[bench.candidates[i]]
        if bench.chosen[i]:
            mates[count] = activity
            count += 1
            continue
        for j in range(count):
            excess = activity.size - mates[j].size
            if excess >= 0 and takes_place_of(activity, mates[j], length):
                if excess <= room:
                    return True
                for k in range(j):
                    if 0 <= excess - mates[k].size <= room and takes_place_of(activity, mates[k], length):
                        return True
    return False


cdef inline Key mark(Packer* packer, const Parcel* parcel, int batch, Key key) noexcept nogil:
    cdef int i
    for i in range(parcel.count):
        packer.activities[parcel.members[i]].batch = batch
        key = toggled(key, parcel.members[i])
    return key


cdef inline Outcome offer(Packer* packer, Bench* bench, Time length) noexcept nogil:
    cdef Parcel* parcel = &bench.parcel
    cdef Key key = mark(packer, parcel, bench.depth, bench.key)
    parcel.length, parcel.bound = length, UNBOUNDED
    cdef int64_t spare = spare_worth(packer, bench.time + length)
    if spare >= 0 and not known_dead(&packer.memo, key, bench.time + length, packer.limit):
        parcel.bound = least_end(packer, bench.time + length)
        parcel.bound = -spare if packer.valued_count and parcel.bound != UNBOUNDED else parcel.bound
    mark(packer, parcel, UNPACKED, key)
    packer.nodes += 1
    if parcel.bound == UNBOUNDED:
        return FAILED
    if not grow(&packer.parcels, &packer.parcel_capacity, packer.parcel_count + 1, sizeof(Parcel)):
        return NO_MEMORY
    packer.parcels[packer.parcel_count] = parcel[0]
    packer.parcel_count += 1
    return FAILED if packer.parcel_count - bench.first_parcel < MOST_PARCELS else try_parcels(packer, bench)


cdef inline Outcome try_parcels(Packer* packer, const Bench* bench) noexcept nogil:
    """Those of this node, the lowest bound first."""
    cdef Py_ssize_t i, best
    cdef Parcel parcel
    cdef Outcome outcome
    cdef Key key
    while packer.parcel_count > bench.first_parcel:
        best = bench.first_parcel
        for i in range(best + 1, packer.parcel_count):
            best = i if packer.parcels[i].bound < packer.parcels[best].bound else best
        packer.parcel_count -= 1
        parcel, packer.parcels[best] = packer.parcels[best], packer.parcels[packer.parcel_count]
        key = mark(packer, &parcel, bench.depth, bench.key)
        if not known_dead(&packer.memo, key, bench.time + parcel.length, packer.limit):
            outcome = pack_rest(packer, bench.depth + 1, bench.time + parcel.length, key)
            if outcome != FAILED:
                return outcome
        mark(packer, &parcel, UNPACKED, key)
    return FAILED


cdef inline int64_t spare_worth(Packer* packer, Time time) noexcept nogil:
    """What the time until the deadlines is worth, less the open activities."""
    cdef const PackedActivity* activity
    cdef int64_t spare = 0
    cdef Time left = 0
    cdef int i
    for i in range(packer.valued_count):
        activity = &packer.activities[packer.valued[i].activity]
        if activity.batch == UNPACKED:
            spare, left = spare - activity.worth, max(left, activity.deadline - time)
        spare += packer.valued[i].rate * left
    packer.pulse.steps += packer.valued_count // 4
    return spare


cdef inline Time least_end(Packer* packer, Time time) noexcept nogil:
    """Of all open activities, or UNBOUNDED if those that are due by some deadline cannot keep it."""
    cdef Time whole = time + least_length(packer, UNBOUNDED), end = whole
    cdef const PackedActivity* activity
    cdef bint is_whole = True
    cdef int rank
    for rank in range(packer.count - 1, -1, -1):
        activity = &packer.activities[packer.by_urgency[rank]]
        if activity.batch == UNPACKED:
            if activity.deadline < end and not is_whole:
                end = time + least_length(packer, activity.deadline)
            if activity.deadline < end:
                return UNBOUNDED
            is_whole = False
    return whole


cdef inline Time least_length(Packer* packer, Time deadline) noexcept nogil:
    cdef int32_t room[WEIGHTS]
    cdef int32_t lacking
    cdef const PackedActivity* activity
    cdef int64_t family = -1
    cdef Time length = 0
    cdef int i, lane
    for i in range(packer.count):
        activity = &packer.activities[i]
        if activity.batch == UNPACKED and activity.deadline <= deadline:
            lacking = -(activity.family != family)
            if lacking:
                family = activity.family
                memset(room, 0, sizeof(room))
            for lane in range(WEIGHTS):
                room[lane] -= activity.weight[lane]
                lacking |= room[lane]
            lacking >>= 31
            length += activity.duration & lacking
            for lane in range(WEIGHTS):
                room[lane] += packer.full[lane] & lacking
    packer.pulse.steps += packer.count // 2
    return length
