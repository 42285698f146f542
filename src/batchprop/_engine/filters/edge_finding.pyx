"""Edge-finding: an activity that fits neither before nor among a set comes after all of it.

overload:    r(Ω) + u(Ω) + s(Ω) > d(Ω)                  so there is no schedule
not among:   r(Ω) + u(Ω ∪ {i}) + s(Φ) > d(Ω)
not before:  r_i + p_i + s(f_i, Φ) + u(Ω) > d(Ω)        with both, i ends after d(Ω)

For each deadline, Ω grows by falling release. A task that the scan has passed starts no earlier than Ω, so for it
the first condition implies the second. Those tasks wait in a list for each family, and only the largest of a family
is tested at each step. O(k n²).
"""

from batchprop._engine.structures.blocks cimport fits_in_blocks
from batchprop._engine.structures.load cimport Load, add, added_work, clear, empty_load, setup_ceiling, setup_time
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.setup_bound cimport ANY_FAMILY
from batchprop._engine.structures.switches cimport NOT_BEFORE_NOT_AFTER, NOT_FIRST_NOT_LAST, PRECEDENCE_GRAPH
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.structures.vectors cimport WIDTH
from batchprop._engine.structures.view cimport (
    GUEST,
    FamilyScratch,
    Stretch,
    Task,
    View,
    by_deadline,
    covered_by,
    raise_release,
)

cdef enum:
    END_OF_LIST = -1


cdef bint find_edges(View* view) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef Time* ends_after = stretch.times
    cdef Time limits[WIDTH]
    cdef Py_ssize_t tops[WIDTH]
    cdef Py_ssize_t lane, i, count, steps, rank = stretch.count, top = stretch.count
    cdef int suspects = -1
    take_snapshot(view)
    sort_by_release(view.mirror)
    # A task released after the limit can still be held up by a setup.
    cdef Time overhang = 0 if covered_by(view, PRECEDENCE_GRAPH) else view.setups.longest_gap
    cdef bint screened = covered_by(view, PRECEDENCE_GRAPH) and leaves_earlier_tasks(view) and fits_in_blocks(view)
    for i in range(stretch.count):
        ends_after[i] = LONG_AGO
    while rank:
        count = next_limits(view, &rank, limits)
        for lane in range(count):
            while view.tasks[top - 1].release > limits[lane] + overhang:
                top -= 1
            tops[lane] = top
        if screened and count:
            screen_deadlines(view, limits, tops[0], &suspects)
        for lane in range(count):
            steps = examine_deadline(view, limits[lane], tops[lane]) if suspects >> lane & 1 else 1
            if interrupted(stretch.pulse, steps):
                return False
            if stretch.failed:
                return True
    for i in range(stretch.count):
        if ends_after[i] != LONG_AGO and interrupted(stretch.pulse, start_after(view, i, ends_after[i])):
            return False
    return True


cdef inline Py_ssize_t next_limits(const View* view, Py_ssize_t* rank, Time* limits) noexcept nogil:
    """Take up to WIDTH different deadlines from below this rank, and pad with the last. Returns their number."""
    cdef Py_ssize_t lane, count = 0
    cdef Time limit = LONG_AGO
    cdef const Task* task
    while rank[0] and count < WIDTH:
        rank[0] -= 1
        task = by_deadline(view, rank[0])
        if not task.marks & GUEST:
            limits[count] = task.deadline
            count, limit = count + (task.deadline != limit), task.deadline
    while rank[0] and by_deadline(view, rank[0] - 1).deadline == limit:
        rank[0] -= 1
    for lane in range(count, WIDTH):
        limits[lane] = limit
    return count


cdef inline bint leaves_earlier_tasks(const View* view) noexcept nogil:
    """A task released before Ω is moved up to it by not-before, which on a unary machine is not-first."""
    return covered_by(view, NOT_BEFORE_NOT_AFTER | (0 if view.stretch.batching else NOT_FIRST_NOT_LAST))


