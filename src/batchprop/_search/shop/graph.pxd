"""The sequences of unary machines and the links as one graph, for `tabu.pyx`.

A *head* is an activity's earliest start, and a *tail* the most that must follow its end: the same, seen from the other
side.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._search.shop.layout cimport (
    AFTER,
    BEFORE,
    NONE,
    Linked,
    PricedMachine,
    PricedMode,
    PricedShop,
    draw,
    links_of,
)

cdef struct GraphActivity:
    Time time[2]  # the head and the tail
    Time linked[2]  # the same but for the machine
    Time own[2]  # and but for the links
    Time duration
    const Time* setups_after
    int next[2]  # on the machine
    int mode
    int family
    int place  # in the order
    int reached

# The activity goes next to the anchor, on this side of it. On an empty machine there is none.
cdef struct Move:
    Time estimate
    Time waste  # that it adds
    int activity
    int mode
    int anchor
    int side
    int ties

cdef struct Graph:
    PricedShop* shop
    GraphActivity* activities
    int* ends  # [2 * machine + side]
    int* order  # of all activities, along the links and the machines
    int* path
    int* scratch
    const Time* waste  # by mode
    int64_t* bans  # by hash of two activities in some order, or of a mode: until which iteration
    int64_t iteration
    Time value
    Move best
    Move fallback  # among the banned
    Time aspiration


cdef inline Time gap_to(const GraphActivity* own, const GraphActivity* other, Py_ssize_t side) noexcept nogil:
    """The setup between it and another on this side of it."""
    return own.setups_after[other.family] if side else other.setups_after[own.family]


cdef inline Time time_beside(
    const Graph* graph, const GraphActivity* own, Py_ssize_t neighbour, Py_ssize_t side
) noexcept nogil:
    """Its head or tail with this neighbour on the machine, or with NONE."""
    cdef const GraphActivity* other
    cdef const PricedMachine* priced
    if neighbour != NONE:
        other = &graph.activities[neighbour]
        return max(own.linked[side], other.time[side] + other.duration + gap_to(own, other, side))
    if side == AFTER:
        return own.linked[side]
    priced = &graph.shop.machines[graph.shop.modes[own.mode].machine]
    return max(own.linked[side], priced.origin + priced.setups[own.family - priced.families])


cdef inline void update_side(Graph* graph, Py_ssize_t side, Py_ssize_t place) noexcept nogil:
    """The heads from this place on, or the tails up to it."""
    cdef GraphActivity* own
    cdef const GraphActivity* other
    cdef const Linked* link
    cdef Py_ssize_t activity
    cdef Time linked
    while 0 <= place < graph.shop.count:
        activity = graph.order[place]
        own, link = &graph.activities[activity], links_of(graph.shop, side, activity)
        linked = own.own[side]
        while link != links_of(graph.shop, side, activity + 1):
            other = &graph.activities[link.activity]
            linked = max(linked, other.time[side] + other.duration + link.least)
            link += 1
        own.linked[side] = linked
        own.time[side] = time_beside(graph, own, own.next[side], side)
        place += 1 - 2 * side


cdef inline Py_ssize_t find_path(Graph* graph) noexcept nogil:
    """A longest one, from its end backwards, with ties broken at random. Returns its length."""
    cdef const GraphActivity* own
    cdef const GraphActivity* other
    cdef const Linked* link
    cdef Py_ssize_t i, activity = NONE, ties = 0, count = 0
    cdef Time value
    graph.value = LONG_AGO
    for i in range(graph.shop.count):
        own = &graph.activities[i]
        value = own.time[BEFORE] + own.duration + own.own[AFTER]
        if value >= graph.value:
            ties, graph.value = 1 if value > graph.value else ties + 1, value
            activity = i if ties == 1 or draw(graph.shop, ties) == 0 else activity
    while activity != NONE:
        own, link, graph.path[count] = &graph.activities[activity], links_of(graph.shop, BEFORE, activity), activity
        i, activity, ties, count = activity, NONE, 0, count + 1
        if own.next[BEFORE] != NONE:
            other = &graph.activities[own.next[BEFORE]]
            if other.time[BEFORE] + other.duration + gap_to(own, other, BEFORE) == own.time[BEFORE]:
                activity, ties = own.next[BEFORE], 1
        while link != links_of(graph.shop, BEFORE, i + 1):
            other = &graph.activities[link.activity]
            if other.time[BEFORE] + other.duration + link.least == own.time[BEFORE]:
                ties += 1
                activity = link.activity if ties == 1 or draw(graph.shop, ties) == 0 else activity
            link += 1
    return count


cdef inline void take_mode(const PricedShop* shop, GraphActivity* own, Py_ssize_t number) noexcept nogil:
    cdef const PricedMode* mode = &shop.modes[number]
    own.mode, own.family, own.duration = number, mode.family, mode.duration
    own.setups_after = shop.machines[mode.machine].setups + mode.family * shop.machines[mode.machine].stride


cdef inline void connect(Graph* graph, Py_ssize_t machine, int activity, int other, Py_ssize_t side) noexcept nogil:
    """The other comes to lie on this side of the activity. Either may be NONE."""
    (&graph.ends[2 * machine + 1 - side] if activity == NONE else &graph.activities[activity].next[side])[0] = other
    (&graph.ends[2 * machine + side] if other == NONE else &graph.activities[other].next[1 - side])[0] = activity


cdef inline void carry_past(Graph* graph, Py_ssize_t activity, Py_ssize_t anchor, Py_ssize_t side) noexcept nogil:
    """Repair the order, so that the activity, and all that follows from it, is on this side of the anchor."""
    cdef GraphActivity* activities = graph.activities
    cdef Py_ssize_t i, current, step = 2 * side - 1, carried = 0
    cdef const Linked* link
    if anchor == NONE or (activities[activity].place - activities[anchor].place) * step > 0:
        return
    cdef Py_ssize_t place = activities[activity].place, free = place, end = activities[anchor].place + step
    cdef bint reached
    while place != end:
        current, place = graph.order[place], place + step
        i, link = activities[current].next[1 - side], links_of(graph.shop, 1 - side, current)
        reached = current == activity or (i != NONE and activities[i].reached)
        while link != links_of(graph.shop, 1 - side, current + 1):
            reached, link = reached or activities[link.activity].reached, link + 1
        if reached:
            activities[current].reached, graph.scratch[carried], carried = True, current, carried + 1
        else:
            activities[current].place, graph.order[free], free = free, current, free + step
    for i in range(carried):
        current = graph.scratch[i]
        activities[current].reached, activities[current].place, graph.order[free] = False, free, current
        free += step
