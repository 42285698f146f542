"""A follower with the problem that it owns."""

from batchprop._core.basics.memory cimport Pool, drain, take, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport FAILED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.handle.reading cimport pulse_of
from batchprop._engine.native cimport Propagator, Stoppable, checked_fact
from batchprop._learning.follower cimport Follower, Numbers, assign, follow, free_follower
from batchprop._learning.lexicon cimport NO_MEANING, Lexicon, Meaning, sort_meanings


cdef class Learner(Stoppable):
    """For one thread of a host. Nothing else may use the problem. `meanings` has pairs of a fact and its literal."""

    cdef Follower follower
    cdef Propagator problem
    cdef Pool pool

    def __init__(self, Propagator problem not None, list meanings, int filters):
        cdef Py_ssize_t i, count = len(meanings)
        cdef Lexicon* lexicon = &self.follower.lexicon
        cdef Keyed* spare = <Keyed*>take_raw(&self.pool, count, sizeof(Keyed))
        lexicon.meanings = <Meaning*>take_raw(&self.pool, count, sizeof(Meaning))
        lexicon.by_literal = <Keyed*>take_raw(&self.pool, count, sizeof(Keyed))
        lexicon.by_subject = <Keyed*>take_raw(&self.pool, count, sizeof(Keyed))
        self.follower.truths = <int*>take(&self.pool, count, sizeof(int))
        self.raise_for(NO_MEMORY if self.pool.exhausted else UNCHANGED)
        for i, (fact, literal) in enumerate(meanings):
            lexicon.meanings[i] = Meaning(checked_fact(problem, fact, True), literal, 0)
        lexicon.count = count
        sort_meanings(lexicon, spare)
        problem.watch([fact for fact, _ in meanings])
        self.problem, self.follower.handle, self.follower.filters = problem, problem.acquire(), filters
        self.follower.handle.journal.thorough = True

    def __dealloc__(self):
        free_follower(&self.follower)
        drain(&self.pool)

    cdef void listen_again(self) noexcept:
        self.listen_to(pulse_of(self.follower.handle))

    cdef list literals_in_clause(self):
        return [self.follower.clause.all[i] for i in range(self.follower.clause.count)]

    cdef list implied_literals(self):
        cdef const Numbers* implied = &self.follower.implied
        return [self.follower.lexicon.meanings[implied.all[i]].literal for i in range(implied.count)]

    cdef list literals_until(self, Py_ssize_t count):
        """The fixed ones, and so many of the others."""
        slots = [self.follower.fixed.all[i] for i in range(self.follower.fixed.count)]
        slots += [self.follower.assigned.all[i] for i in range(min(count, self.follower.assigned.count))]
        return [self.follower.lexicon.by_literal[slot].key for slot in slots if slot != NO_MEANING]

    def begin(self, fixed):
        """The literals that these imply, which are true for good. None if they admit no schedule."""
        for literal in fixed:
            assign(&self.follower, literal, True)
        self.listen_again()
        cdef Outcome outcome = follow(&self.follower)
        self.raise_for(outcome)
        return None if outcome == FAILED else self.implied_literals()
