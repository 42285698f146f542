"""Between the facts of Python and those of the core."""

from cpython.object cimport PyObject_GenericSetAttr
from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport IS_ABSENT, IS_PRESENT, Fact, fact_of
from batchprop._core.basics.journal cimport FAILURE, NO_ENTRY, Journal
from batchprop._core.basics.outcome cimport (
    BAD_INDEX,
    BAD_VALUE,
    NEVER_MEET,
    NO_MEMORY,
    NO_REASON,
    UNCHANGED,
    WRONG_KIND,
    Outcome,
)
from batchprop._core.handle.calls cimport start_watching
from batchprop._core.handle.findings cimport list_findings
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.questions cimport check_fact, exported_fact, imported_fact
from batchprop._core.handle.reading cimport activity_count, pulse_of
from batchprop._core.reasons.answers cimport explain, grounds_of
from batchprop._core.reasons.state cimport MINIMAL, WEAK, Explainer, Grounds
from batchprop._engine.native cimport Network, Propagator
from batchprop.capi cimport BATCHPROP_FACT_ON, batchprop_fact

from batchprop._model import facts, inputs
from batchprop._model.vocabulary import InputError

cdef object FACT = facts.Fact
cdef tuple KINDS = facts.KINDS
cdef dict KIND_NUMBERS = {kind: number for number, kind in enumerate(KINDS)}


cdef Fact checked_fact(Propagator owner, object fact, bint to_tell) except *:
    cdef batchprop_fact given
    if not isinstance(fact, FACT):
        raise InputError(f"{inputs.show(fact)} is not a Fact")
    owner.acquire()
    owner.done()
    given = batchprop_fact(KIND_NUMBERS[fact.kind], fact.activity, 0)
    if given.kind < BATCHPROP_FACT_ON:
        given.value = fact.value or 0
    elif isinstance(owner, Network):
        given.value = (<Network>owner).machine_number(fact.value)
    refuse_fact(owner, fact, check_fact(&owner.handle, given, to_tell))
    return imported_fact(given)


cdef int refuse_fact(Propagator owner, object fact, Outcome outcome) except -1:
    if outcome == BAD_INDEX:
        count = activity_count(&owner.handle)
        missing = fact.activity if fact.activity >= count else fact.value
        raise facts.NoSuchActivity(f"{fact}: there is no activity {missing}; the {owner.noun().lower()} has {count}")
    if outcome == WRONG_KIND:
        raise InputError(f"{fact}: only a Shop has a choice of machines")
    if outcome == NEVER_MEET:
        first, second = (inputs.show(owner._problem.labels.name(i)) for i in (fact.activity, fact.value))
        raise InputError(f"{fact}: no machine can run both {first} and {second}; a Link orders such activities")
    if outcome == BAD_VALUE:
        raise InputError(f"{fact}: a time that is told must lie within ±2**61")
    return 0


cdef object python_fact(Propagator owner, Fact own):
    """It needs no checks."""
    cdef batchprop_fact given = exported_fact(own)
    fact, value = FACT.__new__(FACT), given.value
    if given.kind >= BATCHPROP_FACT_ON:
        value = owner._problem.machine_names[given.value]
    PyObject_GenericSetAttr(fact, "kind", KINDS[given.kind])
    PyObject_GenericSetAttr(fact, "activity", given.activity)
    PyObject_GenericSetAttr(fact, "value", None if IS_PRESENT <= given.kind <= IS_ABSENT else value)
    return fact


cdef list findings_of(Propagator owner):
    cdef Handle* handle = owner.acquire()
    cdef const Journal* journal = &handle.journal
    cdef Py_ssize_t i
    try:
        owner.raise_for(UNCHANGED if list_findings(handle) else NO_MEMORY)
        return [python_fact(owner, journal.entries[i]) for i in range(journal.found_from, journal.found_to)]
    finally:
        owner.done()


cdef int watch_facts(Propagator owner, object given) except -1:
    if isinstance(given, FACT) or not hasattr(given, "__iter__"):
        raise InputError(f"facts is {inputs.show(given)}, not a list of facts")
    cdef list listed = list(given)
    cdef bytearray room = bytearray(len(listed) * sizeof(Fact))
    cdef Fact* checked = <Fact*><char*>room
    cdef Py_ssize_t i
    for i in range(len(listed)):
        checked[i] = checked_fact(owner, listed[i], False)
    cdef bint added = start_watching(owner.acquire(), checked, len(listed))
    owner.done()
    return owner.raise_for(UNCHANGED if added else NO_MEMORY)


cdef list reason_of(Propagator owner, object fact, bint minimal):
    cdef Fact question = fact_of(FAILURE, 0, 0) if fact is None else checked_fact(owner, fact, False)
    cdef Handle* handle = owner.acquire()
    cdef Outcome outcome
    cdef Grounds grounds
    cdef Py_ssize_t i
    try:
        owner.listen_to(pulse_of(handle))
        with nogil:
            outcome = explain(handle, question, MINIMAL if minimal else WEAK)
        if outcome == NO_REASON and handle.journal.replaced_in != NO_ENTRY:
            raise InputError(
                "there are no reasons until this level is popped: set_windows has replaced its windows, "
                "or it was pickled by a release that kept none"
            )
        if outcome == NO_REASON:
            raise InputError("propagate has not failed" if fact is None else f"{fact} does not hold")
        owner.raise_for(outcome)
        grounds = grounds_of(handle)
        return [python_fact(owner, grounds.all[i].fact) for i in range(grounds.count)]
    finally:
        owner.done()


def replays(Propagator owner not None):
    """For tests and benchmarks: how many reasons on the present base the direct way has not served."""
    cdef const Explainer* explainer = <Explainer*>owner.acquire().explainer
    cdef int64_t count = 0 if explainer == NULL else explainer.replays
    owner.done()
    return count
