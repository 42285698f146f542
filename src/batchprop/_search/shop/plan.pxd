"""A sequence of batches for each machine, and edits to it that can be undone.

An edit marks the batches that it may have moved, for `timing.pxd`. It is over once they are timed.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.heap cimport Heap, push_keyed
from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, UNBOUNDED, Time
from batchprop._search.parameters cimport CALM
from batchprop._search.shop.layout cimport (
    AFTER,
    BEFORE,
    NONE,
    Linked,
    PricedActivity,
    PricedMachine,
    PricedMode,
    PricedShop,
    allocate,
    links_of,
    prices_from,
    setups_from,
)

cdef struct Timing:
    Time start
    Time end
    int64_t cost
    int64_t strain
    int64_t run

# Those of a machine form a ring, with an empty one for its origin that has the machine's number.
cdef struct Batch:
    Timing now
    int next[2]
    int first  # member
    int count
    int machine
    int family
    int queued
    int64_t timed_in  # the last edit that saved `now`
    int64_t saved_in  # and the whole
    const Time* setups_after
    const int64_t* prices_after
    Time length
    Time release
    Time earliest_end
    Time latest_start
    Time deadline
    Time due
    int most_urgent  # member
    int cause  # see `cycles.pxd`
    Time longest
    int64_t load

cdef struct Place:
    int batch  # or NONE
    int mode
    int next  # in the batch

cdef struct SavedBatch:
    Batch batch
    Py_ssize_t number

cdef struct SavedTiming:
    Timing timing
    Batch* batch

cdef struct SavedPlace:
    Place place
    int activity

cdef struct Totals:
    int64_t cost  # the sums of the objective; if it has none, the time by which batches miss the `aim`
    int64_t strain
    Py_ssize_t spare  # batches
    Py_ssize_t used
    Py_ssize_t changes  # of machine, from the initial plan

cdef struct Plan:
    PricedShop* shop
    Batch* batches
    Place* places
    int* spare
    Totals totals
    Time aim  # for the makespan or the lateness
    int64_t* nagging  # by activity: how many times its miss counts
    int64_t most_strain  # that one batch counts, so that the sum cannot overflow
    Heap due_for_timing
    Time* proposed  # by batch: its start in the table that is laid out
    bint by_slack  # see `plan_tables.pxd`
    Time slack  # then, of the batch that moves

    int64_t edit
    Totals saved_totals
    SavedBatch* saved_batches
    SavedTiming* saved_timings
    SavedPlace* saved_places
    int64_t* place_saved_in
    Py_ssize_t batch_count  # of those saved
    Py_ssize_t timing_count
    Py_ssize_t place_count

cdef enum:
    MOST_EDITED = 64  # batches in one edit


cdef inline int allocate_plan(Plan* plan, PricedShop* shop, Pool* pool) except -1:
    cdef Py_ssize_t room = shop.machine_count + shop.count + MOST_EDITED
    plan.shop, plan.aim, plan.most_strain = shop, UNBOUNDED, UNBOUNDED // room
    plan.batches = <Batch*>allocate(pool, room, sizeof(Batch))
    plan.places = <Place*>allocate(pool, shop.count, sizeof(Place))
    plan.spare = <int*>allocate(pool, room, sizeof(int))
    plan.due_for_timing.items = <Keyed*>allocate(pool, room, sizeof(Keyed))
    plan.proposed = <Time*>allocate(pool, room, sizeof(Time))
    plan.saved_batches = <SavedBatch*>allocate(pool, MOST_EDITED, sizeof(SavedBatch))
    plan.saved_timings = <SavedTiming*>allocate(pool, room, sizeof(SavedTiming))
    plan.saved_places = <SavedPlace*>allocate(pool, shop.count, sizeof(SavedPlace))
    plan.place_saved_in = <int64_t*>allocate(pool, shop.count, sizeof(int64_t))
    plan.nagging = <int64_t*>allocate(pool, shop.count, sizeof(int64_t))
    return 0


cdef inline void clear_plan(Plan* plan) noexcept nogil:
    """Every activity is left out."""
    cdef const PricedShop* shop = plan.shop
    cdef const PricedMachine* priced
    cdef Batch* origin
    cdef Py_ssize_t i
    plan.totals = Totals(0, 0, shop.count + MOST_EDITED, 0, 0)
    for i in range(plan.totals.spare):
        plan.spare[i] = shop.machine_count + plan.totals.spare - 1 - i
        plan.batches[plan.spare[i]].count = plan.batches[plan.spare[i]].queued = 0
    for i in range(shop.count):
        plan.places[i], plan.nagging[i] = Place(NONE, NONE, NONE), CALM
        plan.totals.cost += shop.activities[i].price_if_left_out
    for i in range(shop.machine_count):
        origin, priced = &plan.batches[i], &shop.machines[i]
        origin.now, origin.machine, origin.family = Timing(LONG_AGO, priced.origin, 0, 0, 0), i, NONE
        origin.next[BEFORE] = origin.next[AFTER] = i
        origin.setups_after, origin.prices_after = setups_from(priced, NONE), prices_from(priced, NONE)
    plan.due_for_timing.count = 0
    begin_edit(plan)


cdef inline void begin_edit(Plan* plan) noexcept nogil:
    plan.edit += 1
    plan.saved_totals = plan.totals
    plan.batch_count = plan.timing_count = plan.place_count = 0


cdef inline void keep_edit(Plan* plan) noexcept nogil:
    cdef Py_ssize_t i, number
    for i in range(plan.batch_count):
        number = plan.saved_batches[i].number
        if plan.batches[number].count == 0 and number >= plan.shop.machine_count:
            plan.spare[plan.totals.spare] = number
            plan.totals.spare += 1
    begin_edit(plan)


cdef inline void undo_edit(Plan* plan) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(plan.timing_count):
        plan.saved_timings[i].batch.now = plan.saved_timings[i].timing
    for i in range(plan.batch_count):
        plan.batches[plan.saved_batches[i].number] = plan.saved_batches[i].batch
    for i in range(plan.place_count):
        plan.places[plan.saved_places[i].activity] = plan.saved_places[i].place
    for i in range(plan.due_for_timing.count):
        plan.batches[plan.due_for_timing.items[i].item].queued = False
    plan.due_for_timing.count, plan.totals = 0, plan.saved_totals
    begin_edit(plan)


cdef inline Time work_of(const Plan* plan, const Batch* batch) noexcept nogil:
    return batch.length + plan.batches[batch.next[BEFORE]].setups_after[batch.family] if batch.count else 0


cdef inline Time added_work(const Plan* plan) noexcept nogil:
    """The lengths and setups that the edit so far adds."""
    cdef Py_ssize_t i
    cdef Time added = 0
    for i in range(plan.batch_count):
        added += work_of(plan, &plan.batches[plan.saved_batches[i].number])
        added -= work_of(plan, &plan.saved_batches[i].batch)
    return added


cdef inline Batch* edit_batch(Plan* plan, Py_ssize_t number) noexcept nogil:
    cdef Batch* batch = &plan.batches[number]
    if batch.saved_in != plan.edit:
        plan.saved_batches[plan.batch_count] = SavedBatch(batch[0], number)
        plan.saved_batches[plan.batch_count].batch.queued = False
        plan.batch_count += 1
        batch.saved_in = batch.timed_in = plan.edit
    return batch


cdef inline Place* edit_place(Plan* plan, Py_ssize_t activity) noexcept nogil:
    if plan.place_saved_in[activity] != plan.edit:
        plan.saved_places[plan.place_count] = SavedPlace(plan.places[activity], activity)
        plan.place_count += 1
        plan.place_saved_in[activity] = plan.edit
    return &plan.places[activity]


cdef inline void mark_for_timing(Plan* plan, Py_ssize_t number, Time key) noexcept nogil:
    if number >= plan.shop.machine_count and not plan.batches[number].queued:
        plan.batches[number].queued = True
        push_keyed(&plan.due_for_timing, Keyed(plan.slack if plan.by_slack else key, number))


cdef inline void mark_linked(Plan* plan, Py_ssize_t activity) noexcept nogil:
    """Those after it, and those before it that it may not keep waiting."""
    cdef const Linked* link
    cdef Py_ssize_t side, number
    for side in range(2):
        link = links_of(plan.shop, side, activity)
        while link != links_of(plan.shop, side, activity + 1):
            number = plan.places[link.activity].batch
            if number != NONE and (side == AFTER or link.most != UNBOUNDED):
                mark_for_timing(plan, number, plan.batches[number].now.start)
            link += 1


cdef inline void tie(Plan* plan, Py_ssize_t earlier, Py_ssize_t later) noexcept nogil:
    edit_batch(plan, earlier).next[AFTER] = later
    edit_batch(plan, later).next[BEFORE] = earlier
    mark_for_timing(plan, later, plan.batches[earlier].now.start + 1)


cdef inline void move_run(Plan* plan, Py_ssize_t first, Py_ssize_t last, Py_ssize_t after) noexcept nogil:
    """Some consecutive batches, to behind another of their machine."""
    tie(plan, plan.batches[first].next[BEFORE], plan.batches[last].next[AFTER])
    cdef Py_ssize_t following = plan.batches[after].next[AFTER]
    tie(plan, after, first)
    mark_for_timing(plan, following, plan.batches[following].now.start)
    tie(plan, last, following)


cdef inline Py_ssize_t open_batch(Plan* plan, Py_ssize_t after) noexcept nogil:
    """It must get a member before `retime`."""
    plan.totals.spare -= 1
    plan.totals.used += 1
    cdef Py_ssize_t number = plan.spare[plan.totals.spare], following = plan.batches[after].next[AFTER]
    cdef Batch* batch = edit_batch(plan, number)
    batch.machine, batch.now = plan.batches[after].machine, Timing(plan.batches[after].now.start + 1, LONG_AGO, 0, 0, 0)
    batch.cause = NONE
    forget_members(batch)
    tie(plan, after, number)
    tie(plan, number, following)
    return number


cdef inline void close_if_empty(Plan* plan, Py_ssize_t number) noexcept nogil:
    cdef Batch* batch = &plan.batches[number]
    if batch.count == 0:
        plan.totals.cost -= batch.now.cost
        plan.totals.strain -= batch.now.strain
        plan.totals.used -= 1
        tie(plan, batch.next[BEFORE], batch.next[AFTER])


cdef inline void forget_members(Batch* batch) noexcept nogil:
    batch.first, batch.count, batch.load, batch.length = NONE, 0, 0, 0
    batch.release = batch.earliest_end = -MAX_TIME
    batch.latest_start = batch.deadline = batch.due = batch.longest = UNBOUNDED


cdef inline void count_member(Batch* batch, const PricedActivity* activity, const PricedMode* mode) noexcept nogil:
    batch.count, batch.load, batch.length = batch.count + 1, batch.load + mode.size, max(batch.length, mode.duration)
    batch.release = max(batch.release, activity.release)
    batch.earliest_end = max(batch.earliest_end, activity.earliest_end)
    batch.latest_start = min(batch.latest_start, activity.latest_start)
    batch.deadline = min(batch.deadline, activity.deadline)
    batch.most_urgent = mode.activity if activity.due <= batch.due else batch.most_urgent
    batch.due, batch.longest = min(batch.due, activity.due), min(batch.longest, activity.longest)


cdef inline bint has_room(const Plan* plan, Py_ssize_t number, Py_ssize_t mode_number) noexcept nogil:
    cdef const Batch* batch = &plan.batches[number]
    cdef const PricedMode* mode = &plan.shop.modes[mode_number]
    return (
        (batch.family == mode.family or batch.count == 0)
        and batch.load + mode.size <= plan.shop.machines[mode.machine].capacity
        and max(batch.length, mode.duration) <= min(batch.longest, plan.shop.activities[mode.activity].longest)
    )


cdef inline void put_in(Plan* plan, Py_ssize_t number, Py_ssize_t mode_number) noexcept nogil:
    """An activity that is left out, into a batch that has room."""
    cdef const PricedMode* mode = &plan.shop.modes[mode_number]
    cdef const PricedMachine* priced = &plan.shop.machines[mode.machine]
    cdef Batch* batch = edit_batch(plan, number)
    edit_place(plan, mode.activity)[0] = Place(number, mode_number, batch.first)
    batch.first, batch.family = mode.activity, mode.family
    batch.setups_after, batch.prices_after = setups_from(priced, mode.family), prices_from(priced, mode.family)
    count_member(batch, &plan.shop.activities[mode.activity], mode)
    plan.totals.cost -= plan.shop.activities[mode.activity].price_if_left_out
    plan.totals.changes += mode.is_change
    mark_for_timing(plan, number, batch.now.start)
    if plan.shop.linked:
        mark_linked(plan, mode.activity)


cdef inline Py_ssize_t take_out(Plan* plan, Py_ssize_t activity) noexcept nogil:
    """Returns its batch, which stays even if it is empty."""
    cdef Py_ssize_t number = plan.places[activity].batch, member = plan.batches[number].first, following
    cdef Batch* batch = edit_batch(plan, number)
    plan.shop.pulse.steps += 2 * batch.count
    forget_members(batch)
    while member != NONE:
        following = plan.places[member].next
        if member != activity:
            edit_place(plan, member).next, batch.first = batch.first, member
            count_member(batch, &plan.shop.activities[member], &plan.shop.modes[plan.places[member].mode])
        member = following
    edit_place(plan, activity).batch = NONE
    plan.totals.cost += plan.shop.activities[activity].price_if_left_out
    plan.totals.changes -= plan.shop.modes[plan.places[activity].mode].is_change
    mark_for_timing(plan, number, batch.now.start)
    if plan.shop.linked:
        mark_linked(plan, activity)
    return number
