"""Timetabling: from its latest start to its earliest end, an activity is sure to hold its tools.

Those times add up to a profile, and each holder starts after every peak that it would meet and that leaves too few for
it. Once all is fixed, that is the definition. O(m log m) for m holders, and a step for each peak that one passes.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport EARLIEST_END, LATEST_START, RELEASE
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport Time
from batchprop._core.network.links cimport raise_bound
from batchprop._core.network.state cimport NOTHING, Holder, NetworkState, Peak, SharedTool, ShopActivity, fail_network
from batchprop._core.store.store cimport ABSENT, PRESENT, Interval


cdef inline Interval sure_part(const ShopActivity* activity, int mirror) noexcept nogil:
    """It may be empty. A `mirror` of 3 turns each bound into its opposite, and so reverses time."""
    if activity.presence != PRESENT:
        return Interval(0, 0)
    return Interval(-activity.bound[LATEST_START ^ mirror], activity.bound[EARLIEST_END ^ mirror])


cdef inline bint avoid_peaks(NetworkState* network, const SharedTool* tool, bint backward) noexcept nogil:
    """Returns False if it was interrupted."""
    cdef int mirror = 3 * backward
    cdef Py_ssize_t i, count = 0 if network.level.failed else list_peaks(network, tool, mirror)
    for i in range(tool.holder_count if count else 0):
        if network.level.failed:
            break
        if interrupted(&network.pulse, pass_peaks(network, &tool.holders[i], count, mirror)):
            return False
    return True


cdef inline Py_ssize_t list_peaks(NetworkState* network, const SharedTool* tool, int mirror) noexcept nogil:
    """The stretches of the profile that leave too few for some holder. Returns their number."""
    cdef Keyed* events = network.tool_scratch.events
    cdef Py_ssize_t i, count = 0, peaks = 0
    cdef int64_t left = tool.count
    cdef Interval part
    for i in range(tool.holder_count):
        part = sure_part(&network.activities[tool.holders[i].activity], mirror)
        if part.start < part.end:
            events[count], events[count + 1], count = Keyed(part.start, i), Keyed(part.end, ~i), count + 2
    repair(events, count, events + count)
    for i in range(count - 1):
        left += tool.holders[~events[i].item].amount if events[i].item < 0 else -tool.holders[events[i].item].amount
        if left < tool.greatest_need and events[i].key < events[i + 1].key:
            network.tool_scratch.peaks[peaks], peaks = Peak(events[i].key, events[i + 1].key, left), peaks + 1
            if left < 0:
                fail_network(network)
    network.pulse.steps += 2 * tool.holder_count + 8 * count
    return peaks


cdef inline Py_ssize_t pass_peaks(
    NetworkState* network, const Holder* holder, Py_ssize_t count, int mirror
) noexcept nogil:
    """Returns the number of steps."""
    cdef const ShopActivity* activity = &network.activities[holder.activity]
    cdef const Peak* peaks = network.tool_scratch.peaks
    cdef Time start = activity.bound[RELEASE ^ mirror], end = activity.bound[EARLIEST_END ^ mirror]
    cdef Interval own = sure_part(activity, mirror)
    if activity.presence == ABSENT or (own.start < own.end and own.start == start and start + activity.shortest <= end):
        return 1
    cdef Py_ssize_t first = first_peak_after(peaks, count, start), i = first
    while i < count and max(peaks[i].start, start) < max(start + activity.shortest, end):
        if peaks[i].left < holder.amount and not own.start <= peaks[i].start < own.end:
            start = peaks[i].end if activity.shortest else min(peaks[i].end, end)
        i += 1
    raise_bound(network, 4 * holder.activity + (RELEASE ^ mirror), start, NOTHING)
    return 8 + i - first


cdef inline Py_ssize_t first_peak_after(const Peak* peaks, Py_ssize_t count, Time time) noexcept nogil:
    cdef Py_ssize_t middle, low = 0, high = count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if peaks[middle].end <= time else (low, middle)
    return low
