"""Tells that the orders which the tree has decided on a machine break a batch rule, however the rest is decided.

The filters see that only where the windows are narrow. Sets of modes are words here, so a machine with more than 64 is
left to the filters and the leaves. O(m²) for m modes.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.facts cimport EARLIEST_END, LATEST_START, RELEASE
from batchprop._core.basics.times cimport Time
from batchprop._core.network.state cimport NetworkState
from batchprop._search.shop.choices cimport FIRST, SECOND, TOGETHER, Choice, Choices, options_of_mode
from batchprop._search.shop.faults cimport bars, lack_of_load, overrun
from batchprop._search.shop.layout cimport AFTER, BEFORE, NONE, PricedMachine, PricedMode, PricedShop

cdef enum:
    WORD = 64

# A mode, and the others on its machine.
cdef struct Standing:
    const PricedMode* mode
    uint64_t sure[2]  # on each side of it, if both run there
    uint64_t apart  # not in its batch
    uint64_t together
    uint64_t kin
    uint64_t allowed[2]  # directly on each side
    int64_t run  # that its batch ends, at least

cdef struct Lineage:
    const PricedMachine* machine
    Standing* standings
    uint64_t taken
    uint64_t possible


cdef inline bint breaks_rules(const PricedShop* shop, const Choices* choices, Standing* by_mode) noexcept nogil:
    """The modes of each machine are together in `by_mode`."""
    cdef const NetworkState* network = choices.network
    cdef const int64_t* first_on = network.routing.first_on
    cdef Lineage lineage
    cdef Py_ssize_t machine, count
    note_choices(shop, choices, by_mode)
    for machine in range(shop.machine_count):
        count = first_on[machine + 1] - first_on[machine]
        if shop.machines[machine].ruled and count <= WORD:
            lineage = Lineage(&shop.machines[machine], by_mode + first_on[machine], 0, 0)
            note_windows(&lineage, shop, network, network.routing.modes_on + first_on[machine], count)
            close_orders(&lineage, count)
            shop.pulse.steps += 3 * count * count
            if lacks_mates(&lineage, shop) or lacks_others_between(&lineage):
                return True
    return False


cdef inline uint64_t only(Py_ssize_t number) noexcept nogil:
    return <uint64_t>1 << (number & WORD - 1)


cdef inline void note_choices(const PricedShop* shop, const Choices* choices, Standing* by_mode) noexcept nogil:
    cdef const NetworkState* network = choices.network
    cdef const Choice* choice
    cdef Standing* own
    cdef Py_ssize_t i, side
    cdef uint64_t other
    for i in range(shop.mode_count):
        by_mode[i] = Standing(NULL, [0, 0], 0, 0, 0, [0, 0], 1)
    for i in range(choices.first_of_tools):
        choice = &choices.all[i]
        for side in range(0 if choice.mode[1] == NONE else 2):
            own = by_mode + network.routing.first_on[network.modes[choice.mode[side]].machine]
            own += network.modes[choice.mode[side]].number
            other = only(network.modes[choice.mode[1 - side]].number)
            own.sure[AFTER] |= other if choice.options == FIRST << side else 0
            own.sure[BEFORE] |= other if choice.options == SECOND >> side else 0
            own.apart |= 0 if choice.options & TOGETHER else other
            own.together |= other if choice.options == TOGETHER else 0
    shop.pulse.steps += 3 * choices.first_of_tools


cdef inline void note_windows(
    Lineage* lineage, const PricedShop* shop, const NetworkState* network, const int* modes, Py_ssize_t count
) noexcept nogil:
    cdef Standing* standings = lineage.standings
    cdef const Time* own
    cdef const Time* other
    cdef Py_ssize_t i, j, options
    cdef bint is_kin, may_share
    for i in range(count):
        standings[i].mode = &shop.modes[modes[i]]
        options = options_of_mode(network, modes[i], standings[i].mode.activity)
        lineage.taken |= only(i) if options == FIRST else 0
        lineage.possible |= only(i) if options & FIRST else 0
    for i in range(count):
        own = network.activities[standings[i].mode.activity].bound
        for j in range(count):
            other = network.activities[standings[j].mode.activity].bound
            is_kin = standings[i].mode.family == standings[j].mode.family
            standings[i].kin |= only(j) if is_kin else 0
            may_share = is_kin and lineage.machine.capacity > 1
            if i != j and -own[LATEST_START] < other[RELEASE if may_share else EARLIEST_END]:
                standings[i].sure[AFTER] |= only(j)
                standings[j].sure[BEFORE] |= only(i)
            if not bars(lineage.machine, standings[i].mode.family, standings[j].mode.family):
                standings[i].allowed[AFTER] |= only(j)
                standings[j].allowed[BEFORE] |= only(i)


cdef inline void close_orders(Lineage* lineage, Py_ssize_t count) noexcept nogil:
    """Through those that are sure to run there."""
    cdef Standing* standings = lineage.standings
    cdef uint64_t left = lineage.taken
    cdef Py_ssize_t i, side, between
    while left:
        between, left = lowest_in(left), left & left - 1
        for i in range(count):
            for side in range(2):
                if (standings[i].sure[side] | standings[i].together) & only(between):
                    standings[i].sure[side] |= standings[between].sure[side]


cdef inline bint lacks_mates(const Lineage* lineage, const PricedShop* shop) noexcept nogil:
    cdef uint64_t mates, left = 0 if lineage.machine.min_load == NULL else lineage.taken
    cdef const Standing* own
    cdef int64_t load
    while left:
        own, left, load = &lineage.standings[lowest_in(left)], left & left - 1, 0
        mates = lineage.possible & own.kin & ~(own.apart | own.sure[BEFORE] | own.sure[AFTER])
        while mates and load < lineage.machine.capacity:
            load, mates = load + lineage.standings[lowest_in(mates)].mode.size, mates & mates - 1
        if lack_of_load(shop, lineage.machine, own.mode.family, load):
            return True
    return False


cdef inline bint lacks_others_between(Lineage* lineage) noexcept nogil:
    """It takes each after all that come before it."""
    cdef uint64_t waiting = lineage.taken, left
    cdef Py_ssize_t i
    cdef bint stuck = False
    while waiting and not stuck:
        left, stuck = waiting, True
        while left:
            i, left = lowest_in(left), left & left - 1
            if lineage.standings[i].sure[BEFORE] & waiting == 0:
                waiting, stuck = waiting & ~only(i), False
                if cannot_follow(lineage, i):
                    return True
    return False


cdef inline bint cannot_follow(Lineage* lineage, Py_ssize_t i) noexcept nogil:
    cdef Standing* own = &lineage.standings[i]
    cdef const Standing* earlier
    cdef uint64_t between, left = own.sure[BEFORE] & lineage.taken
    cdef Py_ssize_t j
    while left:
        j, left = lowest_in(left), left & left - 1
        earlier = &lineage.standings[j]
        between = lineage.possible & ~(earlier.sure[BEFORE] | earlier.together | own.sure[AFTER] | own.together)
        between &= ~(only(i) | only(j))
        if not (own.allowed[BEFORE] & only(j) or (between & earlier.allowed[AFTER] and between & own.allowed[BEFORE])):
            return True
        if own.kin & only(j) and between & ~own.kin == 0:
            own.run = max(own.run, earlier.run + 1)
    return overrun(lineage.machine, own.mode.family, own.run) > 0
