"""The open activities of a search, linked by release and by deadline so that a step looks only at those near it."""

from libc.stdint cimport uint64_t

from batchprop._core.basics.dead_ends cimport Key, toggled
from batchprop._core.basics.memory cimport Pool, take
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.pulse cimport Pulse, interrupted
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.calendar cimport NO_BREAKS, carry_down
from batchprop._core.store.store cimport Activity, Relation, Store, binds, leads, shown_bounds
from batchprop._core.view.seen cimport SeenActivity, describe

cdef enum:
    BY_RELEASE = 0
    BY_DEADLINE = 1

cdef struct OpenActivity:
    SeenActivity seen  # in real time; its `seat` is its rank by deadline
    Time working_deadline
    Time longest  # batch that it can be in
    Time latest_start  # these two as given, and only where the window does not say as much
    Time earliest_end
    int following[2]  # among the open activities, in each order
    int preceding[2]
    int waiting  # open predecessors
    int first_arc  # to its successors, or -1
    int kind  # the same for twins: activities of one family and one duration

cdef struct Successor:
    int successor
    int next_arc

cdef struct OpenKin:
    Py_ssize_t count
    uint64_t size

# What a search has to sequence: an activity for each batch leader. Activity number `count` is the head of both lists.
cdef struct OpenList:
    OpenActivity* activities
    Py_ssize_t count
    OpenKin* by_family
    Successor* arcs
    int* number_of  # by activity
    Keyed* order
    Keyed* spare_order
    Key key  # of the set of open activities
    bint may_shrink  # no activity relies on a longer one to end late enough


cdef inline void allocate_activities(OpenList* listing, Store* store, Pool* pool) noexcept nogil:
    listing.activities = <OpenActivity*>take(pool, store.count + 1, sizeof(OpenActivity))
    listing.by_family = <OpenKin*>take(pool, store.machine.families, sizeof(OpenKin))
    listing.arcs = <Successor*>take(pool, store.level.relations, sizeof(Successor))
    listing.number_of = <int*>take(pool, store.count, sizeof(int))
    listing.order = <Keyed*>take(pool, store.count, sizeof(Keyed))
    listing.spare_order = <Keyed*>take(pool, store.count, sizeof(Keyed))


cdef inline bint list_activities(OpenList* listing, Store* store, const Time* deadlines, Pulse* pulse) noexcept nogil:
    """Take the current windows, cut by `deadlines` (by activity). Returns False if it was interrupted."""
    cdef const Activity* own
    cdef const Relation* relation
    cdef OpenActivity* activity
    cdef Py_ssize_t position, i, j
    listing.count = 0
    listing.key = Key(1, 1)
    for i in range(store.machine.families):
        listing.by_family[i] = OpenKin(0, 0)
    for position in range(store.count):
        i = store.index.order[position].item
        if leads(store, i):
            own = &store.activities[i]
            activity = &listing.activities[listing.count]
            activity.seen.release, activity.seen.deadline = shown_bounds(store, i).release, UNBOUNDED
            activity.longest, activity.latest_start, activity.earliest_end = own.batch.longest, UNBOUNDED, LONG_AGO
            describe(&activity.seen, own, i, &store.machine.table.forward)
            activity.waiting, activity.first_arc = 0, -1
            listing.number_of[i] = listing.count
            listing.count += 1
            count_open(listing, activity, 1)
    listing.may_shrink = True
    for i in range(store.count):
        if leads(store, store.activities[i].batch.leader):
            add_member(listing, store, i, deadlines[i])
    for i in range(store.level.relations):
        relation = &store.relations.listed[i]
        if binds(store, relation) and not relation.same_batch:
            activity = &listing.activities[listing.number_of[store.activities[relation.first].batch.leader]]
            j = listing.number_of[store.activities[relation.second].batch.leader]
            listing.arcs[i] = Successor(j, activity.first_arc)
            activity.first_arc = i
            listing.activities[j].waiting += 1
    if interrupted(pulse, 8 * listing.count):
        return False
    number_kinds(listing)
    if interrupted(pulse, 8 * listing.count):
        return False
    for j in range(listing.count):
        listing.order[j] = Keyed(listing.activities[j].seen.release, j)
    link_activities(listing, BY_RELEASE)
    if interrupted(pulse, 8 * listing.count):
        return False
    # Among equal deadlines the larger activity is the more urgent: the sorts are stable.
    for i in range(listing.count):
        listing.order[i].key = -listing.activities[listing.order[i].item].seen.size
    repair(listing.order, listing.count, listing.spare_order)
    for i in range(listing.count):
        listing.order[i].key = listing.activities[listing.order[i].item].seen.deadline
    link_activities(listing, BY_DEADLINE)
    for i in range(listing.count):
        listing.activities[listing.order[i].item].seen.seat = i
    return True


