"""The traffic between the activities and the machines. A machine wakes only if it hears something new."""

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, LATEST_START, RELEASE
from batchprop._core.basics.outcome cimport FAILED, UNCHANGED, Outcome
from batchprop._core.basics.queue cimport enqueue
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, UNBOUNDED, Time
from batchprop._core.engine.propagation cimport propagate_engine
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.bounds cimport Bounds, hull_of
from batchprop._core.machine.calendar cimport PAUSE, Shifts, first_to_close
from batchprop._core.network.links cimport raise_bound, refute_activity
from batchprop._core.network.state cimport (
    NOTHING,
    OPEN,
    RULED_OUT,
    Mode,
    NetworkState,
    ShopActivity,
    activity_on,
    bounds_at,
    fail_network,
    run_out_of_memory,
    store_of,
)
from batchprop._core.network.trail cimport edit_activity, open_machine, set_status
from batchprop._core.store.decisions cimport impose, set_absent, set_present
from batchprop._core.store.narrowing cimport dismiss
from batchprop._core.store.store cimport ABSENT, PRESENT, UNDECIDED, Store, shown_bounds


cdef inline void tell_machines(NetworkState* network, Py_ssize_t i) noexcept nogil:
    cdef const ShopActivity* activity = &network.activities[i]
    cdef Bounds bounds = bounds_at(activity)
    cdef bint is_bound_to_one = activity.presence == PRESENT and activity.choices == 1
    cdef const Mode* mode
    cdef Store* store
    cdef Py_ssize_t number
    bounds.release, bounds.earliest_end = min(bounds.release, MAX_TIME), min(bounds.earliest_end, MAX_TIME)
    for number in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        mode = &network.modes[number]
        store = store_of(network, mode.machine)
        if store.activities[mode.number].now.presence == ABSENT:
            continue
        if open_machine(network, mode.machine) == NULL:
            return
        if mode.status == OPEN and activity.presence != ABSENT:
            impose(store, mode.number, bounds)
            if is_bound_to_one and store.activities[mode.number].now.presence == UNDECIDED:
                if set_present(store, mode.number) != UNCHANGED:
                    run_out_of_memory(network)
        elif store.machine.traits.inexact:
            set_absent(store, mode.number)
        else:
            dismiss(store, mode.number)  # which cannot matter to the others
        if store.pending.count:
            enqueue(&network.awake, mode.machine)


cdef inline Outcome run_machine(NetworkState* network, Py_ssize_t machine, int filters) noexcept nogil:
    cdef EngineState* engine = open_machine(network, machine)
    cdef Outcome outcome = FAILED
    cdef Py_ssize_t entry
    if engine != NULL:
        engine.pulse = network.pulse
        outcome = propagate_engine(engine, filters)
        network.pulse = engine.pulse
    if outcome == FAILED:
        fail_network(network)
    elif outcome > FAILED:
        for entry in range(engine.changes_from, engine.changes_to):
            review(network, activity_on(network, machine, engine.store.trail.records[entry].activity))
    return outcome


cdef inline void review(NetworkState* network, Py_ssize_t i) noexcept nogil:
    """Narrow an activity to the hull over its open modes."""
    cdef ShopActivity* activity = &network.activities[i]
    cdef Bounds hull = Bounds(UNBOUNDED, LONG_AGO, UNBOUNDED, LONG_AGO)
    cdef Time shortest = UNBOUNDED, longest = 0
    cdef const Mode* mode
    cdef Store* store
    cdef Py_ssize_t number, choices = 0
    if activity.presence == ABSENT or network.level.failed:
        return
    for number in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        mode = &network.modes[number]
        store = store_of(network, mode.machine)
        if mode.status == OPEN and store.activities[mode.number].now.presence == ABSENT:
            set_status(network, number, RULED_OUT)
            network.narrowed = True
        if mode.status == OPEN:
            hull = hull_of(hull, shown_bounds(store, mode.number))
            shortest = min(shortest, store.machine.activities[mode.number].duration)
            longest = max(longest, longest_stay(store, mode.number))
            choices += 1
    if choices == 0:
        refute_activity(network, i)
        return
    if choices != activity.choices or longest != activity.longest:
        edit_activity(network, i).choices, activity.shortest, activity.longest = choices, shortest, longest
        enqueue(&network.changed, i)
    raise_bound(network, 4 * i + RELEASE, hull.release, NOTHING)
    raise_bound(network, 4 * i + EARLIEST_END, hull.earliest_end, NOTHING)
    raise_bound(network, 4 * i + DEADLINE, -hull.deadline, NOTHING)
    raise_bound(network, 4 * i + LATEST_START, -hull.latest_start, NOTHING)


cdef inline Time longest_stay(Store* store, Py_ssize_t i) noexcept nogil:
    """From the start to the end, with all the breaks that are still to come if work pauses."""
    cdef Time longest = max(store.machine.activities[i].duration, store.machine.activities[i].longest)
    cdef Shifts* shifts = &store.calendar.real
    if store.calendar.rule == PAUSE:
        longest += first_to_close(shifts, store.details[i].shown.release).offset
        longest -= shifts.shifts[shifts.count - 1].offset
    return min(longest, UNBOUNDED)
