"""Which choice to branch on: the one that has failed or narrowed most, after Vilím, Laborie and Shaw (2015).

Nothing here can change an answer, only how soon it comes.
"""

from libc.math cimport exp, log

from batchprop._core.basics.facts cimport LATEST_START, RELEASE
from batchprop._core.network.state cimport NetworkState
from batchprop._search.parameters cimport BLAME_GROWTH, DEPTH_MEAN_STEP, RATED_DEPTHS, RATING_STEP
from batchprop._search.shop.choices cimport FIRST, Choice, Choices, applies, slack_of
from batchprop._search.shop.layout cimport NONE

cdef struct Ratings:
    double* blame  # by activity: how often it was in a decision that failed, of late
    double bump  # what the next failure adds
    double mean[RATED_DEPTHS]


cdef inline double starts_of(const NetworkState* network, Py_ssize_t activity) noexcept nogil:
    return max(1 - network.activities[activity].bound[LATEST_START] - network.activities[activity].bound[RELEASE], 1)


cdef inline double room_of(const NetworkState* network) noexcept nogil:
    """The logarithm of the number of starts and modes that are left."""
    cdef double room = 0, product = 1
    cdef Py_ssize_t i
    for i in range(network.count):
        product *= starts_of(network, i) * network.activities[i].choices
        if product > 1e200:
            room, product = room + log(product), 1
    return room + log(product)


cdef inline void rate(Ratings* ratings, float* rating, Py_ssize_t depth, bint failed, double growth) noexcept nogil:
    """A branch counts 0 if it failed, or else 1 plus the share of room that it left, beside others at its depth."""
    cdef double local = 0 if failed else 1 + exp(min(growth, 0))
    cdef double* mean = &ratings.mean[min(depth, RATED_DEPTHS - 1)]
    mean[0] = 1 if mean[0] == 0 else mean[0] + DEPTH_MEAN_STEP * (local + 1e-3 - mean[0])
    rating[0] += RATING_STEP * (local / mean[0] + 1e-6 - rating[0])


cdef inline void blame(Ratings* ratings, const Choice* choice, Py_ssize_t activity_count) noexcept nogil:
    cdef Py_ssize_t i
    ratings.blame[choice.activity[0]] += ratings.bump
    ratings.blame[choice.activity[1]] += ratings.bump
    ratings.bump *= BLAME_GROWTH
    if ratings.bump > 1e50:
        for i in range(activity_count):
            ratings.blame[i] = ratings.blame[i] / ratings.bump + 1e-30
        ratings.bump = 1


cdef inline double looseness(const NetworkState* network, const Choice* choice) noexcept nogil:
    """The slack of its two branches, in units of the time that it is about."""
    cdef double slack = 2 * starts_of(network, choice.activity[0]), time = 1.0 + choice.gap[0] + choice.gap[1]
    if choice.mode[1] != NONE:
        slack = 2.0 + max(slack_of(network, choice, 0), 0) + max(slack_of(network, choice, 1), 0)
    return (
        slack / (
            time + network.activities[choice.activity[0]].shortest + network.activities[choice.activity[1]].shortest
        )
    )


cdef inline Py_ssize_t pick_choice(Choices* choices, const Ratings* ratings) noexcept nogil:
    """NONE if all are made."""
    cdef const Choice* choice
    cdef Py_ssize_t i, best = NONE
    cdef double score, least = 1e300
    for i in range(choices.open_count):
        choice = &choices.all[choices.open[i]]
        if choice.mode[1] == NONE or applies(choices.network, choice) == FIRST:
            score = (choice.rating[0] + choice.rating[1]) * looseness(choices.network, choice)
            score /= ratings.blame[choice.activity[0]] + ratings.blame[choice.activity[1]] + ratings.bump
            if score < least:
                best, least = choices.open[i], score
    choices.network.pulse.steps += 2 * choices.open_count
    return best
