"""Sequence composition: where there is no time to leave a family and come back, others go before or after it.

Let R be the tasks of family g in Ω, and q the cheapest path through Ω's families that visits g, then h, then g.
If r(Ω) + u(Ω) + q > d(Ω), a task x of family h in Ω is not between two of R. So if x cannot come before all of R,
it comes after all of R.

Naming h makes q grow with the set, so for each deadline and pair of families the largest Ω that meets the condition
stands for all its subsets. The condition is its own mirror image, so one pass draws the conclusions for both
directions. O(k n²) to find the pairs that could move a bound, and O(n) for each.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.batches cimport no_batches
from batchprop._engine.structures.load cimport Load, add_work, clear, empty_load, ignore_repeats
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.setup_bound cimport ANY_FAMILY
from batchprop._engine.structures.setups cimport Setups, gap
from batchprop._engine.structures.switches cimport EDGE_FINDING, PRECEDENCE_GRAPH
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.structures.view cimport (
    FamilyScratch,
    Step,
    Stretch,
    Task,
    View,
    covered_by,
    lower_deadline,
    raise_release,
)

# Ω and its run R in one direction of time. A step's number is its place in the forward scan, so the steps
# numbered below any limit are a smaller Ω.
cdef struct Side:
    View* view
    const Step* steps  # by falling release
    Py_ssize_t count
    Time earliest_end  # of R
    Time deadline  # of R


cdef bint compose_runs(View* view) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef const Task* mirrored = view.mirror.tasks
    cdef Py_ssize_t rank, count, top = 0
    cdef Time limit
    if covered_by(view, EDGE_FINDING) and not has_run_and_other(view):
        return True
    take_snapshot(view)
    take_snapshot(view.mirror)
    for rank in range(stretch.count - 1, -1, -1):
        limit = -mirrored[rank].release
        if rank and mirrored[rank - 1].release == -limit:
            continue
        while view.least_latest_start[top] <= limit:
            top += 1
        count = gather_due(view, limit, top)
        if count:
            gather_mirrored(view, rank, count)
            try_families(view, count)
        if stretch.failed:
            break
        if interrupted(stretch.pulse, 4):
            return False
    return True


cdef inline bint has_run_and_other(View* view) noexcept nogil:
    """Without two families it could only find an overload, and without two tasks of one only order a pair."""
    cdef Stretch* stretch = view.stretch
    cdef FamilyScratch* family
    cdef Py_ssize_t item, families = 0, needed = 1 if covered_by(view, PRECEDENCE_GRAPH) else 0
    stretch.serial += 1
    for item in range(stretch.count):
        family = &stretch.by_family[stretch.items[item].family]
        family.serial, families = stretch.serial, families + (family.serial != stretch.serial)
        if 1 < families <= item + 1 - needed:
            return True
    return False


cdef inline Py_ssize_t gather_due(View* view, Time limit, Py_ssize_t top) noexcept nogil:
    """List the tasks that are due by `limit`, and return the size of the largest set that some pair might fit."""
    cdef const Setups* setups = &view.setups
    cdef Step* steps = view.stretch.steps
    cdef Load load = empty_load(view, ANY_FAMILY)
    cdef Time dearest = 2 * setups.longest_gap, ceiling = setups.longest_path if setups.detour else dearest, spare
    cdef Py_ssize_t i = top, count = 0, tight = 0
    cdef bint reaches_limit = False  # if not, an earlier deadline has the same set
    cdef const Task* task
    ignore_repeats(&load)  # the detour pays for a second batch of g
    while i and view.envelope[i - 1] + load.work + ceiling > limit:
        i -= 1
        task = &view.tasks[i]
        if task.deadline > limit:
            continue
        add_work(&load, task)
        spare = limit - task.release - load.work
        steps[count] = Step(task, count, spare, load.families)
        count += 1
        if setups.detour:
            dearest = setups.longest_detour[load.families]
        reaches_limit |= task.deadline == limit
        view.stretch.failed |= spare < 0
        tight = count if (spare < dearest) & reaches_limit else tight
    clear(&load, view, i, top)
    view.stretch.pulse.steps += top - i
    return tight


cdef inline void gather_mirrored(View* view, Py_ssize_t rank, Py_ssize_t count) noexcept nogil:
    """List the same tasks by rising deadline. The mirror holds them from `rank` on."""
    cdef Stretch* stretch = view.stretch
    cdef const Task* task
    cdef Py_ssize_t i, number, missing = count
    for i in range(count):
        stretch.links[stretch.steps[i].task.item] = i
    while missing:
        task = &view.mirror.tasks[rank]
        number = stretch.links[task.item]
        if 0 <= number < count and stretch.steps[number].task.item == task.item:
            missing -= 1
            stretch.mirrored_steps[missing] = Step(task, number, 0, 0)
        rank += 1


cdef inline void try_families(View* view, Py_ssize_t count) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef Side forward = Side(view, stretch.steps, count, 0, 0)
    cdef Side backward = Side(view.mirror, stretch.mirrored_steps, count, 0, 0)
    cdef Py_ssize_t i, family, shortest = 2 if covered_by(view, PRECEDENCE_GRAPH) else 1  # a run of one is a pair
    cdef FamilyScratch* seen
    stretch.serial += 1
    cdef int64_t serial = stretch.serial
    for i in range(count):
        family = stretch.steps[i].task.family
        seen = &stretch.by_family[family]
        seen.first = seen.first + 1 if seen.serial == serial else 1
        seen.serial = serial
        if seen.first == shortest:
            measure_run(&forward, family, count)
            measure_run(&backward, family, count)
            stretch.serial += 1
            try_others(forward, backward, family, i)
            try_others(backward, forward, family, i)
            stretch.pulse.steps += 4 * count


cdef inline void measure_run(Side* side, Py_ssize_t family, Py_ssize_t size) noexcept nogil:
    """Find the earliest end and the deadline of the family's run in the first `size` steps."""
    cdef Load load = empty_load(side.view, ANY_FAMILY)
    cdef const Task* task
    cdef Py_ssize_t i
    side.earliest_end = side.deadline = LONG_AGO
    for i in range(side.count):
        task = side.steps[i].task
        if task.family == family and side.steps[i].number < size:
            add_work(&load, task)
            side.earliest_end = max(side.earliest_end, task.release + load.work)
            side.deadline = max(side.deadline, task.deadline)
    load.batches[family] = no_batches()