cdef inline void add_member(OpenList* listing, Store* store, Py_ssize_t i, Time deadline) noexcept nogil:
    cdef OpenActivity* activity = &listing.activities[listing.number_of[store.activities[i].batch.leader]]
    cdef Bounds given = store.activities[i].now.given, shown = shown_bounds(store, i)
    activity.seen.release = max(activity.seen.release, shown.release)
    activity.seen.deadline = activity.working_deadline = min(activity.seen.deadline, shown.deadline, deadline)
    if store.calendar.rule != NO_BREAKS:
        activity.working_deadline = carry_down(&store.calendar.real, activity.seen.deadline, 0, 0)
    if store.machine.traits.elastic:
        activity.latest_start = min(activity.latest_start, given.latest_start)
        if given.earliest_end > given.release + store.machine.activities[i].duration:
            activity.earliest_end, listing.may_shrink = max(activity.earliest_end, given.earliest_end), False


cdef inline void number_kinds(OpenList* listing) noexcept nogil:
    cdef const OpenActivity* previous = NULL
    cdef OpenActivity* activity
    cdef Py_ssize_t i
    for i in range(listing.count):
        listing.order[i] = Keyed(listing.activities[i].seen.duration, i)
    repair(listing.order, listing.count, listing.spare_order)
    for i in range(listing.count):
        listing.order[i].key = listing.activities[listing.order[i].item].seen.family
    repair(listing.order, listing.count, listing.spare_order)
    for i in range(listing.count):
        activity = &listing.activities[listing.order[i].item]
        activity.kind = i
        if i and previous.seen.family == activity.seen.family and previous.seen.duration == activity.seen.duration:
            activity.kind = previous.kind
        previous = activity


cdef inline void link_activities(OpenList* listing, int order) noexcept nogil:
    cdef Py_ssize_t i, j, previous = listing.count
    repair(listing.order, listing.count, listing.spare_order)
    for i in range(listing.count + 1):
        j = listing.order[i].item if i < listing.count else i
        listing.activities[previous].following[order] = j
        listing.activities[j].preceding[order] = previous
        previous = j


cdef inline void close_activity(OpenList* listing, Py_ssize_t j) noexcept nogil:
    cdef OpenActivity* activity = &listing.activities[j]
    cdef int order
    for order in range(2):
        listing.activities[activity.preceding[order]].following[order] = activity.following[order]
        listing.activities[activity.following[order]].preceding[order] = activity.preceding[order]
    tell_successors(listing, activity, -1)


cdef inline void reopen_activity(OpenList* listing, Py_ssize_t j) noexcept nogil:
    """Undo the latest `close_activity`."""
    cdef OpenActivity* activity = &listing.activities[j]
    cdef int order
    for order in range(2):
        listing.activities[activity.preceding[order]].following[order] = j
        listing.activities[activity.following[order]].preceding[order] = j
    tell_successors(listing, activity, 1)


cdef inline void tell_successors(OpenList* listing, const OpenActivity* activity, int change) noexcept nogil:
    cdef int arc = activity.first_arc
    while arc >= 0:
        listing.activities[listing.arcs[arc].successor].waiting += change
        arc = listing.arcs[arc].next_arc
    count_open(listing, activity, change)


cdef inline void count_open(OpenList* listing, const OpenActivity* activity, int change) noexcept nogil:
    listing.key = toggled(listing.key, 2 * activity.seen.number)
    listing.by_family[activity.seen.family].count += change
    listing.by_family[activity.seen.family].size += change * activity.seen.size
