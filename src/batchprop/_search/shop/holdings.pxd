"""How many of each tool are held in a timetable, over time."""

from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.machine.specs cimport NeedSpec
from batchprop._search.shop.layout cimport AFTER, BEFORE, PricedShop, allocate

# Those of a tool form a ring, with one for its origin that has the tool's number. Each need has two of its own.
cdef struct Turn:
    Time time
    int64_t held  # from then on
    int next[2]

cdef struct Holdings:
    PricedShop* shop
    Turn* turns
    int* fingers  # by tool: the turn from which a search sets out


cdef inline int allocate_holdings(Holdings* holdings, PricedShop* shop, Pool* pool) except -1:
    holdings.shop = shop
    holdings.turns = <Turn*>allocate(pool, shop.tool_count + 2 * shop.need_count, sizeof(Turn))
    holdings.fingers = <int*>allocate(pool, shop.tool_count, sizeof(int))
    return 0


cdef inline void clear_holdings(Holdings* holdings) noexcept nogil:
    cdef Py_ssize_t tool
    for tool in range(holdings.shop.tool_count):
        holdings.turns[tool], holdings.fingers[tool] = Turn(LONG_AGO, 0, [tool, tool]), tool


cdef inline Py_ssize_t turn_at(const Holdings* holdings, Py_ssize_t tool, Time time) noexcept nogil:
    """The last by that time."""
    cdef const Turn* turns = holdings.turns
    cdef Py_ssize_t number = holdings.fingers[tool], steps = 0
    while turns[number].time > time:
        number, steps = turns[number].next[BEFORE], steps + 1
    while turns[number].next[AFTER] != tool and turns[turns[number].next[AFTER]].time <= time:
        number, steps = turns[number].next[AFTER], steps + 1
    holdings.fingers[tool] = number
    holdings.shop.pulse.steps += 2 + (steps >> 1)
    return number


cdef inline Time free_from(const Holdings* holdings, Py_ssize_t activity, Time start, Time end) noexcept nogil:
    """The start, if its tools are free from then to the end. Or else a later time, before which it cannot start."""
    cdef const PricedShop* shop = holdings.shop
    cdef const Turn* turns = holdings.turns
    cdef const NeedSpec* need
    cdef Py_ssize_t i, number
    cdef Time until, free = start
    if start == end:
        return start
    for i in range(shop.activities[activity].first_need, shop.activities[activity + 1].first_need):
        need = &shop.needs[i]
        number = turn_at(holdings, need.tool, free)
        until = free
        while until < free + end - start and turns[number].next[AFTER] != need.tool:
            until = turns[turns[number].next[AFTER]].time
            if turns[number].held + need.amount > shop.tool_counts[need.tool] and turns[number].time < until:
                free = until
                if shop.pauses:  # it may take less time from a later start
                    return free
            number = turns[number].next[AFTER]
            shop.pulse.steps += 1
    return free


cdef inline void hold(Holdings* holdings, Py_ssize_t activity, Time start, Time end) noexcept nogil:
    cdef const PricedShop* shop = holdings.shop
    cdef Py_ssize_t i, first
    for i in range(shop.activities[activity].first_need, shop.activities[activity + 1].first_need):
        first = shop.tool_count + 2 * i
        put_turn(holdings, first, turn_at(holdings, shop.needs[i].tool, start), start)
        put_turn(holdings, first + 1, turn_at(holdings, shop.needs[i].tool, end), end)
        add_between(holdings, first, shop.needs[i].amount)


cdef inline void let_go(Holdings* holdings, Py_ssize_t activity) noexcept nogil:
    cdef const PricedShop* shop = holdings.shop
    cdef Turn* turns = holdings.turns
    cdef Py_ssize_t i, number, first
    for i in range(shop.activities[activity].first_need, shop.activities[activity + 1].first_need):
        first = shop.tool_count + 2 * i
        add_between(holdings, first, -shop.needs[i].amount)
        for number in range(first, first + 2):
            turns[turns[number].next[BEFORE]].next[AFTER] = turns[number].next[AFTER]
            turns[turns[number].next[AFTER]].next[BEFORE] = turns[number].next[BEFORE]
        holdings.fingers[shop.needs[i].tool] = turns[first].next[BEFORE]


cdef inline void put_turn(Holdings* holdings, Py_ssize_t number, Py_ssize_t after, Time time) noexcept nogil:
    cdef Turn* turns = holdings.turns
    turns[number] = Turn(time, turns[after].held, [after, turns[after].next[AFTER]])
    turns[after].next[AFTER] = number
    turns[turns[number].next[AFTER]].next[BEFORE] = number


cdef inline void add_between(Holdings* holdings, Py_ssize_t first, int64_t amount) noexcept nogil:
    """From the first turn of a need to its second."""
    cdef Py_ssize_t number = first
    while number != first + 1:
        holdings.turns[number].held += amount
        number = holdings.turns[number].next[AFTER]
        holdings.shop.pulse.steps += 1
