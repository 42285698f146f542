"""Takes bounds from the caller's time to working time and back, on a machine that keeps `details`.

A break is an instant of working time. A batch that has a length starts after it or ends before it, so its bounds lose
nothing on the way. A batch of no length can be on either side, which only its real bounds and the verdict can tell.
"""

from batchprop._engine.state cimport ABSENT, PRESENT, Activity, Detail, State, bounds_of
from batchprop._engine.structures.bounds cimport Bounds, Earliest, Shape, common, differ, fitted, is_empty
from batchprop._engine.structures.calendar cimport (
    NO_BREAKS,
    PAUSE,
    Shifts,
    carry_down,
    carry_up,
    first_to_close,
    last_to_open,
)
from batchprop._engine.structures.times cimport MAX_TIME, UNBOUNDED, Time
from batchprop._engine.trail cimport dismiss


cdef inline Bounds carried(State* state, Py_ssize_t i, Bounds bounds, Shifts* source) noexcept nogil:
    """The same bounds by the other clock."""
    cdef bint lasts = state.own_duration[i] > 0, goes_on = lasts or state.calendar.rule == PAUSE
    if state.calendar.rule == NO_BREAKS:
        return bounds
    bounds.release = carry_up(source, bounds.release, 0, goes_on)
    bounds.earliest_end = carry_up(source, bounds.earliest_end, lasts, 0)
    bounds.latest_start = carry_down(source, bounds.latest_start, 0, goes_on)
    bounds.deadline = carry_down(source, bounds.deadline, lasts, 0)
    return bounds


cdef Bounds tied(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """Real bounds, narrowed by what each says of the others."""
    cdef Time duration = state.own_duration[i], longest = max(duration, state.own_longest[i])
    cdef Bounds before
    while True:
        bounds.earliest_end = max(bounds.earliest_end, bounds.release + duration)
        bounds.latest_start = min(bounds.latest_start, bounds.deadline - duration)
        if bounds.latest_start > MAX_TIME:  # one value for none, so that it never counts as a change
            bounds.latest_start = UNBOUNDED
        if longest == 0 or state.calendar.rule != PAUSE:
            bounds.release = max(bounds.release, bounds.earliest_end - longest)
            if bounds.latest_start <= MAX_TIME:
                bounds.deadline = min(bounds.deadline, bounds.latest_start + longest)
        if duration or state.calendar.rule == NO_BREAKS:
            return bounds
        before, bounds = bounds, out_of_breaks(state, bounds)
        if not differ(before, bounds):
            return bounds


cdef inline Bounds out_of_breaks(State* state, Bounds bounds) noexcept nogil:
    """For an activity of no duration. Unless work pauses, its start and its end lie in one shift."""
    cdef Shifts* shifts = &state.calendar.real
    cdef bint pauses = state.calendar.rule == PAUSE
    cdef Time opens = first_to_close(shifts, bounds.release + 1 if pauses else bounds.earliest_end).opens
    cdef Time closes = last_to_open(shifts, bounds.latest_start).closes - pauses
    bounds.release, bounds.latest_start = max(bounds.release, opens), min(bounds.latest_start, closes)
    if not pauses:
        bounds.deadline = min(bounds.deadline, closes)
    return bounds


cdef inline void put_bounds(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """In working time. The record must have been saved."""
    state.activities[i].now.release, state.activities[i].now.deadline = bounds.release, bounds.deadline
    state.details[i].latest_start, state.details[i].earliest_end = bounds.latest_start, bounds.earliest_end


cdef void put_real_bounds(State* state, Py_ssize_t i, Bounds bounds) noexcept nogil:
    state.details[i].shown = tied(state, i, bounds)
    put_bounds(state, i, carried(state, i, state.details[i].shown, &state.calendar.real))


cdef bint refit(State* state, Py_ssize_t i) noexcept nogil:
    """Follow up a change to the working bounds of a saved record. Returns False if they hold no batch."""
    cdef const Activity* activity = &state.activities[i]
    cdef Bounds bounds = bounds_of(state, i)
    cdef Time lead = state.forward.before[activity.family]
    cdef Earliest lower = Earliest(bounds.release, bounds.earliest_end)
    cdef Earliest upper = Earliest(-bounds.deadline, -bounds.latest_start)
    if activity.longest < activity.duration:
        return False
    lower = fitted(lower, Shape(activity.duration, activity.longest, lead, 0), state.forward.shifts)
    upper = fitted(upper, Shape(activity.duration, activity.longest, 0, lead), state.backward.shifts)
    bounds = Bounds(lower.start, -upper.end, lower.end, -upper.start)
    put_bounds(state, i, bounds)
    return not is_empty(bounds)


cdef bint publish(State* state, Py_ssize_t first_entry) noexcept nogil:
    """Bring the real bounds up to date for the trail from this entry on. Returns False if one must be empty."""
    cdef Detail* detail
    cdef Py_ssize_t entry, i
    cdef Bounds found
    cdef char presence
    state.narrowed = False
    for entry in range(first_entry, state.level.records):
        i = state.trail.records[entry].activity
        detail, presence = &state.details[i], state.activities[i].now.presence
        if presence != ABSENT:
            found = carried(state, i, bounds_of(state, i), &state.calendar.working)
            detail.shown = tied(state, i, common(detail.shown, found))
            if is_empty(detail.shown):
                if presence == PRESENT:
                    return False
                dismiss(state, i)
        state.narrowed |= differ(detail.shown, state.trail.details[entry].shown)
        state.narrowed |= presence == ABSENT and state.trail.records[entry].record.presence != ABSENT
    return True
