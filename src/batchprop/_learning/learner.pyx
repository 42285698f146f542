"""A follower with the problem that it owns."""

from batchprop._core.basics.facts cimport NO_LATER, PRECEDENCE, Fact
from batchprop._core.basics.memory cimport drain, take, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport FAILED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.handle.reading cimport pulse_of
from batchprop._engine.native cimport Propagator, Stoppable, checked_fact, core_start_watching
from batchprop._learning.follower cimport Numbers, assign, follow, free_follower
from batchprop._learning.lexicon cimport NO_MEANING, Lexicon, Meaning, sort_meanings


cdef class Learner(Stoppable):
    """For one thread of a host. Nothing else may use the problem.

    `meanings` has pairs of a fact and its literal. `no_later` has two activities and a literal that is true if the
    first is in no later batch than the second.
    """

    def __init__(self, Propagator problem not None, list meanings, list no_later, int filters):
        cdef Py_ssize_t i, count = len(meanings) + len(no_later)
        cdef Lexicon* lexicon = &self.follower.lexicon
        cdef Keyed* spare = <Keyed*>take_raw(&self.pool, count, sizeof(Keyed))
        cdef Fact* watched = <Fact*>take_raw(&self.pool, count, sizeof(Fact))
        lexicon.meanings = <Meaning*>take_raw(&self.pool, count, sizeof(Meaning))
        lexicon.by_literal = <Keyed*>take_raw(&self.pool, count, sizeof(Keyed))
        lexicon.by_subject = <Keyed*>take_raw(&self.pool, count, sizeof(Keyed))
        self.follower.truths = <int*>take(&self.pool, count, sizeof(int))
        self.raise_for(NO_MEMORY if self.pool.exhausted else UNCHANGED)
        for i, (fact, literal) in enumerate(meanings):
            lexicon.meanings[i] = Meaning(checked_fact(problem, fact, True), literal, 0)
        for i, (first, second, literal) in enumerate(no_later, len(meanings)):
            lexicon.meanings[i] = Meaning(problem.checked_relation(PRECEDENCE, first, second), literal, 0)
            lexicon.meanings[i].fact.kind = NO_LATER
        lexicon.count = count
        sort_meanings(lexicon, spare)
        for i in range(count):
            watched[i] = lexicon.meanings[i].fact
        self.problem, self.follower.handle, self.follower.filters = problem, problem.acquire(), filters
        self.follower.handle.journal.thorough = True
        self.raise_for(UNCHANGED if core_start_watching(self.follower.handle, watched, count) else NO_MEMORY)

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
