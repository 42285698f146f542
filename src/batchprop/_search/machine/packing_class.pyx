"""The search of `packing.pxd` as a Python object."""

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from batchprop._core.basics.dead_ends cimport Key
from batchprop._core.basics.outcome cimport FAILED, Outcome
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._engine.native cimport Engine
from batchprop._model.arrays cimport checked_numbers, new_vector, numbers_in
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.machine.packing cimport (
    MOST_PACKED,
    UNPACKED,
    WEIGHTS,
    PackedActivity,
    Packer,
    Valued,
    least_end,
    pack_rest,
    spare_worth,
)

MAX_PACKED, LANES = MOST_PACKED, WEIGHTS


cdef class Packing:
    """It borrows the engine's clock, and its way to stop."""

    cdef Engine engine
    cdef Packer packer

    def __cinit__(self, Engine engine not None, int64_t capacity, table, weights):
        """A row of `table` has duration, max_duration, size and family. The last row of `weights` is a full batch."""
        cdef Py_ssize_t i, lane, count = min(len(table), MOST_PACKED)
        cdef const int64_t* row = checked_numbers(table, (count, 4))
        cdef const int64_t* weight = checked_numbers(weights, (count + 1, WEIGHTS))
        cdef PackedActivity* activity
        self.engine, self.packer.pulse = engine, &engine.handle.engine.pulse
        self.packer.count, self.packer.capacity = count, capacity
        for i in range(count):
            activity = &self.packer.activities[i]
            activity.duration, activity.longest = row[4 * i], row[4 * i + 1]
            activity.size, activity.family = row[4 * i + 2], row[4 * i + 3]
            for lane in range(WEIGHTS):
                activity.weight[lane] = weight[i * WEIGHTS + lane]
                self.packer.full[lane] = weight[count * WEIGHTS + lane]

    def __dealloc__(self):
        free(self.packer.memo.entries)
        free(self.packer.parcels)

    @property
    def nodes(self):
        return self.packer.nodes

    def use_duals(self, table, int64_t steps):
        """Rows of an activity, its worth and the fall of the rate after it; and the steps that they took."""
        cdef Packer* packer = &self.packer
        cdef const int64_t* row = checked_numbers(table, (packer.count, 3))
        cdef Py_ssize_t i
        for i in range(packer.count):
            packer.valued[i], packer.activities[row[3 * i]].worth = Valued(row[3 * i], row[3 * i + 2]), row[3 * i + 1]
        packer.valued_count, packer.pulse.steps = packer.count, packer.pulse.steps + steps

    def attempt(self, order, deadlines, Time limit, int64_t budget):
        """Like `Search.attempt`, from time 0. No deadline may be later than in an earlier call with a limit as high."""
        cdef Packer* packer = &self.packer
        cdef const int64_t* by_urgency = checked_numbers(order, (packer.count,))
        cdef const Time* due = checked_numbers(deadlines, (packer.count,))
        cdef Outcome outcome = FAILED
        cdef Py_ssize_t i
        for i in range(packer.count):
            packer.by_urgency[i] = by_urgency[i]
            packer.activities[i].deadline = due[i]
            packer.activities[i].batch = UNPACKED
        packer.limit, packer.last_step, packer.parcel_count = limit, packer.pulse.steps + budget, 0
        with nogil:
            if spare_worth(packer, 0) >= 0 and least_end(packer, 0) != UNBOUNDED:
                outcome = pack_rest(packer, 0, 0, Key(1, 1))
        self.engine.raise_for(outcome)
        return None if outcome == UNANSWERED else outcome == FOUND

    def batches(self):
        cdef Py_ssize_t i
        numbers = new_vector(self.packer.count)
        for i in range(self.packer.count):
            numbers_in(numbers)[i] = self.packer.activities[i].batch
        return numbers
