"""The open jobs of a search, linked by release and by deadline so that a step looks only at those near it."""

from batchprop._engine.state cimport Activity, Relation, State, binds, leads, shown_bounds
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.calendar cimport NO_BREAKS, carry_down
from batchprop._engine.structures.dead_ends cimport Key, toggled
from batchprop._engine.structures.memory cimport Pool, take
from batchprop._engine.structures.order cimport Keyed, repair
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._engine.structures.view cimport Task, describe

cdef enum:
    BY_RELEASE = 0
    BY_DEADLINE = 1

cdef struct Job:
    Task task  # in real time; its `item` is its rank by deadline
    Time working_deadline
    Time longest  # batch that it can be in
    Time latest_start  # these two as given, and only where the window does not say as much
    Time earliest_end
    int following[2]  # among the open jobs, in each order
    int preceding[2]
    int waiting  # open predecessors
    int first_arc  # to its successors, or -1
    int kind  # the same for twins: jobs of one family and one duration

cdef struct Arc:
    int successor
    int next_arc

# What a search has to sequence: a job for each batch leader. Job number `count` is the head of both lists.
cdef struct Jobs:
    Job* jobs
    Py_ssize_t count
    Arc* arcs
    int* number_of  # by activity
    Keyed* order
    Key open  # of the set of open jobs
    bint may_shrink  # no job relies on a longer one to end late enough


cdef void allocate_jobs(Jobs* jobs, const State* state, Pool* pool) noexcept nogil:
    jobs.jobs = <Job*>take(pool, state.count + 1, sizeof(Job))
    jobs.arcs = <Arc*>take(pool, state.level.relations, sizeof(Arc))
    jobs.number_of = <int*>take(pool, state.count, sizeof(int))
    jobs.order = <Keyed*>take(pool, state.count, sizeof(Keyed))


cdef bint list_jobs(Jobs* jobs, State* state, const Time* deadlines) noexcept nogil:
    """Take the current windows, cut by `deadlines` (by activity). Returns False if it was interrupted."""
    cdef const Activity* activity
    cdef const Relation* relation
    cdef Job* job
    cdef Py_ssize_t position, i, j
    jobs.count = 0
    jobs.open = Key(1, 1)
    for position in range(state.count):
        i = state.index.order[position].item
        if leads(state, i):
            activity = &state.activities[i]
            job = &jobs.jobs[jobs.count]
            job.task.release, job.task.deadline = shown_bounds(state, i).release, UNBOUNDED
            job.longest, job.latest_start, job.earliest_end = activity.longest, UNBOUNDED, LONG_AGO
            job.task.duration, job.task.activity = activity.duration, i
            describe(&job.task, activity.size, activity.bulk, activity.family, &state.forward)
            job.waiting, job.first_arc = 0, -1
            jobs.number_of[i] = jobs.count
            jobs.count += 1
            jobs.open = toggled(jobs.open, 2 * i)
    jobs.may_shrink = True
    for i in range(state.count):
        if leads(state, state.activities[i].leader):
            add_member(jobs, state, i, deadlines[i])
    for i in range(state.level.relations):
        relation = &state.relations[i]
        if binds(state, relation) and not relation.same_batch:
            job = &jobs.jobs[jobs.number_of[state.activities[relation.first].leader]]
            j = jobs.number_of[state.activities[relation.second].leader]
            jobs.arcs[i] = Arc(j, job.first_arc)
            job.first_arc = i
            jobs.jobs[j].waiting += 1
    if interrupted(&state.pulse, 8 * jobs.count):
        return False
    number_kinds(jobs, state)
    if interrupted(&state.pulse, 8 * jobs.count):
        return False
    for j in range(jobs.count):
        jobs.order[j] = Keyed(jobs.jobs[j].task.release, j)
    link_jobs(jobs, state, BY_RELEASE)
    if interrupted(&state.pulse, 8 * jobs.count):
        return False
    # Among equal deadlines the larger job is the more urgent: the sorts are stable.
    for i in range(jobs.count):
        jobs.order[i].key = -jobs.jobs[jobs.order[i].item].task.size
    repair(jobs.order, jobs.count, state.stretch.spare_order)
    for i in range(jobs.count):
        jobs.order[i].key = jobs.jobs[jobs.order[i].item].task.deadline
    link_jobs(jobs, state, BY_DEADLINE)
    for i in range(jobs.count):
        jobs.jobs[jobs.order[i].item].task.item = i
    return True


cdef inline void add_member(Jobs* jobs, State* state, Py_ssize_t i, Time deadline) noexcept nogil:
    cdef Job* job = &jobs.jobs[jobs.number_of[state.activities[i].leader]]
    cdef Bounds given = state.activities[i].now.given, shown = shown_bounds(state, i)
    job.task.release = max(job.task.release, shown.release)
    job.task.deadline = job.working_deadline = min(job.task.deadline, shown.deadline, deadline)
    if state.calendar.rule != NO_BREAKS:
        job.working_deadline = carry_down(&state.calendar.real, job.task.deadline, 0, 0)
    if state.stretch.elastic:
        job.latest_start = min(job.latest_start, given.latest_start)
        if given.earliest_end > given.release + state.own_duration[i]:
            job.earliest_end, jobs.may_shrink = max(job.earliest_end, given.earliest_end), False


cdef void number_kinds(Jobs* jobs, const State* state) noexcept nogil:
    cdef const Job* previous = NULL
    cdef Job* job
    cdef Py_ssize_t i
    for i in range(jobs.count):
        jobs.order[i] = Keyed(jobs.jobs[i].task.duration, i)
    repair(jobs.order, jobs.count, state.stretch.spare_order)
    for i in range(jobs.count):
        jobs.order[i].key = jobs.jobs[jobs.order[i].item].task.family
    repair(jobs.order, jobs.count, state.stretch.spare_order)
    for i in range(jobs.count):
        job = &jobs.jobs[jobs.order[i].item]
        job.kind = i
        if i and previous.task.family == job.task.family and previous.task.duration == job.task.duration:
            job.kind = previous.kind
        previous = job


cdef void link_jobs(Jobs* jobs, const State* state, int order) noexcept nogil:
    cdef Py_ssize_t i, j, previous = jobs.count
    repair(jobs.order, jobs.count, state.stretch.spare_order)
    for i in range(jobs.count + 1):
        j = jobs.order[i].item if i < jobs.count else i
        jobs.jobs[previous].following[order] = j
        jobs.jobs[j].preceding[order] = previous
        previous = j


cdef inline void take_out(Jobs* jobs, Py_ssize_t j) noexcept nogil:
    cdef Job* job = &jobs.jobs[j]
    cdef int order
    for order in range(2):
        jobs.jobs[job.preceding[order]].following[order] = job.following[order]
        jobs.jobs[job.following[order]].preceding[order] = job.preceding[order]
    tell_successors(jobs, job, -1)


cdef inline void put_back(Jobs* jobs, Py_ssize_t j) noexcept nogil:
    """Undo the latest `take_out`."""
    cdef Job* job = &jobs.jobs[j]
    cdef int order
    for order in range(2):
        jobs.jobs[job.preceding[order]].following[order] = j
        jobs.jobs[job.following[order]].preceding[order] = j
    tell_successors(jobs, job, 1)


cdef inline void tell_successors(Jobs* jobs, const Job* job, int change) noexcept nogil:
    cdef int arc = job.first_arc
    while arc >= 0:
        jobs.jobs[jobs.arcs[arc].successor].waiting += change
        arc = jobs.arcs[arc].next_arc
    jobs.open = toggled(jobs.open, 2 * job.task.activity)
