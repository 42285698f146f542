"""Not-last and not-after: an activity that cannot come after all of a set ends before one of them starts.

not-last:   r(Ω) + u(Ω ∪ {i}) + s(Φ, f_i) > d_i   so some j in Ω comes after i
not-after:  r(Ω) + u(Ω) + s(Φ, f_i) + p_i > d_i   so some j in Ω comes after i or in its batch

Their mirror images are not-first and not-before. Either way d_i falls to the latest handover to a member of Ω, so Ω
is drawn from the tasks whose handover is before d_i, by falling release. After a change the scan starts again, which
finds the best Ω; a smaller step would let two short tasks leapfrog through a long window. O(n²), and O(n) a change.
"""

from libc.stdint cimport int64_t

from batchprop._engine.structures.batches cimport no_batches
from batchprop._engine.structures.load cimport Load, add, clear, empty_load, end_with, setup_ceiling, setup_time
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.structures.view cimport (
    Task,
    View,
    by_deadline,
    deadline_of,
    handover,
    lower_deadline,
    skip_to_latest_start,
)


cdef bint not_last(View* view) noexcept nogil:
    return lower_deadlines(view, False)


cdef bint not_after(View* view) noexcept nogil:
    return lower_deadlines(view, True)


cdef inline bint lower_deadlines(View* view, bint alone) noexcept nogil:
    cdef const Task* task
    cdef Time deadline, lowered
    cdef Py_ssize_t rank, top = 0
    take_snapshot(view)
    sort_by_release(view.mirror)
    for rank in range(view.stretch.count):
        task = by_deadline(view, rank)
        deadline = deadline_of(view, task)
        top = skip_to_latest_start(view, top, deadline + view.setups.longest_gap)
        while deadline >= task.release + task.duration and not view.stretch.failed:
            lowered = next_deadline(view, task, deadline, top, alone)
            if interrupted(view.stretch.pulse, 4):
                return False
            if lowered == deadline:
                break
            deadline = lowered
            lower_deadline(view, task.item, deadline)
    return True


cdef inline Time next_deadline(View* view, const Task* task, Time deadline, Py_ssize_t top, bint alone) noexcept nogil:
    """Apply the rule once. `alone` supposes the task in a batch of its own after Ω, and not just in the last one."""
    cdef const Task* tasks = view.tasks
    cdef const Time* envelope = view.envelope
    cdef const Time* gaps = view.setups.gap + task.family * view.setups.stride
    cdef int64_t room = view.stretch.capacity - task.size if alone else 0
    cdef Load load = empty_load(view, task.family)
    cdef Time latest = LONG_AGO, offer
    cdef const Task* other
    cdef Py_ssize_t i = top
    end_with(&load, task, alone)
    while i and envelope[i - 1] + load.work + setup_ceiling(&load) > deadline:
        i -= 1
        other = &tasks[i]
        offer = handover(other, task, gaps, room)
        if offer >= deadline or other == task:
            continue
        add(&load, other)
        latest = max(latest, offer)
        if other.release + load.work + setup_time(&load) > deadline:
            deadline = latest
            break
    load.batches[task.family] = no_batches()
    clear(&load, view, i, top)
    view.stretch.pulse.steps += top - i
    return deadline
