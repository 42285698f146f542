"""Setup tables: the shortest-path closure of a matrix, and the cheapest path through every set of families.

The closure takes O(k³), the paths O(k² 2^k) and the detours O(k⁴ 2^k). A table never changes once it is built,
so resources and threads share it.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcmp, memcpy

from batchprop._engine.arrays cimport checked_numbers
from batchprop._engine.structures.assignment cimport UNMATCHED, Assignment, match_row
from batchprop._engine.structures.memory cimport Pool, drain, take
from batchprop._engine.structures.setups cimport Setups, gap
from batchprop._engine.structures.times cimport MAX_TIME, Time
from batchprop._engine.structures.vector_code cimport vector_void

cdef enum:
    MAX_PATH_FAMILIES = 16
    MAX_DETOUR_FAMILIES = 12

PATH_FAMILIES = MAX_PATH_FAMILIES
DETOUR_FAMILIES = MAX_DETOUR_FAMILIES


cdef vector_void extend_walks(
    Time* walks, const Time* gaps, Py_ssize_t k, unsigned allowed, const Time* before, Py_ssize_t waypoint
) noexcept nogil:
    """Fill walks[set * k + f], for each subset of `allowed`, with the cheapest walk that covers it and stands at f.

    With `before`, the walk first does one of those walks to `waypoint`. The triangle inequality makes a second
    visit to a family useless, so a row needs no test of membership and is one flat loop.
    """
    cdef Time row[MAX_PATH_FAMILIES]
    cdef int members[MAX_PATH_FAMILIES + 1]
    cdef const Time* onward
    cdef Time reached
    cdef unsigned families = 0
    cdef Py_ssize_t f, g, i, count
    while True:
        for f in range(k):
            if before != NULL:
                row[f] = before[families * k + waypoint] + gaps[waypoint * k + f]
            else:
                row[f] = MAX_TIME if families else 0
        count = 0
        for g in range(k):
            members[count] = g
            count += families >> g & 1
        for i in range(count):
            g = members[i]
            reached = walks[(families ^ 1u << g) * k + g]
            onward = gaps + g * k
            for f in range(k):
                row[f] = min(row[f], reached + onward[f])
        memcpy(walks + families * k, row, k * sizeof(Time))
        if families == allowed:
            return
        families = (families - allowed) & allowed


cdef vector_void shorten_through(Time* gaps, Py_ssize_t k, Py_ssize_t via) noexcept nogil:
    """One round of Floyd and Warshall."""
    cdef Py_ssize_t f, g
    cdef Time first_leg
    for f in range(k):
        first_leg = gaps[f * k + via]
        for g in range(k):
            gaps[f * k + g] = min(gaps[f * k + g], first_leg + gaps[via * k + g])


cdef inline Time least(const Time* row, Py_ssize_t k) noexcept nogil:
    cdef Time value = row[0]
    cdef Py_ssize_t f
    for f in range(1, k):
        value = min(value, row[f])
    return value


cdef vector_void lower_to_detours(
    Time* cost, const Time* direct, const Time* onward, Time way_in, Py_ssize_t k
) noexcept nogil:
    cdef Time value = cost[0]
    cdef Py_ssize_t g
    for g in range(k):
        value = min(value, way_in + onward[g] - direct[g])
    cost[0] = value


cdef Time cheapest_insertion(const Time* gaps, Py_ssize_t k, Py_ssize_t family) noexcept nogil:
    """The least that a batch of this family adds to a sequence: at its front, at its end, or between any two."""
    cdef Time cost = least(gaps + family * k, k)
    cdef Py_ssize_t f
    for f in range(k):
        cost = min(cost, gaps[f * k + family])
        if cost:
            lower_to_detours(&cost, gaps + f * k, gaps + family * k, gaps[f * k + family], k)
    return cost


cdef inline int take_breath(watch) except -1:
    PyErr_CheckSignals()
    if watch is not None:
        watch()
    return 0


cdef class SetupTable:
    """The tables for a square, checked `matrix`, or for `families` families without setups if it is None.

    `watch` is called now and then, and may raise.
    """

    cdef Pool pool
    cdef Setups forward
    cdef Setups backward
    cdef const Time* given  # the matrix that schedules are judged by, with the same stride
    cdef readonly Py_ssize_t families
    cdef readonly bint metric  # the matrix is its own closure
    cdef bint diagonal  # two batches of some family need time between them
    cdef Time longest_given

    def __cinit__(self, Py_ssize_t families, matrix=None, bint exact=True, watch=None):
        cdef Time* numbers
        self.families = families
        if matrix is None:
            numbers = self.allocate(families)
            self.given = numbers
            self.metric = self.forward.tabled = True
            self.forward.gap = self.forward.path = self.forward.path_to = self.forward.path_from = numbers
            self.forward.again = numbers
            self.backward = self.forward
            return
        if families == 0:
            raise ValueError("the matrix is empty")
        numbers = self.allocate(families * families)
        memcpy(numbers, checked_numbers(matrix, (families, families)), families * families * sizeof(Time))
        self.given = numbers
        cdef Time* cycles = self.close(watch)
        if exact and families <= MAX_PATH_FAMILIES:
            self.tabulate_paths()
        else:
            self.split_gaps()
            self.assign_gaps(watch)
        if exact and families <= MAX_DETOUR_FAMILIES:
            self.tabulate_detours()
        self.add_diagonal(cycles, watch)

    def __dealloc__(self):
        drain(&self.pool)

    cdef Time* allocate(self, Py_ssize_t count) except NULL:
        cdef Time* numbers = <Time*>take(&self.pool, count, sizeof(Time))
        if numbers == NULL:
            raise MemoryError("no memory for the setup tables")
        return numbers

    cdef Time* close(self, watch) except NULL:
        """The diagonal stays zero while the paths are tabulated. Returns what belongs there."""
        cdef Py_ssize_t k = self.families, f, g, via
        cdef Time* gaps = self.allocate(k * k)
        cdef Time* transposed = self.allocate(k * k)
        cdef Time* cycles = self.allocate(k)
        memcpy(gaps, self.given, k * k * sizeof(Time))
        for via in range(k):
            with nogil:
                shorten_through(gaps, k, via)
            take_breath(watch)
        for f in range(k):
            for g in range(k):
                transposed[g * k + f] = gaps[f * k + g]
                self.forward.longest_gap = max(self.forward.longest_gap, gaps[f * k + g])
                self.longest_given = max(self.longest_given, self.given[f * k + g])
        self.metric = memcmp(gaps, self.given, k * k * sizeof(Time)) == 0
        for f in range(k):
            cycles[f] = gaps[f * k + f]
            gaps[f * k + f] = transposed[f * k + f] = 0
        self.forward.stride = k
        self.forward.longest_path = 2 * self.forward.longest_gap
        self.backward = self.forward
        self.forward.gap = gaps
        self.backward.gap = transposed
        return cycles

    cdef int add_diagonal(self, const Time* cycles, watch) except -1:
        cdef Py_ssize_t k = self.families, f
        cdef Time* again = self.allocate(k)
        for f in range(k):
            (<Time*>self.forward.gap)[f * k + f] = (<Time*>self.backward.gap)[f * k + f] = cycles[f]
            self.diagonal |= cycles[f] > 0
        for f in range(k):
            if cycles[f]:
                with nogil:
                    again[f] = cheapest_insertion(self.forward.gap, k, f)
                take_breath(watch)
        self.forward.again = self.backward.again = again
        return 0

    cdef int split_gaps(self) except -1:
        cdef Py_ssize_t k = self.families, f, g
        cdef Time* leave = self.allocate(k)
        cdef Time* enter = self.allocate(k)
        for f in range(k):
            leave[f] = enter[f] = self.forward.longest_gap
            for g in range(k):
                if f != g:
                    leave[f] = min(leave[f], gap(&self.forward, f, g))
        for f in range(k):
            for g in range(k):
                if f != g:
                    enter[g] = min(enter[g], gap(&self.forward, f, g) - leave[f])
        self.forward.leave[0] = self.backward.enter[0] = leave
        self.forward.enter[0] = self.backward.leave[0] = enter
        return 0

    cdef int assign_gaps(self, watch) except -1:
        """From the prices of `split_gaps` on."""
        cdef Py_ssize_t k = self.families, f
        cdef Assignment best = Assignment(
            self.forward.gap, k, self.allocate(k), self.allocate(k), <int*>self.allocate(k), <int*>self.allocate(k), k,
            self.allocate(k), <int*>self.allocate(k),
        )
        for f in range(k):
            best.leave[f], best.enter[f] = self.forward.leave[0][f], self.forward.enter[0][f]
            best.row_of[f], best.columns[f] = UNMATCHED, f
        for f in range(k if k > 1 else 0):
            with nogil:
                match_row(&best, f)
            take_breath(watch)
        self.forward.leave[1] = self.backward.enter[1] = best.leave
        self.forward.enter[1] = self.backward.leave[1] = best.enter
        return 0

    cdef int tabulate_paths(self) except -1:
        cdef Py_ssize_t k = self.families, f
        cdef unsigned everything = (1u << k) - 1, families
        cdef Time* path = self.allocate(1 << k)
        cdef Time* path_to = self.allocate(k << k)
        cdef Time* path_from = self.allocate(k << k)
        cdef Time longest = self.forward.longest_path
        with nogil:
            extend_walks(path_to, self.forward.gap, k, everything, NULL, 0)
            extend_walks(path_from, self.backward.gap, k, everything, NULL, 0)
            for families in range(everything + 1):
                path[families] = least(path_to + families * k, k)
            for f in range(k):
                longest = max(longest, path_to[everything * k + f], path_from[everything * k + f])
        self.forward.tabled = self.backward.tabled = True
        self.forward.longest_path = self.backward.longest_path = longest
        self.forward.path = self.backward.path = path
        self.forward.path_to = self.backward.path_from = path_to
        self.forward.path_from = self.backward.path_to = path_from
        return 0

    cdef int tabulate_detours(self) except -1:
        cdef Py_ssize_t k = self.families, g, h
        cdef unsigned everything = (1u << k) - 1, pair, families
        cdef Time* detour = self.allocate(k * k << k)
        cdef Time* longest = self.allocate(1 << k)
        cdef Time* past_g = self.allocate(k << k)
        cdef Time* past_h = self.allocate(k << k)
        cdef Time* back_at_g = self.allocate(k << k)
        cdef Time cost
        with nogil:
            for g in range(k):
                extend_walks(past_g, self.forward.gap, k, everything ^ 1u << g, self.forward.path_to, g)
                for h in range(k):
                    if h == g:
                        continue
                    pair = 1u << g | 1u << h
                    extend_walks(past_h, self.forward.gap, k, everything ^ pair, past_g, h)
                    extend_walks(back_at_g, self.forward.gap, k, everything ^ pair, past_h, g)
                    for families in range(everything + 1):
                        if families & pair == pair:
                            cost = least(back_at_g + (families ^ pair) * k, k)
                            detour[(families * k + g) * k + h] = cost
                            longest[families] = max(longest[families], cost)
        self.forward.detour = self.backward.detour = detour
        self.forward.longest_detour = self.backward.longest_detour = longest
        self.forward.longest_path = self.backward.longest_path = max(self.forward.longest_path, longest[everything])
        return 0

    cdef void find_earliest_starts(self, const Time* first, Time* earliest) noexcept:
        """The earliest start of any batch of each family, given that of a first batch."""
        cdef Py_ssize_t k = self.families, f, g
        for g in range(k):
            earliest[g] = first[g] if self.forward.stride else (earliest[0] if g else least(first, k))
            for f in range(self.forward.stride):
                earliest[g] = min(earliest[g], first[f] + gap(&self.forward, f, g))

    def gaps_after(self, Py_ssize_t earlier):
        """A row of the closure."""
        cdef Py_ssize_t later
        if not 0 <= earlier < self.families:
            raise IndexError("no such family")
        return [gap(&self.forward, earlier, later) for later in range(self.families)]

    def path_cost(self, unsigned families, Py_ssize_t last):
        """The cheapest path through a set of families that goes on to `last`."""
        if not (self.forward.tabled and 0 <= last < self.forward.stride and families >> self.forward.stride == 0):
            raise IndexError("no such entry in the table")
        return self.forward.path_to[families * self.forward.stride + last]
