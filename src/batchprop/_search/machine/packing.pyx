"""The search for a machine on which a schedule is only a packing. `packer.py` says when that is.

Batches run by rising deadline, so the next one holds the most urgent open job. Its mates are passed over if there is
room for another job that is no longer, or if a more urgent job can take the place of one or two of them. The bound
counts, for every length, the batches that the jobs of at least that length need, by dual feasible functions.
"""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from batchprop._engine.arrays cimport checked_numbers, new_vector, numbers_in
from batchprop._engine.native cimport Engine
from batchprop._engine.structures.dead_ends cimport Key, Memo, known_dead, remember_dead, toggled
from batchprop._engine.structures.memory cimport grow
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._engine.structures.pulse cimport Pulse, interrupted
from batchprop._engine.structures.times cimport UNBOUNDED, Time

cdef enum:
    MOST_ITEMS = 200  # the search recurses on them
    WEIGHTS = 16
    MOST_PARCELS = 256  # that a node sorts at a time

MAX_PACKED, LANES = MOST_ITEMS, WEIGHTS

# Items are numbered by family, and within it by falling duration.
cdef struct Item:
    int32_t weight[WEIGHTS]  # its size under each dual feasible function
    Time duration
    Time longest
    int64_t size
    int64_t family
    Time deadline
    int batch  # the depth at which it was packed, or OPEN

cdef enum:
    OPEN = -1

# A batch that waits to be tried.
cdef struct Parcel:
    Time length
    Time bound  # on the end of all
    int count
    unsigned char members[MOST_ITEMS]

cdef struct Packer:
    Item items[MOST_ITEMS]
    int by_urgency[MOST_ITEMS]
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
    int candidates[MOST_ITEMS]  # by urgency, after the job that every batch here holds
    bint chosen[MOST_ITEMS]
    int count
    Parcel parcel


cdef class Packing:
    """It borrows the engine's clock, and its way to stop."""

    cdef Engine engine
    cdef Packer packer

    def __cinit__(self, Engine engine not None, int64_t capacity, jobs, weights):
        """A row of `jobs` has duration, max_duration, size and family. The last row of `weights` is a full batch."""
        cdef Py_ssize_t i, lane, count = min(len(jobs), MOST_ITEMS)
        cdef const int64_t* row = checked_numbers(jobs, (count, 4))
        cdef const int64_t* weight = checked_numbers(weights, (count + 1, WEIGHTS))
        cdef Item* item
        self.engine, self.packer.pulse = engine, &engine.handle.state.pulse
        self.packer.count, self.packer.capacity = count, capacity
        for i in range(count):
            item = &self.packer.items[i]
            item.duration, item.longest = row[4 * i], row[4 * i + 1]
            item.size, item.family = row[4 * i + 2], row[4 * i + 3]
            for lane in range(WEIGHTS):
                item.weight[lane], self.packer.full[lane] = weight[i * WEIGHTS + lane], weight[count * WEIGHTS + lane]

    def __dealloc__(self):
        free(self.packer.memo.entries)
        free(self.packer.parcels)

    @property
    def nodes(self):
        return self.packer.nodes

    def attempt(self, order, deadlines, Time limit, int64_t budget):
        """Like `Search.attempt`, from time 0. No deadline may be later than in an earlier call with a limit as high."""
        cdef Packer* packer = &self.packer
        cdef const int64_t* by_urgency = checked_numbers(order, (packer.count,))
        cdef const Time* due = checked_numbers(deadlines, (packer.count,))
        cdef Outcome outcome = FAILED
        cdef Py_ssize_t i
        for i in range(packer.count):
            packer.by_urgency[i], packer.items[i].deadline, packer.items[i].batch = by_urgency[i], due[i], OPEN
        packer.limit, packer.last_step, packer.parcel_count = limit, packer.pulse.steps + budget, 0
        with nogil:
            if least_end(packer, 0) != UNBOUNDED:
                outcome = pack_rest(packer, 0, 0, Key(1, 1))
        self.engine.raise_for(outcome)
        return None if outcome == UNCHANGED else outcome == TIGHTENED

    def batches(self):
        cdef Py_ssize_t i
        numbers = new_vector(self.packer.count)
        for i in range(self.packer.count):
            numbers_in(numbers)[i] = self.packer.items[i].batch
        return numbers


cdef Outcome pack_rest(Packer* packer, int depth, Time time, Key key) noexcept nogil:
    """TIGHTENED for a packing, FAILED for none, UNCHANGED for no answer."""
    cdef Bench bench
    cdef const Item* first = NULL
    cdef const Item* item
    cdef int rank
    cdef Outcome outcome
    bench.depth, bench.time, bench.key, bench.first_parcel, bench.count = depth, time, key, packer.parcel_count, 0
    for rank in range(packer.count):
        item = &packer.items[packer.by_urgency[rank]]
        if item.batch == OPEN and first == NULL:
            first, bench.parcel.count, bench.parcel.members[0] = item, 1, packer.by_urgency[rank]
        elif item.batch == OPEN and item.family == first.family and item.size <= packer.capacity - first.size:
            bench.candidates[bench.count], bench.chosen[bench.count] = packer.by_urgency[rank], False
            bench.count += 1
    if first == NULL:
        return TIGHTENED
    outcome = add_mates(
        packer, &bench, 0, packer.capacity - first.size, first.duration, min(first.longest, first.deadline - time)
    )
    if outcome == FAILED:
        outcome = try_parcels(packer, &bench)
    if outcome == FAILED:
        remember_dead(&packer.memo, key, time, packer.limit)
    return outcome


