"""A propagator for CaDiCaL in python-sat, which serves any number of problems.

No exception may leave a callback, since the solver would go on with a reason missing. So the first is kept as `error`,
and from then on every assignment passes, which soon ends the search. If that does not, the empty clause ends it, and
the solver is `spoilt`.
"""

from cpython.exc cimport PyErr_CheckSignals

from batchprop._core.basics.outcome cimport FAILED, UNCHANGED, Outcome
from batchprop._learning.follower cimport Follower, assign, follow, make_clause, retract
from batchprop._learning.lexicon cimport NO_MEANING
from batchprop._learning.native cimport Learner

import time

cdef double GRACE = 0.5  # seconds


cdef class PysatCallbacks:
    """`judge` takes a model, and returns a clause against it or None."""

    cdef list learners
    cdef list levels  # for each of the solver's, the number of literals before it
    cdef Py_ssize_t assigned
    cdef dict causes  # by implied literal: its learner, its meaning, and the number of literals at the time
    cdef object clause
    cdef object judge
    cdef double stopped_at
    cdef public object error
    cdef readonly bint spoilt

    def __init__(self, judge):
        self.learners, self.levels, self.causes, self.judge = [], [], {}, judge

    def add(self, Learner learner not None):
        """While the solver is not searching. It may still have levels open."""
        for _ in range(self.assigned):
            assign(&learner.follower, 0, False)
        self.learners.append(learner)

    def on_assignment(self, int literal, bint fixed=False):
        cdef Learner learner
        for_good = fixed or not self.levels
        self.assigned += not for_good
        for learner in self.learners:
            assign(&learner.follower, literal, for_good)

    def on_new_level(self):
        self.levels.append(self.assigned)

    def on_backtrack(self, Py_ssize_t level):
        cdef Learner learner
        if level < len(self.levels):
            self.assigned = self.levels[level]
            del self.levels[level:]
            for learner in self.learners:
                retract(&learner.follower, self.assigned)

    def decide(self):
        return 0

    def propagate(self):
        cdef Learner learner
        try:
            PyErr_CheckSignals()
            for learner in self.learners:
                if self.error is None and self.clause is None and (literals := self.consequences(learner)):
                    return literals
        except BaseException as error:
            self.stop(error)
        return []

    cdef list consequences(self, Learner learner):
        cdef Follower* follower = &learner.follower
        cdef Py_ssize_t i
        learner.listen_again()
        cdef Outcome outcome = follow(follower)
        if outcome == FAILED:
            learner.raise_for(make_clause(follower, NO_MEANING))
            self.clause = learner.literals_in_clause()
            return []
        learner.raise_for(outcome)
        literals = learner.implied_literals()
        for i in range(follower.implied.count):
            self.causes[literals[i]] = learner, follower.implied.all[i], self.assigned
        return literals

    def provide_reason(self, int literal):
        cdef Learner learner
        cdef Py_ssize_t number, assigned
        learner, number, assigned = self.causes[literal]
        learner.listen_again()
        cdef Outcome outcome = make_clause(&learner.follower, number)
        if outcome == UNCHANGED:
            return learner.literals_in_clause()
        try:
            learner.raise_for(outcome)
        except BaseException as error:
            self.stop(error)
        return [literal, *(-it for it in learner.literals_until(assigned) if it != literal)]

    def check_model(self, model):
        try:
            if self.error is None and self.clause is None:
                self.clause = self.judge(model)
        except BaseException as error:
            self.stop(error)
        return self.clause is None

    def has_clause(self):
        if self.error is not None and time.monotonic() > self.stopped_at + GRACE:
            self.clause, self.spoilt = [], True
        return self.clause is not None

    def add_clause(self):
        clause, self.clause = self.clause, None
        return clause or []

    cdef stop(self, error):
        if self.error is None:
            self.error, self.stopped_at = error, time.monotonic()
