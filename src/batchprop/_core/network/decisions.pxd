"""The caller's changes to a shop. Each only changes its activity, and reaches the rest at the next propagation."""

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, LATEST_START, RELEASE
from batchprop._core.basics.queue cimport enqueue
from batchprop._core.basics.times cimport MAX_TIME, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds, common, differ, inward
from batchprop._core.network.state cimport (
    FORBIDDEN,
    NOTHING,
    OPEN,
    NetworkState,
    ShopActivity,
    bounds_at,
    fail_network,
    mode_on,
)
from batchprop._core.network.trail cimport edit_activity, set_status
from batchprop._core.store.store cimport ABSENT, PRESENT, StoredActivity


cdef inline ShopActivity* edit_decided(NetworkState* network, Py_ssize_t i) noexcept nogil:
    edit_activity(network, i).pending = True
    enqueue(&network.pending, i)
    return &network.activities[i]


cdef inline void tighten_activity(NetworkState* network, Py_ssize_t i, Bounds bounds) noexcept nogil:
    cdef Time event
    bounds = common(bounds, network.activities[i].given)
    if differ(bounds, network.activities[i].given):
        edit_decided(network, i).given = bounds
        event = max(bounds.release, bounds.earliest_end)
        network.level.horizon = max(network.level.horizon, event + network.routing.work)
        put_activity_bounds(&network.activities[i], common(bounds, bounds_at(&network.activities[i])))


cdef inline void put_activity_bounds(ShopActivity* activity, Bounds bounds) noexcept nogil:
    """Narrowed by what each says of the others."""
    activity.bound[EARLIEST_END] = max(bounds.earliest_end, bounds.release + activity.shortest)
    activity.bound[RELEASE] = max(bounds.release, bounds.earliest_end - activity.longest)
    activity.bound[LATEST_START] = -min(bounds.latest_start, bounds.deadline - activity.shortest)
    activity.bound[DEADLINE] = -bounds.deadline
    if bounds.latest_start <= MAX_TIME and bounds.latest_start + activity.longest <= MAX_TIME:
        activity.bound[DEADLINE] = -min(bounds.deadline, bounds.latest_start + activity.longest)
    if activity.bound[LATEST_START] < -MAX_TIME:
        activity.bound[LATEST_START] = -UNBOUNDED


cdef inline void decide_presence(NetworkState* network, Py_ssize_t i, int presence) noexcept nogil:
    cdef ShopActivity* activity = &network.activities[i]
    if not activity.given_presence & presence:
        edit_decided(network, i).given_presence |= presence
        if activity.presence | presence == PRESENT | ABSENT:
            fail_network(network)
        activity.presence = PRESENT if activity.given_presence & PRESENT else ABSENT


cdef inline void forbid_mode(NetworkState* network, Py_ssize_t mode) noexcept nogil:
    if network.modes[mode].status != FORBIDDEN:
        set_status(network, mode, FORBIDDEN)
        edit_decided(network, network.modes[mode].activity)


cdef inline void choose_machine(NetworkState* network, Py_ssize_t i, Py_ssize_t machine, bint wanted) noexcept nogil:
    """Decide that the activity runs there, or that it does not."""
    cdef Py_ssize_t mode
    for mode in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        if (network.modes[mode].machine == machine) != wanted:
            forbid_mode(network, mode)
    if wanted:
        decide_presence(network, i, PRESENT)


cdef inline void restore_activity(NetworkState* network, const StoredActivity* stored) noexcept nogil:
    """From a pickle, like the next."""
    cdef Bounds now = inward(stored.bounds)
    tighten_activity(network, stored.number, inward(stored.given))
    cdef ShopActivity* activity = edit_decided(network, stored.number)
    activity.bound[RELEASE], activity.bound[LATEST_START] = now.release, -now.latest_start
    activity.bound[EARLIEST_END], activity.bound[DEADLINE] = now.earliest_end, -now.deadline
    activity.given_presence |= stored.given_presence & (PRESENT | ABSENT)
    activity.presence = PRESENT if activity.given_presence & PRESENT else stored.presence & (PRESENT | ABSENT)
    if activity.presence == PRESENT | ABSENT:  # only in a damaged one
        activity.presence = ABSENT


cdef inline void restore_mode(NetworkState* network, Py_ssize_t mode, int status) noexcept nogil:
    set_status(network, mode, status)
    edit_decided(network, network.modes[mode].activity)


cdef inline bint can_run_on(const NetworkState* network, Py_ssize_t i, Py_ssize_t machine) noexcept nogil:
    cdef Py_ssize_t mode = mode_on(network, i, machine)
    return mode != NOTHING and is_open(network, mode)


cdef inline bint is_open(const NetworkState* network, Py_ssize_t mode) noexcept nogil:
    return network.modes[mode].status == OPEN and network.activities[network.modes[mode].activity].presence != ABSENT