cdef Outcome add_mates(Packer* packer, Bench* bench, int first, int64_t room, Time length, Time longest) noexcept nogil:
    """Go through all ways to fill the batch up with candidates from `first` on."""
    cdef const Item* item
    cdef Outcome outcome
    cdef int i
    if length > longest:
        return FAILED
    for i in range(first, bench.count):
        item = &packer.items[bench.candidates[i]]
        if item.size <= room and not has_twin_left_out(packer, bench, i):
            bench.chosen[i], bench.parcel.members[bench.parcel.count] = True, bench.candidates[i]
            bench.parcel.count += 1
            outcome = add_mates(
                packer, bench, i + 1, room - item.size, max(length, item.duration), min(longest, item.longest)
            )
            bench.chosen[i], bench.parcel.count = False, bench.parcel.count - 1
            if outcome != FAILED:
                return outcome
    if interrupted(packer.pulse, 3 * bench.count + 12):
        return INTERRUPTED
    if packer.pulse.steps > packer.last_step:
        return UNCHANGED
    return FAILED if is_outdone(packer, bench, room, length) else offer(packer, bench, length)


cdef inline bint takes_place_of(const Item* item, const Item* mate, Time length) noexcept nogil:
    """Whether they can trade places, sizes and deadlines apart."""
    return mate.duration <= item.duration <= length <= item.longest <= mate.longest


cdef inline bint has_twin_left_out(const Packer* packer, const Bench* bench, int i) noexcept nogil:
    cdef const Item* mate = &packer.items[bench.candidates[i]]
    cdef const Item* item
    cdef int j
    for j in range(i):
        item = &packer.items[bench.candidates[j]]
        if item.duration == mate.duration and item.size == mate.size and item.longest == mate.longest:
            if not bench.chosen[j]:
                return True
    return False


cdef bint is_outdone(const Packer* packer, const Bench* bench, int64_t room, Time length) noexcept nogil:
    cdef const Item* item
    cdef const Item* mates[MOST_ITEMS]  # the less urgent ones
    cdef int i, j, k, count = 0
    cdef int64_t excess
    for i in range(bench.count):
        item = &packer.items[bench.candidates[i]]
        if item.size <= room and item.duration <= length <= item.longest and not bench.chosen[i]:
            return True
    for i in range(bench.count - 1, -1, -1):
        item = &packer.items[bench.candidates[i]]
        if bench.chosen[i]:
            mates[count] = item
            count += 1
            continue
        for j in range(count):
            excess = item.size - mates[j].size
            if excess >= 0 and takes_place_of(item, mates[j], length):
                if excess <= room:
                    return True
                for k in range(j):
                    if 0 <= excess - mates[k].size <= room and takes_place_of(item, mates[k], length):
                        return True
    return False


cdef inline Key mark(Packer* packer, const Parcel* parcel, int batch, Key key) noexcept nogil:
    cdef int i
    for i in range(parcel.count):
        packer.items[parcel.members[i]].batch = batch
        key = toggled(key, parcel.members[i])
    return key


cdef Outcome offer(Packer* packer, Bench* bench, Time length) noexcept nogil:
    cdef Parcel* parcel = &bench.parcel
    cdef Key key = mark(packer, parcel, bench.depth, bench.key)
    parcel.length, parcel.bound = length, UNBOUNDED
    if not known_dead(&packer.memo, key, bench.time + length, packer.limit):
        parcel.bound = least_end(packer, bench.time + length)
    mark(packer, parcel, OPEN, key)
    packer.nodes += 1
    if parcel.bound == UNBOUNDED:
        return FAILED
    if not grow(&packer.parcels, &packer.parcel_capacity, packer.parcel_count + 1, sizeof(Parcel)):
        return NO_MEMORY
    packer.parcels[packer.parcel_count] = parcel[0]
    packer.parcel_count += 1
    return FAILED if packer.parcel_count - bench.first_parcel < MOST_PARCELS else try_parcels(packer, bench)


cdef Outcome try_parcels(Packer* packer, const Bench* bench) noexcept nogil:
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
        mark(packer, &parcel, OPEN, key)
    return FAILED


cdef Time least_end(Packer* packer, Time time) noexcept nogil:
    """Of all open jobs, or UNBOUNDED if those that are due by some deadline cannot keep it."""
    cdef Time whole = time + least_length(packer, UNBOUNDED), end = whole
    cdef const Item* item
    cdef bint is_whole = True
    cdef int rank
    for rank in range(packer.count - 1, -1, -1):
        item = &packer.items[packer.by_urgency[rank]]
        if item.batch == OPEN:
            if item.deadline < end and not is_whole:
                end = time + least_length(packer, item.deadline)
            if item.deadline < end:
                return UNBOUNDED
            is_whole = False
    return whole


cdef inline Time least_length(Packer* packer, Time deadline) noexcept nogil:
    cdef int32_t room[WEIGHTS]
    cdef int32_t lacking
    cdef const Item* item
    cdef int64_t family = -1
    cdef Time length = 0
    cdef int i, lane
    for i in range(packer.count):
        item = &packer.items[i]
        if item.batch == OPEN and item.deadline <= deadline:
            lacking = -(item.family != family)
            if lacking:
                family = item.family
                memset(room, 0, sizeof(room))
            for lane in range(WEIGHTS):
                room[lane] -= item.weight[lane]
                lacking |= room[lane]
            lacking >>= 31
            length += item.duration & lacking
            for lane in range(WEIGHTS):
                room[lane] += packer.full[lane] & lacking
    packer.pulse.steps += 2 * packer.count
    return length
