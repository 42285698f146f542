"""Where many families make a unary machine a tour: the cheapest way to give each open job a successor of its own.

Row and column number `count` stand for the origin and for the last deadline. Each depth keeps its assignment, and that
of a child needs one more augmenting path at most.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from batchprop._engine.structures.assignment cimport UNMATCHED, Assignment, match_row
from batchprop._engine.structures.closure cimport ordered
from batchprop._engine.structures.memory cimport Pool, take
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._engine.structures.view cimport Task

cdef enum:
    MAX_TOUR = 200  # jobs


cdef void allocate_tour(Tour* tour, Py_ssize_t count, Pool* pool) noexcept nogil:
    cdef Py_ssize_t size = min(count, MAX_TOUR) + 1
    tour.cost = <Time*>take(pool, size * size, sizeof(Time))
    tour.prices = <Time*>take(pool, 2 * size * size, sizeof(Time))
    tour.rows = <int*>take(pool, size * size, sizeof(int))
    tour.rest = <Time*>take(pool, size, sizeof(Time))
    tour.assignment.columns = <int*>take(pool, size, sizeof(int))
    tour.assignment.distance = <Time*>take(pool, size, sizeof(Time))
    tour.assignment.via = <int*>take(pool, size, sizeof(int))


cdef bint begin_tour(Sequencer* sequencer, int64_t budget) noexcept nogil:
    """Use the bound in this attempt if the budget pays for it. Returns False if it rules out every sequence."""
    cdef Tour* tour = &sequencer.tour
    cdef Py_ssize_t j, count = sequencer.count
    cdef Time origin = UNBOUNDED
    tour.deadline = LONG_AGO
    for j in range(count):
        origin = min(origin, sequencer.jobs.jobs[j].task.release)
        tour.deadline = max(tour.deadline, sequencer.jobs.jobs[j].task.deadline)
    tour.in_use = tour.cost != NULL and 1 < count <= MAX_TOUR and count * count * count <= budget
    tour.in_use &= tour.deadline < origin + (<Time>1 << 50)
    if not tour.in_use:
        return True
    price_successors(sequencer, origin)
    cdef Assignment* assignment = assignment_at(sequencer, 0)
    for j in range(count + 1):
        assignment.leave[j], assignment.enter[j], assignment.row_of[j] = 0, 0, UNMATCHED
    for j in range(count + 1):
        sequencer.state.pulse.steps += match_row(assignment, j)
    return origin + price_of_rest(sequencer, assignment, 0) <= tour.deadline


cdef void price_successors(Sequencer* sequencer, Time origin) noexcept nogil:
    """The least time from the end of one to the end of the other. A pair that cannot be costs more than there is."""
    cdef Tour* tour = &sequencer.tour
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef const Task* first
    cdef const Task* second
    cdef Py_ssize_t i, j, count = sequencer.count
    cdef Time step, never = tour.deadline - origin + 1, last_end = LONG_AGO
    for j in range(count):
        last_end = max(last_end, jobs[j].task.release + jobs[j].task.duration)
    for i in range(count):
        first = &jobs[i].task
        step = start_after(sequencer, sequencer.frames, first, first.release) + first.duration - origin
        tour.cost[count * (count + 1) + i] = never if jobs[i].waiting else min(step, never)
        step = tour.deadline - first.deadline
        tour.cost[i * (count + 1) + count] = never if jobs[i].first_arc >= 0 or first.deadline < last_end else step
        for j in range(count):
            second = &jobs[j].task
            step = max(setup(sequencer, first.family, second.family), second.release - first.deadline) + second.duration
            if first.release + first.duration + step > second.deadline or (
                jobs[i].waiting and ordered(&sequencer.state.closure, second.activity, first.activity)
            ):
                step = never
            tour.cost[i * (count + 1) + j] = step
    sequencer.state.pulse.steps += 2 * count * count


cdef inline Assignment* assignment_at(Sequencer* sequencer, Py_ssize_t depth) noexcept nogil:
    """With the jobs that are open now as its columns."""
    cdef Tour* tour = &sequencer.tour
    cdef Assignment* assignment = &tour.assignment
    cdef Py_ssize_t i, size = sequencer.count + 1, j = sequencer.count
    assignment.cost, assignment.stride, assignment.row_of = tour.cost, size, tour.rows + depth * size
    assignment.leave, assignment.enter = tour.prices + 2 * depth * size, tour.prices + (2 * depth + 1) * size
    assignment.count = size - depth
    for i in range(assignment.count):
        assignment.columns[i], j = j, sequencer.jobs.jobs[j].following[BY_RELEASE]
    return assignment


cdef inline Time price_of_rest(Sequencer* sequencer, const Assignment* assignment, Py_ssize_t depth) noexcept nogil:
    cdef Py_ssize_t i
    cdef Time rest = 0
    for i in range(assignment.count):
        rest += assignment.cost[assignment.row_of[assignment.columns[i]] * assignment.stride + assignment.columns[i]]
    sequencer.tour.rest[depth] = rest
    sequencer.state.pulse.steps += 3 * assignment.count
    return rest


cdef bint follow_tour(Sequencer* sequencer, Time end) noexcept nogil:
    """After a job is placed, and before its node is entered. Returns False if the rest cannot be done in time."""
    cdef Py_ssize_t i, row, size = sequencer.count + 1, depth = sequencer.depth, j = sequencer.placed[depth]
    cdef Py_ssize_t previous = sequencer.placed[depth - 1] if depth else sequencer.count
    if end + rest_after(sequencer, j) > sequencer.tour.deadline:
        return False
    cdef Assignment* assignment = assignment_at(sequencer, depth + 1)
    memcpy(assignment.leave, assignment.leave - 2 * size, 2 * size * sizeof(Time))
    memcpy(assignment.row_of, assignment.row_of - size, size * sizeof(int))
    row = assignment.row_of[j]
    if row != previous:
        for i in range(assignment.count):
            if assignment.row_of[assignment.columns[i]] == previous:
                assignment.row_of[assignment.columns[i]] = UNMATCHED
        sequencer.state.pulse.steps += match_row(assignment, row)
    return end + price_of_rest(sequencer, assignment, depth + 1) <= sequencer.tour.deadline
