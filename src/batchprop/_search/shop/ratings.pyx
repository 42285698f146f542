"""Which choice to branch on: the one that has failed or narrowed most, after Vilím, Laborie and Shaw (2015).

Nothing here can change an answer, only how soon it comes.
"""

from libc.math cimport exp, log

from batchprop._network.network cimport LATEST_START, RELEASE, Net

cdef enum:
    RATED_DEPTHS = 256

cdef struct Ratings:
    double* blame  # by job: how often it was in a decision that failed, of late
    double bump  # what the next failure adds
    double mean[RATED_DEPTHS]


cdef inline double starts_of(const Net* net, Py_ssize_t job) noexcept nogil:
    return max(1 - net.nodes[job].bound[LATEST_START] - net.nodes[job].bound[RELEASE], 1)


cdef inline double room_of(const Net* net) noexcept nogil:
    """The logarithm of the number of starts and ways that are left."""
    cdef double room = 0, product = 1
    cdef Py_ssize_t i
    for i in range(net.count):
        product *= starts_of(net, i) * net.nodes[i].choices
        if product > 1e200:
            room, product = room + log(product), 1
    return room + log(product)


cdef inline void rate(Ratings* ratings, float* rating, Py_ssize_t depth, bint failed, double growth) noexcept nogil:
    """A branch counts 0 if it failed, or else 1 plus the share of room that it left, beside others at its depth."""
    cdef double local = 0 if failed else 1 + exp(min(growth, 0))
    cdef double* mean = &ratings.mean[min(depth, RATED_DEPTHS - 1)]
    mean[0] = 1 if mean[0] == 0 else mean[0] + 0.05 * (local + 1e-3 - mean[0])
    rating[0] += 0.1 * (local / mean[0] + 1e-6 - rating[0])


cdef inline void blame(Ratings* ratings, const Choice* choice, Py_ssize_t job_count) noexcept nogil:
    cdef Py_ssize_t i
    ratings.blame[choice.job[0]] += ratings.bump
    ratings.blame[choice.job[1]] += ratings.bump
    ratings.bump *= 1.01
    if ratings.bump > 1e50:
        for i in range(job_count):
            ratings.blame[i] = ratings.blame[i] / ratings.bump + 1e-30
        ratings.bump = 1


cdef inline double looseness(const Net* net, const Choice* choice) noexcept nogil:
    """The slack of its two branches, in units of the time that it is about."""
    cdef double slack = 2 * starts_of(net, choice.job[0]), time = 1.0 + choice.gap[0] + choice.gap[1]
    if choice.way[1] != NONE:
        slack = 2.0 + max(slack_of(net, choice, 0), 0) + max(slack_of(net, choice, 1), 0)
    return slack / (time + net.nodes[choice.job[0]].shortest + net.nodes[choice.job[1]].shortest)


cdef Py_ssize_t pick_choice(Choices* choices, const Ratings* ratings) noexcept nogil:
    """NONE if all are made."""
    cdef const Choice* choice
    cdef Py_ssize_t i, best = NONE
    cdef double score, least = 1e300
    for i in range(choices.open_count):
        choice = &choices.all[choices.open[i]]
        if choice.way[1] == NONE or applies(choices.net, choice) == FIRST:
            score = (choice.rating[0] + choice.rating[1]) * looseness(choices.net, choice)
            score /= ratings.blame[choice.job[0]] + ratings.blame[choice.job[1]] + ratings.bump
            if score < least:
                best, least = choices.open[i], score
    choices.net.pulse.steps += 2 * choices.open_count
    return best
