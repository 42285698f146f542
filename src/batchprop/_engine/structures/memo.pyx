"""Dead ends of a search, in a table of bounded size.

An entry says that nothing completes this state from `time` on, within the objective `limit`. The same then holds
for any later time and any lower limit. A state is known by a 128-bit Zobrist key. The table grows up to its
bound, and from then on new entries push out old ones.
"""

from libc.stdlib cimport calloc, free

cdef enum:
    BUCKET = 4
    FIRST_CAPACITY = 1 << 8
    MAX_CAPACITY = 1 << 21  # 64 MiB


cdef inline Entry* bucket_of(const Memo* memo, Key key) noexcept nogil:
    return memo.entries + (key.low & (memo.capacity - BUCKET))


cdef inline bint same(Key first, Key second) noexcept nogil:
    return first.low == second.low and first.high == second.high


cdef bint known_dead(const Memo* memo, Key key, Time time, Time limit) noexcept nogil:
    cdef const Entry* bucket
    cdef int i
    if memo.capacity:
        bucket = bucket_of(memo, key)
        for i in range(BUCKET):
            if same(bucket[i].key, key) and bucket[i].time <= time and bucket[i].limit >= limit:
                return True
    return False


cdef void remember_dead(Memo* memo, Key key, Time time, Time limit) noexcept nogil:
    if 2 * memo.used >= memo.capacity and memo.capacity < MAX_CAPACITY:
        enlarge(memo)
    if memo.capacity:
        insert(memo, Entry(key, time, limit))


cdef inline void insert(Memo* memo, Entry entry) noexcept nogil:
    cdef Entry* bucket = bucket_of(memo, entry.key)
    cdef int i
    for i in range(BUCKET):
        if same(bucket[i].key, Key(0, 0)):
            memo.used += 1
            break
        if same(bucket[i].key, entry.key) and bucket[i].time >= entry.time and bucket[i].limit <= entry.limit:
            break
    else:
        i = entry.key.high % BUCKET
    bucket[i] = entry


cdef void enlarge(Memo* memo) noexcept nogil:
    """Without memory the table stays as it is, and the search only gets slower."""
    cdef Py_ssize_t i, capacity = min(max(4 * memo.capacity, FIRST_CAPACITY), MAX_CAPACITY)
    cdef Memo larger = Memo(<Entry*>calloc(capacity, sizeof(Entry)), capacity, 0)
    if larger.entries == NULL:
        return
    for i in range(memo.capacity):
        if not same(memo.entries[i].key, Key(0, 0)):
            insert(&larger, memo.entries[i])
    free(memo.entries)
    memo[0] = larger
