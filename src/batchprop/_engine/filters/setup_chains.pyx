"""Setup chains: how soon an activity can start after another, by the setups as given.

Without the triangle inequality the quickest way may lead over other activities, and only those count whose windows
allow it. That is a shortest path over the families. It is cut off at a horizon, and worked out only on demand, in
O(k m) for the m activities near the anchor.
"""

from batchprop._engine.structures.bounds cimport Earliest
from batchprop._engine.structures.calendar cimport opening
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.times cimport UNBOUNDED, Time
from batchprop._engine.structures.view cimport (
    ORIGIN,
    FamilyScratch,
    Source,
    Stretch,
    View,
    is_possible,
    raise_earliest,
    released_before,
    starting_from,
)

# The ways onward from an anchor. The view holds their sources, the anchor first.
cdef struct Chain:
    View* view
    Py_ssize_t anchor  # an item, or ORIGIN
    Time horizon
    Py_ssize_t count  # of sources; 0 until they are known


cdef inline Chain chain_from(View* view, Py_ssize_t item) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    view.sources[0] = Source(
        view.earliest_end[item], -view.mirror.release[item], stretch.items[item].duration, stretch.items[item].family
    )
    return Chain(view, item, view.earliest_end[item] + stretch.chain_reach, 0 if stretch.bridged else 1)


cdef inline Chain chain_from_origin(View* view) noexcept nogil:
    view.sources[0] = Source(-UNBOUNDED, UNBOUNDED, 0, ORIGIN)
    return Chain(view, ORIGIN, view.stretch.origin_horizon, 0)


cdef inline Time start_directly_after(View* view, const Source* source, Py_ssize_t item) noexcept nogil:
    cdef Stretch* stretch = view.stretch
    cdef Py_ssize_t pair, family = stretch.items[item].family, stride = view.setups.stride
    cdef Time setup, start, duration = stretch.items[item].duration
    if source.family == ORIGIN:
        setup, start = stretch.initial_setup[family], stretch.first_start[family]
    else:
        pair = family * stride + source.family if view.backward else source.family * stride + family
        setup = stretch.given_setups[pair]
        start = source.end + setup
    if not stretch.setup_in_shift:
        return start
    if view.backward:  # the setup belongs to the source, and shares its shift
        start = max(start, opening(view.shifts, start, source.duration + setup) + source.duration + setup)
        return start if start - setup <= source.deadline else UNBOUNDED
    start = max(start, view.release[item])
    return max(start, opening(view.shifts, max(start + duration, view.earliest_end[item]), setup + duration) + setup)


cdef inline Earliest directly_after(const Chain* chain, Py_ssize_t item) noexcept nogil:
    """No earlier than `somehow_after`, and far cheaper."""
    return starting_from(chain.view, item, start_directly_after(chain.view, chain.view.sources, item))


cdef Earliest somehow_after(Chain* chain, Py_ssize_t item) noexcept nogil:
    cdef Time start = chain.horizon
    cdef Py_ssize_t i
    if chain.count == 0:
        find_sources(chain)
    for i in range(chain.count):
        start = min(start, start_directly_after(chain.view, &chain.view.sources[i], item))
    chain.view.stretch.pulse.steps += chain.count
    return starting_from(chain.view, item, start)


cdef void find_sources(Chain* chain) noexcept nogil:
    """Dijkstra's algorithm. A family is reached at the earliest end of any activity of it."""
    cdef View* view = chain.view
    cdef Stretch* stretch = view.stretch
    cdef Py_ssize_t i, item, count = list_bridges(chain), best = ORIGIN
    cdef FamilyScratch* family
    cdef Earliest earliest
    cdef Time end
    while chain.count == 0 or best != ORIGIN:
        chain.count += 1
        best, end = ORIGIN, chain.horizon
        for i in range(count):
            item = stretch.links[i]
            family = &stretch.by_family[stretch.items[item].family]
            if family.tried != stretch.serial:
                earliest = starting_from(view, item, start_directly_after(view, &view.sources[chain.count - 1], item))
                if is_possible(view, item, earliest):
                    family.opened = min(family.opened, earliest.end)
                if family.opened < end:
                    best, end = stretch.items[item].family, family.opened
        if best != ORIGIN:
            stretch.by_family[best].tried = stretch.serial
            view.sources[chain.count] = Source(end, UNBOUNDED, 0, best)
        stretch.pulse.steps += 2 * count


cdef inline Py_ssize_t list_bridges(const Chain* chain) noexcept nogil:
    """Put the items into `links` that could run between the anchor and the horizon. Returns their number."""
    cdef View* view = chain.view
    cdef Stretch* stretch = view.stretch
    cdef Time first = view.sources[0].end
    cdef Py_ssize_t item, count = 0, i = released_before(view, chain.horizon)
    stretch.serial += 1
    while i and view.reach[i - 1] >= first:
        i -= 1
        item = view.tasks[i].item
        stretch.pulse.steps += 1
        if item != chain.anchor and -view.mirror.earliest_end[item] >= first and (
            view.release[item] + view.tasks[i].duration < chain.horizon
        ):
            stretch.by_family[view.tasks[i].family].opened = chain.horizon
            stretch.links[count] = item
            count += 1
    return count


cdef bint follow_origin(View* view) noexcept nogil:
    """Every activity comes first and has its initial setup, or is reached from one that does."""
    cdef Chain chain = chain_from_origin(view)
    cdef Py_ssize_t i, item
    take_snapshot(view)
    for i in range(released_before(view, chain.horizon)):
        item = view.tasks[i].item
        if directly_after(&chain, item).start > view.release[item]:
            raise_earliest(view, item, somehow_after(&chain, item))
        if interrupted(view.stretch.pulse, 4):
            return False
    return True
