"""The most that one batch can earn, by branch and bound."""

from libc.stdint cimport int64_t

from batchprop._search.parameters cimport KNAPSACK_NODES

cdef struct Bid:
    double value
    int64_t size
    int activity
    bint is_taken  # on the branch at hand
    bint has_won

cdef struct Knapsack:
    Bid* bids
    Py_ssize_t count
    double best
    Py_ssize_t nodes


cdef inline Py_ssize_t add_bid(Knapsack* sack, Bid bid) noexcept nogil:
    """They stay in the order of their value for their size. Returns how many it has passed."""
    cdef Py_ssize_t hole = sack.count
    while hole and sack.bids[hole - 1].value * bid.size < bid.value * sack.bids[hole - 1].size:
        sack.bids[hole], hole = sack.bids[hole - 1], hole - 1
    sack.bids[hole], sack.count = bid, sack.count + 1
    return sack.count - 1 - hole


cdef inline double best_value(Knapsack* sack, int64_t capacity, double enough) noexcept nogil:
    """Or some bound on it, if that is no more than `enough` or if it takes too long."""
    cdef double most = value_if_split(sack, 0, capacity)
    sack.best, sack.nodes = max(enough, 0), 0
    if most <= enough:
        return most
    take_bids(sack, 0, capacity, 0)
    return most if sack.nodes > KNAPSACK_NODES else sack.best


cdef inline double value_if_split(const Knapsack* sack, Py_ssize_t first, int64_t room) noexcept nogil:
    cdef double value = 0
    cdef Py_ssize_t i
    for i in range(first, sack.count):
        if sack.bids[i].size > room:
            return value + sack.bids[i].value * room / sack.bids[i].size
        value, room = value + sack.bids[i].value, room - sack.bids[i].size
    return value


cdef inline void take_bids(Knapsack* sack, Py_ssize_t first, int64_t room, double value) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint is_full = True
    for i in range(first, sack.count):
        if sack.bids[i].size > room:
            continue
        sack.nodes, is_full = sack.nodes + 1, False
        if sack.nodes > KNAPSACK_NODES or value + value_if_split(sack, i, room) <= sack.best:
            break
        sack.bids[i].is_taken = True
        take_bids(sack, i + 1, room - sack.bids[i].size, value + sack.bids[i].value)
        sack.bids[i].is_taken = False
    if is_full and value > sack.best:
        sack.best = value
        for i in range(sack.count):
            sack.bids[i].has_won = sack.bids[i].is_taken
