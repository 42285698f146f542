"""Annealing among the local optima of a chain.

A move exchanges two stretches by chance. From each cut it then descends by exchanges of two adjacent stretches, which
give the activity before the cut one of its nearest followers.
"""

from libc.math cimport log
from libc.stdint cimport int64_t

from batchprop._core.basics.memory cimport Pool, drain
from batchprop._core.basics.outcome cimport INTERRUPTED
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.queue cimport Queue, dequeue, enqueue, new_queue
from batchprop._core.basics.times cimport Time
from batchprop._model.arrays cimport checked_numbers
from batchprop._search.parallel.chain cimport (
    ActivityChain,
    ChainLink,
    Exchange,
    added_setup,
    exact_rise,
    least_rise,
    make_exchange,
    start_chain,
)
from batchprop._search.parameters cimport KICKED_STRETCH, RISES_IN_MEAN
from batchprop._search.shop.layout cimport NONE, PricedShop, allocate, draw, draw_share, prices_from, setups_from
from batchprop._search.shop.native cimport Layout


cdef class Exchanger:
    cdef Layout layout
    cdef Pool pool
    cdef ActivityChain chain
    cdef Queue awake  # activities, and the origin
    cdef object table
    cdef const int64_t* followers  # a row for each of those. The number of activities stands for the end.
    cdef Py_ssize_t follower_count
    cdef Time most_added  # setup time, by an exchange that is looked at
    cdef int64_t* kept  # the order before the move
    cdef int64_t* record
    cdef readonly int64_t best_objective  # since `start`
    cdef double usual_rise

    def __cinit__(self, Layout layout not None, Time origin, followers, Time most_added):
        cdef PricedShop* shop = &layout.shop
        cdef ActivityChain* chain = &self.chain
        self.layout, self.table, self.most_added, chain.shop = layout, followers, most_added, shop
        self.follower_count = followers.shape[1]
        self.followers = checked_numbers(followers, (shop.count + 1, self.follower_count))
        chain.links = <ChainLink*>allocate(&self.pool, shop.count + 2, sizeof(ChainLink))
        chain.spare = <ChainLink*>allocate(&self.pool, shop.count, sizeof(ChainLink))
        chain.places = <int*>allocate(&self.pool, shop.count + 1, sizeof(int))
        self.kept = <int64_t*>allocate(&self.pool, 2 * shop.count, sizeof(int64_t))
        self.record, self.awake = self.kept + shop.count, new_queue(&self.pool, shop.count + 1)
        if self.pool.exhausted:
            raise MemoryError("no memory for the search")
        chain.links.end, chain.links.activity, chain.places[shop.count] = origin, shop.count, shop.count + 1
        chain.links.setups_after = setups_from(shop.machines, NONE)
        chain.links.prices_after = prices_from(shop.machines, NONE)

    def __dealloc__(self):
        drain(&self.pool)

    def start(self, order):
        cdef Py_ssize_t i
        start_chain(&self.chain, checked_numbers(order, (self.chain.shop.count,)))
        for i in range(self.chain.shop.count + 1):
            enqueue(&self.awake, i)
        self.best_objective = self.copy_order(self.record)

    def best(self):
        return [self.record[i] for i in range(self.chain.shop.count)]

    def run(self, int64_t steps, double heat):
        """The temperature is so many times the usual rise of a move."""
        cdef PricedShop* shop = self.chain.shop
        cdef bint is_done = True
        steps += shop.pulse.steps
        self.layout.network.listen_to(shop.pulse)
        with nogil:
            while shop.pulse.steps < steps and is_done:
                is_done = self.try_move(heat)
        if not is_done:
            self.layout.network.raise_for(INTERRUPTED)

    cdef int64_t copy_order(self, int64_t* order) noexcept nogil:
        """Returns the objective."""
        cdef Py_ssize_t i
        for i in range(self.chain.shop.count):
            order[i] = self.chain.links[i + 1].activity
        return self.chain.objective

    cdef bint try_move(self, double heat) noexcept nogil:
        """Returns False if it was interrupted."""
        cdef ActivityChain* chain = &self.chain
        cdef int64_t rise = -self.copy_order(self.kept)
        if not self.awake.count:
            self.kick()
            if not self.usual_rise:  # so far, the descent has undone every kick
                self.kick()
        while self.awake.count:
            self.descend_from(dequeue(&self.awake))
            if interrupted(chain.shop.pulse, 0):
                return False
        rise += chain.objective
        if chain.objective < self.best_objective:
            self.best_objective = self.copy_order(self.record)
        if rise > 0:
            self.usual_rise += (rise - self.usual_rise) / (RISES_IN_MEAN if self.usual_rise else 1)
            if rise > -heat * self.usual_rise * log(draw_share(chain.shop)):
                start_chain(chain, self.kept)
        return True

    cdef void kick(self) noexcept nogil:
        cdef PricedShop* shop = self.chain.shop
        cdef Exchange move
        cdef Py_ssize_t i, longest = min(shop.count // 4 + 1, <Py_ssize_t>KICKED_STRETCH)
        move.cuts[0] = 1 + draw(shop, shop.count - 2)
        for i in range(1, 4):
            move.cuts[i] = min(
                move.cuts[i - 1] + 1 + <Py_ssize_t>draw(shop, longest * (1 + (i == 2))), shop.count + i - 2
            )
        least_rise(&self.chain, &move)
        self.take(&move)

    cdef void take(self, const Exchange* move) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(4):
            enqueue(&self.awake, self.chain.links[move.cuts[i] - 1].activity)
            enqueue(&self.awake, self.chain.links[min(move.cuts[i], self.chain.shop.count)].activity)
        make_exchange(&self.chain, move)

    cdef void descend_from(self, Py_ssize_t activity) noexcept nogil:
        """Of three cuts in a circle, what is before each gets what is after the next."""
        cdef const ActivityChain* chain = &self.chain
        cdef Py_ssize_t rank, second, third, end = chain.shop.count + 1
        cdef Py_ssize_t first = 1 if activity == chain.shop.count else chain.places[activity] + 1
        cdef Exchange move, best
        cdef int64_t rise, least = 0
        cdef Time spare
        for rank in range(self.follower_count):
            second = chain.places[self.followers[activity * self.follower_count + rank]]
            spare, third = self.most_added - added_setup(chain, first, second), second % end + 1
            while third != first and second != first and spare >= 0:
                if added_setup(chain, second, third) + added_setup(chain, third, first) <= spare:
                    move.cuts[0], move.cuts[3] = min(first, second, third), max(first, second, third)
                    move.cuts[1] = move.cuts[2] = first + second + third - move.cuts[0] - move.cuts[3]
                    rise = exact_rise(chain, &move) if least_rise(chain, &move) < least else least
                    if rise < least:
                        least, best = rise, move
                third = 1 if third == end else third + 1
        chain.shop.pulse.steps += self.follower_count * end // 2
        if least < 0:
            self.take(&best)
