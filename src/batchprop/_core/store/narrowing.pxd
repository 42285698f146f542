"""How a propagation writes what it finds: `narrow` for bounds, and `refute` for an activity that has no place."""

from batchprop._core.basics.facts cimport IS_ABSENT
from batchprop._core.basics.journal cimport FROM_CLOCKS
from batchprop._core.basics.ledger cimport BY_OWN_BOUNDS, begin_pass, fail, forget_failure, note
from batchprop._core.basics.outcome cimport FAILED, TIGHTENED, UNCHANGED, Outcome
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds, common, differ, is_empty
from batchprop._core.store.clocks cimport carried, fit_to_batch, tied
from batchprop._core.store.store cimport (
    ABSENT,
    UNDECIDED,
    Activity,
    ActivityList,
    Detail,
    Interval,
    Record,
    Store,
    append_to,
    bounds_of,
    note_bounds,
    nowhere,
    shown_bounds,
)
from batchprop._core.store.trail cimport commit, edit, pop


cdef inline void narrow(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """To these working bounds, which lie within the present ones."""
    put_bounds(store, edit(store, i), i, bounds)
    store.narrowed = True


cdef inline void put_bounds(Store* store, Record* record, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """For a record that has been saved."""
    record.release, record.deadline = bounds.release, bounds.deadline
    if store.details != NULL:
        store.details[i].latest_start, store.details[i].earliest_end = bounds.latest_start, bounds.earliest_end


cdef inline void refute(Store* store, Py_ssize_t i) noexcept nogil:
    note(&store.ledger, IS_ABSENT, i, 0)
    if store.activities[i].now.presence == UNDECIDED:
        dismiss(store, i)
    else:
        fail(&store.ledger)


cdef inline void dismiss(Store* store, Py_ssize_t i) noexcept nogil:
    """Make it absent, without waking the others."""
    edit(store, i).presence = ABSENT
    store.narrowed = True


cdef inline void narrow_or_refute(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """For bounds that may not hold its batch."""
    cdef Bounds fit = fit_to_batch(store, i, bounds)
    if store.ledger.journal != NULL:
        note_bounds(store, i, bounds_of(store, i), bounds, store.ledger.rule)
        if store.details != NULL and store.activities[i].batch.longest >= store.activities[i].batch.duration:
            note_bounds(store, i, bounds, fit, BY_OWN_BOUNDS)
    if is_empty(fit):
        refute(store, i)
    else:
        narrow(store, i, fit)


cdef inline void narrow_as_tried(Store* store, Py_ssize_t i, Bounds working, Bounds shown) noexcept nogil:
    """To what a trial has found, by both clocks."""
    if differ(working, bounds_of(store, i)) or differ(shown, shown_bounds(store, i)):
        note_bounds(store, i, shown_bounds(store, i), shown, FROM_CLOCKS)
        narrow(store, i, working)
        if store.details != NULL:
            store.details[i].shown = shown


cdef inline void take_up_changes(Store* store, bint everything, ActivityList* changed) noexcept nogil:
    """Fit each pending activity, or all, to its own bounds. Lists those that were pending."""
    cdef Py_ssize_t number, i
    begin_pass(&store.ledger, BY_OWN_BOUNDS)
    changed.count = 0
    for number in range(store.pending.count):
        i = store.pending.numbers[number]
        store.activities[i].listed = False
        if store.activities[i].now.pending:
            edit(store, i).pending = False
            fit_alone(store, i)
            append_to(changed, i)
    store.pending.count = 0
    for i in range(store.count if everything else 0):
        fit_alone(store, i)
    if everything:
        store.level.touched = Interval(-UNBOUNDED, UNBOUNDED)


cdef inline void fit_alone(Store* store, Py_ssize_t i) noexcept nogil:
    cdef const Activity* activity = &store.activities[i]
    cdef Time earliest = store.machine.origin.earliest_start[activity.family]
    cdef Bounds bounds
    if activity.now.presence != ABSENT and (
        store.details != NULL or activity.now.release < earliest
        or activity.now.release + activity.batch.duration > activity.now.deadline
    ):
        bounds = bounds_of(store, i)
        bounds.release = max(bounds.release, earliest)
        narrow_or_refute(store, i, bounds)


cdef inline Interval take_touched(Store* store) noexcept nogil:
    cdef Interval touched = store.level.touched
    store.level.touched = nowhere()
    return touched


cdef inline void publish(Store* store, Py_ssize_t first_entry) noexcept nogil:
    """With details: bring the real bounds up to date for the trail from this entry on."""
    cdef Detail* detail
    cdef Py_ssize_t entry, i
    cdef Bounds found
    cdef char presence
    begin_pass(&store.ledger, BY_OWN_BOUNDS)
    store.narrowed = False
    for entry in range(first_entry, store.level.records):
        i = store.trail.records[entry].activity
        detail, presence = &store.details[i], store.activities[i].now.presence
        if presence != ABSENT:
            found = carried(store, i, bounds_of(store, i), &store.calendar.working)
            found = tied(store, i, common(detail.shown, found))
            note_bounds(store, i, detail.shown, found, FROM_CLOCKS)
            detail.shown = found
            if is_empty(detail.shown):
                refute(store, i)
        store.narrowed |= differ(detail.shown, store.trail.details[entry].shown)
        store.narrowed |= presence == ABSENT and store.trail.records[entry].record.presence != ABSENT


cdef inline Outcome conclude(Store* store, Outcome outcome, int filters) noexcept nogil:
    """End the level of a propagation: keep all that it did, or nothing."""
    if outcome != UNCHANGED:
        pop(store)
        store.level.failed = outcome == FAILED
        forget_failure(&store.ledger)
        return outcome
    store.level.settled = filters  # not with those of earlier calls: trials and the verdict need them all at once
    commit(store)
    return TIGHTENED if store.narrowed else UNCHANGED
