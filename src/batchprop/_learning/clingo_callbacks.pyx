"""A propagator in clingo's C interface. It runs without the GIL, and knows clingo only by some addresses.

clingo wants the clause for a literal at once, so each implied literal that is still open gets its reason.
"""

from libc.stdint cimport uint32_t

from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.handle.reading cimport pulse_of
from batchprop._learning.follower cimport Follower, assign, follow, make_clause, retract
from batchprop._learning.lexicon cimport NO_MEANING
from batchprop._learning.native cimport Learner

cdef extern from "<stdbool.h>":
    ctypedef bint Bool "bool"

cdef enum:
    LEARNT_CLAUSE = 0
    UNKNOWN_ERROR = 4
    STEPS_PER_CALL = 1000  # so that it looks for a Ctrl-C every few milliseconds

# In the order of `CLINGO_FUNCTIONS`.
cdef struct Clingo:
    Bool (*add_watch)(void* init, int literal) noexcept nogil
    uint32_t (*thread_id)(const void* control) noexcept nogil
    const void* (*assignment)(const void* control) noexcept nogil
    uint32_t (*decision_level)(const void* assignment) noexcept nogil
    Bool (*is_true)(const void* assignment, int literal, Bool* value) noexcept nogil
    Bool (*add_clause)(void* control, const int* clause, size_t size, int kind, Bool* goes_on) noexcept nogil
    Bool (*propagate)(void* control, Bool* goes_on) noexcept nogil
    void (*set_error)(int code, const char* message) noexcept nogil

CLINGO_FUNCTIONS = (
    "clingo_propagate_init_add_watch",
    "clingo_propagate_control_thread_id",
    "clingo_propagate_control_assignment",
    "clingo_assignment_decision_level",
    "clingo_assignment_is_true",
    "clingo_propagate_control_add_clause",
    "clingo_propagate_control_propagate",
    "clingo_set_error",
)

cdef enum:
    MAX_THREADS = 64  # clingo's limit


cdef class ClingoCallbacks:
    """`on_error` is given what a callback raises, before the search ends with an error."""

    cdef Clingo clingo
    cdef Follower* followers[MAX_THREADS]
    cdef list learners
    cdef object on_error

    def __init__(self, addresses, on_error):
        cdef Py_ssize_t i
        for i in range(len(CLINGO_FUNCTIONS)):
            (<void**>&self.clingo)[i] = <void*><size_t>addresses[i]
        self.learners, self.on_error = [], on_error

    @property
    def addresses(self):
        """Of `init`, `propagate` and `undo`, and of their data."""
        return <size_t>&watch_literals, <size_t>&hear_changes, <size_t>&undo_changes, <size_t><void*>self

    def serve(self, list learners):
        """One for each thread, before a search."""
        cdef Learner learner
        cdef Py_ssize_t i
        self.learners = learners[:MAX_THREADS]
        for i, learner in enumerate(self.learners):
            self.followers[i] = &learner.follower
            learner.listen_again()

    cdef void report(self, Py_ssize_t thread, Outcome outcome) noexcept:
        try:
            (<Learner>self.learners[thread]).raise_for(outcome)
            raise RuntimeError(f"batchprop found no reason for what it had derived (error {outcome})")
        except BaseException as error:
            self.on_error(error)


cdef Bool watch_literals(void* init, void* data) noexcept nogil:
    cdef const Follower* follower = (<ClingoCallbacks>data).followers[0]
    cdef Py_ssize_t i
    for i in range(0 if follower == NULL else follower.lexicon.count):
        if not (<ClingoCallbacks>data).clingo.add_watch(init, follower.lexicon.meanings[i].literal):
            return False
    return True


cdef Bool hear_changes(void* control, const int* changes, size_t count, void* data) noexcept nogil:
    cdef const Clingo* clingo = &(<ClingoCallbacks>data).clingo
    cdef uint32_t thread = clingo.thread_id(control)
    cdef Follower* follower = (<ClingoCallbacks>data).followers[thread]
    cdef const void* assignment = clingo.assignment(control)
    cdef bint for_good = clingo.decision_level(assignment) == 0
    cdef Bool goes_on = True, is_true = False
    cdef Py_ssize_t i, number
    for i in range(<Py_ssize_t>count):
        assign(follower, changes[i], for_good)
    cdef Outcome outcome = INTERRUPTED if interrupted(pulse_of(follower.handle), STEPS_PER_CALL) else follow(follower)
    if outcome == FAILED:
        outcome = make_clause(follower, NO_MEANING)
        if outcome == UNCHANGED:
            return clingo.add_clause(control, follower.clause.all, follower.clause.count, LEARNT_CLAUSE, &goes_on)
    for i in range(follower.implied.count):
        number = follower.implied.all[i]
        if outcome != UNCHANGED or not goes_on:
            break
        if not clingo.is_true(assignment, follower.lexicon.meanings[number].literal, &is_true):
            return False
        if not is_true:
            outcome = make_clause(follower, number)
            if outcome == UNCHANGED and not (
                clingo.add_clause(control, follower.clause.all, follower.clause.count, LEARNT_CLAUSE, &goes_on)
                and (not goes_on or clingo.propagate(control, &goes_on))
            ):
                return False
    if outcome != UNCHANGED:
        with gil:
            (<ClingoCallbacks>data).report(thread, outcome)
        clingo.set_error(UNKNOWN_ERROR, "batchprop has stopped the search")
    return outcome == UNCHANGED


cdef void undo_changes(const void* control, const int* changes, size_t count, void* data) noexcept nogil:
    cdef Follower* follower = (<ClingoCallbacks>data).followers[(<ClingoCallbacks>data).clingo.thread_id(control)]
    retract(follower, follower.assigned.count - <Py_ssize_t>count)