cdef inline bint must_follow(const Side* side, const Side* mirror, Py_ssize_t family, const Task* task) noexcept nogil:
    """Whether the task cannot come before the run, and coming after it would move a bound."""
    cdef Time after = gap(&side.view.setups, family, task.family)
    return (
        (task.family != family)
        & (task.release + task.duration + gap(&mirror.view.setups, family, task.family) > -mirror.earliest_end)
        & ((side.earliest_end + after > task.release) | (side.deadline + after > task.deadline - task.duration))
    )


cdef inline void try_others(Side side, Side mirror, Py_ssize_t family, Py_ssize_t first) noexcept nogil:
    """The largest Ω has the longest run. Only a family that it would move is worth the search for its own Ω."""
    cdef Stretch* stretch = side.view.stretch
    cdef const Task* task
    cdef Py_ssize_t i
    for i in range(side.count):
        task = side.steps[i].task
        if must_follow(&side, &mirror, family, task) and stretch.by_family[task.family].tried != stretch.serial:
            stretch.by_family[task.family].tried = stretch.serial
            separate(side, mirror, family, task.family, first)


cdef void separate(Side side, Side mirror, Py_ssize_t family, Py_ssize_t other, Py_ssize_t first) noexcept nogil:
    """Apply the rule to a pair of families. An Ω of `first` steps or fewer has no run to speak of."""
    cdef const Setups* setups = &side.view.setups
    cdef const Step* steps = side.view.stretch.steps
    cdef Time detour = gap(setups, family, other) + gap(setups, other, family)
    cdef Py_ssize_t size = side.count
    side.view.stretch.pulse.steps += size
    while size > first:
        if setups.detour:
            detour = setups.detour[(steps[size - 1].families * setups.stride + family) * setups.stride + other]
        if steps[size - 1].spare < detour:
            measure_run(&side, family, size)
            measure_run(&mirror, family, size)
            place_after(&side, &mirror, family, other, size)
            place_after(&mirror, &side, family, other, size)
            return
        size -= 1


cdef void place_after(
    const Side* side, const Side* mirror, Py_ssize_t family, Py_ssize_t other, Py_ssize_t size
) noexcept nogil:
    cdef Time after = gap(&side.view.setups, family, other), deadline = side.deadline
    cdef const Task* task
    cdef Py_ssize_t i
    for i in range(side.count):
        task = side.steps[i].task
        if task.family == other and side.steps[i].number < size and must_follow(side, mirror, family, task):
            raise_release(side.view, task.item, side.earliest_end + after)
            deadline = min(deadline, task.deadline - task.duration - after)
    for i in range(side.count):
        if side.steps[i].task.family == family and side.steps[i].number < size:
            lower_deadline(side.view, side.steps[i].task.item, deadline)
