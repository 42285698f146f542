"""Takes bounds from the caller's time to working time and back, on a machine that keeps `details`.

A break is an instant of working time. A batch that has a length starts after it or ends before it, so its bounds lose
nothing on the way. A batch of no length can be on either side, which only its real bounds and the verdict can tell.
"""

from batchprop._core.basics.facts cimport EARLIEST_END, LATEST_START
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds, Earliest, Shape, differ, fitted
from batchprop._core.machine.calendar cimport (
    NO_BREAKS,
    PAUSE,
    Shifts,
    avoids_breaks,
    carry_down,
    carry_up,
    first_to_close,
    last_to_open,
)
from batchprop._core.machine.machine cimport GivenActivity, Machine
from batchprop._core.store.store cimport Ring, Store, rigid_bounds

cdef extern from *:
    const Time NO_TIE "INT64_MIN"


cdef inline Bounds carried(Store* store, Py_ssize_t i, Bounds bounds, Shifts* source) noexcept nogil:
    """The same bounds by the other clock."""
    cdef bint lasts = store.machine.activities[i].duration > 0, goes_on = lasts or store.calendar.rule == PAUSE
    if store.calendar.rule == NO_BREAKS:
        return bounds
    bounds.release = carry_up(source, bounds.release, 0, goes_on)
    bounds.earliest_end = carry_up(source, bounds.earliest_end, lasts, 0)
    bounds.latest_start = carry_down(source, bounds.latest_start, 0, goes_on)
    bounds.deadline = carry_down(source, bounds.deadline, lasts, 0)
    return bounds


cdef inline Bounds tied(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """Real bounds, narrowed by what each says of the others."""
    cdef Time duration = store.machine.activities[i].duration
    cdef Time longest = max(duration, store.machine.activities[i].longest)
    cdef Bounds before
    while True:
        bounds.earliest_end = max(bounds.earliest_end, bounds.release + duration)
        bounds.latest_start = min(bounds.latest_start, bounds.deadline - duration)
        if bounds.latest_start > MAX_TIME:  # one value for none, so that it never counts as a change
            bounds.latest_start = UNBOUNDED
        if longest == 0 or store.calendar.rule != PAUSE:
            bounds.release = max(bounds.release, bounds.earliest_end - longest)
            if bounds.latest_start <= MAX_TIME:
                bounds.deadline = min(bounds.deadline, bounds.latest_start + longest)
        if duration or store.calendar.rule == NO_BREAKS:
            return bounds
        before, bounds = bounds, out_of_breaks(store, bounds)
        if not differ(before, bounds):
            return bounds


cdef inline Bounds out_of_breaks(Store* store, Bounds bounds) noexcept nogil:
    """For an activity of no duration. Unless work pauses, its start and its end lie in one shift."""
    cdef Shifts* shifts = &store.calendar.real
    cdef bint pauses = store.calendar.rule == PAUSE
    cdef Time opens = first_to_close(shifts, bounds.release + 1 if pauses else bounds.earliest_end).opens
    cdef Time closes = last_to_open(shifts, bounds.latest_start).closes - pauses
    bounds.release, bounds.latest_start = max(bounds.release, opens), min(bounds.latest_start, closes)
    if not pauses:
        bounds.deadline = min(bounds.deadline, closes)
    return bounds


cdef inline Bounds fit_to_batch(Store* store, Py_ssize_t i, Bounds bounds) noexcept nogil:
    """Working bounds, narrowed to what its batch can reach. They may come out empty."""
    cdef const Ring* batch = &store.activities[i].batch
    if store.details == NULL:
        return rigid_bounds(bounds.release, bounds.deadline, batch.duration)
    return fit_to_lengths(store, store.activities[i].family, batch.duration, batch.longest, bounds)


cdef inline Bounds fit_to_lengths(
    Store* store, Py_ssize_t family, Time shortest, Time longest, Bounds bounds
) noexcept nogil:
    cdef Time lead = 0 if store.details == NULL else store.machine.leads[family]
    cdef bint avoids = avoids_breaks(&store.calendar)
    cdef Earliest lower = Earliest(bounds.release, bounds.earliest_end)
    cdef Earliest upper = Earliest(-bounds.deadline, -bounds.latest_start)
    if longest < shortest:
        return Bounds(UNBOUNDED, LONG_AGO, UNBOUNDED, LONG_AGO)
    lower = fitted(lower, Shape(shortest, longest, lead, 0), &store.calendar.working if avoids else NULL)
    upper = fitted(upper, Shape(shortest, longest, 0, lead), &store.calendar.mirrored if avoids else NULL)
    return Bounds(lower.start, -upper.end, lower.end, -upper.start)


cdef inline Time tie_of(const Machine* machine, Py_ssize_t i, int side) noexcept nogil:
    """In real time, a bound is at least the one at `side ^ 2` plus this, whatever the batch."""
    cdef const GivenActivity* own = &machine.activities[i]
    if side == EARLIEST_END or side == LATEST_START:
        return own.duration
    return NO_TIE if machine.calendar.rule == PAUSE and own.longest > 0 else -max(own.duration, own.longest)