cdef inline Py_ssize_t examine_deadline(View* view, Time limit, Py_ssize_t top) noexcept nogil:
    """Find the tasks that must end after `limit`. Returns the number of steps."""
    cdef Stretch* stretch = view.stretch
    cdef bint swept = covered_by(view, PRECEDENCE_GRAPH)  # a task that ends after the limit anyway is a successor
    cdef bint lifted = leaves_earlier_tasks(view)
    cdef Time widest = stretch.longest_duration + view.setups.longest_gap, spare
    cdef Load load = empty_load(view, ANY_FAMILY)
    cdef Py_ssize_t i = top, waiting = 0, steps = 4, j
    cdef const Task* task
    cdef FamilyScratch* family
    cdef bint filled = False
    stretch.serial += 1
    while i and view.envelope[i - 1] + load.work + setup_ceiling(&load) + widest > limit:
        i -= 1
        task = &view.tasks[i]
        if task.deadline <= limit:
            add(&load, task)
            filled = True
        elif stretch.times[i] == LONG_AGO and not (swept and task.release + task.duration > limit):
            waiting = enlist(view, i, waiting)
        spare = limit - task.release - load.work
        if spare - setup_time(&load) >= widest or not filled:
            continue
        if spare < setup_time(&load):
            stretch.failed = True
            break
        for j in range(waiting):
            family = &stretch.by_family[stretch.listed[j]]
            if family.first != END_OF_LIST and added_time(view, &load, &family.largest) > spare:
                detect_family(view, load, family, spare, limit)
        steps += waiting
        if not lifted:
            steps += detect_earlier(view, load, i, spare, limit)
    clear(&load, view, i, top)
    return steps + top - i


cdef inline Time added_time(const View* view, const Load* load, const Task* task) noexcept nogil:
    """u(Ω ∪ {task}) - u(Ω), plus the setups of both."""
    cdef Time setups = view.setups.path[load.families | task.bit] if load.bound == NULL else load.bound.cost
    return setups + added_work(load, task)


cdef inline Py_ssize_t enlist(View* view, Py_ssize_t i, Py_ssize_t waiting) noexcept nogil:
    """Let tasks[i] wait with its family. Returns the number of families that wait."""
    cdef Stretch* stretch = view.stretch
    cdef FamilyScratch* family = &stretch.by_family[view.tasks[i].family]
    if family.serial != stretch.serial:
        family.serial, family.first = stretch.serial, END_OF_LIST
        stretch.listed[waiting] = view.tasks[i].family
        waiting += 1
    join_list(view, family, i)
    return waiting


cdef inline void join_list(View* view, FamilyScratch* family, Py_ssize_t i) noexcept nogil:
    """`largest` is made up of the greatest size and the greatest duration in the list."""
    cdef const Task* task = &view.tasks[i]
    cdef Task* largest = &family.largest
    if family.first == END_OF_LIST:
        largest[0] = task[0]
    else:
        largest.size, largest.duration = max(largest.size, task.size), max(largest.duration, task.duration)
        largest.bulk = max(largest.bulk, task.bulk)
    view.stretch.links[i] = family.first
    family.first = i


cdef void detect_family(View* view, Load load, FamilyScratch* family, Time spare, Time limit) noexcept nogil:
    cdef Py_ssize_t i = family.first, following
    family.first = END_OF_LIST
    while i != END_OF_LIST:
        following = view.stretch.links[i]
        if added_time(view, &load, &view.tasks[i]) > spare:
            view.stretch.times[i] = limit
        else:
            join_list(view, family, i)
        i = following


cdef Py_ssize_t detect_earlier(View* view, Load load, Py_ssize_t top, Time spare, Time limit) noexcept nogil:
    """Test both conditions for the tasks that are released before Ω. Returns the number of steps."""
    cdef Time widest = view.stretch.longest_duration + max(view.setups.longest_path, setup_time(&load))
    cdef Time setups = setup_time(&load)
    cdef const Task* task
    cdef Py_ssize_t i = top
    while i and view.tasks[i - 1].release + widest + load.work > limit:
        i -= 1
        task = &view.tasks[i]
        if load.bound == NULL:
            setups = view.setups.path_from[load.families * view.setups.stride + task.family]
        if task.release + task.duration + setups + load.work > limit and added_time(view, &load, task) > spare:
            view.stretch.times[i] = max(view.stretch.times[i], limit)
            view.stretch.failed |= task.deadline <= limit
    return top - i


cdef Py_ssize_t start_after(View* view, Py_ssize_t position, Time limit) noexcept nogil:
    """Start a task after all that are due by `limit`. Returns the number of steps."""
    cdef const Task* task = &view.tasks[position]
    cdef Load load = empty_load(view, task.family)
    cdef Time start = task.release
    cdef Py_ssize_t top = position, i
    while view.least_latest_start[top] <= limit:
        top += 1
    i = top
    while i and view.envelope[i - 1] + load.work + setup_ceiling(&load) > start:
        i -= 1
        if view.tasks[i].deadline <= limit:
            add(&load, &view.tasks[i])
            start = max(start, view.tasks[i].release + load.work + setup_time(&load))
    clear(&load, view, i, top)
    raise_release(view, task.item, start)
    return 2 * top - position - i
